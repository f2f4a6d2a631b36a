"""The Python API, and the views for a BI tool. They share one results folder, since a published close is costly."""

import contextlib
import inspect
import io
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest
from pytest import approx

import lifecap as api
from lifecap.pipelines.control.signatures import Signature, write_signature
from lifecap.pipelines.store import Results, sha256
from lifecap.pipelines.views import keep_current
from lifecap.pipelines.views.definitions import KEYS, VIEWS
from lifecap.pipelines.views.refreshing import refresh
from lifecap.pipelines.working_folder import locked

from support import ROOT, Books, edit, published_lines

NOW, BEFORE = "test/2025-12-31", "test/2024-12-31"
PATH = "str | os.PathLike[str]"
RESULTS = f"results: Results | {PATH}"
SIGNATURES = {
    "run": f"(extracts: {PATH}, out: {PATH} = results, *, regimes: Sequence[str] = ()) -> Results",
    "open_results": f"(path: {PATH}) -> Results",
    "explain": f"({RESULTS}, regime: str, line: str, *, depth: int | None = None, rows: int = 10) -> str",
    "whatif": f"({RESULTS}, scenario: Mapping[str, object] | {PATH} | None = None) -> WhatIf",
    **{f"Results.{name}": "(self) -> pd.DataFrame" for name in ("summary", "lines", "findings", "allocation")},
    "Results.tables": "(self) -> list[str]",
    "Results.table": "(self, name: str) -> pd.DataFrame",
    "Results.query": "(self, sql: str, parameters: Mapping[str, object] | None = None) -> pd.DataFrame",
    **{f"WhatIf.{name}": "(self) -> pd.DataFrame" for name in ("summary", "lines", "entries", "limits", "notes")},
}


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def manual(tmp_path_factory):
    """The manual's examples, run on a close with 10,000 of equities and a foreign bond."""
    home, names, printed = tmp_path_factory.mktemp("manual"), {}, []
    books = Books(home / "extracts/acme/2025-12-31").account("ordinary_shares", -50_000).policy(sum_assured=1000)
    books.holding("equity", 10_000, issuer="=Odd, 'Ltd'", listing="main", country="BS")
    books.holding(
        "corporate_bond", 4000, currency="TTD", rating_sp="A", rating_moodys="Baa1", duration=0, listing="main"
    )
    books.write()
    with contextlib.chdir(home), contextlib.redirect_stdout(io.StringIO()) as stray, contextlib.redirect_stderr(stray):
        names["print"] = printed.append
        for code in examples("python.md", "python"):
            exec(code, names)
    return SimpleNamespace(**names, home=home, printed=printed, stray=stray.getvalue())


@pytest.fixture
def out(manual, tmp_path):
    """A copy of those results, in a folder whose name DuckDB could take for a pattern, a column or a quote's end."""
    out = tmp_path / "Q[4] o'clock é" / "version=7"
    shutil.copytree(manual.home / "results/test", out / "test", ignore=shutil.ignore_patterns("work"))
    return out


def rewritten(file, text):
    file.chmod(0o644)
    file.write_text(text, encoding="utf-8")


def add_a_first_release_close(out):
    """The same close a year earlier, without what later releases added."""
    folder = shutil.copytree(out / NOW, out / BEFORE)
    file = folder / "versions/1/manifest.json"
    manifest = json.loads(file.read_text(encoding="utf-8")) | {"valuation_date": "2024-12-31"}
    manifest["outputs"] = {name: each for name, each in manifest["outputs"].items() if "allocation" not in name}
    rewritten(file, json.dumps(manifest))
    rewritten(folder / "current.json", json.dumps({"format_version": 1, "version": 1, "manifest_sha256": sha256(file)}))
    return Results(folder)


def test_what_is_exported_stays_as_it_is():
    found = {}
    for name in set(api.__all__) - {"__version__", "LifecapError"}:
        each = getattr(api, name)
        methods = {f"{name}.{key}": value for key, value in vars(each).items() if not key.startswith("_")}
        found |= methods if inspect.isclass(each) else {name: each}
    assert {name: str(inspect.signature(each)).replace("'", "") for name, each in found.items()} == SIGNATURES
    assert [each.name for each in fields(api.Results)] == [
        "entity",
        "name",
        "valuation_date",
        "currency",
        "version",
        "path",
    ]
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert all(each.__doc__ and f"`{name.rpartition('.')[2]}(" in page for name, each in found.items())
    assert not hasattr(api, "Refusal")


def test_importing_it_loads_nothing_heavy():
    code = "import lifecap, sys; assert not {'pandas', 'duckdb', 'pydantic'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_manuals_example_gives_the_published_figures_and_prints_nothing_itself(manual):
    results = manual.results
    assert (manual.stray, results.entity, results.valuation_date, results.version) == (
        "",
        "test",
        date(2025, 12, 31),
        1,
    )
    assert manual.lines["bahamas"].to_dict() == published_lines(results.path)
    assert results.summary()["available"].tolist() == [50_000]
    assert manual.largest.to_numpy().tolist() == [["=Odd, 'Ltd'", 10_000], ["S1", approx(4000 * 0.15)]]
    assert "mortality = " in manual.printed[2] and "NONE" in str(manual.printed[-1])
    assert results == api.open_results(os.fspath(manual.home / "results" / NOW))
    shares = results.allocation()
    assert shares.groupby("view")["amount"].sum().tolist() == approx([manual.lines["bahamas", "required"]] * 4)
    assert "=Odd, 'Ltd'" in set(shares["label"])  # without the mark that the CSV file gives it
    assert "ledger" in results.tables() and results.table("investments")["book_value"].tolist() == [10_000, 4000]
    assert results.table("policy_results")["run"].dtype == results.query("select 'text' as run")["run"].dtype


def test_a_dividend_comes_off_capital_and_cash(manual):
    (row,) = manual.found.summary().itertuples()
    assert (row.available_before, row.available_after, row.level_after) == (50_000, 49_000, row.level_before)
    assert row.ratio_after == approx(49_000 / row.required_before)
    assert sorted(manual.found.entries()["amount"]) == [-1000, 1000]
    assert manual.found.lines().set_index("line")["change"]["available"] == -1000
    assert manual.found.limits().empty and list(manual.found.notes()) == ["scenario", "regime", "text"]


def test_a_scenario_file_with_a_limit(manual, tmp_path):
    file = tmp_path / "scenario.toml"
    file.write_text('[[limit]]\nname = "Most"\nratio = 10\naction = [{ type = "dividend" }]\n')
    (limit,) = api.whatif(manual.home / "results" / NOW, file).limits().itertuples()
    assert (limit.outcome, limit.size) == ("found", approx(50_000 - 10 * manual.lines["bahamas", "required"], rel=1e-3))


def test_a_refused_run_raises_its_findings(manual, tmp_path, capfd):
    out = manual.home / "results"
    extracts = shutil.copytree(manual.home / "extracts/acme/2025-12-31", tmp_path / "extracts")
    edit(extracts / "policies.csv", ",M,", ",=X,")
    with pytest.raises(api.LifecapError, match=r'policies.csv, row 2, sex: "=X"(.|\n)*Nothing was published') as caught:
        api.run(extracts, out)
    findings = pickle.loads(pickle.dumps(caught.value)).findings
    assert findings[["file", "row", "column", "value"]].to_numpy().tolist() == [["policies.csv", 2, "sex", "=X"]]
    assert capfd.readouterr() == ("", "") and api.open_results(out / NOW).version == 1


def test_each_mistake_is_the_one_exception(out):
    results, older = api.open_results(out / NOW), api.open_results(add_a_first_release_close(out).path)
    rewritten(results.path / "summary.csv", "regime,ratio\nbahamas,9\n")
    for says, call in {
        "not the folder of a published close": lambda: api.open_results(out),
        "not as it was published": results.summary,
        "has no allocation": older.allocation,
        'Did you mean "ledger"': lambda: results.table("leger"),
        "read-only": lambda: results.query("delete from ledger"),
        "has no jamaica return": lambda: api.explain(results, "jamaica", "ratio"),
        "is not a regime": lambda: api.run(out, out, regimes=["mars"]),
        "nowhere": lambda: api.run(out / "nowhere", out),
        "absent.toml": lambda: api.whatif(older, out / "absent.toml"),
    }.items():
        with pytest.raises(api.LifecapError, match=says) as caught:
            call()
        assert len(caught.value.findings)


def test_the_views_follow_the_closes_while_a_tool_has_them_open(lifecap, manual, out):
    assert lifecap("views", "--out", out)[::2] == (0, "")
    with duckdb.connect(out / "@views/lifecap.duckdb", read_only=True) as tool:

        def rows(query):
            return tool.execute(query).fetchall()

        assert dict(rows("select line, amount from lines")) == published_lines(out / NOW)
        holdings = [("=Odd, 'Ltd'", "BSD", 10_000, None, 2), ("S1", "TTD", 4000 * 0.15, "BBB+", 3)]
        assert rows("select issuer, currency, market_value, rating, source_row from holdings") == holdings
        assert rows("select product, policies, net_sum_assured from products") == [("TERM", 1, 1000)]
        assert rows("select sum(balance) from ledger where side = 'asset'") == [(50_000,)]

        earlier = add_a_first_release_close(out)
        with locked(earlier):
            version = earlier.current()
            write_signature(earlier, Signature(1, version.sha256, "One", "Two", "2025-02-01T09:00:00+00:00"))
        closes = [(BEFORE, 1, False, True, False), (NOW, 1, True, False, True)]
        assert rows("select close_id, version, is_latest, signed, has_allocation from closes") == closes
        assert rows("select close_id, reviewer, is_current from signatures") == [(BEFORE, "Two", True)]
        assert rows("select close_id, available from summary order by 1") == [(BEFORE, 50_000), (NOW, 50_000)]
        moves, unsigned, issuers, ratings = map(rows, examples("views.md", "sql"))
        assert [row[-1] for row in moves] == [None, 0] and [row[0] for row in unsigned] == [NOW]
        assert issuers[0][:3] == (NOW, "bahamas", "=Odd, 'Ltd'") and len(ratings) == 4

        shutil.rmtree(out / BEFORE, onerror=lambda remove, path, _: (Path(path).chmod(0o644), remove(path)))
        refresh(out)
        assert rows("select distinct close_id from lines") == [(NOW,)]


def test_a_damaged_close_is_named_and_has_no_figures(lifecap, out, tmp_path):
    assert "no published close" in lifecap("views", "--out", tmp_path)[2] and not (tmp_path / "@views").exists()
    rewritten(add_a_first_release_close(out).versions / "1/lines.csv", "regime,line,amount\nbahamas,ratio,9\n")
    status, _, complaints = lifecap("views", "--out", out)
    assert status == 1 and "lines.csv is not as it was published" in complaints
    with duckdb.connect(out / "@views/lifecap.duckdb", read_only=True) as tool:
        assert tool.execute("select close_id from closes where problem is not null").fetchall() == [(BEFORE,)]
        assert tool.execute("select close_id from summary").fetchall() == [(NOW,)]


def test_views_that_cannot_be_refreshed_do_not_stop_a_run(out, capsys):
    keep_current(Results(out / NOW))
    assert not (out / "@views").exists()
    (out / "@views/closes.parquet/in_the_way").mkdir(parents=True)
    keep_current(Results(out / NOW))
    assert "are out of date" in capsys.readouterr().err


def test_each_column_of_each_view_is_documented():
    page = (ROOT / "docs/views.md").read_text(encoding="utf-8")
    for name, view in (VIEWS | {"": KEYS}).items():
        table = "".join(f"| `{column}` | {each.type} | {each.about} |\n" for column, each in view.columns.items())
        assert table in page and (not name or f"### {name}\n\n{view.about}\n" in page), name
