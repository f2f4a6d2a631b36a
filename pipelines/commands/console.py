"""Printing. Users' text reaches the terminal as text, never as control codes."""

from __future__ import annotations

import logging
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from lifecap.close.stage import VALIDATION
from lifecap.data_contracts.checks import EVERY_CHECK
from lifecap.data_contracts.review import advice_for
from lifecap.lines.wording import count_of

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
ROWS_PER_KIND = 20
_LOG = logging.getLogger("lifecap")
_LOG.addHandler(logging.NullHandler())
_SILENT = ContextVar("silent", default=False)


@contextmanager
def silenced() -> Iterator[None]:
    """What this thread would print goes to the logger `lifecap`."""
    token = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(token)


def on_a_terminal() -> bool:
    return not _SILENT.get() and sys.stdout.isatty()


def printable(text: str) -> str:
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(text: str = "", *, flush: bool = False) -> None:
    if _SILENT.get():
        _LOG.info(printable(text))
    else:
        print(printable(text), flush=flush)


def complain(text: str) -> None:
    if _SILENT.get():
        _LOG.warning(printable(text))
    else:
        print(printable(text), file=sys.stderr)


def show_findings(kinds: list[dict[str, Any]]) -> None:
    """Faults come first, so that a draft's many marks don't bury them."""
    marks = [kind for kind in kinds if advice_for(kind["examples"][0])]
    for kind in (kind for kind in kinds if not advice_for(kind["examples"][0])):
        effect = " is refused" if kind["severity"] == "error" else ""
        label = f"{'waived' if kind['waiver'] else kind['severity']}: " + (
            f"{kind['regime']}{effect}: " if kind["regime"] else ""
        )
        # A waiver or a severity needs the check's name. Errors that can't be waived are left without it.
        check = EVERY_CHECK.get(kind["check"])
        ruled = kind["waiver"] or (
            not check.locked or kind["severity"] == "warning" if check else kind["stage"] == VALIDATION
        )
        for finding in kind["examples"]:
            complain(f"{label}{finding}" + (f" [{kind['check']}]" if ruled else ""))
        if (hidden := kind["count"] - len(kind["examples"])) > 0:
            complain(f"  and {count_of(hidden, 'more row')} like that")
    _show_marks(marks)


def _show_marks(kinds: list[dict[str, Any]]) -> None:
    groups = defaultdict(list)
    for kind in kinds:
        groups[kind["file"], advice_for(kind["examples"][0])].append(kind)
    for (file, advice), group in sorted(groups.items()):
        count = sum(kind["count"] for kind in group)
        complain(f"error: {file} has {count_of(count, 'line')} {advice}")
        shown = sorted((each for kind in group for each in kind["examples"]), key=lambda each: each.row)[:ROWS_PER_KIND]
        for each in shown:
            complain(f"  row {each.row}: {each.value or each.column}".removesuffix(": None").removesuffix(": "))
        if count > len(shown):
            complain(f"  and {count - len(shown):,} more")


def counted(kinds: list[dict[str, Any]], severity: str) -> str:
    return count_of(sum(kind["count"] for kind in kinds if kind["severity"] == severity), severity)
