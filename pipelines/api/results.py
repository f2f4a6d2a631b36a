"""A published version, read as frames."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from lifecap.close.findings import Refusal, suggestion
from lifecap.close.warehouse import Warehouse, quoted
from lifecap.pipelines.api.errors import called_from_python
from lifecap.pipelines.store import DATABASE, Version, open_version
from lifecap.pipelines.views.reading import attached, read_csv


@dataclass(frozen=True, kw_only=True)
class Results:
    """One published version of a close or a group. Get it from `run` or `open_results`.

    It holds no file open, and a later run doesn't change what it gives. Each method checks the hash of what it reads.
    """

    entity: str
    name: str
    valuation_date: date
    currency: str
    version: int
    path: Path

    def summary(self) -> pd.DataFrame:
        """A row per regime: regime, available, required, ratio (1.5 is 150%), level and status."""
        return self._csv("summary")

    def lines(self) -> pd.DataFrame:
        """Every figure, unrounded: regime, line, label, amount and rule."""
        return self._csv("lines")

    def findings(self) -> pd.DataFrame:
        """What the checks found: severity, file, row, column, value and message, and then any waiver."""
        return self._csv("findings")

    def allocation(self) -> pd.DataFrame:
        """Required capital by regime, view and item. Each view adds up to it."""
        return self._csv("allocation")

    def tables(self) -> list[str]:
        """The names of the tables in close.duckdb."""
        with self._database() as warehouse:
            return _tables(warehouse)

    def table(self, name: str) -> pd.DataFrame:
        """The whole of one table of close.duckdb."""
        with self._database() as warehouse:
            if name not in (tables := _tables(warehouse)):
                raise Refusal(f'"{name}" is not a table of this close.{suggestion(name, tables)} tables() lists them.')
            return _as_text(warehouse.execute(f"from {quoted(name)}").df())

    def query(self, sql: str, parameters: Mapping[str, object] | None = None) -> pd.DataFrame:
        """Run DuckDB SQL on close.duckdb, which is opened read-only. `parameters` gives the value of each `$name`."""
        with self._database() as warehouse:
            try:
                return _as_text(warehouse.connection.execute(sql, dict(parameters or {})).df())
            except duckdb.Error as error:
                raise Refusal(f"The query failed. {error}") from error

    def _csv(self, name: str) -> pd.DataFrame:
        with called_from_python():
            version = version_of(self)
            if name == "allocation" and "allocation.csv" not in version.manifest["outputs"]:
                why = "A group has none." if version.is_of_a_group else "An earlier lifecap published it: run it again."
                raise Refusal(f"{self.path} has no allocation. {why}")
            return frame_of_csv(version.check(f"{name}.csv"), name)

    @contextmanager
    def _database(self) -> Iterator[Warehouse]:
        """Attached, since DuckDB won't open a file that the caller's own connection has open with other settings."""
        with called_from_python(), Warehouse() as warehouse, attached(warehouse, version_of(self).check(DATABASE)):
            warehouse.execute("use published")
            try:
                yield warehouse
            finally:
                warehouse.execute("use memory")


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Labels come as text, whether a release stored them as that or as enums."""
    return frame.astype(
        {name: cells.cat.categories.dtype for name, cells in frame.items() if cells.dtype == "category"}
    )


def _tables(warehouse: Warehouse) -> list[str]:
    query = "select table_name from duckdb_tables() where database_name = 'published' order by 1"
    return [name for (name,) in warehouse.rows(query)]


def frame_of_csv(file: Path, view: str) -> pd.DataFrame:
    with Warehouse() as warehouse:
        read_csv(warehouse, file, view)
        frame = warehouse.execute(f"from {view}").df()
    return frame.astype({"row": "Int64"}) if "row" in frame else frame


def version_of(results: Results | str | os.PathLike[str]) -> Version:
    return Version.at(results.path) if isinstance(results, Results) else open_version(Path(results).resolve())


def results_of(version: Version) -> Results:
    manifest = version.manifest
    return Results(
        entity=manifest["group" if version.is_of_a_group else "entity"],
        name=manifest["name"],
        valuation_date=date.fromisoformat(manifest["valuation_date"]),
        currency=manifest["currency"],
        version=version.number,
        path=version.path.resolve(),
    )
