"""How far an action can go before a ratio or a level is lost."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from scipy.optimize import brentq

from lifecap.close.findings import Refusal, suggestion
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.scenarios import Found, Limit, Position
from lifecap.pipelines.analysis.rerun import Computed, Rerun
from lifecap.pipelines.analysis.whatif.actions import Dividend, percent
from lifecap.pipelines.analysis.whatif.books import GENERAL
from lifecap.pipelines.analysis.whatif.elections import held_fixed
from lifecap.pipelines.analysis.whatif.running import applied
from lifecap.pipelines.analysis.whatif.scenario_file import Search
from lifecap.pipelines.analysis.whatif.trades import cash_accounts, marketable

_STEPS = 4  # of the first look along the range, which all regimes share
_AMOUNT_TOLERANCE, _STRESS_TOLERANCE = 1e-6, 1e-4  # as shares of the range


class _Trials:
    """The scenario with its last action at shares of its furthest size. Each is run once."""

    def __init__(self, rerun: Rerun, search: Search, regimes: list[str]) -> None:
        self.rerun, self.scenario = rerun, search.scenario
        *self._given, self._last = search.scenario.steps
        self.tried: dict[str, dict[float, CapitalReturn | Refusal]] = {name: {} for name in regimes}
        self.notes: dict[tuple[str, float], list[str]] = {}
        self.furthest = self._last.action.size() or self._payable()

    def _payable(self) -> float:
        with applied(self.rerun, replace(self.scenario, steps=self._given)) as books:
            if books.accounting.shortfall == "borrow":
                return float(
                    books.warehouse.scalar("select exact_sum(amount) from ledger_balances where side = 'asset'")
                )
            cash = sum(max(balance, 0) for _, balance in cash_accounts(books, GENERAL).values())
            sold = marketable(books, GENERAL)["proceeds"].sum() if books.accounting.shortfall == "sell" else 0
            return float(math.floor(cash + sold))

    def words(self, share: float) -> str:
        return self._last.action.sized(share * self.furthest).in_words()

    def run(self, share: float, regimes: list[str]) -> None:
        sized = [replace(self._last, action=self._last.action.sized(share * self.furthest))] if share else []
        found: Computed = self.rerun.base
        if steps := [*self._given, *sized]:
            with applied(self.rerun, replace(self.scenario, steps=steps), regimes) as books:
                found = self.rerun.recompute()
                for name in regimes:
                    self.notes[name, share] = [*books.notes, *books.cautions[name], *held_fixed(books, name)]
        for name in regimes:
            self.tried[name][share] = found[name]

    def at(self, share: float, regime: str) -> CapitalReturn:
        if share not in self.tried[regime]:
            self.run(share, [regime])
        if isinstance(found := self.tried[regime][share], Refusal):
            raise found
        return found


def find_limits(rerun: Rerun, search: Search) -> list[Limit]:
    place = search.scenario.place
    bases = {name: filed for name, filed in rerun.base.items() if isinstance(filed, CapitalReturn)}
    for name in search.regimes:
        if name not in bases:
            raise place.refusal("regime", name, f"is not a return of this close. It has {', '.join(bases)}.")
    regimes = search.regimes or list(bases)
    if search.level:
        levels = {name: [each.name for each in bases[name].form.levels[:-1]] for name in regimes}
        known = list(dict.fromkeys(level for names in levels.values() for level in names))
        if not (regimes := [name for name in regimes if search.level in levels[name]]):
            hint = suggestion(search.level, known) or f" Those are {', '.join(known)}."
            raise place.refusal("level", search.level, f"is not a level that a return here can fall from.{hint}")
    trials = _Trials(rerun, search, regimes)
    for step in range(_STEPS + 1):
        trials.run(step / _STEPS, regimes)
    return [_limit(trials, search, bases[name]) for name in regimes]


def _headroom(filed: CapitalReturn, ratio: float | None, level: str) -> float:
    """In money, in which it is nearly linear. It is negative where the goal is missed."""
    amounts = filed.amounts
    if ratio is not None or math.isnan(amounts["ratio"]):
        return amounts["available"] - (ratio or 0) * amounts["required"]

    def gap(code: str, floor: str) -> float:
        scale = abs(amounts["required"]) if filed.graph.lines[code].unit != "amount" else 1
        return (amounts[code] - amounts[floor]) * scale

    levels = filed.form.levels
    last = max(number for number, each in enumerate(levels) if each.name == level)
    return max(min(gap(*test) for test in each.tests) for each in levels[: last + 1] if each.tests)


def _limit(trials: _Trials, search: Search, base: CapitalReturn) -> Limit:
    regime, level = base.regime, search.level or base.level.name
    goal = f"a ratio of {percent(search.ratio)}" if search.ratio else f"the level {level}"

    def answer(outcome: Found, text: str, share: float | None = None) -> Limit:
        size = (share or 0) * trials.furthest if outcome == "found" else None
        position = None if share is None else Position.of(trials.at(share, regime))
        reruns, notes = len(trials.tried[regime]) - 1, trials.notes.get((regime, share or 0), [])
        return Limit(search.scenario.name, regime, base.title, goal, outcome, size, text, position, reruns, notes)

    def headroom(share: float) -> float:
        return _headroom(trials.at(share, regime), search.ratio, level)

    if not search.ratio and level not in [each.name for each in base.form.levels[:-1]]:
        return answer("already", f"The level is {level}, which has none below it. Give a ratio to keep.", 0.0)
    looked = {share: headroom(share) for share, found in trials.tried[regime].items() if not isinstance(found, Refusal)}
    try:
        if headroom(0.0) < 0:
            mended = next((share for share, room in looked.items() if room >= 0), None)
            remark = "" if mended is None else f" It is met at: {trials.words(mended)}."
            return answer("already", f"{goal.capitalize()} is missed before the action.{remark}", 0.0)
        steps = [step / _STEPS for step in range(_STEPS + 1)]
        bracket = next(((low, high) for low, high in pairwise(steps) if headroom(high) < 0), None)
        if bracket is None:
            return answer("never", f"Kept at each of {_STEPS} steps up to the furthest: {trials.words(1)}.", 1.0)
        is_an_amount = isinstance(search.scenario.steps[-1].action, Dividend)
        brentq(headroom, *bracket, xtol=_AMOUNT_TOLERANCE if is_an_amount else _STRESS_TOLERANCE)
    except Refusal as refusal:
        return answer("refused", f"The return is refused on the way. {refusal.findings[0]}")
    # Of the two sizes that enclose the root, the answer is the one that was seen to keep the goal.
    seen = {share: headroom(share) for share in trials.tried[regime] if share <= bracket[1]}
    missed = min(share for share, room in seen.items() if room < 0)
    share = max(each for each in seen if each < missed)
    text = f"{trials.words(share)}."
    if again := [each for each, room in looked.items() if each > missed and room >= 0]:
        text += f" It is met again further on, at: {trials.words(again[0])}."
    return answer("found", text, share)
