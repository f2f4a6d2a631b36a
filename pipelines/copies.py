"""The copies of the current version that users open, at the top of a close's folder."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from lifecap.close.files import delete_folder, move, patiently
from lifecap.close.findings import Refusal
from lifecap.pipelines.store import DATABASE, DIFFERENCE, MANIFEST, REFUSED_FINDINGS, Results, Version, sha256


def copy_database_ahead(results: Results, staging: Path) -> None:
    """For `Copies` to take over. It is most of what they copy, and needn't wait for its hash."""
    if (staging / DATABASE).is_file():
        shutil.copyfile(staging / DATABASE, database_ahead(results))


def database_ahead(results: Results) -> Path:
    return results.work / "next_database"


class Copies:
    """Made aside on entry, and then put in place file by file, since a folder can't be replaced in one step.

    `optional` are the outputs that an earlier version may have had and this one may lack.
    """

    def __init__(self, results: Results, version: Version, optional: Sequence[str], *, is_new: bool = False) -> None:
        self._ahead = [DATABASE] * is_new
        self._results, self._version, self._aside = results, version, results.work / "next_copies"
        self._outdated = [name for name in (*optional, DIFFERENCE, REFUSED_FINDINGS) if name not in version.copied]

    def __enter__(self) -> Copies:
        delete_folder(self._aside)
        self._aside.mkdir(parents=True)
        try:
            for name in self._version.copied:
                if name in self._ahead:
                    move(database_ahead(self._results), self._aside / name)
                elif not self._is_in_place(name):
                    shutil.copyfile(self._version.path / name, self._aside / name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            delete_folder(self._aside)

    def _is_in_place(self, name: str) -> bool:
        version, copy = self._version, self._results.path / name
        try:
            return sha256(copy) == (version.sha256 if name == MANIFEST else version.manifest["outputs"][name])
        except OSError:
            return False

    def put_in_place(self) -> None:
        """The next run mends what a crash leaves half done. A file that is held doesn't hold back the others."""
        left = [*self._outdated, *(name for name in self._version.copied if (self._aside / name).exists())]
        left.insert(0, f"{DATABASE}.wal")  # a user's changes to the old database

        def replace_those_left() -> None:
            left[:] = [name for name in left if not self._replaced(name)]
            if left:
                raise PermissionError

        try:
            patiently(replace_those_left)
        except PermissionError:
            number = self._version.number
            raise Refusal(
                f"Version {number} is published, in {self._results.versions / str(number)}, but these files in "
                f"{self._results.path} are in use or read-only, and may still be the old ones: {', '.join(left)}. "
                "Close them and run again."
            ) from None

    def _replaced(self, name: str) -> bool:
        new, copy = self._aside / name, self._results.path / name
        try:
            if new.exists():
                new.replace(copy)
            else:
                copy.unlink(missing_ok=True)
        except PermissionError:
            return False
        return True
