"""Carry out the checks that span extracts. SQL boils the tables down, and Great Expectations judges the result."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from lifecap.close.findings import Refusal, suggestion
from lifecap.close.settings import Settings
from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import FindingLog, Warehouse
from lifecap.data_contracts.check_settings import CheckSettings, read_check_settings
from lifecap.data_contracts.checks import CHECKS, DRIFT, SETTINGS, WHOLE, Check
from lifecap.data_contracts.expectations import expect, suite_runner
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.data_contracts.ingest import RULES
from lifecap.data_contracts.own_expectations import Own
from lifecap.data_contracts.plausibility import LastClose, measure, policies_have_ids
from lifecap.data_contracts.rulings import record_rulings, withdraw_rulings
from lifecap.data_contracts.ties import tie_out
from lifecap.regimes.registry import REGIMES

Broken = Collection[tuple[str, str | None]]  # each extract and column that has an error; no column is the whole extract

_UNSOUND = "The data that it needs has errors."
# The rules and measures of these find faults in their own rows only. `holdings_are_coherent` reads derivatives too.
_CHECKED_BY_ROW = ("investments", "policies", "treaties")
# By check: what the cell needs in another file, and the cell's column.
_REFERENCES = {
    "currencies_have_rates": ("rate", "currency"),
    "currencies_have_curves": ("curve", "currency"),
    "products_are_in_the_basis": ("product", "product"),
}


def run_checks(warehouse: Warehouse, folder: ExtractFolder, settings: Settings, last: LastClose | str) -> list[str]:
    """File each check's findings, and return the checks that errors kept from running.

    It creates `exchange_rates`, `tie_outs`, `ties`, `drift`, `checks` and `waivers`. `last` is the last close, or why
    there is none.
    """
    withdraw_rulings(warehouse)
    try:
        chosen = read_check_settings(folder)
    except Refusal as refusal:
        FindingLog(warehouse, VALIDATION, SETTINGS).add(*refusal.findings)
        chosen = CheckSettings()
    values = {"currency": settings.currency, "valuation_date": settings.valuation_date}
    warehouse.create("exchange_rates", RULES / "exchange_rates.sql", values)
    broken = set(warehouse.rows("select distinct stage, field from findings where severity = 'error'"))
    not_run = {check.name: _UNSOUND for check in CHECKS if not _sound(check.needs, broken)}
    if isinstance(last, str):
        not_run |= {check.name: last for check in CHECKS if check.family == DRIFT}
    elif not policies_have_ids(settings):
        by_id = ("policies_follow_the_last_close", "policy_terms_are_unchanged")
        not_run |= dict.fromkeys(by_id, "The policies' ids are row numbers.")

    def runnable() -> list[Check]:
        return [check for check in CHECKS if check.name not in not_run]

    _check_references(warehouse, [check.name for check in runnable() if check.name in _REFERENCES], settings)
    unconverted = _without_rates(warehouse)
    # Planning a query takes longer than running it on a small close, so one that has no rows to read is spared.
    empty = {name for name in _CHECKED_BY_ROW if not warehouse.count(name)}
    idle = {check.name for check in CHECKS if check.extract in empty and check.name != "holdings_are_coherent"}
    for check in runnable():
        if (check.ties or check.measures == "drift") and unconverted.intersection(check.needs) - {"ledger"}:
            not_run[check.name] = _UNSOUND
        elif check.rule and check.name not in idle:
            FindingLog(warehouse, VALIDATION, check.name).add_query(RULES / f"{check.rule}.sql", values)
    tie_out(warehouse, [check for check in runnable() if check.is_a_tie], settings, chosen)
    measured = [check for check in runnable() if check.measures and chosen.level(check.name) != "off"]
    measured = [check for check in measured if check.name not in idle]
    measure(warehouse, measured, settings, chosen.thresholds, None if isinstance(last, str) else last)
    not_run |= _run_own(warehouse, folder, chosen, broken)
    record_rulings(warehouse, folder, chosen, not_run)
    return [name for name, reason in not_run.items() if reason == _UNSOUND and chosen.level(name) != "off"]


def _sound(needs: dict[str, tuple[str, ...]], broken: Broken) -> bool:
    return not any(
        extract in needs and (needs[extract] == WHOLE or column is None or column in needs[extract])
        for extract, column in broken
    )


def _without_rates(warehouse: Warehouse) -> set[str]:
    query = """select distinct stage from headers
        where source_file in (select file from findings where "check" = 'currencies_have_rates')"""
    return {extract for (extract,) in warehouse.rows(query)}


def _run_own(warehouse: Warehouse, folder: ExtractFolder, chosen: CheckSettings, broken: Broken) -> dict[str, str]:
    not_run = {}
    for name, given in chosen.expectations.items():
        try:
            own = Own(name, given, folder)
            if not _sound({given.extract: (*own.columns, *given.where)}, broken):
                not_run[name] = _UNSOUND
            elif chosen.level(name) != "off" and not own.run(FindingLog(warehouse, VALIDATION, name)):
                not_run[name] = "There are no rows or values for it to judge."
        except Refusal as refusal:
            FindingLog(warehouse, VALIDATION, SETTINGS).add(*refusal.findings)
            not_run[name] = "Its settings have errors."
    return not_run


def _check_references(warehouse: Warehouse, checks: Sequence[str], settings: Settings) -> None:
    regimes = [name for name in settings.regimes if REGIMES[name].needs_curves]
    wanted = {_REFERENCES[name][0]: name for name in checks if regimes or name != "currencies_have_curves"}
    references = f"(\n{(RULES / 'references.sql').read_text(encoding='utf-8')})"
    used = warehouse.records(f"select distinct needs, value from {references} where value is not null order by all")
    used = [row | {"named": f"{row['needs']} {row['value']}"} for row in used if row["needs"] in wanted]
    if not used:
        return
    known = warehouse.rows(
        """select 'rate', currency from exchange_rates
        union all select 'product', product from products
        union all select 'curve', currency from curves group by currency
            having bool_or(curve = 'default') or list_has_all(list(curve), $regimes::varchar[])""",
        {"regimes": regimes},
    )
    is_known = expect.ExpectColumnValuesToBeInSet(
        column="named", value_set=[f"{needs} {value}" for needs, value in known]
    )
    unknown = suite_runner().unexpected("references", pd.DataFrame(used), [is_known])
    products = [value for needs, value in known if needs == "product"]
    for needs, name in wanted.items():
        if cells := [row["value"] for row in unknown if row["needs"] == needs]:
            values: dict[str, Any] = {"field": _REFERENCES[name][1], "needs": needs, "values": cells}
            FindingLog(warehouse, VALIDATION, name).add_query(
                f"""select 'error', source_file, source_row, $field, value, message
                from {references} as cell
                join (select unnest($values) as value, unnest($messages) as message) using (value)
                where needs = $needs and not exists (
                    from findings
                    where (file, "row", field) = (cell.source_file, cell.source_row, $field) and "check" = 'contract'
                )""",
                values | {"messages": [_lacks(needs, cell, products) for cell in cells]},
            )


def _lacks(needs: str, value: str, products: Sequence[str]) -> str:
    if needs == "rate":
        return "has no exchange rate. Add it to fx.csv."
    if needs == "curve":
        return "has no curve. Add its zero rates to curves.csv, under the curve `default`."
    return "is not a product in basis.toml." + (suggestion(value, products) or " Add it there.")
