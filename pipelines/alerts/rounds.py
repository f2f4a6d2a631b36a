"""A round: look for what no run can tell of, then send whatever is waiting. Runs, sensors and cron all make one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from lifecap.pipelines.alerts import events
from lifecap.pipelines.alerts.delivery import Report, deliver
from lifecap.pipelines.alerts.outbox import HOME, open_outbox
from lifecap.pipelines.alerts.settings import read_settings
from lifecap.pipelines.close_calendar import read_calendar
from lifecap.pipelines.commands.console import complain
from lifecap.pipelines.operations.standing import Standing
from lifecap.pipelines.store import write_json
from lifecap.pipelines.watch import Subject

_SUBJECT = TypeAdapter(Subject)


def clock() -> datetime:
    return datetime.now(UTC)


def make_round(out: Path, report: Report | None = None) -> Report:
    report, now = report or Report(), clock()
    with report.noting("killed runs are not looked for"):
        _find_killed_runs(out, now)
    with report.noting("late extracts are not looked for"):
        calendar = read_calendar(out)
        news = events.of_calendar(calendar.closes(out, now) if calendar else (), now)
        with open_outbox(out) as outbox:
            outbox.take(news, now)
    with report.noting("no alert is sent"):
        deliver(out, read_settings(out), now, report)
    return report


def note_standings(out: Path, standings: Iterable[Standing]) -> Report:
    """The next round sends what this raises."""
    report = Report()
    with report.noting("closes that are held up go untold"), open_outbox(out) as outbox:
        outbox.take(events.of_standings(standings), clock())
    return report


def warn(report: Report) -> None:
    for problem in report.problems:
        complain(f"warning: alerts: {problem}")


def note_failed_run(out: Path, subject: Subject, run_id: str) -> Report:
    """Of a run that Dagster says has failed. Most have already told of that themselves."""
    report = Report()
    with report.noting("a failed run may go untold"):
        _find_killed_runs(out, clock())
        alert = events.failed_run(subject, f"Dagster could not start it or finish it. Its id is {run_id}.")
        with open_outbox(out) as outbox:
            outbox.take_failure(run_id, alert, clock())
    return make_round(out, report)


@contextmanager
def marked_as_running(out: Path, subject: Subject, run_id: str) -> Iterator[None]:
    """The lock dies with the process and the mark doesn't, which is how a killed run is known."""
    mark = out / HOME / "running" / f"{run_id}.json"
    mark.parent.mkdir(parents=True, exist_ok=True)
    with _holding(mark):
        write_json(mark, _SUBJECT.dump_python(subject, mode="json"))
        yield


@contextmanager
def _holding(mark: Path) -> Iterator[None]:
    lock = mark.with_suffix(".lock")
    with FileLock(lock, timeout=0):
        yield
        mark.unlink(missing_ok=True)
    with suppress(OSError):
        lock.unlink()


def _find_killed_runs(out: Path, now: datetime) -> None:
    for mark in sorted((out / HOME / "running").glob("*.json")):
        with suppress(Timeout), _holding(mark):
            try:
                subject = _SUBJECT.validate_json(mark.read_bytes())
            except FileNotFoundError:  # it has just ended
                continue
            except ValidationError:
                subject = Subject()
            why = "It ended without a word: it was killed, ran out of memory, or its machine stopped."
            with open_outbox(out) as outbox:
                outbox.take_failure(mark.stem, events.failed_run(subject, why), now)
