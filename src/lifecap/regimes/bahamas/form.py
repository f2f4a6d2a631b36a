"""The return's summary, levels, proofs and declarations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from lifecap.close.settings import Settings
from lifecap.lines.capital_return import Declaration, Form, Level, Proof
from lifecap.lines.dates import long_date
from lifecap.lines.graph import Row
from lifecap.regimes.bahamas.elections import BRANCH_AMOUNTS, Elections
from lifecap.regimes.bahamas.open_points import open_points
from lifecap.regimes.bahamas.readings import readings
from lifecap.regimes.bahamas.requirement import CHARGES
from lifecap.regimes.regime import Context


def form(context: Context[Elections], amounts: Mapping[str, float]) -> Form:
    return Form(
        summary=_summary(context.elections, amounts),
        components=list(CHARGES),
        levels=_levels(context.elections),
        readings=list(readings(context)),
        open_points=list(open_points(context, amounts)),
        declarations=list(_declarations(context.settings)),
        proofs=list(_proofs(context, amounts)),
    )


def _summary(elections: Elections, amounts: Mapping[str, float]) -> list[Row]:
    if elections.branch:
        capital = [Row("", f"available.{name}") for name in BRANCH_AMOUNTS]
    else:
        capital = [Row("", "tier1"), Row("", "tier2"), Row("Less deductions", "deductions")]
    return [
        Row("Capital available"),
        *capital,
        Row("", "available", total=True),
        Row("Capital required"),
        *(Row(f"{letter}. {name}", code) for code, (letter, _, name) in CHARGES.items()),
        Row("", "required", total=True),
        Row("Ratio"),
        Row("", "ratio", total=True),
        *(Row("", code) for code in amounts if code.startswith(("level.", "surplus."))),
    ]


def _levels(elections: Elections) -> list[Level]:
    if elections.target_ratio is None:
        upper = [Level("adequate", "At or above the capital plan level", "level.capital_plan")]
    else:
        upper = [
            Level("adequate", "At or above the Target Capital Ratio", "level.target"),
            Level("below_target", "Below the insurer's own Target Capital Ratio", "level.capital_plan"),
        ]
    return [
        *upper,
        Level("capital_plan", "A capital plan is required", "level.minimum"),
        Level("below_minimum", "The Minimum Capital Ratio is breached"),
    ]


def _declarations(settings: Settings) -> Iterator[Declaration]:
    """Schedule 1, in the Guideline's words."""
    day = settings.valuation_date
    company = f"{settings.name}, {settings.address or '.' * 40}"
    for title, office, signatory in (
        ("the Chief Financial Officer", "Chief Financial Officer", "the Chief Financial Officer"),
        ("the Actuary", "Actuary", "the Actuary"),
        ("a Director of the Company", "Officer", "a Director"),
    ):
        yield Declaration(
            f"Declaration by {title}",
            f"I, {'.' * 50}, {office} of {company} have reviewed the calculation of the Regulatory Capital Ratio of "
            f"{settings.name}, as at {long_date(day)}. In my opinion, the calculation has been determined in "
            "accordance with the Long-term Insurance Capital Adequacy Guideline and any applicable instructions of "
            "the Insurance Commission of The Bahamas.",
            f"Signature of {signatory}",
        )


def _proofs(context: Context[Elections], amounts: Mapping[str, float]) -> Iterator[Proof]:
    """The classes, read off the lines, against the ledger less the differences that the tolerances let through."""
    books = context.warehouse.records(
        """select
            (select exact_sum(amount) from ledger_balances where side = 'asset')
                - (select exact_sum(difference) from tie_outs where item in ('investments', 'derivatives')) as assets,
            (select exact_sum(market_value - book_value) from holding_values) as revaluation,
            (select exact_sum(amount) from ledger_balances where item = 'policy_liabilities')
                - (select exact_sum(difference) from tie_outs where item = 'policy_liabilities')
                - (select exact_sum(gross_reserve - net_reserve) from net_amount_at_risk)
                - (select exact_sum(gross_amount - net_amount) from reconciling_values
                where item = 'policy_liabilities')
                as net_reserves,
            (select exact_sum(amount) from ledger_balances where side in ('equity',
            'income') or item = 'subordinated_debt')
                - (select exact_sum(difference) from tie_outs where item in ('preference_shares', 'subordinated_debt'))
                as capital,
            (select exact_sum(exposure) from bahamas_capital) as classed_capital,
            (select count(*) from policies) as policies,
            (select exact_sum(count) from bahamas_mortality_by_set
                where source_file in (select source_file from policy_descriptions))
                as classed_policies"""
    )[0]

    def classes(charge: str, *others: str) -> float:
        exposures = [code for code in amounts if code.startswith(f"{charge}.") and code.endswith(".exposure")]
        return math.fsum(amounts[code] for code in [*exposures, *others])

    at_market = context.elections.asset_values == "market_value"
    yield Proof.to_the_cent(
        "The asset classes add up to the ledger's assets" + (", with holdings at market value" if at_market else ""),
        books["assets"] + (books["revaluation"] if at_market else 0),
        classes("asset_default", "not_charged.liabilities", "not_charged.deducted"),
    )
    yield Proof.to_the_cent(
        "The interest margin classes add up to the ledger's policy liabilities, less the part ceded",
        books["net_reserves"],
        classes("interest_margin", "not_charged.negative_reserves"),
    )
    yield Proof.to_the_cent(
        "Each policy row is in one mortality class (rows)", books["policies"], books["classed_policies"]
    )
    if not context.elections.branch:
        yield Proof.to_the_cent(
            "The capital classes add up to the ledger's equity and subordinated debt",
            books["capital"],
            books["classed_capital"],
        )
