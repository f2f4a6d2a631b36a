"""A product's basis and some shocks, as the tables that the kernel reads."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from lifecap.valuation.basis import ACCOUNTS, BY_LOSS_RATIO, CLAIM_TIMES, DISABILITY, MORBIDITY, SEXES, Basis, Product
from lifecap.valuation.curves import Curve, Floats, Whole
from lifecap.valuation.kernel import layout as the
from lifecap.valuation.kernel.layout import Account, Decrement, Features, Rates, Terms
from lifecap.valuation.rate_tables import AGES, by_claim_year, repeating
from lifecap.valuation.shocks import LapseChange, RateChange, Shock

_UNUSED = np.full((AGES, AGES), np.nan)


@dataclass(frozen=True)
class Assumptions:
    """`tables` has the laid-out rates of each table that the product names, by use and name."""

    basis: Basis
    product: Product
    tables: Mapping[tuple[str, str], Floats]
    curve: Curve
    currency: str
    valuation_year: int
    discount: Curve | None = None  # in place of `curve`, which accounts still earn
    exchange_rate: float = 1.0  # from the currency of the product's amounts to that of its policies

    @cached_property
    def published(self) -> dict[str, Floats]:
        """Each decrement's rates, by [life, issue age, completed policy years]."""

        def rates(use: str, risk_class: str, sex: str) -> Floats:
            table = self.product.table(use, risk_class, sex)
            if table is None:
                return _UNUSED
            return self.tables[use, table] if isinstance(table, str) else by_claim_year(table)

        return {use: np.stack([rates(use, *life) for life in self.product.lives]) for use in self.product.decrements}

    def yearly_mortality(self, life: Whole, age: Whole, years_done: Whole, rating: Floats) -> Floats:
        """Best estimates by [life, completed policy years]. Improvement is counted from the policy year now running."""
        published, years = self.published["mortality"][life, age], np.arange(AGES)
        factors = self._factors("mortality", RateChange(), AGES)
        ages = len(factors) // 2
        rows = (life % 2 * ages)[:, np.newaxis] + np.minimum(age[:, np.newaxis] + years, ages - 1)
        scales = np.array([self.product.scale("mortality", risk_class) for risk_class, _ in self.product.lives])
        improved = published * factors[rows, np.maximum(years - years_done[:, np.newaxis], 0)]
        return np.where(published < 1, np.minimum(improved * (scales[life] * rating)[:, np.newaxis], 1), 1.0)

    def outstanding(self, steps_left: Floats) -> Floats:
        """A loan that is repaid by one unit at the end of each step."""
        interest = (1 + self.product.loan_rate) ** (1 / self.basis.steps_per_year) - 1
        return (1 - (1 + interest) ** -steps_left) / interest if interest else steps_left

    def terms(self) -> Terms:
        product, kind, per_year = self.product, self.product.kind, self.basis.steps_per_year
        schedules = [getattr(product, name) for name in (*the.BY_POLICY_YEAR, "surrender_charge")]
        schedules.append([*np.multiply(product.acquisition_expense, self.exchange_rate), 0.0])
        instalments = np.full((13, per_year), 1 / per_year)
        if per_year == 12:
            for frequency in (1, 2, 4):
                instalments[frequency] = (np.arange(12) % (12 // frequency) == 0) / frequency
        return Terms(
            steps_per_year=per_year,
            year_of=np.repeat(np.arange(2 * AGES), per_year),
            by_policy_year=np.column_stack([repeating(each, 2 * AGES) for each in schedules]),
            instalments=instalments,
            matures=kind in ("endowment", *ACCOUNTS),
        )

    def features(self, *, has_risk_treaty: bool) -> Features | None:
        product, kind, per_year = self.product, self.product.kind, self.basis.steps_per_year
        participates = any(product.dividends) or any(product.bonus)
        plain = kind in ("term", "whole_life", "endowment", "accidental_death", *ACCOUNTS)
        if plain and not (participates or has_risk_treaty):
            return None
        return Features(
            decreases=kind == "decreasing_term",
            outstanding=self.outstanding(np.arange(AGES * per_year + 1.0)),
            pays_on_death=product.accelerated or kind not in (*MORBIDITY, "health"),
            participates=participates,
            has_incidence=kind in MORBIDITY,
            claim_pays_income=kind in DISABILITY,
            claim_ends_cover=kind != "disability_income",
            by_loss_ratio=kind in BY_LOSS_RATIO,
            has_risk_treaty=has_risk_treaty,
        )

    def account(self) -> Account | None:
        product, per_year = self.product, self.basis.steps_per_year
        if product.kind not in ACCOUNTS:
            return None
        return Account(
            on_top=product.death_benefit == "both",
            lapses_when_empty=not product.no_lapse_guarantee,
            policy_fee=product.policy_fee * self.exchange_rate / per_year,
            cost_of_insurance=product.cost_of_insurance or 0.0,
            fund_kept=(1 - (product.fund_charge or 0.0)) ** (1 / per_year),
        )

    def rates(self, shocks: Sequence[Shock], steps: int, ending: str = "mortality") -> Rates:
        """Of one shock, or of a lane each with one margin. `ending` is the decrement that ends a policy or a claim."""
        years = steps // self.basis.steps_per_year + 1

        def in_lanes(table: Callable[[Shock], Floats]) -> Floats:
            return table(shocks[0]) if len(shocks) == 1 else np.stack([table(each) for each in shocks], axis=-1)

        def decrement(use: str) -> Decrement:
            if use not in self.published:
                nothing = in_lanes(lambda shock: np.zeros((1, 1)))
                return Decrement(_UNUSED, np.zeros(1), nothing, nothing)
            factors = cache(lambda change: self._factors(use, change, years))
            return Decrement(
                self.published[use].reshape(-1, AGES),
                np.array([self.product.scale(use, risk_class) for risk_class, _ in self.product.lives]),
                in_lanes(lambda shock: factors(getattr(shock, use))),
                in_lanes(lambda shock: repeating(getattr(shock, use).plus, years)[:, np.newaxis]),
                shocks[0].margin if use == "mortality" else 0.0,
            )

        changes = [change for shock in shocks for change in (shock.lapse_where_costly, shock.lapse_elsewhere)]
        lapse_years = max(len(each) for change in changes for each in (change.times, change.plus, change.at_least))
        lapses = cache(lambda change: self._lapses(change, lapse_years))

        def by_direction(shock: Shock) -> Floats:
            either = (lapses(shock.lapse_elsewhere), lapses(shock.lapse_where_costly))
            costly = (0, 1, 0, 1) if shock.lapse_tested_at == "each_step" else (0, 0, 1, 1)
            return np.stack([either[each] for each in costly], axis=-1).reshape(len(self.product.lapse), -1)

        over_time = _OverTime(self, steps)
        return Rates(
            in_lanes(over_time.by_step),
            in_lanes(over_time.by_year),
            in_lanes(by_direction),
            decrement(ending),
            decrement("incidence"),
            any(shock.has_direction for shock in shocks),
        )

    def _factors(self, use: str, change: RateChange, years: int) -> Floats:
        by_sex = [self.product.improvement_of(use).get(sex, 0.0) for sex in SEXES]
        scales = [self.tables["improvement", each] if isinstance(each, str) else np.array([[each]]) for each in by_sex]
        improvement = np.concatenate(np.broadcast_arrays(*scales))
        if use == "termination":
            improvement = -improvement  # claims that end sooner are the improvement
        yearly = np.maximum(1 - improvement * np.append(0.0, repeating(change.trend, years - 1)), 0)
        table_year = self.product.table_year if use == "mortality" else None
        so_far = (1 - improvement) ** (self.valuation_year - (table_year or self.valuation_year))
        return so_far * np.cumprod(yearly, axis=1) * repeating(change.times, years)

    def _lapses(self, change: LapseChange, years: int) -> Floats:
        """Over one step, by [policy year, projection year]."""
        base = np.array(self.product.lapse)[:, np.newaxis]
        rates = base * repeating(change.times, years) + repeating(change.plus, years)
        rates = np.maximum(np.maximum(rates, repeating(change.at_least, years)), base - change.largest_fall)
        rates = np.minimum(np.maximum(rates, 0), np.maximum(base, change.at_most))
        return 1 - (1 - rates) ** (1 / self.basis.steps_per_year)


class _OverTime:
    """Builds `Rates.by_step` and `by_year`. Most shocks leave most columns alone, so each is worked out once."""

    def __init__(self, assumptions: Assumptions, steps: int) -> None:
        self._assumptions, self._per_year = assumptions, assumptions.basis.steps_per_year
        self._times = np.arange(steps + 2) / self._per_year
        self._year = np.arange(steps + 1) // self._per_year
        self._years = steps // self._per_year + 1
        self._each = cache(lambda by_year: repeating(by_year, self._years))
        self._discounts = cache(lambda curve, late: curve.discount(self._times + late / self._per_year))
        self._prices = cache(self._price_index)

    def _index(self, rate: float, added: tuple[float, ...]) -> Floats:
        """At the start of each year."""
        return np.append(1.0, np.cumprod(1 + rate + self._each(added)))[:-1]

    def _price_index(self, rate: float, added: tuple[float, ...]) -> Floats:
        """At the start of each step."""
        growth = (1 + rate + self._each(added))[self._year]
        return self._index(rate, added)[self._year] * growth ** (self._times[:-1] - self._year)

    def by_step(self, shock: Shock) -> Floats:
        assumptions, product = self._assumptions, self._assumptions.product
        table = np.zeros((len(self._year), the.BY_STEP))
        curve = shock.moved(assumptions.discount or assumptions.curve)
        table[:, the.DISCOUNT] = self._discounts(curve, 0.0)[:-1]
        table[:, the.CLAIM_DISCOUNT] = self._discounts(curve, CLAIM_TIMES[product.claim_timing])[:-1]
        prices = self._prices(assumptions.basis.inflation(assumptions.currency), shock.inflation)
        expense = product.expense_per_policy * assumptions.exchange_rate / self._per_year
        table[:, the.EXPENSE] = expense * prices * self._each(shock.expenses)[self._year]
        if product.kind in ACCOUNTS:
            table[:, the.GROWTH] = self._growth(shock)
        return table

    def by_year(self, shock: Shock) -> Floats:
        product, each = self._assumptions.product, self._each
        table = np.zeros((self._years, the.BY_YEAR))
        table[:, the.EXPENSE_SHARE] = product.expense_share_of_premium * each(shock.expenses)
        limit = product.adjustment_limit
        for column, levels in ((the.PREMIUM_LEVEL, shock.premiums), (the.CHARGE_LEVEL, shock.charges)):
            table[:, column] = each(tuple(min(max(level, 1 - limit), 1 + limit) for level in levels))
        table[:, the.FEE_LEVEL] = np.clip(each(shock.charges) * each(shock.fees), 1 - limit, 1 + limit)
        table[:, the.DIVIDEND_LEVEL] = each(shock.dividends)
        table[:, the.FUND_LEVEL] = shock.fund_values if product.kind == "unit_linked" else 1.0
        indexed = 1.0 if product.indexation is None else self._index(product.indexation, shock.indexation)
        table[:, the.BENEFIT_LEVEL] = indexed * each(shock.benefits)

        if product.kind == "group_life":
            table[:, the.LOSS_RATIO] = indexed * (product.loss_ratio or 0.0) * each(shock.mortality.times)
            table[:, the.EXTRA_DEATHS] = each(shock.mortality.plus) / self._per_year
        elif product.kind == "health":
            table[:, the.LOSS_RATIO] = table[:, the.BENEFIT_LEVEL] * (product.loss_ratio or 0.0)
            table[:, the.LOSS_RATIO] *= each(shock.incidence.times)
        return table

    def _growth(self, shock: Shock) -> Floats | float:
        product = self._assumptions.product
        if product.crediting_rate is not None:
            return float((1 + product.crediting_rate) ** (1 / self._per_year))
        discounts = self._discounts(shock.moved(self._assumptions.curve), 0.0)
        forward = (discounts[:-1] / discounts[1:]) ** self._per_year
        return np.maximum(forward - (product.crediting_spread or 0.0), 0) ** (1 / self._per_year)
