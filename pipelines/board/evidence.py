"""What a close's database says of its data and its exposures."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from lifecap import __version__
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import summarise
from lifecap.filings.pack import Evidence, Quality, Record

_EXPOSURES = {
    "Holdings by class": """select replace(asset_class, '_', ' ') as class, sum(holdings)::bigint as holdings,
        exact_sum(book_value) as book_value, exact_sum(market_value) as market_value
        from holdings_by_class_and_issuer group by all order by 3 desc, 1""",
    "Largest issuers": """select issuer, exact_sum(book_value) as book_value, exact_sum(market_value) as market_value
        from holdings_by_class_and_issuer group by all order by 2 desc, 1 limit 10""",
    "Debt and preferred shares by rating": """select grade, sum(holdings)::bigint as holdings,
        exact_sum(book_value) as book_value from rating_buckets group by grade order by min(best_notch)""",
    "Open currency positions": (
        "select currency, sovereign_rating, assets, liabilities, net_position from fx_open_positions order by 1"
    ),
    "Policies, net of reinsurance": """select product, exact_sum(count) as policies, exact_sum(net_reserve) as reserve,
        exact_sum(greatest(net_amount_at_risk, 0)) as amount_at_risk from net_amount_at_risk group by all order by 1""",
    "Receivables by age": (
        "select age, exact_sum(amount) as amount from aged_receivables group by all order by min(days_outstanding)"
    ),
}


def evidence_of(
    warehouse: Warehouse, inputs: dict[str, str], absent: Iterable[str], quality: Quality, regimes: Collection[str]
) -> Evidence:
    return Evidence(
        inputs=inputs,
        tie_outs=warehouse.records(
            """select replace(item, '_', ' ') as item, exact_sum(ledger) as ledger,
                exact_sum("extract" + accrued_interest) as "extract", exact_sum(reconciling) as reconciling,
                exact_sum(difference) as difference
            from tie_outs group by all order by 1"""
        ),
        findings=[kind for kind in summarise(warehouse) if kind["regime"] in (None, *regimes)],
        absent=[name for name in absent if name not in ("accounts", "history", "adjustments")],
        version=__version__,
        quality=quality,
    )


def exposures_of(warehouse: Warehouse) -> dict[str, list[Record]]:
    return {title: warehouse.records(query) for title, query in _EXPOSURES.items()}
