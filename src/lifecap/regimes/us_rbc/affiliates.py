"""LR042 to LR048: affiliates, and the asset risk that modified coinsurance moves."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, least, line, number, setting
from lifecap.lines.graph import Unit, line_keys
from lifecap.regimes.us_rbc.assets import add_classes
from lifecap.regimes.us_rbc.elections import WITH_REQUIREMENT, Affiliate, Elections
from lifecap.regimes.us_rbc.outline import ASSETS, NAME, Page

_OF_US_LIFE = {
    "ag48": "Twice its primary security shortfall",
    "c4a": "Its C-4a",
    "asset_valuation_reserve": "Its asset valuation reserve",
    "dividend_liability": "Its dividend liability",
}
_MODCO = (
    ("modco_ceded", "Modified coinsurance and funds withheld, ceded", "LR045, LR047"),
    ("modco_assumed", "Modified coinsurance and funds withheld, assumed", "LR046, LR048"),
)


def insurers(elections: Elections) -> dict[str, str]:
    """The stem of the lines of each affiliate that has a requirement of its own, by its name."""
    names = [name for name, each in elections.affiliates.items() if each.kind in WITH_REQUIREMENT]
    return {name: f"affiliates.insurer.{key}" for name, key in zip(names, line_keys(names), strict=True)}


def of_life_subsidiaries(elections: Elections, figure: str) -> Expression:
    """The owned share of one of their figures."""
    return add(
        line(f"{stem}.owned_share") * line(f"{stem}.{figure}")
        for name, stem in insurers(elections).items()
        if elections.affiliates[name].kind == "us_life"
    )


def add_affiliates(page: Page) -> None:
    graph = page.graph
    graph.schedule("LR042 Affiliates", "Affiliated investments")
    for name, stem in insurers(page.elections).items():
        graph.heading(name)
        page.book("affiliates.c0", "affiliates", _insurer(page, name, stem, page.elections.affiliates[name]))
    page.total("affiliates.c0", "Insurance affiliates", "LR042")
    add_classes(page, "affiliates.c1cs")
    page.total("affiliates.c1cs", "Holding companies and non-insurance affiliates", "LR042")
    add_classes(page, "affiliates.c1o")
    page.total("affiliates.c1o", "Other affiliates", "LR042")
    page.booked(ASSETS, "affiliates.alien", "Other alien insurers, whose value is deducted from capital", "LR042")

    for key, label, rule in _MODCO:
        for suffix, kind in (("", ""), ("_stock", ": stock")):
            if page.elects(key + suffix):
                graph.schedule("LR045 Modco", "Modified coinsurance and funds withheld")
                page.worked(key + suffix, label + kind, rule, credit=key == "modco_ceded")


def _insurer(page: Page, name: str, stem: str, facts: Affiliate) -> Expression:
    def fact(key: str, label: str, unit: Unit = "amount") -> Expression:
        given = setting(f"{NAME}.affiliates.{name}.{key}", getattr(facts, key))
        return page.graph.add(f"{stem}.{key}", label, given, "LR044", unit=unit)

    value = page.booked(ASSETS, f"{stem}.carrying_value", "Carrying value", "LR044")
    owned, requirement = fact("owned_share", "Share owned", "ratio"), fact("requirement", "Its own requirement")
    if facts.kind == "us_life":
        requirement += {key: fact(key, label) for key, label in _OF_US_LIFE.items()}["ag48"]
    charge = owned * requirement
    if facts.kind != "canadian_life":
        charge = least(charge, floored(value)) if facts.equity_method else charge
        charge /= number(1) - page.parameters["tax.affiliates"]  # its requirement is already after tax
    return page.graph.add(stem, "Charge before tax", charge, "LR044")
