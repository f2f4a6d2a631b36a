"""Read a published version's tables, each from a file whose hash is checked."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse, literal, quoted
from lifecap.filings.formula_mark import FORMULA_START
from lifecap.pipelines.store import DATABASE, Version, return_from_json
from lifecap.pipelines.views.definitions import VIEWS

FROM_CSV = ("summary", "lines", "findings", "allocation")
_FROM_DATABASE = ("holdings", "products", "ledger")
_FROM_RETURNS = ("open_points", "adjustments")
OF_A_VERSION = (*FROM_CSV, *_FROM_DATABASE, *_FROM_RETURNS)


def read_csv(warehouse: Warehouse, file: Path, view: str) -> None:
    """Make the table `view` from one of our own CSV files, without the marks that keep its text inert in Excel."""
    types = VIEWS[view].types
    frame = pd.read_csv(file, dtype=object, keep_default_na=False, encoding="utf-8")
    cells = [
        rf"nullif(regexp_replace({quoted(name)}::varchar, '^''({FORMULA_START})', '\1'), '') as {quoted(name)}"
        for name in types
        if name in frame
    ]
    warehouse.create_from_rows(view, types)
    warehouse.execute_on_frame(f"insert into {view} by name select {', '.join(cells)} from frame", frame)


def read_version(warehouse: Warehouse, version: Version) -> None:
    """Make the tables `OF_A_VERSION`. One for which it has no file, as a group has no holdings, is empty."""
    outputs = version.manifest["outputs"]
    for view in OF_A_VERSION:
        if view in FROM_CSV and f"{view}.csv" in outputs:
            read_csv(warehouse, version.check(f"{view}.csv"), view)
        else:
            warehouse.create_from_rows(view, VIEWS[view].types)
    for regime in version.manifest["statuses"]:
        if f"{regime}.json" in outputs:
            filed = return_from_json(version.check(f"{regime}.json"))
            for view, listed in (("open_points", filed.form.open_points), ("adjustments", filed.adjustments)):
                _, *names = VIEWS[view].columns
                warehouse.insert_rows(view, [(regime, *(getattr(each, name) for name in names)) for each in listed])
    if not version.is_of_a_group:
        with attached(warehouse, version.check(DATABASE)):
            for view in _FROM_DATABASE:
                query = Path(__file__).with_name(f"{view}.sql").read_text(encoding="utf-8")
                warehouse.execute(f"insert into {view} by name\n{query}")


@contextmanager
def attached(warehouse: Warehouse, database: Path) -> Iterator[None]:
    try:
        warehouse.execute(f"attach {literal(database)} as published (type duckdb, read_only)")
    except duckdb.Error as error:
        raise Refusal(f"{database} can't be opened: {error}") from error
    try:
        yield
    finally:
        warehouse.execute("detach published")
