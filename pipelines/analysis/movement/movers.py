"""The holdings and products whose share of required capital moved most."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from lifecap.close.warehouse import Warehouse
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.movement import Mover
from lifecap.pipelines.analysis.movement.between import SQL, Between
from lifecap.regimes.allocation import allocate

MOST = 10  # of each kind


def shares(warehouse: Warehouse, returns: Sequence[CapitalReturn]) -> pd.DataFrame:
    """Before any step has replaced the returns' detail tables."""
    allocate(warehouse, returns, temp=True)
    found = warehouse.execute(SQL / "shares.sql", {"regimes": [filed.regime for filed in returns]}).df()
    warehouse.execute("drop table temp.allocation")
    return found


def largest(between: Between, old: pd.DataFrame, new: pd.DataFrame) -> dict[str, list[Mover]]:
    warehouse, found = between.warehouse, {name: list[Mover]() for name in between.regimes}
    for table, frame in (("old_shares", old), ("new_shares", new)):
        warehouse.execute_on_frame(f"create temp table {table} as from frame", frame)
    for regime, *mover in warehouse.rows(SQL / "movers.sql", {"most": MOST, "day": between.new.valuation_date}):
        found[regime].append(Mover(*mover))
    return found
