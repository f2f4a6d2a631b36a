"""The table `policy_results`: a dozen or more rows a policy, so that how it is written counts."""

from __future__ import annotations

from collections.abc import Iterable
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from lifecap.close.warehouse import Warehouse, literal
from lifecap.valuation.curves import Floats, Whole
from lifecap.valuation.runs import BASE_RUN

_ROWS_PER_INSERT = 1_000_000
_MEASURES = ("liability", "next_year_claims")


def create_policy_results(warehouse: Warehouse, regimes: Iterable[str]) -> None:
    """Its labels are enums, which are stored in under half the time that text takes. They compare as text does."""
    runs = [run for (run,) in warehouse.rows("select distinct run from valuation_runs")]
    columns = {"regime": _enum(regimes), "run": _enum([BASE_RUN, *runs]), "set_id": "bigint"}
    columns |= {"measure": _enum(_MEASURES), "source_row": "bigint", "gross": "double", "net": "double"}
    warehouse.create_from_rows("policy_results", columns)


def admit_runs(warehouse: Warehouse, runs: Iterable[str]) -> None:
    """Those of a second round weren't known when it was created."""
    known = warehouse.scalar("select enum_range(any_value(run)) from (from policy_results limit 0)")
    if unknown := set(runs).difference(known):
        warehouse.execute(f"alter table policy_results alter run type {_enum([*known, *unknown])}")


def _enum(labels: Iterable[str]) -> str:
    return f"enum({', '.join(map(literal, sorted(set(labels))))})"


class PolicyResults:
    """Gathers its rows. A small insert is written twice, to the log and then to the table."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._warehouse = warehouse
        self._parts: list[tuple[tuple[str, str, str, int], Whole, Floats]] = []

    def add(self, set_id: int, source_rows: Whole, kept: dict[tuple[str, str, str], Floats]) -> None:
        """`kept` has the gross and net amounts by regime, run and measure."""
        self._parts += [((*key, set_id), source_rows, each) for key, each in kept.items()]
        if sum(len(rows) for _, rows, _ in self._parts) >= _ROWS_PER_INSERT:
            self.store()

    def store(self) -> None:
        if not self._parts:
            return
        keys, rows, amounts = zip(*sorted(self._parts, key=itemgetter(0)), strict=True)
        self._parts, lengths = [], list(map(len, rows))
        admit_runs(self._warehouse, (run for _, run, _, _ in keys))
        columns: dict[str, Any] = {}
        for name, labels in zip(("regime", "run", "measure", "set_id"), zip(*keys, strict=True), strict=True):
            columns[name] = (np.array(labels) if name == "set_id" else pd.Categorical(labels)).repeat(lengths)
        columns["source_row"] = np.concatenate(rows)
        columns["gross"], columns["net"] = np.concatenate(amounts, axis=1)
        frame = pd.DataFrame(columns, copy=False)
        self._warehouse.execute_on_frame("insert into policy_results by name from frame", frame)
