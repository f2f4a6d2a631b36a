"""Dagster's settings and its database can fail for reasons that the user can mend. These say which."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lifecap.close.findings import Refusal

_DATABASE_LIBRARIES = ("sqlalchemy", "psycopg2", "dagster_postgres")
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
        absent = [each.name for each in _causes(error) if isinstance(each, ModuleNotFoundError)]
        advice = next((_LACKING[name] for name in absent if name in _LACKING), None) or _in_a_line(error)
        raise Refusal(f"{file} can't be used. {advice}.") from error


@contextmanager
def refusing_lost_database(file: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if type(error).__module__.partition(".")[0] not in _DATABASE_LIBRARIES:
            raise
        raise Refusal(
            f"Dagster's database can't be used: {_in_a_line(_causes(error)[-1])}. Its settings are in {file}. "
            "Published results are whole."
        ) from error


def _causes(error: BaseException) -> list[BaseException]:
    behind = error.__cause__ or error.__context__
    return [error, *(_causes(behind) if behind else [])]


def _in_a_line(error: BaseException) -> str:
    return _PASSWORD.sub(r"\1:***@", " ".join(str(error).split())).rstrip(".")
