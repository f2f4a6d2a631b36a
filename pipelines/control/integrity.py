"""Whether every file is as it was published. Nothing is computed and nothing is written."""

from __future__ import annotations

import csv
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from lifecap.close.faults import advice_on
from lifecap.close.findings import Refusal
from lifecap.pipelines.control.outdated import outdated_by
from lifecap.pipelines.control.signatures import signature_of
from lifecap.pipelines.store import (
    DATABASE,
    MANIFEST,
    POINTER,
    REFUSED_FINDINGS,
    Results,
    Version,
    json_bytes,
    sha256,
)

_LITTER = ("~$", ".~lock.", ".DS_Store", "._", "Thumbs.db", "desktop.ini")  # left by those who only look
_NOT_REFRESHED = "It was in use, or a run was cut short."


@dataclass
class Verdict:
    """A remark says what was not checked, or what a reader should know. Only a fault fails."""

    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    checked: int = 0

    def hold(self, file: Path, digest: str) -> None:
        self.checked += 1
        if not file.is_file():
            self.faults.append(f"{file} is missing.")
            return
        try:
            if sha256(file) != digest:
                self.faults.append(f"{file} is not as it was published.")
        except PermissionError:
            self.faults.append(f"{file} can't be read, so it was not checked. Close the program that has it open.")

    def hold_all(self, folder: Path, hashes: Mapping[str, str], but: Collection[str]) -> None:
        """The folder has these files and, but for some such as the one that lists them, no other."""
        present = set(files_in(folder))
        # On Windows, the tables that a basis names as Tables/M.csv and tables/F.csv are kept in one folder.
        spelt = {name.casefold(): name for name in present - hashes.keys()}
        for name in hashes.keys() - present:
            if name.casefold() in spelt and (folder / name).is_file():
                present = (present - {spelt[name.casefold()]}) | {name}
        for name, digest in hashes.items():
            if name in present:
                self.hold(folder / name, digest)
            else:
                self.faults.append(f"{folder / name} is missing.")
        for name in sorted(present - hashes.keys() - set(but)):
            if not Path(name).name.startswith(_LITTER):
                self.faults.append(f"{folder / name} was not published with it.")

    @contextmanager
    def reading(self, record: Path) -> Iterator[None]:
        """A damaged record can have any shape, so whatever goes wrong in reading it is a fault."""
        try:
            yield
        except Refusal as refusal:
            self.faults += map(str, refusal.findings)
        except (LookupError, TypeError, ValueError, AttributeError, OSError, csv.Error) as error:
            if isinstance(error, OSError) and advice_on(error):  # a full disk says nothing of the record
                raise
            self.faults.append(f"{record} is damaged ({type(error).__name__}: {error}).")


def files_in(folder: Path) -> list[str]:
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())


def check_results(results: Results, *, with_copies: bool = True) -> tuple[Verdict, Version | None]:
    """Of every version of a close or a group. It gives the current one too, if that can be opened."""
    verdict, versions, current = Verdict(), {}, None
    if uncommitted := results.uncommitted():
        cut_short = f"A run is publishing version {uncommitted}, or was cut short. The next run clears what it left."
        if not results.numbers():
            raise Refusal(f"{results.path} has no published version. {cut_short}")
        verdict.remarks.append(cut_short)
    for number in results.numbers():
        with verdict.reading(results.versions / str(number) / MANIFEST):
            versions[number] = Version.at(results.versions / str(number))
    with verdict.reading(results.path / POINTER):
        current = _pointed_at(verdict, results, versions)
    for number, version in versions.items():
        with verdict.reading(version.path / MANIFEST):
            _check_files(verdict, version)
            _check_history(verdict, results, version)
            if current and number != current.number:
                _check_place(verdict, version, current)
    known = {*(f"{number}.json" for number in results.numbers()), *map(str, results.numbers()), str(uncommitted or "")}
    for file in sorted([*results.signatures.glob("*"), *results.versions.glob("*")]):
        if file.name not in known and not file.name.startswith((".", *_LITTER)):
            verdict.faults.append(f"{file} belongs to no version that is here.")
    if current:
        with verdict.reading(current.path / MANIFEST):
            _check_closes_read(verdict, current)
            if with_copies:
                _check_copies(verdict, results, current)
    verdict.faults = list(dict.fromkeys(verdict.faults))
    return verdict, current


def check_version(version: Version, *, with_copies: bool = False) -> Verdict:
    """Of one alone, and of what its close's other records say of its manifest."""
    verdict, results = Verdict(), version.results
    with verdict.reading(version.path / MANIFEST):
        _check_files(verdict, version)
        _check_closes_read(verdict, version)
        current = results.current() if results else None
        if results and current:
            _check_history(verdict, results, version)
            if current.number != version.number:
                _check_place(verdict, version, current)
                _check_history(verdict, results, current)
            else:
                _pointed_at(verdict, results, {current.number: current})
            if with_copies:
                _check_copies(verdict, results, version)
        else:
            verdict.remarks.append("Nothing here vouches for the manifest. Compare its hash with your own record.")
    return verdict


def _pointed_at(verdict: Verdict, results: Results, versions: Mapping[int, Version]) -> Version | None:
    file, pointer = results.path / POINTER, results.pointer()
    verdict.checked += 1
    if not (current := versions.get(pointer.get("version", 0))):
        verdict.faults.append(f"{file} names no version that can be opened." if pointer else f"{file} is missing.")
        return versions[max(versions)] if versions else None
    if pointer["manifest_sha256"] != current.sha256:
        verdict.faults.append(f"{current.path / MANIFEST} is not the manifest that {file} names.")
    elif "signature_sha256" in pointer and not results.signature_file(current.number).is_file():
        verdict.faults.append(f"{results.signature_file(current.number)} is missing.")
    elif file.read_bytes() != json_bytes(results.pointer_to(current, with_signature="signature_sha256" in pointer)):
        verdict.faults.append(f"{file} is not as it was written, or names another signature.")
    return current


def _check_files(verdict: Verdict, version: Version) -> None:
    verdict.hold_all(version.path, version.hashes, but=[MANIFEST])
    verdict.checked += 1
    if (version.path / MANIFEST).read_bytes() != json_bytes(version.manifest):
        verdict.faults.append(f"{version.path / MANIFEST} is not as it was published.")
    if version.results and version.path.resolve().name != str(version.number):
        verdict.faults.append(f"{version.path} holds version {version.number}.")
    if signature_of(version):
        verdict.checked += 1


def _check_history(verdict: Verdict, results: Results, version: Version) -> None:
    """A draft that was deleted to save room is no fault. A version that was signed is."""
    for number, digest in version.manifest.get("earlier_versions", {}).items():
        file = results.versions / number / MANIFEST
        if file.is_file() and sha256(file) != digest:
            verdict.faults.append(f"{file} is not as version {version.number} found it.")
    if restated := version.manifest.get("restatement"):
        verdict.hold(results.versions / str(restated["version"]) / MANIFEST, restated["manifest_sha256"])
        verdict.hold(results.signature_file(restated["version"]), restated["signature_sha256"])


def _check_place(verdict: Verdict, version: Version, current: Version) -> None:
    """Of one that is not current."""
    is_signed = bool(signature_of(version))
    if version.number > current.number and is_signed:
        verdict.faults.append(f"Version {version.number} is signed, but {POINTER} names an earlier one.")
    elif version.number > current.number:
        verdict.remarks.append(f"Version {version.number} was written, but never made current.")
    elif not is_signed and str(version.number) not in current.manifest.get("earlier_versions", {}):
        verdict.remarks.append(f"No later record has the hash of version {version.number}'s manifest.")


def _check_closes_read(verdict: Verdict, version: Version) -> None:
    for read in version.closes_read():
        if found := read.beside():
            verdict.hold_all(found.path, found.hashes, but=[MANIFEST])
        elif read.place and read.place.is_dir() and not _is_of_another_entity(read.place, read.entity):
            verdict.faults.append(f"{read.place} is not the version that was read.")
        else:
            verdict.remarks.append(f"It read {read}, which is not beside it and was not checked.")
    verdict.remarks += outdated_by(version)


def _is_of_another_entity(path: Path, entity: str) -> bool:
    """Copies of closes may lie side by side."""
    try:
        return bool(Version.at(path).manifest.get("entity", entity) != entity)
    except Refusal:
        return False


def _check_copies(verdict: Verdict, results: Results, version: Version) -> None:
    for name in version.copied:
        before = len(verdict.faults)
        verdict.hold(results.path / name, version.sha256 if name == MANIFEST else version.manifest["outputs"][name])
        if len(verdict.faults) > before and (old := _version_with(results, name, version)):
            verdict.faults[-1] = f"{results.path / name} is still that of version {old}. {_NOT_REFRESHED}"
        if len(verdict.faults) > before:
            verdict.faults[-1] += f" It is a copy from versions/{version.number}, which running again mends."
    ours = {*version.copied, POINTER, REFUSED_FINDINGS}
    others = {name for number in results.numbers() for name in _outputs_of(results, number)}
    for file in sorted(results.path.iterdir()):
        if file.name in ours or not file.is_file() or file.name.startswith((".", *_LITTER)):
            continue
        if file.name == f"{DATABASE}.wal":
            verdict.faults.append(
                f"{file} holds changes that a program made to the copy of {DATABASE}. Close that program, and run the "
                "close again, which mends the copy. Open it read-only from then on."
            )
        elif file.name in others:
            verdict.faults.append(f"{file} would pass for a result, but is not of version {version.number}.")
        else:
            verdict.remarks.append(f"{file.name} is not one of the results, and nothing vouches for it.")


def _version_with(results: Results, name: str, current: Version) -> int | None:
    """The earlier one of which this is a true copy."""
    with suppress(Refusal, OSError):
        digest = sha256(results.path / name)
        for number in reversed([each for each in results.numbers() if each < current.number]):
            old = Version.at(results.versions / str(number))
            if digest == (old.sha256 if name == MANIFEST else old.manifest["outputs"].get(name)):
                return number
    return None


def _outputs_of(results: Results, number: int) -> list[str]:
    return [file.name for file in (results.versions / str(number)).iterdir() if file.suffix != ".json"]
