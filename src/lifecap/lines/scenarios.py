"""What a what-if found: each regime's figures before and after a scenario, and the limits that were searched for."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from lifecap.lines.capital_return import CapitalReturn

Found = Literal["found", "already", "never", "refused"]


@dataclass(frozen=True)
class Position:
    """A return's headline. The ratio is None where nothing is required."""

    available: float
    required: float
    ratio: float | None
    level: str
    level_label: str

    @classmethod
    def of(cls, filed: CapitalReturn) -> Position:
        amounts, level = filed.amounts, filed.level
        ratio = None if level.name == "undefined" else amounts["ratio"]
        return cls(amounts["available"], amounts["required"], ratio, level.name, level.label)

    @property
    def shown_ratio(self) -> str:
        return "n/a" if self.ratio is None else f"{self.ratio:,.1%}"


@dataclass(frozen=True)
class LineChange:
    line: str
    label: str
    before: float
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before


@dataclass(frozen=True)
class Effect:
    """Of one scenario under one regime. Where the regime refuses, `after` is None and `refusal` says why."""

    regime: str
    title: str
    before: Position
    after: Position | None
    refusal: str = ""
    movers: list[LineChange] = field(default_factory=list)  # the lines of its summary that moved, largest first
    lines: list[LineChange] = field(default_factory=list)  # every line that moved, in the return's order
    cautions: list[str] = field(default_factory=list)  # what was held fixed, and open points that are new

    @property
    def ratio_change(self) -> float | None:
        """0.05 is five percentage points."""
        if self.after is None or self.after.ratio is None or self.before.ratio is None:
            return None
        return self.after.ratio - self.before.ratio

    @property
    def shown_change(self) -> str:
        """In percentage points."""
        return "n/a" if self.ratio_change is None else f"{round(self.ratio_change * 100, 1) + 0.0:+,.1f}"


@dataclass(frozen=True)
class Entry:
    """One side of a posting to the ledger. The amount is in the reporting currency, and a debit is positive."""

    action: str
    item: str
    currency: str
    amount: float


@dataclass(frozen=True)
class ScenarioResult:
    name: str
    actions: list[str]  # in words
    effects: list[Effect]  # one per regime of the close
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # the accounting that was followed, and what did not move

    def effect(self, regime: str) -> Effect:
        return next(effect for effect in self.effects if effect.regime == regime)


@dataclass(frozen=True)
class Limit:
    """How far an action can go under one regime before its goal is missed.

    `size` is in the action's own unit. It is None unless the limit was `found`: the goal may be missed `already`, or
    `never` in the range searched, or the regime may have `refused`.
    """

    name: str
    regime: str
    title: str
    goal: str  # in words
    outcome: Found
    size: float | None
    text: str  # the answer, as a sentence
    position: Position | None = None  # at that size, or else at the end of the range
    reruns: int = 0
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class WhatIf:
    insurer: str
    valuation_date: date
    currency: str
    scenarios: list[ScenarioResult] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # standard sensitivities that were not run, each with why

    def scenario(self, name: str) -> ScenarioResult:
        return next(scenario for scenario in self.scenarios if scenario.name == name)

    @property
    def remarks(self) -> dict[str, list[str]]:
        """Each note, caution and refusal once, with the scenarios that it is about. That is none if it is about all."""
        about: dict[str, list[str]] = {}
        for scenario in self.scenarios:
            by_regime = [(each.regime, text) for each in scenario.effects for text in (each.refusal, *each.cautions)]
            for text in (*scenario.notes, *(f"{regime}: {text}" for regime, text in by_regime if text)):
                about.setdefault(text, []).append(scenario.name)
        return {text: [] if len(names) == len(self.scenarios) else names for text, names in about.items()}
