"""Which kind of risk each line of a return belongs to, as its standing has it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache

from lifecap.lines.euler import NO_KIND
from lifecap.lines.expression import Expression, line
from lifecap.lines.graph import Graph
from lifecap.regimes.standing import RISKS, Standing

KINDS: dict[str, str] = {
    **{str(risk): label for risk, label in RISKS.items()},
    "operational": "Operational and business risk",
    "absorption": "Tax, and adjustable benefits",
    NO_KIND: "Other amounts",
}
MATCHING = ("interest", "currency")  # they lie between assets and liabilities


class Kinds:
    def __init__(self, graph: Graph, standing: Standing) -> None:
        self._named: dict[Expression, str] = {}
        self._taken_out: set[tuple[Expression, str]] = set()
        formulas = {"operational": standing.operational, "absorption": standing.absorption}
        for kind, formula in formulas.items():
            self._named |= {leaf: kind for leaf, _ in _amounts(graph, formula)}
        for risk, formula in standing.risks.items():
            for leaf, added in _amounts(graph, formula):
                if added:
                    self._named[leaf] = risk
                else:
                    self._taken_out.add((leaf, risk))
        self._beneath = _beneath_one_risk(graph, {leaf: kind for leaf, kind in self._named.items() if kind in RISKS})
        self._rates = {line(code) for code, each in graph.lines.items() if each.unit != "amount"}

    def at(self, leaf: Expression, above: str) -> str:
        if above != NO_KIND:
            return self._named.get(leaf, above) if (leaf, above) in self._taken_out else above
        return NO_KIND if leaf in self._rates else self._named.get(leaf) or self._beneath.get(leaf, NO_KIND)


def _beneath_one_risk(graph: Graph, named: Mapping[Expression, str]) -> dict[Expression, str]:
    """A formula may go round a risk's own line, as one for each block does. What only that risk rests on is its too."""

    @cache
    def leaves(code: str) -> set[Expression]:
        return {leaf for leaf in graph.lines[code].expression.leaves() if leaf.operator in ("line", "total")}

    @cache
    def gathers_risks(leaf: Expression) -> bool:
        return leaf in named or (leaf.operator == "line" and any(map(gathers_risks, leaves(leaf.name))))

    risks: dict[Expression, set[str]] = defaultdict(set)
    waiting = [(leaf, risk) for own, risk in named.items() for leaf in leaves(own.name)]
    while waiting:
        leaf, risk = waiting.pop()
        # Counterparty default rests on the whole life module, which is no more credit risk for that.
        if risk not in risks[leaf] and not gathers_risks(leaf):
            risks[leaf].add(risk)
            waiting += [(each, risk) for each in leaves(leaf.name)] if leaf.operator == "line" else []
    return {leaf: min(found) for leaf, found in risks.items() if len(found) == 1}


def _amounts(graph: Graph, formula: Expression, *, added: bool = True) -> Iterator[tuple[Expression, bool]]:
    """The lines that a formula adds or takes away, without the weights that it gives them."""
    if formula.operator == "line" and graph.lines[formula.name].unit == "amount":
        yield formula, added
    for place, operand in enumerate(formula.operands):
        yield from _amounts(graph, operand, added=added != (formula.operator == "difference" and place == 1))
