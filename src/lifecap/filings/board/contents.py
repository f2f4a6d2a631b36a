"""All that the board's report is drawn from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from lifecap.filings.pack import Evidence, Record
from lifecap.lines.allocation import Allocation, Share
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import Expression
from lifecap.lines.movement import Movement
from lifecap.lines.scenarios import WhatIf
from lifecap.lines.side_by_side import SideBySide


@dataclass(frozen=True)
class Quarter:
    """A regime's row of an earlier close's summary."""

    day: date
    version: int
    available: float
    required: float
    ratio: float
    status: str


@dataclass(frozen=True)
class Chapter:
    filed: CapitalReturn
    heading: str
    target: float  # the ratio at the supervisor's target level
    indicative: str  # why it can't be filed, where it can't
    formulas: Mapping[str, Expression]  # of each kind of risk, alone
    allocation: Allocation | None  # none if it didn't add up
    source_rows: Mapping[
        tuple[str, str], list[Record]
    ]  # the largest, by detail table and line, each with their `count`
    quarters: list[Quarter]  # the oldest first
    last_risks: list[Share] | None  # the allocation to risks at the last of those, if it can be had


@dataclass(frozen=True)
class Analyses:
    """What takes reruns of the close. Each is missing if it wasn't asked for, or failed."""

    sensitivities: WhatIf | None = None
    movement: Movement | None = None
    failures: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Board:
    insurer: str
    day: date
    currency: str
    chapters: list[Chapter]
    missing: dict[str, str]  # each regime that has no return, with its status
    evidence: Evidence
    compared: SideBySide | None
    analyses: Analyses
    cautions: list[str]  # such as an earlier close that couldn't be read
    signature: str = ""  # who signed, which only a report made after publishing can know
    version: int | None = None
