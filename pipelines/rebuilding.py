"""A published version, run again from what it keeps. Nothing is read from where its extracts once were."""

from __future__ import annotations

import shutil
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from lifecap.close.stage import VALIDATION, Outcome
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.control.restatement import Restatement
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.earlier import looked_back_to
from lifecap.pipelines.stages.outcomes import table_outcome
from lifecap.pipelines.store import DATABASE, EARLIER, ELSEWHERE, MANIFEST, CloseRead, Results, Version, sha256

_FROM_EARLIER_CLOSES = ("annual_income", "earlier_lines")


class KeptFolder(ExtractFolder):
    """A version's inputs, under the names that they had. Those from afar are laid out in `scratch`."""

    def __init__(self, version: Version, scratch: Path) -> None:
        self._nowhere, self._folders = scratch / "not_kept", {PurePosixPath(): version.path / "inputs" / "close"}
        files: dict[PurePosixPath, dict[str, str]] = defaultdict(dict)
        for name, kept in version.manifest["inputs"].items():
            files[_posix(name).parent][_posix(name).name] = kept["stored_as"]
        for number, (parent, stored) in enumerate(files.items()):
            if not any(each.startswith(ELSEWHERE) for each in stored.values()):
                self._folders[parent] = (version.path / min(stored.values())).parent
                continue
            self._folders[parent] = scratch / "elsewhere" / str(number)
            self._folders[parent].mkdir(parents=True, exist_ok=True)
            for name, stored_as in stored.items():
                shutil.copyfile(version.path / stored_as, self._folders[parent] / name)
        super().__init__(version.path / "inputs" / "close")

    def locate(self, name: str) -> Path:
        return self._folders.get(_posix(name).parent, self._nowhere) / _posix(name).name


def _posix(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def rebuilt(version: Version, warehouse: Warehouse, scratch: Path) -> Close:
    """Up to its returns, by today's code, in an empty database. Nothing is written outside `scratch`.

    It reads the very versions of earlier closes that it first read. No figure rests on drift, which is not checked.
    """
    run = [name for name, status in version.manifest["statuses"].items() if status != "stale"]
    close = Close(KeptFolder(version, scratch), Results(scratch / "close"), warehouse, STAGES, run)
    close.filings, close.restatement = scratch, Restatement.of(version)
    close.earlier = [found for read in version.closes_read() if (found := _as_read(version, read))]
    if closes_not_found(version, close):
        stored = {name: replace(STAGES[name], run=partial(_as_stored, version, name)) for name in _FROM_EARLIER_CLOSES}
        close.stages = STAGES | stored
    close.bring_up_to_date(VALIDATION)
    for regime in close.settings.regimes:
        close.bring_up_to_date(regime)
    return close


def closes_not_found(version: Version, close: Close) -> list[CloseRead]:
    """Those that its figures rest on, which it doesn't keep and which aren't beside it. Its stored tables stand in."""
    since = str(looked_back_to(close))
    return [read for read in version.closes_read() if read.day >= since and not _as_read(version, read)]


def _as_read(version: Version, read: CloseRead) -> Version | None:
    kept = version.path / EARLIER / read.day
    if (kept / MANIFEST).is_file() and sha256(kept / MANIFEST) == read.sha256:
        return Version.at(kept)
    return read.beside()


def _as_stored(version: Version, table: str, close: Close) -> Outcome:
    with close.warehouse.attached(version.check(DATABASE), "published"):
        close.warehouse.create(table, f"from published.{table}")
    return table_outcome(close.warehouse, table)
