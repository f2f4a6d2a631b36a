"""The CSV tables: summary, lines, templates, and a comparison of two sets of rules."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TextIO

from lifecap.filings.formula_mark import marked
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.templates import place_of

# A regime's return or, where it has none, its status: refused or stale.
Returns = Mapping[str, CapitalReturn | str]


def unrounded(amount: float) -> str:
    return "" if math.isnan(amount) else repr(amount)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, header, rows)


def write_rows(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Text that a spreadsheet would run as a formula, as a label that starts with a user's name may be, gets a mark."""
    safe = ([marked(cell) for cell in row] for row in rows)
    csv.writer(file, lineterminator="\n").writerows([header, *safe])


def write_summary(path: Path, returns: Returns) -> None:
    write_table(
        path,
        ("regime", "available", "required", "ratio", "level", "status"),
        (
            (regime, "", "", "", "", made)
            if isinstance(made, str)
            else (
                regime,
                *(unrounded(made.amounts[code]) for code in ("available", "required", "ratio")),
                made.level.name,
                made.status,
            )
            for regime, made in returns.items()
        ),
    )


def write_lines(path: Path, returns: Returns) -> None:
    write_table(
        path,
        ("regime", "line", "label", "amount", "rule"),
        (
            (regime, code, line.label, unrounded(made.amounts[code]), line.rule)
            for regime, made in returns.items()
            if not isinstance(made, str)
            for code, line in made.graph.lines.items()
        ),
    )


def write_templates(path: Path, filed: CapitalReturn) -> None:
    """A cell with no value, such as a ratio over nothing, is not reported."""
    cells = sorted((place_of(line), filed.amounts[code]) for code, line in filed.graph.lines.items() if place_of(line))
    rows = ((*place, unrounded(amount)) for place, amount in cells if not math.isnan(amount))
    write_table(path, ("template", "row", "column", "value"), rows)


def write_comparison(path: Path, pairs: Mapping[str, tuple[CapitalReturn, CapitalReturn]]) -> None:
    """Of each regime's return under its own rules and under another date's. A line that one lacks is empty there."""
    rows = []
    for regime, (own, other) in pairs.items():
        for code, line in (own.graph.lines | other.graph.lines).items():
            old, new = (filed.amounts.get(code, math.nan) for filed in (own, other))
            rows.append((regime, code, line.label, *map(unrounded, (old, new, new - old))))
    write_table(path, ("regime", "line", "label", "own_rules", "as_if", "difference"), rows)
