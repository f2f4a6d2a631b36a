"""Where published figures differ from recomputed ones, by more than processors do."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from lifecap.close.warehouse import Warehouse, quoted

# A difference of two large amounts is as uncertain as they are, so a small one is held to a hundredth of a cent.
RELATIVE, ABSOLUTE = 1e-9, 1e-4
_AMOUNT = 100  # below it, a figure may be a ratio or a factor, and is held to 1e-9 unless it is about nil
_MOST_LISTED = 10
_KEYS = {"lines.csv": ("regime", "line"), "summary.csv": ("regime",)}
_WORDS = ("label", "rule")  # which other code may put otherwise

Figures = Mapping[str, Any]


def agree(one: Any, other: Any) -> bool:
    if not (isinstance(one, int | float) and isinstance(other, int | float)):
        return bool(one == other)
    size = max(abs(one), abs(other))
    slack = ABSOLUTE if size > _AMOUNT or size < ABSOLUTE / 100 else RELATIVE
    return math.isclose(one, other, rel_tol=RELATIVE, abs_tol=slack) or (math.isnan(one) and math.isnan(other))


def figure_differences(file: str, published: Figures, again: Figures, *, allow_new: bool = False) -> list[str]:
    found = [
        f"{file}: {key} is {_told(published, key)}, but recomputes as {_told(again, key)}."
        for key in (published if allow_new else {**published, **again})
        if key not in published or key not in again or not agree(published[key], again[key])
    ]
    more = [f"{file}: and {len(found) - _MOST_LISTED:,} more."] if len(found) > _MOST_LISTED else []
    return found[:_MOST_LISTED] + more


def _told(figures: Figures, key: str) -> str:
    return "nothing" if figures.get(key) in (None, "") else str(figures[key])[:200]


def file_differences(published: Path, again: Path, *, allow_new_rows: bool) -> list[str]:
    """`allow_new_rows` is for the files of other code."""
    if published.read_bytes() == again.read_bytes():
        return []
    read = {".csv": _cells, ".json": _values, ".xlsx": _numbers}[published.suffix]
    old, new = dict(read(published)), dict(read(again))
    if allow_new_rows:
        old = {key: value for key, value in old.items() if not key.endswith(_WORDS)}
    return figure_differences(published.name, old, new, allow_new=allow_new_rows)


def _cells(file: Path) -> Iterator[tuple[str, Any]]:
    keys, seen = _KEYS.get(file.name, ()), set()
    with file.open(encoding="utf-8", newline="") as content:
        for number, row in enumerate(csv.DictReader(content), start=2):
            name = " ".join(row[key] for key in keys)
            name = name if name and name not in seen else f"row {number}"
            seen.add(name)
            yield from ((f"{name}, {column}", _parsed(cell)) for column, cell in row.items() if column not in keys)


def _parsed(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell


def _values(file: Path) -> Iterator[tuple[str, Any]]:
    def walk(path: str, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, dict | list):
            for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
                yield from walk(f"{path}/{key}", inner)
        else:
            yield path, value

    return walk("", json.loads(file.read_bytes()))


def _numbers(file: Path) -> Iterator[tuple[str, Any]]:
    """A workbook's figures. Its notes tell of drift, so they may be fewer, but that sheet has no figures."""
    try:
        with CalamineWorkbook.from_path(file) as workbook:
            for name in workbook.sheet_names:
                for row, cells in enumerate(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False), 1):
                    for column, cell in enumerate(cells, start=1):
                        if isinstance(cell, int | float):
                            yield f"sheet {name}, row {row}, column {column}", cell
    except CalamineError as error:
        raise ValueError(f"{file.name} is not a workbook") from error


def table_differences(warehouse: Warehouse, published: Path, leaving_out: Collection[str]) -> list[str]:
    """Of the tables that both have. One that a stale regime left behind is made again by no run."""
    with warehouse.attached(published, "published"):
        listed = "select table_name from duckdb_tables() where database_name = $name and not temporary order by 1"
        own = {table for (table,) in warehouse.rows(listed, {"name": warehouse.scalar("select current_database()")})}
        return [
            f"{published.name}: the table {table} is not what the inputs give."
            for (table,) in warehouse.rows(listed, {"name": "published"})
            if table in own and table not in leaving_out and not _is_the_same(warehouse, quoted(table))
        ]


def _is_the_same(warehouse: Warehouse, table: str) -> bool:
    sides = (f"published.{table}", table)
    columns, other = (warehouse.rows(f"select column_name, column_type from (describe {side})") for side in sides)
    if columns != other:
        return False
    exact = [quoted(name) for name, kind in columns if kind not in ("DOUBLE", "FLOAT")]
    rounded = [quoted(name) for name, kind in columns if kind in ("DOUBLE", "FLOAT")]

    def agrees_in(names: list[str]) -> bool:
        digest = f"select count(*), sum(hash({', '.join(names or ['1'])})) from "
        return bool(warehouse.rows(digest + sides[0]) == warehouse.rows(digest + sides[1]))

    if agrees_in([*exact, *rounded]):
        return True
    if not agrees_in(exact):
        return False
    for name in rounded:  # another processor's last digits: row by row, in the order of the other columns
        query = f"select coalesce({name}, 'nan') as figure from {{}} order by {', '.join([*exact, name])}"
        old, new = (warehouse.execute(query.replace("{}", side, 1)).fetchnumpy()["figure"] for side in sides)
        floor = RELATIVE * float(np.nanmax(np.abs(new[np.isfinite(new)]), initial=1))
        if not np.allclose(old, new, rtol=RELATIVE, atol=min(floor, ABSOLUTE), equal_nan=True):
            return False
    return True
