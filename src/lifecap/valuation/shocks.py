"""What a regime asks the projection to vary. All of it is data, so it can be stored, merged and exported."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from lifecap.valuation.basis import Rate, Share
from lifecap.valuation.curves import Curve


def _by_year(given: Any) -> Any:
    """Without the repeats at its end, so that equal shocks are equal."""
    values = list(given) if isinstance(given, list | tuple) else [given]
    while len(values) > 1 and values[-1] == values[-2]:
        values.pop()
    return tuple(values)


def _sound(curve: Curve) -> Curve:
    if not curve.terms or len(curve.terms) != len(curve.rates):
        raise ValueError("needs at least one term, and a rate for each")
    if not all(0 <= earlier < later for earlier, later in pairwise((*curve.terms, float("inf")))):
        raise ValueError("needs terms that rise, from 0 or more")
    if not all(-0.5 <= rate <= 1 for rate in (*curve.rates, curve.floor or 0)):
        raise ValueError("needs rates within -0.5 and 1. 0.03 is 3%")
    return curve


# By year from the valuation date, with the last repeated: (1.2, 1.1) is 1.2 for twelve months and then 1.1.
Multipliers = Annotated[
    tuple[Annotated[Rate, Field(ge=0, le=100)], ...], BeforeValidator(_by_year), Field(min_length=1)
]
Additions = Annotated[tuple[Annotated[Rate, Field(ge=-0.5, le=1)], ...], BeforeValidator(_by_year), Field(min_length=1)]


class _Change(BaseModel):
    """The defaults change nothing. A field's description puts its value into words."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def clauses(self) -> Iterator[str]:
        for name, field in type(self).model_fields.items():
            value = getattr(self, name)
            if value != field.default:
                yield (field.description or "").format(_in_words(value))


class RateChange(_Change):
    """To yearly rates of death, incidence or termination."""

    times: Multipliers = Field(default=(1.0,), description="times {}")
    plus: Additions = Field(default=(0.0,), description="plus {}")
    trend: Multipliers = Field(default=(1.0,), description="with the yearly improvement times {}")


class LapseChange(_Change):
    times: Multipliers = Field(default=(1.0,), description="times {}")
    plus: Additions = Field(default=(0.0,), description="plus {}")
    at_least: Additions = Field(default=(0.0,), description="at least {}")
    at_most: Share = Field(default=1.0, description="not raised above {}")
    largest_fall: Share = Field(default=1.0, description="lowered by at most {}")


class Shock(_Change):
    mortality: RateChange = Field(default=RateChange(), description="Mortality rates {}")
    incidence: RateChange = Field(default=RateChange(), description="Incidence rates and health claims {}")
    termination: RateChange = Field(default=RateChange(), description="Claim termination rates {}")
    lapse_where_costly: LapseChange = Field(
        default=LapseChange(),
        description="Where the surrender value exceeds the unshocked best estimate, lapse rates {}",
    )
    lapse_elsewhere: LapseChange = Field(
        default=LapseChange(),
        description="Where the surrender value is at most the unshocked best estimate, lapse rates {}",
    )
    lapse_tested_at: Literal["each_step", "valuation_date"] = Field(
        default="each_step", description="The surrender value is compared only at the {}"
    )
    mass_lapse: Share = Field(default=0.0, description="A share of {} surrenders at once")
    expenses: Multipliers = Field(default=(1.0,), description="Maintenance expenses times {}")
    inflation: Additions = Field(default=(0.0,), description="Expense inflation plus {}")
    benefits: Multipliers = Field(
        default=(1.0,), description="Annuities, disability incomes and health claims times {}"
    )
    indexation: Additions = Field(default=(0.0,), description="The indexation of indexed benefits plus {}")
    dividends: Multipliers = Field(default=(1.0,), description="Dividends and bonuses times {}")
    premiums: Multipliers = Field(
        default=(1.0,), description="Adjustable premiums, within the contract's limit, times {}"
    )
    charges: Multipliers = Field(
        default=(1.0,), description="Adjustable charges, within the contract's limit, times {}"
    )
    fees: Multipliers = Field(
        default=(1.0,), description="Adjustable policy fees, within the contract's limit, times {}"
    )
    fund_values: Annotated[Rate, Field(ge=0, le=10)] = Field(default=1.0, description="Unit-linked funds times {}")
    curve: Annotated[Curve, AfterValidator(_sound)] | None = Field(
        default=None, description="Zero rates replaced by {}"
    )
    rate_shift: Annotated[Rate, Field(ge=-0.2, le=0.5)] = Field(default=0.0, description="Every zero rate plus {}")
    rate_floor: Annotated[Rate, Field(ge=-0.2, le=0.5)] | None = Field(
        default=None, description="Zero rates at least {}"
    )

    @property
    def margin(self) -> float:
        return 0.0

    @property
    def base(self) -> Shock:
        """What counts as unshocked."""
        return BEST_ESTIMATE

    @property
    def has_direction(self) -> bool:
        """Whether its lapses depend on where a lapse is costly."""
        return self.lapse_where_costly != self.lapse_elsewhere

    def moved(self, curve: Curve) -> Curve:
        curve = self.curve or curve
        if not self.rate_shift and self.rate_floor is None:
            return curve
        floor = curve.floor if self.rate_floor is None else self.rate_floor
        return replace(curve, rates=tuple(rate + self.rate_shift for rate in curve.rates), floor=floor)

    def in_words(self) -> str:
        clauses = list(self.clauses())
        if self.lapse_where_costly == self.lapse_elsewhere != LapseChange():
            clauses = [each for each in clauses if not each.startswith("Where")]
            clauses.append(f"Lapse rates {_in_words(self.lapse_elsewhere)}")
        return "".join(f"{each}. " for each in clauses).strip() or "No shock."


class WithMargin(Shock):
    """A shock to a basis that has a margin for mortality. A lapse is then tested against a value with that margin."""

    mortality_margin: Share = Field(description="Mortality rates plus {} over the curtate expectation of life")

    @property
    def margin(self) -> float:
        return float(self.mortality_margin)

    @property
    def base(self) -> Shock:
        return WithMargin(mortality_margin=self.mortality_margin)


BEST_ESTIMATE = Shock()


def _in_words(value: Any) -> str:
    if isinstance(value, _Change):
        return ", ".join(value.clauses())
    if isinstance(value, Curve):
        return "the run's own curve"
    if isinstance(value, str):
        return value.replace("_", " ")
    *earlier, last = value if isinstance(value, tuple) else (value,)
    spans, first = [], 1
    for year, each in enumerate(earlier, start=1):
        if year == len(earlier) or earlier[year] != each:
            spans.append(f"{each:.10g} in " + (f"year {year}" if year == first else f"years {first} to {year}"))
            first = year + 1
    return f"{', '.join(spans)}, then {last:.10g}" if spans else f"{last:.10g}"
