"""What every regime's pages are written with."""

from __future__ import annotations

from dataclasses import dataclass

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs


@dataclass(frozen=True)
class BasePage:
    graph: Graph
    inputs: Inputs
    parameters: Parameters

    def booked(self, detail: Detail, code: str, label: str, rule: str) -> Expression:
        """A line that totals the detail rows filed under it."""
        return self.graph.add(code, label, self.inputs.total(detail, code), rule)

    def itemised(self, detail: Detail, code: str, label: str, rule: str) -> Expression:
        """A charge whose rows have factors of their own."""
        exposure, charge = (self.inputs.total(detail, code, column) for column in ("exposure", "charge"))
        return self.graph.itemised_charge(code, label, exposure, charge, rule)
