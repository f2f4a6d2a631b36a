"""A published version, run again from the inputs that it keeps."""

from __future__ import annotations

from pathlib import Path

from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.store import Results, Version


def rebuilt(version: Version, warehouse: Warehouse, scratch: Path) -> Close:
    """Up to its returns, by today's code, in an empty database. Nothing is written outside `scratch`."""
    folder = ExtractFolder(version.path / "inputs" / "close")
    close = Close(folder, Results(version.path.parent.parent), warehouse, STAGES, list(version.manifest["statuses"]))
    close.filings = scratch
    close.bring_up_to_date(VALIDATION)
    for regime in close.settings.regimes:
        close.bring_up_to_date(regime)
    return close
