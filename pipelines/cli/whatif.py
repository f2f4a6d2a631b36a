"""The commands that ask what if."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from lifecap.pipelines.cli.options import Regimes, figure, known_regime

app = typer.Typer()

# What --breach may name: the action, at the furthest size that is searched.
STRESSES = {
    "rates_up": {"type": "rates", "shift": 0.05},
    "rates_down": {"type": "rates", "shift": -0.05},
    "spreads": {"type": "spreads", "shift": 0.1},
    "equities": {"type": "equities", "change": -0.99},
    "property": {"type": "property", "change": -0.99},
    "fx_down": {"type": "fx", "change": -0.9},
    "fx_up": {"type": "fx", "change": 1.0},
    "downgrade": {"type": "downgrade", "notches": 3, "share": 1.0},
    "mortality_up": {"type": "assumption", "assumption": "mortality", "change": 2.0},
    "mortality_down": {"type": "assumption", "assumption": "mortality", "change": -0.8},
    "lapse_up": {"type": "assumption", "assumption": "lapse", "change": 3.0},
    "lapse_down": {"type": "assumption", "assumption": "lapse", "change": -0.99},
    "expenses": {"type": "assumption", "assumption": "expenses", "change": 3.0},
}


@app.command()
def whatif(
    results: Annotated[
        Path | None, typer.Argument(metavar="RESULTS", help="A close's folder, or one of its versions.")
    ] = None,
    scenario: Annotated[Path | None, typer.Argument(metavar="SCENARIO.toml", help="The scenarios and limits.")] = None,
    sensitivities: Annotated[bool, typer.Option("--sensitivities", help="Run the standard sensitivities.")] = False,
    max_dividend: Annotated[bool, typer.Option("--max-dividend", help="Find the largest dividend.")] = False,
    breach: Annotated[
        list[str] | None,
        typer.Option(metavar="STRESS", help=f"Find the size that breaches. One of {', '.join(STRESSES)}."),
    ] = None,
    ratio: Annotated[float | None, figure("R", "The ratio that those two keep, as 1.5 or 150%.", 0.01, 50)] = None,
    level: Annotated[str | None, typer.Option(metavar="NAME", help="Or the level. By default, today's.")] = None,
    regime: Regimes = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results as .csv or .xlsx.")] = None,
    extracts: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the edited extracts to this new folder.")
    ] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a scenario file to fill in, and stop.")
    ] = None,
) -> None:
    """Show the ratios after a trade, a treaty or a stress. The close stays as it is."""
    for name in breach or ():
        if name not in STRESSES:
            raise typer.BadParameter(f"{name!r} is not a stress. They are {', '.join(STRESSES)}.")
    sized = {"Largest dividend": {"type": "dividend"}} if max_dividend else {}
    limits = sized | {f"Breach by {name}": STRESSES[name] for name in breach or ()}
    if not template and not (results and (scenario or sensitivities or limits)):
        raise typer.BadParameter("Give RESULTS, and a scenario file, --sensitivities, --max-dividend or --breach.")
    if (ratio and level) or ((ratio or level) and not limits):
        raise typer.BadParameter("Give one of --ratio and --level, and only with --max-dividend or --breach.")
    if to and to.suffix.lower() not in (".csv", ".xlsx"):
        raise typer.BadParameter("--to needs a file that ends in .csv or .xlsx.")
    if extracts and not scenario:
        raise typer.BadParameter("--extracts needs a scenario file.")
    from lifecap.pipelines.commands.whatif import Request, ask, write_template

    if template or not results:
        write_template(template or Path())
        return
    goal = {"ratio": ratio, "level": level}
    searches = [{"name": name, "action": [action], **goal} for name, action in limits.items()]
    regimes = [known_regime(name) for name in regime or ()]
    raise typer.Exit(ask(Request(results, scenario, sensitivities, searches, regimes, to, extracts)))
