"""allocation.xlsx: a sheet per view, with each regime's rows and their total."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from xlsxwriter.utility import xl_rowcol_to_cell

from lifecap.filings.sheet import Sheet, open_book
from lifecap.lines.allocation import VIEWS, Allocation, Share
from lifecap.lines.capital_return import CapitalReturn

_AMOUNT = 2
_NOTE = "Each amount is what the item adds at the margin, after diversification. A negative one is a hedge."


def write_allocation(
    path: Path,
    insurer: str,
    day: date,
    currency: str,
    returns: Mapping[str, CapitalReturn],
    allocated: Mapping[str, Allocation],
) -> None:
    draft = any(filed.status == "draft" for filed in returns.values())
    with open_book(path, "Allocation of required capital", insurer, day, currency, draft=draft) as book:
        for view, title in VIEWS.items():
            last = "Alone, before diversification" if view == "risk" else "Of which interest rate and currency"
            columns = [("Code", 24), ("Name", 46), (">Allocated", 17), (">Share", 10), (f">{last}", 32)]
            sheet = Sheet(book, title.capitalize(), f"Required capital, allocated to {title}", columns)
            sheet.text(0, _NOTE + " allocation.csv lists every holding." * (view == "holding"), "muted", row=2)
            for regime, filed in returns.items():
                sheet.heading(regime)
                if regime in allocated:
                    _add_rows(sheet, view, allocated[regime][view], filed.amounts["required"])
                else:
                    sheet.paragraph("Its allocation did not add up to its required capital, and is left out.")
                sheet.row += 1


def _add_rows(sheet: Sheet, view: str, shares: list[Share], required: float) -> None:
    first, last = sheet.row, sheet.row + len(shares) - 1
    total = xl_rowcol_to_cell(last + 1, _AMOUNT, row_abs=True)
    for each in shares:
        sheet.text(0, each.item if each.own else "")
        sheet.text(1, each.label)
        sheet.number(_AMOUNT, each.amount, "amount input")
        if required:
            sheet.formula(3, f"{xl_rowcol_to_cell(sheet.row, _AMOUNT)}/{total}", each.amount / required, "ratio")
        if (beside := each.standalone if view == "risk" else each.matching) is not None:
            sheet.number(4, beside, "amount input")
        sheet.row += 1
    cells = ":".join(xl_rowcol_to_cell(row, _AMOUNT) for row in (first, last))
    sheet.text(0, "", "total")
    sheet.text(1, "Required capital", "total")
    sheet.formula(_AMOUNT, f"SUM({cells})", sum(each.amount for each in shares), "amount total")
    sheet.row += 1
