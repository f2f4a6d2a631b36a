"""A file that a command writes must not change a published close, or pass for a part of one."""

from __future__ import annotations

from pathlib import Path

from lifecap.close.findings import Refusal
from lifecap.pipelines.store import POINTER, REFUSED_FINDINGS, Results


def close_around(path: Path) -> Results | None:
    """The published close or group in whose folder this is, or would be."""
    places = map(Results, (path.resolve(), *path.resolve().parents))
    return next((each for each in places if (each.path / POINTER).is_file() and each.versions.is_dir()), None)


def must_be_outside_closes(path: Path) -> None:
    """For figures that were never published."""
    if close := close_around(path):
        raise Refusal(f"{path} is inside the published close {close.path}. Write somewhere else.")


def must_leave_closes_alone(path: Path) -> None:
    """It may lie beside a close's own files."""
    if close := close_around(path):
        ours = {POINTER, REFUSED_FINDINGS, close.versions.name, close.signatures.name}
        ours |= {file.name.lower() for file in close.versions.glob("*/*") if file.is_file()}
        if ours.intersection(map(str.lower, path.resolve().relative_to(close.path).parts[:1])):
            raise Refusal(f"{path} would change the published close {close.path}. Write somewhere else.")
