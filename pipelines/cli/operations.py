"""The commands that keep closes running."""

from __future__ import annotations

from datetime import datetime
from typing import Annotated

import typer

from lifecap.pipelines.cli.options import (
    RESULTS,
    Out,
    Scheduler,
)
from lifecap.pipelines.operations.selection import Selection

app = typer.Typer()

Names = Annotated[
    list[str] | None, typer.Option("--entity", metavar="NAME", help="Only this entity or group. May be repeated.")
]
First = Annotated[
    datetime | None, typer.Option("--from", formats=["%Y-%m-%d"], metavar="D", help="The first valuation date.")
]
Last = Annotated[
    datetime | None, typer.Option("--to", formats=["%Y-%m-%d"], metavar="D", help="The last valuation date.")
]


def _selection(names: list[str] | None, first: datetime | None, last: datetime | None) -> Selection:
    if first and last and first > last:
        raise typer.BadParameter("--from is after --to.")
    return Selection(names or [], first and first.date(), last and last.date())


@app.command()
def status(
    out: Out = RESULTS,
    entity: Names = None,
    first: First = None,
    last: Last = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print a row for each close, for scripts.")] = False,
) -> None:
    """Show each entity and group by quarter: waiting, refused, draft, ready or signed."""
    from lifecap.pipelines.commands.status import show_status

    raise typer.Exit(show_status(out, _selection(entity, first, last), as_csv=as_csv))


@app.command()
def backfill(
    out: Out = RESULTS,
    entity: Names = None,
    first: First = None,
    last: Last = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what would be run.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Run many closes in date order, and then their groups."""
    from lifecap.pipelines.commands.backfill import run_backfill

    raise typer.Exit(run_backfill(out, _selection(entity, first, last), dry_run=dry_run, scheduler=scheduler))


@app.command()
def ui(out: Out = RESULTS, port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 3000) -> None:
    """Start the Dagster UI on the runs made with this --out, and the daemon that runs closes as they land."""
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
