"""Rows that go into a workbook as XML of our own.

XlsxWriter holds every cell in memory, and takes ten times as long over a list of holdings. So it writes the workbook
with these sheets' headers alone, and the rows are put in behind them as the file is packed. A row's cells have
no addresses: they follow each other from column A.
"""

from __future__ import annotations

import math
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import IO
from zipfile import ZIP64_LIMIT, ZIP_DEFLATED, ZipFile

EMPTY_CELL = "<c/>"
_CELL_CHARACTERS = 32_767
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_END_OF_ROWS = b"</sheetData>"


@lru_cache(maxsize=4096)
def text_cell(style: int, text: str | None) -> str:
    if not text:
        return EMPTY_CELL
    spaced = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c s="{style}" t="inlineStr"><is><t{spaced}>{_escaped(text[:_CELL_CHARACTERS])}</t></is></c>'


def number_cell(style: int, value: float, formula: str = "") -> str:
    """With a formula, the value is for viewers that don't calculate."""
    if not math.isfinite(value):
        raise ValueError(f"a cell would hold {value}")
    return f'<c s="{style}">{formula and f"<f>{_escaped(formula)}</f>"}<v>{value:.16G}</v></c>'


def _escaped(text: str) -> str:
    if not _SPECIAL.search(text):
        return text
    return _SPECIAL.sub(lambda found: _ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_", text)


def spool(file: IO[bytes], first_row: int, rows: Iterable[str]) -> int:
    """Write each row's cells, from the row of this number, and say how many there were."""
    numbered, count = enumerate(rows, first_row), 0
    while batch := [f'<row r="{number}">{cells}</row>' for number, cells in islice(numbered, 5_000)]:
        file.write("".join(batch).encode())
        count += len(batch)
    return count


def pack(workbook: IO[bytes], spooled: Mapping[int, tuple[IO[bytes], int]], path: Path) -> None:
    """`spooled` has, by the sheet's place from 0, its further rows and the number of the last."""
    parts = {f"xl/worksheets/sheet{place + 1}.xml": each for place, each in spooled.items()}
    # A part that is opened by its name alone is dated 1980, so the same close gives the same bytes.
    with ZipFile(workbook) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as target:
        for name in source.namelist():
            content = source.read(name)
            if name not in parts:
                with target.open(name, "w") as part:
                    part.write(content)
                continue
            rows, last = parts[name]
            top, bottom = content.split(_END_OF_ROWS)
            top = re.sub(rb'(<dimension ref="\w+:[A-Z]+)\d+', rb"\g<1>%d" % last, top, count=1)
            with target.open(name, "w", force_zip64=rows.seek(0, os.SEEK_END) + len(content) > ZIP64_LIMIT) as part:
                part.write(top)
                rows.seek(0)
                shutil.copyfileobj(rows, part, 1 << 20)
                part.write(_END_OF_ROWS + bottom)
