"""Find the tables in a file, and load one as text into the table `grid`: `source_row`, then `c0`, `c1` and so on.

Rows are numbered as a spreadsheet numbers them: from 1, with titles, the header and blank rows counted.
"""

from __future__ import annotations

import codecs
import csv
import glob
import gzip
import re
import zlib
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial
from itertools import islice
from pathlib import Path

import duckdb

from lifecap.close.faults import advice_on
from lifecap.close.files import scratch_folder
from lifecap.close.findings import Finding, Refusal
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts import limits
from lifecap.data_contracts.contract import EXTRACTS
from lifecap.data_contracts.headers import mapping_place, plain, squeezed
from lifecap.data_contracts.spreadsheet import WORKBOOK_SUFFIXES, Workbook, as_text, cell_text, open_workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".tab", ".dat")
SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".parquet")
_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 50
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")

Rows = Sequence[Sequence[str]]


@dataclass
class Grid:
    """One file's table, or one sheet's. `load` takes the positions of the columns that are to be read as numbers."""

    name: str  # the file, with the sheet if it has several
    header: list[str]
    load: Callable[[Grid, Collection[int]], None]
    header_row: int | None = None
    titles: Rows = ()
    sheet: str = ""
    cover: Sequence[str] = ()  # the lines of a workbook's cover sheet, which may state a unit for all the others
    separator: str | None = None
    stored_numbers: Collection[int] = ()  # columns that hold numbers as such, and so have no convention to find
    from_1904: bool = False
    hides_errors: bool = False
    ends_in_a_cell: bool = False  # with no line break or quote after it, as a file that was cut short does
    ragged: dict[int, Sequence[str]] = field(default_factory=dict)  # rows with too few or too many cells
    findings: list[Finding] = field(default_factory=list)

    def __post_init__(self) -> None:
        if len(self.header) > limits.COLUMNS:
            raise limits.passed(self.name, limits.COLUMNS, "columns", "Export fewer.", self.header_row)

    @property
    def cells(self) -> list[str]:
        return [f"c{place}" for place in range(len(self.header))]


def stem_and_suffix(name: str) -> tuple[str, str]:
    """Of the file itself, or of what it holds if it is gzipped."""
    path = Path(name)
    if path.suffix.lower() == ".gz":
        path = Path(path.stem) if Path(path.stem).suffix else path.with_suffix(".csv")
    return path.stem, path.suffix.lower()


def matching(wanted: str, names: Iterable[str]) -> list[str]:
    """The name itself or, failing that, those that it matches in any case. `*` and `?` are its only wildcards."""
    names = list(names)
    pattern = wanted.casefold().replace("[", "[[]")
    return [wanted] if wanted in names else [name for name in names if fnmatchcase(name.casefold(), pattern)]


def find_grids(
    warehouse: Warehouse, path: Path, file: str, table: str, wanted: Iterable[str], sheets: Sequence[str] = ()
) -> Generator[Grid, None, None]:
    """`wanted` are the headers that we expect, by which the header row, separator and sheet are found.

    Each grid must be loaded before the next is asked for.
    """
    expected, suffix = {squeezed(name) for name in wanted}, stem_and_suffix(path.name)[1]
    if suffix not in SUFFIXES:
        raise Refusal(Finding("is not a CSV, workbook or Parquet file. Save it as one of those.", file))
    try:
        with scratch_folder() as scratch:
            path = _without_gzip(path, file, scratch / f"unpacked{suffix}")
            if suffix == ".parquet":
                yield _parquet_grid(warehouse, path, file)
            elif suffix in TEXT_SUFFIXES:
                yield _text_grid(warehouse, path, file, expected)
            else:
                with open_workbook(path, file) as workbook:
                    yield from _sheet_grids(warehouse, workbook, table, expected, sheets)
    except OSError as error:
        raise Refusal(Finding(f"can't be read: {error.strerror}.", file)) from error


def _without_gzip(path: Path, file: str, target: Path) -> Path:
    with path.open("rb") as content:
        if content.read(2) != b"\x1f\x8b":
            return path
    try:
        with gzip.open(path) as packed, target.open("wb") as out:
            while block := packed.read(1 << 22):
                if out.tell() + len(block) > limits.GZIP_BYTES:
                    raise limits.passed(file, limits.GZIP_BYTES, "bytes when unpacked", "Split it into several files.")
                out.write(block)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise Refusal(Finding("is a damaged or incomplete gzip file. Copy or export it again.", file)) from error
    return target


def _find_header(rows: Rows, expected: set[str]) -> tuple[int, int]:
    """How many expected names the best row has, and its number. Of rows that have none, the first of the widest."""
    scored = []
    for number, row in enumerate(rows[:_HEADER_WITHIN_ROWS], start=1):
        cells = {cell for cell in row[: limits.COLUMNS + 1] if cell.strip()}
        matches = len(expected & {squeezed(cell) for cell in cells})
        scored.append((matches, sum(bool(cell.strip()) for cell in row), -number))
    matches, _, number = max(scored, default=(0, 0, 0))
    return matches, -number


def _header_of(rows: Rows, number: int, file: str) -> list[str]:
    header = [" ".join(cell.split()) for cell in rows[number - 1]] if number else []
    if not any(header):
        raise Refusal(Finding("is empty. Export it again; even a table with no rows needs its header.", file))
    return header


def _parquet_grid(warehouse: Warehouse, path: Path, file: str) -> Grid:
    source = "read_parquet($path, hive_partitioning = false)"

    def query(text: str) -> list[tuple]:
        try:
            return warehouse.rows(text, {"path": glob.escape(str(path))})
        except (duckdb.ProgrammingError, duckdb.IOException, duckdb.InternalException) as error:
            if advice_on(error):  # the disk is at fault, and not the file
                raise
            raise Refusal(Finding("is not a readable Parquet file. Export it again.", file)) from error

    def load(grid: Grid, _: Collection[int]) -> None:
        _check_rows(query(f"select count(*) from {source}")[0][0], file)
        query(
            f"""create or replace temp table grid as
            select source_row, {", ".join(f"{cell}::varchar as {cell}" for cell in grid.cells)}
            from {source} with ordinality as file({", ".join(grid.cells)}, source_row)"""
        )

    columns = query(f"describe from {source}")
    stored = [place for place, (_, kind, *_) in enumerate(columns) if kind != "VARCHAR"]
    return Grid(file, [name for name, *_ in columns], load, stored_numbers=stored)


def _sheet_grids(
    warehouse: Warehouse, workbook: Workbook, table: str, expected: set[str], asked: Sequence[str]
) -> Iterator[Grid]:
    file, names = workbook.file, workbook.names
    for wanted in asked:
        if not matching(wanted, names):
            raise Refusal(Finding(f"is not a sheet. It has {', '.join(names)}.", file, value=wanted))
    chosen = {name for wanted in asked for name in matching(wanted, names)} or {_one_sheet(workbook, table, expected)}
    labels = {name: f"{file} [{name}]" if len(names) > 1 else file for name in chosen}
    cover = [] if names[0] in chosen else _cover_lines(workbook)
    for name in sorted(chosen, key=labels.__getitem__):
        rows = workbook.rows(name)
        top = as_text(rows[:_HEADER_WITHIN_ROWS])
        number = _find_header(top, expected)[1]
        header = _header_of(top, number, labels[name])
        header += [""] * (max(map(len, rows)) - len(header))
        load = partial(_load_sheet, warehouse, rows)
        grid = Grid(labels[name], header, load, number, top[: number - 1], name)
        grid.from_1904, grid.hides_errors = workbook.from_1904, not workbook.broken_cells
        grid.cover = cover
        if not asked and (others := [each for each in names if each != name]):
            message = f"is the sheet that holds this table. These are not read as part of it: {', '.join(others)}."
            grid.findings.append(Finding(message, grid.name, severity="info"))
        yield grid


def _cover_lines(workbook: Workbook) -> list[str]:
    """The first sheet's text, if it is no table: a few lines, each of three cells at most, and mostly of words."""
    rows = as_text(workbook.rows(workbook.names[0], _HEADER_WITHIN_ROWS + 1))
    filled = [cells for row in rows if (cells := [cell.strip() for cell in row if cell.strip()])]
    if len(rows) > _HEADER_WITHIN_ROWS or any(len(cells) > 3 for cells in filled):
        return []
    if sum(bool(re.fullmatch(r"[-\d.,]+", cells[-1])) for cells in filled) * 2 > len(filled):
        return []
    return [text[:1000] for cells in filled for text in dict.fromkeys([" ".join(cells), cells[-1]])]


def _one_sheet(workbook: Workbook, table: str, expected: set[str]) -> str:
    if not workbook.names:
        raise Refusal(Finding("has no sheet of cells. Export it again.", workbook.file))
    if len(workbook.names) == 1:
        return workbook.names[0]
    found = {
        name: _find_header(as_text(workbook.rows(name, _HEADER_WITHIN_ROWS)), expected)[0] for name in workbook.names
    }
    best = max(found, key=found.__getitem__)
    rivals = [name for name in found if 2 * found[name] > found[best]] or [best]
    if any(plain(name) == table for name in rivals):
        rivals = [name for name in rivals if plain(name) == table or plain(name) not in EXTRACTS]
    if len(rivals) > 1:
        listed = ", ".join(f'"{name}"' for name in rivals)
        message = (
            f"has several sheets that could be this table. Set sheet = [{listed}] {mapping_place(table)} "
            "to read them all as one, or name only the one to read."
        )
        raise Refusal(Finding(message, workbook.file))
    return rivals[0]


def _load_sheet(warehouse: Warehouse, rows: list[list[object]], grid: Grid, numeric: Collection[int]) -> None:
    def texts(row: list[object]) -> list[str]:
        cells = [*map(cell_text, row), *[""] * (len(grid.header) - len(row))]
        for place in numeric:
            # A stored 1.234 is no number of thousands, whatever the cells of text around it use the point for.
            if _THREE_DECIMALS.fullmatch(cells[place]) and isinstance(row[place], float):
                cells[place] += "0"
        return cells

    _load_rows(warehouse, grid, map(texts, rows))


def _text_grid(warehouse: Warehouse, path: Path, file: str, expected: set[str]) -> Grid:
    encoding, lines = _survey(path, file)
    not_text = Finding("is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.", file)

    def load(grid: Grid, _: Collection[int]) -> None:
        if encoding == "utf-8-sig" and _load_in_one_go(warehouse, grid, path, lines - number):
            return
        try:
            with path.open(encoding=encoding, newline="") as text:
                _load_rows(warehouse, grid, csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True))
        except UnicodeError as error:
            raise Refusal(not_text) from error

    try:
        tops = {each: _top_rows(path, encoding, each) for each in _SEPARATORS}
    except UnicodeError as error:
        raise Refusal(not_text) from error
    headers = {each: _find_header(top, expected) for each, top in tops.items()}
    separator = max(tops, key=lambda each: (headers[each][0], max(map(len, tops[each] or [[]]))))
    top, number = tops[separator], headers[separator][1]
    grid = Grid(file, _header_of(top, number, file), load, number, top[: number - 1], separator=separator)
    with path.open("rb") as content:
        content.seek(max(path.stat().st_size - 2, 0))
        grid.ends_in_a_cell = not content.read().rstrip(b"\0").endswith((b"\n", b"\r", b'"', b"\x1a"))
    if encoding == "cp1252":
        grid.findings.append(Finding("is not UTF-8, so it was read as Windows-1252.", file, severity="info"))
    return grid


def _top_rows(path: Path, encoding: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with path.open(encoding=encoding, newline="") as text:
        try:
            rows.extend(islice(csv.reader(text, delimiter=separator, skipinitialspace=True), _HEADER_WITHIN_ROWS))
        except csv.Error:
            return rows  # the full reading reports it, with its row
    return rows


def _survey(path: Path, file: str) -> tuple[str, int]:
    """The file's encoding, and its number of lines without the blank ones at its end."""
    decoder, lines, blank, encoding = codecs.getincrementaldecoder("utf-8")(), 1, 0, "utf-8-sig"
    with path.open("rb") as content:
        start = content.read(4)
        if start in (b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0"):
            raise Refusal(Finding("is a workbook or Parquet file, not text. Give it its proper extension.", file))
        if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            encoding = "utf-16"
        elif b"\0\0" in (start[1::2], start[::2]):
            encoding = "utf-16-le" if start[0] else "utf-16-be"
        content.seek(0)
        while True:
            block = content.read(limits.LINE_BYTES)
            if len(block) == limits.LINE_BYTES and b"\n" not in block and b"\r" not in block:
                raise limits.passed(file, limits.LINE_BYTES, "bytes in one line", "Export it as a table.", lines)
            try:
                if encoding == "utf-8-sig":
                    decoder.decode(block, final=not block)
            except UnicodeDecodeError:
                encoding = "cp1252"
            if not block:
                return encoding, lines - blank
            filled = len(block.rstrip(b"\r\n"))
            lines, blank = lines + block.count(b"\n"), block.count(b"\n", filled) + (0 if filled else blank)
            if encoding == "utf-8-sig" and b"\r" in block:  # a lone one ends a line too, as old Macs write them
                lines += block.count(b"\r", 0, filled) - block.count(b"\r\n", 0, filled)
            _check_rows(lines - blank - _HEADER_WITHIN_ROWS, file)


def _check_rows(rows: int, file: str) -> None:
    if rows > limits.ROWS:
        raise too_many_rows(file)


def too_many_rows(file: str) -> Refusal:
    return limits.passed(file, limits.ROWS, "rows in its extract", "Group like rows, as model points with a count.")


def too_long_a_cell(file: str, row: int) -> Refusal:
    mend = "Shorten it, or close the quote that opens it."
    return limits.passed(file, limits.CELL_CHARACTERS, "characters in one cell", mend, row)


def _read_csv(cells: Sequence[str], options: str) -> str:
    columns = ", ".join(f"'{cell}': 'varchar'" for cell in cells)
    return f"""read_csv($path, columns = {{{columns}}}, header = false, auto_detect = false, quote = '"',
        escape = '"', hive_partitioning = false, compression = 'none', {options})"""


def _load_in_one_go(warehouse: Warehouse, grid: Grid, path: Path, lines_below_header: int) -> bool:
    """DuckDB's reader is fast, but skips blank lines. Its numbering holds only if each line gave one row."""
    try:
        loaded = warehouse.scalar(
            f"""create or replace temp table grid as
            select ordinality + $skip as source_row, {", ".join(grid.cells)}
            from {_read_csv(grid.cells, "delim = $separator, skip = $skip")} with ordinality""",
            {"path": glob.escape(str(path)), "separator": grid.separator, "skip": grid.header_row},
        )
    except duckdb.InvalidInputException:
        return False
    return bool(loaded == lines_below_header)


def _load_rows(warehouse: Warehouse, grid: Grid, rows: Iterator[Sequence[str]]) -> None:
    with scratch_folder() as folder:
        numbered = folder / "rows.csv"
        with numbered.open("w", encoding="utf-8", newline="") as out:
            csv.writer(out, quoting=csv.QUOTE_ALL).writerows(_numbered(grid, rows))
        source = _read_csv(["source_row", *grid.cells], r"delim = ',', new_line = '\r\n'")
        try:
            warehouse.execute(
                f"""create or replace temp table grid as
                select * replace (source_row::bigint as source_row) from {source}""",
                {"path": glob.escape(str(numbered))},
            )
        except duckdb.InvalidInputException as error:  # we wrote the file, so only a line's length can be at fault
            raise limits.passed(grid.name, limits.LINE_BYTES, "bytes in one line", "Export it as a table.") from error


def _numbered(grid: Grid, rows: Iterator[Sequence[str]]) -> Iterator[list[object]]:
    width = len(grid.header)
    named = max(place for place, name in enumerate(grid.header, start=1) if name)
    number = 0
    try:
        for number, row in enumerate(rows, start=1):
            if number <= (grid.header_row or 0) or not "".join(row).strip():
                continue
            if len(row) < named or "".join(row[width:]).strip():
                grid.ragged[number] = row
            yield [number, *row[:width], *[""] * (width - len(row))]
    except csv.Error as error:
        if "field limit" in str(error):
            raise too_long_a_cell(grid.name, number + 1) from error
        message = f"the quotes in this row don't pair up ({error}). Double any quote inside a quoted value."
        raise Refusal(Finding(message, grid.name, number + 1)) from error
