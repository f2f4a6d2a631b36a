"""All that we change inside Dagster, in one place, to be looked over when it is upgraded."""

from __future__ import annotations

import glob
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

_SQLITE_STORAGES = (
    "runs.sqlite.sqlite_run_storage",
    "event_log.sqlite.sqlite_event_log",
    "schedules.sqlite.sqlite_schedule_storage",
)


def take_path_exactly(home: Path) -> None:
    """Nothing is changed unless the instance's path has a character that Dagster would misread."""
    if "[" in str(home):
        _read_settings_by_their_exact_path()
    if is_misread_in_a_url(home):
        _open_databases_by_their_exact_path()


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


@contextmanager
def engines_kept(storage: str) -> Iterator[None]:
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
