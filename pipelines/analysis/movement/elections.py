"""The regimes' tables of close.toml between two closes. Most entries change in a step of their own, but not all."""

from __future__ import annotations

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import Any

from lifecap.pipelines.analysis.movement.between import SQL, Between

# The entries that are rules, market data or figures of earlier dates, by the step that takes them.
ENTRIES_OF = {
    "rules": ("bahamas.implementation_year", "bahamas.minimum_stated_capital", "solvency2.absolute_floor"),
    "curves": (
        "solvency2.volatility_adjustment",
        "solvency2.matching_adjustment",
        "solvency2.extrapolation",
        "bermuda_bscr.interest_shocks",
        "mccsr_2008.net_credit_spread",
    ),
    "prices": ("solvency2.symmetric_adjustment", "us_rbc.portfolio_beta"),
    "ratings": ("jamaica.sovereign_ratings",),
    "earlier": (
        "bermuda_bscr.first_filing",
        "bermuda_bscr.history",
        "canada_licat.prior_year",
        "canada_licat.*.earlier",
        "solvency2.previous_*_premiums",
        "us_rbc.earlier",
    ),
}
_ABSENT: Any = object()


def take(between: Between, step: str) -> None:
    patterns = ENTRIES_OF.get(step, ())
    _merge(between, lambda path, _: any(fnmatchcase(".".join(path), pattern) for pattern in patterns))


def names(between: Between) -> set[str]:
    return {name for (name,) in between.warehouse.rows(SQL / "names.sql")}


def follow_names(between: Between, come_or_gone: set[str]) -> None:
    """An entry about a product, a holding, a block or the like comes and goes with it."""

    def mentions(value: Any) -> bool:
        return any(map(mentions, value.values())) if isinstance(value, dict) else str(value) in come_or_gone

    if come_or_gone:
        _merge(between, lambda path, value: path[-1] in come_or_gone if value is _ABSENT else mentions(value))


def _merge(between: Between, wanted: Callable[[tuple[str, ...], Any], bool]) -> None:
    """`wanted` takes an entry's keys and, if it is one of a list, the entry."""

    def merged(now: Any, new: Any, path: tuple[str, ...]) -> Any:
        ours: Any
        theirs: Any
        if now == new or (path and wanted(path, _ABSENT)):
            return new
        if all(each is _ABSENT or isinstance(each, dict) for each in (now, new)):
            ours, theirs = ({} if each is _ABSENT else each for each in (now, new))
            entries = {
                key: merged(ours.get(key, _ABSENT), theirs.get(key, _ABSENT), (*path, key)) for key in ours | theirs
            }
            result: Any = {key: value for key, value in entries.items() if value is not _ABSENT}
        elif all(each is _ABSENT or isinstance(each, list) for each in (now, new)):
            ours, theirs = ([] if each is _ABSENT else each for each in (now, new))
            result = [each for each in ours if each in theirs or not wanted(path, each)]
            result += [each for each in theirs if each not in ours and wanted(path, each)]
        else:
            return now
        if not result:
            return now if not now or now is _ABSENT else _ABSENT if new is _ABSENT else result
        return result

    elections = merged(between.close.settings.elections, between.new.elections, ())
    between.change(elections={} if elections is _ABSENT else elections)
