"""Dagster's queue of runs: what is in it, what to add, and the runs that died in it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import dagster as dg

from lifecap.pipelines.jobs import FILES_TAG, GROUP_JOB, JOB, OCCASION_TAG
from lifecap.pipelines.operations.board import Launched, review
from lifecap.pipelines.operations.liveness import GONE, fail_killed_runs, is_alive
from lifecap.pipelines.operations.places import expected_closes
from lifecap.pipelines.operations.settings import Landing
from lifecap.pipelines.operations.settling import watching
from lifecap.pipelines.operations.standing import Standing
from lifecap.pipelines.partitions import add_partition_of
from lifecap.pipelines.watch import SOURCE_TAG, Subject

MOST_TRIES = 3
_STATUS = dg.DagsterRunStatus
# How long a run may go without a sign of life. One that is starting has yet to import its libraries.
_GRACE_SECONDS = {_STATUS.NOT_STARTED: 600, _STATUS.STARTING: 600, _STATUS.STARTED: 60, _STATUS.CANCELING: 60}


def look(instance: dg.DagsterInstance, out: Path, landing: Landing, now: float) -> list[Standing]:
    """Every close and group, each with its partition."""

    def is_given_up(standing: Standing) -> bool:
        tries = _tries(instance, standing)
        return len(tries) >= MOST_TRIES or any(run.status == _STATUS.CANCELED for run in tries)

    with watching(out, now) as lookout:
        standings = review(out, landing, expected_closes(out, now), lookout, _launched(instance), is_given_up)
    add_partitions(instance, standings)
    return standings


def add_partitions(instance: dg.DagsterInstance, standings: Iterable[Standing]) -> None:
    known = {name: set(instance.get_dynamic_partitions(name)) for name in ("entity", "group", "quarter")}
    for each in standings:
        is_known = each.name in known["group" if each.is_group else "entity"] and each.quarter in known["quarter"]
        if each.quarter and not is_known and (each.source or each.due or each.version):
            add_partition_of(instance, each.name, each.quarter, is_group=each.is_group)


def _launched(instance: dg.DagsterInstance) -> set[Launched]:
    runs = instance.get_runs(dg.RunsFilter(statuses=[_STATUS.QUEUED, *_GRACE_SECONDS]))
    subjects = (Subject.of_run(run.tags) for run in runs)
    return {(each.is_group, each.name, each.quarter) for each in subjects if each.name and each.quarter}


def _tries(instance: dg.DagsterInstance, standing: Standing) -> list[dg.DagsterRun]:
    return list(instance.get_runs(dg.RunsFilter(tags={OCCASION_TAG: standing.occasion})))


def run_request(instance: dg.DagsterInstance, standing: Standing) -> dg.RunRequest:
    """Dagster launches a key once, however often it is asked."""
    return dg.RunRequest(
        run_key=f"{standing.name} {standing.quarter} {standing.occasion} {len(_tries(instance, standing)) + 1}",
        job_name=GROUP_JOB if standing.is_group else JOB,
        partition_key=add_partition_of(instance, standing.name, standing.quarter, is_group=standing.is_group),
        tags={OCCASION_TAG: standing.occasion, FILES_TAG: standing.files, SOURCE_TAG: str(standing.source)},
    )


def fail_dead_runs(instance: dg.DagsterInstance, now: float) -> list[str]:
    """A run that was killed would otherwise keep its place in the queue for ever."""
    killed = fail_killed_runs(instance)
    dead = [
        run
        for record in instance.get_run_records(dg.RunsFilter(statuses=list(_GRACE_SECONDS)))
        for run in [record.dagster_run]
        if now - record.update_timestamp.timestamp() > _GRACE_SECONDS[run.status] and not is_alive(instance, run.run_id)
    ]
    for run in dead:
        instance.report_run_failed(run, GONE)
    return [*killed, *(run.run_id for run in dead)]


def what_is_awaited(standings: Iterable[Standing]) -> str:
    waits = [f"{each.name} at {each.quarter}: {', '.join(each.waiting_for)}." for each in standings if each.waiting_for]
    return " ".join(["Waiting for:", *waits[:20]]) if waits else "Nothing new has landed."


def what_is_due(standings: Iterable[Standing]) -> str:
    dues = [f"{each.name} at {each.quarter}: {each.what_is_due}" for each in standings if each.due]
    return " ".join(dues[:20]) or "Nothing is due."
