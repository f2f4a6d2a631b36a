"""The allocation of each regime's required capital: a table, a CSV file and a workbook."""

from __future__ import annotations

from dataclasses import replace

from lifecap.close.stage import Outcome, Stage
from lifecap.data_contracts.finding_reports import inert
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages.outcomes import table_outcome
from lifecap.pipelines.stages.regimes import returns
from lifecap.pipelines.store import sha256
from lifecap.regimes.allocation import TABLE, allocate, largest_shares
from lifecap.regimes.registry import REGIMES

ALLOCATION = "allocation"
_FILES = ("allocation.csv", "allocation.xlsx")
_ROWS_IN_A_SHEET = 500  # of each regime


def _allocate(close: Close) -> Outcome:
    from lifecap.filings.allocation_workbook import write_allocation

    warehouse, settings = close.warehouse, close.settings
    made = {name: filed for name, filed in returns(close).items() if not isinstance(filed, str)}
    proofs = allocate(warehouse, made.values())
    close.filings.mkdir(exist_ok=True)
    table, workbook = (close.filings / name for name in _FILES)
    warehouse.execute(
        f"""copy (select * replace ({inert("item")} as item, {inert("label")} as label) from {TABLE})
        to $path (format csv, header)""",
        {"path": str(table)},
    )
    about = (settings.name, settings.valuation_date, settings.currency)
    write_allocation(workbook, *about, made, largest_shares(warehouse, _ROWS_IN_A_SHEET))
    every = [proof for listed in proofs.values() for proof in listed]
    outcome = table_outcome(
        warehouse,
        TABLE,
        adds_up=all(proof.holds for proof in every),
        largest_difference=max((abs(proof.found - proof.expected) for proof in every), default=0.0),
    )
    return replace(outcome, files={name: sha256(close.filings / name) for name in _FILES})


STAGES = [
    Stage(
        ALLOCATION,
        "filings",
        "One row per regime, view and risk, product, asset class or holding. Each view adds up to required capital.",
        _allocate,
        deps=tuple(REGIMES),
        runs_ahead=True,
    )
]
