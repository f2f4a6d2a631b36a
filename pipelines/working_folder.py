"""Open a close for work: its lock and its working database."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from lifecap.close.faults import advice_on, is_in_use, is_of_duckdb
from lifecap.close.files import delete
from lifecap.close.findings import Refusal
from lifecap.close.stage import Stage
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.contract import EXTRACTS
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.control.lock import input_changes, lock_of
from lifecap.pipelines.control.outdated import outdated_by
from lifecap.pipelines.control.restatement import Request, must_be_locked, restatement_of
from lifecap.pipelines.input_hashes import InputHashes, input_names
from lifecap.pipelines.store import DATABASE, Results, Version
from lifecap.pipelines.views import keep_current

_WAIT_FOR_A_GLANCE = 0.3  # seconds: asking whether a lock is held takes it for a moment
_CODE = "code"


@contextmanager
def locked(results: Results) -> Iterator[None]:
    """Of a close or a group. The lock dies with the process."""
    results.current()  # refuses a newer format before anything is touched
    with ExitStack() as stack:
        results.work.mkdir(parents=True, exist_ok=True)
        try:
            stack.enter_context(FileLock(results.work / "lock", timeout=_WAIT_FOR_A_GLANCE))
        except Timeout as error:
            raise Refusal(f"{results.path} is in use by another run. Wait for it to finish.") from error
        results.discard_uncommitted()
        try:
            yield
        except Refusal:  # it may have published even so, or an earlier run may have been killed before this step
            keep_current(results)
            raise
    keep_current(results)


@contextmanager
def open_close(
    folder: ExtractFolder,
    out: Path,
    stages: Mapping[str, Stage],
    only: Sequence[str] = (),
    restating: Request | None = None,
) -> Iterator[Close]:
    """Hold the close's lock and its working database. A signed one opens only with the same inputs, or to restate."""
    results = Results.of(out.resolve(), folder.settings.entity, folder.settings.valuation_date)
    if (results.path / "close.toml").exists():
        raise Refusal(f"{results.path} holds extracts, so the results can't go there. Choose another --out.")
    must_not_differ_by_case(results)
    if restating:
        must_be_locked(results)
    with locked(results):
        lock, restatement, hashes = lock_of(results), None, InputHashes(folder)
        if lock and restating:
            only = list(dict.fromkeys([*folder.settings.regimes, *only]))  # none is left stale
            changes = _changes(folder, hashes, only, lock.current) + outdated_by(lock.current)
            restatement = restatement_of(results, lock, restating, changes)
        elif lock:
            lock.refuse(_changes(folder, hashes, only, lock.current), folder.path, out)
        with _working_database(results.work) as warehouse:
            results.remember_extracts(folder.path)
            close = Close(folder, results, warehouse, stages, only, hashes=hashes)
            close.lock, close.restatement = lock, restatement
            close.forget_failed_readings()
            try:
                yield close
            finally:
                close.stop_running_ahead()  # Dagster may drop a step without ending it
                # Damage may show only when a table is read.
                if close.failure and is_of_duckdb(close.failure) and not advice_on(close.failure):
                    with suppress(OSError):
                        delete(results.work / _CODE)


def must_not_differ_by_case(results: Results) -> None:
    """On Windows the two would share a folder, and one's close would be published as a version of the other's."""
    entity = results.path.parent
    names = [each.name for each in entity.parent.glob("*") if each.name.casefold() == entity.name.casefold()]
    if names and entity.name not in names:
        raise Refusal(
            f'{entity.parent} already has "{names[0]}", and Windows takes "{entity.name}" for the same name. '
            f'Write it as "{names[0]}" if it is that one, or else give it another name.'
        )


def _changes(folder: ExtractFolder, hashes: InputHashes, only: Sequence[str], version: Version) -> list[str]:
    """Judged from the files' hashes alone, before anything is read."""
    files, changes = [], []
    for extract in EXTRACTS:
        try:
            files += folder.files_of(extract)
        except Refusal:
            changes.append(f"the {extract} extract can't be found")
    changes += input_changes(version.input_hashes, {name: hashes.of(name) for name in input_names(folder, files)})
    statuses = version.manifest["statuses"]
    return changes + [f"it has no {name} return" for name in only if statuses.get(name, "stale") == "stale"]


def _working_database(work: Path) -> Warehouse:
    """It is only a cache, so one that other code wrote, or that is damaged, is started afresh."""
    file, stamp = work / DATABASE, work / _CODE
    shutil.rmtree(work / f"{DATABASE}.tmp", ignore_errors=True)  # what a killed run had spilled
    if stamp.is_file() and stamp.read_bytes() == code_hash().encode():
        try:
            return Warehouse(file)
        except duckdb.Error as error:
            if is_in_use(error):
                raise Refusal(
                    f"{file} is in use. Close the program that has it open; query the published copy instead."
                ) from error
            if advice_on(error):  # the disk is at fault, and not the file
                raise
    for leftover in (stamp, work / f"{DATABASE}.wal", file):
        delete(leftover)
    shutil.rmtree(work / "filings", ignore_errors=True)
    stamp.write_bytes(code_hash().encode())
    return Warehouse(file)
