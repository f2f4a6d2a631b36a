"""A finished return: all that the workbook, the report and `explain` are drawn from."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from lifecap.lines.adjustments import Adjustment
from lifecap.lines.expression import Expression
from lifecap.lines.graph import Graph, Row, Unit
from lifecap.lines.parameters import Parameter

ADJUSTMENT, RESTATEMENT = "Manual adjustment", "Restatement"  # subjects of open points


@dataclass(frozen=True)
class Detail:
    """A table of source rows, each filed under one line. A grouped one prints by set, since it has a row per policy."""

    table: str
    tab: str
    title: str
    grouped: bool = False

    @property
    def by_set(self) -> str:
        """The table of a grouped one's totals."""
        return f"{self.table}_by_set"


@dataclass(frozen=True)
class Level:
    """A band of the ratio, which starts at the amount of the line `floor`. The lowest has none."""

    name: str
    label: str
    floor: str = ""
    also: tuple[tuple[str, str], ...] = ()  # further lines, each with the line that it must reach
    exclusive: bool = False  # whether a floor must be exceeded, not just reached

    @property
    def tests(self) -> tuple[tuple[str, str], ...]:
        return (("ratio", self.floor), *self.also) if self.floor else self.also


@dataclass(frozen=True)
class Note:
    subject: str
    text: str
    keeps_draft: bool = False


def parameter_note(parameter: Parameter, table: str) -> Note:
    """Of one that is unconfirmed or overridden. `table` is where under [parameters] the user confirms it."""
    remark = parameter.remark or f"Nobody has confirmed it; do so under [parameters.{table}]"
    text = f"{parameter.label} ({parameter.name}) is {parameter.value}. {remark}."
    return Note(f"{parameter.status.capitalize()} parameter", text, parameter.status == "unconfirmed")


@dataclass(frozen=True)
class Declaration:
    title: str
    text: str
    signature: str


@dataclass(frozen=True)
class Proof:
    """Two totals, reached by different routes, that must agree."""

    label: str
    expected: float
    found: float
    tolerance: float

    @classmethod
    def to_the_cent(cls, label: str, expected: float, found: float) -> Proof:
        return cls(label, expected, found, tolerance=0.01 + 1e-9 * abs(expected))

    @property
    def holds(self) -> bool:
        return abs(self.expected - self.found) <= self.tolerance


@dataclass(frozen=True)
class Figure:
    """A cell of an exhibit: a number, or arithmetic on lines."""

    expression: Expression
    unit: Unit = "amount"


@dataclass(frozen=True)
class Exhibit:
    """A table in the regulator's own layout, which no line reads. A row of one text is a heading."""

    tab: str
    title: str
    columns: list[tuple[str, float]]  # each header and width; a leading > aligns it right
    rows: list[list[str | Figure]]
    in_front: bool = False  # whether it comes before the schedules


@dataclass(frozen=True)
class Chart:
    """Bars that the workbook draws from live cells. All are in one unit."""

    title: str
    bars: list[tuple[str, Figure]]
    horizontal: bool = False
    muted: tuple[str, ...] = ()  # the labels of bars that are only there to compare with


@dataclass
class Form:
    """How a regime presents its lines."""

    summary: list[Row]
    components: list[str]  # the lines that the report charts as the parts of the requirement
    levels: list[Level]  # from the highest down
    readings: list[Note] = field(default_factory=list)
    open_points: list[Note] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    proofs: list[Proof] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    indicative: bool = False  # the books are not on the basis that the rules assume


@dataclass
class CapitalReturn:
    regime: str
    title: str
    regulator: str
    rules: str
    insurer: str
    valuation_date: date
    currency: str
    graph: Graph
    parameters: list[Parameter]
    details: list[Detail]
    form: Form
    adjustments: list[Adjustment] = field(default_factory=list)  # `graph` has them already

    @cached_property
    def amounts(self) -> dict[str, float]:
        return self.graph.evaluate()

    @property
    def level(self) -> Level:
        ratio = self.amounts["ratio"]
        if math.isnan(ratio):
            return Level("undefined", "No requirement, so no ratio")

        def reached(level: Level) -> bool:
            gaps = [self.amounts[code] - self.amounts[floor] for code, floor in level.tests]
            return all(gap > 0 if level.exclusive else gap >= 0 for gap in gaps)

        return next(filter(reached, self.form.levels))

    @property
    def open_points_in_brief(self) -> list[Note]:
        """For a screen or a board's page. The workbook lists every unconfirmed parameter."""
        others = [point for point in self.form.open_points if point.subject != "Unconfirmed parameter"]
        if (count := len(self.form.open_points) - len(others)) < 3:
            return self.form.open_points
        text = f"The Notes of {self.regime}.xlsx list {count}. Confirm them under [parameters.{self.regime}]."
        return [*others, Note("Unconfirmed parameters", text, keeps_draft=True)]

    @property
    def status(self) -> str:
        return "draft" if any(point.keeps_draft for point in self.form.open_points) else "ready"
