"""The return's summary and declarations, and the proofs of available capital."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from datetime import timedelta

from lifecap.lines.capital_return import Declaration, Detail, Proof
from lifecap.lines.dates import long_date
from lifecap.lines.graph import Row
from lifecap.regimes.canada_licat.capital.classification import CAPITAL
from lifecap.regimes.canada_licat.capital.elections import CapitalElections
from lifecap.regimes.canada_licat.capital.ratios import CREDITS, RISKS
from lifecap.regimes.regime import Context


def summary(elections: CapitalElections, amounts: Mapping[str, float]) -> list[Row]:
    capital = ("assets_available", "assets_required") if elections.branch else ("tier1", "tier2")
    risks = RISKS | {"fund_guarantees.diversified": "Segregated fund guarantee risk"}
    credits = {"diversification": "Diversification credit"} | CREDITS
    others = {"fund_guarantees": "Segregated fund guarantees, not diversified", "operational": "Operational risk"}
    always = ("credit", "market", "insurance", "diversification", "operational")

    def rows(labels: Mapping[str, str]) -> list[Row]:
        return [Row(label, code) for code, label in labels.items() if code in always or amounts[code]]

    return [
        Row("Capital available"),
        *(Row("", code) for code in (*capital, "available_capital", "surplus_allowance", "eligible_deposits")),
        Row("", "available", total=True),
        Row("Capital required"),
        *rows(risks),
        *rows({code: f"Less {label.lower()}" for code, label in credits.items()}),
        *rows(others),
        Row("Required Margin" if elections.branch else "", "required", total=True),
        Row("Ratios"),
        Row("", "ratio", total=True),
        Row("", "core_ratio", total=True),
        Row("Levels"),
        *(Row("", code) for code in amounts if code.startswith(("level.", "surplus."))),
    ]


def declarations(context: Context[CapitalElections]) -> list[Declaration]:
    """Sections 1.4.1 and 1.4.2 prescribe the words. The actuary signs at the year's end only."""
    settings, day = context.settings, context.settings.valuation_date
    test, capital, required = (
        ("LIMAT", "Available Margin", "Required Margin")
        if context.elections.branch
        else ("LICAT", "Available Capital", "Base Solvency Buffer")
    )
    opinion = Declaration(
        "Opinion of the Appointed Actuary",
        f"I have reviewed the calculation of the {test} Ratios of {settings.name} as at {long_date(day)}. In my "
        f"opinion, the calculations of the components of {capital}, Surplus Allowance, Eligible Deposits and "
        f"{required} have been determined in accordance with the Life Insurance Capital Adequacy Test guideline and "
        "the components of the calculation requiring discretion were determined using methodologies and judgment "
        "appropriate to the circumstances of the company.",
        "Signature of the Appointed Actuary",
    )
    at_year_end = (day + timedelta(days=1)).timetuple()[1:3] == settings.financial_year_start
    attestation = Declaration(
        "Attestation by an authorized Officer",
        "I confirm that I have read the Life Insurance Capital Adequacy Test guideline and related instructions "
        "issued by the Office of the Superintendent of Financial Institutions and that this form is completed in "
        "accordance with them.",
        "Signature of an Officer" + (" other than the Appointed Actuary" if at_year_end else ""),
    )
    return [opinion, attestation] if at_year_end else [attestation]


def proofs(context: Context[CapitalElections], amounts: Mapping[str, float]) -> list[Proof]:
    return [Proof.to_the_cent(label, expected, found) for label, expected, found in _totals(context, amounts)]


def _totals(context: Context[CapitalElections], amounts: Mapping[str, float]) -> Iterator[tuple[str, float, float]]:
    warehouse = context.warehouse

    def classes(detail: Detail) -> float:
        codes = [code for (code,) in warehouse.rows(f"select distinct line from {detail.table}")]
        return math.fsum(amounts.get(f"{code}.exposure", amounts[code]) for code in codes)

    if context.elections.branch:
        parts = [f"assets_required.{name}" for name in ("policy_liabilities", "other_liabilities", "csm")]
        yield (
            "The branch's classes of liability add up to the ledger's liabilities",
            warehouse.scalar("select exact_sum(amount) from ledger_balances where side = 'liability'"),
            math.fsum(amounts[code] for code in (*parts, "surplus_allowance.gross")),
        )
    else:
        yield (
            "The capital classes add up to the ledger's equity, subordinated debt and contractual service margin",
            warehouse.scalar(
                """select exact_sum(amount) - (
                    select exact_sum(difference) from tie_outs where item in ('preference_shares', 'subordinated_debt')
                )
                from ledger_balances where side in ('equity', 'income') or item in ('subordinated_debt', 'csm')"""
            ),
            classes(CAPITAL),
        )
    risks = math.fsum(amounts[code] for code in (*RISKS, "fund_guarantees.diversified"))
    yield (
        "The rows of page 10.100 add up to the Base Solvency Buffer",
        amounts["required"],
        (risks - amounts["lcq.320"] + amounts["lcq.330"]) * context.parameters.value("scalar"),
    )
