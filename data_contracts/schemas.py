"""Each contract as a pandera schema, and its failures as findings."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import pandas as pd
import pandera.pandas as pa

from lifecap.close.warehouse import FindingLog, Warehouse, quoted
from lifecap.data_contracts.contract import NUMERIC_TYPES, Column, Contract
from lifecap.data_contracts.headers import mapping_place

_CHUNK_ROWS = 250_000
_LARGEST_AMOUNT = 1e16


def schema(contract: Contract, unused: Collection[str] = ()) -> pa.DataFrameSchema:
    """A check's `title` is the column that it blames, and its `error` says what is wrong and what to do.

    It leaves out the `unused` columns, which have no cell to check.
    """
    return pa.DataFrameSchema(
        {
            name: pa.Column(
                float if column.type in NUMERIC_TYPES else None,
                checks=list(_cell_checks(column, contract.name)),
                nullable=True,
                description=column.about,
            )
            for name, column in contract.columns.items()
            if name not in unused
        },
        checks=[check for column in contract.columns.values() for check in _row_checks(column)],
        name=contract.name,
    )


def _cell_checks(column: Column, extract: str) -> Iterator[pa.Check]:
    def says(message: str) -> dict:
        return {"title": column.name, "error": message, "n_failure_cases": 1}

    setting = mapping_place(extract)
    if column.need == "value":
        yield pa.Check(pd.Series.notna, ignore_na=False, **says("this cell is empty. Fill it in."))
    if column.choices:
        allowed = ", ".join(map(str, column.allowed))
        message = (
            f"is not one that lifecap knows. Use one of {allowed}; or translate it with codes.{column.name} {setting}."
        )
        yield pa.Check.isin(column.allowed, **says(message))
    if column.type == "whole":
        yield pa.Check(lambda cells: cells % 1 == 0, **says("is not a whole number. Give a whole one."))
    if column.type in NUMERIC_TYPES:
        low = -_LARGEST_AMOUNT if column.minimum is None else column.minimum
        high = _LARGEST_AMOUNT if column.maximum is None else column.maximum
        hint = "Correct it."
        if column.type == "rate":
            hint = f'Rates are fractions: write 0.05 or 5%, or set units.{column.name} = "percent" {setting}.'
        yield pa.Check.ge(low, **says(f"is below {low:g}, the least allowed. {hint}"))
        yield pa.Check.le(high, **says(f"is above {high:g}, the most allowed. {hint}"))
    if column.type in ("currency", "country"):
        length, example = (3, "USD") if column.type == "currency" else (2, "BS")
        names = ", nor a country's name" if column.type == "country" else ""
        message = (
            f"is not a {length}-letter ISO code, such as {example}{names}. "
            f"Correct it, or add codes.{column.name} {setting}."
        )
        yield pa.Check(lambda cells: cells.isin(_codes_of_length(cells, length)), **says(message))
    if column.type == "date":
        message = "is not between 1900 and 2199. Correct it, or leave a perpetual's date empty."
        yield pa.Check.in_range(pd.Timestamp("1900-01-01"), pd.Timestamp("2199-12-31"), **says(message))


def _codes_of_length(cells: pd.Series, length: int) -> list[str]:
    return [code for code in cells.dropna().unique() if len(code) == length and code.isascii() and code.isalpha()]


def _row_checks(column: Column) -> Iterator[pa.Check]:
    for other, cases in column.needed_when.items():
        yield pa.Check(
            lambda rows, other=other, cases=cases: rows[column.name].notna() | ~rows[other].isin(cases),
            ignore_na=False,
            title=column.name,
            error=f"this cell is needed where {other} is {' or '.join(cases)}. Fill it in. It is: {column.about}.",
            n_failure_cases=1,
        )


def enforce(log: FindingLog, contract: Contract, table: str) -> None:
    """Report each cell of `table` that breaks the contract, with its value from `written`."""
    warehouse = log.warehouse
    # A missing column and an unreadable cell are already reported; their nulls would only say it again.
    present = {
        name for (name,) in warehouse.rows("select field from headers where stage = $stage", {"stage": log.stage})
    }
    refused: set[str] = set()
    starts = f"select distinct (source_row - 1) // $size * $size from {quoted(table)} order by all"
    unused = _unused_columns(warehouse, contract, table)
    columns = f"* exclude ({', '.join(map(quoted, unused))})" if unused else "*"
    for (start,) in warehouse.rows(starts, {"size": _CHUNK_ROWS}):
        chunk = warehouse.execute(
            f"select {columns} from {quoted(table)} where source_row > $start and source_row <= $start + $size",
            {"start": start, "size": _CHUNK_ROWS},
        ).df()
        try:
            schema(contract, unused).validate(chunk, lazy=True, inplace=True)
        except pa.errors.SchemaErrors as failures:
            for failure in failures.schema_errors:
                if not isinstance(failure.check_output, pd.Series):
                    raise
                field = failure.check.title
                is_absent = field not in present and chunk[field].isna().all()
                if is_absent and contract.columns[field].need == "value" and _has_errors(log):
                    continue
                refused.add(field)
                log.add_query(
                    f"""select 'error', source_file, source_row, $field, written.{quoted(field)}, $message
                    from frame join written using (source_row)
                    where (written.{quoted(field)} is null) = empty""",
                    {"field": field, "message": failure.check.error},
                    chunk.assign(empty=chunk[field].isna()).loc[
                        failure.check_output.index[~failure.check_output], ["source_file", "source_row", "empty"]
                    ],
                )
    for field in refused:
        _empty_vast_cells(log, contract.columns[field], table)


def _unused_columns(warehouse: Warehouse, contract: Contract, table: str) -> list[str]:
    """Optional ones that are empty throughout, and that no check of a row reads. Most extracts have many."""
    read = {
        name for column in contract.columns.values() for other in column.needed_when for name in (column.name, other)
    }
    names = [name for name, column in contract.columns.items() if column.need != "value" and name not in read]
    counts = ", ".join(f"count({quoted(name)})" for name in ("source_row", *names))
    ((_, *filled),) = warehouse.rows(f"select {counts} from {quoted(table)}")
    return [name for name, cells in zip(names, filled, strict=True) if not cells]


def refuse_vast_numbers(log: FindingLog, contract: Contract, table: str) -> None:
    """Of a table that is calculated with before any contract has seen it."""
    names = [name for name, column in contract.columns.items() if column.type in NUMERIC_TYPES]
    largest = log.warehouse.rows(
        f"select {', '.join(f'max(abs({quoted(name)}))' for name in names)} from {quoted(table)}"
    )
    for name, size in zip(names, largest[0], strict=True):
        if size and size > _LARGEST_AMOUNT:
            log.add_query(
                f"""select 'error', source_file, source_row, $field, written.{quoted(name)}, $message
                from {quoted(table)} as typed join written using (source_row)
                where abs(typed.{quoted(name)}) > $most""",
                {"field": name, "most": _LARGEST_AMOUNT, "message": "is too large to be meant. Correct it."},
            )
            _empty_vast_cells(log, contract.columns[name], table)


def _empty_vast_cells(log: FindingLog, column: Column, table: str) -> None:
    """Once reported, they are left as unreadable ones are, since other checks go on and their sums would overflow."""
    if column.type in NUMERIC_TYPES:
        name, values = quoted(column.name), {"default": column.default, "most": _LARGEST_AMOUNT}
        log.warehouse.execute(f"update {quoted(table)} set {name} = $default where abs({name}) > $most", values)


def _has_errors(log: FindingLog) -> bool:
    query = "from findings where stage = $stage and severity = 'error' limit 1"
    return bool(log.warehouse.rows(query, {"stage": log.stage}))
