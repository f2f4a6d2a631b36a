"""The three regimes of 2008 on a mixed book, against plain calculations made here from the paper's formulas."""

import math
import random
from datetime import date
from functools import cache
from importlib.resources import files

import numpy as np
import pytest
from pymort import MortXML
from pytest import approx

from lifecap.data_contracts.folder import ExtractFolder
from lifecap.lines.capital_return import CapitalReturn, Form
from lifecap.lines.parameters import Parameters
from lifecap.pipelines.stages.regimes import return_of
from lifecap.pipelines.store import Results
from lifecap.regimes.details import Inputs
from lifecap.regimes.registry import REGIMES
from lifecap.regimes.side_by_side import side_by_side
from lifecap.valuation.net_premium import Cover, Position, crvm_reserves

from support import Books, append, close_in_memory, edit

CANADA, US, EU = NAMES = ("mccsr_2008", "us_rbc_2008", "qis4")
CURVE = {1: 0.02, 5: 0.03, 12: 0.035, 30: 0.04}
UP = [94, 77, 69, 62, 56, 52, 49, 46, 44, 42, 42, 42, 42, 42, 42, 41, 40, 39, 38, 37]
DOWN = [-51, -47, -44, -42, -40, -38, -37, -35, -34, -34, -34, -34, -34, -34, -34, -33, -33, -32, -31, -31]
PRODUCTS = {"LEVEL": {"lapse": 0.04, "scale": 1, "fee": 0}, "CHEAP": {"lapse": 0.07, "scale": 1.3, "fee": 40}}
RATES = {2003: 0.0475, 1995: 0.055, 2008: 0.04, 2000: 0.045}
SPREAD = 0.01


def a_policy(product, sex, age, year, term, face, premium, count, **more):
    given = {"sex": sex, "issue_age": age, "issue_date": f"{year}-12-31", "term_years": term, "sum_assured": face}
    return given | {"product": product, "annual_premium": premium, "count": count, "reserve": 100} | more


POLICIES = [
    a_policy("LEVEL", "M", 35, 2003, 30, 500_000, 1000, 60_000),
    a_policy("LEVEL", "F", 50, 1995, 20, 200_000, 1100, 900),  # 7 years left
    a_policy("LEVEL", "M", 30, 2008, 10, 100_000, 700, 500),  # new and profitable, with exactly 10 years left
    a_policy("CHEAP", "M", 55, 2003, 25, 300_000, 900, 300, mortality_rating=1.5),
    a_policy("CHEAP", "F", 60, 2003, 8, 100_000, 300, 200, risk_class="smoker"),  # 3 years left
    a_policy("LEVEL", "M", 45, 2003, 50, 50_000, 3000, 100, premium_term_years=10),  # the allowance is capped
    a_policy("LEVEL", "M", 5, 2000, 40, 80_000, 0, 100, premium_term_years=1),  # under 15, for a single premium
    a_policy("LEVEL", "M", 40, 2003, 20, 400_000, 900, 700, issue_date="2003-08-31"),  # 4 months into its year
]
# Zeros: class, rating, years, market value and book value. Each yields the curve plus 1%.
BONDS = [
    ("government_bond", "AAA", 25, 900e6, 900e6),
    ("corporate_bond", "A-", 12, 300e6, 280e6),
    ("corporate_bond", "AA+", 3, 50e6, 50e6),
    ("corporate_bond", "BB+", 15, 20e6, 25e6),
]


def makeham(age):
    return 1 if age >= 120 else 1 - math.exp(-0.0007 - 0.00005 * 1.08**age * 0.08 / math.log(1.08))


def discount(years, spread=0.0, changes=(0,)):
    rate = np.interp(years, list(CURVE), list(CURVE.values()))
    return (1 + rate * (1 + changes[min(max(years, 1), len(changes)) - 1] / 100) + spread) ** -years


def years_done(policy):
    return 2008 - int(policy["issue_date"][:4])


def expected_rate(policy, age):
    scale = PRODUCTS[policy["product"]]["scale"] * policy.get("mortality_rating", 1)
    return 1 if age >= 120 else min(makeham(age) * scale, 1)


def expectation(policy, age):
    return curtate(PRODUCTS[policy["product"]]["scale"] * policy.get("mortality_rating", 1), age)


@cache
def curtate(scale, age):
    return 0 if age >= 120 else max(1 - makeham(age) * scale, 0) * (1 + curtate(scale, age + 1))


def flows(policy, margin=0.0, times=1.0, lapses=lambda year: 1, start=0):
    """For each year from `start`: the net premium as it begins and the claims as it ends, per policy then in force."""
    product, alive, found = PRODUCTS[policy["product"]], 1.0, []
    for year in range(start, policy["term_years"] - years_done(policy)):
        done = years_done(policy) + year
        age = policy["issue_age"] + done
        death = expected_rate(policy, age) * times + (margin and margin / expectation(policy, age))
        premium = policy["annual_premium"] * (done < policy.get("premium_term_years", 999))
        found.append((alive * (0.95 * premium - product["fee"]), alive * death * policy["sum_assured"]))
        alive *= (1 - death) * (1 - product["lapse"] * lapses(year))
    return found


def value(cash, start=0, **curve):
    return sum(
        claims * discount(year + 1, **curve) - net * discount(year, **curve)
        for year, (net, claims) in enumerate(cash, start)
    )


def adverse(policy, up, down, margin=0.0, spread=0.0):
    """Lapses rise in a year that ends with a negative liability, and fall in the others."""
    ends = range(1, policy["term_years"] + 1)
    costly = [value(flows(policy, margin, start=end), end, spread=spread) < 0 for end in ends]
    return lambda year: 1 + up if costly[year] else 1 - down


def total(each):
    return sum(policy["count"] * each(policy) for policy in POLICIES)


def a_book(folder):
    books = Books(folder, "2008-12-31")
    books.regime, books.country, books.currency, books.curve = CANADA, "US", "USD", CURVE
    books.rates = {"USD": 1, "EUR": 1.4}
    books.tables["makeham"] = [{"age": age, "rate": makeham(age)} for age in range(121)]
    for code, each in PRODUCTS.items():
        extra = f"lapse = {each['lapse']}\nmortality_scale = {each['scale']}\nexpense_per_policy = {each['fee']}\n"
        extra += "expense_share_of_premium = 0.05\n" + "risk_classes.smoker = {}" * (code == "CHEAP")
        books.product(code, extra=extra, mortality="makeham.csv")
    return books


def compute(books, more="", names=NAMES, beside=False):
    folder = books.write()
    edit(folder / "close.toml", f'["{CANADA}"]', str(list(names)))
    append(folder / "close.toml", more)
    results = Results(folder.parent / "results")
    results.work.mkdir(parents=True)
    with close_in_memory(ExtractFolder(folder), results, ("study", beside)) as close:
        assert not close.errors(), close.findings_of()
        for name in (*names, *["reconciling_values"] * beside):
            close.bring_up_to_date(name)
    errors = close.warehouse.records("from findings where severity = 'error'")
    returns = {name: return_of(close, name) for name in names}
    return returns | {"beside": side_by_side(close.warehouse, returns)} if beside else returns, errors


def open_points(filed):
    return {point.subject for point in filed.form.open_points if point.keeps_draft}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    books = a_book(tmp_path_factory.mktemp("mixed") / "extracts")
    for policy in POLICIES:
        books.policy(**policy)
    for kind, rating, years, market, book in BONDS:
        terms = {"par": market / discount(years, 0.01), "coupon_rate": 0, "coupon_frequency": 0, "country": "US"}
        books.holding(kind, market, book_value=book, rating_sp=rating, maturity_date=f"{2008 + years}-12-31", **terms)
    books.account("cash", 10e6).account("other_liabilities", -4e6).account("csm", -1e6)
    books.plug, books.elections = "ordinary_shares", f"net_credit_spread = {SPREAD}\ndefault_factors = {{ BB = 0.04 }}"
    rates = ", ".join(f"{year} = {rate}" for year, rate in RATES.items() if year != 2003)
    more = f"[{US}]\nvaluation_rates = {{ {rates} }}\ndefault_factors.BB = 0.046\nrisk_class_tables.smoker.F = 40\n"
    returns, errors = compute(books, more, beside=True)
    assert not errors
    return returns


def assert_lines(filed, expected):
    assert {code: filed.amounts[code] for code in expected} == approx(expected, rel=1e-9)


def balance_sheet(assets, liabilities, required, level):
    available, target = assets + 10e6 - 4e6 - liabilities, level * required
    lines = {"liabilities": liabilities, "required": required, "available": available, "ratio": available / required}
    return lines | {"target": target, "total_requirement": liabilities + target, "free_capital": available - target}


def test_the_canadian_liability_and_requirement(mixed):
    def valued(policy, lapse=0.2):
        return flows(policy, 0.015, lapses=adverse(policy, lapse, lapse, 0.015, SPREAD))

    each = [policy["count"] * value(valued(policy), spread=SPREAD) for policy in POLICIES]
    liability, face = sum(each), total(lambda policy: policy["sum_assured"])
    assert each[2] < 0 < min(each[0], each[1], each[4])  # so lapses are adverse in both directions
    claims = [
        (year + 1, policy["count"] * claim * 1.05 ** -(year + 1))
        for policy in POLICIES
        for year, (_, claim) in enumerate(valued(policy))
    ]
    duration = sum(time * claim for time, claim in claims) / sum(claim for _, claim in claims)

    def variance(policy):
        rate = valued(policy)[0][1] / policy["sum_assured"]
        return rate * (1 - rate) * policy["sum_assured"] ** 2

    at_risk = 1 - liability / face
    charges = {
        "asset_default": 0.01 * (280e6 + 50e6) + 0.04 * 25e6,
        "mortality.volatility": 2.5 * math.sqrt(total(variance)) * math.log(duration) * at_risk,
        "mortality.catastrophe": 0.1 * total(lambda policy: valued(policy)[0][1]) * at_risk,
        "lapse": total(lambda policy: value(valued(policy, 0.35), spread=SPREAD)) - liability,
        "interest": (0.01 * each[4] + 0.02 * each[1] + 0.03 * (liability - each[4] - each[1])) / 2,
    }
    steps = {
        "best_estimate": total(lambda policy: value(flows(policy))),
        "basis.credit_spread": total(lambda policy: value(flows(policy), spread=SPREAD)),
        "basis.mortality_margin": total(lambda policy: value(flows(policy, 0.015), spread=SPREAD)),
        "mortality.duration": duration,
    }
    assert_lines(mixed[CANADA], steps | charges | balance_sheet(1255e6, liability, sum(charges.values()), 1.5))
    assert open_points(mixed[CANADA]) == {"Statement values"}


@cache
def cso(table):
    return MortXML(files("pymort.table_xml").joinpath(f"t{table}.xml").read_bytes()).Tables[0].Values["vals"].to_dict()


def commutation(rate_at, interest):
    """Term insurance and a temporary annuity-due between two ages, from the columns D, N and M."""
    lives = np.cumprod([1, *(1 - rate_at(age) for age in range(121))])
    d = [lives[age] / (1 + interest) ** age for age in range(122)]
    c = [(lives[age] - lives[age + 1]) / (1 + interest) ** (age + 1) for age in range(121)]
    return (lambda age, end: sum(c[age:end]) / d[age]), (lambda age, end: sum(d[age:end]) / d[age])


def reserves(policy, done=None):
    """CRVM and the gross premium reserve at an anniversary, and the modified net premium."""
    tables = {"M": (44, 42), "F": (40 if "risk_class" in policy else 38, 36)}[policy["sex"]]
    interest, rating = RATES[int(policy["issue_date"][:4])], policy.get("mortality_rating", 1)
    insurance, annuity = commutation(
        lambda age: 1 if age >= 99 else min(rating * cso(tables[age < 15])[age], 1), interest
    )
    x, now = policy["issue_age"], policy["issue_age"] + (years_done(policy) if done is None else done)
    end, paid = x + policy["term_years"], x + policy.get("premium_term_years", policy["term_years"])
    allowance = 0
    if paid > x + 1:
        renewal = insurance(x + 1, end) / annuity(x + 1, paid)
        allowance = min(renewal, insurance(x + 1, 100) / annuity(x + 1, x + 20)) - insurance(x, x + 1)
    net = policy["sum_assured"] * (insurance(x, end) + allowance) / annuity(x, paid)
    crvm = max(policy["sum_assured"] * insurance(now, end) - net * annuity(now, paid), 0)
    insurance, annuity = commutation(lambda age: expected_rate(policy, age), interest)
    return crvm, policy["sum_assured"] * insurance(now, end) - policy["annual_premium"] * annuity(now, paid), net


def held(policy):
    """Both reserves today: from the last anniversary's, with that year's premium, straight to the next one's."""
    part = (12 - int(policy["issue_date"][5:7])) / 12
    crvm, gross, net = reserves(policy)
    if not part:
        return crvm, gross
    later = reserves(policy, years_done(policy) + 1)
    return (1 - part) * np.array([crvm + net, gross + policy["annual_premium"]]) + part * np.array(later[:2])


def test_the_us_reserves_and_requirement(mixed):
    assert {gross > crvm for crvm, gross in map(held, POLICIES)} == {True, False}
    crvm = total(lambda policy: held(policy)[0])
    liability = total(lambda policy: max(held(policy)))
    at_risk = total(lambda policy: policy["sum_assured"]) - liability
    charges = {
        "asset_default": 0.004 * (280e6 + 50e6) + 0.046 * 25e6,
        "insurance": 500e6 * 0.0023 + 4500e6 * 0.0015 + 20e9 * 0.0012 + (at_risk - 25e9) * 0.0009,
        "interest": 0.0115 * liability,
        "business": 0.0308 * total(lambda policy: policy["annual_premium"]),
    }
    combined = charges["business"] + math.hypot(charges["insurance"], charges["asset_default"] + charges["interest"])
    parts = {"reserve.crvm": crvm, "reserve.deficiency": liability - crvm, "after_covariance": combined}
    assert_lines(mixed[US], parts | charges | balance_sheet(1255e6, liability, combined / 2, 2))
    assert mixed[US].status == "ready"


def test_the_qis4_requirement_and_risk_margin(mixed):
    best = total(lambda policy: value(flows(policy)))

    def interest_loss(changes):
        bonds = sum(market * (1 - discount(n, 0.01, changes) / discount(n, 0.01)) for _, _, n, market, _ in BONDS)
        return bonds + total(lambda policy: value(flows(policy), changes=changes)) - best

    def duration(years):
        return years * discount(years, 0.01) ** (1 / years)

    def lapses(up, down):
        return total(lambda policy: value(flows(policy, lapses=adverse(policy, up, down)))) - best

    at_risk = total(lambda policy: policy["sum_assured"]) - best
    risks = {
        "market.interest_up": interest_loss(UP),
        "market.interest_down": interest_loss(DOWN),
        "market.spread": 300e6 * duration(12) * 0.0103 + 50e6 * duration(3) * 0.0025 + 20e6 * 8 * 0.0339,
        "life.mortality": total(lambda policy: value(flows(policy, times=1.1))) - best,
        "life.catastrophe": 0.0015 * at_risk,
        "life.lapse.up": lapses(0.5, 0),
        "life.lapse.down": lapses(0, 0.5),
        "life.lapse.mass": 0.3 * total(lambda policy: max(-value(flows(policy)), 0)),
    }
    assert min(risks[f"life.lapse.{name}"] for name in ("up", "down", "mass")) > 0
    up, down, spread, mortality, catastrophe, *lapse = risks.values()
    interest, life = max(up, down), math.hypot(mortality, catastrophe, max(lapse))
    market = math.sqrt(interest**2 + spread**2 + 0.5 * interest * spread)
    basic = math.sqrt(market**2 + life**2 + 0.5 * market * life)
    operational = max(0.03 * total(lambda policy: policy["annual_premium"]), 0.003 * best)
    assert operational < 0.3 * life
    run_off = [total(lambda policy, year=year: value(flows(policy)[year:])) for year in range(50)]
    margin = sum(0.06 * (life + operational) * each / best * discount(year) for year, each in enumerate(run_off))
    required = basic + operational
    minimum = max(2.8e6, min(0.5 * required, max(0.2 * required, 0.01 * best + 0.00125 * at_risk)))
    totals = {"best_estimate": best, "risk_margin": margin, "bscr": basic, "operational": operational, "mcr": minimum}
    assert_lines(mixed[EU], risks | totals | balance_sheet(1270e6, best + margin, required, 1))
    assert open_points(mixed[EU]) == {"Unconfirmed parameter"}


def test_side_by_side_each_charge_is_some_products_or_bonds(mixed):
    columns = {each.regime: each.amounts for each in mixed["beside"].columns}
    for name, credit in {CANADA: "asset_default", US: "asset_default", EU: "market.spread"}.items():
        found, own = columns[name], mixed[name].amounts
        assert [found["unexplained"], found["free_capital"]] == approx([0, own["free_capital"]], abs=1e-4)
        assert found["asset.corporate_bond"] == approx(own[credit])
        assert found["product.level"] + found["product.cheap"] == approx(found["risk.mortality"] + found["risk.lapse"])


@pytest.fixture(scope="module")
def monthly(tmp_path_factory):
    """A profitable book between anniversaries, with coupon bonds and no euro rate."""
    books = a_book(tmp_path_factory.mktemp("monthly") / "extracts")
    books.step, books.rates, books.elections = "monthly", {"USD": 1}, 'margins = "low"'
    books.products["CHEAP"] += 'claim_timing = "middle"\nimprovement = 0.01\n'
    books.policy(**POLICIES[0] | {"issue_date": "2003-09-30", "payment_frequency": 1, "annual_premium": 4000})
    books.policy(**POLICIES[0] | {"issue_date": "2003-09-30", "count": 10, "annual_premium": 4000})
    books.policy(**POLICIES[0] | {"issue_date": "2007-12-31", "count": 10, "annual_premium": 4000, "product": "CHEAP"})
    terms = {"par": 1e6, "coupon_rate": 0.05, "coupon_frequency": 2, "maturity_date": "2015-03-31", "rating_sp": "A"}
    books.holding("corporate_bond", 1e6, accrued_interest=12_500, **terms).account("accrued_investment_income", 12_500)
    books.holding("corporate_bond", 2e6, duration=0.4, rating_sp="AAA")
    books.plug = "ordinary_shares"
    returns, errors = compute(books)
    assert not errors
    return returns


def test_a_reserve_between_anniversaries_has_the_unearned_net_premium(monthly):
    (before, _, net), (after, *_) = (reserves(POLICIES[0], done) for done in (5, 6))
    terminal = 0.75 * before + 0.25 * after  # the third policy is a year old, when CRVM gives nothing
    assert_lines(monthly[US], {"reserve.crvm": 60_000 * (terminal + 0.75 * net) + 10 * terminal, "assets": 3_012_500})
    assert open_points(monthly[US]) == {"Valuation rates"}


def test_negative_liabilities_earn_no_credit_and_the_risk_margin_then_follows_claims(monthly):
    canada, eu = monthly[CANADA].amounts, monthly[EU].amounts
    assert canada["best_estimate"] < canada["liabilities"] < 0 == canada["interest"]
    assert min(canada["margin.mortality"], canada["margin.lapse"], canada["lapse"]) > 0
    assert eu["risk_margin.years"] == approx(eu["risk_margin.future_claims"] / eu["risk_margin.claims_today"])
    assert eu["life.lapse.mass"] == approx(-0.3 * eu["best_estimate"])
    assert eu["market.spread.aaa"] == approx(2e6 * 1 * 0.0025)
    assert open_points(monthly[EU]) == {"Risk margin", "Minimum Capital Requirement", "Unconfirmed parameter"}


def test_cash_values_take_the_whole_canadian_factor_and_bear_a_surrender_strain(tmp_path):
    books = a_book(tmp_path / "extracts").product("CASH", extra="lapse = 0\nsurrender_value = 0.5")
    books.curve = {1: 0}
    books.policy("CASH", sum_assured=1000, cash_value=500, issue_age=99, term_years=2)  # dies in the second year
    books.policy("CASH", sum_assured=1000, cash_value=500, term_years=20)  # doesn't die
    returns, _ = compute(books, names=(CANADA, EU))
    assert_lines(returns[EU], {"best_estimate": 1000, "life.lapse.mass": 0.3 * 500})
    canada = returns[CANADA].amounts
    assert canada["interest"] == approx(0.01 * 1000 + 0.03 * (canada["liabilities"] - 1000))


def test_what_appendix_ii_does_not_cover_is_refused_by_row(tmp_path):
    books = a_book(tmp_path / "extracts").product("LIFE", "whole_life").product("PAR", extra="participating = true")
    books.product("STEP", extra="premium_scale = [1, 2]").product("CEDED").treaty("T1", "quota_share", 0.5, "CEDED")
    books.product("OLD", mortality="makeham.csv").product("CASH", extra="surrender_value = 0.5")
    features = {
        "EURO": 'amounts_in = "EUR"',
        "RESET": 'interest_pricing = "adjustable"',
        "STOCHASTIC": "guarantee_scenarios = 1",
        "MODELLED": "",
        "UNEVEN": "benefit_spread.sum_of_squares = 1e12",
    }
    books.policy("LIFE", term_years="").policy("PAR").policy("LEVEL", currency="EUR").policy("LEVEL", ceded_share=0.2)
    books.policy("STEP").policy("LEVEL", risk_class="smoker").policy("OLD", issue_age=100).policy("CEDED")
    for code, extra in features.items():
        books.product(code, extra=extra).policy(code)
    books.policy("CASH")
    given = {"regime": CANADA, "run": "valuation", "set": "US", "measure": "liability", "gross": 1, "run_key": "K"}
    books.row("model_results", product="MODELLED", **given)
    books.holding("equity", 5).holding("corporate_bond", 5, duration=3, rating_sp="A", rating_moodys="Baa1")
    books.holding("government_bond", 5, country="MX", duration=3).holding("treasury_bond", 5, country="US")
    books.account("goodwill", 7).account("equipment", 0).derivative("D1", "currency_forward", 10)
    books.account("asset_valuation_reserve", -1).account("group_health_premiums", -1).account("ceded_premiums", 1)
    books.account("bank_debt", -1).account("trade_payables", -1).account("individual_life_premiums", -1)
    books.reserve("LEVEL", "unreported_claims", 3)
    returns, errors = compute(books)
    assert set(returns.values()) == {"refused"}
    everywhere = {
        *(("policies.csv", *each) for each in ((2, "LIFE"), (3, "PAR"), (4, "EUR"), (5, "0.2"))),
        *(("policies.csv", *each) for each in enumerate(("EURO", "RESET", "STOCHASTIC", "MODELLED"), 10)),
        ("investments.csv", 2, "equity"),
        ("ledger.csv", 4, "asset_valuation_reserve"),
        ("ledger.csv", 5, "group_health_premiums"),
        ("ledger.csv", 6, "ceded_premiums"),
        ("ledger.csv", 2, "goodwill"),
        ("derivatives.csv", 2, "D1"),
        ("treaties.csv", 2, "T1"),
        ("reconciling_items.csv", 2, "policy_liabilities"),
    }
    no_factor = {("investments.csv", 3, "S1"), ("investments.csv", 4, "S2")}
    no_reserve = {("policies.csv", *each) for each in ((6, "STEP"), (7, "smoker"), (8, "100"), (15, "CASH"))}
    assert {name: {(e["file"], e["row"], e["value"]) for e in errors if e["regime"] == name} for name in NAMES} == {
        CANADA: everywhere | no_factor | {("policies.csv", 14, "UNEVEN")},
        US: everywhere | no_factor | no_reserve,
        EU: everywhere | {("investments.csv", 5, "S3"), ("ledger.csv", 7, "bank_debt")},
    }


def graph_of(name, **elections):
    regime = REGIMES[name]
    return regime.lines(
        Inputs(outline=1.4), Parameters(regime.parameter_file, date(2008, 12, 31)), regime.elections(**elections)
    )


@pytest.mark.parametrize(
    ("name", "pins", "code", "expected"),
    [
        (US, {"insurance.at_risk": 500e6}, "insurance", 1_150_000),
        (US, {"insurance.at_risk": 501e6}, "insurance", 1_151_500),
        (US, {"insurance.at_risk": 5001e6}, "insurance", 7_901_200),
        (US, {"insurance.at_risk": 25_001e6}, "insurance", 31_900_900),
        (US, {"insurance": 30, "asset_default": 15, "interest": 25, "business": 10}, "target", 60),
        (CANADA, {"mortality.log_duration": 0.4, "mortality.deviation": 10, "mortality.face": 5}, "mortality", 25),
        (EU, {"life": 100, "operational.premiums.exposure": 2000}, "required", 130),
        (EU, {"life": 100, "best_estimate": 5000}, "operational", 15),
        (EU, {"life": 10, "market": 1e3, "best_estimate": 5000}, "risk_margin.scr", 13),
        (EU, {"market.interest_up": -5, "market.interest_down": -1}, "market", 0),
        (EU, {"required": 1e8, "amount_at_risk": 1e9}, "mcr", 2e7),
        (EU, {"required": 1e8, "amount_at_risk": 2e10, "best_estimate": 1e9}, "mcr", 3.5e7),
        (EU, {"required": 1e8, "amount_at_risk": 1e12}, "mcr", 5e7),
        (EU, {"required": 1e6}, "mcr", 2.8e6),
    ],
)
def test_tiers_floors_and_caps(name, pins, code, expected):
    assert graph_of(name).evaluate(pins)[code] == approx(expected)


@pytest.mark.parametrize(
    ("name", "levels"),
    [
        (CANADA, {150: "adequate", 149: "below_target", 120: "below_target", 119: "below_minimum"}),
        (US, {200: "adequate", 199: "company_action", 149: "regulatory_action", 99: "authorized_control"}),
        (US, {70: "authorized_control", 69: "mandatory_control"}),
        (EU, {100: "adequate", 99: "below_scr", 20: "below_scr", 19: "below_mcr"}),
    ],
)
def test_levels(mixed, name, levels):
    for percent, level in levels.items():
        filed = CapitalReturn(*[None] * 7, graph_of(name), [], [], Form([], [], mixed[name].form.levels))
        filed.amounts = filed.graph.evaluate({"available": percent * 1e6, "required": 100e6})
        assert filed.level.name == level


def test_the_risk_margin_can_be_made_to_follow_claims():
    pins = {"life": 100, "best_estimate": 10, "risk_margin.best_estimate": 500}
    pins |= {"risk_margin.future_claims": 80, "risk_margin.claims_today": 10, "operational.uncapped": 0}
    assert graph_of(EU).evaluate(pins)["risk_margin"] == approx(0.06 * 100 * 50)
    assert graph_of(EU, risk_margin_driver="future_claims").evaluate(pins)["risk_margin"] == approx(0.06 * 100 * 8)


def reserve_per_unit(rates, interest, years, premium_years, done):
    cover = Cover(np.array([[*rates, 1.0]]), *(np.array([each]) for each in (interest, years, premium_years)))
    return crvm_reserves(cover, Position(np.array([done]), np.zeros(1), np.zeros(1)), 19)[0]


def test_the_society_of_actuaries_full_preliminary_term_example():
    """FAM-L sample question 7.13: a 30-year endowment of 1,000 on (40), on the Standard Ultimate Life Table at 5%. The
    solution has 1000 (0.38844 - 0.01622 x 12.8428) = 180 at year 10. A last rate of 1 makes term an endowment."""
    rates = [1 - math.exp(-0.00022 - 2.7e-6 * 1.124**age * 0.124 / math.log(1.124)) for age in range(40, 69)]
    assert 1000 * reserve_per_unit(rates, 0.05, 30, 30, 10) == approx(180.13, abs=0.07)  # the premium's rounding


def test_crvm_rolls_forward_on_a_level_renewal_premium():
    draw = random.Random(2008)
    for _ in range(10):
        rates, interest = sorted(draw.uniform(0.001, 0.05) for _ in range(60)), draw.uniform(0, 0.08)
        years = draw.randint(4, 25)
        held = [reserve_per_unit(rates, interest, years, years, done) for done in range(years + 1)]
        premiums = [(rates[t] + (1 - rates[t]) * held[t + 1]) / (1 + interest) - held[t] for t in range(1, years)]
        assert [held[0], held[1], held[-1]] == approx([0, 0, 0], abs=1e-12)
        assert premiums == approx([premiums[0]] * len(premiums))
