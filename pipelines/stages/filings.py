"""Filings: a workbook per regime, and the report with the CSV tables."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from lifecap.close.stage import VALIDATION, Outcome, Stage
from lifecap.data_contracts.finding_reports import write_findings
from lifecap.filings.pack import Evidence
from lifecap.filings.side_by_side import SIDE_BY_SIDE, write_side_by_side
from lifecap.filings.tables import write_lines, write_summary, write_templates
from lifecap.pipelines.board.analyses import ANALYSES
from lifecap.pipelines.board.evidence import evidence_of
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages.allocation import ALLOCATION
from lifecap.pipelines.stages.analyses import analyses_of, earlier_shown
from lifecap.pipelines.stages.extracts import absent_extracts, input_files
from lifecap.pipelines.stages.printed_details import detail_file, printed_details
from lifecap.pipelines.stages.regimes import return_of, returns
from lifecap.pipelines.store import sha256
from lifecap.regimes.registry import REGIMES

_REPORTED = (
    "holdings_by_class_and_issuer",
    "rating_buckets",
    "fx_open_positions",
    "net_amount_at_risk",
    "aged_receivables",
)


def _evidence(close: Close, *regimes: str) -> Evidence:
    inputs = {name: close.file_hash(name) for name in input_files(close)}
    return evidence_of(close.warehouse, inputs, absent_extracts(close), close.quality(), regimes)


def _files(close: Close, *names: str) -> Outcome:
    return Outcome(files={name: sha256(close.filings / name) for name in names})


def _write_return(regime: str, close: Close) -> Outcome:
    from lifecap.filings.workbook import write_workbook

    filed = return_of(close, regime)
    if isinstance(filed, str):
        return Outcome(close.outcome(regime).figures)
    with printed_details(close.warehouse, filed.details, close.filings) as details:
        write_workbook(close.filings / f"{regime}.xlsx", filed, details, _evidence(close, regime))
    names = [f"{regime}.xlsx", *(each.listed_in for each in details.values() if each.listed_in)]
    if REGIMES[regime].template_proofs is None:
        return _files(close, *names)
    write_templates(close.filings / f"{regime}_templates.csv", filed)
    return _files(close, *names, f"{regime}_templates.csv")


def _write_report(close: Close) -> Outcome:
    from lifecap.filings.report import write_report
    from lifecap.pipelines.board.assembly import board_of

    folder, settings, made, earlier = close.filings, close.settings, returns(close), earlier_shown(close)
    folder.mkdir(exist_ok=True)
    write_summary(folder / "summary.csv", made)
    write_lines(folder / "lines.csv", made)
    write_findings(close.warehouse, folder / "findings.csv")
    about = (settings.name, settings.valuation_date, settings.currency)
    board = board_of(*about, close.warehouse, made, _evidence(close, *made), earlier, analyses_of(close))
    if board.compared:
        write_side_by_side(folder, *about, board.compared)
    write_report(folder / "report.html", board)
    names = ("summary.csv", "lines.csv", "findings.csv", "report.html", *(SIDE_BY_SIDE if board.compared else ()))
    return replace(_files(close, *names), figures={"closes_shown": earlier.identities})


def _report_inputs(close: Close) -> Any:
    earlier = earlier_shown(close)
    return [earlier.identities, earlier.cautions]


STAGES = [
    *(
        Stage(
            f"{name}_return",
            "filings",
            f"{name}.xlsx: the return, with live formulas.",
            partial(_write_return, name),
            (name,),
            runs_ahead=True,
        )
        for name in REGIMES
    ),
    Stage(
        "report",
        "filings",
        "report.html, summary.csv, lines.csv and findings.csv; with several regimes, their figures side by side.",
        _write_report,
        deps=(*REGIMES, ALLOCATION, *ANALYSES, *_REPORTED, "policy_results", VALIDATION),
        inputs=_report_inputs,
        runs_ahead=True,
    ),
]
FILINGS = (*(stage.name for stage in STAGES), ALLOCATION, *ANALYSES)  # the stages whose files are published
OPTIONAL_FILINGS = (
    *(each.table for each in ANALYSES.values()),
    *(detail_file(detail) for regime in REGIMES.values() for detail in regime.details),
)
