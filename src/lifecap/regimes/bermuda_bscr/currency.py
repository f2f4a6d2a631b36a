"""Currency risk: the shortfall of assets in each currency, by both methods."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, greatest, line, number, quotient, setting
from lifecap.regimes.bermuda_bscr.aggregation import add_without_currency
from lifecap.regimes.bermuda_bscr.elections import Elections, YearEnd
from lifecap.regimes.bermuda_bscr.outline import CURRENCY, Page

_METHODS = {"market": ("current", "Rules 25"), "legacy": ("legacy", "Rules 5")}


def add_currency(page: Page, elections: Elections) -> None:
    graph, rule, home = page.graph, "Rules 5, 25", page.outline.currency
    graph.schedule("Currency", "Currency risk (Schedules XX and XXA)")
    currencies = set(page.inputs.scopes(CURRENCY, "currency").values())
    if currencies:
        currencies.add(home)  # which has the risk margin and deferred tax, if nothing else
        _add_proxies(page, elections)
    charges: dict[str, list[Expression]] = {"market": [], "legacy": []}
    for currency in sorted(currencies):
        graph.heading(currency)
        key = currency.lower()
        assets, hedges, owed = (
            page.booked(CURRENCY, f"currency.{key}.{name}", f"{currency}: {label}", rule)
            for name, label in (
                ("assets", "assets"),
                ("hedges", "derivatives' notionals"),
                ("liabilities", "liabilities"),
            )
        )
        if currency == home:
            graph.repeat("liabilities.risk_margin")
            tax = graph.repeat("liabilities.deferred_tax")
            assets, owed = assets + graph.repeat("assets.deferred_tax"), owed + line("liabilities.risk_margin") + tax
        shocks = {"legacy": page.parameters["currency.legacy_shock"]}
        if currency != home:
            shocks["market"] = _shock(page, currency)
        for method, shock in shocks.items():
            name, cited = _METHODS[method]
            # A proxy on negative liabilities would be negative capital, and lower the shortfall.
            shortfall = floored(owed + floored(owed) * line(f"proxy.{name}") - assets - hedges)
            label = f"{currency}: shortfall, {name} method"
            code = f"{method}.currency.{key}"
            charges[method].append(graph.charge(code, label, shortfall, shock, cited, scope={"currency": currency}))
    graph.heading("Total")
    graph.add("market.currency", "Currency risk", add(charges["market"]), "Rules 25", total=True)
    graph.add("legacy.currency", "Currency risk, legacy", add(charges["legacy"]), "Rules 5", total=True)


def _shock(page: Page, currency: str) -> Expression:
    pair, known = (currency.lower(), page.outline.currency.lower()), page.parameters.numbers()
    pegs = [f"currency.pegs.{'_'.join(each)}" for each in (pair, pair[::-1])]
    return page.parameters[next((name for name in pegs if name in known), "currency.shock")]


def earlier_years(elections: Elections, year: int, count: int) -> dict[int, YearEnd]:
    """Those that the proxy rests on, latest first."""
    return {
        each: elections.history[str(each)]
        for each in range(year - 1, year - count - 1, -1)
        if str(each) in elections.history
    }


def _add_proxies(page: Page, elections: Elections) -> None:
    graph, rule = page.graph, "Handbook C17, C28"
    years = earlier_years(elections, page.outline.year, page.parameters.value("currency.proxy_years"))
    this_year = {} if years else add_without_currency(page, elections)
    graph.heading("Proxy for the capital held in each currency")
    if this_year:
        for name, bscr in this_year.items():
            ecr = greatest(bscr, line("msm.class_amount"))
            label = f"This year's ECR without currency risk, over liabilities: {name}"
            graph.add(f"proxy.{name}", label, quotient(ecr, line("liabilities")), rule, unit="ratio", total=True)
        return
    ratios: dict[str, list[Expression]] = {"current": [], "legacy": []}
    for year, filed in years.items():
        owed = setting("liabilities", filed.liabilities)
        owed = graph.add(f"proxy.liabilities_{year}", f"Liabilities, {year}", owed, rule)
        for name, ecr_then in (
            ("current", filed.ecr),
            ("legacy", filed.ecr if filed.legacy_ecr is None else filed.legacy_ecr),
        ):
            ecr = graph.add(f"proxy.{name}.ecr_{year}", f"ECR, {name} method, {year}", setting("ecr", ecr_then), rule)
            ratios[name].append(ecr / owed)
    for name, each in ratios.items():
        proxy = greatest(each[0], add(each) / number(len(each)))
        graph.add(f"proxy.{name}", f"Last year's ratio, or the mean: {name}", proxy, rule, unit="ratio", total=True)
