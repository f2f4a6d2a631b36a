"""A detail table's rows for its sheet. Those that no sheet could hold go to a file beside the workbook."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from uuid import uuid4

from lifecap.close.files import scratch_folder
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import inert
from lifecap.filings.long_sheets import text_cell
from lifecap.filings.pack import Record
from lifecap.filings.printed_rows import CELL_MACROS, CELLS, Look, PrintedRows
from lifecap.lines.capital_return import Detail
from lifecap.regimes.details import set_totals

_SHEET_ROWS = 1_000_000
_BY_SET, _BY_LINE = (Path(__file__).with_name(f"detail_by_{each}.sql") for each in ("set", "line"))
_COLUMNS = {
    **dict.fromkeys(("line", "reference", "description", "currency", "parameter", "source_file"), "varchar"),
    **{"exposure": "double", "factor": "double", "source_row": "bigint"},
}
_AS_IT_IS = "from query_table($detail)"
_ONE_BY_ONE = """select * exclude (scope, charge) replace (file_row(source_row) as source_row) from query_table($detail)
    order by line, source_file, source_row, exposure, description"""


def detail_file(detail: Detail) -> str:
    return f"{detail.table}.csv"


@contextmanager
def printed_details(warehouse: Warehouse, details: Iterable[Detail], folder: Path) -> Iterator[dict[str, PrintedRows]]:
    """By table, those that have rows. Write the workbook meanwhile. Rows beyond a sheet go to a file in `folder`."""
    with _printing(warehouse) as scratch:
        found = {detail.table: _of_table(warehouse, detail, folder, scratch) for detail in details}
        yield {table: rows for table, rows in found.items() if rows.count}


@contextmanager
def printed_records(detail: Detail, records: Sequence[Record]) -> Iterator[dict[str, PrintedRows]]:
    """The same, of rows that are in no database."""
    with Warehouse() as warehouse, _printing(warehouse) as scratch:
        warehouse.create_from_rows("printed", _COLUMNS, ([each[name] for name in _COLUMNS] for each in records))
        yield {detail.table: _rows(warehouse, "printed", _AS_IT_IS, scratch)} if records else {}


@contextmanager
def _printing(warehouse: Warehouse) -> Iterator[Path]:
    function = f"text_cell_{uuid4().hex}"  # all connections share these, and another may be printing too
    warehouse.connection.create_function(function, text_cell.__wrapped__, ["integer", "varchar"], "varchar")
    try:
        warehouse.execute(f"create or replace temp macro text_cell(style, text) as {function}(style, text)")
        warehouse.define(CELL_MACROS)
        with scratch_folder() as scratch:
            yield scratch
    finally:
        warehouse.connection.remove_function(function)


def _of_table(warehouse: Warehouse, detail: Detail, folder: Path, scratch: Path) -> PrintedRows:
    if detail.grouped:
        by_set = f"printed_{detail.table}"
        warehouse.create(by_set, _BY_SET, {"detail": set_totals(warehouse, detail)}, temp=True)
        rows = _rows(warehouse, by_set, _AS_IT_IS, scratch)
    else:
        rows = _rows(warehouse, detail.table, _ONE_BY_ONE, scratch)
    if rows.count <= _SHEET_ROWS:
        return rows
    texts = ", ".join(f"{inert(name)} as {name}" for name in ("reference", "description", "source_file"))
    warehouse.execute(
        f"""copy (
            select * replace ({texts}) from (
                select line, reference, description, currency, exposure, factor, charge, parameter, source_file,
                    file_row(source_row) as source_row
                from query_table($detail)
            ) order by line, source_file, source_row, exposure, description, reference
        ) to $path (format csv, header)""",
        {"detail": detail.table, "path": str(folder / detail_file(detail))},
    )
    by_line = f"printed_{detail.table}"
    warehouse.create(by_line, _BY_LINE, {"detail": detail.table}, temp=True)
    return replace(_rows(warehouse, by_line, _AS_IT_IS, scratch), listed_in=detail_file(detail))


def _rows(warehouse: Warehouse, table: str, in_order: str, scratch: Path) -> PrintedRows:
    query = f"select count(*), list(distinct parameter) filter (parameter is not null) from {table}"
    count, parameters = warehouse.rows(query)[0]
    return PrintedRows(count, parameters or (), partial(_write, warehouse, table, in_order, scratch / f"{table}.xml"))


def _write(warehouse: Warehouse, table: str, in_order: str, path: Path, look: Look) -> Path:
    warehouse.create("sheet_rows", in_order, {"detail": table}, temp=True)
    values = {"first_row": look.first_row, "path": str(path), **look.styles}
    warehouse.execute(
        CELLS, values | {"parameters": list(look.parameters), "addresses": list(look.parameters.values())}
    )
    warehouse.execute("drop table sheet_rows")
    return path
