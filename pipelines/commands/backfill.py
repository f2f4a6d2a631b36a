"""lifecap backfill."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import time

from lifecap.close.faults import machine_fault
from lifecap.close.findings import Refusal
from lifecap.pipelines.cluster.closes import CloseJob, spread_closes
from lifecap.pipelines.cluster.settings import NO_SCHEDULER, cluster_settings
from lifecap.pipelines.cluster.spreading import spreading
from lifecap.pipelines.commands.console import complain, printable, say
from lifecap.pipelines.operations.closes import standing_of_close
from lifecap.pipelines.operations.groups import GroupReview, landed_groups
from lifecap.pipelines.operations.places import Place, expected_closes, groups_run, places
from lifecap.pipelines.operations.selection import Selection
from lifecap.pipelines.operations.settings import read_landing
from lifecap.pipelines.operations.settling import Lookout
from lifecap.pipelines.operations.standing import Standing

_DONE, _TO_RUN, _REFUSED, _NOT_RUN, _LEFT = "run", "to run", "refused", "not ready to run", "left as published"


def run_backfill(
    out: Path, selection: Selection, *, dry_run: bool = False, scheduler: str | None = None, title: str = "Backfill"
) -> int:
    """One close that is refused holds up no other."""
    tally = Counter(_in_turn(out, selection, dry_run, scheduler))
    if not tally:
        raise Refusal(f"There is no such close in {out}. `lifecap status` lists them.")
    say(f"{title}: {', '.join(f'{count} {what}' for what, count in tally.items())}.")
    return int(bool(tally[_REFUSED] or tally[_NOT_RUN]))


def _in_turn(out: Path, selection: Selection, dry_run: bool, scheduler: str | None) -> Iterator[str]:
    """Each is looked at when its turn comes, since it depends on those before it."""
    take, out = partial(_take, out=out, dry_run=dry_run, scheduler=scheduler), out.resolve()
    landing, lookout = read_landing(out), Lookout(out, time())
    closes = sorted(places(out, expected_closes(out, lookout.now)), key=lambda place: place.quarter)
    groups = [*groups_run(out), *landed_groups(out, landing)[0]]
    selection.check_names([*(place.entity for place in closes), *(name for name, _ in groups)])
    look = partial(standing_of_close, landing=landing, lookout=lookout, by_hand=True)
    chosen = [place for place in closes if selection.takes(place.entity, place.quarter)]
    # One entity's closes can only take turns, so then it is their projections that are spread.
    if not dry_run and len({place.entity for place in chosen}) > 1 and cluster_settings(out, scheduler):
        yield from _on_workers(out, chosen, look, scheduler)
    else:
        yield from (take(look(place)) for place in chosen)
    members = [look(place) for place in closes] if groups else []
    for each in members:
        if each.step == "run":  # it has had its turn
            each.step = "none"
            if dry_run and selection.takes(each.name, each.quarter):
                each.version = each.version or 1
    found = GroupReview(out, members, landing, lookout, by_hand=True).standings()
    yield from (take(each) for each in found if selection.takes(each.name, each.quarter))


def _on_workers(out: Path, chosen: list[Place], look: Callable[[Place], Standing], scheduler: str | None) -> list[str]:
    """Entities go side by side. What a close prints is shown in one piece, when it ends."""
    take, outcomes = partial(_take, out=out, dry_run=False, scheduler=NO_SCHEDULER), []

    def in_date_order(entity: str) -> Iterator[CloseJob]:
        for standing in (look(place) for place in chosen if place.entity == entity):
            if standing.step == "run" and standing.source:
                print(printable(f"{entity} at {standing.quarter} is sent to the workers."), flush=True)
                yield CloseJob(f"{entity} at {standing.quarter}", standing.source, partial(take, standing))
            else:
                outcomes.append(take(standing))

    with spreading(out, scheduler) as cluster:
        assert cluster
        for _, ended in spread_closes(cluster, out, map(in_date_order, sorted({place.entity for place in chosen}))):
            for show, text in ((say, ended.output), (complain, ended.errors)):
                for line in text.splitlines():
                    show(line)
            outcomes.append(ended.result or _REFUSED)
    return outcomes


def _take(standing: Standing, out: Path, *, dry_run: bool, scheduler: str | None) -> str:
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
        return _REFUSED if _run(standing, standing.source, out, scheduler) else _DONE
    except Refusal as refusal:
        for finding in refusal.findings:
            complain(f"error: {finding}")
    except Exception as error:
        if not (fault := machine_fault(error)):
            raise
        complain(f"error: {fault}")
    return _REFUSED


def _run(standing: Standing, source: Path, out: Path, scheduler: str | None) -> int:
    from lifecap.pipelines.commands.group import run_group
    from lifecap.pipelines.commands.run import run_close
    from lifecap.pipelines.operations.recording import folder_of_partition

    if standing.is_group:
        return run_group(source, out, brief=True)
    folder_of_partition(out, standing.name, standing.quarter, source)
    return run_close(source, out, brief=True, scheduler=scheduler)
