import hashlib
import json
import shutil
from pathlib import Path

import duckdb
import pytest

from lifecap.close.findings import Refusal
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.publishing import PUBLISHED
from lifecap.pipelines.store import Results
from lifecap.pipelines.working_folder import open_close

from mishaps import move_cash_to_equipment
from support import append, compute, edit, publish, published_lines, read_csv


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_version_holds_its_inputs_and_the_hash_of_everything(sample, tmp_path):
    results = publish(sample, tmp_path / "out")
    version = results / "versions" / "1"
    manifest = json.loads((results / "manifest.json").read_text())
    listed = manifest["outputs"] | {each["stored_as"]: each["sha256"] for each in manifest["inputs"].values()}
    found = {name.as_posix(): hashlib.sha256(content).hexdigest() for name, content in contents(version).items()}
    assert found.keys() - listed.keys() == {"manifest.json"} and listed.items() <= found.items()
    assert contents(version / "inputs" / "close") == contents(sample)
    with duckdb.connect(results / "close.duckdb", read_only=True) as database:
        assert database.sql("select count(*) from policies").fetchall() == [(150,)]


def test_the_same_inputs_give_the_same_bytes(demo_results, tmp_path):
    again = publish(demo_results / "versions" / "1" / "inputs" / "close", tmp_path)
    for name in ("lines.csv", "summary.csv", "findings.csv", "bahamas.xlsx", "report.html"):
        assert (again / name).read_bytes() == (demo_results / name).read_bytes(), name


def test_a_change_makes_a_new_version_and_leaves_the_old_one_alone(sample, tmp_path):
    results = publish(sample, tmp_path / "out")
    first, before = contents(results / "versions" / "1"), published_lines(results)
    publish(sample, tmp_path / "out")
    assert [each.name for each in (results / "versions").iterdir()] == ["1"]
    move_cash_to_equipment(sample)
    publish(sample, tmp_path / "out")
    assert published_lines(results)["required"] == pytest.approx(before["required"] + 150)
    assert contents(results / "versions" / "1") == first


def test_a_corrected_ledger_does_not_reproject_the_policies(sample, tmp_path):
    publish(sample, tmp_path / "out")
    move_cash_to_equipment(sample)
    with open_close(ExtractFolder(sample), tmp_path / "out", STAGES) as close:
        assert (close.is_fresh("policy_results"), close.is_fresh("bahamas")) == (True, False)
        with pytest.raises(Refusal, match="outdated"):
            close.materialize(PUBLISHED)


def test_skipping_stages_gives_what_a_fresh_run_gives(sample, tmp_path):
    before = published_lines(publish(sample, tmp_path / "out"))
    for file, old, new in [
        ("tables/M.csv", "\n60,0.0", "\n60,0.1"),
        ("basis.toml", "expense_per_policy = 60", "expense_per_policy = 90"),
        ("curves.csv", "BSD,10,0.03815", "BSD,10,0.05"),
        ("fx.csv", "BBB-", "A"),
        ("close.toml", "implementation_year = 4", 'implementation_year = 2\n[parameters.bahamas]\n"alm.shift" = 0.02'),
    ]:
        edit(sample / file, old, new)
        after = published_lines(publish(sample, tmp_path / "out"))
        assert after == compute(sample, tmp_path / "fresh").lines != before, file
        before = after


def test_one_close_cannot_run_twice_at_once(sample, tmp_path):
    with open_close(ExtractFolder(sample), tmp_path / "out", STAGES), pytest.raises(Refusal, match="in use"):
        publish(sample, tmp_path / "out")


def test_a_damaged_working_database_is_rebuilt(sample, tmp_path):
    results = publish(sample, tmp_path / "out")
    before = published_lines(results)
    (results / "work" / "close.duckdb").write_bytes(b"damaged" * 2000)
    assert published_lines(publish(sample, tmp_path / "out")) == before


def test_results_in_a_newer_format_are_refused(sample, tmp_path):
    results = publish(sample, tmp_path / "out")
    edit(results / "current.json", '"format_version": 1', '"format_version": 2')
    with pytest.raises(Refusal, match="newer lifecap"):
        publish(sample, tmp_path / "out")


def test_an_altered_manifest_is_not_trusted(sample, tmp_path):
    results = publish(sample, tmp_path / "out")
    manifest = results / "versions" / "1" / "manifest.json"
    manifest.chmod(0o644)
    edit(manifest, "1203516.24", "1")
    with pytest.raises(Refusal, match="not as it was published"):
        publish(sample, tmp_path / "out")
    (results / "current.json").unlink()
    assert Results(publish(sample, tmp_path / "out")).current().manifest["version"] == 2


def test_a_regime_that_is_left_out_is_kept_while_its_inputs_are_unchanged(sample, tmp_path):
    def status_of_bahamas():
        with open_close(ExtractFolder(sample), tmp_path / "out", STAGES, ["jamaica"]) as close:
            close.bring_up_to_date("report")
            return read_csv(close.filings / "summary.csv")[0]["status"]

    edit(sample / "close.toml", '["bahamas"]', '["bahamas", "jamaica"]')
    publish(sample, tmp_path / "out")
    assert status_of_bahamas() == "ready"
    move_cash_to_equipment(sample)
    assert status_of_bahamas() == "stale"
    assert read_csv(publish(sample, tmp_path / "out") / "summary.csv")[0]["status"] == "ready"


def test_an_unconfirmed_parameter_keeps_the_return_a_draft_until_it_is_confirmed(sample, tmp_path, monkeypatch):
    from lifecap.regimes.bahamas import BAHAMAS

    file = Path(shutil.copy(BAHAMAS.parameter_file, tmp_path))
    edit(file, 'value = 0.08, status = "confirmed"', 'value = 0.08, status = "unconfirmed"')
    monkeypatch.setattr(type(BAHAMAS), "parameter_file", file)
    assert read_csv(publish(sample, tmp_path / "out") / "summary.csv")[0]["status"] == "draft"
    append(sample / "close.toml", '[parameters.bahamas]\n"currency.below_bbb" = { value = 0.08, by = "the actuary" }\n')
    assert read_csv(publish(sample, tmp_path / "out") / "summary.csv")[0]["status"] == "ready"


def test_a_return_whose_classes_miss_an_asset_is_refused(sample, tmp_path):
    with open_close(ExtractFolder(sample), tmp_path / "out", STAGES) as close:
        close.bring_up_to_date("holding_values")
        close.warehouse.execute("delete from holding_values where security_id = 'S0008'")
        assert close.bring_up_to_date("bahamas").figures == {"status": "refused"}
        assert "asset classes add up" in close.findings_of(regime="bahamas")[0]["text"]
