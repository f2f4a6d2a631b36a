"""The commands that keep closes running."""

from __future__ import annotations

from typing import Annotated

import typer

from lifecap.pipelines.cli.options import (
    RESULTS,
    Out,
)

app = typer.Typer()


@app.command()
def ui(out: Out = RESULTS, port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 3000) -> None:
    """Open the Dagster UI on the runs made with this --out."""
    from lifecap.pipelines.commands.ui import serve

    serve(out, port)


@app.command()
def alerts(
    out: Out = RESULTS,
    test: Annotated[bool, typer.Option("--test", help="Only send a test message to each channel.")] = False,
    template: Annotated[
        bool, typer.Option("--template", help="Only write alerts.toml and calendar.toml, to fill in.")
    ] = False,
) -> None:
    """Check alerts.toml, look for late extracts and killed runs, and send what is waiting."""
    if test and template:
        raise typer.BadParameter("Give --template or --test, not both.")
    from lifecap.pipelines.commands.alerts import look_and_send, send_tests, write_templates

    raise typer.Exit((write_templates if template else send_tests if test else look_and_send)(out))
