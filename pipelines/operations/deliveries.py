"""What lies in a close's folder: the files that a run would read, and what is still to come."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from lifecap.close.findings import Refusal
from lifecap.pipelines.operations.unfinished import is_in_transit
from lifecap.pipelines.store import sha256

if TYPE_CHECKING:
    from lifecap.data_contracts.folder import ExtractFolder

READY_FILE = "READY"
_CLOSE_FILE, _ENTITY_FILE = "close.toml", "../entity.toml"  # named again here, since their module is slow to import
_LITTER = ("thumbs.db", "desktop.ini")
UNREADABLE = "unreadable"

# A file's size and its two times. A copy may keep its source's time of change, but not the other.
Stamp = tuple[int, int, int]


@dataclass
class Delivery:
    """Files are named as the close names them."""

    source: Path  # the folder, or a group's file
    digests: dict[str, str] = field(default_factory=dict)  # of each file that bears on a run
    stamps: dict[str, Stamp | None] = field(default_factory=dict)  # of those, those awaited and all in the folder
    listings: dict[str, list[str]] = field(default_factory=dict)  # of the other folders that it is mapped to
    awaited: list[str] = field(default_factory=list)  # without which it would be refused
    obstacles: list[str] = field(default_factory=list)  # sentences
    absent: list[str] = field(default_factory=list)  # optional extracts
    close: tuple[str, str] | None = None  # the entity and the date, if its settings can be read

    @property
    def folder(self) -> Path:
        return self.source.parent if self.source.is_file() else self.source

    @property
    def ready_file(self) -> str | None:
        return next((name for name in self.stamps if name.upper().removesuffix(".TXT") == READY_FILE), None)

    def arrived_at(self, names: Iterable[str]) -> float:
        """When the last of these was written or moved here, in seconds, by the clock of its disk."""
        return max((max(stamp[1:]) for name in names if (stamp := self.stamps.get(name))), default=0) / 1e9

    def differs_from(self, digests: Mapping[str, str]) -> list[str]:
        """The files that are new, changed or gone."""
        gone = [name for name in digests if name not in self.digests and not (self.folder / name).is_file()]
        return sorted([*gone, *(name for name, digest in self.digests.items() if digests.get(name) != digest)])

    def is_as_it_was(self) -> bool:
        """Far cheaper than a survey, which matters with years of closes."""
        if UNREADABLE in self.digests.values() or not self.stamps:
            return False
        listings = {name: _names_in(self.source / name) for name in self.listings}
        return listings == self.listings and _stamps(self.source, self.stamps) == self.stamps


def survey(path: Path, known: Iterable[Delivery] = (), hash_of: Callable[[str], str] | None = None) -> Delivery:
    """`known` are earlier surveys, which spare the hashing of files that nobody has touched."""
    path = path.resolve()
    known = [each for each in known if each.source == path]
    if same := next((each for each in known if each.is_as_it_was()), None):
        return same
    delivery, before = Delivery(path), _stamps(path, [_ENTITY_FILE])
    read, awaited = _take_stock(delivery)
    in_transit = [name for name in before if is_in_transit(name)] + _in_transit_elsewhere(delivery, read)
    delivery.obstacles += [
        f"{name} is still being copied. If it was left behind, delete it." for name in sorted(in_transit)
    ]
    # A file that lands during the survey keeps its earlier stamp, or has none, so the next look finds it.
    delivery.stamps = before | {
        name: _stamp(path / name) if "/" in name else None
        for name in (*read, *awaited, *in_transit)
        if name not in before
    }
    for name in read:
        digests = (each.digests.get(name) for each in known if each.stamps.get(name) == delivery.stamps[name])
        try:
            delivery.digests[name] = next((each for each in digests if each and each != UNREADABLE), None) or (
                hash_of(name) if hash_of else sha256(path / name)
            )
        except (OSError, Refusal):
            delivery.digests[name] = UNREADABLE
    return delivery


def survey_file(path: Path) -> Delivery:
    """Of a group's file."""
    path = path.resolve()
    delivery = Delivery(path, {path.name: UNREADABLE}, {path.name: _stamp(path)})
    with suppress(OSError):
        delivery.digests[path.name] = sha256(path)
    return delivery


def _take_stock(delivery: Delivery) -> tuple[list[str], list[str]]:
    """Fills in what is lacking. Gives the files that bear on a run, and those that are named but not there."""
    from lifecap.data_contracts.basis_file import basis_files
    from lifecap.data_contracts.folder import BASIS_FILE, ExtractFolder

    path = delivery.source
    if not (settings := [name for name in _names_in(path) if name.lower() == _CLOSE_FILE]):
        delivery.awaited.append(_CLOSE_FILE)
        return [], []
    try:
        folder = ExtractFolder(path)
    except (Refusal, OSError):  # a run says what is wrong, and no other file can mend that
        return [name for name in (*settings, _ENTITY_FILE) if (path / name).is_file()], []
    delivery.close = folder.settings.entity, str(folder.settings.valuation_date)
    read = [*(file.name for file in folder.toml_files), *_extract_files(folder, delivery), *basis_files(folder)]
    named = _tables_of_the_basis(folder) if folder.named(BASIS_FILE) else [BASIS_FILE]
    lacking = [name for name in named if not (path / name).is_file()]
    delivery.awaited += lacking
    misnamed = [each.file for each in folder.unread_files(set(), delivery.absent) if each.severity == "error"]
    for name in named:
        _list_folder_of(delivery, name)
    return list(dict.fromkeys([*read, *filter(None, misnamed)])), lacking


def _tables_of_the_basis(folder: ExtractFolder) -> list[str]:
    from lifecap.data_contracts.basis_file import named_tables, read_basis

    with suppress(Refusal):  # a run says what is wrong with it
        names = dict.fromkeys(name for _, name, _ in named_tables(read_basis(folder)[0]))
        return [name for name in names if not name.lower().startswith("soa:")]
    return []


def _extract_files(folder: ExtractFolder, delivery: Delivery) -> list[str]:
    from lifecap.data_contracts.contract import EXTRACTS

    read = []
    for extract in EXTRACTS:
        mapped = folder.settings.mapping(extract).file
        for pattern in mapped:
            _list_folder_of(delivery, pattern)
        try:
            read += (files := folder.files_of(extract))
            delivery.absent += [] if files else [extract]
        except Refusal as refusal:
            # The refusal names a file that is there when the trouble is a numbered set, or a second copy.
            if mapped or refusal.findings[0].file not in folder.names:
                delivery.awaited.append(extract)
            else:
                delivery.obstacles.append(str(refusal))
    return read


def _list_folder_of(delivery: Delivery, name: str) -> None:
    if (parent := Path(name.replace("\\", "/")).parent.as_posix()) != ".":
        delivery.listings.setdefault(parent, _names_in(delivery.source / parent))


def _in_transit_elsewhere(delivery: Delivery, read: list[str]) -> list[str]:
    """Other closes may share those folders, so only a name that starts as one of this close's does counts."""
    starts = {(Path(name).parent.as_posix(), Path(name).stem.rstrip("0123456789").lower()) for name in read}
    return [
        f"{parent}/{name}"
        for parent, names in delivery.listings.items()
        for name in filter(is_in_transit, names)
        if any(place == parent and name.lower().lstrip(".").startswith(start) for place, start in starts)
    ]


def _names_in(folder: Path) -> list[str]:
    """Less those that come and go when someone only looks at a file."""
    try:
        with os.scandir(folder) as entries:
            names = sorted(entry.name for entry in entries if entry.is_file())
    except (OSError, ValueError):
        return []
    return [name for name in names if is_in_transit(name) or not (name[0] in "~." or name.lower() in _LITTER)]


def _stamps(folder: Path, others: Iterable[str]) -> dict[str, Stamp | None]:
    return {name: _stamp(folder / name) for name in (*_names_in(folder), *others)}


def _stamp(file: Path) -> Stamp | None:
    try:
        found = file.stat()
    except (OSError, ValueError):
        return None
    return found.st_size, found.st_mtime_ns, found.st_ctime_ns


def has_files(folder: Path) -> bool:
    return bool(_names_in(folder))
