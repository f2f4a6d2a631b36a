"""Where the marks of the charts go, in percent of their space, so that they fit any page and keep their type."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lifecap.filings.board.contents import Chapter
from lifecap.filings.pack import shown

_LEEWAY = 1e-9


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    @classmethod
    def over(cls, values: Sequence[float], margin: float = 0.0) -> Axis:
        known = [value for value in values if math.isfinite(value)] or [0.0]
        room = (max(known) - min(known)) * margin if max(known) > min(known) else 0.5
        return cls(min(known) - room, max(known) + room)

    def at(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def span(self, start: float, end: float) -> str:
        left, right = sorted((self.at(start), self.at(end)))
        return f"left:{left}%;width:{right - left:.2f}%"


@dataclass(frozen=True)
class Scale:
    """The unit in which a chart's amounts are short enough for a phone."""

    divisor: float
    name: str

    @classmethod
    def of(cls, largest: float, currency: str) -> Scale:
        for divisor, name in ((1.0, ""), (1e3, " thousands"), (1e6, " millions")):
            if abs(largest) < 1e6 * divisor:
                return cls(divisor, currency + name)
        return cls(1e9, f"{currency} billions")

    def shown(self, amount: float) -> str:
        return shown(amount / self.divisor)

    def signed(self, amount: float) -> str:
        return signed(amount / self.divisor)


def signed(amount: float, places: int = 0) -> str:
    text = shown(amount, places=places)
    return f"+{text}" if round(amount, places) > 0 else text


def points(change: float) -> str:
    """Of a change in a ratio."""
    return signed(100 * change, 1)


def tone(chapter: Chapter) -> str:
    """Good at the top level, bad below the supervisor's target, and to be watched in between."""
    filed = chapter.filed
    if filed.level.name == "undefined":
        return "none"
    if filed.level.name == filed.form.levels[0].name:
        return "good"
    return "watch" if filed.level.floor and filed.amounts[filed.level.floor] >= chapter.target - _LEEWAY else "bad"


@dataclass(frozen=True)
class Ladder:
    """The ratio among its levels. The bands are of one width, so that levels which lie close stay apart."""

    tones: list[str]  # of each band, from the lowest
    floors: list[str]  # the lines at which the second and later bands start
    place: float


def ladder(chapter: Chapter) -> Ladder | None:
    amounts, levels = chapter.filed.amounts, chapter.filed.form.levels
    by_ratio = {
        amounts[each.floor]: each.floor for each in levels if each.floor and not math.isnan(amounts[each.floor])
    }
    ratio, floors = amounts["ratio"], sorted(by_ratio)
    if math.isnan(ratio) or not floors:
        return None
    ranked = list(by_ratio)

    def tone_above(floor: float) -> str:
        # A minimum may lie above the levels that outrank it, as a small insurer's MCR does.
        missed = [each for each in ranked if each > floor]
        if floor < chapter.target - _LEEWAY or missed != ranked[: len(missed)]:
            return "bad"
        return "watch" if missed else "good"

    tones = ["bad", *map(tone_above, floors)]
    edges = [min(0.0, floors[0] - 1), *floors, max(2 * floors[-1], floors[-1] + 1, 1.1 * ratio)]
    band = sum(ratio >= floor for floor in floors)
    within = max((ratio - edges[band]) / (edges[band + 1] - edges[band]), 0.0)
    return Ladder(tones, [by_ratio[floor] for floor in floors], round(100 * (band + within) / len(tones), 2))
