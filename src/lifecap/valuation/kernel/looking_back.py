"""What rests on a policy's value at each step: where a lapse is costly, and the run-off of its risks.

None of this is in proportion to the policy's size, so it is worked out for each one that shares a walk.
"""

from __future__ import annotations

from typing import Any

from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.lanes import at, compiled, put
from lifecap.valuation.kernel.layout import Features, Rates, Record, Terms, Work
from lifecap.valuation.kernel.recording import add, record_exposure


@compiled
def look_back(point: Any, rates: Rates, record: Record) -> None:
    """Fill `record.ahead` from the trace of the walk."""
    trace, ahead = record.trace, record.ahead
    benefits = premiums = upkeep = 0.0
    for step in range(point.steps, -1, -1):
        if step < point.steps:
            staying = at(trace, step, the.PERSISTENCY)
            benefits = at(trace, step, the.BENEFIT_OUTGO) + staying * benefits
            premiums = at(trace, step, the.PREMIUM_OUTGO) + staying * premiums
            upkeep = at(trace, step, the.UPKEEP) + staying * upkeep
            surrender = at(trace, step, the.SURRENDER_VALUE) * at(rates.by_step, point.start + step + 1, the.DISCOUNT)
            put(ahead, the.SURRENDER_AHEAD, step, surrender)
        put(ahead, the.BENEFITS_AHEAD, step, benefits)
        put(ahead, the.PREMIUMS_AHEAD, step, premiums)
        put(ahead, the.UPKEEP_AHEAD, step, upkeep)


@compiled
def value_ahead(record: Record, step: int, benefit_units: float, premium_units: float) -> Any:
    """Of a policy that is in force as the step begins, discounted to the valuation date."""
    benefits, premiums = at(record.ahead, the.BENEFITS_AHEAD, step), at(record.ahead, the.PREMIUMS_AHEAD, step)
    return benefit_units * benefits + premium_units * premiums + at(record.ahead, the.UPKEEP_AHEAD, step)


@compiled
def find_direction(place: int, point: Any, work: Work, record: Record) -> None:
    steps, cover, paid_in = point.steps, point.benefit_units, point.premium_units
    for step in range(steps):
        surrender = cover * at(record.ahead, the.SURRENDER_AHEAD, step)
        put(work.costly, place, step, surrender > value_ahead(record, step + 1, cover, paid_in))
    put(work.costly, place, steps, point.cash_value > value_ahead(record, 0, cover, paid_in))


@compiled
def record_run_off(point: Any, terms: Terms, features: Features | None, rates: Rates, record: Record) -> None:
    trace, cover, retained = record.trace, point.benefit_units, 1.0 - point.coinsured
    for step in range(-point.start % terms.steps_per_year, point.steps, terms.steps_per_year):
        now = point.start + step
        year, policies = terms.year_of[now], point.count * at(trace, step, the.IN_FORCE)
        reserve = value_ahead(record, step, cover, point.premium_units) / at(rates.by_step, now, the.DISCOUNT)
        cash = cover * at(trace, step - 1, the.SURRENDER_VALUE) if step else point.cash_value
        record_exposure(record, year, the.POLICIES, policies, 1.0)
        record_exposure(record, year, the.SURRENDER_STRAIN, policies * max(cash - reserve, 0.0), retained)
        benefit = cover * at(trace, step, the.DEATH_BENEFIT if features is None else the.INSURED)
        if benefit > 0:
            net_benefit = benefit * retained - point.risk_ceded * cover * at(trace, step, the.AT_RISK)
            add(record.exposures, year, the.SUM_ASSURED, policies * benefit)
            add(record.net_exposures, year, the.SUM_ASSURED, policies * net_benefit)
            add(record.exposures, year, the.AMOUNT_AT_RISK, policies * max(benefit - reserve, 0.0))
            add(record.net_exposures, year, the.AMOUNT_AT_RISK, policies * max(net_benefit - reserve * retained, 0.0))


@compiled
def record_next_year_claims(point: Any, terms: Terms, features: Features | None, record: Record) -> None:
    trace, surviving, gross, at_risk = record.trace, 1.0, 0.0, 0.0
    for step in range(min(point.steps, terms.steps_per_year - point.start)):
        death = at(trace, step, the.DEATH_RATE)
        claims = death * at(trace, step, the.DEATH_BENEFIT) if features is None else at(trace, step, the.DEATH_OUTGO)
        gross += surviving * claims
        at_risk += surviving * death * at(trace, step, the.AT_RISK) if claims > 0 else 0.0
        surviving *= 1.0 - death if at(trace, step, the.PERSISTENCY) > 0 else 0.0
    net = gross * (1.0 - point.coinsured) - point.risk_ceded * at_risk
    put(record.next_year_claims, point.row, 0, point.benefit_units * gross)
    put(record.next_year_claims, point.row, 1, point.benefit_units * net)
