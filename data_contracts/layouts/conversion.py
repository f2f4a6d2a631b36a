"""Read an extract from files in a built-in layout."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from lifecap.close.settings import FileMapping, Settings
from lifecap.close.warehouse import FindingLog, quoted
from lifecap.data_contracts.contract import Contract
from lifecap.data_contracts.headers import mapping_place
from lifecap.data_contracts.layouts import FOLDER, contract_in
from lifecap.data_contracts.reading import create_empty, read_table
from lifecap.data_contracts.schemas import refuse_vast_numbers


def read_in_layout(
    log: FindingLog, ours: Contract, files: Mapping[str, Path], mapping: FileMapping, settings: Settings
) -> bool:
    """As `read_table`, into the table of the extract's name."""
    warehouse, theirs = log.warehouse, contract_in(mapping.layout, ours.name)
    units = {name: column.unit for name, column in theirs.columns.items() if column.unit} | mapping.units
    create_empty(warehouse, ours, ours.name)
    was_read = read_table(log, theirs, files, mapping.model_copy(update={"units": units}), "layout_rows", settings)
    if was_read:
        _convert(log, ours, theirs, mapping, settings)
    warehouse.execute("drop table layout_rows; drop table if exists derived")
    return was_read


def read_with(settings: Settings, mapping: FileMapping) -> list[str]:
    """The extracts that take their rows from these same files, in the same layout."""
    source = (mapping.layout, mapping.file, mapping.sheet)
    return [name for name, each in settings.extracts.items() if source == (each.layout, each.file, each.sheet)]


def _convert(log: FindingLog, ours: Contract, theirs: Contract, mapping: FileMapping, settings: Settings) -> None:
    warehouse, table = log.warehouse, quoted(ours.name)
    values = {
        "extract": ours.name,
        "valuation_date": settings.valuation_date,
        "setting": mapping_place(ours.name),
        "read_with": read_with(settings, mapping),
        "leaves_out_rows": bool(mapping.keep or mapping.skip),
    }
    refuse_vast_numbers(log, theirs, "layout_rows")
    for name, column in theirs.columns.items():
        if column.need == "value":  # one that is absent has been reported
            log.add_query(
                f"""select 'error', source_file, source_row, $field, null, 'this cell is empty. Fill it in.'
                from written join layout_rows using (source_row)
                where written.{quoted(name)} is null and (
                    (select count({quoted(name)}) from written) > 0
                    or $field in (select field from headers where stage = $stage)
                )""",
                {"field": name, "stage": log.stage},
            )
    warehouse.execute("alter table layout_rows add column if not exists book_value double")
    warehouse.create("derived", FOLDER / f"{theirs.layout}.sql", values, temp=True)
    warehouse.execute(
        f"create or replace temp table layout_findings (severity, file, number, field, value, message, topic) as\n"
        f"{(FOLDER / f'{theirs.layout}_checks.sql').read_text(encoding='utf-8')}",
        values,
    )
    log.add_query("select * exclude (topic) from layout_findings")
    warehouse.execute(
        """update findings set topic = found.topic from layout_findings as found
        where stage = $stage and findings.message = found.message;
        drop table layout_findings""",
        {"stage": log.stage},
    )

    derived, cells, defaults = {name for name, _ in warehouse.columns("derived")}, [], {}
    for name, column in ours.columns.items():
        # What the mapping supplies wins over what is derived, unless that was derived from it.
        choices = [f"layout_rows.{quoted(name)}", *[f"derived.{quoted(name)}"] * (name in derived)]
        choices = choices[::-1] if theirs.columns[name].heading else choices
        if column.default is not None:
            defaults[name] = column.default
            choices.append(f"${name}")
        cells.append(f"coalesce({', '.join(choices)}) as {quoted(name)}")
    warehouse.execute(
        f"""insert into {table} by name select source_file, source_row, {", ".join(cells)}
        from layout_rows join derived using (source_row) where is_wanted order by source_row""",
        defaults,
    )
    texts = [f"coalesce(written.{each}, {table}.{each}::varchar) as {each}" for each in map(quoted, ours.columns)]
    warehouse.create(
        "written", f"select source_row, {', '.join(texts)} from {table} join written using (source_row)", temp=True
    )
