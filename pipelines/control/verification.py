"""Verifying a close, a group, one version or an archive: its files' integrity and its figures, apart."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from lifecap.close.findings import Refusal
from lifecap.pipelines.control.archive import check_sums, root_of_archive, unpacked
from lifecap.pipelines.control.integrity import Verdict, check_results, check_version
from lifecap.pipelines.control.signatures import Signature, signature_of
from lifecap.pipelines.store import MANIFEST, POINTER, NewerFormat, Results, Version, must_be_committed, open_version

if TYPE_CHECKING:
    from lifecap.pipelines.control.recomputation import Recomputed


@dataclass(frozen=True)
class Verification:
    subject: str
    manifest_sha256: str
    signature: Signature | None
    integrity: Verdict
    recomputation: Recomputed | None  # none if it wasn't asked for

    @property
    def passed(self) -> bool:
        return not self.integrity.faults and not (self.recomputation and self.recomputation.faults)


def verify(path: Path, *, recomputing: bool = True) -> Verification:
    """Nothing is written in `path`."""
    with ExitStack() as stack:
        folder = stack.enter_context(unpacked(path)) if path.is_file() else path
        _refuse_a_newer_format(folder)
        integrity, version = _integrity(folder)
        recomputation, signature = None, None
        if recomputing:
            from lifecap.pipelines.control.recomputation import Recomputed, recompute  # it imports every stage

            recomputation = recompute(version) if version else Recomputed(["There is no version to recompute."])
        for verdict in filter(None, (integrity, recomputation)):  # name the archive, not its scratch folder
            verdict.faults = [each.replace(str(folder), str(path)) for each in verdict.faults]
        if not version:
            return Verification(str(path), "", None, integrity, recomputation)
        with suppress(Refusal, LookupError, TypeError, ValueError):  # that is among the faults
            signature = signature_of(version)
        name, day, number = (version.manifest.get(key) for key in ("name", "valuation_date", "version"))
        return Verification(f"{name} at {day}, version {number}", version.sha256, signature, integrity, recomputation)


def _refuse_a_newer_format(folder: Path) -> None:
    """It can't be judged, and "failed" would suggest tampering."""
    try:
        open_version(root_of_archive(folder) or folder)
    except NewerFormat:
        raise
    except (Refusal, OSError, ValueError):
        return  # the verdict names any other fault


def _integrity(folder: Path) -> tuple[Verdict, Version | None]:
    if root := root_of_archive(folder):
        verdict, version = check_results(Results(root), with_copies=False)
        check_sums(verdict, root)
        return verdict, version
    if (folder / POINTER).exists() or (folder / "versions").is_dir():
        return check_results(Results(folder))
    must_be_committed(folder)
    if not (folder / MANIFEST).exists() and folder.resolve().parent.name != "versions":
        open_version(folder)  # says what to give instead
    verdict = Verdict()
    with verdict.reading(folder / MANIFEST):
        version = Version.at(folder)
        return check_version(version), version
    return verdict, None
