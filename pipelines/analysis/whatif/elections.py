"""Amounts that close.toml states: those that a scenario changes, those that follow the ledger, and those held fixed."""

from __future__ import annotations

from typing import Any

from lifecap.close.findings import suggestion
from lifecap.data_contracts.folder import overlay
from lifecap.filings.pack import shown
from lifecap.pipelines.analysis.rerun import EVERYTHING
from lifecap.pipelines.analysis.whatif.actions import Elect
from lifecap.pipelines.analysis.whatif.books import DEFERRED_TAX_ASSET, Books
from lifecap.regimes.registry import REGIMES

# They go out of date each quarter, but no scenario bears on them.
_NOT_AMOUNTS = ("implementation_year", "first_filing", "history", "prior_year", "actuarial_opinion")


def elect(books: Books, action: Elect) -> None:
    known = books.rerun.close.folder.settings.regimes
    if action.regime not in known:
        hint = suggestion(action.regime, known) or f" It has {', '.join(known)}."
        raise books.place.refusal("regime", action.regime, f"is not a regime of this close.{hint}")
    books.place.under("elections").validated(
        REGIMES[action.regime].elections, overlay(_stated(books, action.regime), action.elections)
    )
    _set(books, action.regime, action.elections)
    books.elected |= {(action.regime, key) for key in action.elections}
    books.rerun.outdate([EVERYTHING])


def _stated(books: Books, regime: str) -> dict[str, Any]:
    return books.rerun.close.settings.elections.get(regime, {})


def _set(books: Books, regime: str, elections: dict[str, Any]) -> None:
    close = books.rerun.close
    changed = overlay(close.settings.elections, {regime: elections})
    close.settings = close.settings.model_copy(update={"elections": changed})


def follow_the_ledger(books: Books) -> None:
    """A branch states its balance sheet in close.toml, and would otherwise not feel a scenario at all."""
    assets, liabilities = books.moved("asset"), -books.moved("liability")

    def move(regime: str, table: str, key: str, change: float, *, least: float = 0) -> float:
        """Gives what the amount couldn't take."""
        stated = _stated(books, regime).get(table, {}) if table else _stated(books, regime)
        if key not in stated or abs(change) < 0.005 or (regime, table or key) in books.elected:
            return 0.0
        new = max(stated[key] + change, least)
        _set(books, regime, {table: {key: new}} if table else {key: new})
        books.followed.add((regime, table or key))
        name = f"{table}.{key}".lstrip(".")
        books.caution(regime, f"The election {name} follows the ledger, by {shown(new - stated[key])}.")
        return float(stated[key] + change - new)

    left = assets - max(books.posted(DEFERRED_TAX_ASSET), 0)
    for key in ("excess_assets", "statutory_funds", "initial_deposit"):
        left = move("bahamas", "branch", key, left)
    move("bahamas", "branch", "liabilities", liabilities)
    stated = _stated(books, "bahamas")
    if grandfathered := stated.get("grandfathered_gains"):  # they are a part of the gains, so go once the rest have
        query = "select -exact_sum(balance) from ledger where item = 'unrealized_gains_real_estate'"
        gains = books.warehouse.scalar(query) + stated.get("real_estate_gains_in_reserves", 0)
        move("bahamas", "", "grandfathered_gains", min(gains - grandfathered, 0))
    vested = books.posted("cash", "cash_on_premises", "investments", "derivatives")
    move("canada_licat", "branch", "vested_assets", vested)
    move("bermuda_bscr", "", "statutory_assets", assets)
    move("bermuda_bscr", "", "statutory_capital", assets - liabilities)


def held_fixed(books: Books, regime: str) -> list[str]:
    names = []
    for key in REGIMES[regime].quarterly:
        table, _, inner = key.partition(".")
        stated = _stated(books, regime).get(table)
        moves = key in _NOT_AMOUNTS or (regime, table) in books.elected | books.followed
        if not moves and (stated.get(inner) if inner and stated else stated):
            names.append(key)
    found = [f"These elections stay as close.toml states them: {', '.join(names)}."] * bool(names)
    if "foreseeable_dividends" in names and books.pays_a_dividend:
        found.append(
            "If the dividend is among the foreseeable_dividends, it is counted twice: lower those with `elect`."
        )
    query = "select line, action from adjustments where regime = $regime order by line"
    for line, action in books.warehouse.rows(query, {"regime": regime}):
        effect = "so the scenario can't move it" if action == "replace" else "by an amount that stays as it is"
        found.append(f"A manual adjustment {'replaces' if action == 'replace' else 'adds to'} {line}, {effect}.")
    if regime == "us_rbc" and books.warehouse.count("scenario_results"):
        found.append("C-3 keeps your model's scenario_results, which lifecap can't run again.")
    return found
