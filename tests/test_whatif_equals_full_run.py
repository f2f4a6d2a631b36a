"""Each action, against a full run on extracts that the test edits by its own arithmetic."""

from functools import cache

import numpy as np
import pytest
from whatif_support import BEST_ESTIMATES, CLOSES, Edited, assert_same_as, full_run, posted, what_if

from lifecap.pipelines.analysis.whatif import run_scenarios, scenarios_from
from lifecap.pipelines.analysis.whatif.export import write_extracts
from lifecap.pipelines.demo import write_close
from lifecap.pipelines.demo.insurers import INSURERS

from support import edit

BONDS = ("corporate_bond", "government_bond")
AMOUNTS = ["market_value", "book_value", "par"]
NEW_DEBT = {"instrument_id": "NEW", "item": "subordinated_debt", "issue_date": "2025-12-31", "fully_paid": "yes"}
NEW_DEBT |= {"subordinated": "yes", "holder_can_redeem": "no", "can_accelerate": "no"}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    return cache(lambda regime: full_run(CLOSES / regime, tmp_path_factory.mktemp(regime)))


def best_estimates(rerun):
    return rerun.warehouse.execute(BEST_ESTIMATES).df()["gross"]


def check(rerun, edited, *actions, **accounting):
    result = what_if(rerun, *actions, **accounting)
    assert_same_as(result, rerun, edited.run())
    assert sum(entry.amount for entry in result.entries) == pytest.approx(0, abs=0.02)
    assert result.effects[0].lines
    return result


def test_a_switch_and_a_dividend_that_needs_a_sale(closed, tmp_path):
    books = Edited("bahamas", tmp_path)
    held = books["investments"]
    held.loc[8, AMOUNTS] *= 1 - 200_000 / 568_746.44
    books.post("investments", -200_000)
    # Cash is 651,798.81. The sale brings 196,000, and 300,000 and 1,000,000 are spent.
    short = 300_000 + 1_000_000 - 196_000 - 651_798.81
    liquid = held["asset_class"].isin([*BONDS, "equity"]) & ((held["listing"] != "unlisted") | held["par"].notna())
    share = short / (held["market_value"] * held["currency"].map(books.rates))[liquid].sum()
    books.revalue(held["market_value"][liquid] * (1 - share))
    held.loc[liquid, "par"] *= 1 - share
    bond = {"security_id": "N1", "issuer": "New", "asset_class": "subordinated_bond", "currency": "TTD"}
    bond |= {"coupon_rate": 0.06, "coupon_frequency": 1, "maturity_date": "2035-12-31", "rating_sp": "BB"}
    books.add("investments", **bond, **dict.fromkeys(AMOUNTS, 300_000 / books.rates["TTD"]))
    books.post("investments", 300_000, "TTD")
    books.post("cash", -651_798.81)
    books.post("retained_earnings", 1_004_000)
    check(
        closed("bahamas"),
        books,
        {"type": "sell", "security_id": "S0008", "amount": 200_000, "discount": "2%"},
        {"type": "buy", "amount": 300_000, **bond},
        {"type": "dividend", "amount": 1_000_000},
    )


def test_a_twist_of_rates_moves_bonds_and_reserves(closed, tmp_path):
    def shift(terms):
        return np.interp(terms, [1, 10], [-0.015, -0.005])

    books = Edited("bahamas", tmp_path)
    gain = books.revalue(books.prices(books.of_class(*BONDS, "commercial_mortgage"), shift))
    books.post("unrealized_gains", -gain)
    books["curves"]["rate"] += shift(books["curves"]["term"])
    rise = books.best_estimates()["gross"] - best_estimates(closed("bahamas"))
    books["policies"]["reserve"] += rise
    books.post("policy_liabilities", -rise.sum())
    books.post("unrealized_gains", rise.sum())
    assert gain > 0 and rise.sum() > 0
    check(closed("bahamas"), books, {"type": "rates", "terms": [1, 10], "shifts": ["-150bp", "-0.5%"]})


def test_equities_and_mortality_with_tax_and_a_service_margin(closed, tmp_path):
    books = Edited("jamaica", tmp_path)
    loss = -books.revalue(books.of_class("equity")["market_value"] * 0.7)
    books.post("unrealized_gains", 0.75 * loss)
    books.post("deferred_tax_temporary", 0.25 * loss)
    edit(books.folder / "basis.toml", "mortality_scale = 0.9\n", "mortality_scale = 1.62\n")
    rise = books.best_estimates()["gross"] - best_estimates(closed("jamaica"))
    books["policies"]["reserve"] += rise
    books.post("policy_liabilities", -rise.sum())
    beyond = rise.sum() - 277_054.11
    assert beyond > 0
    books.post("csm", 277_054.11)
    books.post("retained_earnings", 0.75 * beyond)
    books.post("deferred_tax_temporary", 0.25 * beyond)
    mortality = {"type": "assumption", "assumption": "mortality", "change": "80%", "product": "TERM"}
    check(closed("jamaica"), books, {"type": "equities", "change": -0.3}, mortality)


def test_spreads_and_new_debt(closed, tmp_path):
    books = Edited("canada_licat", tmp_path)
    gain = books.revalue(books.prices(books.of_class("corporate_bond", "commercial_mortgage"), lambda terms: 0.008))
    books.post("retained_earnings", -gain)
    books["curves"].loc[books["curves"]["curve"] == "corporate_spread", "rate"] += 0.008
    terms = {"amount": 500_000, "currency": "USD", "maturity_date": "2045-12-31", "payments": "mandatory"}
    books.add("capital_instruments", **NEW_DEBT, **terms)
    books.post("subordinated_debt", -500_000 * books.rates["USD"], "USD")
    books.post("cash", 500_000 * books.rates["USD"])
    actions = {"type": "spreads", "shift": "80bp"}, {"type": "issue_debt", **terms}
    check(closed("canada_licat"), books, *actions, gains="retained_earnings")


def test_property_and_a_quota_share(closed, tmp_path):
    books = Edited("solvency2", tmp_path)
    books.post("retained_earnings", -books.revalue(books.of_class("investment_property")["market_value"] * 0.8))
    terms = {"treaty_id": "QS", "reinsurer": "Re", "product": "TERM", "kind": "quota_share", "share": 0.4}
    terms |= {"commission": 0.1}
    books.add("treaties", **terms)
    valued, policies = books.best_estimates(), books["policies"]
    # The reinsurer takes its own best estimate, and its share of the margin in the booked reserve.
    ceded = valued["gross"] - valued["net"] + 0.4 * (policies["reserve"] - valued["gross"])
    policies["ceded_reserve"] = ceded.where(policies["product"] == "TERM")
    asset, reinsurer = policies["ceded_reserve"].sum(), {"rating": "A", "registered_in": "DE"}
    books.add("reinsurers", reinsurer="Re", balance=asset, risk_adjustment=0, **reinsurer)
    books.post("reinsurance_assets", asset)
    books.post("cash", -50_000)
    books.post("retained_earnings", 50_000 - asset)
    treaty = {"type": "treaty", "initial_premium": 50_000, **terms, **reinsurer}
    check(closed("solvency2"), books, {"type": "property", "change": "-20%"}, treaty)


def test_an_election_and_debt_that_is_not_own_funds(closed, tmp_path):
    books = Edited("solvency2", tmp_path)
    edit(books.folder / "close.toml", "symmetric_adjustment = 0.025", "symmetric_adjustment = -0.1")
    terms = {"amount": 100_000, "maturity_date": "2045-12-31", "payments": "mandatory"}
    books.add("capital_instruments", **NEW_DEBT, **terms, currency="EUR")
    books.post("subordinated_debt", -100_000)
    books.post("cash", 100_000)
    elect = {"type": "elect", "regime": "solvency2", "elections": {"symmetric_adjustment": -0.1}}
    [effect] = check(closed("solvency2"), books, elect, {"type": "issue_debt", **terms}).effects
    said = " ".join(effect.cautions)
    assert "not capital, rise by 100,000" in said and "cash rises by 100,000" in said
    assert "symmetric_adjustment" not in said


def test_a_downgrade_of_part_and_a_devaluation(closed, tmp_path):
    books = Edited("bermuda_bscr", tmp_path)
    lot = books["investments"].loc[0].copy()  # rated A-
    books["investments"].loc[0, AMOUNTS] *= 0.75
    lot[AMOUNTS] *= 0.25
    lot["market_value"] = books.prices(lot.to_frame().T, lambda terms: 0.02).iloc[0]
    books.post("investments", loss := lot["market_value"] - lot["book_value"])
    books.post("unrealized_gains", -loss)
    books.add("investments", **(dict(lot) | {"rating_sp": "BB+", "book_value": lot["market_value"]}))
    books["fx"]["rate"] *= 0.85
    ledger = books["ledger"]
    foreign = ledger["currency"] != "BMD"
    books.post("retained_earnings", 0.15 * ledger["balance"][foreign].sum())
    ledger.loc[foreign, "balance"] *= 0.85
    downgrade = {"type": "downgrade", "security_id": "S0000", "notches": 4, "share": 0.25, "spread": "2%"}
    check(closed("bermuda_bscr"), books, downgrade, {"type": "fx", "change": "-15%"})


def test_a_statutory_ledger_ignores_rates_until_a_bond_is_sold(closed, tmp_path):
    rerun, rates = closed("us_rbc"), {"type": "rates", "shift": -0.01}
    unsold = what_if(rerun, rates)
    assert not unsold.entries and not unsold.effects[0].lines

    books = Edited("us_rbc", tmp_path)
    books.revalue(books.prices(books.of_class(*BONDS), lambda terms: -0.01), ["market_value"])
    books["curves"]["rate"] -= 0.01
    sold = books["investments"].loc[0]
    books.tables["investments"] = books["investments"].drop(index=0)
    books["investments"].loc[1, "rating_sp"] = "CC"
    books.post("investments", -sold["book_value"])
    books.post("cash", sold["market_value"])
    books.post("interest_maintenance_reserve", sold["book_value"] - sold["market_value"])
    sale = {"type": "sell", "security_id": "S0000", "share": 1}
    result = check(rerun, books, rates, sale, {"type": "downgrade", "issuer": "Issuer 1", "to": "Ca"})
    assert "retained_earnings" not in posted(result)


def test_an_empty_scenario_changes_nothing_even_after_others(closed):
    rerun = closed("bahamas")
    what_if(rerun, {"type": "rates", "shift": 0.02}, {"type": "fx", "change": 0.5})
    result = what_if(rerun)
    assert not result.entries and result.effects[0].after == result.effects[0].before and not result.effects[0].lines


@pytest.mark.exhaustive
def test_the_edited_extracts_give_the_same_under_six_regimes(tmp_path):
    insurer = next(each for each in INSURERS if len(each.regimes) == 6)
    rerun = full_run(write_close(tmp_path / "extracts", "six", 40, insurer), tmp_path / "a")
    treaty = {"treaty_id": "Y", "product": ["TERM", "WHOLE_LIFE"], "kind": "yrt", "share": 0.5, "premium_rate": 1.1}
    actions = [
        {"type": "rates", "shift": "-75bp"},
        {"type": "equities", "change": -0.2},
        {"type": "property", "change": -0.3},
        {"type": "fx", "change": 0.1},
        {"type": "downgrade", "notches": 2, "share": 0.3, "spread": "40bp"},
        {"type": "sell", "asset_class": "fund", "share": 1},
        {"type": "buy", "security_id": "TREABOND-USD-001", "amount": 9_000},
        {"type": "treaty", "reinsurer": "=Other Re", "rating": "A", "registered_in": ["BM", "CA"], **treaty},
        {"type": "assumption", "assumption": "lapse", "change": -0.2},
        {"type": "issue_debt", "amount": 20_000, "maturity_date": "2045-12-31", "payments": "deferrable"},
        {"type": "elect", "regime": "bermuda_bscr", "elections": {"instrument_tiers": {"NEW": 2}}},
        {"type": "dividend", "amount": 90_000},
    ]
    written = tmp_path / "written"
    found = run_scenarios(
        rerun, scenarios_from({"action": actions}), on_applied=lambda books: write_extracts(books.rerun, written)
    )
    assert_same_as(found.scenarios[0], rerun, full_run(written, tmp_path / "b"))
    assert not [file for file in written.glob("*.csv") if "=Other" in file.read_text(encoding="utf-8")]
