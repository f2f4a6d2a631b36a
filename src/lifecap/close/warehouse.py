"""A close's DuckDB database. Every value reaches it as a bound parameter."""

from __future__ import annotations

import copy
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from lifecap.close.findings import Finding
from lifecap.close.interrupts import CONNECTIONS, is_interrupt
from lifecap.close.memory import memory_limits

if TYPE_CHECKING:
    import pandas as pd

Query = str | Path

# Nothing is fetched: the extensions that we use are built in.
_OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_NO_RULING = (None, None, None)  # a finding's key, found_as and waiver, which are filled in later
_WORTH_COPYING_WHOLE = 100_000_000  # bytes


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def literal(text: str | Path) -> str:
    """For ATTACH, COMMENT and views, which take no bound parameter."""
    return "'" + str(text).replace("'", "''") + "'"


class Warehouse:
    def __init__(self, file: Path | None = None, *, read_only: bool = False) -> None:
        self.connection = duckdb.connect(file or ":memory:", read_only=read_only, config=_OFFLINE)
        self._file = file
        self._start()
        self._bound_memory(spills_beside=file is not None and not read_only)
        if not read_only:
            self.execute(Path(__file__).with_name("warehouse.sql"))

    def _start(self) -> None:
        CONNECTIONS.add(self.connection)
        self.connection.execute("set enable_progress_bar = false")
        self._abandoned = False
        self._defined: set[Path] = set()
        self.define(Path(__file__).with_name("macros.sql"))

    def another(self) -> Warehouse:
        """A connection for another thread. It shares the tables and the memory, but not what is temporary."""
        other = copy.copy(self)
        other.connection = self.connection.cursor()
        other._start()
        return other

    def abandon(self) -> None:
        """From another thread: end its query, and refuse any more."""
        self._abandoned = True
        with suppress(duckdb.ConnectionException):  # it has finished
            self.connection.interrupt()

    def _bound_memory(self, *, spills_beside: bool) -> None:
        """Left alone, DuckDB takes most of the machine's, and spills into a published version or the current folder."""
        settings = "select current_setting('threads'), current_setting('temp_directory')"
        threads, spill = self.connection.execute(settings).fetchall()[0]
        self._limits = memory_limits(threads)
        self._next_limit()
        if not spills_beside and spill.endswith(".tmp"):  # else another connection has already moved it
            folder = tempfile.mkdtemp(prefix="lifecap_")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self.execute("set temp_directory = $folder", {"folder": folder})

    def take_more_memory(self) -> None:
        """The second limit, unless it has that already or the user has fixed one."""
        if len(self._limits) > 1:
            self._next_limit()

    def _next_limit(self) -> None:
        if limit := self._limits.pop(0):
            self.connection.execute("set memory_limit = ?", [limit])
        else:
            self.connection.execute("reset memory_limit")

    def __enter__(self) -> Warehouse:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def execute(self, query: Query, values: Mapping[str, Any] | None = None) -> duckdb.DuckDBPyConnection:
        """Run some statements, binding those of `values` that each names."""
        for statement in _parsed(_text(query)):
            bound = {name: values[name] for name in statement.named_parameters} if values else None
            while True:
                if self._abandoned:
                    raise KeyboardInterrupt
                try:
                    self.connection.execute(statement, bound)
                    break
                except duckdb.OutOfMemoryException:  # a few of its operations can't spill
                    if not self._limits:
                        raise
                    self._next_limit()
                except (RuntimeError, duckdb.InterruptException) as error:
                    if not is_interrupt(error):
                        raise
                    self.connection.interrupt()  # or its threads would finish the query before the file could shut
                    raise KeyboardInterrupt from None
        return self.connection

    def define(self, macros: Path) -> None:
        if macros not in self._defined:
            self.execute(macros)
            self._defined.add(macros)

    @contextmanager
    def undone(self) -> Iterator[None]:
        """Whatever is done meanwhile is then taken back."""
        defined = set(self._defined)
        while self._limits:  # within a transaction, a statement can't be tried again
            self._next_limit()
        self.connection.begin()
        try:
            yield
        finally:
            self.connection.rollback()
            self._defined = defined

    def rows(self, query: Query, values: Mapping[str, Any] | None = None) -> list[tuple[Any, ...]]:
        return self.execute(query, values).fetchall()

    def records(self, query: Query, values: Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
        result = self.execute(query, values)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def scalar(self, query: Query, values: Mapping[str, Any] | None = None) -> Any:
        rows = self.rows(query, values)
        return rows[0][0] if rows else None

    def count(self, table: str) -> int:
        return int(self.scalar(f"select count(*) from {quoted(table)}"))

    def columns(self, table: str) -> list[tuple[str, str]]:
        return [(name, kind) for name, kind, *_ in self.rows(f"describe {quoted(table)}")]

    def create(self, table: str, query: Query, values: Mapping[str, Any] | None = None, *, temp: bool = False) -> None:
        self.execute(f"create or replace {'temp ' * temp}table {quoted(table)} as\n{_text(query)}", values)

    def create_from_rows(
        self, table: str, columns: Mapping[str, str], rows: Iterable[Sequence[Any]] = (), *, temp: bool = False
    ) -> None:
        declared = ", ".join(f"{quoted(name)} {kind}" for name, kind in columns.items())
        self.execute(f"create or replace {'temp ' * temp}table {quoted(table)} ({declared})")
        self.insert_rows(table, rows, columns)

    def insert_rows(self, table: str, rows: Iterable[Sequence[Any]], columns: Mapping[str, str] | None = None) -> None:
        """For small tables. Each column goes as one list, which is far quicker than a statement per row."""
        if by_column := [list(column) for column in zip(*rows, strict=True)]:
            lists = ", ".join(f"unnest(?::{kind}[])" for kind in (columns or dict(self.columns(table))).values())
            self.connection.execute(f"insert into {quoted(table)} select {lists}", by_column)

    def execute_on_frame(self, query: Query, frame: pd.DataFrame, values: Mapping[str, Any] | None = None) -> None:
        """Run a statement in which the table `frame` is this frame."""
        self.connection.register("frame", frame)
        try:
            self.execute(query, values)
        finally:
            self.connection.unregister("frame")

    @contextmanager
    def attached(self, file: Path, name: str) -> Iterator[None]:
        """Another database, to be read."""
        self.execute(f"attach {literal(file)} as {quoted(name)} (read_only)")
        try:
            yield
        finally:
            self.execute(f"detach {quoted(name)}")

    def copy_to(self, file: Path, *, leaving_out: Sequence[str] = ()) -> None:
        """Write the tables to a new database, which holds little free space and no lock of ours."""
        if self._file and self._file.stat().st_size > _WORTH_COPYING_WHOLE and self._is_compact():
            self._copy_file(self._file, file, leaving_out)
            return
        tables = self.rows("select table_name from duckdb_tables() where not temporary order by table_name")
        self.execute(f"attach {literal(file)} as published_copy (block_size 16384)")  # most tables are tiny
        try:
            for (table,) in tables:
                if table not in leaving_out:
                    self.execute(f"create table published_copy.{quoted(table)} as from {quoted(table)}")
            self.execute("checkpoint published_copy")
        finally:
            self.execute("detach published_copy")

    def _is_compact(self) -> bool:
        query = """checkpoint; select free_blocks < total_blocks / 4 from pragma_database_size()
            where database_name = current_database()"""
        return bool(self.scalar(query))

    def _copy_file(self, source: Path, file: Path, leaving_out: Sequence[str]) -> None:
        """Far quicker than compressing each table again. Ours is let go meanwhile, since Windows can't read it open."""
        name = quoted(self.scalar("select current_database()"))
        self.execute(f"attach ':memory:' as meanwhile; use meanwhile; detach {name}")
        try:
            shutil.copyfile(source, file)
        finally:
            self.execute(f"attach {literal(source)} as {name}; use {name}; detach meanwhile")
        with duckdb.connect(file, config=_OFFLINE) as copied:
            for (view,) in copied.execute("select view_name from duckdb_views() where not internal").fetchall():
                copied.execute(f"drop view {quoted(view)}")
            for table in leaving_out:
                copied.execute(f"drop table if exists {quoted(table)}")
            copied.execute("checkpoint")  # closing would do it too, but keeps quiet about a full disk


class FindingLog:
    """Files findings under the stage and check that made them. One that names a regime concerns that regime alone."""

    def __init__(self, warehouse: Warehouse, stage: str, check: str, regime: str | None = None) -> None:
        self.warehouse, self.stage = warehouse, stage
        self._labels = {"log_stage": stage, "log_check": check, "log_regime": regime}

    def add(self, *findings: Finding) -> None:
        self.warehouse.insert_rows(
            "findings",
            (
                (
                    *self._labels.values(),
                    each.topic,
                    each.severity,
                    each.file,
                    each.row,
                    each.column,
                    None,
                    each.value,
                    each.message,
                    *_NO_RULING,
                )
                for each in findings
            ),
        )

    def add_query(
        self, query: Query, values: Mapping[str, Any] | None = None, frame: pd.DataFrame | None = None
    ) -> None:
        """Add the rows (severity, source_file, source_row, field, value, message), naming columns as the user does."""
        statement = f"""
            insert into findings
            select $log_stage, $log_check, $log_regime, null, found.severity, found.source_file, found.source_row,
                coalesce(header.header, found.field), found.field, found.value, found.message, null, null, null
            from (\n{_text(query)}\n) as found (severity, source_file, source_row, field, value, message)
            left join (
                select distinct on (source_file, field) * from headers order by stage <> $log_stage, stage, header
            ) as header using (source_file, field)
        """
        bound = {**(values or {}), **self._labels}
        if frame is None:
            self.warehouse.execute(statement, bound)
        else:
            self.warehouse.execute_on_frame(statement, frame, bound)


def _text(query: Query) -> str:
    return query.read_text(encoding="utf-8") if isinstance(query, Path) else query


@lru_cache(maxsize=2048)
def _parsed(text: str) -> list[duckdb.Statement]:
    """On a small close, parsing is a good part of the work."""
    return _parser().extract_statements(text)


@cache
def _parser() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config=_OFFLINE)
