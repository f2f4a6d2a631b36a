"""What a scenario file may say."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from lifecap.close.settings import Table, Text, Texts
from lifecap.filings.pack import shown
from lifecap.valuation.basis import Rate, Share


def _basis_points(value: Any) -> Any:
    if isinstance(value, str) and (text := value.strip().lower().removesuffix("s")).endswith("bp"):
        try:
            return float(text[:-2]) / 10_000
        except ValueError:
            return value
    return value


def _a_shift(shift: float) -> float:
    if abs(shift) > 0.2:
        raise ValueError('is more than 20 percentage points. Write one point as 0.01, "1%" or "100bp"')
    return shift


def _a_change(change: float) -> float:
    if not -0.99 <= change <= 3:
        raise ValueError('is not between -99% and 300%. Write a fall of a quarter as -0.25 or "-25%"')
    return change


Shift = Annotated[Rate, BeforeValidator(_basis_points), AfterValidator(_a_shift)]
Change = Annotated[Rate, AfterValidator(_a_change)]
Money = Annotated[float, Field(gt=0, le=1e16, strict=True)]
Part = Annotated[Rate, Field(gt=0, le=1)]
Codes = Annotated[Texts, AfterValidator(lambda codes: [code.strip().upper() for code in codes])]


def points(shift: float) -> str:
    return f"{shift * 10_000:+,.1f}".removesuffix(".0") + " bp"


def percent(share: float, sign: str = "") -> str:
    return f"{share * 100:{sign},.2f}".rstrip("0").rstrip(".") + "%"


class Accounting(Table):
    """How the ledger takes what happens. What is not given follows from the close."""

    basis: Literal["current", "statutory"] | None = None
    reserves: Literal["best_estimate", "fixed"] | None = None
    reserve_curve: str | None = None
    holdings: Literal["as_booked", "market", "cost"] = "as_booked"
    gains: Literal["unrealized_gains", "retained_earnings"] = "unrealized_gains"
    csm_absorbs: bool = True
    tax: Literal["full", "no_new_asset", "none"] | None = None
    shortfall: Literal["sell", "borrow", "refuse"] = "sell"
    units_in_equities: Share = 1.0


class Action(Table):
    type: ClassVar[str]
    sizes: ClassVar[tuple[str, ...]] = ("",)  # a search for a limit varies whichever of these keys is given

    def in_words(self) -> str:
        raise NotImplementedError

    @property
    def sized_by(self) -> str:
        return next((key for key in self.sizes if getattr(self, key, None) is not None), self.sizes[0])

    def size(self) -> float | None:
        return getattr(self, self.sized_by, None)

    def sized(self, size: float) -> Self:
        return self.model_copy(update={self.sized_by: size})

    def _needs_one_of(self, *keys: str) -> None:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(f"needs exactly one of {', '.join(keys)}")


class Selecting(Action):
    """An action on the holdings that pass every test that is given."""

    security_id: Texts = Field(default_factory=list)
    issuer: Texts = Field(default_factory=list)
    asset_class: Texts = Field(default_factory=list)
    rating: Texts = Field(default_factory=list)
    country: Codes = Field(default_factory=list)
    currency: Codes = Field(default_factory=list)
    listing: Texts = Field(default_factory=list)

    @property
    def tests(self) -> dict[str, list[str]]:
        return {key: values for key in Selecting.model_fields if (values := getattr(self, key))}

    def chosen(self, otherwise: str) -> str:
        tests = " and ".join(f"{key} {' or '.join(values)}" for key, values in self.tests.items())
        return f"holdings with {tests}" if tests else otherwise


class WithCells(Action):
    """Its other keys are the columns of an extract, and go through that extract's contract."""

    model_config = ConfigDict(extra="allow")

    @property
    def cells(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Buy(WithCells):
    type, sizes = "buy", ("amount",)
    security_id: Text
    amount: Money | None = None

    def in_words(self) -> str:
        if self.amount is not None:
            return f"Buy {shown(self.amount)} of {self.security_id}"
        return f"Buy {self.security_id}, worth {self.cells.get('currency', '')} {self.cells.get('market_value')}"


class Sell(Selecting):
    type, sizes = "sell", ("amount", "par", "share")
    amount: Money | None = None
    par: Money | None = None
    share: Part | None = None
    discount: Annotated[Rate, Field(ge=0, le=1)] = 0.0

    @model_validator(mode="after")
    def _says_what_and_how_much(self) -> Self:
        self._needs_one_of("amount", "par", "share")
        if not self.tests:
            raise ValueError(f"needs at least one of {', '.join(Selecting.model_fields)}, to say what is sold")
        return self

    def in_words(self) -> str:
        size = percent(self.share) if self.share else shown(self.amount or self.par or 0) + " par" * bool(self.par)
        return f"Sell {size} of {self.chosen('')}" + f", {percent(self.discount)} below market" * bool(self.discount)


class Downgrade(Selecting):
    type, sizes = "downgrade", ("share",)
    notches: Annotated[int, Field(ge=1, le=20, strict=True)] | None = None
    to: Text | None = None
    share: Part = 1.0
    spread: Annotated[Shift, Field(ge=0)] = 0.0
    reinsurer: Text | None = None

    @model_validator(mode="after")
    def _says_how_far(self) -> Self:
        self._needs_one_of("notches", "to")
        if self.reinsurer and (self.tests or self.spread or self.share != 1):
            raise ValueError("names a reinsurer, so takes only notches or to. Give holdings an action of their own")
        return self

    def size(self) -> float | None:
        return None if self.reinsurer else self.share

    def in_words(self) -> str:
        what = self.reinsurer or f"{percent(self.share)} of " * (self.share < 1) + self.chosen("non-government debt")
        how = f"to {self.to}" if self.to else f"by {self.notches} notch{'es' * (self.notches != 1)}"
        return f"Downgrade {what} {how}" + f", with spreads {points(self.spread)}" * bool(self.spread)


class Rates(Action):
    type, sizes = "rates", ("shift",)
    shift: Shift | None = None
    terms: list[Annotated[float, Field(gt=0, le=150)]] = Field(default_factory=list)
    shifts: list[Shift] | None = None
    floor: Shift | None = None
    currency: Codes = Field(default_factory=list)
    curve: Texts = Field(default_factory=list)

    @model_validator(mode="after")
    def _says_how_far(self) -> Self:
        self._needs_one_of("shift", "shifts")
        if len(self.terms) != len(self.shifts or ()) or self.shifts == []:
            raise ValueError("needs one of shifts for each of terms, as terms = [1, 10] and shifts = [0.01, 0]")
        if any(earlier >= later for earlier, later in pairwise(self.terms)):
            raise ValueError("needs its terms in rising order")
        return self

    def in_words(self) -> str:
        by_term = ", ".join(f"{points(s)} at {t:g} years" for t, s in zip(self.terms, self.shifts or (), strict=True))
        what = f"The curve {' and '.join(self.curve)}" if self.curve else "Interest rates"
        floor = "" if self.floor is None else f", not below {percent(self.floor)}"
        where = f" in {', '.join(self.currency)}" * bool(self.currency)
        return f"{what}{where} {by_term or points(self.shift or 0)}{floor}"


class Spreads(Selecting):
    type, sizes = "spreads", ("shift",)
    shift: Shift

    def in_words(self) -> str:
        return f"Spreads {points(self.shift)} on {self.chosen('non-government debt')}"


class Prices(Selecting):
    sizes = ("change",)
    change: Change

    def in_words(self) -> str:
        return f"{self.type.capitalize()} {percent(self.change, '+')}" + f", on {self.chosen('')}" * bool(self.tests)


class Equities(Prices):
    type = "equities"


class Property(Prices):
    type = "property"


class Fx(Action):
    type, sizes = "fx", ("change",)
    change: Change
    currency: Codes = Field(default_factory=list)

    def in_words(self) -> str:
        which = ", ".join(self.currency) or "Foreign currencies"
        return f"{which} {percent(self.change, '+')} against the reporting currency"


AssumptionName = Literal[
    "mortality",
    "improvement",
    "lapse",
    "expenses",
    "expense_inflation",
    "commission",
    "incidence",
    "termination",
    "loss_ratio",
    "dividends",
    "crediting_rate",
    "crediting_spread",
    "fund_charge",
    "indexation",
]


class Assumption(Action):
    type, sizes = "assumption", ("change", "plus")
    assumption: AssumptionName
    change: Change | None = None
    plus: Shift | None = None
    product: Texts = Field(default_factory=list)
    kind: Texts = Field(default_factory=list)

    @model_validator(mode="after")
    def _says_how_far(self) -> Self:
        self._needs_one_of("change", "plus")
        if self.plus is not None and self.assumption in ("mortality", "expenses", "incidence", "termination"):
            raise ValueError(f'moves {self.assumption} in proportion. Give a change, such as "10%", in place of plus')
        if self.assumption == "expense_inflation" and (self.product or self.kind):
            raise ValueError("moves expense_inflation, which all products share. Take out product and kind")
        return self

    def in_words(self) -> str:
        how = points(self.plus or 0) if self.change is None else percent(self.change, "+")
        where = ", ".join([*self.product, *self.kind])
        return f"{self.assumption.replace('_', ' ').capitalize()} {how}" + f" on {where}" * bool(where)


class Treaty(WithCells):
    type, sizes = "treaty", ("share",)
    treaty_id: Text
    reinsurer: Text
    product: Annotated[Texts, Field(min_length=1)]
    share: Part
    initial_premium: Annotated[float, Field(ge=-1e16, le=1e16, strict=True)] | None = None

    def size(self) -> float | None:
        return self.share if self.initial_premium is None else None

    def in_words(self) -> str:
        kind = str(self.cells.get("kind", "")).replace("_", " ")
        return f"Cede {percent(self.share)} of {', '.join(self.product)} to {self.reinsurer} ({kind})"


class Dividend(Action):
    type, sizes = "dividend", ("amount",)
    amount: Money | None = None  # a search for a limit needs none

    def in_words(self) -> str:
        return f"Pay a dividend of {shown(self.amount or 0)}"


class IssueDebt(WithCells):
    type, sizes = "issue_debt", ("amount",)
    amount: Money
    senior: bool = False

    def in_words(self) -> str:
        item = "senior debt" if self.senior else str(self.cells.get("item", "subordinated debt")).replace("_", " ")
        return " ".join(f"Issue {self.cells.get('currency', '')} {shown(self.amount)} of {item}".split())


class Elect(Action):
    type = "elect"
    regime: str
    elections: Annotated[dict[str, Any], Field(min_length=1)]

    def in_words(self) -> str:
        return f"Under {self.regime}, change {', '.join(self.elections)}"


_ALL = (Buy, Sell, Downgrade, Rates, Spreads, Equities, Property, Fx, Assumption, Treaty, Dividend, IssueDebt, Elect)
ACTIONS: dict[str, type[Action]] = {action.type: action for action in _ALL}
