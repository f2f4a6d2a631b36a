"""A return as a workbook with live formulas."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from xlsxwriter.utility import quote_sheetname

from lifecap.filings.chart_sheet import COLUMNS, fill_charts
from lifecap.filings.pack import Evidence, absent_sentence
from lifecap.filings.printed_rows import PrintedRows
from lifecap.filings.schedules import Calculation
from lifecap.filings.sheet import GREY, NAVY, Book, Sheet, open_book
from lifecap.lines.capital_return import RESTATEMENT, CapitalReturn
from lifecap.lines.dates import long_date


def write_workbook(path: Path, filed: CapitalReturn, details: Mapping[str, PrintedRows], evidence: Evidence) -> None:
    """`details` holds the rows to print of each detail table. One that it lacks gets no sheet."""
    draft = filed.status == "draft"
    with open_book(path, filed.title, filed.insurer, filed.valuation_date, filed.currency, draft=draft) as book:
        cover = Sheet(book, "Cover", "", [("", 32), ("", 64)])
        summary = Sheet(book, "Summary", "Summary", [("Item", 58), (">Amount", 20), ("Rule", 26)])
        charts = Sheet(book, "Charts", "Charts", COLUMNS) if filed.form.charts else None
        calculation = Calculation(book, filed)
        _add_notes(book, filed, evidence)
        _add_declarations(book, filed)
        _add_reconciliation(book, filed, evidence)
        calculation.add_parameters({name for rows in details.values() for name in rows.parameters})
        for detail in filed.details:
            if detail.table in details:
                calculation.add_detail(detail, details[detail.table], evidence.wording).page.set_tab_color(GREY)
        calculation.fill_schedules()
        _fill_summary(summary, filed, calculation)
        if charts:
            fill_charts(charts, book, filed.form.charts, calculation)
        _fill_cover(cover, book, filed, calculation, evidence)


def _level_formula(filed: CapitalReturn, calculation: Calculation) -> str:
    *upper, lowest = filed.form.levels
    formula = f'"{lowest.label}"'
    for level in reversed(upper):
        sign = ">" if level.exclusive else ">="
        tests = ",".join(sign.join(map(calculation.address, pair)) for pair in level.tests)
        formula = f'IF(AND({tests}),"{level.label}",{formula})'
    return formula


def _fill_cover(sheet: Sheet, book: Book, filed: CapitalReturn, calculation: Calculation, evidence: Evidence) -> None:
    sheet.page.set_tab_color(NAVY)
    sheet.page.fit_to_pages(1, 1)
    sheet.text(0, filed.regulator, "bold", row=1)
    sheet.text(0, filed.title, "big", row=2)
    sheet.page.set_row(2, 30)
    sheet.row = 4
    open_points = len(filed.form.open_points)
    status = "DRAFT: settle the open points in the Notes" if filed.status == "draft" else "Ready to sign"
    restated = [(each.subject, each.text) for each in filed.form.open_points if each.subject == RESTATEMENT]
    adjusted = [("Manual adjustments", f"{len(filed.adjustments)}, with their reasons and authors in the Notes")]
    for label, text in (
        (evidence.wording.subject, filed.insurer),
        ("Valuation date", long_date(filed.valuation_date)),
        ("Currency", filed.currency),
        ("Rules followed", filed.rules),
        ("Status", status),
        ("Open points", f"{open_points}, listed in the Notes" if open_points else "None"),
        *(adjusted if filed.adjustments else ()),
        *restated,
    ):
        sheet.text(0, label, "bold")
        sheet.text(1, text, "warning" if text.startswith("DRAFT") and label == "Status" else "text")
        sheet.row += 1
    sheet.row += 1
    sheet.heading("Result")
    for code in ("available", "required", "ratio"):
        line = filed.graph.lines[code]
        sheet.text(0, line.label, "text bold")
        sheet.formula(1, calculation.address(code), filed.amounts[code], f"{line.unit} bold left")
        sheet.row += 1
    sheet.text(0, "Level", "bold")
    sheet.formula(1, _level_formula(filed, calculation), filed.level.label, "bold")
    sheet.row += 2
    sheet.heading("Contents")
    for page in book.workbook.worksheets()[1:]:
        sheet.page.write_url(sheet.row, 0, f"internal:{quote_sheetname(page.name)}!A1", book.format("link"), page.name)
        sheet.text(1, book.titles[page.name])
        sheet.row += 1
    sheet.row += 1
    sheet.text(0, "Blue figures are inputs; black ones are formulas, so a changed input moves the ratio.", "muted")
    sheet.text(0, f"Prepared with lifecap {evidence.version}.", "muted", row=sheet.row + 1)


def _fill_summary(sheet: Sheet, filed: CapitalReturn, calculation: Calculation) -> None:
    sheet.page.set_tab_color(NAVY)
    for row in filed.form.summary:
        if not row.line:
            sheet.heading(row.label)
            continue
        line, weight = filed.graph.lines[row.line], "total" if row.total else ""
        sheet.text(0, row.label or line.label, f"text {weight}")
        sheet.formula(1, calculation.address(row.line), filed.amounts[row.line], f"{line.unit} {weight}")
        sheet.text(2, line.rule, "muted indent")
        sheet.row += 1
    sheet.heading("Level")
    sheet.formula(0, _level_formula(filed, calculation), filed.level.label, "bold")


def _add_notes(book: Book, filed: CapitalReturn, evidence: Evidence) -> None:
    sheet = Sheet(book, "Notes", "Notes and open points", [("Subject", 30), ("Note", 108)])

    def section(title: str, notes: list[tuple[str, str]]) -> None:
        sheet.heading(title)
        for subject, text in notes or [("None", "")]:
            sheet.text(0, subject, "text bold")
            sheet.text(1, text)
            sheet.row += 1

    section(
        "Open points",
        [
            (note.subject, note.text + (" This keeps the return a draft." if note.keeps_draft else ""))
            for note in filed.form.open_points
        ],
    )
    section(
        f"Readings of the text. A name in brackets is the setting in {evidence.wording.settings_file} that changes one",
        [(note.subject, note.text) for note in filed.form.readings],
    )
    data = [
        ("Waived" if kind["waiver"] else kind["severity"].capitalize(), kind["text"])
        for kind in evidence.findings
        if kind["topic"] != "ruling"
    ]
    if evidence.quality:
        section("Waivers, lowered severities and uncharged differences", evidence.quality.rulings)
        data.append(("Drift", evidence.quality.compared))
    section("Data", data + ([("Absent extracts", absent_sentence(evidence.absent))] if evidence.absent else []))


def _add_declarations(book: Book, filed: CapitalReturn) -> None:
    if not filed.form.declarations:
        return
    sheet = Sheet(book, "Declarations", "Declarations", [("", 52), ("", 8), ("", 32)])
    for declaration in filed.form.declarations:
        sheet.heading(declaration.title)
        sheet.paragraph(declaration.text)
        sheet.page.set_row(sheet.row, 48)
        sheet.row += 1
        sheet.text(0, declaration.signature, "signature")
        sheet.text(2, "Date", "signature")
        sheet.row += 3


def _add_reconciliation(book: Book, filed: CapitalReturn, evidence: Evidence) -> None:
    columns = [("", 58), *[("", 19)] * 4]
    if not evidence.tie_outs and not filed.form.proofs:
        _list_inputs(Sheet(book, "Inputs", "The files that were read", columns), evidence)
        return
    sheet = Sheet(book, "Reconciliation", "Reconciliation to the ledger", columns)
    sheet.header(["Control total", ">Ledger", ">Extract", ">Reconciling items", ">Difference"])
    for tie in evidence.tie_outs:
        sheet.text(0, tie["item"].replace("_", " ").capitalize())
        for column, name in enumerate(("ledger", "extract", "reconciling"), start=1):
            sheet.number(column, tie[name], "cents")
        sheet.formula(4, "ROUND(B{0}-C{0}-D{0},2)".format(sheet.row + 1), round(tie["difference"], 2), "cents")
        sheet.row += 1
    sheet.row += 1
    sheet.header(
        [
            f"Proof, {'before manual adjustments' if filed.adjustments else 'as published'}",
            ">Expected",
            ">Found",
            "",
            ">Difference",
        ]
    )
    for proof in filed.form.proofs:
        sheet.text(0, proof.label)
        sheet.number(1, proof.expected, "cents")
        sheet.number(2, proof.found, "cents")
        sheet.formula(4, "ROUND(B{0}-C{0},2)".format(sheet.row + 1), round(proof.expected - proof.found, 2), "cents")
        sheet.row += 1
    sheet.row += 1
    _list_inputs(sheet, evidence)


def _list_inputs(sheet: Sheet, evidence: Evidence) -> None:
    sheet.header(["Input file", "SHA-256", "", "", ""])
    for file, digest in evidence.inputs.items():
        sheet.text(0, file)
        sheet.text(1, digest, "muted")
        sheet.row += 1
