"""The kernel's entry points. Each values a block of policies under one shock, or under eight."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from numba import njit

from lifecap.valuation.curves import Floats
from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.decrements import tabulate
from lifecap.valuation.kernel.future_claims import walk_future_claim
from lifecap.valuation.kernel.income import walk_income
from lifecap.valuation.kernel.insurance import walk_insurance
from lifecap.valuation.kernel.lanes import OPTIONS, at, compiled, put
from lifecap.valuation.kernel.layout import Account, Features, Rates, Record, Terms, Work
from lifecap.valuation.kernel.looking_back import find_direction, look_back, record_next_year_claims, record_run_off
from lifecap.valuation.kernel.recording import weights_of
from lifecap.valuation.rate_tables import AGES


@compiled
def keep(values: Floats, point: Any, walked: Any) -> None:
    benefits, premiums, premium_costs, upkeep, risk_claims, risk_cost = walked
    row, cover, paid_in = point.row, point.benefit_units, point.premium_units
    put(values, row, the.LIABILITY, cover * benefits + (paid_in * premium_costs + upkeep) - paid_in * premiums)
    put(values, row, the.BENEFITS, cover * benefits)
    if values.shape[1] == the.VALUES:
        put(values, row, the.PREMIUM_VALUE, paid_in * premiums)
        put(values, row, the.RISK_CLAIMS, cover * risk_claims)
        put(values, row, the.RISK_COST, cover * risk_cost)


@compiled
def end_of_alike(points: Any, first: int, rates: Rates, work: Work) -> int:
    """Where the run of policies ends that one walk serves. They differ only in size, and lapse alike."""
    end = first + 1
    while end < len(points) and points[end].like_the_last:
        if rates.lapses_have_direction:
            differs = 0
            for step in range(points[first].steps + 1):
                differs |= at(work.costly, end, step) ^ at(work.costly, first, step)
            if differs:
                break
        end += 1
    return end


def _entry_points(revision: str) -> tuple[Any, Any, Any]:
    """numba's cache notices a change to this file or to a closure, but not to the files that it calls into."""

    @njit(cache=True, **OPTIONS)
    def value_insurance(
        points: Any,
        terms: Terms,
        features: Features | None,
        account: Account | None,
        rates: Rates,
        work: Work,
        record: Record | None,
        values: Floats,
    ) -> None:
        _ = revision
        end = 0
        while end < len(points):
            first, end = end, end_of_alike(points, end, rates, work)
            point = points[first]
            if features is None or not features.by_loss_ratio:
                tabulate(work, the.DEATH, rates.deaths, point.life, point.age, point.rating, point, terms)
            if features is not None and features.has_incidence:
                tabulate(work, the.INCIDENCE, rates.incidence, point.life, point.age, 1.0, point, terms)
            weights = weights_of(points, first, end)
            walked = walk_insurance(first, point, weights, terms, features, account, rates, work, record)
            if record is not None:
                look_back(point, rates, record)
            for place in range(first, end):
                keep(values, points[place], walked)
                if record is not None:
                    if record.finds_direction:
                        find_direction(place, points[place], work, record)
                    record_run_off(points[place], terms, features, rates, record)
                    record_next_year_claims(points[place], terms, features, record)

    @njit(cache=True, **OPTIONS)
    def value_incomes(
        points: Any, terms: Terms, rates: Rates, work: Work, record: Record | None, values: Floats
    ) -> None:
        _ = revision
        for place in range(len(points)):
            point = points[place]
            tabulate(work, the.DEATH, rates.deaths, point.life, point.age, point.rating, point, terms)
            if point.second_life >= 0:
                tabulate(work, the.SECOND_DEATH, rates.deaths, point.second_life, point.second_age, 1.0, point, terms)
            keep(values, point, walk_income(point, weights_of(points, place, place + 1), terms, rates, work, record))

    @njit(cache=True, **OPTIONS)
    def value_future_claims(points: Any, terms: Terms, rates: Rates, work: Work, record: Record | None) -> None:
        _ = revision
        for point in points:
            tabulate(work, the.DEATH, rates.deaths, point.life, point.age, 1.0, point, terms)
            put(work.claims, point.row, 0, walk_future_claim(point, terms, rates, work, record))

    return value_insurance, value_incomes, value_future_claims


_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_REVISION = hashlib.sha256(b"".join(map(Path.read_bytes, _SOURCES)) + str(AGES).encode()).hexdigest()
value_insurance, value_incomes, value_future_claims = _entry_points(_REVISION)
