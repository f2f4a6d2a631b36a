"""lifecap compare."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from textwrap import wrap

from lifecap.close.findings import Refusal
from lifecap.filings.movement import headline, signed, write_movement_page, write_movers, write_steps
from lifecap.filings.pack import shown
from lifecap.lines.movement import Movement, Position, Walk
from lifecap.pipelines.analysis.movement import compare
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.commands.output_paths import close_around, must_be_outside_closes
from lifecap.pipelines.store import Version, open_version

_MOST_PRINTED = 5
_WORDS_WIDTH = 86


def compare_closes(old_path: Path, new_path: Path, regimes: Sequence[str], to: Path | None) -> int:
    old, new = open_version(old_path), open_version(new_path)
    folder = _folder(to)
    movement = compare(old, new, regimes, _announce)
    say(f"{movement.insurer}, from {movement.old_label} to {movement.new_label}, in {movement.currency}")
    for walk in movement.walks:
        _show(movement, walk)
    say()
    for note in movement.notes:
        say(f"Note: {note}")
    for fault in movement.faults:
        complain(f"error: {fault}")

    name = "_".join(["compare", new.manifest["entity"], *map(_short, (old, new))])
    page, steps, movers = (folder / f"{name}{end}" for end in (".html", ".csv", "_movers.csv"))
    folder.mkdir(parents=True, exist_ok=True)
    write_steps(steps, movement)
    write_movers(movers, movement)
    write_movement_page(page, movement)
    say(f"The waterfall is in {page}, and the figures are in {steps.name} and {movers.name} beside it.")
    return int(bool(movement.faults) or len(movement.walks) < len(set(regimes)))


def _short(version: Version) -> str:
    return f"{version.manifest['valuation_date']}_v{version.manifest['version']}"


def _folder(to: Path | None) -> Path:
    """Never one of a published close, where a file that the manifest doesn't list would cast doubt on it."""
    folder = to or Path()
    if folder.exists() and not folder.is_dir():
        raise Refusal(f"{folder} is a file. Give --to a folder.")
    if to:
        must_be_outside_closes(to)
    return close.path.parent if (close := close_around(folder)) else folder


def _announce(label: str) -> None:
    if sys.stderr.isatty():
        complain(f"Rerunning: {label}")


def _show(movement: Movement, walk: Walk) -> None:
    def row(label: str, *cells: str) -> None:
        say(f"{label:<48}" + "".join(f"{cell:>{width}}" for cell, width in zip(cells, (17, 17, 12), strict=False)))

    def close(label: str, position: Position) -> None:
        row(f"  {label}", shown(position.available), shown(position.required), shown(position.ratio, "ratio"))

    say()
    row(walk.regime, "Available", "Required", "Ratio")
    close(movement.old_label, walk.opening)
    for step in walk.steps:
        change = step.change
        row(f"    {step.short_label}", signed(change.available), signed(change.required), signed(change.ratio, "ratio"))
        for line in wrap(step.what, _WORDS_WIDTH):
            say(f"        {line}")
    if not walk.steps:
        say("    No input that this return reads has changed.")
    close(movement.new_label, walk.closing)
    for line in wrap(headline(walk), _WORDS_WIDTH):
        say(f"  {line}")
    for kind in ("holding", "product"):
        if movers := [mover for mover in walk.movers if mover.kind == kind][:_MOST_PRINTED]:
            say(f"  {kind.capitalize()}s whose share of required capital moved most:")
            for mover in movers:
                named = ", ".join(filter(None, (mover.name, mover.description[:24], mover.what)))
                say(f"    {named[:64]:<64}{signed(mover.change):>14}")
    for note in walk.notes:
        say(f"  Note: {note}")
