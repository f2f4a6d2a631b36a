"""One policy that can lapse, step by step: life, accident and health cover, with or without an account."""

from __future__ import annotations

from typing import Any

from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.decrements import lag_of
from lifecap.valuation.kernel.lanes import any_above, at, compiled, if_above, larger, put
from lifecap.valuation.kernel.layout import Account, Features, Rates, Record, Terms, Work
from lifecap.valuation.kernel.payments import end_of_year, instalment, this_year, upkeep_of
from lifecap.valuation.kernel.recording import (
    Weights,
    record_benefit,
    record_costs,
    record_new_claims,
    record_risk_ceded,
)
from lifecap.valuation.rate_tables import AGES


@compiled
def table_rate(table: Any, point: Any, terms: Terms, policy_year: int) -> float:
    """A step's part of the published rate. Charges and reinsurance premiums are set on it, so no shock moves them."""
    return float(at(table.published, point.life * AGES + point.age, policy_year) / terms.steps_per_year)


@compiled
def account_charges(point: Any, terms: Terms, account: Account, rates: Rates, year: int, policy_year: int) -> Any:
    """The share of a premium that is credited, a step's fee, and its cost for each unit at risk."""
    cost = account.cost_of_insurance * point.rating * table_rate(rates.deaths, point, terms, policy_year)
    return (
        1.0 - at(terms.by_policy_year, policy_year, the.PREMIUM_CHARGE),
        account.policy_fee * at(rates.by_year, year, the.FEE_LEVEL),
        cost * at(rates.by_year, year, the.CHARGE_LEVEL),
    )


@compiled
def roll_account(fund: Any, premium: Any, charges: Any, point: Any, account: Account, rates: Rates, now: int) -> Any:
    """The fund at the step's end, and what the charges at its start left of it, which may be below nil."""
    credited, fee, cost = charges
    fund += premium * credited
    at_risk = point.sum_assured if account.on_top else larger(point.sum_assured - fund, 0.0)
    fund = (fund - fee) - cost * at_risk
    growth = larger(at(rates.by_step, now, the.GROWTH), point.guaranteed_growth)
    return larger(fund, 0.0) * (growth * account.fund_kept), fund


@compiled
def end_of_span(place: int, point: Any, terms: Terms, rates: Rates, work: Work, first: int) -> int:
    """Where the run of steps ends that share this one's rates. The last step, in which nobody lapses, stands alone."""
    end = min(end_of_year(point, terms, first), max(point.steps - 1, first + 1))
    if rates.lapses_have_direction:
        for step in range(first + 1, end):
            if at(work.costly, place, step) != at(work.costly, place, first):
                return step
    return end


@compiled
def walk_insurance(
    place: int,
    point: Any,
    weights: Weights,
    terms: Terms,
    features: Features | None,
    account: Account | None,
    rates: Rates,
    work: Work,
    record: Record | None,
) -> Any:
    """Within a step, amounts are per policy in force at its start.

    This is one function on purpose: the compiler keeps its lanes in registers, and lifts what a span's steps share.
    """
    by_step, by_year, lag = rates.by_step, terms.by_policy_year, lag_of(point, terms)
    last_lapse_row, last_lapse_year = rates.lapses.shape[0] - 1, rates.lapses.shape[1] // 4 - 1
    costly_today = 2 * at(work.costly, place, point.steps)
    benefits = premiums = premium_costs = upkeep = risk_claims = risk_cost = fund = 0.0
    in_force, assured = 1.0, point.sum_assured
    if account is not None:
        fund = point.account_value * at(rates.by_year, 0, the.FUND_LEVEL)

    end = 0
    while end < point.steps and (record is not None or any_above(in_force, 0.0)):
        first, end = end, end_of_span(place, point, terms, rates, work, end)
        year, policy_year = terms.year_of[point.start + first], terms.year_of[point.done + first]
        slot, anniversary = year + policy_year - lag, policy_year * terms.steps_per_year - point.done
        direction = 4 * min(year, last_lapse_year) + costly_today + at(work.costly, place, first)
        death, lapse_rate = at(work.rates, slot, the.DEATH), 0.0
        if end < point.steps:
            lapse_rate = at(rates.lapses, min(policy_year, last_lapse_row), direction)
        matures = terms.matures and end == point.steps
        yearly = this_year(point, terms, rates, first, year, policy_year)
        cost_share, surrender_scale = yearly[1] + yearly[2], at(by_year, policy_year, the.SURRENDER_SCALE)
        if account is not None:
            charges = account_charges(point, terms, account, rates, year, policy_year)
            surrender_share = 1.0 - at(by_year, policy_year, the.SURRENDER_CHARGE)

        for step in range(first, end):
            now, lapse = point.start + step, lapse_rate
            premium = yearly[0] * instalment(point, terms, step, anniversary)
            if features is not None and features.decreases and step > 0:
                left = point.term - point.done - step
                assured *= features.outstanding[left] / features.outstanding[left + 1]
            on_death = maturity = assured
            surrender = assured * surrender_scale

            if features is not None:
                dividend = 0.0
                if not features.pays_on_death:
                    on_death = 0.0
                if features.participates and step + 1 == anniversary + terms.steps_per_year:
                    level = at(rates.by_year, year, the.DIVIDEND_LEVEL)
                    dividend = assured * at(by_year, policy_year, the.DIVIDEND_SCALE) * level
                    bonus = 1.0 + at(by_year, policy_year, the.BONUS_RATE) * level
                    assured, maturity, surrender = assured * bonus, maturity * bonus, surrender * bonus
            cash = surrender
            if account is not None:
                fund, after_charges = roll_account(fund, premium, charges, point, account, rates, now)
                on_death = assured + fund if account.on_top else larger(assured, fund)
                cash = maturity = fund
                surrender = fund * surrender_share
                if account.lapses_when_empty:
                    lapse = if_above(0.0, after_charges, 1.0, lapse)

            # Deaths, then claims among the survivors, then dividends, then lapses or maturity.
            staying, death_claims = 1.0 - death, death * on_death
            incidence = health_claims = new_claims = dividends = 0.0
            if features is not None:
                claims = 0.0
                if features.has_incidence:
                    incidence = at(work.rates, slot, the.INCIDENCE)
                    claims = staying * incidence
                    if features.claim_pays_income:
                        new_claims = claims * point.income * at(work.claims, point.first_claim + step, 0)
                    else:
                        health_claims = claims * assured
                    if features.claim_ends_cover:
                        staying -= claims
                if features.by_loss_ratio:
                    earned = point.premium * at(by_year, policy_year, the.PREMIUM_SCALE) / terms.steps_per_year
                    losses = earned * at(rates.by_year, year, the.LOSS_RATIO)
                    losses += on_death * at(rates.by_year, year, the.EXTRA_DEATHS)
                    if features.pays_on_death:
                        death_claims = larger(losses, 0.0)
                    else:
                        health_claims = losses
                dividends = staying * dividend
            lapsing = staying * lapse
            staying, surrenders = staying - lapsing, lapsing * surrender

            discount, claim_discount = at(by_step, now, the.DISCOUNT), at(by_step, now, the.CLAIM_DISCOUNT)
            end_discount = at(by_step, now + 1, the.DISCOUNT)
            paid = claim_discount * death_claims + end_discount * surrenders
            if matures:
                paid += end_discount * (staying * maturity)
            if features is not None:
                paid += claim_discount * health_claims + end_discount * dividends + new_claims
            expense, weight = upkeep_of(point, terms, rates, step, anniversary, policy_year), in_force * discount
            benefits += in_force * paid
            premiums += weight * premium
            premium_costs += weight * premium * cost_share
            upkeep += weight * expense

            if features is not None and features.has_risk_treaty:
                on_death_at_risk, on_claim_at_risk = larger(on_death - cash, 0.0), larger(assured - cash, 0.0)
                risk_deaths, risk_illness = death * on_death_at_risk, claims * on_claim_at_risk
                cost = on_death_at_risk * point.rating * table_rate(rates.deaths, point, terms, policy_year)
                if features.has_incidence:
                    cost += on_claim_at_risk * table_rate(rates.incidence, point, terms, policy_year)
                risk_claims += in_force * claim_discount * (risk_deaths + risk_illness)
                risk_cost += weight * cost
                if record is not None:
                    record_risk_ceded(record, weights, now, in_force, cost, risk_deaths, risk_illness)

            if record is not None:
                trace = record.trace
                record_costs(record, weights, now, in_force * premium, yearly, in_force * expense)
                record_benefit(record, weights, now, the.DEATH_CLAIMS, in_force * death_claims)
                record_benefit(record, weights, now, the.SURRENDERS, in_force * surrenders)
                if matures:
                    record_benefit(record, weights, now, the.MATURITIES, in_force * (staying * maturity))
                put(trace, step, the.IN_FORCE, in_force)
                put(trace, step, the.DEATH_RATE, death)
                put(trace, step, the.LAPSE_RATE, lapse)
                put(trace, step, the.DEATH_BENEFIT, on_death)
                put(trace, step, the.SURRENDER_VALUE, surrender)
                put(trace, step, the.BENEFIT_OUTGO, paid)
                put(trace, step, the.PREMIUM_OUTGO, discount * premium * (cost_share - 1.0))
                put(trace, step, the.UPKEEP, discount * expense)
                put(trace, step, the.PERSISTENCY, staying)
                if account is not None:
                    put(trace, step, the.ACCOUNT_VALUE, fund)
                if features is not None:
                    record_benefit(record, weights, now, the.HEALTH_CLAIMS, in_force * health_claims)
                    record_benefit(record, weights, now, the.DIVIDENDS, in_force * dividends)
                    put(trace, step, the.INCIDENCE_RATE, incidence)
                    insured = assured if features.has_incidence and not features.claim_pays_income else on_death
                    put(trace, step, the.INSURED, insured)
                    put(trace, step, the.AT_RISK, larger(insured - cash, 0.0))
                    put(trace, step, the.DEATH_OUTGO, death_claims)
                    if features.claim_pays_income:
                        record_new_claims(record, weights, point.first_claim + step, in_force * claims * point.income)
            in_force *= staying
    return benefits, premiums, premium_costs, upkeep, risk_claims, risk_cost
