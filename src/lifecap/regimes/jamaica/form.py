"""The return's summary, levels, notes, proofs and declarations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from lifecap.close.settings import Settings
from lifecap.lines.capital_return import Declaration, Form, Level, Proof
from lifecap.lines.dates import long_date
from lifecap.lines.graph import Row
from lifecap.regimes.jamaica import exhibits, insurance
from lifecap.regimes.jamaica.assets import ASSET_RISKS
from lifecap.regimes.jamaica.classification import SQL
from lifecap.regimes.jamaica.diversification import INSURANCE_RISKS, placements
from lifecap.regimes.jamaica.elections import Elections
from lifecap.regimes.jamaica.open_points import asset_row_range, open_points
from lifecap.regimes.jamaica.readings import readings
from lifecap.regimes.regime import Context

_SUMMARY = [
    Row("Capital available"),
    Row("", "tier1"),
    Row("", "tier2"),
    Row("Less deductions", "deductions"),
    Row("", "capital", total=True),
    Row("", "surplus_allowance"),
    Row("", "available", total=True),
    Row("Asset risk"),
    *(Row("", code) for code in ASSET_RISKS),
    Row("", "asset", total=True),
    Row("Insurance risk"),
    *(Row("", code) for code in INSURANCE_RISKS),
    Row("Capital required"),
    Row("", "undiversified"),
    Row("Less diversification credit", "diversification_credit"),
    Row("", "operational"),
    Row("Less contractually adjustable product credit", "adjustable_credit"),
    Row("", "required", total=True),
    Row("Ratio"),
    Row("", "ratio", total=True),
    Row("", "level.minimum"),
    Row("", "surplus.minimum"),
]
_LEVELS = [
    Level("adequate", "Above the minimum capital ratio", "level.minimum", exclusive=True),
    Level("below_minimum", "The required margin of solvency is not met"),
]


def form(context: Context[Elections], amounts: Mapping[str, float]) -> Form:
    parameters = context.parameters
    if amounts["tier2.b.instruments.exposure"]:
        parameters.get("tier2.b.amortisation_years")  # so that the return lists it
    made = Form(
        summary=_SUMMARY,
        components=[*ASSET_RISKS, *INSURANCE_RISKS, "operational"],
        levels=_LEVELS,
        readings=[*readings(context), *insurance.readings(context)],
        open_points=[*open_points(context, amounts), *insurance.open_points(context)],
        declarations=list(_declarations(context.settings)),
        proofs=list(_proofs(context, amounts)),
        exhibits=[exhibits.matrix(), *exhibits.notes_to_the_schedules(context)],
    )
    row = parameters.get("asset_correlations")
    if row.status == "unconfirmed":
        possible = placements(parameters, amounts)
        made.open_points[:0] = asset_row_range(possible, row.value[-1])
        made.exhibits.insert(1, exhibits.asset_row(possible))
    return made


def _declarations(settings: Settings) -> Iterator[Declaration]:
    """The Instructions prescribe no wording."""
    day = settings.valuation_date
    for office in ("Appointed Actuary", "Chief Financial Officer"):
        yield Declaration(
            f"Sign-off by the {office}",
            f"I, {'.' * 50}, {office} of {settings.name}, have reviewed its Life Insurance Capital Adequacy Test as at "
            f"{long_date(day)}. In my opinion, it follows the Instructions of the Financial Services Commission, "
            "read as the Notes state.",
            f"Signature of the {office}",
        )


def _proofs(context: Context[Elections], amounts: Mapping[str, float]) -> Iterator[Proof]:
    """The classes, read off the lines, against the ledger less the differences that the tolerances let through."""
    books = context.warehouse.records(SQL / "proofs.sql")[0]

    def proof(label: str, expected: float, *found: float) -> Proof:
        return Proof.to_the_cent(label, expected, math.fsum(found))

    yield proof(
        "The asset classes add up to the ledger's assets",
        books["assets"],
        amounts["assets"],
        amounts["not_charged.liabilities"],
    )
    outside_tier1 = ("tier2.a", "tier2.b.instruments.exposure", "tier2.minority_interest", "not_capital.instruments")
    yield proof(
        "The capital classes add up to the ledger's equity, subordinated debt and contractual service margin",
        books["capital"],
        amounts["tier1.gross"] + amounts["tier1.reinsurance_csm"] - amounts["treasury_shares"],
        *(amounts[code] for code in outside_tier1),
    )
