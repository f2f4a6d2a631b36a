"""The return, for setting beside other regimes'."""

from __future__ import annotations

from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import NIL, line
from lifecap.regimes.standing import Standing, total


def standing(filed: CapitalReturn) -> Standing:
    target = line("level.minimum") * line("required")
    return Standing(
        heading="Jamaica",
        assets_at="As booked",
        liabilities_at="As booked, on IFRS 17",
        target_is="The minimum ratio, since the Instructions set no target",
        tax="No credit",
        target=target,
        risks={
            "credit": line("credit"),
            "equity": total("equity", "real_estate", "right_of_use", "pooled"),
            "interest": line("interest"),
            "currency": line("currency"),
            "mortality": line("mortality"),
            "longevity": line("longevity"),
            "morbidity": total("morbidity_claims", "morbidity_termination"),
            "lapse": total("lapse_sensitive", "lapse_supported"),
            "expense": line("expense"),
        },
        diversification=NIL - line("diversification_credit"),
        operational=line("operational"),
        absorption=NIL - line("adjustable_credit"),
        adjustments=line("required") - (total("diversified", "operational") - line("adjustable_credit")),
        uplift=target - line("required"),
        degrees={".variance": 2},
        margins_in_capital=total("surplus_allowance", "tier1.net_csm"),
    )
