"""What close.toml may say."""

from __future__ import annotations

import re
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from lifecap.valuation.basis import Rate, Share

Unit = Literal["units", "thousands", "millions", "billions", "percent", "per_mille", "basis_points"]
UNIT_POWERS = {
    "units": 0,
    "thousands": 3,
    "millions": 6,
    "billions": 9,
    "percent": -2,
    "per_mille": -3,
    "basis_points": -4,
}
DateOrder = Literal["day_first", "month_first", "year_first"]
# Windows takes these for devices, whatever follows a full stop.
_RESERVED_FOLDERS = re.compile(r"(?i)extracts|(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?")


class Table(BaseModel):
    """A table of a TOML file. An unknown key is an error, since it is usually a misspelt one."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, bool | int | float | date) else value


Text = Annotated[str, BeforeValidator(_as_text)]
Amount = Annotated[float, Field(ge=0, le=1e16, strict=True)]


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_source(value: Any) -> Any:
    return {"column": value} if isinstance(value, str | list) else value


def _a_pattern(pattern: str) -> str:
    try:
        re.compile(pattern)  # never run here: DuckDB matches it, in a time that only grows with the cell's length
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(f"is not a regular expression ({error})") from None
    return pattern


Texts = Annotated[list[Text], BeforeValidator(as_list)]  # one may be given without its brackets
Pattern = Annotated[str, Field(min_length=1, max_length=500), AfterValidator(_a_pattern)]


class Source(Table):
    """Where one of our columns comes from. A header alone, or a list of them, stands for `column`."""

    column: Texts = []  # of several, the first that isn't empty
    pattern: Pattern | None = None  # takes the part of the cell that its first group matches
    elapsed: Literal["years", "months"] | None = None  # the cell is the time from the date to the valuation date
    side: str | None = None  # the column that says whether the amount is a debit or a credit
    scheme: Literal["cic"] | None = None  # the industry's table of codes that the cell is from
    debit: str | None = None
    credit: str | None = None
    row_number: bool = False

    @model_validator(mode="after")
    def _one_way(self) -> Source:
        ways = bool(self.column) + bool(self.debit or self.credit) + self.row_number
        stray = not self.column and (self.pattern or self.elapsed or self.side or self.scheme)
        if ways != 1 or stray or bool(self.debit) != bool(self.credit):
            raise ValueError("needs one of these: `column`, both `debit` and `credit`, or `row_number = true`")
        return self

    @property
    def headers(self) -> list[str]:
        return [*self.column, *filter(None, (self.side, self.debit, self.credit))]


class RowTest(Table):
    """True of a row whose cell, or the part of it that `pattern` takes, is one of `values` in any case.

    With no `values`, it is true where the pattern matches.
    """

    column: str
    pattern: Pattern | None = None
    values: Texts = []

    @model_validator(mode="after")
    def _tests_something(self) -> RowTest:
        if not self.values and not self.pattern:
            raise ValueError("needs `values` or a `pattern`")
        return self


class FileMapping(Table):
    """How a user's file becomes one of our extracts. Keys of the inner tables are our column names."""

    file: Texts = []  # names or patterns
    sheet: Texts = []
    layout: str | None = None  # one of the industry's formats, which supplies the columns
    columns: dict[str, Annotated[Source, BeforeValidator(_as_source)]] = {}
    codes: dict[str, dict[str, Text]] = {}
    units: dict[str, Unit] = {}
    constants: dict[str, Text] = {}
    defaults: dict[str, Text] = {}  # for empty cells
    empty: Texts = []  # values that mean an empty cell, in any column
    keep: Annotated[list[RowTest], BeforeValidator(as_list)] = []  # a row must pass all of these
    skip: Annotated[list[RowTest], BeforeValidator(as_list)] = []  # and none of these
    ignore: list[str] = []
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    parts_may_repeat: bool = False  # whether two files or sheets may hold rows that are alike in every column


class Tolerance(Table):
    absolute: Amount = 1.0
    relative: Annotated[Rate, Field(ge=0, le=0.05)] = 1e-6

    def of(self, total: float) -> float:
        return max(self.absolute, self.relative * abs(total))


Tie = Literal[
    "trial_balance", "investments", "policy_liabilities", "derivatives", "policy_loans", "capital_instruments"
]


class Report(Table):
    """What the report shows beyond its usual pages. Each takes reruns of the close."""

    sensitivities: bool = False
    analysis_of_change: bool = False


def folder_name(name: str) -> str:
    """Of an entity or a group."""
    if not re.fullmatch(r"\w([\w .-]{0,62}\w)?", name) or ".." in name or _RESERVED_FOLDERS.fullmatch(name):
        raise ValueError("can't name the results folder. Use letters, digits, - and _, such as acme_life")
    return name


def _written_as_a_date(day: Any) -> Any:
    if not re.fullmatch(r"(19|20|21)\d\d-\d\d-\d\d", str(day)):
        raise ValueError("is not a date. Write it as 2025-12-31")
    return day


FolderName = Annotated[str, AfterValidator(folder_name)]
Day = Annotated[date, BeforeValidator(_written_as_a_date)]


class Settings(Table):
    entity: FolderName
    name: Annotated[str, Field(min_length=1)]
    address: str = ""
    valuation_date: Day
    currency: str
    country: str
    tax_rate: Share | None = None
    regimes: Annotated[list[str], Field(min_length=1)]
    financial_year_start: tuple[int, int] = (1, 1)  # month and day
    date_order: DateOrder | None = None
    extracts: dict[str, FileMapping] = {}
    tolerances: dict[Tie, Tolerance] = {}
    checks: dict[str, Any] = {}  # severities, waivers and expectations, which validation reads
    report: Report = Report()
    parameters: dict[str, dict[str, Any]] = {}
    elections: dict[str, dict[str, Any]] = {}  # the file's table for each regime

    @field_validator("currency", "country")
    @classmethod
    def _iso_code(cls, code: str, about: Any) -> str:
        length, example = (3, "BSD") if about.field_name == "currency" else (2, "BS")
        if not re.fullmatch(f"[A-Za-z]{{{length}}}", code.strip()):
            raise ValueError(f"is not a {length}-letter ISO code, such as {example}")
        return code.strip().upper()

    @field_validator("financial_year_start", mode="before")
    @classmethod
    def _month_and_day(cls, start: Any) -> Any:
        if isinstance(start, tuple):
            return start
        try:
            written = f"{start:02}-01" if type(start) is int else str(start)
            day = date.fromisoformat("2001-" + re.sub(r"^\d{4}-", "", written))
        except ValueError:
            raise ValueError('is not a month and day. Write 1 July as "07-01"') from None
        return day.month, day.day

    @property
    def year_start(self) -> date:
        """The first day of the financial year that holds the valuation date."""
        start = date(self.valuation_date.year, *self.financial_year_start)
        return start if start <= self.valuation_date else start.replace(year=start.year - 1)

    def mapping(self, extract: str) -> FileMapping:
        mapping = self.extracts.get(extract, FileMapping())
        return mapping.model_copy(update={"date_order": mapping.date_order or self.date_order})
