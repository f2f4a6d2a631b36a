"""The command that writes the views for a BI tool."""

from __future__ import annotations

import typer

from lifecap.lines.wording import count_of
from lifecap.pipelines.cli.options import RESULTS, Out

app = typer.Typer()


@app.command()
def views(out: Out = RESULTS) -> None:
    """Write DuckDB views across all closes, for a BI tool. Later runs keep them current."""
    from lifecap.pipelines.commands.console import complain, say
    from lifecap.pipelines.views.definitions import VIEWS
    from lifecap.pipelines.views.refreshing import refresh

    refreshed = refresh(out, afresh=True)
    for problem in refreshed.problems:
        complain(f"error: {problem} Its figures are left out of the views.")
    read = refreshed.closes - len(refreshed.problems)
    say(f"Views of {count_of(read, 'close')}: {refreshed.database}")
    say(f"  They are {', '.join(VIEWS)}.")
    say("  Open it read-only, or load the Parquet files beside it. Each run and signature refreshes them.")
    raise typer.Exit(int(bool(refreshed.problems)))
