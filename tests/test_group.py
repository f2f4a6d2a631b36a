"""A group of three published closes, worked by hand under each method. Amounts are in millions.

Parent Life (EUR, at 1.25 dollars) owns 80% of Coral Re (BMD, at 1) and 60% of Palm Life (BSD, at an invented 0.5).
Coral Re has lent 100 dollars to Palm Life. Every close also has a BSCR return.
"""

import json
import random
import shutil
from dataclasses import replace
from math import hypot, sqrt

import dagster as dg
import openpyxl
import pytest
from pytest import approx

from lifecap.close.findings import Refusal
from lifecap.data_contracts.group_file import GroupFile
from lifecap.group.doubts import open_points
from lifecap.group.registry import compute
from lifecap.lines.adjustments import Adjustment, adjusted
from lifecap.pipelines.definitions import GROUP_JOB, JOB, defs
from lifecap.pipelines.group.closes import read_group
from lifecap.pipelines.group.publishing import publish_group
from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.partitions import add_group_partition
from lifecap.pipelines.store import Results, sha256
from lifecap.pipelines.working_folder import locked

from support import Books, append, edit, figures, needs_libreoffice, publish, read_csv, recalculated

M = 1e6
DOLLARS = {"EUR": 1.25, "BMD": 1, "USD": 1, "BSD": 0.5}
BSCR = 'class = "C"\ncira_score = 2700\nfirst_filing = true\n'
GROUP = """group = "reef"
name = "Reef Group"
valuation_date = 2025-12-31
currency = "USD"
methods = ["naic_gcc", "solvency2_group", "bermuda_group"]

[rates]
EUR = 1.25
BMD = 1
BSD = 0.5

[entities.parent]
regime = "solvency2"

[entities.coral]
regime = "bermuda_bscr"

[entities.coral.owners.parent]
share = 0.8
security_id = "CORAL"

[entities.palm]
regime = "bahamas"

[entities.palm.owners.parent]
share = "60%"
account = "PALM"

[holdings.bridge_loan]
holder = "coral"
issuer = "palm"
kind = "loan"
account = "LOAN"
owed = 200_000_000

[solvency2_group]
local_rules = ["palm"]

[bermuda_group]
cira_score = 8000
first_filing = true
"""


def publish_close(out, entity, name, regime, fill):
    books = Books(out / "extracts" / entity, regime=regime)
    books.rates = {code: DOLLARS[code] / DOLLARS[books.currency] for code in (books.currency, "USD")}
    books.plug, books.settings = "retained_earnings", "tax_rate = 0"
    books.elections = {"solvency2": "symmetric_adjustment = 0\n[bermuda_bscr]\n", "bahamas": "[bermuda_bscr]\n"}.get(
        regime, ""
    ) + BSCR
    fill(books)
    file = books.write() / "close.toml"
    edit(file, 'entity = "test"\nname = "Test Life"', f'entity = "{entity}"\nname = "{name}"')
    edit(file, f'["{regime}"]', json.dumps(list(dict.fromkeys([regime, "bermuda_bscr"]))))
    publish(books.folder, out)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """The three closes, published. Tests only read them."""

    def parent(books):
        books.holding("equity", 2000 * M, listing="main", country="DE").account("other_liabilities", -800 * M)
        stake = {"security_id": "CORAL", "listing": "unlisted", "relationship": "foreign_life_subsidiary"}
        books.holding("equity", 500 * M, book_value=400 * M, country="BM", **stake)
        books.account("foreign_life_subsidiaries", 200 * M, account="PALM")

    def coral(books):
        books.holding("investment_property", 1000 * M).account("other_liabilities", -300 * M)
        books.account("other_loans", 100 * M, account="LOAN", name="Due from PALM LIFE ltd")

    def palm(books):
        books.holding("equity", 1200 * M, listing="main", country="BS").account("other_liabilities", -200 * M)

    out = tmp_path_factory.mktemp("group")
    publish_close(out, "parent", "Parent Life", "solvency2", parent)
    publish_close(out, "coral", "Coral Re", "bermuda_bscr", coral)
    publish_close(out, "palm", "Palm Life", "bahamas", palm)
    (out / "group.toml").write_text(GROUP, encoding="utf-8")
    return out


@pytest.fixture(scope="module")
def results(out):
    publish_group(GroupFile(out / "group.toml"), out)
    return out / "@groups" / "reef" / "2025-12-31"


@pytest.fixture(scope="module")
def closes(out):
    return read_group(GroupFile(out / "group.toml"), out)[0]


@pytest.fixture
def own_out(out, tmp_path):
    """A copy of the closes, to change."""
    return shutil.copytree(out, tmp_path / "out", ignore=shutil.ignore_patterns("work", "@groups", "extracts"))


def lines_of(results, method):
    return {row["line"]: float(row["amount"]) for row in read_csv(results / "lines.csv") if row["regime"] == method}


def changed(tmp_path, *edits, more=""):
    file = tmp_path / "group.toml"
    file.write_text(GROUP + more, encoding="utf-8")
    for old, new in edits:
        edit(file, old, new)
    return GroupFile(file)


@pytest.fixture
def vary(closes, tmp_path):
    """The returns of the same closes under a changed group file."""

    def computed(*edits, more="", **other_closes):
        file = changed(tmp_path, *edits, more=more)
        group = replace(closes, settings=file.settings, finding=file.finding, closes=closes.closes | other_closes)
        return {name: getattr(made, "filed", made) for name, made in compute(group).items()}

    return computed


def scr(listed, *participations):
    """Solvency II: 39% on listed shares and 49% on the rest; 73% on each unrated name above 1.5% of the assets."""
    type1, type2, names = 0.39 * listed, 0.49 * sum(participations), (listed, *participations)
    equity = sqrt(type1**2 + 1.5 * type1 * type2 + type2**2)
    return hypot(equity, *(0.73 * (each - 0.015 * sum(names)) for each in names))


def coral_ecr(loan):
    """Property takes 20% and the loan 5%, and each again as a concentration. Operational risk is 1%."""
    equity, fixed = 0.2 * 1000, 0.05 * loan
    current = sqrt(equity**2 + fixed**2 + 2 * 0.5 * equity * fixed + (equity + fixed) ** 2)
    return 1.01 * (0.7 * current + 0.3 * hypot(equity, fixed, equity + fixed))


# Each one's own capital, in dollars. The parent's has Coral Re at its market value of 500, and not the booked 400.
PARENT, CORAL, PALM = (2000 + 500 + 200 - 800) * 1.25, 1000 + 100 - 300, (1200 - 200) * 0.5
STAKES = (500 + 200) * 1.25
PALM_REQUIRED = 1.5 * 0.2 * 1200 * 0.5  # 20% on listed shares, at the Capital Plan Level


def test_the_group_capital_calculation(results):
    lines = lines_of(results, "naic_gcc")
    available = PARENT - STAKES + 0.8 * CORAL + 0.6 * PALM
    required = 1.25 * scr(2000) + 0.8 * coral_ecr(0) + 0.6 * PALM_REQUIRED
    assert available == 2440
    assert (lines["available"], lines["required"]) == approx((available * M, required * M))
    assert lines["entity.parent.charge_removed"] == approx(1.25 * (scr(2000, 500, 200) - scr(2000)) * M)
    assert (lines["holding.coral_bridge_loan.value"], lines["holding.coral_bridge_loan"]) == (100 * M, 0)


def test_deduction_and_aggregation_keeps_the_parents_whole_scr(results):
    lines = lines_of(results, "solvency2_group")
    required = 1.25 * scr(2000, 500, 200) + 0.8 * coral_ecr(100) + 0.6 * PALM_REQUIRED
    assert (lines["available"], lines["required"]) == approx((2440 * M, required * M))
    assert lines["ratio"] == approx(2440 / required)


def test_the_group_bscr_diversifies_across_entities_and_leaves_out_the_minorities_surplus(results):
    lines = lines_of(results, "bermuda_group")
    # In dollars: the parent's 2,500 of listed shares at 35%, Palm's 600 at 45%, and Coral's 1,000 of property at 20%.
    listed, other, property_ = 875, 270, 200
    equity = sqrt(listed**2 + other**2 + property_**2 + 1.5 * listed * other + (listed + other) * property_)
    current = hypot(equity, listed + other + property_)  # with concentration, which charges each again
    legacy = sqrt(2) * (0.144 * (2500 + 600) + 200)
    bscr = 0.7 * 1.03 * current + 0.3 * 1.04 * legacy  # a score of 8,000 gives 3% and 4% for operational risk
    own = {
        "parent": 1.01 * sqrt(2) * (0.7 * listed + 0.3 * 0.144 * 2500),
        "coral": coral_ecr(0),
        "palm": 1.01 * sqrt(2) * (0.7 * other + 0.3 * 0.144 * 600),
    }
    scale = bscr / sum(own.values())
    minorities = 0.2 * (CORAL - own["coral"] * scale) + 0.4 * (PALM - own["palm"] * scale)
    assert scale < 1
    assert lines["market.equity"] == approx(equity * M)
    assert lines["required"] == approx(bscr * M)
    assert lines["available"] == approx((PARENT - STAKES + CORAL + PALM - minorities) * M)


def test_the_bma_may_let_the_minorities_surplus_count(vary):
    filed = vary(more="minority_surplus = true")["bermuda_group"]
    assert filed.amounts["available"] == approx((PARENT - STAKES + CORAL + PALM) * M)


def test_an_entity_that_is_not_controlled_stays_in_its_owners_bscr(vary):
    lines = vary(('"60%"', "0.4"), more="minority_surplus = true")["bermuda_group"].amounts
    assert lines["available"] == approx((PARENT - 500 * 1.25 + CORAL) * M)
    # The parent's stake in Palm Life is charged, and so is Coral's loan to it.
    assert (lines["market.equity.type_2"], lines["market.fixed_income"]) == approx((0.45 * 250 * M, 5 * M))


def test_an_insurer_on_local_rules_is_added_to_the_group_bscr_at_the_groups_share(vary):
    lines = vary(more='minority_surplus = true\nlocal_rules = ["palm"]')["bermuda_group"].amounts
    assert lines["market.equity.type_2"] == 0
    assert lines["required"] - lines["bscr"] == approx(0.6 * PALM_REQUIRED * M)
    assert lines["available"] == approx((PARENT - STAKES + CORAL + 0.6 * PALM) * M)


def test_a_deducted_entity_counts_for_nothing(vary):
    lines = vary(('local_rules = ["palm"]', 'deducted = ["palm"]'))["solvency2_group"].amounts
    assert lines["available"] == approx((PARENT - STAKES + 0.8 * CORAL) * M)
    assert lines["required"] == approx((1.25 * scr(2000, 500, 200) + 0.8 * coral_ecr(100)) * M)


def test_a_loan_that_its_lender_values_above_the_debt_creates_no_capital(vary):
    lines = vary(("owed = 200_000_000", "owed = 180_000_000"))["naic_gcc"].amounts
    assert lines["available"] == approx((2440 - 0.8 * (100 - 90)) * M)


def test_the_order_of_the_file_does_not_matter(vary, closes, tmp_path):
    def amounts(file):
        made = compute(replace(closes, settings=file.settings, finding=file.finding))
        return {name: list(each.filed.amounts.items()) for name, each in made.items()}

    head, *tables = GROUP.split("\n[")
    expected = amounts(changed(tmp_path))
    for seed in range(2):
        random.Random(seed).shuffle(tables)
        (tmp_path / "group.toml").write_text("\n[".join([head, *tables]), encoding="utf-8")
        assert amounts(GroupFile(tmp_path / "group.toml")) == expected


def test_the_groups_currency_does_not_move_the_aggregated_ratios(vary):
    in_euros = vary(('"USD"', '"EUR"'), ("EUR = 1.25\nBMD = 1\nBSD = 0.5", "BMD = 0.8\nBSD = 0.4"))
    for method, filed in vary().items():
        assert in_euros[method].amounts["available"] * 1.25 == approx(filed.amounts["available"])
        assert in_euros[method].amounts["ratio"] == approx(filed.amounts["ratio"])


def test_a_return_that_is_stale_stops_only_the_methods_that_need_it(vary, closes):
    palm = closes.closes["palm"]
    statuses, returns = {"bahamas": "ready", "bermuda_bscr": "stale"}, {"bahamas": palm.returns["bahamas"]}
    made = vary(palm=replace(palm, statuses=statuses, returns=returns))
    assert "the bermuda_bscr return of palm is stale" in str(made["bermuda_group"])
    assert made["naic_gcc"].amounts["available"] == approx(2440 * M)


def test_a_draft_return_keeps_the_group_a_draft(vary, closes):
    assert closes.closes["parent"].returns["solvency2"].status == "draft"
    (note,) = [note for note in vary()["naic_gcc"].form.open_points if note.subject == "Draft returns"]
    assert note.keeps_draft and "parent (solvency2)" in note.text


def test_a_related_holding_or_a_rate_that_looks_wrong_is_an_open_point(vary):
    edits = ('security_id = "CORAL"', 'security_id = "CORAL"\nportion = 0.5'), ("EUR = 1.25", "EUR = 1.3")
    points = {note.subject: note for note in vary(*edits)["naic_gcc"].form.open_points if note.keeps_draft}
    assert "CORAL" in points["Related holdings"].text and "PALM" not in points["Related holdings"].text
    assert "the close of parent has 1.25" in points["Exchange rate"].text
    assert not {"Related holdings", "Exchange rate"} & {note.subject for note in vary()["naic_gcc"].form.open_points}


def test_a_loan_that_the_file_forgets_is_known_by_its_borrowers_name(vary):
    loan = GROUP[GROUP.index("[holdings.") : GROUP.index("[solvency2_group]")]
    (note,) = [note for note in vary((loan, ""))["naic_gcc"].form.open_points if note.subject == "Related holdings"]
    assert note.keeps_draft and "coral holds" in note.text and "LOAN" in note.text


def test_all_that_is_wrong_between_the_file_and_the_closes_is_named_at_once(out, tmp_path):
    absent = "".join(
        f'[entities.{name}]\nregime = "jamaica"\nowners.parent = {{ share = 1, value = 0 }}\n'
        for name in ("ebb", "tide")
    )
    edits = [("EUR = 1.25", "EUR = 0.8"), ("BMD = 1\n", "\n"), ('"CORAL"', '"CORRAL"'), ('"bahamas"', '"jamaica"')]
    with pytest.raises(Refusal) as refusal:
        read_group(changed(tmp_path, *edits, more=absent), out)
    found = {each.column: each for each in refusal.value.findings}
    assert {column: (each.row, each.value) for column, each in found.items()} == {
        "entities.ebb": (42, None),
        "entities.tide": (45, None),
        "rates.BMD": (7, None),
        "rates.EUR": (8, "0.8"),
        "entities.palm.regime": (23, "jamaica"),
        "entities.coral.owners.parent.security_id": (20, "CORRAL"),
    }
    assert "ebb has no published close at 2025-12-31" in found["entities.ebb"].message
    assert "upside down" in found["rates.EUR"].message


def test_a_holding_must_be_a_row_of_its_holders_close(out, tmp_path):
    cases = {
        "twice": ('kind = "capital"\ninstrument = "X"\nsecurity_id = "CORAL"', "is eliminated more than once"),
        "control": ('kind = "loan"\nowed = 1\naccount = "investments"', "other than a control total"),
        "shares": ('kind = "loan"\nowed = 1\nsecurity_id = "S0"', "so it is no loan"),
        "valued": ('kind = "loan"\nowed = 1\nvalue = 9', 'In related parties it has account = "PALM"'),
    }
    more = "".join(
        f'[holdings.{name}]\nholder = "parent"\nissuer = "palm"\n{its}\n' for name, (its, _) in cases.items()
    )
    with pytest.raises(Refusal) as refusal:
        read_group(changed(tmp_path, ('account = "PALM"', ""), more=more), out)
    found = {each.column.split(".")[1]: each.message for each in refusal.value.findings}
    assert [name for name, (_, words) in cases.items() if words not in found[name]] == []
    assert 'write inside = "parent"' in found["palm"] and "is not an instrument_id" in str(refusal.value)


def test_the_manifest_has_the_hash_of_the_file_and_of_each_version_read(out, results):
    manifest = Results(results).current().manifest
    assert manifest["format_version"] == 1 and Results(results).current().is_whole()
    assert manifest["inputs"]["group.toml"]["sha256"] == sha256(out / "group.toml")
    assert manifest["closes"] == {
        name: {"version": 1, "manifest_sha256": sha256(out / name / "2025-12-31" / "versions" / "1" / "manifest.json")}
        for name in ("coral", "palm", "parent")
    }
    assert not publish_group(GroupFile(out / "group.toml"), out).outcome.figures["new_version"]
    with locked(Results(results)), pytest.raises(Refusal, match="in use"):
        publish_group(GroupFile(out / "group.toml"), out)


def test_a_close_that_was_altered_or_outdated_is_named(own_out):
    (own_out / "palm" / "2025-12-31" / "findings_refused.csv").touch()
    extracts = own_out / "extracts" / "parent" / "2025-12-31"
    shutil.copytree(own_out / "parent" / "2025-12-31" / "versions" / "1" / "inputs" / "close", extracts)
    (extracts / "ledger.csv").chmod(0o644)
    append(extracts / "ledger.csv", "\n")
    group, _ = read_group(GroupFile(own_out / "group.toml"), own_out)
    parent, palm = (note.text for note in open_points(group) if note.subject == "Outdated close" and note.keeps_draft)
    assert "changed since: ledger.csv" in parent and "later run of it was refused" in palm

    altered = own_out / "coral" / "2025-12-31" / "versions" / "1" / "bermuda_bscr.json"
    altered.chmod(0o644)
    append(altered, " ")
    with pytest.raises(Refusal, match=r"entities\.coral.*not as it was published"):
        read_group(GroupFile(own_out / "group.toml"), own_out)


def test_the_command_publishes_the_methods_that_it_can_and_keeps_each_version(lifecap, own_out):
    file, results = own_out / "group.toml", own_out / "@groups" / "reef" / "2025-12-31"
    edit(file, "Reef Group", "=1+1<script>")
    edit(file, ', "bermuda_group"', "")
    status, printed, complaints = lifecap("group", file, "--out", own_out)
    assert (status, complaints) == (0, "") and "2,440,000,000 available" in printed
    assert "<script" not in (results / "report.html").read_text(encoding="utf-8")
    first = {each: each.read_bytes() for each in (results / "versions" / "1").rglob("*.*")}

    # As the UI does: from the partition alone, with the code location's own resource.
    with open_instance(own_out) as instance:
        key = add_group_partition(instance, "reef", "2025-12-31")
        run = defs.resolve_job_def(GROUP_JOB).execute_in_process(instance=instance, partition_key=key)
    (made,) = run.asset_materializations_for_node("published_group")
    assert (made.partition, made.metadata["version"].value) == ("reef|2025-12-31", 1)

    edit(file, 'local_rules = ["palm"]', "")
    status, _, complaints = lifecap("group", file, "--out", own_out)
    assert status == 1 and "solvency2_group is refused: group.toml, row 23" in complaints
    assert [row["status"] for row in read_csv(results / "summary.csv")] == ["draft", "refused"]
    assert [row["value"] for row in read_csv(results / "findings.csv")] == ["bahamas"]
    assert [each.name for each in results.glob("*.xlsx")] == ["naic_gcc.xlsx"]

    edit(file, '"naic_gcc", ', "")
    status, _, complaints = lifecap("group", file, "--out", own_out)
    assert status == 1 and "is not an equivalent regime" in complaints and (results / "findings_refused.csv").exists()
    assert Results(results).current().manifest["version"] == 2
    assert {each: each.read_bytes() for each in first} == first


def test_the_group_is_downstream_of_the_closes_and_in_a_job_of_its_own():
    group = dg.AssetKey("published_group")
    assert defs.resolve_asset_graph().get(group).parent_keys == {dg.AssetKey("published_close")}
    assert group not in defs.resolve_job_def(JOB).asset_layer.executable_asset_keys


def test_explain_goes_down_to_the_entities_lines_and_rows(lifecap, results):
    status, printed, _ = lifecap("explain", results, "naic_gcc", "ratio")
    assert status == 0
    for part in (
        "palm/2025-12-31/versions/1: bahamas available Regulatory Capital Available: 1,000,000,000.00 x 0.5",
        "parent/2025-12-31/versions/1, investments.csv, row 3: CORAL",
        "group.toml, row 34: owed",
        "the group file: entities.coral.owners.parent.share = 0.8",
        "parameter local_level.bahamas = 1.5",
    ):
        assert part in printed
    assert lifecap("project", results, "P1")[0] == 1


@needs_libreoffice
def test_the_workbooks_formulas_give_lines_csv_and_follow_a_changed_rate(results, vary, tmp_path):
    methods = ["naic_gcc", "solvency2_group", "bermuda_group", "naic_gcc"]
    workbooks = [openpyxl.load_workbook(results / f"{method}.xlsx") for method in methods]
    next(row for row in workbooks[-1]["Parameters"] if row[5].value == "rates.EUR")[1].value = 1.5
    *same, moved = map(figures, recalculated(workbooks, tmp_path))
    for method, found in zip(methods, same, strict=False):
        assert found == approx(lines_of(results, method), rel=1e-9, abs=1e-4)
    assert moved["available"] == approx((2440 + (2000 - 800) * 0.25) * M)


def test_a_method_says_how_far_an_entitys_adjustment_moves_it_and_is_a_draft_if_it_passes_it_by(closes):
    coral, adjustment = closes.closes["coral"], Adjustment("bscr", "add", 7 * M, "Why", "Who", "adjustments.csv", 2)
    filed = coral.returns["bermuda_bscr"]
    filed = replace(filed, graph=adjusted(filed.graph, [adjustment]), adjustments=[adjustment])
    coral = replace(coral, returns={"bermuda_bscr": filed})
    plain, made = compute(closes), compute(replace(closes, closes={**closes.closes, "coral": coral}))
    moves = {name: made[name].filed.amounts["required"] - plain[name].filed.amounts["required"] for name in made}
    assert moves["naic_gcc"] > 0 and moves["bermuda_group"] == approx(0)  # it consolidates the rows
    for name in ("naic_gcc", "bermuda_group"):
        (point,) = [each for each in made[name].filed.form.open_points if each.subject == "Manual adjustment"]
        assert f"requirement by {round(moves[name]):,}." in point.text
        assert point.keeps_draft == (name == "bermuda_group")
