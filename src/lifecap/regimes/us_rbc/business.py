"""LR028 and LR029: health credit risk and business risk."""

from __future__ import annotations

from lifecap.regimes.us_rbc.health import MEDICAL, averaged_factor, figure, written
from lifecap.regimes.us_rbc.outline import INSURANCE, PREMIUMS, Page


def _elected(page: Page, source: str, *keys: str) -> None:
    for key in filter(page.elects, keys):
        page.book(source, None, page.charge(f"{source}.{key}", page.setting(key)))


def add_business(page: Page) -> None:
    graph, inputs = page.graph, page.inputs
    graph.schedule("LR028 Health credit", "Health credit risk")
    _elected(page, "health_credit", "capitations_to_providers", "capitations_to_intermediaries")
    page.total("health_credit", "Health credit risk", "LR028")

    graph.schedule("LR029 Business", "Business risk")
    direct = page.booked(PREMIUMS, "business.direct_premiums", "Direct life and annuity premiums", "LR029")
    label = "Less deposits and variable business"
    excluded = graph.add("business.excluded_premiums", label, page.setting("excluded_premiums"), "LR029")
    for code, exposure in (
        ("business.life_premiums", direct - excluded),
        ("business.health_premiums", inputs.total(PREMIUMS, "business.health_premiums")),
        ("business.separate_accounts", inputs.total(INSURANCE, "business.separate_accounts")),
    ):
        page.book("business", "business", page.charge(code, exposure))
    page.total("business", "Business risk", "LR029")

    if written(page, *MEDICAL) or page.elects("medical_expenses"):
        premium = figure(page, "premium", *MEDICAL)
        factor = averaged_factor(page, "administration.medical", premium, "LR029")
        expenses = premium if page.elections.medical_expenses is None else page.setting("medical_expenses")
        expenses = graph.add("administration.medical_expenses", "Expenses of medical business", expenses, "LR029")
        page.book(
            "administration", None, graph.add("administration.medical", "Charge on them", expenses * factor, "LR029")
        )
    _elected(page, "administration", "service_expenses", "service_claims")
    page.total("administration", "Health administrative expenses", "LR029")
