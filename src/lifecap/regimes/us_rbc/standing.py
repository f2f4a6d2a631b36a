"""The return, for setting beside other regimes'. Its risks are before tax, as theirs are."""

from __future__ import annotations

from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import NIL, Expression, add, line
from lifecap.regimes.standing import Risk, Standing, total
from lifecap.regimes.us_rbc.requirement import COMPONENTS

_SOURCES: dict[Risk, tuple[str, ...]] = {
    "credit": (
        *("bonds", "mortgages", "ba_mortgages", "misc", "derivatives", "replications", "hedged_bonds", "reinsurance"),
        *("modco_ceded", "modco_assumed", "off_balance_sheet", "health_credit"),
    ),
    "equity": (
        *("stock", "preferred", "real_estate", "ba_stock", "ba_other", "hedged_stock", "modco_ceded_stock"),
        *("modco_assumed_stock", "affiliates.c0", "affiliates.c1cs", "affiliates.c1o"),
    ),
    "concentration": ("concentration", "stock_concentration"),
    "interest": ("interest",),
    "mortality": ("mortality",),
    "longevity": ("longevity",),
    "morbidity": ("health", "stabilization"),
    "other": ("separate_accounts", "market"),
}


def standing(filed: CapitalReturn) -> Standing:
    def of(*codes: str) -> Expression:
        return total(*(code for code in codes if code in filed.graph.lines))

    target = line("level.company_action") * line("required")
    tax = total(*(f"{code}.tax" for code in COMPONENTS))
    floors = total(*COMPONENTS) + tax - total(*(f"{code}.pre_tax" for code in COMPONENTS))
    return Standing(
        heading="US",
        assets_at="As booked",
        liabilities_at="As booked",
        target_is="The Company Action Level. The trend test reaches further",
        tax="Each charge is reduced by a fixed share, whatever the insurer's own tax",
        target=target,
        risks={risk: of(*codes) for risk, codes in _SOURCES.items()},
        diversification=total("after_covariance", "life") - total(*COMPONENTS) - of("mortality", "longevity"),
        operational=of("business", "administration", "operational"),
        absorption=NIL - tax,
        adjustments=add([line("ag48"), floors]),
        uplift=target - line("total_rbc"),
        degrees={"bonds.issuers": 0},
        indicative=_INDICATIVE if filed.form.indicative else "",
    )


_INDICATIVE = (
    "The ledger is not on the statutory basis, so the figures are indicative. The formula counts on the margins in "
    "statutory reserves, which are commonly larger."
)
