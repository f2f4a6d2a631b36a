"""A close's manual adjustments: reading them, refusing those that can't be made, and telling of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from lifecap.close.findings import Finding, Refusal
from lifecap.lines.adjustments import CALCULATED, Adjustment, faults, replacements_above
from lifecap.lines.capital_return import ADJUSTMENT, Note, Proof
from lifecap.lines.graph import Graph

if TYPE_CHECKING:
    from lifecap.close.warehouse import Warehouse

_MOST_LISTED = 5


def read_adjustments(warehouse: Warehouse, regime: str, graph: Graph) -> list[Adjustment]:
    rows = warehouse.rows(
        r"""select line, action, amount, regexp_replace(reason, '\s+', ' ', 'g'),
            regexp_replace(author, '\s+', ' ', 'g'), source_file, file_row(source_row)
        from adjustments where regime = $regime order by source_row""",
        {"regime": regime},
    )
    adjustments = [Adjustment(*row) for row in rows]
    if found := list(faults(graph, adjustments)) if adjustments else []:
        raise Refusal(*(Finding(message, each.file, each.row, "line", each.line) for each, message in found))
    return adjustments


def adjustment_notes(graph: Graph, adjustments: Sequence[Adjustment], amounts: Mapping[str, float]) -> Iterator[Note]:
    """`graph` is as calculated, and `amounts` are as adjusted."""
    for each in adjustments:
        line = graph.lines[each.line]
        style = ",.2f" if line.unit == "amount" else ".6g"
        before, after = (format(amounts[code], style) for code in (CALCULATED + each.line, each.line))
        if each.action == "add":
            text = f"{each.author} added {each.amount:{style}} to {line.label} ({each.line}): {before} becomes {after}."
        else:
            text = f"{each.author} replaced {line.label} ({each.line}): {before} becomes {after}."
        text += f" Reason: {each.reason.rstrip('.')}."
        if above := replacements_above(graph, each, adjustments):
            text += f" It doesn't reach {', '.join(above)}, which is replaced."
        yield Note(ADJUSTMENT, text)


def effect_note(before: Mapping[str, float], after: Mapping[str, float]) -> Note:
    def position(amounts: Mapping[str, float]) -> str:
        ratio = f"{amounts['ratio']:,.1%}" if amounts["required"] else "undefined"
        return f"{ratio} ({amounts['available']:,.0f} over {amounts['required']:,.0f})"

    return Note("Effect of the adjustments", f"The ratio is {position(after)}. Without them it is {position(before)}.")


def parted_notes(proofs: Sequence[Proof], of_templates: Sequence[Proof]) -> Iterator[Note]:
    """Of the proofs, taken again on the adjusted lines. All held before, so any gap is the adjustments' doing."""
    if gaps := _gaps(proofs):
        yield Note("Proofs after the adjustments", f"These hold before the adjustments, but not after: {gaps}.")
    if gaps := _gaps(of_templates):
        text = f"The adjustments leave the reporting templates not adding up: {gaps}. Adjust finer lines instead."
        yield Note("Templates after the adjustments", text, keeps_draft=True)


def _gaps(proofs: Sequence[Proof]) -> str:
    gaps = [f"{each.label} (off by {each.found - each.expected:,.2f})" for each in proofs if not each.holds]
    more = f"; and {len(gaps) - _MOST_LISTED} more" if len(gaps) > _MOST_LISTED else ""
    return "; ".join(gaps[:_MOST_LISTED]) + more
