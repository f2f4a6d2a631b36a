"""The commands that present a close."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from lifecap.pipelines.cli.options import Published

app = typer.Typer()


@app.command()
def report(
    results: Published,
    to: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default, report_ENTITY_VALUATION-DATE.html.")
    ] = None,
    reruns: Annotated[bool, typer.Option(help="Whether to run the analyses that the close didn't publish.")] = True,
) -> None:
    """Write a close's full report: with sensitivities, the analysis of change, and who signed."""
    from lifecap.pipelines.commands.report import report_close

    report_close(results, to, reruns=reruns)
