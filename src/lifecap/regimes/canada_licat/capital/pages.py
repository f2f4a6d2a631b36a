"""What the pages of available capital are written with."""

from __future__ import annotations

from dataclasses import dataclass

from lifecap.lines.expression import Expression, setting
from lifecap.regimes.canada_licat.capital.elections import CapitalElections
from lifecap.regimes.pages import BasePage


@dataclass(frozen=True)
class Pages(BasePage):
    elections: CapitalElections

    def given(self, code: str, label: str, key: str, amount: float, rule: str) -> Expression:
        """A line that holds an amount from close.toml."""
        return self.graph.add(code, label, setting(f"canada_licat.{key}", amount), rule)

    def elected(self, code: str, key: str, rule: str) -> Expression:
        """The same, of one of the elections, labelled with its description."""
        label = CapitalElections.model_fields[key].description or key
        return self.given(code, label, key, getattr(self.elections, key) or 0, rule)

    def charge(self, code: str, label: str, exposure: Expression, parameter: str = "") -> Expression:
        """A share of an amount, nil if that is negative. The parameter is named like the line unless it is given."""
        name = parameter or code
        return self.graph.charge(
            code, label, exposure, self.parameters[name], self.parameters.get(name).rule, floor=True
        )
