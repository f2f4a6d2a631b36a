"""The charges on what the insurer holds: fixed income, equity, concentration and credit, by both methods."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, greatest, least, line, number, setting
from lifecap.regimes.bermuda_bscr.elections import Elections
from lifecap.regimes.bermuda_bscr.formulas import correlated, spread_factor
from lifecap.regimes.bermuda_bscr.outline import ASSETS, COUNTERPARTIES, DERIVATIVES, LEGACY_ASSETS, Page

NOT_CHARGED = {
    "linked": "Assets whose losses linked liabilities take",
    "regulated_financial": "Regulated financial affiliates, whose own requirement is added",
    "reinsurance": "Reinsurance, charged by counterparty",
    "derivatives": "Derivatives, charged by their shocks and by counterparty",
    "own_shares": "Own shares, deducted from capital",
    "negative": "Credit balances and funds' borrowings",
}
_SECURITIES = {
    "bonds": "Corporate and sovereign bonds, and bond funds",
    "residential_backed": "Residential mortgage-backed securities",
    "asset_backed": "Commercial mortgage-backed and asset-backed securities",
    "loans": "Mortgages and other loans",
}
_UNLISTED, _OTHER = "market.equity.type_1.qualifying_unlisted", "market.equity.type_2.other"


def add_fixed_income(page: Page) -> None:
    graph, rule, code = page.graph, "Rules 21", "market.fixed_income"
    graph.schedule("Fixed income", "Fixed income investment risk (Schedules II, IIB to IIF and XIX)")
    parts = []
    for name, label in _SECURITIES.items():
        graph.heading(label)
        parts.append(graph.add(f"{code}.{name}", label, add(page.classes(ASSETS, f"{code}.{name}")), rule, total=True))
    graph.heading("Cash and cash equivalents")
    cash = add(page.classes(ASSETS, f"{code}.cash"))
    largest = page.booked(COUNTERPARTIES, f"{code}.cash.largest", "Largest balance at one bank", rule)
    factor = spread_factor(page.parameters["diversification.cash"], largest, page.exposures(f"{code}.cash"))
    factor = graph.add(f"{code}.cash.factor", "Factor for diversification", factor, rule, unit="factor")
    parts.append(graph.add(f"{code}.cash", "Cash and cash equivalents", cash * factor, rule, total=True))
    graph.heading("Total")
    held = graph.add(f"{code}.held", "Before credit derivatives", add(parts), rule)
    losses = [
        page.booked(DERIVATIVES, f"{code}.spreads_{way}", f"Loss on credit derivatives, spreads {way}", rule)
        for way in ("up", "down")
    ]
    graph.add(code, "Fixed income investment risk", held + greatest(0, *losses), rule, total=True)


def add_equity(page: Page) -> None:
    graph, rule, types = page.graph, "Rules 23", {}
    graph.schedule("Equity", "Equity investment risk (Schedules IIB to IIF)")
    for kind in range(1, 5):
        code = f"market.equity.type_{kind}"
        graph.heading(f"Type {kind}")
        parts = page.classes(ASSETS, code)
        if kind == 1:
            parts.append(_unlisted_limit(page))
        if kind == 2:
            over = line("market.equity.unlisted_excess") * page.parameters[_OTHER]
            parts.append(graph.add(f"{code}.from_type_1", "Qualifying unlisted shares over the limit", over, rule))
        if kind < 4:
            parts.append(page.itemised(DERIVATIVES, f"{code}.derivatives", "Derivatives, net of hedges", rule))
        types[f"type_{kind}"] = graph.add(code, f"Type {kind}", floored(add(parts)), rule, total=True)
    graph.heading("Total")
    joint = graph.add(
        "market.equity.basic", "After correlation", correlated(page.parameters, "equity", types), "Rules 22"
    )
    kept = page.itemised(ASSETS, "market.equity.grandfathered", "Grandfathered, at legacy factors", "Rules 23A")
    graph.add("market.equity", "Equity investment risk", joint + kept, "Rules 22", total=True)
    graph.heading("Assets in no class of fixed income, equity or receivables")
    for name, label in NOT_CHARGED.items():
        page.booked(ASSETS, f"not_charged.{name}", label, "Rules 21, 23")


def _unlisted_limit(page: Page) -> Expression:
    """What comes out of type 1, to go into type 2."""
    graph, rule = page.graph, "Handbook B9.4"
    invested = page.booked(COUNTERPARTIES, "market.equity.investments", "Total investments", rule)
    excess = floored(line(f"{_UNLISTED}.exposure") - page.parameters["qualifying_unlisted.limit"] * invested)
    excess = graph.add("market.equity.unlisted_excess", "Qualifying unlisted shares over the limit", excess, rule)
    moved = number(0) - excess * page.parameters[_UNLISTED]
    return graph.add("market.equity.type_1.to_type_2", "Less their charge, since they are type 2", moved, rule)


def add_concentration(page: Page) -> None:
    page.graph.schedule("Concentration", "Concentration risk (Schedules XXI and XXIA)")
    for method, name, rule in (("market", "Current", "Rules 26"), ("legacy", "Legacy", "Rules 6")):
        page.graph.heading(f"{name} method")
        code = f"{method}.concentration"
        largest = page.inputs.scopes(COUNTERPARTIES, code)
        charges = [page.itemised(COUNTERPARTIES, place, f"Counterparty: {who}", rule) for place, who in largest.items()]
        label = "Concentration risk" + (", legacy" if method == "legacy" else "")
        page.graph.add(code, label, add(charges), rule, total=True)


def add_credit(page: Page, elections: Elections) -> None:
    graph, parameters, rule = page.graph, page.parameters, "Rules 27"
    graph.schedule("Credit", "Credit risk (Schedule XVIII)")
    graph.heading("Receivables")
    receivables = page.classes(ASSETS, "credit.receivables")
    held = setting("retrocession_collateral", elections.retrocession_collateral)
    held = graph.add("credit.retrocession_collateral", "Collateral for retrocession receivables", held, rule)
    covered = least(held, floored(line("credit.receivables.retrocession.exposure")))
    relief = covered * parameters["credit.receivables.retrocession"]
    relief = graph.add("credit.retrocession_relief", "Less the charge on what that covers", relief, rule)
    graph.add("credit.receivables", "Receivables", add(receivables) - relief, rule, total=True)

    graph.heading("Reinsurance, net of set-off and collateral")
    charges = add(page.classes(COUNTERPARTIES, "credit.reinsurers"))
    largest = page.booked(COUNTERPARTIES, "credit.reinsurers.largest", "Largest exposure to one reinsurer", rule)
    factor = spread_factor(parameters["diversification.reinsurers"], largest, page.exposures("credit.reinsurers"))
    factor = graph.add("credit.reinsurers.factor", "Factor for diversification", factor, rule, unit="factor")
    future = setting("future_reinsurance_charge", elections.future_reinsurance_charge)
    future = graph.add("credit.reinsurers.future", "Charge on future balances", future, "Handbook D22.2")
    graph.add("credit.reinsurers", "Reinsurance", greatest(charges * factor, future), rule, total=True)

    graph.heading("Derivatives over the counter, net of collateral")
    dealers = add(page.classes(COUNTERPARTIES, "credit.derivatives"))
    graph.add("credit.derivatives", "Derivative counterparties", dealers, rule, total=True)
    parts = (line(f"credit.{name}") for name in ("receivables", "reinsurers", "derivatives"))
    graph.add("credit", "Credit risk", add(parts), rule, total=True)


def add_legacy_assets(page: Page) -> None:
    graph = page.graph
    graph.schedule("Legacy assets", "Fixed income, equity and credit risk by the legacy method")
    graph.add("legacy.fixed_income", "Fixed income, legacy", line("market.fixed_income.held"), "Rules 2", total=True)
    graph.heading("Equity")
    classes = page.classes(LEGACY_ASSETS, "legacy.equity")
    preferred = add(line(each.name) for each in page.parameters.under("market.equity.type_1.preferred"))
    classes.append(graph.add("legacy.equity.preferred", "Preferred shares", preferred, "Rules 3"))
    graph.add("legacy.equity", "Equity, legacy", add(classes), "Rules 3", total=True)
    graph.heading("Credit")
    current_only = line("credit.receivables.deferred_premiums") + line("credit.receivables.investment_sales")
    label = "Receivables, without deferred premiums and sales of investments"
    receivables = graph.add("legacy.credit.receivables", label, line("credit.receivables") - current_only, "Rules 7")
    graph.add("legacy.credit", "Credit, legacy", receivables + graph.repeat("credit.reinsurers"), "Rules 7", total=True)
