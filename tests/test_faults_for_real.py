"""Real processes, signals and disks. Each run is forked from this process, which has the libraries loaded.

Run with `pytest -m faults`. The small disks need the right to mount a tmpfs, and are skipped without it.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import duckdb
import pytest

from lifecap.close.interrupts import stop_queries_on_request
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.data_contracts.group_file import GroupFile
from lifecap.pipelines.cli import main
from lifecap.pipelines.close import Close
from lifecap.pipelines.control.restatement import Request
from lifecap.pipelines.control.signatures import signature_of
from lifecap.pipelines.control.signing import sign
from lifecap.pipelines.demo import write_close
from lifecap.pipelines.demo.insurers import INSURERS
from lifecap.pipelines.group.publishing import publish_group
from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.operations.attempts import is_running
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.publishing import PUBLISHED
from lifecap.pipelines.store import Results
from lifecap.pipelines.views.refreshing import refresh
from lifecap.pipelines.working_folder import open_close

from mishaps import assert_mended, before_each_change, move_cash_to_equipment, whole_version
from support import append, copy_of_sample, edit, publish

pytestmark = [pytest.mark.faults, pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")]
CLOSE = Path("sample/2025-12-31")
KILLED = -9


class Forked:
    def __init__(self, work):
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115
        self.pid = os.fork()
        if not self.pid:
            status = 99
            try:
                for stream in (1, 2):
                    os.dup2(self._printed.fileno(), stream)
                sys.stdout = sys.stderr = open(1, "w", buffering=1, encoding="utf-8")  # noqa: SIM115
                signal.signal(signal.SIGINT, signal.default_int_handler)
                work()
                status = 0
            except SystemExit as ending:
                status = ending.code or 0
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(status)

    def ended(self):
        status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        with self._printed as printed:
            printed.seek(0)
            text = printed.read().decode()
        assert "Traceback" not in text, text
        return status, text


def start(*arguments, first=lambda: None):
    def work():
        sys.argv = ["lifecap", *map(str, arguments)]
        first()
        main()

    return Forked(work)


def run(extracts, out, first=lambda: None):
    return start("run", extracts, "--out", out, first=first).ended()


def runs_again(extracts, out, number, lines):
    status, text = run(extracts, out)
    assert status == 0, text
    assert_mended(out / CLOSE, number)
    assert (out / CLOSE / "lines.csv").read_bytes() == lines
    with open_instance(out) as instance:
        assert all(each.is_finished for each in instance.get_runs())


def restore(saved, out):
    for each in out.glob("*"):
        shutil.rmtree(each)
    shutil.copytree(saved, out, dirs_exist_ok=True)


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    """Extracts, results that hold the version before them and no cache, and the lines that they should give."""
    folder = tmp_path_factory.mktemp("corrected")
    extracts, out = copy_of_sample(folder), folder / "out"
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(sys, "argv", ["lifecap", "run", str(extracts), "--out", str(out)])
        main()
    shutil.rmtree(out / CLOSE / "work")
    move_cash_to_equipment(extracts)
    return extracts, out, (publish(extracts, folder / "apart") / "lines.csv").read_bytes()


def signalled_in(stage, number, statement=2):
    """Once that many of the stage's statements have been executed or, if it has fewer, straight after it."""

    def patch():
        materialize, execute, counted = Close._materialize, Warehouse.execute, []

        def materializing(close, each):
            counted.extend([0] * (each.name == stage and not counted))
            return materialize(close, each)

        def executing(*arguments):
            result = execute(*arguments)
            if counted:
                counted[0] += 1
                if counted[0] == statement:
                    os.kill(os.getpid(), number)
            return result

        Close._materialize, Warehouse.execute = materializing, executing

    return patch


def test_a_run_is_killed_in_each_stage_in_turn_and_the_next_takes_over(corrected, tmp_path):
    extracts, saved, lines = corrected
    restore(saved, tmp_path)
    for stage in STAGES:

        def killed(stage=stage):
            signalled_in(stage, signal.SIGKILL)()
            _close(extracts, tmp_path, stages=STAGES)

        assert Forked(killed).ended()[0] == KILLED, stage
        assert whole_version(tmp_path / CLOSE) == 1
    assert run(extracts, tmp_path, signalled_in(PUBLISHED, signal.SIGKILL))[0] == KILLED  # and one under Dagster
    assert not is_running(Results(tmp_path / CLOSE))
    runs_again(extracts, tmp_path, 2, lines)
    print(len(STAGES), "kills")


def test_ctrl_c_in_each_part_of_a_run(corrected, tmp_path):
    extracts, saved, lines = corrected
    restore(saved, tmp_path)
    for stage in ("policies", "validation", "holding_values", "policy_results", "bahamas", "report", PUBLISHED):
        status, text = run(extracts, tmp_path, signalled_in(stage, signal.SIGINT, 4))
        assert (status, text.splitlines()[-1][:12]) == (130, "Interrupted."), text
        assert_mended(tmp_path / CLOSE, 1)
        with open_instance(tmp_path) as instance:
            assert all(each.is_finished for each in instance.get_runs())
    runs_again(extracts, tmp_path, 2, lines)


@pytest.mark.parametrize("delay", [0.005, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3])
def test_a_kill_while_dagsters_database_is_first_made(corrected, tmp_path, delay):
    """The delay is in seconds of the processor."""
    extracts, _, lines = corrected

    def work():
        signal.setitimer(signal.ITIMER_PROF, delay)  # its signal kills, with no handler
        open_instance(tmp_path)

    print(Forked(work).ended()[0])
    runs_again(extracts, tmp_path, 1, lines)


def _close(extracts, out, restating=None, stages=(PUBLISHED,)):
    with open_close(ExtractFolder(extracts), out, STAGES, restating=restating) as close:
        for stage in stages:
            close.bring_up_to_date(stage)


def _sign(out):
    if not signature_of(version := Results(out / CLOSE).current()):
        sign(version, "A Preparer", "The Reviewer", ["all"])


GROUP = """group = "whole"
name = "The Whole"
valuation_date = 2025-12-31
currency = "BSD"
methods = ["naic_gcc"]

[entities.sample]
regime = "bahamas"
"""


def _prepared(what, extracts, out):
    """Gives the work, the folder that it publishes to, and the versions before and after it."""
    restating = Request("A correction", "The Actuary") if what == "restatement" else None
    if what != "first":
        publish(extracts, out)
    if what == "signature":
        return lambda: _sign(out), out / CLOSE, (1, 1)
    if what == "group":
        file = extracts.parent / "group.toml"
        file.write_text(GROUP, encoding="utf-8")
        publish_group(GroupFile(file), out)
        append(file, "# again\n")
        return lambda: publish_group(GroupFile(file), out), out / "@groups/whole/2025-12-31", (1, 2)
    if restating:
        _sign(out)
    if what == "views":
        refresh(out)
    move_cash_to_equipment(extracts)
    if what == "views":
        (out / "@views").rename(out / "aside")
        publish(extracts, out)
        (out / "aside").rename(out / "@views")
        return lambda: refresh(out), out / CLOSE, (2, 2)
    _close(extracts, out, restating, STAGES[PUBLISHED].deps)
    return lambda: _close(extracts, out, restating), out / CLOSE, (0, 1) if what == "first" else (1, 2)


@pytest.mark.parametrize("what", ["first", "second", "restatement", "signature", "group", "views"])
def test_a_kill_before_each_file_operation_of_publishing(sample, tmp_path, monkeypatch, what):
    monkeypatch.setattr("lifecap.filings.charts.svg", lambda chart: "")  # its thread would be missing after a fork
    out = tmp_path / "out"
    work, folder, numbers = _prepared(what, sample, out)
    saved, seen = shutil.copytree(out, tmp_path / "saved"), set()
    for place in count():
        restore(saved, out)

        def killed(left=count(place, -1)):  # noqa: B008
            with before_each_change(out, lambda *_: next(left) or os.kill(os.getpid(), signal.SIGKILL)):
                work()

        if Forked(killed).ended()[0] != KILLED:
            break
        seen.add(whole_version(folder))
        work()
        if what == "signature":  # it may stand already, and then it is the next run that names it in the pointer
            _close(sample, out)
        assert_mended(folder, numbers[1])
        if what == "views":
            with duckdb.connect(out / "@views" / "lifecap.duckdb", read_only=True) as views:
                shown = views.sql("select amount from lines where line = 'required'").fetchall()[0][0]
            assert shown == Results(folder).current().returns()["bahamas"].amounts["required"]
    assert seen == set(numbers)
    print(place, "kills")


def _mount(*arguments):
    return not subprocess.run(["mount", *arguments], capture_output=True).returncode


@contextmanager
def small_disk(folder):
    folder.mkdir(exist_ok=True)
    if not _mount("-t", "tmpfs", "-o", "size=200m", "tmpfs", folder):
        pytest.skip("can't mount a tmpfs")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk, leaving=0):
    with (disk / "filler").open("wb") as filler:
        os.posix_fallocate(filler.fileno(), 0, max(shutil.disk_usage(disk).free - leaving, 1))


def filled_in(stage, disk, leaving):
    def patch():
        materialize = Close._materialize
        tempfile.tempdir = str(disk)

        def materializing(close, each):
            if each.name == stage and not (disk / "filler").exists():
                fill(disk, leaving)
            return materialize(close, each)

        Close._materialize = materializing

    return patch if stage else lambda: fill(disk, leaving)


@pytest.mark.parametrize("is_first", [True, False])
def test_a_full_disk(corrected, tmp_path, is_first):
    extracts, saved, lines = corrected
    points = [(None, size) for size in (0, 8_000, 40_000, 150_000, 400_000, 900_000, 3_000_000)]
    if not is_first:
        stages = ("policies", "validation", "policy_results", "bahamas", "bahamas_return", "report")
        points = [(None, 0), (None, 100_000), *((stage, 0) for stage in stages)]
        points += [(PUBLISHED, size) for size in (0, 300_000, 1_500_000, 3_000_000)]
    with small_disk(tmp_path / "disk") as disk:
        (out := disk / "out").mkdir()
        for stage, leaving in points:
            if is_first:
                shutil.rmtree(out)
            elif not stage:
                restore(saved, out)
            status, text = run(extracts, out, filled_in(stage, disk, leaving))
            (disk / "filler").unlink()
            print(stage, leaving, status, text.splitlines()[-1])
            assert status == 0 or (status == 1 and "The disk is full" in text), text
            if number := whole_version(out / CLOSE):
                assert_mended(out / CLOSE, number)
            if is_first:
                runs_again(extracts, out, 1, lines)
        runs_again(extracts, out, 1 if is_first else 2, lines)


def test_faults_while_returns_and_filings_run_two_at_a_time(corrected, tmp_path):
    """`corrected` is only to have the libraries loaded."""
    extracts = write_close(tmp_path, "sample", 300, max(INSURERS, key=lambda each: len(each.regimes)))
    lines = (publish(extracts, tmp_path / "one_by_one") / "lines.csv").read_bytes()
    with small_disk(tmp_path / "disk") as disk:
        out = disk / "out"
        for stage in ("bahamas", "canada_licat", "allocation", "canada_licat_return"):
            status, text = run(extracts, out, filled_in(stage, disk, 0))
            (disk / "filler").unlink()
            assert status == 1 and "The disk is full" in text, text
            status, text = run(extracts, out, signalled_in(stage, signal.SIGINT, 10))
            assert (status, text.splitlines()[-1][:12]) == (130, "Interrupted."), text
            assert run(extracts, out, signalled_in(stage, signal.SIGKILL, 10))[0] == KILLED
            assert whole_version(out / CLOSE) == 0
        runs_again(extracts, out, 1, lines)


def test_a_read_only_disk(corrected, tmp_path):
    extracts, saved, lines = corrected
    with small_disk(tmp_path / "disk") as out:
        restore(saved, out)
        assert _mount("-o", "remount,ro", out)
        signing = ("sign", out / CLOSE, "--preparer", "A", "--reviewer", "B", "--acknowledge", "all")
        for command in (("run", extracts, "--out", out), signing, ("views", "--out", out)):
            status, text = start(*command).ended()
            assert status == 1 and "The disk is read-only" in text, text
        for command in (("verify", out / CLOSE), ("explain", out / CLOSE, "bahamas", "ratio")):
            assert start(*command).ended()[0] == 0
        assert _mount("-o", "remount,rw", out)
        runs_again(extracts, out, 2, lines)


def test_one_close_twice_at_once(corrected, tmp_path):
    extracts, _, lines = corrected
    endings = sorted(each.ended() for each in [start("run", extracts, "--out", tmp_path) for _ in range(3)])
    assert [status for status, _ in endings] == [0, 1, 1] and "in use by another run" in endings[1][1]
    runs_again(extracts, tmp_path, 1, lines)


def test_different_closes_at_once_share_a_new_instance_and_the_views(corrected, tmp_path):
    out, names = tmp_path / "out", ["one", "two", "three", "four"]
    (out / "@views").mkdir(parents=True)
    for name in names:
        edit(shutil.copytree(corrected[0], tmp_path / name) / "close.toml", '"sample"', f'"{name}"')
    for status, text in [each.ended() for each in [start("run", tmp_path / name, "--out", out) for name in names]]:
        assert status == 0 and "out of date" not in text, text
    with duckdb.connect(out / "@views" / "lifecap.duckdb", read_only=True) as views:
        assert views.sql("select entity from closes order by 1").fetchall() == [(name,) for name in sorted(names)]


@contextmanager
def held_open(file):
    """By a program that changes it, and is then killed."""
    ready = file.with_name(".ready")

    def hold():
        database = duckdb.connect(file)
        database.execute("create table mine as select 1")
        ready.touch()
        time.sleep(600)

    holder = Forked(hold)
    try:
        while not ready.exists():
            time.sleep(0.05)
        ready.unlink()
        yield
    finally:
        os.kill(holder.pid, signal.SIGKILL)
        holder.ended()


def test_a_database_that_another_program_has_open(corrected, tmp_path):
    extracts, saved, lines = corrected
    restore(saved, tmp_path)
    with held_open(tmp_path / CLOSE / "close.duckdb"):
        assert run(extracts, tmp_path)[0] == 0
    with held_open(tmp_path / CLOSE / "close.duckdb"), held_open(tmp_path / CLOSE / "work" / "close.duckdb"):
        status, text = run(extracts, tmp_path)
    assert status == 1 and "close.duckdb is in use" in text
    runs_again(extracts, tmp_path, 2, lines)


def test_ctrl_c_stops_a_query_that_would_take_hours():
    def work():
        stop_queries_on_request()
        threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
        signal.alarm(60)
        with pytest.raises(KeyboardInterrupt), Warehouse() as warehouse:
            warehouse.execute("create table a as from range(5000000)")
            warehouse.execute("create table b as select sum(hash(x.range, y.range)) from a x, a y")

    assert Forked(work).ended()[0] == 0
