"""Read a group file, with each mistake as a finding that names its line."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lifecap.close.findings import Finding, Refusal
from lifecap.data_contracts.toml_files import finding_at, read_toml, validated
from lifecap.group.problems import file_problems
from lifecap.group.settings import GroupSettings, Keys


class GroupFile:
    def __init__(self, path: Path, name: str | None = None) -> None:
        """`name` is the one that a kept copy had."""
        self.path = path.resolve()
        if not self.path.is_file():
            raise Refusal(f"{path} is not a file. Give the group file; `lifecap group FILE --template` writes one.")
        self._toml = read_toml(self.path, name or path.name)
        self.sha256 = self._toml.sha256
        self.settings = validated(GroupSettings, self._toml.content, [self._toml])
        if findings := [self.finding(*problem) for problem in file_problems(self.settings)]:
            raise Refusal(*sorted(findings, key=lambda finding: finding.row or 0))

    def finding(self, keys: Keys, value: Any, message: str) -> Finding:
        return finding_at([self._toml], keys, value, message)
