"""lifecap run."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn
from uuid import uuid4

import dagster as dg

from lifecap.assets.closes import RESOURCE
from lifecap.close.faults import machine_fault
from lifecap.close.findings import Refusal
from lifecap.close.interrupts import INTERRUPTS, is_interrupt
from lifecap.close.stage import Outcome
from lifecap.data_contracts.finding_reports import summarise, write_findings
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.filings.pack import shown
from lifecap.filings.tables import Returns
from lifecap.pipelines.close import Close
from lifecap.pipelines.cluster.spreading import spreading
from lifecap.pipelines.commands.console import ROWS_PER_KIND, complain, counted, say, show_findings
from lifecap.pipelines.commands.control import show_lock, show_restated
from lifecap.pipelines.commands.progress import shown_progress
from lifecap.pipelines.control.lock import Lock
from lifecap.pipelines.control.restatement import Request
from lifecap.pipelines.definitions import JOB, defs
from lifecap.pipelines.instance import open_instance, tuned_for_one_run
from lifecap.pipelines.operations.recording import is_refused
from lifecap.pipelines.partitions import add_partition
from lifecap.pipelines.resources import Closes
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.publishing import OPTIONAL, PUBLISHED, show_version
from lifecap.pipelines.stages.regimes import returns
from lifecap.pipelines.watch import Subject, watched
from lifecap.pipelines.working_folder import open_close

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def run_close(
    extracts: Path,
    out: Path,
    only: Sequence[str] = (),
    *,
    brief: bool = False,
    restating: Request | None = None,
    scheduler: str | None = None,
) -> int:
    """`brief` leaves the open points to the report."""
    run_id = str(uuid4())
    with watched(out, Subject(source=extracts), run_id) as watch, ExitStack() as stack:
        close = stack.enter_context(open_close(ExtractFolder(extracts), out, STAGES, only, restating))
        if close.lock and not close.restatement:
            return _report_locked(close.lock, show_version(close.results, close.lock.current, OPTIONAL), out, brief)
        stack.enter_context(spreading(out, scheduler))
        instance = stack.enter_context(open_instance(out))
        closes = Closes(out, stack, watch)
        closes.adopt(close)
        with shown_progress(close), tuned_for_one_run(instance, run_id):
            result = defs.resolve_job_def(JOB).execute_in_process(
                run_config=QUIET,
                instance=instance,
                run_id=run_id,
                partition_key=add_partition(instance, close.settings.entity, str(close.settings.valuation_date)),
                resources={RESOURCE: closes},
                raise_on_error=False,
            )
        return _report_success(close, out, brief=brief) if result.success else _report_failure(close, result)


def _report_success(close: Close, out: Path, *, brief: bool) -> int:
    kinds = summarise(close.warehouse, each=3)
    show_findings([kind for kind in kinds if kind["severity"] != "info" and kind["regime"] in (None, *close.chosen)])
    settings, made = close.settings, returns(close)
    say(f"{settings.name} at {settings.valuation_date}, in {settings.currency}")
    show_returns(made, brief=brief)
    for subject, text in close.quality().rulings:
        say(f"  {subject}. {text}")
    show_published(close.outcome(PUBLISHED), out)
    if close.restatement:
        show_restated(close.results)
    return int(any(made[regime] == "refused" for regime in close.chosen))


def _report_locked(lock: Lock, outcome: Outcome, out: Path, brief: bool) -> int:
    """Nothing is computed, so newer code changes nothing either."""
    say("{name} at {valuation_date}, in {currency}".format(**lock.current.manifest))
    show_returns(lock.current.returns(), brief=brief)
    show_published(outcome, out)
    show_lock(lock)
    return 0


def show_returns(made: Returns, *, brief: bool = False) -> None:
    for regime, filed in made.items():
        if isinstance(filed, str):
            say(f"  {regime}: {filed}")
            continue
        available, required = (shown(filed.amounts[code]) for code in ("available", "required"))
        say(f"  {regime}: ratio {shown(filed.amounts['ratio'], 'ratio')} = {available} available / {required} required")
        say(f"    {filed.level.label}. Status: {filed.status}.")
        for point in () if brief else filed.open_points_in_brief:
            say(f"    Open point: {point.subject}. {point.text}")


def show_published(outcome: Outcome, out: Path) -> None:
    published = outcome.figures
    folder = out / Path(published["folder"]).relative_to(out.resolve())
    say(f"  {'Published' if published['new_version'] else 'Unchanged since'} version {published['version']}: {folder}")
    say(f"  Report: {folder / 'report.html'}")


def _report_failure(close: Close, result: dg.ExecuteInProcessResult) -> int:
    if _was_interrupted(result) or not is_refused(close):
        stop(close.failure, result)
    kinds, file = summarise(close.warehouse, each=ROWS_PER_KIND), close.results.findings_if_refused()
    show_findings([kind for kind in kinds if kind["severity"] != "info"])
    write_findings(close.warehouse, file)  # which Excel may have open from the last run
    complain(f"Refused: {counted(kinds, 'error')}, all listed in {file}. Nothing was published.")
    return 1


def _errors_of(result: dg.ExecuteInProcessResult) -> list[Any]:
    """Dagster's records of the exceptions that it caught, and of their causes."""
    errors = []
    for event in result.all_events:
        error = getattr(event.event_specific_data, "error", None)
        while error:
            errors.append(error)
            error = error.cause or error.context
    return errors


def _was_interrupted(result: dg.ExecuteInProcessResult) -> bool:
    return any(each.cls_name in INTERRUPTS for each in _errors_of(result))


def _dagsters_cause(result: dg.ExecuteInProcessResult) -> str:
    errors = _errors_of(result)
    return errors[-1].message.strip().partition("\n")[0] if errors else "Dagster failed"


def stop(failure: BaseException | None, result: dg.ExecuteInProcessResult) -> NoReturn:
    """End a run that failed, with its cause and no traceback."""
    if is_interrupt(failure) or _was_interrupted(result):
        raise KeyboardInterrupt
    if isinstance(failure, Refusal | UnicodeEncodeError):
        raise failure
    if failure and (fault := machine_fault(failure)):
        raise Refusal(fault) from failure
    cause = f"{type(failure).__name__}: {failure}" if failure else _dagsters_cause(result)
    raise Refusal(
        f"The run stopped: {cause}. Published results are whole. `lifecap ui` has the log of run {result.run_id}."
    )
