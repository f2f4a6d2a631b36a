"""LR027: interest rate risk by factors and by scenarios, and the market risk of variable annuities."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, greatest, least, line, number
from lifecap.regimes.us_rbc.outline import RESERVES, SCENARIOS, WORKINGS, Page

_RISKS = ("low", "medium", "high")
_BUSINESS = {
    "tested": "Annuities and single premium life, cash flow tested",
    "untested": "Annuities and single premium life, not tested",
    "other": "Other life insurance, and indexed products",
}
_RULE = "LR027"


def after_tax(page: Page) -> Expression:
    return number(1) - page.parameters["tax.interest"]


def add_interest(page: Page) -> None:
    graph = page.graph
    graph.schedule("LR027 Interest and market", "Interest rate risk and market risk")
    tested, untested, other = (_on_factors(page, business) for business in _BUSINESS)
    graph.heading("Callable assets")
    tested_calls, other_calls = _callable(page, "tested", "Cash flow tested"), _callable(page, "other", "Not tested")
    whole = add([tested, untested, other, tested_calls, other_calls])
    result = whole = graph.add("interest.on_factors", "The whole charge on factors", whole, _RULE, total=True)
    if page.elections.phase_1:
        scenarios = _phase_one(page)
        result = greatest(whole - tested - tested_calls + scenarios, page.parameters["phase_1.floor"] * whole)
    result = graph.add("interest.after_testing", "The charge after any cash flow testing", result, _RULE)
    page.book("interest", "interest", result)
    if page.elections.phase_2:
        variable = _phase_two(page)
        given = page.setting("phase_2.interest_share")
        part = graph.add("phase_2.interest_share", "Share that is interest rate risk", given, _RULE, unit="ratio")
        interest = graph.add("phase_2.interest", "Phase II: interest rate risk", variable * part, _RULE)
        page.book("interest", "interest", interest)
        page.book("market", "interest", variable - interest)
    page.total("interest", "Interest rate risk", _RULE)
    page.total("market", "Market risk", _RULE)


def _on_factors(page: Page, business: str) -> Expression:
    table = "interest.with_opinion" if page.elections.actuarial_opinion else "interest.without_opinion"
    page.graph.heading(_BUSINESS[business])
    charges = []
    for risk in _RISKS:
        code, key = f"interest.{business}.{risk}", f"other_reserves.{risk}"
        reserves = page.inputs.total(RESERVES, code)
        if business == "untested" and page.election(key):
            label = f"Modified coinsurance and other reserves of {risk} risk, as given"
            adjustment = page.graph.add(f"interest.{key}", label, page.setting(key), _RULE)
            # Reserves that are ceded may be of any of the three kinds of business.
            others = [line(f"interest.{each}.{risk}.exposure") for each in _BUSINESS]
            amount = greatest(adjustment, floored(add(others)) * -1)
            factor = page.parameters[f"{table}.{risk}"]
            charges.append(page.graph.charge(f"interest.{key}.charge", "Charge on them", amount, factor, _RULE))
        charges.append(page.charge(code, reserves, f"{table}.{risk}"))
    return page.graph.add(f"interest.{business}", _BUSINESS[business], add(charges), _RULE, total=True)


def _callable(page: Page, business: str, label: str) -> Expression:
    code = f"interest.callable.{business}"
    charge = line(f"{code}.exposure") * page.parameters["interest.callable"] / after_tax(page)
    label = f"{label}: value above the call price"
    return page.graph.itemised_charge(code, label, page.inputs.total(WORKINGS, code), charge, _RULE)


def _phase_one(page: Page) -> Expression:
    """Portfolios are added up only within a set of scenarios, so each set gives a result of its own."""
    graph, parameters, inputs = page.graph, page.parameters, page.inputs
    graph.heading("Phase I: the worst present value of surplus, by rank")

    def weighted(code: str, name: str) -> Expression:
        factor = parameters.get(name)
        return graph.charge(code, factor.label, inputs.total(SCENARIOS, code), parameters[name], factor.rule)

    results = []
    for size in (50, 12):
        table = f"phase_1.of_{size}"
        if inputs.scopes(SCENARIOS, table):
            result = add([weighted(rank.name, rank.name) for rank in parameters.under(table)])
            if size == 12:
                result = greatest(result, weighted(f"{table}.rank_1", "phase_1.worst_of_12"))
            page.booked(SCENARIOS, f"{table}.other_ranks", "Other ranks, which have no weight", _RULE)
            results.append(graph.add(table, f"Result of the {size} scenarios, after tax", result, _RULE))
    return graph.add("phase_1", "Phase I, before tax", add(results) / after_tax(page), _RULE, total=True)


def _phase_two(page: Page) -> Expression:
    graph, parameters, chosen = page.graph, page.parameters, page.elections.phase_2
    assert chosen
    graph.heading("Phase II: variable annuities")

    def given(key: str, label: str) -> Expression:
        return graph.add(f"phase_2.{key}", label, page.setting(f"phase_2.{key}"), _RULE)

    reserve, charge = given("statutory_reserve", "Statutory reserve"), number(0)
    if chosen.scenarios:
        page.booked(SCENARIOS, "phase_2.other_scenarios", "Scenario reserves outside the tail", _RULE)
        tail = page.itemised(SCENARIOS, "phase_2.cte", "CTE 98: the mean of the largest scenario reserves", _RULE)
        excess = tail + given("standard_projection", "Additional standard projection amount") - reserve
        if not chosen.tax_in_model:
            deferred = (reserve - given("tax_reserve", "Tax reserve")) * parameters["tax.interest"]
            limit = given("nonadmitted_deferred_tax", "Non-admitted deferred tax asset")
            excess = excess * after_tax(page) - least(deferred, limit)
        charge = graph.add(
            "phase_2.modelled", "From the scenarios", floored(parameters["phase_2.scalar"] * excess), _RULE
        )
    charge = floored(charge + given("alternative_method", "Under the Alternative Methodology"))
    charge = graph.add("phase_2.after_tax", "Phase II, after tax", charge, _RULE)
    if chosen.prior_reserve:
        prior = given("prior_charge", "Last year's charge") / given("prior_reserve", "Last year's reserve")
        weight = parameters["phase_2.prior_weight"]
        charge = graph.add(
            "phase_2.smoothed", "Smoothed", weight * prior * reserve + (number(1) - weight) * charge, _RULE
        )
    return graph.add("phase_2", "Phase II, before tax", charge / after_tax(page), _RULE, total=True)
