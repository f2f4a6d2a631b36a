"""When the files that have landed are run, and when they are not."""

import gzip
import io
import json
import os
import random
import shutil
import zipfile
from datetime import UTC, datetime

import duckdb
import pytest
from pytest import approx

from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.control.signatures import Signature, write_signature
from lifecap.pipelines.operations.attempts import Attempt, recorded
from lifecap.pipelines.operations.deliveries import survey
from lifecap.pipelines.operations.unfinished import is_in_transit, why_unfinished
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.store import Results
from lifecap.pipelines.working_folder import open_close

from landing import PATIENCE, Q3, Q4, SETTLE, Site, group_of, small_close, status_rows
from support import SAMPLE, append, edit, published_lines, read_csv

ACME = [("acme", Q4)]
CALENDAR = 'timezone = "UTC"\ndue_at = "17:00"\ndays = "calendar"\n{}\n[due]\nledger = 5\n{}\n[entities.acme]\n'
CALENDAR += f"first_quarter = {Q4}\nlast_quarter = {Q4}\n"


def at(day, hour=12):
    return datetime(2026, 1, day, hour, tzinfo=UTC).timestamp()


def with_a_forward(books):
    books.derivative("F", "currency_forward", 0, factor=0, maturity_date="2026-12-31")


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "out")


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("published"))
    site.land(change=with_a_forward)
    site.run()
    return site.out


@pytest.fixture
def published(site, template):
    """A copy of a results folder, so each of its files has another path and other times than its run recorded."""
    shutil.copytree(template, site.out)
    return site


def folder_of(site, quarter=Q4):
    return site.out / "extracts" / "acme" / quarter


def sign(site, name="acme", of=Results.of):
    version = (results := of(site.out, name, Q4)).current()
    write_signature(results, Signature(version.number, version.sha256, "Preparer", "Reviewer", "2026-01-20T10:00:00"))


def test_a_close_runs_once_its_files_have_lain_still(site):
    folder = site.land()
    for file in folder.iterdir():
        os.utime(file, (0, 0))  # as a copy that keeps its source's times
    assert site.to_run(wait=SETTLE - 1) == []
    append(folder / "fx.csv", "\n")
    assert site.to_run(wait=SETTLE - 1) == []
    (folder / "~$ledger.xlsx").touch()  # someone only looks
    assert site.to_run(wait=1) == ACME
    site.run()
    assert published_lines(site.out / "acme" / Q4)["ratio"] == approx(1.5)
    assert site.to_run() == [] and site.of().state == "ready"


@pytest.mark.parametrize(
    "file, awaited",
    [
        ("close.toml", "close.toml"),
        ("ledger.csv", "ledger"),
        ("basis.toml", "basis.toml"),
        ("tables/M.csv", "tables/M.csv"),
    ],
)
def test_it_waits_for_what_every_run_needs(site, file, awaited):
    folder = shutil.copytree(SAMPLE, site.out / "extracts" / "sample" / Q4)
    (folder / file).unlink()
    standing = site.of("sample", wait=10 * PATIENCE)
    assert (standing.step, standing.waiting_for, standing.needs_someone) == ("incomplete", [awaited], None)
    shutil.copy(SAMPLE / file, folder / file)
    assert site.to_run() == [("sample", Q4)]


@pytest.mark.parametrize(
    "name",
    ["derivatives.csv.part", "Unconfirmed 1.crdownload", "fx.csv.filepart", ".leases.csv.Xy12ab", "treaties_2.csv"],
)
def test_a_file_in_transit_or_a_missing_part_holds_it_for_good_and_calls_for_someone(site, name):
    (site.land() / name).write_text("a\n")
    assert (site.of().step, site.of().needs_someone) == ("incomplete", None)
    standing = site.of(wait=PATIENCE)
    assert (standing.step, standing.needs_someone) == ("incomplete", "close_held") and name in standing.notes[0]
    (folder_of(site) / name).unlink()
    assert site.to_run() == ACME


def test_ordinary_names_are_not_in_transit():
    names = ("policies_part.csv", "policies_part_1.csv", "~$ledger.xlsx", "~WRL0001.tmp", ".DS_Store", "temp.csv")
    assert not any(map(is_in_transit, names))


def test_a_file_cut_at_any_byte_but_a_lines_end_is_doubted(tmp_path):
    text = (SAMPLE / "curves.csv").read_text()
    with zipfile.ZipFile(workbook := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", text)
    duckdb.sql("from range(500)").write_parquet(str(tmp_path / "whole.parquet"))
    wholes = {
        "a.csv": text.encode(),
        "wide.csv": text.encode("utf-16"),
        "a.csv.gz": gzip.compress(text.encode()),
        "a.xlsx": workbook.getvalue(),
        "a.parquet": (tmp_path / "whole.parquet").read_bytes(),
    }
    for name, whole in wholes.items():
        (file := tmp_path / name).write_bytes(whole)
        assert why_unfinished(file) is None, name
        for size in (0, *random.Random(name).sample(range(len(whole)), 40)):
            if not (name.endswith(".csv") and whole[:size].rstrip(b"\0").endswith(b"\n")):
                for content in (whole[:size], whole[:size].ljust(len(whole), b"\0")):  # Windows sets the size first
                    file.write_bytes(content)
                    assert why_unfinished(file) or (name == "a.xlsx" and size > len(whole) - 22), (name, size)


def test_a_stalled_copy_is_waited_for_and_at_last_refused_once(site):
    ledger = site.land() / "ledger.csv"
    whole = ledger.read_bytes()
    ledger.write_bytes(whole[: len(whole) // 2])
    assert site.of(wait=PATIENCE - 1).waiting_for == ["the rest of ledger.csv"]
    assert site.to_run(wait=1) == ACME
    site.run()
    assert site.to_run(wait=PATIENCE) == [] and site.of().state == "refused"
    ledger.write_bytes(whole)
    assert site.to_run() == ACME


def test_wrong_settings_are_run_once_and_again_when_mended(site):
    edit((folder := site.land()) / "close.toml", Q4, Q3)
    site.run()
    assert site.to_run() == [] and f"not acme at {Q4}" in site.of().notes[0]
    edit(folder / "close.toml", Q3, "31/12/2025")
    assert site.to_run() == ACME
    site.run()
    append(folder / "ledger.csv", "\n")
    assert site.to_run() == [] and "close.toml" in site.of().notes[0]


@pytest.mark.parametrize("has_its_record", [True, False])
def test_only_other_bytes_run_a_published_close_again(published, has_its_record):
    folder = folder_of(published)
    if not has_its_record:
        shutil.rmtree(published.out / "acme" / Q4 / "work")
    (folder / "ledger.csv").write_bytes((folder / "ledger.csv").read_bytes())
    (folder / "notes.txt").write_text("For the auditor.\n")
    assert published.to_run() == []
    for name, text in [("ledger.csv", "\n"), ("../entity.toml", "tax_rate = 0\n"), ("leases 2025.csv", "a\n")]:
        before = (folder / name).read_bytes() if (folder / name).exists() else None
        (folder / name).write_bytes((before or b"") + text.encode())
        assert published.to_run() == ACME and published.of().changed == [name]
        (folder / name).write_bytes(before) if before else (folder / name).unlink()
        assert published.to_run() == []


def test_the_files_that_are_watched_are_those_that_a_version_keeps(demo_results):
    manifest = json.loads((demo_results / "manifest.json").read_text())
    found = survey(Results(demo_results).extracts())
    assert found.digests == {name: kept["sha256"] for name, kept in manifest["inputs"].items()}
    assert not found.awaited and not found.obstacles


def test_mapped_files_in_another_folder_are_watched(site):
    folder, shared = site.land(), site.out / "extracts" / "shared"
    append(folder / "close.toml", '[extracts.policies]\nfile = "../../shared/book_*.csv"\n')
    assert site.of().waiting_for == ["policies"]
    shared.mkdir()
    (folder / "policies.csv").rename(shared / "book_1.csv")
    site.run()
    (shared / "someone_elses.csv.part").touch()
    assert site.to_run() == [] and site.of().version == 1
    shutil.copy(shared / "book_1.csv", shared / "book_2.csv")
    (shared / "book_3.csv.part").touch()
    assert site.of().step == "incomplete"
    (shared / "book_3.csv.part").unlink()
    assert site.to_run() == ACME and site.of().changed == ["../../shared/book_2.csv"]


def test_an_optional_extract_that_the_last_close_had_is_waited_for(published):
    later = published.land(quarter="2026-03-31")
    standing = published.of(quarter="2026-03-31", wait=PATIENCE)
    assert (standing.waiting_for, standing.needs_someone) == (["derivatives"], "close_held")
    (later / "ready.txt").touch()
    assert published.to_run() == [("acme", "2026-03-31")]


def test_a_ready_file_can_be_required_and_speaks_only_for_what_came_before_it(site):
    folder = site.land()
    site.write("landing.toml", "need_ready_file = true\nsettle_seconds = 0\n")
    assert site.of().waiting_for == ["READY"]
    (folder / "READY").touch()
    (folder / "fx.csv").write_bytes((folder / "fx.csv").read_bytes().rstrip())
    os.utime(folder / "fx.csv", (site.now, site.now))
    assert "Write it again" in site.of().notes[0]
    os.utime(folder / "READY", (site.now, site.now))
    assert site.to_run(wait=0) == ACME


def test_a_close_that_was_since_run_from_elsewhere_is_not_put_back(published, tmp_path):
    published.run(source=small_close(tmp_path / "desk", capital=400, change=with_a_forward))
    assert published.to_run() == [] and published.of().changed == []
    append(tmp_path / "desk" / "ledger.csv", "\n")
    assert published.to_run() == [] and published.of().changed == ["ledger.csv"]
    edit(tmp_path / "desk" / "close.toml", Q4, "2026-03-31")
    assert published.of().changed == []
    published.land(capital=500, change=with_a_forward)
    assert published.to_run() == ACME and published.of().source == folder_of(published)


def test_a_misnamed_folder_is_pointed_out_and_holds_up_no_other(lifecap, site):
    site.land(), site.land("a,b"), small_close(site.out / "extracts" / "bell" / "2025Q4")
    assert site.to_run() == ACME
    code, printed, complaints = lifecap("status", "--out", site.out)
    assert code == 0 and "No entity can have this folder's name" in printed
    assert complaints.count("is not watched") == 1 and "2025Q4" in complaints


def test_quarters_go_in_date_order_and_only_so_many_at_once(site):
    for entity, quarter in [("acme", Q4), ("acme", Q3), ("bell", Q4), ("cove", Q4)]:
        site.land(entity, quarter)
    assert site.to_run() == [("acme", Q3), ("bell", Q4)]
    assert site.of().waiting_for == [f"the close of {Q3}"]
    assert site.to_run(launched={(False, "acme", Q4)}) == [("bell", Q4)]
    append(folder_of(site, Q3) / "fx.csv", "\n")
    assert site.to_run(wait=0) == [("bell", Q4), ("cove", Q4)]
    with recorded(Results.of(site.out, "bell", Q4), Attempt(survey(folder_of(site)), {})):
        assert site.to_run(wait=0) == [("cove", Q4)]
    assert site.to_run(is_given_up=lambda each: each.quarter == Q3) == [("acme", Q4), ("bell", Q4)]


def test_an_earlier_close_that_is_published_runs_the_later_one_again(published):
    published.land(quarter=Q3, change=with_a_forward)
    assert published.to_run() == [("acme", Q3)]
    published.run(quarter=Q3)
    assert published.to_run() == ACME
    published.run()
    assert published.to_run() == []


def test_a_signed_close_is_not_run_and_says_so(published):
    sign(published)
    assert (published.of().state, published.of().needs_someone) == ("signed", None)
    append(folder_of(published) / "ledger.csv", "\n")
    standing = published.of()
    assert (standing.state, standing.step, standing.changed) == ("signed", "none", ["ledger.csv"])
    assert standing.needs_someone == "signed_close_changed" and "restate" in standing.notes[-1]
    shutil.rmtree(folder_of(published))
    assert published.of().needs_someone is None


def test_the_group_runs_after_its_entities_and_again_when_one_is_republished(published):
    site, reef = published, [("reef", Q4)]
    file = group_of(site.out / "extracts" / "group.toml", "acme", "bell")
    assert site.of("reef").waiting_for == ["bell"]
    site.land("bell")
    assert site.to_run() == [("bell", Q4)]
    site.run("bell")
    assert site.to_run() == reef
    site.run_group(file)
    assert site.to_run() == []

    group_of(file, "acme", "bell", quarter="2026-03-31")  # the file moves on, and the kept copy serves
    site.land("bell", capital=400)
    assert site.to_run() == [("bell", Q4)]
    site.run("bell")
    assert site.to_run() == reef and "bell" in site.of("reef").outdated[0]
    site.run_group(site.of("reef").source)
    summary = read_csv(site.out / "@groups" / "reef" / Q4 / "summary.csv")
    assert float(summary[0]["available"]) == approx(1000 - 2 * 300 + 300 + 400) and site.to_run() == []

    sign(site, "reef", Results.of_group)
    assert site.of("reef").state == "signed"
    append(file, "broken")
    assert site.of("group.toml", "").needs_someone == "close_held"


def test_the_calendar_says_where_files_land_and_which_optional_ones_to_wait_for(site):
    site.write("calendar.toml", CALENDAR.format('folder = "../in/{year}Q{q}/{entity}"', "derivatives = 8"))
    site.now = at(2)
    assert (site.of().waiting_for, site.of().is_late) == (["ledger", "derivatives"], False)
    folder = small_close(site.out.parent / "in" / "2025Q4" / "acme")
    site.now = at(9)
    standing = site.of()
    assert (standing.waiting_for, standing.due_for, standing.is_late) == (["derivatives"], "derivatives", True)
    small_close(folder, change=with_a_forward)
    assert site.to_run() == ACME and site.of().source == folder


def test_a_close_can_wait_for_its_due_date(site):
    site.write("calendar.toml", CALENDAR.format('run = "when_due"', "policies = 7"))
    site.land()
    site.now = at(7, 16)
    assert site.of().waiting_for == ["its due date"]
    site.now = at(7, 17)
    assert site.of().step == "run_when_due" and site.to_run() == []


@pytest.mark.parametrize(
    "file, old, new, projects",
    [
        ("ledger.csv", "651798.81", "651798.80", False),
        ("investments.csv", ",BBB", ",BB", False),
        ("tables/M.csv", "\n60,0.0", "\n60,0.1", True),
    ],
)
def test_only_a_change_that_bears_on_the_policies_projects_them_again(projected, monkeypatch, file, old, new, projects):
    from lifecap.pipelines.valuing import policy_runs

    calls, project = [], policy_runs.project_round
    monkeypatch.setattr(policy_runs, "project_round", lambda *given: calls.append(project(*given)))
    edit(projected / file, old, new)
    assert bring(projected, "bahamas") and bool(calls) == projects


def bring(extracts, stage):
    """Whether the stage had to be computed again."""
    with open_close(ExtractFolder(extracts), extracts.parent / "out", STAGES) as close:
        was_fresh = close.is_fresh(stage)
        close.bring_up_to_date(stage)
        return not was_fresh


@pytest.fixture(scope="module")
def projected(tmp_path_factory):
    extracts = shutil.copytree(SAMPLE, tmp_path_factory.mktemp("projected") / "extracts")
    bring(extracts, "bahamas")
    return extracts


def test_status_shows_every_state_and_a_damaged_result_hides_none(lifecap, published):
    out = published.out
    for name in ("signed", "lost", "mangled", "changed"):
        shutil.copytree(out / "acme", out / name, ignore=shutil.ignore_patterns("work"))
    shutil.copytree(folder_of(published), out / "extracts" / "changed" / Q4)
    append(out / "extracts" / "changed" / Q4 / "fx.csv", "\n")
    sign(published, "signed")
    shutil.move(out / "lost" / Q4 / "versions" / "1" / "bahamas.xlsx", out)
    (out / "mangled" / Q4 / "current.json").write_text("{")
    (published.land("=late") / "curves.csv").unlink()
    edit(folder_of(published) / "ledger.csv", "-300", "three")
    published.run()
    published.write("calendar.toml", CALENDAR.format("signed_within = 30", ""))

    rows = {name: row for (name, _), row in status_rows(lifecap, out).items()}
    assert {name: row["status"] for name, row in rows.items()} == {
        "'=late": "waiting",
        "acme": "refused",
        "changed": "ready",
        "lost": "damaged",
        "mangled": "damaged",
        "signed": "signed",
    }
    assert (rows["changed"]["changed_files"], rows["acme"]["version"]) == ("fx.csv", "1")
    assert [rows["acme"][key] for key in ("due", "due_for", "late")] == [
        "2026-01-30T17:00:00+00:00",
        "signature",
        "yes",
    ]
    assert "1 error" in rows["acme"]["notes"] and "bahamas.xlsx" in rows["lost"]["notes"]
    assert list(status_rows(lifecap, out, "--entity", "signed", "--from", Q4)) == [("signed", Q4)]
    assert not status_rows(lifecap, out, "--to", Q3)
    assert 'Did you mean "acme"' in lifecap("status", "--out", out, "--entity", "acne")[2]

    published.write("landing.toml", "settle_second = 5\n")
    code, printed, complaints = lifecap("status", "--out", out)
    assert code == 1 and 'Did you mean "settle_seconds"' in complaints
    assert printed.splitlines()[2].split(None, 1) == ["acme", "refused, late, changed"]
