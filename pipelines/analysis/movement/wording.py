"""Counts and lists, in the sentences that say what a step changed."""

from __future__ import annotations

from collections.abc import Iterable

_MOST_NAMES = 6


def counted(count: int, noun: str) -> str:
    """Nothing at all, for none."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}" if count else ""


def listed(parts: Iterable[str]) -> str:
    names = list(filter(None, parts))
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
