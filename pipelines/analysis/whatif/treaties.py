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
_LICATS = {"jamaica": "JM", "canada_licat": "CA"}  # each with the country in which a reinsurer must be registered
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
    _keep_risk_adjustment(books, action.reinsurer)
    _note_registration(books, action.reinsurer)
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
    warehouse = books.warehouse
    listed = [each for (each,) in warehouse.rows("select reinsurer from reinsurers")]
    if name in listed:
        if facts:
            message = f"is already known of {name}, from the close's reinsurers. Remove it."
            raise books.place.refusal(next(iter(facts)), None, message)
        return
    if not listed and not facts:
        books.note(f"{name} has no rating or registered_in, so it counts as unrated and unregistered.")
    elif missing := [key for key in ("rating", "registered_in") if key not in facts]:
        message = f"is a new reinsurer, so it needs its {' and '.join(missing)}. Add that.{suggestion(name, listed)}"
        raise books.place.refusal("reinsurer", name, message)
    if not listed:  # once one reinsurer has a row, all need one
        books.rerun.refresh("reinsurer_balances")
        values = {"file": books.place.file, "first": books.next_part("reinsurers")}
        books.edit("reinsurers", SQL / "list_reinsurers.sql", values)
    earlier = warehouse.rows("delete from reinsurers where reinsurer = $name returning balance", {"name": name})
    if isinstance(facts.get("registered_in"), list):
        facts["registered_in"] = " ".join(map(str, facts["registered_in"]))
    add_rows(books, "reinsurers", [facts | {"reinsurer": name, "balance": earlier[0][0] if earlier else 0}])
    check_rules(books, "reinsurers")
    books.take_as_tied()


def _note_registration(books: Books, name: str) -> None:
    query = "select upper(coalesce(registered_in, '')) from reinsurers where reinsurer = $name"
    countries = books.warehouse.scalar(query, {"name": name})
    for regime, country in _LICATS.items():
        if country not in countries:
            text = f"{name} is not registered in {country}, so what it owes beyond its collateral is taken off capital."
            books.caution(regime, text)


def _keep_risk_adjustment(books: Books, name: str) -> None:
    """The treaty's asset holds none. If a regime estimated one, its surplus allowance would fall against nothing."""
    query = """update reinsurers set risk_adjustment = 0
        where reinsurer = $name and risk_adjustment is null and reinsurer not in (select reinsurer from treaties)"""
    books.edit("reinsurers", query, {"name": name})
    if not books.balance("risk_adjustment"):
        return
    books.note(f"No further risk adjustment is ceded to {name}.")
    if books.warehouse.rows("from reinsurers where reinsurer = $name and risk_adjustment is null", {"name": name}):
        for regime in _LICATS:
            books.caution(
                regime,
                f"The risk adjustment ceded to {name} is an estimate, which rises with no asset against it. So capital "
                "is understated by the fall in the surplus allowance. Give its risk_adjustment in reinsurers.",
            )
