"""What views.toml says of the views."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


class Column(NamedTuple):
    type: str
    about: str


@dataclass(frozen=True)
class View:
    about: str
    columns: dict[str, Column]  # without the keys

    @property
    def types(self) -> dict[str, str]:
        return {name: column.type for name, column in self.columns.items()}


def _columns(described: dict[str, list[str]]) -> dict[str, Column]:
    return {name: Column(*each) for name, each in described.items()}


_FILE = tomllib.loads(Path(__file__).with_name("views.toml").read_text(encoding="utf-8"))
KEYS = View("", _columns(_FILE["keys"]))
VIEWS = {name: View(each["about"], _columns(each["columns"])) for name, each in _FILE["views"].items()}
