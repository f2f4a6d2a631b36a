"""The extracts as a scenario leaves them, written as a close of their own."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.close.stored import stored_basis
from lifecap.close.warehouse import Warehouse, quoted
from lifecap.data_contracts.contract import EXTRACTS, contract
from lifecap.data_contracts.folder import BASIS_FILE, CLOSE_FILE, mapping_file
from lifecap.data_contracts.toml_writing import toml_key, toml_value
from lifecap.filings.formula_mark import FORMULA_START
from lifecap.pipelines.analysis.rerun import Rerun
from lifecap.pipelines.analysis.whatif.books import SQL


def write_extracts(rerun: Rerun, folder: Path) -> None:
    """In lifecap's own columns and codes, so with no mappings. The entity is renamed, to spare the real close."""
    folder.mkdir(parents=True, exist_ok=True)
    warehouse, settings = rerun.warehouse, rerun.close.settings
    warehouse.execute(SQL / "earlier_income.sql", {"valuation_date": settings.valuation_date})
    for name in EXTRACTS:
        if name != "accounts" and (contract(name).required or warehouse.count(name)):
            _write_table(warehouse, name, folder)
    content = settings.model_dump(exclude_unset=True, exclude={"extracts", "date_order", "elections"})
    content |= {"entity": f"{settings.entity[:56]}_whatif", "name": f"{settings.name} (what-if)"}
    content["financial_year_start"] = "{:02}-{:02}".format(*settings.financial_year_start)
    _write_toml(folder / CLOSE_FILE, content | settings.elections)
    _write_toml(folder / BASIS_FILE, _basis_with_tables(rerun, folder))


def _write_table(warehouse: Warehouse, name: str, folder: Path) -> None:
    table, columns = quoted(name), contract(name).columns
    [filled] = warehouse.records(f"select count(columns(*)) from {table}")
    cells = ", ".join(
        f"{quoted(f'finer_{key}' if column.finer else key)}{'::bigint' * (column.type == 'whole')} as {quoted(key)}"
        for key, column in columns.items()
        if filled[key] or column.need != "optional"
    )
    texts = [
        f"regexp_matches({quoted(key)}, '^{FORMULA_START}')" for key, column in columns.items() if column.type == "text"
    ]
    rows = warehouse.connection.sql(f"select {cells} from {table} order by source_row")
    # Excel would run such text from a CSV file as a formula, and a mark before it would change the name.
    if warehouse.scalar(f"select count(*) from {table} where {' or '.join(texts) or 'false'}"):
        rows.write_parquet(str(folder / f"{name}.parquet"))
    else:
        rows.write_csv(str(folder / f"{name}.csv"), header=True)


def _basis_with_tables(rerun: Rerun, folder: Path) -> dict[str, Any]:
    """Its tables are copied into one folder, since some may have lain above the close's."""
    copies, source = {}, rerun.close.folder
    for number, (name,) in enumerate(
        rerun.warehouse.rows("select distinct name from rate_tables order by all"), start=1
    ):
        if name.lower().startswith("soa:"):
            continue
        copies[name] = f"tables/{number}_{Path(name).name}"
        (folder / "tables").mkdir(exist_ok=True)
        if not source.locate(name).is_file():
            raise Refusal(f"The table {name} is not among the close's kept inputs, so the extracts can't be written.")
        for file, copy in ((name, copies[name]), (mapping_file(name), mapping_file(copies[name]))):
            if source.locate(file).is_file():
                shutil.copyfile(source.locate(file), folder / copy)

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: renamed(each) for key, each in value.items()}
        return copies.get(value, value) if isinstance(value, str) else value

    return dict(renamed(stored_basis(rerun.warehouse).model_dump(exclude_unset=True)))


def _write_toml(path: Path, content: Mapping[str, Any]) -> None:
    lines = ["# Written by `lifecap whatif`. These are not the insurer's real books.", *_tables(content)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def _tables(content: Mapping[str, Any], *names: str) -> Iterator[str]:
    if names:
        yield f"\n[{'.'.join(map(toml_key, names))}]"
    yield from (
        f"{toml_key(key)} = {toml_value(value)}" for key, value in content.items() if not isinstance(value, dict | None)
    )
    for key, value in content.items():
        if isinstance(value, dict):
            yield from _tables(value, *names, key)
