"""Work on a real Dask scheduler and worker processes gives what one machine gives, or says why it can't."""

import operator
import os
import sys
import time
from contextlib import ExitStack, nullcontext
from functools import partial
from threading import Thread
from types import SimpleNamespace

import pytest
import trustme
from distributed import Security

from lifecap.close.findings import Refusal
from lifecap.pipelines.cluster import closes
from lifecap.pipelines.cluster.closes import CloseJob, spread_closes
from lifecap.pipelines.cluster.settings import cluster_settings
from lifecap.pipelines.cluster.spreading import spreading
from lifecap.pipelines.cluster.worker import ARITHMETIC, installation
from lifecap.pipelines.demo import write_close
from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.operations.liveness import is_held
from lifecap.pipelines.resources import Closes
from lifecap.pipelines.store import Results
from lifecap.pipelines.valuing import policy_runs, stored
from lifecap.pipelines.watch import Watch

from dask_cluster import LOOPBACK, free_address, hold_lock, note_and_wait, scheduler, until
from landing import Q3, Q4, Site, group_of
from support import publish, published_lines, value


def set_up(out, text):
    (out / "cluster.toml").write_text(text, encoding="utf-8")


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with scheduler(tmp_path_factory.mktemp("workers")) as workers:
        yield workers


@pytest.fixture
def workers(running):
    running.start(2)
    return running


@pytest.fixture
def cluster(workers, tmp_path):
    with spreading(tmp_path, workers.address) as cluster:
        yield cluster


def projected(warehouse):
    tables = ("policy_results", "set_results", "cash_flows")
    return {table: repr(warehouse.rows(f"from {table} order by all")) for table in tables}


def test_a_worker_killed_mid_projection_changes_no_bit(workers, tmp_path, monkeypatch):
    extracts = write_close(tmp_path, "demo_life", 300)
    monkeypatch.setattr(stored, "_CHUNK_ROWS", 16)
    alone, project, progress = value(extracts).warehouse, policy_runs.project_round, []

    def kill_after_three_chunks(*rows):
        progress.append(rows)
        if len(progress) == 3:
            workers.kill(until(workers.busy)[0])

    monkeypatch.setattr(policy_runs, "project_round", lambda *given, **_: project(*given[:3], kill_after_three_chunks))
    monkeypatch.delattr(policy_runs, "project_chunk")
    with spreading(tmp_path, workers.address):
        spread = value(extracts).warehouse
    assert projected(spread) == projected(alone)
    assert len(progress) > 300 / 16 and progress[-1] == (300, 300)
    assert spread.scalar("select count(*) from policy_results where net <> gross")


def test_results_come_in_order_with_few_under_way(cluster, tmp_path):
    """The first task ends only after the second, which the other worker must take."""
    taken = []

    def jobs():
        for name in "abcdefghijklmnop":
            taken.append(name)
            yield partial(note_and_wait, tmp_path, name, "b" if name == "a" else None)

    ahead = [(name, len(taken) - place) for place, name in enumerate(cluster.in_order(operator.call, jobs()))]
    assert [name for name, _ in ahead] == taken and len(taken) == 16
    assert max(count for _, count in ahead) == 2 * 3


def test_a_refusal_on_a_worker_reads_as_it_does_here(workers, books, tmp_path):
    books.product("PA", "payout_annuity").curve = {1: -0.05}
    extracts = books.policy("PA", term_years="", issue_age=0, annual_benefit=1e11, escalation_rate=0.2).write()
    with pytest.raises(Refusal, match="no finite liability") as here:
        value(extracts)
    with spreading(tmp_path, workers.address), pytest.raises(Refusal) as there:
        value(extracts)
    assert there.value.findings == here.value.findings


@pytest.mark.parametrize(
    ("differs", "message"),
    [("lifecap's code", "lifecap's code is .* there and other here"), (ARITHMETIC, "another kind of processor")],
)
def test_workers_that_differ_are_refused(workers, tmp_path, differs, message):
    with spreading(tmp_path, workers.address) as cluster:
        cluster.wanted[differs] = "other"  # as if they had joined after the first look
        with pytest.raises(Refusal, match=message):
            list(cluster.in_order(abs, [-1]))
        with pytest.raises(Refusal, match=message):
            cluster.check_workers()


def test_other_processors_can_be_allowed(workers, tmp_path):
    set_up(tmp_path, f'scheduler = "{workers.address}"\nsame_arithmetic = false')
    with spreading(tmp_path) as cluster:
        assert set(installation()) - set(cluster.wanted) == {ARITHMETIC}
        assert list(cluster.in_order(abs, [-1])) == [1]


def job(folder, name, awaited=None):
    return CloseJob(name, folder / "extracts", partial(note_and_wait, folder, name, awaited))


def test_queues_go_side_by_side_and_each_in_turn(cluster, tmp_path):
    ended = []

    def queue(*jobs):
        for place, each in enumerate(jobs):
            assert all(earlier.title in ended for earlier in jobs[:place])
            yield each

    first = queue(job(tmp_path, "a1", awaited="b1"), job(tmp_path, "a2"))
    second = queue(job(tmp_path, "b1", awaited="a1"))
    for each, outcome in spread_closes(cluster, tmp_path, [first, second, queue(job(tmp_path, "c1"))]):
        assert outcome == (each.title, f"{each.title} ended\n", "")
        ended.append(each.title)
    assert sorted(ended) == ["a1", "a2", "b1", "c1"]


def test_a_close_whose_worker_is_killed_is_run_again(workers, lifecap, tmp_path):
    site, seen = Site(tmp_path / "results"), []
    extracts, results = site.land(), Results.of(site.out, "acme", Q4)
    publish(extracts, site.out)
    site.land(capital=500)
    (site.land("bravo") / "ledger.csv").unlink()

    def kill_mid_close():
        until(lambda: any(is_held(lock) for lock in site.out.glob(".dagster/alive/*.lock")))
        with open_instance(site.out) as instance:
            until(lambda: [run for run in instance.get_runs() if run.status.name == "STARTED"])
        workers.kill(workers.busy()[0])
        seen.append((results.current().number, results.current().is_whole()))

    killer = Thread(target=kill_mid_close, daemon=True)
    killer.start()
    group = group_of(tmp_path / "group.toml", "acme", "bravo")
    code, printed, complaints = lifecap("group", group, "--out", site.out, "--closes", "--scheduler", workers.address)
    assert seen == [(1, True)] and "Published version 2" in printed and "Closes: 1 not ready to run, 1 run." in printed
    assert published_lines(results.path)["ratio"] == pytest.approx(500 / 200)
    assert code == 1 and "bravo at 2025-12-31 is not run" in complaints and "Reef is not computed" in complaints
    with open_instance(site.out) as instance:
        assert [run.status.name for run in instance.get_runs()] == ["SUCCESS", "FAILURE"]


def test_a_group_runs_its_own_closes_first(lifecap, tmp_path):
    site = Site(tmp_path / "results")
    site.land(), site.land("other"), site.land(quarter=Q3)
    group = group_of(tmp_path / "group.toml", "acme")
    assert lifecap("group", group, "--out", site.out, "--scheduler", "dask:8786")[0] == 2
    assert lifecap("group", group, "--out", site.out, "--closes", "--scheduler", "dask")[0] == 2
    assert lifecap("group", group, "--out", site.out, "--closes")[0] == 0
    published = sorted(pointer.parent.parts[-2:] for pointer in site.out.rglob("current.json"))
    assert published == [("acme", Q4), ("reef", Q4)]


def test_a_close_that_keeps_dying_holds_up_no_other(cluster, tmp_path):
    queue = iter([CloseJob("Acme", tmp_path / "extracts", partial(os._exit, 9)), job(tmp_path, "next")])
    died, after = (outcome for _, outcome in spread_closes(cluster, tmp_path, [queue]))
    assert died.result is None and "Acme died 2 times on the worker" in died.errors
    assert after.result == "next"


def test_closes_that_are_given_up_stop(cluster, tmp_path):
    lock = tmp_path / "lock"
    endless = CloseJob("endless", tmp_path / "extracts", partial(hold_lock, lock))
    outcomes = spread_closes(cluster, tmp_path, [iter([endless]), iter([job(tmp_path, "quick")])])
    next(outcomes)
    until(lambda: is_held(lock))
    outcomes.close()
    until(lambda: not is_held(lock), seconds=60)


def test_closes_need_storage_that_is_truly_shared(cluster, tmp_path, monkeypatch):
    def attempt():
        return [outcome for _, outcome in spread_closes(cluster, tmp_path, [iter([job(tmp_path, "a")])])]

    with monkeypatch.context() as patch:
        patch.setattr(closes, "_files", lambda *_: [("ledger.csv", 1, 1)])
        assert "finds other files" in attempt()[0].errors
    with monkeypatch.context() as patch:
        patch.setattr(closes, "_marker_in", lambda out: nullcontext(out / ".dagster" / "unseen"))
        with pytest.raises(Refusal, match="shared storage, at the same path"):
            attempt()
    with monkeypatch.context() as patch:
        patch.setattr(closes, "socket", SimpleNamespace(gethostname=lambda: "another machine"))
        with pytest.raises(Refusal, match="Name a PostgreSQL database"):
            attempt()
    assert not (tmp_path / "a").exists()


def refusal_of(out, address=None):
    with pytest.raises(Refusal) as refused, spreading(out, address):
        pass
    return str(refused.value)


def test_no_scheduler_and_no_dask(tmp_path, monkeypatch):
    set_up(tmp_path, "wait_seconds = 0.3")
    assert "can't be reached" in refusal_of(tmp_path, free_address())
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[dask]"' in refusal_of(tmp_path, free_address())


def test_losing_the_last_worker_or_the_scheduler_stops_the_run(tmp_path):
    set_up(tmp_path, "wait_seconds = 3")
    with scheduler(tmp_path) as workers:
        workers.start(1)
        with spreading(tmp_path, workers.address) as cluster:
            task = cluster.submit(time.sleep, 300)
            workers.kill(until(workers.busy)[0])
            with pytest.raises(Refusal, match="no workers for 3 seconds"):
                cluster.result(task)
            workers.cluster.sync(workers.cluster.scheduler.close)
            with pytest.raises(Refusal, match="was lost"):
                cluster.result(task)


def test_tls_lets_in_only_those_with_a_certificate(tmp_path):
    ours, theirs = trustme.CA(), trustme.CA()
    ours.cert_pem.write_to_path(tmp_path / "ca.pem")
    for name, authority in (("ours", ours), ("theirs", theirs)):
        authority.issue_cert(LOOPBACK).private_key_and_cert_chain_pem.write_to_path(tmp_path / f"{name}.pem")
    roles = {f"tls_{role}_cert": str(tmp_path / "ours.pem") for role in ("scheduler", "worker", "client")}
    security = Security(tls_ca_file=str(tmp_path / "ca.pem"), require_encryption=True, **roles)
    with scheduler(tmp_path, security=security, protocol="tls") as idle:
        for name, outcome in (("ours", "no workers"), ("theirs", "can't be reached"), ("ca", "can't be used")):
            set_up(
                tmp_path, f'wait_seconds = 2\n[tls]\nca_file = "ca.pem"\ncertificate = "{name}.pem"\nkey = "{name}.pem"'
            )
            assert outcome in refusal_of(tmp_path, idle.address)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('scheduler = "http://dask"', r"row 1, scheduler: .* is not a scheduler's address"),
        ('scheduler = "dask:70000"', "is not a scheduler's address"),
        ('sheduler = "dask:8786"', 'Did you mean "scheduler"'),
        ('scheduler = "tls://dask:8786"', "needs certificates"),
        ('scheduler = "dask:8786"\n[tls]\nca_file = "a"\ncertificate = "b"\nkey = "c"', "would not be encrypted"),
        ('scheduler = "tls://dask:1"\n[tls]\nca_file = "a"\ncertificate = "b"\nkey = "c"', "row 4, tls.certificate"),
    ],
)
def test_a_mistaken_setting_is_named(tmp_path, text, message):
    set_up(tmp_path, text)
    with pytest.raises(Refusal, match=message):
        cluster_settings(tmp_path)


def test_the_flag_comes_before_the_setting(tmp_path):
    assert cluster_settings(tmp_path) is None
    set_up(tmp_path, 'scheduler = "dask:8786"')
    assert cluster_settings(tmp_path).scheduler == "tcp://dask:8786"
    assert cluster_settings(tmp_path, "[::1]:1").scheduler == "tcp://[::1]:1"
    assert cluster_settings(tmp_path, "none") is None


def test_a_run_uses_the_scheduler_of_its_results_folder(lifecap, tmp_path):
    site = Site(tmp_path / "results")
    extracts, address = site.land(), free_address()
    set_up(site.out, f'scheduler = "{address}"\nwait_seconds = 0.2')
    code, _, complaints = lifecap("run", extracts, "--out", site.out)
    assert code == 1 and f"The scheduler at {address} can't be reached" in complaints
    with ExitStack() as stack, pytest.raises(Refusal, match="can't be reached"):
        Closes(site.out, stack, Watch()).open("acme", Q4)  # as a run from the UI does


@pytest.mark.parametrize(
    ("storage", "message"),
    [
        ("{postgres: {postgres_url: 'postgresql+psycopg2://me:secret@127.0.0.1/db'}}", 'pip install ".[postgres]"'),
        ("{postgress: {postgres_url: 'postgresql+psycopg2://me:secret@127.0.0.1/db'}}", "postgress"),
        ("[", "line 1"),
    ],
)
def test_dagster_storage_that_cannot_be_used_is_refused(tmp_path, monkeypatch, storage, message):
    monkeypatch.setitem(sys.modules, "dagster_postgres", None)
    (tmp_path / ".dagster").mkdir()
    (tmp_path / ".dagster" / "dagster.yaml").write_text(f"storage: {storage}", encoding="utf-8")
    with pytest.raises(Refusal, match=r"dagster\.yaml can't be used") as refused:
        open_instance(tmp_path)
    assert message in str(refused.value) and "secret" not in str(refused.value)
