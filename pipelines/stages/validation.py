"""Validation: every check that spans files, and what each regime lacks, in one go."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from lifecap.close.findings import Finding, Refusal
from lifecap.close.stage import VALIDATION, Outcome, Stage
from lifecap.data_contracts.checks import FILES
from lifecap.data_contracts.contract import EXTRACTS
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages.earlier import last_close, named
from lifecap.pipelines.stages.extracts import absent_extracts, input_files
from lifecap.pipelines.store import DATABASE, Version
from lifecap.regimes.registry import REGIMES

_NOT_OURS = (
    "was not read, since it doesn't have the columns of lifecap's manual adjustments: regime, line, action, amount, "
    "reason and author. If it is meant to adjust a return, give it those. If not, rename it."
)


def _inputs(close: Close) -> Any:
    last = last_close(close)
    return [
        [file.sha256 for file in close.folder.toml_files],
        close.folder.names,
        close.settings.regimes,
        last.sha256 if isinstance(last, Version) else str(last),
    ]


def _adjustments_not_made(close: Close) -> Iterator[Finding]:
    """Only warnings, since ledgers too have files and sheets of that name."""
    for finding in close.folder.unread_files(set(input_files(close)), ["adjustments"]):
        is_read = finding.value and "file" in close.outcome("adjustments").figures
        if finding.severity == "error" and not is_read:
            is_namesake = not finding.value and close.folder.is_namesake(str(finding.file))
            yield replace(finding, message=_NOT_OURS if is_namesake else finding.message, severity="warning")
    rows = close.warehouse.rows(
        """select source_file, source_row, regime from adjustments
        where regime in $known and regime not in $run order by source_row""",
        {"known": list(REGIMES), "run": close.settings.regimes},
    )
    for file, row, regime in rows:
        message = "is not among this close's regimes, so this adjustment is not made. Correct it, or remove the row."
        yield Finding(message, file, row, "regime", regime, "warning")


def _validate(close: Close) -> Outcome:
    # Great Expectations takes seconds to import.
    from lifecap.data_contracts.plausibility import LastClose
    from lifecap.data_contracts.suites import run_checks

    close.log(VALIDATION, FILES).add(*close.folder.unread_files(set(input_files(close)), absent_extracts(close)))
    close.log(VALIDATION, FILES).add(*_adjustments_not_made(close))
    last = last_close(close)
    if isinstance(last, Refusal):
        message = f"The last close can't be compared with. {last}"
        close.log(VALIDATION, "totals_follow_the_last_close").add(Finding(message, severity="warning"))
        last = "The last close is damaged."
    against = (
        last
        if isinstance(last, str)
        else LastClose(last.path / DATABASE, date.fromisoformat(last.manifest["valuation_date"]))
    )
    not_run = run_checks(close.warehouse, close.folder, close.settings, against)
    for name in close.settings.regimes:
        log = close.log(VALIDATION, "complete", name)
        try:
            close.log(VALIDATION, FILES).add(*close.folder.carried_over(name, REGIMES[name].quarterly))
            log.add(*REGIMES[name].refusals(close.context(REGIMES[name])))
        except Refusal as refusal:
            log.add(*refusal.findings)
    compared = f"Drift is not checked. {last}" if isinstance(last, str) else f"Drift is measured against {named(last)}."
    ran = [name for (name,) in close.warehouse.rows("select name from checks where not_run is null")]
    return Outcome({"drift": compared, "ran": ran}, checks=dict.fromkeys(not_run))


STAGES = [
    Stage(
        VALIDATION,
        "checks",
        "The checks that span extracts.",
        _validate,
        deps=(*EXTRACTS, "basis", "annual_income", "earlier_lines"),
        inputs=_inputs,
        needs_valid_data=False,
    )
]
