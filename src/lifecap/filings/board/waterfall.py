"""Why a ratio moved: from the two closes' stored lines, or from the reruns of an analysis of change."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import accumulate

from lifecap.filings.board.contents import Chapter
from lifecap.filings.board.figures import Given, exactly
from lifecap.lines.dates import long_date
from lifecap.lines.movement import Walk

_UNSEEN = 0.0005  # a change of ratio that would print as nil


@dataclass(frozen=True)
class Fall:
    label: str
    ratio: float  # the change in each
    available: float
    required: float
    how: str
    inputs: list[str | Given]
    what: str = ""


@dataclass(frozen=True)
class Waterfall:
    opening: float
    falls: list[Fall]

    @property
    def levels(self) -> list[float]:
        """The ratio before the first step, and after each."""
        return list(accumulate((each.ratio for each in self.falls), initial=self.opening))


def from_stored_lines(chapter: Chapter) -> Waterfall | None:
    """Available capital moves first. The rest of the change is in proportion to required capital's, risk by risk."""
    amounts = chapter.filed.amounts
    if not chapter.quarters or math.isnan(amounts["ratio"] + chapter.quarters[-1].ratio):
        return None
    last = chapter.quarters[-1]
    then = f"The close of {long_date(last.day)}"
    required_then = Given("Required capital then", exactly(last.required), then)
    gain = amounts["available"] - last.available
    inputs: list[str | Given] = ["available", Given("Available capital then", exactly(last.available), then)]
    how = "(available - available then) / required then"
    first = Fall("Available capital", gain / last.required, gain, 0.0, how, [*inputs, required_then])

    def fall(label: str, before: float, after: float) -> Fall:
        effect = (before - after) * amounts["available"] / (last.required * amounts["required"])
        how = "(its capital then - its capital now) / required then \N{MULTIPLICATION SIGN} available / required"
        capital = [Given("Its capital now", exactly(after)), Given("Its capital then", exactly(before), then)]
        return Fall(label, effect, 0.0, after - before, how, [*capital, required_then, "available", "required"])

    if chapter.allocation is None or chapter.last_risks is None:
        return Waterfall(last.ratio, [first, fall("Required capital", last.required, amounts["required"])])
    old, new = (
        {each.label: each.amount for each in risks} for risks in (chapter.last_risks, chapter.allocation["risk"])
    )
    falls = [fall(label, old.get(label, 0.0), new.get(label, 0.0)) for label in new | old]
    seen = sorted((each for each in falls if abs(each.ratio) >= _UNSEEN), key=lambda each: -abs(each.ratio))
    if small := [each.label for each in falls if each not in seen and each.required]:
        before, after = (math.fsum(risks.get(label, 0.0) for label in small) for risks in (old, new))
        seen.append(fall("Other risks" if len(small) > 1 else small[0], before, after))
    return Waterfall(last.ratio, [first, *seen])


def from_reruns(walk: Walk) -> Waterfall | None:
    falls = []
    for step in walk.steps:
        inputs: list[str | Given] = [
            Given(f"{label} {when}", exactly(getattr(position, name), unit))
            for label, name, unit in _HEADLINES
            for when, position in (("before", step.before), ("after", step.after))
        ]
        change, how = step.change, "The ratio after this step's rerun, less the ratio before it."
        falls.append(Fall(step.label, change.ratio, change.available, change.required, how, inputs, step.what))
    drawn = Waterfall(walk.opening.ratio, falls)
    return None if math.isnan(drawn.levels[-1]) else drawn


_HEADLINES = (
    ("Ratio", "ratio", "ratio"),
    ("Available capital", "available", "amount"),
    ("Required capital", "required", "amount"),
)
