"""The cash flows of a walk, for all the policies that share it."""

from __future__ import annotations

from typing import Any, NamedTuple

from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.lanes import at, compiled, put
from lifecap.valuation.kernel.layout import Record


class Weights(NamedTuple):
    """What a walk's amounts are multiplied by."""

    policies: float
    premiums: float
    benefits: float
    # The parts of those that are ceded.
    ceded_upkeep: float
    ceded_premiums: float
    ceded_premium_costs: float
    allowance: float
    ceded_benefits: float
    risk_ceded: float
    risk_price: float


@compiled
def weights_of(points: Any, first: int, end: int) -> Weights:
    policies = premiums = benefits = ceded_upkeep = ceded_premiums = ceded_costs = allowance = 0.0
    ceded_benefits = risk_ceded = risk_price = 0.0
    for place in range(first, end):
        point = points[place]
        paid_in, cover = point.count * point.premium_units, point.count * point.benefit_units
        policies, premiums, benefits = policies + point.count, premiums + paid_in, benefits + cover
        ceded_upkeep += point.count * point.expenses_ceded
        ceded_premiums += paid_in * point.coinsured
        ceded_costs += paid_in * point.expenses_ceded
        allowance += paid_in * point.allowance
        ceded_benefits += cover * point.coinsured
        risk_ceded += cover * point.risk_ceded
        risk_price += cover * point.risk_price
    return Weights(
        policies,
        premiums,
        benefits,
        ceded_upkeep,
        ceded_premiums,
        ceded_costs,
        allowance,
        ceded_benefits,
        risk_ceded,
        risk_price,
    )


@compiled
def add(table: Any, row: int, column: int, amount: float) -> None:
    put(table, row, column, at(table, row, column) + amount)


@compiled
def record_costs(record: Record, weights: Weights, now: int, premium: float, yearly: Any, upkeep: float) -> None:
    commission, expense = premium * yearly[1], premium * yearly[2]
    add(record.flows, now, the.PREMIUMS, weights.premiums * premium)
    add(record.flows, now, the.COMMISSION, weights.premiums * commission)
    add(record.flows, now, the.EXPENSES, weights.premiums * expense + weights.policies * upkeep)
    if weights.ceded_premiums > 0 or weights.ceded_upkeep > 0:
        ceded = record.ceded_flows
        add(ceded, now, the.PREMIUMS, weights.ceded_premiums * premium)
        add(ceded, now, the.COMMISSION, weights.ceded_premium_costs * commission + weights.allowance * premium)
        add(ceded, now, the.EXPENSES, weights.ceded_premium_costs * expense + weights.ceded_upkeep * upkeep)


@compiled
def record_benefit(record: Record, weights: Weights, now: int, item: int, amount: float) -> None:
    add(record.flows, now, item, weights.benefits * amount)
    if weights.ceded_benefits > 0:
        add(record.ceded_flows, now, item, weights.ceded_benefits * amount)


@compiled
def record_risk_ceded(
    record: Record, weights: Weights, now: int, in_force: float, cost: float, deaths: float, illness: float
) -> None:
    add(record.ceded_flows, now, the.PREMIUMS, in_force * weights.risk_price * cost)
    add(record.ceded_flows, now, the.DEATH_CLAIMS, in_force * weights.risk_ceded * deaths)
    add(record.ceded_flows, now, the.HEALTH_CLAIMS, in_force * weights.risk_ceded * illness)


@compiled
def record_new_claims(record: Record, weights: Weights, claim: int, income: float) -> None:
    add(record.new_claims, claim, 0, income * weights.benefits)
    add(record.new_claims, claim, 1, income * weights.ceded_benefits)


@compiled
def record_exposure(record: Record, year: int, exposure: int, gross: float, retained: float) -> None:
    add(record.exposures, year, exposure, gross)
    add(record.net_exposures, year, exposure, gross * retained)
