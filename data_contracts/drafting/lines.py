"""Drafted settings, and how they join a TOML file whose own lines and comments all stay."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lifecap.data_contracts.review import REVIEW, TO_DO, setting_in, table_in
from lifecap.data_contracts.toml_writing import UNPRINTABLE, toml_key, toml_value


@dataclass(frozen=True)
class Line:
    keys: tuple[str, ...]  # within its table. ("ignore",) stands for one entry of that list
    value: Any
    reason: str
    is_open: bool = False  # a gap, which is written as a comment; otherwise a guess

    def text(self, without: int = 0) -> str:
        setting = f"{toml_key(*self.keys[without:])} = {toml_value(self.value)}" if self.keys else ""
        setting = f"  {toml_value(self.value)}," if self.keys == ("ignore",) else setting
        # The file's own text must not end the comment, nor pass for a mark once ours is gone.
        reason = re.sub(rf"#(?=\s*(?:{REVIEW}|{TO_DO}))", "", UNPRINTABLE.sub(" ", self.reason))
        if self.is_open:
            return f"# {TO_DO}: " + (f"{setting.strip()}  # " if setting else "") + reason
        return f"{setting}{'  ' * bool(setting)}# {REVIEW}: {reason}"


class Document:
    def __init__(self, text: str) -> None:
        self._lines = text.rstrip("\n").split("\n") if text.strip() else []
        self.added: list[Line] = []

    @property
    def text(self) -> str:
        return "\n".join(self._lines) + "\n"

    def _span(self, table: Sequence[str]) -> range | None:
        """The lines of a table, after its header and without the blank ones at its end."""
        headers = {row: name for row, line in enumerate(self._lines) if (name := table_in(line))}
        start = next((row + 1 for row, name in headers.items() if _keys(name) == list(table)), None) if table else 0
        if start is None:
            return None
        end = min((row for row in headers if row >= start), default=len(self._lines))
        while end > start and not self._lines[end - 1].strip():
            end -= 1
        return range(start, end)

    def add(self, table: Sequence[str], lines: Sequence[Line]) -> None:
        """Add those that aren't there already as gaps."""
        for line in lines:
            there = [self._lines[row].strip() for row in self._span(table) or ()]
            start = Line(line.keys, line.value, "", True).text()
            start = (
                start.rsplit(f" = {toml_value(line.value)}", 1)[0] + " = "
                if line.keys != ("ignore",)
                else start.rstrip(" #")
            )
            if not any(each.startswith(start if line.keys else line.text()) for each in there):
                self._add(list(table), line)

    def _add(self, table: list[str], line: Line) -> None:
        before, self.added = list(self._lines), [*self.added, line]
        for depth in reversed(range(max(len(line.keys), 1))):  # the user may have given `columns` a header of its own
            if depth == 0 or self._span([*table, *line.keys[:depth]]) is not None:
                self._insert([*table, *line.keys[:depth]], line, depth)
                break
        try:
            tomllib.loads(self.text)
        except tomllib.TOMLDecodeError:  # or have written it between braces, which nothing can be added to from outside
            self._lines = before
            self.added[-1] = Line(line.keys, line.value, f"add this between the braces above; {line.reason}", True)
            span = self._span(table)
            self._lines.insert(span.stop if span is not None else len(before), self.added[-1].text())

    def _insert(self, table: list[str], line: Line, depth: int) -> None:
        if self._span(table) is None:
            self._lines += ["", f"[{toml_key(*table)}]"]
        span = self._span(table)
        assert span is not None
        row = next((row for row in span if re.match(r"ignore\s*=\s*\[", setting_in(self._lines[row]))), None)
        if line.keys != ("ignore",):
            self._lines.insert(span.stop, line.text(depth))
        elif row is None:
            self._lines[span.stop : span.stop] = ["ignore = [", line.text(), "]"]
        elif setting_in(self._lines[row]).endswith("["):
            self._lines.insert(row + 1, line.text())
        else:
            opening, rest = self._lines[row].split("[", 1)
            self._lines[row : row + 1] = [f"{opening}[", line.text(), f"  {rest}"]


def _keys(header: str) -> list[str]:
    try:
        table, keys = tomllib.loads(f"[{header}]"), []
    except tomllib.TOMLDecodeError:  # a line of a list, which only looks like a header
        return []
    while table:
        ((name, table),) = table.items()
        keys.append(name)
    return keys
