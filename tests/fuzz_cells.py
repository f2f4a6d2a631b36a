"""Targets for tests/fuzz.py: numbers, dates and ratings."""

import calendar
import csv
import math
import re
import unicodedata
from datetime import date, timedelta
from decimal import Decimal

from lifecap.data_contracts.dates import read_dates
from lifecap.data_contracts.ratings import read_rating

from reader import CLOSE, HOLDINGS, read_files

_ODD = [*"0123456789.,-+()%' eE_/:*$", "\u00a0", "\u2212", "\u200b", "\u0663", "\uff15", "\u00b2", "\u00bd", "\t"]
_ODD += ["nan", "inf", "e999", "e-999", "0x", "k", "000", "A", "b", "u"]


def garbled(chance, text, pieces=_ODD):
    """With one or two slips: a piece put in, swapped in or left out, or a stretch repeated or cut."""
    for _ in range(chance.choice([1, 1, 1, 2])):
        at, to = sorted(chance.randint(0, len(text)) for _ in range(2))
        at, piece = chance.choice([at, to]), chance.choice(pieces)
        start, rest = text[:at], text[at:]
        slips = [start + piece + rest, start + piece + rest[1:], start + rest[1:]]
        text = chance.choice([*slips, *slips, start, rest, text[:to] + rest])
    return text


def _visible(text):
    """Full-width forms are digits, and superscripts and fractions aren't."""
    text = "".join(unicodedata.normalize("NFKC", each) if each >= "\uff00" else each for each in text)
    text = " ".join(text.replace("\u200b", "").replace("\u2212", "-").split())
    return re.sub(r"^' *(.*?) *'$|^'", r"\1", text)


def _read_column(chance, folder, column, cells, **mapping):
    """As a column of holdings: the table, and the rows that have an error."""
    path, header = folder / "cells.csv", [*HOLDINGS.split(","), column]
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = ([f"S{number}", "Acme", "equity", "BSD", 1, 1, cell] for number, cell in enumerate(cells))
        csv.writer(file, delimiter=chance.choice(",;\t")).writerows([header, *rows])
    table = read_files("investments", path, checked=False, **mapping)
    assert len(table.rows) == len(cells), f"rows were lost of {cells}"
    return table, {row - 2 for row, *_ in table.errors}


def plain_number(text, point):
    """None if it is no number."""
    text = re.sub(r"(?i)BSD\.?|B?S?\$", "", _visible(text)).strip().replace("-%", "%-").replace(")%", "%)")
    if text in ("-", "--"):
        return 0.0
    body = r"([0-9.,' ]*?)([eE][-+]?[0-9]+)? *(%?)"
    found = re.fullmatch(rf"([-+]?) *{body}()|(\() *{body} *(\))", text) or re.fullmatch(rf"(){body} *(-)", text)
    if not found:
        return None
    before, digits, power, percent, after = found.groups()[:5] if found[1] is not None else found.groups()[5:]
    whole, _, decimals = digits.partition(point)
    groups = re.split("[.,' ]", whole)
    in_threes = len(groups) == 1 or (0 < len(groups[0]) <= 3 and {len(each) for each in groups[1:]} == {3})
    in_lakhs = {len(each) for each in groups[1:-1]} == {2} and len(groups[-1]) == 3
    if not (whole + decimals).strip() or not (in_threes or in_lakhs) or not (decimals or "0").isdecimal():
        return None
    size = Decimal(f"0{''.join(groups)}.{decimals}{power or ''}").scaleb(-2 if percent else 0)
    return float(-size if before in ("-", "(") or after else size)


def numbers(chance, folder):
    column, is_told = chance.choice(["par", "coupon_rate"]), chance.random() < 0.4
    point, group = chance.choice(
        [(".", ""), (".", ","), (".", "'"), (".", " "), (",", "."), (",", "\u00a0"), (",", "")]
    )
    negative = chance.choice(["-{}", "\u2212{}", "({})", "{}-"])
    form = chance.choice(["{}", "{}", "${}", "{} BSD"] if column == "par" else ["{}", "{}%"])
    cells, meant = [], {}
    for row in range(300 if is_told else chance.choice([1, 2, 4, 30])):
        places = chance.choice([0, 2, 2, 2, 4] if column == "par" else [1, 2, 3, 4])
        value = Decimal(chance.randrange(10 ** chance.randint(1, 12))).scaleb(-places) * chance.choice([1, 1, -1])
        text = form.format(f"{abs(value):,f}".translate({ord(","): group, ord("."): point}))
        cells.append(negative.format(text) if value < 0 else text)
        if chance.random() < (0.8 if is_told else 0.15):
            cells[-1] = garbled(chance, cells[-1])
        else:
            meant[row] = float(value.scaleb(-2 if "%" in form else 0))
    table, refused = _read_column(chance, folder, column, cells, **({"decimal": point} if is_told else {}))
    if refused and not is_told:  # the close stops, and the mark may be what is in doubt
        assert len(meant) < len(cells) or "could be a decimal" in table.message, f"refused: {cells}"
        return
    for row, (cell, read) in enumerate(zip(cells, table[column], strict=True)):
        if row in meant:
            assert read == meant[row], f"{cell!r} is {read}, among {cells[:30]}"
        elif row not in refused and _visible(cell):
            readings = [plain_number(cell, mark) for mark in (point if is_told or meant else ".,")]
            # The contract's range refuses what overflows, so the plain parser may overflow too.
            assert read is not None and any(each is not None and math.isclose(read, each) for each in readings), (
                f"{cell!r} is {read}, not {readings}, among {cells[:5]}"
            )


_DAY_FIRST = ["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%y", "%d%m%Y"]
_FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%d-%b-%y", "%d%b%y", "%B %d, %Y", "%a, %d %B %Y", ""]
_ORDERS = {"day_first": _DAY_FIRST, "month_first": [re.sub("%d(.?)%m", r"%m\1%d", each) for each in _DAY_FIRST]}
_MONTHS = {name[:size].lower(): number for number, name in enumerate(calendar.month_name) for size in (3, 9)}
_DAY_ZERO = date(1899, 12, 30)


def plain_dates(text, order):
    """Each year, month and day that the text could mean. A year may have two digits."""
    text = re.sub(r"(,? |t| ?:)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([-+]\d\d(:?\d\d)?)?$", "", _visible(text).lower())
    text = re.sub(r"(?<=\d)(st|nd|rd|th)", "", text.strip())
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?", text):
        return [(_DAY_ZERO + timedelta(int(serial[1]))).timetuple()[:3]]
    parts = re.findall(r"\d+|[^\d\s/.,-]+", re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", text))
    if len(parts) == 1 and len(text) in (7, 8) and text.isdecimal():
        layouts = [(text[:4], text[4:6], text[6:])] * (len(text) == 8) + [(text[:-6], text[-6:-4], text[-4:])]
    else:
        layouts = [parts] * (len(parts) == 3)
    found = []
    for first, second, third in layouts:
        month_leads = first in _MONTHS or (order == "month_first" and second.isdecimal())
        year, month, day = (third, first, second) if month_leads else (third, second, first)
        if len(first) == 4 and first.isdecimal():
            year, month, day = first, second, third
        month = str(_MONTHS.get(month, 9 if month == "sept" else month))
        if (year + month + day).isdecimal() and len(year) in (2, 4):
            found.append((int(year), int(month), int(day)))
    return found


def _some_dates(chance, order, count, times=("",)):
    for _ in range(count):
        day = CLOSE.valuation_date + timedelta(chance.randrange(1, 26_000))
        text = day.strftime(chance.choice(_FORMS + _ORDERS[order]))
        text = text + chance.choice(times) if text else str((day - _DAY_ZERO).days)
        yield (garbled(chance, text), None) if chance.random() < 0.7 else (text, day)


def _hold_date(text, meant, read, order):
    if meant:
        assert read == meant, f"{text!r} is {read} ({order})"
    elif read:
        as_read = {(year, read.month, read.day) for year in (read.year, read.year % 100)}
        assert as_read & set(plain_dates(text, order)), f"{text!r} is {read} ({order})"


def dates(chance, _):
    order = chance.choice(list(_ORDERS))
    written = list(_some_dates(chance, order, 50))
    read = read_dates([text for text, _ in written], "maturity_date", order, CLOSE.valuation_date)
    for text, meant in written:
        _hold_date(text, meant, read.dates.get(text), order)


def dates_in_a_file(chance, folder):
    order = chance.choice(list(_ORDERS))
    written = list(_some_dates(chance, order, 200, ("", "", " 00:00:00", "T23:59:59+05:00")))
    if chance.random() < 0.2:  # these take a quicker way
        written = [("{:04}-{:02}-{:02}".format(*map(chance.randrange, (3000, 14, 33))), None) for _ in written]
    table, refused = _read_column(chance, folder, "maturity_date", [text for text, _ in written], date_order=order)
    for row, ((text, meant), read) in enumerate(zip(written, table["maturity_date"], strict=True)):
        assert read or row in refused or not _visible(text), f"{text!r} is silently empty"
        if not text.startswith("0000-"):  # Python has no year 0. The contract refuses any before 1900
            _hold_date(text, meant, read, order)


_RATINGS = [letters + sign for letters in ("AA", "A", "BBB", "BB", "B", "CCC") for sign in ("+", "", "-")]
_RATINGS += [letters + step for letters in ("Aa", "A", "Baa", "Ba", "B", "Caa") for step in "123"]
_RATINGS += ["AAA", "Aaa", "CC", "Ca", "C", "D", "SD"]
_DRESSED = ["{}", "{} *-", "{} /*+", "{}u", "(P){}", "{} (sf)", "{} (Negative)", "{}/Stable", "{} Watch Neg"]


def ratings(chance, _):
    rating = chance.choice(_RATINGS)
    text = chance.choice(_DRESSED).format(rating)
    assert str(read_rating(text)).upper() == rating.upper(), f"{text!r} is {read_rating(text)}"
    text = garbled(chance, text, [*"ABCabc+-123 */()u", "\u2212", "(high)", " L", "/BB"]).strip()
    read = read_rating(text)
    if read and read != "NR":
        plain = re.sub(r"^\(P\) *| (?=[-+]$| *[-+][ /(])", "", text.replace("\u2212", "-")).upper()
        letters, sign, words = re.match(
            r"(SD|[A-Z]?[A-D]*)(-?[1-5]\+?|[-+]?) *(\(HIGH|\(LOW|[HL]U?\b)?", plain
        ).groups()
        sign += {"H": "+", "L": "-"}[words.lstrip("(")[0]] if words else ""
        assert read.upper() == letters + sign, f"{text!r} is {read}"


TARGETS = (numbers, dates, dates_in_a_file, ratings)
