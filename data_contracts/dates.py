"""Dates as people and systems write them. A column's order of day and month is decided on all its values."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {form: number for number, name in enumerate(_NAMES.split(), start=1) for form in (name, name[:3])}
_MONTHS["sept"] = 9
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ])(\d\d?)\2(\d\d?)|((?:19|2[01])\d\d)()(0\d|1[0-2])(\d\d)")
_ANY_ORDER = re.compile(r"(\d\d?)([-/. ])(\d\d?)\2(\d{4}|\d\d)|(\d\d?)()(\d\d)((?:19|2[01])\d\d)")
_DAY = r"(\d\d?)(?:st|nd|rd|th)?"
_NAMED = (  # each with the places of its year, month and day
    (re.compile(rf"{_DAY}[-/. ]*(?:of )?([a-z]+)[-/., ]*(\d{{4}}|\d\d)"), (3, 2, 1)),
    (re.compile(rf"([a-z]+)[-/. ]*{_DAY}[-/., ]+(\d{{4}}|\d\d)"), (3, 1, 2)),
    (re.compile(r"(\d{4})[-/. ]*([a-z]+)[-/. ]*(\d\d?)"), (1, 2, 3)),
)
_SERIAL = re.compile(r"(?!99999)([1-9]\d{4})(?:[.,]\d+)?")  # from 1927; four digits are more likely a year
_AS_AT = re.compile(
    r"(?i)\b(?:as[ _](?:at|of)|ended|ending|valuation date)[:,; ]+"
    r"(\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}|\d\d?\w{0,2} [a-z]+,? \d{4}|[a-z]+\.? \d\d?\w{0,2},? \d{4})"
)
_LAST_SERIAL = {False: "2958465", True: "2957003"}  # 31 December 9999, which stands for never; from 1900 and 1904
_ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}

# Years from the valuation date within which a two-digit year must fall. None spans a century, so one year at most fits.
_PAST = ("issue_date", "start_date", "disabled_date", "approved_as_core_on", "issued_from")
_BEHIND, _AHEAD, _NEAR = (-80, 1), (0, 74), (-25, 49)

Parts = tuple[str, int, int]  # the year as written, the month and the day


@dataclass
class ColumnOfDates:
    dates: dict[str, date]  # what can't be read is left out
    doubtful: list[str]  # those that read differently in orders that each fit the whole column
    orders: list[str]
    serials: list[str]


def read_dates(
    texts: Collection[str], column: str, order: str | None, valuation_date: date | None, *, from_1904: bool = False
) -> ColumnOfDates:
    plain: dict[str, Parts] = {}
    unordered: dict[str, tuple[str, ...]] = {}
    serials: dict[str, int] = {}
    for written in texts:
        if any(unicodedata.category(each) == "No" for each in written[:60]):
            continue  # a footnote's raised figure, which normalising would turn into a digit
        text, weekdays = _WEEKDAY.subn("", " ".join(unicodedata.normalize("NFKC", written[:60]).lower().split()))
        if text == _LAST_SERIAL[from_1904]:
            plain[written] = ("9999", 12, 31)
        elif not weekdays and (found := _SERIAL.fullmatch(text)):
            serials[written] = int(found[1])
        elif found := _YEAR_FIRST.fullmatch(text):
            year, month, day = filter(None, found.group(1, 3, 4, 5, 7, 8))
            plain[written] = (year, int(month), int(day))
        elif found := _ANY_ORDER.fullmatch(text):
            unordered[written] = tuple(filter(None, found.group(1, 3, 4, 5, 7, 8)))
        elif parts := _with_a_name(text, order):
            plain[written] = parts

    readings = {each: _in_order(unordered, each) for each in ([order] if order else _ORDERS)}
    most = max(map(len, readings.values()))
    orders = [each for each, read in readings.items() if len(read) == most]
    if not order and orders == ["year_first"]:  # too rare to assume, as one mistyped day would point to it
        orders += [each for each in ("day_first", "month_first") if readings[each]]
    chosen = readings[orders[0]]
    doubtful = [
        text for text in chosen if any(readings[each].get(text, chosen[text]) != chosen[text] for each in orders)
    ]

    window = _BEHIND if column in _PAST else _AHEAD if column in ("maturity_date", "lease_end_date") else _NEAR
    years = range(valuation_date.year + window[0], valuation_date.year + window[1] + 1) if valuation_date else ()
    full_years = {f"{year % 100:02}": year for year in years}
    dates = {}
    for written, (year, month, day) in (plain | chosen).items():
        if read := _date(int(year) if len(year) == 4 else full_years.get(year, 0), month, day):
            dates[written] = read
    if len(serials) >= 10 and all(1 <= serial % 1000 <= 366 for serial in serials.values()):
        serials = {}  # a mainframe's year and day of the year, as in 25365
    day_zero = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
    dates |= {written: day_zero + timedelta(serial) for written, serial in serials.items()}
    return ColumnOfDates(
        dates, doubtful if years else [text for text in doubtful if text in dates], orders, list(serials)
    )


def dates_stated(title: str, valuation_date: date) -> set[date]:
    """Each date that a title's "as at" or "ended" could mean."""
    texts = {found[1] for found in _AS_AT.finditer(title[:1000])}
    readings = [read_dates(texts, "", order, valuation_date) for order in _ORDERS] if texts else []
    return {day for reading in readings for day in reading.dates.values()}


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _with_a_name(text: str, order: str | None) -> Parts | None:
    for pattern, places in _NAMED:
        if found := pattern.fullmatch(text):
            year, month, day = found.group(*places)
            if order == "year_first" and places[2] == 1 and len(year) == 2:
                year, day = day, year
            return (year, _MONTHS[month], int(day)) if month in _MONTHS else None
    return None


def _in_order(numbers: dict[str, tuple[str, ...]], order: str) -> dict[str, Parts]:
    """Those that are dates in this order, whatever their century."""
    read = {}
    for written, parts in numbers.items():
        year, month, day = (parts[place] for place in _ORDERS[order])
        if len(year) > 1 and _date(2000, int(month), int(day)):
            read[written] = (year, int(month), int(day))
    return read
