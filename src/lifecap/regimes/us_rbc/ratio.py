"""The whole graph of lines."""

from __future__ import annotations

from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs
from lifecap.regimes.us_rbc.affiliates import add_affiliates
from lifecap.regimes.us_rbc.assets import add_assets
from lifecap.regimes.us_rbc.business import add_business
from lifecap.regimes.us_rbc.capital import add_capital
from lifecap.regimes.us_rbc.elections import Elections
from lifecap.regimes.us_rbc.health import add_health
from lifecap.regimes.us_rbc.interest import add_interest
from lifecap.regimes.us_rbc.levels import add_levels
from lifecap.regimes.us_rbc.life import add_life
from lifecap.regimes.us_rbc.outline import ASSETS, CAPITAL, DOLLAR, RESERVES, WORKINGS, Outline, Page
from lifecap.regimes.us_rbc.requirement import add_requirement

_UNCHARGED = {
    "Assets": (
        ASSETS,
        {
            "not_charged.policy_loans": "Policy loans",
            "not_charged.separate_accounts": "Separate account assets",
            "not_charged.derivatives": "Derivatives, which LR012 charges by counterparty",
            "not_charged.reinsurance": "Reinsurance assets, which LR016 charges by reinsurer",
            "not_charged.other_assets": "Accrued income, receivables, equipment and other assets",
        },
    ),
    "Reserves outside LR027": (
        RESERVES,
        {
            "not_charged.ceded": "Ceded to reinsurers",
            "not_charged.lent": "Offset by policy loans",
            "not_charged.variable": "Variable and unit-linked business",
            "not_charged.negative": "Negative reserves",
            "not_charged.other_reserves": "Health business, claims and other reserves",
        },
    ),
    "What is not capital": (
        CAPITAL,
        {
            "not_capital.policies": "Policy liabilities",
            "not_capital.margins": "Risk adjustment and contractual service margin",
            "not_capital.debt": "Subordinated debt and capital notes",
            "not_capital.minorities": "Non-controlling interest",
            "not_capital.other": "Other liabilities",
        },
    ),
}


def lines(inputs: Inputs, parameters: Parameters, elections: Elections) -> Graph:
    page = Page(Graph(), inputs, parameters, elections, inputs.outline or Outline(blank=True))
    for add_pages in (add_assets, add_affiliates, add_health, add_life, add_interest, add_business):
        add_pages(page)
    add_requirement(page)
    add_capital(page)
    add_levels(page)
    # The pages are built as the charges flow, and print by their numbers.
    page.graph.schedules.sort(key=lambda schedule: schedule.tab)
    _add_memoranda(page)
    return page.graph


def _add_memoranda(page: Page) -> None:
    page.graph.schedule("Memoranda", "The rest of the balance sheet")
    for heading, (detail, rows) in _UNCHARGED.items():
        page.graph.heading(heading)
        for code, label in rows.items():
            page.booked(detail, code, label, "Ledger")
    if page.inputs.has(WORKINGS, DOLLAR):
        page.graph.heading("For the tiers")
        page.graph.add(DOLLAR, "One US dollar", page.inputs.total(WORKINGS, DOLLAR), "fx", unit="factor")
