"""The workbook and the report, as their readers meet them."""

import openpyxl
import pandas as pd
from pytest import approx

from support import edit, figures, needs_libreoffice, publish, published_lines, read_csv, recalculated


def test_stored_values_are_those_of_lines_csv(demo_results):
    assert figures(openpyxl.load_workbook(demo_results / "bahamas.xlsx", data_only=True)) == approx(
        published_lines(demo_results)
    )


@needs_libreoffice
def test_the_formulas_give_the_figures_of_lines_csv(demo_results, tmp_path):
    workbook = openpyxl.load_workbook(demo_results / "bahamas.xlsx")
    assert figures(workbook)["ratio"].startswith("=")
    assert figures(recalculated([workbook], tmp_path)[0]) == approx(published_lines(demo_results), rel=1e-9, abs=1e-5)


@needs_libreoffice
def test_changing_an_exposure_or_a_factor_moves_the_ratio_and_the_level(demo_results, tmp_path):
    workbook, before = openpyxl.load_workbook(demo_results / "bahamas.xlsx"), published_lines(demo_results)
    equity = next(row for row in workbook["Asset detail"] if row[0].value == "asset_default.equities_listed")
    equity[4].value += 1e7
    next(row for row in workbook["Parameters"] if row[5].value == "alm.factor")[1].value = 0.2
    after = recalculated([workbook], tmp_path)[0]
    assert figures(after)["ratio"] == approx(before["available"] / (before["required"] + 1e7 * 0.2 + before["alm"]))
    assert "The Minimum Capital Ratio is breached" in [cell.value for cell in after["Cover"]["B"]]


def test_the_workbook_is_set_up_to_sign_and_print(demo_results):
    workbook = openpyxl.load_workbook(demo_results / "bahamas.xlsx")
    assert [name[0] for name in workbook.sheetnames if name[1] == " "] == list("ABCDEFGH")
    signatures = [cell.value for cell in workbook["Declarations"]["A"] if str(cell.value).startswith("Signature")]
    assert signatures == [
        "Signature of the Chief Financial Officer",
        "Signature of the Actuary",
        "Signature of a Director",
    ]
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in workbook)
    assert workbook["Asset detail"].freeze_panes == "A5"


def test_users_text_stays_text(sample, tmp_path):
    text = "=1+1&<script>';--"
    edit(sample / "investments.csv", "Issuer 13", text)
    edit(sample / "investments.csv", ",listing", ",=cmd")
    edit(sample / "close.toml", "Sample Life", text)
    edit(sample / "basis.toml", '"annuity"', f'"{text}"')
    results = publish(sample, tmp_path / "out")
    cells = [cell for sheet in openpyxl.load_workbook(results / "bahamas.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if "1+1" in str(cell.value)} == {"s"}
    page = (results / "report.html").read_text(encoding="utf-8")
    assert "<script>';--" not in page and "&lt;script&gt;" in page
    tables = [*read_csv(results / "lines.csv"), *read_csv(results / "findings.csv")]
    assert not [cell for row in tables for cell in row.values() if cell.startswith("=")]


def test_the_report_stands_alone(demo_results):
    page = (demo_results / "report.html").read_text(encoding="utf-8")
    assert f"{published_lines(demo_results)['ratio']:.1%}" in page
    assert page.count("href=") == page.count('href="#')
    assert not any(marker in page for marker in ("src=", "url(", "@import"))


def test_the_valuation_workbooks_cash_flows_add_up_to_its_best_estimates(demo_results):
    workbook = openpyxl.load_workbook(demo_results / "valuation.xlsx")

    def by_product(tab, column):
        header, *rows = workbook[tab].iter_rows(min_row=4, values_only=True)
        return pd.DataFrame(rows, columns=header).groupby("Product")[column].sum().to_dict()

    assert len(by_product("Reserves", "Best estimate")) == 9
    assert by_product("Cash flows", "Present value") == approx(by_product("Reserves", "Best estimate"))
    assert by_product("Net cash flows", "Present value") == approx(by_product("Reserves", "Net best estimate"))
