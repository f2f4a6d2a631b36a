"""`lifecap ui` and its real daemon, from files dropped in the folder to a published group: `pytest -m daemon`."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.request import ProxyHandler, Request, build_opener

import dagster as dg
import pytest
from pytest import approx

from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.store import Results

import alert_servers
from alert_servers import configure, hook
from landing import Q3, Q4, Site, group_of, status_rows
from support import edit, published_lines, read_csv

pytestmark = pytest.mark.daemon
pauses, web = alert_servers.pauses, alert_servers.web  # fixtures
BACKFILL = """mutation($given: LaunchBackfillParams!) {
    launchPartitionBackfill(backfillParams: $given) { ... on LaunchBackfillSuccess { backfillId } } }"""


def until(found, what, seconds=600):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if answer := found():
                return answer
        time.sleep(1)
    pytest.fail(f"Gave up waiting for {what}.")


@contextmanager
def ui(out):
    """Gives a function that asks its GraphQL server, as the UI's pages do."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def ask(query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = Request(f"http://127.0.0.1:{port}/graphql", body, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request, timeout=120) as answer:
            return json.load(answer)["data"]

    command = [sys.executable, "-c", "from lifecap.pipelines.cli import main; main()"]
    with (out.parent / "ui.log").open("ab") as log:
        server = subprocess.Popen([*command, "ui", "--out", out, "--port", str(port)], stdout=log, stderr=log)
    try:
        until(lambda: ask("{ version }"), "the web server")
        yield ask
    finally:
        server.terminate()
        server.wait(120)


def test_from_dropped_files_to_a_published_group(lifecap, tmp_path, web):
    site = Site(tmp_path / "out")
    site.write("landing.toml", "settle_seconds = 5\n")
    configure(site.out, hook(more='events = ["check_failed", "run_failed"]'))
    group = Results.of_group(site.out, "reef", Q4)

    def runs(**where):
        records = reversed(instance.get_run_records(dg.RunsFilter(**where)))
        return [(each.dagster_run.tags["dagster/partition"], each.dagster_run.status.value) for each in records]

    def is_quiet():
        return runs() and all(status in ("SUCCESS", "FAILURE") for _, status in runs())

    with open_instance(site.out) as instance:
        with ui(site.out):
            site.land(capital=400), site.land(quarter=Q3)
            whole = (ledger := site.land("bell") / "ledger.csv").read_bytes()
            ledger.write_bytes(whole[: len(whole) // 2])
            edit(site.land("cove") / "ledger.csv", "-300", "three")
            group_of(site.out / "extracts" / "group.toml", "acme", "bell")

            until(lambda: len(runs()) == 3 and is_quiet(), "three runs")
            assert runs() == [(f"acme|{Q3}", "SUCCESS"), (f"cove|{Q4}", "FAILURE"), (f"acme|{Q4}", "SUCCESS")]
            assert published_lines(site.out / "acme" / Q4)["ratio"] == approx(2)
            (alert,) = until(web.take, "the alert")
            assert (alert["event"], alert["entity"]) == ("check_failed", "cove")
            assert not list((site.out / "cove").rglob("*.xlsx")) and not (site.out / "bell").exists()
            rows = status_rows(lifecap, site.out)
            assert [rows[name, Q4]["waiting_for"] for name in ("bell", "reef")] == ["the rest of ledger.csv", "bell"]

            ledger.write_bytes(whole)
            until(lambda: group.current() and is_quiet(), "the group")
            assert runs()[3:] == [(f"bell|{Q4}", "SUCCESS"), (f"reef|{Q4}", "SUCCESS")]

        os.utime(ledger)
        with ui(site.out) as ask:  # neither the restart nor the touch runs anything: the runs are counted below
            site.land("bell", capital=500)
            until(lambda: group.current().number == 2 and is_quiet(), "the group again")
            assert float(read_csv(group.path / "summary.csv")[0]["available"]) == approx(1000 - 600 + 400 + 500)

            location = ask(
                "{ repositoriesOrError { ... on RepositoryConnection { nodes { name location { name } } } } }"
            )
            (repository,) = location["repositoriesOrError"]["nodes"]
            where = {"repositoryName": repository["name"], "repositoryLocationName": repository["location"]["name"]}
            given = {
                "selector": {"partitionSetName": "quarterly_close_partition_set", "repositorySelector": where},
                "partitionNames": [f"acme|{Q3}", f"acme|{Q4}"],
            }
            backfill = {"dagster/backfill": ask(BACKFILL, given=given)["launchPartitionBackfill"]["backfillId"]}
            until(lambda: len(runs(tags=backfill)) == 2 and is_quiet(), "the backfill")
            later, earlier = instance.get_run_records(dg.RunsFilter(tags=backfill))
            assert earlier.end_time <= later.start_time
        again = [f"bell|{Q4}", f"reef|{Q4}", f"acme|{Q3}", f"acme|{Q4}"]
        assert runs()[5:] == [(each, "SUCCESS") for each in again] and not web.take()
