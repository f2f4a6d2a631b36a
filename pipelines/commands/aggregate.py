"""lifecap aggregate."""

from __future__ import annotations

from datetime import date
from functools import cache
from pathlib import Path

from lifecap.close.findings import Finding, Refusal, suggestion
from lifecap.close.warehouse import FindingLog, Warehouse
from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.lone_tables import findings_so_far, read_lone_table
from lifecap.filings.tables import unrounded
from lifecap.lines.expression import CalculationError
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import ParameterError, Parameters
from lifecap.lines.templates import place_of
from lifecap.pipelines.commands.console import complain
from lifecap.regimes.details import Inputs
from lifecap.regimes.registry import REGIMES

_RESULTS = ("available", "required", "ratio")
_LARGEST = 1e50  # some lines are variances, and the formulas square others


def aggregate_lines(name: str, file: Path, on: date) -> None:
    regime = REGIMES[name]
    try:
        graph = regime.lines(Inputs(), Parameters(regime.parameter_file, on), regime.elections())
        pins = _read_pins(file, graph)
        amounts = graph.evaluate(pins)
    except ParameterError as error:
        raise Refusal(f"{name} on {on}: {error.problems[0][2]}") from error
    except CalculationError as error:
        raise Refusal(f"The lines can't be calculated: {error}.") from error

    # Lines under a pin were not computed from it, and their zeros would mislead.
    in_effect = graph.beneath([*_RESULTS, *(code for code in amounts if code.endswith("_ratio"))], stop_at=pins)
    hidden = graph.beneath(pins) - in_effect
    for code in sorted(pins.keys() - in_effect):
        complain(f"warning: {code} doesn't reach a ratio; a line above it is pinned too, or it is only a memorandum.")

    @cache
    def is_moved(code: str) -> bool:
        return code in pins or any(map(is_moved, graph.reads(code)))

    print("line,amount")
    for code, amount in amounts.items():
        if place_of(graph.lines[code]) and code not in pins:
            continue  # a template only repeats other lines
        if code in pins or (code not in hidden and ("." not in code or is_moved(code))):
            print(f"{code},{unrounded(amount)}")


def _read_pins(file: Path, graph: Graph) -> dict[str, float]:
    with Warehouse() as warehouse:
        log = FindingLog(warehouse, "pins", "contract")
        read_lone_table(log, contract("pins"), file, file.name, "pins")
        noted = findings_so_far(log)
        rows = warehouse.rows("select source_file, source_row, line, amount from pins order by source_row")
    findings = [each for each in noted if each.severity == "error"]
    reported = {finding.row for finding in findings}
    for name, row, code, amount in rows if not any(finding.value is None for finding in findings) else []:
        if code not in graph.lines:
            message = "is not a line of this regime." + (
                suggestion(code or "", graph.lines) or " Use a code from lines.csv."
            )
            findings.append(Finding(message, name, row, "line", code or ""))
        if row not in reported and amount is None:
            findings.append(Finding("this cell needs a number. Fill it in.", name, row, "amount"))
        elif row not in reported and not abs(amount) < _LARGEST:
            findings.append(Finding("is too large to be meant. Correct it.", name, row, "amount", f"{amount:g}"))
    if findings:
        raise Refusal(*sorted(findings, key=lambda finding: finding.row or 0))
    for finding in noted:
        if finding.topic != "unread_columns":  # lines.csv serves as pins, with its labels and rules
            complain(f"{finding.severity}: {finding}")
    return {code: amount for _, _, code, amount in rows}
