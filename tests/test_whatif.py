"""What-ifs on books small enough to post by hand; the limits; bad input; and the command."""

import hashlib
import re
import tomllib

import openpyxl
import pytest
from whatif_support import full_run, posted, what_if

from lifecap.close.findings import Refusal
from lifecap.filings.page import _templates
from lifecap.pipelines.analysis.rerun import rerun_of_close
from lifecap.pipelines.analysis.whatif import read_scenarios, run_scenarios, scenarios_from, standard_sensitivities
from lifecap.pipelines.analysis.whatif.running import applied
from lifecap.pipelines.analysis.whatif.scenario_file import TEMPLATE

from support import Books, edit, publish, read_csv

ZERO = {"par": 1000, "coupon_rate": 0, "coupon_frequency": 0, "maturity_date": "2030-12-31"}


def entries(rerun, *actions, table=None, **accounting):
    """Without the returns. Given a query, its rows too."""
    scenario = scenarios_from({"action": list(actions), "accounting": accounting}).scenarios[0]
    with applied(rerun, scenario) as books:
        assert books.warehouse.scalar("select exact_sum(balance) from ledger") == pytest.approx(0, abs=1e-5)
        return (posted(books), books.warehouse.rows(table)) if table else posted(books)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """The curve is at 0%, tax is 20%, a US dollar is worth 1, and cash is 500."""
    folder = tmp_path_factory.mktemp("mixed")
    books = Books(folder / "extracts")
    books.settings = "tax_rate = 0.2"
    books.holding("corporate_bond", 1000, security_id="FAIR", rating_sp="A", naic_designation="1.F FE", **ZERO)
    books.holding("corporate_bond", 1000, security_id="COST", book_value=900, accrued_interest=0, **ZERO)
    books.holding("fund", 1000, security_id="FUND")
    books.row("fund_holdings", fund_id="FUND", asset_class="equity", weight=0.5, currency="USD")
    books.row("fund_holdings", fund_id="FUND", asset_class="corporate_bond", weight=0.4, duration=5, rating_sp="BBB")
    books.holding("equity", 600, security_id="UNITS", segregated=True).holding("cash", 400, segregated=True)
    books.holding("investment_property", 500).account("unrealized_gains_real_estate", -40)
    books.product("LINKED", "unit_linked", "fund_charge = 0\nlapse = 0")
    books.policy("LINKED", account_value=1000, cash_value=1000, reserve=0).account("segregated_fund_liabilities", -1000)
    books.product("ENDOW", "endowment", "lapse = 0").policy("ENDOW", sum_assured=1000, reserve=1100, ceded_share=0.25)
    books.reserve("ENDOW", "reserve", 200, duration=4, cash_value=0).account("reinsurance_assets", 275)
    swap = {"fixed_rate": 0, "fixed_leg": "paid", "fixed_frequency": 1, "maturity_date": "2027-12-31", "factor": 0}
    books.derivative("SWAP", "interest_rate_swap", 100, **swap)
    books.derivative("FUTURE", "equity_derivative", -200, factor=0)
    books.derivative("FORWARD", "currency_forward", -300, currency="USD", factor=0, maturity_date="2026-12-31")
    books.account("deferred_tax_liabilities", -10).account("ordinary_shares", -2825)
    return full_run(books.write(), folder)


def test_rates_move_each_side_by_its_own_rule(mixed):
    bond, fund, swap = 1000 / 1.01**5 - 1000, -400 * 5 * 0.01, 100 - 100 / 1.01**2
    endowment, deposit = 1000 - 1000 / 1.01**10, 200 * 4 * 0.01
    gain = bond + fund + swap + 0.75 * endowment + deposit
    rates = {"type": "rates", "shift": 0.01}
    assert entries(mixed, rates) == pytest.approx(
        {
            "investments": bond + fund,
            "derivatives": swap,
            "policy_liabilities": endowment + deposit,
            "reinsurance_assets": -0.25 * endowment,
            "unrealized_gains": -0.8 * gain,
            "deferred_tax_liabilities": -0.2 * gain,
        },
        abs=0.01,
    )
    fixed = entries(mixed, rates, reserves="fixed", holdings="market", tax="none")
    wanted = {"investments": 2 * bond + fund, "derivatives": swap, "unrealized_gains": -2 * bond - fund - swap}
    assert fixed == pytest.approx(wanted, abs=0.01)


def test_equities_reach_funds_futures_and_units_once(mixed):
    """The fund loses 50 on its shares and 10 on what is unknown. The units bear their own 60."""
    found, rows = entries(
        mixed,
        {"type": "equities", "change": -0.1},
        table="select weight from fund_holdings union all select account_value from policies where product = 'LINKED'",
        tax="no_new_asset",
    )
    assert found == {
        "investments": -120,
        "derivatives": 20,
        "segregated_fund_liabilities": 60,
        "deferred_tax_liabilities": 8,
        "unrealized_gains": 32,
    }
    assert [each for (each,) in rows] == pytest.approx([450 / 940, 400 / 940, 940])


def test_a_forward_hedges_the_currency_inside_a_fund(mixed):
    found = entries(mixed, {"type": "fx", "currency": "usd", "change": -0.1}, tax="none")
    assert found == {"investments": -50, "derivatives": 30, "retained_earnings": 20}


def test_a_loss_on_property_uses_up_its_reserve_and_then_earnings(mixed):
    found = entries(mixed, {"type": "property", "change": -0.2})
    relief = {"deferred_tax_liabilities": 10, "deferred_tax_temporary": 10}
    assert found == {"investments": -100, "unrealized_gains_real_estate": 40, "retained_earnings": 40, **relief}


def test_a_sale_realizes_a_gain_that_a_statutory_ledger_defers(mixed):
    sale, common = {"type": "sell", "security_id": "COST", "par": 500}, {"cash": 500, "investments": -450}
    assert entries(mixed, sale) == common | {"retained_earnings": -40, "deferred_tax_liabilities": -10}
    deferred = entries(mixed, sale, basis="statutory")
    assert deferred == common | {"interest_maintenance_reserve": -40, "deferred_tax_liabilities": -10}


def test_a_statutory_ledger_admits_no_new_deferred_tax_asset(mixed):
    """The loss is 100, and the ledger's deferred tax liability 10."""
    found = entries(mixed, {"type": "sell", "security_id": "FUND", "share": 1, "discount": 0.1}, basis="statutory")
    assert found == {"investments": -1000, "cash": 900, "deferred_tax_liabilities": 10, "retained_earnings": 90}


def test_a_downgrade_reaches_designations_and_funds(mixed):
    query = """select rating_sp, naic_designation, market_value from investments where security_id = 'FAIR'
        union all select rating_sp, null, weight from fund_holdings where rating_sp is not null order by all"""
    _, rows = entries(mixed, {"type": "downgrade", "notches": 3, "share": 0.25}, table=query)
    assert rows == [("A", "1.F FE", 750), ("BB", None, 0.1), ("BBB", "2.B", 250), ("BBB", None, pytest.approx(0.3))]


@pytest.fixture(scope="module")
def ceding(tmp_path_factory):
    """In Jamaica, with tax at 25%. Its cash is all among the holdings, and a US dollar is worth 100."""
    folder = tmp_path_factory.mktemp("ceding")
    books = Books(folder / "extracts", regime="jamaica")
    books.settings, books.rates["USD"], books.plug = "tax_rate = 0.25", 100, "ordinary_shares"
    books.holding("cash", 3000).holding("equity", 9000, listing="main", country="JM")
    for code, currency, scale in (("HOME", "JMD", 100), ("ABROAD", "USD", 1)):
        books.product(code, "endowment", "lapse = 0")
        books.policy(code, sum_assured=20 * scale, reserve=20 * scale, currency=currency)
    books.treaty("OLD", "quota_share", 0.5, product="ABROAD")
    books.row("reinsurers", reinsurer="OLD Re", registered_in="JM", rating="AA", balance=1200)
    books.row("reinsurers", reinsurer="Idle Re", registered_in="JM", rating="AA", balance=0)
    books.account("reinsurance_assets", 1200, currency="USD").account("risk_adjustment", -400)
    return full_run(books.account("deferred_tax_temporary", 100).write(), folder)


def test_a_gain_reverses_the_deferred_tax_asset_first(ceding):
    found = entries(ceding, {"type": "equities", "change": 0.1})
    tax = {"deferred_tax_temporary": -100, "deferred_tax_liabilities": -125}
    assert found == {"investments": 900, "unrealized_gains": -675, **tax}


@pytest.mark.parametrize("shortfall", ["sell", "borrow", "refuse"])
def test_cash_among_the_holdings_is_spent_before_anything_is_sold(ceding, shortfall):
    query = "select market_value from investments order by source_row"
    found, held = entries(ceding, {"type": "dividend", "amount": 1200}, table=query, shortfall=shortfall)
    assert found == {"investments": -1200, "retained_earnings": 1200} and held == [(1800,), (9000,)]


def test_all_that_a_reinsurer_owes_follows_its_currency(ceding):
    query = "select balance from reinsurers order by source_row"
    found, rows = entries(ceding, {"type": "fx", "change": -0.1}, table=query)
    assert found["reinsurance_assets"] == -120 and [each for (each,) in rows] == pytest.approx([1080, 0])


def test_a_treaty_at_its_reserve_leaves_the_surplus_allowance(ceding):
    treaty = {"type": "treaty", "treaty_id": "T", "product": "HOME", "kind": "quota_share", "share": 0.5}
    [effect] = what_if(ceding, treaty | {"reinsurer": "Idle Re"}).effects
    assert effect.after.available == pytest.approx(effect.before.available)
    assert not any("understated" in text or "not registered" in text for text in effect.cautions)
    with applied(ceding, scenarios_from({"action": [treaty | {"reinsurer": "OLD Re"}]}).scenarios[0]) as books:
        assert "capital is understated" in " ".join(books.cautions["jamaica"])
        assert "OLD Re is not registered in CA" in " ".join(books.cautions["canada_licat"])


def test_a_reinsurer_that_only_the_treaties_name_keeps_its_balance(ceding):
    treaty = {"type": "treaty", "treaty_id": "T", "product": "HOME", "kind": "quota_share", "share": 0.5}
    treaty |= {"reinsurer": "OLD Re", "rating": "A", "registered_in": "JM"}
    rows = ceding.warehouse.execute("delete from reinsurers returning *").df()
    ceding.outdate(["reinsurers"])
    try:
        _, listed = entries(ceding, treaty, table="select reinsurer, rating, balance from reinsurers")
    finally:
        ceding.warehouse.execute_on_frame("insert into reinsurers from frame", rows)
        ceding.outdate(["reinsurers"])
    assert listed == [("OLD Re", "A", pytest.approx(1200 + 1000))]


def test_cash_can_be_borrowed(mixed):
    found = entries(mixed, {"type": "dividend", "amount": 700}, shortfall="borrow")
    assert found == {"cash": -500, "bank_debt": -200, "retained_earnings": 700}


SELL = 'type = "sell"\nsecurity_id = '
NEW = 'type = "buy"\nsecurity_id = "N"\namount = 5\nasset_class = "corporate_bond"\n'
TREATY = 'type = "treaty"\ntreaty_id = "T"\nreinsurer = "Re"\nkind = "quota_share"\nshare = 0.5\nproduct = '


@pytest.mark.parametrize(
    ("action", "says"),
    [
        (
            SELL + '"FAIRR"\nshare = 1',
            'row 7, security_id: "FAIRR" is not the security_id of any holding. Did you mean',
        ),
        (SELL + '"FAIR"\namount = 1001', 'row 8, amount: "1001" is more than is held, which is 1,000.00 BSD'),
        (SELL + '"FAIR"\nshare = 1\n[[scenario.action]]\n' + SELL + '"FAIR"\nshare = 1', "row 11, security_id"),
        (SELL + '"UNITS"\nshare = 1', "ring-fenced"),
        (SELL + '"FAIR"', "row 5: this table needs exactly one of amount, par, share"),
        (SELL + '"FAIR"\nshare = 50', 'row 8, share: "50" is not allowed'),
        ('type = "buy"\nsecurity_id = "FAIRR"\namount = 5', 'is not held. Did you mean "FAIR"?'),
        (NEW + "coupon_rate = 5", 'row 10, coupon_rate: "5" is above'),
        (NEW + 'rating_sp = "great"', 'row 10, rating_sp: "great"'),
        (NEW + 'currency = "CHF"', 'row 10, currency: "CHF" has no exchange rate'),
        (
            NEW + "maturity = 2030-01-01",
            "row 10, maturity: is not a column of investments, and won't be ignored. Did you",
        ),
        (NEW + "maturity_date = 2030-01-01\ncall_date = 2031-01-01", "row 11, call_date"),
        (TREATY + '"ENDOWW"', 'row 11, product: "ENDOWW" is not a product'),
        (TREATY + '"ENDOW"', "would be ceded on top of the treaty"),
        ('type = "rates"\nshift = 1', 'row 7, shift: "1" is more than 20 percentage points'),
        ('type = "rates"\nshift = 0.01\ncurrency = "CHF"', "row 8, currency"),
        ('type = "equities"\nchange = -25', 'row 7, change: "-25" is not between -99% and 300%'),
        ('type = "equities"\nchange = -0.1\nsecurity_id = "FAIR"', "picks no equity"),
        ('type = "equity"', 'row 6, type: "equity" is not a type of action. Did you mean "equities"?'),
        ('type = "fx"\nchange = 0.1\ncurrency = "BSD"', "is not a foreign currency"),
        ('type = "downgrade"\nto = "junk"', "is not a long-term rating"),
        ('type = "assumption"\nassumption = "mortality"\nchange = 0.1\nproduct = "X"', "row 9, product"),
        ('type = "assumption"\nassumption = "loss_ratio"\nchange = 0.1', "is not in the basis"),
        ('type = "dividend"', "row 5, amount: this setting is missing"),
        ('type = "dividend"\namount = 1e6', "would raise only 2,000.00"),
        ('type = "issue_debt"\namount = 5', "row 5, payments: this setting is missing"),
        ('type = "elect"\nregime = "bahamas"\nelections.target = 2', "row 8, target: lifecap has no such setting"),
    ],
)
def test_a_mistake_names_its_line_and_changes_nothing(mixed, tmp_path, action, says):
    file = tmp_path / "mine.toml"
    file.write_text(f'[[limit]]\naction = [{{ type = "dividend" }}]\n[[scenario]]\n\n[[scenario.action]]\n{action}\n')
    state = "from ledger, (select count(*) from investments), (select count(*) from findings) order by all"
    before = mixed.warehouse.rows(state)
    with pytest.raises(Refusal) as refusal:
        run_scenarios(mixed, read_scenarios(file))
    assert str(refusal.value).startswith("mine.toml, ") and says in str(refusal.value)
    assert mixed.warehouse.rows(state) == before


def test_own_model_results_are_never_held_in_silence(mixed):
    mixed.warehouse.execute("insert into own_products values ('ENDOW')")
    try:
        with pytest.raises(Refusal, match="ENDOW, which rest on your own model"):
            entries(mixed, {"type": "rates", "shift": 0.01})
        mortality = {"type": "assumption", "assumption": "mortality", "change": 0.1}
        with pytest.raises(Refusal, match="ENDOW, which rest on your own model"):
            entries(mixed, mortality)
        assert entries(mixed, mortality | {"product": "LINKED"}) == {}
    finally:
        mixed.warehouse.execute("delete from own_products")


def shares_alone(folder, elections=""):
    """Capital is 1,000, against shares of 2,000 that bear 20%, and cash of 1,000 that bears nothing."""
    books = Books(folder / "extracts")
    books.elections = elections
    books.holding("equity", 2000, listing="main").account("other_liabilities", -2000)
    return books.account("head_office_account" if elections else "ordinary_shares", -1000).write()


@pytest.fixture(scope="module")
def simple(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simple")
    return full_run(shares_alone(folder), folder)


def limit(rerun, *actions, **goal):
    [found] = run_scenarios(rerun, scenarios_from({"limit": {"action": list(actions), **goal}})).limits
    return found


def test_the_largest_dividend_keeps_the_target(simple):
    """1,000 - 1.8006 x 400 is 279.76, so 280 would miss it."""
    found = limit(simple, {"type": "dividend"}, ratio="180.06%")
    assert (found.outcome, found.size, found.text) == ("found", 279, "Pay a dividend of 279.")
    assert found.position.ratio >= 1.8006 and found.reruns <= 9


def test_the_fall_that_costs_a_level(simple):
    """(1,000 - 2,000 x) / (400 (1 - x)) is 1.5 where x is 2/7."""
    found = limit(simple, {"type": "equities", "change": -0.9})
    assert (found.size, found.position.level) == (-0.2857, "adequate")


def test_a_limit_is_found_short_of_a_size_that_is_refused(simple):
    """A sale of x loses 0.9 x, and leaves 400 - 0.2 x required. More than 2,000 can't be sold."""
    fire_sale = {"type": "sell", "asset_class": "equity", "amount": 4000, "discount": "90%"}
    assert limit(simple, fire_sale, ratio=1).size == (1000 - 400) // (0.9 - 0.2)


def test_a_limit_says_when_there_is_none(simple):
    never = limit(simple, {"type": "equities", "change": -0.3}, level="capital_plan")
    assert (never.outcome, never.size) == ("never", None)
    already = limit(simple, {"type": "sell", "asset_class": "equity", "share": 0.8}, ratio=3)
    assert (already.outcome, already.size) == ("already", None) and "It is met at: Sell 20%" in already.text
    with pytest.raises(Refusal, match='Did you mean "adequate"'):
        limit(simple, {"type": "dividend"}, level="adequat")


def test_sensitivities_leave_out_what_the_close_lacks(simple):
    found = standard_sensitivities(simple)
    assert [(each.name, each.effects[0].after.ratio) for each in found.scenarios] == [("Equities -25%", 500 / 300)]
    assert len(found.left_out) == 11 and "Property -15%: the close has no property." in found.left_out
    page = _templates().get_template("sensitivities.html.jinja").module.sensitivities(found)
    assert "166.7%" in page and "(-83.3)" in page and "no property" in page


def test_a_branch_feels_a_scenario_through_its_stated_assets(tmp_path):
    stated = "branch = { initial_deposit = 500, statutory_funds = 2400, excess_assets = 100, liabilities = 2000 }"
    [effect] = what_if(full_run(shares_alone(tmp_path, stated), tmp_path), {"type": "equities", "change": -0.1}).effects
    assert (effect.before.available, effect.after.available) == (1000, 800)


def test_every_example_of_the_template_is_valid():
    text = re.sub(r"(?m)^# (?=\[\[|\w+ = )", "", TEMPLATE.read_text(encoding="utf-8"))
    read = scenarios_from(tomllib.loads(text))
    assert (len(read.scenarios), len(read.searches)) == (6, 2)


def test_the_command_writes_its_results_and_leaves_the_close(lifecap, tmp_path):
    results = publish(shares_alone(tmp_path), tmp_path / "results")

    def hashes():
        return {file: hashlib.sha256(file.read_bytes()).digest() for file in results.rglob("*") if file.is_file()}

    before, file = hashes(), tmp_path / "s.toml"
    file.write_text('name = "=1+1"\n[[action]]\ntype = "dividend"\namount = 450\n')
    status, out, _ = lifecap("whatif", results, file, "--to", tmp_path / "a.csv", "--extracts", tmp_path / "edited")
    assert status == 0 and re.search(r"Ratio +250.0% +137.5% +-112.5 points", out) and "becomes capital_plan" in out
    [row] = read_csv(tmp_path / "a.csv")
    assert (row["scenario"], float(row["available_change"]), row["level_after"]) == ("'=1+1", -450, "capital_plan")
    assert 'entity = "test_whatif"' in (tmp_path / "edited" / "close.toml").read_text()

    assert lifecap("whatif", results, file, "--max-dividend", "--ratio", "200%", "--to", tmp_path / "a.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert (book["Ratios"]["A5"].data_type, book["Ratios"]["J5"].value) == ("s", 1.375)
    assert book["Limits"]["E5"].value == pytest.approx(200, abs=0.01)

    for options, says in (
        (["--to", results / "summary.csv"], "inside the published"),
        (["--extracts", tmp_path], "empty"),
    ):
        status, _, errors = lifecap("whatif", results, file, *options)
        assert status == 1 and says in errors
    assert lifecap("whatif", results)[0] == 2
    assert hashes() == before

    with (results / "versions" / "1" / "close.duckdb").open("ab") as database:
        database.write(b"x")
    status, _, errors = lifecap("whatif", results, file)
    assert status == 1 and "not as it was published" in errors


def test_regimes_side_by_side_give_what_they_give_in_turn(tmp_path):
    extracts = shares_alone(tmp_path)
    edit(extracts / "close.toml", '["bahamas"]', '["bahamas", "us_rbc"]')
    bond = {"type": "buy", "security_id": "N", "amount": 1500, "asset_class": "corporate_bond", **ZERO}
    asked = scenarios_from({"action": [bond]})
    with rerun_of_close(full_run(extracts, tmp_path).close) as rerun:
        in_turn = run_scenarios(rerun, asked)
        assert all(effect.lines for effect in in_turn.scenarios[0].effects)
        assert run_scenarios(rerun, asked, discard=True) == in_turn
