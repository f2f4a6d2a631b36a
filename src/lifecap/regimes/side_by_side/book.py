"""What the comparison reads from the close itself: its booked liabilities, and whose each charge is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from lifecap.close.warehouse import Warehouse
from lifecap.lines.attribution import Attribution
from lifecap.lines.capital_return import CapitalReturn, Detail
from lifecap.lines.expression import NIL, Expression
from lifecap.regimes.allocation import ROW_HOLDERS
from lifecap.regimes.details import across_totals
from lifecap.regimes.standing import Risk, Standing
from lifecap.valuation.runs import BASE_RUN

_HERE = Path(__file__).parent
Table = Literal["asset", "product"]
# Interest rate and currency risk lie in the gap between assets and liabilities, so they are in neither table.
RISKS_OF: dict[Table, tuple[Risk, ...]] = {
    "asset": ("credit", "equity", "concentration"),
    "product": ("mortality", "longevity", "morbidity", "lapse", "expense", "other_insurance"),
}
_Parts = list[tuple[Table, Expression | None, float]]
_Rows = dict[tuple[str, str], list[dict[str, Any]]]  # by detail table and line


class Holder(NamedTuple):
    table: Table
    rank: int  # asset classes and products come first
    label: str


def _holder(table: Table, side: str | None, name: str | None) -> Holder:
    if side == table and name:
        return Holder(table, 0, name if table == "product" else name.replace("_", " ").capitalize())
    if side == "income" and name:
        return Holder(table, 1, f"Ledger: {name.replace('_', ' ')}")
    if side == "product" and table == "asset":
        return Holder(table, 1, "Policy liabilities and their reinsurance")
    return Holder(table, 2, "Amounts that belong to no one " + ("product" if table == "product" else "asset class"))


class Book:
    def __init__(self, warehouse: Warehouse, regimes: Sequence[str]) -> None:
        self._warehouse = warehouse
        warehouse.execute(ROW_HOLDERS)
        [self.booked] = warehouse.records(_HERE / "booked.sql")
        projected = dict(warehouse.rows("select regime, exact_sum(net_best_estimate) from reserve_check group by all"))
        self._projected = {name: projected[name] for name in regimes if name in projected}
        self.has_policies = bool(warehouse.scalar("select count(*) from policy_sets where not future"))

    def projected_under(self, regime: str) -> str | None:
        """Whose projection gives its best estimate, for a regime may make none."""
        return regime if regime in self._projected else next(iter(self._projected), None)

    def best_estimate(self, regime: str) -> float | None:
        """Net of reinsurance. Units that the projection doesn't hold stand as booked, as reconciling reserves do."""
        under = self.projected_under(regime)
        if under is None and self.has_policies:
            return None
        units = self._warehouse.records(_HERE.parent / "economic/sql/units.sql", {"regime": under, "run": BASE_RUN})
        left_in_the_ledger = max(self.booked["units"] - sum(each["apart"] for each in units), 0)
        return float(self._projected.get(under or "", 0) + self.booked["unprojected"] + left_in_the_ledger)

    def charges(self, returns: Sequence[tuple[CapitalReturn, Standing]]) -> dict[str, dict[Holder, float]]:
        """By regime. They are found together, since each search goes through all the source rows."""
        parts = {filed.regime: _parts(filed, standing) for filed, standing in returns}
        leaves = {leaf for each in parts.values() for _, leaf, _ in each if leaf}
        rows = self._rows(leaves, {detail.table: detail for filed, _ in returns for detail in filed.details})
        return {regime: _by_holder(each, rows) for regime, each in parts.items()}

    def _rows(self, leaves: set[Expression], details: dict[str, Detail]) -> _Rows:
        rows = defaultdict(list)
        if wanted := sorted({(leaf.detail, leaf.name) for leaf in leaves}):
            self._warehouse.create_from_rows(
                "wanted_lines", {"detail": "varchar", "line": "varchar"}, wanted, temp=True
            )
            tables = sorted({leaf.detail for leaf in leaves})
            query = across_totals(self._warehouse, _HERE / "holders.sql", [details[table] for table in tables])
            for row in self._warehouse.records(query, {"tables": tables}):
                rows[row["detail"], row["line"]].append(row)
        return rows


def _parts(filed: CapitalReturn, standing: Standing) -> _Parts:
    attribution = Attribution(filed.graph, filed.amounts, standing.thresholds)
    return [
        (table, leaf, amount)
        for table, risks in RISKS_OF.items()
        for risk in risks
        for leaf, amount in attribution.parts(standing.risks.get(risk, NIL)).items()
        if amount
    ]


def _by_holder(parts: _Parts, rows: _Rows) -> dict[Holder, float]:
    found: dict[Holder, float] = defaultdict(float)
    for table, leaf, amount in parts:
        if leaf is None:
            found[_holder(table, None, None)] += amount
            continue
        for row in rows[leaf.detail, leaf.name]:
            found[_holder(table, row["side"], row["name"])] += amount * row[leaf.column] / leaf.value
    return {holder: amount for holder, amount in found.items() if abs(amount) > 1e-6}
