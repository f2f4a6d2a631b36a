"""Manual adjustments: what moves, what is shown, and what is refused."""

import math
import random

import openpyxl
import pytest

from lifecap.close.findings import Refusal
from lifecap.close.stage import VALIDATION
from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.lines.adjustments import Adjustment, adjusted, faults
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.store import Results
from lifecap.regimes.registry import REGIMES

from support import (
    SAMPLE,
    assert_it_can_be_compared,
    copy_of_sample,
    figures,
    needs_libreoffice,
    publish,
    published_lines,
    read_csv,
    recalculated,
    small_warehouse,
    write_csv,
)

COLUMNS = ("regime", "line", "action", "amount", "reason", "author")
EXPECTED = {row["line"]: float(row["amount"]) for row in read_csv(SAMPLE / "expected.csv")}


def write_adjustments(folder, *rows):
    write_csv(folder / "adjustments.csv", [dict(zip(COLUMNS, row, strict=True)) for row in rows])


def opened(folder, tmp_path):
    return Close(ExtractFolder(folder), Results(tmp_path), small_warehouse(), STAGES)


@pytest.fixture(scope="module")
def adjust(tmp_path_factory):
    """The return of a regime's sample close, with the rows (line, action, amount) as its adjustments."""
    closes = {}

    def compute(regime, *rows):
        if regime not in closes:
            closes[regime] = opened(SAMPLE.parent / regime, tmp_path_factory.mktemp(regime))
            closes[regime].filings = closes[regime].results.path
            closes[regime].bring_up_to_date(regime)
        close = closes[regime]
        close.warehouse.execute("delete from adjustments")
        for number, row in enumerate(rows, start=2):
            close.warehouse.execute(
                """insert into adjustments (regime, line, action, amount, reason, author, source_file, source_row)
                values ($regime, $line, $action, $amount, 'A late claim', 'The actuary', 'adjustments.csv', $row)""",
                dict(zip(("line", "action", "amount"), row, strict=True), regime=regime, row=number),
            )
        return REGIMES[regime].compute(close.context(REGIMES[regime]))

    return compute


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("adjusted")
    extracts = copy_of_sample(folder)
    write_adjustments(
        extracts,
        ("bahamas", "mortality", "add", "5,000.00", "=A treaty lapsed", "The actuary"),
        ("Bahamas", "currency", "Replace", "0", "Hedged <after> the close", "The treasurer"),
        ("jamaica", "credit", "add", "1", "Another regime's", "The actuary"),
    )
    return publish(extracts, folder / "out")


def test_the_lines_above_an_adjustment_move(published):
    lines, required = published_lines(published), EXPECTED["required"] + 5000 - EXPECTED["currency"]
    assert EXPECTED["currency"] > 0
    assert lines["required"] == pytest.approx(required)
    assert lines["ratio"] == pytest.approx(EXPECTED["available"] / required)
    assert (lines["manual.mortality"], lines["currency"]) == (5000, 0)
    assert lines["calculated.currency"] == pytest.approx(EXPECTED["currency"])


def test_an_adjustment_is_shown_as_such_with_its_reason_and_author(published, lifecap):
    labels = {row["line"]: row["label"] for row in read_csv(published / "lines.csv")}
    assert labels["mortality"].endswith("(manually adjusted)")
    workbook = openpyxl.load_workbook(published / "bahamas.xlsx")
    for sheet, text in [("Cover", "Manual adjustments"), ("Summary", "manually adjusted"), ("Notes", "=A treaty")]:
        assert any(text in str(cell) for row in workbook[sheet].values for cell in row), sheet
    report = (published / "report.html").read_text(encoding="utf-8")
    assert "The treasurer replaced" in report and "Hedged &lt;after&gt; the close" in report
    _, told, _ = lifecap("explain", published, "bahamas", "required")
    assert "Put in its place by The treasurer: Hedged <after> the close  [adjustments.csv, row 3]" in told


def test_an_adjustment_of_a_regime_that_is_not_run_is_pointed_out(published):
    found = [row for row in read_csv(published / "findings.csv") if row["file"] == "adjustments.csv"]
    assert [(row["severity"], row["row"], row["value"]) for row in found] == [("warning", "4", "jamaica")]


@needs_libreoffice
def test_the_workbook_follows_a_changed_adjustment(published, tmp_path):
    workbook = openpyxl.load_workbook(published / "bahamas.xlsx")
    (cell,) = [row[3] for row in workbook["Manual adjustments"].iter_rows() if row[5].value == "manual.mortality"]
    cell.value = 8000
    found = figures(recalculated([workbook], tmp_path)[0])
    assert found["required"] == pytest.approx(EXPECTED["required"] + 8000 - EXPECTED["currency"])


def test_a_proof_is_of_the_calculation_and_a_gap_that_an_adjustment_opens_is_named(adjust):
    plain = adjust("bahamas")
    code = next(each for each in plain.amounts if each.startswith("asset_default.") and each.endswith(".exposure"))
    filed = adjust("bahamas", (code, "add", 700))
    assert filed.form.proofs == plain.form.proofs and filed.status == "ready"
    (gap,) = [each.text for each in filed.form.open_points if each.subject == "Proofs after the adjustments"]
    assert "The asset classes add up to the ledger's assets" in gap and "(off by 700.00)" in gap


def test_templates_follow_an_adjustment_or_keep_the_return_a_draft(adjust):
    def templates(filed):
        return [each for each in filed.form.open_points if each.subject == "Templates after the adjustments"]

    plain, filed = adjust("solvency2"), adjust("solvency2", ("operational", "add", 900))
    assert filed.amounts["s_25_01.r0130.c0100"] == pytest.approx(plain.amounts["operational"] + 900)
    assert not templates(filed)
    assert_it_can_be_compared(filed)
    assert templates(adjust("solvency2", ("required", "add", 900)))[0].keeps_draft


@pytest.mark.parametrize(
    "rows, message",
    [
        ([("mortalty", "add", 1)], 'row 2, line: "mortalty" is not a line .* Did you mean "mortality"'),
        ([("ratio", "replace", 2)], "is a ratio"),
        ([("lapse", "add", 1), ("lapse", "add", 2)], "row 3, .* is adjusted in row 2 too"),
        ([("lapse", "add", 1), ("required", "replace", 9)], "row 2, .* no effect, since required is replaced"),
        ([("level.minimum", "replace", 1)], "counts toward no ratio"),
    ],
)
def test_an_adjustment_that_cannot_be_made_is_refused(adjust, rows, message):
    with pytest.raises(Refusal, match=message):
        adjust("bahamas", *rows)


def test_an_adjustment_needs_a_reason_an_author_and_an_amount(sample, tmp_path):
    write_adjustments(sample, ("bahamas", "lapse", "add", "", " ", ""), ("bahamas", "alm", "plus", "1", "Why", "Who"))
    close = opened(sample, tmp_path)
    close.bring_up_to_date(VALIDATION)
    found = close.warehouse.rows("""select "row", "column" from findings where severity = 'error'""")
    assert sorted(found) == [(2, "amount"), (2, "author"), (2, "reason"), (3, "action")]


def test_a_file_that_only_looks_like_adjustments_is_a_warning(sample, tmp_path):
    (sample / "ledger_adjustments_q4.csv").write_text("journal,amount\n1,2\n", encoding="utf-8")
    close = opened(sample, tmp_path)
    close.bring_up_to_date(VALIDATION)
    assert not close.errors()
    assert close.warehouse.scalar("select severity from findings where message like 'looks like the adj%'") == "warning"


def test_someone_elses_adjustments_are_passed_over_with_a_warning(sample, tmp_path):
    (sample / "adjustments.csv").write_text("journal,account,amount,reason\n1,4000,2,Accrual\n", encoding="utf-8")
    close = opened(sample, tmp_path)
    close.bring_up_to_date(VALIDATION)
    ((severity, message),) = close.warehouse.rows(
        "select severity, message from findings where file like 'adjust%' and severity <> 'info'"
    )
    assert not close.errors() and severity == "warning" and message.startswith("was not read")


@pytest.mark.parametrize(
    "text",
    [
        "regmie,lien,acton,amuont,raeson,auhtor\nbahmas,lapse,plus,1,Why,Who",
        "Return;Code;How;Value;Why;Who\nBahamas;lapse;plus;1;Why;Who",
        "bahamas,lapse,add,1,Why,Who",
        "Line code,Amount\nlapse,1",
        "code,amount,reason,author\nlapse,1,Why,Who",
        "what,value\navailable,1",
        "",
    ],
)
def test_adjustments_with_wrong_headers_are_never_passed_over(sample, text):
    (sample / "adjustments.csv").write_text(text, encoding="utf-8")
    (sample / "adjustments_1.csv").write_text("transaction,debit,credit\n1,2,\n", encoding="utf-8")
    assert ExtractFolder(sample).files_of("adjustments") == ["adjustments.csv"]


@pytest.mark.parametrize("regime", ["bahamas", "solvency2"])
def test_a_replacement_is_a_pin_and_an_addition_is_a_pin_at_the_sum(adjust, regime):
    plain, chance = adjust(regime), random.Random(8)
    for code in chance.sample(sorted(plain.graph.beneath(["ratio"]) - {"ratio"}), 8):
        action, step = chance.choice(["add", "replace"]), chance.uniform(0, 0.01) * abs(plain.amounts[code])
        total = plain.amounts[code] + step
        adjustment = Adjustment(code, action, step if action == "add" else total, "Why", "Who", "adjustments.csv", 2)
        assert not list(faults(plain.graph, [adjustment]))
        found, pinned = adjusted(plain.graph, [adjustment]).evaluate(), plain.graph.evaluate({code: total})
        assert all(math.isnan(pinned[each]) or math.isclose(found[each], pinned[each]) for each in pinned), code


def test_every_regime_can_be_adjusted():
    assert set(contract("adjustments").columns["regime"].choices) == set(REGIMES)
