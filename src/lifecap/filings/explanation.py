"""One figure in words: its formula, its rule, what it reads, and the source rows at the bottom of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from lifecap.filings.pack import Record, Wording, shown
from lifecap.lines.adjustments import ENTERED
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import Expression, render

# Given a detail table and a line: how many rows it has, and those to show.
RowSource = Callable[[str, str], tuple[int, list[Record]]]


def explain(
    filed: CapitalReturn, code: str, source_rows: RowSource, depth: int | None, wording: Wording
) -> Iterator[str]:
    """Lines at nil are named in the formulas but not opened, and a line that is met again is not repeated."""
    parameters = {parameter.name: parameter for parameter in filed.parameters}
    entered = {ENTERED + each.line for each in filed.adjustments}
    opened: set[str] = set()

    def open_line(code: str, level: int) -> Iterator[str]:
        line, indent = filed.graph.lines[code], "  " * level
        amount = filed.amounts[code]
        figure = shown(amount, line.unit, places=2)
        figure = f"{amount:.6g} ({figure})" if line.unit == "ratio" else figure
        yield f"{indent}{code} = {figure}   {line.label}  [{line.rule}]" + ("  (see above)" if code in opened else "")
        if code in opened or (depth is not None and level >= depth):
            return
        opened.add(code)
        if code in entered:
            return  # its label and its rule say who gave it, why and where
        yield f"{indent}  formula: {render(line.expression, partial(_leaf_text, wording), spaced=True)}"
        nil = []
        for leaf in dict.fromkeys(line.expression.leaves()):
            if leaf.operator == "parameter":
                used = parameters[leaf.name]
                remark = f". {used.remark}" if used.remark else ""
                yield (
                    f"{indent}  parameter {used.name} = {used.value}  [{used.rule}; from {used.applies_from}; "
                    f"{used.status}{remark}]"
                )
            elif leaf.operator == "setting":
                yield f"{indent}  {wording.settings_file}: {leaf.name} = {leaf.value:,.15g}"
            elif leaf.operator == "total":
                yield from (f"{indent}  {text}" for text in _rows(leaf, *source_rows(leaf.detail, leaf.name)))
            elif leaf.operator == "line" and _rests_on_nothing(filed, leaf.name):
                nil.append(leaf.name)
            elif leaf.operator == "line":
                yield from open_line(leaf.name, level + 1)
        if nil:
            yield f"{indent}  nil: {', '.join(nil)}"

    return open_line(code, 0)


def _rests_on_nothing(filed: CapitalReturn, code: str) -> bool:
    if filed.amounts[code]:
        return False
    return not any(filed.amounts[each] or each.startswith(ENTERED) for each in filed.graph.beneath([code]))


def _leaf_text(wording: Wording, leaf: Expression) -> str:
    if leaf.operator == "total":
        return f"total {getattr(wording, leaf.column)} of its source rows"
    return f"[{leaf.name}]" if leaf.operator in ("parameter", "setting") else leaf.name


def _rows(leaf: Expression, count: int, rows: list[Record]) -> Iterator[str]:
    for row in rows:
        place = (row["source_file"] or "no one file") + (f", row {row['source_row']}" if row["source_row"] else "")
        names = " ".join(filter(None, (row["reference"], row["description"])))
        charge = "" if row["factor"] is None else f" x {row['factor']:g} = {shown(row['charge'], places=2)}"
        yield f"{place}: {names}: {shown(row['exposure'], places=2)}{charge}"
    if count > len(rows):
        yield f"and {count - len(rows):,} smaller rows: see --rows, or the table {leaf.detail} in close.duckdb"
    if not count:
        yield "no source rows"
