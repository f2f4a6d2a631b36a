"""A new treaty on business in force."""

from __future__ import annotations

from typing import Any

from lifecap.close.findings import suggestion
from lifecap.filings.pack import shown
from lifecap.pipelines.analysis.whatif.actions import Treaty
from lifecap.pipelines.analysis.whatif.books import GENERAL, SQL, Books
from lifecap.pipelines.analysis.whatif.new_rows import add_rows, check_rules
from lifecap.pipelines.analysis.whatif.reserves import products_in_force, require_projection, reserves_following

_OF_THE_REINSURER = ("rating", "registered_in", "related", "pledged_assets", "letters_of_credit", "recourse")
_COINSURED = "select exact_sum(gross_reserve * (1 - retained_share)) from net_amount_at_risk where not future"


def add_treaty(books: Books, action: Treaty) -> None:
    place, cells, in_force = books.place, action.cells, products_in_force(books)
    for code in action.product:
        if code not in in_force:
            hint = suggestion(code, in_force) or f" Those are {', '.join(in_force)}."
            raise place.refusal("product", code, f"is not a product with policies in this close.{hint}")
    if (action.treaty_id,) in books.warehouse.rows("select treaty_id from treaties"):
        raise place.refusal("treaty_id", action.treaty_id, "is already a treaty. Give this one its own.")
    require_projection(books, action.product)
    _list_reinsurer(books, action.reinsurer, {key: cells.pop(key) for key in _OF_THE_REINSURER if key in cells})
    terms = {"currency": books.currency} | cells | action.model_dump(include={"treaty_id", "reinsurer", "share"})
    books.rerun.refresh("net_amount_at_risk")
    before = books.warehouse.scalar(_COINSURED)
    with reserves_following(books, action.product):
        add_rows(books, "treaties", [terms | {"product": code} for code in action.product])
        check_rules(books, "treaties")
    books.rerun.refresh("net_amount_at_risk")
    premium = action.initial_premium
    if premium is None:
        premium = books.warehouse.scalar(_COINSURED) - before
        if abs(premium) >= 0.5:
            books.note(f"The initial premium is the treaty's share of the booked reserves: {shown(premium)}.")
    books.post("cash", -premium, block=GENERAL)
    books.book()
    books.note("A treaty's gain or cost goes to earnings at once. Past premiums stay as they were.")


def _list_reinsurer(books: Books, name: str, facts: dict[str, Any]) -> None:
    listed = [each for (each,) in books.warehouse.rows("select reinsurer from reinsurers")]
    if name in listed:
        if facts:
            message = f"is already known of {name}, from the close's reinsurers. Remove it."
            raise books.place.refusal(next(iter(facts)), None, message)
        return
    if not listed and not facts:
        books.note(f"{name} has no rating or registered_in, so it counts as unrated and unregistered.")
        return
    if missing := [key for key in ("rating", "registered_in") if key not in facts]:
        message = f"is a new reinsurer, so it needs its {' and '.join(missing)}. Add that.{suggestion(name, listed)}"
        raise books.place.refusal("reinsurer", name, message)
    if not listed:  # once one reinsurer has a row, all need one
        books.rerun.refresh("reinsurer_balances")
        values = {"file": books.place.file, "first": books.next_part("reinsurers"), "name": name}
        books.edit("reinsurers", SQL / "list_reinsurers.sql", values)
    if isinstance(facts["registered_in"], list):
        facts["registered_in"] = " ".join(map(str, facts["registered_in"]))
    add_rows(books, "reinsurers", [facts | {"reinsurer": name, "balance": 0, "risk_adjustment": 0}])
    check_rules(books, "reinsurers")
    books.take_as_tied()
    books.note(f"No risk adjustment is ceded to {name}.")
