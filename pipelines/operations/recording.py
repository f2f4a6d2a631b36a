"""Where a run meets the record of attempts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import Timeout

from lifecap.close.faults import machine_fault
from lifecap.close.findings import Refusal
from lifecap.close.interrupts import is_interrupt
from lifecap.close.stage import VALIDATION
from lifecap.data_contracts.finding_reports import write_findings
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.lines.wording import count_of
from lifecap.pipelines.close import Close
from lifecap.pipelines.operations.attempts import (
    Attempt,
    is_running,
    members_of,
    published_now,
    recorded,
)
from lifecap.pipelines.operations.deliveries import survey, survey_file
from lifecap.pipelines.stages.publishing import PUBLISHED
from lifecap.pipelines.store import Results, sha256

if TYPE_CHECKING:
    from lifecap.data_contracts.group_file import GroupFile


@contextmanager
def recording_close(close: Close) -> Iterator[None]:
    """To be left before the close's database shuts."""
    delivery = survey(close.folder.path, hash_of=close.file_hash)
    for file in close.folder.toml_files:  # they were read before their stamps were taken
        with suppress(OSError):
            if sha256(close.folder.path / file.name) != file.sha256:
                delivery.stamps.pop(file.name, None)
    with recorded(close.results, Attempt(delivery, published_now(close.results.before()))) as attempt:
        try:
            yield
        finally:
            try:
                _judge(close, attempt)
            except Exception as error:  # its database may have gone with whatever stopped it
                attempt.end("stopped", _cause(close.failure or error))


def _judge(close: Close, attempt: Attempt) -> None:
    if close.failure is None and close.is_fresh(PUBLISHED):
        attempt.end("published")
    elif is_refused(close):
        errors = _errors(close)
        attempt.end("refused", f"The extracts have {count_of(errors, 'error')}.")
    elif close.failure:
        attempt.end("stopped", _cause(close.failure))


def is_refused(close: Close) -> bool:
    return isinstance(close.failure, Refusal | None) and close.is_fresh(VALIDATION) and bool(_errors(close))


def _errors(close: Close) -> int:
    """Those that leave nothing to publish."""
    by_regime = [close.errors(regime) for regime in close.chosen]
    return close.errors() or (sum(by_regime) if all(by_regime) else 0)


def leave_findings(close: Close) -> None:
    """Of a run with no screen, if it was refused."""
    with suppress(Refusal, OSError):
        if is_refused(close):
            write_findings(close.warehouse, close.results.findings_if_refused())


def _cause(failure: BaseException) -> str:
    if is_interrupt(failure):
        return "it was interrupted."
    if isinstance(failure, Refusal):
        return str(failure)
    return machine_fault(failure) or f"{type(failure).__name__}: {failure}"


def folder_of_partition(out: Path, entity: str, quarter: str, extracts: Path) -> ExtractFolder:
    """Settings that are wrong, or are another close's, are recorded as this close's refusal."""
    if not extracts.is_dir():
        raise Refusal(f"There are no extracts for {entity} at {quarter}. Put them in {extracts}.")
    try:
        folder = ExtractFolder(extracts)
        found = (folder.settings.entity, str(folder.settings.valuation_date))
        if found != (entity, quarter):
            raise Refusal(f"{extracts} holds the close of {found[0]} at {found[1]}, not {entity} at {quarter}.")
    except Refusal as refusal:
        _record_unopened(Results.of(out, entity, quarter), extracts, refusal)
        raise
    return folder


def _record_unopened(results: Results, extracts: Path, refusal: Refusal) -> None:
    with suppress(Refusal):
        results.current()  # results in a newer format are not touched
        if not is_running(results):
            with recorded(results, Attempt(survey(extracts), published_now(results.before()))) as attempt:
                attempt.end("stopped" if isinstance(refusal.__cause__, OSError) else "refused", refusal)


@contextmanager
def recording_group(file: GroupFile, out: Path) -> Iterator[None]:
    results = Results.of_group(out, file.settings.group, file.settings.valuation_date)
    results.current()
    if is_running(results):  # publishing refuses this run
        yield
        return
    delivery = survey_file(file.path)
    delivery.digests[file.path.name] = file.sha256
    with recorded(results, Attempt(delivery, published_now(members_of(file, out).values()))) as attempt:
        try:
            yield
        except Exception as error:
            if not isinstance(error.__cause__, Timeout):
                attempt.end("refused" if isinstance(error, Refusal) else "stopped", _cause(error))
            raise
        attempt.end("published")
