"""Filings: a workbook per regime, and the report with the CSV tables."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from lifecap import __version__
from lifecap.close.stage import VALIDATION, Outcome, Stage
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import summarise, write_findings
from lifecap.filings.pack import Evidence, Record
from lifecap.filings.side_by_side import SIDE_BY_SIDE, write_side_by_side
from lifecap.filings.tables import write_lines, write_summary, write_templates
from lifecap.lines.capital_return import Detail
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages.allocation import ALLOCATION
from lifecap.pipelines.stages.extracts import absent_extracts, input_files
from lifecap.pipelines.stages.regimes import return_of, returns
from lifecap.pipelines.store import sha256
from lifecap.regimes.registry import REGIMES
from lifecap.regimes.side_by_side import side_by_side

_SHEET_ROWS = 1_000_000
_REPORTED = (
    "holdings_by_class_and_issuer",
    "rating_buckets",
    "fx_open_positions",
    "net_amount_at_risk",
    "aged_receivables",
)
_EXPOSURES = {
    "Holdings by class": """select replace(asset_class, '_', ' ') as class, sum(holdings)::bigint as holdings,
        exact_sum(book_value) as book_value, exact_sum(market_value) as market_value
        from holdings_by_class_and_issuer group by all order by 3 desc, 1""",
    "Largest issuers": """select issuer, exact_sum(book_value) as book_value, exact_sum(market_value) as market_value
        from holdings_by_class_and_issuer group by all order by 2 desc, 1 limit 10""",
    "Debt and preferred shares by rating": """select grade, sum(holdings)::bigint as holdings,
        exact_sum(book_value) as book_value from rating_buckets group by grade order by min(best_notch)""",
    "Open currency positions": (
        "select currency, sovereign_rating, assets, liabilities, net_position from fx_open_positions order by 1"
    ),
    "Policies, net of reinsurance": """select product, exact_sum(count) as policies, exact_sum(net_reserve) as reserve,
        exact_sum(greatest(net_amount_at_risk, 0)) as amount_at_risk from net_amount_at_risk group by all order by 1""",
    "Receivables by age": (
        "select age, exact_sum(amount) as amount from aged_receivables group by all order by min(days_outstanding)"
    ),
}


def _evidence(close: Close, *regimes: str) -> Evidence:
    warehouse = close.warehouse
    return Evidence(
        inputs={name: close.file_hash(name) for name in input_files(close)},
        tie_outs=warehouse.records(
            """select replace(item, '_', ' ') as item, exact_sum(ledger) as ledger,
                exact_sum("extract" + accrued_interest) as "extract", exact_sum(reconciling) as reconciling,
                exact_sum(difference) as difference
            from tie_outs group by all order by 1"""
        ),
        findings=[kind for kind in summarise(warehouse) if kind["regime"] in (None, *regimes)],
        absent=[name for name in absent_extracts(close) if name not in ("accounts", "history")],
        version=__version__,
        quality=close.quality(),
    )


def _printed_rows(warehouse: Warehouse, detail: Detail) -> list[Record]:
    if not detail.grouped and warehouse.count(detail.table) <= _SHEET_ROWS:
        return warehouse.records(f"""select * replace (file_row(source_row) as source_row) from {detail.table}
            order by line, source_file, source_row, exposure, description""")
    return warehouse.records(
        f"""select line, format('{{:,}}', count(*)) as reference,
            {"description" if detail.grouped else "null"} as description,
            currency, exact_sum(exposure) as exposure, parameter, factor, source_file,
            file_row(min(source_row)) as source_row
        from {detail.table} group by all order by line, description, currency, source_file, factor"""
    )


def _files(close: Close, *names: str) -> Outcome:
    return Outcome(files={name: sha256(close.filings / name) for name in names})


def _write_return(regime: str, close: Close) -> Outcome:
    from lifecap.filings.workbook import write_workbook

    filed = return_of(close, regime)
    if isinstance(filed, str):
        return Outcome(close.outcome(regime).figures)
    details = {detail.table: _printed_rows(close.warehouse, detail) for detail in filed.details}
    write_workbook(close.filings / f"{regime}.xlsx", filed, details, _evidence(close, regime))
    if REGIMES[regime].template_proofs is None:
        return _files(close, f"{regime}.xlsx")
    write_templates(close.filings / f"{regime}_templates.csv", filed)
    return _files(close, f"{regime}.xlsx", f"{regime}_templates.csv")


def _write_report(close: Close) -> Outcome:
    from lifecap.filings.report import write_report  # the chart libraries take a while to import

    folder, settings, made = close.filings, close.settings, returns(close)
    folder.mkdir(exist_ok=True)
    write_summary(folder / "summary.csv", made)
    write_lines(folder / "lines.csv", made)
    write_findings(close.warehouse, folder / "findings.csv")
    exposures = {title: close.warehouse.records(query) for title, query in _EXPOSURES.items()}
    evidence = replace(_evidence(close, *made), exposures=exposures)
    about = (settings.name, settings.valuation_date, settings.currency)
    if compared := side_by_side(close.warehouse, made):
        write_side_by_side(folder, *about, compared)
    write_report(folder / "report.html", *about, made, evidence, compared)
    names = ("summary.csv", "lines.csv", "findings.csv", "report.html", *(SIDE_BY_SIDE if compared else ()))
    return _files(close, *names, *close.outcome(ALLOCATION).files)


STAGES = [
    *(
        Stage(
            f"{name}_return",
            "filings",
            f"{name}.xlsx: the return, with live formulas.",
            partial(_write_return, name),
            (name,),
        )
        for name in REGIMES
    ),
    Stage(
        "report",
        "filings",
        "report.html, summary.csv, lines.csv and findings.csv; with several regimes, their figures side by side.",
        _write_report,
        deps=(*REGIMES, ALLOCATION, *_REPORTED, "policy_results", VALIDATION),
    ),
]
FILINGS = (*(stage.name for stage in STAGES), ALLOCATION)  # the stages whose files are published
OPTIONAL_FILINGS = ("sensitivities.csv", "movement.csv")
