"""Project one product's policies under many shocks at once.

Policies go in blocks across threads, and shocks in lanes within a block. The blocks don't depend on the number of
threads and are added up in order, so neither do the results.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numba
import numpy as np
import pandas as pd

from lifecap.valuation.assumptions import Assumptions
from lifecap.valuation.basis import DISABILITY
from lifecap.valuation.curves import Floats
from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.blocks import value_future_claims, value_incomes, value_insurance
from lifecap.valuation.kernel.lanes import WIDTH
from lifecap.valuation.kernel.layout import Rates, Record, Work
from lifecap.valuation.model_points import ModelPoints, Points
from lifecap.valuation.rate_tables import LAST_CLAIM_AGE
from lifecap.valuation.reinsurance import Cession
from lifecap.valuation.results import Flows, Projected
from lifecap.valuation.shocks import BEST_ESTIMATE, Shock

_BLOCK = 1024
_CLAIM_COHORTS = 32  # in one block; each has a claim for every step


@dataclass(frozen=True)
class _Block:
    points: Points
    holds: str  # insurance, annuities or claims
    cohorts: Any = None  # of insurance whose claims pay an income: each policy's, from 0


def project(
    assumptions: Assumptions,
    policies: pd.DataFrame,
    shocks: Sequence[Shock] = (),
    cessions: Sequence[Cession] = (),
    threads: int | None = None,
    *,
    recorded: Shock = BEST_ESTIMATE,
    values_only: bool = False,
) -> Projected:
    """The best estimate and each shock. `ModelPoints` says what `policies` holds.

    The cash flows and next year's claims are those under `recorded`, less any mass lapse. Its margin, which every shock
    must share, is in the best estimate too. With `values_only` there are none, which is quicker.
    """
    base = recorded.base
    if any(shock.base != base for shock in shocks):
        raise ValueError("shocks that are projected together need the same mortality margin")
    engine = _Engine(assumptions, policies, cessions)
    felt = {shock: _as_felt(shock, assumptions) for shock in (base, *shocks)}
    distinct = list(dict.fromkeys(felt.values()))
    # Only a walk that is recorded finds where a lapse is costly.
    walks_alone = not values_only or any(each.has_direction for each in distinct)
    # Shocks with a direction go together, since policies can less often share a walk under them.
    in_lanes = sorted(distinct[walks_alone:], key=lambda each: not each.has_direction)
    padded = in_lanes + in_lanes[-1:] * (-len(in_lanes) % WIDTH)
    first = [engine.new_pass([base])] if walks_alone else []
    lanes = [engine.new_pass(padded[start : start + WIDTH]) for start in range(0, len(padded), WIDTH)]
    last = [engine.new_pass([recorded])] if recorded != base and not values_only else []
    with ThreadPoolExecutor(threads or numba.config.NUMBA_NUM_THREADS) as pool:  # type: ignore[attr-defined]
        records = list(pool.map(partial(engine.run, [*first, *lanes, *last]), engine.blocks()))

    values = {base: first[0].values} if first else {}
    by_lane = [lane.T for _ in range(len(lanes)) for lane in _by_lane(lanes.pop(0).values)]
    values |= dict(zip(in_lanes, by_lane, strict=False))
    by_shock = {shock: engine.after_mass_lapse(shock, values[felt[shock]]) for shock in felt}
    if values_only:
        return Projected(by_shock, cessions, np.zeros((0, 2)), Flows.none(assumptions.basis.steps_per_year))
    (kept,) = last or first
    return Projected(by_shock, cessions, kept.next_year_claims, engine.flows(list(filter(None, records)), kept))


def trace(
    assumptions: Assumptions, policy: pd.DataFrame, shock: Shock, cessions: Sequence[Cession] = ()
) -> tuple[Flows, pd.DataFrame]:
    """One policy under one shock, less any mass lapse: its cash flows, and its rates and amounts at each step."""
    engine = _Engine(assumptions, policy.assign(count=1), cessions)
    (block,) = engine.blocks()
    shocked = engine.new_pass([shock])
    record = engine.run([engine.new_pass([shock.base]), shocked], block)
    assert record
    start, steps = (int(block.points[name][0]) for name in ("start", "steps"))
    by_step = pd.DataFrame(record.trace[:steps], columns=list(the.TRACED), index=range(start, start + steps))
    by_step[["death_benefit", "surrender_value"]] *= block.points["benefit_units"][0]
    return engine.flows([record], shocked), by_step.loc[:, :"account_value"]


def _as_felt(shock: Shock, assumptions: Assumptions) -> Shock:
    """Without what can't touch the product, so that shocks which differ only there share a lane."""
    product = assumptions.product
    touches = {
        "mass_lapse": False,  # it needs no projection
        **dict.fromkeys(("lapse_where_costly", "lapse_elsewhere"), product.kind != "payout_annuity"),
        "incidence": "incidence" in product.decrements or product.kind == "health",
        "termination": "termination" in product.decrements,
        "fund_values": product.kind == "unit_linked",
        "dividends": product.participating,
        **dict.fromkeys(("premiums", "charges", "fees"), product.adjustable),
    }
    return shock.model_copy(update={name: getattr(BEST_ESTIMATE, name) for name in touches if not touches[name]})


def _by_lane(values: Floats) -> Floats:
    """By [lane, value, policy], since each is then read many times. Block by block, it stays in the cache."""
    turned = np.empty(values.shape[::-1])
    for first in range(0, len(values), _BLOCK // 4):
        turned[..., first : first + _BLOCK // 4] = values[first : first + _BLOCK // 4].T
    return turned


def _aligned(table: Floats) -> Floats:
    room = np.empty(table.size + WIDTH)
    start = -room.ctypes.data // room.itemsize % WIDTH
    copy = room[start : start + table.size].reshape(table.shape)
    copy[...] = table
    return copy


@dataclass(frozen=True)
class _Pass:
    """One shock, whose steps are recorded, or a lane each of eight."""

    rates: Rates
    claim_rates: Rates
    values: Floats
    next_year_claims: Floats

    @property
    def lanes(self) -> tuple[int, ...]:
        return self.values.shape[2:]


class _Engine:
    def __init__(self, assumptions: Assumptions, policies: pd.DataFrame, cessions: Sequence[Cession]) -> None:
        self._assumptions, self._count = assumptions, len(policies)
        self._points = points = ModelPoints(assumptions, policies, cessions)
        self._per_year = assumptions.basis.steps_per_year
        self._has_claims = assumptions.product.kind in DISABILITY
        ends = [each["start"] + each["steps"] for each in (points.insurance, points.annuities, points.claims)]
        if self._has_claims:
            ends.append(points.insurance["start"] + (LAST_CLAIM_AGE + 2 - points.insurance["age"]) * self._per_year)
        self._steps = max(1, *(int(each.max(initial=0)) for each in ends))
        self._years = -(-self._steps // self._per_year)
        self._terms = assumptions.terms()
        self._features = assumptions.features(has_risk_treaty=any(each.kind == "yrt" for each in cessions))
        priced = any(each.kind == "yrt" or each.commission is not None for each in cessions)
        self._values = the.VALUES if priced else the.PLAIN_VALUES
        self._account = assumptions.account()
        # A claim's steps are not policy years, so it has no commission or acquisition expense.
        self._claim_terms = self._terms._replace(by_policy_year=np.zeros_like(self._terms.by_policy_year))

    def new_pass(self, shocks: Sequence[Shock]) -> _Pass:
        rates = self._assumptions.rates(shocks, self._steps)
        rates = rates._replace(
            by_step=_aligned(rates.by_step)
        )  # the walk waits on it, so no lane straddles a cache line
        claim_rates = self._assumptions.rates(shocks, self._steps, "termination") if self._has_claims else rates
        values = np.empty((self._count, self._values, *rates.by_step.shape[2:]))
        return _Pass(rates, claim_rates, values, np.zeros((self._count, 2)))

    def blocks(self) -> Iterator[_Block]:
        for holds in ("insurance", "annuities", "claims"):
            points = getattr(self._points, holds)
            if not (holds == "insurance" and self._has_claims):
                yield from (_Block(points[first : first + _BLOCK], holds) for first in range(0, len(points), _BLOCK))
                continue
            cohorts = self._points.claim_cohorts()
            order = np.argsort(cohorts, kind="stable")
            points, cohorts, first = points[order], cohorts[order], 0
            while first < len(points):
                end = min(first + _BLOCK, int(np.searchsorted(cohorts, cohorts[first] + _CLAIM_COHORTS)))
                yield _Block(points[first:end], holds, cohorts[first:end] - cohorts[first])
                first = end

    def run(self, passes: Sequence[_Pass], block: _Block) -> Record | None:
        """A first pass of one shock is the best estimate. The record is that of the last pass of one shock."""
        points, recorded = block.points, None
        costly = np.zeros((len(points), points["steps"].max() + 1), np.uint8)
        claims = points[:0]
        if block.cohorts is not None:
            cohorts = points[np.unique(block.cohorts, return_index=True)[1]]
            claims = self._points.future_claims(cohorts)
            points["first_claim"] = (np.cumsum(cohorts["steps"]) - cohorts["steps"])[block.cohorts]

        for each in passes:
            record = None if each.lanes else self._new_record(each, len(claims), finds_direction=each is passes[0])
            work = self._new_work(each, costly, np.empty((len(claims), 1, *each.lanes)))
            if block.holds == "annuities":
                value_incomes(points, self._terms, each.rates, work, record, each.values)
            elif block.holds == "claims":
                value_incomes(points, self._claim_terms, each.claim_rates, work, record, each.values)
            else:
                claims_work = self._new_work(each, costly, work.claims)
                if len(claims):
                    value_future_claims(claims, self._terms, each.claim_rates, claims_work, None)
                value_insurance(
                    points, self._terms, self._features, self._account, each.rates, work, record, each.values
                )
                if len(claims) and record:  # now that it is known how many there will be, record their payments
                    value_future_claims(claims, self._terms, each.claim_rates, claims_work, record)
            if record:
                recorded = record
        return recorded

    def _new_work(self, each: _Pass, costly: Any, claims: Floats) -> Work:
        return Work(np.zeros((2 * self._years + 2, 3, *each.lanes)), np.full((3, 6), -1.0), costly, claims)

    def _new_record(self, each: _Pass, claims: int, *, finds_direction: bool = False) -> Record:
        flows, exposures = np.zeros((self._steps, len(the.ITEMS))), np.zeros((self._years, len(the.EXPOSURES)))
        return Record(
            flows=flows,
            ceded_flows=flows.copy(),
            exposures=exposures,
            net_exposures=exposures.copy(),
            next_year_claims=each.next_year_claims,
            new_claims=np.zeros((claims, 2)),
            trace=np.zeros((self._steps, len(the.TRACED))),
            ahead=np.zeros((the.AHEAD, self._steps + 1)),
            finds_direction=finds_direction,
        )

    def after_mass_lapse(self, shock: Shock, values: Floats) -> Floats:
        if not shock.mass_lapse:
            return values
        can_surrender, cash_values = self._points.surrender_values()
        lapsing = shock.mass_lapse * can_surrender
        funds = shock.fund_values if self._assumptions.product.kind == "unit_linked" else 1.0
        values = values * (1 - lapsing)[:, np.newaxis]
        for column in (the.LIABILITY, the.BENEFITS):
            values[:, column] += lapsing * cash_values * funds
        return values

    def flows(self, records: Sequence[Record], each: _Pass) -> Flows:
        total = self._new_record(each, 0)
        for record in records:
            for sums, part in zip(total[:4], record[:4], strict=True):
                sums += part
        start, claims = each.rates.by_step[:, the.DISCOUNT], each.rates.by_step[:-1, the.CLAIM_DISCOUNT]
        timing = [start[:-1]] * the.DEATH_CLAIMS + [claims] * 2 + [start[1:]] * (len(the.ITEMS) - the.IN_ARREARS)
        return Flows(
            np.stack([total.flows, total.flows - total.ceded_flows]),
            np.stack([total.exposures, total.net_exposures]),
            np.column_stack(timing),
            self._per_year,
        )
