import csv
import io
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import dagster as dg
import openpyxl
import pytest
from pytest import approx

from lifecap.data_contracts.group_file import GroupFile
from lifecap.pipelines.definitions import JOB, defs
from lifecap.pipelines.demo import write_demo
from lifecap.pipelines.demo.group import write_group
from lifecap.pipelines.demo.insurers import INSURERS
from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.partitions import add_partition

from landing import Site
from support import append, edit, figures, published_lines, read_csv, recalculated


def evaluations(instance, run):
    events = instance.all_logs(run.run_id, of_type=dg.DagsterEventType.ASSET_CHECK_EVALUATION)
    return [event.dagster_event.event_specific_data for event in events]


def test_a_run_then_a_refused_run(lifecap, sample, tmp_path):
    out, results = tmp_path / "out", tmp_path / "out" / "sample" / "2025-12-31"
    status, printed, complaints = lifecap("run", sample, "--out", out)
    assert (status, complaints) == (0, "")
    assert "272.8%" in printed and "STEP_" not in printed
    summary = read_csv(results / "summary.csv")
    assert (float(summary[0]["ratio"]), summary[0]["level"]) == (approx(2.727644), "adequate")
    before = {file: file.read_bytes() for file in results.iterdir() if file.is_file()}

    edit(sample / "policies.csv", "000001,TERM,M,34", "000001,TERM,M,45.7")
    edit(sample / "ledger.csv", "651798.81", "1")
    status, _, complaints = lifecap("run", sample, "--out", out)
    assert status == 1 and "Traceback" not in complaints
    assert (
        'policies.csv, row 3, issue_age: "45.7" is not a whole number' in complaints and "doesn't balance" in complaints
    )
    assert {file: file.read_bytes() for file in before} == before
    assert len(read_csv(results / "findings_refused.csv")) == 2

    with open_instance(out) as instance:
        refused, done = instance.get_runs()
        assert (refused.is_failure, done.is_success, instance.telemetry_enabled) == (True, True, False)
        assert all(each.passed for each in evaluations(instance, done))
        failed = {
            (each.asset_key.path[0], each.check_name) for each in evaluations(instance, refused) if not each.passed
        }
        assert failed == {("policies", "contract"), ("ledger", "trial_balance_balances")}
        # Nothing below the checks was made again.
        assert instance.get_latest_materialization_event(dg.AssetKey("holding_values")).run_id == done.run_id
        policies = instance.get_latest_materialization_event(dg.AssetKey("policies")).asset_materialization
        assert (policies.partition, policies.metadata["dagster/row_count"].value) == ("sample|2025-12-31", 150)


def test_a_regime_that_refuses_does_not_hold_back_the_others(lifecap, sample, tmp_path):
    edit(sample / "close.toml", '["bahamas"]', '["bahamas", "qis4"]')
    status, _, complaints = lifecap("run", sample, "--out", tmp_path / "out")
    summary = read_csv(tmp_path / "out" / "sample" / "2025-12-31" / "summary.csv")
    assert (status, [row["status"] for row in summary]) == (1, ["ready", "refused"])
    assert "qis4" in complaints


def test_when_the_only_regime_refuses_nothing_is_published(lifecap, books, tmp_path):
    books.date = "2026-03-31"
    status, _, complaints = lifecap(
        "run", books.account("group_health_premiums", -5).write(), "--out", tmp_path / "out"
    )
    assert status == 1 and "twelve months" in complaints
    assert sorted(each.name for each in (tmp_path / "out/test/2026-03-31").iterdir()) == ["findings.csv", "work"]


def test_dagster_runs_a_whole_close_and_then_one_asset_from_the_partition_alone(books, tmp_path):
    """As the UI does: with the code location's own resource, and no help from the command line."""
    books.folder = tmp_path / "extracts" / "test" / "2025-12-31"
    books.account("ordinary_shares", -300).holding("equity", 1000).write()
    with open_instance(tmp_path) as instance:
        launch = {"instance": instance, "partition_key": add_partition(instance, "test", "2025-12-31")}
        job = defs.resolve_job_def(JOB)
        job.execute_in_process(**launch)
        assert published_lines(tmp_path / "test" / "2025-12-31")["ratio"] == approx(1.5)
        single = job.execute_in_process(asset_selection=[dg.AssetKey("bahamas")], **launch)
        (made,) = single.asset_materializations_for_node("regimes")
        assert (made.metadata["ratio"].value, made.metadata["recomputed"].value) == (approx(1.5), False)
    assert job.executor_def.name == "in_process"


def assert_the_quarters_are_of_one_business(earlier, present):
    for table, key in (("policies", "policy_id"), ("investments", "security_id")):
        old, new = ({row[key] for row in read_csv(each / f"{table}.csv")} for each in (earlier, present))
        assert old - new and new - old and len(old & new) > 0.85 * len(new)
    # Capital and opening earnings stand still, so net assets move by the quarter's profit alone.
    old, new = (
        {row["account"]: row["balance"] for row in read_csv(each / "ledger.csv")} for each in (earlier, present)
    )
    assert all(old[account] == new[account] for account in new if account.startswith("3"))


def test_the_demo(lifecap, tmp_path):
    status, printed, complaints = lifecap("demo", "--out", tmp_path, "--policies", 800)
    assert (status, complaints, printed.count("report.html")) == (0, "", len(INSURERS) + 4)
    ratios = [float(read_csv(file)[0]["ratio"]) for file in tmp_path.glob("*/2025-12-31/summary.csv")]
    assert len(ratios) == len(INSURERS) and all(1.2 < ratio < 12 for ratio in ratios)
    side_by_side = read_csv(tmp_path / "tern_bermuda" / "2025-12-31" / "side_by_side.csv")
    assert [float(row["amount"]) for row in side_by_side if row["line"] == "unexplained"] == approx([0] * 6, abs=1e-6)
    of_the_group = read_csv(tmp_path / "@groups" / "tern_group" / "2025-12-31" / "summary.csv")
    assert len(of_the_group) == 3 and all(1 < float(row["ratio"]) < 3.5 for row in of_the_group)
    assert all(f"{row['regime']}: ratio {float(row['ratio']):.1%}" in printed for row in of_the_group)
    assert sum(len(read_csv(file)) for file in tmp_path.glob("extracts/*/2025-12-31/policies.csv")) == 800
    assert Site(tmp_path).to_run() == []  # starting the UI reruns nothing
    assert_the_quarters_are_of_one_business(*sorted((tmp_path / "extracts" / "tern_cay_life").iterdir()))
    suggested = [shlex.split(line)[1:] for line in printed.splitlines() if line.startswith("  lifecap ")]
    assert [each[0] for each in suggested] == ["status", "compare", "whatif", "sign", "verify"]
    status, compare, whatif, sign, verify = suggested
    assert all((Path(folder) / "report.html").is_file() for folder in compare[1:])  # the report has compared them
    assert [lifecap(*each)[0] for each in (status, whatif, sign, [*verify, "--hashes-only"])] == [0] * 4
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice to recalculate the returns")
    # The other regimes' own tests recalculate theirs.
    homes = [each for each in INSURERS if each.regime in ("canada_licat", "solvency2", "bermuda_bscr")]
    returns = [tmp_path / each.entity / "2025-12-31" / f"{each.regime}.xlsx" for each in homes]
    for file, workbook in zip(returns, recalculated(list(map(openpyxl.load_workbook, returns)), tmp_path), strict=True):
        rows = [row for row in read_csv(file.with_name("lines.csv")) if row["regime"] == file.stem]
        assert figures(workbook) == approx({row["line"]: float(row["amount"]) for row in rows}, rel=1e-9, abs=1e-4)


@pytest.mark.exhaustive
def test_even_a_tiny_demo_is_a_valid_group(lifecap, tmp_path):
    folders = write_demo(tmp_path / "extracts", 12)
    assert [lifecap("check", folder)[0] for folder in folders] == [0] * (len(INSURERS) + 2)
    assert {each.entity for each in INSURERS} < GroupFile(write_group(tmp_path / "extracts")).settings.entities.keys()


def test_templates_become_a_valid_close_and_are_never_overwritten(lifecap, tmp_path):
    assert lifecap("init", tmp_path)[0] == 0
    status, _, complaints = lifecap("check", tmp_path)
    assert status == 1 and "The ledger has no rows" in complaints
    append(tmp_path / "ledger.csv", "1,Bank,cash,5,,,,\n2,Shares,ordinary_shares,-5,,,,\n")
    assert lifecap("check", tmp_path)[0] == 0
    assert lifecap("init", tmp_path)[0] == 1
    assert len(read_csv(tmp_path / "ledger.csv")) == 2


def test_check_writes_nothing_but_the_findings_that_it_is_asked_for(lifecap, sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (sample / "policies.csv").write_text((sample / "policies.csv").read_text().replace(",M,", ",=X,"))
    status, _, complaints = lifecap("check", sample, "--findings", "all.csv")
    findings = read_csv(tmp_path / "all.csv")
    assert (status, {each["value"] for each in findings}) == (1, {"'=X"})
    assert f"and {len(findings) - 20} more rows" in complaints
    assert sorted(each.name for each in tmp_path.iterdir()) == ["all.csv", "extracts"]


def test_explain_goes_from_the_ratio_down_to_source_rows(lifecap, demo_results):
    status, printed, _ = lifecap("explain", demo_results, "bahamas", "ratio")
    assert status == 0
    for part in (
        "formula: available / required",
        "Section 5A, Table 1",
        "ledger.csv, row",
        "investments.csv, row",
        "policies.csv, row",
    ):
        assert part in printed


def test_explained_rows_add_up_to_the_line(lifecap, demo_results):
    printed = lifecap("explain", demo_results / "versions" / "1", "bahamas", "mortality.annuities", "--rows", 0)[1]
    charges = [
        float(line.rpartition("= ")[2].replace(",", "")) for line in printed.splitlines() if "policies.csv" in line
    ]
    assert sum(charges) == approx(published_lines(demo_results)["mortality.annuities"], abs=0.005 * len(charges))


def test_explain_says_what_it_cannot_find(lifecap, demo_results):
    assert 'Did you mean "mortality"' in lifecap("explain", demo_results, "bahamas", "mortalty")[2]
    assert lifecap("explain", demo_results, "jamaica", "ratio")[0] == 1
    assert str(demo_results) in lifecap("explain", demo_results.parent.parent, "bahamas", "ratio")[2]


def test_aggregate(lifecap, tmp_path):
    (tmp_path / "pins.csv").write_text(
        'line,amount\nasset_default,60\nmortality.annuities.exposure,"4,000"\ntier1,100\ntier2.a,500\n'
    )
    status, printed, _ = lifecap("aggregate", "bahamas", tmp_path / "pins.csv", "--date", "2025-12-31")
    lines = {row["line"]: float(row["amount"]) for row in csv.DictReader(io.StringIO(printed))}
    assert (status, lines["required"], lines["tier2"], lines["ratio"]) == (0, 100, 100, 2)


@pytest.mark.parametrize("body", ["mortalty,1", "mortality,lots", "mortality,", "lapse,1\nlapse,2"])
def test_aggregate_refuses_a_bad_pin(lifecap, tmp_path, body):
    (tmp_path / "pins.csv").write_text(f"line,amount\n{body}\n")
    status, printed, complaints = lifecap("aggregate", "bahamas", tmp_path / "pins.csv")
    assert (status, printed) == (1, "") and "pins.csv, row" in complaints


@pytest.mark.parametrize(
    "arguments, status",
    [
        (["run"], 2),
        (["run", ".", "--regime", "mars"], 2),
        (["run", "nowhere"], 1),
        (["aggregate", "bahamas", "nothing.csv"], 1),
    ],
)
def test_exit_status(lifecap, arguments, status):
    assert lifecap(*arguments)[0] == status


def test_the_light_commands_import_nothing_heavy(demo_results, tmp_path):
    (tmp_path / "pins.csv").write_text("line,amount\nlapse,1\n")
    for arguments in (
        ["--help"],
        ["aggregate", "bahamas", tmp_path / "pins.csv"],
        ["explain", demo_results, "bahamas", "lapse"],
    ):
        command = [
            sys.executable,
            "-X",
            "importtime",
            "-c",
            "from lifecap.pipelines.cli import main; main()",
            *arguments,
        ]
        log = subprocess.run(command, check=True, capture_output=True, text=True).stderr
        imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
        assert not imported & {"dagster", "great_expectations", "numba", "pandera", "pandas"}, arguments
