"""The sensors. Each only calls the operations or the alerts, and shows what came of that."""

from time import time
from typing import Any

import dagster as dg

from lifecap.close.findings import Refusal
from lifecap.pipelines import run_queue
from lifecap.pipelines.jobs import close_job, group_job
from lifecap.pipelines.operations.board import next_runs
from lifecap.pipelines.operations.settings import LANDING_FILE, read_landing
from lifecap.pipelines.resources import results_folder
from lifecap.pipelines.watch import ALERTS_FILE, Subject, alerts_are_on

_ON: dict[str, Any] = {"default_status": dg.DefaultSensorStatus.RUNNING, "minimum_interval_seconds": 30}


@dg.sensor(jobs=[close_job, group_job], default_status=dg.DefaultSensorStatus.RUNNING, minimum_interval_seconds=10)
def run_what_has_landed(context: dg.SensorEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
    """Runs each close whose files are complete, settled and new, and each group whose entities have run."""
    out = results_folder(context.instance)
    try:
        standings = run_queue.look(context.instance, out, landing := read_landing(out), time())
    except Refusal as refusal:
        return dg.SkipReason(f"{refusal} Until that is mended, nothing is run.")
    if alerts_are_on(out):
        from lifecap.pipelines.alerts import rounds

        rounds.warn(rounds.note_standings(out, standings))
    if not landing.automatic:
        return dg.SkipReason(f"{LANDING_FILE} has turned automatic runs off.")
    requests = [run_queue.run_request(context.instance, each) for each in next_runs(standings, landing)]
    return requests or dg.SkipReason(run_queue.what_is_awaited(standings))


@dg.sensor(**_ON)
def fail_dead_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Marks as failed each run whose process has gone, which frees its place in the queue."""
    dead = run_queue.fail_dead_runs(context.instance, time())
    return dg.SkipReason(f"These had died: {', '.join(dead)}." if dead else "No run has died.")


@dg.sensor(**_ON)
def send_alerts(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Looks for late extracts and killed runs, and sends each alert that is waiting."""
    if not alerts_are_on(out := results_folder(context.instance)):
        return dg.SkipReason(f"There is no {ALERTS_FILE} in {out}.")
    from lifecap.pipelines.alerts import rounds

    report = rounds.make_round(out)
    rounds.warn(report)
    return dg.SkipReason(" ".join([*report.problems, *(f"{line}." for line in report.sent)]) or "Nothing to send.")


@dg.run_failure_sensor(**_ON)
def alert_on_failed_runs(context: dg.RunFailureSensorContext) -> None:
    """Sends the alerts of a failed run, even one that could not start."""
    if alerts_are_on(out := results_folder(context.instance)):
        from lifecap.pipelines.alerts import rounds

        rounds.warn(rounds.note_failed_run(out, Subject.of_run(context.dagster_run.tags), context.dagster_run.run_id))
