"""Plausibility, drift, rulings and the user's own expectations. Each check is seen to fire and to stay quiet."""

import json
import random
import shutil
from dataclasses import dataclass

import openpyxl
import pytest

from lifecap.close.findings import Refusal
from lifecap.close.stage import VALIDATION
from lifecap.data_contracts import own_expectations
from lifecap.data_contracts.check_settings import Thresholds, read_check_settings
from lifecap.data_contracts.checks import CHECKS, DRIFT, EVERY_CHECK
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.store import Results

import real_close
from support import (
    ROOT,
    Books,
    append,
    close_in_memory,
    copy_of_sample,
    edit,
    needs_shared,
    publish,
    read_csv,
)

SIGNED = 'reason = "Checked with the custodian"\nby = "Chief Actuary"\n'
# As published for Apple, BAE Systems, Victoria's Treasury Corporation and Microsoft; Apple, Cisco, Google and Oracle.
ISINS = ["US0378331005", "GB0002634946", "AU0000XVGZA3", "US5949181045"]
CUSIPS = ["037833100", "17275R102", "38259P508", "68389X105"]


@dataclass
class Checked:
    close: Close

    def found(self, check, *columns, severity="%"):
        columns = ", ".join(f'"{name}"' for name in columns or ("key",))
        query = f"""select {columns} from findings where "check" = $check and severity like $severity order by all"""
        rows = self.close.warehouse.rows(query, {"check": check, "severity": severity})
        return [row if len(row) > 1 else row[0] for row in rows]

    @property
    def results(self):
        return {check["name"]: check["result"] for check in self.close.quality().checks}


def checked(extracts, out=None, warehouse=None):
    folder = ExtractFolder(extracts)
    results = Results.of(out or extracts.parent / "results", folder.settings.entity, folder.settings.valuation_date)
    if warehouse is None:
        with close_in_memory(folder, results, "check") as close:
            return Checked(close)
    close = Close(folder, results, warehouse, STAGES)
    close.bring_up_to_date(VALIDATION)
    return Checked(close)


def bond(books, name, value, **more):
    terms = {"par": 100, "coupon_rate": 0.05, "coupon_frequency": 1, "maturity_date": "2050-06-30"}
    return books.holding(more.pop("asset_class", "corporate_bond"), value, **{"security_id": name} | terms | more)


def policy(books, name, product="TERM", **more):
    ordinary = {"policy_id": name, "sum_assured": 100_000, "annual_premium": 300 + len(books.tables["policies"])}
    return books.policy(product, **ordinary | more)


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    """Each fault beside its innocent neighbour."""
    books = Books(tmp_path_factory.mktemp("odd") / "extracts")
    books.rates = {"BSD": 1, "USD": 1, "TTD": 6.8, "KYD": 0.83, "BBD": 0.5, "MXN": 0.05, "CAD": 0.72}
    books.product("TERM").product("WL", "whole_life").product("ANNUITY", "payout_annuity")
    books.product("SCHEME", "term", 'business = "group"')
    for name in (*ISINS, *CUSIPS, "US0378331006", "38259P580", "BOND00000001", "BOND00000002", "MORTGAGE0001"):
        bond(books, name, 100)
    bond(books, "XS0000000001", 100, asset_class="commercial_mortgage")
    for name, value in (("dear", 201), ("twice par", 200), ("cheap", 19), ("a fifth", 20), ("thousands", 0.1)):
        bond(books, name, value)
    bond(books, "linker", 250, coupon_type="inflation_linked")
    bond(books, "strip", 12, coupon_rate=0)
    bond(books, "distressed", 10, rating_moodys="Caa3")
    bond(books, "impaired", 10, impaired="yes")
    for name, book_value in (("book high", 401), ("book fair", 400), ("book low", 24)):
        bond(books, name, 100, book_value=book_value)
    books.holding("equity", 100, security_id="old cost", book_value=2)
    bond(books, "matured", 100, maturity_date="2025-12-31")
    bond(books, "tomorrow", 100, maturity_date="2026-01-01")
    bond(books, "in default", 100, maturity_date="2025-06-30", days_overdue=184)
    for name, value in (("lot", 101), ("lot", 102), ("lot", 102), ("renamed", 101)):
        bond(books, name, value, issuer="Acme")
    for name in ("deposit 1", "deposit 2"):
        books.holding("deposit", 250, security_id=name, issuer="Bank")
    books.holding("equity", 1000, currency="CAD")

    for_life = {"term_years": ""}
    annuity = {"sum_assured": 0, "annual_premium": 0, "annual_benefit": 1000} | for_life
    for day in range(1, 31):
        policy(books, f"ordinary {day}", issue_date=f"2022-03-{day:02}")
    for name in ("first", "twin"):
        policy(books, name, annual_premium=777, issue_date="2020-07-15")
        policy(books, f"member {name}", "SCHEME", annual_premium=777)
    policy(books, "111", "WL", issue_age=61, issue_date="1975-12-31", **for_life)
    policy(books, "110", "WL", issue_age=61, issue_date="1976-01-01", **for_life)
    policy(books, "issued at 91", issue_age=91, term_years=5)
    policy(books, "annuitant of 91", "ANNUITY", issue_age=91, reserve=4000, **annuity)
    for name, premium in (("premium high", 30_001), ("premium fair", 30_000), ("premium low", 1.9), ("paid up", 0)):
        policy(books, name, annual_premium=premium)
    policy(books, "single premium", "WL", annual_premium=90_000, **for_life)
    for name, reserve in (("reserve high", 200_001), ("reserve low", -50_001), ("reserve negative", -5000)):
        policy(books, name, reserve=reserve)
    policy(books, "cash high", "WL", cash_value=200_001, **for_life)
    policy(books, "annuity high", "ANNUITY", reserve=100_001, **annuity)
    policy(books, "annuity low", "ANNUITY", reserve=-15_000, **annuity)
    policy(books, "deferred", "ANNUITY", reserve=0, deferral_years=20, **annuity)
    folder = books.write()
    edit(folder / "fx.csv", "CAD,0.72", "CAD,1.3889")
    return checked(folder)


@pytest.mark.parametrize(
    "check, keys",
    {
        "identifiers_have_their_check_digits": ["38259P580", "US0378331006"],
        "prices_are_near_par": ["cheap", "dear"],
        "holdings_are_coherent": ["thousands"],
        "book_values_are_near_market": ["book high", "book low"],
        "bonds_have_not_matured": ["matured"],
        "holdings_are_not_repeated": ["lot", "renamed"],
        "policies_are_not_repeated": ["twin"],
        "ages_are_plausible": ["111", "issued at 91"],
        "premiums_are_plausible": ["premium high", "premium low"],
        "reserves_are_plausible": ["annuity high", "annuity low", "cash high", "reserve high", "reserve low"],
        "exchange_rates_are_the_right_way_up": ["CAD", "KYD", "TTD"],
    }.items(),
)
def test_a_fault_is_named_and_its_innocent_neighbour_is_not(odd, check, keys):
    assert odd.found(check, severity="warning") == keys and odd.results[check] == "failed"


def test_an_inverted_rate_is_told_by_the_ledger_its_peg_or_its_size(odd):
    (_, ledger), (_, peg), (_, size) = odd.found("exchange_rates_are_the_right_way_up", "key", "message")
    assert "ledger" in ledger and "far from 1.2000" in peg and "worth less than one BSD" in size


def test_messages_quote_no_policy(odd):
    query = "select value, key, message from findings where file = 'policies.csv' and severity = 'warning'"
    rows = odd.close.warehouse.rows(query)
    assert len(rows) >= 10 and not [row for row in rows if row[0] in row[2] or row[1] in row[2]]


def test_with_no_earlier_close_drift_is_not_run_and_all_else_passes(sample):
    result = checked(sample)
    assert {check.name: result.results[check.name] for check in CHECKS} == {
        check.name: "not run" if check.family == DRIFT else "passed" for check in CHECKS
    }
    assert "no earlier close" in result.close.quality().compared


@needs_shared
def test_real_holdings_and_model_points_raise_no_alarm_until_an_isin_is_mistyped(tmp_path):
    folder = real_close.write(tmp_path / "extracts")
    table, field = real_close.fund()
    isin = next(code for code in table[field["14"]] if code.startswith("XS"))
    mistyped = isin[:5] + str((int(isin[5]) + 1) % 10) + isin[6:]
    (folder / "holdings.csv").write_text((folder / "holdings.csv").read_text("utf-8").replace(isin, mistyped), "utf-8")
    result = checked(folder)
    failed = [check.name for check in CHECKS if check.measures and result.results[check.name] == "failed"]
    assert failed == ["identifiers_have_their_check_digits"] and result.found(failed[0]) == [mistyped]


def test_chance_explains_the_twins_of_a_crowded_book_and_ids_of_ones_own_are_not_tested(books):
    draw = random.Random(1)
    for number in range(400):
        day = f"2024-{draw.randint(1, 12):02}-01"
        policy(books, f"P{number}", annual_premium=300, issue_age=draw.randint(30, 49), issue_date=day)
    for _ in range(40):
        books.holding(
            "equity", 100, security_id=f"{draw.choice('ABC')}{draw.choice('DEF')}{draw.randrange(10**10):010}"
        )
        books.holding("equity", 100, security_id=f"{draw.randrange(10**9):09}")
    result = checked(books.write())
    assert result.found("policies_are_not_repeated", "severity") == ["info"]
    assert (
        result.results["policies_are_not_repeated"] == result.results["identifiers_have_their_check_digits"] == "passed"
    )


@pytest.mark.parametrize(("exported_twice", "severities"), [(0, {"info"}), (150, {"warning"})])
def test_chance_explains_the_twins_whose_cover_follows_from_their_date(books, exported_twice, severities):
    """100 months of 6 policies on 10 days: 15 pairs a month, of which a tenth share a day and a fifth an age."""
    draw = random.Random(1)
    for number in range(600):
        month = number // 6
        day = f"{2016 + month // 12}-{month % 12 + 1:02}-{draw.randint(1, 10):02}"
        cover = {"sum_assured": 50_000 + 100 * month, "annual_premium": 300, "issue_age": draw.randint(30, 34)}
        for copy in range(1 + (number < exported_twice)):
            books.policy(policy_id=f"P{number}.{copy}", issue_date=day, term_years=20, **cover)
    assert set(checked(books.write()).found("policies_are_not_repeated", "severity")) == severities


def quarter(folder, day, *, upset=False):
    """Twenty policies and ten bonds. `upset` takes five and four of them away, and adds ten and one."""
    books = Books(folder, day)
    books.rates = {"BSD": 1, "USD": 1, "TTD": 0.15, "CAD": 0.72, "EUR": 0.9, "GBP": 1.3}
    books.curve = {1: 0.0, 10: 0.0} | ({} if upset else {30: 0.0})
    if day > "2025-12-31":
        books.rates |= (
            {"EUR": 1.11, "GBP": 1.6, "CAD": 0.73} if upset else {"EUR": 0.93, "GBP": 1.31, "CAD": 0.73, "TTD": 0.149}
        )
    for number in range(5, 30) if upset else range(20):
        sex = "F" if upset and number == 7 else "M"
        policy(books, f"P{number}", issue_date="2024-01-01", annual_premium=300 + number, reserve=100, sex=sex)
    ratings = {4: "BB+", 5: "", 6: "AAA", 7: "BBB+"} if upset else {}
    for number in range(4 * upset, 10):
        bond(books, f"B{number}", 100, rating_sp=ratings.get(number, "BBB-" if number == 4 else "A"), issuer=number)
    if upset:
        books.holding("equity", 400, security_id="E")
    if day == "2025-12-31":
        bond(books, "repaid", 1, par=1, maturity_date="2026-02-01")
    return books.account("ordinary_shares", -5000).write()


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("drift")
    publish(quarter(out / "december", "2025-12-31"), out)
    return out


@pytest.fixture(scope="module")
def upset(out):
    return checked(quarter(out / "upset", "2026-03-31", upset=True), out)


@pytest.mark.parametrize(
    "check, values",
    {
        "curves_are_whole": ["10"] * 6,
        "exchange_rates_are_fresh": ["0.15"],
        "exchange_rates_are_the_right_way_up": ["1.11", "1.6"],
        "totals_follow_the_last_close": ["annual premiums", "policies", "reserves", "sums assured"],
        "mix_follows_the_last_close": ["corporate bond in holdings", "equity in holdings"],
        "policies_follow_the_last_close": ["new policies", "vanished policies"],
        "policy_terms_are_unchanged": ["F"],
        "holdings_follow_the_last_close": ["new holdings", "vanished holdings"],
        "ratings_follow_the_last_close": ["B4", "B5", "B6"],
    }.items(),
)
def test_drift_is_named(upset, check, values):
    assert upset.found(check, "value", severity="warning") == values


def test_the_drift_table_and_the_rows_behind_it(upset):
    change = {row["subject"]: row["change"] for row in upset.close.quality().drift}
    expected = {"policies": 25 / 20 - 1, "new policies": 10 / 25, "vanished policies": 5 / 20}
    expected |= {"equity in holdings": 0.4, "vanished holdings": 400 / 1001, "changed policies": 1 / 25}
    assert {name: change[name] for name in expected} == pytest.approx(expected)
    assert upset.found("holdings_follow_the_last_close", "value", severity="info") == ["B0", "B1", "B2", "B3", "E"]


def test_a_quiet_quarter_passes_and_follows_the_earlier_close_when_it_changes(out, tmp_path):
    shutil.copytree(out / "test", tmp_path / "test")
    folder = quarter(tmp_path / "march", "2026-03-31")
    result = checked(folder, tmp_path)
    assert {result.results[check.name] for check in CHECKS} == {"passed"}
    database = tmp_path / "test/2025-12-31/versions/1/close.duckdb"
    database.chmod(0o644)
    database.write_bytes(b"damaged")
    result = checked(folder, tmp_path, result.close.warehouse)
    assert result.results["mix_follows_the_last_close"] == "not run" and not result.close.errors()
    assert "not as it was published" in result.found("totals_follow_the_last_close", "message")[0]


@pytest.fixture(scope="module")
def ruled(out):
    """A published close whose holdings are 100 short of the ledger, with two matured bonds and a dear one."""
    books = Books(out / "ruled" / "extracts", "2026-12-31")
    for name in ("late", "later"):
        bond(books, name, 100, maturity_date="2026-12-30")
    bond(books, "dear", 260)
    bond(books, "not so dear", 240)
    books.account("investments", 100).account("ordinary_shares", -5000)
    books.settings = f"""[checks.severity]
prices_are_near_par = "info"
mix_follows_the_last_close = "off"
bonds_have_not_matured = "error"
[checks.thresholds]
highest_price = 2.5
[checks.waivers.suspense]
check = "holdings_tie_to_the_ledger"
value = "investments"
reason = "=A trade <b>in suspense</b>"
by = "Controller"
[checks.waivers.repaid]
check = "bonds_have_not_matured"
key = ["late", "later", "gone"]
{SIGNED}
[checks.waivers.idle]
check = "ages_are_plausible"
{SIGNED}"""
    folder = books.write()
    (folder.parent / "entity.toml").write_text(
        f'[checks.waivers.old]\ncheck = "prices_are_near_par"\nuntil = 2026-09-30\n{SIGNED}'
        f'[checks.waivers.repaid]\ncheck = "bonds_have_not_matured"\nuntil = 2020-01-01\n{SIGNED}'
    )
    return publish(folder, out)


def test_a_year_between_closes_widens_the_limits(ruled):
    messages = " ".join(row["message"] for row in read_csv(ruled / "findings.csv"))
    assert "where 60% is allowed" in messages and "where 34.39% is allowed" in messages  # 4 x 15%, and 1 - 0.9^4


def test_findings_csv_carries_each_ruling(ruled):
    rows = read_csv(ruled / "findings.csv")

    def of(check, *columns):
        return sorted(tuple(row[name] for name in columns) for row in rows if row["check"] == check)

    assert list(rows[0])[:6] == ["severity", "file", "row", "column", "value", "message"]
    assert of("bonds_have_not_matured", "severity", "key", "waived_by") == [
        ("info", name, "Chief Actuary") for name in ("late", "later")
    ]
    assert of("prices_are_near_par", "severity", "key", "found_as", "waiver") == [("info", "dear", "warning", "")]
    ((severity, reason, message),) = of("holdings_tie_to_the_ledger", "severity", "reason", "message")
    assert (severity, reason) == ("info", "'=A trade <b>in suspense</b>") and "not charged" in message
    assert of("waivers_are_in_use", "severity", "column", "value") == [
        ("warning", f"checks.waivers.{name}", value) for name, value in (("idle", ""), ("old", ""), ("repaid", "gone"))
    ]
    assert ("mix_follows_the_last_close is lowered from warning to off.",) in of("checks_are_set_properly", "message")


def test_the_return_the_report_and_the_manifest_carry_them_too(ruled):
    sheet = openpyxl.load_workbook(ruled / "bahamas.xlsx")["Notes"]
    notes = " ".join(str(cell) for row in sheet.iter_rows(values_only=True) for cell in row)
    report, manifest = (ruled / "report.html").read_text("utf-8"), json.loads((ruled / "manifest.json").read_text())
    for text in ("differs by 100.00. No capital is charged", "Controller waived", "lowered from warning to off"):
        assert text in notes and text in report
    assert "<b>in suspense" in notes and "<b>in suspense" not in report
    assert not [name for name in EVERY_CHECK if name not in report]
    checks = manifest["checks"]
    assert {each["name"]: each["findings"] for each in checks["waivers"]} == {
        "idle": 0,
        "old": 0,
        "repaid": 2,
        "suspense": 1,
    }
    assert [each["check"] for each in checks["lowered"]] == ["prices_are_near_par", "mix_follows_the_last_close"]
    assert (checks["uncharged"], checks["results"]["holdings_tie_to_the_ledger"]) == ({"investments": 100}, "waived")
    assert [(each["valuation_date"], each["version"]) for each in manifest["earlier_closes"]] == [("2025-12-31", 1)]


def test_rulings_change_without_reading_the_files_again_and_never_pass_unreadable_data(sample):
    edit(sample / "ledger.csv", "-200434.24,USD", "-200434.24,")  # a warning of the contract
    edit(sample / "ledger.csv", "651798.81", "651898.81")
    edit(sample / "policies.csv", "000001,TERM,M,34", "000001,TERM,X,34")
    edit(sample / "investments.csv", "2048-12-31", "2024-12-31")
    plain = (sample / "close.toml").read_text()
    levels = '[checks.severity]\ntrial_balance_balances = "off"\nbonds_have_not_matured = "error"\n'
    append(sample / "close.toml", f'{levels}[checks.waivers.all]\ncheck = "contract"\n{SIGNED}')
    names, result = ("contract", "trial_balance_balances", "bonds_have_not_matured"), checked(sample)
    assert [result.found(name, "severity") for name in names] == [["error", "info"], ["info"], ["error"]]
    assert any("not waived" in message for message in result.found("checks_are_set_properly", "message"))
    (sample / "close.toml").write_text(plain)
    result = checked(sample, warehouse=result.close.warehouse)
    assert [result.found(name, "severity") for name in names] == [["error", "warning"], ["error"], ["warning"]]


@pytest.mark.parametrize(
    "text, says",
    [
        ('[checks.severity]\npolicies_can_be_valued = "warning"', "policies_can_be_valued stays an error"),
        ('[checks.severity]\nage_are_plausible = "off"', 'Did you mean "ages_are_plausible"'),
        ('[checks.severity]\nholdings_are_plausible = "off"', "Name one of them: holdings_are_not_repeated"),
        ('[checks.severity]\nreserves = "error"', "runs after"),
        ('[checks.severity]\nages_are_plausible = "low"', "'error', 'warning', 'info' or 'off'"),
        ("[checks.thresholds]\nmix_move = 10", "Rates are fractions"),
        ("[checks.thresholds]\noldest_ages = 100", 'Did you mean "oldest_age"'),
        ('[checks.waivers.a]\ncheck = "reserves"\nby = "CFO"\nreason = " "', "row 4, checks.waivers.a.reason"),
        (f'[checks.waivers.a]\ncheck = "reserves"\nrow = 3\n{SIGNED}', "no such setting"),
        (f'[checks.waivers.a]\ncheck = "trial_balance_balances"\n{SIGNED}', "Add `until`"),
        (f'[[checks.waivers]]\ncheck = "reserves"\n{SIGNED}', "single brackets"),
        ('[checks.expectations.contract]\nextract = "fx"\nexpect = "x"', "has this name"),
    ],
)
def test_bad_settings_are_refused_by_name(sample, text, says):
    (sample.parent / "entity.toml").write_text(text)
    with pytest.raises(Refusal, match=says):
        read_check_settings(ExtractFolder(sample))


# Of 600 policies, P0 to P599, with sums assured of 1,000 times their number and P599 repeating P1's premium.
# By name: the expectation, its arguments and any further lines; then the values found, or the words of the refusal.
OWN = {
    "rows": (
        "ExpectColumnValuesToBeBetween",
        'column = "sum_assured", max_value = 597_000',
        "",
        ["598000.0", "599000.0"],
    ),
    "many": ("expect_column_values_to_be_null", 'column = "sex"', "", ["M"] * 600),
    "mostly": (
        "expect_column_values_to_be_between",
        'column = "sum_assured", max_value = 593_000, mostly = 0.99',
        "",
        [],
    ),
    "picked": (
        "expect_column_values_to_match_regex",
        'column = "sex", regex = "F"',
        'where.policy_id = ["P7", "\' or true --"]',
        ["M"],
    ),
    "dates": (
        "expect_column_values_to_be_between",
        'column = "issue_date", min_value = 2001-01-01',
        "",
        ["2000-06-30"],
    ),
    "unique": ("expect_column_values_to_be_unique", 'column = "annual_premium"', "", ["301.0", "301.0"]),
    "pair": (
        "expect_column_pair_values_a_to_be_greater_than_b",
        'column_A = "sum_assured", column_B = "annual_premium"',
        "",
        ["0.0"],
    ),
    "mean": ("expect_column_mean_to_be_between", 'column = "sum_assured", max_value = 299_499', "", ["299500.0"]),
    "count": ("expect_table_row_count_to_equal", "value = 600", "", []),
    "distinct": ("expect_column_distinct_values_to_contain_set", 'column = "sex", value_set = ["M", "F"]', "", None),
    "common": ("expect_column_most_common_value_to_be_in_set", 'column = "sex", value_set = ["M"]', "", []),
    "exists": ("expect_column_to_exist", 'column = "policy_loan"', "", [None]),
    "misspelt": ("expect_column_values_to_be_betwen", "", "", 'Did you mean "expect_column_values_to_be_between"'),
    "argument": ("expect_column_values_to_be_between", 'column = "reserve", maximum = 1', "", "no such argument"),
    "column": ("expect_column_values_to_be_null", 'column = "reserves"', "", 'Did you mean "reserve"'),
    "lacking": ("expect_column_values_to_be_in_set", 'column = "sex"', "", "value_set"),
    "unsuited": ("expect_column_values_to_be_between", 'column = "sex", max_value = 1', "", "can't be applied"),
    "query": ("UnexpectedRowsExpectation", 'unexpected_rows_query = "select 1"', "", "runs a query"),
    "condition": ("expect_column_values_to_be_null", 'column = "sex", row_condition = "1 == 1"', "", "run as code"),
    "parameter": (
        "expect_column_max_to_be_between",
        'column = "reserve", max_value = { "$PARAMETER" = "1 + 1" }',
        "",
        "run as code",
    ),
}


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    books = Books(tmp_path_factory.mktemp("own") / "extracts")
    for number in range(600):
        day = "2025-06-30" if number else "2000-06-30"
        policy(
            books,
            f"P{number}",
            sum_assured=1000 * number,
            annual_premium=300 + number % 598,
            issue_date=day,
            term_years=30,
        )
    books.tables["policies"][598]["annual_premium"] = 1000
    for name, (kind, arguments, more, _) in OWN.items():
        books.settings += f'[checks.expectations.{name}]\nextract = "policies"\nexpect = "{kind}"\n'
        books.settings += f'arguments = {{ {arguments} }}\nmessage = "is not as {name} expects."\n{more}\n'
    books.settings += (
        f'[checks.severity]\nrows = "error"\n[checks.waivers.large]\ncheck = "rows"\nvalue = 599000\n{SIGNED}'
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(own_expectations, "CHUNK_ROWS", 250)
        return checked(books.write())


@pytest.mark.parametrize("name", OWN)
def test_an_expectation_of_ones_own(own, name):
    expected = OWN[name][-1]
    if isinstance(expected, str):
        errors = own.found("checks_are_set_properly", "column", "message", severity="error")
        (message,) = (message for column, message in errors if column.split(".")[2] == name)
        assert expected in message and own.results[name] == "not run"
    else:
        assert own.results[name] == ("passed" if expected == [] else "failed")
        assert expected is None or own.found(name, "value") == expected


def test_it_has_a_severity_and_a_message_and_can_be_waived(own):
    assert own.found("rows", "key", "severity", "message") == [
        ("P598", "error", "is not as rows expects."),
        ("P599", "info", "is not as rows expects."),
    ]


def test_the_screen_names_the_check_and_says_that_drift_was_not_checked(lifecap, tmp_path):
    sample = copy_of_sample(tmp_path)
    edit(sample / "investments.csv", "2048-12-31", "2024-12-31")
    status, said, complaints = lifecap("check", sample, "--out", tmp_path / "none")
    assert status == 0 and "[bonds_have_not_matured]" in complaints and "no earlier close" in said


def test_the_manual_names_every_check_and_gives_every_default():
    page = (ROOT / "docs" / "checks.md").read_text(encoding="utf-8")
    assert not [name for name in EVERY_CHECK if f"`{name}`" not in page]
    defaults = {name: f"{value:f}".rstrip("0").rstrip(".") for name, value in Thresholds() if name != "pegged"}
    assert not [name for name, value in defaults.items() if f"`{name}` {value}" not in page]


def test_rates_that_look_like_percentages(books):
    books.product("ONE", extra="lapse = [1, 0.5]").product("ALL", extra="lapse = 0.8\nexpense_share_of_premium = 1")
    books.product("RENEWS", extra="lapse = [0.1, 0.9, 0.6, 1]")
    assert checked(books.write()).found("contract", "column", "value", severity="warning") == [
        ("products.ALL.expense_share_of_premium", "1"),
        ("products.ALL.lapse", "0.8"),
        ("products.ONE.lapse", "1, 0.5"),
    ]


@pytest.mark.parametrize(
    ("lost", "found"),
    [
        (["JMD,30"], [("default, JMD, 10.0", "10")]),
        (["TTD,30"], []),  # a thin market's, since it isn't the last
        (["TTD,30", "JMD,30"], []),
    ],
)
def test_a_curve_that_stops_short_of_its_fellows(books, lost, found):
    books.curve = {1: 0.0, 10: 0.0, 30: 0.0}
    folder = books.write()
    gone = ("corporate_spread", *(f"default,{row}" for row in lost))
    rows = (folder / "curves.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    (folder / "curves.csv").write_text("".join(row for row in rows if not row.startswith(gone)), encoding="utf-8")
    assert checked(folder).found("curves_are_whole", "key", "value") == found
