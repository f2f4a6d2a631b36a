"""The return, for setting beside other regimes'."""

from __future__ import annotations

from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import Expression, add, line
from lifecap.regimes.standing import Provisions, Risk, Standing, total

_RISKS: dict[Risk, Expression] = {
    "credit": total("market.spread", "default"),
    "equity": total("market.equity", "market.property"),
    "concentration": line("market.concentration"),
    "interest": line("market.interest"),
    "currency": line("market.currency"),
    "mortality": total("life.mortality", "life.catastrophe"),
    "longevity": line("life.longevity"),
    "morbidity": total("life.disability", "health"),
    "lapse": line("life.lapse"),
    "expense": line("life.expense"),
    "other_insurance": line("life.revision"),
    "other": total("non_life", "intangible"),
}


def standing(filed: CapitalReturn) -> Standing:
    return Standing(
        heading="Solvency II",
        assets_at="Market value",
        liabilities_at="Best estimate at risk-free rates, and a cost-of-capital margin",
        target_is="The Solvency Capital Requirement",
        tax="Deferred tax absorbs losses",
        target=line("required"),
        risks=_RISKS,
        diversification=line("bscr") - add(_RISKS.values()),
        operational=line("operational"),
        absorption=total("lac_technical_provisions", "lac_deferred_tax"),
        adjustments=total("ring_fencing_adjustment", "add_on"),
        provisions=Provisions(line("best_estimate") - line("recoverables"), line("risk_margin")),
        thresholds=("market.concentration.assets", "liabilities.deferred_tax"),
    )
