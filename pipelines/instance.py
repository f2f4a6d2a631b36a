"""The Dagster instance that belongs to a results folder."""

from __future__ import annotations

import glob
import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock

from lifecap.close.files import delete, delete_folder, write_whole
from lifecap.pipelines.instance_faults import refusing_bad_settings, refusing_lost_database
from lifecap.pipelines.operations.liveness import holding, is_held

if TYPE_CHECKING:
    from dagster import DagsterInstance

HOME = ".dagster"
_RUNS_AT_ONCE = 2
_SQLITE_STORAGES = (
    "runs.sqlite.sqlite_run_storage",
    "event_log.sqlite.sqlite_event_log",
    "schedules.sqlite.sqlite_schedule_storage",
)
GONE = "Its process has gone: it was killed, or its machine stopped."

# Dagster reads its telemetry setting from this file alone. An entity's closes take turns, since each reads the last.
_SETTINGS = """# Written by lifecap. Remove this line to keep your own changes.
telemetry:
  enabled: false
nux:
  enabled: false
run_coordinator:
  module: dagster.core.run_coordinator
  class: QueuedRunCoordinator
  config:
    max_concurrent_runs: {runs_at_once}
    tag_concurrency_limits:
      - key: dagster/partition/entity
        value:
          applyLimitPerUniqueValue: true
        limit: 1
"""
_SETTINGS_WITH_NO_QUEUE = """telemetry:
  enabled: false
nux:
  enabled: false
run_coordinator:
  module: dagster.core.run_coordinator
  class: DefaultRunCoordinator
"""


def open_instance(out: Path, runs_at_once: int | None = None) -> DagsterInstance:
    """Given `runs_at_once`, it renews the settings, unless they are the user's own."""
    home = out.resolve() / HOME
    home.mkdir(parents=True, exist_ok=True)
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    from dagster import DagsterInstance

    if "[" in str(home):
        _read_settings_by_their_exact_path()
    if is_misread_in_a_url(home):
        _open_databases_by_their_exact_path()
    with FileLock(home / "lock"):  # two first runs would both create its tables
        file = home / "dagster.yaml"
        if not file.exists() or (runs_at_once and _is_ours(file.read_text(encoding="utf-8", errors="replace"))):
            write_whole(file, _SETTINGS.format(runs_at_once=runs_at_once or _RUNS_AT_ONCE).encode())
        with refusing_bad_settings(file), _made_whole(home):
            return DagsterInstance.from_config(str(home))


@contextmanager
def _made_whole(home: Path) -> Iterator[None]:
    """Dagster makes its tables one by one and never adds those that a kill left out, so such databases start afresh."""
    unfinished = home / "unfinished"
    if unfinished.exists():
        for name in ("history", "schedules"):
            delete_folder(home / name)
    elif not (home / "history").exists():
        unfinished.touch()
    yield
    delete(unfinished)


def _read_settings_by_their_exact_path() -> None:
    """Dagster takes the path of dagster.yaml for a pattern, so with a bracket in it, it would find no settings."""
    from dagster._core.instance import config
    from dagster_shared.yaml_utils import load_yaml_from_globs

    vars(config)["load_yaml_from_globs"] = lambda *paths: load_yaml_from_globs(*map(glob.escape, paths))


def is_misread_in_a_url(folder: Path) -> bool:
    """Dagster puts its databases' paths in URLs as they are, where ? and the likes of %20 mean something else."""
    from sqlalchemy import make_url

    path = folder.resolve().as_posix()
    return make_url(f"sqlite:///{path}").database != path


def _open_databases_by_their_exact_path() -> None:
    from sqlalchemy import URL

    def url_of(folder: str, name: str) -> str:
        return URL.create("sqlite", database=(Path(folder).absolute() / f"{name}.db").as_posix()).render_as_string()

    for storage in _SQLITE_STORAGES:
        vars(import_module(f"dagster._core.storage.{storage}"))["create_db_conn_string"] = url_of


def _is_ours(settings: str) -> bool:
    return settings == _SETTINGS_WITH_NO_QUEUE or settings.startswith(_SETTINGS.splitlines()[0])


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


@contextmanager
def tuned_for_one_run(instance: DagsterInstance, run_id: str) -> Iterator[None]:
    """Dagster connects anew for each event, and SQLite writes its log back when a file's last connection closes.

    It also makes a new engine each time, which compiles every statement again, and asks for each asset whether the
    run's partition exists.
    """
    instance.has_dynamic_partition = cache(instance.has_dynamic_partition)  # type: ignore[method-assign]
    history = Path(instance.root_directory) / "history"
    with ExitStack() as stack:
        stack.enter_context(refusing_lost_database(Path(instance.root_directory) / "dagster.yaml"))
        fail_killed_runs(instance)
        instance.all_logs(run_id)  # creates the run's file
        stack.enter_context(alive(instance, run_id))
        stack.enter_context(_engines_kept(type(instance.event_log_storage).__module__))
        for file in (history / "runs.db", history / "runs" / "index.db", history / "runs" / f"{run_id}.db"):
            if file.is_file():  # it isn't, if the user has set up other storage
                stack.enter_context(closing(sqlite3.connect(file))).execute("pragma schema_version").fetchall()
        yield


@contextmanager
def _engines_kept(storage: str) -> Iterator[None]:
    """An engine with no pool holds no connection, so keeping it is safe. Other kinds of storage are left alone."""
    module: Any = sys.modules[storage]
    if "sqlite" not in storage or not (create := getattr(module, "create_engine", None)):
        yield
        return
    engines: dict[str, Any] = {}

    def kept(url: str, **options: Any) -> Any:
        if url not in engines:
            engines[url] = create(url, **options)
        return engines[url]

    module.create_engine = kept
    try:
        yield
    finally:
        module.create_engine = create
