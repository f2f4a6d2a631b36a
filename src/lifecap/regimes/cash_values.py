"""The cash value deficiencies that the Bahamas and Jamaica deduct, under the lines of the macro `cash_value_groups`."""

from __future__ import annotations

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression, add, floored
from lifecap.lines.graph import Graph
from lifecap.regimes.details import Inputs


def deficiencies(graph: Graph, inputs: Inputs, detail: Detail, grouping: str, rule: str) -> Expression:
    """Add a line for each group, and give their sum. One group's surplus doesn't offset another's deficiency."""
    return add(
        graph.add(code, f"Deficiency in {name}", floored(inputs.total(detail, code)), rule, scope={grouping: name})
        for code, name in inputs.scopes(detail, "cash_value_deficiency").items()
    )
