"""Which holdings an action is on."""

from __future__ import annotations

from collections.abc import Collection

import pandas as pd

from lifecap.close.findings import suggestion
from lifecap.data_contracts.ratings import NOTCHES, SCALE
from lifecap.pipelines.analysis.whatif.actions import Selecting
from lifecap.pipelines.analysis.whatif.books import Books

AGENCIES = ["rating_sp", "rating_moodys", "rating_fitch", "rating_other"]
GOVERNMENT = ("treasury_bill", "treasury_bond", "government_bond")
CREDIT = (
    "certificate_of_deposit",
    "agency_bond",
    "corporate_bond",
    "other_debt",
    "residential_mortgage",
    "commercial_mortgage",
)
DEBT = (*GOVERNMENT, *CREDIT)
PROPERTY = ("investment_property", "own_use_property")


class Holdings:
    """The investments, and the rows under the funds among them. Both have `worth`, in the reporting currency."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self.held = held = books.frame("investments")
        held["worth"] = held["market_value"] * held["exchange_rate"]
        funds = held[held["asset_class"] == "fund"].groupby("security_id")
        under = books.frame("fund_holdings")
        under = under[under["fund_id"].isin(funds.groups)]
        self.under = under.assign(
            currency=under["currency"].fillna(under["fund_id"].map(funds["currency"].first())),
            worth=under["weight"] * under["fund_id"].map(funds["worth"].sum()).astype(float),
        )

    def chosen(self, action: Selecting, *, looking_through: bool = True) -> tuple[pd.Series, pd.Series]:
        """Of each, the rows that pass the action's tests. A value that no holding has is a mistake."""
        held, under = (pd.Series(True, rows.index) for rows in (self.held, self.under))
        for key, values in action.tests.items():
            mine, theirs = _values(self.held, key), _values(self.under, key)
            known = {*mine.stack().dropna(), *(theirs.stack().dropna() if looking_through else ())}
            for value in values:
                if value not in known:
                    raise self._books.place.refusal(key, value, _unknown(key, value, known))
            held &= mine.isin(values).any(axis=1)
            inside = theirs.isin(values).any(axis=1)
            under &= inside | self.under["fund_id"].isin(values) if key == "security_id" else inside
        return held, under

    def require(self, action: Selecting, worth: float, what: str) -> None:
        if action.tests and not worth:
            key, values = next(iter(action.tests.items()))
            message = f"picks no {what}, with the action's other tests. Choose other holdings, or another action."
            raise self._books.place.refusal(key, ", ".join(values), message)


def _values(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """All that each row answers to."""
    if key == "asset_class":
        return rows[[key, "finer_asset_class"]].astype(object)
    if key != "rating":
        return rows[[key]].astype(object)
    worst = rows[AGENCIES].apply(lambda ratings: ratings.map(NOTCHES)).astype(float).max(axis=1)
    rating = worst.map(dict(enumerate(SCALE, start=1))).astype(object).fillna("NR")
    return pd.DataFrame({"rating": rating, "grade": rating.map(lambda each: each.rstrip("+-"))}, dtype=object)


def _unknown(key: str, value: str, known: Collection[str]) -> str:
    listed = f" The close has {', '.join(sorted(known)[:12])}{' and others' * (len(known) > 12)}." * bool(known)
    return f"is not the {key} of any holding." + (suggestion(value, known) or listed)
