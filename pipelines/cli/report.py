"""The commands that present a close."""

from __future__ import annotations

import typer

app = typer.Typer()
