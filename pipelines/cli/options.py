"""The arguments and options that several commands take."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

Extracts = Annotated[Path, typer.Argument(metavar="EXTRACTS", help="The folder with close.toml and the extracts.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The results folder.")]
Published = Annotated[Path, typer.Argument(metavar="RESULTS", help="A close's folder, or one of its versions.")]
Regimes = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this regime. May be repeated.")]
RESULTS = Path("results")


def known_regime(name: str) -> str:
    from lifecap.regimes.registry import REGIMES

    if name not in REGIMES:
        raise typer.BadParameter(f"{name!r} is not a regime. They are {', '.join(REGIMES)}.")
    return name


def regime_or_method(name: str) -> str:
    from lifecap.group.settings import MethodName

    return name if name in get_args(MethodName) else known_regime(name)


RegimeName = Annotated[str, typer.Argument(metavar="REGIME", help="Such as bahamas.", callback=known_regime)]


def _address(written: str) -> str:
    from lifecap.pipelines.cluster.settings import full_address

    try:
        return full_address(written)
    except ValueError as error:
        raise typer.BadParameter(f"{written!r} {error}.") from error


Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        parser=_address,
        help="Spread the work over this Dask scheduler's workers, or none. By default, as DIR/cluster.toml says.",
    ),
]


def within(low: float, high: float, what: str = "a rate") -> Callable[[str], float]:
    def parse(text: str) -> float:
        written = str(text).strip()
        try:
            value = float(written.removesuffix("%")) / (100 if written.endswith("%") else 1)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            hint = " Rates are fractions: write 3.3% as 0.033, or with its sign." if what == "a rate" else ""
            raise typer.BadParameter(f"{text} is not {what} from {low:g} to {high:g}.{hint}")
        return value

    return parse


def figure(metavar: str, about: str, low: float, high: float, what: str = "a rate") -> Any:
    return typer.Option(metavar=metavar, help=about, parser=within(low, high, what), show_default=False)
