"""The Solvency Capital Requirement, the cost-of-capital margin and the Minimum Capital Requirement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lifecap.lines.expression import (
    Expression,
    add,
    correlate,
    floored,
    greatest,
    least,
    line,
    number,
    quotient,
    setting,
)
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs
from lifecap.regimes.qis4.classification import BALANCE_SHEET, BONDS, POLICIES, RUN_OFF
from lifecap.regimes.qis4.elections import Elections
from lifecap.regimes.rules_2008.balance_sheet import add_balance_sheet
from lifecap.regimes.rules_2008.default_risk import GRADES

CHARGES = {
    "market.interest": "Interest",
    "market.spread": "Spread",
    "life.mortality": "Mortality",
    "life.lapse": "Lapse",
    "life.catastrophe": "Catastrophe",
    "operational": "Operational",
}
_AGGREGATION = "Section 2.3.2"


def lines(inputs: Inputs, parameters: Parameters, elections: Elections) -> Graph:
    made = _Lines(Graph(), inputs, parameters)
    made.provisions(elections)
    made.solvency_capital()
    add_balance_sheet(
        made.graph, inputs, BALANCE_SHEET, "market value", "Solvency Capital Requirement level", number(1)
    )
    made.minimum_capital()
    return made.graph


@dataclass(frozen=True)
class _Lines:
    graph: Graph
    inputs: Inputs
    parameters: Parameters

    def _total(self, code: str, label: str, rule: str) -> Expression:
        return self.graph.add(code, label, self.inputs.total(POLICIES, code), rule)

    def _combined(self, code: str, label: str, parts: Sequence[Expression]) -> Expression:
        names = [part.name.rpartition(".")[2] for part in parts]
        total = correlate(parts, lambda i, j: self.parameters[f"correlation.{names[j]}_{names[i]}"])
        return self.graph.add(code, label, total, _AGGREGATION, total=True)

    def _operational(self, basic: Expression) -> Expression:
        return least(self.parameters["operational.cap"] * basic, line("operational.uncapped"))

    def provisions(self, elections: Elections) -> None:
        graph, rule = self.graph, "Appendix II, risk margin"
        graph.schedule("Liabilities", "Technical provisions")
        best_estimate = self._total("best_estimate", "Best estimate", "Section 2.3.1")
        graph.heading("Cost-of-capital margin")
        life = line("life")
        operational = graph.add(
            "risk_margin.operational", "Operational risk, capped on life risk alone", self._operational(life), rule
        )
        capital = graph.add("risk_margin.scr", "Capital requirement without market risk", life + operational, rule)

        def run_off(name: str, label: str, column: str = "charge") -> Expression:
            code = f"risk_margin.{name}"
            return graph.add(code, label, self.inputs.total(RUN_OFF, code, column), rule)

        liabilities = run_off("best_estimate", "Each year's best estimate, discounted and added up")
        claims = run_off("future_claims", "Each year's value of later claims, discounted and added up")
        years = quotient(claims, run_off("claims_today", "Today's value of later claims", "exposure"))
        if elections.risk_margin_driver == "best_estimate":
            years = quotient(liabilities, best_estimate, of_nothing=years)
        years = graph.add(
            "risk_margin.years", "Years for which that capital is held, discounted", years, rule, unit="factor"
        )
        margin = graph.charge("risk_margin", "Risk margin", capital * years, self.parameters["cost_of_capital"], rule)
        graph.add("liabilities", "Technical provisions", best_estimate + margin, "Section 2.3.1", total=True)

    def solvency_capital(self) -> None:
        graph, parameters, rule = self.graph, self.parameters, "Appendix II, operational"
        graph.schedule("Market", "Market risk")
        market = self._combined("market", "Market risk", [self._interest(), self._spread()])
        graph.schedule("Life", "Life underwriting risk")
        life = self._combined("life", "Life underwriting risk", self._life())
        graph.schedule("Requirement", "Solvency Capital Requirement")
        parts = [graph.repeat(each.name) for each in (market, life)]
        basic = self._combined("bscr", "Basic Solvency Capital Requirement", parts)
        graph.heading("Operational risk")
        volumes = [
            graph.charge(f"operational.{name}", label, exposure, parameters[f"operational.on_{name}"], rule, floor=True)
            for name, label, exposure in (
                ("premiums", "On the coming year's premiums", self.inputs.total(POLICIES, "operational.premiums")),
                ("provisions", "On the best estimate", line("best_estimate")),
            )
        ]
        graph.add("operational.uncapped", "The larger of those", greatest(*volumes), rule)
        operational = graph.add("operational", "Operational risk", self._operational(basic), rule, total=True)
        graph.heading("Total")
        required = graph.add("required", "Solvency Capital Requirement", basic + operational, _AGGREGATION, total=True)
        graph.add("diversification", "Diversification", required - add(map(line, CHARGES)), "Section 4.2")

    def _interest(self) -> Expression:
        graph, rule, losses = self.graph, "Appendix II, interest", []
        graph.heading("Interest rate risk")
        for way in ("up", "down"):
            code = f"market.interest_{way}"
            fall = graph.add(
                f"{code}.assets", f"Rates {way}: fall in the bonds", self.inputs.total(BONDS, f"{code}.assets"), rule
            )
            rise = self._total(f"{code}.liabilities", f"Rates {way}: rise in the best estimate", rule)
            losses.append(graph.add(code, f"Rates {way}: loss of net assets", fall + rise, rule))
        return graph.add("market.interest", "Interest rate risk", greatest(*losses, 0), rule, total=True)

    def _spread(self) -> Expression:
        graph, rule = self.graph, "Appendix II, spread"
        graph.heading("Spread risk, on market value times duration")
        charges = [
            graph.charge(
                f"market.spread.{grade}",
                label,
                self.inputs.total(BONDS, f"market.spread.{grade}"),
                self.parameters[f"spread.factor.{grade}"],
                rule,
            )
            for grade, label in GRADES.items()
        ]
        total = graph.add("market.spread", "Spread risk", add(charges), rule, total=True)
        graph.heading("Total")
        return total

    def _life(self) -> list[Expression]:
        graph, parameters, rule = self.graph, self.parameters, "Appendix II, lapse"
        mortality = self._total("life.mortality", "Mortality risk", "Appendix II, mortality")
        at_risk = self._total("amount_at_risk", "Net amount at risk", "Appendix II, catastrophe")
        catastrophe = graph.charge(
            "life.catastrophe", "Catastrophe risk", at_risk, parameters["catastrophe"], "Appendix II, catastrophe"
        )
        graph.heading("Lapse risk")
        scenarios = [self._total(f"life.lapse.{way}", f"Lapse rates {way}", rule) for way in ("down", "up")]
        strain = self.inputs.total(POLICIES, "life.lapse.mass")
        mass = graph.charge(
            "life.lapse.mass", "Mass lapse, on the surrender strain", strain, parameters["lapse.mass"], rule
        )
        lapse = graph.add("life.lapse", "Lapse risk", greatest(*scenarios, mass), rule, total=True)
        graph.heading("Total")
        return [mortality, lapse, catastrophe]

    def minimum_capital(self) -> None:
        graph, parameters, rule = self.graph, self.parameters, "Appendix II, MCR"
        graph.schedule("MCR", "Minimum Capital Requirement")
        parts = [
            graph.charge(f"mcr.{name}", label, floored(line(code)), parameters[f"mcr.on_{name}"], rule)
            for name, label, code in (
                ("provisions", "On the best estimate", "best_estimate"),
                ("amount_at_risk", "On the net amount at risk", "amount_at_risk"),
            )
        ]
        linear, required = (
            graph.add("mcr.uncapped", "Before its limits", add(parts), rule, total=True),
            line("required"),
        )
        floor = graph.charge("mcr.floor", "Floor", required, parameters["mcr.least_share"], rule)
        cap = graph.charge("mcr.cap", "Cap", required, parameters["mcr.greatest_share"], rule)
        minimum = least(cap, greatest(floor, linear))
        if self.inputs.outline is not None:
            euro = graph.add("mcr.euro", "Value of a euro", setting("fx.EUR", self.inputs.outline), rule, unit="factor")
            absolute = graph.add("mcr.absolute_floor", "Absolute floor", parameters["mcr.euros"] * euro, rule)
            minimum = greatest(absolute, minimum)
        minimum = graph.add("mcr", "Minimum Capital Requirement", minimum, rule, total=True)
        graph.add("level.minimum", "Minimum Capital Requirement level", minimum / required, rule, unit="ratio")
