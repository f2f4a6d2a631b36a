"""Detail tables: source rows filed under lines, and their totals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifecap.close.findings import Finding, Refusal
from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression
from lifecap.lines.parameters import Parameters

if TYPE_CHECKING:
    from lifecap.close.warehouse import Warehouse

_HERE = Path(__file__).parent
_AS_ROWS = "line, source_file, source_row, description, exposure::double as exposure, charge::double as charge"


@dataclass(frozen=True)
class Inputs:
    """The totals of the detail tables, by table and line. Empty, it gives a graph whose inputs are all zero."""

    totals: Mapping[tuple[str, str], Mapping[str, Any]] = field(default_factory=dict)
    outline: Any = None  # what the regime's `prepare` found that the return's shape depends on

    def has(self, detail: Detail, line: str) -> bool:
        return (detail.table, line) in self.totals

    def total(self, detail: Detail, line: str, column: str = "exposure") -> Expression:
        found = self.totals.get((detail.table, line))
        return Expression("total", name=line, value=found[column] if found else 0.0, detail=detail.table, column=column)

    def scopes(self, detail: Detail, prefix: str) -> dict[str, str]:
        """The lines under a prefix that the data calls for, such as one per currency, each with its scope's name."""
        return {
            line: found["scope"]
            for (table, line), found in self.totals.items()
            if table == detail.table and line.startswith(f"{prefix}.")
        }


def across_details(query: Path, tables: Sequence[str]) -> str:
    """The query, with these tables as one at its mark. Bind them as `tables`: each row gets its own as `detail`."""
    return _across(query, [f"* from {table}" for table in tables])


def across_totals(warehouse: Warehouse, query: Path, details: Sequence[Detail]) -> str:
    """The same, for a query that only adds up amounts by holder, and so needs no policy on its own."""
    tables = (set_totals(warehouse, each) if each.grouped else each.table for each in details)
    return _across(query, [f"{_AS_ROWS} from {table}" for table in tables])


def _across(query: Path, selected: Sequence[str]) -> str:
    selects = (f"select $tables[{place}] as detail, {rows}" for place, rows in enumerate(selected, start=1))
    return query.read_text(encoding="utf-8").replace("/* details */", "\nunion all ".join(selects))


def set_totals(warehouse: Warehouse, detail: Detail) -> str:
    """The name of their table. `classify` makes it, but a version that an earlier release published has none."""
    known = "from duckdb_tables() where table_name = $name and (temporary or database_name = current_database())"
    if not warehouse.rows(known, {"name": detail.by_set}):
        _describe_policies(warehouse)
        warehouse.create(detail.by_set, _around("set_totals.sql", f"from {detail.table}"), temp=True)
    return detail.by_set


def _describe_policies(warehouse: Warehouse) -> None:
    warehouse.create("policy_descriptions", _HERE / "policy_descriptions.sql", temp=True)


def _around(template: str, rows: str) -> str:
    return (_HERE / template).read_text(encoding="utf-8").replace("/* rows */", rows)


def classify(
    warehouse: Warehouse,
    parameters: Parameters,
    regime: str,
    details: Iterable[Detail],
    values: Mapping[str, Any],
    *,
    keep_policies: bool = True,
) -> Inputs:
    """Create the detail tables. A row with no factor of its own takes the parameter named like its line.

    One that prints by set also gets its `set_totals`. Without `keep_policies`, those are all its rows.
    """
    factors = parameters.numbers()
    values = {**values, "factor_names": list(factors), "factors": list(factors.values())}
    _describe_policies(warehouse)
    totals = {}
    for detail in details:
        file = _HERE / regime / "sql" / f"{detail.table.removeprefix(f'{regime}_')}.sql"
        rows = _around("detail.sql", file.read_text(encoding="utf-8"))
        if keep_policies or not detail.grouped:
            warehouse.create(detail.table, rows, values)
            rows = f"from {detail.table}"
        if detail.grouped:
            warehouse.create(detail.by_set, _around("set_totals.sql", rows), values)
            rows = f"from {detail.by_set}"
            if not keep_policies:
                warehouse.create(detail.table, f"select {_AS_ROWS} {rows}")
        else:
            rows = (
                f"select *, if(exposure is null, {{'file': source_file, 'row': source_row}}, null) as unvalued {rows}"
            )
        for found in warehouse.records(_around("line_totals.sql", rows)):
            if found["unvalued"]:
                message = f"could not be valued for the line {found['line']}. Correct what the findings say of it."
                raise Refusal(Finding(message, *found["unvalued"].values()))
            for name in filter(None, found["parameters"]):
                parameters.get(name)  # so that the return lists it
            totals[detail.table, found["line"]] = found
    return Inputs(totals)
