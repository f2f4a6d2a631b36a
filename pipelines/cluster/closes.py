"""Whole closes on workers, which read the extracts and write the results through shared storage.

The order is kept here and no task waits for another, so workers that are all busy can't block each other.
"""

from __future__ import annotations

import socket
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import uuid4

from lifecap.close.findings import Refusal
from lifecap.pipelines.cluster.apart import Ended, call_apart
from lifecap.pipelines.instance import HOME, open_instance

if TYPE_CHECKING:
    from lifecap.pipelines.cluster.connection import Cluster

_TRIES = 2  # of a close whose process dies while its worker lives


class CloseJob(NamedTuple):
    title: str
    extracts: Path
    run: Callable[[], Any]  # it must not use the cluster, and must return something other than None


class _Task(NamedTuple):
    job: CloseJob
    marker: Path
    files: list[tuple[str, int, int]]


def spread_closes(
    cluster: Cluster, out: Path, queues: Iterable[Iterator[CloseJob]]
) -> Iterator[tuple[CloseJob, Ended]]:
    """As each ends. The queues go side by side, and a job is taken from one only when its last has ended."""
    _check_dagster_storage(cluster, out)
    with _marker_in(out) as marker:
        running = {}

        def start_next(queue: Iterator[CloseJob]) -> None:
            if job := next(queue, None):
                running[cluster.submit(run_close_here, _Task(job, marker, _files(job.extracts, out.resolve())))] = (
                    job,
                    queue,
                )

        for worker, sees in cluster.ask_each(Path.exists, marker).items():
            if not sees:
                raise _unshared(worker, marker)
        try:
            for queue in queues:
                start_next(queue)
            while running:
                task = cluster.first_done(running)
                job, queue = running.pop(task)
                yield job, cluster.result(task)
                start_next(queue)
        finally:
            running.clear()  # Dask drops a task that nobody holds


def run_close_here(task: _Task) -> Ended:
    from distributed import get_worker

    worker, job = get_worker(), task.job
    if not task.marker.exists():  # it may have joined since they were asked
        raise _unshared(worker.address, task.marker)
    if _files(job.extracts, task.marker.parent.parent) != task.files:
        message = f"The worker {worker.address} finds other files in {job.extracts} than were there at the start"
        return Ended(None, "", f"error: {message}. Put them on shared storage, and leave them alone during a run.")
    state = worker.state.tasks[worker.get_current_task()]
    for _ in range(_TRIES):
        ended = call_apart(job.run, is_wanted=lambda: state.state != "cancelled")
        if ended.result is not None or state.state == "cancelled":
            return ended
    died = f"error: {job.title} died {_TRIES} times on the worker {worker.address}, which may lack memory."
    return ended._replace(errors=ended.errors + f"{died} Earlier results are whole.")


def _files(extracts: Path, out: Path) -> list[tuple[str, int, int]]:
    """Enough to tell the extracts from an old copy that a worker has at the same path."""
    found = {*extracts.rglob("[!~.]*"), *extracts.parent.glob("*.toml")}  # not Excel's marks of an open file
    if out.is_relative_to(extracts):
        found = {file for file in found if not file.is_relative_to(out)}
    return sorted((str(file), file.stat().st_size, int(file.stat().st_mtime)) for file in found if file.is_file())


@contextmanager
def _marker_in(out: Path) -> Iterator[Path]:
    marker = out.resolve() / HOME / f"shared_{uuid4().hex}"
    marker.touch()
    try:
        yield marker
    finally:
        marker.unlink(missing_ok=True)


def _unshared(worker: str, marker: Path) -> Refusal:
    return Refusal(
        f"The worker {worker} doesn't see this machine's {marker.parent.parent}. To run closes on workers, put the "
        "results and the extracts on shared storage, at the same path on every machine."
    )


def _check_dagster_storage(cluster: Cluster, out: Path) -> None:
    with open_instance(out) as instance:
        is_sqlite = "sqlite" in type(instance.event_log_storage).__module__
    if is_sqlite and (others := set(cluster.ask_each(_machine).values()) - {_machine()}):
        raise Refusal(
            f"Closes can't run on {', '.join(sorted(others))} while Dagster keeps its runs in SQLite, which two "
            f"machines can't share safely. Name a PostgreSQL database in {out / HOME / 'dagster.yaml'}."
        )


def _machine() -> str:
    return socket.gethostname()
