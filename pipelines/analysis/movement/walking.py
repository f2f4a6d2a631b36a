"""Take the steps one at a time, compute the returns after each, and keep each regime's figures."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import duckdb

from lifecap.close.findings import Refusal
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.movement import Position, Step
from lifecap.pipelines.analysis.movement import elections, policies
from lifecap.pipelines.analysis.movement.between import Between, differing
from lifecap.pipelines.analysis.movement.bookkeeping import Bookkeeper
from lifecap.pipelines.analysis.movement.steps import CHANGES, TIME, Change, all_the_rest, prepare
from lifecap.pipelines.analysis.movement.wording import differences, listed
from lifecap.pipelines.analysis.rerun import EVERYTHING, Computed

_REST = Change("other", "Other", "Other changes in the inputs", lambda between, books: "")
_TITLES = {"rate_tables": "basis", "products": "basis", "product_tables": "basis", "earlier_lines": "earlier closes"}


@dataclass
class Trail:
    """One regime's steps so far."""

    at: Position
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    waiting: list[tuple[Change, str]] = field(default_factory=list)  # made, but not yet computed
    fault: str = ""  # why the walk doesn't reach the new close

    def add(self, name: str, group: str, label: str, after: Position, what: str) -> None:
        earlier = [change for change, _ in self.waiting]
        if earlier:
            label += f", with {listed(change.label[0].lower() + change.label[1:] for change in earlier)}"
        what = " ".join(filter(None, [*(said for _, said in self.waiting), what]))
        self.steps.append(Step(name, group, label, self.at, after, what, tuple(change.name for change in earlier)))
        self.at, self.waiting = after, []

    def record(self, change: Change, what: str, computed: CapitalReturn | Refusal) -> None:
        if isinstance(computed, Refusal):
            self.waiting.append((change, what))
            self.notes.append(
                f'"{change.label}" is merged with the next step, since the return can\'t be made between the two: '
                f"{computed.findings[0]}"
            )
        else:
            self.add(change.name, change.group, change.label, Position.of(computed), what)

    def has_reached(self, position: Position) -> bool:
        return not self.waiting and same(self.at, position)

    def end_on(self, position: Position) -> None:
        """A sum over rows in another order may differ in its last digits."""
        if self.steps:
            self.steps[-1] = replace(self.steps[-1], after=position)
        self.at = position


def same(one: Position, other: Position) -> bool:
    amounts = (one.available, other.available), (one.required, other.required)
    ratios = math.isclose(one.ratio, other.ratio, rel_tol=1e-9, abs_tol=1e-9)
    return all(math.isclose(*pair, rel_tol=1e-11, abs_tol=1e-4) for pair in amounts) and (
        ratios or (math.isnan(one.ratio) and math.isnan(other.ratio))
    )


def walk(
    between: Between, trails: Mapping[str, Trail], ends: Mapping[str, Position], on_step: Callable[[str], None]
) -> None:
    prepare(between)
    books, names = Bookkeeper(between), elections.names(between)
    books.ledger.write()
    before = between.inputs()
    for change in CHANGES:
        what = change.apply(between, books)
        elections.take(between, change.name)
        changed = differing(before, between.inputs())
        if not books.follow(changed - {EVERYTHING}, change.other_side) and not changed:
            continue
        names, were = elections.names(between), names
        elections.follow_names(between, names ^ were)
        before, last = between.inputs(), before
        changed = differing(last, before)
        # Policies that have aged without their premiums and reserves would be a close that means nothing.
        with_the_next = change.name == TIME and not policies.remain_unaltered(between)
        on_step(change.label)
        computed = {} if with_the_next else _computed(between)
        for name, trail in trails.items():
            (settings, rules), (settings_now, rules_now) = last[EVERYTHING], before[EVERYTHING]
            if changed == {EVERYTHING} and (settings, rules[name]) == (settings_now, rules_now[name]):
                continue  # only another regime's parameters or elections have changed
            said = _described(what, changed, rules[name], rules_now[name])
            if with_the_next:
                trail.waiting.append((change, said))
            else:
                trail.record(change, said, computed[name])
    _finish(between, trails, ends)


def _described(what: str, changed: set[str], before: Sequence[Any], after: Sequence[Any]) -> str:
    """`before` and `after` are a regime's parameters and its elections."""
    tables = sorted({_TITLES.get(name, name) for name in changed - {EVERYTHING, "ledger", "annual_income"}})
    sentences = [what or (f"Changed: {listed(tables)}." if tables else "")]
    for title, old, new in zip(("Parameters", "In close.toml"), before, after, strict=True):
        if names := listed(differences(old, new)):
            sentences.append(f"{title}: {names}.")
    return " ".join(filter(None, sentences))


def _computed(between: Between, *, afresh: bool = False) -> Computed:
    """No check has seen this mixture of two closes, so a stage may meet what the checks would have refused."""
    try:
        return between.recompute(afresh=afresh)
    except (Refusal, LookupError, ValueError, duckdb.Error) as error:
        refusal = error if isinstance(error, Refusal) else Refusal(f"its inputs don't fit together ({error!r}).")
        return dict.fromkeys(between.regimes, refusal)


def _finish(between: Between, trails: Mapping[str, Trail], ends: Mapping[str, Position]) -> None:
    """Whatever the steps have missed gets a name. It is computed from the new inputs, never taken as a difference."""
    if unfinished := [name for name, trail in trails.items() if not trail.has_reached(ends[name])]:
        all_the_rest(between)
        computed = _computed(between, afresh=True)
        for name in unfinished:
            trail, made = trails[name], computed[name]
            if isinstance(made, Refusal):
                trail.fault = f"the new close's inputs are refused when it is run again: {made.findings[0]}"
            elif not same(Position.of(made), ends[name]):
                trail.fault = "the new close's inputs don't give its figures again. `lifecap verify` says what differs."
            else:
                trail.record(_REST, "The new close's inputs, whole.", made)
    for name, trail in trails.items():
        trail.end_on(ends[name])
