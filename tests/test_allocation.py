"""Sharing required capital among risks, products, asset classes and holdings."""

import random
import shutil
from collections import defaultdict
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

from lifecap.lines.allocation import VIEWS
from lifecap.lines.euler import margins
from lifecap.lines.expression import (
    Expression,
    absolute,
    add,
    choose,
    correlate,
    floored,
    greatest,
    least,
    line,
    root,
    setting,
)
from lifecap.lines.graph import Graph
from lifecap.regimes.allocation import allocate, largest_shares, margins_of
from lifecap.regimes.registry import REGIMES

from support import ROOT, Books, compute, publish, read_csv

CLOSES = ["bahamas", "jamaica", "canada_licat", "solvency2", "bermuda_bscr", "us_rbc"]
BOND = {"par": 1000, "coupon_rate": 0, "coupon_frequency": 1, "maturity_date": "2035-12-31", "rating_sp": "A"}


def rows(name, value):
    return Expression("total", name=name, value=value, detail="detail", column="exposure")


def graph_of(**formulas):
    graph = Graph()
    graph.schedule("", "")
    for code, formula in formulas.items():
        graph.add(code, "", formula, "")
    return graph


def owed(graph, **options):
    found = margins(graph, graph.evaluate(), "top", **options)
    parts = {total.name: total.value * sum(weights.values()) for total, weights in found.weights.items()}
    return {name: amount for name, amount in (parts | {"fixed": found.fixed}).items() if abs(amount) > 1e-9}


A, B = rows("a", 300), rows("b", 400)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A * 0.1 + B * 0.2, {"a": 30, "b": 80}),
        (correlate([A, B], lambda *_: 0), {"a": 180, "b": 320}),
        # 300 x (300 - 0.9 x 400) and 400 x (400 - 0.9 x 300), over the root of their sum: the first is a hedge.
        (correlate([A, B], lambda *_: -0.9), {"a": -18_000 / 34_000**0.5, "b": 52_000 / 34_000**0.5}),
        (greatest(A, 1000), {"fixed": 1000}),
        (A + setting("add_on", 50), {"a": 300, "fixed": 50}),
        # A first tier of 100 at 3%, and the rest at 1%. All of it bears the last rate, and 100 x 2% is left over.
        (least(A, 100) * 0.03 + floored(A - 100) * 0.01, {"a": 3, "fixed": 2}),
        (absolute(A - B), {"a": -300, "b": 400}),
        (floored(A - B), {}),
        (floored(A - rows("b", 300)), {}),
        (root(A - rows("b", 300)), {}),
    ],
)
def test_by_hand(formula, expected):
    assert owed(graph_of(top=formula)) == approx(expected)


def test_a_variance_counts_twice_and_a_held_line_not_at_all():
    assert owed(graph_of(top=root(B)), degree=lambda total: 2) == approx({"b": 20})
    graph = graph_of(top=floored(A - line("bound")), bound=B * 0.1)
    assert owed(graph) == approx({"a": 300, "b": -40})
    assert owed(graph, held=["bound"]) == approx({"a": 300, "fixed": -40})


def scaled(graph, factors):
    """A copy in which these totals are larger or smaller."""

    def changed(node):
        if node in factors:
            return replace(node, value=node.value * factors[node])
        return replace(node, operands=tuple(map(changed, node.operands))) if node.operands else node

    def reads(each):
        return any(leaf.operator == "total" and leaf in factors for leaf in each.expression.leaves())

    touched = {
        code: replace(each, expression=changed(each.expression)) for code, each in graph.lines.items() if reads(each)
    }
    return Graph(graph.lines | touched)


def finite_difference(graph, top, sizes, pins=None, step=1e-6):
    up, down = (
        scaled(graph, {total: 1 + sign * step * size for total, size in sizes.items()}).evaluate(pins)[top]
        for sign in (1, -1)
    )
    return (up - down) / (2 * step)


@pytest.mark.parametrize("seed", range(25))
def test_any_graph_agrees_with_finite_differences(seed):
    draw = random.Random(seed)
    totals = [rows(f"t{place}", draw.uniform(50, 500)) for place in range(4)]
    terms, formulas = list(totals), {}
    for place in range(8):
        x, y, z = draw.sample(terms, 3)
        formulas[f"l{place}"] = draw.choice(
            [
                x * draw.random() + y,
                correlate([x, y, z], lambda *_: 0.25),
                greatest(x * 1.01, y * 0.7, draw.uniform(50, 300)),
                least(x * 1.02, draw.uniform(50, 300)),
                absolute(x * 1.03 - y) + 5,
                x * y / z,
                choose(x * 1.04, at_least=y, then=z, otherwise=x),
            ]
        )
        terms.append(line(f"l{place}"))
    graph = graph_of(**formulas, top=add(terms[-3:]))
    found = owed(graph)
    for total in totals:
        assert found.get(total.name, 0) == approx(finite_difference(graph, "top", {total: 1}), rel=1e-5, abs=1e-4)
    assert sum(found.values()) == approx(graph.evaluate()["top"])


def table(warehouse):
    found = defaultdict(dict)
    for view, item, amount in warehouse.rows("select view, item, amount from allocation"):
        found[view][item] = amount
    return found


@pytest.fixture(scope="module", params=CLOSES)
def close(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param) / "extracts"
    shutil.copytree(ROOT / "tests" / "closes" / request.param, folder, ignore=shutil.ignore_patterns("expected.csv"))
    result = compute(folder)
    allocate(result.warehouse, [result.filed])
    return result


def test_each_view_of_each_regime_adds_up_with_nothing_unnamed(close):
    found = table(close.warehouse)
    assert {view: sum(found[view].values()) for view in VIEWS} == approx(dict.fromkeys(VIEWS, close.lines["required"]))
    assert "(other)" not in found["risk"]
    for view, shares in largest_shares(close.warehouse, 2)[close.filed.regime].items():
        assert sum(each.share for each in shares) == approx(1), view
        assert view == "risk" or sum(each.own for each in shares) <= 3


def test_totals_by_set_give_the_allocation_of_the_policies_one_by_one(close):
    by_set = table(close.warehouse)
    allocate(
        close.warehouse, [replace(close.filed, details=[replace(each, grouped=False) for each in close.filed.details])]
    )
    assert table(close.warehouse) == {view: approx(shares) for view, shares in by_set.items()}


def test_each_regimes_derivatives_agree_with_finite_differences(close):
    filed, draw = close.filed, random.Random(1)
    standing = REGIMES[filed.regime].standing(filed)
    weights = margins_of(filed, replace(standing, degrees={})).weights
    held = {code: filed.amounts[code] for code in standing.thresholds}
    # Every total moves, those that were given no weight too. One line's columns move together, as its rows would.
    totals = [
        leaf for each in filed.graph.lines.values() for leaf in each.expression.leaves() if leaf.operator == "total"
    ]
    by_line = {name: draw.uniform(-1, 1) for name in sorted({total.name for total in totals})}
    sizes = {total: by_line[total.name] for total in totals}
    found = sum(sizes[total] * total.value * sum(by_kind.values()) for total, by_kind in weights.items())
    assert found == approx(finite_difference(filed.graph, "required", sizes, held, step=1e-7), rel=1e-4)


def test_the_us_covariance_by_hand(books):
    books = Books(books.folder, regime="us_rbc").account("ordinary_shares", -10_000)
    books.holding("equity", 1000, listing="main", country="US").holding("corporate_bond", 50_000, **BOND, country="US")
    result = books.compute()
    allocate(result.warehouse, [result.filed])
    stock, other = result.lines["c1cs"], result.lines["c1o"]
    assert stock > 0 and other > 0
    found = table(result.warehouse)["holding"]
    # Half of each one's part of the root, and of the 3% for operational risk.
    assert found["S0"] == approx(0.5 * 1.03 * stock**2 / (stock**2 + other**2) ** 0.5)
    assert found["S1"] == approx(0.5 * 1.03 * other**2 / (stock**2 + other**2) ** 0.5)


def test_currency_risk_from_the_ledger_reaches_holdings_and_products(books):
    """2% of the net position in US dollars. The reserve also bears 1% for its interest margin."""
    for value in (3000, 1000):
        books.holding("equity", value, listing="main", currency="USD")
    books.product("ABROAD").policy("ABROAD", reserve=500, currency="USD").account("ordinary_shares", -5000)
    result = books.compute()
    allocate(result.warehouse, [result.filed])
    found = result.warehouse.rows("select item, matching from allocation where view in ('holding', 'product') and own")
    assert dict(found) == approx({"S0": 60, "S1": 20, "ABROAD": -10 + 5})


def test_rows_that_do_not_add_up_are_caught_and_left_out(books):
    result = books.holding("equity", 500, listing="main", country="BS").account("ordinary_shares", -900).compute()
    result.warehouse.execute("update bahamas_assets set exposure = 2 * exposure")
    proofs = allocate(result.warehouse, [result.filed])["bahamas"]
    assert [proof.holds for proof in proofs] == [True, False, False, False]
    assert not largest_shares(result.warehouse, 5)


def test_a_hand_worked_book_is_published_three_ways(books, tmp_path):
    books.product("=1+1").policy("=1+1", sum_assured=100_000).account("ordinary_shares", -5000)
    books.holding("corporate_bond", 1000, **BOND, listing="main", issuer="@Acme")
    books.holding("equity", 500, listing="main", country="BS").holding("fund", 200, country="BS")
    books.row("fund_holdings", fund_id="S2", issuer="Inner", asset_class="equity", weight=1, listing="main")
    results = publish(books.write(), tmp_path / "out")
    found = defaultdict(dict)
    for row in read_csv(results / "allocation.csv"):
        found[row["view"]][row["item"]] = float(row["amount"])
    # Listed bonds and shares take 20%, and an amount at risk for over five years 0.2%.
    rest = {"(policies)": 200, "(left_over)": 0}
    assert found["holding"] == approx({"S0": 200, "S1": 100, "S2": 40} | rest)
    assert found["asset_class"] == approx({"corporate_bond": 200, "equity": 100, "fund": 40} | rest)
    assert found["product"] == approx({"'=1+1": 200, "(assets)": 340, "(left_over)": 0})
    assert found["risk"] == approx({"credit": 200, "equity": 140, "mortality": 200, "(left_over)": 0})
    assert "'@Acme" in {row["label"] for row in read_csv(results / "allocation.csv")}
    products = openpyxl.load_workbook(results / "allocation.xlsx")["Products"]
    assert (products["A6"].value, products["A6"].data_type, products["C9"].value) == ("=1+1", "s", "=SUM(C6:C8)")
