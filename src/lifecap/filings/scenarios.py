"""A what-if as a CSV table and as a workbook."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lifecap.filings.sheet import Book, Sheet, open_book
from lifecap.filings.tables import unrounded, write_table
from lifecap.lines.scenarios import Effect, Position, WhatIf

_HEADLINES = {"available": "amount", "required": "amount", "ratio": "ratio"}
_LEVELS = ("level_before", "level_after")


def _figure(position: Position | None, name: str) -> float | None:
    return getattr(position, name) if position else None


def _pairs(effect: Effect) -> list[tuple[float | None, float | None]]:
    return [(_figure(effect.before, name), _figure(effect.after, name)) for name in _HEADLINES]


def write_whatif_table(path: Path, found: WhatIf) -> None:
    """One row per scenario and regime, and then per limit and regime."""
    figures = [f"{name}_{when}" for name in _HEADLINES for when in ("before", "after", "change")]

    def cells(*amounts: float | None) -> list[str]:
        return ["" if each is None else unrounded(float(each)) for each in amounts]

    rows = []
    for scenario in found.scenarios:
        for effect in scenario.effects:
            moves = [(old, new, None if old is None or new is None else new - old) for old, new in _pairs(effect)]
            levels = (effect.before.level, effect.after.level if effect.after else "refused")
            notes = " ".join([effect.refusal, *scenario.notes, *effect.cautions]).strip()
            rows.append(
                [scenario.name, effect.regime, *(c for move in moves for c in cells(*move)), *levels, "", notes]
            )
    for limit in found.limits:
        reached = [cell for name in _HEADLINES for cell in cells(None, _figure(limit.position, name), None)]
        level = limit.position.level if limit.position else "refused"
        notes = " ".join([f"To keep {limit.goal}: {limit.text}", *limit.notes])
        rows.append([limit.name, limit.regime, *reached, "", level, *cells(limit.size), notes])
    write_table(path, ("scenario", "regime", *figures, *_LEVELS, "limit", "notes"), rows)


def write_whatif_workbook(path: Path, found: WhatIf) -> None:
    with open_book(path, "What if", found.insurer, found.valuation_date, found.currency) as book:
        if found.scenarios:
            _ratios(book, found)
        if found.limits:
            _limits(book, found)
        if found.scenarios:
            _lines(book, found)
            _entries(book, found)
        _notes(book, found)


def _texts(sheet: Sheet, *texts: str) -> None:
    for column, text in enumerate(texts):
        sheet.text(column, text)


def _move(sheet: Sheet, column: int, pair: Sequence[float | None], style: str) -> None:
    for place, amount in enumerate(pair, start=column):
        if amount is not None:
            sheet.number(place, amount, style)
    if pair[0] is not None and pair[1] is not None:
        sheet.formula(column + 2, f"{sheet.address(column + 1)}-{sheet.address(column)}", pair[1] - pair[0], style)


def _ratios(book: Book, found: WhatIf) -> None:
    figures = [(f">{name.capitalize()} {when}", 14) for name in _HEADLINES for when in ("before", "after", "change")]
    columns = [("Scenario", 32), ("Regime", 14), *figures, ("Level before", 20), ("Level after", 20)]
    sheet = Sheet(book, "Ratios", "What if: not a return", columns)
    for scenario in found.scenarios:
        for effect in scenario.effects:
            _texts(sheet, scenario.name, effect.regime)
            for number, (pair, style) in enumerate(zip(_pairs(effect), _HEADLINES.values(), strict=True)):
                _move(sheet, 2 + 3 * number, pair, style)
            level = effect.after.level if effect.after else "refused"
            sheet.text(11, effect.before.level, "indent")
            sheet.text(12, level, "left" if level == effect.before.level else "warning")
            sheet.row += 1


def _limits(book: Book, found: WhatIf) -> None:
    columns = [("Limit", 30), ("Regime", 14), ("To keep", 24), ("Answer", 60), (">Size", 16), (">Ratio there", 12)]
    sheet = Sheet(book, "Limits", "How far each action can go", columns)
    for limit in found.limits:
        _texts(sheet, limit.name, limit.regime, limit.goal, limit.text)
        if limit.size is not None:
            sheet.number(4, limit.size, "factor" if abs(limit.size) <= 3 else "amount")
        if (ratio := _figure(limit.position, "ratio")) is not None:
            sheet.number(5, ratio, "ratio")
        sheet.row += 1


def _lines(book: Book, found: WhatIf) -> None:
    columns = [("Scenario", 32), ("Regime", 14), ("Line", 40), ("Label", 56), (">Before", 15), (">After", 15)]
    sheet = Sheet(book, "Lines", "Every amount that moved", [*columns, (">Change", 15)])
    first = sheet.row - 1
    for scenario in found.scenarios:
        for effect in scenario.effects:
            for line in effect.lines:
                _texts(sheet, scenario.name, effect.regime, line.line, line.label)
                _move(sheet, 4, (line.before, line.after), "amount")
                sheet.row += 1
    sheet.page.autofilter(first, 0, sheet.row - 1, 6)


def _entries(book: Book, found: WhatIf) -> None:
    columns = [("Scenario", 32), ("Action", 50), ("Ledger item", 30), ("Denominated in", 14), (">Debit", 16)]
    sheet = Sheet(book, "Entries", "What was posted to a copy of the ledger", [*columns, (">Credit", 16)])
    for scenario in found.scenarios:
        for entry in scenario.entries:
            _texts(sheet, scenario.name, entry.action, entry.item, entry.currency)
            sheet.number(4 if entry.amount > 0 else 5, abs(entry.amount), "cents")
            sheet.row += 1


def _notes(book: Book, found: WhatIf) -> None:
    sheet = Sheet(
        book, "Notes", "The actions, how the books move, and what is held fixed", [("About", 36), ("Note", 100)]
    )
    rows = [(scenario.name, f"{action}.") for scenario in found.scenarios for action in scenario.actions]
    rows += [("; ".join(names) or "Every scenario", text) for text, names in found.remarks.items()]
    rows += [(f"{limit.name}, {limit.regime}", text) for limit in found.limits for text in limit.notes]
    for row in [*rows, *(("Not run", text) for text in found.left_out)]:
        _texts(sheet, *row)
        sheet.row += 1
