"""The Dagster instance that belongs to a results folder."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from lifecap.close.files import delete, delete_folder, write_whole
from lifecap.pipelines.dagster_patches import engines_kept, take_path_exactly
from lifecap.pipelines.instance_faults import refusing_bad_settings, refusing_lost_database
from lifecap.pipelines.operations.liveness import alive, fail_killed_runs

if TYPE_CHECKING:
    from dagster import DagsterInstance

HOME = ".dagster"
_RUNS_AT_ONCE = 2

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

    take_path_exactly(home)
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


def _is_ours(settings: str) -> bool:
    return settings == _SETTINGS_WITH_NO_QUEUE or settings.startswith(_SETTINGS.splitlines()[0])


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
        stack.enter_context(engines_kept(type(instance.event_log_storage).__module__))
        for file in (history / "runs.db", history / "runs" / "index.db", history / "runs" / f"{run_id}.db"):
            if file.is_file():  # it isn't, if the user has set up other storage
                stack.enter_context(closing(sqlite3.connect(file))).execute("pragma schema_version").fetchall()
        yield
