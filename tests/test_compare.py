"""The analysis of change. Expected figures come from whole runs on files that were edited by hand."""

import math
import random
import shutil
from dataclasses import astuple, replace
from functools import cache

import close_edits as edits
import pytest
from close_edits import CLOSES, STEP_OF, Files

from lifecap.close.findings import Finding
from lifecap.close.stage import VALIDATION
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.filings.movement import write_movement_page
from lifecap.lines.movement import Movement, Mover, Position, Step, Walk
from lifecap.lines.parameters import Parameters
from lifecap.pipelines.analysis.movement import compare, movement_since, walking
from lifecap.pipelines.analysis.movement.between import Between
from lifecap.pipelines.analysis.rerun import rerun_of_close
from lifecap.pipelines.close import Close
from lifecap.pipelines.commands.runs import export_runs
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.regimes import returns
from lifecap.pipelines.store import Results, open_version, sha256
from lifecap.regimes.registry import REGIMES

from support import edit, publish, read_csv, small_warehouse

SIX = list(edits.OVERRIDES)
# Edits that no other test here makes. `pytest -m exhaustive` makes all the rest.
QUICK = [
    ("bahamas", edits.mortality_table),
    ("us_rbc", edits.share_price_after_tax),
    ("us_rbc", edits.lot_bought_before_the_first),
    ("us_rbc", edits.new_product_with_its_premium),
    ("us_rbc", edits.adjustment),
    ("us_rbc", edits.accounts_renumbered),
    ("us_rbc", edits.exchange_rate_tied_in_the_home_account),
]
STEPS = edits.OF_ONE_REGIME | {(regime, change): step for change, step in STEP_OF.items() for regime in SIX}
CASES = [pytest.param(*case, marks=() if case in QUICK else pytest.mark.exhaustive) for case in STEPS]


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """Each regime's sample close, published when it is first asked for."""
    return cache(lambda regime: open_version(publish(CLOSES / regime, tmp_path_factory.mktemp(regime))))


def edited(regime, folder, *changes):
    files = Files(CLOSES / regime, folder)
    for change in changes:
        change(files)
    return files.write()


def run(extracts):
    results = Results(extracts / "results")
    results.work.mkdir(parents=True)
    close = Close(ExtractFolder(extracts), results, small_warehouse(), STAGES)
    for stage in (VALIDATION, *close.settings.regimes):
        close.bring_up_to_date(stage)
    return close


def position(close):
    (filed,) = returns(close).values()
    return Position.of(filed)


def moved(old, close):
    with rerun_of_close(close) as new:
        return movement_since(old, new)


def assert_it_adds_up(walk, old, close):
    (summary,) = read_csv(old.path / "summary.csv")
    assert astuple(walk.opening) == tuple(float(summary[name]) for name in ("available", "required", "ratio"))
    assert walk.closing == position(close)
    assert [walk.opening, *(step.after for step in walk.steps)] == [*(step.before for step in walk.steps), walk.closing]
    for name in ("available", "required", "ratio"):
        whole = math.fsum(getattr(step.change, name) for step in walk.steps)
        assert whole == pytest.approx(getattr(walk.change, name), abs=1e-8)


@pytest.mark.parametrize(("regime", "change"), CASES, ids=lambda each: getattr(each, "__name__", each))
def test_one_changed_input_puts_the_whole_change_on_its_step(published, tmp_path, regime, change):
    close = run(edited(regime, tmp_path / "new", change))
    (walk,) = moved(published(regime), close).walks
    # A later date may bring into force a parameter that the return doesn't read yet.
    steps = [
        step for step in walk.steps if not (change is edits.date and step.name == "rules" and not step.change.ratio)
    ]
    assert [(step.name, step.includes) for step in steps] == [(STEPS[regime, change], ())]
    # Some regimes don't read some inputs.
    assert walk.change.ratio or (regime, change) not in QUICK or change is edits.accounts_renumbered
    assert_it_adds_up(walk, published(regime), close)


def test_each_step_ends_where_a_whole_run_with_the_edits_so_far_does(published, tmp_path):
    changes = [
        edits.exchange_rate,
        edits.bond_price,
        edits.purchase_in_a_new_currency,
        edits.goodwill_bought,
    ]
    closes = [run(edited("us_rbc", tmp_path / str(n), *changes[:n])) for n in range(1, len(changes) + 1)]
    (walk,) = moved(published("us_rbc"), closes[-1]).walks
    assert [step.name for step in walk.steps] == [STEP_OF[change] for change in changes]
    for step, close in zip(walk.steps, closes, strict=True):
        assert astuple(step.after) == pytest.approx(astuple(position(close)), rel=1e-8)
    assert walk.steps[-1].what == "The ledger's equity moves by 0. By item: cash -100,000 and goodwill +100,000."
    (bought,) = (mover for mover in walk.movers if mover.name == "NEW")
    assert (bought.what, bought.old_required, bought.new_amount) == ("bought", 0, 300_000 * 1.25)


def roll_forward(files):
    """Two years on: what has expired or matured is paid, and the reserves have grown."""
    edit(files.folder / "close.toml", "2025-12-31", "2027-12-31")
    for policy in list(files.tables["policies"]):
        if policy["term_years"] and int(policy["issue_date"][:4]) + int(policy["term_years"]) <= 2027:
            files.tables["policies"].remove(policy)
            files.entry("policy_liabilities", "cash", float(policy["reserve"]))
        else:
            files.entry("retained_earnings", "policy_liabilities", files.scale(policy, 1.02, "reserve"))
    for bond in [each for each in files.tables["investments"] if "" < each["maturity_date"] <= "2027-12-31"]:
        files.tables["investments"].remove(bond)
        files.entry("investments", "cash", -float(bond["book_value"]), bond["currency"])
    files.entry("cash", "premium_income", 70_000)


def test_every_close_between_two_dates_ties_balances_and_is_valid(published, tmp_path, monkeypatch):
    """Some edits are drawn at random. The purchase takes more cash than there is until the shares are issued."""
    checked, recompute = [], Between.recompute

    def check(between, **options):
        computed, scalar = recompute(between, **options), between.warehouse.scalar
        assert abs(scalar("select sum(balance) from ledger")) < 1
        assert scalar("select max(abs(difference)) from tie_outs") < 1
        assert not scalar("select count(*) from net_amount_at_risk where expiry_date <= $day", day(between))
        assert not scalar("select count(*) from net_amount_at_risk where future")
        assert not scalar("select count(*) from holding_values where days_overdue > 0")
        assert not scalar("select count(*) from ledger where item = 'cash' and balance < 0")
        checked.append(between)
        return computed

    def day(between):
        return {"day": between.close.settings.valuation_date}

    def large_purchase(files):
        files.tables["investments"].append(files.first("investments", currency="BSD") | {"security_id": "LARGE"})
        row = files.tables["investments"][-1]
        row |= dict.fromkeys(("market_value", "book_value", "par"), 4e6) | {"maturity_date": "2040-12-31"}
        files.entry("investments", "ordinary_shares", 4e6)

    monkeypatch.setattr(Between, "recompute", check)
    drawn = random.Random(8).sample(
        [edits.curve, edits.part_sold, edits.downgrade, edits.bond_price, edits.dividend], 2
    )
    changes = [edits.exchange_rate, *drawn, large_purchase, edits.policy_against_retained_earnings, roll_forward]
    close = run(edited("bahamas", tmp_path / "new", *changes, edits.treaty))
    (walk,) = moved(published("bahamas"), close).walks
    steps = {step.name: step for step in walk.steps}
    assert {"trades", "capital", "ended", "remaining", "new", "reinsurance", "ledger"} <= steps.keys()
    assert (steps["remaining"].includes, "other" in steps, walk.notes) == (("time",), False, [])
    assert len(checked) == len(walk.steps)
    bonds = read_csv(CLOSES / "bahamas/investments.csv")
    assert f"1 bought, {sum('' < each['maturity_date'] <= '2027-12-31' for each in bonds)} matured" in steps[
        "trades"
    ].what.replace(" and", ",")
    assert all(each.what != "sold or repaid early" for each in walk.movers)
    # The sample's premiums of the year, and the 70,000 that came in.
    premiums = 70_000 - float(
        Files(CLOSES / "bahamas", tmp_path / "old").first("ledger", item="premium_income")["balance"]
    )
    assert "since 2027-01-01" in steps["ledger"].what and f"premium income {premiums:+,.0f}" in steps["ledger"].what
    assert_it_adds_up(walk, published("bahamas"), close)


def test_a_new_years_phase_in_is_a_change_of_rules(published, tmp_path):
    def next_year(files):
        edit(files.folder / "close.toml", "2025-12-31", "2026-01-31")

    def next_years_weights(files):
        files.add_setting("parameters.bermuda_bscr", '"weight.current.2025" = 0.8\n"weight.new_long_term.2025" = 0.3')

    rules, time = (
        moved(published("bermuda_bscr"), run(edited("bermuda_bscr", tmp_path / "new", next_year))).walks[0].steps
    )
    expected = position(run(edited("bermuda_bscr", tmp_path / "weights", next_years_weights)))
    assert (rules.name, time.name) == ("rules", "time") and rules.change.required
    assert astuple(rules.after) == pytest.approx(astuple(expected), rel=1e-10)


def test_an_own_models_products_stand_still_until_their_own_step(tmp_path):
    def with_results(folder, *changes):
        extracts = edited("bahamas", folder, *changes)
        assert export_runs(extracts, folder / "runs", [], ["ANN"], fill=True) == 0
        shutil.copy(folder / "runs/model_results.csv", extracts)
        return extracts

    old = open_version(publish(with_results(tmp_path / "old"), tmp_path / "out"))
    close = run(with_results(tmp_path / "new", edits.curve, edits.reserve_strengthened))
    movement = moved(old, close)
    assert [(step.name, step.includes) for step in movement.walks[0].steps] == [("curves", ()), ("own_model", ())]
    assert "Your own model values ANN" in movement.notes[0]
    assert_it_adds_up(movement.walks[0], old, close)


def test_a_step_that_a_regime_refuses_is_merged_with_the_next(published, tmp_path, monkeypatch):
    old = published("us_rbc")
    close, regime = run(edited("us_rbc", tmp_path / "new", edits.bond_price, edits.downgrade)), REGIMES["us_rbc"]
    refusals = iter([[Finding("Not so.")], []])
    monkeypatch.setitem(REGIMES, "us_rbc", replace(regime, refusals=lambda context: next(refusals)))
    (walk,) = moved(old, close).walks
    assert [(step.label, step.includes) for step in walk.steps] == [("Rating changes, with prices", ("prices",))]
    assert "Not so." in walk.notes[0]
    assert_it_adds_up(walk, old, close)


def test_a_figure_that_lifecap_now_computes_otherwise_is_a_step(published, tmp_path, monkeypatch):
    """Here a later release has corrected a factor, and the inputs are the same."""
    old, in_force = published("us_rbc"), Parameters.__getitem__

    def corrected(parameters, name):
        found = in_force(parameters, name)
        return replace(found, value=0.5) if name == "operational.factor" else found

    monkeypatch.setattr(Parameters, "__getitem__", corrected)
    monkeypatch.setattr("lifecap.pipelines.analysis.rerun.code_hash", lambda: "a later release")
    close = run(edited("us_rbc", tmp_path / "new"))
    (walk,) = moved(old, close).walks
    assert [step.name for step in walk.steps] == ["lifecap"] and walk.change.required > 0
    assert_it_adds_up(walk, old, close)
    there, back = compare(old, old).walks[0].steps
    assert (there.name, there.after, back.name, back.after) == ("lifecap", walk.closing, "lifecap_new", walk.opening)


@pytest.mark.exhaustive
def test_policies_that_only_moved_up_the_file_are_the_same_policies(tmp_path):
    old = open_version(publish(edited("bahamas", tmp_path / "old", edits.ids_as_row_numbers), tmp_path / "out"))
    close = run(edited("bahamas", tmp_path / "new", edits.surrender, edits.ids_as_row_numbers))
    (walk,) = moved(old, close).walks
    assert [(step.name, step.what) for step in walk.steps] == [("ended", "1 policy row no longer in force.")]
    assert_it_adds_up(walk, old, close)


def test_what_the_steps_miss_is_rerun_under_its_own_name(published, tmp_path, monkeypatch):
    close = run(edited("us_rbc", tmp_path / "new", edits.election))
    monkeypatch.setattr(walking, "CHANGES", ())
    assert [step.name for step in moved(published("us_rbc"), close).walks[0].steps] == ["other"]


def test_the_command_prints_and_writes_and_changes_nothing(published, tmp_path, lifecap, monkeypatch):
    def with_a_second_regime(files):
        edit(files.folder / "close.toml", '["us_rbc"]', '["us_rbc", "bahamas"]')

    old = published("us_rbc").path
    new = publish(edited("us_rbc", tmp_path / "new", edits.downgrade, with_a_second_regime), tmp_path / "out")
    files = [file for folder in (old, new) for file in folder.rglob("*") if file.is_file()]
    before = list(map(sha256, files))
    monkeypatch.chdir(new)
    status, out, err = lifecap("compare", old, ".")
    assert (status, err) == (0, "")
    assert "All of that is one step: Rating changes." in " ".join(out.split())
    assert "New ratings or credit standing" in out and "downgraded" in out and "bahamas is not compared" in out
    assert [file for folder in (old, new) for file in folder.rglob("*") if file.is_file()] == files
    assert list(map(sha256, files)) == before

    name = new.parent / "compare_sample_2025-12-31_v1_2025-12-31_v1"
    opening, step, closing = read_csv(name.with_suffix(".csv"))
    assert float(opening["required"]) + float(step["required"]) == pytest.approx(float(closing["required"]))
    assert (step["step"], closing["ratio"]) == ("ratings", read_csv(new / "summary.csv")[0]["ratio"])
    assert name.with_suffix(".html").read_text(encoding="utf-8").count("<svg") == 3

    status, _, err = lifecap("compare", old, new, "--to", new / "versions")
    assert status == 1 and "inside the published close" in err
    damaged = open_version(new).path / "inputs/close/ledger.csv"
    damaged.chmod(0o600)
    damaged.write_bytes(damaged.read_bytes() + b" ")
    for pair in ((old, new), (new, old)):
        status, _, err = lifecap("compare", *pair)
        assert status == 1 and "not as it was published" in err


@pytest.mark.parametrize(
    ("manifest", "says"),
    [
        ({"entity": "another"}, "different entities, another and sample"),
        ({"currency": "EUR"}, "in EUR and the new in USD"),
        ({"valuation_date": "2026-03-31"}, "Give the earlier close first"),
        ({"group": "tern"}, "is of a group"),
    ],
)
def test_closes_that_cannot_be_compared_are_refused(published, lifecap, monkeypatch, tmp_path, manifest, says):
    new = published("us_rbc")
    versions = iter([replace(new, manifest=new.manifest | manifest), new])
    monkeypatch.setattr("lifecap.pipelines.commands.compare.open_version", lambda path: next(versions))
    status, out, err = lifecap("compare", "old", "new", "--to", tmp_path / "to")
    assert (status, out, (tmp_path / "to").exists()) == (1, "", False) and says in err


def test_the_page_keeps_text_as_text_and_copes_with_no_ratio(tmp_path):
    text, start, end = "<script>alert(1)</script>", Position(5, 0, math.nan), Position(5, 4, 1.25)
    steps = [Step("new", "Policies", "New policies", start, end, text)]
    walk = Walk("bahamas", "A return", start, end, steps, [Mover("holding", text, text, "bought", 0, 9, 0, 4)], [text])
    write_movement_page(tmp_path / "page.html", Movement(text, "BSD", None, None, "Old", "New", [walk], [text]))
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<script" not in page and page.count("<svg") == 2 and "n/a" in page
