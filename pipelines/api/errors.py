"""The API's one exception."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pandas as pd

from lifecap.close.faults import machine_fault
from lifecap.close.findings import Finding, Refusal, file_row
from lifecap.pipelines.commands.console import silenced

FINDING_COLUMNS = ["severity", "file", "row", "column", "value", "message"]


class LifecapError(Exception):
    """lifecap refused, for a reason that you can mend.

    `findings` has a row for each fault, with the columns severity, file, row, column, value and message.
    """

    findings: pd.DataFrame

    def __init__(self, message: str, findings: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.findings = _frame([Finding(message)]) if findings is None else findings


def _frame(findings: Sequence[Finding]) -> pd.DataFrame:
    rows = [
        (each.severity, each.file, each.row and file_row(each.row), each.column, each.value, each.message)
        for each in findings
    ]
    return pd.DataFrame(rows, columns=FINDING_COLUMNS).astype({"row": "Int64"})


@contextmanager
def called_from_python() -> Iterator[None]:
    """Nothing is printed, and whatever would end a command with the status 1 is a `LifecapError`."""
    try:
        with silenced():
            yield
    except Refusal as refusal:
        raise LifecapError(str(refusal), _frame(refusal.findings)) from None
    except Exception as error:
        if fault := machine_fault(error):
            raise LifecapError(fault) from error
        raise
