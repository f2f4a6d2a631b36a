"""Moves of interest rates and of credit spreads."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifecap.close.findings import suggestion
from lifecap.close.stored import stored_basis
from lifecap.pipelines.analysis.whatif.actions import Rates, Selecting, Spreads
from lifecap.pipelines.analysis.whatif.books import Books
from lifecap.pipelines.analysis.whatif.debt import Moves, by_duration, price_changes, rate_change, swap_gains
from lifecap.pipelines.analysis.whatif.reserves import products_in_force, require_projection, reserves_following
from lifecap.pipelines.analysis.whatif.revaluation import Units, reprice, reprice_unlisted
from lifecap.pipelines.analysis.whatif.selection import CREDIT, DEBT, Holdings
from lifecap.valuation.curves import Curve

_SPREAD_CURVE = "corporate_spread"


def gains_item(books: Books) -> str:
    """A branch has no reserves of equity."""
    is_a_company = books.earnings == "retained_earnings"
    return books.accounting.gains if is_a_company else books.earnings


def move_rates(books: Books, action: Rates) -> None:
    holdings = Holdings(books)
    named = books.warehouse.rows("select distinct curve, currency from curves")
    rows = (holdings.held, holdings.under, books.frame("reconciling_items"), books.frame("derivatives"))
    currencies = {books.currency, *(code for _, code in named), *(code for each in rows for code in each["currency"])}
    for key, known in (("currency", currencies), ("curve", {name for name, _ in named})):
        for value in getattr(action, key):
            if value not in known:
                hint = suggestion(value, known) or f" It has {', '.join(sorted(known)) or 'none'}."
                raise books.place.refusal(key, value, f"is not a {key} of this close.{hint}")
    moved = [
        (name, code)
        for name, code in named
        if code in (action.currency or currencies) and (name in action.curve if action.curve else name != _SPREAD_CURVE)
    ]
    products = products_in_force(books, "currency in $codes", codes=[*(code for _, code in moved), ""])
    require_projection(books, products)

    units, earned = Units(books), 0.0
    old = dict.fromkeys(action.currency or currencies, Curve.flat(0)) | books.curves()
    moves = {code: (old[code], _moved(old[code], action)) for code in action.currency or currencies}
    if action.curve:
        books.note("Only the named curves move, and with them the liabilities that they discount. No asset does.")
    else:
        _reprice_for_rates(books, holdings, moves)
        earned = units.earned()
        if "solvency2" in books.rerun.base:
            text = "The whole curve moves, its extrapolated part too. To hold the ultimate rate, give shifts by term."
            books.caution("solvency2", text)
    with reserves_following(books, sorted({*products, *(units.products if earned else ())})):
        for name, code in moved:
            _move_curve(books, name, code, action)
        if earned:
            units.credit(earned)
    if action.curve:
        moves = {code: (old[code], new) for code, new in books.curves().items()}
    _move_other_reserves(books, moves)
    books.book(gains_item(books))


def _moved(curve: Curve, action: Rates, *, stepped: bool = False) -> Curve:
    """A floor lifts no rate that is already below it."""
    terms = np.array(curve.terms) if stepped else np.union1d(curve.terms, action.terms)
    before = curve.rate(terms)
    after = before + (np.interp(terms, action.terms, action.shifts) if action.shifts else action.shift or 0)
    return Curve.of(terms, after if action.floor is None else np.maximum(after, np.minimum(before, action.floor)))


def _move_curve(books: Books, name: str, currency: str, action: Rates) -> None:
    values = {"name": name, "currency": currency}
    here = "curve = $name and currency = $currency"
    rows = books.warehouse.rows(f"select term, rate from curves where {here} order by term", values)
    stepped = stored_basis(books.warehouse).curve_interpolation == "stepped"
    new = _moved(Curve.of(*zip(*rows, strict=True)), action, stepped=stepped)
    added = {"terms": list(new.terms), "rates": list(new.rates), "first": books.next_part("curves")}
    books.edit(
        "curves",
        f"""delete from curves where {here};
        insert into curves (source_file, source_row, curve, currency, term, rate)
        select $file, $first + generate_subscripts($terms, 1), $name, $currency, unnest($terms), unnest($rates)""",
        values | added | {"file": books.place.file},
    )


def _reprice_for_rates(books: Books, holdings: Holdings, moves: Moves) -> None:
    held, under = (rows[rows["currency"].isin(list(moves))] for rows in (holdings.held, holdings.under))
    own, inside = price_changes(books, held, moves), by_duration(under, moves)
    _report_unpriced(books, held, own, under, inside)
    reprice(books, holdings, own, inside)

    contracts, gains = books.frame("derivatives"), swap_gains(books, moves)
    move_derivatives(books, contracts, gains)
    on_rates = contracts["kind"].isin(("interest_rate_swap", "other_interest_rate", "currency_swap", "synthetic_asset"))
    valued = contracts["contract_id"].isin(contracts.loc[gains.index, "contract_id"])
    report_contracts(books, contracts[on_rates & ~valued], "Give each its fixed_rate or dv01.")

    items = books.frame("reconciling_items").query("item == 'investments'")
    change = by_duration(items, moves).dropna()
    reprice_unlisted(books, items.loc[change.index], change)
    unpriced = items[items["duration"].isna() & items["asset_class"].isin(DEBT)]
    books.unmoved((unpriced["amount"] * unpriced["exchange_rate"]).sum(), "debt in reconciling_items with no duration")
    books.unmoved(-books.balance("subordinated_debt"), "subordinated debt that the insurer has issued")


def _report_unpriced(books: Books, held: pd.DataFrame, own: pd.Series, under: pd.DataFrame, inside: pd.Series) -> None:
    lacking = held[own.isna()]
    books.unmoved(
        lacking.loc[lacking["asset_class"].isin(DEBT), "worth"].sum(), "debt with neither terms nor a duration"
    )
    under = under[
        inside.isna() & under["asset_class"].isin(DEBT) & ~under["fund_id"].isin(held["security_id"][own.notna()])
    ]
    books.unmoved(under["worth"].sum(), "debt inside funds", "Give it a duration in fund_holdings.")


def move_derivatives(books: Books, contracts: pd.DataFrame, gains: pd.Series) -> None:
    """`gains` are in the reporting currency."""
    moved = contracts.loc[gains.index[gains != 0]]
    value = moved["market_value"] + gains[moved.index] / moved["exchange_rate"]
    books.update("derivatives", value.to_frame("market_value"))


def report_contracts(books: Books, contracts: pd.DataFrame, remedy: str = "") -> None:
    notional = (contracts["notional"].abs() * contracts["exchange_rate"]).groupby(contracts["contract_id"]).max()
    names = ", ".join(notional.index[:5]) + " and others" * (len(notional) > 5)
    books.unmoved(notional.sum(), f"notional in derivatives that lifecap can't revalue ({names})", remedy)


def _move_other_reserves(books: Books, moves: Moves) -> None:
    """Reserves with no policy rows move by their duration."""
    items = books.frame("reconciling_items").query("item == 'policy_liabilities'")
    change = -items["duration"] * rate_change(moves, items["currency"], items["duration"])
    growth = (1 + change[change.fillna(0) != 0]).clip(lower=0)
    items = items.loc[growth.index]
    if books.accounting.reserves == "fixed":
        cells = items["economic_value"].fillna(items["amount"]).to_frame("economic_value")
    else:
        cells = items[["amount", "ceded_amount", "economic_value"]]
    books.update("reconciling_items", cells.mul(growth, axis=0))


def move_spreads(books: Books, action: Spreads) -> None:
    holdings = Holdings(books)
    own, under = credit_in(holdings, action)
    widen(books, holdings, own, under, action.shift)
    if not action.tests and "canada_licat" in books.rerun.base:
        require_projection(books, products_in_force(books))
        query = "update curves set rate = rate + $shift where curve = $name"
        books.edit("curves", query, {"shift": action.shift, "name": _SPREAD_CURVE})
        books.caution("canada_licat", "The curve corporate_spread moves too.")


def credit_in(holdings: Holdings, action: Selecting) -> tuple[pd.Series, pd.Series]:
    """Government debt is in only if the action picks it by its class, issuer or id."""
    named = bool(action.asset_class or action.issuer or action.security_id)
    classes = (*DEBT, "deposit", "cash", "preferred_share") if named else CREDIT
    own, under = holdings.chosen(action)
    held = holdings.held
    own &= held["asset_class"].isin(classes) | ((held["asset_class"] == "fund") & held["duration"].notna())
    under &= holdings.under["asset_class"].isin(classes)
    holdings.require(action, own.sum() + under.sum(), "debt")
    return own, under


def widen(books: Books, holdings: Holdings, own: pd.Series, under: pd.Series, shift: float) -> None:
    if not shift:
        return
    held, rows, units = holdings.held[own], holdings.under[under], Units(books)
    curves = dict.fromkeys(held["currency"], Curve.flat(0)) | books.curves()
    moves = {code: (curve, curve) for code, curve in curves.items()}
    change, inside = price_changes(books, held, moves, shift), by_duration(rows, moves, shift)
    _report_unpriced(books, held, change, rows, inside)
    reprice(books, holdings, change, inside)
    report_contracts(books, books.frame("derivatives").query("kind in ('credit_derivative', 'synthetic_asset')"))
    items = books.frame("reconciling_items").query("item == 'investments'")
    in_credit = items[items["asset_class"].isin(CREDIT)]
    books.unmoved((in_credit["amount"] * in_credit["exchange_rate"]).sum(), "debt in reconciling_items")
    follow_units(books, units)
    books.note("The liabilities' discount rates don't follow spreads. A `rates` action with a `curve` moves them.")
    books.book(gains_item(books))


def follow_units(books: Books, units: Units, equities: float = 0.0) -> None:
    if earned := units.earned(equities):
        with reserves_following(books, units.products):
            units.credit(earned)
