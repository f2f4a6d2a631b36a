"""Moves of equities, property and exchange rates."""

from __future__ import annotations

import pandas as pd

from lifecap.close.findings import suggestion
from lifecap.pipelines.analysis.whatif.actions import Equities, Fx, Property
from lifecap.pipelines.analysis.whatif.books import SQL, Books
from lifecap.pipelines.analysis.whatif.interest import follow_units, gains_item, move_derivatives, report_contracts
from lifecap.pipelines.analysis.whatif.reserves import products_in_force, require_projection, reserves_following
from lifecap.pipelines.analysis.whatif.revaluation import Units, reprice, reprice_unlisted
from lifecap.pipelines.analysis.whatif.selection import PROPERTY, Holdings

_OWN_USE, _OWN_USE_GAINS, _PROPERTY_GAINS = "own_use_property", "own_use_property_gains", "unrealized_gains_real_estate"
_CEDED = "reinsurance_assets"
_DEBT_FUNDS = ("bond", "cash_equivalent", "government_money_market_fund")


def _are_shares(rows: pd.DataFrame) -> pd.Series:
    """Preferred shares, and funds of which nothing is known, are taken as shares unless they have a duration."""
    undated = rows["asset_class"].isin(("preferred_share", "fund")) & rows["duration"].isna()
    return ((rows["asset_class"] == "equity") | undated) & (rows["finer_relationship"] != "own_issue")


def move_equities(books: Books, action: Equities) -> None:
    holdings, units = Holdings(books), Units(books)
    held, (own, under) = holdings.held, holdings.chosen(action)
    named = own & (held["asset_class"] == "other_investment") & bool(action.asset_class or action.security_id)
    own = (own & _are_shares(held) & ~held["rbc_class"].isin(_DEBT_FUNDS)) | named
    under &= _are_shares(holdings.under)
    holdings.require(action, own.sum() + under.sum(), "equity")
    is_fund, change = held["asset_class"] == "fund", pd.Series(action.change, held.index)
    reprice(books, holdings, change[own & ~is_fund], under * action.change, change[own & is_fund])
    if (own & is_fund & ~held["security_id"].isin(holdings.under["fund_id"])).any():
        books.note("A fund with neither rows in fund_holdings nor a duration moves as equities do.")
    _move_equity_derivatives(books, action, set(held.loc[own, "security_id"]))
    if not action.tests:
        items = books.frame("reconciling_items").query("item == 'investments' and asset_class in ('equity', 'fund')")
        reprice_unlisted(books, items, action.change)
        books.unmoved(held.loc[held["asset_class"] == "other_investment", "worth"].sum(), "other investments")
        query = """select exact_sum(balance) from ledger
            where item in ('financial_subsidiaries', 'related_party_investments')"""
        books.unmoved(books.warehouse.scalar(query), "related parties that only the ledger has")
    follow_units(books, units, 0.0 if action.tests else action.change)
    books.book(gains_item(books))


def _move_equity_derivatives(books: Books, action: Equities, moved: set[str]) -> None:
    contracts = books.frame("derivatives").query("kind == 'equity_derivative'")
    is_option, alone = contracts["finer_kind"] == "equity_option", ~contracts["contract_id"].duplicated(keep=False)
    reached = contracts["underlying"].isin(moved) if action.tests else contracts["underlying"].notna() | alone
    legs = contracts[reached & ~is_option]
    move_derivatives(books, legs, legs["notional"] * legs["exchange_rate"] * action.change)
    books.update("derivatives", legs[["notional"]] * (1 + action.change))
    unvalued = contracts[~contracts["contract_id"].isin(legs["contract_id"])]
    report_contracts(books, unvalued, "Any hedge that they give is left out.")


def move_property(books: Books, action: Property) -> None:
    holdings = Holdings(books)
    own, under = holdings.chosen(action)
    own &= holdings.held["asset_class"].isin(PROPERTY)
    under &= holdings.under["asset_class"].isin(PROPERTY)
    holdings.require(action, own.sum() + under.sum(), "property")
    change, items = pd.Series(action.change, own.index), books.frame("reconciling_items").query("item == 'investments'")
    for kind in PROPERTY:
        units, holdings = Units(books), Holdings(books)
        inside = (under & (holdings.under["asset_class"] == kind)) * action.change
        reprice(books, holdings, change[own & (holdings.held["asset_class"] == kind)], inside)
        if not action.tests:
            reprice_unlisted(books, items[items["asset_class"] == kind], action.change)
        if kind == _OWN_USE and not action.tests:
            if books.accounting.basis == "statutory" or books.accounting.holdings == "cost":
                books.unmoved(books.balance(_OWN_USE), "own-use property in the ledger, which is at cost")
            else:
                books.revalue_accounts(_OWN_USE, action.change)
        follow_units(books, units)
        _book_property(books, _OWN_USE_GAINS if kind == _OWN_USE and books.has(_OWN_USE_GAINS) else _PROPERTY_GAINS)
    if holdings.held["asset_class"].str.endswith("mortgage").any():
        books.note("Mortgages keep their values and their loan-to-value ratios.")


def _book_property(books: Books, reserve: str) -> None:
    """A loss uses up the gains that were booked, and the rest is a charge to earnings."""
    if gains_item(books) == "unrealized_gains":
        booked = max(-books.balance(reserve), 0) / (1 - books.tax_rate or 1)
        books.take(reserve, max(books.gain(), -booked))
    books.book()


def move_fx(books: Books, action: Fx) -> None:
    rates = dict(
        books.warehouse.rows(
            "select currency, rate from exchange_rates where currency <> $home", {"home": books.currency}
        )
    )
    for code in action.currency:
        if code not in rates:
            hint = suggestion(code, rates) or f" It has {', '.join(sorted(rates)) or 'none'}."
            raise books.place.refusal("currency", code, f"is not a foreign currency of this close.{hint}")
    holdings, units, growth = Holdings(books), Units(books), 1 + action.change
    held, under = holdings.held, holdings.under
    moved = action.currency or sorted({*rates, *under["currency"]} - {books.currency})
    if not moved:
        books.note("The close has no foreign currency.")
        return

    def growth_of(currencies: pd.Series) -> pd.Series:
        return currencies.isin(moved) * action.change + 1

    of_fund = under["fund_id"].map(held.groupby("security_id")["currency"].first())
    reprice(books, holdings, pd.Series(dtype=float), growth_of(under["currency"]) / growth_of(of_fund) - 1)
    _revalue_contracts(books, moved, growth)
    owed, ceded = _reinsurers_balances(books), books.balance(_CEDED)
    _translate_ledger(books, moved, action.change, with_units=not units.are_listed)
    unlisted = books.balance(_CEDED) - ceded
    # A retention or an expense may be stated in another currency than its policies.
    crossing = 'amounts_in is not null or product in (select product from treaties where retention > 0 or "limit" > 0)'
    products = products_in_force(books, f"({crossing}) and product not in (from own_products)")
    with reserves_following(books, products):
        query = "update fx set rate = rate * $growth where currency in $moved"
        books.edit("fx", query, {"growth": growth, "moved": moved})
    if units.are_listed:
        earned = units.earned()
        if earned or products_in_force(books, "kind = 'unit_linked' and currency in $moved", moved=moved):
            require_projection(books, units.products)
            with reserves_following(books, units.products):
                units.credit(earned)
    books.book()
    _translate_reinsurers(books, owed, unlisted * min(owed.sum() / ceded, 1) if ceded else 0)
    if books.warehouse.scalar("select count(*) from findings where topic = 'currency_split'"):
        books.note(
            "The ledger is not split by currency as the extracts are. Its control totals move as the extracts do."
        )


def _reinsurers_balances(books: Books) -> pd.Series:
    return pd.Series(dict(books.warehouse.rows("select source_row, balance from reinsurers")), dtype=float)


def _translate_reinsurers(books: Books, before: pd.Series, gain: float) -> None:
    """`gain` is on what they owe beyond the ceded reserves. Their rows name no currency, so it goes as those moved."""
    balances = _reinsurers_balances(books)
    weights = (balances - before).abs() if (balances != before).any() else balances.abs()
    if gain and weights.any():
        books.update("reinsurers", (balances + gain * weights / weights.sum()).to_frame("balance"))


def _revalue_contracts(books: Books, moved: list[str], growth: float) -> None:
    """A leg of a forward or a currency swap gains on its notional, and its own value is then not translated too."""
    contracts, curves = books.frame("derivatives"), books.curves()
    exchanged = contracts["kind"].isin(("currency_forward", "currency_swap"))
    legs = contracts[exchanged & contracts["currency"].isin(moved)]
    books.rerun.refresh("derivative_values")
    years = dict(books.warehouse.rows(SQL / "years_to_exchange.sql"))
    discount = pd.Series(1.0, legs.index)
    for currency, forwards in legs[legs["kind"] == "currency_forward"].groupby("currency"):
        if currency in curves:
            discount[forwards.index] = curves[str(currency)].discount(forwards.index.map(years).to_numpy(float))
    value = (legs["market_value"] + legs["notional"] * discount * (growth - 1)) / growth
    books.update("derivatives", value.to_frame("market_value"))
    alone = exchanged & ~contracts["contract_id"].duplicated(keep=False) & (contracts["currency"] == books.currency)
    unvalued = contracts[alone | (contracts["finer_kind"] == "currency_option")]
    report_contracts(books, unvalued, "Any hedge that they give is left out.")


def _translate_ledger(books: Books, moved: list[str], change: float, *, with_units: bool) -> None:
    """What the extracts list is posted from them."""
    leases = {"asset": "right_of_use_assets", "liability": "lease_liabilities"}
    before = {item: books.balance(item) for item in leases.values()}
    for row, item, currency, balance, is_first in books.warehouse.rows(SQL / "unlisted_accounts.sql", {"moved": moved}):
        if with_units or not item.startswith("segregated_fund"):
            books.post(item, (balance - is_first * books.listed(item, currency)) * change, currency, row=row)
    for column, item in leases.items():
        if before[item] and (growth := books.balance(item) / before[item]) != 1:
            books.edit("leases", f"update leases set {column} = {column} * $growth", {"growth": growth})
