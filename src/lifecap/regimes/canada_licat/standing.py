"""The return, for setting beside other regimes'."""

from __future__ import annotations

from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import NIL, line
from lifecap.regimes.standing import Standing, total


def standing(filed: CapitalReturn) -> Standing:
    lines = filed.graph.lines
    has_target = "level.supervisory.total" in lines
    target = line("level.supervisory.total" if has_target else "level.minimum.total") * line("required")
    credits = total("participating_credit", "adjustable_credit", "group_credit")
    if "assets_required.csm" in lines:  # a branch's
        margins = line("assets_required.csm")
    else:
        margins = line("tier1.csm") - total("tier1.reinsurance_csm", "tier1.third_party_csm")
    return Standing(
        heading="Canada",
        assets_at="As booked",
        liabilities_at="As booked, on IFRS 17",
        target_is="The supervisory target Total Ratio" if has_target else "A holding company's minimum Total Ratio",
        tax="No credit",
        target=target,
        risks={
            "credit": total("credit", "reinsurance.collateral_risk"),
            "equity": total("market.equity", "market.preferred_shares", "market.real_estate", "market.funds"),
            "interest": line("market.interest"),
            "currency": line("market.currency"),
            "mortality": line("mortality"),
            "longevity": line("longevity"),
            "morbidity": total("morbidity_claims", "morbidity_termination"),
            "lapse": total("lapse_sensitive", "lapse_supported"),
            "expense": line("expense"),
            "other": total(
                "market.index_linked", "property_casualty", "fund_guarantees", "fund_guarantees.diversified"
            ),
        },
        diversification=NIL - line("diversification"),
        operational=line("operational"),
        absorption=NIL - credits,
        adjustments=line("required") - (total("K", "fund_guarantees", "operational") - credits),
        uplift=target - line("required"),
        degrees={".variance": 2},
        margins_in_capital=line("surplus_allowance") + margins,
    )
