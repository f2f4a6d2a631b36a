"""Read a table of rates that basis.toml names: one of the Society of Actuaries', an XTbML file, or the user's own."""

from __future__ import annotations

from pathlib import Path

from lifecap.close.warehouse import FindingLog
from lifecap.data_contracts import limits
from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.folder import mapping_file
from lifecap.data_contracts.ingest import RULES
from lifecap.data_contracts.lone_tables import read_lone_table
from lifecap.data_contracts.schemas import enforce
from lifecap.valuation.rate_tables import PublishedRates, TableError
from lifecap.valuation.xtbml import parse_xtbml, soa_table_text


def read_rate_table(log: FindingLog, path: Path, name: str, use: str) -> PublishedRates | None:
    """None if it has faults that were logged by row."""
    if name.lower().startswith("soa:"):
        return parse_xtbml(soa_table_text(name[4:].strip()), use)
    if not path.is_file():
        raise TableError("is not a file. Give a path from the close's folder, or a table's number as in \"soa:1454\"")
    if path.suffix.lower() in (".xml", ".xtbml"):
        if path.stat().st_size > limits.XTBML_BYTES:
            raise TableError(
                f"has more than {limits.XTBML_BYTES:,} bytes, the most that lifecap reads of an XTbML file"
            )
        return parse_xtbml(path.read_bytes(), use)

    warehouse, described = log.warehouse, contract("rate_table")

    def has_errors() -> bool:
        query = """select count(*) from findings
            where (file in ($name, $mapping) or starts_with(file, $name || ' [')) and severity = 'error'"""
        return bool(warehouse.scalar(query, {"name": name, "mapping": mapping_file(name)}))

    if has_errors():
        return None  # it has another use, and was read for that
    if read_lone_table(log, described, path, name, "rate_table"):
        enforce(log, described, "rate_table")
    if not has_errors():
        log.add_query(RULES / "rate_table_rows.sql", {"use": use})
    rows = (
        warehouse.rows("select age::integer, issue_age::integer, duration::integer, rate from rate_table")
        if not has_errors()
        else None
    )
    warehouse.execute("drop table rate_table")
    return None if rows is None else _published(rows)


def _published(rows: list[tuple[int | None, int | None, int | None, float]]) -> PublishedRates:
    ultimate = {age: rate for age, _, duration, rate in rows if duration is None and age is not None}
    durations = sorted({duration for _, _, duration, _ in rows if duration is not None})
    if not durations:
        return PublishedRates(ultimate)
    if durations[0] > 1 or len(durations) != durations[-1] - durations[0] + 1:
        raise TableError("lacks some durations. Give each one from 0 or 1 to the last")
    select: dict[tuple[int, int], float] = {}
    for age, issue_age, duration, rate in rows:
        if duration is not None:
            years = duration - durations[0]
            select[(issue_age or 0) if age is None else age - years, years] = rate
    select_years = len(durations) - (not ultimate)
    ultimate = ultimate or {age + years: rate for (age, years), rate in select.items() if years == select_years}
    return PublishedRates(
        ultimate, {key: rate for key, rate in select.items() if key[0] >= 0 and key[1] < select_years}, select_years
    )
