"""lifecap report."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.contract import EXTRACTS, contract
from lifecap.data_contracts.quality import quality_of
from lifecap.filings.board.contents import Board
from lifecap.filings.report import write_report
from lifecap.pipelines.analysis.rerun import rerun_of_version
from lifecap.pipelines.board.analyses import ANALYSES, Analysis, gathered
from lifecap.pipelines.board.assembly import board_of
from lifecap.pipelines.board.evidence import evidence_of
from lifecap.pipelines.board.quarters import Earlier, earlier_than
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.commands.output_paths import must_leave_closes_alone
from lifecap.pipelines.control.outdated import outdated_by
from lifecap.pipelines.control.signatures import signature_of
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.store import DATABASE, Version, open_version
from lifecap.regimes.allocation import allocate


def report_close(results: Path, to: Path | None, *, reruns: bool) -> None:
    version = open_version(results)
    if version.is_of_a_group:
        raise Refusal(f"{results} is of a group, whose report.html is already whole. Give one entity's close.")
    manifest = version.manifest
    file = to or Path(f"report_{manifest['entity']}_{manifest['valuation_date']}.html")
    _check_place(file)
    board = board_of_version(version, reruns=reruns)
    for failure in board.analyses.failures:
        complain(f"warning: {failure}")
    write_report(file, board)
    say(f"{board.insurer} at {board.day}, version {version.number}, {board.signature or 'not signed'}.")
    say(f"Report: {file}")


def _check_place(file: Path) -> None:
    """Before the reruns, which may be long."""
    folder = file.resolve().parent
    if file.suffix.lower() not in (".html", ".htm") or file.is_dir() or not folder.is_dir():
        raise Refusal(f"{file} can't be the report. Give a name that ends in .html, in a folder that exists.")
    must_leave_closes_alone(file)


def board_of_version(version: Version, *, reruns: bool = True) -> Board:
    if not version.is_whole():
        raise Refusal(f"{version.path} is not as it was published. `lifecap verify` says what differs.")
    manifest, signature = version.manifest, signature_of(version)
    day = date.fromisoformat(manifest["valuation_date"])
    returns, earlier = version.returns(), earlier_than(version.results, day, manifest["currency"])
    analyses = gathered({name: _result(each, version, earlier, reruns=reruns) for name, each in ANALYSES.items()})
    with Warehouse(version.path / DATABASE, read_only=True) as warehouse:
        tables = dict(warehouse.rows("select table_name, estimated_size from duckdb_tables()"))
        if "allocation" not in tables:
            allocate(warehouse, [each for each in returns.values() if not isinstance(each, str)], temp=True)
        evidence = evidence_of(
            warehouse,
            {name: each["sha256"] for name, each in manifest["inputs"].items()},
            [name for name in EXTRACTS if not contract(name).required and not tables.get(name)],
            quality_of(warehouse, STAGES, manifest["checks"]["drift"]),
            returns,
        )
        board = board_of(manifest["name"], day, manifest["currency"], warehouse, returns, evidence, earlier, analyses)
    cautions = [*board.cautions, *outdated_by(version)]
    if reruns and manifest["code"]["sha256"] != code_hash():
        cautions.append("Another release of lifecap published this close. The reruns are by this one, and may differ.")
    return replace(board, cautions=cautions, signature=str(signature or ""), version=version.number)


def _result(analysis: Analysis, version: Version, earlier: Earlier, *, reruns: bool) -> Any:
    """What the close published, unless it looks back to a close that has since been replaced."""
    if analysis.looks_back and not earlier.versions:
        return None
    stands = not analysis.looks_back or earlier.identities[-1] in version.manifest.get("closes_shown", [])[-1:]
    if stands and analysis.document in version.manifest["outputs"]:
        return analysis.load(version.path / analysis.document)
    if not reruns:
        return None
    say(f"Running {analysis.title.lower()}...", flush=True)
    return analysis.attempt(rerun_of_version(version), earlier)
