"""report.html, as a board meets it: in a real browser, on a phone and on paper."""

import json
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from pytest import approx

from lifecap.filings.board.drawing import Scale, ladder, tone
from lifecap.filings.board.waterfall import from_stored_lines
from lifecap.pipelines.board.analyses import ANALYSES
from lifecap.pipelines.commands.report import board_of_version
from lifecap.pipelines.store import open_version

from support import Books, edit, publish, read_csv, write_csv

HOSTILE = "</script><img src=x onerror=alert(1)><!--{{7*7}}"
LONG = "W" * 70
BOND = {"par": 1000, "coupon_rate": 0, "coupon_frequency": 1, "maturity_date": "2035-12-31", "rating_sp": "A"}


def quarter(folder, day, *, equity, capital, regimes=("bahamas", "jamaica"), settings=""):
    """In the Bahamas: 20% of the bond's 1,000 and of the shares, and 0.2% of the 100,000 at risk."""
    books = Books(folder / day, day).product(LONG).policy(LONG, sum_assured=100_000, issue_date="2024-12-31")
    books.holding("corporate_bond", 1000, **BOND, listing="main", issuer=HOSTILE)
    books.holding("equity", equity, listing="main", country="BS", issuer=LONG).account("ordinary_shares", -capital)
    books.settings = f'financial_year_start = "{int(day[5:7]) % 12 + 1:02}-01"\n{settings}'
    extracts = books.write()
    edit(extracts / "close.toml", '["bahamas"]', str(list(regimes)))
    edit(extracts / "close.toml", "Test Life", HOSTILE)
    return extracts


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """In the Bahamas, 1,000 over 500 and then 780 over 600."""
    out = tmp_path_factory.mktemp("report")
    publish(quarter(out / "extracts", "2025-09-30", equity=500, capital=1000), out)
    return publish(quarter(out / "extracts", "2025-12-31", equity=1000, capital=780), out)


@pytest.fixture(scope="module")
def analysed(results, tmp_path_factory):
    """The same under one regime, with the parts that take reruns."""
    out = tmp_path_factory.mktemp("analysed")
    shutil.copytree(results.parent / "2025-09-30", out / "test" / "2025-09-30")
    asked = "[report]\nsensitivities = true\nanalysis_of_change = true"
    return publish(
        quarter(out / "in", "2025-12-31", equity=1000, capital=780, regimes=["bahamas"], settings=asked), out
    )


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright to drive a browser")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def tab(browser):
    page, seen = browser.new_page(), []
    page.on("request", lambda request: seen.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: seen.append(repr(what)))
    return page, seen


@pytest.fixture
def visit(tab):
    """Opens a close's report. Nothing else may be requested, logged or thrown while the test uses it."""
    page, seen = tab
    wanted = []

    def open_report(folder, width=1100):
        wanted.append((folder / "report.html").as_uri())
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(wanted[-1])
        return page

    seen.clear()
    yield open_report
    assert seen == wanted


def number(text):
    return float(text.replace(",", "").removesuffix("%")) / (100 if text.endswith("%") else 1)


def cells(page, rows):
    return page.locator(rows).evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))")


def test_the_first_page_has_each_ratio_among_its_levels_and_what_needs_attention(results, visit):
    page = visit(results)
    assert page.locator(".position .big").all_inner_texts() == [
        f"{float(row['ratio']):.1%}" for row in read_csv(results / "summary.csv")
    ]
    bahamas = page.locator(".position").first
    assert "-70.0 points since Sep 2025" in bahamas.inner_text()
    # 130% is a third of the way from the minimum of 120% to the capital plan's 150%.
    low, high, dot = (
        bahamas.locator(each).bounding_box() for each in ("text=120%", ".ladder >> text=150%", ".ladder > i")
    )
    low, high, dot = (box["x"] + box["width"] / 2 for box in (low, high, dot))
    assert (dot - low) / (high - low) == approx(1 / 3, abs=0.03)
    points = page.locator(".attention li").all_inner_texts()
    assert "Bahamas. A capital plan is required." in points[:2]
    assert "Bahamas. The ratio fell from 200.0% at 30 September 2025." in points


def test_the_trend_the_waterfall_and_the_drivers_by_hand(results, visit):
    page = visit(results)
    assert [row[1:] for row in cells(page, "#bahamas .quarters tr")[1:]] == [
        ["1,000", "500", "200.0%"],
        ["780", "600", "130.0%"],
    ]
    # 780 / 500 is 156%, and 780 / 600 is 130%.
    assert [(row[0], row[-1]) for row in cells(page, "#bahamas .waterfall tr")[1:]] == [
        ("30 September 2025", "200.0%"),
        ("Available capital", "-44.0"),
        ("Equity, property and funds", "-26.0"),
        ("31 December 2025", "130.0%"),
    ]
    by_class = {row[0]: row[-2] for row in cells(page, "#bahamas [data-view=asset_class] tr")[1:]}
    assert by_class == {"Corporate bond": "200", "Equity": "200", "Policies": "200", "Required capital": "600"}
    assert "lifecap report" in page.locator("#bahamas").inner_text()


def test_each_waterfall_adds_up_exactly(results):
    for chapter in board_of_version(open_version(results), reruns=False).chapters:
        amounts, last = chapter.filed.amounts, chapter.quarters[-1]
        for drawn in map(from_stored_lines, (chapter, replace(chapter, last_risks=None))):
            assert drawn.levels[-1] == approx(amounts["ratio"], rel=1e-12)
            assert sum(each.required for each in drawn.falls) == approx(amounts["required"] - last.required, rel=1e-12)


def test_the_keyboard_goes_from_the_ratio_down_to_a_source_row_and_back(results, visit):
    page = visit(results)
    ratio, dialog = page.locator(".position .big button").first, page.locator("dialog")
    ratio.press("Enter")
    assert dialog.locator(".formula").inner_text() == "available / required"
    listed = "asset_default.corporate_bonds_listed"
    for code in ("required", "asset_default", listed, f"{listed}.exposure"):
        if code.endswith("exposure"):
            assert "0.2" in dialog.locator(".inputs td.figure").all_inner_texts()
            assert "Section 5" in dialog.locator(".rule").inner_text()
        for _ in range(12):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.dataset.input") == code:
                break
        page.keyboard.press("Enter")
        assert dialog.locator(".code").inner_text() == code
    assert cells(page, "dialog .source") == [[f"S0 {HOSTILE}\ninvestments.csv, row 2", "1,000.00"]]
    page.keyboard.press("Backspace")
    assert dialog.locator(".code").inner_text() == listed
    page.keyboard.press("Escape")
    assert not dialog.is_visible()
    assert ratio.evaluate("button => button === document.activeElement")


OPEN_ALL = """() => {
    const dialog = document.querySelector("dialog"), read = (name) => dialog.querySelector(name).textContent;
    const found = [], opened = new Set();
    dialog.showModal = HTMLElement.prototype.focus = () => {};  // a layout for each of hundreds would take long
    Object.defineProperty(dialog.querySelector(".sheet"), "scrollTop", {set() {}});
    const descend = (regime, shown) => {
        const code = read(".code");
        found.push({regime, code, shown, amount: read(".amount"), rule: read(".rule"), formula: read(".formula")});
        if (code && opened.has(regime + code)) return;
        opened.add(regime + code);
        for (let place = 0; place < dialog.querySelectorAll("[data-input]").length; place++) {
            const input = dialog.querySelectorAll("[data-input]")[place];
            input.click();
            descend(regime, input.textContent);
            dialog.querySelector(".trail button:last-child").click();
        }
    };
    for (const button of document.querySelectorAll("main button")) {
        button.click();
        descend(button.dataset.regime, button.textContent);
    }
    return found;
}"""


def test_every_figure_opens_and_is_that_of_lines_csv(results, visit):
    lines = {(row["regime"], row["line"]): row for row in read_csv(results / "lines.csv")}
    opened = visit(results).evaluate(OPEN_ALL)
    assert all(each["amount"] and each["formula"] for each in opened)
    of_lines = [each for each in opened if each["code"]]
    assert len({(each["regime"], each["code"]) for each in of_lines}) > 100
    for each in of_lines:
        row = lines[each["regime"], each["code"]]
        assert each["rule"] == row["rule"]
        for text in (each["shown"], each["amount"]):
            places = len(text.removesuffix("%").partition(".")[2]) + 2 * text.endswith("%")
            assert number(text) == approx(float(row["amount"]), abs=0.5001 * 10**-places), each


def test_users_text_stays_text(results, visit):
    page = visit(results)
    assert page.locator("h1").inner_text() == HOSTILE
    assert page.title().startswith(HOSTILE)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


@pytest.mark.parametrize("close", ["results", "analysed"])
def test_it_reads_on_a_phone(close, request, visit):
    page = visit(request.getfixturevalue(close), width=375)
    page.locator("summary").last.click()
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    sizes = "all => all.map(each => parseFloat(getComputedStyle(each).fontSize))"
    assert min(page.locator(".trend text, .ladder button, .bars td").evaluate_all(sizes)) >= 11
    assert min(page.locator(".track > div").evaluate_all("all => all.map(each => each.offsetWidth)")) >= 55
    page.locator("[data-view=product] button").first.click()
    assert page.locator(".sheet").evaluate("sheet => [sheet.offsetWidth, sheet.scrollWidth]") == [375, 375]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext to read the pages")
def test_it_prints_a_first_page_and_then_each_regime(results, visit, tmp_path):
    page = visit(results)
    page.locator(".big button").first.click()
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    printed = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], capture_output=True, check=True)
    first, *rest = printed.stdout.decode().split("\f")[:-1]
    assert all(text in first for text in ("130.0%", "Jamaica", "What needs attention"))
    assert not any(text in first for text in ("Why it moved", "Select an underlined", "Formula"))
    assert [each.split(":")[0] for each in rest if re.match(r"\w+: [\d.]+%", each)] == ["Bahamas", "Jamaica"]
    assert min(map(len, rest)) > 100


def test_the_reruns_are_published_and_shown_when_asked_for(results, analysed, visit):
    assert not {"sensitivities.csv", "movement.csv"} & {file.name for file in results.iterdir()}
    page = visit(analysed)
    published = [row for row in read_csv(analysed / "sensitivities.csv") if row["ratio_after"]]
    assert [row[-1] for row in cells(page, ".sensitivities tr")[1:]] == [
        f"{float(row['ratio_after']):.1%}" for row in published
    ]
    assert "A standard stress would take these to a lower level: Bahamas" in page.locator(".attention").inner_text()
    _, opening, *steps, closing = cells(page, ".waterfall tr")
    assert (opening[-1], closing[-1]) == ("200.0%", "130.0%")
    assert sum(float(step[-1]) for step in steps) == approx(-70, abs=0.05 * len(steps))
    assert {step[0] for step in steps} <= {row["label"] for row in read_csv(analysed / "movement.csv")}


def test_a_failed_rerun_and_a_damaged_close_are_told_and_cost_no_return(results, tmp_path, monkeypatch):
    earlier = shutil.copytree(results.parent / "2025-09-30", tmp_path / "test" / "2025-09-30")
    monkeypatch.setattr("lifecap.pipelines.analysis.whatif.standard_sensitivities", lambda rerun: 1 / 0)
    asked = "[report]\nsensitivities = true"
    extracts = quarter(tmp_path / "in", "2025-12-31", equity=1000, capital=780, regimes=["bahamas"], settings=asked)
    published = publish(extracts, tmp_path)
    page = (published / "report.html").read_text(encoding="utf-8")
    assert "The sensitivities could not be made: ZeroDivisionError" in page and "Why it moved" in page
    assert float(read_csv(published / "summary.csv")[0]["ratio"]) == approx(1.3)

    summary = earlier / "versions" / "1" / "summary.csv"
    summary.chmod(0o644)
    edit(summary, "1000.0", "9000.0")
    page = (publish(extracts, tmp_path) / "report.html").read_text(encoding="utf-8")
    assert "The close of 2025-09-30 is damaged" in page and "Why it moved" not in page


def test_an_adjustment_that_leaves_no_requirement_and_a_refused_regime(results, visit, tmp_path):
    shutil.copytree(results.parent / "2025-09-30", tmp_path / "test" / "2025-09-30")
    extracts = quarter(tmp_path / "in", "2025-12-31", equity=1000, capital=780, regimes=["bahamas", "solvency2"])
    entered = {"regime": "bahamas", "line": "required", "action": "replace", "amount": 0}
    write_csv(extracts / "adjustments.csv", [entered | {"reason": HOSTILE, "author": "The actuary"}])
    page = visit(publish(extracts, tmp_path))
    assert page.locator(".big").all_inner_texts() == ["n/a"]
    points = page.locator(".attention").inner_text()
    assert "solvency2. No return: it was refused" in points and "entered by hand in: Bahamas" in points
    assert HOSTILE in page.locator("#open-points li").first.inner_text()
    assert not re.search(r"\bnan\b", page.content())
    page.locator(".position [data-line=required]").click()
    assert f"The actuary: {HOSTILE}" in page.locator("dialog .inputs").inner_text()


def test_the_command_writes_the_full_report_beside_the_close(analysed, lifecap, tmp_path, monkeypatch):
    close = shutil.copytree(analysed.parent, tmp_path / "test") / "2025-12-31"
    assert (
        lifecap("sign", close, "--preparer", "A. Preparer", "--reviewer", "B. Reviewer", "--acknowledge", "all")[0] == 0
    )
    monkeypatch.chdir(tmp_path)
    assert lifecap("report", close)[0] == 0
    page = (tmp_path / "report_test_2025-12-31.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("reviewed by B. Reviewer", "<h3>Sensitivities", "was run again with"))
    assert open_version(close).is_whole()

    for place in (close / "report.html", close / "versions" / "1" / "mine.html", close / "lines.csv", "no/such.html"):
        status, _, complaint = lifecap("report", close, "--to", place)
        assert status == 1 and str(place) in complaint
    (close / "versions" / "1" / "bahamas.json").unlink()
    assert "not as it was published" in lifecap("report", close)[2]


def test_the_command_runs_what_the_close_did_not(results, monkeypatch):
    monkeypatch.delitem(ANALYSES, "sensitivities")
    board = board_of_version(open_version(results))
    assert board.analyses.movement.walk("bahamas").change.ratio == approx(-0.7)
    assert json.loads((results / "current.json").read_text())["version"] == 1


def test_the_ladder(results):
    """Three bands, the last of which runs from 150% to twice that."""
    chapter = board_of_version(open_version(results), reruns=False).chapters[0]
    cases = {-1: ("bad", 0), 0.6: ("bad", 1 / 6), 1.2: ("bad", 1 / 3), 1.5: ("good", 2 / 3), 2.25: ("good", 5 / 6)}
    for ratio, (expected, place) in cases.items():
        chapter.filed.amounts["ratio"] = ratio
        assert (tone(chapter), ladder(chapter).place) == (expected, approx(100 * place, abs=0.01))
    # A minimum that lies above the target leaves no good band beneath it.
    chapter.filed.amounts["level.minimum"] = 1.8
    assert ladder(chapter).tones == ["bad", "bad", "good"]


def test_large_amounts_are_shortened():
    scale = Scale.of(45_678_900_000, "JMD")
    assert (scale.name, scale.shown(45_678_900_000), scale.signed(2e6), scale.signed(-1)) == (
        "JMD millions",
        "45,679",
        "+2",
        "0",
    )
