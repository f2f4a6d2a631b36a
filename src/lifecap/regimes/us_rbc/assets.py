"""LR002 to LR017: asset risk, and what is off the balance sheet."""

from __future__ import annotations

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import add, floored, greatest, least, line
from lifecap.regimes.us_rbc.asset_classes import ASSET_CLASSES, CATEGORIES
from lifecap.regimes.us_rbc.outline import ASSETS, CONCENTRATION, COUNTERPARTIES, WORKINGS, Page, in_tiers, share


def add_classes(page: Page, source: str, detail: Detail = ASSETS, rule: str = "") -> None:
    for each in ASSET_CLASSES:
        on_every_form = source == "bonds" and each.line != "bonds.agency"
        if each.source == source and (on_every_form or page.has(detail, each.line)):
            exposure = page.inputs.total(detail, each.line)
            page.book(source, each.tax, page.charge(each.line, exposure, each.factor, each.label, rule))


def add_assets(page: Page) -> None:
    for add_page in (_bonds, _mortgages, _stock, _real_estate, _long_term, _concentration, _miscellaneous):
        add_page(page)
    _reinsurance(page)
    _off_balance_sheet(page)
    for key, tab, label, rule, credit in (
        ("separate_accounts", "LR006 Separate accounts", "Separate accounts with guarantees", "LR006", False),
        ("replications", "LR013 Replications", "Replications", "LR013", False),
        ("hedged_bonds", "LR014 Hedged bonds", "Credit for hedged bonds", "LR014", True),
        ("hedged_stock", "LR015 Hedged stock", "Credit for hedged stock", "LR015", True),
    ):
        if page.elects(key):
            page.graph.schedule(tab, label)
            page.worked(key, label, rule, credit=credit)


def _bonds(page: Page) -> None:
    graph, parameters = page.graph, page.parameters
    graph.schedule("LR002 Bonds", "Bonds")
    add_classes(page, "bonds")
    graph.heading("Size factor")
    sized = add(line(f"bonds.{category}") for category in CATEGORIES)
    sized = graph.add("bonds.before_size_factor", "Charge that is subject to the size factor", sized, "LR002")
    issuers = page.booked(WORKINGS, "bonds.issuers", "Issuers", "LR002")
    bands = in_tiers(issuers, [parameters[name] for name in page.limits("size_factor")])
    weighted = page.tiered("size_factor", bands, page.tier_names("size_factor", unit=""))
    weighted = graph.add("bonds.weighted_issuers", "Weighted issuers", weighted, "LR002", unit="factor")
    factor = share(weighted, issuers, of_nothing=parameters["size_factor.tier_1"])
    factor = graph.add("bonds.size_factor", "Size factor", factor, "LR002", unit="factor")
    effect = graph.add("bonds.size_effect", "Effect of the size factor", sized * (factor - 1), "LR002")
    page.book("bonds", "size_factor", effect)
    page.total("bonds", "Bonds", "LR002")


def _mortgages(page: Page) -> None:
    page.graph.schedule("LR004 Mortgages", "Mortgages")
    add_classes(page, "mortgages")
    if page.has(WORKINGS, code := "mortgages.unpaid_taxes"):
        page.book("mortgages", "mortgages", page.charge(code, page.inputs.total(WORKINGS, code)))
    page.total("mortgages", "Mortgages", "LR004")


def _stock(page: Page) -> None:
    graph, parameters, inputs = page.graph, page.parameters, page.inputs
    graph.schedule("LR005 Stock", "Unaffiliated preferred and common stock")
    add_classes(page, "preferred", rule="LR005")
    page.total("preferred", "Preferred stock", "LR005")
    graph.heading("Common stock")
    if page.has(ASSETS, "stock.listed"):
        beta = share(inputs.total(WORKINGS, "stock.beta", "charge"), inputs.total(WORKINGS, "stock.beta"))
        beta = parameters["stock.beta_if_none"] if page.outline.blank else beta
        beta = graph.add("stock.beta", "Beta of listed stock, weighted by value", beta, "LR005", unit="factor")
        factor = least(greatest(parameters["stock.base"] * beta, parameters["stock.least"]), parameters["stock.most"])
        factor = graph.add("stock.listed_factor", "Factor of listed stock", factor, "LR005", unit="factor")
        held, charge = inputs.total(ASSETS, "stock.listed"), floored(line("stock.listed.exposure")) * factor
        page.book(
            "stock", "stock", graph.itemised_charge("stock.listed", "Listed stock and funds", held, charge, "LR005")
        )
    add_classes(page, "stock")
    page.total("stock", "Common stock", "LR005")


def _real_estate(page: Page) -> None:
    page.graph.schedule("LR007 Real estate", "Real estate")
    add_classes(page, "real_estate")
    if page.has(ASSETS, code := "real_estate.encumbered"):
        page.book("real_estate", "other_assets", page.itemised(ASSETS, code, "Encumbered real estate", "LR007"))
    page.total("real_estate", "Real estate", "LR007")


def _long_term(page: Page) -> None:
    page.graph.schedule("LR008 Other long-term", "Other long-term assets: Schedule BA")
    residual = "ba.residual_tranche"
    component = page.parameters.value("ba.residual_component") if page.has(ASSETS, residual) else None
    for source, within, label in (("ba_other", "c1o", "other than stock"), ("ba_stock", "c1cs", "stock")):
        add_classes(page, source, rule="LR008")
        if component == within:
            page.book(source, "other_assets", page.charge(residual, page.inputs.total(ASSETS, residual)))
        page.total(source, f"Schedule BA: {label}", "LR008")
    if page.has(ASSETS, *(each.line for each in ASSET_CLASSES if each.source == "ba_mortgages")):
        page.graph.schedule("LR009 BA mortgages", "Schedule BA mortgages")
        add_classes(page, "ba_mortgages", rule="LR009")
        page.total("ba_mortgages", "Schedule BA mortgages", "LR009")


def _concentration(page: Page) -> None:
    """The detail's `scope` is the issuer's rank and name."""
    for source, tab, title, tax in (
        ("concentration", "LR010 Concentration", "Asset concentration", "concentration"),
        ("stock_concentration", "LR011 Stock concentration", "Common stock concentration", "stock"),
    ):
        page.graph.schedule(tab, title)
        for code, issuer in page.inputs.scopes(CONCENTRATION, source).items():
            page.book(source, tax, page.itemised(CONCENTRATION, code, issuer, tab[:5]))
        page.total(source, title, tab[:5])


def _miscellaneous(page: Page) -> None:
    page.graph.schedule("LR012 Miscellaneous", "Miscellaneous assets")
    add_classes(page, "misc")
    page.total("misc", "Cash and miscellaneous assets", "LR012")
    add_classes(page, "derivatives", COUNTERPARTIES, "LR012")
    page.total("derivatives", "Derivatives", "LR012")


def _reinsurance(page: Page) -> None:
    page.graph.schedule("LR016 Reinsurance", "Reinsurance")
    if page.has(COUNTERPARTIES, "reinsurance.due", "reinsurance.unauthorized"):
        due, security, unauthorized = (
            page.booked(COUNTERPARTIES, f"reinsurance.{name}", label, "LR016")
            for name, label in (
                ("due", "Recoverables and reserve credit"),
                ("security", "Funds held and collateral in trust"),
                ("unauthorized", "Liability for unauthorized reinsurers"),
            )
        )
        charge = page.charge("reinsurance.net", due - security - unauthorized, "reinsurance.factor")
        page.book("reinsurance", "other_assets", charge)
    page.total("reinsurance", "Reinsurance", "LR016")


def _off_balance_sheet(page: Page) -> None:
    chosen, source = page.elections, "off_balance_sheet"
    page.graph.schedule("LR017 Off balance sheet", "Off-balance-sheet and other items")
    lending = "conforming_lending" if chosen.conforming_lending else "other"
    for name, factor, label in (
        ("securities_lent", lending, "Securities lent"),
        ("guarantees", "other", "Guarantees and commitments"),
    ):
        if page.has(COUNTERPARTIES, code := f"{source}.{name}"):
            exposure = page.inputs.total(COUNTERPARTIES, code)
            page.book(source, source, page.charge(code, exposure, f"{source}.{factor}", label))
    carryback = "deferred_tax_carryback" if chosen.insurer_files_tax_return else "deferred_tax"
    for key, factor, label in (
        ("pledged_for_derivatives", "pledged_for_derivatives", ""),
        ("other_pledged_assets", "other", "Other pledged, lent and repo assets"),
        ("contingent_liabilities", "other", "Other contingent liabilities"),
        ("deferred_tax_carryback", carryback, "Deferred tax assets under SSAP 101, 11.a"),
    ):
        if page.elects(key):
            page.book(source, source, page.charge(f"{source}.{key}", page.setting(key), f"{source}.{factor}", label))
    if chosen.deferred_tax_realizable or page.has(ASSETS, "deferred_tax.assets"):
        realizable = line("deferred_tax.assets")
        if chosen.deferred_tax_realizable is not None:
            realizable = page.setting("deferred_tax_realizable")
        elif page.elects("deferred_tax_carryback"):
            realizable -= line(f"{source}.deferred_tax_carryback.exposure")
        label = "Deferred tax assets under SSAP 101, 11.b"
        page.book(source, source, page.charge(f"{source}.deferred_tax", realizable, label=label))
    page.total(source, "Off-balance-sheet and other items", "LR017")
