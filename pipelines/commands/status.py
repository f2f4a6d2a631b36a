"""lifecap status."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from time import time

from lifecap.close.findings import Refusal
from lifecap.filings.tables import write_rows
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.operations.board import review
from lifecap.pipelines.operations.places import expected_closes, stray_folders
from lifecap.pipelines.operations.selection import Selection
from lifecap.pipelines.operations.settings import Landing, read_landing
from lifecap.pipelines.operations.settling import Lookout
from lifecap.pipelines.operations.standing import Standing

_QUARTERS_ACROSS = 5
_COLUMNS = (
    *("kind", "name", "quarter", "status", "version", "running", "waiting_for", "due", "due_for", "late"),
    *("changed_files", "outdated", "notes", "source"),
)


def show_status(out: Path, selection: Selection, *, as_csv: bool = False) -> int:
    """A broken settings file, like a damaged result, hides nothing else."""
    if not out.is_dir():
        raise Refusal(f"{out} is not a folder. Give the results folder with --out.")
    out, now, landing, expected, problems = out.resolve(), time(), Landing(), [], []
    try:
        landing = read_landing(out)
    except Refusal as refusal:
        problems += refusal.findings
    try:
        expected = expected_closes(out, now)
    except Refusal as refusal:
        problems += refusal.findings
    lookout = Lookout(out, now)
    standings = review(out, landing, expected, lookout)
    for folder in stray_folders(out, [*(each.source for each in standings), *(each.folder for each in expected)]):
        complain(f"warning: {folder} is not watched. A close lands in extracts/<entity>/<date>, such as 2025-12-31.")
    selection.check_names(each.name for each in standings)
    standings = [each for each in standings if selection.takes(each.name, each.quarter)]
    if as_csv:
        write_rows(sys.stdout, _COLUMNS, map(_row, standings))
    elif not standings:
        say(f"There is no such close in {out}. Extracts land in {Path(out, 'extracts', '<entity>', '<date>')}.")
    else:
        for line in (*_grid(standings), *_details(standings)):
            say(line)
        is_unwatched = not (lookout.is_watching and landing.automatic)
        if is_unwatched and any(each.step in ("arriving", "queued", "run", "run_when_due") for each in standings):
            say()
            say("Nothing is running closes as they land. Start `lifecap ui`, or run them with `lifecap backfill`.")
    for problem in problems:
        complain(f"error: {problem}")
    return int(bool(problems))


def _label(standing: Standing) -> str:
    return f"{standing.name} (group)" if standing.is_group else standing.name


def _cell(standing: Standing | None) -> str:
    if not standing:
        return "-"
    flags = {
        "running": standing.step == "running",
        "late": standing.is_late,
        "changed": standing.changed,
        "outdated": standing.outdated,
    }
    return ", ".join([standing.state, *(flag for flag, is_raised in flags.items() if is_raised)])


def _grid(standings: list[Standing]) -> Iterator[str]:
    cells = {(_label(each), each.quarter): each for each in standings if each.quarter}
    labels, quarters = list(dict.fromkeys(label for label, _ in cells)), sorted({quarter for _, quarter in cells})
    for start in range(0, len(quarters), _QUARTERS_ACROSS):
        across = quarters[start : start + _QUARTERS_ACROSS]
        rows = [["", *across], *([label, *(_cell(cells.get((label, each))) for each in across)] for label in labels)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield from [""] if start else []
        yield from ("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _details(standings: list[Standing]) -> Iterator[str]:
    for each in standings:
        lines = [f"Changed since version {each.version}: {', '.join(each.changed)}."] if each.changed else []
        lines += [*each.outdated, *each.notes]
        if each.step in ("run", "run_when_due") and not each.notes:
            lines.append("It is yet to be run.")
        if each.due:
            lines.append(each.what_is_due)
        if lines:
            yield from ("", " at ".join(filter(None, (_label(each), each.quarter))) + f": {each.state}")
            yield from (f"  {line}" for line in lines)


def _row(standing: Standing) -> list[str]:
    return [
        "group" if standing.is_group else "entity",
        standing.name,
        standing.quarter,
        standing.state,
        str(standing.version or ""),
        "yes" if standing.step == "running" else "no",
        "; ".join(standing.waiting_for),
        standing.due.isoformat() if standing.due else "",
        standing.due_for,
        "yes" if standing.is_late else "no",
        "; ".join(standing.changed),
        " ".join(standing.outdated),
        " ".join(standing.notes),
        str(standing.source or ""),
    ]
