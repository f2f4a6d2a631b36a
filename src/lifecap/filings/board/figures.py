"""The figures that open, and all that lies beneath them, as data for the page's script."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from markupsafe import Markup

from lifecap.filings.board.contents import Chapter
from lifecap.filings.pack import Record, shown
from lifecap.lines.adjustments import ENTERED
from lifecap.lines.dates import long_date
from lifecap.lines.expression import Expression, render
from lifecap.lines.side_by_side import Column
from lifecap.lines.wording import count_of

_FEW = 4  # inputs, which stay in their formula's order


@dataclass(frozen=True)
class Given:
    """An input that opens no further."""

    label: str
    text: str
    source: str = ""


def exactly(amount: float, unit: str = "amount") -> str:
    if unit == "ratio" and not math.isnan(amount):
        return f"{amount:,.3%}"
    return shown(amount, unit, places=2)


def formula_text(expression: Expression) -> str:
    def leaf_text(leaf: Expression) -> str:
        if leaf.operator == "total":
            return f"total {leaf.column} of the source rows"
        return leaf.name if leaf.operator == "line" else f"[{leaf.name}]"

    return render(expression, leaf_text, spaced=True).replace(" * ", " \N{MULTIPLICATION SIGN} ")


class Figures:
    """Of one regime. Each method gives a button, and keeps what it opens to."""

    def __init__(self, chapter: Chapter) -> None:
        self._chapter, self._filed = chapter, chapter.filed
        self._parameters = {each.name: each for each in self._filed.parameters}
        self._entries: dict[str, list[Any]] = {}  # label, amount, rule, formula, inputs, and how many inputs are nil
        self._leaves: dict[Expression, tuple[int, Record]] = {}  # parameters, settings and totals, each told once
        self._is_idle = cache(self._rests_on_nothing)

    @property
    def data(self) -> Record:
        leaves = [leaf for _, leaf in self._leaves.values()]
        return {"heading": self._chapter.heading, "lines": self._entries, "leaves": leaves}

    def line(self, code: str, text: str | None = None) -> Markup:
        self._add_lines([code])
        return self._button(code, text or shown(self._filed.amounts[code], self._filed.graph.lines[code].unit))

    def derived(self, text: str, label: str, exact: str, how: str, inputs: Iterable[str | Given] = ()) -> Markup:
        """A figure that is no line of the return. An input that is a string names one that is."""
        listed = list(inputs)
        self._add_lines(each for each in listed if isinstance(each, str))
        key = f"#{len(self._entries)}"
        self._entries[key] = [
            label,
            exact,
            "",
            how,
            [each if isinstance(each, str) else vars(each) for each in listed],
            0,
        ]
        return self._button(key, text)

    def compared(self, column: Column, code: str) -> Markup:
        """A figure of the side by side."""
        self._add_compared(column, code)
        return self._button(f"#{code}", shown(column.amounts[code], column.graph.lines[code].unit))

    def _add_compared(self, column: Column, code: str) -> None:
        line, own = column.graph.lines[code], self._filed.graph.lines
        if line.expression.operator == "setting":
            # Its rule is a formula over the return's lines, or else says in words where it is from.
            names = dict.fromkeys(re.findall(r"[A-Za-z][\w.]*\w|[A-Z]", line.rule))
            worded = line.rule.startswith(("the ", "as ", "its "))
            beside = [name for name in names if name.startswith("risk.") and name in column.amounts]
            how, inputs = line.rule or "0", [name for name in names if name in own and not worded]
            self._add_lines(inputs)
        else:
            how, inputs, beside = formula_text(line.expression), [], column.graph.reads(code)
        for name in beside:
            self._add_compared(column, name)
        inputs += [f"#{name}" for name in beside if column.amounts[name]]
        self._entries[f"#{code}"] = [line.label, exactly(column.amounts[code], line.unit), "", how, inputs, 0]

    def _button(self, key: str, text: str) -> Markup:
        return Markup('<button data-regime="{}" data-line="{}">{}</button>').format(self._filed.regime, key, text)

    def _rests_on_nothing(self, code: str) -> bool:
        """Such a line is named in formulas, but not opened."""
        graph = self._filed.graph
        if self._filed.amounts[code] or code.startswith(ENTERED):
            return False
        return all(
            graph.lines[leaf.name].unit != "amount" or self._is_idle(leaf.name)
            if leaf.operator == "line"
            else leaf.operator != "total" or not leaf.value
            for leaf in graph.lines[code].expression.leaves()
        )

    def _add_lines(self, codes: Iterable[str]) -> None:
        waiting = list(codes)
        while waiting:
            if (code := waiting.pop()) in self._entries:
                continue
            line = self._filed.graph.lines[code]
            leaves = dict.fromkeys(leaf for leaf in line.expression.leaves() if leaf.operator != "number")
            live = [leaf for leaf in leaves if leaf.operator != "line" or not self._is_idle(leaf.name)]
            if len(live) > _FEW:
                live.sort(key=self._size, reverse=True)
            inputs = [leaf.name if leaf.operator == "line" else self._leaf(leaf) for leaf in live]
            amount = exactly(self._filed.amounts[code], line.unit)
            formula = formula_text(line.expression)
            self._entries[code] = [line.label, amount, line.rule, formula, inputs, len(leaves) - len(live)]
            waiting += [leaf.name for leaf in live if leaf.operator == "line"]

    def _size(self, leaf: Expression) -> float:
        """Amounts by size, and then the rates."""
        is_amount = leaf.operator == "line" and self._filed.graph.lines[leaf.name].unit == "amount"
        return abs(self._filed.amounts[leaf.name]) if is_amount else -1.0

    def _leaf(self, leaf: Expression) -> int:
        if leaf not in self._leaves:
            self._leaves[leaf] = (len(self._leaves), self._described(leaf))
        return self._leaves[leaf][0]

    def _described(self, leaf: Expression) -> Record:
        if leaf.operator == "parameter":
            used = self._parameters[leaf.name]
            source = f"[{used.name}] {used.rule}; from {long_date(used.applies_from)}; {used.status}"
            return vars(Given(used.label, str(used.value), ". ".join(filter(None, (source, used.remark)))))
        if leaf.operator == "setting":
            source = "A manual adjustment" if leaf.name.startswith(ENTERED) else "From close.toml"
            return vars(Given(f"[{leaf.name}]", f"{leaf.value:,.15g}", source))
        rows = self._chapter.source_rows.get((leaf.detail, leaf.name), [])
        count = rows[0]["count"] if rows else 0
        label = f"Total {leaf.column} of {count_of(count, 'source row')}"
        source = f"The {len(rows)} largest follow. All are in {leaf.detail}, in close.duckdb" * (count > len(rows))
        return vars(Given(label, exactly(leaf.value), source)) | {"rows": [_row(row, leaf.column) for row in rows]}


def _row(row: Record, column: str) -> Sequence[str]:
    place = (row["source_file"] or "") + (f", row {row['source_row']}" if row["source_row"] else "")
    if column == "charge" and row["factor"] is not None:
        place += f": {exactly(row['exposure'])} \N{MULTIPLICATION SIGN} {row['factor']:g}"
    return " ".join(filter(None, (row["reference"], row["description"]))), exactly(row[column] or 0.0), place
