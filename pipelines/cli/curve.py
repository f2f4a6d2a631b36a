"""The command that builds a curve."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from lifecap.pipelines.cli.options import (
    figure,
    within,
)

app = typer.Typer()


@app.command()
def curve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of term and rate: yearly zero rates.")],
    ufr: Annotated[float, figure("R", "The ultimate forward rate.", -0.05, 0.3)],
    alpha: Annotated[float | None, figure("A", "By default, the least that converges.", 0.001, 5, "a number")] = None,
    convergence: Annotated[
        float | None,
        figure("YEARS", "The convergence point. By default 40 after the last term, and at least 60.", 1, 300, "a term"),
    ] = None,
    llp: Annotated[float | None, figure("YEARS", "Leave out later terms.", 0.001, 150, "a term")] = None,
    par_swaps: Annotated[
        int | None, typer.Option(min=1, max=12, metavar="N", help="The rates are of par swaps with N payments a year.")
    ] = None,
    cra: Annotated[float, figure("R", "A credit risk adjustment, to take off the rates first.", 0, 0.02)] = 0,
    va: Annotated[float, figure("R", "A volatility adjustment, to add to the liquid zero rates.", -0.02, 0.05)] = 0,
    fsp: Annotated[
        float | None,
        figure("YEARS", "The first smoothing point. It picks Solvency II's method of 2027.", 1, 149, "a term"),
    ] = None,
    llfr: Annotated[
        float | None, figure("R", "With --fsp: the last liquid forward rate, continuously compounded.", -0.05, 0.3)
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(metavar="TERM=SHARE", help="With --fsp: a term's weight in that rate. May be repeated."),
    ] = None,
) -> None:
    """Extrapolate a curve to 150 years, by Smith-Wilson or from a first smoothing point."""
    from lifecap.pipelines.commands.curve import print_curve
    from lifecap.valuation.curve_fitting import SmithWilson, SmoothedForward

    method: SmithWilson | SmoothedForward = SmithWilson(ufr, convergence)
    if fsp is None and (llfr is not None or weight):
        raise typer.BadParameter("--llfr and --weight need --fsp.")
    if fsp is not None:
        if alpha is None or convergence is not None:
            raise typer.BadParameter("--fsp needs --alpha, the speed of convergence, and takes no --convergence.")
        term, share = within(1, 150, "a term"), within(0, 1, "a share")
        weights = tuple((term(each.partition("=")[0]), share(each.partition("=")[2])) for each in weight or [])
        method = SmoothedForward(ufr, fsp, alpha, weights, llfr)
    print_curve(
        file,
        method,
        alpha=alpha,
        last_liquid_point=llp,
        swap_payments=par_swaps,
        credit_risk_adjustment=cra,
        volatility_adjustment=va,
    )
