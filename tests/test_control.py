"""Signing, the lock, restatements, verification and the archive."""

import hashlib
import json
import random
import shutil
import zipfile

import duckdb
import openpyxl
import pytest

from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.data_contracts.group_file import GroupFile
from lifecap.pipelines import close as close_module
from lifecap.pipelines.control import recomputation
from lifecap.pipelines.control.differences import agree, table_differences
from lifecap.pipelines.control.lock import Locked
from lifecap.pipelines.control.outdated import outdated_by, outdated_readers
from lifecap.pipelines.control.restatement import Request
from lifecap.pipelines.control.signatures import signature_of
from lifecap.pipelines.control.signing import Unacknowledged, open_points, sign
from lifecap.pipelines.control.verification import verify
from lifecap.pipelines.group.publishing import publish_group
from lifecap.pipelines.rebuilding import rebuilt
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.publishing import PUBLISHED
from lifecap.pipelines.store import Results, Version, json_bytes, open_version, sha256
from lifecap.pipelines.working_folder import open_close

from support import Books, append, edit, publish, published_lines, read_csv, small_warehouse

FIRST, SECOND = "2025-12-31", "2026-03-31"
NAMES = ("--preparer", "The actuary", "--reviewer", "The CFO")
GROUP = f"""group = "solo"\nname = "Solo Group"\nvaluation_date = {FIRST}\ncurrency = "BSD"\nmethods = ["naic_gcc"]
[entities.test]\nregime = "bahamas"\n"""
ADJUSTMENT = "regime,line,action,amount,reason,author\nbahamas,asset_default,add,{},A late downgrade,The actuary\n"


def write_books(root, day, premiums=400):
    """Its table of rates is named by an absolute path, and its exchange rates lie three folders up."""
    books = Books(root / "extracts" / "test" / day, date=day)
    books.product("TERM", mortality=(root / "far" / "rates.csv").as_posix(), extra="lapse = 0")
    books.holding("equity", 1000, listing="main", country="BS").policy(sum_assured=1000)
    books.account("retained_earnings", -5000).account("premium_income", -premiums)
    books.settings = '[extracts.fx]\nfile = "../../../far/fx*.csv"'
    folder = books.write()
    (root / "far").mkdir(exist_ok=True)
    (folder / "tables" / "table.csv").replace(root / "far" / "rates.csv")
    (folder / "fx.csv").replace(root / "far" / "fx_all.csv")
    return folder


def restate(extracts, out):
    with open_close(ExtractFolder(extracts), out, STAGES, restating=Request("A wrong charge", "The CFO")) as close:
        close.bring_up_to_date(PUBLISHED)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """A close that is signed, with a later close and a signed group that read it. Tests only read them."""
    root = tmp_path_factory.mktemp("control")
    first = write_books(root, FIRST)
    (first / "adjustments.csv").write_text(ADJUSTMENT.format(10), encoding="utf-8")
    sign(open_version(publish(first, root / "out")), "The actuary", "The CFO", ["all"])
    publish(write_books(root, SECOND, premiums=100), root / "out")
    (root / "group.toml").write_text(GROUP, encoding="utf-8")
    publish_group(GroupFile(root / "group.toml"), root / "out")
    sign(open_version(group_in(root / "out")), "The actuary", "The CFO", ["all"])
    return root


@pytest.fixture(scope="module")
def restated(root, tmp_path_factory):
    """The results folder once the first close is restated, with its adjustment at 25 in place of 10."""
    folder = tmp_path_factory.mktemp("restated")
    for name in ("out", "extracts", "far"):
        copy(root / name, folder / name)
    extracts = folder / "extracts" / "test" / FIRST
    (extracts / "adjustments.csv").write_text(ADJUSTMENT.format(25), encoding="utf-8")
    restate(extracts, folder / "out")
    return folder / "out"


@pytest.fixture
def out(root, tmp_path):
    return copy(root / "out", tmp_path / "out")


@pytest.fixture
def changed(root, tmp_path):
    copy(root / "far", tmp_path / "far")
    extracts = copy(root / "extracts" / "test" / FIRST, tmp_path / "extracts" / "test" / FIRST)
    edit(extracts / "adjustments.csv", ",10,", ",25,")
    return extracts


def copy(source, target):
    return shutil.copytree(source, target, ignore=shutil.ignore_patterns("work"), copy_function=shutil.copyfile)


def group_in(out):
    return out / "@groups" / "solo" / FIRST


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file() and "work" not in file.parts}


def remake_hashes(results, change=lambda manifest: None):
    """As a forger would, for the first version of an unsigned close."""
    folder = results / "versions" / "1"
    manifest = json.loads((folder / "manifest.json").read_bytes())
    manifest["outputs"] = {name: sha256(folder / name) for name in manifest["outputs"]}
    change(manifest)
    (folder / "manifest.json").write_bytes(json_bytes(manifest))
    shutil.rmtree(results / "signatures", ignore_errors=True)
    version = Version.at(folder)
    Results(results).make_current(version)
    for name in version.copied:
        shutil.copyfile(folder / name, results / name)


@pytest.mark.parametrize("reviewer", ["the  ACTUARY ", "TheActuary", "Actuary, The", "\uff34he actuary.", " - "])
def test_the_reviewer_must_be_someone_else(root, reviewer):
    with pytest.raises(Refusal, match=r"two people|is blank"):
        sign(open_version(root / "out" / "test" / SECOND), "The actuary", reviewer, ["all"])


def test_open_points_are_listed_until_each_is_acknowledged(restated, tmp_path, lifecap):
    close = copy(restated, tmp_path / "out") / "test" / FIRST
    ids = [point.id for point in open_points(open_version(close))]
    status, _, told = lifecap("sign", close)
    assert status == 2 and all(each in told for each in ids)
    assert f'lifecap sign "{close}" --preparer "NAME" --reviewer "NAME" --acknowledge all' in told
    status, _, told = lifecap("sign", close, *NAMES)
    assert status == 1 and all(each in told for each in ids) and "A late downgrade" in told and "--acknowledge" in told
    status, _, told = lifecap("sign", close, *NAMES, "--acknowledge", ",".join(ids[1:]))
    assert status == 1 and ids[0] in told and ids[1] not in told
    assert "no open point bahamas-0" in lifecap("sign", close, *NAMES, "--acknowledge", "bahamas-0")[2]
    assert "signed already" in lifecap("sign", close / "versions" / "1", *NAMES)[2]
    assert signature_of(open_version(close)) is None

    assert lifecap("sign", close, *NAMES, "--acknowledge", ",".join(ids))[0] == 0
    signature = signature_of(open_version(close))
    assert [point.id for point in signature.acknowledged] == ids
    assert signature.manifest_sha256 == hashlib.sha256((close / "manifest.json").read_bytes()).hexdigest()


def test_all_does_not_cover_a_return_that_is_missing(out):
    close = out / "test" / SECOND
    remake_hashes(close, lambda manifest: manifest["statuses"].update(jamaica="refused"))
    with pytest.raises(Unacknowledged) as refusal:
        sign(open_version(close), "The actuary", "The CFO", ["all"])
    (point,) = refusal.value.points
    assert point.regime == "jamaica"
    assert point in sign(open_version(close), "The actuary", "The CFO", ["all", point.id]).acknowledged


@pytest.mark.parametrize("file", ["versions/1/lines.csv", "versions/1/inputs/close/ledger.csv", "summary.csv"])
def test_a_damaged_result_is_not_signed(out, lifecap, file):
    close = out / "test" / SECOND
    append(close / file, "\n")
    before = contents(out)
    status, _, told = lifecap("sign", close, *NAMES, "--acknowledge", "all")
    assert status == 1 and f"{close / file} is not as it was published" in told and contents(out) == before


def test_a_damaged_signed_close_is_not_archived_run_or_restated(root, out, changed, tmp_path, lifecap):
    append(out / "test" / FIRST / "versions" / "1" / "lines.csv", "\n")
    before = contents(tmp_path)
    for call in (
        ("archive", out / "test" / FIRST, "--to", tmp_path / "audit.zip"),
        ("run", root / "extracts" / "test" / FIRST, "--out", out),
        ("restate", changed, "--out", out, "--reason", "Why", "--by", "Who"),
    ):
        status, _, told = lifecap(*call)
        assert status == 1 and "not as it was published" in told and contents(tmp_path) == before


def test_a_run_with_the_same_inputs_changes_nothing_even_under_newer_code(root, out, lifecap, monkeypatch):
    monkeypatch.setattr(close_module, "code_hash", lambda: "newer")
    before, extracts = contents(out), root / "extracts" / "test" / FIRST
    (out / "test" / FIRST / "close.duckdb.wal").write_bytes(b"left by a program that crashed")
    status, told, _ = lifecap("run", extracts, "--out", out)
    assert status == 0 and "Locked: version 1" in told
    publish(extracts, out)  # as the assets do
    publish_group(GroupFile(root / "group.toml"), out)
    assert contents(out) == before


@pytest.mark.parametrize("lost", [None, "current.json", "signatures/1.json"])
def test_a_run_with_other_inputs_is_refused_whichever_file_is_lost(out, changed, lost):
    if lost:
        (out / "test" / FIRST / lost).unlink()
    before = contents(out)
    with pytest.raises(Refusal, match="is missing" if lost == "signatures/1.json" else r"adjustments\.csv is changed"):
        publish(changed, out)
    assert contents(out) == before


def test_a_lost_pointer_of_a_signed_close_is_put_back(root, out, lifecap):
    before = contents(out)
    (out / "test" / FIRST / "current.json").unlink()
    assert lifecap("run", root / "extracts" / "test" / FIRST, "--out", out)[0] == 0
    assert contents(out) == before


@pytest.mark.parametrize("place", ["Lines.csv", "versions/1/mine.csv", "signatures/2.json", "current.json"])
def test_no_command_writes_over_a_published_close(root, out, lifecap, place):
    close, extracts, before = out / "test" / FIRST, root / "extracts" / "test" / FIRST, contents(out)
    for command in (
        ("check", extracts, "--findings"),
        ("as-if", extracts, SECOND, "--to"),
        ("project", close, "P0", "--to"),
        ("archive", close, "--to"),
        ("runs", extracts),
    ):
        status, _, complaint = lifecap(*command, close / place)
        assert status == 1 and "would change the published close" in complaint, command
    assert contents(out) == before


def test_a_group_whose_name_windows_cannot_tell_from_anothers_is_refused(out, tmp_path):
    (tmp_path / "group.toml").write_text(GROUP.replace('"solo"', '"Solo"'), encoding="utf-8")
    with pytest.raises(Refusal, match='already has "solo"'):
        publish_group(GroupFile(tmp_path / "group.toml"), out)


def test_only_a_signed_close_that_would_change_is_restated(root, out):
    for day, message in ((FIRST, "nothing to restate"), (SECOND, "no signed version")):
        with pytest.raises(Refusal, match=message):
            restate(root / "extracts" / "test" / day, out)


def test_a_restatement_keeps_what_was_signed_and_shows_the_difference(root, restated):
    close = restated / "test" / FIRST
    for name in ("versions/1/manifest.json", "signatures/1.json"):
        assert (close / name).read_bytes() == (root / "out" / "test" / FIRST / name).read_bytes()
    rows = {(row["kind"], row["name"]): row for row in read_csv(close / "restatement.csv")}
    assert [name for kind, name in rows if kind != "line"] == ["adjustments.csv"]
    assert float(rows["line", "required"]["difference"]) == pytest.approx(25 - 10)
    assert ("line", "available") not in rows
    cover = str(list(openpyxl.load_workbook(close / "bahamas.xlsx")["Cover"].values))
    assert "This restates version 1" in cover and "A wrong charge" in cover
    assert signature_of(open_version(close)) is None
    with pytest.raises(Locked):  # it is not open to any change until it is signed again
        publish(root / "extracts" / "test" / FIRST, restated)


def test_a_restatement_flags_the_later_close_and_the_group(restated):
    readers = outdated_readers(Results(restated / "test" / FIRST))
    assert [each.path.parent.parent for each in readers] == [restated / "test" / SECOND, group_in(restated)]
    assert all("restated (A wrong charge) as version 2" in outdated_by(each)[0] for each in readers)
    with pytest.raises(Refusal, match="is outdated"):
        sign(readers[0], "The actuary", "The CFO", ["all"])


def test_a_group_is_locked_restated_and_recomputed_from_its_own_folder(root, restated, tmp_path, lifecap):
    out = copy(restated, tmp_path / "out")
    with pytest.raises(Locked, match="since been restated"):
        publish_group(GroupFile(root / "group.toml"), out)
    status, told, _ = lifecap("restate", root / "group.toml", "--out", out, "--reason", "Its entity's", "--by", "Who")
    assert status == 0 and f"close test/{FIRST}: changed" in told
    points = open_points(open_version(group_in(out)))
    assert {"Restatement", "Manual adjustment", "Unsigned close"} <= {point.subject for point in points}
    assert verify(group_in(out)).passed

    alone = copy(group_in(out), tmp_path / "elsewhere" / "group")
    assert verify(alone).recomputation.same_bytes
    forged = copy(group_in(root / "out"), tmp_path / "elsewhere" / "forged")
    edit(forged / "versions/1/summary.csv", "naic_gcc,", "naic_gcc,9")
    remake_hashes(forged)
    found = verify(forged)
    assert not found.integrity.faults and "naic_gcc, available" in found.recomputation.faults[0]


@pytest.mark.parametrize("which", [f"test/{FIRST}", f"test/{SECOND}", f"@groups/solo/{FIRST}"])
def test_one_changed_byte_in_any_file_fails(restated, tmp_path, which):
    folder, chance = copy(restated, tmp_path / "out") / which, random.Random(which)
    assert verify(folder, recomputing=False).passed
    for file, content in contents(folder).items():
        for place in chance.sample(range(len(content)), 12 if file.name.endswith(("1.json", "current.json")) else 1):
            file.write_bytes(content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :])
            assert not verify(folder, recomputing=False).passed, (file, place)
        file.write_bytes(content)


@pytest.mark.parametrize(
    "file, is_fault",
    [
        (f"{SECOND}/versions/1/inputs/close/leases.csv", True),
        (f"{SECOND}/signatures/7.json", True),
        (f"{SECOND}/close.duckdb.wal", True),
        (f"{FIRST}/versions/1/lines.csv", True),  # of the close that it read
        (f"{SECOND}/cover letter.txt", False),
        (f"{SECOND}/versions/1/~$bahamas.xlsx", False),
    ],
)
def test_a_stray_file_fails_if_it_could_pass_for_a_result(out, file, is_fault):
    (out / "test" / file).parent.mkdir(exist_ok=True)
    (out / "test" / file).write_text("x", encoding="utf-8")
    assert verify(out / "test" / SECOND, recomputing=False).passed != is_fault


def test_a_close_recomputes_from_a_copy_of_its_folder_alone(root, tmp_path, lifecap):
    alone = copy(root / "out" / "test" / SECOND, tmp_path / "on another machine")
    before = contents(alone)
    (root / "far").rename(root / "gone")
    try:
        status, told, _ = lifecap("verify", alone)
    finally:
        (root / "gone").rename(root / "far")
    assert status == 0 and "Integrity: passed" in told and "to the byte" in told and "not proved" not in told
    assert contents(alone) == before and not (alone / "work").exists()


def test_figures_forged_with_all_hashes_remade_fail_recomputation(out, lifecap):
    close = out / "test" / SECOND
    version, required = close / "versions" / "1", published_lines(close)["required"]
    for name in ("lines.csv", "summary.csv"):
        edit(version / name, repr(required), repr(required - 0.01))
    edit(version / "bahamas.json", '"value":1000.0', '"value":999.0')
    with duckdb.connect(version / "close.duckdb") as database:
        database.execute("update investments set market_value = 999")
    workbook = openpyxl.load_workbook(version / "bahamas.xlsx", data_only=True)
    workbook["Summary"]["B6"] = 1
    workbook.save(version / "bahamas.xlsx")
    page = (version / "report.html").read_text(encoding="utf-8")
    ratio = f"{published_lines(close)['ratio']:,.1%}"
    (version / "report.html").write_text(page.replace(ratio, "9,999.9%"), encoding="utf-8")
    remake_hashes(close, lambda manifest: manifest["year_to_date"].update(premium_income=1))
    status, told, faults = lifecap("verify", close)
    assert status == 1 and "Integrity: passed" in told and "Recomputation: FAILED" in told
    assert "report.html doesn't show" in faults
    for name in ("lines.csv", "summary.csv", "bahamas.json", "bahamas.xlsx", "table investments", "year_to_date"):
        assert name in faults


def test_a_version_of_the_first_release_is_rebuilt_on_what_it_read(restated, tmp_path, monkeypatch):
    close = copy(restated, tmp_path / "out") / "test" / SECOND
    shutil.rmtree(close / "versions" / "1" / "earlier")
    remake_hashes(close, lambda manifest: [manifest.pop(key) for key in ("kept", "earlier_versions", "closes_shown")])
    again = rebuilt(open_version(close), small_warehouse(), tmp_path)
    assert [each.number for each in again.earlier] == [1]  # though version 2 is current

    shutil.rmtree(close.parent / FIRST)
    monkeypatch.setattr(recomputation, "code_hash", lambda: "newer")
    found = verify(close)
    assert found.passed
    assert "other code" in found.recomputation.remarks[0] and "not proved" in found.recomputation.remarks[1]


def test_a_version_with_a_stale_and_a_refused_return_recomputes(changed, tmp_path):
    edit(changed / "close.toml", '["bahamas"]', '["bahamas", "jamaica", "bermuda_bscr"]')
    close = publish(changed, tmp_path / "out", ["bahamas", "bermuda_bscr"])
    assert [row["status"] for row in read_csv(close / "summary.csv")][1:] == ["stale", "refused"]
    found = verify(close)
    assert (found.integrity.faults, found.recomputation.faults) == ([], [])


def test_the_archive_verifies_as_it_is_and_unpacked(restated, tmp_path, lifecap):
    file = tmp_path / "audit.zip"
    assert lifecap("archive", restated / "test" / FIRST, "--to", file)[0] == 0
    assert "already there" in lifecap("archive", restated / "test" / FIRST, "--to", file)[2]
    assert verify(file).passed
    folder = tmp_path / "unpacked" / "audit"
    with zipfile.ZipFile(file) as archive:
        archive.extractall(folder)
    shutil.copy(file, folder)
    assert verify(folder.parent, recomputing=False).passed
    readme = (folder / "README.txt").read_text(encoding="utf-8")
    assert all(text in readme for text in ("Reviewer: The CFO", "A wrong charge", "NOT SIGNED", "A late downgrade"))
    listed = dict(row.split("  ")[::-1] for row in (folder / "SHA256SUMS.txt").read_text(encoding="utf-8").splitlines())
    assert listed["signatures/1.json"] == hashlib.sha256((folder / "signatures/1.json").read_bytes()).hexdigest()
    for name in ("README.txt", "SHA256SUMS.txt", "rules/1/bahamas.csv", "rules/2/bahamas.toml"):
        content = (folder / name).read_bytes()
        (folder / name).write_bytes(b"_" + content[1:])
        assert not verify(folder, recomputing=False).passed, name
        (folder / name).write_bytes(content)
    file.write_bytes(file.read_bytes()[:-100])
    assert "is damaged" in lifecap("verify", file)[2]


def test_another_processor_may_differ_in_its_last_digits_only(tmp_path):
    assert agree(2.5, 2.5 + 1e-12) and agree(1e9, 1e9 + 0.1) and agree(0.0, 1e-7)
    assert not (agree(2.5, 2.5 + 1e-7) or agree(1e6, 1e6 + 0.01) or agree(0.0, 0.01) or agree("", 0.0))
    with Warehouse(tmp_path / "stored.duckdb") as stored:
        stored.execute("create table held as select range as id, 1000.0::double + range as amount from range(5)")
    for amount, faults in (("1000 + range + 1e-10", 0), ("1000.01 + range", 1), ("1004 - range", 1)):
        with Warehouse() as again:
            again.execute(f"create table held as select range as id, ({amount})::double as amount from range(5)")
            assert len(table_differences(again, tmp_path / "stored.duckdb", ())) == faults
