"""Follow one run from before its files are read to its end, and raise its alerts."""

from __future__ import annotations

import re
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lifecap.close.findings import Refusal
from lifecap.close.settings import folder_name
from lifecap.data_contracts.folder import CLOSE_FILE, ENTITY_FILE
from lifecap.data_contracts.limits import SETTINGS_BYTES
from lifecap.pipelines.alerts import events, rounds
from lifecap.pipelines.alerts.alert import Event
from lifecap.pipelines.alerts.delivery import Report
from lifecap.pipelines.alerts.outbox import News, open_outbox
from lifecap.pipelines.alerts.settings import read_settings
from lifecap.pipelines.commands.console import say
from lifecap.pipelines.stages.publishing import PUBLISHED
from lifecap.pipelines.store import Results
from lifecap.pipelines.watch import Subject, Watch

if TYPE_CHECKING:
    from lifecap.pipelines.close import Close
    from lifecap.pipelines.group.publishing import PublishedGroup

_UNTOLD = "some of this run's alerts may not be raised"
_STOPPED = {"check_failed": "Its extracts failed their checks.", "regime_refused": "Each of its regimes was refused."}


class RunWatch(Watch):
    def __init__(self, out: Path, subject: Subject, run_id: str) -> None:
        self._out, self._subject, self._run_id = out, subject, run_id
        self._news, self._report, self._mark = News(), Report(), ExitStack()
        self._failure: BaseException | None = None
        self._stopped_by: Event | None = None
        self._is_published = False

    def begin(self) -> None:
        with self._report.noting(_UNTOLD):
            self._subject = _filled_in(self._out, self._subject)
            self._mark.enter_context(rounds.marked_as_running(self._out, self._subject, self._run_id))

    def saw_close(self, close: Close) -> None:
        self._failure = self._failure or close.failure
        self._subject = Subject(close.settings.entity, str(close.settings.valuation_date), source=close.folder.path)
        with self._report.noting(_UNTOLD):
            self._stopped_by = events.of_close(self._news, self._subject, close, self._targets())
            self._is_published = close.is_fresh(PUBLISHED)

    def saw_group(self, subject: Subject, published: PublishedGroup) -> None:
        self._subject, self._is_published = subject, True
        with self._report.noting(_UNTOLD):
            events.of_group(self._news, subject, published, self._targets())

    def saw_failure(self, failure: BaseException) -> None:
        self._failure = self._failure or failure

    def _targets(self) -> events.Targets:
        with suppress(Refusal):  # sending reports it
            return read_settings(self._out).targets_of(self._subject.name)
        return None

    def end(self, *, send: bool) -> None:
        with self._report.noting(_UNTOLD), self._mark, open_outbox(self._out) as outbox:
            if self._judge():
                outbox.failed_runs.append(self._run_id)
            outbox.take(self._news, rounds.clock())
        if send:
            rounds.make_round(self._out, self._report)
        with suppress(OSError):  # the screen may have gone
            rounds.warn(self._report)
            for line in self._report.sent:
                say(f"  {line}")

    def _judge(self) -> bool:
        """Whether the run failed. One that made only some assets, and didn't fail, ends no earlier failure."""
        subject, failure, key = self._subject, self._failure, events.key_of(self._subject, "run")
        if self._stopped_by and isinstance(failure, Refusal | None):
            alert = events.failed_run(subject, _STOPPED[self._stopped_by], told_by=self._stopped_by)
            causes = sorted(state for each, state in self._news.raised.values() if each.event == self._stopped_by)
            self._news.add(key, alert, causes)
        elif failure:
            state = str(failure) if isinstance(failure, Exception) else self._run_id
            self._news.add(key, events.of_failure(subject, failure), type(failure).__name__, state)
        elif self._is_published:
            self._news.looked_at.append(key)
        if subject.name and subject.quarter:  # so its files can be read again
            self._news.looked_at.append(events.key_of(replace(subject, name=None), "run"))
        return key in self._news.raised


def _filled_in(out: Path, subject: Subject) -> Subject:
    """The right people must hear of a file that is too broken to parse, so its name and date are picked out of it."""
    if subject.source is None:
        with suppress(Refusal):
            if subject.name and subject.quarter and subject.is_group:
                return replace(subject, source=Results.of_group(out, subject.name, subject.quarter).group_file())
            if subject.name and subject.quarter:
                return replace(subject, source=Results.of(out, subject.name, subject.quarter).extracts())
        return subject
    if subject.name and subject.quarter:
        return subject
    source, text, name = subject.source.resolve(), "", None
    for file in [source] if subject.is_group else [source / CLOSE_FILE, source / ENTITY_FILE]:
        with suppress(OSError), file.open(encoding="utf-8-sig", errors="replace") as content:
            text += content.read(SETTINGS_BYTES) + "\n"
    if source.parent.parent == out / "extracts":
        text += f"entity = {source.parent.name}\nvaluation_date = {source.name}"
    named = re.search(rf"(?m)^[ \t]*{'group' if subject.is_group else 'entity'}[ \t]*=[^\w\n]*([\w .-]*\w)", text)
    dated = re.search(r"(?m)^[ \t]*valuation_date[ \t]*=[^\w\n]*(\d{4}-\d\d-\d\d)", text)
    with suppress(ValueError):
        name = folder_name(named[1]) if named else None
    return Subject(name, dated[1] if dated else None, subject.is_group, source)
