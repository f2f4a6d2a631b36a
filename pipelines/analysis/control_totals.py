"""What the extracts list of the ledger's items, so that the ledger can follow an edit to them."""

from __future__ import annotations

from pathlib import Path

from lifecap.close.warehouse import Warehouse

ACCRUED = "accrued_investment_income"


def control_totals(warehouse: Warehouse, accrued_item: str = ACCRUED) -> dict[tuple[str, str], float]:
    """By item and currency, in the reporting currency. Reinsurance is not among them."""
    rows = warehouse.rows(Path(__file__).with_suffix(".sql"), {"accrued_item": accrued_item})
    return {(item, currency): amount for item, currency, amount in rows}


def interest_is_in_investments(warehouse: Warehouse) -> bool:
    """Whether the ledger's investments tie only with the holdings' accrued interest."""
    return bool(warehouse.scalar("select exists (from tie_outs where accrued_interest <> 0)"))
