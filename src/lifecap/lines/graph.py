"""A return as lines that refer to each other, set out on schedules."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from lifecap.lines.expression import CalculationError, Expression, NegativeRoot, evaluate, floored, line

Unit = Literal["amount", "ratio", "factor"]


def line_keys(names: Iterable[str]) -> list[str]:
    """Users' names as parts of line codes, which stand in formulas: plain letters and digits, and no two alike."""
    keys: list[str] = []
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        key = stem = re.sub(r"[^a-z0-9]+", "_", plain).strip("_")[:40] or "x"
        while key in keys:
            key = f"{stem}_{len(keys) + 1}" if key == stem else f"{key}_"
        keys.append(key)
    return keys


@dataclass(frozen=True)
class Line:
    code: str
    label: str
    rule: str
    expression: Expression
    unit: Unit = "amount"
    scope: dict[str, str] = field(default_factory=dict)

    @cached_property
    def reads(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(leaf.name for leaf in self.expression.leaves() if leaf.operator == "line"))


@dataclass(frozen=True)
class Row:
    """A printed row: a heading if it has no line, a charge if it has an exposure, otherwise one figure."""

    label: str
    line: str = ""
    exposure: str = ""
    factor: Expression | None = None
    total: bool = False


@dataclass
class Schedule:
    tab: str
    title: str
    rows: list[Row] = field(default_factory=list)


@dataclass
class Graph:
    """Lines are added in the order in which they print. A line may refer to one that is added later."""

    lines: dict[str, Line] = field(default_factory=dict)
    schedules: list[Schedule] = field(default_factory=list)

    def schedule(self, tab: str, title: str) -> None:
        """Begin a schedule, or go on with one, which then comes last."""
        begun = next((each for each in self.schedules if each.tab == tab), None)
        self.schedules = [*(each for each in self.schedules if each is not begun), begun or Schedule(tab, title)]

    def heading(self, label: str) -> None:
        self.schedules[-1].rows.append(Row(label))

    def repeat(self, code: str) -> Expression:
        """Print an earlier line again."""
        self.schedules[-1].rows.append(Row(self.lines[code].label, code))
        return line(code)

    def add(
        self,
        code: str,
        label: str,
        expression: Expression,
        rule: str,
        *,
        total: bool = False,
        unit: Unit = "amount",
        scope: dict[str, str] | None = None,
    ) -> Expression:
        self.schedules[-1].rows.append(Row(label, code, total=total))
        return self._define(Line(code, label, rule, expression, unit, scope or {}))

    def charge(
        self,
        code: str,
        label: str,
        exposure: Expression,
        factor: Expression,
        rule: str,
        *,
        floor: bool = False,
        scope: dict[str, str] | None = None,
    ) -> Expression:
        """Add `code`, an exposure times a factor, and `code.exposure`. With `floor`, a negative one earns no credit."""
        base = self._define(Line(f"{code}.exposure", f"{label}: exposure", rule, exposure, scope=scope or {}))
        self.schedules[-1].rows.append(Row(label, code, base.name, factor))
        return self._define(Line(code, label, rule, (floored(base) if floor else base) * factor, scope=scope or {}))

    def itemised_charge(self, code: str, label: str, exposure: Expression, charge: Expression, rule: str) -> Expression:
        """As `charge`, where each source row has a factor of its own."""
        base = self._define(Line(f"{code}.exposure", f"{label}: exposure", rule, exposure))
        self.schedules[-1].rows.append(Row(label, code, base.name))
        return self._define(Line(code, label, rule, charge))

    def _define(self, new: Line) -> Expression:
        if new.code in self.lines:
            raise CalculationError(f"the line {new.code} is defined twice")
        self.lines[new.code] = new
        return line(new.code)

    def evaluate(self, pins: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every line's amount. A pinned line takes the given amount in place of its formula."""
        amounts = dict(pins or {})
        if unknown := amounts.keys() - self.lines.keys():
            raise CalculationError(f"there is no line {min(unknown)}")
        begun: set[str] = set()

        def amount_of(code: str) -> float:
            if code not in amounts:
                if code not in self.lines:
                    raise CalculationError(f"there is no line {code}")
                if code in begun:
                    raise CalculationError(f"the line {code} depends on itself")
                begun.add(code)
                try:
                    amounts[code] = evaluate(self.lines[code].expression, amount_of)
                except NegativeRoot as error:
                    raise CalculationError(f"in the line {code}, {error}") from error
            return amounts[code]

        return {code: amount_of(code) for code in self.lines}

    def reads(self, code: str) -> list[str]:
        """The lines that a line's formula names, in its order."""
        return list(self.lines[code].reads)

    def beneath(self, codes: Iterable[str], *, stop_at: Iterable[str] = ()) -> set[str]:
        """These lines and all that they rest on, without looking under those in `stop_at`."""
        found: set[str] = set()
        waiting, stops = list(codes), set(stop_at)
        while waiting:
            code = waiting.pop()
            if code not in found:
                found.add(code)
                waiting += () if code in stops else self.lines[code].reads
        return found
