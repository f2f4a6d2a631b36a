"""The demo's investments."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifecap.pipelines.demo.insurers import Insurer, Sleeve
from lifecap.pipelines.demo.market import COUNTRIES, CURVES, VALUATION_DATE
from lifecap.valuation.bonds import Bonds
from lifecap.valuation.curves import Curve

FUND_HOLDINGS = pd.DataFrame(
    [
        ("United States Treasury", "treasury_bond", 0.45, "", "AA+", "2032-11-15"),
        ("Investment grade companies", "corporate_bond", 0.35, "main", "BBB+", "2033-06-30"),
        ("Large companies", "equity", 0.15, "main", "", ""),
        ("Custodian", "cash", 0.05, "", "", ""),
    ],
    columns=["issuer", "asset_class", "weight", "listing", "rating_sp", "maturity_date"],
).assign(fund_id="FUND-USD-001", country="US")


_PRICE_RISES = {"equity": 0.04, "preferred_share": 0.01, "investment_property": 0.005, "fund": 0.015}  # in the quarter
_UPWARD = ("B+", "BB-", "BB", "BB+", "BBB-", "BBB", "BBB+", "A-", "A", "A+", "AA-", "AA")


def holdings(random: np.random.Generator, insurer: Insurer, value: float) -> pd.DataFrame:
    sleeves = (each._replace(currency=each.currency or insurer.currency) for each in insurer.sleeves)
    table = pd.concat(
        (_sleeve(random, each, value / insurer.rates[each.currency]) for each in sleeves), ignore_index=True
    )
    table["security_id"] += (table.groupby("security_id").cumcount() + 1).map("-{:03}".format)
    table["relationship"] = "none"
    if not insurer.branch:
        agency = table.index[table["asset_class"] == "equity"][-1]
        table.loc[agency, ["issuer", "listing", "relationship"]] = [
            "Tern Agents Ltd.",
            "unlisted",
            "financial_subsidiary",
        ]
    homes = table["asset_class"] == "residential_mortgage"
    table.loc[homes, ["lien", "loan_to_value"]] = "first", 0.65
    return table.astype({"coupon_frequency": "Int64", "days_overdue": "Int64"})


def a_quarter_before(random: np.random.Generator, insurer: Insurer, present: pd.DataFrame) -> pd.DataFrame:
    """The holdings at that quarter's prices, before its trades and rating changes. `insurer` is of that quarter."""
    table = present.assign(
        spread=np.repeat([each.spread for each in insurer.sleeves], [each.holdings for each in insurer.sleeves])
    )
    rises = table["asset_class"].map(_PRICE_RISES) + random.normal(0, 0.03, len(table)) * (
        table["asset_class"] == "equity"
    )
    for name in ("market_value", "book_value"):
        table[name] = (table[name] / (1 + rises)).round(-1)
    for currency, debts in table[table["par"].notna()].groupby("currency"):
        table.update(_repriced(debts, insurer.quarter.curves[str(currency)]))

    # Since then it has bought corporate bonds, partly by selling government ones, and four have been rated again.
    corporate = table.index[(table["asset_class"] == "corporate_bond") & table["rating_sp"].isin(_UPWARD[1:-1])]
    bought, rerated = np.split(random.choice(corporate, 8, replace=False), 2)
    table.loc[rerated, "rating_sp"] = [
        _UPWARD[_UPWARD.index(rating) + notches]
        for rating, notches in zip(table["rating_sp"][rerated], (1, 1, 1, -1), strict=True)
    ]
    values = table["market_value"] * table["currency"].map(insurer.rates)
    sold = table.head(2).copy()
    scale = 0.6 * values[bought].sum() / values[sold.index].sum()
    for name in ("market_value", "book_value", "par"):
        sold[name] = (sold[name] * scale).round(2)
    sold["security_id"] = sold["security_id"].str.replace("-00", "-90")
    return pd.concat([table.drop(bought), sold], ignore_index=True).drop(columns="spread")


def _repriced(debts: pd.DataFrame, curve: Curve) -> pd.DataFrame:
    maturity, mortgage = debts["maturity_date"].dt, (debts["redemption"] == "amortising").to_numpy()
    months = (12.0 * (maturity.year - VALUATION_DATE.year) + maturity.month - VALUATION_DATE.month + 3).to_numpy()
    coupon, frequency = debts["coupon_rate"].to_numpy(), debts["coupon_frequency"].to_numpy(float)
    par, discount = debts["par"].to_numpy(copy=True), 1 / (1 + coupon[mortgage] / 12)
    par[mortgage] *= (1 - discount ** months[mortgage]) / (1 - discount ** (months[mortgage] - 3))
    par = par.round(2)
    bonds = Bonds(par, coupon, frequency, months, repayment=debts["redemption"].to_numpy(str))
    clean = np.round(bonds.value(curve, debts["spread"].to_numpy()) - bonds.accrued, 2)
    return pd.DataFrame({"par": par, "market_value": clean, "book_value": np.where(mortgage, par, clean)}, debts.index)


def placed_in_blocks(holdings: pd.DataFrame, participating: float) -> pd.DataFrame:
    """US holdings are the US branch's, and the shortest Canadian bonds back the participating reserves."""
    bonds = holdings[(holdings["currency"] == "CAD") & holdings["asset_class"].str.endswith("_bond")]
    values = bonds.sort_values("maturity_date", kind="stable")["book_value"]
    backing = values.index[values.cumsum() - values < participating]
    return holdings.assign(
        held_in=holdings["currency"].map(COUNTRIES),
        block=np.where(holdings.index.isin(backing), "open", ""),
    )


def with_mortgage_ratios(random: np.random.Generator, holdings: pd.DataFrame) -> pd.DataFrame:
    loans = holdings["asset_class"] == "commercial_mortgage"
    return holdings.assign(
        loan_to_value=holdings["loan_to_value"].mask(loans, random.uniform(0.5, 0.8, len(holdings)).round(2)),
        debt_service_coverage=np.where(loans, random.uniform(1.1, 2.2, len(holdings)).round(2), np.nan),
    )


def _sleeve(random: np.random.Generator, sleeve: Sleeve, value: float) -> pd.DataFrame:
    size = sleeve.holdings
    amounts = np.round(value * sleeve.share * random.dirichlet(np.full(size, 4.0)), -1)
    prefix = "".join(word[:4] for word in sleeve.asset_class.upper().split("_"))
    table = pd.DataFrame(
        {
            "security_id": f"{prefix}-{sleeve.currency}",
            "issuer": [sleeve.issuer.format(number) for number in range(1, size + 1)],
            "asset_class": sleeve.asset_class,
            "country": COUNTRIES[sleeve.currency],
            "currency": sleeve.currency,
            "market_value": amounts,
            "book_value": amounts,
            "rating_sp": random.choice(sleeve.ratings, size),
            "listing": sleeve.listing,
            "issuer_type": sleeve.issuer_type,
        }
    )
    if not sleeve.longest_years:
        return table
    curve, mortgage = CURVES[sleeve.currency], sleeve.asset_class.endswith("mortgage")
    months = random.integers(2, 12 * sleeve.longest_years, size)
    coupon = np.round((curve.rate(months / 12) + sleeve.spread + random.normal(0, 0.004, size)) * 800) / 800
    coupon *= sleeve.asset_class != "treasury_bill"
    frequency = np.full(size, 12.0 if mortgage else 2.0)
    redemption = np.full(size, "amortising" if mortgage else "bullet")
    bonds = Bonds(amounts, coupon, frequency, months.astype(float), repayment=redemption)
    clean = np.round(bonds.value(curve, np.full(size, sleeve.spread)) - bonds.accrued, 2)
    return table.assign(
        market_value=clean,
        book_value=amounts if mortgage else clean,
        par=amounts,
        coupon_rate=coupon,
        coupon_frequency=frequency,
        maturity_date=(np.datetime64(VALUATION_DATE, "M") + months + 1).astype("datetime64[D]") - 1,
        redemption=redemption,
        days_overdue=random.choice([0, 45, 120], size, p=[0.86, 0.06, 0.08]) if mortgage else 0,
    )


def derivatives(insurer: Insurer, liabilities: float) -> pd.DataFrame:
    """The factor on the forward is invented, like the rest: it is not regulation 72's."""
    bought = "TTD" if insurer.currency == "USD" else "USD"
    size = round(liabilities * 0.01 / insurer.rates[bought], -2)
    return pd.DataFrame(
        {
            "contract_id": ["FWD-001", "COM-001"],
            "kind": ["currency_forward", "commitment"],
            "counterparty": ["Local Bank 1", "Approved mortgage borrowers"],
            "counterparty_class": ["bank", "other"],
            "counterparty_rating": ["A", "NR"],
            "factor": [0.01, None],
            "currency": [bought, insurer.currency],
            "notional": [size, size * insurer.rates[bought] / 4],
            "market_value": [round(size * 0.008, 2), 0.0],
            "start_date": [None, "2025-11-30"],
            "maturity_date": ["2026-06-30", "2026-03-31"],
        }
    )
