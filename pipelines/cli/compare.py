"""The command that asks why the ratios moved."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from lifecap.pipelines.cli.options import Regimes, known_regime

app = typer.Typer()


@app.command()
def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier close's folder, or one of its versions.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later one's.")],
    regime: Regimes = None,
    to: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write the page and the tables. By default, here.")
    ] = None,
) -> None:
    """Say why the ratios moved between two closes of one entity."""
    from lifecap.pipelines.commands.compare import compare_closes

    raise typer.Exit(compare_closes(old, new, [known_regime(name) for name in regime or ()], to))
