"""Actions that settle in cash: buying, selling, paying a dividend and issuing debt."""

from __future__ import annotations

import pandas as pd

from lifecap.close.findings import suggestion
from lifecap.data_contracts.contract import contract
from lifecap.filings.pack import shown
from lifecap.pipelines.analysis.whatif.actions import Buy, Dividend, IssueDebt, Sell, percent
from lifecap.pipelines.analysis.whatif.books import GENERAL, NIL, SQL, Books
from lifecap.pipelines.analysis.whatif.new_rows import add_rows, check_rules
from lifecap.pipelines.analysis.whatif.selection import DEBT, GOVERNMENT, Holdings

AMOUNTS = [name for name, column in contract("investments").columns.items() if column.type == "amount"]
_MARKETABLE = ("cash", "deposit", "certificate_of_deposit", *GOVERNMENT, "agency_bond", "corporate_bond")
_RING_FENCED = "is in a ring-fenced fund, whose assets are the policyholders'. Trade other holdings."
_IMR = "interest_maintenance_reserve"
_UNREALIZED = ("unrealized_gains", "unrealized_gains_real_estate")
_CENT = 0.01


def buy(books: Books, action: Buy) -> None:
    place, cells = books.place, action.cells
    if cells:
        row = _buy_new(books, action)
    else:
        lots = Holdings(books).held
        if not (same := lots["security_id"] == action.security_id).any():
            hint = suggestion(action.security_id, lots["security_id"])
            message = f"is not held.{hint} For a new one, give its asset_class, issuer, currency and terms."
            raise place.refusal("security_id", action.security_id, message)
        if action.amount is None:
            raise place.refusal("amount", None, "this setting is missing. Add it.")
        lot = lots[same].sort_values(["segregated", "worth"], ascending=[True, False]).iloc[0]
        if lot["worth"] <= 0:
            raise place.refusal("security_id", action.security_id, "has no market value, so no price. Give its terms.")
        [row] = copy_lots(books, pd.Series(action.amount / lot["worth"], [lot["source_row"]]))
        query = "update investments set book_value = market_value, loss_allowance = null where source_row = $row"
        books.edit("investments", query, {"row": row})
    new = books.frame("investments").loc[[row]]
    if new["segregated"].iloc[0]:
        raise place.refusal("security_id", action.security_id, _RING_FENCED)
    books.bought.append(row)
    _settle(books, new, -1.0)
    books.book()


def _buy_new(books: Books, action: Buy) -> int:
    cells = {"security_id": action.security_id, "currency": books.currency} | action.cells
    if (action.amount is None) == ("market_value" not in cells):
        message = "a purchase needs either amount, in the reporting currency, or market_value, in its own. Give one."
        raise books.place.refusal("amount", None, message)
    if action.amount is not None:
        query = "select rate from exchange_rates where currency = upper($currency)"
        rate = books.warehouse.scalar(query, {"currency": str(cells["currency"])})
        cells["market_value"] = action.amount / (rate or 1)  # a currency with no rate is refused below
    cells.setdefault("book_value", cells["market_value"])
    if "coupon_rate" in cells and "par" not in cells:
        cells["par"] = cells["market_value"]
        books.note(f"{action.security_id} gives no par, so it is bought at par.")
    [row] = add_rows(books, "investments", [cells])
    check_rules(books, "investments")
    return row


def copy_lots(books: Books, shares: pd.Series) -> list[int]:
    """Add a share of each of these holdings as a further lot. Gives the new rows, in the same order."""
    first = books.next_part("investments") + 1
    rows = list(range(first, first + len(shares)))
    frame = pd.DataFrame({"source_row": shares.index, "new_row": rows, "part": shares.to_numpy()})
    scaled = ", ".join(f"{name} * part as {name}" for name in AMOUNTS)
    books.warehouse.execute_on_frame(
        f"""insert into investments by name
        select investments.* replace ($file as source_file, new_row as source_row, {scaled})
        from investments join frame using (source_row) order by new_row""",
        frame,
        {"file": books.place.file},
    )
    books.rerun.outdate(["investments"])
    return rows


def sell(books: Books, action: Sell) -> None:
    holdings, place = Holdings(books), books.place
    chosen = holdings.held[holdings.chosen(action, looking_through=False)[0] & (holdings.held["worth"] >= 0)]
    if len(chosen) and chosen["segregated"].all():
        key, values = next(iter(action.tests.items()))
        raise place.refusal(key, ", ".join(values), _RING_FENCED)
    lots = chosen[~chosen["segregated"]]
    holdings.require(action, len(lots), "holding")
    share = action.share or 0.0
    if size := action.amount or action.par:
        key, column = ("amount", "worth") if action.amount else ("par", "par")
        if action.par and (lots["par"].isna().any() or lots["currency"].nunique() > 1):
            raise place.refusal(
                key, f"{size:.15g}", "needs holdings that all have a par, in one currency. Give an amount."
            )
        if size > (held := lots[column].sum()) + _CENT:
            currency = books.currency if action.amount else lots["currency"].iloc[0]
            message = f"is more than is held, which is {held:,.2f} {currency}. Sell less, or write share = 1 for all."
            raise place.refusal(key, f"{size:.15g}", message)
        share = 1.0 if size > held - _CENT else size / held
    _sell(books, lots, share, action.discount)


def _sell(books: Books, lots: pd.DataFrame, share: float, discount: float = 0.0) -> None:
    """Debt goes first, since a statutory ledger defers the gain on it."""
    defers = books.accounting.basis == "statutory"
    for is_debt, sold in lots.groupby(lots["asset_class"].isin(DEBT) & defers):
        values = {"rows": sold.index.tolist(), "share": share}
        books.edit("credit_protection", SQL / "sell_protection.sql", values)
        books.update("investments", sold[AMOUNTS] * (1 - share))
        if share == 1:
            books.edit("investments", SQL / "drop_holdings.sql", values)
            books.rerun.outdate(["fund_holdings", "credit_protection"])
        _settle(books, sold.assign(market_value=sold["market_value"] * (1 - discount)), share)
        if abs(gain := books.gain()) >= _CENT or any(map(books.balance, _UNREALIZED)):
            books.note(
                "A sale realizes the difference from book value. Gains that are already booked stay where they are."
            )
        if is_debt and (deferred := max(gain * (1 - books.tax_rate), min(books.balance(_IMR), 0))):
            books.defer(_IMR, deferred)
            books.note("After tax, the interest maintenance reserve takes a gain on debt, and a loss while it lasts.")
        books.book()


def _settle(books: Books, lots: pd.DataFrame, share: float) -> None:
    proceeds = (lots["market_value"] + lots["accrued_interest"].fillna(0)) * lots["exchange_rate"] * share
    for block, amount in proceeds.groupby(lots["block"]).sum().items():
        books.post("cash", amount, block=str(block))
    if (lots["currency"] != books.currency).any():
        books.note(f"Trades settle in {books.currency}, at the close's exchange rates.")


def pay_dividend(books: Books, action: Dividend) -> None:
    books.post("cash", -(action.amount or 0), block=GENERAL)
    books.book(taxed=False)
    books.pays_a_dividend = True
    query = """select exact_sum(balance) from ledger join ledger_items using (item)
        where side = 'income' or item = $earnings"""
    if books.warehouse.scalar(query, {"earnings": books.earnings}) > _CENT:
        books.note("The dividend is more than retained earnings. Whether the law allows it is not tested.")


def issue_debt(books: Books, action: IssueDebt) -> None:
    cells = {"currency": books.currency} | action.cells
    currency = str(cells["currency"]).strip().upper()
    rate = books.warehouse.scalar("select rate from exchange_rates where currency = $code", {"code": currency})
    if rate is None:
        raise books.place.refusal("currency", currency, "has no exchange rate in this close. Use one that has.")
    if action.senior:
        if stray := [key for key in cells if key != "currency"]:
            raise books.place.refusal(
                stray[0], None, "senior debt is not capital, so its terms aren't used. Remove it."
            )
        books.post("other_borrowings", -action.amount * rate, currency)
    else:
        usual = {"instrument_id": "NEW", "item": "subordinated_debt", "issue_date": books.settings.valuation_date}
        usual |= {"fully_paid": True, "subordinated": True, "holder_can_redeem": False, "can_accelerate": False}
        row = usual | cells | {"amount": action.amount}
        name = str(row["instrument_id"])
        if (name,) in books.warehouse.rows("select instrument_id from capital_instruments"):
            raise books.place.refusal("instrument_id", name, "is already an instrument. Give this one its own.")
        add_rows(books, "capital_instruments", [row])
        check_rules(books, "capital_instruments")
        books.issued.append(name)
    books.post("cash", action.amount * rate, block=GENERAL)
    books.book()


def marketable(books: Books, block: str) -> pd.DataFrame:
    held = Holdings(books).held
    listed = held["asset_class"].isin(("equity", "preferred_share", "fund")) & (held["listing"] != "unlisted")
    free = (held["relationship"] == "none") & ~held["segregated"] & held["index_subgroup"].isna() & (held["worth"] > 0)
    lots = held[(held["asset_class"].isin(_MARKETABLE) | listed) & free & (held["block"] == block)]
    lots = lots.drop(index=books.bought, errors="ignore")
    return lots.assign(proceeds=lots["worth"] + lots["accrued_interest"].fillna(0) * lots["exchange_rate"])


def cash_holdings(books: Books, block: str) -> pd.DataFrame:
    """Bank accounts that are rows of the investments. They are spent before anything is sold or borrowed."""
    lots = marketable(books, block)
    return lots[(lots["asset_class"] == "cash") & (lots["currency"] == books.currency)]


def note_idle_cash(books: Books) -> None:
    """Its charge can outweigh all that a sale saves."""
    if (raised := books.posted("cash")) >= 0.5:
        for regime in ("solvency2", "bermuda_bscr"):
            books.caution(
                regime,
                f"The ledger's cash rises by {shown(raised)}. Unless the close names its bank, that is charged as "
                "at an unrated one. To place it, `buy` a holding with a rating.",
            )


def cash_accounts(books: Books, block: str) -> dict[int, tuple[str, float]]:
    """By row, largest first: the item and the balance, in the reporting currency."""
    query = """select source_row, finer_item, balance from ledger
        where item = 'cash' and currency = $currency and block = $block order by balance desc, source_row"""
    rows = books.warehouse.rows(query, {"currency": books.currency, "block": block})
    return {row: (item, balance) for row, item, balance in rows}


def find_cash(books: Books, overdrawn: dict[int, float]) -> None:
    """Make good each account that the scenario has overdrawn: from the block's others, and then as was chosen."""
    for row, block, balance in books.warehouse.rows(SQL / "overdrawn.sql", {"currency": books.currency}):
        short = overdrawn.get(row, 0) - balance
        if short < NIL:
            continue
        books.action = "Raise cash"
        for other, (item, spare) in cash_accounts(books, block).items():
            if (taken := min(spare, short)) > 0:
                books.post(item, -taken, row=other)
                books.post("cash", taken, row=row)
                short -= taken
        if short >= _CENT:
            _raise(books, block, short)


def _raise(books: Books, block: str, short: float) -> None:
    fund = "" if block == GENERAL else f" in the block {block}"
    banked = cash_holdings(books, block)
    if (drawn := min(short, held := banked["proceeds"].sum())) > 0:
        _sell(books, banked, drawn / held)
        if (short := short - drawn) < _CENT:
            return
    lacks = f"this needs {short:,.2f} more cash than the ledger has in {books.currency}{fund}"
    if books.accounting.shortfall == "refuse":
        raise books.place.refusal(None, None, f"{lacks}. Sell something or issue debt first.")
    if books.accounting.shortfall == "borrow":
        books.post("cash", short, block=block)
        books.post("bank_debt", -short, block=block)
        books.note(f"Cash{fund} falls short by {shown(short)}, which is borrowed from a bank.")
        return
    lots = marketable(books, block)
    if short > (held := lots["proceeds"].sum()) + _CENT:
        message = (
            f"{lacks}, and its marketable holdings would raise only {held:,.2f}. Spend less, or sell others first."
        )
        raise books.place.refusal(None, None, message)
    _sell(books, lots, min(short / held, 1.0))
    books.note(
        f"Cash{fund} falls short by {shown(short)}, so {percent(short / held)} of each marketable holding is sold."
    )
