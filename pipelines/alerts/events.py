"""What there is to tell of a close, a group, a failure or the calendar.

A finding's value and message, and an exception's text, can quote a policy. They serve only to recognise a repeat.
"""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import Timeout

from lifecap.close.findings import Finding, Refusal, file_row
from lifecap.close.stage import VALIDATION
from lifecap.data_contracts.checks import CONTRACT, EVERY_CHECK
from lifecap.data_contracts.contract import EXTRACTS, contract
from lifecap.lines.capital_return import CapitalReturn
from lifecap.pipelines.alerts.alert import MOST_PLACES, MOST_ROWS, Alert, Event, Place, inert
from lifecap.pipelines.alerts.outbox import Key, News
from lifecap.pipelines.close_calendar import ExpectedClose
from lifecap.pipelines.operations.standing import Standing
from lifecap.pipelines.watch import Subject

if TYPE_CHECKING:
    from lifecap.pipelines.close import Close
    from lifecap.pipelines.group.publishing import PublishedGroup

Targets = Mapping[str, float] | None  # by regime; None while alerts.toml can't be read
# The levels that the insurer elects in close.toml. All others are the regulator's.
_OWN_LEVELS = {("bahamas", "below_target"), ("canada_licat", "below_internal_target")}
_LATE, _STANDING = "late", "standing"
_AFTER_VALIDATION = {name for name, check in EVERY_CHECK.items() if check.stage != VALIDATION}


def key_of(subject: Subject, *parts: str) -> Key:
    whose = (subject.name, subject.quarter) if subject.name and subject.quarter else ("", str(subject.source))
    return ("group" if subject.is_group else "close", *whose, *parts)


def _alert(event: Event, subject: Subject, headline: str, what: str, action: str, **more: Any) -> Alert:
    places = more.pop("places", [])
    source = inert(subject.source, 200) if subject.source else None
    shown = (places[:MOST_PLACES], max(len(places) - MOST_PLACES, 0))
    return Alert(event, subject.name, subject.quarter, headline, what, action, *shown, source, **more)


def _again(subject: Subject) -> str:
    return "lifecap group on the file" if subject.is_group else "lifecap run on the folder"


@cache
def _our_columns() -> set[str]:
    return {name for extract in (*EXTRACTS, "rate_table") for name in contract(extract).columns}


def _place(file: str | None, column: str | None, severity: str, count: int, rows: Iterable[int], known: bool) -> Place:
    if column and (file or "").lower().endswith(".toml"):
        column = ".".join(column.split(".")[:2])  # deeper keys can be codes or ids from the data
    elif not known and column not in _our_columns():
        column = None
    first_rows = [file_row(row) for row in sorted(set(rows))[:MOST_ROWS]]
    return Place(file and inert(file), column and inert(column, 60), severity, count, first_rows)


def _places_of_rows(rows: Iterable[dict[str, Any]]) -> list[Place]:
    return [
        _place(r["file"], r["column"], r["severity"], r["count"], r["first_rows"] or (), r["is_a_header_we_read"])
        for r in rows
    ]


def _places_of_findings(findings: Iterable[Finding]) -> list[Place]:
    rows = defaultdict(list)
    for each in findings:
        if each.file:
            rows[each.file, each.column, each.severity].append(each.row)
    return [_place(*place, len(its), filter(None, its), known=False) for place, its in rows.items()]


def of_close(news: News, subject: Subject, close: Close, targets: Targets) -> Event | None:
    """Gives the event that explains why nothing could be published, if one does."""
    from lifecap.pipelines.stages.publishing import PUBLISHED
    from lifecap.pipelines.stages.regimes import returns

    if not close.is_fresh(VALIDATION):
        return None
    by_check, by_regime = defaultdict(list), defaultdict(list)
    for row in close.warehouse.records(Path(__file__).with_name("places.sql")):
        if row["regime"] and row["severity"] == "error":
            by_regime[row["regime"]].append(row)
        else:
            by_check[row["regime"] or "", row["check"], row["extract"] or ""].append(row)
    is_published = close.failure is None and close.is_fresh(PUBLISHED)
    stopped = bool(close.errors())
    # What this run didn't get as far as looking at is not thereby mended.
    ran = (CONTRACT, *close.outcome(VALIDATION).figures["ran"])
    looked_at: list[Key] = [("", name) for name in ran if name not in _AFTER_VALIDATION]
    looked_at += [(regime,) for regime in ("", *close.chosen)] if is_published else []
    news.looked_at += [key_of(subject, "check", *each) for each in looked_at]
    for (regime, check, extract), rows in by_check.items():
        if not regime or (regime in close.chosen and not stopped):
            alert = _failed_check(subject, close, regime, check, extract, _places_of_rows(rows))
            news.add(key_of(subject, "check", regime, check, extract), alert, rows)
    if stopped:
        return "check_failed"  # what a regime makes of broken data would only mislead
    for regime in close.chosen:
        if rows := by_regime[regime]:
            _refused(news, subject, regime, _places_of_rows(rows), rows)
    if is_published:
        _of_returns(
            news, subject, {name: each for name, each in returns(close).items() if name in close.chosen}, targets
        )
    return "regime_refused" if all(by_regime[regime] for regime in close.chosen) else None


def _failed_check(subject: Subject, close: Close, regime: str, check: str, extract: str, places: list[Place]) -> Alert:
    name = inert(f"{extract} {check}" if extract else f"{regime} {check}".strip(), 60)
    about = EVERY_CHECK[check].about if check in EVERY_CHECK else ""
    if extract:
        about = f"Every cell of {extract} can be read, and meets its contract."
    what = f"What should hold: {about} " if about else ""
    if extract in EXTRACTS and "file" not in close.outcome(extract).figures:
        what = f"The {extract} extract is missing, or its files are not one whole set. "
    more = {"places": places, "details": {"check": name}}
    see = "Run lifecap check on the folder, which shows each value and how to mend it."
    if any(place.severity == "error" for place in places):
        what += "The close is stopped, and nothing new was published."
        return _alert("check_failed", subject, f"the check {name} failed", what, f"{see} Then run the close.", **more)
    what += "A warning doesn't stop the close."
    action = "Read these rows' findings in the close's findings.csv, or with lifecap check, before anyone signs."
    return _alert("check_warned", subject, f"the check {name} gave warnings", what, action, **more)


def _refused(news: News, subject: Subject, regime: str, places: list[Place], state: object) -> None:
    what = f"{regime} lacks a fact that it needs, or its figures don't tie, so this run made no {regime} return."
    action = f"Run {_again(subject)}, which says what is wrong and how to mend it."
    more = {"places": places, "details": {"regime": regime}}
    alert = _alert("regime_refused", subject, f"{regime} is refused", what, action, **more)
    news.add(key_of(subject, "regime", regime), alert, state)


def of_group(news: News, subject: Subject, published: PublishedGroup, targets: Targets) -> None:
    for method, findings in published.refusals.items():
        _refused(news, subject, method, _places_of_findings(findings), findings)
    _of_returns(news, subject, published.returns, targets)


def _of_returns(news: News, subject: Subject, made: Mapping[str, CapitalReturn | str], targets: Targets) -> None:
    for regime, filed in made.items():
        if not isinstance(filed, str):
            kinds = ("regime", "level") if targets is None else ("regime", "level", "target")
            news.looked_at += [key_of(subject, kind, regime) for kind in kinds]
            of_ratio(news, subject, filed, (targets or {}).get(regime))


def of_ratio(news: News, subject: Subject, filed: CapitalReturn, target: float | None) -> None:
    regime, ratio, level = filed.regime, filed.amounts["ratio"], filed.level
    if math.isnan(ratio):
        return
    # With digits enough that a ratio just short of a round level doesn't read as that level.
    digits = next((n for n in range(1, 6) if round(100 * ratio, n) % 1 or round(100 * ratio, n) <= 100 * ratio), 6)
    shown = f"{ratio:.{digits}%}"
    stands = f"The {regime} ratio is {shown}, in a return whose status is {filed.status}."
    details: dict[str, str | float] = {"regime": regime, "ratio": ratio, "level": level.name}
    short = ""
    if target is not None and ratio < target:
        short, details["target"] = f" The company's target is {100 * target:g}%.", target
    review = f"Have the actuary review {regime}.xlsx and report.html in the results."
    is_lower, is_own = level.name != filed.form.levels[0].name, (regime, level.name) in _OWN_LEVELS
    what = stands + (f" {level.label}." if is_lower else "") + short
    if is_lower and not is_own:
        action = f"{review} If the figure stands, check at once what the regulator must be told."
        alert = _alert("below_level", subject, f"{regime} is at {shown}, below a regulatory level", what, action)
        news.add(key_of(subject, "level", regime), replace(alert, source=None, details=details), shown, level.name)
    if short or is_own:
        action = f"{review} If the figure stands, follow the company's capital policy."
        alert = _alert("below_target", subject, f"{regime} is at {shown}, below the company's target", what, action)
        alert = replace(alert, source=None, details=details, told_by="below_level" if is_lower and not is_own else None)
        news.add(key_of(subject, "target", regime), alert, shown, target, alert.told_by)


def failed_run(subject: Subject, why: str, places: Sequence[Place] = (), told_by: Event | None = None) -> Alert:
    action = f"Run {_again(subject)} to see the cause, or read the run's log in lifecap ui. Earlier results are whole."
    headline = "the run failed" if subject.name else "a run failed"
    return _alert("run_failed", subject, headline, why, action, places=list(places), told_by=told_by)


def of_failure(subject: Subject, failure: BaseException) -> Alert:
    if isinstance(failure, Refusal):
        places = _places_of_findings(failure.findings)
        why = "It was refused" + (", for errors in these files." if places else ".")
        if isinstance(failure.__cause__, Timeout):
            why = "It was refused, because another run of it was under way."
        elif subject.source and not subject.source.exists():
            why = f"It was refused, because its {'file' if subject.is_group else 'folder of extracts'} is not there."
        return failed_run(subject, why, places)
    if isinstance(failure, OSError) and failure.errno:
        return failed_run(subject, f"A file could not be used: {os.strerror(failure.errno)}.")
    if not isinstance(failure, Exception):
        return failed_run(subject, "It was interrupted.")
    return failed_run(subject, f"It stopped on an unexpected {type(failure).__name__}.")


def of_calendar(closes: Iterable[ExpectedClose], now: datetime) -> News:
    news = News(looked_at=[(_LATE,)])
    for close in closes:
        subject = Subject(close.entity, str(close.quarter), source=close.folder.resolve())
        for extract in close.late(now):
            due = close.due[extract]
            what = f"It was due on {due:%Y-%m-%d at %H:%M %Z}, and is absent, empty or not one whole set of files."
            action = (
                "Ask whoever supplies it. If it is there under a name of its own, check that close.toml or "
                "entity.toml maps it and can be read. If the date has moved, change calendar.toml."
            )
            details = {"extract": extract, "due": due.isoformat()}
            alert = _alert("extract_late", subject, f"the {extract} extract is late", what, action, details=details)
            news.add((_LATE, close.entity, str(close.quarter), extract), alert, due.timestamp())
    return news


def of_standings(standings: Iterable[Standing]) -> News:
    """Their notes can quote a file, so `lifecap status` is left to show them."""
    news = News(looked_at=[(_STANDING,)])
    for each in standings:
        subject = Subject(each.name, each.quarter or None, each.is_group, each.source)
        if each.needs_someone == "close_held":
            what = "Its files have stopped arriving, but they are not a whole set that can be read, so it is not run."
            action = "Run lifecap status, which says what is in the way."
            alert = _alert("close_held", subject, "it is held up", what, action)
            news.add((_STANDING, *key_of(subject, "held")), alert, each.notes)
        elif each.needs_someone == "signed_close_changed":
            files = ", ".join(inert(name) for name in each.changed[:MOST_PLACES])
            what = f"These have changed: {files}." if files else "A close that it read has been published again."
            what += f" It is locked, so it was not run, and version {each.version} stands."
            action = "If the change is meant, make a restatement with lifecap restate. If not, put the old files back."
            alert = _alert("signed_close_changed", subject, "its inputs changed after it was signed", what, action)
            news.add((_STANDING, *key_of(subject, "signed")), alert, each.files)
        if each.is_signature_late and each.signature_due:
            what = f"It was to be signed by {each.signature_due:%Y-%m-%d at %H:%M %Z}."
            action = "Run lifecap status to see what it waits for. If the date has moved, change calendar.toml."
            details = {"due": each.signature_due.isoformat()}
            alert = _alert("signature_late", subject, "it is not signed yet", what, action, details=details)
            news.add((_STANDING, *key_of(subject, "unsigned")), alert, each.signature_due.timestamp())
    return news
