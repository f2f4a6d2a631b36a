"""Results that earlier releases published must open, whole. Those of a later format must be refused, and left alone.

The archives in tests/formats were published by the code of their day. Never make one again: add another.
"""

import json
import shutil
import tarfile
from pathlib import Path

import duckdb
import pytest
from pytest import approx

import lifecap as api
from lifecap.close.findings import Refusal
from lifecap.pipelines.store import FORMAT_VERSION, json_bytes, sha256

from support import SAMPLE, edit, publish, published_lines, read_csv

FORMATS = Path(__file__).with_name("formats")
ARCHIVES = {
    "1_first_release.tar.xz": "4c48e8e536e23c1bb45fce0ca6ce02b707656b5291fe14251911fe6e00a401de",
    # Over the first: both signed, the group restated, and a next quarter with an adjustment of 5,000, signed too.
    "1_signed_and_restated.tar.xz": "a5465e5d5e154097939b6cf7fff4adef480de4983f7022df244bbc1cba7b60aa",
    # Canada's sample under all six regimes: the version alone, with no totals by set.
    "1_six_regimes.tar.xz": "d1da69cdade8935f9fd0078e0a9acfb4761da90474f5b8d36bf37bea63743977",
}
CLOSE, GROUP, NEXT = Path("out/sample/2025-12-31"), Path("out/@groups/sample_group/2025-12-31"), "2026-03-31"
EXPECTED = {row["line"]: float(row["amount"]) for row in read_csv(SAMPLE / "expected.csv")}
SIGNERS = ("--preparer", "The actuary", "--reviewer", "The CFO", "--acknowledge", "all")


def unpack(name):
    assert sha256(FORMATS / name) == ARCHIVES[name], "A stored format's fixture must never change."
    with tarfile.open(FORMATS / name) as archive:
        archive.extractall("out", filter="data")  # the filter leaves each file writable


def contents(folder):
    return {file: sha256(file) for file in Path(folder).rglob("*") if file.is_file()}


def extracts(day="2025-12-31"):
    folder = shutil.copytree(CLOSE / "versions/1/inputs/close", Path("extracts") / day)
    edit(folder / "close.toml", "2025-12-31", day)
    return folder


def with_more_goodwill(folder):
    """1,000 of cash, which takes no charge, becomes goodwill, which is deducted."""
    edit(folder / "ledger.csv", "651798.81", "650798.81")
    edit(folder / "ledger.csv", "183123.8", "184123.8")
    return folder


@pytest.fixture
def first(tmp_path, monkeypatch):
    """In `out`: the sample close and a group of it, by the first release. No test may change what it published."""
    monkeypatch.chdir(tmp_path)
    unpack("1_first_release.tar.xz")
    before = contents(CLOSE / "versions/1") | contents(GROUP / "versions/1")
    yield
    assert contents(CLOSE / "versions/1") | contents(GROUP / "versions/1") == before


@pytest.fixture
def done(lifecap):
    def call(*arguments):
        status, said, errors = lifecap(*arguments)
        assert status == 0, errors
        return said

    return call


def test_it_is_explained_down_to_source_rows(first, done):
    assert "272.8%" in done("explain", CLOSE, "bahamas", "ratio")
    assert "158,361" in done("explain", CLOSE / "versions/1", "bahamas", "mortality")
    assert "investments.csv" in done("explain", CLOSE, "bahamas", "asset_default", "--depth", 5)
    assert "9,293,00" in done("explain", GROUP, "naic_gcc", "available")


@pytest.mark.parametrize("folder", [CLOSE, GROUP])
def test_it_is_whole_and_recomputes(first, done, folder):
    said = done("verify", folder)
    assert "Integrity: passed" in said and "Recomputation: passed" in said and "other code" in said


def test_status_views_and_python_give_its_figures(first, done):
    assert done("status", "--out", "out").split()[1:] == ["sample", "ready", "sample_group", "(group)", "draft"]
    done("views", "--out", "out")
    with duckdb.connect("out/@views/lifecap.duckdb", read_only=True) as views:
        ratios = dict(views.execute("select regime, ratio from summary").fetchall())
    assert ratios == approx({"bahamas": EXPECTED["ratio"], "naic_gcc": EXPECTED["ratio"] / 1.5})

    results = api.open_results(CLOSE)
    lines = results.lines().set_index("line")["amount"]
    assert lines[list(EXPECTED)].to_dict() == approx(EXPECTED)
    assert results.summary()["status"].tolist() == ["ready"]
    assert len(results.findings()) == len(read_csv(CLOSE / "findings.csv"))
    assert len(results.table("policies")) == 150


def test_a_what_if_starts_from_it(first):
    found = api.whatif(CLOSE, {"action": [{"type": "dividend", "amount": 1000}]}).summary().iloc[0]
    assert found["available_before"] == approx(EXPECTED["available"], abs=0.01)
    assert found["available_after"] == approx(EXPECTED["available"] - 1000, abs=0.01)


def test_a_close_of_six_regimes_is_reported_explained_and_recomputed(tmp_path, monkeypatch, done):
    monkeypatch.chdir(tmp_path)
    unpack("1_six_regimes.tar.xz")
    version = CLOSE / "versions/1"
    done("report", CLOSE, "--no-reruns", "--to", "board.html")
    page = Path("board.html").read_text(encoding="utf-8")
    side_by_side = [row for row in read_csv(version / "side_by_side.csv") if row["line"] == "free_capital"]
    assert len(side_by_side) == 6
    for row in side_by_side:
        assert f"{abs(float(row['amount'])):,.0f}" in page
        assert ".csv" in done("explain", CLOSE, row["regime"], "available", "--depth", 9)
    done("project", CLOSE, "000000", "--regime", "canada_licat")
    assert "Recomputation: passed" in done("verify", version)


def test_it_is_reported_signed_archived_and_locked(first, done, lifecap):
    done("sign", CLOSE, *SIGNERS)
    done("sign", GROUP, *SIGNERS)
    done("report", CLOSE, "--no-reruns", "--to", "board.html")
    page = Path("board.html").read_text(encoding="utf-8")
    assert "272.8%" in page and "The CFO" in page
    done("archive", CLOSE, "--to", "audit.zip")
    assert "The CFO" in done("verify", "audit.zip", "--hashes-only")
    status, _, errors = lifecap("run", with_more_goodwill(extracts()), "--out", "out")
    assert status == 1 and "ledger.csv" in errors and "restate" in errors


def test_a_new_version_follows_it_and_is_compared_with_it(first, done):
    publish(with_more_goodwill(extracts()), Path("out"))
    assert api.open_results(CLOSE).version == 2
    assert published_lines(CLOSE)["available"] == approx(EXPECTED["available"] - 1000, abs=0.01)
    assert "272.8%" in done("compare", CLOSE / "versions/1", CLOSE, "--to", "moved")
    done("verify", CLOSE, "--hashes-only")


def test_the_next_quarter_reads_it(first):
    later = publish(extracts(NEXT), Path("out"))
    manifest = json.loads((later / "manifest.json").read_text(encoding="utf-8"))
    assert [each["manifest_sha256"] for each in manifest["earlier_closes"]] == [sha256(CLOSE / "manifest.json")]
    assert manifest["checks"]["results"]["totals_follow_the_last_close"] == "passed"
    with duckdb.connect(later / "close.duckdb", read_only=True) as database:  # all is as it was then
        assert database.execute("select max(abs(change)) from drift").fetchone() == approx((0,))


def test_signatures_restatements_and_kept_closes_still_hold(first, done, lifecap, tmp_path):
    unpack("1_signed_and_restated.tar.xz")
    later = CLOSE.with_name(NEXT)
    assert "The CFO" in done("verify", CLOSE, "--hashes-only")
    assert "version 2" in done("verify", GROUP)
    assert "Restated by The CFO" in api.open_results(GROUP).path.joinpath("report.html").read_text(encoding="utf-8")
    assert done("status", "--out", "out").split()[2:5] == ["sample", "signed", "signed"]
    assert "2,796,81" in done("explain", later, "bahamas", "asset_default")  # 2,791,812 and 5,000
    assert not api.open_results(later).allocation().empty
    done("views", "--out", "out")
    status, _, errors = lifecap("run", extracts(NEXT), "--out", "out")
    assert status == 1 and "adjustments.csv is gone" in errors

    said = done("verify", shutil.copytree(later, tmp_path / "alone" / NEXT))
    assert "Recomputation: passed" in said and "not proved" not in said


@pytest.fixture(params=["everywhere", "in the manifest alone"])
def newer(request, tmp_path, monkeypatch):
    """The same results, marked as a later format. Its pointer may well keep the present form."""
    monkeypatch.chdir(tmp_path)
    unpack("1_first_release.tar.xz")
    extracts(), extracts(NEXT)
    shutil.copy(GROUP / "versions/1/inputs/group.toml", "group.toml")
    later = {"format_version": FORMAT_VERSION + 1}
    for folder in (CLOSE, GROUP):
        manifest = json.loads((folder / "manifest.json").read_bytes()) | later
        for file in (folder / "manifest.json", folder / "versions/1/manifest.json"):
            file.write_bytes(json_bytes(manifest))
        pointer = json.loads((folder / "current.json").read_bytes()) | {"manifest_sha256": sha256(file)}
        (folder / "current.json").write_bytes(json_bytes(pointer | later if request.param == "everywhere" else pointer))


COMMANDS = [
    ("explain", CLOSE, "bahamas", "ratio"),
    ("explain", CLOSE / "versions/1", "bahamas", "ratio"),
    ("project", CLOSE, "P1"),
    ("verify", CLOSE),
    ("verify", CLOSE / "versions/1"),
    ("verify", GROUP),
    ("whatif", CLOSE, "--max-dividend"),
    ("compare", CLOSE / "versions/1", CLOSE),
    ("report", CLOSE),
    ("sign", CLOSE, *SIGNERS),
    ("archive", CLOSE),
    ("views", "--out", "out"),
    ("status", "--out", "out"),
    ("run", "extracts/2025-12-31", "--out", "out"),
    ("restate", "extracts/2025-12-31", "--out", "out", "--reason", "A wrong charge", "--by", "The CFO"),
    ("group", "group.toml", "--out", "out"),
]


def test_a_newer_format_is_refused_and_left_alone(newer, lifecap):
    before = contents(CLOSE) | contents(GROUP)
    for command in COMMANDS:
        status, said, errors = lifecap(*command)
        assert status == (command[0] != "status"), command
        assert "newer lifecap, in format 2. Upgrade" in said + errors, command
        assert "damaged" not in said + errors and "FAILED" not in said, command
        assert contents(CLOSE) | contents(GROUP) == before, command
    with pytest.raises(api.LifecapError, match="newer lifecap"):
        api.open_results(CLOSE)
    with pytest.raises(Refusal, match="newer lifecap"):
        publish(Path("extracts") / NEXT, Path("out"))
