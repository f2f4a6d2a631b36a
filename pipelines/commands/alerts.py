"""lifecap alerts."""

from __future__ import annotations

from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from lifecap.close.findings import Refusal, suggestion
from lifecap.pipelines.alerts import rounds
from lifecap.pipelines.alerts.alert import Alert
from lifecap.pipelines.alerts.outbox import Entry
from lifecap.pipelines.alerts.settings import AlertSettings, read_settings
from lifecap.pipelines.alerts.transport import Undelivered, check_secrets, send
from lifecap.pipelines.close_calendar import read_calendar
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.operations.places import CALENDAR_FILE
from lifecap.pipelines.store import GROUPS
from lifecap.pipelines.watch import ALERTS_FILE, alerts_are_on


def write_templates(out: Path) -> int:
    absent = [name for name in (ALERTS_FILE, CALENDAR_FILE) if not (out / name).exists()]
    if not absent:
        raise Refusal(f"{out} already has {ALERTS_FILE} and {CALENDAR_FILE}. Nothing was written.")
    out.mkdir(parents=True, exist_ok=True)
    for name in absent:
        template = files("lifecap.data_contracts") / "templates" / name
        (out / name).write_text(template.read_text(encoding="utf-8"), encoding="utf-8")
    say(f"Wrote {' and '.join(absent)} in {out}. Fill in what you need, then run: lifecap alerts --out {out} --test")
    return 0


def look_and_send(out: Path) -> int:
    _need_settings(out)
    report = rounds.make_round(out.resolve())
    with suppress(Refusal):  # the round has reported it
        settings = read_settings(out)
        _warn_of_unknown_entities(out, settings)
        for name, channel in settings.channels.items():
            say(f"{name} ({channel.kind}) takes {', '.join(channel.events)} of {', '.join(channel.entities) or 'all'}.")
            try:
                check_secrets(channel)
            except Undelivered as failure:
                if not any(str(failure) in problem and name in problem for problem in report.problems):
                    report.problems.append(f"Nothing can be delivered to {name}: {failure}.")
    with suppress(Refusal, OSError):
        _show_calendar(out)
    for line in report.sent or ["No alert was sent."]:
        say(line)
    for problem in report.problems:
        complain(f"error: {problem}")
    return int(bool(report.problems))


def send_tests(out: Path) -> int:
    _need_settings(out)
    settings, status = read_settings(out), 0
    _warn_of_unknown_entities(out, settings)
    for name, channel in settings.channels.items():
        what = f"The channel {name} works. It takes {', '.join(channel.events)}."
        entry = Entry(Alert("test", None, None, "a test of lifecap's alerts", what, "Nothing."), rounds.clock())
        try:
            if refused := send(entry, channel, channel.to):
                raise Undelivered(f"the server refused {', '.join(refused)}")
            say(f"Sent a test message to {name}.")
        except Undelivered as failure:
            complain(f"error: Not delivered to {name}: {failure}.")
            status = 1
    read_calendar(out)
    return status


def _need_settings(out: Path) -> None:
    if not alerts_are_on(out):
        raise Refusal(f"{out} has no {ALERTS_FILE}, so no alert is sent. `lifecap alerts --template` writes one.")


def _warn_of_unknown_entities(out: Path, settings: AlertSettings) -> None:
    """A misspelt name would otherwise be met with silence."""
    known = {each.parent.name for inside in (".", "extracts", GROUPS) for each in (out / inside).glob("*/????-??-??")}
    with suppress(Refusal):
        known |= set(calendar.entities) if (calendar := read_calendar(out)) else set()
    for name in sorted(settings.named_entities - known):
        complain(f'warning: {ALERTS_FILE} names "{name}", which has no close in {out} yet.{suggestion(name, known)}')


def _show_calendar(out: Path) -> None:
    if not (calendar := read_calendar(out)) or not calendar.entities:
        say(f"No {CALENDAR_FILE} names an entity, so no extract can be late.")
        return
    now = rounds.clock()
    for close in calendar.closes(out, now):
        for extract in () if close.is_published else close.missing():
            due = close.due[extract]
            say(
                f"{close.entity} at {close.quarter}: {extract} {'was' if now > due else 'is'} due {due:%Y-%m-%d %H:%M}."
            )
