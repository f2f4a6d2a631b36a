"""landing.toml: when files that have landed are run. Every setting has a default, so the file is optional."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from pydantic import Field

from lifecap.close.settings import Table, Texts
from lifecap.data_contracts.toml_files import read_toml, validated

LANDING_FILE = "landing.toml"
Seconds = Annotated[int, Field(ge=0, lt=10_000_000, strict=True)]


class Landing(Table):
    automatic: bool = True
    settle_seconds: Seconds = 60
    patience_seconds: Seconds = 900
    need_ready_file: bool = False
    runs_at_once: Annotated[int, Field(ge=1, lt=65, strict=True)] = 2
    group_files: Texts = Field(default=[])


def read_landing(out: Path) -> Landing:
    if not (out / LANDING_FILE).is_file():
        return Landing()
    file = read_toml(out / LANDING_FILE, LANDING_FILE)
    return validated(Landing, file.content, [file])
