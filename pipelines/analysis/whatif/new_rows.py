"""Rows that a scenario adds to an extract. They meet the contract and the rules that the extract's own rows met."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from lifecap.close.findings import Refusal, suggestion
from lifecap.close.settings import FileMapping
from lifecap.close.warehouse import quoted
from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.ingest import RULES, broaden
from lifecap.data_contracts.reading import read_table
from lifecap.data_contracts.schemas import enforce
from lifecap.pipelines.analysis.whatif.books import SQL, Books

_STAGE = "scenario"
_RULES = {"investments": "holdings", "treaties": "treaties"}
# A scenario has no mapping, so advice to write one would mislead.
_ON_MAPPINGS = re.compile(r"[;,] or (translate it|add codes|set units|say what it means).*")


def add_rows(books: Books, table: str, rows: Sequence[Mapping[str, Any]]) -> list[int]:
    """Gives their `source_row`s."""
    warehouse, described, place = books.warehouse, contract(table), books.place
    _check_keys(books, table, rows[0])
    header = [name for name, column in described.columns.items() if name in rows[0] or column.need != "optional"]
    file = books.rerun.close.filings / "new_rows.csv"
    with file.open("w", encoding="utf-8", newline="") as opened:
        writer = csv.writer(opened, quoting=csv.QUOTE_ALL)
        writer.writerows([header, *([_written(row.get(name, "")) for name in header] for row in rows)])
    log = books.rerun.close.log(_STAGE, _STAGE)
    mapping = FileMapping(decimal=".", date_order="year_first")
    if read_table(log, described, {file.name: file}, mapping, "new_rows", books.settings):
        enforce(log, described, "new_rows")
    _refuse_errors(books)
    if len(rows) != warehouse.count("new_rows"):
        raise place.refusal(None, None, f"this can't be read as a row of {table}. Give it another name.")

    broaden(warehouse, described, "new_rows")
    added = []
    for (read,) in warehouse.rows("select source_row from new_rows order by all"):
        added.append(books.next_part(table) + (place.row() or 1))
        query = f"""insert into {quoted(table)} by name
            select * replace ($file as source_file, $row as source_row) from new_rows where source_row = $read"""
        books.edit(table, query, {"file": place.file, "row": added[-1], "read": read})
    warehouse.execute(
        "drop table new_rows; drop table written; delete from headers where stage = $stage", {"stage": _STAGE}
    )
    return added


def check_rules(books: Books, table: str) -> None:
    """Of the rows that the scenario has added. The close's own rows may have had their findings waived."""
    values = {"currency": books.currency, "valuation_date": books.settings.valuation_date, "file": books.place.file}
    log = books.rerun.close.log(_STAGE, _STAGE)
    log.add_query(RULES / f"{_RULES.get(table, 'other_extracts')}.sql", values)
    log.add_query(SQL / "lacking.sql", values)
    books.warehouse.execute(
        """delete from findings where stage = $stage and file is distinct from $file
            and not (field = 'ceded_share' and severity = 'error' and $table = 'treaties')""",
        {"stage": _STAGE, "file": books.place.file, "table": table},
    )
    _refuse_errors(books)


def _check_keys(books: Books, table: str, row: Mapping[str, Any]) -> None:
    columns, faults = contract(table).columns, []
    for key, value in row.items():
        if key not in columns:
            hint = suggestion(key, columns) or " Remove it."
            faults.append(books.place.finding(key, None, f"is not a column of {table}, and won't be ignored.{hint}"))
        elif not isinstance(value, str | int | float | date):
            faults.append(books.place.finding(key, value, "is not a single value. Give one."))
    for key, column in columns.items():
        if column.need == "value" and key not in row:
            faults.append(books.place.finding(key, None, f"this setting is missing. Add it. It is: {column.about}."))
    if faults:
        raise Refusal(*faults)


def _written(value: Any) -> str:
    return ("no", "yes")[value] if isinstance(value, bool) else str(value)


def _refuse_errors(books: Books) -> None:
    errors = []
    for severity, key, value, message in books.warehouse.rows(
        """select distinct on (severity, 2, message) severity, coalesce(field, "column"), value, message
        from findings where stage = $stage order by all""",
        {"stage": _STAGE},
    ):
        finding = books.place.finding(key, value, _ON_MAPPINGS.sub(".", message).replace("this cell", "this setting"))
        if severity == "error":
            errors.append(finding)
        elif severity == "warning":
            books.note(f"Warning: {finding}")
    if errors:
        raise Refusal(*errors)
    books.warehouse.execute("delete from findings where stage = $stage", {"stage": _STAGE})
