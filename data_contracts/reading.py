"""Read a table from its files and sheets, by its contract and mapping. Each row keeps its file and number."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from lifecap.close.findings import ROWS_PER_PART, Finding, Refusal
from lifecap.close.settings import FileMapping, Settings
from lifecap.close.warehouse import FindingLog, Warehouse, quoted
from lifecap.data_contracts import limits
from lifecap.data_contracts.cells import Cells
from lifecap.data_contracts.contract import NUMERIC_TYPES, Column, Contract
from lifecap.data_contracts.grid import find_grids, too_many_rows
from lifecap.data_contracts.headers import locate_columns, mapping_place, review_unread_columns, wanted_headers
from lifecap.data_contracts.layout import Layout
from lifecap.data_contracts.parsing import SQL_TYPES, UNREADABLE, Parser
from lifecap.data_contracts.part import Part
from lifecap.data_contracts.totals import leave_out_totals


def create_empty(warehouse: Warehouse, contract: Contract, table: str) -> None:
    columns = {name: SQL_TYPES.get(column.type, "varchar") for name, column in contract.columns.items()}
    warehouse.create_from_rows(table, {"source_file": "varchar", "source_row": "bigint"} | columns)


def read_table(
    log: FindingLog,
    contract: Contract,
    files: Mapping[str, Path],
    mapping: FileMapping,
    table: str,
    settings: Settings | None = None,
) -> bool:
    """Create `table`, and beside it the temporary table `written`, with the same cells as the user wrote them.

    `files` go by the user's names for them. A cell that can't be read becomes a finding and a null. If a file can't be
    read at all, the table is empty and the answer is False.
    """
    warehouse = log.warehouse
    create_empty(warehouse, contract, table)
    warehouse.define(Path(__file__).with_name("parsers.sql"))
    warehouse.execute("drop table if exists written")
    several = len(files) > 1 or len(mapping.sheet) > 1 or any(set(name) & set("*?") for name in mapping.sheet)
    wanted, parts, whole = wanted_headers(contract, mapping), list[Part](), True
    # In the order of their names, so that the least `source_file` and the least `source_row` are of one part.
    for file in sorted(files):
        try:
            with closing(find_grids(warehouse, files[file], file, contract.name, wanted, mapping.sheet)) as grids:
                for grid in grids:
                    if len(parts) == limits.PARTS:
                        raise limits.passed(file, limits.PARTS, "files or sheets in its extract", "Join some of them.")
                    columns = locate_columns(grid.header, contract, mapping, grid.name, grid.header_row)
                    part = Part(log, contract, mapping, settings, grid, columns, len(parts) * ROWS_PER_PART)
                    whole &= _read_part(part, table, several)
                    parts.append(part)
        except Refusal as refusal:
            log.add(*refusal.findings)
            whole = False
    if not whole:
        create_empty(warehouse, contract, table)
        return False
    _report_unreadable(log, contract, table, list({each.name: each for part in parts for each in part.given}.values()))
    if contract.key:
        _report_repeats(log, contract, table)
    if len(parts) > 1:
        _compare_parts(log, contract, table, parts)
    return True


def _read_part(part: Part, table: str, several: bool) -> bool:
    grid, columns, mapping = part.grid, part.columns, part.mapping
    try:
        tested = all(test.column in columns.places for test in (*mapping.keep, *mapping.skip))
        if not tested or not any(map(columns.of, columns.sources)):
            return False
        numeric = [
            place
            for name, source in columns.sources.items()
            if part.contract.columns[name].type in NUMERIC_TYPES and not source.pattern
            for place in columns.of(name)
        ]
        grid.load(grid, numeric)
        part.warehouse.insert_rows("headers", [(part.log.stage, grid.name, *pair) for pair in columns.shown.items()])
        _take_rows(part, table, several)
    finally:
        shifted = [replace(each, row=each.row and part.offset + each.row) for each in columns.findings]
        part.log.add(*grid.findings, *shifted, *part.findings)
    if not several:
        part.rows("alter table cells rename to written")
    else:
        cells = f"select source_row + {part.offset} as source_row, {', '.join(map(quoted, part.contract.columns))}"
        part.rows(f"create temp table if not exists written as {cells} from cells limit 0")
        part.rows(f"insert into written {cells} from cells; drop table cells")
    return True


def _take_rows(part: Part, table: str, several: bool) -> None:
    cells = Cells(part)
    layout = Layout(part)
    cells.create(several_parts=several)
    if gone := [*layout.breaks, *part.grid.ragged]:
        part.rows(f"delete from cells where source_row in (select unnest({part.bind(gone)}))")
    parser = Parser(part)
    leave_out_totals(part, layout, parser.numbers)
    cells.leave_out_rows()
    cells.report_mismatches()
    _review_other_columns(part)
    part.rows("drop table grid")

    parser.numbers.check_units(layout.remarks, layout.units)
    _warn_of_hidden_errors(part)
    _warn_of_rounded_ids(part)
    parser.supply_values()
    parser.numbers.check_signs()
    _report_defaults(part)
    values = {column.name: parser.sql(column) for column in part.given}
    for name, column in part.contract.columns.items():
        if column.default is not None:
            default = f"{part.bind(column.default)}::{SQL_TYPES.get(column.type, 'varchar')}"
            values[name] = f"if(cells.{quoted(name)} is null, {default}, {values[name]})" if name in values else default
    parsed = ", ".join(f"{value} as {quoted(name)}" for name, value in values.items())
    ((rows,),) = part.rows(
        f"""insert into {quoted(table)} by name
        select {part.bind(part.grid.name)} as source_file, source_row + {part.offset} as source_row, {parsed}
        from cells {"order by source_row" * parser.reorders}"""
    )
    if (part.warehouse.count(table) if part.offset else rows) > limits.ROWS:
        raise too_many_rows(part.grid.name)


def _review_other_columns(part: Part) -> None:
    def first_value(place: int) -> tuple[int, str] | None:
        found = part.rows(
            rf"""select source_row + {part.offset}, clean(c{place}) as value
            from grid semi join cells using (source_row)
            where not regexp_full_match(lower(value), 'none|no|n|false|[-+]?0*[.,]?0+%?|-')
                and lower(value) not in {part.bind(["", *(each.lower() for each in part.mapping.empty)])}
            order by source_row limit 1"""
        )
        return (found[0][0], found[0][1]) if found else None

    part.findings += review_unread_columns(part.columns, part.contract, part.mapping, part.grid.name, first_value)
    for place, name in enumerate(part.grid.header):
        if not name and (found := first_value(place)):
            message = f"is in column {place + 1}, which has no name and is not read."
            part.findings.append(Finding(message, part.grid.name, found[0], None, found[1], "warning"))


def _warn_of_hidden_errors(part: Part) -> None:
    if part.grid.hides_errors:
        empty = " or ".join(f"{quoted(name)} is null" for name in part.columns.sources)
        if row := part.rows(f"select min(source_row) from cells where {empty}")[0][0]:
            message = (
                "this is the first row with an empty cell, and in this format an error such as #N/A reads as one. "
                "Check that the sheet has none, or save it as XLSX."
            )
            part.report(message, row, severity="warning")


def _warn_of_rounded_ids(part: Part) -> None:
    for name in part.columns.sources:
        if name == "account" or name.endswith("_id"):
            cell = quoted(name)
            for row, value in part.rows(
                rf"""select source_row, {cell} from cells
                where contains({cell}, 'E+') and regexp_full_match({cell}, '\d([.,]\d+)?E\+\d+') order by 1 limit 1"""
            ):
                message = (
                    "looks like an id that Excel has rounded, as may others below it. "
                    "Export the file again, without saving it in Excel."
                )
                part.report(message, row, name, value, "warning")


def _report_unreadable(log: FindingLog, contract: Contract, table: str, given: Sequence[Column]) -> None:
    cells = f"{quoted(table)} as typed join written using (source_row)"
    for column in _with_other_nulls(log.warehouse, table, [each for each in given if each.type in UNREADABLE]):
        test = f"typed.{quoted(column.name)} is null and written.{quoted(column.name)} is not null"
        mend = f"; or say what it means with codes.{column.name} or `empty` {mapping_place(contract.name)}."
        log.add_query(
            f"""select 'error', source_file, source_row, $field, written.{quoted(column.name)}, $message
            from {cells} where {test}""",
            {"field": column.name, "message": UNREADABLE[column.type] + mend},
        )
        if column.default is not None:  # so that later checks don't report the cell again
            name = quoted(column.name)
            log.warehouse.execute(
                f"update {quoted(table)} set {name} = $default where {name} is null", {"default": column.default}
            )


def _with_other_nulls(warehouse: Warehouse, table: str, columns: Sequence[Column]) -> list[Column]:
    """Those that have nulls, and not in just the rows that were left empty. It spares a large table a join."""
    nulls = ", ".join(f"bit_xor(if({quoted(each.name)} is null, hash(source_row), null))" for each in columns)
    typed, written = (warehouse.scalar(f"select [{nulls}] from {quoted(each)} limit 1") for each in (table, "written"))
    return [column for place, column in enumerate(columns) if typed and typed[place] not in (None, written[place])]


def _report_defaults(part: Part) -> None:
    for column in part.given:
        is_figure = column.type in ("amount", "number", "rate", "flag")
        if column.default is not None and column.name in part.columns.sources and is_figure:
            count, first = part.rows(
                f"select count(*), min(source_row) from cells where {quoted(column.name)} is null"
            )[0]
            if count:
                message = f"{count:,} empty cells, of which this is the first, are taken as {column.default_text}."
                part.report(message, first, column.name, severity="info")


def _report_repeats(log: FindingLog, contract: Contract, table: str) -> None:
    key = ", ".join(map(quoted, contract.key))
    as_written = ", ".join(f"written.{quoted(name)}" for name in contract.key)
    complete = " and ".join(f"{quoted(name)} is not null" for name in contract.key)
    log.add_query(
        f"""select 'error', source_file, source_row, $field, concat_ws(', ', {as_written}),
            format('repeats row {{}}{{}}. Give each {{}} once.',
                file_row(first_row), of_file(first_file, source_file), $names)
        from {quoted(table)}
        join (
            select {key}, min(source_row) as first_row, min(source_file) as first_file from {quoted(table)}
            semi join (select {key} from {quoted(table)} where {complete} group by all having count(*) > 1)
                using ({key})
            group by all
        ) using ({key})
        join written using (source_row)
        where source_row > first_row""",
        {"field": contract.key[-1], "names": " and ".join(contract.key)},
    )


def _compare_parts(log: FindingLog, contract: Contract, table: str, parts: Sequence[Part]) -> None:
    """Say what the table was read from, which columns only some parts have, and which rows are in two of them."""
    names = [part.grid.name for part in parts]
    log.add(Finding(f"is read as one table with {', '.join(names[1:])}.", names[0], severity="info"))
    anywhere = {name: part.grid.name for part in parts for name in part.columns.sources}
    for part in parts:
        for name, other in anywhere.items():
            if name not in part.columns.sources and contract.columns[name].need == "optional":
                message = f"this column is in {other} but not here, so these rows are taken to leave it empty."
                log.add(Finding(message, part.grid.name, None, name, severity="warning"))
    sources = parts[0].columns.sources
    if parts[0].mapping.parts_may_repeat or (contract.key and not any(each.row_number for each in sources.values())):
        return  # a key has been checked already
    alike = ", ".join(quoted(name) for name in anywhere if name not in sources or not sources[name].row_number)
    log.add_query(
        f"""select 'error', source_file, source_row, null::varchar, null,
            format('this row repeats row {{}} of {{}}. {{}}', file_row(first_row), first_file, $mend)
        from (
            select source_file, source_row, min(source_row) over alike as first_row,
                min(source_file) over alike as first_file
            from {quoted(table)} window alike as (partition by {alike})
        )
        where source_file <> first_file""",
        {"mend": f"Give it once; or, if both are real, set parts_may_repeat = true {mapping_place(contract.name)}."},
    )
