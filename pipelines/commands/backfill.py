"""lifecap backfill."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import time

from lifecap.close.findings import Refusal
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.operations.closes import standing_of_close
from lifecap.pipelines.operations.groups import GroupReview, landed_groups
from lifecap.pipelines.operations.places import expected_closes, groups_run, places
from lifecap.pipelines.operations.selection import Selection
from lifecap.pipelines.operations.settings import read_landing
from lifecap.pipelines.operations.settling import Lookout
from lifecap.pipelines.operations.standing import Standing

_DONE, _TO_RUN, _REFUSED, _NOT_RUN, _LEFT = "run", "to run", "refused", "not ready to run", "left as published"


def run_backfill(out: Path, selection: Selection, *, dry_run: bool = False) -> int:
    """One close that is refused holds up no other."""
    tally = Counter(_take(standing, out, dry_run=dry_run) for standing in _in_turn(out.resolve(), selection, dry_run))
    if not tally:
        raise Refusal(f"There is no such close in {out}. `lifecap status` lists them.")
    say(f"Backfill: {', '.join(f'{count} {what}' for what, count in tally.items())}.")
    return int(bool(tally[_REFUSED] or tally[_NOT_RUN]))


def _in_turn(out: Path, selection: Selection, dry_run: bool) -> Iterator[Standing]:
    """Each is looked at when its turn comes, since it depends on those before it."""
    landing, lookout = read_landing(out), Lookout(out, time())
    closes = sorted(places(out, expected_closes(out, lookout.now)), key=lambda place: place.quarter)
    groups = [*groups_run(out), *landed_groups(out, landing)[0]]
    selection.check_names([*(place.entity for place in closes), *(name for name, _ in groups)])
    for place in closes:
        if selection.takes(place.entity, place.quarter):
            yield standing_of_close(place, landing, lookout, by_hand=True)
    members = [standing_of_close(place, landing, lookout, by_hand=True) for place in closes] if groups else []
    for each in members:
        if each.step == "run":  # it has had its turn
            each.step = "none"
            if dry_run and selection.takes(each.name, each.quarter):
                each.version = each.version or 1
    found = GroupReview(out, members, landing, lookout, by_hand=True).standings()
    yield from (each for each in found if selection.takes(each.name, each.quarter))


def _take(standing: Standing, out: Path, *, dry_run: bool) -> str:
    whose = " at ".join(filter(None, (standing.name, standing.quarter)))
    if standing.step != "run" or not standing.source:
        if standing.step == "none" and standing.version and standing.state != "damaged":
            say(f"{whose} is left as published: {'it is locked' if standing.is_locked else 'its files are gone'}.")
            return _LEFT
        complain(f"error: {whose} is not run. {' '.join(standing.notes)}")
        return _NOT_RUN
    say(f"{whose} {'would be' if dry_run else 'is'} run from {standing.source}")
    if dry_run:
        return _TO_RUN
    try:
        return _REFUSED if _run(standing, standing.source, out) else _DONE
    except Refusal as refusal:
        for finding in refusal.findings:
            complain(f"error: {finding}")
    except OSError as error:
        complain(f"error: {error.filename or 'A file'} can't be used: {error.strerror or error}.")
    return _REFUSED


def _run(standing: Standing, source: Path, out: Path) -> int:
    from lifecap.pipelines.commands.group import run_group
    from lifecap.pipelines.commands.run import run_close
    from lifecap.pipelines.operations.recording import folder_of_partition

    if standing.is_group:
        return run_group(source, out, brief=True)
    folder_of_partition(out, standing.name, standing.quarter, source)
    return run_close(source, out, brief=True)
