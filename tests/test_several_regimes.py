"""One close under several regimes. They share a database and one pass over the policies, yet stay apart."""

import errno
import shutil
import threading
import time
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

from lifecap.lines.expression import evaluate
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.store import return_from_json
from lifecap.regimes.registry import REGIMES

from support import ROOT, Books, append, edit, needs_libreoffice, publish, read_csv, recalculated

CURRENT = ["bahamas", "jamaica", "canada_licat", "solvency2", "bermuda_bscr", "us_rbc"]
CANADA = ROOT / "tests" / "closes" / "canada_licat"
BOND = {"par": 1000, "coupon_rate": 0, "coupon_frequency": 1, "maturity_date": "2035-12-31", "rating_sp": "A"}


def by_line(file):
    return {(row["regime"], row["line"]): float(row["amount"] or "nan") for row in read_csv(file)}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    out = tmp_path_factory.mktemp("several")
    folder = shutil.copytree(CANADA, out / "extracts", ignore=shutil.ignore_patterns("expected.csv"))
    edit(folder / "close.toml", '["canada_licat"]', str(CURRENT))
    append(folder / "close.toml", '[bermuda_bscr]\nclass = "C"\ncira_score = 1900\nfirst_filing = true\n')
    append(folder / "fx.csv", "EUR,1.6,AAA\nBMD,1.39,A+\n")
    return publish(folder, out)


def test_all_are_published_and_canada_is_as_it_is_alone(results):
    made = {row["regime"]: row["status"] != "refused" for row in read_csv(results / "summary.csv")}
    assert made == dict.fromkeys(CURRENT, True)
    lines = by_line(results / "lines.csv")
    for row in read_csv(CANADA / "expected.csv"):
        assert lines["canada_licat", row["line"]] == approx(float(row["amount"]), rel=1e-6)
    # Two pairs of regimes measure the same thing.
    assert lines["solvency2", "best_estimate"] == approx(lines["bermuda_bscr", "best_estimate"])
    assert lines["jamaica", "set.term.variance"] == approx(lines["canada_licat", "set.term.variance"])


def test_stages_that_run_side_by_side_stop_together_and_publish_the_same_bytes(results, tmp_path, monkeypatch, lifecap):
    """`results` were made one stage after another."""
    extracts, begun, ended = results.parents[1] / "extracts", threading.Event(), []

    def fails(close):
        assert begun.wait(60)
        raise OSError(errno.ENOSPC, "No space left on device")

    def goes_on(close):
        begun.set()
        try:
            for _ in range(6000):
                close.warehouse.scalar("select 1")
                time.sleep(0.01)
        except KeyboardInterrupt:
            ended.append("jamaica")
            raise

    with monkeypatch.context() as patch:
        for name, run in (("bahamas", fails), ("jamaica", goes_on)):
            patch.setitem(STAGES, name, replace(STAGES[name], run=run))
        status, _, said = lifecap("run", extracts, "--out", tmp_path)
    assert (status, ended) == (1, ["jamaica"]) and "The disk is full" in said

    assert lifecap("run", extracts, "--out", tmp_path)[0] == 0
    [made] = tmp_path.glob("*/*/versions/1")
    names = [file.name for file in (results / "versions" / "1").iterdir() if file.suffix in (".csv", ".xlsx", ".html")]
    assert len(names) > 12
    assert [name for name in names if (made / name).read_bytes() != (results / name).read_bytes()] == []


def test_each_column_adds_up_to_its_supervisors_target(results):
    lines, side = by_line(results / "lines.csv"), by_line(results / "side_by_side.csv")
    multiples = {"bahamas": 1.5, "jamaica": 1, "canada_licat": 1, "solvency2": 1, "bermuda_bscr": 1.2, "us_rbc": 2}
    for regime in CURRENT:
        target = multiples[regime] * lines[regime, "required"]
        assert side[regime, "target"] == approx(target)
        assert side[regime, "unexplained"] == approx(0, abs=1e-6)
        assert side[regime, "free_capital"] == approx(lines[regime, "available"] - target)
        assert side[regime, "diversification"] <= 0
        assert side[regime, "best_estimate"] == approx(lines["solvency2", "best_estimate"])
        on_assets = sum(side[regime, f"risk.{risk}"] for risk in ("credit", "equity", "concentration"))
        assert side[regime, "assets"] == approx(on_assets)
    assert not [code for _, code in side if "no_one" in code]
    assert min(amount for (_, code), amount in side.items() if code.startswith(("asset.", "product."))) >= 0
    assert side["solvency2", "product.ann"] >= lines["solvency2", "life.longevity"]


def test_no_charge_hides_in_diversification(results):
    """With every named risk at nil, nothing is left to diversify. A charge that no risk names would be."""
    for regime in CURRENT:
        filed = return_from_json(results / "versions" / "1" / f"{regime}.json")
        standing = REGIMES[regime].standing(filed)
        named = {leaf.name for risk in standing.risks.values() for leaf in risk.leaves() if leaf.operator == "line"}
        pins = {code: 0.0 for code in named if filed.graph.lines[code].unit == "amount"}
        pins |= {code: 0.0 for code in filed.graph.lines if code.endswith(".level_trend")}
        assert evaluate(standing.diversification, filed.graph.evaluate(pins).__getitem__) == approx(0, abs=1e-6), regime


@needs_libreoffice
def test_the_workbook_recalculates_to_the_table(results, tmp_path):
    [workbook] = recalculated([openpyxl.load_workbook(results / "side_by_side.xlsx")], tmp_path)
    side = by_line(results / "side_by_side.csv")
    found = {row[0]: row[1:] for row in workbook["Position"].iter_rows(min_row=5, values_only=True)}
    for label, code in (("Total balance sheet requirement", "total_requirement"), ("Free capital", "free_capital")):
        assert found[label] == approx([side[regime, code] for regime in CURRENT])


def test_a_hand_worked_book_and_a_regime_that_is_left_out(tmp_path):
    books = Books(tmp_path / "extracts").product("=1+1").product("SAVINGS", "endowment")
    books.holding("corporate_bond", 1000, **BOND, listing="main").holding("equity", 500, listing="main", country="BS")
    books.policy("SAVINGS", sum_assured=800, reserve=900).policy("=1+1", sum_assured=100_000)
    books.account("risk_adjustment", -30).account("csm", -70).account("ordinary_shares", -5000)
    folder = books.write()
    edit(folder / "close.toml", '["bahamas"]', '["bahamas", "jamaica", "solvency2"]')
    results = publish(folder, tmp_path)
    side = by_line(results / "side_by_side.csv")
    # Nobody dies and nothing is discounted, so the best estimate is the 800 that matures.
    for regime in ("bahamas", "jamaica"):
        split = [side[regime, code] for code in ("best_estimate", "risk_margin", "csm", "other_margins")]
        assert split == approx([800, 30, 70, 100])
    assert side["bahamas", "total_requirement"] == approx(1000 + side["bahamas", "target"])
    assert side["jamaica", "total_requirement"] == approx(1000 - 30 - 70 + side["jamaica", "target"])
    assert [side["bahamas", f"asset.{name}"] for name in ("corporate_bond", "equity")] == approx(
        [0.2 * 1000, 0.2 * 500]
    )
    assert side["jamaica", "asset.corporate_bond"] == approx(0.0225 * 1000)
    assert side["bahamas", "product.1_1"] == approx(0.002 * 100_000)
    assert "solvency2 is not here, since its return is refused" in (results / "report.html").read_text(encoding="utf-8")
    assert "'=1+1" in {row["label"] for row in read_csv(results / "side_by_side.csv")}
    products = openpyxl.load_workbook(results / "side_by_side.xlsx")["Products"]
    assert (products["A5"].value, products["A5"].data_type) == ("=1+1", "s")
    edit(folder / "close.toml", ', "jamaica", "solvency2"', "")
    assert not list(publish(folder, tmp_path).glob("side_by_side.*"))
