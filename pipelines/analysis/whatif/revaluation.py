"""New prices carried through the books: to funds, to book values, and to the units that holdings back."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifecap.filings.pack import shown
from lifecap.pipelines.analysis.whatif.actions import percent
from lifecap.pipelines.analysis.whatif.books import SQL, Books
from lifecap.pipelines.analysis.whatif.reserves import products_in_force, require_projection
from lifecap.pipelines.analysis.whatif.selection import Holdings

UNIT_ASSETS, UNIT_LIABILITIES = "segregated_fund_assets", "segregated_fund_liabilities"


def reprice(
    books: Books, holdings: Holdings, own: pd.Series, under: pd.Series | None = None, rest: pd.Series | None = None
) -> None:
    """Each is a change in price, by row. `rest` is that of what a fund's weights leave, and a fund's `own` wins."""
    held, rows = holdings.held, holdings.under
    inside = (pd.Series(dtype=float) if under is None else under).reindex(rows.index).fillna(0).clip(lower=-1)
    by_fund = rows.assign(moved=rows["weight"] * inside).groupby("fund_id")[["weight", "moved"]].sum()
    funds = held.loc[held["asset_class"] == "fund", "security_id"]
    known, moved = (funds.map(by_fund[name]).astype(float).fillna(0) for name in ("weight", "moved"))
    if rest is not None:
        moved += (1 - known).clip(lower=0) * rest.reindex(funds.index).fillna(0)
    growth = 1 + rows["fund_id"].map(moved.groupby(funds).first()).astype(float)
    weights = (rows["weight"] * (1 + inside) / growth).where(growth > 0, rows["weight"])
    books.update("fund_holdings", weights[weights != rows["weight"]].to_frame("weight"))

    change = own.dropna().combine_first(moved).clip(lower=-1)
    lots = held.loc[change.index[change != 0]]
    gain = lots["market_value"] * change[lots.index]
    follows = (
        carried_at_market(books, lots["asset_class"], lots["book_value"], lots["market_value"]) | lots["segregated"]
    )
    book = (lots["book_value"] + gain * follows).clip(lower=np.minimum(lots["book_value"], 0))
    cells = {"market_value": lots["market_value"] + gain, "book_value": book}
    books.update("investments", pd.DataFrame(cells | {"insured_amount": lots["insured_amount"].clip(upper=book)}))
    if at_cost := (lots["book_value"] * lots["exchange_rate"])[~follows].sum():
        books.note(
            f"Holdings with a book value of {shown(at_cost)} are taken to be at cost: their market values move, and "
            "the ledger doesn't. `holdings` under [accounting] changes that."
        )


def carried_at_market(books: Books, asset_class: pd.Series, book: pd.Series, market: pd.Series) -> pd.Series:
    if books.accounting.holdings != "as_booked":
        return pd.Series(books.accounting.holdings == "market", book.index)
    alike = (book - market).abs() <= 0.005 + 1e-6 * market.abs()
    return alike & asset_class.isin(("equity", "fund")) if books.accounting.basis == "statutory" else alike


def reprice_unlisted(books: Books, items: pd.DataFrame, change: pd.Series | float) -> None:
    """Investments among the reconciling items."""
    market = items["economic_value"].fillna(items["amount"])
    follows = carried_at_market(books, items["asset_class"], items["amount"], market)
    value = (market * (1 + change)).mask(follows & items["economic_value"].isna())
    cells = {"amount": items["amount"] + market * change * follows, "economic_value": value}
    books.update("reconciling_items", pd.DataFrame(cells))


class Units:
    """Unit-linked accounts, which earn what the assets behind them do from when this is made."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self.products = products_in_force(books, "kind = 'unit_linked'")
        self._before = books.warehouse.rows(SQL / "unit_assets.sql")[0]
        self._rates = dict(books.warehouse.rows("select currency, rate from exchange_rates"))
        self.are_listed = bool(self._before[0])

    def earned(self, equities: float = 0.0) -> float:
        """Once the holdings have moved. This moves the ring-fenced assets that only the ledger has."""
        books = self._books
        (listed, everything), (listed_now, everything_now) = (
            self._before,
            books.warehouse.rows(SQL / "unit_assets.sql")[0],
        )
        if listed:
            change = listed_now / listed - 1
            how = "the segregated holdings"
        elif books.balance(UNIT_ASSETS):
            change = equities * books.accounting.units_in_equities
            how = f"funds that are {percent(books.accounting.units_in_equities)} in equities, and otherwise don't move"
        else:
            change = everything_now / everything - 1 if everything and self.products else 0.0
            how = "all the holdings together, since none is marked segregated"
        if abs(change) < 1e-14:
            return 0.0
        require_projection(books, self.products)
        for item in (UNIT_ASSETS, UNIT_LIABILITIES):
            books.revalue_accounts(item, change)
        books.note(f"Unit-linked accounts move by {percent(change, '+')}, as do {how}.")
        return float(change)

    def credit(self, change: float) -> None:
        """`change` is in the reporting currency, so it includes any move of an account's own."""
        values = {"products": [*self.products, ""], "change": change}
        values |= {"currencies": list(self._rates), "rates": list(self._rates.values())}
        if self.products:
            self._books.edit("policies", SQL / "credit_units.sql", values)
