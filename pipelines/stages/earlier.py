"""What a close takes from the entity's earlier ones.

That is the rest of twelve months' income, their returns' lines, and the last one's tables, to measure drift against.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple
from datetime import date, timedelta
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.close.income import Period, twelve_months
from lifecap.close.stage import Outcome, Stage
from lifecap.data_contracts.checks import HISTORY
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages.outcomes import table_outcome
from lifecap.pipelines.store import DATABASE, MANIFEST, Version, read_rows
from lifecap.regimes.registry import REGIMES

_INCOME_COLUMNS = {
    "item": "varchar",
    "start_date": "date",
    "end_date": "date",
    "amount": "double",
    "source_file": "varchar",
    "source_row": "bigint",
    "reference": "varchar",
    "this_year": "boolean",
}
_LINE_COLUMNS = {
    "regime": "varchar",
    "valuation_date": "date",
    "status": "varchar",
    "source_file": "varchar",
    "line": "varchar",
    "amount": "double",
}


def earlier_closes(close: Close) -> list[Version]:
    """All that this close reads."""
    read = [*_closes_with_income(close), *_closes_with_lines(close), last_close(close)]
    versions = {each.path: each for each in read if isinstance(each, Version)}
    return [versions[path] for path in sorted(versions)]


def last_close(close: Close) -> Version | Refusal | str:
    """The latest published before this one; or what is wrong with it; or why there is none to compare with."""
    results = close.results
    if close.earlier is not None:
        return "A published close that is run again is compared with no other."
    try:
        for each in reversed(results.before(close.settings.valuation_date)):
            if version := each.current():
                if version.manifest["currency"] != close.settings.currency:
                    return f"The last close, of {each.path.name}, is in another currency."
                database = version.path / DATABASE
                # The hash of a large database is taken once in a run.
                if (
                    not database.is_file()
                    or close.file_hash(str(database.resolve())) != version.manifest["outputs"][DATABASE]
                ):
                    raise Refusal(f"{database} is not as it was published. Restore it, or run that close again.")
                return version
    except Refusal as refusal:
        return refusal
    return "There is no earlier close to compare with."


def files_read(close: Close) -> Iterator[tuple[Version, str]]:
    """Of the earlier closes: all that this one's figures rest on."""
    yield from ((version, MANIFEST) for version in earlier_closes(close))
    yield from ((version, "lines.csv") for version in _closes_with_lines(close))


def looked_back_to(close: Close) -> date:
    """No figure rests on a close before this day."""
    return close.settings.valuation_date - timedelta(days=max(_days_of_income(close), _days_of_lines(close)))


def _published_since(close: Close, days: int) -> list[Version]:
    since = close.settings.valuation_date - timedelta(days=days)
    if close.earlier is None:
        versions = close.results.earlier(since) if days else []
    else:
        versions = [version for version in close.earlier if version.manifest["valuation_date"] >= str(since)]
    return [version for version in versions if version.manifest["currency"] == close.settings.currency]


def named(version: Version) -> str:
    return f"the close of {version.manifest['valuation_date']}, version {version.manifest['version']}"


def _days_of_income(close: Close) -> int:
    settings = close.settings
    is_year_end = (settings.valuation_date + timedelta(days=1)).timetuple()[1:3] == settings.financial_year_start
    return 0 if is_year_end else 366


def _closes_with_income(close: Close) -> list[Version]:
    """Those that may hold part of the last twelve months and that the ledger doesn't cover."""
    return _published_since(close, _days_of_income(close))


def _income_inputs(close: Close) -> Any:
    return [close.settings.year_start, [version.sha256 for version in _closes_with_income(close)]]


def _annual_income(close: Close) -> Outcome:
    warehouse, settings = close.warehouse, close.settings
    ledger = warehouse.rows(
        """select finer_item, $start, $end, -balance, source_file, source_row, account
        from ledger join ledger_items using (item) where side = 'income' and isfinite(balance) order by source_row""",
        {"start": settings.year_start, "end": settings.valuation_date},
    )
    history = warehouse.rows(
        """select finer_item, start_date, end_date, amount, source_file, source_row, 'history'
        from history where item is not null and isfinite(amount) and start_date <= end_date and end_date <= $end
        order by source_row""",
        {"end": settings.valuation_date},
    )
    closed = [
        Period(
            item,
            date.fromisoformat(version.manifest["year_start"]),
            date.fromisoformat(version.manifest["valuation_date"]),
            amount,
            named(version),
            reference="earlier close",
        )
        for version in _closes_with_income(close)
        for item, amount in version.manifest["year_to_date"].items()
    ]
    periods, conflicts = twelve_months(
        settings.year_start,
        settings.valuation_date,
        [Period(*row) for row in ledger],
        [Period(*row) for row in history],
        closed,
    )
    close.log("annual_income", HISTORY).add(*conflicts)
    warehouse.create_from_rows("annual_income", _INCOME_COLUMNS, map(astuple, periods))
    return table_outcome(warehouse, "annual_income")


def _looking_back(close: Close) -> list[str]:
    return [name for name in close.settings.regimes if REGIMES[name].looks_back]


def _days_of_lines(close: Close) -> int:
    return 92 * max((REGIMES[name].looks_back for name in _looking_back(close)), default=0)


def _closes_with_lines(close: Close) -> list[Version]:
    return _published_since(close, _days_of_lines(close))


def _earlier_lines(close: Close) -> Outcome:
    rows, regimes = [], _looking_back(close)
    for version in _closes_with_lines(close):
        day, statuses = date.fromisoformat(version.manifest["valuation_date"]), version.manifest["statuses"]
        rows += [
            (row["regime"], day, statuses[row["regime"]], named(version), row["line"], float(row["amount"]))
            for row in read_rows(version.check("lines.csv"))
            if row["regime"] in regimes and row["amount"]
        ]
    close.warehouse.create_from_rows("earlier_lines", _LINE_COLUMNS, rows)
    return table_outcome(close.warehouse, "earlier_lines")


STAGES = [
    Stage(
        "annual_income",
        "extracts",
        "One row per income item and period, adding up to twelve months. A period that nothing covers has no amount.",
        _annual_income,
        deps=("ledger", "history"),
        inputs=_income_inputs,
        needs_valid_data=False,
    ),
    Stage(
        "earlier_lines",
        "extracts",
        "One row per line of each earlier return that a regime of this close looks back to.",
        _earlier_lines,
        inputs=lambda close: [
            _looking_back(close),
            [each.sha256 for each in _closes_with_lines(close)],
        ],
        needs_valid_data=False,
    ),
]
