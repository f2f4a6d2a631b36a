"""What each of the demo's insurers says under its regimes in close.toml."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from lifecap.pipelines.demo.insurers import Insurer
from lifecap.pipelines.demo.market import VALUATION_DATE

_JAMAICA = """rating_agency = "sp"
sovereign_ratings = { JM = "BB-", US = "AA+", BM = "A+" }
adjustable_products = ["UNIVERSAL_LIFE"]
"""
_SOLVENCY2 = """symmetric_adjustment = {symmetric_adjustment}
{volatility_adjustment}loss_sharing = 0.5

[solvency2.counterparties]
"Local Bank 1" = {{ accounts = ["1000"], rating = "A" }}

[solvency2.health_catastrophe.{country}]
accident = {{ medical_treatment = 20_000_000 }}
medical = {{ people = 4000, hospital = 6000, consultation = 80, no_care = 0 }}
"""
_BERMUDA = """class = "C"
cira_score = 2100
first_filing = true
alm_practices = ["roles", "reporting", "procedures", "yearly_review"]
instrument_tiers = { PREF-A = 1, SUB-2029 = 2 }
"""
_CANADA = """internal_total_target = 1.15
internal_core_target = 0.8

[canada_licat.adjustable.UNIVERSAL_LIFE]
needs_approval = false
"""
# Each product's line on the health pages, its premium as a share of the policy liabilities, and its loss ratio.
_US_HEALTH = {
    "MEDICAL": ("individual_medical", 0.033, 0.72),
    "GROUP_HEALTH": ("group_medical", 0.11, 0.82),
    "DISABILITY": ("noncancellable_disability", 0.0015, 0),
    "ACCIDENT": ("accidental_death", 0.0005, 0),
}
_PARTICIPATING = f"""
[canada_licat.participating.open]
passes_through = ["interest", "credit", "market", "mortality", "lapse", "expense"]
share_not_passed_through = 0.1
first_quarter = {VALUATION_DATE}
"""


def elections(insurer: Insurer, tables: Mapping[str, pd.DataFrame], ledger: pd.DataFrame, liabilities: float) -> str:
    sold, holdings = set(tables["policies"]["product"]), tables["investments"]
    agency = "".join(holdings["security_id"][holdings["relationship"] != "none"])
    unsold_health = sorted({"DISABILITY", "GROUP_HEALTH", "MEDICAL"} - sold)
    has_open_block = insurer.regime == "canada_licat" and "ENDOWMENT_20" in sold
    in_euros = "volatility_adjustment = { EUR = 0.0014 }\n" * (insurer.currency == "EUR")
    said = {
        "bahamas": _bahamas(insurer, ledger, liabilities),
        "jamaica": _JAMAICA,
        "canada_licat": _CANADA + _PARTICIPATING * has_open_block,
        "solvency2": _SOLVENCY2.format(
            symmetric_adjustment=insurer.quarter.symmetric_adjustment,
            volatility_adjustment=in_euros,
            country=insurer.country,
        ),
        "bermuda_bscr": _BERMUDA + "".join(f"products.{code}.annual_premium = 0\n" for code in unsold_health),
        "us_rbc": _us_rbc(insurer, sold, agency, liabilities),
    }
    return "".join(f"\n[{regime}]\n{said[regime]}" for regime in insurer.regimes)


def _us_rbc(insurer: Insurer, sold: set[str], agency: str, liabilities: float) -> str:
    basis = "other" if insurer.on_ifrs_17 else "statutory"
    lines = [f'ledger_basis = "{basis}"', "actuarial_opinion = true", "portfolio_beta = 1.05"]
    lines += [f'affiliates.{agency}.kind = "non_insurance"']
    lines += [f'products.{code}.mortality = "flexible"' for code in ("ENDOWMENT_20", "UNIVERSAL_LIFE")]
    for code, (kind, premium, loss_ratio) in _US_HEALTH.items():
        earned = premium * liabilities * ("MEDICAL" in sold)
        facts = f'health = "{kind}", earned_premium = {earned:.2f}'
        claims = f", incurred_claims = {earned * loss_ratio:.2f}" if loss_ratio else ""
        lines.append(f"products.{code} = {{ {facts}{claims} }}")
    lines += ["excluded_premiums = 0"]
    return "\n".join([*lines, f"medical_expenses = {0.015 * liabilities * ('MEDICAL' in sold):.2f}", ""])


def _bahamas(insurer: Insurer, ledger: pd.DataFrame, liabilities: float) -> str:
    if not insurer.branch:
        return f"target_ratio = 1.75\ngrandfathered_gains = {liabilities * 0.004:.0f}\n"
    by_item = ledger.groupby("item")["balance"].sum()
    held = by_item.filter(
        ["investments", "cash", "policy_loans", "reinsurance_assets", "accrued_investment_income"]
    ).sum()
    deposit, in_trust = round(liabilities * 0.03), round(liabilities)
    return f"""target_ratio = 1.75

[bahamas.branch]
initial_deposit = {deposit}
statutory_funds = {in_trust}
excess_assets = {held - deposit - in_trust:.2f}
liabilities = {-by_item[["policy_liabilities", "other_liabilities"]].sum():.2f}
"""
