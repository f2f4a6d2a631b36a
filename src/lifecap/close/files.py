"""File operations that survive a crash, and Windows: there, a file can't be moved or deleted while anyone reads it."""

from __future__ import annotations

import os
import shutil
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

Result = TypeVar("Result")
PATIENCE_SECONDS = 3.0


def patiently(operation: Callable[[], Result], seconds: float | None = None) -> Result:
    """A virus scanner or an indexer holds each new file for a moment."""
    give_up = time.monotonic() + (PATIENCE_SECONDS if seconds is None else seconds)
    while True:
        try:
            return operation()
        except PermissionError:
            if time.monotonic() >= give_up:
                raise
            time.sleep(0.05)


def move(source: Path, target: Path) -> None:
    """In one step, over any file that is there."""
    patiently(lambda: source.replace(target))


def delete(file: Path) -> None:
    if file.exists():  # a read-only disk refuses even to delete nothing
        patiently(lambda: file.unlink(missing_ok=True))


def delete_folder(folder: Path) -> None:
    """Windows deletes no read-only file."""
    if folder.exists():
        for file in folder.rglob("*"):
            file.chmod(file.stat().st_mode | stat.S_IWRITE)
        patiently(lambda: shutil.rmtree(folder))


def write_whole(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a crash leaves the old one or the new."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        move(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)


def flush(path: Path) -> None:
    """So that a file, or a folder's list of files, outlasts a power cut."""
    if path.is_file():
        with patiently(lambda: path.open("rb+")) as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):  # Windows can't open a folder, and journals its changes in order
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Work that is done doesn't fail because something still holds a file of it."""
    with TemporaryDirectory(prefix="lifecap_", ignore_cleanup_errors=True) as name:
        yield Path(name)
