"""Downgrades of holdings and of reinsurers."""

from __future__ import annotations

import re

import pandas as pd

from lifecap.close.findings import suggestion
from lifecap.data_contracts.ratings import NOTCHES, SCALE, read_rating
from lifecap.pipelines.analysis.whatif.actions import Downgrade
from lifecap.pipelines.analysis.whatif.books import Books
from lifecap.pipelines.analysis.whatif.interest import credit_in, widen
from lifecap.pipelines.analysis.whatif.selection import AGENCIES, GOVERNMENT, Holdings
from lifecap.pipelines.analysis.whatif.trades import AMOUNTS, copy_lots

_RATINGS = [*AGENCIES, "issuer_rating"]
_WORST_SHORT_OF_DEFAULT = NOTCHES["C"]
# The NAIC's twenty categories, which match the agencies' notches one by one.
_CATEGORIES = [*(f"1.{each}" for each in "ABCDEFG"), *(f"{n}.{each}" for n in range(2, 6) for each in "ABC"), "6"]


def downgrade(books: Books, action: Downgrade) -> None:
    if action.to is not None and read_rating(action.to) not in NOTCHES:
        raise books.place.refusal("to", action.to, "is not a long-term rating. Give one such as BB+ or Ba1.")
    if action.reinsurer:
        _downgrade_reinsurer(books, action, action.reinsurer)
        return
    holdings = Holdings(books)
    own, under = credit_in(holdings, action)
    held, rows = holdings.held, holdings.under
    rated = held[_RATINGS].isin(list(NOTCHES)).any(axis=1) | held["naic_designation"].notna() | bool(action.to)
    books.unmoved(held.loc[own & ~rated, "worth"].sum(), "debt with no long-term rating, which is not downgraded")
    own, under = own & rated, under & (rows[_RATINGS].isin(list(NOTCHES)).any(axis=1) | bool(action.to))
    holdings.require(action, own.sum() + under.sum(), "holding with a long-term rating")
    lots, parts = held.index[own].tolist(), rows.index[under].tolist()
    if action.share < 1:
        kept = held.loc[lots, AMOUNTS] * (1 - action.share)
        lots = copy_lots(books, pd.Series(action.share, lots))
        books.update("investments", kept)
        parts = _split_weights(books, parts, action.share)
        holdings = Holdings(books)

    lowered = holdings.held.loc[lots]
    designated = lowered.loc[lowered["naic_designation"].notna(), [*AGENCIES, "naic_designation"]]
    designations = pd.Series({row: _designation(lot, action) for row, lot in designated.iterrows()}, dtype="string")
    books.update("investments", _ratings(lowered, action).assign(naic_designation=designations))
    books.update("fund_holdings", _ratings(holdings.under.loc[parts], action))
    if lowered["asset_class"].isin(GOVERNMENT).any():
        books.note("The sovereign ratings in fx and in the elections stay as they are.")
    if not action.spread:
        books.note("A downgrade leaves prices as they are, unless the action gives a `spread`.")
    own, under = holdings.held["source_row"].isin(lots), holdings.under["source_row"].isin(parts)
    widen(books, holdings, own, under, action.spread)


def _split_weights(books: Books, rows: list[int], share: float) -> list[int]:
    if not rows:
        return []
    first = books.next_part("fund_holdings")
    values = {"rows": rows, "share": share, "first": first, "file": books.place.file}
    books.edit(
        "fund_holdings",
        """insert into fund_holdings
        select * replace ($file as source_file, $first + list_position($rows, source_row) as source_row,
            weight * $share as weight, mandate_limit * $share as mandate_limit)
        from fund_holdings where source_row in $rows;
        update fund_holdings set weight = weight * (1 - $share), mandate_limit = mandate_limit * (1 - $share)
        where source_row in $rows""",
        values,
    )
    return [first + number for number in range(1, len(rows) + 1)]


def _lower(notch: int, action: Downgrade) -> int:
    """Notches stop short of default, and no rating rises."""
    if action.notches:
        return max(notch, min(notch + action.notches, _WORST_SHORT_OF_DEFAULT))
    return max(notch, NOTCHES[read_rating(action.to or "") or ""])


def _ratings(rows: pd.DataFrame, action: Downgrade) -> pd.DataFrame:
    lower = {rating: SCALE[_lower(notch, action) - 1] for rating, notch in NOTCHES.items()}
    ratings = rows[_RATINGS].astype(object).replace(lower)
    if action.to:
        ratings.loc[~ratings[AGENCIES].isin(SCALE).any(axis=1), "rating_sp"] = lower["AAA"]
    return ratings.astype("string")


def _designation(lot: pd.Series, action: Downgrade) -> str | None:
    """It wins over ratings for US RBC, so it must fall with them. With no letter, it starts where they put it."""
    found = re.match(r"\W*([1-6])[ .-]*([A-G](?![A-Z]))?", str(lot["naic_designation"]).upper())
    if not found:
        return None
    within = [n for n, name in enumerate(_CATEGORIES, 1) if name[0] == found[1] and name.endswith(found[2] or "")]
    notches = sorted(NOTCHES[rating] for rating in lot[AGENCIES] if rating in NOTCHES)
    rated = notches[-2] if len(notches) > 2 else max(notches, default=0)
    notch = rated if rated in within else max(within, default=len(_CATEGORIES))
    return _CATEGORIES[min(_lower(notch, action), len(_CATEGORIES)) - 1]


def _downgrade_reinsurer(books: Books, action: Downgrade, name: str) -> None:
    ratings = dict(books.warehouse.rows("select reinsurer, rating from reinsurers"))
    if name not in ratings:
        hint = suggestion(name, ratings) or f" It has {', '.join(ratings) or 'none'}."
        raise books.place.refusal("reinsurer", name, f"has no row in the close's reinsurers.{hint}")
    if ratings[name] not in NOTCHES and not action.to:
        raise books.place.refusal("reinsurer", name, "has no rating to lower. Give the rating as `to`.")
    values = {"name": name, "rating": SCALE[_lower(NOTCHES.get(ratings[name], 1), action) - 1]}
    books.edit("reinsurers", "update reinsurers set rating = $rating where reinsurer = $name", values)
