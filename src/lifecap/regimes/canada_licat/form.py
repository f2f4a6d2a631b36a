"""The return: its lines in the order of the LCQ's pages, and what is printed beside them."""

from __future__ import annotations

import re
from collections.abc import Mapping

from lifecap.lines.capital_return import Form
from lifecap.lines.graph import Graph, Schedule
from lifecap.lines.parameters import Parameters
from lifecap.regimes.canada_licat import asset_risk, capital
from lifecap.regimes.canada_licat.buffer import notes
from lifecap.regimes.canada_licat.buffer.lines import Buffer
from lifecap.regimes.canada_licat.elections import Elections
from lifecap.regimes.canada_licat.outline import Outline
from lifecap.regimes.details import Inputs
from lifecap.regimes.licat.method import RISKS
from lifecap.regimes.regime import Context

_COMPONENTS = (
    "credit",
    "market",
    *RISKS,
    "fund_guarantees.diversified",
    "fund_guarantees",
    "property_casualty",
    "operational",
)


def lines(inputs: Inputs, parameters: Parameters, elections: Elections) -> Graph:
    graph, outline = Graph(), inputs.outline or Outline()
    capital.capital_lines(graph, inputs, parameters, elections, outline)
    asset_risk.credit_lines(graph, inputs, parameters, outline.blocks)
    asset_risk.market_lines(graph, inputs, parameters, elections, outline.blocks)
    Buffer(graph, inputs, parameters, elections, outline).add_lines(before_currency=elections.currency_offset)
    capital.ratio_lines(graph, inputs, parameters, elections, outline)
    graph.schedules.sort(key=_page)
    return graph


def _page(schedule: Schedule) -> tuple[float, bool]:
    number = re.match(r"\d+\.\d+", schedule.tab)
    return float(number[0]) if number else float("inf"), schedule.tab.endswith("By set")


def form(context: Context[Elections], amounts: Mapping[str, float]) -> Form:
    return Form(
        summary=capital.summary(context.elections, amounts),
        components=[code for code in _COMPONENTS if amounts[code] or code in ("credit", "market", "operational")],
        levels=list(capital.levels(context.elections)),
        readings=[*capital.readings(context), *asset_risk.readings(context), *notes.readings(context)],
        open_points=[
            *capital.open_points(context, amounts),
            *asset_risk.open_points(context, amounts),
            *notes.open_points(context),
        ],
        declarations=list(capital.declarations(context)),
        proofs=[*capital.proofs(context, amounts), *asset_risk.proofs(context, amounts)],
        exhibits=list(capital.exhibits(context, amounts)),
    )
