"""One income, step by step: a payout annuity on one or two lives, or a claim in payment."""

from __future__ import annotations

from typing import Any

from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.decrements import lag_of
from lifecap.valuation.kernel.lanes import at, compiled, put
from lifecap.valuation.kernel.layout import Rates, Record, Terms, Work
from lifecap.valuation.kernel.payments import end_of_year, instalment, this_year, upkeep_of
from lifecap.valuation.kernel.recording import Weights, record_benefit, record_costs, record_exposure


@compiled
def walk_income(point: Any, weights: Weights, terms: Terms, rates: Rates, work: Work, record: Record | None) -> Any:
    """`first` and `second` are the chances that each life is alive, and `vested` that the first saw payments begin."""
    by_step, per_year, lag = rates.by_step, terms.steps_per_year, lag_of(point, terms)
    benefits = premiums = premium_costs = upkeep = 0.0
    first = vested = 1.0
    second = 1.0 if point.second_life >= 0 else 0.0
    income = point.income

    end = 0
    while end < point.steps:
        begin, end = end, end_of_year(point, terms, end)
        year, policy_year = terms.year_of[point.start + begin], terms.year_of[point.done + begin]
        slot, anniversary = year + policy_year - lag, policy_year * per_year - point.done
        if point.done + begin > point.deferral and begin == anniversary and begin > 0:
            income *= 1.0 + point.escalation
        amount = income * at(rates.by_year, year, the.BENEFIT_LEVEL)
        yearly = this_year(point, terms, rates, begin, year, policy_year)
        death, second_death = at(work.rates, slot, the.DEATH), 0.0
        if point.second_life >= 0:
            second_death = at(work.rates, slot, the.SECOND_DEATH)

        for step in range(begin, end):
            now, elapsed = point.start + step, point.done + step
            if elapsed <= point.deferral:
                vested = first
            paying = elapsed >= point.deferral
            guaranteed = paying and elapsed < point.guarantee_end
            in_full = vested if guaranteed else first
            in_force = in_full + (1.0 - in_full) * second
            first_after, second_after = first * (1.0 - death), second * (1.0 - second_death)
            discount, due = at(by_step, now, the.DISCOUNT), instalment(point, terms, step, anniversary)
            expense = in_force * upkeep_of(point, terms, rates, step, anniversary, policy_year)
            upkeep += discount * expense

            premium = on_death = 0.0
            if not paying:  # premiums end with the deferral
                premium, on_death, item = first * (yearly[0] * due), point.sum_assured, the.DEATH_CLAIMS
                premiums += discount * premium
                premium_costs += discount * premium * (yearly[1] + yearly[2])
                paid, discount = first * death * on_death, at(by_step, now, the.CLAIM_DISCOUNT)
            elif point.in_arrears:
                in_full = vested if guaranteed else first_after
                due = at(
                    terms.instalments, point.frequency, (step + 1 - anniversary) * (step + 1 - anniversary < per_year)
                )
                paid = amount * due * (in_full + (1.0 - in_full) * point.survivor_share * second_after)
                item, discount = the.IN_ARREARS, at(by_step, now + 1, the.DISCOUNT)
            else:
                item, paid = the.IN_ADVANCE, amount * due * (in_full + (1.0 - in_full) * point.survivor_share * second)
            benefits += discount * paid

            if record is not None:
                record_costs(record, weights, now, premium, yearly, expense)
                record_benefit(record, weights, now, item, paid)
                if now == year * per_year:
                    record_exposure(record, year, the.POLICIES, point.count * in_force, 1.0)
                    insured = point.count * first * on_death
                    record_exposure(record, year, the.SUM_ASSURED, insured, 1.0 - point.coinsured)
                put(record.trace, step, the.IN_FORCE, in_force)
                put(record.trace, step, the.FIRST_LIFE, first)
                put(record.trace, step, the.SECOND_LIFE, second)
                put(record.trace, step, the.DEATH_RATE, death)
                put(record.trace, step, the.SECOND_DEATH_RATE, second_death)
                put(record.trace, step, the.DEATH_BENEFIT, on_death)
            first, second = first_after, second_after
    return benefits, premiums, premium_costs, upkeep, 0.0, 0.0
