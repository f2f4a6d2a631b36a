"""A return in the terms that every regime shares, so that one book can be set side by side under several."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from lifecap.lines.expression import NIL, Expression, add, line

Risk = Literal[
    "credit",
    "equity",
    "concentration",
    "interest",
    "currency",
    "mortality",
    "longevity",
    "morbidity",
    "lapse",
    "expense",
    "other_insurance",
    "other",
]
RISKS: dict[Risk, str] = {
    "credit": "Credit and spread",
    "equity": "Equity, property and funds",
    "concentration": "Concentration",
    "interest": "Interest rate",
    "currency": "Currency",
    "mortality": "Mortality",
    "longevity": "Longevity",
    "morbidity": "Morbidity and health",
    "lapse": "Lapse",
    "expense": "Expense",
    "other_insurance": "Other insurance risk",
    "other": "Guarantees and other",
}


def total(*codes: str) -> Expression:
    return add(map(line, codes))


@dataclass(frozen=True)
class Provisions:
    """A regime's own value of the policy liabilities, net of reinsurance."""

    best_estimate: Expression
    margin: Expression = NIL  # for risk, stated apart
    other_margins: Expression = NIL


@dataclass(frozen=True)
class Standing:
    """Formulas over the return's lines. The risks and the five amounts after them add up to `target`."""

    heading: str
    assets_at: str
    liabilities_at: str
    target_is: str
    tax: str
    target: Expression  # required capital at the supervisor's target level
    risks: Mapping[Risk, Expression]  # each alone, before diversification
    diversification: Expression = NIL  # negative, like the absorption
    operational: Expression = NIL
    absorption: Expression = NIL  # by tax, and by benefits or charges that can be adjusted
    adjustments: Expression = NIL  # add-ons, floors and scalars
    uplift: Expression = NIL  # from the requirement to the target level
    provisions: Provisions | None = None  # none where the regime takes the reserves as booked
    margins_in_capital: Expression = NIL  # the part of the liabilities that counts as available capital too
    thresholds: tuple[str, ...] = ()  # amounts that only bound a charge, so whose rows bear none of it
    # The totals that don't grow in proportion to the business, by the end of their names: 2 is a variance, 0 a count.
    degrees: Mapping[str, int] = field(default_factory=dict)
    indicative: str = ""  # why the figures can't be filed, where they can't
    cautions: tuple[str, ...] = ()  # what else makes this column unlike the others

    @property
    def parts(self) -> list[Expression]:
        return [
            *self.risks.values(),
            self.diversification,
            self.operational,
            self.absorption,
            self.adjustments,
            self.uplift,
        ]
