"""The command that asks why the ratios moved."""

from __future__ import annotations

import typer

app = typer.Typer()
