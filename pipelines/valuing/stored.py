"""A close's basis, curves and policies, read back from its database in the forms that the projection takes."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from lifecap.close.stored import stored_basis
from lifecap.close.stored_tables import stored_tables
from lifecap.close.warehouse import Warehouse
from lifecap.valuation.assumptions import Assumptions
from lifecap.valuation.curves import Curve, Floats
from lifecap.valuation.reinsurance import Cession
from lifecap.valuation.runs import PolicySet

_CHUNK_ROWS = 32_768
_POLICIES = Path(__file__).with_name("policies_to_project.sql").read_text(encoding="utf-8")
_IN_ORDER = f"""create or replace temp table to_project as
    select row_number() over () as place, * from (
        from (\n{_POLICIES}\n) where list_contains($set_ids, set_id)
        order by set_id, sex, 12 * issue_age + duration_months, source_row
    );
    create or replace temp table ceded_to_project as
    select place, cessions.* from cessions join to_project using (source_row) order by place"""


class StoredBook:
    def __init__(self, warehouse: Warehouse, valuation_date: date) -> None:
        self._warehouse, self._date = warehouse, valuation_date
        self.basis = stored_basis(warehouse)
        self.sets: dict[int, dict[str, Any]] = {row["set_id"]: row for row in warehouse.records("from policy_sets")}
        self._spans: dict[int, tuple[int, int]] = {}  # each set's first and last place in `to_project`

    def policy_set(self, set_id: int, curve: Curve) -> PolicySet:
        row = self.sets[set_id]
        product = self.basis.products[row["product"]]
        facts = {name: row[name] for name in ("region", "block", "currency", "future", "has_treaty_terms", "set_id")}
        return PolicySet(row["product"], product, curve=curve, treaties=tuple(row["treaty_ids"]), **facts)

    @cached_property
    def _tables(self) -> dict[tuple[str, str], Floats]:
        return stored_tables(self._warehouse)

    def assumptions(self, set_id: int, curve: Curve, discount: Curve | None) -> Assumptions:
        row = self.sets[set_id]
        product = self.basis.products[row["product"]]
        query = "select rate from exchange_rates where currency = $currency"
        rate = self._warehouse.scalar(query, {"currency": product.amounts_in or row["currency"]}) / row["rate"]
        return Assumptions(self.basis, product, self._tables, curve, row["currency"], self._date.year, discount, rate)

    def policy(self, source_row: int) -> pd.DataFrame:
        values = {"valuation_date": self._date, "row": source_row}
        return self._warehouse.execute(f"from (\n{_POLICIES}\n) where source_row = $row", values).df()

    @contextmanager
    def in_order(self, set_ids: Collection[int]) -> Iterator[None]:
        """Within this, these sets' chunks are cut from one sorted table, and none needs a search of the whole book."""
        if set(set_ids) <= set(self._spans):
            yield
            return
        assert not self._spans, "a set that the outer call left out"
        self._warehouse.execute(_IN_ORDER, {"valuation_date": self._date, "set_ids": list(set_ids)})
        spans = self._warehouse.rows("select set_id, min(place), max(place) from to_project group by set_id")
        self._spans = {set_id: (first, last) for set_id, first, last in spans}
        try:
            yield
        finally:
            self._spans = {}
        self._warehouse.execute("drop table to_project; drop table ceded_to_project")

    def chunks(self, set_id: int) -> Iterator[pd.DataFrame]:
        """Of fixed size, so that sums come out the same on any machine; and by age, so that cohorts stay together."""
        with self.in_order([set_id]):
            start, last = self._spans[set_id]
            for first in range(start, last + 1, _CHUNK_ROWS):
                yield self._places("to_project", first, min(first + _CHUNK_ROWS - 1, last))

    def _places(self, table: str, first: int, last: int) -> pd.DataFrame:
        query = f"from {table} where place between $first and $last order by place"
        return self._warehouse.execute(query, {"first": first, "last": last}).df()

    def cessions(self, policies: pd.DataFrame, treaties: Collection[str]) -> list[Cession]:
        if not treaties:
            return []
        rows = policies["source_row"]
        if self._spans and "place" in policies:
            ceded = self._places("ceded_to_project", int(policies["place"].min()), int(policies["place"].max()))
        else:
            query = "from cessions where source_row in (select unnest($rows::bigint[]))"
            ceded = self._warehouse.execute(query, {"rows": rows.to_numpy()}).df()
        found = []
        for treaty, part in ceded[ceded["treaty_id"].isin(list(treaties))].groupby("treaty_id", sort=True):
            shares = part.set_index("source_row")["share"].reindex(rows, fill_value=0.0).to_numpy()
            kind, commission, premium_rate = part.iloc[0][["kind", "commission", "premium_rate"]]
            commission, premium_rate = (None if pd.isna(each) else float(each) for each in (commission, premium_rate))
            found.append(Cession(str(treaty), kind, shares, commission, premium_rate or 0.0))
        return found
