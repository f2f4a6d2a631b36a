"""What debt and swaps gain when rates or spreads move, on the terms that the regimes' own shocks use."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from lifecap.pipelines import valuing
from lifecap.pipelines.analysis.whatif.books import Books
from lifecap.pipelines.valuing.holding_runs import bonds_of, in_chunks, terms_of
from lifecap.valuation.bonds import Bonds
from lifecap.valuation.curves import Curve

_SQL = Path(valuing.__file__).parent
Moves = Mapping[str, tuple[Curve, Curve]]  # by currency: the curve before and after


def rate_change(moves: Moves, currencies: pd.Series, years: pd.Series) -> pd.Series:
    """At each row's term. It is empty where that is."""
    change = years.astype(float) * 0.0
    for currency, (old, new) in moves.items():
        terms = years[(currencies == currency) & years.notna()].abs()
        change[terms.index] = new.rate(terms.to_numpy(float)) - old.rate(terms.to_numpy(float))
    return change


def price_changes(books: Books, held: pd.DataFrame, moves: Moves, spread: float = 0.0) -> pd.Series:
    """Per unit of market value. It is empty for a holding with neither terms nor a duration."""
    books.rerun.refresh("holding_values")
    values = {"valuation_date": books.settings.valuation_date}
    rows = books.warehouse.execute(_SQL / "rate_sensitive_holdings.sql", values).df().set_index("source_row")
    rows = rows[rows.index.isin(held.index)]
    change = pd.Series(np.nan, held.index)
    if not spread:
        change[rows.index[rows["method"] == "floating rate"]] = 0.0
    for currency, (old, new) in moves.items():
        for debt in in_chunks(rows[(rows["currency"] == currency) & (rows["method"] == "cash flows")]):
            bonds = bonds_of(debt, old)
            interest = debt["accrued_interest"].fillna(pd.Series(bonds.accrued, debt.index))
            prices = (debt["market_value"] + interest).to_numpy()
            change[debt.index] = (bonds.value(new, bonds.spreads(old, prices) + spread) - prices) / debt["market_value"]
    return change.fillna(by_duration(held, moves, spread))


def by_duration(rows: pd.DataFrame, moves: Moves, spread: float = 0.0) -> pd.Series:
    if spread:
        return -spread * rows["spread_duration"].fillna(rows["duration"])
    return -rows["duration"] * rate_change(moves, rows["currency"], rows["duration"])


def swap_gains(books: Books, moves: Moves) -> pd.Series:
    """By row of derivatives, in the reporting currency."""
    books.rerun.refresh("derivative_values")
    query = "select source_row, currency, dv01, coalesce(months_to_maturity, 0) / 12 as years from derivative_values"
    rows = books.warehouse.execute(query).df().set_index("source_row")
    gains = rows["dv01"] * rate_change(moves, rows["currency"], rows["years"]) * 10_000
    legs = books.warehouse.execute(_SQL / "rate_sensitive_legs.sql").df().set_index("source_row")
    gains[legs.index] = 0.0
    for currency, (old, new) in moves.items():
        for part in in_chunks(legs[legs["currency"] == currency].rename(columns={"months": "months_to_maturity"})):
            bonds, flat = Bonds(*terms_of(part)), np.zeros(len(part))
            gains[part.index] = bonds.value(new, flat) - bonds.value(old, flat)
    return gains.dropna()
