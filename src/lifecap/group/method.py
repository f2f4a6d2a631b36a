"""What a method is made of, and how its return is put together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.group.adjustments import adjustment_points
from lifecap.group.doubts import open_points
from lifecap.group.inventory import READINGS, Inventory, Place
from lifecap.group.members import Group
from lifecap.group.settings import Problem
from lifecap.group.sources import SOURCES, Sources
from lifecap.lines.capital_return import CapitalReturn, Form, parameter_note
from lifecap.lines.expression import CalculationError
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import ParameterError, Parameters
from lifecap.regimes.registry import REGIMES

PARAMETER_FILE = Path(__file__).with_name("parameters.toml")

Rules = Mapping[str, Parameters]  # by their table under [parameters]: the method's own, and a regime's that it borrows


@dataclass(frozen=True)
class GroupReturn:
    filed: CapitalReturn
    sources: dict[str, list[dict[str, Any]]]  # the rows of its detail table, by line


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    regulator: str
    rules: str
    elimination_rule: str
    problems: Callable[[Group, Rules], Iterator[Problem]]  # what it lacks
    place: Callable[[Group, str], Place]
    lines: Callable[[Inventory, Rules], Form]
    borrows: str | None = None

    def compute(self, group: Group) -> GroupReturn:
        settings, rules = group.settings, self._rules(group)
        try:
            if problems := list(self.problems(group, rules)):
                raise Refusal(*(group.finding(*problem) for problem in problems))
            graph, sources, form = self._drawn_up(group, rules)
            form.open_points += adjustment_points(
                group, sources, graph.evaluate(), lambda other: self._drawn_up(other, self._rules(other))[0].evaluate()
            )
        except (CalculationError, ParameterError) as error:
            raise Refusal(f"the return can't be calculated: {str(error).rstrip('.')}.") from error
        form.readings += READINGS
        form.open_points += open_points(group)
        used = []
        for table, parameters in rules.items():
            for parameter in parameters.used():
                used.append(replace(parameter, remark=parameter.remark.replace("close.toml", "the group file", 1)))
                if parameter.status != "confirmed":
                    form.open_points.append(parameter_note(used[-1], table))
        filed = CapitalReturn(
            regime=self.name,
            title=self.title,
            regulator=self.regulator,
            rules=self.rules,
            insurer=settings.name,
            valuation_date=settings.valuation_date,
            currency=settings.currency,
            graph=graph,
            parameters=[*sources.rates(), *used],
            details=[SOURCES],
            form=form,
        )
        return GroupReturn(filed, dict(sources.rows))

    def _drawn_up(self, group: Group, rules: Rules) -> tuple[Graph, Sources, Form]:
        graph, sources = Graph(), Sources(group)
        places = {name: self.place(group, name) for name in group.counted}
        return graph, sources, self.lines(Inventory(group, graph, sources, places, self.elimination_rule), rules)

    def _rules(self, group: Group) -> Rules:
        files = {self.name: PARAMETER_FILE} | (
            {self.borrows: REGIMES[self.borrows].parameter_file} if self.borrows else {}
        )
        overrides: Mapping[Any, Any] = group.settings.parameters
        rules, findings = {}, []
        for table, file in files.items():
            try:
                rules[table] = Parameters(file, group.settings.valuation_date, overrides.get(table))
            except ParameterError as error:
                findings += [
                    group.finding(("parameters", table, *name.split(".")) if name else ("valuation_date",), *rest)
                    for name, *rest in error.problems
                ]
        if findings:
            raise Refusal(*findings)
        return rules
