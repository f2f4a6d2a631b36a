"""The return, for setting beside other regimes'. Each charge is blended over the transitions as the BSCR is."""

from __future__ import annotations

from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import Expression, add, line, number
from lifecap.regimes.bermuda_bscr.formulas import blend
from lifecap.regimes.standing import Provisions, Risk, Standing, total


def _blended(current: Expression, legacy: Expression) -> Expression:
    return blend(line("weight.current"), current, legacy)


def _market(name: str) -> Expression:
    return _blended(line(f"market.{name}"), line(f"legacy.{name}"))


def standing(filed: CapitalReturn) -> Standing:
    phased_in = line("weight.current") * line("weight.new_long_term")
    risks: dict[Risk, Expression] = {
        "credit": _market("fixed_income") + _blended(line("credit"), line("legacy.credit")),
        "equity": _market("equity"),
        "concentration": _market("concentration"),
        "interest": _market("interest"),
        "currency": _market("currency"),
        "mortality": total("long_term.mortality", "long_term.stop_loss", "long_term.riders"),
        "longevity": line("long_term.longevity"),
        "morbidity": line("long_term.morbidity"),
        "lapse": phased_in * line("long_term.lapse"),
        "expense": phased_in * line("long_term.expense"),
        "other_insurance": (number(1) - phased_in) * line("long_term.other"),
        "other": line("long_term.guarantees"),
    }
    return Standing(
        heading="Bermuda",
        assets_at="Market value",
        liabilities_at="Best estimate with an illiquidity premium, and a cost-of-capital margin",
        target_is="The Target Capital Level",
        tax="Deferred tax absorbs losses",
        target=line("target"),
        risks=risks,
        diversification=_blended(line("basic"), line("legacy.covariance")) - add(risks.values()),
        operational=_blended(line("operational"), line("legacy.operational")),
        absorption=_blended(total("benefit_absorption", "current.tax_absorption"), line("legacy.tax_absorption")),
        adjustments=line("non_insurance") + line("required") - line("bscr"),
        uplift=line("target") - line("required"),
        provisions=Provisions(line("best_estimate") - line("recoverables"), line("risk_margin")),
        thresholds=("market.equity.investments", "tax_absorption.limit", "liabilities.deferred_tax"),
    )
