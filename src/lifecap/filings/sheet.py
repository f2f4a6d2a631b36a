"""One look for every sheet of a workbook. Text is only ever written as text."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date, datetime, time
from io import BytesIO
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from lifecap.filings.long_sheets import pack, spool
from lifecap.lines.dates import long_date

NAVY, PALE, GREY = "#1F3A5F", "#E8EEF5", "#5F6B7A"

_STYLES: dict[str, dict[str, Any]] = {
    "text": {"text_wrap": True},
    "title": {"bold": True, "font_size": 14, "font_color": NAVY},
    "big": {"bold": True, "font_size": 20, "font_color": NAVY},
    "muted": {"font_color": GREY, "font_size": 9},
    "header": {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True},
    "heading": {"bold": True, "font_color": NAVY, "bg_color": PALE},
    "bold": {"bold": True},
    "total": {"bold": True, "top": 1},
    "warning": {"bold": True, "font_color": "#B3261E"},
    "input": {"font_color": "#0000FF"},
    "link": {"font_color": NAVY, "underline": 1},
    "signature": {"top": 1},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "indent": {"align": "left", "indent": 1},
    "amount": {"num_format": '#,##0_);(#,##0);"-"_)', "align": "right"},
    "cents": {"num_format": '#,##0.00_);(#,##0.00);"-"_)', "align": "right"},
    "ratio": {"num_format": "0.0%_)", "align": "right"},
    "chance": {"num_format": "0.00000000_)", "align": "right"},
    "factor": {"num_format": "0.00####_)", "align": "right"},
}
_LINE_HEIGHT = 13.5
_HEADER_ROW = 3


class Book:
    def __init__(self, workbook: Workbook, subtitle: str, footer: str, files: ExitStack) -> None:
        self.workbook, self.subtitle, self.footer = workbook, subtitle, footer
        self.titles: dict[str, str] = {}
        self.spooled: dict[int, tuple[IO[bytes], int]] = {}
        self.files = files  # open until the workbook is packed
        self._formats: dict[str, Any] = {}

    def format(self, styles: str) -> Any:
        """`styles` are names from the table above, separated by spaces."""
        if styles not in self._formats:
            merged = {"font_name": "Calibri", "font_size": 10, "valign": "top"}
            for name in styles.split():
                merged |= _STYLES[name]
            self._formats[styles] = self.workbook.add_format(merged)
        return self._formats[styles]

    def style_number(self, styles: str) -> int:
        """By which a cell of `long_sheets` names its format."""
        return int(self.format(styles)._get_xf_index())


@contextmanager
def open_book(path: Path, title: str, insurer: str, day: date, currency: str, *, draft: bool = False) -> Iterator[Book]:
    with ExitStack() as files:
        with Workbook(written := BytesIO(), {"in_memory": True}) as workbook:
            created = datetime.combine(day, time())  # not the clock: the same close gives the same bytes
            workbook.set_properties({"title": title, "company": insurer, "created": created})
            subtitle = f"{insurer}, as at {long_date(day)}, in {currency}"
            yield (book := Book(workbook, subtitle, subtitle + (". DRAFT" if draft else ""), files))
        if book.spooled:
            pack(written, book.spooled, path)
        else:
            path.write_bytes(written.getbuffer())


class Sheet:
    """A titled sheet, filled from the top. `columns` are (header, width); a leading > aligns a header right."""

    def __init__(self, book: Book, tab: str, title: str, columns: Sequence[tuple[str, float]]) -> None:
        self._book, self.tab, self._quoted_tab = book, tab, quote_sheetname(tab)
        book.titles[tab] = title
        self._widths = [width for _, width in columns]
        self._lines: dict[int, int] = {}
        self.page = page = book.workbook.add_worksheet(tab)
        for place, width in enumerate(self._widths):
            page.set_column(place, place, width)
        page.hide_gridlines(2)
        page.set_paper(1)
        page.fit_to_pages(1, 0)
        page.set_margins(0.5, 0.5, 0.6, 0.75)
        if sum(self._widths) > 110:
            page.set_landscape()
        # An ampersand starts a command in a footer, which holds 255 characters.
        page.set_footer(f"&L&8 {book.footer[-100:].replace('&', '&&')}&R&8&A, page &P of &N")
        self.row = 0
        if title:
            self.text(0, title, "title", row=0)
            self.text(0, book.subtitle, "muted", row=1)
            self.row = _HEADER_ROW
        if any(header for header, _ in columns):
            self.header([header for header, _ in columns])
            page.freeze_panes(self.row, 0)
            page.repeat_rows(_HEADER_ROW)

    def address(self, column: int, row: int | None = None) -> str:
        return f"{self._quoted_tab}!{xl_rowcol_to_cell(self.row if row is None else row, column, True, True)}"

    def header(self, names: Sequence[str]) -> None:
        for place, name in enumerate(names):
            after_figures = place and names[place - 1].startswith(">")
            styles = "header right" if name.startswith(">") else "header indent" if after_figures else "header"
            self.text(place, name.lstrip(">"), styles)
        self.row += 1

    def heading(self, label: str) -> None:
        for place in range(len(self._widths)):
            self.text(place, "" if place else label, "heading")
        self.row += 1

    def text(self, column: int, text: str, styles: str = "text", row: int | None = None) -> None:
        row = self.row if row is None else row
        if text:
            self.page.write_string(row, column, text, self._book.format(styles))
        else:
            self.page.write_blank(row, column, None, self._book.format(styles))
        # Excel doesn't fit a row to its wrapped text until someone edits it.
        if "text" in styles.split() and len(text) > self._widths[column] * 1.15:
            lines = len(textwrap.wrap(text, int(self._widths[column] * 1.15)))
            self._lines[row] = max(lines, self._lines.get(row, 1))
            self.page.set_row(row, min(409, _LINE_HEIGHT * self._lines[row] + 2))

    def paragraph(self, text: str, *, first_column: int = 0, spaced: bool = True) -> None:
        """Text across the rest of the sheet's width."""
        self.page.merge_range(self.row, first_column, self.row, len(self._widths) - 1, "", self._book.format("text"))
        self.page.write_string(self.row, first_column, text, self._book.format("text"))
        lines = len(textwrap.wrap(text, int(sum(self._widths[first_column:])))) + spaced
        self.page.set_row(self.row, min(409, _LINE_HEIGHT * max(lines, 1)))
        self.row += 1

    def last_rows(self, rows: Iterable[str]) -> None:
        """The rest of the sheet, however long: each row's cells, as `long_sheets` writes them."""
        file = self._book.files.enter_context(SpooledTemporaryFile(1 << 20))  # noqa: SIM115
        self.row += spool(file, self.row + 1, rows)
        self._book.spooled[self.page.index] = file, self.row

    def last_rows_from(self, xml: Path, count: int) -> None:
        """The same, from a file of whole rows that begin at the next."""
        self.row += count
        self._book.spooled[self.page.index] = self._book.files.enter_context(xml.open("rb")), self.row

    def number(self, column: int, value: float, styles: str) -> None:
        self.page.write_number(self.row, column, value, self._book.format(styles))

    def formula(self, column: int, formula: str, value: float | str, styles: str) -> None:
        """The value is stored too, for viewers that don't calculate."""
        cached = "#DIV/0!" if isinstance(value, float) and math.isnan(value) else value
        self.page.write_formula(self.row, column, f"={formula}", self._book.format(styles), cached)
