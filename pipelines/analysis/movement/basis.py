"""The basis between two closes. It has the products of both, so that each is there when a policy first needs it."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from lifecap.pipelines.analysis.movement.between import SQL, Between
from lifecap.pipelines.analysis.movement.bookkeeping import Bookkeeper
from lifecap.pipelines.analysis.movement.wording import differences, listed
from lifecap.valuation.basis import Basis


def _definition(between: Between, table: str) -> dict[str, Any]:
    """Without the defaults, so that stating one is no change."""
    text = between.warehouse.scalar(f"select definition from {table}")
    return Basis.model_validate_json(text).model_dump(mode="json", exclude_defaults=True)


def add_new_products(between: Between) -> None:
    old, new = (_definition(between, f"{end}_basis") for end in ("old", "new"))
    _mix(between, "old", new["products"].keys() - old["products"].keys())


def use_new_basis(between: Between, *, including_modelled: bool = False) -> None:
    old, new = (_definition(between, f"{end}_basis") for end in ("old", "new"))
    waiting = set() if including_modelled else {code for (code,) in between.warehouse.rows("from modelled")}
    _mix(between, "new", old["products"].keys() - (new["products"].keys() - waiting))


def assumptions(between: Between, books: Bookkeeper) -> str:
    before = _definition(between, "basis")
    between.warehouse.create("tables_before", "from rate_tables", temp=True)
    use_new_basis(between)
    after = _definition(between, "basis")
    settings = [*differences(before.pop("products"), after.pop("products")), *differences(before, after)]
    tables = between.warehouse.rows(
        """select distinct name from (from rate_tables except from tables_before)
        where name in (select name from tables_before) order by name"""
    )
    return f"Changed: {said}." if (said := listed([*settings, *(name for (name,) in tables)])) else ""


def _mix(between: Between, main: str, borrowed: Collection[str]) -> None:
    """One end's basis, with some products of the other's."""
    other = "old" if main == "new" else "new"
    own, theirs = (_definition(between, f"{end}_basis") for end in (main, other))
    own["products"] |= {code: theirs["products"][code] for code in borrowed}
    inflation = own.get("expense_inflation", {"OTHER": 0.0})
    if "OTHER" not in inflation:  # a currency that only the other end has
        own["expense_inflation"] = inflation = theirs.get("expense_inflation", {"OTHER": 0.0}) | inflation
    between.warehouse.execute(
        (SQL / "basis.sql").read_text(encoding="utf-8").format(main=main, other=other),
        {
            "definition": json.dumps(own, sort_keys=True),
            "currencies": sorted(inflation),
            "borrowed": [*sorted(borrowed), ""],
            "step": own.get("step", Basis.model_fields["step"].default),
        },
    )
