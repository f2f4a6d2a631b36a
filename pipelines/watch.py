"""Where a run meets the alerts. Without alerts.toml in the results folder, none of their code is loaded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lifecap.pipelines.close import Close
    from lifecap.pipelines.group.publishing import PublishedGroup

ALERTS_FILE = "alerts.toml"
SOURCE_TAG = "lifecap/source"  # of a run: its folder of extracts, or its group file


def alerts_are_on(out: Path) -> bool:
    return (out / ALERTS_FILE).is_file()


@dataclass(frozen=True)
class Subject:
    """The close or the group that a run is of, as far as that is known."""

    name: str | None = None
    quarter: str | None = None
    is_group: bool = False
    source: Path | None = None  # the folder of extracts, or the group file

    @classmethod
    def of_run(cls, tags: Mapping[str, str]) -> Subject:
        entity, group, quarter = (tags.get(f"dagster/partition/{name}") for name in ("entity", "group", "quarter"))
        source = tags.get(SOURCE_TAG)
        return cls(entity or group, quarter, is_group=bool(group), source=Path(source) if source else None)


class Watch:
    """Is told what came of a run. This one tells nobody."""

    def saw_close(self, close: Close) -> None:
        """To be called last thing before the close's database shuts."""

    def saw_group(self, subject: Subject, published: PublishedGroup) -> None:
        pass

    def saw_failure(self, failure: BaseException) -> None:
        pass


@contextmanager
def watched(out: Path, subject: Subject, run_id: str, *, send: bool = True) -> Iterator[Watch]:
    """It never changes how the run ends. Without `send`, the alerts wait for a sensor."""
    if not alerts_are_on(out):
        yield Watch()
        return
    from lifecap.pipelines.alerts.runs import RunWatch

    watch = RunWatch(out.resolve(), subject, run_id)
    watch.begin()
    try:
        yield watch
    except BaseException as error:
        watch.saw_failure(error)
        raise
    finally:
        watch.end(send=send)
