"""A market scenario as lines: what assets lose, how liabilities follow, and what discretionary benefits absorb."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression, add, choose, floored, greatest, least, line, number, quotient
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs
from lifecap.regimes.solvency2.discretionary import net_charge
from lifecap.regimes.solvency2.market.classification import UNITS, Outline
from lifecap.regimes.solvency2.market.runs import FUND_LEVELS, fund_run

PARTS = ("general", "participating", "linked")
Parts = Mapping[str, Expression]  # an amount on each kind of business that has one

_LEVELS = sorted({*FUND_LEVELS, 100}, reverse=True)
_FALLS = [(100 - level) / 100 for level in _LEVELS]


def negated(term: Expression) -> Expression:
    return number(0) - term


def is_worse(first: str, second: str) -> Expression:
    """1 if the first of two scenarios binds: on the net charges or, where those are equal, on the gross."""
    one, other = line(f"net.{first}"), line(f"net.{second}")
    on_gross = choose(line(second), at_least=line(first), then=0, otherwise=1)
    return choose(other, at_least=one, then=choose(one, at_least=other, then=on_gross, otherwise=0), otherwise=1)


@dataclass(frozen=True)
class Scenarios:
    graph: Graph
    inputs: Inputs
    parameters: Parameters

    @property
    def outline(self) -> Outline:
        return self.inputs.outline or Outline()

    @property
    def has_units(self) -> bool:
        return bool(self.inputs.scopes(UNITS, "market.units.owed"))

    def parts(self, detail: Detail, prefix: str, column: str = "exposure") -> dict[str, Expression]:
        lines = {part: f"{prefix}.{part}" for part in PARTS}
        return {
            part: self.inputs.total(detail, name, column)
            for part, name in lines.items()
            if self.inputs.has(detail, name)
        }

    def add_units(self) -> None:
        """The lines by which a fall in the funds becomes a change in the unit-linked liabilities."""
        graph, rule = self.graph, "Art. 83, 84"

        def given(name: str, label: str) -> Expression:
            return graph.add(f"market.units.{name}", label, self.inputs.total(UNITS, f"market.units.{name}"), rule)

        graph.heading("Unit-linked business")
        assets = given("assets", "Assets held for unit-linked contracts")
        if not self.has_units:
            return
        owed = self.inputs.scopes(UNITS, "market.units.owed").values()
        units = add(given(f"owed.{currency.lower()}", f"Units owed in {currency}") for currency in owed)
        graph.add("market.units", "Value of the funds: the greater of those", greatest(assets, units), rule, total=True)
        booked = given("booked", "Liability in the ledger to holders of units")
        values = {100: given("best_estimate", "Net best estimate of the unit-linked policies")}
        values |= {level: given(fund_run(level), f"The same, with funds at {level}%") for level in FUND_LEVELS}
        for high, low in pairwise(_LEVELS):
            slope = (values[high] - values[low]) / ((high - low) / 100) + booked
            graph.add(
                f"market.units.slope_{low}", f"Liability per unit of the funds, from {low}% to {high}%", slope, rule
            )

    def _units_follow(self, code: str, label: str, loss: Expression, rule: str) -> Expression:
        """Policyholders bear no more than the funds lose. Beyond the outer levels, the nearest slope goes on."""
        funds = line("market.units")
        share = quotient(loss, funds)
        fall = self.graph.add(f"{code}.fund_fall", f"{label}: fall in the funds", share, rule, unit="ratio")
        released = []
        for low, (start, end) in zip(_LEVELS[1:], pairwise(_FALLS), strict=True):
            reached = fall if end == _FALLS[-1] else least(fall, end)
            released.append(line(f"market.units.slope_{low}") * (reached if end <= 0 else floored(reached - start)))
        return negated(least(add(released), floored(loss)))

    def add_loss(
        self,
        code: str,
        label: str,
        rule: str,
        assets: Parts,
        liabilities: Parts | None = None,
        *,
        in_funds: Expression | None = None,
    ) -> tuple[Expression, Expression | None]:
        """The loss of own funds, which may be a gain, and its part on participating business.

        `in_funds` is what the units lose in their own currency, where that is not what their assets lose.
        """
        rises, in_funds = list((liabilities or {}).values()), in_funds or assets.get("linked")
        lost = self.graph.add(f"{code}.asset_loss", f"{label}: loss on assets", add(assets.values()), rule)
        if self.has_units and in_funds:
            rises.append(self._units_follow(code, label, in_funds, rule))
        if rises:
            lost += self.graph.add(f"{code}.liability_rise", f"{label}: rise in liabilities", add(rises), rule)
        shared = [side["participating"] for side in (assets, liabilities or {}) if "participating" in side]
        if not shared:
            return lost, None
        return lost, self.graph.add(f"{code}.participating", f"{label}: on participating business", add(shared), rule)

    def add_charge(self, code: str, label: str, rule: str, loss: Expression, participating: Expression | None) -> None:
        """A gain counts as nil."""
        gross = self.graph.add(code, label, floored(loss), rule, total=True)
        self.add_net(code, net_charge(gross, participating) if participating else gross)

    def add_net(self, code: str, amount: Expression) -> None:
        self.graph.add(
            f"net.{code}", f"{self.graph.lines[code].label}, net of discretionary benefits", amount, "Art. 206"
        )

    def add_combined(
        self, code: str, label: str, rule: str, codes: Sequence[str], combine: Callable[[list[Expression]], Expression]
    ) -> None:
        """The net charge is the gross less what is absorbed, so that it follows a pin on the gross."""
        gross, net = (combine([line(prefix + each) for each in codes]) for prefix in ("", "net."))
        charge = self.graph.add(code, label, gross, rule, total=True)
        if all(self.graph.lines[f"net.{each}"].expression == line(each) for each in codes):
            self.add_net(code, charge)
            return
        absorbed = self.graph.add(f"{code}.absorbed", "Absorbed by discretionary benefits", gross - net, "Art. 206")
        self.add_net(code, floored(charge - absorbed))
