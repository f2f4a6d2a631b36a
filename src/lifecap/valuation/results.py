"""What the projection gives for some policies. Amounts are in the policies' currency."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifecap.valuation.curves import Floats
from lifecap.valuation.kernel import layout as the
from lifecap.valuation.reinsurance import Cession
from lifecap.valuation.shocks import Shock

# What is left of each group of cash flows is a driver of the run-off, beside the exposures.
_STILL_TO_COME = {
    "future_premiums": ("premiums",),
    "future_expenses": ("expenses",),
    "future_claims": ("death_claims", "health_claims"),
    "future_income": ("income_in_advance", "income_in_arrears"),
}
RUN_OFF = (*the.EXPOSURES, *_STILL_TO_COME, "best_estimate")
OUTGO_SIGNS = np.array([-1.0 if item == "premiums" else 1.0 for item in the.ITEMS])


@dataclass(frozen=True)
class Flows:
    """The sums over some policies under one shock. The first axis of `amounts` and `exposures` is gross, then net."""

    amounts: Floats  # by [step, item]
    exposures: Floats  # by [year, exposure]
    discounts: Floats  # by [step, item]
    steps_per_year: int

    @classmethod
    def none(cls, steps_per_year: int) -> Flows:
        items = len(the.ITEMS)
        return cls(np.zeros((2, 0, items)), np.zeros((2, 0, len(the.EXPOSURES))), np.zeros((0, items)), steps_per_year)

    def run_off(self) -> Floats:
        """By [gross or net, year, driver of RUN_OFF]. Values are as at that anniversary of the valuation date."""
        later = np.cumsum((self.amounts * self.discounts)[:, ::-1], axis=1)[:, ::-1]
        values = (later / self.discounts[:, :1])[:, :: self.steps_per_year]
        groups = [values[..., [the.ITEMS.index(item) for item in items]].sum(-1) for items in _STILL_TO_COME.values()]
        return np.dstack([self.exposures, *groups, (values * OUTGO_SIGNS).sum(-1)])


@dataclass(frozen=True)
class Projected:
    """Each array of policies is per policy, in the order in which they were given."""

    values: Mapping[Shock, Floats]  # by [policy, one of the layout's present values]
    cessions: Sequence[Cession]
    next_year_claims: Floats  # on death, by [policy, gross or net]
    flows: Flows  # of the shock that was recorded, as are those claims; times each row's count

    def with_no_treaty(self) -> Projected:
        flows = replace(self.flows, amounts=self.flows.amounts[[0, 0]], exposures=self.flows.exposures[[0, 0]])
        return Projected(self.values, (), self.next_year_claims[:, [0, 0]], flows)

    def gross(self, shock: Shock) -> Floats:
        return self.values[shock][:, the.LIABILITY]

    def net(self, shock: Shock) -> Floats:
        return self.gross(shock) - sum(each.liability(self.values[shock]) for each in self.cessions)

    def benefits(self, shock: Shock) -> tuple[Floats, Floats]:
        """The present value of benefits alone, gross and net."""
        gross = self.values[shock][:, the.BENEFITS]
        return gross, gross - sum(each.benefits(self.values[shock]) for each in self.cessions)
