"""The Canadian liability, and the sum of the charges for asset default, mortality, lapse and interest rates."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, greatest, line, quotient, root
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs
from lifecap.regimes.mccsr_2008.classification import BALANCE_SHEET, DURATION, INTEREST, LIABILITIES, MORTALITY, NAME
from lifecap.regimes.mccsr_2008.elections import Elections
from lifecap.regimes.rules_2008.balance_sheet import add_balance_sheet
from lifecap.regimes.rules_2008.default_risk import add_default_risk

_STEPS = (
    ("credit_spread", "With the net credit spread", "credit_spread", "Effect of the net credit spread"),
    ("mortality_margin", "With the mortality margin too", "mortality", "Mortality margin"),
    ("valuation", "With the lapse margin too", "lapse", "Lapse margin"),
)
MARGINS = tuple(f"margin.{name}" for _, _, name, _ in _STEPS)


def lines(inputs: Inputs, parameters: Parameters, elections: Elections) -> Graph:
    graph = Graph()
    _liabilities(graph, inputs, elections)
    graph.schedule("Requirement", "Minimum Continuing Capital and Surplus Requirement")
    charges = [
        add_default_risk(graph, inputs, parameters, elections, NAME),
        _mortality(graph, inputs, parameters),
        _lapse(graph, inputs),
        _interest(graph, inputs, parameters),
    ]
    graph.heading("Total")
    graph.add("required", "Required capital", add(charges), "Section 2.1.2", total=True)
    add_balance_sheet(graph, inputs, BALANCE_SHEET, "statement value", "Supervisory target", parameters["level.target"])
    graph.heading("Other levels")
    graph.add("level.minimum", "Minimum ratio", parameters["level.minimum"], "Section 2.1.2", unit="ratio")
    return graph


def _liabilities(graph: Graph, inputs: Inputs, elections: Elections) -> None:
    rule = "Section 2.1.1, 4.1"
    graph.schedule("Liabilities", f"Policy liabilities, with the {elections.margins} margins for adverse deviation")
    graph.heading("On each basis")
    bases = [graph.add("best_estimate", "Best estimate", inputs.total(LIABILITIES, "best_estimate"), "Section 4.2")]
    for run, label, *_ in _STEPS:
        bases.append(graph.add(f"basis.{run}", label, inputs.total(LIABILITIES, f"basis.{run}"), rule))
    graph.heading("What each step adds")
    margins = [
        graph.add(f"margin.{name}", label, after - before, rule)
        for (_, _, name, label), before, after in zip(_STEPS, bases, bases[1:], strict=False)
    ]
    graph.add("liabilities", "Policy liabilities", add([bases[0], *margins]), rule, total=True)


def _mortality(graph: Graph, inputs: Inputs, parameters: Parameters) -> Expression:
    rule = "Appendix II, mortality"

    def total(name: str, label: str) -> Expression:
        detail = MORTALITY if name in ("face", "claims", "variance") else DURATION
        return graph.add(f"mortality.{name}", label, inputs.total(detail, f"mortality.{name}"), rule)

    graph.heading("Mortality risk")
    variance = total("variance", "Variance of next year's death claims, in millions")
    deviation = graph.add("mortality.deviation", "A: their standard deviation", root(variance * 1e6), rule)
    value = total("claims_value", "Value of all projected death claims")
    by_time = total("claims_by_time", "The same, each times its years to payment")
    graph.add("mortality.duration", "D: their Macaulay duration", quotient(by_time, value), rule, unit="factor")
    logarithm = inputs.total(DURATION, "mortality.log_duration")
    logarithm = graph.add("mortality.log_duration", "ln D", logarithm, rule, unit="factor")
    length = graph.add("mortality.length", "B: ln D, and at least 1", greatest(logarithm, 1), rule, unit="factor")
    claims, face = total("claims", "C: next year's death claims"), total("face", "F: face amount")
    at_risk = graph.add("mortality.at_risk", "E: net amount at risk", floored(face - line("liabilities")), rule)
    share = graph.add("mortality.share_at_risk", "E / F", quotient(at_risk, face), rule, unit="factor")
    parts = [
        graph.charge(f"mortality.{name}", label, exposure * share, parameters[f"mortality.{name}_factor"], rule)
        for name, label, exposure in (
            ("volatility", "Volatility risk", deviation * length),
            ("catastrophe", "Catastrophe risk", claims),
        )
    ]
    return graph.add("mortality", "Mortality risk", add(parts), rule, total=True)


def _lapse(graph: Graph, inputs: Inputs) -> Expression:
    rule = "Appendix II, lapse"
    graph.heading("Lapse risk")
    booked, further = graph.repeat("basis.valuation"), inputs.total(LIABILITIES, "basis.lapse_risk")
    further = graph.add("basis.lapse_risk", "With the further lapse margin", further, rule)
    return graph.add("lapse", "Lapse risk", floored(further - booked), rule, total=True)


def _interest(graph: Graph, inputs: Inputs, parameters: Parameters) -> Expression:
    rule, charges = "Appendix II, C-3", []
    short, long = parameters.value("interest.guarantee_bands")
    bands = {"short": f"under {short:g}", "medium": f"{short:g} to under {long:g}", "long": f"{long:g} or more"}
    graph.heading("Changes in interest rate environment (C-3) risk")
    for kind, label in (("no_cash_values", "No cash values"), ("cash_values", "Cash values")):
        parts = [
            graph.charge(
                f"interest.{kind}.{band}",
                f"{label}, guaranteed for {years} years",
                inputs.total(INTEREST, f"interest.{kind}.{band}"),
                parameters[f"interest.{band}"],
                rule,
                floor=True,
            )
            for band, years in bands.items()
        ]
        if kind == "no_cash_values":
            share = parameters["interest.share_without_cash_values"]
            parts = [graph.charge(f"interest.{kind}", "The part of those three that counts", add(parts), share, rule)]
        charges += parts
    return graph.add("interest", "Interest rate risk", add(charges), rule, total=True)
