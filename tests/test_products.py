"""The engine against tests/reference.py, on random but seeded products and policies."""

import random
from collections import namedtuple
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lifecap.valuation.assumptions import Assumptions
from lifecap.valuation.basis import ACCOUNTS, BY_LOSS_RATIO, DISABILITY, LIFE, MORBIDITY, Basis, Product
from lifecap.valuation.curves import Curve
from lifecap.valuation.kernel.layout import ITEMS
from lifecap.valuation.projection import project
from lifecap.valuation.rate_tables import PublishedRates
from lifecap.valuation.reinsurance import Cession
from lifecap.valuation.results import RUN_OFF
from lifecap.valuation.shocks import LapseChange, RateChange, Shock

from reference import Projection, Treaty, World, is_benefit


def table(first, growth, last_age, select_ages=()):
    rates = {age: first * growth ** (age - 60) for age in range(60, last_age + 1)}
    return rates | {(age, year): rates[age + year] * (0.5 + 0.2 * year) for age in select_ages for year in (0, 1)}


TABLES = {
    "men": table(0.02, 1.3, 68) | {69: 1.0},
    "women": table(0.012, 1.35, 70),  # is closed by the engine
    "select": table(0.03, 1.25, 68, (60, 61)) | {69: 1.0},
    "illness": table(0.03, 1.2, 65),  # goes on at its last rate
    "select_illness": table(0.05, 1.1, 70, (60, 61)),
    "recovery": table(0.45, 0.9, 70, range(60, 64)) | {71: 1.0},
    "scale": {62: 0.03, 63: 0.02, 64: -0.01, 65: 0.015},
}
USES = {"mortality": ("men", "women", "select"), "incidence": ("illness", "select_illness")}
USES |= {"termination": ("recovery",), "improvement": ("scale",)}


def laid_out(name, use):
    select = {key: rate for key, rate in TABLES[name].items() if isinstance(key, tuple)}
    ultimate = {key: rate for key, rate in TABLES[name].items() if key not in select}
    return PublishedRates(ultimate, select, 2 if select else 0).laid_out(use)


LAID_OUT = {(use, name): laid_out(name, use) for use, names in USES.items() for name in names}


def lapses(**change):
    return {"lapse_where_costly": change, "lapse_elsewhere": change}


BY_DIRECTION = {"lapse_where_costly": {"times": 1.5}, "lapse_elsewhere": {"times": 0.5}}
OTHER_CURVE = Curve.of([0.5, 3, 6], [0.07, 0.01, 0.03])
CHANGES = {
    "none": {},
    "mortality level": {"mortality": {"times": 1.15}},
    "mortality first year": {"mortality": {"plus": [0.0015, 0]}},
    "mortality past one": {"mortality": {"times": [1, 1, 40]}},
    "mortality past nothing": {"mortality": {"times": 0.8, "plus": -0.02}},
    "mortality trend": {"mortality": {"trend": [0, 2, 1.75]}},
    "incidence level": {"incidence": {"times": [1.35, 1.25], "plus": [0.01, 0]}},
    "incidence trend": {"incidence": {"trend": [2, 0]}},
    "termination level": {"termination": {"times": [0.7, 0.8], "plus": [0, -0.02]}},
    "termination trend": {"termination": {"trend": [2, 0]}},
    "lapse up, capped": lapses(times=3, at_most=0.15),
    "lapse down, limited": lapses(times=0.5, largest_fall=0.04),
    "lapse added, floored": lapses(plus=[0.2, -0.05], at_least=[0.3, 0.02]),
    "lapse by direction": BY_DIRECTION,
    "lapse by today's direction": BY_DIRECTION | {"lapse_tested_at": "valuation_date"},
    "mass lapse": {"mass_lapse": 0.3},
    "expenses": {"expenses": [1.2, 1.1]},
    "inflation": {"inflation": [0.03, 0.02, 0.01]},
    "benefits": {"benefits": [1.1, 1.03]},
    "indexation": {"indexation": [0.02, 0.01]},
    "dividends": {"dividends": [0.5, 0]},
    "premiums": {"premiums": [1.05, 1.5, 0.5]},
    "charges": {"charges": [1.5, 0.95, 0.5], "fees": [0.7, 1.1, 1.9]},
    "fund values": {"fund_values": 0.6},
    "curve": {"curve": OTHER_CURVE},
    "shift": {"rate_shift": -0.035},
    "floor": {"rate_floor": 0.04},
    "curve, shift and floor": {"curve": OTHER_CURVE, "rate_shift": -0.02, "rate_floor": 0.005},
    "crash and run": {"fund_values": 0.7, "mass_lapse": 0.4, "rate_shift": 0.02, "expenses": 1.1},
    "much at once": BY_DIRECTION
    | {"mortality": {"times": 0.8, "trend": 1.5}, "incidence": {"times": 1.2}, "termination": {"times": 0.9}}
    | {"rate_shift": 0.015, "inflation": 0.01, "benefits": 1.05, "dividends": 1.2, "premiums": 0.9, "charges": 1.1},
}
SHOCKS = {name: Shock(**change) for name, change in CHANGES.items()}
KINDS = (*LIFE, "accidental_death", "payout_annuity", *ACCOUNTS, *MORBIDITY, *BY_LOSS_RATIO)
VARIANTS = range(4)
CASES = [(kind, step) for kind in KINDS for step in ("annual", "monthly")]
Book = namedtuple("Book", "world policies treaties projected")


def dealer(seed, variant):
    """Deals each setting's options out among a kind's variants, so that every option is reached."""

    def deal(**options):
        dealt = {}
        for name, choices in options.items():
            hand = [choices[each % len(choices)] for each in VARIANTS]
            dealt[name] = random.Random(f"{seed} {name}").sample(hand, len(hand))[variant]
        return {name: value for name, value in dealt.items() if value is not None}

    return deal


def a_product(kind, step, deal):
    settings = deal(
        claim_timing=["start", "middle", "end"],
        payment_frequency=[None, 4, None, 1],
        commission=[[0.6, 0.1, 0.03], 0.05, None],
        acquisition_expense=[[300, 80, 20], None],
        expense_per_policy=[60],
        expense_share_of_premium=[0.03, None],
        adjustment_limit=[0.2, None],
    )
    settings["adjustable"] = "adjustment_limit" in settings
    if kind not in BY_LOSS_RATIO:
        preferred = {"mortality": "select", "mortality_scale": 0.7}
        preferred |= {"incidence": "select_illness", "incidence_scale": 0.8} if kind in MORBIDITY else {}
        settings |= deal(
            mortality=[{"M": "men", "F": "women"}, "select"],
            mortality_scale=[0.9, None, 1.2],
            improvement=["scale", {"M": 0.02, "F": "scale"}, 0.015, None],
            table_year=[2019, None],
            risk_classes=[{"preferred": preferred, "smoker": {"mortality_scale": 1.8}}],
        )
    if kind != "payout_annuity":
        settings |= deal(lapse=[[0.2, 0.12, 0.05], 0.07], premium_scale=[[1, 1.1, 1.5, 1.6, 2], None])
    if kind in (*LIFE, "accidental_death", "critical_illness"):
        settings |= deal(surrender_value=[[0, 0.05, 0.2, 0.45, 0.7], [0.02, 0.1], [0.3, 0.6, 1.1], None])
    if kind in LIFE:
        shared = deal(dividends=[[0, 0.01, 0.02], None], bonus=[[0.03, 0.02], None])
        settings |= shared | {"participating": bool(shared)}
    if kind == "decreasing_term":
        settings |= deal(loan_rate=[0.08, None])
    if kind in ("payout_annuity", *DISABILITY, *BY_LOSS_RATIO):
        settings |= deal(indexation=[0.025, 0, None])
    if kind in ("payout_annuity", *DISABILITY):
        settings |= deal(in_arrears=[True, False])
    if kind in ACCOUNTS:
        settings |= deal(
            premium_charge=[[0.3, 0.05], None],
            policy_fee=[90],
            fund_charge=[0.015, 0 if kind == "unit_linked" else None],
            cost_of_insurance=[1.1, 0.8, 1.3, 1 if kind == "universal_life" else None],
            surrender_charge=[[0.3, 0.1, 0.05, 0], 0.02],
            death_benefit=["greater", "both"],
            no_lapse_guarantee=[True, False],
        )
    if kind in ACCOUNTS[:2]:
        settings |= deal(credit=[{"crediting_rate": 0.03}, {"crediting_spread": 0.01}])["credit"]
        settings |= deal(guaranteed_rate=[0.035, None])
    if kind in MORBIDITY:
        settings |= deal(
            incidence=["illness", {"M": "select_illness", "F": "illness"}],
            incidence_scale=[1.3, None],
            incidence_improvement=["scale", -0.02, None],
        )
    if kind == "critical_illness":
        settings |= deal(accelerated=[True, False])
    if kind in DISABILITY:
        periods = [{}, {"benefit_years": 2}, {"benefit_to_age": 66}, {"benefit_years": 3, "benefit_to_age": 67}]
        settings |= deal(period=periods)["period"] | deal(
            termination=["recovery", {"M": [0.5, 0.3, 0.2], "F": [0.4, 0.25, 1]}],
            termination_scale=[0.85, None],
            termination_improvement=[0.02, "scale", None],
            waiting_months=[0, 12] if step == "annual" else [0, 3, 12, 14],
        )
    if kind in BY_LOSS_RATIO:
        settings |= deal(loss_ratio=[0.7, 1.1], business=["group"])
    return Product(kind=kind, line_of_business="life", **settings)


def a_policy(kind, row, rng):
    """The first row of a product is not yet issued. Of a disability product, every third is a claim."""
    pick = rng.choice
    months = -pick([1, 7, 12, 17]) if row == 0 else pick([0, 12, 24, *rng.sample(range(36), 5)])
    years = max(months, 0) // 12
    for_life = kind == "whole_life" or (kind in ("accidental_death", "payout_annuity", *ACCOUNTS) and pick([0, 1]))
    term = None if for_life else years + rng.randint(1, 3 if kind in DISABILITY else 4)
    policy = {
        "sex": pick("MF"),
        "issue_age": rng.randint(60, 63),
        "risk_class": pick([None, None, "preferred", "smoker"]),
        "mortality_rating": pick([None, 1.5, 0.8]),
        "duration_months": months,
        "past_due": months >= 0 and pick([True, False]),
        "term_years": term,
        "premium_term_years": pick([None, rng.randint(1, term or 5)]),
        "annual_premium": rng.uniform(100, 2500),
        "payment_frequency": pick([None, None, 1, 2, 4, 12]),
        "count": pick([1, 2.5, 40]),
    }
    if kind not in (*DISABILITY, "health"):
        policy["sum_assured"] = rng.uniform(5000, 20000)
    if kind in (*LIFE, "accidental_death", "critical_illness") and months >= 0:
        policy["cash_value"] = pick([0, rng.uniform(0, 9000)])
    if kind in ACCOUNTS:
        account = pick([rng.uniform(0, 600), rng.uniform(3000, 30000)]) if months >= 0 else 0
        policy |= {"account_value": account, "cash_value": 0.9 * account}
        policy["annual_premium"] *= pick([0.1, 1])
    if kind in ACCOUNTS[:2]:
        policy["guaranteed_rate"] = pick([None, 0, 0.045])
    if kind in ("payout_annuity", *DISABILITY):
        policy |= {"annual_benefit": rng.uniform(1000, 9000), "escalation_rate": pick([None, 0.04])}
        policy["in_arrears"] = pick([None, 0.0, 1.0])
    if kind == "payout_annuity":
        deferral = pick([None, rng.randint(1, 4)])
        policy |= {"deferral_years": deferral, "guarantee_years": pick([None, 2, 5, 12])}
        policy["term_years"] = term and term + (deferral or 0)
        if not deferral:
            policy |= dict.fromkeys(("annual_premium", "premium_term_years", "sum_assured"))
        if pick([0, 1]):
            policy |= {"survivor_share": pick([0.6, 1]), "second_sex": pick("MF")}
            policy["second_issue_age"] = rng.randint(60, 65)
    if kind in DISABILITY and row % 3 == 2:
        policy["claim_months"] = rng.randint(0, months)
    if kind in BY_LOSS_RATIO:
        policy |= dict.fromkeys(("sex", "issue_age", "risk_class", "mortality_rating"))
        left = 12 * term - months
        policy["guaranteed_months"] = pick([left, rng.randint(max(-months, 0) + 1, left)])
    return policy


@cache
def book(kind, step, variant):
    rng, deal = random.Random(f"{kind} {step} {variant}"), dealer(f"{kind} {step}", variant)
    given = deal(
        stepped=[False, True],
        discount=[None, Curve.of([1, 5], [0.055, 0.045])],
        exchange_rate=[1.0, 1.7],
        currency=["USD", "JMD"],
    )
    basis = Basis(
        step=step,
        expense_inflation={"JMD": 0.05, "other": 0.02},
        curve_interpolation="stepped" if given["stepped"] else "linear",
        future_business=True,
        products={},
    )
    curve = Curve.of([1, 2, 4, 7], [0.02, 0.035, 0.05, 0.042], stepped=given["stepped"])
    product = a_product(kind, step, deal)
    terms = (curve, given["currency"], 2025, given.get("discount"), given["exchange_rate"])
    rows = 12 if step == "annual" else 6 if kind == "payout_annuity" else 3
    policies = [a_policy(kind, row, rng) for row in range(rows)]
    offered = [("quota_share", None, 0.0), ("quota_share", 0.25, 0.0), ("surplus", 0.1, 0.0)]
    if kind not in ("payout_annuity", *DISABILITY, *BY_LOSS_RATIO):
        offered.append(("yrt", None, 1.2))
    treaties = [[Treaty(form, rng.uniform(0, 0.25), *price) for form, *price in offered] for _ in policies]
    cessions = [
        Cession(f"T{at}", form, np.array([each[at].share for each in treaties]), *price)
        for at, (form, *price) in enumerate(offered)
    ]
    assumptions = Assumptions(basis, product, LAID_OUT, *terms)
    projected = project(assumptions, pd.DataFrame(policies), list(SHOCKS.values()), cessions, threads=1)
    return Book(World(basis, product, TABLES, *terms), policies, treaties, projected)


def books(kind, step):
    return [book(kind, step, variant) for variant in VARIANTS]


def gross_and_net(best, treaties):
    gross = best.cash_flows()
    return gross, best.net(gross, treaties)


def close_to(expected):
    return approx(expected, rel=1e-9, abs=1e-7)


@pytest.mark.parametrize(("kind", "step"), CASES)
def test_policies_have_the_values_of_the_reference_under_every_shock(kind, step):
    """The reference is slow, so a product's policies share out the shocks: each takes a third."""
    for variant, (world, policies, treaties, projected) in enumerate(books(kind, step)):
        bests = [Projection(world, policy) for policy in policies]
        for place, (name, shock) in enumerate(SHOCKS.items()):
            found = np.column_stack([projected.gross(shock), projected.net(shock), *projected.benefits(shock)])
            for row in range((place + variant) % 3, len(policies), 3):
                run = Projection(world, policies[row], shock, bests[row])
                gross = run.present_values()
                sides = gross, run.net(gross, treaties[row])
                expected = [run.value_at(0, flows) for flows in sides]
                expected += [run.value_at(0, filter(is_benefit, flows)) for flows in sides]
                assert found[row].tolist() == close_to(expected), (name, policies[row], world.product)


@pytest.mark.parametrize(("kind", "step"), CASES)
def test_cash_flows_are_those_of_the_reference_by_step_and_item(kind, step):
    for world, policies, treaties, projected in books(kind, step):
        amounts, values = np.zeros((2, *projected.flows.amounts.shape))
        for policy, ceded in zip(policies, treaties, strict=True):
            best = Projection(world, policy)
            for side, flows in enumerate(gross_and_net(best, ceded)):
                for flow in flows:
                    at = side, flow.step, ITEMS.index(flow.item)
                    amounts[at] += policy["count"] * flow.amount
                    values[at] += policy["count"] * flow.amount * best.discount(flow.time)
        for at, item in enumerate(ITEMS):
            found = projected.flows.amounts[..., at]
            np.testing.assert_allclose(found, amounts[..., at], 1e-9, 1e-7, err_msg=item)
            np.testing.assert_allclose(
                found * projected.flows.discounts[:, at], values[..., at], 1e-9, 1e-7, err_msg=item
            )


@pytest.mark.parametrize(("kind", "step"), CASES)
def test_the_run_off_is_that_of_the_reference(kind, step):
    for world, policies, treaties, projected in books(kind, step):
        found = projected.flows.run_off()
        expected = np.zeros(found.shape)
        for policy, ceded in zip(policies, treaties, strict=True):
            best = Projection(world, policy)
            sides = gross_and_net(best, ceded)
            for side, year in np.ndindex(2, max((flow.step for flow in sides[0]), default=0) // best.m + 1):
                drivers = best.run_off(year * best.m, sides[side], ceded if side else ())
                expected[side, year] += [policy["count"] * drivers[name] for name in RUN_OFF]
        for at, name in enumerate(RUN_OFF):
            np.testing.assert_allclose(found[..., at], expected[..., at], 1e-9, 1e-7, err_msg=name)


@pytest.mark.parametrize(("kind", "step"), [case for case in CASES if case[0] != "payout_annuity"])
def test_next_years_claims_are_those_of_the_reference(kind, step):
    for world, policies, treaties, projected in books(kind, step):
        for policy, ceded, found in zip(policies, treaties, projected.next_year_claims, strict=True):
            best = Projection(world, policy)
            assert list(found) == close_to([best.next_year_claims(), best.next_year_claims(ceded)]), policy


@pytest.mark.parametrize(
    ("kind", "variant"), [("whole_life", 0), ("endowment", 1), ("decreasing_term", 2), ("critical_illness", 3)]
)
def test_policies_that_differ_only_in_size_or_in_one_fact_have_the_results_that_each_has_alone(kind, variant):
    """Those that differ only in size share a walk. The tests above hold a policy on its own to the reference."""
    rng, product = random.Random(kind), a_product(kind, "monthly", dealer(kind, variant))
    product = product.model_copy(update={"surrender_value": (0.02, 0.1, 0.2, 0.25), "payment_frequency": None})
    basis = Basis(step="monthly", future_business=True, products={})
    assumptions = Assumptions(basis, product, LAID_OUT, Curve.flat(0.03), "USD", 2025)
    usual = {"sex": "M", "issue_age": 61, "duration_months": 0, "term_years": 4, "payment_frequency": 4}
    facts = {"sex": "F", "issue_age": 62, "term_years": 5, "premium_term_years": 2, "payment_frequency": 1}
    facts |= {"past_due": True, "mortality_rating": 1.5, "risk_class": "smoker"}
    changes = [*({name: fact} for name, fact in facts.items()), {"duration_months": 1}, {"duration_months": -2}]
    sizes = [(0, 300), (9000, 0), (10_000, 500), (20_000, 1000), (10_100, 900), (10_200, 1400), (10_300, 3000)]
    rows = [usual | {"sum_assured": cover, "annual_premium": premium} for cover, premium in sizes]
    forms = [("quota_share", None, 0.0), ("surplus", 0.25, 0.0), ("yrt", None, 1.2)]
    shocks = [SHOCKS[name] for name in CHANGES if "direction" in name or name in ("none", "mass lapse", "much at once")]

    def projected(policies):
        cessions = [Cession(form, form, policies[form].to_numpy(), *price) for form, *price in forms]
        return project(assumptions, policies, shocks, cessions, threads=1, recorded=SHOCKS["lapse by direction"])

    policies = pd.DataFrame(rows + [rows[3] | change for change in changes])
    for name, most in (("count", 9), ("cash_value", 3000), ("quota_share", 0.3), ("surplus", 0.3), ("yrt", 0.3)):
        policies[name] = [rng.uniform(0, most) * (name == "count" or rng.random() < 0.7) for _ in policies.index]
    alone = [projected(policies.loc[[row]]) for row in policies.index]
    sized = list(range(len(sizes)))
    for places in (sized, *([3, row] for row in policies.index[len(sizes) :])):
        together = projected(policies.loc[places])
        for shock in shocks:
            assert together.net(shock).tolist() == [alone[row].net(shock)[0] for row in places]
        assert together.next_year_claims.tolist() == [alone[row].next_year_claims[0].tolist() for row in places]
        for name in ("amounts", "exposures"):
            rest = getattr(together.flows, name).copy()
            for part in (getattr(alone[row].flows, name) for row in places):
                rest[:, : part.shape[1]] -= part
            assert np.abs(rest).max() < 1e-7, (name, places)


@pytest.mark.parametrize("name", list(SHOCKS)[1:])
def test_each_shock_moves_some_product(name):
    results = (each.projected for kind in KINDS for each in books(kind, "annual"))
    assert any(np.abs(each.gross(SHOCKS[name]) - each.gross(Shock())).max() > 1 for each in results)


def test_the_shocks_use_every_field():
    changes = [each for shock in SHOCKS.values() for each in (shock, *dict(shock).values())]
    for model in (Shock, RateChange, LapseChange):
        used = {name for each in changes if isinstance(each, model) for name in each.model_dump(exclude_defaults=True)}
        assert used == set(model.model_fields)


def value(kind, settings, policy, **change):
    """With annual steps, no interest, and one in ten dying each year."""
    product = Product(kind=kind, line_of_business="life", mortality="tenth", **settings)
    tables = {("mortality", "tenth"): PublishedRates(dict.fromkeys(range(60, 70), 0.1)).laid_out("mortality")}
    basis, shock = Basis(step="annual", future_business=True, products={}), Shock(**change)
    policies = pd.DataFrame([{"sex": "M", "issue_age": 60, "duration_months": 0} | policy])
    return project(Assumptions(basis, product, tables, Curve.flat(0), "USD", 2025), policies, [shock]).gross(shock)[0]


def test_a_policy_that_is_issued_within_the_first_step_stays_in_a_mass_lapse():
    policy = {"duration_months": -7, "term_years": 1, "sum_assured": 1000}
    assert value("term", {}, policy, mass_lapse=0.3) == approx(100)


def test_an_annuity_bears_a_later_acquisition_expense_only_if_it_is_still_in_force():
    policy = {"term_years": 2, "annual_benefit": 1000}
    assert value("payout_annuity", {"acquisition_expense": [0, 100]}, policy) == approx(1000 + 0.9 * (1000 + 100))


def test_a_bonus_stays_on_a_decreasing_sum():
    settings, policy = {"participating": True, "bonus": 0.1}, {"term_years": 2, "sum_assured": 1000}
    assert value("decreasing_term", settings, policy) == approx(0.1 * 1000 + 0.9 * 0.1 * 550)


def test_lighter_mortality_takes_group_life_claims_no_lower_than_nothing():
    settings = {"business": "group", "loss_ratio": 0.5}
    policy = {"term_years": 1, "guaranteed_months": 12, "sum_assured": 100_000, "annual_premium": 100}
    assert value("group_life", settings, policy, mortality={"plus": -0.001}) == approx(-100)
