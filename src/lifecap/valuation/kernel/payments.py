"""Premiums and costs, which every product has. Steps count from the policy's first, as does its `anniversary`."""

from __future__ import annotations

from typing import Any

from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.lanes import at, compiled
from lifecap.valuation.kernel.layout import Rates, Terms


@compiled
def end_of_year(point: Any, terms: Terms, step: int) -> int:
    """The next step that begins a policy year or a projection year, if the policy lasts that long."""
    policy_year_ends = (terms.year_of[point.done + step] + 1) * terms.steps_per_year - point.done
    year_ends = (terms.year_of[point.start + step] + 1) * terms.steps_per_year - point.start
    return int(min(policy_year_ends, year_ends, point.steps))


@compiled
def this_year(point: Any, terms: Terms, rates: Rates, step: int, year: int, policy_year: int) -> Any:
    """A year's premiums, and the shares of them that go in commission and in expenses."""
    premium = point.premium * at(terms.by_policy_year, policy_year, the.PREMIUM_SCALE)
    return (
        (premium if point.done + step < point.premium_steps else 0.0) * at(rates.by_year, year, the.PREMIUM_LEVEL),
        at(terms.by_policy_year, policy_year, the.COMMISSION_RATE),
        at(rates.by_year, year, the.EXPENSE_SHARE),
    )


@compiled
def instalment(point: Any, terms: Terms, step: int, anniversary: int) -> Any:
    """The share of a yearly amount due at a step's start. One due before the valuation date has been paid."""
    if step == 0 and point.past_due and point.frequency > 0:
        return 0.0
    return at(terms.instalments, point.frequency, step - anniversary)


@compiled
def upkeep_of(point: Any, terms: Terms, rates: Rates, step: int, anniversary: int, policy_year: int) -> Any:
    """A step's expenses that don't depend on the policy's size."""
    upkeep = at(rates.by_step, point.start + step, the.EXPENSE)
    if step == anniversary and not (step == 0 and point.past_due):
        upkeep += at(terms.by_policy_year, policy_year, the.ACQUISITION)
    return upkeep
