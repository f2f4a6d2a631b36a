"""The analysis of change between two closes: each regime's figures, walked from the old to the new."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from lifecap.lines.capital_return import CapitalReturn


@dataclass(frozen=True)
class Position:
    """A return's three headline figures, or the change in each. The ratio is NaN where nothing is required."""

    available: float
    required: float
    ratio: float

    @classmethod
    def of(cls, filed: CapitalReturn) -> Position:
        return cls(filed.amounts["available"], filed.amounts["required"], filed.amounts["ratio"])

    def __sub__(self, other: Position) -> Position:
        return Position(self.available - other.available, self.required - other.required, self.ratio - other.ratio)


@dataclass(frozen=True)
class Step:
    """One rerun. It starts where the last ended, so the steps add up to the whole change."""

    name: str
    group: str
    label: str
    before: Position
    after: Position
    what: str = ""  # which inputs changed, in a sentence
    includes: tuple[str, ...] = ()  # the earlier steps that the regime couldn't compute apart from this one

    @property
    def short_label(self) -> str:
        """For a chart's axis, where a long run of merged steps wouldn't fit."""
        return self.label if len(self.label) <= 44 else f"{self.label.partition(', with ')[0]} and more"

    @property
    def change(self) -> Position:
        return self.after - self.before


@dataclass(frozen=True)
class Mover:
    """A holding or a product, in the reporting currency. A side on which it is absent is nil."""

    kind: Literal["holding", "product"]
    name: str
    description: str  # a holding's issuer
    what: str  # such as "bought" or "downgraded"
    old_amount: float  # a holding's market value, or a product's booked reserves
    new_amount: float
    old_required: float  # its share of the regime's required capital
    new_required: float

    @property
    def change(self) -> float:
        return self.new_required - self.old_required


@dataclass(frozen=True)
class Walk:
    regime: str
    title: str
    opening: Position
    closing: Position
    steps: list[Step]  # only those in which an input changed
    movers: list[Mover] = field(default_factory=list)  # of each kind, the largest change first
    notes: list[str] = field(default_factory=list)

    @property
    def change(self) -> Position:
        return self.closing - self.opening


@dataclass(frozen=True)
class Movement:
    insurer: str
    currency: str
    old_date: date
    new_date: date
    old_label: str  # the date, with the version or the folder where the dates are the same
    new_label: str
    walks: list[Walk]
    notes: list[str] = field(default_factory=list)  # on the whole comparison, such as a regime that one close lacks
    faults: list[str] = field(default_factory=list)  # of the regimes whose reruns don't reach the new close

    def walk(self, regime: str) -> Walk | None:
        return next((walk for walk in self.walks if walk.regime == regime), None)
