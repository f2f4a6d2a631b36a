"""lifecap group --closes."""

from __future__ import annotations

from pathlib import Path

from lifecap.close.findings import Refusal
from lifecap.data_contracts.group_file import GroupFile
from lifecap.pipelines.commands.backfill import run_backfill
from lifecap.pipelines.operations.selection import Selection


def run_closes_of_group(path: Path, out: Path, scheduler: str | None = None) -> None:
    """It refuses if one of them fails, since the group would then read an older version without being asked to."""
    settings = GroupFile(path).settings
    names = [name for name, entity in settings.entities.items() if entity.has_close]
    selection = Selection(names, settings.valuation_date, settings.valuation_date)
    if names and run_backfill(out, selection, scheduler=scheduler, title="Closes"):
        raise Refusal(
            f"{settings.name} is not computed, since not all of its closes went through. Mend them, or leave out "
            "--closes to use those that are published."
        )
