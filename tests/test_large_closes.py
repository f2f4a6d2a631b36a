"""What only a large close meets, brought down to a small one's size."""

import json
import random
import shutil
from datetime import date

import duckdb
import openpyxl
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from lifecap.close import memory
from lifecap.close import warehouse as warehouse_module
from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.filings import explanation
from lifecap.filings.long_sheets import number_cell, text_cell
from lifecap.filings.printed_rows import Look
from lifecap.filings.sheet import Sheet, open_book
from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression
from lifecap.pipelines.commands import progress
from lifecap.pipelines.stages import STAGES, printed_details
from lifecap.pipelines.store import sha256
from lifecap.pipelines.working_folder import open_close
from lifecap.regimes.jamaica import JAMAICA
from lifecap.regimes.licat import figures

from support import ROOT, edit, publish, published_lines, read_csv


@pytest.mark.parametrize("whole", [False, True])
def test_a_copy_of_the_database_is_the_same_either_way_and_the_work_goes_on(tmp_path, monkeypatch, whole):
    monkeypatch.setattr(warehouse_module, "_WORTH_COPYING_WHOLE", 0 if whole else 10**12)
    folder = tmp_path / "the insurer's"
    folder.mkdir()
    with Warehouse(folder / "close.duckdb") as warehouse:
        warehouse.execute("create table kept as from range(5); create view seen as from kept")
        warehouse.execute("create temp table scratch as select 7")
        warehouse.copy_to(folder / "copy.duckdb", leaving_out=("stages", "headers"))
        warehouse.execute("insert into kept from scratch")
        assert warehouse.scalar("select exact_sum(range) from seen") == 10 + 7
    with duckdb.connect(folder / "copy.duckdb", read_only=True) as copy:
        assert copy.execute("show tables").fetchall() == [("findings",), ("kept",), ("waivers",)]
        assert copy.execute("select sum(range) from kept").fetchall() == [(10,)]
        assert copy.execute("select block_size > 16384 from pragma_database_size()").fetchall() == [(whole,)]
    with Warehouse(folder / "close.duckdb") as warehouse:
        assert warehouse.count("kept") == 6


def test_a_table_beyond_the_memory_limit_spills_and_leaves_nothing_in_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LIFECAP_MEMORY", "100 MB")
    with Warehouse() as warehouse:
        warehouse.execute("set threads = 1; create temp table long as select range, range as again from range(8000000)")
        assert warehouse.scalar("select count(*) from duckdb_temporary_files()")
        assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("given", "times"), [("", 3), ("300MB", 1)])
def test_more_memory_is_taken_once_and_never_beyond_the_users_limit(monkeypatch, given, times):
    monkeypatch.setenv("LIFECAP_MEMORY", given)
    query = "select parse_formatted_bytes(current_setting('memory_limit'))"
    with Warehouse() as warehouse:
        before = warehouse.scalar(query)
        warehouse.take_more_memory()
        warehouse.take_more_memory()
        assert warehouse.scalar(query) / before == pytest.approx(times, rel=0.05)


@pytest.mark.parametrize("given", ["4", "plenty", "0GB", "5MB", "-1GB"])
def test_an_unreadable_memory_limit_is_refused(monkeypatch, given):
    monkeypatch.setenv("LIFECAP_MEMORY", given)
    with pytest.raises(Refusal, match="Write it as 4GB"):
        Warehouse()


TEXTS = ["=1+1", "A & <B>", " padded ", "a\x01b\rc\nd", "_x0041_", "</sheetData>", "é😀\uffff", "", "x" * 40_000]
NUMBERS = [0, -1.5, 1e-7, 123456789012.34, 1 / 3, 1e16, 2, 3, 4]
LOOK = Look(5, dict.fromkeys(("plain", "indent", "given", "cents", "linked", "own"), 0), {})


def sheet_of(printed, path):
    with open_book(path, "Title", "Insurer", date(2025, 12, 31), "USD") as book:
        Sheet(book, "Rows", "Rows", [("Any", 9)] * 9).last_rows_from(printed.write(LOOK), printed.count)
    return CalamineWorkbook.from_path(path).get_sheet_by_name("Rows").to_python()[4:]


def test_the_database_writes_the_cells_that_python_would():
    draw = random.Random(1)
    texts = [
        *TEXTS,
        *("".join(draw.choices("aZ0 _x,\"'\\&<>%=?~\t\n\x7fé", k=draw.randint(1, 4))) for _ in range(2000)),
    ]
    numbers = [*NUMBERS, *(draw.uniform(-1, 1) * 10 ** draw.randint(-9, 18) for _ in range(2000))]
    blank = dict.fromkeys(("reference", "description", "currency", "parameter", "source_file", "source_row"))
    records = [
        blank | {"line": text, "exposure": each, "factor": 0.5} for text, each in zip(texts, numbers, strict=True)
    ]
    with printed_details.printed_records(Detail("own", "Own", "Own"), records) as printed:
        written = printed["own"].write(LOOK).read_bytes().decode()
    assert written.split("</row>\n")[:-1] == [
        f'<row r="{at}">{text_cell(0, text)}<c/><c/><c/>{number_cell(0, each)}{number_cell(0, 0.5)}'
        f"{number_cell(0, each * 0.5, f'E{at}*F{at}')}<c/>"
        for at, (text, each) in enumerate(zip(texts, numbers, strict=True), 5)
    ]


def test_rows_of_our_own_xml_read_back_as_those_that_xlsxwriter_writes(tmp_path):
    texts, numbers = TEXTS, NUMBERS
    for name in ("first.xlsx", "again.xlsx"):
        with open_book(tmp_path / name, "Title", "Insurer", date(2025, 12, 31), "USD") as book:
            theirs, ours = (Sheet(book, tab, "Rows", [("Text", 9), (">Figure", 9), (">Twice", 9)]) for tab in "AB")
            for text, number in zip(texts, numbers, strict=True):
                theirs.text(0, text[:32_767], "bold")
                theirs.number(1, number, "cents input")
                theirs.formula(2, "IF(1<2,2)", number, "cents")
                theirs.row += 1
            bold, given, cents = map(book.style_number, ("bold", "cents input", "cents"))
            ours.last_rows(
                text_cell(bold, text) + number_cell(given, number) + number_cell(cents, number, "IF(1<2,2)")
                for text, number in zip(texts, numbers, strict=True)
            )
    assert (tmp_path / "first.xlsx").read_bytes() == (tmp_path / "again.xlsx").read_bytes()
    read = CalamineWorkbook.from_path(tmp_path / "first.xlsx")
    assert read.get_sheet_by_name("B").to_python() == read.get_sheet_by_name("A").to_python()
    assert [row[0] for row in read.get_sheet_by_name("B").to_python()[4:7]] == texts[:3]
    expected, found = (
        [(cell.value, cell.font.color.rgb, cell.number_format) for row in page["B5:C13"] for cell in row]
        for page in openpyxl.load_workbook(tmp_path / "first.xlsx")
    )
    assert found == expected
    assert openpyxl.load_workbook(tmp_path / "first.xlsx", read_only=True)["B"].max_row == 4 + len(texts)


def test_the_time_left_follows_the_pace_so_far():
    times = iter([100, 100, 100.5, 130, 160, 700, 700])
    pace = progress.Pace(times.__next__)
    assert pace.of("policy rows", 0, 1000) == "0 of 1,000 policy rows"
    assert pace.of("policy rows", 10, 1000) == "10 of 1,000 policy rows"  # too early to tell
    assert pace.of("policy rows", 200, 1000) == "200 of 1,000 policy rows, about 2 min left"  # 30 s for a fifth
    assert pace.of("policy rows", 750, 1000) == "750 of 1,000 policy rows, about 20 s left"
    assert pace.of("returns", 1, 6) == "1 of 6 returns"


def test_a_plain_log_follows_the_projection(sample, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    with open_close(ExtractFolder(sample), tmp_path, STAGES) as close, progress.shown_progress(close):
        close.bring_up_to_date("policy_results")
    lines = capsys.readouterr().out.splitlines()
    assert lines.index("Projecting...") < lines.index("  0 of 150 policy rows") < len(lines) - 2
    assert lines[-1] == "  150 of 150 policy rows"


def test_detail_beyond_a_sheet_goes_to_a_file_that_the_workbook_names(sample, tmp_path, monkeypatch):
    edit(sample / "investments.csv", "Issuer 13", "=1+1")
    monkeypatch.setattr(printed_details, "_SHEET_ROWS", 5)
    results = publish(sample, tmp_path / "results")
    listed = read_csv(results / "bahamas_assets.csv")
    assert {row["reference"] for row in listed} >= {row["security_id"] for row in read_csv(sample / "investments.csv")}
    assert "'=1+1" in " ".join(row["description"] for row in listed)
    manifest = json.loads((results / "manifest.json").read_bytes())
    assert manifest["outputs"]["bahamas_assets.csv"] == sha256(results / "bahamas_assets.csv")

    sheet = CalamineWorkbook.from_path(results / "bahamas.xlsx").get_sheet_by_name("Asset detail").to_python()
    assert "bahamas_assets.csv" in sheet[2][0]
    assert sum(int(row[1]) for row in sheet[4:]) == len(listed) > len(sheet[4:])
    charge = approx(published_lines(results)["asset_default"])
    assert sum(row[6] or 0 for row in sheet[4:] if row[0].startswith("asset_default.")) == charge
    assert sum(float(row["charge"] or 0) for row in listed if row["line"].startswith("asset_default.")) == charge


def test_totals_of_rows_with_their_own_factors_keep_the_charge(tmp_path, monkeypatch):
    monkeypatch.setattr(printed_details, "_SHEET_ROWS", 3)
    with Warehouse() as warehouse:
        warehouse.execute(
            """create table own as select 'a' as line, 'r' as reference, 'd' as description, 'USD' as currency,
                exposure::double as exposure, factor::double as factor, exposure * factor as charge,
                null::varchar as parameter, null as scope, 'f.csv' as source_file, 2 as source_row
            from (values (100, 0.1), (300, 0.5), (-400, 0.2), (7, null)) as given (exposure, factor)"""
        )
        with printed_details.printed_details(warehouse, [Detail("own", "Own", "Own")], tmp_path) as printed:
            rows = sheet_of(printed["own"], tmp_path / "own.xlsx")
    assert {(row[4], row[5]) for row in rows} == {(400, 160 / 400), (-400, 0.2), (7, "")}


@pytest.mark.parametrize(
    "join",
    ["left join (from other where row < 0) using (row)", "left join other on other.row = own.row and other.row < 0"],
)
@pytest.mark.parametrize("total", ["exact_sum", "share_sum"])
def test_a_total_survives_a_left_join_that_finds_nothing(join, total):
    with Warehouse() as warehouse:
        warehouse.execute("create table own as select range as row, (range - 10)::double as amount from range(100)")
        warehouse.execute("create table other as select row from own")
        assert warehouse.rows(f"select greatest({total}(amount), 0) as total from own {join} having total > 0") == [
            (approx(3950),)
        ]


def test_what_cannot_spill_is_tried_again_with_more_memory_unless_the_user_set_the_limit(monkeypatch):
    query = "select len(list(range)) from range(15000000)"  # 120 MB in one piece
    monkeypatch.setattr(memory, "_LEAST_MB", 100)
    monkeypatch.setattr(memory, "_MB_PER_THREAD", 0)
    with Warehouse() as warehouse:
        assert warehouse.scalar(query) == 15_000_000
    monkeypatch.setenv("LIFECAP_MEMORY", "100MB")
    with Warehouse() as warehouse, pytest.raises(duckdb.OutOfMemoryException):
        warehouse.scalar(query)


def test_explain_shows_a_row_that_comes_from_no_file():
    row = dict.fromkeys(("source_file", "source_row", "reference", "factor")) | {"description": "Tax", "exposure": 5}
    assert list(explanation._rows(Expression("total"), 1, [row])) == ["no one file: Tax: 5.00"]


def test_sets_give_the_same_figures_a_few_at_a_time(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "closes" / "jamaica", tmp_path / "extracts")
    (folder / "expected.csv").unlink()
    with open_close(ExtractFolder(folder), tmp_path / "results", STAGES) as close:
        close.bring_up_to_date("jamaica")
        at_once = close.warehouse.rows("from jamaica_insurance order by all")
        monkeypatch.setattr(figures, "_ROWS_AT_ONCE", 1)
        JAMAICA.compute(close.context(JAMAICA))
        assert close.warehouse.count("risk_members") > 1
        assert close.warehouse.rows("from jamaica_insurance order by all") == at_once
