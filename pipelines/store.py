"""Results on disk: a folder per close, holding versions that never change and a pointer to the current one."""

from __future__ import annotations

import csv
import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from lifecap.close.files import delete, delete_folder, flush, move, patiently, write_whole
from lifecap.close.findings import Refusal
from lifecap.lines.capital_return import CapitalReturn

FORMAT_VERSION = 1
MANIFEST, POINTER, DATABASE = "manifest.json", "current.json", "close.duckdb"
REFUSED_FINDINGS, GROUP_SOURCES = "findings_refused.csv", "sources.json"
NEXT_POINTER = ".next.json"  # becomes the pointer, and until then marks its version as not yet one
DIFFERENCE = "restatement.csv"
ELSEWHERE, EARLIER = "inputs/elsewhere/", "earlier"  # in a version: inputs from afar; what it read of earlier closes
GROUPS = "@groups"  # no entity can have this name


class Damaged(Refusal):
    """A stored file that can't be trusted."""


class NewerFormat(Refusal):
    """A stored file that a later lifecap wrote, and that may be perfectly sound."""


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def json_bytes(content: Any) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False, default=str) + "\n").encode()


def write_json(path: Path, content: Any) -> None:
    write_whole(path, json_bytes(content))


def read_json(path: Path, *keys: str) -> dict[str, Any]:
    try:
        content = json.loads(patiently(path.read_bytes).decode())  # Windows denies it while it is being replaced
        if content["format_version"] > FORMAT_VERSION:
            raise NewerFormat(
                f"{path} was written by a newer lifecap, in format {content['format_version']}. Upgrade to open it."
            )
        if missing := [key for key in keys if key not in content]:
            raise KeyError(missing[0])
    except PermissionError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise Damaged(f"{path} is missing or damaged ({error}).") from error
    return dict(content)


def read_rows(path: Path) -> list[dict[str, str]]:
    """Of a CSV file that we wrote."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def _returns() -> TypeAdapter[CapitalReturn]:
    return TypeAdapter(CapitalReturn)


def return_to_json(filed: CapitalReturn) -> bytes:
    return _returns().dump_json(filed, exclude_defaults=True)


def return_from_json(path: Path) -> CapitalReturn:
    try:
        return _returns().validate_json(path.read_bytes())
    except (OSError, ValidationError) as error:
        raise Refusal(f"{path} is missing or damaged. Restore it from a backup, or run the close again.") from error


@dataclass(frozen=True)
class CloseRead:
    """A version of another close, which a close or a group took figures from."""

    entity: str
    day: str
    number: int
    sha256: str  # of its manifest
    results: Results | None  # where it would be, beside its reader

    def __str__(self) -> str:
        return f"version {self.number} of the close of {self.entity} at {self.day}"

    @property
    def place(self) -> Path | None:
        return self.results.versions / str(self.number) if self.results else None

    def beside(self) -> Version | None:
        """That very version, if it is still there."""
        is_there = self.place and (self.place / MANIFEST).is_file() and sha256(self.place / MANIFEST) == self.sha256
        return Version.at(self.place) if self.place and is_there else None


@dataclass(frozen=True)
class Version:
    path: Path
    manifest: dict[str, Any]

    @classmethod
    def at(cls, path: Path) -> Version:
        return cls(path, read_json(path / MANIFEST, "version", "outputs", "inputs", "statuses"))

    @property
    def number(self) -> int:
        return int(self.manifest["version"])

    @property
    def sha256(self) -> str:
        """Of its manifest, and so of everything in it."""
        return sha256(self.path / MANIFEST)

    @property
    def results(self) -> Results | None:
        """The folder of its close, unless it was copied out of that."""
        path = self.path.resolve()
        return Results(path.parent.parent) if path.parent.name == "versions" else None

    def closes_read(self) -> list[CloseRead]:
        manifest, home = self.manifest, self.results
        if self.is_of_a_group:
            listed = [(name, manifest["valuation_date"], each) for name, each in manifest["closes"].items()]
            out = home.path.parent.parent.parent if home else None
            places = [Results.of(out, name, day) if out else None for name, day, _ in listed]
        else:
            listed = [(manifest["entity"], each["valuation_date"], each) for each in manifest["earlier_closes"]]
            places = [Results(home.path.parent / day) if home else None for _, day, _ in listed]
        return [
            CloseRead(name, day, each["version"], each["manifest_sha256"], place)
            for (name, day, each), place in zip(listed, places, strict=True)
        ]

    def check(self, name: str) -> Path:
        """The path of one of its outputs, which must be as it was published."""
        file = self.path / name
        if name not in self.manifest["outputs"]:
            raise Refusal(f"{self.path} has no {name}. Give the folder of one entity's close.")
        if not file.is_file() or sha256(file) != self.manifest["outputs"][name]:
            raise Refusal(f"{file} is not as it was published. Restore it from a backup, or run the close again.")
        return file

    @property
    def is_of_a_group(self) -> bool:
        return "group" in self.manifest

    @property
    def input_hashes(self) -> dict[str, str]:
        """By the names that the user knows them by."""
        return {name: each["sha256"] for name, each in self.manifest["inputs"].items()}

    @property
    def hashes(self) -> dict[str, str]:
        """Of every file in its folder but the manifest."""
        inputs = {each["stored_as"]: each["sha256"] for each in self.manifest["inputs"].values()}
        return dict(self.manifest["outputs"] | inputs | self.manifest.get("kept", {}))

    @property
    def copied(self) -> list[str]:
        """The files of which the close's folder has copies, while this version is current."""
        return [*(name for name in self.manifest["outputs"] if not name.endswith(".json")), MANIFEST]

    def is_whole(self) -> bool:
        return all(
            (self.path / name).is_file() and sha256(self.path / name) == digest for name, digest in self.hashes.items()
        )

    def returns(self) -> dict[str, CapitalReturn | str]:
        """Each regime's or method's return or, where it has none, its status."""
        return {
            name: return_from_json(self.check(f"{name}.json")) if status in ("ready", "draft") else status
            for name, status in self.manifest["statuses"].items()
        }


@dataclass(frozen=True)
class Results:
    """The folder of one entity, or one group, and a valuation date."""

    path: Path

    @classmethod
    def of(cls, out: Path, entity: str, day: date | str) -> Results:
        return cls(out / entity / str(day))

    @classmethod
    def of_group(cls, out: Path, group: str, day: date | str) -> Results:
        return cls.of(out / GROUPS, group, day)

    @property
    def work(self) -> Path:
        return self.path / "work"

    @property
    def versions(self) -> Path:
        return self.path / "versions"

    @property
    def signatures(self) -> Path:
        return self.path / "signatures"

    def signature_file(self, number: int) -> Path:
        return self.signatures / f"{number}.json"

    def numbers(self) -> list[int]:
        """Of its versions, in order."""
        found = {int(each.name) for each in self.versions.glob("*") if each.name.isdecimal() and each.is_dir()}
        return sorted(found - {self.uncommitted()})

    def uncommitted(self) -> int | None:
        """The number of a version that a run is publishing, or was when it was cut short."""
        with suppress(Refusal):
            number = read_json(self.path / NEXT_POINTER, "version")["version"]
            # An older release leaves the mark alone, and may have gone on from there.
            is_last = type(number) is int and number > self.pointer().get("version", 0)
            if is_last and not self.signature_file(number).exists():
                return int(number)
        return None

    def commit(self, staged: Version) -> Version:
        """One step both makes it current and removes its mark, so what a crash leaves is never taken for a version."""
        place = self.versions / str(staged.number)
        write_json(self.path / NEXT_POINTER, self.pointer_to(staged, with_signature=False))
        self.versions.mkdir(exist_ok=True)
        flush(self.path)
        move(staged.path, place)
        flush(self.versions)
        move(self.path / NEXT_POINTER, self.path / POINTER)
        flush(self.path)
        return Version.at(place)

    def discard_uncommitted(self) -> None:
        """Only for one who holds its lock."""
        if number := self.uncommitted():
            delete_folder(self.versions / str(number))
        delete(self.path / NEXT_POINTER)

    def pointer(self) -> dict[str, Any]:
        """Empty if there is none."""
        return read_json(self.path / POINTER, "version", "manifest_sha256") if (self.path / POINTER).exists() else {}

    def pointer_to(self, version: Version, *, with_signature: bool = True) -> dict[str, Any]:
        """It names the signature too, so that the loss of one shows."""
        pointer = {"format_version": FORMAT_VERSION, "version": version.number, "manifest_sha256": version.sha256}
        signature = self.signature_file(version.number)
        return pointer | ({"signature_sha256": sha256(signature)} if with_signature and signature.is_file() else {})

    def make_current(self, version: Version) -> None:
        pointer, file = self.pointer_to(version), self.path / POINTER
        if not file.is_file() or file.read_bytes() != json_bytes(pointer):
            write_json(file, pointer)

    def current(self) -> Version | None:
        if not (self.path / POINTER).exists():
            return None
        try:
            pointer = self.pointer()
            version = Version.at(self.versions / str(pointer["version"]))
            if version.sha256 != pointer["manifest_sha256"]:
                raise Damaged(f"{version.path / MANIFEST} is not as it was published.")
        except Damaged as damage:
            if any(self.signatures.glob("*.json")) and not str(damage).startswith(str(self.path / POINTER)):
                raise Refusal(f"{damage} Restore it from a backup: this close has been signed.") from damage
            raise Refusal(f"{damage} Restore it, or delete {self.path / POINTER} and run that close again.") from damage
        return version

    def findings_if_refused(self) -> Path:
        """findings.csv belongs to the published version, if there is one."""
        return self.path / (REFUSED_FINDINGS if self.current() else "findings.csv")

    def before(self, day: date | None = None) -> list[Results]:
        """The entity's closes before a day, by default this one's, oldest first. They need not be published."""
        folders = sorted(self.path.parent.glob("????-??-??"))
        return [Results(folder) for folder in folders if folder.name < str(day or self.path.name)]

    def earlier(self, since: date) -> list[Version]:
        """The current versions of the entity's closes from a date up to this one."""
        found = (each.current() for each in self.before() if str(since) <= each.path.name)
        return [version for version in found if version]

    def remember_extracts(self, extracts: Path) -> None:
        write_json(self.work / "extracts.json", {"format_version": FORMAT_VERSION, "folder": str(extracts)})

    def remember_group_file(self, file: Path) -> None:
        write_json(self.work / "group_file.json", {"format_version": FORMAT_VERSION, "file": str(file)})

    def group_file(self) -> Path:
        """Where this group was last run from, or else `extracts/group.toml` beside the results."""
        if (self.work / "group_file.json").is_file():
            last = Path(read_json(self.work / "group_file.json", "file")["file"])
            if last.is_file():
                return last
        return self.path.parents[2] / "extracts" / "group.toml"

    def extracts(self) -> Path:
        """Where this close was last run from, or else its place under `extracts/` beside the results."""
        if (self.work / "extracts.json").is_file():
            last = Path(read_json(self.work / "extracts.json", "folder")["folder"])
            if last.is_dir():
                return last
        return self.path.parent.parent / "extracts" / self.path.parent.name / self.path.name


def group_sources(version: Version, method: str) -> dict[str, list[dict[str, Any]]]:
    """The rows that a group's return took from the closes and the group file, by line."""
    return dict(read_json(version.check(GROUP_SOURCES), "sources")["sources"][method])


def must_be_committed(path: Path) -> None:
    path = path.resolve()
    if path.parent.name == "versions" and path.name == str(Results(path.parent.parent).uncommitted() or ""):
        raise Refusal(f"{path} is not a version: a run is publishing it, or was cut short. Run the close again.")


def open_version(path: Path) -> Version:
    """The version that a user means by a close's folder, or by one of its `versions/<n>`."""
    if current := Results(path).current():
        return current
    must_be_committed(path)
    if path.parent.name == "versions" or (path / "inputs").is_dir():
        return Version.at(path)
    inside = [str(pointer.parent) for depth in ("*", "*/*") for pointer in sorted(path.glob(f"{depth}/{POINTER}"))]
    hint = f" These are: {', '.join(inside[:5])}." if inside else " It has the form DIR/<entity>/<valuation date>."
    raise Refusal(f"{path} is not the folder of a published close.{hint}")
