"""The waterfall: a figure of the old close, each step's change to it, and that of the new."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, Literal

import altair as alt

from lifecap.filings.charts import svg
from lifecap.filings.movement import signed
from lifecap.filings.pack import shown
from lifecap.filings.sheet import GREY, NAVY
from lifecap.lines.movement import Movement, Walk

_BETTER, _WORSE = "#2E7D4F", "#B3261E"
_WIDTH = 400

Measure = Literal["ratio", "available", "required"]


def waterfall(movement: Movement, walk: Walk, measure: Measure = "ratio") -> str:
    """Nothing, if there are no steps or a ratio is undefined.

    The steps are small beside the whole, so the scale doesn't start at nil. The closes are therefore not bars.
    """
    path = [getattr(each, measure) for each in (walk.opening, *(step.after for step in walk.steps))]
    if not walk.steps or any(map(math.isnan, path)):
        return ""
    unit = "ratio" if measure == "ratio" else "amount"
    rows = [_row(movement.old_label, path[0], path[0], shown(path[0], unit), NAVY, close=True)]
    for step, start, end in zip(walk.steps, path, path[1:], strict=False):
        colour = _BETTER if (end > start) == (measure != "required") else _WORSE
        rows.append(_row(step.short_label, start, end, signed(end - start, unit), GREY if end == start else colour))
    rows.append(_row(movement.new_label, path[-1], path[-1], shown(path[-1], unit), NAVY, close=True))
    for row, following in pairwise(rows):
        row["next"] = following["label"]

    low, high = min(path), max(path)
    span = max(high - low, 0.01 if unit == "ratio" else 10)
    scale = alt.Scale(domain=[low - 0.06 * span, low + 1.3 * span], nice=False, zero=False)
    labels = {"format": ".1~%"} if unit == "ratio" else {"labelExpr": "replace(format(datum.value, '.5~s'), 'G', 'bn')"}
    axis = alt.Axis(tickCount=4, gridColor="#EEF1F5", labelColor=GREY, **labels)  # type: ignore[arg-type]
    order = alt.Scale(domain=[row["label"] for row in rows])
    base = alt.Chart({"values": rows}, width=_WIDTH, height=alt.Step(26)).encode(y=alt.Y("label:N", scale=order))
    painted = alt.Color("colour:N", scale=None)
    links = (
        base.transform_filter("datum.next")
        .mark_rule(color=GREY)
        .encode(x=alt.X("to:Q", scale=scale, axis=axis), y2="next:N")
    )
    bars = base.transform_filter("!datum.close").mark_bar(size=16).encode(x="from:Q", x2="to:Q", color=painted)
    closes = base.transform_filter("datum.close").mark_point(shape="diamond", size=170, filled=True, opacity=1)
    figures = base.encode(x="right:Q", text="text:N")
    texts = [
        figures.transform_filter("datum.close").mark_text(align="left", dx=12, fontSize=12, fontWeight="bold"),
        figures.transform_filter("!datum.close").mark_text(align="left", dx=5, fontSize=12),
    ]
    return svg(alt.layer(links, bars, closes.encode(x="to:Q", color=painted), *texts))


def _row(label: str, start: float, end: float, text: str, colour: str, *, close: bool = False) -> dict[str, Any]:
    return {
        "label": label,
        "from": start,
        "to": end,
        "right": max(start, end),
        "text": text,
        "colour": colour,
        "close": close,
    }
