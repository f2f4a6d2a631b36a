"""The commands that sign, restate, verify and archive a close."""

from __future__ import annotations

import typer

app = typer.Typer()
