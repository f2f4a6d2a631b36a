"""The demo's ledger, built around its policies and holdings so that the control totals tie."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from lifecap.pipelines.demo.insurers import Insurer
from lifecap.pipelines.demo.policies import REINSURER, ceded_shares

# Account, name, item, days outstanding, and the balance as a share of the policy liabilities.
_ACCOUNTS = (
    ("1000", "Cash at bank", "cash", None, 0.045),
    ("1300", "Accrued interest", "accrued_investment_income", None, 0.012),
    ("1400", "Premiums due", "premiums_receivable", 15, 0.009),
    ("1400", "Premiums due", "premiums_receivable", 45, 0.003),
    ("1400", "Premiums due", "premiums_receivable", 100, 0.001),
    ("1410", "Agents' balances", "agent_receivables", 20, 0.002),
    ("1410", "Agents' balances", "agent_receivables", 75, 0.0007),
    ("1420", "Sundry debtors", "accounts_receivable", 30, 0.004),
    ("1430", "Prepaid expenses", "prepayments", None, 0.002),
    ("1600", "Furniture and fixtures", "furniture", None, 0.003),
    ("1610", "Computer equipment", "equipment", None, 0.006),
    ("1615", "Accumulated depreciation", "equipment", None, -0.003),
    ("1620", "Policy administration system", "software", None, 0.004),
    ("2500", "Creditors and accruals", "other_liabilities", None, -0.05),
    ("4100", "Individual medical premiums", "individual_health_premiums", None, -0.035),
    ("4110", "Group health premiums", "group_health_premiums", None, -0.11),
    ("4200", "Reinsurance premiums", "ceded_premiums", None, 0.008),
    ("4300", "Investment income", "investment_income", None, -0.06),
    ("5000", "Claims and benefits", "claims", None, 0.175),
    ("5200", "Commissions", "commissions", None, 0.02),
    ("5300", "Operating expenses", "expenses", None, 0.035),
)
_HEAD_OFFICE_ACCOUNTS = (
    ("1630", "Head office building", "own_use_property", None, 0.03),
    ("1700", "Goodwill", "goodwill", None, 0.012),
    ("3000", "Ordinary shares", "ordinary_shares", None, -0.05),
    ("3100", "Share premium", "contributed_surplus", None, -0.03),
    ("3300", "Fair value reserve", "unrealized_gains", None, -0.012),
    ("3310", "Property revaluation", "unrealized_gains_real_estate", None, -0.02),
    ("3900", "Dividends paid", "dividends", None, 0.01),
)
_IFRS_17 = (
    ("2200", "Risk adjustment", "risk_adjustment", None, -0.06),
    ("2300", "Contractual service margin", "csm", None, -0.08),
)
_STATUTORY = (
    ("2400", "Asset valuation reserve", "asset_valuation_reserve", None, -0.012),
    ("2410", "Interest maintenance reserve", "interest_maintenance_reserve", None, -0.004),
    ("2420", "Dividends apportioned to policyholders", "policyholder_dividends", None, -0.002),
)
_NOT_ADMITTED = ("prepayments", "furniture")
_PROFIT = 0.025
_NINE_MONTHS, _LAST_YEARS_QUARTER = 0.745, 0.24  # as shares of this year's income
_RUNNING = ("accrued_investment_income", "premiums_receivable", "agent_receivables", "other_liabilities", "csm")


def total(insurer: Insurer, policies: pd.DataFrame, column: str) -> float:
    return float((policies[column] * policies["count"] * policies["currency"].map(insurer.rates)).sum())


def other_reserves(reserves: float) -> pd.DataFrame:
    rows = [
        ("Unreported claims", "MEDICAL", "unreported_claims", 0.006, None),
        ("Unreported claims", "GROUP_HEALTH", "unreported_claims", 0.02, None),
        ("Group disability claims in payment", "GROUP_HEALTH", "disabled_lives", 0.015, 6.5),
        ("Death claims awaiting payment", "WHOLE_LIFE", "claims_payable", 0.008, None),
        ("Deposit balances", "DEPOSIT_PLAN", "reserve", 0.12, 2.0),
    ]
    table = pd.DataFrame(rows, columns=["description", "product", "kind", "amount", "duration"])
    table["amount"] = (table["amount"] * reserves).round(2)
    table["termination_sensitivity"] = np.where(table["kind"] == "disabled_lives", 0.12, np.nan)
    return table.assign(cash_value=(table["amount"] * 0.97).round(2).where(table["kind"] == "reserve"))


def capital_instruments(liabilities: float) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "instrument_id": ["PREF-A", "SUB-2029"],
            "description": ["6.25% perpetual preference shares", "7% subordinated notes due 2029"],
            "item": ["preference_shares", "subordinated_debt"],
            "amount": [round(liabilities * 0.03, -2), round(liabilities * 0.025, -2)],
            "issue_date": ["2016-06-30", "2019-09-30"],
            "maturity_date": ["", "2029-09-30"],
            "fully_paid": "yes",
            "subordinated": "yes",
            "holder_can_redeem": "no",
            "payments": ["non_cumulative", "mandatory"],
            "can_accelerate": "no",
        }
    )


def adjustments(liabilities: float) -> pd.DataFrame:
    row = {
        "regime": "bahamas",
        "line": "off_balance_sheet",
        "action": "add",
        "amount": round(liabilities * 0.0004, 2),
        "reason": "A loan commitment of 30 December is not yet in the derivatives extract",
        "author": "The Capital Actuary",
    }
    return pd.DataFrame([row])


def reinsurers(insurer: Insurer, ledger: pd.DataFrame) -> pd.DataFrame:
    balance = ledger.loc[ledger["item"] == "reinsurance_assets", "balance"].sum()
    facts = {"registered_in": insurer.country, "rating": "AA-", "balance": balance, "risk_adjustment": 0}
    return pd.DataFrame([{"reinsurer": REINSURER, **facts}])


def trial_balance(insurer: Insurer, tables: Mapping[str, pd.DataFrame], liabilities: float) -> pd.DataFrame:
    home, branch = insurer.currency, insurer.branch
    accounts = [*_ACCOUNTS, *(() if branch else _HEAD_OFFICE_ACCOUNTS), *(_IFRS_17 if insurer.on_ifrs_17 else ())]
    if insurer.regime == "us_rbc":
        accounts = [*(each for each in accounts if each[2] not in _NOT_ADMITTED), *_STATUTORY]
    if insurer.itemises and not tables["policies"]["product"].eq("MEDICAL").any():
        accounts = [(*each[:4], 0.0) if "health" in each[2] else each for each in accounts]
    rows = [(account, name, item, share * liabilities, home, days) for account, name, item, days, share in accounts]

    def book(account: str, name: str, item: str, amounts: pd.Series, currencies: pd.Series | None = None) -> None:
        by_currency = (
            {home: amounts.sum()} if currencies is None else amounts.groupby(currencies.to_numpy()).sum().to_dict()
        )
        rows.extend(
            (account, name, item, amount * insurer.rates[str(currency)], str(currency), None)
            for currency, amount in by_currency.items()
        )

    policies, holdings = tables["policies"], tables["investments"]
    reserves, rates = policies["reserve"] * policies["count"], policies["currency"].map(insurer.rates)
    premiums = (policies["annual_premium"] * policies["count"] * rates)[
        ~policies["product"].isin(["MEDICAL", "GROUP_HEALTH"])
    ]
    book("1100", "Investments", "investments", holdings["book_value"], holdings["currency"])
    book("1200", "Policy loans", "policy_loans", policies["policy_loan"] * policies["count"], policies["currency"])
    book("1500", "Reinsurers' share of reserves", "reinsurance_assets", reserves * rates * ceded_shares(policies))
    book("2000", "Policy reserves", "policy_liabilities", -reserves, policies["currency"])
    book("2100", "Claims reserves and deposits", "policy_liabilities", -tables["reconciling_items"]["amount"])
    book("4000", "Life premiums", "premium_income", -premiums)
    if not branch:
        contracts = tables["derivatives"]
        book("1150", "Derivatives", "derivatives", contracts["market_value"], contracts["currency"])
        for account, instrument in zip(("3050", "2600"), tables["capital_instruments"].to_dict("records"), strict=True):
            rows.append((account, instrument["description"], instrument["item"], -instrument["amount"], home, None))

    income = sum(row[3] for row in rows if row[0] >= "4000")
    rows.append(("5100", "Increase in reserves", "change_in_reserves", -income - _PROFIT * liabilities, home, None))
    surplus = ("Head office account", "head_office_account") if branch else ("Retained earnings", "retained_earnings")
    rows.append(("3200", *surplus, -sum(round(row[3], 2) for row in rows), home, None))
    ledger = pd.DataFrame(rows, columns=["account", "name", "item", "balance", "currency", "days_outstanding"])
    ledger = ledger.round(2).astype({"days_outstanding": "Int64"})
    kept = (ledger["balance"] != 0) | ledger["item"].str.contains("health")  # nil says that none is sold
    return ledger[kept].sort_values("account", kind="stable")


def a_quarter_before(
    insurer: Insurer, tables: Mapping[str, pd.DataFrame], liabilities: float, present: pd.DataFrame
) -> pd.DataFrame:
    """The same capital and opening earnings as the `present` ledger, so that net assets move by the quarter's profit.

    `insurer` and `tables` are of the earlier quarter, and `liabilities` of the present one.
    """
    ledger = trial_balance(insurer, tables, liabilities)
    item, now = ledger["item"], present.groupby("item")["balance"].sum()
    ledger.loc[item.isin(_RUNNING), "balance"] *= 0.99
    ledger.loc[ledger["account"] >= "4000", "balance"] = item.map(now) * _NINE_MONTHS
    ledger.loc[item == "retained_earnings", "balance"] = now["retained_earnings"]
    increase = ledger["balance"][item == "policy_liabilities"].sum() - now["policy_liabilities"]
    ledger.loc[item == "change_in_reserves", "balance"] = now["change_in_reserves"] - increase
    ledger = ledger.round(2)
    ledger.loc[item == "investment_income", "balance"] -= ledger["balance"].sum()  # the quarter's gains
    return ledger.round(2)


def history(present: pd.DataFrame, day: date) -> pd.DataFrame:
    """The last quarter of the year before, which completes twelve months at the end of September."""
    income = present[present["account"] >= "4000"]
    period = {"start_date": date(day.year - 1, 10, 1), "end_date": date(day.year - 1, 12, 31)}
    return income[["item"]].assign(**period, amount=(0 - income["balance"] * _LAST_YEARS_QUARTER).round(2))
