"""Which extracts a published close was made from."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path

import duckdb

from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.contract import EXTRACTS
from lifecap.pipelines.store import DATABASE, Version

_ONE_OFF = ("history", "adjustments")  # a later close has no cause to repeat these


def extracts_had(version: Version) -> list[str]:
    """Those of its business that had a row."""
    return _with_rows(version.path / DATABASE, version.sha256)


@lru_cache(maxsize=256)
def _with_rows(database: Path, _manifest: str) -> list[str]:
    try:
        with Warehouse(database, read_only=True) as warehouse:
            tables = {name for (name,) in warehouse.rows("select table_name from duckdb_tables()")}
            return [
                name
                for name in EXTRACTS
                if name in tables and name not in _ONE_OFF and warehouse.scalar(f"select exists (from {name})")
            ]
    except duckdb.Error as error:
        raise Refusal(f"{database} can't be opened.") from error
