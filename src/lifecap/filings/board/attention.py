"""What the first page asks the board to look at, the gravest first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lifecap.filings.board.contents import Board, Chapter
from lifecap.filings.board.drawing import tone
from lifecap.filings.pack import shown
from lifecap.lines.capital_return import ADJUSTMENT, RESTATEMENT
from lifecap.lines.dates import long_date
from lifecap.lines.scenarios import Effect, WhatIf

_SHARP_FALL = 0.1  # of the last ratio
_THIN = 0.05  # of the level's floor


@dataclass(frozen=True)
class Point:
    tone: str
    subject: str
    text: str
    anchor: str = ""


def attention(board: Board) -> list[Point]:
    found = [*_of_returns(board), *_of_control(board), *_of_data(board)]
    return sorted(found, key=lambda point: ("bad", "watch", "none").index(point.tone))


def stresses(whatif: WhatIf | None, regime: str) -> list[tuple[str, list[str], Effect]]:
    """Each one's name, actions and effect under this regime."""
    scenarios = whatif.scenarios if whatif else []
    return [
        (each.name, each.actions, effect) for each in scenarios for effect in each.effects if effect.regime == regime
    ]


def drops_a_level(chapter: Chapter, effect: Effect) -> bool:
    names = [level.name for level in chapter.filed.form.levels]
    if effect.after is None or not {effect.before.level, effect.after.level} <= set(names):
        return False
    return names.index(effect.after.level) > names.index(effect.before.level)


def failed_tests(chapter: Chapter) -> list[tuple[str, str]]:
    """Those beside the ratio, of the level just above, that hold the return down: a line, and one it must reach."""
    filed, levels = chapter.filed, chapter.filed.form.levels
    if filed.level not in levels[1:]:
        return []
    above = levels[levels.index(filed.level) - 1]
    return [(code, floor) for code, floor in above.also if filed.amounts[code] < filed.amounts[floor]]


def _named(chapters: Iterable[Chapter]) -> str:
    return ", ".join(each.heading for each in chapters)


def _of_returns(board: Board) -> Iterator[Point]:
    for regime, status in board.missing.items():
        if status == "refused":
            yield Point("bad", regime, "No return: it was refused, for the reasons under Data quality.", "data-quality")
        else:
            yield Point("bad", regime, "No return: it was left out of this run, and its inputs have changed.")
    stressed = []
    for chapter in board.chapters:
        filed, ratio = chapter.filed, chapter.filed.amounts["ratio"]
        if tone(chapter) != "good":
            yield Point(tone(chapter), chapter.heading, f"{filed.level.label}.", filed.regime)
        if chapter.quarters and (last := chapter.quarters[-1]).ratio - ratio > _SHARP_FALL * abs(last.ratio):
            text = f"The ratio fell from {shown(last.ratio, 'ratio')} at {long_date(last.day)}."
            yield Point("watch", chapter.heading, text, filed.regime)
        if filed.level.floor and ratio < (1 + _THIN) * (floor := filed.amounts[filed.level.floor]):
            text = f"The ratio is only {shown(100 * (ratio - floor), places=1)} points above {shown(floor, 'ratio')}"
            yield Point("watch", chapter.heading, f"{text}, where its level begins.", filed.regime)
        if chapter.indicative:
            yield Point("watch", chapter.heading, "The ratio is indicative, and can't be filed.", filed.regime)
        if chapter.allocation is None:
            yield Point("watch", chapter.heading, "Its allocation did not add up, and is left out.", filed.regime)
        if any(drops_a_level(chapter, each) for *_, each in stresses(board.analyses.sensitivities, filed.regime)):
            stressed.append(chapter)
    if stressed:
        text = f"A standard stress would take these to a lower level: {_named(stressed)}."
        yield Point("watch", "Sensitivities", text, f"{stressed[0].filed.regime}-sensitivities")


def _of_control(board: Board) -> Iterator[Point]:
    def having(subject: str) -> list[Chapter]:
        return [each for each in board.chapters if any(note.subject == subject for note in each.filed.form.open_points)]

    if restated := having(RESTATEMENT):
        yield Point("watch", "Restatement", f"These replace signed figures: {_named(restated)}.", "open-points")
    if adjusted := having(ADJUSTMENT):
        yield Point(
            "watch", "Manual adjustments", f"Figures were entered by hand in: {_named(adjusted)}.", "open-points"
        )
    if drafts := [each for each in board.chapters if each.filed.status == "draft"]:
        which = "The return is a draft" if len(board.chapters) == 1 else f"These are drafts: {_named(drafts)}"
        acknowledged = " The signers acknowledged the points." * bool(board.signature)
        yield Point("watch", "Open points", f"{which}.{acknowledged}", "open-points")
    elif count := sum(len(each.filed.form.open_points) for each in board.chapters):
        text = "There is one, " if count == 1 else f"There are {count}, "
        yield Point("none", "Open points", f"{text}for the signers to read.", "open-points")
    yield from (Point("watch", "Caution", text) for text in board.cautions)
    if movement := board.analyses.movement:
        yield from (Point("watch", "Analysis of change", text) for text in movement.faults)
    yield from (Point("none", "Not shown", text) for text in board.analyses.failures)


def _of_data(board: Board) -> Iterator[Point]:
    if not (quality := board.evidence.quality):
        return
    if quality.rulings:
        text = "Some checks were waived or lowered, or a difference from the ledger is not charged."
        yield Point("watch", "Data quality", text, "data-quality")
    if failed := sum(check["result"] == "failed" for check in quality.checks):
        yield Point("watch", "Data quality", f"{failed} of {len(quality.checks)} checks failed.", "data-quality")
    if warned := sum(kind["count"] for kind in board.evidence.findings if kind["severity"] == "warning"):
        text = "The extracts drew one warning." if warned == 1 else f"The extracts drew {warned:,} warnings."
        yield Point("none", "Data quality", text, "data-quality")
