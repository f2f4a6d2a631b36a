"""Where an entity's close stands: its results, its last run, and the files that have landed."""

from __future__ import annotations

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from time import time

from lifecap.close.findings import Refusal
from lifecap.pipelines.operations.attempts import Attempt, is_running, last_attempt, published_now
from lifecap.pipelines.operations.deliveries import READY_FILE, UNREADABLE, Delivery, has_files, survey
from lifecap.pipelines.operations.places import Place, expected_closes, last_read_from, places
from lifecap.pipelines.operations.settings import Landing
from lifecap.pipelines.operations.settling import Lookout, Sighting
from lifecap.pipelines.operations.standing import (
    Standing,
    digest_of,
    has_been_run,
    take_damage,
    take_last_run,
    take_published,
)
from lifecap.pipelines.store import Results, Version

DAMAGE = (Refusal, OSError, KeyError, TypeError, ValueError, AttributeError)  # what a mangled result can raise


def standing_of_close(place: Place, landing: Landing, lookout: Lookout, *, by_hand: bool = False) -> Standing:
    """`by_hand` is for a run that someone has asked for: it needs whole files, but no change and no quiet."""
    standing = Standing(place.entity, place.quarter)
    try:
        _CloseReview(standing, place, landing, lookout, by_hand).make()
    except DAMAGE as error:
        take_damage(standing, error)
    return standing


def extracts_of(out: Path, entity: str, quarter: str) -> Path:
    """The folder that a run of this partition reads."""
    now, results = time(), Results.of(out, entity, quarter)
    expected = []
    with suppress(Refusal):  # a broken calendar stops no run that someone has asked for
        expected = expected_closes(out, now)
    for place in places(out, expected):
        if place.results == results:
            return standing_of_close(place, Landing(), Lookout(out, now), by_hand=True).source or place.landing
    return results.extracts()


class _CloseReview:
    def __init__(self, standing: Standing, place: Place, landing: Landing, lookout: Lookout, by_hand: bool) -> None:
        self.standing, self.place, self.landing, self.lookout, self.by_hand = standing, place, landing, lookout, by_hand
        self.now = datetime.fromtimestamp(lookout.now, UTC)
        self.is_running = is_running(place.results)  # first, or a run that has just ended would seem killed
        self.version: Version | None = take_published(standing, place.results)
        self.last: Attempt | None = last_attempt(place.results)

    def make(self) -> None:
        standing, results = self.standing, self.place.results
        if not self.place.has_a_valid_name:
            standing.notes.append("No entity can have this folder's name. Use letters, digits, - and _.")
        elif self.is_running:
            standing.step = "running"
            standing.notes.append("It is running.")
        else:
            take_last_run(standing, results, self.last, self.version)
            if delivery := self._delivery():
                self._take_files(delivery)
            elif standing.state == "waiting":
                standing.step, standing.waiting_for = "incomplete", ["its extracts"]
                standing.notes.append(f"Nothing has landed in {self.place.landing}.")
        self._take_dates()

    def _delivery(self) -> Delivery | None:
        """The landing folder's, unless the close has been run from another folder since those files landed."""
        place, known = self.place, [self.last.delivery] if self.last else []
        elsewhere = last_read_from(place.results)
        if has_files(place.landing):
            landed = survey(place.landing, [*known, *self.lookout.known(place.landing)])
            if elsewhere in (None, place.landing) or landed.arrived_at(landed.stamps) > self._last_run_at():
                return landed
        if elsewhere and has_files(elsewhere):
            found = survey(elsewhere, [*known, *self.lookout.known(elsewhere)])
            if found.close in (None, (place.entity, place.quarter)):  # one folder may serve each quarter in turn
                return found
        return None

    def _last_run_at(self) -> float:
        if self.last:
            return self.last.at
        return datetime.fromisoformat(self.version.manifest["published_at"]).timestamp() if self.version else 0

    def _take_files(self, delivery: Delivery) -> None:
        standing, sighting = self.standing, self.lookout.sight(delivery)
        quiet = self.lookout.now - sighting.since
        standing.source = delivery.source
        standing.changed = delivery.differs_from(self.version.input_hashes) if self.version else []
        if standing.is_locked:
            if standing.changed:
                standing.notes.append("It is locked, so the changed files are not run. `lifecap restate` takes them.")
                standing.files = digest_of(delivery.digests)
                # Files that were only put away call for nobody.
                is_corrected = any(name in delivery.digests for name in standing.changed)
                if is_corrected and quiet >= self.landing.settle_seconds:
                    standing.needs_someone = "signed_close_changed"
            return
        read = published_now(self.place.results.before())
        has_verdict = has_been_run(standing, delivery, read, self.last, self.version)
        if has_verdict and not self.by_hand:
            return
        if delivery.source != self.place.landing and not self.by_hand:
            standing.notes.append(f"Its files are in {delivery.source}, which is not watched.")
        elif not has_verdict and self._is_incomplete(delivery, quiet):
            standing.step = "incomplete"
        elif not self.by_hand and self._is_arriving(sighting, quiet):
            standing.step = "arriving"
        else:
            standing.step = "run"
            standing.calls_for_a_run(delivery, read, self.last)
            if not self.by_hand:
                self._wait_until_due()

    def _new_files(self, delivery: Delivery) -> list[str]:
        """Those that no run has read as they now are."""
        tried = self.last.delivery.digests if self.last else self.version.input_hashes if self.version else {}
        return [name for name in delivery.differs_from(tried) if name in delivery.digests]

    def _is_declared_ready(self, delivery: Delivery) -> bool:
        """A ready file speaks for the tables that landed before it. Settings are edited by hand, and need none."""
        tables = [name for name in self._new_files(delivery) if not name.lower().endswith(".toml")]
        ready = delivery.ready_file
        return bool(ready and delivery.arrived_at([ready]) >= delivery.arrived_at(tables))

    def _is_incomplete(self, delivery: Delivery, quiet: float) -> bool:
        standing, expected = self.standing, self.place.expected
        awaited, obstacles = list(delivery.awaited), list(delivery.obstacles)
        obstacles += [
            f"{name} can't be read. Close any program that holds it."
            for name, digest in delivery.digests.items()
            if digest == UNREADABLE
        ]
        if not self._is_declared_ready(delivery):
            if expected and not self.version:
                awaited += [name for name in delivery.absent if name in expected.due]
            if usual := [name for name in self._usual_extracts(delivery) if name not in awaited]:
                standing.waiting_for += usual
                obstacles.append(
                    f"It had {', '.join(usual)} last time. If there is no such business now, "
                    f"add a file called {READY_FILE} to the folder, or run the close yourself."
                )
            if self.landing.need_ready_file and not delivery.ready_file:
                awaited.append(READY_FILE)
            elif self.landing.need_ready_file:
                obstacles.append(f"Files have landed since {delivery.ready_file} was written. Write it again.")
        standing.waiting_for = [*awaited, *standing.waiting_for]
        standing.notes += [f"It is waiting for {', '.join(awaited)}."] if awaited else []
        standing.notes += obstacles
        if obstacles and not awaited and quiet >= self.landing.patience_seconds:
            standing.needs_someone = "close_held"
        return bool(awaited or obstacles)

    def _usual_extracts(self, delivery: Delivery) -> list[str]:
        """An absent extract means no such business, so one that is only slow to land would give a wrong return."""
        versions = (each.current() for each in reversed(self.place.results.before()))
        with suppress(Refusal):  # the run reports an earlier close that is damaged
            if delivery.absent and (model := self.version or next(filter(None, versions), None)):
                from lifecap.pipelines.operations.extracts_had import extracts_had  # slow to import

                return [name for name in extracts_had(model) if name in delivery.absent]
        return []

    def _is_arriving(self, sighting: Sighting, quiet: float) -> bool:
        standing, landing, delivery = self.standing, self.landing, sighting.delivery
        is_settled = quiet >= landing.settle_seconds
        if quiet < landing.patience_seconds and not self._is_declared_ready(delivery):
            # While a sensor watches, a file that is plainly still growing isn't worth examining.
            names = self._new_files(delivery) if is_settled or not self.lookout.is_watching else []
            if doubts := {name: doubt for name in names if (doubt := sighting.doubt_of(name))}:
                standing.waiting_for += [f"the rest of {name}" for name in doubts]
                standing.notes += [f"{name} {doubt}, so its copy may have stalled." for name, doubt in doubts.items()]
                return True
        if not is_settled:
            standing.waiting_for.append("its files to settle" if self.lookout.is_watching else "a run")
            standing.notes.append("Its files are settling." if self.lookout.is_watching else "It is yet to be run.")
        elif self.last and self.last.ending in (None, "stopped"):
            return self.lookout.now - self.last.at < landing.settle_seconds
        return not is_settled

    def _wait_until_due(self) -> None:
        standing, expected = self.standing, self.place.expected
        if expected and expected.runs_when_due and not self.version and not self.last:
            standing.step = "run_when_due"
            if self.now <= expected.all_due:
                standing.step, standing.waiting_for = "queued", ["its due date"]
                standing.notes.append(f"It will be run after {expected.all_due:%Y-%m-%d %H:%M}.")

    def _take_dates(self) -> None:
        """The next thing that is due: the first extract still missing, or else the signature."""
        standing, expected = self.standing, self.place.expected
        if not expected or standing.is_locked:
            return
        standing.signature_due = expected.signature_due
        standing.is_signature_late = bool(expected.signature_due and self.now > expected.signature_due)
        missing = [] if self.version else expected.missing()
        if missing:
            standing.due_for = min(missing, key=expected.due.__getitem__)
            standing.due = expected.due[standing.due_for]
            if standing.waiting_for == ["its extracts"]:
                standing.waiting_for = missing
            if late := expected.late(self.now):
                standing.notes.append(f"Late: {', '.join(late)}.")
        elif expected.signature_due:
            standing.due, standing.due_for = expected.signature_due, "signature"
        standing.is_late = bool(standing.due and self.now > standing.due)
