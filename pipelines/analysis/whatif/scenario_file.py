"""Read a scenario file, with each mistake as a finding that names its line."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from lifecap.close.findings import Finding, Refusal, suggestion
from lifecap.close.settings import Table, Text, Texts
from lifecap.data_contracts.folder import overlay
from lifecap.data_contracts.toml_files import Model, TomlFile, read_toml, validated
from lifecap.pipelines.analysis.whatif.actions import ACTIONS, Accounting, Action, Dividend
from lifecap.valuation.basis import Rate

TEMPLATE = Path(__file__).with_name("template.toml")
Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """A table of the file."""

    file: str
    rows: Mapping[Keys, int] = field(default_factory=dict)
    keys: Keys = ()

    def under(self, *keys: str | int) -> Place:
        return Place(self.file, self.rows, (*self.keys, *keys))

    def row(self, key: str | None = None) -> int | None:
        keys = (*self.keys, *(key or "").split("."))
        return next((self.rows[keys[:n]] for n in range(len(keys), 0, -1) if keys[:n] in self.rows), None)

    def finding(self, key: str | None, value: Any, message: str) -> Finding:
        return Finding(message, self.file, self.row(key), key, None if value is None else str(value))

    def refusal(self, key: str | None, value: Any, message: str) -> Refusal:
        return Refusal(self.finding(key, value, message))

    def validated(self, model: type[Model], content: Mapping[str, Any]) -> Model:
        try:
            return validated(model, content, [TomlFile(self.file, "", {})])
        except Refusal as refusal:
            found = (
                self.finding(each.column, each.value, "this table " * (not each.column) + each.message)
                for each in refusal.findings
            )
            raise Refusal(*found) from refusal


@dataclass(frozen=True)
class Step:
    action: Action
    place: Place


@dataclass(frozen=True)
class Scenario:
    name: str
    steps: list[Step]
    accounting: Accounting
    place: Place


@dataclass(frozen=True)
class Search:
    """How far the scenario's last action can go, and keep a ratio or a level. Given neither, it is today's level."""

    scenario: Scenario
    ratio: float | None = None
    level: str | None = None
    regimes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Scenarios:
    scenarios: list[Scenario] = field(default_factory=list)
    searches: list[Search] = field(default_factory=list)
    accounting: Accounting = field(default_factory=Accounting)


class _Scenario(Table):
    name: Annotated[Text, Field(min_length=1, max_length=200)] | None = None
    accounting: dict[str, Any] = Field(default_factory=dict)
    action: list[dict[str, Any]] = Field(default_factory=list)


class _Limit(_Scenario):
    ratio: Annotated[Rate, Field(gt=0, le=50)] | None = None
    level: str | None = None
    regime: Texts = Field(default_factory=list)


class _File(_Scenario):
    scenario: list[dict[str, Any]] = Field(default_factory=list)
    limit: list[dict[str, Any]] = Field(default_factory=list)


def read_scenarios(path: Path) -> Scenarios:
    file = read_toml(path, path.name)
    return _read(file.content, Place(file.name, dict(_rows(file.text))), path.stem)


def scenarios_from(content: Mapping[str, Any], name: str = "scenario") -> Scenarios:
    """From what a file would hold. Errors give `name` in place of the file's."""
    return _read(content, Place(name), name)


def _rows(text: str) -> Iterator[tuple[Keys, int]]:
    """The line of each table and key. A table of an array has its number among its keys."""
    table: Keys = ()
    counts: Counter[Keys] = Counter()
    for number, line in enumerate(text.splitlines(), start=1):
        if header := re.match(r"\s*\[(\[?)\s*([A-Za-z][\w.]*)\s*\]", line):
            *parents, last = header[2].split(".")
            table = ()
            for name in parents:
                table = (*table, name, counts[*table, name] - 1) if counts[*table, name] else (*table, name)
            table = (*table, last)
            if header[1]:
                counts[table] += 1
                table = (*table, counts[table] - 1)
            yield table, number
        elif pair := re.match(r'\s*"?([\w.]+)"?\s*=', line):
            yield (*table, *pair[1].split(".")), number


def _read(content: Mapping[str, Any], place: Place, name: str) -> Scenarios:
    faults: list[Finding] = []

    @contextmanager
    def collecting() -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            faults.extend(refusal.findings)

    def scenario(table: _Scenario, at: Place, otherwise: str, *, searched: bool = False) -> Scenario:
        steps = []
        for number, action in enumerate(table.action):
            with collecting():
                is_sized = searched and number == len(table.action) - 1
                steps.append(_step(action, at.under("action", number), is_sized=is_sized))
        accounting = at.under("accounting").validated(Accounting, overlay(file.accounting, table.accounting))
        return Scenario(table.name or otherwise, steps, accounting, at)

    file = place.validated(_File, _in_lists(content))
    found = Scenarios(accounting=place.under("accounting").validated(Accounting, file.accounting))
    if file.action or not (file.scenario or file.limit):
        found.scenarios.append(scenario(file, place, name))
    for number, given in enumerate(file.scenario):
        at = place.under("scenario", number)
        with collecting():
            new = scenario(at.validated(_Scenario, _in_lists(given)), at, f"Scenario {number + 1}")
            if any(new.name == each.name for each in found.scenarios):
                raise at.refusal("name", new.name, "is the name of an earlier scenario too. Give each its own.")
            found.scenarios.append(new)
    for number, given in enumerate(file.limit):
        at = place.under("limit", number)
        with collecting():
            limit = at.validated(_Limit, _in_lists(given))
            if not limit.action:
                raise at.refusal("action", None, "a limit needs the action to size. Add a [[limit.action]].")
            if limit.ratio and limit.level:
                raise at.refusal("level", limit.level, "is given beside a ratio. Keep one.")
            sized = scenario(limit, at, f"Limit {number + 1}", searched=True)
            found.searches.append(Search(sized, limit.ratio, limit.level, limit.regime))
    if faults:
        raise Refusal(*faults)
    return found


def _in_lists(table: Mapping[str, Any]) -> dict[str, Any]:
    """[action] for [[action]] can mean only one thing."""
    return {
        key: [value] if key in ("scenario", "limit", "action") and isinstance(value, dict) else value
        for key, value in table.items()
    }


def _step(given: Mapping[str, Any], place: Place, *, is_sized: bool) -> Step:
    keys = dict(given)
    kind = keys.pop("type", None)
    known = f" The types are {', '.join(ACTIONS)}."
    if kind is None:
        raise place.refusal("type", None, f"this setting is missing. Add it.{known}")
    if str(kind) not in ACTIONS:
        raise place.refusal("type", kind, f"is not a type of action.{suggestion(str(kind), ACTIONS) or known}")
    action = place.validated(ACTIONS[kind], keys)
    if isinstance(action, Dividend):
        if action.amount is None and not is_sized:
            raise place.refusal("amount", None, "this setting is missing. Add it.")
    elif is_sized and not action.size():
        message = (
            "comes last in a limit, and has no one size to vary. Give the furthest size to search, other than nil."
        )
        raise place.refusal("type", kind, message)
    return Step(action, place)
