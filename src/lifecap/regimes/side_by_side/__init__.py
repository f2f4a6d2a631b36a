"""One book under every regime of its close."""

from __future__ import annotations

from collections.abc import Mapping

from lifecap.close.warehouse import Warehouse
from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.side_by_side import SideBySide
from lifecap.regimes.registry import REGIMES
from lifecap.regimes.side_by_side.book import Book
from lifecap.regimes.side_by_side.cautions import cautions
from lifecap.regimes.side_by_side.column import REMARKS, Entry, column


def side_by_side(warehouse: Warehouse, returns: Mapping[str, CapitalReturn | str]) -> SideBySide | None:
    """`returns` gives a status for a regime that has no return. It takes two returns to compare."""
    entries = [
        Entry(filed, REGIMES[name].standing(filed)) for name, filed in returns.items() if not isinstance(filed, str)
    ]
    if len(entries) < 2:
        return None
    book = Book(warehouse, [each.filed.regime for each in entries])
    charges = book.charges([(each.filed, each.standing) for each in entries])
    holders = sorted(
        {holder for found in charges.values() for holder in found},
        key=lambda holder: (holder.rank, -max(found.get(holder, 0) for found in charges.values()), holder),
    )
    columns = [column(each, book, charges[each.filed.regime], holders) for each in entries]
    return SideBySide(columns, REMARKS, list(cautions(book, entries, columns, returns)))
