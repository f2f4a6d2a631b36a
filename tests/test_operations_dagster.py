"""The sensors, the schedule and the backfill, evaluated directly. test_daemon.py has them under the real daemon."""

import subprocess
import sys
from datetime import UTC, datetime
from time import time

import dagster as dg
import pytest
from pytest import approx

from lifecap.pipelines import run_queue, schedules
from lifecap.pipelines.definitions import JOB, defs
from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.operations.liveness import alive
from lifecap.pipelines.partitions import add_partition
from lifecap.pipelines.sensors import run_what_has_landed, send_alerts

import alert_servers
from alert_servers import configure, hook
from landing import Q3, Q4, Site, group_of, status_rows
from support import edit, published_lines, read_csv

pauses, web = alert_servers.pauses, alert_servers.web  # fixtures
STATUS = dg.DagsterRunStatus
pytestmark = pytest.mark.filterwarnings("ignore:Non-compliant tag keys")  # they are Dagster's own


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path / "out")
    site.write("landing.toml", "settle_seconds = 0\npatience_seconds = 0\n")
    with open_instance(site.out) as site.instance:
        yield site


def tick(site):
    """The runs that it asks for, or else why there are none."""
    context = dg.build_sensor_context(instance_ref=site.instance.get_ref(), repository_def=defs.get_repository_def())
    result = run_what_has_landed.evaluate_tick(context)
    return result.run_requests or result.skip_message


def execute(site, request):
    return defs.resolve_job_def(request.job_name).execute_in_process(
        instance=site.instance, partition_key=request.partition_key, tags=request.tags, raise_on_error=False
    )


def add_run(site, request, status):
    return site.instance.add_run(dg.DagsterRun(request.job_name, tags=request.tags, status=status))


def test_a_bad_file_is_run_once_and_gives_an_alert_and_no_return(site, web):
    configure(site.out, hook())
    edit(site.land() / "ledger.csv", "-300", "three")
    (request,) = tick(site)
    assert (request.job_name, request.partition_key) == (JOB, f"acme|{Q4}")
    assert tick(site)[0].run_key == request.run_key
    assert not execute(site, request).success and tick(site) == "Nothing new has landed."
    results = site.out / "acme" / Q4
    assert sorted(each.name for each in results.iterdir()) == ["findings.csv", "work"]
    assert [row["value"] for row in read_csv(results / "findings.csv") if row["severity"] == "error"] == ["three"]

    (site.land() / "leases.csv.part").touch()
    tick(site), tick(site), send_alerts(dg.build_sensor_context(instance=site.instance))
    assert web.events() == ["check_failed", "close_held"]


def test_a_copy_that_begins_after_the_launch_stops_the_run(site):
    folder = site.land()
    (request,) = tick(site)
    (folder / "curves.csv").write_text("curve,currency,term,rate\n")
    result = execute(site, request)
    assert "changed after this run was launched" in result.get_step_failure_events()[0].step_failure_data.error.message
    assert tick(site)[0].run_key != request.run_key


def test_a_run_that_dies_frees_its_place_and_is_tried_three_times_in_all(site):
    site.land()
    keys = set()
    for _ in range(3):
        (request,) = tick(site)
        keys.add(request.run_key)
        run = add_run(site, request, STATUS.STARTED)
        assert isinstance(tick(site), str) and not run_queue.fail_dead_runs(site.instance, time())
        with alive(site.instance, run.run_id):
            assert not run_queue.fail_dead_runs(site.instance, time() + 3600)
        assert run_queue.fail_dead_runs(site.instance, time() + 3600) == [run.run_id]
    assert len(keys) == 3 and isinstance(tick(site), str)
    site.land(capital=400)
    add_run(site, tick(site)[0], STATUS.CANCELED)
    assert isinstance(tick(site), str)


@pytest.mark.parametrize("text, said", [("automatic = false", "turned automatic runs off"), ("x", "nothing is run")])
def test_settings_can_stop_the_sensor(site, text, said):
    site.land()
    site.write("landing.toml", text)
    assert said in tick(site)


def test_the_schedule_opens_each_close_and_runs_it_when_due(site, web, monkeypatch):
    def tick_on(day):
        monkeypatch.setattr(schedules, "time", datetime(2026, 1, day, tzinfo=UTC).timestamp)
        context = dg.build_schedule_context(site.instance, repository_def=defs.get_repository_def())
        result = schedules.close_calendar.evaluate_tick(context)
        return result.run_requests or result.skip_message

    assert "There is no calendar.toml" in tick_on(2)
    site.write(
        "calendar.toml",
        'timezone = "UTC"\nrun = "when_due"\nsigned_within = 20\n[due]\nledger = 3\n'
        f"[entities.acme]\nfirst_quarter = {Q4}\nlast_quarter = {Q4}\n",
    )
    assert tick_on(2) == f"acme at {Q4}: Its ledger extract is due 2026-01-05 23:59."  # Thursday, Friday and Monday
    assert site.instance.has_dynamic_partition("entity", "acme")
    site.land()
    assert isinstance(tick_on(5), str)
    assert [request.partition_key for request in tick_on(6)] == [f"acme|{Q4}"]
    configure(site.out, hook())
    assert isinstance(tick(site), str)
    send_alerts(dg.build_sensor_context(instance=site.instance))
    assert web.events() == ["signature_late"]


def test_quarters_are_listed_in_date_order_however_they_were_added(site):
    quarters = ["2025-06-30", Q4, "2024-12-31", Q3, "2026-03-31"]
    for quarter in quarters:
        add_partition(site.instance, "acme", quarter)
    assert site.instance.get_dynamic_partitions("quarter") == sorted(quarters)


def test_the_queue_takes_its_bound_from_the_settings_unless_the_instance_is_the_users_own(tmp_path):
    def limit(runs):
        with open_instance(out, runs) as instance:
            assert not instance.telemetry_enabled
            return instance.get_concurrency_config().run_queue_config.max_concurrent_runs

    out = tmp_path / "Q[4]"
    assert (limit(None), limit(5), limit(None)) == (2, 5, 5)
    edit(out / ".dagster" / "dagster.yaml", "# Written by lifecap", "# Ours")
    assert limit(3) == 5


def test_a_backfill_runs_the_quarters_in_order_and_then_the_group(lifecap, site):
    site.land(capital=400), site.land(quarter=Q3), (site.land("bell") / "ledger.csv").unlink()
    group_of(site.out / "extracts" / "group.toml", "acme")
    code, printed, _ = lifecap("backfill", "--out", site.out, "--dry-run", "--entity", "acme", "--entity", "reef")
    assert code == 0 and "Backfill: 3 to run." in printed and not (site.out / "acme").exists()

    code, printed, complaints = lifecap("backfill", "--out", site.out)
    assert code == 1 and "waiting for ledger" in complaints and "Backfill: 3 run, 1 not ready to run." in printed
    assert [published_lines(site.out / "acme" / each)["ratio"] for each in (Q3, Q4)] == approx([1.5, 2])
    runs = [run.tags["dagster/partition"] for run in reversed(site.instance.get_runs())]
    assert runs == [f"acme|{Q3}", f"acme|{Q4}", f"reef|{Q4}"]
    assert tick(site) == f"Waiting for: bell at {Q4}: ledger."
    assert status_rows(lifecap, site.out)["reef", Q4]["version"] == "1"
    assert lifecap("backfill", "--out", site.out, "--from", Q4, "--to", Q3)[0] == 2
    assert lifecap("backfill", "--out", site.out, "--from", "2030-01-01")[0] == 1

    command = [sys.executable, "-X", "importtime", "-c", "from lifecap.pipelines.cli import main; main()"]
    done = subprocess.run([*command, "status", "--out", site.out], capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "acme" in done.stdout and "typer" in imported and not imported & {"dagster", "pandas", "numba"}
