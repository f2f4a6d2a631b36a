"""The return's summary, charts, levels and proofs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from lifecap.lines.capital_return import Chart, Declaration, Exhibit, Figure, Form, Level, Proof
from lifecap.lines.dates import long_date
from lifecap.lines.expression import Expression, add, line, quotient
from lifecap.lines.graph import Row
from lifecap.regimes.bermuda_bscr.elections import Elections
from lifecap.regimes.bermuda_bscr.formulas import LONG_TERM, MARKET, NEW_RISKS
from lifecap.regimes.bermuda_bscr.notes import open_points, readings
from lifecap.regimes.bermuda_bscr.outline import ASSETS, BALANCE_SHEET, RESERVES
from lifecap.regimes.regime import Context

# Each charge's label, and its line by the current method and by the legacy one.
_CHARGES = [
    *((label, f"market.{name}", f"legacy.{name}") for name, label in MARKET.items()),
    ("Credit", "credit", "legacy.credit"),
    *(
        (label, f"long_term.{name}", "" if name in NEW_RISKS else f"long_term.{name}")
        for name, label in LONG_TERM.items()
    ),
]
_MEETS_MSM = ("eligible.msm", "msm")
_MEETS_BOTH = (("eligible.ecr", "required"), _MEETS_MSM)
LEVELS = [
    Level("adequate", "At or above the Target Capital Level", "level.target", _MEETS_BOTH),
    Level("below_target", "Below the Target Capital Level: a remediation plan is due", "level.ecr", _MEETS_BOTH),
    Level("below_ecr", "The Enhanced Capital Requirement is breached", also=(_MEETS_MSM,)),
    Level("below_msm", "The Minimum Margin of Solvency is breached"),
]


def form(context: Context[Elections], amounts: Mapping[str, float]) -> Form:
    return Form(
        summary=_summary(),
        components=[code for _, code, _ in _CHARGES if amounts[code]] + ["operational"],
        levels=LEVELS,
        readings=list(readings(context, amounts)),
        open_points=list(open_points(context, amounts)),
        declarations=list(_declarations(context)),
        proofs=[*BALANCE_SHEET.proofs(context, amounts), *_proofs(context, amounts)],
        exhibits=[_both_methods()],
        charts=_charts(),
    )


def _summary() -> list[Row]:
    def rows(*codes: str) -> list[Row]:
        return [Row("", code) for code in codes]

    return [
        Row("Capital available"),
        *rows("assets", "liabilities"),
        Row("", "available", total=True),
        Row("Capital required"),
        *rows("market", "credit", "long_term", "basic", "operational", "current", "legacy", "weight.current", "bscr"),
        Row("", "required", total=True),
        *rows("target", "msm"),
        Row("Ratios"),
        Row("", "ratio", total=True),
        *rows("bscr_ratio", "eligible.ecr", "eligible.msm"),
    ]


def _both_methods() -> Exhibit:
    def thousands(amount: Expression) -> Figure:
        return Figure(amount / 1000)

    def amounts(label: str, *codes: str) -> list[str | Figure]:
        return [label, *(thousands(line(code)) if code else "" for code in codes)]

    def ratios(label: str, *codes: str) -> list[str | Figure]:
        return [label, *(Figure(line(code), "ratio") if code else "" for code in codes)]

    sums = [thousands(add(line(charge[method]) for charge in _CHARGES if charge[method])) for method in (1, 2)]
    return Exhibit(
        "BSCR summary",
        "Both methods, in thousands",
        [("Item", 58), (">Current method", 17), (">Legacy method", 17), (">Together", 17)],
        [
            ["Risk charges"],
            *(amounts(*charge) for charge in _CHARGES),
            ["Requirement"],
            ["Sum of the charges", *sums],
            amounts("After correlation", "basic", "legacy.covariance"),
            ratios("Operational risk factor", "operational.rate", "legacy.operational.rate"),
            amounts("Operational risk", "operational", "legacy.operational"),
            amounts("Regulated non-insurance financial entities", "non_insurance", "non_insurance"),
            amounts("Loss absorbed by discretionary benefits", "benefit_absorption", ""),
            amounts("Loss absorbed by deferred tax", "current.tax_absorption", "legacy.tax_absorption"),
            amounts("BSCR", "current", "legacy"),
            ["Result"],
            ratios("Weight of the current method", "", "", "weight.current"),
            amounts("BSCR", "", "", "bscr"),
            amounts("Available statutory economic capital and surplus", "", "", "available"),
            amounts("Minimum Margin of Solvency", "", "", "msm"),
            amounts("Enhanced Capital Requirement", "", "", "required"),
            amounts("Target Capital Level", "", "", "target"),
            ratios("BSCR ratio", "", "", "bscr_ratio"),
            ratios("ECR ratio", "", "", "ratio"),
        ],
        in_front=True,
    )


def _charts() -> list[Chart]:
    levels = [("Level 1: ECR", Figure(line("required"))), ("Level 2: TCL", Figure(line("target")))]
    whole = add(line(code) for _, code, _ in _CHARGES)
    return [
        Chart(
            "Regulatory Action Level",
            [*levels, ("Available capital", Figure(line("available")))],
            muted=tuple(label for label, _ in levels),
        ),
        Chart(
            "Solvency Capital Distribution: current method, before correlation",
            [(label, Figure(quotient(line(code), whole), "ratio")) for label, code, _ in _CHARGES],
            horizontal=True,
        ),
    ]


def _declarations(context: Context[Elections]) -> Iterator[Declaration]:
    """In our own words: the BMA's filing has its own declaration."""
    settings, day = context.settings, context.settings.valuation_date
    for office in ("Approved Actuary", "Director"):
        text = f"I have reviewed the BSCR of {settings.name} as at {long_date(day)}, with its notes."
        yield Declaration(f"Review by the {office}", text, f"Signature of the {office}")


def _proofs(context: Context[Elections], amounts: Mapping[str, float]) -> Iterator[Proof]:
    def classed(table: str) -> float:
        return float(context.warehouse.scalar(f"select exact_sum(exposure) from {table}"))

    yield Proof.to_the_cent(
        "The asset classes add up to the economic balance sheet's assets, without deferred tax",
        amounts["assets"] - amounts["assets.deferred_tax"],
        classed(ASSETS.table),
    )
    ceded = math.fsum(amount for code, amount in amounts.items() if code.endswith(".before_default"))
    units = context.warehouse.scalar(
        "select exact_sum(value) from economic_rows where origin = 'ledger' and class = 'best_estimate'"
    )
    yield Proof.to_the_cent(
        "The lines of Schedule VII add up to the policies' best estimate, less the part ceded",
        amounts["best_estimate"] - amounts["best_estimate.adjustment"] - units - ceded,
        classed(RESERVES.table),
    )
    if block := context.elections.scenario_based:
        found = "select exact_sum(exposure) from bscr_reserves where product in $products"
        yield Proof.to_the_cent(
            "The scenario-based products' reserves add up to their worst scenario",
            block.worst,
            context.warehouse.scalar(found, {"products": list(block.products)}),
        )
