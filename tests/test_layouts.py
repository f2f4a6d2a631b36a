"""The TPT and CIC codes. Expected values are the arithmetic shown, or the totals published with the real file."""

import csv
import shutil
from datetime import date

import pytest
from pytest import approx

from lifecap.close.findings import Refusal
from lifecap.close.settings import FileMapping
from lifecap.close.warehouse import FindingLog
from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.data_contracts.layouts import cic
from lifecap.data_contracts.layouts.conversion import read_in_layout
from lifecap.data_contracts.schemas import enforce

from reader import CLOSE, Table, read_files
from support import ROOT, SHARED, Books, compute, needs_shared, read_csv, small_warehouse

REAL = SHARED / "data" / "extracts" / "holdings_tpt_green_bond_fund.csv"
CLEAN = "23_Clean_market_valuation_in_quotation_currency_(A)"

# A dollar is half a euro. Field 24 adds up to 1,000. The headers are worded as no version of the template words them.
TPT = (ROOT / "tests" / "closes" / "invented_tpt.csv").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def warehouse():
    with small_warehouse() as opened:
        yield opened


@pytest.fixture
def read(tmp_path, warehouse):
    def read(extract, *texts, beside=("investments", "derivatives"), on=date(2025, 12, 31), **keys):
        files = {f"tpt{number}.csv": tmp_path / f"tpt{number}.csv" for number in range(len(texts))}
        for path, text in zip(files.values(), texts, strict=True):
            path.write_text(text, encoding="utf-8")
        mapping = FileMapping(layout="tpt", **keys)
        settings = CLOSE.model_copy(
            update={"valuation_date": on, "extracts": dict.fromkeys([extract, *beside], mapping)}
        )
        warehouse.execute("delete from findings; delete from headers")
        log = FindingLog(warehouse, extract, "contract")
        if read_in_layout(log, contract(extract), files, mapping, settings):
            enforce(log, contract(extract), extract)
        return Table(warehouse.records(f"from {extract}"), warehouse.records('from findings order by "row"'))

    return read


def test_direct_holdings_are_clean_and_in_their_own_currency(read):
    held = read("investments", TPT, columns={"book_value": "23_Clean"}, constants={"block": "par"})
    assert held.clean("asset_class") == ["subordinated_bond", "corporate_bond", "subordinated_bond", "equity", "cash"]
    assert held["market_value"] == held["book_value"] == [800, 300, 99, 200, -20]
    assert held["accrued_interest"] == [20, 3, 1, None, None]
    assert held["coupon_rate"] == [0.00375, 0.031, 0.05, None, None]
    assert (held["coupon_type"][1], held["floating_margin"][1], held["covered_bond"][:2]) == ("floating", 0.009, [0, 1])
    assert (held["redemption"][0], held["call_date"][0], held["call_price"][0]) == (
        "callable",
        date(2027, 12, 31),
        1.01,
    )
    assert (held["redemption"][2], held["maturity_date"][2]) == ("perpetual", None)
    # Frequency 0 is "other", not a zero coupon, so the file's duration stands in for that bond's terms.
    assert (held["coupon_frequency"][:3], held["duration"][:3]) == ([2, 4, None], [None, None, 12])
    assert held["rating_other"] == ["A", "NR", "BBB", None, "A"]
    assert [(each["row"], each["column"]) for each in held.of("warning")] == [(3, "59_Step")]
    assert (held["listing"][3], set(held["block"])) == ("main", {"par"})


def test_a_swap_with_a_negative_duration_pays_the_fixed_rate(read):
    legs = read("derivatives", TPT)
    assert (legs.clean("contract_id"), legs["notional"], legs["market_value"]) == (["S1", "S1"], [-500, 500], [7, 0])
    assert (legs["kind"][0], legs["fixed_leg"], legs["fixed_rate"]) == (
        "interest_rate_swap",
        ["paid", None],
        [0.015, None],
    )


def test_funds_in_several_files_and_conventions_each_add_up(read):
    continental = TPT.replace("F1", "F2").replace(",", ";").replace(".", ",")
    held = read("fund_holdings", TPT, continental, codes={"fund_id": {"F2": "Ours"}})
    assert held.clean("fund_id") == ["F1"] * 7 + ["Ours"] * 7
    assert held["weight"] == approx([0.41, 0.303, 0.1, 0.2, -0.02, 0.007, 0] * 2)
    assert held["duration"] == [4.5, 0.2, 12, None, None, None, None] * 2
    assert held["spread_duration"][:2] == [None, 4]  # the floater's four years, not its 0.2 to the next fixing
    assert [each["value"] for each in held.findings if each["topic"] == "fund_derivatives"] == ["F1", "Ours"]


BOOKED = {"columns": {"book_value": "23_Clean"}}


@pytest.mark.parametrize(
    ("old", "new", "keys", "says"),
    [
        ("", "", {}, "a TPT has no book values"),
        ("", "", {"columns": {"book_value": "24_Value"}}, "is in the portfolio's currency"),
        ("", "", BOOKED | {"beside": ()}, "first of 2 rows that belong in the derivatives"),
        ("", "", BOOKED | {"on": date(2026, 3, 31)}, "is not the close's date"),
        (",1000,", ",1020,", BOOKED, "add up to 1,000.00, and a net asset value of 1,020.00"),
        ("FR31", "XT84", BOOKED, "may be residential_mortgage or commercial_mortgage"),
        ("FR31", "FR36", BOOKED, "not in the table of CIC codes"),
        ("4.5,A,", "4.5,,", BOOKED, "constants.steps_are_ratings"),
        ("Floating,3.1", "Stepped,3.1", BOOKED, "codes.rate_type"),
        ("24_Value", "Value", BOOKED, "this column is missing"),
    ],
)
def test_what_a_tpt_leaves_open_is_refused(read, old, new, keys, says):
    assert says in read("investments", TPT.replace(old, new), **keys).message


def test_steps_count_only_when_the_mapping_says_so_and_never_against_not_rated(read):
    held = read("fund_holdings", TPT.replace("2,4.5,A,", "1,4.5,,"), constants={"steps_are_ratings": True})
    assert held.clean("rating_other")[:4] == ["AA", "NR", "BBB", None]


def test_any_holdings_file_may_give_a_cic(tmp_path):
    rows = "".join(f"S,I,{code},EUR,1,1\n" for code in ("DE11", "xl12", "XT84", "34", "XLD1", "XT86"))
    (file := tmp_path / "held.csv").write_text("security_id,issuer,CIC,currency,market_value,book_value\n" + rows)
    held = read_files("investments", file, codes={"asset_class": {"84": "commercial_mortgage"}})
    assert held["asset_class"][:4] == [
        "government_bond",
        "supranational_bond",
        "commercial_mortgage",
        "preferred_share",
    ]
    assert held.errors == [(6, "CIC", "XLD1"), (7, "CIC", "XT86")]


def test_each_cic_leads_to_codes_that_we_have():
    for part, column in (
        ("assets", contract("investments").columns["asset_class"]),
        ("derivatives", contract("derivatives").columns["kind"]),
    ):
        assert {ours for _, *choices in cic._table()[part].values() for ours in choices} <= set(column.allowed)


def test_an_unknown_layout_is_named(tmp_path):
    books = Books(tmp_path)
    books.settings = '[extracts.investments]\nlayout = "ept"'
    with pytest.raises(Refusal, match="is not a layout of this table"):
        ExtractFolder(books.write())


@needs_shared
def test_a_real_fund_as_direct_holdings(read):
    text, on = REAL.read_text(encoding="utf-8"), date(2025, 8, 29)
    held, legs = read("investments", text, on=on, columns={"book_value": CLEAN}), read("derivatives", text, on=on)
    assert (len(held.clean("currency")), len(legs.clean("currency"))) == (61, 24)
    # Each row's own rate of exchange: field 24 over field 22.
    cells = [list(row.values()) for row in read_csv(REAL)]
    place = {name.split("_")[0]: number for number, name in enumerate(next(csv.reader([text.split("\n")[0]])))}
    totals, clean = {}, 0
    for row in held.rows + legs.rows:
        own, in_kronor = (float(cells[row["source_row"] - 2][place[field]]) for field in ("22", "24"))
        rate, name = own and in_kronor / own, row.get("asset_class") or row["kind"]
        totals[name] = totals.get(name, 0) + rate * (row["market_value"] + (row.get("accrued_interest") or 0))
        clean += rate * row["market_value"] * ("kind" not in row)
    expected = {"government_bond": 74_278.42, "corporate_bond": 2_868_952.51, "cash": 54_923.47}
    assert totals == approx(expected | {"interest_rate_swap": -5_420.54, "currency_forward": -4_483.73}, abs=0.005)
    swaps = sum(float(row[place["25"]]) for row in cells if row[place["12"]][2] in "DE")
    assert clean + swaps == approx(2_950_613.81, abs=0.005)
    assert (held["coupon_type"].count("floating"), held["coupon_rate"][1]) == (18, 0.00375)


@needs_shared
def test_a_real_fund_is_looked_through_for_solvency_2(tmp_path):
    books = Books(tmp_path / "close", date="2025-08-29", regime="solvency2").policy(sum_assured=1000)
    books.rates |= {"SEK": 1, "NOK": 1}  # so that the return's euros are the file's kronor
    books.holding("fund", 2_988_250.13, security_id="SE0011337179", currency="SEK").account("ordinary_shares", -3e6)
    books.settings = 'tax_rate = 0.0\n[extracts.fund_holdings]\nfile = "fund.csv"\nlayout = "tpt"'
    books.elections = "symmetric_adjustment = 0.0"
    shutil.copyfile(REAL, books.write() / "fund.csv")
    result = compute(books.folder)
    assert not result.errors
    query = """select upper(rating_other), sum(market_value) from fund_look_through join fund_holdings
        using (source_row) where is_debt(fund_holdings.asset_class) group by all"""
    steps = {"AAA": 54_073.56, "AA": 197_969.69, "A": 673_538.06, "BBB": 1_984_985.32, "NR": 32_664.30}
    assert dict(result.warehouse.rows(query)) == approx(steps, abs=0.01)

    # Regulation 2015/35, Art. 176(3) and (4): by step, percent a year up to 5, up to 10, and beyond.
    # Art. 180(1) gives the covered bond's.
    slopes = {"AAA": (0.9, 0.5, 0.5), "AA": (1.1, 0.6, 0.5), "A": (1.4, 0.7, 0.5), "BBB": (2.5, 1.5, 1.0)}
    slopes |= {"Not rated": (3.0, 1.7, 1.2), "covered AAA": (0.7, 0.5, 0.5)}
    spread = 0
    for row in ({name.split("_")[0]: cell for name, cell in row.items()} for row in read_csv(REAL)):
        if row["12"][2] == "2":
            to_maturity = (date.fromisoformat(row["39"]) - date(2025, 8, 29)).days / 365.25
            years = max(to_maturity if row["32"] == "Floating" else float(row["90"]), 1)
            first, second, third = slopes["covered " * (row["12"][2:] == "27") + row["112"]]
            charge = first * min(years, 5) + second * min(max(years - 5, 0), 5) + third * max(years - 10, 0)
            spread += float(row["24"]) * charge / 100
    assert result.lines["market.spread"] == approx(spread, rel=1e-6)
    (point,) = [each for each in result.filed.form.open_points if each.subject == "Features left out"]
    assert point.text.startswith("Some funds hold derivatives")


@pytest.mark.parametrize(
    ("field", "cell", "message"), [("24_Value", "-1e999", "too large"), ("5_NAV", "", "this cell is empty")]
)
def test_a_field_that_is_vast_or_empty_throughout_is_refused(read, field, cell, message):
    header, *rows = (line.split(",") for line in TPT.splitlines())
    for row in rows:
        row[header.index(field)] = cell
    table = read("fund_holdings", "\n".join(map(",".join, [header, *rows])))
    assert {each["row"] for each in table.of("error") if each["column"] == field and message in each["message"]} == set(
        range(2, 2 + len(rows))
    )
