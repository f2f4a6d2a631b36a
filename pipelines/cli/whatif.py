"""The commands that ask what if."""

from __future__ import annotations

import typer

app = typer.Typer()
