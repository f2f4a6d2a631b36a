"""The hashes of a close's files, and the proof that a stage read the very bytes that were hashed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from lifecap.close.findings import Finding, Refusal
from lifecap.data_contracts.basis_file import basis_files
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.store import sha256


def changed_during_the_run(name: str) -> Refusal:
    return Refusal(Finding("changed during the run. Nothing was published. Run it again once it is complete.", name))


def input_names(folder: ExtractFolder, extract_files: Iterable[str]) -> list[str]:
    """Every file that a close is made from: its settings, its basis and tables, and these."""
    return list(dict.fromkeys([*(file.name for file in folder.toml_files), *basis_files(folder), *extract_files]))


class InputHashes:
    def __init__(self, folder: ExtractFolder) -> None:
        self._folder = folder
        self._hashes = {file.name: file.sha256 for file in folder.toml_files}  # of the bytes that were parsed
        self._stamps: dict[str, tuple[int, ...] | None] = {}
        self._asked: set[str] = set()

    def of(self, name: str) -> str:
        """The same all through a run."""
        if name not in self._hashes:
            stamp = self._stamp(name)
            self._hashes[name], self._stamps[name] = self._hash(name), stamp
        self._asked.add(name)
        return self._hashes[name]

    @contextmanager
    def held_still(self, *, hashing_again: bool) -> Iterator[None]:
        """Refuses if a file is not as it was hashed, or is touched meanwhile, even if it is then put back.

        On Windows a copy can keep a file's size and times, so `hashing_again` reads those that were asked for.
        """
        for name in self._touched():
            stamp = self._stamp(name)
            self._must_be_the_same([name])
            self._stamps[name] = stamp
        self._asked = set()
        try:
            yield
        except Exception:  # a reader may make anything of a file that is being written
            if touched := self._touched():
                raise changed_during_the_run(touched[0]) from None
            raise
        if hashing_again:
            self._must_be_the_same(sorted(self._asked & self._stamps.keys()))
        if touched := self._touched():
            raise changed_during_the_run(touched[0])

    def _touched(self) -> list[str]:
        return [name for name, stamp in self._stamps.items() if self._stamp(name) != stamp]

    def _must_be_the_same(self, names: Iterable[str]) -> None:
        for name in names:
            if not self._stamp(name) or self._hash(name) != self._hashes[name]:
                raise changed_during_the_run(name)

    def _stamp(self, name: str) -> tuple[int, ...] | None:
        try:
            found = self._folder.locate(name).stat()
        except OSError:
            return None
        return found.st_size, found.st_mtime_ns, found.st_ctime_ns

    def _hash(self, name: str) -> str:
        try:
            return sha256(self._folder.locate(name))
        except OSError as error:
            message = f"can't be read: {error.strerror}. Close any program that holds it."
            raise Refusal(Finding(message, name)) from error
