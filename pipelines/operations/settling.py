"""How long each folder has lain untouched. That is timed by watching, since a copy may carry any time at all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from lifecap.pipelines.operations.deliveries import Delivery
from lifecap.pipelines.operations.liveness import holding
from lifecap.pipelines.operations.unfinished import why_unfinished
from lifecap.pipelines.store import write_json

_RECORD = Path(".landing", "seen.json")
_WATCHED_WITHIN_SECONDS = 120


@dataclass
class Sighting:
    delivery: Delivery
    since: float
    doubts: dict[str, str | None] = field(default_factory=dict)  # by file, once it has been examined

    def doubt_of(self, name: str) -> str | None:
        if name not in self.doubts:
            self.doubts[name] = why_unfinished(self.delivery.folder / name)
        return self.doubts[name]


@dataclass
class Seen:
    at: float = 0
    sightings: dict[str, Sighting] = field(default_factory=dict)


_STORED = TypeAdapter(Seen)


class Lookout:
    def __init__(self, out: Path, now: float) -> None:
        try:
            self._before = _STORED.validate_json((out / _RECORD).read_bytes())
        except (OSError, ValidationError):  # everything then settles afresh
            self._before = Seen()
        self.now, self.seen = now, Seen(now)
        self.is_watching = now - self._before.at < _WATCHED_WITHIN_SECONDS

    def known(self, source: Path) -> list[Delivery]:
        return [each.delivery] if (each := self._before.sightings.get(str(source.resolve()))) else []

    def sight(self, delivery: Delivery) -> Sighting:
        before = self._before.sightings.get(str(delivery.source))
        sighting = Sighting(delivery, self.now)
        if before and (before.delivery.stamps, before.delivery.digests) == (delivery.stamps, delivery.digests):
            sighting = Sighting(delivery, min(before.since, self.now), before.doubts)
        self.seen.sightings[str(delivery.source)] = sighting
        return sighting


@contextmanager
def watching(out: Path, now: float) -> Iterator[Lookout]:
    """For the sensor and the schedule. What it sees is kept, and outlasts a restart."""
    with holding((out / _RECORD).with_suffix(".lock")):
        lookout = Lookout(out, now)
        lookout.is_watching = True
        yield lookout
        write_json(out / _RECORD, _STORED.dump_python(lookout.seen, mode="json"))
