"""Signing a version: who may, what must be acknowledged first, and what stops it."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from lifecap.close.findings import Refusal
from lifecap.pipelines.control.integrity import check_version
from lifecap.pipelines.control.lock import lock_of
from lifecap.pipelines.control.outdated import newer_extracts, outdated_by
from lifecap.pipelines.control.signatures import OpenPoint, Signature, signature_of, write_signature
from lifecap.pipelines.store import Results, Version
from lifecap.pipelines.working_folder import locked

ALL = "all"
_MISSING, _SUPERSEDED = "No return", "Newer extracts"
ONE_BY_ONE = (_MISSING, _SUPERSEDED)  # the subjects that `all` doesn't cover, since they are seldom meant


class Unacknowledged(Refusal):
    def __init__(self, version: Version, points: list[OpenPoint]) -> None:
        count = "1 open point" if len(points) == 1 else f"{len(points)} open points"
        super().__init__(f"Version {version.number} has {count} to confirm or acknowledge. Nothing was signed.")
        self.points = points


def sign(
    version: Version, preparer: str, reviewer: str, acknowledge: Sequence[str] = (), comment: str = ""
) -> Signature:
    """`acknowledge` holds the ids of open points, or `all`."""
    preparer, reviewer = stated(preparer, "preparer"), stated(reviewer, "reviewer")
    if _is_one_person(preparer, reviewer):
        raise Refusal(f'The preparer and the reviewer must be two people, but "{preparer}" is both.')
    results = _results_of(version)
    with locked(results):
        points = points_to_acknowledge(version)
        if unknown := [each for each in acknowledge if each != ALL and each not in {point.id for point in points}]:
            raise Refusal(
                f"Version {version.number} has no open point {', '.join(unknown)}. An id changes with its text. "
                "Leave out --acknowledge to list them."
            )
        covered = [each for each in points if ALL in acknowledge and each.subject not in ONE_BY_ONE]
        if left := [each for each in points if each.id not in acknowledge and each not in covered]:
            raise Unacknowledged(version, left)
        now = datetime.now(UTC).isoformat(timespec="seconds")
        signature = Signature(version.number, version.sha256, preparer, reviewer, now, tuple(points), comment.strip())
        write_signature(results, signature)
        results.make_current(version)
    return signature


def points_to_acknowledge(version: Version) -> list[OpenPoint]:
    """It refuses a version that can't be signed, whatever is acknowledged."""
    _must_be_fit(_results_of(version), version)
    return open_points(version)


def _results_of(version: Version) -> Results:
    if not version.results:
        raise Refusal(f"{version.path} is a copy of a version. Sign it in its close's folder.")
    return version.results


def stated(text: str, what: str) -> str:
    """A name or a reason, on one line."""
    if not any(letter.isalnum() for letter in text):
        raise Refusal(f"The {what} is blank. It goes on the record, so give it in words.")
    return " ".join(text.split())


def _is_one_person(one: str, other: str) -> bool:
    """Whatever the case, spacing, stops or order of the words."""
    first, second = (re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold()) for name in (one, other))
    return "".join(first) == "".join(second) or sorted(first) == sorted(second)


def _must_be_fit(results: Results, version: Version) -> None:
    lock, current = lock_of(results), results.current()
    if signature := signature_of(version):
        raise Refusal(f"Version {version.number} is signed already: {signature}.")
    if current is None or current.sha256 != version.sha256 or (lock and lock.current.sha256 != version.sha256):
        raise Refusal(f"Version {version.number} is not the current one, and only that can be signed.")
    if lock and "restatement" not in version.manifest:
        raise Refusal(f"Version {lock.signed.number} is signed, and version {version.number} doesn't restate it.")
    if faults := check_version(version, with_copies=True).faults:
        raise Refusal(*faults, "Nothing was signed. Restore those files from a backup, or run it again.")
    if outdated := outdated_by(version):
        again = "Restate it again" if lock else "Run it again"
        raise Refusal(*outdated, f"Version {version.number} is outdated, and was not signed. {again} first.")


def open_points(version: Version) -> list[OpenPoint]:
    """Each id comes from the point's text, so that one given for an earlier version can't cover a changed point."""
    found = []
    for regime, subject, text in dict.fromkeys([*_of_returns(version), *_of_the_whole(version)]):
        digest = hashlib.sha256(f"{subject}\n{text}".encode()).hexdigest()
        found.append(OpenPoint(f"{regime or 'close'}-{digest[:6]}", regime, subject, text))
    return found


def _of_returns(version: Version) -> Iterator[tuple[str, str, str]]:
    for regime, filed in version.returns().items():
        if isinstance(filed, str):
            yield regime, _MISSING, f"The {regime} return is {filed}. Once signed, only a restatement can add it."
        else:
            yield from ((regime, each.subject, each.text) for each in filed.form.open_points)


def _of_the_whole(version: Version) -> Iterator[tuple[str, str, str]]:
    if version.results and (why := newer_extracts(version.results, version)):
        yield "", _SUPERSEDED, f"This version may be out of date: {why}."
    if version.is_of_a_group:
        for read in version.closes_read():
            if not ((close := read.beside()) and signature_of(close)):
                yield "", "Unsigned close", f"It rests on {read}, which is not signed."
        return
    checks = version.manifest["checks"]
    for each in checks["waivers"]:
        if not each["expired"]:
            yield "", f"Waiver {each['name']}", f"{each['by']} waived {each['check']}: {each['reason'].rstrip('.')}."
    for each in checks["lowered"]:
        yield "", "Lowered severity", "{check} is lowered from {from} to {to}.".format(**each)
    for item, difference in checks["uncharged"].items():
        yield (
            "",
            "Uncharged difference",
            f"The control total {item} differs by {difference:,.2f}, which is not charged.",
        )
