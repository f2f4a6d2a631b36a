"""What becomes of the entities' manual adjustments in the group.

A method that works from finer lines, or from the rows behind them, can pass one by. So each is measured.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from lifecap.group.members import Group
from lifecap.group.sources import Sources
from lifecap.lines.adjustments import Adjustment, undone
from lifecap.lines.capital_return import ADJUSTMENT, CapitalReturn, Note

Amounts = Mapping[str, float]
_SIDES = ("available", "required")


def adjustment_points(
    group: Group, sources: Sources, amounts: Amounts, amounts_of: Callable[[Group], Amounts]
) -> Iterator[Note]:
    read = {(row["source_file"], row["reference"].partition(" ")[0]) for rows in sources.rows.values() for row in rows}
    for name, close in group.closes.items():
        for regime, filed in close.returns.items():
            for each in filed.adjustments if (close.place, regime) in read else ():
                without = replace(filed, graph=undone(filed.graph, each))
                closes = {**group.closes, name: replace(close, returns={**close.returns, regime: without})}
                in_group = _moves(amounts, amounts_of(Group(group.settings, closes, group.finding)))
                yield _note(name, filed, each, _moves(filed.amounts, without.amounts), in_group)


def _moves(amounts: Amounts, without: Amounts) -> list[float]:
    return [0 if math.isclose(amounts[side], without[side]) else amounts[side] - without[side] for side in _SIDES]


def _note(name: str, filed: CapitalReturn, adjustment: Adjustment, own: list[float], in_group: list[float]) -> Note:
    text = (
        f"In the {filed.regime} return of {name}, {adjustment.author} adjusted {adjustment.line}. Reason: "
        f"{adjustment.reason.rstrip('.')}. That moves the group's capital by {in_group[0]:,.0f} and its requirement "
        f"by {in_group[1]:,.0f}."
    )
    largest = max((0, 1), key=lambda side: abs(own[side]))
    is_lost = bool(own[largest]) and not in_group[largest]
    if is_lost:
        text += (
            f" It moves that return's {_SIDES[largest]} capital by {own[largest]:,.0f} {filed.currency}, so this "
            "method may pass it by. Correct the extracts instead, or adjust a line that the method reads."
        )
    return Note(ADJUSTMENT, text, keeps_draft=is_lost)
