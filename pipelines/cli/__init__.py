"""The command line. Each command imports what it needs, so that the light ones start at once."""

from __future__ import annotations

import atexit
import gc
import io
import sys
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from lifecap import __version__
from lifecap.close.faults import machine_fault
from lifecap.close.findings import Refusal
from lifecap.close.interrupts import is_interrupt
from lifecap.pipelines.cli import compare, control, curve, operations, report, views, whatif
from lifecap.pipelines.cli.options import (
    RESULTS,
    Extracts,
    Out,
    Published,
    RegimeName,
    Regimes,
    Scheduler,
    known_regime,
    regime_or_method,
)
from lifecap.pipelines.entry import INTERRUPTED, stop_as_interrupted

app = typer.Typer(
    help="Regulatory capital returns for life insurers, from ledger, investment and policy extracts.",
    epilog="Exit status: 0 done, 1 refused, 2 wrong call.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lifecap {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    out: Out = RESULTS,
    policies: Annotated[int, typer.Option(min=1, metavar="N", help="Policy rows in the group.")] = 10_000,
) -> None:
    """Write a sample group's extracts, and run its closes and then the group. Two insurers have two quarters."""
    from lifecap.pipelines.commands.demo import run_demo

    raise typer.Exit(run_demo(out, policies))


@app.command()
def init(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="The close's folder. With --from, that folder by default.")
    ] = None,
    exports: Annotated[
        Path | None, typer.Option("--from", metavar="FOLDER", help="Draft the mapping of the files in this folder.")
    ] = None,
    practice: Annotated[bool, typer.Option("--practice", help="Write invented exports to try --from on.")] = False,
) -> None:
    """Write templates for a new close, with each column explained; or draft one from your own files."""
    from lifecap.pipelines.commands.init import draft_from, write_practice, write_templates

    if exports and practice:
        raise typer.BadParameter("Give --from or --practice, not both.")
    if exports:
        draft_from(exports, folder or exports)
    elif folder is None:
        raise typer.BadParameter("Give DIR, or --from FOLDER.")
    elif practice:
        write_practice(folder)
    else:
        write_templates(folder)
        print(f"Wrote the templates to {folder}. Start with README.md there, then run: lifecap check {folder}")


@app.command()
def check(
    extracts: Extracts,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where earlier closes are. Nothing is written there.")
    ] = RESULTS,
    findings: Annotated[Path | None, typer.Option(metavar="FILE", help="Write every finding to this CSV file.")] = None,
) -> None:
    """Read and validate a close's extracts, without running it."""
    from lifecap.pipelines.commands.check import check_close

    raise typer.Exit(check_close(extracts, out, findings))


@app.command()
def run(
    extracts: Extracts,
    out: Out = RESULTS,
    regime: Regimes = None,
    scheduler: Scheduler = None,
) -> None:
    """Run one close through Dagster, and publish it."""
    only = [known_regime(name) for name in regime or []]
    from lifecap.pipelines.commands.run import run_close

    raise typer.Exit(run_close(extracts, out, only, scheduler=scheduler))


@app.command()
def group(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="By default, group.toml.")] = Path("group.toml"),
    out: Out = RESULTS,
    template: Annotated[bool, typer.Option("--template", help="Only write a new FILE, to fill in.")] = False,
    closes: Annotated[bool, typer.Option("--closes", help="First run its entities' closes.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Compute a group's capital from its entities' published closes, and publish it."""
    if scheduler and not closes:
        raise typer.BadParameter("--scheduler spreads the entities' closes. Add --closes.")
    if template:
        from lifecap.pipelines.commands.init import write_group_template

        write_group_template(file)
        print(f"Wrote {file}. Fill it in, then run: lifecap group {file}")
        return
    from lifecap.pipelines.commands.group import run_group

    if closes:
        from lifecap.pipelines.commands.group_closes import run_closes_of_group

        run_closes_of_group(file, out, scheduler)
    raise typer.Exit(run_group(file, out))


@app.command()
def explain(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A close's or a group's folder, or a version.")],
    regime: Annotated[str, typer.Argument(metavar="REGIME", help="Such as bahamas, or a group's method.")],
    line: Annotated[str, typer.Argument(metavar="LINE", help="A line of lines.csv, such as mortality.")],
    depth: Annotated[int | None, typer.Option(min=1, metavar="N", help="Open only this many levels.")] = None,
    rows: Annotated[
        int, typer.Option(min=0, metavar="N", help="Source rows to show per line, largest first; 0 for all.")
    ] = 10,
) -> None:
    """Show a figure's formula, inputs, rule and source rows."""
    from lifecap.pipelines.commands.explain import explain_line

    try:
        explain_line(results, regime, line, depth, rows)
    except Refusal:
        regime_or_method(regime)  # only now, since learning the methods' names takes as long as all the rest
        raise


@app.command()
def aggregate(
    regime: RegimeName,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with the columns line and amount.")],
    on: Annotated[
        datetime | None,
        typer.Option("--date", formats=["%Y-%m-%d"], metavar="D", help="Use that date's rules, not today's."),
    ] = None,
) -> None:
    """Compute the lines above those that a file pins.

    Other inputs are taken as zero.
    """
    from lifecap.pipelines.commands.aggregate import aggregate_lines

    aggregate_lines(regime, file, on.date() if on else date.today())


@app.command("as-if")
def as_if(
    extracts: Extracts,
    on: Annotated[datetime, typer.Argument(metavar="DATE", formats=["%Y-%m-%d"], help="Use that date's rules.")],
    regime: Regimes = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where earlier closes are. Nothing is written there.")
    ] = RESULTS,
    to: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default, as_if_ENTITY_VALUATION-DATE_DATE.csv.")
    ] = None,
) -> None:
    """Compare a close with itself under another date's rules."""
    only = [known_regime(name) for name in regime or []]
    from lifecap.pipelines.commands.as_if import compare_rules

    raise typer.Exit(compare_rules(extracts, on.date(), out, list(dict.fromkeys(only)), to))


@app.command()
def runs(
    extracts: Extracts,
    to: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write the list and the template.")],
    regime: Regimes = None,
    product: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="Only this product. May be repeated.")
    ] = None,
    fill: Annotated[bool, typer.Option("--fill", help="Fill the template in from lifecap's own engine.")] = False,
) -> None:
    """List the runs that your own model must make."""
    only = [known_regime(name) for name in regime or []]
    from lifecap.pipelines.commands.runs import export_runs

    raise typer.Exit(export_runs(extracts, to, only, product or [], fill=fill))


@app.command()
def project(
    results: Published,
    policy: Annotated[str, typer.Argument(metavar="POLICY_ID", help="As in the policies extract.")],
    run: Annotated[str, typer.Option(metavar="NAME", help="One of the runs in valuation.xlsx.")] = "best_estimate",
    regime: Annotated[str | None, typer.Option(metavar="NAME", help="Whose run, if several have it.")] = None,
    shock: Annotated[Path | None, typer.Option(metavar="FILE", help="A shock of your own, as TOML.")] = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, projection_POLICY_ID.xlsx.")] = None,
) -> None:
    """Show one policy's projection step by step, as a workbook."""
    regime = regime and known_regime(regime)
    from lifecap.pipelines.commands.project import project_policy

    project_policy(results, policy, regime, run, shock, to)


@app.command()
def study(
    out: Out = RESULTS,
    year: Annotated[int, typer.Option(metavar="YYYY", help="Whose year-end swap rates to value at.")] = 2008,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Other values for the study's settings, as TOML.")
    ] = None,
) -> None:
    """Compare Canada's, the US's and Solvency II's rules of 2008 on a model office."""
    from lifecap.pipelines.study import run_study

    raise typer.Exit(run_study(out, year, settings))


for _part in (compare, whatif, report, control, operations, views, curve):
    app.add_typer(_part.app)


def main() -> None:
    # The libraries make about a million lasting objects. Searching them for garbage, as they load and again at exit,
    # would be a fifth of a small close.
    gc.set_threshold(100_000, 20, 20)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the console can't show must not end a run
    try:
        for text in (*sys.argv, str(Path.cwd())):
            text.encode()  # under an ASCII locale other letters arrive undecoded, and DuckDB can't take them
        app(prog_name="lifecap")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:  # Typer's answer to Ctrl-C
            stop_as_interrupted()
        raise
    except BaseException as error:
        if is_interrupt(error):
            stop_as_interrupted()
        if not (messages := _causes_of(error)):
            raise
        _stop(*messages)


def _causes_of(error: BaseException) -> list[str]:
    """There are none for a mistake of ours, which keeps its traceback."""
    if isinstance(error, Refusal):
        return [str(finding) for finding in error.findings]
    if isinstance(error, UnicodeEncodeError):
        return [f"{error.object[:200]!a} can't be handled in this system's encoding. Set PYTHONUTF8=1 and run again."]
    return [fault] if (fault := machine_fault(error)) else []


def _stop(*messages: str) -> None:
    from lifecap.pipelines.commands.console import complain

    for message in messages:
        complain(f"error: {message}")
    sys.exit(1)
