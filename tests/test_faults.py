"""Faults that can be injected cheaply. test_faults_for_real.py has those that need processes and disks."""

import errno
import os
import shutil
import signal
from contextlib import nullcontext
from dataclasses import replace
from itertools import count
from pathlib import Path

import duckdb
import pytest

from lifecap.close import files
from lifecap.close.faults import machine_fault
from lifecap.close.findings import Refusal
from lifecap.close.interrupts import is_interrupt
from lifecap.data_contracts import grid
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.board.analyses import ANALYSES
from lifecap.pipelines.control.integrity import check_results
from lifecap.pipelines.control.verification import verify
from lifecap.pipelines.input_hashes import InputHashes
from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.stages import STAGES, extracts
from lifecap.pipelines.stages.publishing import publish_version
from lifecap.pipelines.store import Results, open_version
from lifecap.pipelines.working_folder import locked, open_close

from mishaps import assert_mended, before_each_change, move_cash_to_equipment, whole_version
from support import edit

NO_ROOM = OSError(errno.ENOSPC, "No space left on device")
FILES = ("lines.csv", "bahamas.xlsx", "close.duckdb")


def publish_text(folder, text):
    """A version whose files all hold this text."""

    def fill(staging):
        for name in FILES:
            (staging / name).write_text(text)
        return {"entity": "sample", "inputs": {}, "statuses": {}, "earlier_closes": []}

    with locked(Results(folder)):
        return publish_version(Results(folder), text, fill, ())


def copies(folder):
    return {(folder / name).read_text() for name in FILES}


@pytest.fixture
def published(tmp_path):
    publish_text(folder := tmp_path / "out" / "sample" / "2025-12-31", "old")
    return folder


@pytest.mark.parametrize("before", [0, 1])
def test_what_a_kill_leaves_at_each_file_operation_is_the_old_version_or_the_new(published, tmp_path, before):
    if not before:
        files.delete_folder(published)
    published.mkdir(exist_ok=True)
    left, seen = [], []

    def keep(*_):
        place = tmp_path / str(len(left)) / "sample" / published.name
        left.append(shutil.copytree(published, place, ignore=shutil.ignore_patterns("lock")))

    with before_each_change(published, keep):
        publish_text(published, "new")
    for folder in left:
        seen.append(whole_version(folder))
        if seen[-1] == before and (leftover := folder / "versions" / str(before + 1)).exists():
            for opening in (open_version, verify):
                with pytest.raises(Refusal, match="is not a version"):
                    opening(leftover)
            seen[-1] += 0.5
        publish_text(folder, "new")
        assert_mended(folder, before + 1)
        assert copies(folder) == {"new"}
    assert seen == sorted(seen) and set(seen) == {before, before + 0.5, before + 1}


def test_a_full_disk_never_leaves_old_and_new_copies_side_by_side(published):
    for place in count():
        left = count(place, -1)

        def fail(event, path, left=left):
            if event in ("open", "os.mkdir") and "lock" not in path and not os.path.isdir(path) and not next(left):  # noqa: PTH112
                raise NO_ROOM

        try:
            with before_each_change(published, fail):
                publish_text(published, "new")
            break
        except OSError:
            assert_mended(published, 1)
            assert copies(published) == {"old"} and not list((published / "work").glob("next*"))
    assert place > 10 and copies(published) == {"new"}


def test_ctrl_c_during_the_commit_waits_for_the_copies(published):
    def interrupt(event, path):
        if path.endswith("current.json"):
            signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background has none
    try:
        with before_each_change(published, interrupt), pytest.raises(KeyboardInterrupt):
            publish_text(published, "new")
    finally:
        signal.signal(signal.SIGINT, handler)
    assert_mended(published, 2)


def test_a_scanner_that_holds_each_file_for_a_moment_stops_nothing(published):
    held = set()

    def as_on_windows(event, path):
        if event in ("os.rename", "os.remove") and (event, path) not in held:
            held.add((event, path))
            raise PermissionError(errno.EACCES, "In use", path)

    with before_each_change(published, as_on_windows):
        publish_text(published, "new")
    assert_mended(published, 2)
    assert len(held) > 5


def test_a_workbook_that_is_held_open_is_named_and_is_not_taken_for_tampering(published, monkeypatch):
    monkeypatch.setattr(files, "PATIENCE_SECONDS", 0)

    def as_on_windows(event, path):
        if path == str(published / "bahamas.xlsx"):
            raise PermissionError

    with before_each_change(published, as_on_windows), pytest.raises(Refusal, match=r"Version 2 is.*: bahamas\.xlsx\."):
        publish_text(published, "new")
    (fault,) = check_results(Results(published))[0].faults
    assert "bahamas.xlsx is still that of version 1" in fault
    (published / "close.duckdb.wal").touch()  # of a program that changed the copy, and was killed
    publish_text(published, "new")
    assert_mended(published, 2)


def test_a_mark_that_an_older_release_has_passed_deletes_nothing(published):
    publish_text(published, "new")
    for number in (1, 2):
        (published / ".next.json").write_text(f'{{"format_version": 1, "version": {number}}}')
        publish_text(published, "new")
        assert_mended(published, 2)


def equipment(sample, out):
    with open_close(ExtractFolder(sample), out, STAGES) as close:
        close.bring_up_to_date("ledger")
        return close.warehouse.scalar("select sum(balance) from ledger where item = 'equipment'")


@pytest.mark.parametrize("when", ["before it is read", "and put back", "keeping its times"])
def test_no_stage_keeps_what_it_read_of_a_file_that_changed_after_it_was_hashed(sample, tmp_path, monkeypatch, when):
    ledger, ingest = sample / "ledger.csv", extracts.ingest
    original, times = ledger.read_bytes(), (ledger.stat().st_atime_ns, ledger.stat().st_mtime_ns)

    def racing(log, folder, name):
        if name == "ledger":
            move_cash_to_equipment(sample)
        read = ingest(log, folder, name)
        if when == "and put back":
            ledger.write_bytes(original)
            os.utime(ledger, ns=(times[0], times[1] + 10**9))
        return read

    with monkeypatch.context() as patch, pytest.raises(Refusal, match=r"ledger\.csv: changed during the run"):
        patch.setattr(extracts, "ingest", racing)
        if when == "keeping its times":  # as a copy can on Windows
            patch.setattr(InputHashes, "_stamp", lambda *_: (0,))
        equipment(sample, tmp_path / "out")
    ledger.write_bytes(original)
    assert equipment(sample, tmp_path / "out") == 42016.48


def test_a_file_that_is_put_back_before_it_is_read_stops_nothing(sample, tmp_path):
    with open_close(ExtractFolder(sample), tmp_path / "out", STAGES) as close:
        close.file_hash("fx.csv")
        (sample / "fx.csv").write_bytes((sample / "fx.csv").read_bytes())
        assert close.bring_up_to_date("fx").rows


def test_a_file_that_could_not_be_read_is_read_again(sample, tmp_path, monkeypatch):
    def no_room(*_):
        raise NO_ROOM

    with monkeypatch.context() as patch:
        patch.setattr(grid, "_without_gzip", no_room)
        assert equipment(sample, tmp_path / "out") is None
    assert equipment(sample, tmp_path / "out") == 42016.48


def test_damage_that_shows_only_in_a_stage_discards_the_working_database(sample, tmp_path):
    def damaged(close):
        raise duckdb.IOException("IO Error: Corrupt database file")

    stages = STAGES | {"fx": replace(STAGES["fx"], run=damaged)}
    with pytest.raises(duckdb.IOException), open_close(ExtractFolder(sample), tmp_path, stages) as close:
        close.bring_up_to_date("curves")
        close.bring_up_to_date("fx")
    with open_close(ExtractFolder(sample), tmp_path, STAGES) as close:
        assert not close.is_fresh("curves")


@pytest.mark.parametrize("fault", [NO_ROOM, RuntimeError("Query interrupted"), duckdb.OutOfMemoryException("full")])
def test_a_passing_fault_is_not_published_as_an_analysis_that_cannot_be_made(fault):
    def run(*_):
        raise fault

    with pytest.raises(type(fault)):
        replace(next(iter(ANALYSES.values())), run=run).attempt(nullcontext(), None)


def test_ctrl_c_and_a_full_disk_through_dagster(sample, tmp_path, monkeypatch, lifecap):
    def run_with(fault):
        def failing(*_):
            raise fault

        monkeypatch.setattr(extracts, "ingest", failing)
        status, _, said = lifecap("run", sample, "--out", tmp_path)
        return status, said

    with open_instance(tmp_path) as instance:
        from dagster import DagsterRunStatus
        from dagster._core.test_utils import create_run_for_test

        killed = create_run_for_test(instance, status=DagsterRunStatus.STARTED)
        (tmp_path / ".dagster" / "alive").mkdir()
        (tmp_path / ".dagster" / "alive" / f"{killed.run_id}.lock").touch()
        status, said = run_with(RuntimeError("Query interrupted"))
        assert status == 130 and said.startswith("Interrupted.")
        status, said = run_with(duckdb.IOException('IO Error: Could not write file "a.db": No space left on device'))
        assert status == 1 and "The disk is full" in said
        assert [run.status for run in instance.get_runs()] == [DagsterRunStatus.FAILURE] * 3


@pytest.mark.parametrize(
    "error, told",
    [
        (
            duckdb.TransactionException(
                'TransactionContext Error: Failed to commit: Could not write file "a.db.wal": No space left on device'
            ),
            'Could not write file "a.db.wal": No space left on device. The disk is full.',
        ),
        (
            duckdb.IOException(
                'IO Error: Async write failed for range [offset=0, size=17]: {"exception_type":"IO",'
                r'"exception_message":"Could not write file \"x.csv\": No space left on device","errno":"28"}'
            ),
            'Could not write file "x.csv": No space left on device. The disk is full.',
        ),
        (duckdb.IOException('Cannot open file "x.csv": it is being used by another process.'), "Close the program"),
        (OSError(errno.ENOSPC, "Espace insuffisant", "x.csv"), "x.csv can't be used: Espace insuffisant. The disk is"),
        (OSError(errno.EROFS, "Read-only file system", "out"), "The disk is read-only."),
        (FileNotFoundError(errno.ENOENT, "No such file", "x" * 260), "The path may be too long."),
    ],
)
def test_a_fault_of_the_machine_is_named(error, told):
    assert told in machine_fault(error)


def test_a_mistake_of_ours_is_neither_a_fault_of_the_machine_nor_ctrl_c():
    for error in (duckdb.BinderException("no such column"), RuntimeError("other"), KeyError("ratio")):
        assert machine_fault(error) is None and not is_interrupt(error)
    wrapped = ImportError("initialization failed")
    wrapped.__cause__ = KeyboardInterrupt()
    assert is_interrupt(wrapped)


def test_two_entities_whose_names_windows_cannot_tell_apart_are_refused(sample, published):
    edit(sample / "close.toml", '"sample"', '"Sample"')
    with pytest.raises(Refusal, match='already has "sample"'):
        equipment(sample, Path(published).parent.parent)


def test_dagsters_databases_start_afresh_only_if_they_were_left_half_made(tmp_path, monkeypatch):
    def stopped_part_way(home):
        index = Path(home) / "history" / "runs" / "index.db"
        index.parent.mkdir(parents=True)
        index.write_bytes(b"half made" * 100)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("dagster.DagsterInstance.from_config", stopped_part_way)
        open_instance(tmp_path)
    with open_instance(tmp_path) as instance:
        instance.add_dynamic_partitions("entity", ["acme"])
    with open_instance(tmp_path) as instance:
        assert instance.get_dynamic_partitions("entity") == ["acme"]
