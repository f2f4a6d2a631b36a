"""What a workbook prints of a detail table."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from lifecap.filings.pack import Record

COLUMNS = (
    "line",
    "reference",
    "description",
    "currency",
    "exposure",
    "factor",
    "parameter",
    "source_file",
    "source_row",
)
PrintedRow = tuple[Any, ...]  # in that order


@dataclass(frozen=True)
class PrintedRows:
    rows: Iterable[PrintedRow]  # read once, since they may be too many to hold
    parameters: Collection[str | None]  # those that the rows name
    listed_in: str = ""  # the file with every row, where the sheet has room only for their totals

    @classmethod
    def of(cls, rows: Sequence[Record]) -> PrintedRows:
        return cls(list(map(itemgetter(*COLUMNS), rows)), {row["parameter"] for row in rows})

    def __bool__(self) -> bool:
        """A row with no parameter still counts among them, as None."""
        return bool(self.parameters)
