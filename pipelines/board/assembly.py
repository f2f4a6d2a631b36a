"""A close's returns, database and earlier quarters, as the board's report takes them."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from datetime import date
from pathlib import Path

from lifecap.close.warehouse import Warehouse
from lifecap.filings.board.contents import Analyses, Board, Chapter
from lifecap.filings.pack import Evidence, Record
from lifecap.filings.tables import Returns
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import evaluate
from lifecap.pipelines.board.evidence import exposures_of
from lifecap.pipelines.board.quarters import Earlier
from lifecap.regimes.allocation import largest_shares
from lifecap.regimes.details import across_details
from lifecap.regimes.registry import REGIMES
from lifecap.regimes.side_by_side import side_by_side

_SHARES, _SOURCE_ROWS = 6, 5


def board_of(
    insurer: str,
    day: date,
    currency: str,
    warehouse: Warehouse,
    returns: Returns,
    evidence: Evidence,
    earlier: Earlier,
    analyses: Analyses,
) -> Board:
    """The database must have its table `allocation`."""
    made = [filed for filed in returns.values() if not isinstance(filed, str)]
    allocated, rows = largest_shares(warehouse, _SHARES), _largest_rows(warehouse, made)
    chapters = []
    for filed in made:
        regime, amounts = filed.regime, filed.amounts
        standing = REGIMES[regime].standing(filed)
        target = evaluate(standing.target, amounts.__getitem__)
        formulas = {"operational": standing.operational, "absorption": standing.absorption}
        chapters.append(
            Chapter(
                filed,
                standing.heading,
                target / amounts["required"] if amounts["required"] else math.nan,
                standing.indicative,
                {str(risk): formula for risk, formula in standing.risks.items()} | formulas,
                allocated.get(regime),
                rows,
                earlier.quarters(regime),
                earlier.last_risks(regime),
            )
        )
    return Board(
        insurer,
        day,
        currency,
        chapters,
        {regime: status for regime, status in returns.items() if isinstance(status, str)},
        replace(evidence, exposures=exposures_of(warehouse)),
        side_by_side(warehouse, returns),
        analyses,
        earlier.cautions,
    )


def _largest_rows(warehouse: Warehouse, returns: list[CapitalReturn]) -> dict[tuple[str, str], list[Record]]:
    found: dict[tuple[str, str], list[Record]] = defaultdict(list)
    if tables := [detail.table for filed in returns for detail in filed.details]:
        query = across_details(Path(__file__).with_name("largest_rows.sql"), tables)
        for row in warehouse.records(query, {"tables": tables, "most": _SOURCE_ROWS}):
            found[row["detail"], row["line"]].append(row)
    return found
