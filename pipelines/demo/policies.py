"""The demo's policies, priced and reserved on its own basis so that premiums, reserves and cash values fit together."""

from __future__ import annotations

import re
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lifecap.pipelines.demo.insurers import Insurer
from lifecap.pipelines.demo.market import COUNTRIES, PER_US_DOLLAR, PRESENT, VALUATION_DATE
from lifecap.valuation.assumptions import Assumptions
from lifecap.valuation.basis import SEXES, Basis
from lifecap.valuation.curves import Floats
from lifecap.valuation.projection import project
from lifecap.valuation.rate_tables import PublishedRates
from lifecap.valuation.shocks import RateChange, Shock
from lifecap.valuation.xtbml import parse_xtbml, soa_table_text

_BASIS_FILE = Path(__file__).with_name("basis.toml")
INCIDENCE = pd.DataFrame({"age": range(18, 121), "rate": np.round(np.minimum(0.004 * 1.045 ** np.arange(103), 0.1), 5)})
REINSURER = "Invented Re"
_CEDED, _RETENTION = ["TERM", "WHOLE_LIFE", "MORTGAGE_COVER"], 250_000
_AMOUNTS = ["sum_assured", "annual_premium", "annual_benefit", "account_value", "cash_value", "reserve", "policy_loan"]
_PROFIT_LOADING = 1.04
_REVIEWED = ("mortality_scale = 1.1\n", "mortality_scale = 1.15\n")  # annuitants' mortality, now and a quarter ago


@dataclass(frozen=True)
class _Line:
    share: float
    ages: tuple[int, int]
    terms: tuple[float, ...]
    typical_benefit: float


_BOOK = {
    "TERM": _Line(0.25, (22, 55), (10, 20, 20, 30), 150_000),
    "MORTGAGE_COVER": _Line(0.06, (25, 50), (20, 25), 120_000),
    "WHOLE_LIFE": _Line(0.31, (22, 55), (np.nan,), 60_000),
    "ENDOWMENT_20": _Line(0.12, (22, 48), (20,), 30_000),
    "UNIVERSAL_LIFE": _Line(0.06, (25, 50), (np.nan,), 100_000),
    "ACCIDENT": _Line(0.05, (22, 50), (10, 20), 75_000),
    "GROUP_LIFE": _Line(0.07, (22, 62), (1,), 40_000),
    "DISABILITY": _Line(0.03, (25, 50), (10,), 18_000),
    "ANNUITY": _Line(0.05, (58, 68), (np.nan,), 9_000),
}
_ENDED = 0.015  # the share of the policies that lapse or die in a quarter
_HEALTH = {"MEDICAL": 0.04, "GROUP_HEALTH": 0.13}  # premiums, as a share of the reserves


@cache
def _rates(use: str, table: str) -> Floats:
    if use == "incidence":
        return PublishedRates(dict(zip(INCIDENCE["age"], INCIDENCE["rate"], strict=True))).laid_out(use)
    return parse_xtbml(soa_table_text(table.removeprefix("soa:")), use).laid_out(use)


def basis_text(insurer: Insurer) -> str:
    """Its amounts, like those that policies are drawn in, are in US dollars."""
    in_dollars = 'amounts_in = "USD"' if insurer.rates["USD"] != 1 else ""

    def extended(header: re.Match[str]) -> str:
        return "\n".join(filter(None, (header[0], in_dollars, insurer.products.get(header[1]))))

    text = re.sub(r"\[products\.(\w+)]", extended, _BASIS_FILE.read_text(encoding="utf-8"))
    return text if insurer.quarter is PRESENT else text.replace(*_REVIEWED)


def in_force(random: np.random.Generator, insurer: Insurer, rows: int) -> pd.DataFrame:
    basis = Basis.model_validate(tomllib.loads(basis_text(insurer)))
    health = _HEALTH if insurer.itemises and rows > len(_HEALTH) else {}
    sizes = random.multinomial(rows - 1 - len(health), [line.share for line in _BOOK.values()])
    sizes[-1] += 1  # an annuity, so that even a tiny book has reserves to size the balance sheet by
    parts = [_product(random, basis, insurer, code, size) for code, size in zip(_BOOK, sizes, strict=True) if size]
    book = pd.concat(parts, ignore_index=True).drop(columns=["duration_months", "claim_months"], errors="ignore")
    book = pd.concat([book, *(_health(code, share * book["reserve"].sum(), insurer) for code, share in health.items())])
    book = book.sort_values("issue_date", kind="stable").reset_index(drop=True)
    for name in book.columns.intersection(_AMOUNTS):
        book[name] = (book[name] * book["currency"].map(PER_US_DOLLAR)).round(2)
    if insurer.regime == "canada_licat":
        book["issue_country"] = book["currency"].map(COUNTRIES)
    book.insert(0, "policy_id", "P" + pd.Series(100_001 + np.arange(rows), index=book.index).astype(str))
    return book.astype({name: "Int64" for name in book.columns if name.endswith(("_years", "_age"))})


def a_quarter_before(random: np.random.Generator, insurer: Insurer, present: pd.DataFrame) -> pd.DataFrame:
    """The book without the policies written since, and with those that have ended. `insurer` is of that quarter."""
    lapsed = in_force(random, replace(insurer, quarter=PRESENT), 1 + round(_ENDED * len(present)))
    lapsed = lapsed[~lapsed["product"].isin(["ANNUITY", "GROUP_LIFE", *_HEALTH])]
    renewed = present[(present["product"] == "GROUP_LIFE") & (_months_since(present["issue_date"]) < 3)]
    expired = renewed.assign(
        issue_date=renewed["issue_date"] - pd.DateOffset(years=1), issue_age=renewed["issue_age"] - 1
    )
    lapsed = lapsed.assign(policy_id=np.char.add("P", (100_001 + len(present) + np.arange(len(lapsed))).astype(str)))
    book = pd.concat([present, lapsed, expired], ignore_index=True)
    book = book.assign(duration_months=_months_since(book["issue_date"]) - 3).query("duration_months >= 0")
    basis, amounts = Basis.model_validate(tomllib.loads(basis_text(insurer))), book.columns.intersection(_AMOUNTS)
    per_dollar = book["currency"].map(PER_US_DOLLAR)
    book[amounts] = book[amounts].div(per_dollar, axis="index")
    book = pd.concat(
        rows if code in _HEALTH else _younger(_assumptions(basis, insurer, str(code)), rows)
        for code, rows in book.groupby("product")
    )
    book[amounts] = book[amounts].mul(per_dollar, axis="index").round(2)
    return book.drop(columns=["duration_months", "claim_months"], errors="ignore").sort_values(
        ["issue_date", "policy_id"], ignore_index=True
    )


def _younger(assumptions: Assumptions, present: pd.DataFrame) -> pd.DataFrame:
    """One product's amounts at `duration_months`, which is three less than they were worked out for."""
    whole_numbers = present.select_dtypes("Int64").dtypes.to_dict()
    policies = present.astype(dict.fromkeys(whole_numbers, float))
    kind, months = assumptions.product.kind, policies["duration_months"].to_numpy()
    if kind == "universal_life":
        policies["account_value"] = _account_values(policies)
    elif kind == "decreasing_term":
        left = 12 * policies["term_years"].to_numpy() - months
        repaid = assumptions.outstanding(left) / assumptions.outstanding(left - 3)
        policies["sum_assured"] = (policies["sum_assured"] * repaid).round(-2)
    elif kind == "disability_income":
        claim_months = _months_since(policies["disabled_date"]) - 3
        policies["claim_months"] = claim_months.where(claim_months >= 0)
        policies["disabled_date"] = policies["disabled_date"].where(claim_months >= 0)
    elif kind == "payout_annuity":
        policies["annual_benefit"] /= 1 + policies["escalation_rate"] * (months % 12 >= 9)
    cash_values = _cash_values(assumptions, policies)
    policies["policy_loan"] *= (cash_values / policies["cash_value"]).fillna(0)
    policies["cash_value"] = cash_values
    policies["reserve"] = _reserves(assumptions, policies)
    return policies.astype(whole_numbers)


def _months_since(days: pd.Series) -> pd.Series:
    return 12 * (VALUATION_DATE.year - days.dt.year) + VALUATION_DATE.month - days.dt.month


def _health(code: str, premiums: float, insurer: Insurer) -> pd.DataFrame:
    """One row for all of a yearly renewable product."""
    row = {"product": code, "issue_date": _first_days(5), "term_years": 1, "annual_premium": premiums, "count": 1}
    return pd.DataFrame([row | {"reserve": 0.0, "policy_loan": 0.0, "currency": insurer.currency}])


def treaties(insurer: Insurer, policies: pd.DataFrame) -> pd.DataFrame:
    products = [code for code in _CEDED if (policies["product"] == code).any()]
    terms = {"kind": "surplus", "share": 1.0, "retention": _RETENTION * insurer.rates["USD"]}
    return pd.DataFrame({"treaty_id": "SURPLUS-1", "reinsurer": REINSURER, "product": products, **terms})


def ceded_shares(policies: pd.DataFrame) -> pd.Series:
    dollars = policies["sum_assured"] / policies["currency"].map(PER_US_DOLLAR)
    return (1 - _RETENTION / dollars.clip(lower=_RETENTION)).where(policies["product"].isin(_CEDED), 0)


def _first_days(months_ago: Any) -> Any:
    return (np.datetime64(VALUATION_DATE, "M") - months_ago).astype("datetime64[D]")


def _assumptions(basis: Basis, insurer: Insurer, code: str) -> Assumptions:
    product, quarter = basis.products[code], insurer.quarter
    tables = {
        (use, name): _rates(use, name) for use in product.decrements[:2] for name in getattr(product, use).values()
    }
    return Assumptions(basis, product, tables, quarter.curves[insurer.currency], insurer.currency, quarter.end.year)


def _reserves(assumptions: Assumptions, policies: pd.DataFrame) -> Floats:
    prudence = 0.95 if assumptions.product.kind == "payout_annuity" else 1.1
    margins = Shock(mortality=RateChange(times=(prudence,)), rate_shift=-0.005)
    return project(assumptions, policies, [margins]).gross(margins)


def _account_values(policies: pd.DataFrame) -> pd.Series:
    return (policies["annual_premium"] * 0.8 * (1.02 ** (policies["duration_months"] / 12) - 1) / 0.02).round(2)


def _cash_values(assumptions: Assumptions, policies: pd.DataFrame) -> pd.Series:
    product, years = assumptions.product, policies["duration_months"].to_numpy() // 12
    if product.kind == "universal_life":
        return policies["account_value"] * (1 - np.take(product.surrender_charge, years, mode="clip"))
    return policies["sum_assured"] * np.take([0.0, *product.surrender_value], years, mode="clip")


def _product(random: np.random.Generator, basis: Basis, insurer: Insurer, code: str, size: int) -> pd.DataFrame:
    line, product = _BOOK[code], basis.products[code]
    annuity, income = product.kind == "payout_annuity", product.kind in ("payout_annuity", "disability_income")
    term = random.choice(line.terms, size)
    months = (np.nan_to_num(term, nan=22 if annuity else 36) * 12 * random.beta(1.1, 1.4, size)).astype(int)
    months = np.maximum(months, 3 * annuity)  # none is new this quarter: the ledger has no single premiums
    benefit = np.maximum(np.round(line.typical_benefit * random.lognormal(0, 0.6, size), -3), 1000)
    policies = pd.DataFrame(
        {
            "product": code,
            "sex": random.choice(SEXES, size),
            "issue_age": random.integers(*line.ages, size, endpoint=True),
            "issue_date": _first_days(months) + random.integers(0, 28, size),
            "duration_months": months,
            "term_years": term,
            "premium_term_years": np.where((code == "WHOLE_LIFE") & (random.random(size) < 0.25), 20, np.nan),
            "sum_assured": benefit * (not income),
            "annual_premium": 0.0,
            "annual_benefit": benefit * income,
        }
    )
    assumptions = _assumptions(basis, insurer, code)
    if annuity:
        policies = _with_annuity_options(random, policies)
    elif product.kind == "universal_life":
        policies["annual_premium"] = np.round(benefit * 0.0003 * policies["issue_age"], -1)
        policies["account_value"] = _account_values(policies)
    else:
        new = policies.assign(duration_months=0)
        cost = _reserves(assumptions, new)
        per_unit_of_premium = cost - _reserves(assumptions, new.assign(annual_premium=1.0))
        policies["annual_premium"] = np.round(_PROFIT_LOADING * cost / per_unit_of_premium, 2)
    cash_value = _cash_values(assumptions, policies)
    if product.kind == "decreasing_term":
        left = assumptions.outstanding(12.0 * term - months) / assumptions.outstanding(12.0 * term)
        policies["sum_assured"] = np.round(benefit * left, -2)
    if product.kind == "disability_income":
        claim_months = np.minimum(random.integers(0, 48, size), months)
        disabled = (random.random(size) < 0.05) & (claim_months < months)
        policies["claim_months"] = np.where(disabled, claim_months, np.nan)
        policies["disabled_date"] = pd.Series(_first_days(claim_months)).where(disabled)
    abroad = (
        code in ("TERM", "WHOLE_LIFE", "ANNUITY") and insurer.currency != "JMD"
    )  # whose rates are far from the US's
    return policies.assign(
        cash_value=np.round(cash_value, 2),
        reserve=np.round(_reserves(assumptions, policies), 2),
        policy_loan=np.round(cash_value * (random.random(size) < 0.3) * random.uniform(0.2, 1.02, size), 2),
        currency=np.where(abroad & (random.random(size) < 0.08), "USD", insurer.currency),
        count=random.integers(2, 20, size) if code == "GROUP_LIFE" else 1,
    )


def _with_annuity_options(random: np.random.Generator, annuities: pd.DataFrame) -> pd.DataFrame:
    size = len(annuities)
    joint = pd.Series(random.random(size) < 0.3)
    return annuities.assign(
        guarantee_years=random.choice([0, 5, 10], size),
        escalation_rate=random.choice([0, 0.02], size, p=[0.8, 0.2]),
        survivor_share=joint * 0.5,
        second_sex=annuities["sex"].map({"M": "F", "F": "M"}).where(joint),
        second_issue_age=(annuities["issue_age"] + random.integers(-4, 4, size)).where(joint),
    )
