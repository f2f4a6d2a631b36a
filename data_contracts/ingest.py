"""Bring one extract into the warehouse and hold it to its contract."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from lifecap.close.findings import Refusal
from lifecap.close.warehouse import FindingLog, Warehouse, quoted
from lifecap.data_contracts.contract import Contract, contract, ledger_items
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.data_contracts.grid import TEXT_SUFFIXES
from lifecap.data_contracts.layouts.conversion import read_in_layout
from lifecap.data_contracts.ratings import NOTCHES, SCALE
from lifecap.data_contracts.reading import create_empty, read_table
from lifecap.data_contracts.review import report_unreviewed_accounts
from lifecap.data_contracts.schemas import enforce

RULES = Path(__file__).with_name("rules")
_SLOW_TO_IMPORT = ("lifecap.data_contracts.expectations", "numba")
_LONG_FILE = 20_000_000  # bytes


def ingest(log: FindingLog, folder: ExtractFolder, extract: str) -> list[str]:
    """Create the extract's table, empty if its files are absent or unreadable, and return their names."""
    warehouse, described, settings = log.warehouse, contract(extract), folder.settings
    try:
        files = folder.files_of(extract)
    except Refusal as refusal:
        log.add(*refusal.findings)
        files = []
    paths = {file: folder.locate(file) for file in files}
    mapping = settings.mapping(extract)
    if not files:
        create_empty(warehouse, described, extract)
        is_read = False
    elif mapping.layout:
        is_read = read_in_layout(log, described, paths, mapping, settings)
    else:
        with _importing_meanwhile(paths.values()):
            is_read = read_table(log, described, paths, mapping, extract, settings)
    if is_read:
        if extract in ("investments", "capital_instruments"):  # systems give a perpetual the last date there is
            warehouse.execute(f"update {extract} set maturity_date = null where maturity_date = date '9999-12-31'")
        enforce(log, described, extract)
        warehouse.execute("drop table written")

    if extract == "accounts":
        report_unreviewed_accounts(log)
    if extract == "ledger":
        _map_accounts(log)
    if extract == "model_results":  # `lifecap runs` marks text that a spreadsheet would run as a formula
        warehouse.execute("update model_results set regime = lower(regime)")
        for name in ("product", "policy_id", "treaty_id"):
            warehouse.execute(f"update model_results set {name} = regexp_replace({name}, '^''([=+@-])', '\\1')")
    currency = described.columns.get("currency")
    if currency and currency.need == "optional" and extract != "fund_holdings":  # theirs is the fund's
        _default_currency(log, extract, settings.currency)
    if extract != "accounts":  # its items are copied into the ledger as they were given
        broaden(warehouse, described)
    return files


@contextmanager
def _importing_meanwhile(files: Collection[Path]) -> Iterator[None]:
    """DuckDB numbers a long CSV file's rows on one core, so another can load what the next stages need.

    Reading imports none of that, so the two threads can't meet in a half-loaded module.
    """
    with ThreadPoolExecutor(1) as apart:
        with suppress(OSError):  # the reader reports it
            if all(each.suffix.lower() in TEXT_SUFFIXES for each in files) and any(
                each.stat().st_size > _LONG_FILE for each in files
            ):
                for module in _SLOW_TO_IMPORT:
                    apart.submit(import_module, module)  # a failure shows when it is imported in earnest
        yield


def broaden(warehouse: Warehouse, described: Contract, table: str | None = None) -> None:
    """A regime that knows nothing of a finer code then sees the one that it is a kind of."""
    table = quoted(table or described.name)
    for name, column in described.columns.items():
        if column.finer:
            warehouse.execute(f"alter table {table} add column finer_{name} varchar")
            warehouse.execute(
                f"""update {table}
                set finer_{name} = {name}, {name} = coalesce($broad[list_position($fine, {name})], {name})""",
                {"fine": list(column.broader), "broad": list(column.broader.values())},
            )


def _default_currency(log: FindingLog, extract: str, currency: str) -> None:
    if extract == "ledger":
        log.add_query(RULES / "ledger_currency.sql", {"currency": currency})
    log.warehouse.execute(
        f"update {quoted(extract)} set currency = $currency where currency is null", {"currency": currency}
    )


def _map_accounts(log: FindingLog) -> None:
    log.add_query(RULES / "accounts.sql")
    log.warehouse.execute(
        "update ledger set item = accounts.item from accounts where accounts.account = ledger.account and "
        "ledger.item is null"
    )


def create_reference_tables(warehouse: Warehouse) -> None:
    """Our own vocabularies, as tables that SQL can join."""
    warehouse.create_from_rows(
        "ledger_items", {"item": "varchar", "side": "varchar"}, [(item.name, item.side) for item in ledger_items()]
    )
    warehouse.create_from_rows(
        "rating_scale",
        {"rating": "varchar", "notch": "integer", "letters": "varchar"},
        [(rating, notch, SCALE[notch - 1]) for rating, notch in NOTCHES.items()],
    )
