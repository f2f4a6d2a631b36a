"""The return: its lines in order, and what is printed beside them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from lifecap.close.settings import Settings
from lifecap.lines.capital_return import Declaration, Form, Level, Proof
from lifecap.lines.dates import long_date
from lifecap.lines.expression import setting
from lifecap.lines.graph import Graph, Row
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs
from lifecap.regimes.regime import Context
from lifecap.regimes.solvency2 import market, notes
from lifecap.regimes.solvency2.aggregation import MODULES
from lifecap.regimes.solvency2.business import BALANCE_SHEET, LINES
from lifecap.regimes.solvency2.elections import Elections
from lifecap.regimes.solvency2.operational import operational_lines
from lifecap.regimes.solvency2.own_funds import DEMOTION, own_funds_lines
from lifecap.regimes.solvency2.preparation import Outline
from lifecap.regimes.solvency2.requirement import mcr_lines, scr_lines
from lifecap.regimes.solvency2.risk_margin import risk_margin_lines
from lifecap.regimes.solvency2.underwriting import underwriting_lines

_SUMMARY = [
    Row("Balance sheet"),
    *(Row("", code) for code in ("assets", "best_estimate", "risk_margin", "liabilities")),
    Row("", "excess_of_assets", total=True),
    Row("Solvency Capital Requirement"),
    *(Row("", code) for code in (*MODULES, "diversification", "intangible")),
    Row("", "bscr", total=True),
    *(Row("", code) for code in ("operational", "lac_technical_provisions", "lac_deferred_tax")),
    Row("", "ring_fencing_adjustment"),
    Row("", "add_on"),
    Row("", "required", total=True),
    Row("Eligible own funds"),
    *(Row("", f"eligible.{tier}") for tier in ("tier1", "tier2", "tier3")),
    Row("", "available", total=True),
    Row("", "surplus.scr"),
    Row("", "ratio", total=True),
    Row("Minimum Capital Requirement"),
    *(Row("", code) for code in ("mcr", "available_mcr", "surplus.mcr")),
    Row("", "mcr_ratio", total=True),
]
_LEVELS = [
    Level("compliant", "The SCR and the MCR are met", "level.scr", also=(("available_mcr", "mcr"),)),
    Level("below_scr", "Below the SCR: tell the supervisor at once, and submit a recovery plan", "level.mcr"),
    Level("below_mcr", "Below the MCR: tell the supervisor at once, and submit a finance scheme"),
]


def lines(inputs: Inputs, parameters: Parameters, elections: Elections) -> Graph:
    graph, outline = Graph(), inputs.outline or Outline()
    for_market, supported = replace(inputs, outline=outline.market), elections.recoverable_tax_asset
    recoverable = None if supported is None else setting("recoverable_tax_asset", supported)
    BALANCE_SHEET.add_lines(graph, inputs, tax_rate=outline.tax_rate, recoverable_tax=recoverable)
    underwriting_lines(graph, inputs, parameters, elections)
    market.market_lines(graph, for_market, parameters, elections)
    operational_lines(graph, inputs, parameters, elections, outline.previous_premiums)
    scr_lines(graph, parameters, elections)
    mcr_lines(graph, inputs, parameters, elections, outline.euro_rate)
    own_funds_lines(graph, inputs, parameters, elections)
    risk_margin_lines(graph, parameters, outline.reference)
    market.template_lines(graph, for_market, parameters, elections)
    return graph


def form(context: Context[Elections], amounts: Mapping[str, float]) -> Form:
    if amounts["tier1_restricted"] > amounts["eligible.tier1_restricted"]:
        context.parameters.get(DEMOTION)  # so that the return lists it
    return Form(
        summary=_SUMMARY,
        components=[
            code for code in (*MODULES, "intangible", "operational") if amounts[code] or code in ("market", "life")
        ],
        levels=_LEVELS,
        readings=[*BALANCE_SHEET.readings(), *notes.readings(context, amounts), *market.readings(context)],
        open_points=[
            *BALANCE_SHEET.open_points(context, amounts),
            *notes.open_points(context, amounts),
            *market.open_points(context, amounts),
        ],
        declarations=list(_declarations(context.settings)),
        proofs=[*BALANCE_SHEET.proofs(context, amounts), *_proofs(amounts), *market.proofs(amounts)],
        exhibits=list(market.exhibits(context, amounts)),
    )


def _proofs(amounts: Mapping[str, float]) -> Iterator[Proof]:
    label, margin = "The lines of business share the whole risk margin", amounts["risk_margin"]
    yield Proof(label, margin, sum(amounts[f"risk_margin.{key}"] for key in LINES), 0.01 + 1e-9 * margin)


def _declarations(settings: Settings) -> Iterator[Declaration]:
    """The rules prescribe no wording."""
    day = settings.valuation_date
    for office, subject in (
        ("head of the actuarial function", "technical provisions"),
        ("head of the risk management function", "Solvency and Minimum Capital Requirements"),
        ("member of the board who approves the return", "balance sheet and own funds"),
    ):
        yield Declaration(
            f"Sign-off of the {subject}",
            f"I, {'.' * 50}, have reviewed the {subject} of {settings.name} as at {long_date(day)}. In my "
            "opinion, they follow Directive 2009/138/EC and Regulation (EU) 2015/35, read as the Notes state.",
            f"Signature of the {office}",
        )
