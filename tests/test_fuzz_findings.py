"""What tests/fuzz.py found, and other inputs that were once misread in silence."""

import random
from datetime import date

import duckdb
import pytest

from lifecap.close.faults import machine_fault
from lifecap.close.findings import Refusal
from lifecap.data_contracts.dates import read_dates
from lifecap.data_contracts.toml_files import TomlFile, validated
from lifecap.pipelines.analysis.whatif.scenario_file import scenarios_from
from lifecap.valuation.basis import Basis
from lifecap.valuation.rate_tables import TableError
from lifecap.valuation.xtbml import parse_xtbml

from fuzz import TARGETS
from fuzz_files import xtbml_text
from reader import read_files
from support import compute, edit, small_warehouse

CURVE = "curve,currency,term,rate\n"


def read_text(tmp_path, extract, text, encoding="utf-8"):
    (tmp_path / "table.csv").write_bytes(text.encode(encoding))
    return read_files(extract, tmp_path / "table.csv", checked=False)


@pytest.mark.parametrize("target", TARGETS)
def test_each_target_still_runs(tmp_path, target):
    for seed in range(2):
        TARGETS[target](random.Random(seed), tmp_path)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_stray_quote_in_the_header_loses_no_rows(tmp_path, ending):
    text = '"currency"\t"nam""\t"item"\t"balance"\t"account"\r"BSD"\t"a"\t"cash"\t"-2.22"\t"1000"\r'
    assert "quotes" in read_text(tmp_path, "ledger", text.replace("\r", ending)).message


def test_a_footnotes_mark_is_no_digit_of_a_date():
    texts = ["2029-10-2\u00b3", "1\u00b9.05.2030", "4\u2082400", "\uff12029-10-2"]
    read = read_dates(texts, "maturity_date", "day_first", date(2025, 12, 31))
    assert read.dates == {texts[-1]: date(2029, 10, 2)}


def test_a_number_after_a_weekday_is_no_serial():
    read = read_dates(["Mon, 14000", "47484"], "maturity_date", "day_first", date(2025, 12, 31))
    assert read.dates == {"47484": date(2030, 1, 1)}


def test_a_percentage_may_have_its_minus_sign_last(tmp_path):
    table = read_text(tmp_path, "curves", CURVE + "default,EUR,1,0.25%-\ndefault,EUR,2,-0.25%-\n")
    assert (table["rate"], table.errors) == ([-0.0025, None], [(3, "rate", "-0.25%-")])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<Y t="21">0.3</Y>', '<Y t="21">0.3</Y><Y t="21">0</Y>', "two rates for age 21"),
        ('<Y t="2">0.12</Y>', '<Y t="2">0.12</Y><Y t="1">0</Y>', "two rates for age 20"),
        ('<Axis t="21">', '<Axis t="2">', "ages 2 to 20, but says that they run from 20 to 21"),
        ('<Y t="2">0.22</Y>', '<Y t="3">0.22</Y>', "durations 1 to 3"),
        ('<Axis t="2', '<Axis x="2', "own axes"),
    ],
)
def test_an_xtbml_table_must_fit_its_axes(old, new, message):
    text = xtbml_text({20: 0.2, 21: 0.3, 22: 0.4, 23: 1}, {20: {1: 0.11, 2: 0.12}, 21: {1: 0.21, 2: 0.22}})
    assert parse_xtbml(text.encode(), "mortality").select[21, 1] == 0.22
    with pytest.raises(TableError, match=message):
        parse_xtbml(text.replace(old, new).encode(), "mortality")


@pytest.mark.parametrize(
    "setting", [{"expense_per_policy": True}, {"acquisition_expense": False}, {"acquisition_expense": [5, True]}]
)
def test_true_and_false_are_no_numbers_in_a_basis(setting):
    product = {"kind": "term", "line_of_business": "life", "mortality": "q.csv", "adjustable": True}
    with pytest.raises(Refusal, match="is not a number") as refusal:
        validated(Basis, {"products": {"A": product | setting}}, [TomlFile("basis.toml", "", {})])
    assert [each.column for each in refusal.value.findings] == [f"products.A.{key}" for key in setting]


def test_nor_in_a_scenario():
    with pytest.raises(Refusal, match=r"terms.*is not a number"):
        scenarios_from({"action": {"type": "rates", "terms": [True, 10], "shifts": [0.01, 0]}})


@pytest.mark.parametrize(
    ("rates", "encoding", "cut"),
    [
        ("0.0310 " * 5 + "0.04", "utf-8", True),
        ("0.0310 " * 5 + "0", "utf-16", True),
        ("0.0310 " * 5 + "0.04\n", "utf-16", False),
        ("0.0310 " * 5 + "0.0410", "utf-8", False),
        ("0.0310 " * 4 + "0.031 0.04", "utf-8", False),  # its cells have no fixed form
    ],
)
def test_a_file_that_is_cut_within_its_last_cell(tmp_path, rates, encoding, cut):
    rows = [f"default,EUR,{term},{rate}" for term, rate in enumerate(rates.split(" "), start=1)]
    table = read_text(tmp_path, "curves", CURVE + "\n".join(rows), encoding)
    assert [(each["row"], each["column"]) for each in table.of("warning")] == [(7, "rate")] * cut


def test_three_decimals_beside_a_currency_are_asked_about(tmp_path):
    ledger = "account,item,balance\n1,cash,{}\n2,cash,38\n"
    assert read_text(tmp_path, "ledger", ledger.format("1.613")).clean("balance") == [1.613, 38]
    assert "could be a decimal" in read_text(tmp_path, "ledger", ledger.format("1.613 BSD")).message


def test_what_no_sum_or_calendar_can_hold_is_a_finding(books):
    books.holding("equity", 100).policy(reserve=55, count=77).derivative("D", "interest_rate_swap", 10)
    folder = books.write()
    edit(folder / "investments.csv", "100,100", "100,1e999")
    edit(folder / "policies.csv", ",55,", ",-1e30,")
    edit(folder / "policies.csv", ",77", ",1e30")
    edit(folder / "policies.csv", "2025-12-31", "0000-01-01")
    edit(folder / "derivatives.csv", ",10,0,", f",10,{'9' * 400},")
    assert {(file, column) for file, row, column, _ in compute(folder).places if row == 2} >= {
        ("investments.csv", "book_value"),
        ("policies.csv", "reserve"),
        ("policies.csv", "count"),
        ("policies.csv", "issue_date"),
        ("derivatives.csv", "market_value"),
    }


@pytest.mark.parametrize("rows", ["(values (5e15::double ** 2))", "(select 9e27::double from range(3))"])
def test_a_sum_that_overflows_is_told_in_words(rows):
    with small_warehouse() as warehouse, pytest.raises(duckdb.Error) as raised:
        warehouse.rows(f"select exact_sum(amount) from {rows} as vast (amount)")
    assert "too large to add up" in machine_fault(raised.value)


def test_a_vast_pin_is_refused_by_row(lifecap, tmp_path):
    (tmp_path / "pins.csv").write_text("line,amount\nmortality,5\nlapse,1e308\n", encoding="utf-8")
    status, _, complaint = lifecap("aggregate", "bahamas", tmp_path / "pins.csv")
    assert status == 1 and 'row 3, amount: "1e+308" is too large' in complaint
