"""A workbook of plain tables, one to a sheet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import starmap
from pathlib import Path

from lifecap.filings.long_sheets import number_cell, text_cell
from lifecap.filings.pack import Record
from lifecap.filings.sheet import Book, Sheet, open_book

_STYLES = {"year": "right", "share": "ratio"}
_WIDE = {"shock": 70, "set": 30, "reinsurer": 26}


@dataclass(frozen=True)
class Listing:
    title: str
    rows: Sequence[Record]
    note: str = ""


def write_listings(
    path: Path, title: str, insurer: str, day: date, currency: str, listings: Mapping[str, Listing]
) -> None:
    """A listing with no rows gets no sheet, unless it is the first."""
    with open_book(path, title, insurer, day, currency) as book:
        for place, (tab, listing) in enumerate(listings.items()):
            if listing.rows or not place:
                _add_rows(book, Sheet(book, tab, listing.title, _columns(listing.rows)), listing)


def _is_figure(rows: Sequence[Record], name: str) -> bool:
    return any(type(row[name]) in (int, float) for row in rows)


def _columns(rows: Sequence[Record]) -> list[tuple[str, float]]:
    return [
        (
            ">" * _is_figure(rows, name) + name.replace("_", " ").capitalize(),
            _WIDE.get(name, 7 if name == "year" else 17),
        )
        for name in (rows[0] if rows else ["No policies"])
    ]


def _add_rows(book: Book, sheet: Sheet, listing: Listing) -> None:
    sheet.text(0, listing.note, "muted", row=2)
    if not listing.rows:
        return
    top, style = sheet.row, cache(book.style_number)
    if "shock" in listing.rows[0]:  # its text wraps, so each row needs its height
        for row in listing.rows:
            for column, (shown, styles) in enumerate(starmap(_shown, row.items())):
                if isinstance(shown, str):
                    sheet.text(column, shown, styles)
                else:
                    sheet.number(column, shown, styles)
            sheet.row += 1
    else:
        sheet.last_rows(
            "".join(
                text_cell(style(styles), shown) if isinstance(shown, str) else number_cell(style(styles), shown)
                for shown, styles in starmap(_shown, row.items())
            )
            for row in listing.rows
        )
    sheet.page.autofilter(top - 1, 0, sheet.row - 1, len(listing.rows[0]) - 1)


def _shown(name: str, value: str | float | None) -> tuple[str | float, str]:
    """And in which styles."""
    if isinstance(value, bool):
        return ("yes", "indent") if value else ("NO", "indent warning")
    if isinstance(value, int | float):
        return value, _STYLES.get(name, "amount")
    return value or "", "text indent" if name == "shock" else ""
