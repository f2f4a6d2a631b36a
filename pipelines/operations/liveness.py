"""Whether a process is still at work. Its lock dies with it, which no record of its own can do."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

if TYPE_CHECKING:
    from dagster import DagsterInstance

GONE = "Its process has gone: it was killed, or its machine stopped."
_WAIT_SECONDS = 10


def holding(lock: Path) -> FileLock:
    """It waits, since someone may be asking `is_held` just then."""
    lock.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(lock, timeout=_WAIT_SECONDS)


def is_held(lock: Path) -> bool:
    try:
        if lock.exists():
            with FileLock(lock, timeout=0):
                pass
    except Timeout:
        return True
    except OSError:  # one who may only read the results can't tell
        pass
    return False


def _lock_of(instance: DagsterInstance, run_id: str) -> Path:
    return Path(instance.root_directory) / "alive" / f"{run_id}.lock"


@contextmanager
def alive(instance: DagsterInstance, run_id: str) -> Iterator[None]:
    """Every run holds this from start to end, which is how one that was killed is told from one that is slow."""
    lock = _lock_of(instance, run_id)
    with holding(lock):
        yield
    with suppress(OSError):  # one that is left behind has the next run look at this one's status
        lock.unlink()


def fail_killed_runs(instance: DagsterInstance) -> list[str]:
    """Those that had begun their work, and whose process has gone. Dagster would show them as started for ever."""
    failed = []
    for lock in sorted(_lock_of(instance, "").parent.glob("*.lock")):
        if not is_held(lock):
            if (run := instance.get_run_by_id(lock.stem)) and not run.is_finished:
                instance.report_run_failed(run, GONE)
                failed.append(run.run_id)
            if run:  # or it may be about to begin
                with suppress(OSError):
                    lock.unlink()
    return failed


def is_alive(instance: DagsterInstance, run_id: str) -> bool:
    return is_held(_lock_of(instance, run_id))
