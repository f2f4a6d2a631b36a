"""How far an action can go before a ratio or a level is lost."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from lifecap.close.findings import Refusal, suggestion
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.scenarios import Found, Limit, Position
from lifecap.pipelines.analysis.rerun import Computed, Rerun
from lifecap.pipelines.analysis.whatif.actions import percent
from lifecap.pipelines.analysis.whatif.books import GENERAL, NIL
from lifecap.pipelines.analysis.whatif.elections import held_fixed
from lifecap.pipelines.analysis.whatif.running import applied
from lifecap.pipelines.analysis.whatif.scenario_file import Search
from lifecap.pipelines.analysis.whatif.trades import cash_accounts, cash_holdings, marketable

_STEPS = 4  # of the first look along the range, which all regimes share
# A size is a whole number of grains, and so is shown exactly: rounded for show, it could lie beyond the limit.
_GRAINS_PER_UNIT = {"amount": 1, "par": 1, "share": 10_000, "change": 10_000, "shift": 100_000, "plus": 100_000}


class _Trials:
    """The scenario with its last action at several sizes, in grains. Each is run once."""

    def __init__(self, rerun: Rerun, search: Search, regimes: list[str]) -> None:
        self.rerun, self.scenario = rerun, search.scenario
        *self._given, self._last = search.scenario.steps
        self.tried: dict[str, dict[int, CapitalReturn | Refusal]] = {name: {} for name in regimes}
        self.notes: dict[tuple[str, int], list[str]] = {}
        furthest = self._last.action.size() or self._payable()
        self._per_unit = math.copysign(_GRAINS_PER_UNIT[self._last.action.sized_by], furthest)
        most = math.floor(round(furthest * self._per_unit, 6))
        self.steps = sorted({most * step // _STEPS for step in range(_STEPS + 1)})

    def _payable(self) -> float:
        with applied(self.rerun, replace(self.scenario, steps=self._given)) as books:
            if books.accounting.shortfall == "borrow":
                return float(
                    books.warehouse.scalar("select exact_sum(amount) from ledger_balances where side = 'asset'")
                )
            cash = sum(max(balance, 0) for _, balance in cash_accounts(books, GENERAL).values())
            sold = marketable if books.accounting.shortfall == "sell" else cash_holdings
            return float(cash + sold(books, GENERAL)["proceeds"].sum())

    def size(self, grains: int) -> float:
        return grains / self._per_unit

    def words(self, grains: int) -> str:
        return self._last.action.sized(self.size(grains)).in_words()

    def run(self, grains: int, regimes: list[str]) -> None:
        sized = [replace(self._last, action=self._last.action.sized(self.size(grains)))] if grains else []
        found: Computed = self.rerun.base
        try:
            if steps := [*self._given, *sized]:
                with applied(self.rerun, replace(self.scenario, steps=steps), regimes) as books:
                    found = self.rerun.recompute()
                    for name in regimes:
                        self.notes[name, grains] = [*books.notes, *books.cautions[name], *held_fixed(books, name)]
        except Refusal as refusal:
            if grains in self.steps[:2]:  # a mistake in the file. Further on, it is only the size that is too large
                raise
            found = dict.fromkeys(regimes, refusal)
        for name in regimes:
            self.tried[name][grains] = found[name]

    def at(self, grains: int, regime: str) -> CapitalReturn:
        if grains not in self.tried[regime]:
            self.run(grains, [regime])
        if isinstance(found := self.tried[regime][grains], Refusal):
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
    for grains in trials.steps:
        trials.run(grains, regimes)
    return [_limit(trials, search, bases[name]) for name in regimes]


def _headroom(filed: CapitalReturn, ratio: float | None, level: str) -> float:
    """In money, in which it is nearly linear. It is negative where the goal is missed, and never nil."""
    amounts = filed.amounts

    def gap(code: str, floor: str) -> float:
        scale = abs(amounts["required"]) if filed.graph.lines[code].unit != "amount" else 1
        return (amounts[code] - amounts[floor]) * scale

    if ratio is not None or math.isnan(amounts["ratio"]):
        room = amounts["available"] - (ratio or 0) * amounts["required"]
        is_kept = not amounts["ratio"] < (ratio or 0)
    else:
        levels = filed.form.levels
        last = max(number for number, each in enumerate(levels) if each.name == level)
        room = max(min(gap(*test) for test in each.tests) for each in levels[: last + 1] if each.tests)
        is_kept = filed.level in levels[: last + 1]
    # On the line itself the return decides, since some levels must be exceeded.
    return room if abs(room) > NIL else NIL if is_kept else -NIL


def _limit(trials: _Trials, search: Search, base: CapitalReturn) -> Limit:
    regime, level = base.regime, search.level or base.level.name
    goal = f"a ratio of {percent(search.ratio)}" if search.ratio else f"the level {level}"

    def answer(outcome: Found, text: str, grains: int | None = None) -> Limit:
        size = trials.size(grains or 0) if outcome == "found" else None
        position = None if grains is None else Position.of(trials.at(grains, regime))
        reruns, notes = len(trials.tried[regime]) - 1, trials.notes.get((regime, grains or 0), [])
        return Limit(search.scenario.name, regime, base.title, goal, outcome, size, text, position, reruns, notes)

    def headroom(grains: float) -> float:
        return _headroom(trials.at(round(grains), regime), search.ratio, level)

    def seen() -> dict[int, float]:
        return {each: headroom(each) for each, found in trials.tried[regime].items() if not isinstance(found, Refusal)}

    if not search.ratio and level not in [each.name for each in base.form.levels[:-1]]:
        return answer("already", f"The level is {level}, which has none below it. Give a ratio to keep.", 0)
    looked = seen()
    try:
        if headroom(0) < 0:
            mended = next((grains for grains, room in looked.items() if room > 0), None)
            remark = "" if mended is None else f" It is met at: {trials.words(mended)}."
            return answer("already", f"{goal.capitalize()} is missed before the action.{remark}", 0)
        bracket = next(((low, high) for low, high in pairwise(trials.steps) if headroom(high) < 0), None)
        if bracket is None:
            text = f"Kept at each of {_STEPS} steps up to the furthest: {trials.words(trials.steps[-1])}."
            return answer("never", text, trials.steps[-1])
        from scipy.optimize import brentq  # its import takes longer than a trade does

        brentq(headroom, *bracket, xtol=1)
    except Refusal as refusal:
        return answer("refused", f"The return is refused on the way. {refusal.findings[0]}")
    # Of the two sizes that enclose the root, the answer is the one that was seen to keep the goal.
    missed = min(grains for grains, room in seen().items() if room < 0)
    kept = max(grains for grains in seen() if grains < missed)
    text = f"{trials.words(kept)}."
    if again := [grains for grains, room in looked.items() if grains > missed and room > 0]:
        text += f" It is met again further on, at: {trials.words(again[0])}."
    return answer("found", text, kept)
