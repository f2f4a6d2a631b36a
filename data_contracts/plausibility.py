"""Checks that hold figures against limits. SQL finds each measure's worst, and one validation judges them all.

A file of rules/measures/ gives one row per figure: its measure's number, the figure, the most allowed, and the finding
to make if it is beyond that. A least is written as a most, with both signs changed.
"""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from lifecap.close.settings import Settings
from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import FindingLog, Warehouse, literal
from lifecap.data_contracts.check_settings import Thresholds
from lifecap.data_contracts.checks import Check
from lifecap.data_contracts.expectations import suite_runner
from lifecap.data_contracts.ingest import RULES

_OF_THE_BOOKS = ("drift", "ratings")  # the measures that read what drift.sql makes
_MOST_QUARTERS = 4


@dataclass(frozen=True)
class LastClose:
    database: Path
    valuation_date: date


def measure(
    warehouse: Warehouse, checks: Sequence[Check], settings: Settings, thresholds: Thresholds, last: LastClose | None
) -> None:
    """File the findings of these checks, and create `drift`."""
    values = {"currency": settings.currency, "valuation_date": settings.valuation_date}
    values |= {name: each if name == "pegged" else float(each) for name, each in thresholds} | _currencies()
    wanted = {check.measures for check in checks}
    warehouse.execute("drop table if exists drift")
    with _attached(warehouse, last):
        if last and wanted.intersection(_OF_THE_BOOKS):
            quarters = round((settings.valuation_date - last.valuation_date).days / 91.3)
            since = {
                "quarters": min(max(quarters, 1), _MOST_QUARTERS),
                "policies_have_ids": policies_have_ids(settings),
            }
            warehouse.execute(RULES / "drift.sql", values | since)
    if "policy_twins" in wanted:
        warehouse.create("policy_twins", RULES / "policy_twins.sql", temp=True)

    worst = [
        row | {"check": check.name}
        for check in checks
        for row in warehouse.records(
            f"""select measure,
                unnest(arg_max({{'figure': figure::double, 'allowed': allowed::double}}, figure - allowed))
            from {_figures(check)} where not isnan(figure::double) group by measure""",
            values | {"check": check.name},
        )
    ]
    beyond = suite_runner().beyond("plausibility", worst)
    for check in checks:
        if failed := [row["measure"] for row in beyond if row["check"] == check.name]:
            # One fault gives one message: that of the first measure that sees it.
            FindingLog(warehouse, VALIDATION, check.name).add_query(
                f"""select severity, source_file, source_row, field, value, message from {_figures(check)}
                where measure in $failed and figure > allowed and not isnan(figure::double)
                qualify row_number() over (partition by source_file, source_row, field, value order by measure) = 1""",
                values | {"check": check.name, "failed": failed},
            )
    warehouse.execute(
        """drop table if exists policy_twins; drop table if exists movements;
        drop table if exists rating_moves; drop table last_rates; drop table last_curves"""
    )


def policies_have_ids(settings: Settings) -> bool:
    source = settings.mapping("policies").columns.get("policy_id")
    return not (source and source.row_number)


def _figures(check: Check) -> str:
    query = (RULES / "measures" / f"{check.measures}.sql").read_text(encoding="utf-8")
    return (
        f"(\n{query}) as figures (measure, figure, allowed, severity, source_file, source_row, field, value, message)"
    )


@contextmanager
def _attached(warehouse: Warehouse, last: LastClose | None) -> Iterator[None]:
    """As `last_close`. Its rates go to `last_rates` and its longest terms to `last_curves`: empty, if there is none."""
    warehouse.create_from_rows("last_rates", {"currency": "varchar", "rate": "double"}, temp=True)
    warehouse.create_from_rows("last_curves", {"curve": "varchar", "currency": "varchar", "term": "double"}, temp=True)
    if last is None:
        yield
        return
    warehouse.execute(f"attach {literal(last.database)} as last_close (read_only)")
    try:
        warehouse.execute("insert into last_rates select currency, rate from last_close.exchange_rates")
        warehouse.execute(
            "insert into last_curves select curve, currency, max(term) from last_close.curves group by all"
        )
        yield
    finally:
        warehouse.execute("detach last_close")


@cache
def _currencies() -> dict[str, Any]:
    known = tomllib.loads(Path(__file__).with_name("currencies.toml").read_text(encoding="utf-8"))
    pegs = [(code, anchor, float(units)) for anchor, each in known.pop("pegs").items() for code, units in each.items()]
    columns = map(list, zip(*pegs, strict=True))
    return known | dict(zip(("peg_currencies", "peg_anchors", "peg_units"), columns, strict=True))
