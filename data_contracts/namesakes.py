"""Finance teams have files of their own called adjustments. One is passed over only if it is plainly not ours."""

from __future__ import annotations

import difflib
from contextlib import closing
from functools import lru_cache
from pathlib import Path

from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.grid import find_grids
from lifecap.data_contracts.headers import plain

ADJUSTMENTS = "adjustments"
_TELLING = {"regime", "line", "action"}  # any list of journals may have our other columns
_ROWS_LOOKED_AT = 200


def is_namesake(path: Path) -> bool:
    """A file that can't be read may be ours, so it is left for the reader to refuse."""
    try:
        found = path.stat()
        return _is_namesake(path, found.st_size, found.st_mtime_ns)
    except (Refusal, OSError):
        return False


@lru_cache(maxsize=64)
def _is_namesake(path: Path, _size: int, _changed: int) -> bool:
    columns = contract(ADJUSTMENTS).columns
    with Warehouse() as warehouse, closing(find_grids(warehouse, path, path.name, ADJUSTMENTS, columns)) as grids:
        grid = next(grids)
        words = {word for name in grid.header for word in plain(name).split("_")}
        ours = {name for name in columns if difflib.get_close_matches(name, words, cutoff=0.75)}
        if ours & _TELLING or ours == columns.keys() - _TELLING:
            return False
        grid.load(grid, ())
        rows = warehouse.rows(f"select {', '.join(grid.cells)} from grid order by source_row limit {_ROWS_LOOKED_AT}")
    # Under other headers, or none, its cells give it away.
    cells = {plain(cell) for row in (*grid.titles, grid.header, *rows, *grid.ragged.values()) for cell in row if cell}
    return cells.isdisjoint([*columns["regime"].choices, *columns["action"].choices, "available", "required"])
