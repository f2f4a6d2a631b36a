"""Which closes and groups there are, and where the files of each land."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from lifecap.close.findings import Refusal
from lifecap.close.settings import folder_name
from lifecap.pipelines.operations.deliveries import has_files
from lifecap.pipelines.operations.settings import Landing
from lifecap.pipelines.store import GROUPS, POINTER, Results

if TYPE_CHECKING:
    from lifecap.pipelines.close_calendar import ExpectedClose

CALENDAR_FILE = "calendar.toml"
_EXTRACTS = "extracts"
_GROUP_FILES = (f"{_EXTRACTS}/group*.toml", f"{_EXTRACTS}/groups/*.toml")


@dataclass(frozen=True)
class Place:
    entity: str
    quarter: str
    results: Results
    landing: Path
    expected: ExpectedClose | None = None

    @property
    def has_a_valid_name(self) -> bool:
        """Any other would spoil a partition's key, too."""
        try:
            return bool(folder_name(self.entity))
        except ValueError:
            return False


def expected_closes(out: Path, now: float) -> list[ExpectedClose]:
    if not (out / CALENDAR_FILE).is_file():
        return []
    from lifecap.pipelines.close_calendar import read_calendar  # slow to import

    calendar = read_calendar(out)
    return list(calendar.closes(out, datetime.fromtimestamp(now, UTC))) if calendar else []


def places(out: Path, expected: list[ExpectedClose]) -> list[Place]:
    """Those that the calendar expects, that have a landing folder, or that were ever run. By entity and date."""
    by_key = {(each.entity, str(each.quarter)): each for each in expected}
    landed = [key for key in _dated(out / _EXTRACTS) if has_files(out.joinpath(_EXTRACTS, *key))]
    found = []
    for entity, quarter in sorted({*by_key, *landed, *_were_run(out)}):
        close = by_key.get((entity, quarter))
        landing = (close and close.landing) or out / _EXTRACTS / entity / quarter
        found.append(Place(entity, quarter, Results.of(out, entity, quarter), landing.resolve(), close))
    return found


def stray_folders(out: Path, known: Collection[Path | None]) -> list[Path]:
    """Those under `extracts/` that hold a close, but are not named for its entity and date, so nothing runs them."""
    folders = (file.parent.resolve() for depth in ("*", "*/*") for file in out.glob(f"{_EXTRACTS}/{depth}/close.toml"))
    dated = {out.joinpath(_EXTRACTS, *key).resolve() for key in _dated(out / _EXTRACTS)}
    return sorted(set(folders) - dated - set(known))


def groups_run(out: Path) -> list[tuple[str, str]]:
    return _were_run(out / GROUPS)


def _were_run(root: Path) -> list[tuple[str, str]]:
    marks = (POINTER, "versions", "work", "findings.csv")
    return [key for key in _dated(root) if any(root.joinpath(*key, mark).exists() for mark in marks)]


def _dated(root: Path) -> Iterator[tuple[str, str]]:
    for folder in sorted(root.glob("*/????-??-??")):
        with suppress(ValueError):
            if folder.is_dir() and folder.parent.name[0] not in ".@" and folder.parent.name != _EXTRACTS:
                yield folder.parent.name, str(date.fromisoformat(folder.name))


def group_files(out: Path, landing: Landing) -> list[Path]:
    found = []
    for pattern in (*_GROUP_FILES, *landing.group_files):
        path = out / pattern.replace("\\", "/")
        found += [file.resolve() for file in sorted(path.parent.glob(re.sub(r"\*+", "*", path.name))) if file.is_file()]
    return list(dict.fromkeys(found))


def last_read_from(results: Results, *, is_group: bool = False) -> Path | None:
    with suppress(Refusal):
        path = results.group_file() if is_group else results.extracts()
        return path.resolve() if path.exists() else None
    return None
