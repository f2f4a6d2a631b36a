"""The close calendar: which closes are expected, where their extracts land, and when each is due."""

from __future__ import annotations

import re
from calendar import monthrange
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import count
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, ValidationError, model_validator

from lifecap.close.findings import Refusal
from lifecap.close.settings import Day, FileMapping, FolderName, Settings, Table
from lifecap.data_contracts.contract import EXTRACTS
from lifecap.data_contracts.folder import BASIS_FILE, CLOSE_FILE, ENTITY_FILE, ExtractFolder
from lifecap.data_contracts.toml_files import read_toml, validated
from lifecap.pipelines.operations.places import CALENDAR_FILE, last_read_from
from lifecap.pipelines.store import POINTER, Results

_SETTINGS_FILES = {"close": CLOSE_FILE, "basis": BASIS_FILE}


def _an_extract(name: str) -> str:
    known = (*EXTRACTS, *_SETTINGS_FILES)
    if name not in known:
        raise ValueError(f"is not an extract. They are {', '.join(known)}")
    return name


def _a_month_end(day: date) -> date:
    if day.day != monthrange(day.year, day.month)[1]:
        raise ValueError("is not the last day of a month. Give the valuation date")
    return day


def _a_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError('is not a time zone, such as "America/Nassau"') from None
    return name


def _a_time(written: Any) -> Any:
    if not re.fullmatch(r"\d\d:\d\d(:\d\d)?", str(written)):
        raise ValueError('is not a time of day. Write it as "17:00"')
    return written


def _a_folder(pattern: str) -> str:
    used = set(re.findall(r"\{([^{}]*)\}", pattern))
    if used - {"entity", "quarter", "year", "q"} or not ("quarter" in used or {"year", "q"} <= used):
        raise ValueError("needs {quarter}, or both {year} and {q}, and may have {entity}. No other name is filled in")
    return pattern


Extract = Annotated[str, AfterValidator(_an_extract)]
Quarter = Annotated[Day, AfterValidator(_a_month_end)]
Days = Annotated[int, Field(ge=0, lt=367, strict=True)]
Folder = Annotated[str, AfterValidator(_a_folder)]
Run = Literal["on_arrival", "when_due"]


class EntityCalendar(Table):
    first_quarter: Quarter
    last_quarter: Quarter | None = None
    every_months: Literal[1, 3, 6, 12] = 3
    folder: Folder | None = None
    run: Run | None = None
    signed_within: Days | None = None
    due: dict[Extract, Days] = Field(default={})
    quarters: dict[Quarter, dict[Extract, Day]] = Field(default={})  # dates in place of `due`, for one close

    def valuation_dates(self, until: date) -> Iterator[date]:
        for months in count(12 * self.first_quarter.year + self.first_quarter.month - 1, self.every_months):
            year, month = months // 12, months % 12 + 1
            day = date(year, month, monthrange(year, month)[1])
            if day > min(until, self.last_quarter or until):
                return
            yield day

    @model_validator(mode="after")
    def _dates_agree(self) -> EntityCalendar:
        if self.last_quarter and self.last_quarter < self.first_quarter:
            raise ValueError("has its `last_quarter` before its `first_quarter`")
        for quarter, dates in self.quarters.items():
            if quarter not in self.valuation_dates(quarter):
                raise ValueError(f"has no close at {quarter}. Correct that date, or `first_quarter`")
            if any(day < quarter for day in dates.values()):
                raise ValueError(f"has an extract for {quarter} that is due before that date. Check the year")
        return self


@dataclass(frozen=True)
class ExpectedClose:
    entity: str
    quarter: date
    results: Results
    folder: Path
    due: dict[str, datetime]
    landing: Path | None = None  # if the calendar says where
    runs_when_due: bool = False
    signature_due: datetime | None = None

    @property
    def all_due(self) -> datetime:
        return max(self.due.values(), default=datetime.combine(self.quarter, time.max).astimezone())

    @property
    def is_published(self) -> bool:
        return (self.results.path / POINTER).is_file()

    def missing(self) -> list[str]:
        """The extracts of `due` that have not arrived, whether or not they are late."""
        with suppress(OSError):  # a folder that can't be opened has nothing that a run could use
            if self.folder.is_dir():
                folder = _Arrivals(self.folder)
                return [extract for extract in self.due if not folder.has(extract)]
        return list(self.due)

    def late(self, now: datetime) -> list[str]:
        """A published close has had what it needs, and its extracts may since have been put away."""
        if self.is_published or all(now <= due for due in self.due.values()):
            return []
        return [extract for extract in self.missing() if now > self.due[extract]]


class Calendar(Table):
    timezone: Annotated[str, AfterValidator(_a_zone)] | None = None  # by default, this machine's
    due_at: Annotated[time, BeforeValidator(_a_time)] = time(23, 59, 59)
    days: Literal["working", "calendar"] = "working"
    holidays: list[Day] = Field(default=[])
    folder: Folder | None = None
    run: Run = "on_arrival"
    signed_within: Days | None = None
    due: dict[Extract, Days] = Field(default={})
    entities: dict[FolderName, EntityCalendar] = Field(default={})

    @model_validator(mode="after")
    def _something_is_due(self) -> Calendar:
        for name, entity in self.entities.items():
            if not (self.due or entity.due or entity.quarters):
                raise ValueError(f"nothing is due from {name}. Add a table [due], with a line such as ledger = 5")
        return self

    def closes(self, out: Path, now: datetime) -> Iterator[ExpectedClose]:
        """Each whose valuation date has come."""
        zone = ZoneInfo(self.timezone) if self.timezone else None

        def moment(day: date) -> datetime:
            return datetime.combine(day, self.due_at, zone).astimezone(zone)

        for name, entity in self.entities.items():
            when_due = (entity.run or self.run) == "when_due"
            within = self.signed_within if entity.signed_within is None else entity.signed_within
            for quarter in entity.valuation_dates(now.astimezone(zone).date()):
                days = {extract: self._after(quarter, number) for extract, number in (self.due | entity.due).items()}
                due = {extract: moment(day) for extract, day in (days | entity.quarters.get(quarter, {})).items()}
                results, pattern = Results.of(out, name, quarter), entity.folder or self.folder
                landing = out / _filled(pattern, name, quarter) if pattern else None
                signed_by = None if within is None else moment(self._after(quarter, within))
                folder = landing or last_read_from(results) or out / "extracts" / name / str(quarter)
                yield ExpectedClose(name, quarter, results, folder, due, landing, when_due, signed_by)

    def _after(self, day: date, days: int) -> date:
        while days:
            day += timedelta(days=1)
            days -= self.days == "calendar" or (day.weekday() < 5 and day not in self.holidays)
        return day


def _filled(pattern: str, entity: str, quarter: date) -> str:
    names = {"entity": entity, "quarter": quarter, "year": quarter.year, "q": (quarter.month + 2) // 3}
    return re.sub(r"\{(\w+)\}", lambda found: str(names[found[1]]), pattern.replace("\\", "/"))


def read_calendar(out: Path) -> Calendar | None:
    if not (out / CALENDAR_FILE).is_file():
        return None
    file = read_toml(out / CALENDAR_FILE, CALENDAR_FILE)
    return validated(Calendar, file.content, [file])


class _Arrivals(ExtractFolder):
    """Extracts often land before close.toml is there or right, so this takes whichever mappings can be read."""

    def __init__(self, path: Path) -> None:
        with suppress(Refusal):
            super().__init__(path)
            return
        self.toml_files, mappings = [], dict[str, FileMapping]()
        for name in (ENTITY_FILE, self.named(CLOSE_FILE) or CLOSE_FILE):
            with suppress(Refusal, ValidationError):
                file = read_toml(self.path / name, name)
                given = TypeAdapter(dict[str, dict[str, Any]]).validate_python(file.content.get("extracts", {}))
                mappings |= {key: FileMapping(file=each["file"]) for key, each in given.items() if "file" in each}
                self.toml_files.append(file)
        self.settings = Settings.model_construct(extracts=mappings)

    def has(self, extract: str) -> bool:
        try:
            if extract in _SETTINGS_FILES:
                files = list(filter(None, [self.named(_SETTINGS_FILES[extract])]))
            else:
                files = self.files_of(extract)
            return bool(files) and all((self.path / file).stat().st_size for file in files)
        except (Refusal, FileNotFoundError):  # such as a numbered set with a part still to come
            return False
