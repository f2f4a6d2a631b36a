"""Joins of a row per policy to another."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from lifecap.close.warehouse import Warehouse


@contextmanager
def right_sides_in_memory(warehouse: Warehouse) -> Iterator[None]:
    """Meanwhile it is the right side of a left join that DuckDB holds, so write the narrow one there.

    Left to choose, it underrates the rows that a join to `policy_sets` leaves, and holds the wide side.
    """
    warehouse.execute("set disabled_optimizers = 'build_side_probe_side'")
    try:
        yield
    finally:
        with suppress(duckdb.Error):  # in a transaction that has failed
            warehouse.execute("reset disabled_optimizers")
