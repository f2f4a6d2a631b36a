"""Euler's rule through the graph: what a figure owes to each total of source rows, and to each kind of risk."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from graphlib import TopologicalSorter

from lifecap.lines.expression import Expression, evaluate, line
from lifecap.lines.graph import Graph

Slopes = dict[Expression, float]
NO_KIND = ""


@dataclass
class Margins:
    """The figure is `kinds` plus `above_kinds`. It is also each total times its weight, plus `fixed`."""

    kinds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    above_kinds: float = 0.0  # what floors and fixed amounts add where no one kind is at work
    weights: dict[Expression, dict[str, float]] = field(default_factory=dict)  # by total, and by the kind it acts in
    fixed: float = 0.0  # what all floors, tiers and fixed amounts add


def slopes(expression: Expression, amount_of: Callable[[str], float]) -> Slopes:
    """The derivative by each line and total that a formula names. At a kink it is that of the flat side, if any."""

    def down(node: Expression, slope: float) -> None:
        if node.operator in ("line", "total"):
            found[node] += slope
        elif node.operands:
            for operand, inner in zip(node.operands, _by_operand(node, amount_of), strict=True):
                if inner:
                    down(operand, slope * inner)

    found: Slopes = defaultdict(float)
    down(expression, 1.0)
    return found


def _by_operand(node: Expression, amount_of: Callable[[str], float]) -> list[float]:
    operands = node.operands
    if node.operator == "sum":
        return [1.0] * len(operands)
    if node.operator == "difference":
        return [1.0, -1.0]
    if node.operator == "choose":
        met = evaluate(operands[0], amount_of) >= evaluate(operands[1], amount_of)
        return [0.0, 0.0, float(met), float(not met)]
    values = [evaluate(each, amount_of) for each in operands]
    match node.operator:
        case "product":
            return [math.prod(values[:place] + values[place + 1 :]) for place in range(len(values))]
        case "ratio":
            return [1 / values[1], -values[0] / values[1] ** 2]
        case "root":
            return [0.5 / math.sqrt(values[0]) if values[0] else 0.0]
        case "abs":
            return [math.copysign(1, values[0]) if values[0] else 0.0]
    reached = max(values) if node.operator == "max" else min(values)
    tied = [place for place, value in enumerate(values) if value == reached]
    taken = next((place for place in tied if operands[place].operator in ("number", "parameter")), tied[0])
    return [float(place == taken) for place in range(len(values))]


def margins(
    graph: Graph,
    amounts: Mapping[str, float],
    top: str,
    kind_at: Callable[[Expression, str], str] = lambda leaf, above: above,
    degree: Callable[[Expression], int] = lambda total: 1,
    held: Collection[str] = (),
) -> Margins:
    """One pass down from the line `top`.

    `kind_at` gives the kind of a line or total, from the kind of what reads it. `degree` is the power of the business's
    size with which a total grows: 2 for a variance, and 0 for a count. The lines `held` count as fixed amounts.
    """
    found, amount_of = Margins(), amounts.__getitem__
    local: dict[str, Slopes] = {}
    waiting = [top]
    while waiting:
        if (code := waiting.pop()) not in local:
            local[code] = {} if code in held else slopes(graph.lines[code].expression, amount_of)
            waiting += [leaf.name for leaf in local[code] if leaf.operator == "line"]
    reads = {code: [leaf.name for leaf in named if leaf.operator == "line"] for code, named in local.items()}

    reaching: dict[Expression, dict[str, float]] = defaultdict(lambda: defaultdict(float))

    def reach(leaf: Expression, above: str, slope: float) -> None:
        kind, amount = kind_at(leaf, above), slope * evaluate(leaf, amount_of)
        reaching[leaf][kind] += slope
        if kind != above and above != NO_KIND:
            found.kinds[above] -= amount
        if kind != above or (kind == NO_KIND and leaf.operator == "total"):
            found.kinds[kind] += amount

    reach(line(top), NO_KIND, 1.0)
    for code in reversed(list(TopologicalSorter(reads).static_order())):
        rest = amounts[code] - math.fsum(slope * evaluate(leaf, amount_of) for leaf, slope in local[code].items())
        for kind, slope in reaching.pop(line(code), {}).items():
            found.fixed += slope * rest
            found.above_kinds += slope * rest if kind == NO_KIND else 0.0
            for leaf, inner in local[code].items():
                reach(leaf, kind, slope * inner)
    for total, by_kind in reaching.items():
        power = degree(total)
        found.weights[total] = {kind: slope * power for kind, slope in by_kind.items()}
        found.fixed += (1 - power) * sum(by_kind.values()) * total.value
    return found
