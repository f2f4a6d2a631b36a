"""LR034 to LR049: the ratio, the levels of action, and the tests that are made on them."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, greatest, line, number
from lifecap.regimes.us_rbc.interest import after_tax
from lifecap.regimes.us_rbc.outline import ASSETS, CAPITAL, Page, share
from lifecap.regimes.us_rbc.requirement import COMPONENTS, covariance, net_operational

YEARS_BACK = {1: "First prior year", 3: "Third prior year"}


def add_levels(page: Page) -> None:
    graph, parameters = page.graph, page.parameters
    graph.schedule("LR034 Level of action", "Risk-based capital level of action")
    available, required = graph.repeat("available"), graph.repeat("required")
    name = "Indicative ratio" if page.outline.indicative else "RBC ratio"
    ratio = graph.add("ratio", f"{name}: TAC / ACL", available / required, "LR034", total=True, unit="ratio")
    label = f"{name}: TAC / Company Action Level"
    graph.add("cal_ratio", label, ratio / line("level.company_action"), "LR034", unit="ratio")
    graph.heading("Levels, as multiples of the ACL")
    levels = parameters.under("level")
    for level in levels:
        graph.add(level.name, level.label, parameters[level.name], "LR034", unit="ratio")
    graph.heading("Levels, as amounts")
    for level in levels:
        graph.add(f"{level.name}.amount", f"{level.label}: amount", line(level.name) * required, "LR034")
    _trend_test(page)
    _sensitivities(page)
    _exemption_test(page)


def _trend_test(page: Page) -> None:
    """A year with no figures is left out. What is left can fail the test, but not pass it: see `form.levels`."""
    graph = page.graph
    graph.schedule("LR035 Trend test", "Trend test")
    graph.heading("It applies only between the Company Action Level and the top of its band")
    available, required = graph.repeat("available"), graph.repeat("required")
    margin = graph.add("trend.margin", "Margin: TAC less ACL", available - required, "LR035")
    falls = []
    for years, label in YEARS_BACK.items():
        code = f"trend.year_{years}"
        if not page.inputs.has(CAPITAL, f"{code}.available"):
            graph.heading(f"{label}: no figures, so not run")
            continue
        graph.heading(label)
        then = page.booked(CAPITAL, f"{code}.available", f"{label}: TAC", "LR035")
        then -= page.booked(CAPITAL, f"{code}.required", f"{label}: ACL", "LR035")
        falls.append(
            graph.add(f"{code}.fall", "Yearly fall in the margin since then", (then - margin) / years, "LR035")
        )
    if falls:
        fall = graph.add("trend.fall", "Marginal difference", greatest(0, *falls), "LR035")
        graph.add("trend.capital", "TAC less the marginal difference", available - fall, "LR035", total=True)
        graph.add("trend.threshold", "The least that passes", page.parameters["trend.multiple"] * required, "LR035")


def _sensitivities(page: Page) -> None:
    graph, parameters, rule = page.graph, page.parameters, "LR031, LR033"
    graph.schedule("LR038 Sensitivity tests", "Sensitivity tests")
    assets = page.booked(ASSETS, "deferred_tax.assets", "Deferred tax assets", "LR033")
    liabilities = page.booked(CAPITAL, "deferred_tax.liabilities", "Deferred tax liabilities", "LR033")
    without = line("available") - assets
    graph.add("ex_dta_ratio", "TAC less deferred tax assets / ACL", without / line("required"), "LR033", unit="ratio")
    graph.heading("Tax sensitivity test")
    available = graph.add("tax_sensitivity.available", "TAC without deferred tax", without + liabilities, "LR033")
    combined = covariance(lambda code: floored(line(f"{code}.pre_tax")))
    combined = graph.add("tax_sensitivity.after_covariance", "RBC after covariance, before tax", combined, "LR031")
    operational = net_operational(parameters["operational.factor"] * combined, line("c4a.pre_tax"))
    required = parameters["control_level.share"] * (combined + operational + line("ag48"))
    required = graph.add("tax_sensitivity.required", "ACL before tax", required, "LR031")
    graph.add("tax_sensitivity.ratio", "Ratio before tax", available / required, rule, total=True, unit="ratio")


def _exemption_test(page: Page) -> None:
    graph, kept, rule = page.graph, after_tax(page), "LR049"
    graph.schedule("LR049 Exemption test", "Exemption test: cash flow testing for C-3")

    def with_c3a(amount: Expression) -> dict[str, Expression]:
        return {code: amount if code == "c3a" else line(code) for code in COMPONENTS}

    untested = line("c3a") + (line("interest.on_factors") - line("interest.after_testing")) * kept
    untested = graph.add("exemption.c3a", "C-3a without cash flow testing, after tax", untested, rule)
    graph.heading("Significance test")
    on_factors = untested - (line("phase_2.interest") * kept if page.elections.phase_2 else number(0))
    on_factors = graph.add("exemption.on_factors", "Of which on factors", on_factors, rule)
    whole = graph.add("exemption.components", "Sum of the nine components", add(with_c3a(untested).values()), rule)
    graph.add("exemption.share", "Share of C-3a on factors", share(on_factors, whole), rule, total=True, unit="ratio")
    limit = page.parameters["exemption.greatest_share"]
    graph.add("exemption.greatest_share", "Testing is compulsory above", limit, rule, unit="ratio")
    graph.heading("Stress test")
    testable = (line("interest.tested") + line("interest.untested")) * kept
    testable = graph.add("exemption.testable", "Annuities and single premium life, after tax", testable, rule)
    stressed = untested + page.parameters["exemption.stress_multiple"] * testable
    stressed = graph.add("exemption.stressed_c3a", "C-3a under stress", stressed, rule)
    label = "RBC after covariance, under stress"
    graph.add("exemption.stressed", label, covariance(with_c3a(stressed).__getitem__), rule, total=True)
    graph.add(
        "exemption.margin",
        "TAC less that: testing is compulsory below nil",
        line("available") - line("exemption.stressed"),
        rule,
    )
