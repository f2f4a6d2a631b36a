"""What a workbook prints of a detail table."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

CELL_MACROS, CELLS = (Path(__file__).with_name(name) for name in ("cell_macros.sql", "detail_cells.sql"))


class Look(NamedTuple):
    """What the rows' XML takes from its workbook."""

    first_row: int
    styles: Mapping[str, int]  # their numbers, by the names that `CELLS` binds
    parameters: Mapping[str, str]  # each one's address


@dataclass(frozen=True)
class PrintedRows:
    count: int
    parameters: Collection[str]  # those that the rows name
    write: Callable[[Look], Path]  # gives a file of their XML, since they may be too many to hold
    listed_in: str = ""  # the file with every row, where the sheet has room only for their totals
