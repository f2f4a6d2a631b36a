"""Manual adjustments, as lines of the graph: all that rests on an adjusted line follows."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lifecap.lines.expression import line, setting
from lifecap.lines.graph import Graph, Schedule

ENTERED, CALCULATED = "manual.", "calculated."  # before an adjusted line's code, they name its two parts
TAB = "Manual adjustments"
_MARK = " (manually adjusted)"


@dataclass(frozen=True)
class Adjustment:
    line: str
    action: Literal["add", "replace"]
    amount: float
    reason: str
    author: str
    file: str
    row: int


def adjusted(graph: Graph, adjustments: Sequence[Adjustment]) -> Graph:
    """A new graph. Each adjusted line keeps its code, and its formula moves to a schedule of its own."""
    codes = {each.line for each in adjustments}
    schedules = [
        Schedule(
            each.tab,
            each.title,
            [replace(row, label=row.label + _MARK) if codes & {row.line, row.exposure} else row for row in each.rows],
        )
        for each in graph.schedules
    ]
    made = Graph(dict(graph.lines), schedules)
    made.schedule(TAB, "Manual adjustments. The Notes give the reasons")
    for each in adjustments:
        old = graph.lines[each.line]
        made.heading(f"{old.label} ({each.line})")
        calculated = made.add(
            CALCULATED + each.line, f"{old.label}, as calculated", old.expression, old.rule, unit=old.unit
        )
        entered = made.add(
            ENTERED + each.line,
            f"{'Added' if each.action == 'add' else 'Put in its place'} by {each.author}: {each.reason}",
            setting(ENTERED + each.line, each.amount),
            f"{each.file}, row {each.row}",
            unit=old.unit,
        )
        expression = calculated + entered if each.action == "add" else entered
        made.lines[each.line] = replace(old, label=old.label + _MARK, expression=expression)
        made.repeat(each.line)
    return made


def undone(graph: Graph, adjustment: Adjustment) -> Graph:
    as_calculated = replace(graph.lines[adjustment.line], expression=line(CALCULATED + adjustment.line))
    return Graph(graph.lines | {adjustment.line: as_calculated}, graph.schedules)


def marked(label: str) -> str:
    return label + _MARK


def faults(graph: Graph, adjustments: Sequence[Adjustment]) -> Iterator[tuple[Adjustment, str]]:
    """Those that can't be made, each with a message that reads on from its line's code."""
    ratios = _ratios(graph)
    replaced = [each.line for each in adjustments if each.action == "replace" and each.line not in ratios]
    counted, in_effect = graph.beneath(ratios), graph.beneath(ratios, stop_at=replaced)
    rows: dict[str, int] = {}
    for each in adjustments:
        code = each.line
        if code not in graph.lines:
            by_case = [known for known in graph.lines if known.casefold() == code.casefold()]
            near = by_case or difflib.get_close_matches(code, sorted(counted), n=1)
            hint = f'Did you mean "{near[0]}"?' if near else "Use a code from lines.csv."
            yield each, f"is not a line that can be adjusted in this return. {hint}"
        elif code in rows:
            yield each, f"is adjusted in row {rows[code]} too. Give one row, with the net amount."
        elif code in ratios:
            yield each, "is a ratio, which follows from its two sides. Adjust the capital or the requirement."
        elif code not in counted:
            parts = [part for part in graph.reads(code) if part in counted and part not in ratios]
            hint = f"Adjust a line that it is made of: {', '.join(parts[:8])}." if parts else "Adjust one that does."
            yield each, f"is only shown: it counts toward no ratio. {hint}"
        elif code not in in_effect:
            above = ", ".join(replacements_above(graph, each, adjustments))
            yield each, f"would have no effect, since {above} is replaced. Remove one of the adjustments."
        rows.setdefault(code, each.row)


def replacements_above(graph: Graph, adjustment: Adjustment, adjustments: Sequence[Adjustment]) -> list[str]:
    replaced = [each.line for each in adjustments if each.action == "replace" and each.line != adjustment.line]
    return [code for code in replaced if code in graph.lines and adjustment.line in graph.beneath([code])]


def _ratios(graph: Graph) -> list[str]:
    """The return's own and any beside it, such as a core ratio; not one that is a step toward them."""
    steps = graph.beneath(["ratio"]) - {"ratio"}
    return [code for code in graph.lines if code == "ratio" or (code.endswith("_ratio") and code not in steps)]
