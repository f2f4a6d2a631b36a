"""Targets for tests/fuzz.py: CSV files, the TPT, XTbML and settings."""

import csv
import io
import math
import re
import tomllib
from functools import cache

import numpy as np
from pydantic import BaseModel

from lifecap.close.findings import Refusal
from lifecap.close.settings import FileMapping
from lifecap.close.warehouse import FindingLog
from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.layouts.conversion import read_in_layout
from lifecap.data_contracts.schemas import enforce
from lifecap.data_contracts.toml_files import read_toml, validated
from lifecap.pipelines.analysis.whatif.scenario_file import TEMPLATE, read_scenarios
from lifecap.pipelines.operations.settings import LANDING_FILE, read_landing
from lifecap.valuation.basis import Basis
from lifecap.valuation.rate_tables import TableError
from lifecap.valuation.xtbml import parse_xtbml

from fuzz_cells import garbled, plain_number
from reader import CLOSE, read_files
from support import ROOT, SAMPLE, small_warehouse

_NAMES = ["Cash", "Bank, current", 'The "old" fund', "Two\nlines", "Caf\u00e9", "a;b|c", "", "5% notes", "O'Neil"]


def grid(chance, folder):
    """A ledger. Each row below the header is read as Python's csv reads it, or a finding names it."""
    separator, encoding = chance.choice(",;\t|"), chance.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    header = chance.sample(["account", "name", "item", "balance", "currency"], 5)
    names = chance.sample(_NAMES, 3)
    rows = [
        {"account": f"{1000 + row}", "name": chance.choice(names), "item": "cash", "currency": "BSD"}
        | {"balance": f"{chance.uniform(-1e5, 1e5):.2f}"}
        for row in range(chance.choice([1, 5, 12]))
    ]
    titles, out = chance.choice([[], [], [["Trial balance"], []]]), io.StringIO()
    ending, quoting = chance.choice(["\n", "\r\n", "\r"]), chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    for cells in [*titles, header, *([row[name] for name in header] for row in rows)]:
        line = io.StringIO()
        csv.writer(line, delimiter=separator, quoting=quoting).writerow(cells)
        out.write(line.getvalue().removesuffix("\r\n") + ending)
    text, is_whole = out.getvalue(), chance.random() < 0.15
    if not is_whole:
        text = garbled(chance, text, [*'""",;\t\n\n\r #\\\0\x1a5-', separator, separator, "\r\n", '""', ' "'])
    (folder / "ledger.csv").write_bytes(text.encode(encoding))
    table = read_files("ledger", folder / "ledger.csv")
    if table.errors:
        assert not is_whole, f"{text!r} is refused: {table.message}"
        return
    plain = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True))
    words = [[re.sub(r"[\W_]", "", cell) for cell in cells] for cells in plain]
    tops = [number for number, cells in enumerate(words) if {"account", "balance"} <= set(cells)]
    top = max(tops, key=lambda number: len(set(header) & set(words[number])))
    read, named = {row["source_row"]: row for row in table.rows}, {each["row"] for each in table.findings}
    for number, cells in enumerate(plain[top + 1 :], start=top + 2):
        given = {name: cell.strip("\0\x1a \t\r\n") for name, cell in zip(words[top], cells, strict=False)}
        if number in read:
            row = read.pop(number)
            amounts = [plain_number(given["balance"], mark) for mark in ".,"]
            assert row["account"] == given["account"] and row["balance"] in amounts, f"row {number} of {text!r}"
        else:
            assert number in named or not any(given.values()), f"row {number} is lost from {text!r}"
    assert not read, f"rows {list(read)} are not in {text!r}"


_TPT = [line.split(",") for line in (ROOT / "tests/closes/invented_tpt.csv").read_text(encoding="utf-8").splitlines()]
_CELLS = ["", "", "0", "-1", "1e308", "1e999", "-1e999", "1e-320", "NaN", "9999-12-31", "0001-01-01", "x", "7.5", "99"]
_warehouse = cache(small_warehouse)


def tpt(chance, folder):
    rows, changed = [list(row) for row in _TPT], []
    for _ in range(chance.choice([1, 1, 2, 3])):
        row, place = chance.randrange(1, len(rows)), chance.randrange(len(rows[0]))
        cell = chance.choice([chance.choice(_CELLS), chance.choice(_TPT[1:])[place], garbled(chance, rows[row][place])])
        for each in rows[1:] if chance.random() < 0.2 else [rows[row]]:
            each[place] = cell
            changed.append((each[5], rows[0][place], cell))
    with (folder / "tpt.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    extract, warehouse = chance.choice(["investments", "derivatives", "fund_holdings"]), _warehouse()
    mapping = FileMapping(layout="tpt", columns={"book_value": "23_Clean"} if extract == "investments" else {})
    settings = CLOSE.model_copy(update={"extracts": dict.fromkeys([extract, "investments", "derivatives"], mapping)})
    warehouse.execute("delete from findings; delete from headers")
    log, about = FindingLog(warehouse, extract, "contract"), f"{extract} with {changed}"
    try:
        if read_in_layout(log, contract(extract), {"tpt.csv": folder / "tpt.csv"}, mapping, settings):
            enforce(log, contract(extract), extract)
    except Exception as error:
        raise AssertionError(f"{about}: {error!r}") from error
    if warehouse.scalar("select count(*) from findings where severity = 'error'"):
        return
    read = {row["source_row"]: row for row in warehouse.records(f"from {extract}")}
    for number, cells in enumerate(rows[1:], start=2):
        field = {int(name.split("_")[0]): cell for name, cell in zip(rows[0], cells, strict=True)}
        is_derivative = field[12].strip()[-2:].upper() >= "A"
        assert (number in read) == (extract == "fund_holdings" or is_derivative == (extract == "derivatives")), about
        if row := read.get(number):
            assert all(math.isfinite(each) for each in row.values() if isinstance(each, float)), about
            value = {key: plain_number(field[key], ".") for key in (5, 22, 23, 24)}
            if extract == "fund_holdings":
                assert math.isclose(row["weight"], value[24] / value[5]), about
            elif (given := value[22 if is_derivative else 23]) is not None:
                assert row["market_value"] == given, about


_AXIS = "<AxisDef><ScaleType>x</ScaleType><AxisName>{}</AxisName><MinScaleValue>{}</MinScaleValue>"
_AXIS += "<MaxScaleValue>{}</MaxScaleValue><Increment>1</Increment></AxisDef>\n"
_ABOUT = ("ProviderDomain", "ProviderName", "TableReference", "TableName", "TableDescription", "Comments")


def xtbml_text(ultimate, select=None):
    """Of rates by age, and by issue age and duration."""

    def cells(rates):
        return "<Axis>\n" + "".join(f'<Y t="{key}">{rate}</Y>\n' for key, rate in rates.items()) + "</Axis>\n"

    def table(values, **axes):
        about = "<ScalingFactor>0</ScalingFactor><DataType/><Nation/><TableDescription/>\n"
        about += "".join(_AXIS.format(name, min(keys), max(keys)) for name, keys in axes.items())
        return f"<Table><MetaData>{about}</MetaData><Values>\n{values}</Values></Table>\n"

    tables = table(cells(ultimate), Age=ultimate)
    if select:
        values = "".join(f'<Axis t="{age}">{cells(rates)}</Axis>\n' for age, rates in select.items())
        tables = table(values, Age=select, Duration=select[min(select)]) + tables
    about = "<TableIdentity>1</TableIdentity><ContentType>Insured Lives Mortality</ContentType>"
    about += "".join(f"<{name}/>" for name in _ABOUT)
    return f"<XTbML><ContentClassification>{about}</ContentClassification>\n{tables}</XTbML>"


def _plain_setting(text):
    """Outside tables, a number may have underscores, and digits of any script."""
    return plain_number(re.sub(r"\d", lambda digit: str(int(digit[0])), text.replace("_", "")), ".")


def xtbml(chance, _):
    """A slip may change the rate that it is in. It must not move, drop or change any other."""
    first, years = chance.choice([0, 1]), chance.choice([0, 2, 3])
    ultimate = {age: round(chance.uniform(0.01, 0.5), 4) for age in range(20, 30)}
    select = {age: {first + n: round(chance.uniform(0.01, 0.5), 4) for n in range(years)} for age in range(20, 23)}
    text = xtbml_text(ultimate, select if years else None)

    def rates_of(text):
        return parse_xtbml(text.encode(), "mortality").laid_out("mortality")

    whole = rates_of(text)
    for age in range(20, 29):
        for year in range(29 - age):
            assert whole[age, year] == select.get(age, {}).get(first + year, ultimate[age + year]), text
    lines = text.splitlines()
    at = chance.randrange(len(lines))
    old, odd = lines[at], chance.choice(["", "0", "1", "2", "21", "-1", "nan", "inf", "1e999", "1_0", "9" * 30, "0,5"])
    numbers = list(re.finditer(r"[\d.]+", old))
    number = chance.choice(numbers) if numbers else None
    swapped = old[: number.start()] + odd + old[number.end() :] if number else old
    lines[at] = new = chance.choice(["", old + swapped, swapped, swapped, garbled(chance, old)])
    try:
        read = rates_of("\n".join(lines))
        if parse_xtbml("\n".join(lines).encode(), "mortality").last_age != max(ultimate):
            return  # a warning says where a table ends that doesn't end with a 1
    except TableError:
        return
    except Exception as error:
        raise AssertionError(f"{old} as {new}: {error!r}") from error
    rate = re.compile(r'[^<]*<Y +t *="([^"]*)" *>([^<]*)</Y *>[^<]*')
    before, after, expected = rate.fullmatch(old), rate.fullmatch(new), whole
    if before and after and int(before[1]) == int(after[1]) and after[2].strip():
        lines[at] = f'<Y t="{before[1]}">{_plain_setting(after[2])}</Y>'
        expected = rates_of("\n".join(lines))
    differs = ~np.isnan(read) & (read != expected)  # a life with no rate is refused later
    assert not differs.any(), f"{old} as {new} changes the rate at {np.argwhere(differs)[0]}"


_VALUES = ["true", "false", "nan", "inf", "-inf", "0", "-1", "1", "1e400", "9" * 400, "1.5", "[]", "{}", "[[]]", "[{}]"]
_VALUES += ["2025-12-31", "12:00:00", "[true]", "[1, true]", "[nan]", "{ a = 1 }", '["x", 1]', "{ M = true, F = true }"]
_VALUES += [
    f'"{text}"' for text in ("", " ", "nan%", "inf%", "nanbp", "1_0%", "1_0", "5", "1,5%", "5%%", "%", "no", "x")
]
_LANDING = (
    "automatic = true\nsettle_seconds = 60\nneed_ready_file = false\nruns_at_once = 2\ngroup_files = ['g.toml']\n"
)
_MORE_ACTIONS = '[[scenario.action]]\ntype = "rates"\nterms = [1, 10]\nshifts = ["-100bp", 0.01]\nfloor = 0\n'


def _garbled_toml(chance, text):
    lines = [line.split(" #")[0] for line in text.splitlines()]
    at = chance.choice([number for number, line in enumerate(lines) if line.strip()])
    key, is_set, value = lines[at].partition("=")
    slips = ["", garbled(chance, lines[at], [*'[]{}"=.,#\\'])]
    if is_set:
        odd = chance.choice(_VALUES)
        slips += [f"{key}= {odd}"] * 3 + [
            key + "=" + garbled(chance, value),
            re.sub(r"\[\s*[\d.]+", f"[{odd}", lines[at]),
        ]
    lines[at] = chance.choice(slips)
    return "\n".join(lines), lines[at]


def _hold_settings(given, read, about):
    """Each number that was read is one that was written."""
    if isinstance(read, BaseModel):
        for key in given.keys() & type(read).model_fields.keys():
            _hold_settings(given[key], getattr(read, key), about)
    elif isinstance(read, dict):
        for key, each in read.items():
            _hold_settings(given.get(key, given.get(key.lower())) if isinstance(given, dict) else given, each, about)
    elif isinstance(read, list):
        for pair in zip(given if isinstance(given, list) else [given], read, strict=True):
            _hold_settings(*pair, about)
    elif isinstance(read, int | float) and not isinstance(read, bool):
        if isinstance(given, str):
            size = _plain_setting(re.sub("bps?$", "", given.strip()))
            given = size / 10_000 if size and "bp" in given else size
        assert type(given) in (int, float) and math.isfinite(read) and math.isclose(given, read), f"{about} is {read}"


def _settings(chance, path, text, read):
    """The file's content and what was read of it, unless it was refused."""
    text, line = _garbled_toml(chance, text)
    path.write_text(text, encoding="utf-8")
    try:
        found = read()
    except Refusal as refusal:
        assert refusal.findings and all(each.file == path.name for each in refusal.findings), line
        return None
    except Exception as error:
        raise AssertionError(f"{line}: {error!r}") from error
    return tomllib.loads(text.replace("\u00a0", " ")), found, line


def scenario(chance, folder):
    text = re.sub(r"(?m)^# (?=\[|\w+ = )|^#.*", "", TEMPLATE.read_text(encoding="utf-8"))
    tables = re.split(r"(?=\[\[(?:scenario|limit)\]\])", text)
    text = chance.choice([*tables[1:], "[[scenario]]\n" + _MORE_ACTIONS, tables[0] + tables[3]])
    if result := _settings(chance, folder / "what.toml", text, lambda: read_scenarios(folder / "what.toml")):
        content, found, line = result
        steps = [
            step for each in (*found.scenarios, *(each.scenario for each in found.searches)) for step in each.steps
        ]
        # Keys that are an extract's columns meet its contract when the action is taken.
        later = [getattr(step.action, "cells", None) for step in steps]
        assert len(steps) == str(content).count("'type':") - str(later).count("'type':"), line
        for step in steps:
            given = content
            for key in step.place.keys:
                given = given if key == 0 and isinstance(given, dict) else given[key]
            _hold_settings(given, step.action, line)
            assert step.action.in_words()


def landing(chance, folder):
    if result := _settings(chance, folder / LANDING_FILE, _LANDING, lambda: read_landing(folder)):
        _hold_settings(*result)


def basis(chance, folder):
    def read():
        file = read_toml(folder / "basis.toml", "basis.toml")
        return validated(Basis, file.content, [file])

    files = [SAMPLE / "basis.toml", ROOT / "pipelines/demo/basis.toml"]
    text = chance.choice(files).read_text(encoding="utf-8")
    if result := _settings(chance, folder / "basis.toml", text, read):
        _hold_settings(*result)


TARGETS = (grid, tpt, xtbml, scenario, landing, basis)
