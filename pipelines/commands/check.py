"""lifecap check."""

from __future__ import annotations

from pathlib import Path

from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import summarise, write_findings
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.commands.console import ROWS_PER_KIND, complain, counted, say, show_findings
from lifecap.pipelines.commands.output_paths import must_leave_closes_alone
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.valuation import RESULTS, RUNS
from lifecap.pipelines.store import Results
from lifecap.pipelines.valuing import own_model
from lifecap.pipelines.valuing.run_list import regime_contexts


def check_close(extracts: Path, out: Path, findings_file: Path | None = None) -> int:
    if findings_file:
        must_leave_closes_alone(findings_file)
    folder = ExtractFolder(extracts)
    with Warehouse() as warehouse:
        close = Close(
            folder, Results.of(out, folder.settings.entity, folder.settings.valuation_date), warehouse, STAGES
        )
        validated = close.bring_up_to_date(VALIDATION)
        if not close.errors() and own_model.is_involved(warehouse):
            # Whether a second round's figures are all there shows only once the first has been run.
            close.bring_up_to_date(RESULTS if any(each.second_runs for each, _ in regime_contexts(close)) else RUNS)
        kinds = summarise(warehouse, each=ROWS_PER_KIND)
        if findings_file:
            findings_file.touch()  # so that a bad path is reported as one
            write_findings(warehouse, findings_file)
        rows = ", ".join(
            f"{warehouse.count(name):,} {noun}"
            for name, noun in (("ledger", "ledger rows"), ("investments", "holdings"), ("policies", "policy rows"))
        )
    show_findings(kinds)
    if not_run := validated.checks:
        complain(f"These checks can run once that is mended: {', '.join(not_run)}.")
    if any(kind["severity"] == "error" for kind in kinds):
        complain(
            f"Refused: {counted(kinds, 'error')}."
            + ("" if findings_file else " --findings FILE writes them all to a CSV file.")
        )
        return 1
    say(f"{folder.settings.name} at {folder.settings.valuation_date} is valid: {rows}; {counted(kinds, 'warning')}.")
    say(validated.figures["drift"])
    return 0
