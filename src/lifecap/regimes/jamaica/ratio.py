"""The return's schedules, in the order of the Instructions."""

from __future__ import annotations

from lifecap.lines.expression import add
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs
from lifecap.regimes.jamaica.assets import ASSET_RISKS, Assets
from lifecap.regimes.jamaica.capital import Capital
from lifecap.regimes.jamaica.diversification import ratio_lines
from lifecap.regimes.jamaica.elections import Elections
from lifecap.regimes.jamaica.insurance import insurance_lines
from lifecap.regimes.jamaica.interest import interest_lines


def lines(inputs: Inputs, parameters: Parameters, elections: Elections) -> Graph:
    graph = Graph()
    Capital(graph, inputs, parameters, elections).add_lines()
    assets = Assets(graph, inputs, parameters)
    assets.add_charges()
    interest_lines(graph, inputs)
    graph.schedule("Asset risk", "Capital required for asset risk")
    graph.add("asset", "Asset risk", add(map(graph.repeat, ASSET_RISKS)), "Section 2.3.1", total=True)
    assets.add_total_assets()
    insurance_lines(graph, inputs, parameters)
    ratio_lines(graph, parameters)
    return graph
