"""The analysis of change: why each regime's figures moved from one close to another."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from lifecap.close.findings import Refusal
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.movement import Movement, Position, Walk
from lifecap.pipelines.analysis.movement import movers
from lifecap.pipelines.analysis.movement.between import Between
from lifecap.pipelines.analysis.movement.walking import Trail, same, walk
from lifecap.pipelines.analysis.rerun import Rerun, rerun_of_version
from lifecap.pipelines.store import Version

OnStep = Callable[[str], None]


def compare(old: Version, new: Version, regimes: Sequence[str] = (), on_step: OnStep = lambda label: None) -> Movement:
    """Of two published closes, neither of which is changed. `on_step` hears of each rerun before it is made."""
    for version in (old, new):
        if version.is_of_a_group:
            raise Refusal(f"{version.path} is of a group. Compare the closes of its entities, one at a time.")
    _check(old, *(new.manifest[key] for key in ("entity", "currency", "valuation_date")))
    with rerun_of_version(new) as rerun:
        moved = _movement(old, rerun, _published(new), regimes, on_step)
    labels = _labels(old, new)
    return replace(moved, old_label=labels[0], new_label=labels[1])


def movement_since(old: Version, new: Rerun) -> Movement:
    """Up to a close that may not be published yet. `new` is only read."""
    settings = new.close.settings
    _check(old, settings.entity, settings.currency, str(settings.valuation_date))
    return _movement(old, new, _made(new), (), lambda label: None)


def _check(old: Version, entity: str, currency: str, day: str) -> None:
    was = old.manifest
    if was["entity"] != entity:
        raise Refusal(f"These are closes of different entities, {was['entity']} and {entity}. Give two of one entity.")
    if was["currency"] != currency:
        raise Refusal(f"The old close is in {was['currency']} and the new in {currency}. Give two in one currency.")
    if was["valuation_date"] > day:
        raise Refusal(f"OLD is of {was['valuation_date']}, which is after NEW, of {day}. Give the earlier close first.")


def _labels(old: Version, new: Version) -> list[str]:
    days = [str(version.manifest["valuation_date"]) for version in (old, new)]
    if days[0] != days[1]:
        return days
    if old.path.resolve().parent == new.path.resolve().parent:
        return [f"{days[0]}, version {version.manifest['version']}" for version in (old, new)]
    return [f"{days[0]}, {side}" for side in ("old", "new")]


def _published(version: Version) -> dict[str, CapitalReturn]:
    return {name: filed for name, filed in version.returns().items() if isinstance(filed, CapitalReturn)}


def _made(rerun: Rerun) -> dict[str, CapitalReturn]:
    return {name: filed for name, filed in rerun.base.items() if isinstance(filed, CapitalReturn)}


def _movement(
    version: Version, new: Rerun, closing: Mapping[str, CapitalReturn], wanted: Sequence[str], on_step: OnStep
) -> Movement:
    with rerun_of_version(version) as old:
        opening, starts, ends = _published(version), _made(old), _made(new)
        asked = list(dict.fromkeys(wanted or [*closing, *opening]))
        gaps = {name: _gap(name, opening, closing, starts, ends) for name in asked}
        regimes, notes = [name for name in asked if not gaps[name]], list(filter(None, gaps.values()))
        if not regimes:
            raise Refusal("The two closes have no return in common that can be compared.", *notes)
        shares = [
            movers.shares(side.warehouse, [made[name] for name in regimes])
            for side, made in ((old, starts), (new, ends))
        ]
        trails = {name: Trail(Position.of(opening[name])) for name in regimes}
        for name, trail in trails.items():
            if not same(trail.at, Position.of(starts[name])):
                what = "Another version of lifecap published the old close, and this one computes it otherwise."
                trail.add("lifecap", "Rules", "Changes in lifecap itself", Position.of(starts[name]), what)
        between = Between(old, new, regimes)
        walk(between, trails, {name: Position.of(ends[name]) for name in regimes}, on_step)
        named = movers.largest(between, *shares)

    walks, faults = [], []
    for name, trail in trails.items():
        published = Position.of(closing[name])
        if trail.fault:
            faults.append(f"{name} can't be compared: {trail.fault}")
            continue
        if not same(trail.at, published):
            what = "Another version of lifecap published the new close, and this one computes it otherwise."
            trail.add("lifecap_new", "Rules", "Back to the lifecap that published the new close", published, what)
        trail.end_on(published)
        walks.append(
            Walk(
                name, closing[name].title, Position.of(opening[name]), published, trail.steps, named[name], trail.notes
            )
        )
    if not walks:
        raise Refusal(*faults)
    days = between.old.valuation_date, between.new.valuation_date
    labels = [str(day) for day in days] if days[0] != days[1] else [f"{days[0]}, {side}" for side in ("old", "new")]
    return Movement(
        between.new.name, between.new.currency, *days, labels[0], labels[1], walks, [*notes, *between.notes], faults
    )


def _gap(regime: str, *returns: Mapping[str, CapitalReturn]) -> str:
    """Why it can't be compared, given the published returns and those that today's code makes."""
    in_old, in_new, old_runs, new_runs = (regime in each for each in returns)
    if not (in_old and in_new):
        where = "only the old close has" if in_old else "only the new close has" if in_new else "neither close has"
        return f"{regime} is not compared, since {where} that return."
    if not (old_runs and new_runs):
        return (
            f"{regime} is not compared, since this version of lifecap refuses the {'new' if old_runs else 'old'} close."
        )
    return ""
