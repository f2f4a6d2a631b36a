"""A group's results: computed from its entities' current versions, and published as a close's are."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from lifecap import __version__
from lifecap.close.findings import Finding, Refusal
from lifecap.close.stage import Outcome
from lifecap.close.warehouse import FindingLog, Warehouse
from lifecap.data_contracts.finding_reports import write_findings
from lifecap.data_contracts.group_file import GroupFile
from lifecap.filings.pack import GROUP_WORDING, Evidence
from lifecap.filings.tables import Returns, write_lines, write_summary
from lifecap.group.members import Group
from lifecap.group.method import PARAMETER_FILE, GroupReturn
from lifecap.group.registry import METHODS, compute
from lifecap.group.sources import SOURCES
from lifecap.lines.parameters import parameter_text
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.control.lock import lock_of
from lifecap.pipelines.control.outdated import outdated_by
from lifecap.pipelines.control.restatement import Request, Restatement, must_be_locked, restatement_of
from lifecap.pipelines.group.closes import keep_closes, read_group
from lifecap.pipelines.stages.printed_details import printed_records
from lifecap.pipelines.stages.publishing import keep_input, publish_version, show_version
from lifecap.pipelines.store import (
    FORMAT_VERSION,
    GROUP_SOURCES,
    MANIFEST,
    Results,
    Version,
    return_to_json,
    write_json,
)
from lifecap.pipelines.working_folder import locked, must_not_differ_by_case

OPTIONAL = tuple(f"{name}.xlsx" for name in METHODS)


@dataclass(frozen=True)
class PublishedGroup:
    returns: Returns
    refusals: dict[str, list[Finding]]  # by method
    outcome: Outcome


def publish_group(file: GroupFile, out: Path, restating: Request | None = None) -> PublishedGroup:
    settings, out = file.settings, out.resolve()
    results = Results.of_group(out, settings.group, settings.valuation_date)
    must_not_differ_by_case(results)
    if restating:
        must_be_locked(results)
    with locked(results):
        lock, restatement = lock_of(results), None
        if lock and restating:
            restatement = restatement_of(results, lock, restating, _changes(file, lock.current))
        elif lock:
            lock.refuse(_changes(file, lock.current), file.path, out)
            return _described(lock.current.returns(), {}, show_version(results, lock.current, OPTIONAL))
        results.remember_group_file(file.path)
        try:
            group, versions = read_group(file, out)
            made = compute(group)
            refusals = {name: each.findings for name, each in made.items() if isinstance(each, Refusal)}
            if len(refusals) == len(made):
                raise Refusal(*(f"{name} is refused: {each}" for name in refusals for each in refusals[name]))
        except Refusal as refusal:
            _write_findings(results.findings_if_refused(), {None: refusal.findings})
            raise
        computed = _returns_made(made, restatement)
        returns: Returns = {name: computed[name].filed if name in computed else "refused" for name in made}
        closes = {
            name: {"version": version.manifest["version"], "manifest_sha256": version.sha256}
            for name, version in versions.items()
        }
        parts = [code_hash(), file.path.name, file.sha256, closes, [each.outdated for each in group.closes.values()]]
        fingerprint = hashlib.sha256(json.dumps([*parts, str(restatement)]).encode()).hexdigest()
        fill = partial(_fill, file, group, computed, returns, refusals, closes)
        return _described(returns, refusals, publish_version(results, fingerprint, fill, OPTIONAL, restatement))


def recompute_group(version: Version, group: Group, folder: Path) -> None:
    """Write a published version's files again, to another folder."""
    made = compute(group)
    computed = _returns_made(made, Restatement.of(version))
    returns: Returns = {name: computed[name].filed if name in computed else "refused" for name in made}
    _write_figures(version.input_hashes, group, computed, returns, version.manifest["closes"], folder)


def _changes(file: GroupFile, version: Version) -> list[str]:
    is_same = file.sha256 in version.input_hashes.values()
    closes = [each.removesuffix(".").replace("It read", "it read", 1) for each in outdated_by(version)]
    return closes if is_same else [f"{file.path.name} is changed", *closes]


def _returns_made(made: Mapping[str, GroupReturn | Refusal], restatement: Restatement | None) -> dict[str, GroupReturn]:
    return {
        name: replace(each, filed=restatement.noted_in(each.filed)) if restatement else each
        for name, each in made.items()
        if isinstance(each, GroupReturn)
    }


def _described(returns: Returns, refusals: dict[str, list[Finding]], outcome: Outcome) -> PublishedGroup:
    for name, filed in returns.items():
        outcome.figures[f"{name} status"] = filed if isinstance(filed, str) else filed.status
        if not isinstance(filed, str) and not math.isnan(filed.amounts["ratio"]):
            outcome.figures[f"{name} ratio"] = filed.amounts["ratio"]
    return PublishedGroup(returns, refusals, outcome)


def _write_findings(path: Path, findings: dict[Any, list[Finding]]) -> None:
    with Warehouse() as warehouse:
        for method, its_own in findings.items():
            FindingLog(warehouse, "group", "group", method).add(*its_own)
        write_findings(warehouse, path)


def _fill(
    file: GroupFile,
    group: Group,
    computed: dict[str, GroupReturn],
    returns: Returns,
    refusals: dict[str, list[Finding]],
    closes: dict[str, dict[str, Any]],
    folder: Path,
) -> dict[str, Any]:
    from lifecap.filings.group_report import write_group_report  # the chart libraries take a while to import

    settings = group.settings
    inputs = {file.path.name: keep_input(file.path, file.path.name, file.sha256, folder, "inputs/group.toml")}
    evidence = _write_figures({file.path.name: file.sha256}, group, computed, returns, closes, folder)
    _write_findings(folder / "findings.csv", refusals)
    reasons = {name: list(map(str, findings)) for name, findings in refusals.items()}
    titles = {name: METHODS[name].title for name in returns}
    write_group_report(folder / "report.html", group.overview(), titles, returns, reasons, evidence)
    return {
        **settings.model_dump(include={"group", "name", "valuation_date", "currency"}),
        "statuses": {name: filed if isinstance(filed, str) else filed.status for name, filed in returns.items()},
        "rules": {"group": hashlib.sha256(parameter_text(PARAMETER_FILE).encode()).hexdigest()},
        "closes": closes,
        "inputs": inputs,
        "kept": keep_closes(group, folder),
    }


def _write_figures(
    inputs: dict[str, str],
    group: Group,
    computed: dict[str, GroupReturn],
    returns: Returns,
    closes: dict[str, dict[str, Any]],
    folder: Path,
) -> Evidence:
    from lifecap.filings.workbook import write_workbook

    hashes = inputs | {
        f"{group.closes[name].place}/{MANIFEST}": close["manifest_sha256"] for name, close in closes.items()
    }
    evidence = Evidence(hashes, [], [], [], __version__, wording=GROUP_WORDING)
    for name, made in computed.items():
        (folder / f"{name}.json").write_bytes(return_to_json(made.filed))
        rows = [row for its_rows in made.sources.values() for row in its_rows]
        with printed_records(SOURCES, rows) as details:
            write_workbook(folder / f"{name}.xlsx", made.filed, details, evidence)
    sources = {name: made.sources for name, made in computed.items()}
    write_json(folder / GROUP_SOURCES, {"format_version": FORMAT_VERSION, "sources": sources})
    write_summary(folder / "summary.csv", returns)
    write_lines(folder / "lines.csv", returns)
    return evidence
