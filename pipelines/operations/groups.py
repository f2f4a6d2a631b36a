"""Where a group stands: it runs when its entities have, and again when its file or one of them changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from lifecap.close.findings import Refusal
from lifecap.pipelines.operations.attempts import is_running, last_attempt, members_of, published_now
from lifecap.pipelines.operations.closes import DAMAGE
from lifecap.pipelines.operations.deliveries import survey_file
from lifecap.pipelines.operations.places import group_files, groups_run, last_read_from
from lifecap.pipelines.operations.settings import Landing
from lifecap.pipelines.operations.settling import Lookout
from lifecap.pipelines.operations.standing import (
    IN_MOTION,
    Standing,
    digest_of,
    has_been_run,
    take_damage,
    take_last_run,
    take_published,
)
from lifecap.pipelines.store import Results

if TYPE_CHECKING:
    from lifecap.data_contracts.group_file import GroupFile

Key = tuple[str, str]  # a name and a quarter


def landed_groups(out: Path, landing: Landing) -> tuple[dict[Key, list[GroupFile]], dict[Path, Refusal]]:
    """The group files that can be read, and those that can't."""
    files, broken = defaultdict(list), {}
    for path in group_files(out, landing):
        try:
            file = _read(path)
            files[file.settings.group, str(file.settings.valuation_date)].append(file)
        except Refusal as refusal:
            broken[path] = refusal
    return dict(files), broken


def _read(path: Path) -> GroupFile:
    from lifecap.data_contracts.group_file import GroupFile  # slow to import

    return GroupFile(path)


def file_of_group(out: Path, key: Key, landed: Mapping[Key, list[GroupFile]]) -> GroupFile | None:
    """One that has landed, unless it was last run from another. Once a file has moved on a quarter, its kept copy."""
    results = Results.of_group(out, *key)
    with suppress(Refusal):
        last = last_read_from(results, is_group=True)
        if last and not last.is_relative_to(results.versions.resolve()) and _key(file := _read(last)) == key:
            return file
    if key in landed:
        if len(paths := [str(file.path) for file in landed[key]]) > 1:
            raise Refusal(f"{' and '.join(paths)} are both of {key[0]} at {key[1]}. Keep one.")
        return landed[key][0]
    with suppress(Refusal):
        if version := results.current():
            return _read(version.path / next(iter(version.manifest["inputs"].values()))["stored_as"])
    return None


def _key(file: GroupFile) -> Key:
    return file.settings.group, str(file.settings.valuation_date)


class GroupReview:
    def __init__(
        self, out: Path, closes: list[Standing], landing: Landing, lookout: Lookout, *, by_hand: bool = False
    ) -> None:
        self.out, self.landing, self.lookout, self.by_hand = out, landing, lookout, by_hand
        self.closes = {(each.name, each.quarter): each for each in closes}
        self.landed, self.broken = landed_groups(out, landing)

    def standings(self) -> list[Standing]:
        found = [Standing(*key, is_group=True) for key in sorted({*self.landed, *groups_run(self.out)})]
        for standing in found:
            try:
                self._review(standing)
            except DAMAGE as error:
                take_damage(standing, error)
        return [*found, *(self._of_broken(path, refusal) for path, refusal in self.broken.items())]

    def _of_broken(self, path: Path, refusal: Refusal) -> Standing:
        """Its group and quarter aren't known, so no run can say what is wrong with it."""
        standing = Standing(path.name, "", is_group=True, state="refused", source=path)
        standing.notes = list(map(str, refusal.findings[:3]))
        sighting = self.lookout.sight(survey_file(path))
        standing.files = digest_of(sighting.delivery.digests)
        if self.lookout.now - sighting.since >= self.landing.settle_seconds:
            standing.needs_someone = "close_held"
        return standing

    def _review(self, standing: Standing) -> None:
        key = (standing.name, standing.quarter)
        results = Results.of_group(self.out, *key)
        running, version, last = is_running(results), take_published(standing, results), last_attempt(results)
        if running:
            standing.step = "running"
            standing.notes.append("It is running.")
            return
        take_last_run(standing, results, last, version)
        if last_read_from(results, is_group=True) in self.broken and key not in self.landed:
            return  # its kept copy must not stand in for a file that someone is correcting
        try:
            file = file_of_group(self.out, key, self.landed)
        except Refusal as refusal:
            standing.step, standing.needs_someone = "incomplete", "close_held"
            standing.notes.append(str(refusal))
            return
        if not file:
            return
        delivery, members = survey_file(file.path), members_of(file, self.out)
        quiet, read = self.lookout.now - self.lookout.sight(delivery).since, published_now(members.values())
        standing.source = file.path
        standing.changed = [file.path.name] if version and file.sha256 not in version.input_hashes.values() else []
        if standing.is_locked:
            if standing.changed or standing.outdated:
                standing.notes.append("It is locked, so it is not run again. `lifecap restate` takes the changes.")
                standing.files = digest_of([file.sha256, read])
                if quiet >= self.landing.settle_seconds:
                    standing.needs_someone = "signed_close_changed"
        elif not self.by_hand and has_been_run(standing, delivery, read, last, version):
            return
        elif awaited := [name for name in members if not self._has_run(name, standing.quarter)]:
            standing.step, standing.waiting_for = "incomplete", awaited
            standing.notes.append(f"It is waiting for the closes of {', '.join(awaited)}.")
        elif not self.by_hand and quiet < self.landing.settle_seconds:
            standing.step, standing.waiting_for = "arriving", ["a run"]
            standing.notes.append("It is yet to be run.")
        else:
            standing.step = "run"
            standing.calls_for_a_run(delivery, read, last)

    def _has_run(self, entity: str, quarter: str) -> bool:
        close = self.closes.get((entity, quarter))
        return bool(close and close.version and close.state != "damaged" and close.step not in IN_MOTION)
