"""The commands that sign, restate, verify and archive a close."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from lifecap.pipelines.cli.options import RESULTS, Out, known_regime

app = typer.Typer()

Folder = Annotated[Path, typer.Argument(metavar="RESULTS", help="A close's or a group's folder.")]


@app.command()
def sign(
    results: Folder,
    preparer: Annotated[str | None, typer.Option(metavar="NAME", help="Who prepared it. Needed to sign.")] = None,
    reviewer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who reviewed it: someone else. Needed to sign.")
    ] = None,
    acknowledge: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="An open point to accept as it is, or all. May be repeated.")
    ] = None,
    comment: Annotated[str, typer.Option(metavar="TEXT", help="Kept with the signature.")] = "",
) -> None:
    """Record who prepared and reviewed a close, and lock it.

    Without both names, or with open points that are not acknowledged, it signs nothing and says what to type.
    """
    from lifecap.pipelines.commands.control import say_how_to_sign, sign_close

    if preparer is None or reviewer is None:
        say_how_to_sign(results)
        raise typer.Exit(2)
    sign_close(results, preparer, reviewer, acknowledge or [], comment)


@app.command()
def restate(
    extracts: Annotated[Path, typer.Argument(metavar="EXTRACTS", help="The corrected extracts, or a group file.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why. It is printed in the new return.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who restates it.")],
    out: Out = RESULTS,
    regime: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A regime to run beside those of close.toml.")
    ] = None,
) -> None:
    """Publish a new version of a signed close, and show what changed."""
    also = [known_regime(name) for name in regime or []]
    is_group = extracts.is_file() and extracts.name.lower() != "close.toml"
    if also and is_group:
        raise typer.BadParameter("A group's methods are in its file, so it takes no --regime.")
    from lifecap.pipelines.commands.group import run_group
    from lifecap.pipelines.commands.run import run_close
    from lifecap.pipelines.control.restatement import Request
    from lifecap.pipelines.control.signing import stated

    request = Request(stated(reason, "reason"), stated(by, "name after --by"))
    if is_group:
        raise typer.Exit(run_group(extracts, out, brief=True, restating=request))
    raise typer.Exit(run_close(extracts, out, also, brief=True, restating=request))


@app.command()
def verify(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="A close's or a group's folder, one version, or an archive.")
    ],
    hashes_only: Annotated[bool, typer.Option("--hashes-only", help="Don't recompute.")] = False,
) -> None:
    """Check that no file has changed, and that the figures follow from the kept inputs."""
    from lifecap.pipelines.commands.control import verify_results

    raise typer.Exit(verify_results(results, recomputing=not hashes_only))


@app.command()
def archive(
    results: Folder,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, ENTITY_DATE_vN.zip.")] = None,
    drafts: Annotated[bool, typer.Option("--drafts", help="Add the earlier versions that were never signed.")] = False,
) -> None:
    """Write one zip file for the auditor."""
    from lifecap.pipelines.commands.control import archive_close

    archive_close(results, to, with_drafts=drafts)
