"""A claim of 1 a year that hasn't yet begun.

An active life has one for each of its steps, so this loop is the bulk of the work. It is `walk_income` without all
that a future claim lacks: premiums, expenses, guarantees, a second life and instalments.
"""

from __future__ import annotations

from typing import Any

from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.decrements import lag_of
from lifecap.valuation.kernel.lanes import at, compiled
from lifecap.valuation.kernel.layout import Rates, Record, Terms, Work
from lifecap.valuation.kernel.payments import end_of_year
from lifecap.valuation.kernel.recording import add


@compiled
def walk_future_claim(point: Any, terms: Terms, rates: Rates, work: Work, record: Record | None) -> Any:
    lag, late = lag_of(point, terms), point.in_arrears
    value, surviving, income = 0.0, 1.0, 1.0 / terms.steps_per_year
    end = 0
    while end < point.steps:
        first, end = end, end_of_year(point, terms, end)
        claim_year = terms.year_of[first]
        if first > point.deferral and first == claim_year * terms.steps_per_year:
            income *= 1.0 + point.escalation
        year = terms.year_of[point.start + first]
        staying = 1.0 - at(work.rates, year + claim_year - lag, the.DEATH)
        amount = income * at(rates.by_year, year, the.BENEFIT_LEVEL)
        if late:
            amount *= staying
        for step in range(first, end):
            if step >= point.deferral:
                now, paid = point.start + step, surviving * amount
                value += paid * at(rates.by_step, now + late, the.DISCOUNT)
                if record is not None:
                    item = the.IN_ARREARS if late else the.IN_ADVANCE
                    add(record.flows, now, item, paid * at(record.new_claims, point.row, 0))
                    add(record.ceded_flows, now, item, paid * at(record.new_claims, point.row, 1))
            surviving *= staying
    return value
