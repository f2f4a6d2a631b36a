"""The rows of a printed report that are not data: headings, notes, repeated headers and totals.

A row that could be data stays, so that the contract says what it lacks. Each row that is left out is reported.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from lifecap.data_contracts.cells import has_content
from lifecap.data_contracts.contract import NUMERIC_TYPES
from lifecap.data_contracts.dates import dates_stated
from lifecap.data_contracts.headers import names_movements, squeezed
from lifecap.data_contracts.part import Part

_MOST_ROWS = 100_000  # that are looked at. Any beyond these stay as data
_LONGEST = 1_000  # characters of a cell that are looked at
_FEWEST_ALIKE = 5  # cells, that show a column to have a fixed form
_DATED = ("ledger", "investments", "policies", "curves", "fx", "derivatives")
_DAYS_OF_GRACE = 4  # a quarter's last working day may be this far from its end
_TOTAL_WORDS = r"(?:(?:grand|report|page|sub)[- ]?)?totals?"
_BARE_TOTAL = re.compile(rf"(?i)\W*(?:{_TOTAL_WORDS}|sum)\W*")
_TOTAL = re.compile(rf"(?is)\W*(?:{_TOTAL_WORDS}|sum)(?:[\s:(].*)?|.*\s{_TOTAL_WORDS}\W*")
_NOTE_START = (
    r"[*†‡¹²³]|# |//|```|[(\[]\w[)\]] \w|(?:foot)?notes?\b ?\d* ?[:.)-]|(?:sources?|n\.?b\.?) ?:|page \d|end of \w"
    r"|(?:generated|printed|exported|prepared|created|run)(?: (?:on|by|at|date|from)\b|:)"
)
_NOTE = re.compile(f"(?i){_NOTE_START}")
_FIGURE = re.compile(r"\W*(?:[A-Za-z]{1,3}\W*)?\d[\d\W]*(?:[eE][-+]?\d+|[A-Za-z]{1,3}\W*)?")
_RULE = re.compile(r"[-=_]{3,}")
_UNIT = re.compile(
    r"(?i)[(\[][^\d]*(?:000[^\d]*)*[)\]]|(?:in )?(?:[$€£%‰]|(?-i:[A-Z]{3})|)"
    r"(?: ?'?000s?| ?[km]| ?thousands| ?millions)?"
    r"|-|years?|months?|days?|bps?|percent|per (?:mille|1,?000)|[dmy]{2,4}[-/.][dm]{2,3}[-/.][dmy]{2,4}"
)


@dataclass
class Total:
    label: str | None
    certain: bool  # if not, it is a total only if it agrees with the rows above


@dataclass
class Layout:
    part: Part
    remarks: list[tuple[int | None, str]] = field(default_factory=list)  # titles and notes, which may state a unit
    units: dict[int, str] = field(default_factory=dict)  # from a row of them below the header
    breaks: list[int] = field(default_factory=list)  # rows that are left out, after which a section may start
    totals: dict[int, Total] = field(default_factory=dict)

    def __post_init__(self) -> None:
        part = self.part
        self._places = {name: places for name in part.columns.sources if (places := part.columns.of(name))}
        self._types = {name: part.contract.columns[name].type for name in self._places}
        self._needed = [name for name in self._places if part.contract.columns[name].need == "value"]
        self._anchor = (self._needed or list(self._places))[0]  # every row of data has it
        self._repeated = {_signature(row) for row in (*part.grid.titles, part.grid.header)}
        self._read_titles()
        self._read_upper_header()
        self._check_date()
        for row, *texts in self._unusual_rows():
            cells = [" ".join((text or "").split())[:_LONGEST] for text in part.grid.ragged.get(row, texts)]
            if kind := self._kind(row, cells):
                text = " ".join(filter(None, cells))
                part.report(f"is {kind}, and is left out.", row, value=text, severity="info")
                self.breaks.append(row)
            elif row not in part.grid.ragged and (total := self._total(cells)):
                self.totals[row] = total
        self._refuse_ragged_rows()
        self._check_last_cell()

    def _read_titles(self) -> None:
        part, grid = self.part, self.part.grid
        self.remarks += [(None, text) for text in (grid.sheet, *grid.cover)]
        under_a_header = False
        for row, cells in enumerate(grid.titles, start=1):
            if text := " ".join(" ".join(cells).split()):
                self.remarks.append((row, (grid.separator or " ").join(filter(None, cells)).strip()))
                values = self._values(cells)
                figures = [values[name] for name in self._needed if self._types[name] in NUMERIC_TYPES]
                if figures and all(map(values.get, self._needed)) and all(map(_is_number, figures)):
                    message = "looks like data, but is above the header and would be lost. Keep one header, at the top."
                    # Two cells may be a title and its figure, such as a company's number.
                    is_data = under_a_header or sum(map(bool, values.values())) > 2
                    part.report(message, row, value=text, severity="error" if is_data else "warning")
                else:
                    part.report("is a title, and is left out.", row, value=text, severity="info")
                under_a_header |= len({*_signature(cells)} & {*_signature(grid.header)}) > 1

    def _read_upper_header(self) -> None:
        """The row above the header may be its first line, and say that the balances are only a period's movements."""
        part, source = self.part, self.part.columns.sources.get("balance")
        if not source or "balance" in part.mapping.columns or not part.grid.titles:
            return
        above = part.grid.titles[-1]
        for place in self._places["balance"]:
            if 0 < place < len(above) and names_movements(above[place]):
                given = f'{{ debit = "{source.debit}", credit = "{source.credit}" }}' if source.debit else '"balance"'
                message = (
                    "stands above the balances, which may then be a period's movements. Export closing balances, with "
                    f"income for the year to date; or, if these are so, set columns.balance = {given} {part.setting}."
                )
                part.report(message, len(part.grid.titles), value=above[place])
                return

    def _check_date(self) -> None:
        """Last quarter's rates tie to nothing, so only their title may give them away."""
        part = self.part
        if not part.settings or part.contract.name not in _DATED:
            return
        close = part.settings.valuation_date
        stated = [(row, text, day) for row, text in self.remarks for day in dates_stated(text, close)]
        if stated and all(abs((day - close).days) > _DAYS_OF_GRACE for *_, day in stated):
            message = f"gives another date than the close's, {close}. Check that this is the right export."
            part.report(message, stated[0][0], value=stated[0][1], severity="warning")

    def _unusual_rows(self) -> list[tuple]:
        """The first row, and those that might be other than data. In a clean file there are none of those."""
        part, grid, places = self.part, self.part.grid, self._places[self._anchor]
        anchor = f"concat({', '.join(f'c{place}' for place in places)})"
        others = [f"c{each[0]}" for name in (*self._needed, *self._places) if (each := self._places[name]) != places]
        rest = f"concat('', {', '.join(dict.fromkeys(others))})" if others else "'x'"
        suspect = part.bind(rf"(?i)total|^\W*(?:$|sum\b|{_NOTE_START})")
        repeated = [row[places[0]].strip().lower() for row in (*grid.titles, grid.header) if len(row) > places[0]]
        return part.rows(
            f"""from grid
            where (
                regexp_matches({anchor}, {suspect}) {f"or regexp_matches(c0, {suspect})" * (places != [0])}
                or lower(trim(c{places[0]})) in {part.bind(repeated)} or not regexp_matches({rest}, '\\S')
                or source_row in (select unnest({part.bind([(grid.header_row or 0) + 1, *grid.ragged][:_MOST_ROWS])}))
            ) and {has_content(part)}
            order by source_row limit {_MOST_ROWS}"""
        )

    def _values(self, cells: Sequence[str]) -> dict[str, str]:
        return {
            name: next((cells[place].strip() for place in places if place < len(cells) and cells[place].strip()), "")
            for name, places in self._places.items()
        }

    def _kind(self, row: int, cells: list[str]) -> str | None:
        grid = self.part.grid
        filled = {place: cell for place, cell in enumerate(cells) if cell}
        if not filled:
            return None
        if _signature(cells) in self._repeated and grid.header_row:
            return "a repeat of the header or a title"
        if all(map(_RULE.fullmatch, filled.values())):
            return "a ruled line"
        values = self._values(cells)
        numeric = [text for name, text in values.items() if text and self._types[name] in NUMERIC_TYPES]
        is_named = self._types[self._anchor] not in NUMERIC_TYPES and values[self._anchor][:1] not in "(["
        if row - 1 == grid.header_row and numeric and not is_named and all(map(_is_unit, filled.values())):
            self.units = filled
            return "a row of units"
        place, first = next(iter(filled.items()))
        complete = row not in grid.ragged and len(self._needed) > 2 and all(map(values.get, self._needed))
        if _NOTE.match(first) and not complete and (row in grid.ragged or not any(map(_is_figure, numeric))):
            is_note = not _is_figure(first) and (len(filled) <= 3 or not any(map(_is_figure, filled.values())))
        elif row in grid.ragged and len(filled) > 1:  # a sentence, cut at its commas
            is_note = first.count(" ") > 1 and not any(map(_is_figure, filled.values()))
            is_note = is_note and self._is_no_value(place, first)
        else:
            is_note = len(filled) == 1 and self._is_no_value(place, first)
        if is_note:
            self.remarks.append((row, (grid.separator or " ").join(filled.values())))
            return "a heading or a note"
        return None

    def _is_no_value(self, place: int, text: str) -> bool:
        """Whether the only cell in a row is words that its column would not hold."""
        words = len(re.findall(r"(?<!\S)\S*?[^\W\d_]{2}", text[:200]))
        names = [name for name, places in self._places.items() if place in places]
        if not words or _is_figure(text):
            return False
        if any(self._types[name] != "text" for name in names):
            return words >= (2 if place == 0 else 4)
        if self._anchor not in names:
            return place == 0 or words >= 4 or set(names) <= {"name", "description"}
        have_digits, most_words = self._anchor_shape
        is_unlike_a_code = have_digits and (": " in text or not re.search(r"\d", text))
        return is_unlike_a_code or text.count(" ") + 1 > max(most_words + 1, 2 if have_digits else 4)

    @cached_property
    def _anchor_shape(self) -> tuple[bool, int]:
        """Of the identifiers in rows that have more cells: whether each has a digit, and the most words in one."""
        part, place = self.part, self._places[self._anchor][0]
        rest = ", ".join(cell for cell in part.grid.cells if cell != f"c{place}") or "''"
        digits, words = part.rows(
            rf"""select bool_and(regexp_matches(text, '\d')), max(len(split(text, ' ')))
            from (select source_row, clean(c{place}) as text from grid where regexp_matches(concat({rest}), '[\pL\d]'))
            where not regexp_matches(text, {part.bind(rf"(?i)total|^(?:{_NOTE_START})")})
                and lower(text) <> {part.bind(part.grid.header[place].lower())}
                and source_row not in {part.bind([0, *part.grid.ragged][:_MOST_ROWS])}"""
        )[0]
        return bool(digits), words or 3

    def _total(self, cells: list[str]) -> Total | None:
        values = self._values(cells)
        label = next((cell for cell in cells if _TOTAL.fullmatch(cell)), None)
        facts = [
            name
            for name, text in values.items()
            if text and self._types[name] not in (*NUMERIC_TYPES, "currency") and not _TOTAL.fullmatch(text)
        ]
        has_amounts = any(text for name, text in values.items() if self._types[name] == "amount")
        if label is None:
            return Total(None, False) if has_amounts and not facts and not values[self._anchor] else None
        if _BARE_TOTAL.fullmatch(label):
            # A subtotal may name its group, but only data has its own identifier, or all that a row needs and more.
            is_data = self._anchor in facts and self._types[self._anchor] == "text"
            return None if is_data or (facts and all(map(values.get, self._needed))) else Total(label, True)
        if facts or not has_amounts:
            return None
        # "Total return swaps" may be an account, unless the other accounts are codes.
        is_named = self._types[self._anchor] == "text" and values[self._anchor] and not self._anchor_shape[0]
        return Total(label, not (is_named and all(map(values.get, self._needed))))

    def _refuse_ragged_rows(self) -> None:
        part, grid, left_out = self.part, self.part.grid, set(self.breaks)
        named = max(place for place, name in enumerate(grid.header, start=1) if name)
        message = (
            f"doesn't have the header's {named} cells. Give it one per column, and put quotes "
            "around a value that holds the separator."
        )
        for row, cells in grid.ragged.items():
            if row not in left_out:
                part.report(message, row, value=(grid.separator or ",").join(cells))

    def _check_last_cell(self) -> None:
        """Many a whole file has no last line break, so the cell must also be shorter than its column's fixed form."""
        part, place = self.part, len(self.part.grid.header) - 1
        names = [name for name, places in self._places.items() if place in places]
        if not part.grid.ends_in_a_cell or not names or self._types[names[0]] not in (*NUMERIC_TYPES, "date"):
            return
        not_data = part.bind([0, *self.breaks, *self.totals, *part.grid.ragged])
        for row, text in part.rows(
            rf"""with ends as (
                select source_row, c{place} as text, source_row = (select max(source_row) from grid) as is_last,
                    length(regexp_extract(coalesce(text, ''), '\d[-.,/](\d+)$', 1)) as digits
                from grid where source_row not in (select unnest({not_data}))
            )
            select source_row, text from ends
            where is_last and digits < (
                select min(digits) from ends where not is_last
                having count(*) >= {_FEWEST_ALIKE} and min(digits) = max(digits)
            )"""
        ):
            if (part.contract.name, text) != ("rate_table", "1"):
                message = (
                    "is the file's last cell, and is shorter than all those above it, as if the file were cut off. "
                    "Export it again or, if it is whole, end it with a line break."
                )
                part.report(message, row, names[0], text, "warning")


def _signature(cells: Sequence[str]) -> tuple[tuple[int, str], ...]:
    return tuple((place, squeezed(cell) or cell) for place, cell in enumerate(cells) if cell.strip())


def _is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNIT.fullmatch(text))


def _is_figure(text: str) -> bool:
    return len(text) < 60 and bool(_FIGURE.fullmatch(text))


def _is_number(text: str) -> bool:
    return _is_figure(text) and not re.search(r"\d[-/:]\d", text)
