"""Policy rows as the kernel's records, with their dates counted in steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifecap.valuation.assumptions import Assumptions
from lifecap.valuation.basis import ACCOUNTS, BY_LOSS_RATIO, DISABILITY
from lifecap.valuation.curves import Floats
from lifecap.valuation.kernel.layout import POINT
from lifecap.valuation.rate_tables import AGES, LAST_CLAIM_AGE, TableError, repeating
from lifecap.valuation.reinsurance import Cession

Points = NDArray[Any]
_NEVER = 1_000_000  # steps
# Other kinds are worth so much a unit of sum assured and of premium, so one walk serves policies of any size.
_NOT_IN_PROPORTION = ("payout_annuity", *ACCOUNTS, *BY_LOSS_RATIO, *DISABILITY)
# All else on which such a walk depends.
_WALKED_BY = ("life", "age", "done", "start", "term", "premium_steps", "frequency", "past_due", "rating")


class ModelPoints:
    """Splits one product's policies into `insurance`, `annuities` and `claims`, each in order of cohort.

    The frame has the columns of the policies extract, and any that is absent is empty. In place of dates it has
    `duration_months` (whole months since issue; negative before it), `future` (not yet issued), `past_due` (whether
    that last month began before the valuation date), `claim_months` (since disablement) and `guaranteed_months` (still
    to run).
    """

    def __init__(self, assumptions: Assumptions, policies: pd.DataFrame, cessions: Sequence[Cession]) -> None:
        self._assumptions, self._policies = assumptions, policies
        self._product, self._per_year = assumptions.product, assumptions.basis.steps_per_year
        self._years_to_close = {use: np.argmax(each == 1.0, axis=2) + 1 for use, each in assumptions.published.items()}
        kind, fields = self._product.kind, self._fields(cessions)
        active = _sorted(fields) if kind in _NOT_IN_PROPORTION else _in_units(fields)
        self.claims = nothing = active[:0]
        if kind in DISABILITY:
            disabled = ~np.isnan(self._column("claim_months"))[active["row"]]
            self.claims, active = self._claims_in_payment(active[disabled]), active[~disabled]
        self.insurance = nothing if kind == "payout_annuity" else self._insurance(active)
        self.annuities = self._annuities(active) if kind == "payout_annuity" else nothing

    def _column(self, name: str, empty: float = np.nan) -> Floats:
        if name not in self._policies:
            return np.full(len(self._policies), empty)
        column = self._policies[name]
        plain = isinstance(column.dtype, np.dtype) and column.dtype != object
        values = column.to_numpy(np.float64) if plain else column.to_numpy(np.float64, na_value=np.nan)
        return values if np.isnan(empty) else np.where(np.isnan(values), empty, values)

    def _steps(self, name: str, empty: float) -> Floats:
        return self._column(name, empty / self._per_year) * self._per_year

    def _female(self, name: str) -> NDArray[np.bool_]:
        return (self._policies[name] == "F").to_numpy(dtype=bool, na_value=False)

    def _fields(self, cessions: Sequence[Cession]) -> dict[str, Any]:
        """A field that is left out is zero."""
        product, per_year, policies = self._product, self._per_year, self._policies
        months = self._column("duration_months").astype(np.int64)
        if (np.abs(months) >= 12 * AGES).any():
            raise ValueError("a policy's duration is missing, or beyond any life")
        done = np.maximum(months, 0) * per_year // 12
        life = self._female("sex").astype(np.int64)
        if product.risk_classes and "risk_class" in policies:
            life += 2 * (pd.Index(list(product.risk_classes)).get_indexer(pd.Index(policies["risk_class"])) + 1)
        fields = {
            "life": life,
            "age": self._column("issue_age", 0),
            "second_life": -1,
            "start": np.maximum(-months, 0) * per_year // 12,
            "done": done,
            "term": self._steps("term_years", _NEVER),
            "premium_steps": self._steps("premium_term_years", _NEVER),
            "frequency": self._column("payment_frequency", product.payment_frequency or 0),
            "past_due": self._column("past_due", 0) * (per_year == 12) * (months >= 0),
            "count": self._column("count", 1),
            "benefit_units": 1,
            "premium_units": 1,
            "rating": self._column("mortality_rating", 1),
            "sum_assured": self._column("sum_assured", 0),
            # The extract's premium is that of the policy year now running.
            "premium": self._column("annual_premium", 0) / repeating(product.premium_scale, 2 * AGES)[done // per_year],
            "cash_value": self._column("cash_value", 0),
        }
        if product.kind in ("payout_annuity", *DISABILITY):
            fields["income"] = self._column("annual_benefit", 0)
            fields["escalation"] = self._column("escalation_rate", 0)
            fields["in_arrears"] = self._column("in_arrears", product.in_arrears)
        if product.kind in ACCOUNTS:
            guaranteed = self._column(
                "guaranteed_rate", -1 if product.guaranteed_rate is None else product.guaranteed_rate
            )
            fields["account_value"] = self._column("account_value", 0)
            fields["guaranteed_growth"] = (1 + guaranteed) ** (1 / per_year)
        for cession in cessions:
            for name, part in cession.terms().items():
                fields[name] = fields.get(name, 0) + part * cession.shares
        return fields

    def _closes_after(self, use: str, life: Any, age: Any, done: Any) -> Any:
        """The steps from issue to the end of the year in which the table closes. It must have a rate for today."""
        rates, years = self._assumptions.published[use], done // self._per_year
        if ((age < 0) | (age + years >= AGES)).any() or np.isnan(rates[life, age, years]).any():
            raise TableError(f"has no {use} rate for the age of at least one policy")
        return self._years_to_close[use][life, age] * self._per_year

    def _insurance(self, points: Points) -> Points:
        kind, done = self._product.kind, points["done"]
        end = _in_force_until(points)
        if kind in BY_LOSS_RATIO:
            left = np.ceil(self._column("guaranteed_months", _NEVER)[points["row"]] * self._per_year / 12 - 1e-9)
            end = np.minimum(end, done + np.maximum(left - points["start"], 0))
            if (end > AGES * self._per_year).any():
                raise ValueError("business that is valued by its loss ratio needs an end")
        else:
            closes = self._closes_after("mortality", points["life"], points["age"], done)
            # The 1 that closes a table of accidents is no accident.
            end = np.minimum(end, closes - self._per_year * (kind == "accidental_death"))
        if "incidence" in self._assumptions.published:
            self._closes_after("incidence", points["life"], points["age"], done)
        if kind == "decreasing_term" and (points["term"] > AGES * self._per_year).any():
            raise ValueError("a decreasing sum needs a term")
        points["steps"] = np.maximum(end - done, 0)
        return points

    def _annuities(self, points: Points) -> Points:
        rows, done = points["row"], points["done"]
        points["deferral"] = self._steps("deferral_years", 0)[rows]
        points["guarantee_end"] = points["deferral"] + self._steps("guarantee_years", 0)[rows]
        points["premium_steps"] = np.minimum(points["premium_steps"], points["deferral"])
        points["survivor_share"] = self._column("survivor_share", 0)[rows]
        end = self._closes_after("mortality", points["life"], points["age"], done)
        if (joint := points["survivor_share"] > 0).any():
            # The second life is of the first one's risk class.
            points["second_life"] = np.where(joint, points["life"] // 2 * 2 + self._female("second_sex")[rows], -1)
            points["second_age"] = self._column("second_issue_age", 0)[rows]
            second = self._closes_after(
                "mortality", *(points[name][joint] for name in ("second_life", "second_age", "done"))
            )
            end[joint] = np.maximum(end[joint], second)
        points["steps"] = np.minimum(np.maximum(end, points["guarantee_end"]), _in_force_until(points)) - done
        return points

    def _claims_in_payment(self, points: Points) -> Points:
        months = self._column("claim_months")[points["row"]].astype(np.int64)
        disabled_after = np.maximum(self._column("duration_months")[points["row"]].astype(np.int64) - months, 0)
        done = months * self._per_year // 12
        return self._as_claims(points, disabled_after // 12, points["done"] - done, done)

    def surrender_values(self) -> tuple[NDArray[np.bool_], Floats]:
        """By row: whether it is insurance that is already issued, and its cash value."""
        insured = np.zeros(len(self._policies), bool)
        insured[self.insurance["row"]] = True
        issued = (self._column("duration_months") >= 0) & (self._column("future", 0) == 0)
        return insured & issued, self._column("cash_value", 0)

    def claim_cohorts(self) -> NDArray[np.intp]:
        """Numbers the insurance policies, alike for those whose claims would be worth the same per unit of income."""
        points = self.insurance
        columns = [
            points["age"] * self._per_year + points["done"],
            np.minimum(points["term"] - points["done"], _NEVER // 2),
        ]
        columns += [points[name] for name in ("life", "start", "steps", "escalation", "in_arrears")]
        return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()

    def future_claims(self, cohorts: Points) -> Points:
        """For each of these policies and each of its steps, a claim of 1 a year that begins at that step's end."""
        steps = cohorts["steps"]
        points = np.repeat(cohorts, steps)
        step = np.arange(len(points)) - np.repeat(np.cumsum(steps) - steps, steps)
        points["start"] += step + 1
        points["row"] = np.arange(len(points))
        elapsed = points["done"] + step
        return self._as_claims(points, elapsed // self._per_year, elapsed + 1, 0 * step)

    def _as_claims(self, points: Points, years_before: Any, steps_before: Any, done: Any) -> Points:
        """Count from disablement, which came this many whole years and steps after issue."""
        product, per_year = self._product, self._per_year
        waiting = product.waiting_months * per_year // 12
        ends = []
        if product.benefit_years:
            ends.append(waiting + product.benefit_years * per_year + 0 * done)
        if product.benefit_to_age:
            ends.append((product.benefit_to_age - points["age"]) * per_year - steps_before)
        ends = ends or [points["term"] - steps_before]
        points["age"] = np.minimum(points["age"] + years_before, LAST_CLAIM_AGE)
        ends.append(self._closes_after("termination", points["life"], points["age"], done))
        points["steps"] = np.maximum(np.min(ends, axis=0) - done, 0)
        points["done"], points["deferral"], points["rating"] = done, waiting, 1
        for name in ("premium", "frequency", "sum_assured"):
            points[name] = 0
        return points


def _in_force_until(points: Points) -> Any:
    if (points["term"] <= points["done"]).any():
        raise ValueError("a matured policy can't be projected")
    return points["term"]


def _sorted(fields: dict[str, Any], *then: Any) -> Points:
    """Policies that share their rates come together."""
    cohort = ((fields["life"] * 256 + fields["age"].astype(np.int64)) << 16) + fields["done"] - fields["start"]
    rows = np.lexsort([*(each for each in reversed(then) if (each != each[:1]).any()), cohort])
    points = np.zeros(len(rows), POINT)
    points["row"] = rows
    for name, values in fields.items():
        points[name] = values[rows] if np.ndim(values) else values
    return points


def _in_units(fields: dict[str, Any]) -> Points:
    """Each point insures 1 for a premium of 1, and those that are then alike come together."""
    units = {"benefit_units": fields["sum_assured"], "premium_units": fields["premium"], "sum_assured": 1, "premium": 1}
    points = _sorted(fields | units, *(fields[name] for name in _WALKED_BY[3:]))
    points["like_the_last"][1:] = np.all([points[name][1:] == points[name][:-1] for name in _WALKED_BY], axis=0)
    return points
