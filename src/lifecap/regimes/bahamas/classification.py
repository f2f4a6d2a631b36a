"""The detail tables, and the values that their SQL is given."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lifecap.lines.capital_return import Detail
from lifecap.regimes.bahamas.elections import Elections
from lifecap.regimes.regime import Context

CAPITAL = Detail("bahamas_capital", "Capital detail", "Capital: ledger accounts and instruments")
DEDUCTIONS = Detail("bahamas_deductions", "Deduction detail", "Assets deducted from capital")
POLICY_DEDUCTIONS = Detail("bahamas_policy_deductions", "Policy deduction detail", "Deductions from policies", True)
ASSETS = Detail("bahamas_assets", "Asset detail", "Assets, one by one")
OFF_BALANCE_SHEET = Detail("bahamas_off_balance_sheet", "Derivative detail", "Derivatives and commitments")
CURRENCY = Detail("bahamas_currency", "Currency detail", "Foreign currency assets and liabilities")
ALM_LIABILITIES = Detail("bahamas_alm_liabilities", "ALM liability detail", "Change in the liabilities", True)
ALM_ASSETS = Detail("bahamas_alm_assets", "ALM asset detail", "Change in the supporting assets")
MORTALITY = Detail("bahamas_mortality", "Mortality detail", "Amounts at risk and annuity liabilities", True)
MORBIDITY = Detail("bahamas_morbidity", "Morbidity detail", "Health premiums and claims reserves")
LAPSE = Detail("bahamas_lapse", "Lapse detail", "Liabilities before and after the lapse margin", True)
INTEREST_MARGIN = Detail("bahamas_interest_margin", "Interest margin detail", "Net policy liabilities", True)

DETAILS = (
    CAPITAL,
    DEDUCTIONS,
    POLICY_DEDUCTIONS,
    ASSETS,
    OFF_BALANCE_SHEET,
    CURRENCY,
    ALM_LIABILITIES,
    ALM_ASSETS,
    MORTALITY,
    MORBIDITY,
    LAPSE,
    INTEREST_MARGIN,
)

# A counterparty takes the factor that Table 1 gives to its unlisted debt.
COUNTERPARTY_FACTORS = {
    "government": "asset_default.government",
    "agency": "asset_default.agency_bonds",
    "bank": "asset_default.other_debt_unlisted",
    "corporate": "asset_default.other_debt_unlisted",
    "related_party": "asset_default.related_parties",
    "other": "asset_default.other_assets",
}


def prepare(context: Context[Elections]) -> None:
    context.warehouse.create(
        "bahamas_set_liabilities", Path(__file__).with_name("sql") / "set_liabilities.sql", temp=True
    )


def bindings(context: Context[Elections]) -> dict[str, Any]:
    value = context.parameters.value
    return context.elections.model_dump(exclude={"branch"}) | {
        "domestic": context.elections.branch is None,
        "valuation_date": context.settings.valuation_date,
        "year_start": context.settings.year_start,
        "approved_before": value("limit.approved_before"),
        "initial_years": value("limit.tier2b_initial_years"),
        "amortisation_years": [
            int(row.name.rpartition("_")[2]) for row in context.parameters.under("tier2.b.remaining")
        ],
        "non_performing_days": value("days.non_performing"),
        "receivable_bands": value("days.receivable_bands"),
        "lowest_rating": value("currency.lowest_rating"),
        "guarantee_bands": value("years.guarantee_bands"),
        "shift": value("alm.shift"),
        "counterparty_classes": list(COUNTERPARTY_FACTORS),
        "counterparty_parameters": list(COUNTERPARTY_FACTORS.values()),
        "counterparty_factors": [value(name) for name in COUNTERPARTY_FACTORS.values()],
    }
