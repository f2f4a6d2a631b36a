"""Where one close or group stands, and what should happen to it next."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal

from lifecap.close.findings import Refusal
from lifecap.pipelines.control.lock import is_locked
from lifecap.pipelines.control.outdated import outdated_by
from lifecap.pipelines.control.signatures import signature_of
from lifecap.pipelines.operations.attempts import Attempt
from lifecap.pipelines.operations.deliveries import Delivery
from lifecap.pipelines.store import POINTER, REFUSED_FINDINGS, Damaged, NewerFormat, Results, Version

State = Literal["waiting", "refused", "draft", "ready", "signed", "damaged", "newer"]
Step = Literal[
    "none",  # its files have been run, or it may not run
    "incomplete",  # files are still to come
    "arriving",  # they are there, but may still be being written
    "queued",  # behind another close
    "run",
    "run_when_due",  # the schedule's to launch, and not the sensor's
    "running",
]
IN_MOTION: tuple[Step, ...] = ("arriving", "queued", "run", "run_when_due", "running")


@dataclass
class Standing:
    name: str
    quarter: str
    is_group: bool = False
    state: State = "waiting"
    step: Step = "none"
    version: int | None = None
    is_locked: bool = False
    source: Path | None = None  # the folder of extracts, or the group file
    notes: list[str] = field(default_factory=list)  # sentences
    waiting_for: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)  # files that differ from those that were published
    outdated: list[str] = field(default_factory=list)
    due: datetime | None = None
    due_for: str = ""
    is_late: bool = False
    signature_due: datetime | None = None
    is_signature_late: bool = False
    needs_someone: Literal["close_held", "signed_close_changed"] | None = None
    files: str = ""  # a hash of the files that a run would read
    occasion: str = ""  # a hash of all that calls for a run, which is the same until one has been decided

    @property
    def what_is_due(self) -> str:
        what = self.due_for if self.due_for == "signature" else f"{self.due_for} extract"
        return f"Its {what} {'was' if self.is_late else 'is'} due {self.due:%Y-%m-%d %H:%M}."

    def calls_for_a_run(self, delivery: Delivery, read: dict[str, str], last: Attempt | None) -> None:
        self.files = digest_of(delivery.digests)
        self.occasion = digest_of(
            [self.name, self.quarter, self.files, read, self.version, (last and last.decided_at) or 0]
        )


def digest_of(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def take_published(standing: Standing, results: Results) -> Version | None:
    """Refuses a damaged result. It is a quick look: `verify` checks every byte."""
    if not (version := results.current()):
        if is_locked(results):
            raise Damaged(f"{results.path} was signed, but has no {POINTER}. Restore it from a backup.")
        return None
    standing.version = version.number
    if lost := [name for name in version.manifest["outputs"] if not (version.path / name).is_file()]:
        raise Damaged(f"{version.path} has lost {', '.join(lost)}. Restore it from a backup, or run the close again.")
    version.check("summary.csv")
    statuses, signature = version.manifest["statuses"], signature_of(version)
    standing.is_locked = is_locked(results)
    standing.outdated = outdated_by(version)
    if signature:
        standing.state = "signed"
        standing.notes.append(f"It was {signature}.")
        return version
    found = set(statuses.values())
    standing.state = "refused" if "refused" in found else "ready" if found == {"ready"} else "draft"
    if len(found) > 1:
        standing.notes.append(f"Its returns: {', '.join(f'{name} {each}' for name, each in statuses.items())}.")
    if standing.is_locked:
        standing.notes.append("It was restated, and is to be signed again.")
    return version


def take_last_run(standing: Standing, results: Results, last: Attempt | None, version: Version | None) -> None:
    """Of one that is not running. A published version doesn't hide that a later run failed."""
    findings = results.path / (REFUSED_FINDINGS if version else "findings.csv")
    if standing.is_locked or (last.ending == "published" if last else not findings.is_file()):
        return
    if last and last.ending != "refused":
        standing.notes.append(f"Its last run stopped: {last.reason or 'it was killed, or its machine stopped.'}")
        if version and not last.delivery.differs_from(version.input_hashes):
            return
    else:
        is_of_that_run = findings.is_file() and (not last or findings.stat().st_mtime >= last.at - 2)
        said = [last.reason if last else "Its last run was refused.", f"See {findings}." if is_of_that_run else ""]
        standing.notes.append(" ".join(filter(None, said)))
    standing.state = "refused"
    if version:
        standing.notes.append(f"Version {version.number} is still published.")


def has_been_run(
    standing: Standing, delivery: Delivery, read: dict[str, str], last: Attempt | None, version: Version | None
) -> bool:
    """Whether these very files, with the closes that they may read as they now are, have had their verdict."""
    if last:
        is_same = sorted(last.delivery.digests.items()) == sorted(delivery.digests.items())
        if standing.is_group:  # its file's name is not part of it
            is_same = list(last.delivery.digests.values()) == list(delivery.digests.values())
        return is_same and last.read == read and last.ending in ("published", "refused")
    return bool(version) and not standing.changed and not standing.outdated


def take_damage(standing: Standing, error: Exception) -> None:
    standing.state, standing.step = "newer" if isinstance(error, NewerFormat) else "damaged", "none"
    standing.notes = [str(error) if isinstance(error, Refusal) else f"Its results can't be read ({error!r})."]
