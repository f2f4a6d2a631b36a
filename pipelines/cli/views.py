"""The command that serves a BI tool."""

from __future__ import annotations

import typer

app = typer.Typer()
