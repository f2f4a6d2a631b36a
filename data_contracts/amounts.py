"""Read the numbers in the table `cells`. Each column's decimal mark is decided on all its rows."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection

from lifecap.close.settings import UNIT_POWERS
from lifecap.close.warehouse import quoted
from lifecap.data_contracts.contract import NUMERIC_TYPES, Column
from lifecap.data_contracts.headers import stated_unit
from lifecap.data_contracts.part import Part
from lifecap.data_contracts.spellings import currencies_of

_MOST_SIGNS = 500
_BARE = re.compile(r"[-(]?[\d.]+\)?")  # with no currency sign, as a program writes it


class Numbers:
    def __init__(self, part: Part, plain: Collection[str]) -> None:
        """`plain` are the fields that hold nothing but digits, a point and a minus sign."""
        self._part, self._plain = part, set(plain)
        self._columns = {
            name: column
            for column in part.given
            if column.type in NUMERIC_TYPES and column.name in part.columns.sources
            for name in part.fields(column)
        }
        self._with_commas = self._find_decimal_commas()
        self._signs = {name: self._find_signs(name) for name in self._columns if name not in self._plain}

    def as_written(self, name: str, value: str) -> str:
        """A number from the mapping, as this field of the file would have it."""
        self._plain.discard(name)
        return value.translate(str.maketrans(".,", ",.")) if name in self._with_commas else value

    def _text(self, name: str, column: Column) -> str:
        source, text = self._part.columns.sources.get(column.name), f"in_ascii({quoted(name)})"
        return f"without_side({text})" if name == "balance" or (source and source.side) else text

    def _find_signs(self, name: str) -> list[str]:
        column = self._columns[name]
        if column.type != "amount":
            return []
        found = self._part.rows(
            f"""select currency_sign({self._text(name, column)}) as sign from cells
            where if(regexp_matches({quoted(name)}, '[^-\\d.,() ]'), sign, '') <> ''
            group by all order by count(*) desc, sign limit {_MOST_SIGNS}"""
        )
        return [sign for (sign,) in found if currencies_of(sign)]

    def _find_decimal_commas(self) -> set[str]:
        part, grid = self._part, self._part.grid
        names = [
            name
            for name, column in self._columns.items()
            if not set(part.columns.of(column.name)) <= set(grid.stored_numbers)
        ]
        if part.mapping.decimal:
            return set(names) if part.mapping.decimal == "," else set()
        if not names or (grid.separator == "," and self._plain.issuperset(names)):
            return set()
        listed = ", ".join(map(quoted, names))
        marks: dict[str, Counter[str]] = defaultdict(Counter)
        doubtful: dict[str, list[tuple[int, tuple[int, str]]]] = defaultdict(list)
        for name, shown, stored, _, count, first in part.rows(
            f"""select name, decimal_mark(digits) as shown, is_plain_number(value) and shown <> 'either',
                contains(value, ','), count(*), min((source_row, value))
            from (
                select *, if(is_plain_number(value), ltrim(value, '-'), digits_of(in_ascii(value))) as digits
                from (unpivot (select source_row, {listed} from cells) on {listed})
                where not regexp_full_match(value, '-?\\d+')
            )
            group by all order by all"""
        ):
            if shown == "either":
                doubtful[name].append((count, first))
            elif shown and not (stored and grid.sheet):  # a workbook's numbers say nothing of how its text is written
                marks[name][shown] += count
        in_file = {mark for counts in marks.values() for mark in counts}
        with_commas = set()
        for name in names:
            # Where a column has both marks, the cells with the rarer one can't be read, and are reported.
            own = max(".,", key=marks[name].__getitem__) if marks[name] else None
            mark = own or (min(in_file) if len(in_file) == 1 else None)
            if mark == ",":
                with_commas.add(name)
            column = self._columns[name]
            unsure = [
                first
                for count, first in doubtful[name]
                if (in_file and not mark) or self._is_in_doubt(column, first[1], mark, count > marks[name].total())
            ]
            if unsure:
                message = (
                    f'could be a decimal or a number of thousands. Set decimal = "." or decimal = "," {part.setting}.'
                )
                part.report(message, min(unsure)[0], column.name, min(unsure)[1])
        return with_commas

    def _is_in_doubt(self, column: Column, value: str, mark: str | None, is_usual: bool) -> bool:
        """Of 1,234 or 1.234, given the decimal mark that other cells show, and whether such cells outnumber those.

        Money seldom has three decimals, so one mistyped 12,50 must not turn a column of 100,000s into hundreds.
        """
        separator, written = self._part.grid.separator, "," if "," in value else "."
        is_money = column.type in ("amount", "whole") or column.name == "count"
        if separator == "," and written == "." and mark != "," and _BARE.fullmatch(value):
            return False  # our own form
        if mark:
            return is_money and written == mark and is_usual
        if written == ",":
            return separator != "," or not is_money
        return separator == ";" or is_money

    def field_sql(self, name: str, column: Column, power: int = 0) -> str:
        if name in self._plain and name not in self._with_commas:
            return f"scaled({quoted(name)}, {power})" if power else f"try_cast({quoted(name)} as double)"
        text = self._text(name, column)
        if signs := self._signs.get(name):
            sign = f"currency_sign({text})"
            text = f"if({sign} in {self._part.bind(signs)}, replace({text}, {sign}, ''), {text})"
        # Each step names its result, since a macro repeats its argument wherever it uses it.
        steps = []
        if name in self._with_commas:
            swapped = "translate(text, '.,', ',.')"
            stored = r"regexp_full_match(text, '-?(\d+\.(\d\d?|\d{4,})|(0|\d{4,})\.\d{3}|\d\.\d+e.*)')"
            steps.append(f"if({stored}, text, {swapped})" if self._part.grid.sheet else swapped)
        exponent = str(power)
        if column.type == "amount":
            steps.append("if(trim(text) in ('-', '--'), '0', text)")
        elif column.type == "rate":
            steps.append(r"regexp_replace(text, '%([-)]?)$', '\1')")
            exponent = f"if(contains(in_ascii({quoted(name)}), '%'), -2, {power})"
        elif column.name == "term":
            steps.append("text" if power else "tenor_in_years(text)")
        steps += ["plain_number(text)", f"scaled(text, {exponent})"]
        return f"[{text}]{''.join(f'.list_transform(lambda text: {step})' for step in steps)}[1]"

    def sql(self, column: Column) -> str:
        power, fields = UNIT_POWERS[self._part.mapping.units.get(column.name, "units")], self._part.fields(column)
        if len(fields) == 1:
            return self.field_sql(column.name, column, power)
        return " - ".join(f"if({quoted(name)} is null, 0, {self.field_sql(name, column, power)})" for name in fields)

    def check_units(self, remarks: list[tuple[int | None, str]], below_header: dict[int, str]) -> None:
        """Refuse a column whose header, or a title or note, speaks of a unit that the mapping doesn't give."""
        part, grid = self._part, self._part.grid
        lacking: dict[tuple[int | None, str, str], list[str]] = defaultdict(list)
        for name, column in {column.name: column for column in self._columns.values()}.items():
            if name in part.mapping.units or column.type not in ("amount", "rate"):
                continue
            places = part.columns.of(name)
            own = [(grid.header_row, f"{grid.header[place]} {below_header.get(place, '')}".strip()) for place in places]
            for number, (row, text) in enumerate([*own, *remarks]):
                if unit := stated_unit(text, column, in_header=number < len(own)):
                    if part.rows(f"from cells where not contains({quoted(name)}, '%') limit 1"):
                        lacking[row, text, unit].append(name)
                    break
        for (row, text, unit), names in lacking.items():
            listed = ", ".join(f'{name} = "{unit}"' for name in names)
            message = (
                f"suggests that figures are in {unit.replace('_', ' ')}. Set units = {{ {listed} }} {part.setting}, "
                'with "units" for a column that is to be taken as it stands.'
            )
            if unit == "percent" and grid.sheet:
                message += " A cell that the workbook formats as a percentage holds the fraction, so it stands."
            part.report(message, row, value=text)

    def check_signs(self) -> None:
        """An amount's currency sign must fit the currency that the amount is taken to be in."""
        part = self._part
        for name, signs in self._signs.items():
            if not signs:
                continue
            column, fitting = self._columns[name], [f"{sign} {code}" for sign in signs for code in currencies_of(sign)]
            cells = f"""select source_row, {quoted(name)} as text, currency_sign({self._text(name, column)}) as sign,
                {self._currency(column)} as expected from cells"""
            # With no currency to go by, as in a file of pins, the signs must at least agree with each other.
            alike = [sign for sign in signs if currencies_of(sign) & currencies_of(signs[0])]
            part.report_each(
                f"""select source_row, text, format(
                    'is marked {{}}, but this amount must be in {{}}. Convert it, or correct the currency.',
                    sign, coalesce(expected, {part.bind(signs[0])}))
                from ({cells})
                where sign in {part.bind(signs)} and if(
                    expected is null, sign not in {part.bind(alike)},
                    sign || ' ' || expected not in {part.bind(fitting)}
                )""",
                column.name,
            )

    def _currency(self, column: Column) -> str:
        part = self._part
        reporting = f"{part.bind(part.settings and part.settings.currency)}::varchar"
        if part.contract.name == "model_results":
            return """nullif(regexp_extract("set", '/([A-Z]{3})(/future)?$', 1), '')"""
        if "currency" in part.contract.columns and "in the reporting currency" not in column.about.lower():
            return f"coalesce(upper(currency), {reporting})"
        return reporting
