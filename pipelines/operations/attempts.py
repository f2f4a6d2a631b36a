"""The last run of a close or a group: which bytes it read, and what came of it. Every run leaves this record."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import time
from typing import TYPE_CHECKING, Literal

from pydantic import TypeAdapter, ValidationError

from lifecap.close.findings import Refusal
from lifecap.pipelines.operations.deliveries import Delivery
from lifecap.pipelines.operations.liveness import holding, is_held
from lifecap.pipelines.store import POINTER, Results, read_json, write_json

if TYPE_CHECKING:
    from lifecap.data_contracts.group_file import GroupFile

_RECORD, _LOCK = "last_run.json", "running.lock"

# `refused` is a verdict on the files, which the same files would get again. `stopped` may pass.
Ending = Literal["published", "refused", "stopped"]


@dataclass
class Attempt:
    delivery: Delivery
    read: dict[str, str]  # the closes that it could read, and the hash of each one's manifest
    at: float = field(default_factory=time)
    ending: Ending | None = None  # none while it runs, or if it was killed
    reason: str = ""
    version: int | None = None  # current when it ended
    decided_at: float = 0  # when the last run that was published or refused began

    def end(self, ending: Ending, reason: object = "") -> None:
        self.ending, self.reason = ending, str(reason).partition("\n")[0]


_STORED = TypeAdapter(Attempt)


def last_attempt(results: Results) -> Attempt | None:
    """It is only a memory. Without it, the published version says what was last run."""
    try:
        attempt = _STORED.validate_json((results.work / _RECORD).read_bytes())
    except (OSError, ValidationError):
        return None
    return attempt if attempt.ending is None or attempt.version == _current_number(results) else None


def is_running(results: Results) -> bool:
    return is_held(results.work / _LOCK)


@contextmanager
def recorded(results: Results, attempt: Attempt) -> Iterator[Attempt]:
    """A run that gives it no ending, such as one of a single asset, leaves the earlier record. It fails no run."""
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(holding(results.work / _LOCK))
            earlier = last_attempt(results)
            attempt.decided_at = earlier.decided_at if earlier else 0
            _write(results, attempt)
            stack.callback(_finish, results, attempt, earlier)
        yield attempt


def _finish(results: Results, attempt: Attempt, earlier: Attempt | None) -> None:
    with suppress(OSError):
        if attempt.ending:
            decided_at = attempt.decided_at if attempt.ending == "stopped" else attempt.at
            _write(results, replace(attempt, version=_current_number(results), decided_at=decided_at))
        elif earlier:
            _write(results, earlier)
        else:
            (results.work / _RECORD).unlink()


def _write(results: Results, attempt: Attempt) -> None:
    write_json(results.work / _RECORD, _STORED.dump_python(attempt, mode="json"))


def _pointer(results: Results) -> dict[str, object]:
    with suppress(Refusal):
        return read_json(results.path / POINTER, "version", "manifest_sha256")
    return {}


def _current_number(results: Results) -> int | None:
    return number if isinstance(number := _pointer(results).get("version"), int) else None


def published_now(closes: Iterable[Results]) -> dict[str, str]:
    pointers = {f"{each.path.parent.name}/{each.path.name}": _pointer(each) for each in closes}
    return {name: str(pointer["manifest_sha256"]) for name, pointer in pointers.items() if pointer}


def members_of(file: GroupFile, out: Path) -> dict[str, Results]:
    settings = file.settings
    return {
        name: Results.of(out, name, settings.valuation_date)
        for name, entity in sorted(settings.entities.items())
        if entity.has_close
    }
