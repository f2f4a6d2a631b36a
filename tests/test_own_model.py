import json
import shutil

import pytest
from pytest import approx

from lifecap.pipelines.commands.runs import export_runs
from lifecap.pipelines.valuing import chunk_sums
from lifecap.valuation.runs import BASE_RUN, Run
from lifecap.valuation.shocks import Shock

from support import append, compute, edit, published_lines, read_csv, value, write_csv


def template(extracts, to, *products, fill=False):
    assert export_runs(extracts, to, [], products, fill=fill) == 0
    return read_csv(to / "model_results.csv")


def test_the_engines_own_results_brought_back_give_the_same_return(lifecap, demo_results, tmp_path, monkeypatch):
    extracts = shutil.copytree(demo_results.parent.parent / "extracts/demo_life/2025-12-31", tmp_path / "extracts")
    status, printed, _ = lifecap("runs", extracts, tmp_path / "runs", "--fill")
    assert status == 0 and "0 of them to fill in" in printed
    shutil.copy(tmp_path / "runs" / "model_results.csv", extracts)
    monkeypatch.delattr(chunk_sums, "project")
    result = compute(extracts)
    assert result.lines == approx(published_lines(demo_results), rel=1e-12, abs=1e-7)
    assert "Own model" in result.open_points and not result.findings
    assert lifecap("runs", extracts, tmp_path / "runs")[0] == 1


def test_some_products_by_policy_and_the_rest_by_the_engine(sample, tmp_path):
    append(sample / "close.toml", 'lapse_direction = "policy"\nnegative_liabilities = "best_estimate"\n')
    before, rows = compute(sample).lines, template(sample, tmp_path / "runs", "TERM", fill=True)
    assert {row["run"] for row in rows if row["policy_id"]} == {BASE_RUN, "lapse_other_up", "lapse_other_down"}
    for row in rows:
        if row["run"] == "rates_down":
            row["gross"], row["net"] = float(row["gross"]) + 1000, ""
    write_csv(sample / "model_results.csv", rows)
    after = compute(sample).lines
    assert (after["alm"], after["lapse"], after["tier1"]) == approx(
        (before["alm"] + 100, before["lapse"], before["tier1"])
    )


@pytest.fixture
def own(books):
    """A product that lifecap has no assumptions for, in a foreign currency and half reinsured."""
    books.products["=VA"] = (
        'kind = "unit_linked"\nline_of_business = "savings"\nown_model = true\nguarantee_scenarios = 2\n'
    )
    return books.policy("=VA", account_value=1000, currency="TTD", ceded_share=0.5).write()


def filled(rows):
    liabilities = {BASE_RUN: 1000, "rates_up": 990, "rates_down": 1020, "lapse_other": 1004}
    costs = {"1": 0, "2": 60}
    for row in rows:
        cost = costs.get(row["scenario"], 0) * (3 if row["run"] == "rates_down" else 1)
        gross = cost if row["scenario"] else liabilities[row["run"]]
        yield row | {"gross": gross, "net": gross / 2}


def test_guarantees_add_their_mean_cost_and_the_runs_are_given_in_words_and_as_data(own, tmp_path):
    write_csv(own / "model_results.csv", list(filled(template(own, tmp_path / "runs"))))
    result = compute(own)
    assert (result.lines["alm"], result.lines["lapse"]) == approx((0.1 * (20 + 90 - 30) / 2 * 0.15, 4 / 2 * 0.15))
    assert result.totals(side="gross")[BASE_RUN] == approx(1030 * 0.15)
    assert "rates_up: Every zero rate plus 0.01." in (tmp_path / "runs" / "runs.txt").read_text()
    runs = {run["run"]: run for run in json.loads((tmp_path / "runs" / "runs.json").read_text())["runs"]}
    assert (runs["rates_up"]["shock"], set(runs["rates_up"]["discount_rates"])) == ({"rate_shift": 0.01}, {0.01})
    assert read_csv(tmp_path / "runs" / "model_results.csv")[0]["product"] == "'=VA"


def test_a_missing_run_is_refused_by_name(lifecap, own, tmp_path):
    rows = list(filled(template(own, tmp_path / "runs")))
    write_csv(own / "model_results.csv", [row for row in rows if row["run"] != "rates_down"])
    status, _, complaints = lifecap("check", own)
    assert (
        status == 1
        and 'bahamas is refused: model_results.csv, run: "rates_down" is a run that is missing for =VA' in complaints
    )
    (own / "model_results.csv").unlink()
    result = compute(own)
    assert (result.filed, {error["value"] for error in result.errors}) == ("refused", {row["run"] for row in rows})


def test_figures_that_are_outdated_repeated_or_not_net_are_refused(own, tmp_path):
    rows = list(filled(template(own, tmp_path / "runs")))
    write_csv(own / "model_results.csv", [rows[0] | {"net": ""}, *rows[1:], rows[1]])
    assert {(error["row"], error["column"]) for error in compute(own).errors} == {
        (2, "net"),
        (len(rows) + 2, "measure"),
    }
    write_csv(own / "model_results.csv", rows)
    edit(own / "close.toml", "[bahamas]", '[parameters.bahamas]\n"alm.shift" = 0.02')
    assert {error["message"].split()[6] for error in compute(own).errors} == {"rates_up", "rates_down"}
    edit(own / "policies.csv", ",1000,", ",1001,")
    assert [error["column"] for error in compute(own).errors] == ["run_key"] * 4


def test_a_template_that_was_never_filled_in_is_pointed_out(books, tmp_path):
    folder = books.policy().write()
    write_csv(folder / "model_results.csv", template(folder, tmp_path / "runs"))
    assert [(each["severity"], each["value"]) for each in value(folder).findings] == [("warning", "TERM")]


def test_every_measure_and_a_second_round_go_out_and_come_back(books, tmp_path, ask_for):
    def first(context, policies):
        needs = ("policies", "next_year_claims", "run_off", "net_of_treaty")
        return [Run(BASE_RUN, needs=needs), Run("up", Shock(mortality={"times": 1.15}), needs=("adverse", "benefits"))]

    def second(context, policies):
        size = context.warehouse.scalar("select fsum(net) from policy_results where measure = 'next_year_claims'")
        return [Run("sized", Shock(mortality={"times": 1 + size / 100}))]

    ask_for(runs=first, second_runs=second)
    books.table("q", 0.01).product("TERM", extra="expense_per_policy = 2", mortality="q.csv").treaty(
        "Q", "quota_share", 0.3
    )
    folder = books.policy(sum_assured=5000, annual_premium=9, currency="TTD").policy(sum_assured=70, count=3).write()
    engine, rows = value(folder), template(folder, tmp_path / "both", fill=True)
    write_csv(folder / "model_results.csv", [row for row in rows if row["run"] != "sized"])
    assert {error["value"] for error in value(folder).errors} == {"sized"}
    again = template(folder, tmp_path / "second")
    assert [row["run_key"] for row in again] == [row["run_key"] for row in rows]
    assert {row["run"] for row in again if not row["gross"]} == {"sized"}

    write_csv(folder / "model_results.csv", rows)
    own = value(folder)
    for measure in {row["measure"] for row in rows} - {"next_year_claims"}:
        found, expected = (each.totals(measure, by="(run, set_id, year)") for each in (own, engine))
        assert found == approx({key: expected.get(key, 0) for key in found}) and any(found.values()) == (
            measure not in ("surrender_strain", "future_income")
        )


def test_a_template_for_another_product_keeps_the_results_that_the_close_has(books, tmp_path):
    folder = books.product("B").policy("B").policy(annual_premium=10).write()
    rows = template(folder, tmp_path / "first", "TERM", fill=True)
    write_csv(folder / "model_results.csv", rows)
    assert [row for row in template(folder, tmp_path / "second", "B") if row["gross"]] == rows


def test_costs_of_scenarios_that_the_basis_does_not_count_are_refused(own, tmp_path):
    write_csv(own / "model_results.csv", list(filled(template(own, tmp_path / "runs"))))
    edit(own / "basis.toml", "guarantee_scenarios = 2", "guarantee_scenarios = 1")
    assert [(each["column"], each["value"]) for each in compute(own).errors] == [("scenario", "2")]
