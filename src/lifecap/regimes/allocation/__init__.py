"""Each regime's diversified required capital, shared among risks, products, asset classes and holdings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from lifecap.close.warehouse import Warehouse
from lifecap.lines.allocation import LEFT_OVER, VIEWS, Allocation, Share
from lifecap.lines.capital_return import CapitalReturn, Detail, Proof
from lifecap.lines.euler import Margins, margins
from lifecap.lines.expression import Expression, evaluate
from lifecap.regimes.allocation.kinds import KINDS, MATCHING, Kinds
from lifecap.regimes.details import across_totals
from lifecap.regimes.registry import REGIMES
from lifecap.regimes.standing import Standing

_HERE = Path(__file__).parent
ROW_HOLDERS = _HERE / "row_holders.sql"
TABLE = "allocation"
_COLUMNS = dict.fromkeys(("regime", "view", "item", "label"), "varchar") | {"own": "boolean"}
_COLUMNS |= dict.fromkeys(("amount", "share", "matching", "standalone"), "double")
_WEIGHTS = dict.fromkeys(("regime", "detail", "line", "column"), "varchar") | {"whole": "double", "matching": "double"}
_GATHERED = {
    "(policies)": "Policies",
    "(assets)": "Investments and other assets",
    "(other_assets)": "Other assets, and charges on no one holding",
    "(income)": "Premiums and other income, from the ledger",
    "(other)": "Other liabilities and amounts",
}
_LEFT_OVER = "Floors, tiers and fixed amounts"


def allocate(warehouse: Warehouse, returns: Iterable[CapitalReturn], *, temp: bool = False) -> dict[str, list[Proof]]:
    """Make the table `allocation`, from the detail tables of these returns. With `temp` the database may be read-only.

    It gives each regime's proofs that the views add up. A regime for which one fails has no rows.
    """
    listed = {filed.regime: filed for filed in returns if not math.isnan(filed.amounts["required"])}
    rows: list[tuple[Any, ...]] = []
    weights: list[tuple[Any, ...]] = []
    for regime, filed in listed.items():
        standing = REGIMES[regime].standing(filed)
        found = margins_of(filed, standing)
        rows += _rows_from_the_graph(filed, standing, found)
        for total, by_kind in found.weights.items():
            matching = sum(by_kind.get(kind, 0.0) for kind in MATCHING)
            weights.append((regime, total.detail, total.name, total.column, sum(by_kind.values()), matching))
    warehouse.create_from_rows("capital_shares", _COLUMNS, rows, temp=True)
    if weights:
        _add_holders(warehouse, weights, [detail for filed in listed.values() for detail in filed.details])

    sums = warehouse.rows("select regime, view, exact_sum(amount) from capital_shares group by all")
    totals = {(regime, view): amount for regime, view, amount in sums}
    proofs = {
        regime: [
            Proof.to_the_cent(f"The allocation to {title}", filed.amounts["required"], totals.get((regime, view), 0.0))
            for view, title in VIEWS.items()
        ]
        for regime, filed in listed.items()
    }
    proved = [regime for regime in listed if all(proof.holds for proof in proofs[regime])]
    required = [listed[regime].amounts["required"] for regime in proved]
    values = {"regimes": proved, "required": required, "views": list(VIEWS), "left_over": LEFT_OVER}
    warehouse.create(TABLE, _HERE / "in_order.sql", values, temp=temp)
    warehouse.execute("drop table capital_shares")
    return proofs


def margins_of(filed: CapitalReturn, standing: Standing) -> Margins:
    def degree(total: Expression) -> int:
        return next((power for end, power in standing.degrees.items() if total.name.endswith(end)), 1)

    kinds = Kinds(filed.graph, standing)
    return margins(filed.graph, filed.amounts, "required", kinds.at, degree, standing.thresholds)


def risk_shares(filed: CapitalReturn) -> list[Share]:
    """The view of risks, which needs no database. Its rows have no `share`."""
    standing = REGIMES[filed.regime].standing(filed)
    rows = _rows_from_the_graph(filed, standing, margins_of(filed, standing))
    return [Share(*share) for _, view, *share in rows if view == "risk"]


def _rows_from_the_graph(filed: CapitalReturn, standing: Standing, found: Margins) -> Iterator[tuple[Any, ...]]:
    """The view of risks, and what each view leaves over."""
    formulas = {str(risk): formula for risk, formula in standing.risks.items()}
    alone = {kind: evaluate(formula, filed.amounts.__getitem__) for kind, formula in formulas.items()}
    for kind, label in KINDS.items():
        amount = found.kinds.get(kind, 0.0)
        if abs(amount) >= 1e-9 or alone.get(kind):
            matching = amount if kind in MATCHING else 0.0
            yield filed.regime, "risk", kind or "(other)", label, bool(kind), amount, None, matching, alone.get(kind)
    for view in VIEWS:
        amount = found.above_kinds if view == "risk" else found.fixed
        # Where nothing is left over, rounding still leaves a trace.
        amount = amount if abs(amount) > 1e-11 * abs(filed.amounts["required"]) else 0.0
        yield filed.regime, view, LEFT_OVER, _LEFT_OVER, False, amount, None, 0.0, None


def _add_holders(warehouse: Warehouse, weights: list[tuple[Any, ...]], details: list[Detail]) -> None:
    warehouse.create_from_rows("allocation_weights", _WEIGHTS, weights, temp=True)
    warehouse.execute(ROW_HOLDERS)
    warehouse.execute(_HERE / "control_parts.sql")
    weighed = {table for _, table, *_ in weights}
    details = [each for each in details if each.table in weighed]
    warehouse.execute(
        across_totals(warehouse, _HERE / "borne.sql", details), {"tables": [each.table for each in details]}
    )
    warehouse.execute(_HERE / "views.sql", {"gathered": list(_GATHERED), "labels": list(_GATHERED.values())})


def largest_shares(warehouse: Warehouse, most: int) -> dict[str, Allocation]:
    """From the table, by regime. Past the `most` largest of a view, the rest are one row."""
    found: dict[str, Allocation] = {}
    for regime, view, *share in warehouse.rows(_HERE / "largest.sql", {"most": most}):
        found.setdefault(regime, {each: [] for each in VIEWS})[view].append(Share(*share))
    return found
