"""The analysis of change as a CSV table, and as a page of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

from lifecap.filings.pack import shown
from lifecap.filings.page import write_page
from lifecap.filings.tables import unrounded, write_table
from lifecap.lines.movement import Movement, Position, Walk

_FIGURES = ("available", "required", "ratio")
_LEAST_MOVE = 0.0005  # less prints as nil
_MOVER_FIGURES = ("old_amount", "new_amount", "old_required", "new_required", "change")


def signed(change: float, unit: str = "amount") -> str:
    """A ratio's change is in percentage points."""
    if math.isnan(change):
        return "n/a"
    text = f"{100 * change:+,.1f}" if unit == "ratio" else f"{change:+,.0f}"
    return (text if text.strip("+-0.") else text[1:]) + " pts" * (unit == "ratio")


def headline(walk: Walk) -> str:
    """How the ratio moved, and the steps that moved it most."""
    moves = [step for step in walk.steps if abs(step.change.ratio) >= _LEAST_MOVE]
    if not moves or math.isnan(walk.change.ratio):
        return ""
    whole = f"The ratio moved by {signed(walk.change.ratio, 'ratio')}, to {shown(walk.closing.ratio, 'ratio')}."
    if len(walk.steps) == 1:
        return f"{whole} All of that is one step: {moves[0].short_label}."
    largest = sorted(moves, key=lambda step: -abs(step.change.ratio))[:3]
    named = "; ".join(f"{step.short_label} ({signed(step.change.ratio, 'ratio')})" for step in largest)
    return f"{whole} What moved it most: {named}."


def write_steps(path: Path, movement: Movement) -> None:
    """The opening row and the steps add up to the closing row."""
    header = (
        "regime",
        "step",
        "group",
        "label",
        *_FIGURES,
        *(f"{name}_after" for name in _FIGURES),
        "includes",
        "what",
    )
    write_table(path, header, (row for walk in movement.walks for row in _step_rows(movement, walk)))


def _step_rows(movement: Movement, walk: Walk) -> Iterator[tuple[str, ...]]:
    def cells(*positions: Position) -> list[str]:
        return [unrounded(figure) for position in positions for figure in astuple(position)]

    yield walk.regime, "opening", "", movement.old_label, *cells(walk.opening, walk.opening), "", ""
    for step in walk.steps:
        figures = cells(step.change, step.after)
        yield walk.regime, step.name, step.group, step.label, *figures, " ".join(step.includes), step.what
    yield walk.regime, "closing", "", movement.new_label, *cells(walk.closing, walk.closing), "", ""


def write_movers(path: Path, movement: Movement) -> None:
    rows = (
        (walk.regime, *astuple(each)[:4], *(unrounded(getattr(each, name)) for name in _MOVER_FIGURES))
        for walk in movement.walks
        for each in walk.movers
    )
    write_table(path, ("regime", "kind", "name", "description", "what", *_MOVER_FIGURES), rows)


def write_movement_page(path: Path, movement: Movement) -> None:
    from lifecap.filings.movement_chart import waterfall  # altair takes a while to import

    write_page(path, "movement.html.jinja", movement=movement, waterfall=waterfall, signed=signed, headline=headline)
