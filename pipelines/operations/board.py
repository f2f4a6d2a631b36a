"""Where every close and group stands, and which of them to run now."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING

from lifecap.pipelines.operations.closes import standing_of_close
from lifecap.pipelines.operations.groups import GroupReview
from lifecap.pipelines.operations.places import places
from lifecap.pipelines.operations.settings import Landing
from lifecap.pipelines.operations.settling import Lookout
from lifecap.pipelines.operations.standing import IN_MOTION, Standing

if TYPE_CHECKING:
    from lifecap.pipelines.close_calendar import ExpectedClose

Launched = tuple[bool, str, str]  # whether it is a group, its name and its quarter


def review(
    out: Path,
    landing: Landing,
    expected: list[ExpectedClose],
    lookout: Lookout,
    launched: Collection[Launched] = (),
    is_given_up: Callable[[Standing], bool] = lambda standing: False,
) -> list[Standing]:
    """The closes by entity and date, then the groups. `launched` are the runs that Dagster has queued or begun."""

    def with_its_runs(standing: Standing) -> Standing:
        if (standing.is_group, standing.name, standing.quarter) in launched:
            standing.step = "running"
        elif standing.step in ("run", "run_when_due") and is_given_up(standing):
            standing.step = "none"
        return standing

    closes = [with_its_runs(standing_of_close(place, landing, lookout)) for place in places(out, expected)]
    _keep_date_order(closes)
    return [*closes, *map(with_its_runs, GroupReview(out, closes, landing, lookout).standings())]


def _keep_date_order(closes: list[Standing]) -> None:
    """A close reads its entity's earlier ones, so they run one at a time, the earliest first."""
    ahead = {each.name: each for each in reversed(closes) if each.step == "running"}
    for close in closes:
        first = ahead.setdefault(close.name, close) if close.step in IN_MOTION else close
        if first is not close and close.step in ("run", "run_when_due"):
            close.step, close.waiting_for = "queued", [f"the close of {first.quarter}"]
            close.notes.append(f"It will be run after the close of {first.quarter}.")


def next_runs(standings: list[Standing], landing: Landing) -> list[Standing]:
    """As many as there is room for. More would only grow stale in the queue."""
    room = landing.runs_at_once - sum(each.step == "running" for each in standings)
    return sorted((each for each in standings if each.step == "run"), key=lambda each: each.quarter)[: max(room, 0)]
