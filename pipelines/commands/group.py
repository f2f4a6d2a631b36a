"""lifecap group."""

from __future__ import annotations

from pathlib import Path
from uuid import uuid4

from lifecap.assets.groups import GROUP_RESOURCE
from lifecap.data_contracts.group_file import GroupFile
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.commands.control import show_lock, show_restated
from lifecap.pipelines.commands.run import QUIET, show_published, show_returns, stop
from lifecap.pipelines.control.lock import lock_of
from lifecap.pipelines.control.restatement import Request
from lifecap.pipelines.definitions import GROUP_JOB, defs
from lifecap.pipelines.instance import open_instance, tuned_for_one_run
from lifecap.pipelines.partitions import add_group_partition
from lifecap.pipelines.resources import Groups
from lifecap.pipelines.store import Results
from lifecap.pipelines.watch import Subject, Watch, watched


def run_group(path: Path, out: Path, *, brief: bool = False, restating: Request | None = None) -> int:
    run_id = str(uuid4())
    with watched(out, Subject(is_group=True, source=path), run_id) as watch:
        file = GroupFile(path)
        status = _run(file, out, run_id, watch, restating, brief=brief)
    results = Results.of_group(out, file.settings.group, file.settings.valuation_date)
    if restating:
        show_restated(results)
    elif lock := lock_of(results):
        show_lock(lock)
    return status


def _run(file: GroupFile, out: Path, run_id: str, watch: Watch, restating: Request | None, *, brief: bool) -> int:
    settings, groups = file.settings, Groups(out, watch, file, restating)
    with open_instance(out) as instance, tuned_for_one_run(instance, run_id):
        result = defs.resolve_job_def(GROUP_JOB).execute_in_process(
            run_config=QUIET,
            instance=instance,
            run_id=run_id,
            partition_key=add_group_partition(instance, settings.group, str(settings.valuation_date)),
            resources={GROUP_RESOURCE: groups},
            raise_on_error=False,
        )
    if not (published := groups.published):
        stop(groups.failure, result)
    for method, findings in published.refusals.items():
        for finding in findings:
            complain(f"error: {method} is refused: {finding}")
    say(f"{settings.name} at {settings.valuation_date}, in {settings.currency}")
    show_returns(published.returns, brief=brief)
    show_published(published.outcome, out)
    return int(bool(published.refusals))
