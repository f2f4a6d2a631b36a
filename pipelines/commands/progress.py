"""How far a close has got, and how long its present part has still to run."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from lifecap.close.stage import Stage
from lifecap.pipelines.close import Close
from lifecap.pipelines.commands.console import on_a_terminal, say

_DOING = {
    "extracts": "Reading the extracts",
    "checks": "Checking them",
    "exposures": "Deriving exposures",
    "valuation": "Projecting",
    "regimes": "Computing the returns",
    "filings": "Writing the filings",
    "publish": "Publishing",
}
_SECONDS_BETWEEN_LINES = 10


class Pace:
    """Puts a count into words, with the time left at the pace so far. A new subject, or a count of nil, starts anew."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._subject, self._start = clock, "", 0.0

    def of(self, subject: str, done: int, whole: int) -> str:
        if subject != self._subject or not done:
            self._subject, self._start = subject, self._clock()
        count, spent = f"{done:,} of {whole:,} {subject}", self._clock() - self._start
        if not 0 < done < whole or spent < 1:
            return count
        left = spent * (whole - done) / done
        return f"{count}, about {f'{left / 60:.0f} min' if left >= 90 else f'{max(left, 1):.0f} s'} left"


@contextmanager
def _screen() -> Iterator[Console]:
    """While it runs, Dagster points the standard output at its log, where no bar is drawn. This stays on the screen."""
    usual, screen = Console(), sys.stdout
    if not on_a_terminal() or usual.legacy_windows or sys.stdout is not sys.__stdout__:
        yield usual
        return
    with os.fdopen(os.dup(screen.fileno()), "w", encoding=screen.encoding, errors="replace") as file:
        yield Console(file=file, width=usual.width, height=usual.height)


@contextmanager
def shown_progress(close: Close) -> Iterator[None]:
    """A bar on a terminal. Elsewhere, a line as each part of the close begins, and more in a part that takes long."""
    begun: dict[str, str] = {}
    pace, last_line, regimes = Pace(), time.monotonic(), close.chosen
    one_by_one = {"returns": regimes, "workbooks": [f"{name}_return" for name in regimes]}
    columns = (BarColumn(12), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with (
        _screen() as screen,
        Progress(*columns, console=screen, transient=True, disable=not on_a_terminal()) as bar,
    ):
        task = bar.add_task("Starting", total=len(close.stages))

        def show(detail: str, *, new_part: bool = False) -> None:
            nonlocal last_line
            doing = _DOING[next(reversed(begun.values()))]
            bar.update(task, description=f"{doing}: {detail}", completed=len(begun) - 1)
            if bar.disable and (new_part or time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES):
                say(f"{doing}..." if new_part else f"  {detail}", flush=True)
                last_line = time.monotonic()

        def on_stage(stage: Stage) -> None:
            new_part, detail = stage.group not in begun.values(), stage.name.replace("_", " ")
            for subject, names in one_by_one.items():
                if stage.name in names:
                    detail = pace.of(subject, len(begun.keys() & names), len(names))
            begun[stage.name] = stage.group
            show(detail, new_part=new_part)

        close.on_stage = on_stage
        close.on_progress = lambda subject, done, whole: show(pace.of(subject, done, whole))
        yield
