"""The schedule. Due dates are working days that calendar.toml may change at any time, so it asks often."""

from time import time

import dagster as dg

from lifecap.close.findings import Refusal
from lifecap.pipelines import run_queue
from lifecap.pipelines.jobs import close_job
from lifecap.pipelines.operations.places import CALENDAR_FILE
from lifecap.pipelines.operations.settings import read_landing
from lifecap.pipelines.resources import results_folder


@dg.schedule(job=close_job, cron_schedule="*/5 * * * *", default_status=dg.DefaultScheduleStatus.RUNNING)
def close_calendar(context: dg.ScheduleEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
    """Opens each close of calendar.toml on its valuation date, and runs those that wait for their due date."""
    if not ((out := results_folder(context.instance)) / CALENDAR_FILE).is_file():
        return dg.SkipReason(f"There is no {CALENDAR_FILE} in {out}.")
    try:
        standings = run_queue.look(context.instance, out, landing := read_landing(out), time())
    except Refusal as refusal:
        return dg.SkipReason(f"{refusal} Until that is mended, nothing is run.")
    due = [each for each in standings if each.step == "run_when_due" and landing.automatic]
    requests = [run_queue.run_request(context.instance, each) for each in due]
    return requests or dg.SkipReason(run_queue.what_is_due(standings))
