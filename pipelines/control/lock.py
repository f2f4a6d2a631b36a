"""Once a version is signed, its close or group changes only by a restatement, however it is run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from lifecap.close.findings import Refusal
from lifecap.pipelines.control.signatures import Signature, signature_of
from lifecap.pipelines.store import DIFFERENCE, MANIFEST, Damaged, Results, Version, sha256

_MOST_LISTED = 8


class Locked(Refusal):
    """A run that would change a signed close."""


@dataclass(frozen=True)
class Lock:
    signed: Version  # the last that was
    signature: Signature
    current: Version  # that one, or a restatement of it that awaits its own signature

    def refuse(self, changes: Sequence[str], source: Path, out: Path) -> None:
        if changes:
            more = f"; and {len(changes) - _MOST_LISTED} more" if len(changes) > _MOST_LISTED else ""
            raise Locked(
                f"{self.signed.path.parent.parent} is locked: version {self.signed.number} was {self.signature}. "
                f"This run would change it: {'; '.join(changes[:_MOST_LISTED])}{more}. Nothing was published. "
                f'To change it, run: lifecap restate "{source}" --out "{out}" --reason "TEXT" --by "NAME"'
            )


def is_locked(results: Results) -> bool:
    return bool(_signatures_named(results))


def lock_of(results: Results) -> Lock | None:
    """It refuses if what was signed is lost or damaged, since a run would otherwise publish over it."""
    if not (named := _signatures_named(results)):
        return None
    number = max(named)
    file, signed = results.signature_file(number), Version.at(results.versions / str(number))
    if not (signature := signature_of(signed)):
        raise Damaged(f"Version {number} was signed, but {file} is missing. Restore it from a backup.")
    if named[number] and named[number] != sha256(file):
        raise Damaged(f"{file} is not as it was signed. Restore it from a backup.")
    current = results.current()
    if current is None or current.number < number:  # the pointer was lost, or an old one put back
        current = Version.at(results.versions / str(results.numbers()[-1]))
        current = current if "restatement" in current.manifest else signed
    for version in (signed, current):
        if not version.is_whole():
            raise Damaged(
                f"{version.path} is locked, and is not as it was published. `lifecap verify` says what differs. "
                "Restore it from a backup, or run the close with another --out."
            )
    return Lock(signed, signature, current)


def _signatures_named(results: Results) -> dict[int, str]:
    """The signed versions, each with its signature's hash if another record has that. No one file unlocks a close."""
    named = {int(file.stem): "" for file in results.signatures.glob("*.json") if file.stem.isdecimal()}
    pointer = results.pointer()
    if "signature_sha256" in pointer:
        named[pointer["version"]] = pointer["signature_sha256"]
    for number in results.numbers()[-1:]:
        folder = results.versions / str(number)
        if (folder / DIFFERENCE).exists() and (folder / MANIFEST).exists():
            restated = Version.at(folder).manifest["restatement"]
            named[restated["version"]] = restated["signature_sha256"]
    return named


def input_changes(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    """Given each file's hash, by name."""
    return [
        f"{name} is {'new' if name not in before else 'gone' if name not in after else 'changed'}"
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
