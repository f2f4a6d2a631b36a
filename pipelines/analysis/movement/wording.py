"""Counts and lists, in the sentences that say what a step changed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

_MOST_NAMES = 6


def counted(count: int, noun: str) -> str:
    """Nothing at all, for none."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}" if count else ""


def listed(parts: Iterable[str]) -> str:
    names = list(filter(None, parts))
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """The settings that differ, by their dotted names, and with their values if those are numbers."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in dict.fromkeys([*old, *new]):
            yield from differences(old.get(key, {}), new.get(key, {}), f"{path}.{key}")
    elif old != new:
        was, now = map(_figure, (old, new))
        yield path[1:] + f" from {was}" * bool(was and now) + f" to {now}" * bool(now)


def _figure(value: Any) -> str:
    return f"{value:,.12g}" if isinstance(value, int | float) and not isinstance(value, bool) else ""
