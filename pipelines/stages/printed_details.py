"""A detail table's rows for its sheet. Those that no sheet could hold go to a file beside the workbook."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import inert
from lifecap.filings.printed_rows import COLUMNS, PrintedRow, PrintedRows
from lifecap.lines.capital_return import Detail
from lifecap.regimes.details import set_totals

_SHEET_ROWS = 1_000_000
_BY_SET, _BY_LINE = (Path(__file__).with_name(f"detail_by_{each}.sql") for each in ("set", "line"))
_ONE_BY_ONE = f"""select {", ".join(COLUMNS)} from (
    select * replace (file_row(source_row) as source_row) from query_table($detail)
) order by line, source_file, source_row, exposure, description"""


def detail_file(detail: Detail) -> str:
    return f"{detail.table}.csv"


def printed_rows(warehouse: Warehouse, detail: Detail, folder: Path) -> PrintedRows:
    values, printed, query = {"detail": detail.table}, detail.table, _ONE_BY_ONE
    if detail.grouped:
        printed, query = f"printed_{detail.table}", "from query_table($detail)"
        warehouse.create(printed, _BY_SET, {"detail": set_totals(warehouse, detail)}, temp=True)
    count, parameters = warehouse.rows(f"select count(*), list(distinct parameter) from {printed}")[0]
    if count <= _SHEET_ROWS:
        return PrintedRows(_streamed(warehouse, query, printed), parameters or ())
    texts = ", ".join(f"{inert(name)} as {name}" for name in ("reference", "description", "source_file"))
    warehouse.execute(
        f"""copy (
            select * replace ({texts}) from (
                select line, reference, description, currency, exposure, factor, charge, parameter, source_file,
                    file_row(source_row) as source_row
                from query_table($detail)
            ) order by line, source_file, source_row, exposure, description, reference
        ) to $path (format csv, header)""",
        values | {"path": str(folder / detail_file(detail))},
    )
    return PrintedRows(_streamed(warehouse, _BY_LINE, detail.table), parameters, detail_file(detail))


def _streamed(warehouse: Warehouse, query: str | Path, table: str) -> Iterator[PrintedRow]:
    """No other query may run until these are read."""
    result = warehouse.execute(query, {"detail": table})
    while rows := result.fetchmany(10_000):
        yield from rows
