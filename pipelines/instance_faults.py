"""Dagster's settings and its database can fail for reasons that the user can mend. These say which."""

from __future__ import annotations

import errno
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lifecap.close.faults import advice_on, causes
from lifecap.close.findings import Refusal

_DATABASE_LIBRARIES = ("sqlalchemy", "sqlite3", "psycopg2", "dagster_postgres")
_NO_ROOM_TO_SPEAK_OF = 5_000_000  # bytes
_PASSWORD = re.compile(r"(?<=://)([^:/\s]*):\S*@")
_LACKING = {
    "dagster_postgres": 'PostgreSQL needs an extra. In lifecap\'s folder, run `pip install ".[postgres]"`',
    "psycopg": "Begin the database's URL with postgresql+psycopg2://",
}


@contextmanager
def refusing_bad_settings(file: Path) -> Iterator[None]:
    """Around the opening of an instance."""
    try:
        with refusing_lost_database(file):
            yield
    except (Refusal, OSError):
        raise
    except Exception as error:  # Dagster, YAML and each driver have errors of their own
        absent = [each.name for each in causes(error) if isinstance(each, ModuleNotFoundError)]
        advice = next((_LACKING[name] for name in absent if name in _LACKING), None) or _in_a_line(error)
        raise Refusal(f"{file} can't be used. {advice}.") from error


@contextmanager
def refusing_lost_database(file: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if type(error).__module__.partition(".")[0] not in _DATABASE_LIBRARIES:
            raise
        first = causes(error)[-1]
        advice = advice_on(first) or (_of_sqlite(file.parent) if isinstance(first, sqlite3.Error) else "")
        raise Refusal(
            f"Dagster's database can't be used: {_in_a_line(first)}. {advice or f'Its settings are in {file}.'} "
            "Published results are whole."
        ) from error


def _of_sqlite(home: Path) -> str:
    """It says only "disk I/O error" or "unable to open" of most faults."""
    if shutil.disk_usage(home).free < _NO_ROOM_TO_SPEAK_OF:
        return advice_on(OSError(errno.ENOSPC, ""))
    return f"Check that you may write in {home}. If it is damaged, delete {home / 'history'}, the log of past runs."


def _in_a_line(error: BaseException) -> str:
    return _PASSWORD.sub(r"\1:***@", " ".join(str(error).split())).rstrip(".")
