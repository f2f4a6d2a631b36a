"""The sheets of a return that calculate: its schedules, its parameters and its detail."""

from __future__ import annotations

from collections.abc import Mapping

from xlsxwriter.utility import quote_sheetname, xl_col_to_name, xl_rowcol_to_cell

from lifecap.filings.pack import Wording
from lifecap.filings.printed_rows import Look, PrintedRows
from lifecap.filings.sheet import Book, Sheet
from lifecap.lines.capital_return import CapitalReturn, Detail, Exhibit, Figure
from lifecap.lines.expression import Expression, evaluate, render
from lifecap.lines.graph import Row, Schedule

_LABEL, _EXPOSURE, _FACTOR, _AMOUNT, _RULE, _CODE = range(6)
_DETAIL_STYLES = {
    "plain": "",
    "indent": "indent",
    "given": "cents input",
    "cents": "cents",
    "linked": "factor",
    "own": "factor input",
}
# As detail_cells.sql lays them out.
_DETAIL = {
    name: place
    for place, name in enumerate(
        ("line", "reference", "description", "currency", "exposure", "factor", "charge", "source_file", "source_row")
    )
}


class Calculation:
    """Adds the schedules in order, and fills them once every cell that a formula may name is known."""

    def __init__(self, book: Book, filed: CapitalReturn) -> None:
        self._book, self._filed = book, filed
        self._cells: dict[str, tuple[Sheet, int, int]] = {}
        self._parameters: dict[str, str] = {}
        self._detail_tabs: dict[str, str] = {}
        columns = [("Item", 58), (">Exposure", 17), (">Factor", 10), (">Amount", 17), ("Rule", 23), ("Line", 40)]

        def exhibits(*, in_front: bool) -> list[tuple[Sheet, Exhibit]]:
            chosen = [each for each in filed.form.exhibits if each.in_front == in_front]
            return [(Sheet(book, each.tab, each.title, each.columns), each) for each in chosen]

        self._exhibits = exhibits(in_front=True)
        self._sheets = [Sheet(book, schedule.tab, schedule.title, columns) for schedule in filed.graph.schedules]
        self._exhibits += exhibits(in_front=False)
        for sheet, schedule in zip(self._sheets, filed.graph.schedules, strict=True):
            for place, row in enumerate(schedule.rows, start=sheet.row):
                self._cells.setdefault(row.line, (sheet, place, _AMOUNT))
                self._cells.setdefault(row.exposure, (sheet, place, _EXPOSURE))

    def address(self, code: str, seen_from: Sheet | None = None) -> str:
        sheet, row, column = self._cells[code]
        return xl_rowcol_to_cell(row, column) if sheet is seen_from else sheet.address(column, row)

    def amount(self, figure: Figure) -> float:
        return evaluate(figure.expression, self._filed.amounts.__getitem__)

    def write_figure(self, sheet: Sheet, column: int, figure: Figure) -> None:
        if figure.expression.operator == "number":
            sheet.number(column, figure.expression.value, figure.unit)
        else:
            sheet.formula(column, self._formula(figure.expression, sheet, {}), self.amount(figure), figure.unit)

    def _fill_exhibit(self, sheet: Sheet, exhibit: Exhibit) -> None:
        for row in exhibit.rows:
            if len(row) == 1 and isinstance(row[0], str):
                sheet.heading(row[0])
                continue
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    side = "right" if exhibit.columns[column][0].startswith(">") else "indent" if column else ""
                    sheet.text(column, cell, f"text {side}")
                else:
                    self.write_figure(sheet, column, cell)
            sheet.row += 1

    def add_parameters(self, in_details: set[str]) -> None:
        filed = self._filed
        columns = [
            ("Parameter", 62),
            (">Value", 16),
            ("Applies from", 14),
            ("Rule", 24),
            ("Status", 12),
            ("Name", 38),
            ("Remark", 36),
        ]
        sheet = Sheet(self._book, "Parameters", "Parameters", columns)
        live = in_details | {
            leaf.name
            for line in filed.graph.lines.values()
            for leaf in line.expression.leaves()
            if leaf.operator == "parameter"
        }
        for parameter in filed.parameters:
            sheet.text(0, parameter.label)
            remarks = [parameter.remark] if parameter.remark else []
            if parameter.name in live:
                sheet.number(1, parameter.value, "factor input")
                self._parameters[parameter.name] = sheet.address(1)
            else:
                sheet.text(1, str(parameter.value), "text right")
                remarks.append("Used in no formula here")
            sheet.text(2, parameter.applies_from.isoformat(), "indent")
            sheet.text(3, parameter.rule)
            sheet.text(4, parameter.status, "text" if parameter.status == "confirmed" else "warning")
            sheet.text(5, parameter.name, "muted")
            sheet.text(6, ". ".join(remarks), "text muted")
            sheet.row += 1

    def add_detail(self, detail: Detail, printed: PrintedRows, wording: Wording) -> Sheet:
        first, last = ("Policy rows", "First row") if detail.grouped else ("Reference", "Row")
        if printed.listed_in:
            first, last = "Rows", "First row"
        columns = [
            ("Line", 40),
            (first, 22),
            ("Set" if detail.grouped else "Description", 42),
            ("Currency", 9),
            (f">{wording.exposure.capitalize()}", 18),
            (f">{wording.factor.capitalize()}", 10),
            (f">{wording.charge.capitalize()}", 16),
            ("File", wording.file_width),
            (f">{last}", 9),
        ]
        sheet = Sheet(self._book, detail.tab, detail.title, columns)
        self._detail_tabs[detail.table] = quote_sheetname(detail.tab)
        top = sheet.row
        if printed.listed_in:
            note = f"These are totals, since a sheet can't hold every row. {printed.listed_in}, beside this file, does."
            sheet.text(0, note, "warning", row=2)
        styles = {name: self._book.style_number(style) for name, style in _DETAIL_STYLES.items()}
        links = {name: self._parameters[name] for name in printed.parameters}
        sheet.last_rows_from(printed.write(Look(top + 1, styles, links)), printed.count)
        sheet.page.autofilter(top - 1, 0, sheet.row - 1, len(_DETAIL) - 1)
        return sheet

    def fill_schedules(self) -> None:
        for sheet, schedule in zip(self._sheets, self._filed.graph.schedules, strict=True):
            self._fill(sheet, schedule)
        for sheet, exhibit in self._exhibits:
            self._fill_exhibit(sheet, exhibit)

    def _fill(self, sheet: Sheet, schedule: Schedule) -> None:
        for row in schedule.rows:
            if row.line:
                self._write_row(sheet, row)
                sheet.row += 1
            else:
                sheet.heading(row.label)
        if not any(row.exposure for row in schedule.rows):
            sheet.page.set_column(_EXPOSURE, _FACTOR, None, None, {"hidden": True})
        sheet.page.set_portrait()
        sheet.page.print_area(0, 0, sheet.row - 1, _RULE)

    def _write_row(self, sheet: Sheet, row: Row) -> None:
        line, weight = self._filed.graph.lines[row.line], "total" if row.total else ""
        sheet.text(_LABEL, row.label, f"text {weight}")
        local: dict[Expression, str] = {}
        for column in (_EXPOSURE, _FACTOR):
            sheet.text(column, "", weight)
        if row.exposure:
            self._write_line(sheet, _EXPOSURE, row.exposure, "", {})
        if row.factor:
            sheet.formula(_FACTOR, self._formula(row.factor, sheet, {}), row.factor.value, "factor")
            local[row.factor] = xl_rowcol_to_cell(sheet.row, _FACTOR)
        self._write_line(sheet, _AMOUNT, row.line, weight, local)
        sheet.text(_RULE, line.rule, "muted indent")
        sheet.text(_CODE, row.line, "muted")

    def _write_line(self, sheet: Sheet, column: int, code: str, weight: str, local: Mapping[Expression, str]) -> None:
        line, amount = self._filed.graph.lines[code], self._filed.amounts[code]
        if self._cells[code] != (sheet, sheet.row, column):
            sheet.formula(column, self.address(code, sheet), amount, f"{line.unit} {weight}")
        elif line.expression.operator == "setting":
            sheet.number(column, amount, f"{line.unit} input {weight}")
        else:
            sheet.formula(column, self._formula(line.expression, sheet, local), amount, f"{line.unit} {weight}")

    def _formula(self, expression: Expression, sheet: Sheet, local: Mapping[Expression, str]) -> str:
        def leaf_text(leaf: Expression) -> str:
            if leaf in local:
                return local[leaf]
            if leaf.operator == "line":
                return self.address(leaf.name, sheet)
            if leaf.operator == "parameter":
                return self._parameters[leaf.name]
            if leaf.operator == "total" and leaf.detail in self._detail_tabs:
                # By key and not by position, so that sorting or filtering the detail changes no figure.
                amounts, keys = (self._whole_column(leaf.detail, name) for name in (leaf.column, "line"))
                return f'SUMIFS({amounts},{keys},"{leaf.name}")'
            return repr(leaf.value).removesuffix(".0")

        return render(expression, leaf_text)

    def _whole_column(self, table: str, name: str) -> str:
        letter = xl_col_to_name(_DETAIL[name], True)
        return f"{self._detail_tabs[table]}!{letter}:{letter}"
