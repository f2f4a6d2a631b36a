"""Apply a scenario to a rerun of a close, and say what it changed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.filings.pack import shown
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.scenarios import Effect, Entry, LineChange, Position, ScenarioResult
from lifecap.pipelines.analysis.rerun import Rerun
from lifecap.pipelines.analysis.whatif import assumptions, downgrades, elections, interest, prices, trades, treaties
from lifecap.pipelines.analysis.whatif.books import SQL, Books
from lifecap.pipelines.analysis.whatif.reserves import products_in_force
from lifecap.pipelines.analysis.whatif.scenario_file import Scenario
from lifecap.pipelines.analysis.whatif.treatment import treatment_of

_IN_CASH: dict[str, Callable[[Books, Any], None]] = {
    "buy": trades.buy,
    "sell": trades.sell,
    "dividend": trades.pay_dividend,
    "issue_debt": trades.issue_debt,
    "treaty": treaties.add_treaty,
    "elect": elections.elect,
}
_OTHERS: dict[str, Callable[[Books, Any], None]] = {
    "downgrade": downgrades.downgrade,
    "rates": interest.move_rates,
    "spreads": interest.move_spreads,
    "equities": prices.move_equities,
    "property": prices.move_property,
    "fx": prices.move_fx,
    "assumption": assumptions.change_assumption,
}
_RISE_BINDS = "market.interest.binds"  # in Solvency II
_UNCOUNTED = ("not_capital.instruments", "own_funds.subordinated.none", "own_funds.preference_shares.none")
_MARKETS = {"rates", "spreads", "equities", "property", "fx"}
_HEADLINES = ("available", "required", "ratio")


@contextmanager
def applied(rerun: Rerun, scenario: Scenario, regimes: Iterable[str] = ()) -> Iterator[Books]:
    """The rerun's extracts are as the scenario leaves them, until this ends."""
    accounting = treatment_of(rerun, scenario)
    with rerun.trial(regimes):
        books = Books(rerun, accounting, scenario.place)
        rows = books.warehouse.rows(SQL / "overdrawn.sql", {"currency": books.currency})
        overdrawn = {row: balance for row, _, balance in rows}
        for step in scenario.steps:
            if step.action.type in _OTHERS:  # trades in a row settle together, and before any price moves
                trades.find_cash(books, overdrawn)
            books.place, books.action = step.place, step.action.in_words()
            (_IN_CASH | _OTHERS)[step.action.type](books, step.action)
        trades.find_cash(books, overdrawn)
        trades.note_idle_cash(books)
        if _MARKETS & {step.action.type for step in scenario.steps} and products_in_force(books, "participating"):
            books.note("Participating policies' dividends and bonuses stay, so they share in no market gain or loss.")
        books.charge_tax()
        elections.follow_the_ledger(books)
        yield books


def result_of(books: Books, scenario: Scenario, *, discard: bool = False) -> ScenarioResult:
    """Within `applied`."""
    rerun, effects = books.rerun, []
    for regime, after in (rerun.recompute_and_discard() if discard else rerun.recompute()).items():
        before = rerun.base[regime]
        if isinstance(before, CapitalReturn):
            cautions = [*books.cautions[regime], *(elections.held_fixed(books, regime) if scenario.steps else ())]
            if isinstance(after, CapitalReturn):
                cautions += _surprises(before, after, books.issued)
            effects.append(_effect(before, after, cautions))
    actions = [step.action.in_words() for step in scenario.steps]
    return ScenarioResult(scenario.name, actions, effects, _netted(books.entries), list(books.notes))


def _netted(entries: list[Entry]) -> list[Entry]:
    totals: dict[tuple[str, str, str], float] = defaultdict(float)
    for entry in entries:
        totals[entry.action, entry.item, entry.currency] += entry.amount
    return [Entry(*key, amount) for key, amount in totals.items() if abs(amount) >= 0.005]


def _effect(before: CapitalReturn, after: CapitalReturn | Refusal, cautions: list[str]) -> Effect:
    if isinstance(after, Refusal):
        return Effect(before.regime, before.title, Position.of(before), None, " ".join(map(str, after.findings[:3])))
    lines = []
    for code, line in (after.graph.lines | before.graph.lines).items():
        old, new = (filed.amounts.get(code, 0.0) for filed in (before, after))
        if line.unit == "amount" and abs(new - old) >= 0.005 and not math.isnan(new - old):
            lines.append(LineChange(code, line.label, old, new))
    printed = {row.line for filed in (before, after) for row in filed.form.summary}
    printed |= {*before.form.components, *after.form.components}
    printed &= before.graph.beneath(_HEADLINES) | after.graph.beneath(_HEADLINES)  # and not what follows from them
    movers = sorted(
        (each for each in lines if each.line in printed and each.line not in _HEADLINES),
        key=lambda each: -round(abs(each.change), 2),
    )
    return Effect(before.regime, before.title, Position.of(before), Position.of(after), "", movers, lines, cautions)


def _surprises(before: CapitalReturn, after: CapitalReturn, issued: list[str]) -> Iterator[str]:
    """What the headline doesn't explain, and the open points that are new or name a new instrument."""
    if before.amounts.get(_RISE_BINDS) != after.amounts.get(_RISE_BINDS):
        yield "The other interest rate shock now binds. That changes its correlations, so market risk may jump."
    uncounted = sum(after.amounts.get(code, 0) - before.amounts.get(code, 0) for code in _UNCOUNTED)
    if issued and uncounted >= 0.5:
        yield f"Instruments that meet the conditions of no tier, and so are not capital, rise by {shown(uncounted)}."
    known = {point.subject for point in before.form.open_points}
    for point in after.form.open_points:
        if point.subject not in known or any(name in point.text for name in issued):
            yield f"{point.subject}. {point.text}"
