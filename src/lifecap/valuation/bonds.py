"""The cash flows of debt, its value on any curve, and its spread, yield and duration."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lifecap.valuation.curves import Curve, Floats

Places = NDArray[np.int64]
_SAME_TIME = 1e-9  # years
_SPREADS = (-0.5, 20.0)  # between which one is looked for
_CLOSE_ENOUGH = 1e-14  # the log of the value over the price
_NEWTON_STEPS = 8


@dataclass(frozen=True)
class CashFlows:
    """Many bonds' payments, end to end. `bond` says whose each one is."""

    bond: Places
    years: Floats
    amount: Floats
    bonds: int

    def by_bond(self, amounts: Floats) -> Floats:
        return np.bincount(self.bond, amounts, minlength=self.bonds).astype(np.float64)

    def discounted(self, curve: Curve, spreads: Floats) -> Floats:
        return self.amount * curve.discount(self.years, spreads[self.bond])

    def spreads(self, curve: Curve, prices: Floats) -> Floats:
        """As `Bonds.spreads`, of payments that no spread changes.

        Where none is negative, the log of the value is convex and nearly linear in the log of one plus the rate, so
        Newton's method takes a few steps. A bond that it leaves unsettled gets the slower, bracketing search.
        """
        growth, spreads = 1.0 + curve.rate(self.years), np.zeros(self.bonds)
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                base = growth + spreads[self.bond]
                values = self.amount * base**-self.years
                value = self.by_bond(values)
                gap = np.log(value / prices)
                if (settled := np.abs(gap) <= _CLOSE_ENOUGH).all():
                    break
                step = gap * value / self.by_bond(values * self.years / base)
                spreads = np.where(settled, spreads, np.clip(spreads + step, *_SPREADS))
        settled &= self.by_bond((self.amount < 0).astype(np.float64)) == 0
        if settled.all():
            return spreads
        kept, places = ~settled[self.bond], np.cumsum(~settled) - 1
        rest = CashFlows(places[self.bond[kept]], self.years[kept], self.amount[kept], int((~settled).sum()))
        spreads[~settled] = _solve(lambda tried: rest.by_bond(rest.discounted(curve, tried)), prices[~settled])
        return spreads

    def yields(self, prices: Floats) -> Floats:
        """Annually compounded."""
        return self.spreads(Curve.flat(0), prices)

    def modified_durations(self, yields: Floats) -> Floats:
        values = self.discounted(Curve.flat(0), yields)
        return self.by_bond(values * self.years) / self.by_bond(values) / (1 + yields)


@dataclass(frozen=True)
class Options:
    """Rights to redeem early, at a price per unit of principal with accrued interest on top."""

    bond: Places = field(default_factory=lambda: np.zeros(0, np.int64))
    years: Floats = field(default_factory=lambda: np.zeros(0))
    price: Floats = field(default_factory=lambda: np.zeros(0))
    is_call: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))
    recurs: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))  # on every later payment date too


@dataclass(frozen=True)
class Bonds:
    """Payment dates run back from maturity. A payment due on the valuation date has been received."""

    par: Floats
    coupon_rate: Floats  # of a floating rate, the one now running
    frequency: Floats
    months_to_maturity: Floats
    margin: Floats | None = None  # over the forward rate; NaN for a fixed rate
    repayment: NDArray[np.str_] | None = None  # `amortising` by level payments, or `sinking` by equal parts of par
    options: Options = field(default_factory=Options)

    @cached_property
    def _payments(self) -> Places:
        return np.maximum(np.ceil(self.months_to_maturity * self.frequency / 12 - _SAME_TIME), 1).astype(np.int64)

    @cached_property
    def _first(self) -> Places:
        return np.cumsum(self._payments) - self._payments

    @cached_property
    def _schedule(self) -> tuple[Places, Floats, Floats, Floats]:
        """Each payment's bond and time, and the principal outstanding before and after it."""
        bond = np.repeat(np.arange(len(self.par)), self._payments)
        total = self._payments[bond]
        left = total - (np.arange(len(bond)) - self._first[bond])
        how = np.full(len(self.par), "bullet") if self.repayment is None else self.repayment
        interest = np.where(how == "amortising", self.coupon_rate / self.frequency, 0.0)[bond]
        by_instalments = np.isin(how, ("amortising", "sinking"))[bond]
        level = 1 + interest != 1
        growth = 1 + interest[level]
        whole = 1 - growth ** -total[level]

        def outstanding(payments: Places) -> Floats:
            share = np.where(by_instalments, payments / total, payments > 0)
            share[level] = (1 - growth ** -payments[level]) / whole
            return self.par[bond] * share

        years = self.months_to_maturity[bond] / 12 - (left - 1) / self.frequency[bond]
        return bond, years, outstanding(left), outstanding(left - 1)

    @property
    def accrued(self) -> Floats:
        """The part of the next coupon that is already earned."""
        return self.par * self.coupon_rate * (self._payments / self.frequency - self.months_to_maturity / 12)

    def _coupon_rates(self, curve: Curve) -> Floats:
        bond, years, *_ = self._schedule
        rates = self.coupon_rate[bond]
        if self.margin is not None:
            resets = ~np.isnan(self.margin)[bond]
            resets[self._first] = False
            ends, frequency = years[resets], self.frequency[bond[resets]]
            forward = (curve.discount(ends - 1 / frequency) / curve.discount(ends) - 1) * frequency
            rates[resets] = forward + self.margin[bond[resets]]
        return rates

    def contractual(self, curve: Curve) -> CashFlows:
        """With no option exercised. Floating coupons follow the curve's forward rates."""
        return self._fixed_flows or self._paying(self._coupon_rates(curve))

    @cached_property
    def _fixed_flows(self) -> CashFlows | None:
        floats = self.margin is not None and not np.isnan(self.margin).all()
        return None if floats else self._paying(self.coupon_rate[self._schedule[0]])

    def _paying(self, coupon_rates: Floats) -> CashFlows:
        bond, years, before, after = self._schedule
        return CashFlows(bond, years, before * coupon_rates / self.frequency[bond] + before - after, len(self.par))

    @cached_property
    def _exercise_dates(self) -> tuple[Options, Places, Places]:
        """Every date of every option, by bond and time; the payment that ends its period; the bond's dates after it."""
        options, years = self.options, self._schedule[1]
        repeats = np.flatnonzero(options.recurs)
        counts = self._payments[options.bond[repeats]]
        source = np.repeat(repeats, counts)
        paid = years[
            self._first[options.bond[source]] + np.arange(len(source)) - np.repeat(np.cumsum(counts) - counts, counts)
        ]
        later = paid > options.years[source] + _SAME_TIME
        source, times = np.append(np.arange(len(options.bond)), source[later]), np.append(options.years, paid[later])
        to_run = self.months_to_maturity[options.bond[source]] / 12 - times
        order = np.lexsort((times, options.bond[source]))
        order = order[(times[order] > -_SAME_TIME) & (to_run[order] > _SAME_TIME)]
        source, times, bond = source[order], times[order], options.bond[source[order]]
        after = np.floor(to_run[order] * self.frequency[bond] + _SAME_TIME).astype(np.int64)
        payment = self._first[bond] + np.maximum(self._payments[bond] - 1 - after, 0)
        dates = Options(bond, times, options.price[source], options.is_call[source], options.recurs[source])
        return dates, payment, np.searchsorted(bond, bond, side="right") - 1 - np.arange(len(bond))

    def cash_flows(self, curve: Curve, spreads: Floats) -> CashFlows:
        """From the last date back, the issuer calls if that lowers the value, and the holder puts if it raises it."""
        flows = self.contractual(curve)
        dates, payment, dates_after = self._exercise_dates
        if not len(payment):
            return flows
        _, _, before, after = self._schedule
        values = flows.discounted(curve, spreads)
        # Running sums of values per unit of par, so that no bond's rounding swamps the next one's.
        earlier = np.append(0, np.cumsum(values / self.par[flows.bond]))
        so_far = (earlier[payment] - earlier[self._first[dates.bond]]) * self.par[dates.bond]
        early = flows.years[payment] - dates.years
        interest = before[payment] * self._coupon_rates(curve)[payment] * (1 / self.frequency[dates.bond] - early)
        redeemed = np.where(early > _SAME_TIME, before[payment], after[payment])
        final = interest + before[payment] + redeemed * (dates.price - 1)
        if_exercised = so_far + final * curve.discount(np.maximum(dates.years, 0), spreads[dates.bond])

        best, chosen = flows.by_bond(values), np.full(len(self.par), -1)
        order = np.argsort(dates_after, kind="stable")
        for places in np.split(order, np.cumsum(np.bincount(dates_after))[:-1]):
            bond = dates.bond[places]
            taken = np.where(
                dates.is_call[places], if_exercised[places] < best[bond], if_exercised[places] > best[bond]
            )
            best[bond[taken]], chosen[bond[taken]] = if_exercised[places[taken]], places[taken]

        ended = chosen[chosen >= 0]
        kept = np.arange(len(values)) < np.where(chosen >= 0, payment[chosen], len(values))[flows.bond]
        return CashFlows(
            np.append(flows.bond[kept], dates.bond[ended]),
            np.append(flows.years[kept], dates.years[ended]),
            np.append(flows.amount[kept], final[ended]),
            flows.bonds,
        )

    def value(self, curve: Curve, spreads: Floats) -> Floats:
        flows = self.cash_flows(curve, spreads)
        return flows.by_bond(flows.discounted(curve, spreads))

    def spreads(self, curve: Curve, prices: Floats) -> Floats:
        """The flat spread over the curve that gives each price, accrued interest included. NaN where none does."""
        if not len(self.options.bond):
            return self.contractual(curve).spreads(curve, prices)
        return _solve(lambda spreads: self.value(curve, spreads), prices)


def _solve(value: Callable[[Floats], Floats], prices: Floats) -> Floats:
    from scipy.optimize.elementwise import find_root  # it takes a while to import, and is seldom needed

    def gap(rates: Floats, bonds: Places) -> Floats:
        tried = np.zeros(len(prices))
        tried[bonds] = rates
        # The log of a price is nearly linear in the rate. Floating coupons can be negative, and so can a value.
        return np.log(np.maximum(value(tried)[bonds] / prices[bonds], 1e-300))

    with np.errstate(all="ignore"):
        found = find_root(
            gap, _SPREADS, args=(np.arange(len(prices)),), tolerances={"xatol": 1e-15, "fatol": _CLOSE_ENOUGH}
        )
    return np.where(found.success & (np.abs(found.f_x) < 1e-9), found.x, np.nan)
