"""LR025 to LR026: mortality, longevity and the premium stabilization credit."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, correlate, floored, greatest, least, line
from lifecap.regimes.us_rbc.health import OF_GROUPS
from lifecap.regimes.us_rbc.outline import INSURANCE, Page, share

_SIDES = {"individual": "Individual and industrial life", "group": "Group and credit life"}
_CATEGORIES = {
    "individual": {
        "flexible": "With pricing flexibility",
        "term": "Term, without pricing flexibility",
        "permanent": "Permanent, without pricing flexibility",
    },
    "group": {
        "group_short": "Term, rates fixed for 36 months or less",
        "group_long": "Term, rates fixed for longer",
        "group_flexible": "Permanent, with pricing flexibility",
        "group_permanent": "Permanent, without pricing flexibility",
    },
}


def add_life(page: Page) -> None:
    graph, parameters = page.graph, page.parameters
    graph.schedule("LR025 Life", "Life insurance")
    mortality = add([_side(page, side) for side in _SIDES])
    mortality = graph.add("mortality", "Mortality", mortality, "LR025", total=True)

    graph.schedule("LR025-A Longevity", "Longevity")
    reserves = page.booked(INSURANCE, "longevity.reserves", "Reserves for life-contingent annuities", "LR025-A")
    combined = mortality
    if "longevity.correlation" in parameters:
        longevity = page.tiered("longevity", page.bands(reserves, "longevity"))
        longevity = graph.add("longevity", "Longevity", longevity, "LR025-A", total=True)
        graph.repeat("mortality")
        guardrail = parameters["longevity.guardrail"]
        correlated = correlate([mortality, longevity], lambda i, j: parameters["longevity.correlation"])
        combined = greatest(guardrail * mortality, guardrail * longevity, correlated)
    page.book("life", "life", combined)
    page.total("life", "Mortality with longevity", "LR031")
    if page.elects("stabilization_reserves"):
        _stabilization(page)


def _side(page: Page, side: str) -> Expression:
    graph, code = page.graph, f"mortality.{side}"
    graph.heading(_SIDES[side])
    at_risk = {
        name: page.booked(INSURANCE, f"mortality.{name}.at_risk", f"{label}: amount at risk", "LR025")
        for name, label in _CATEGORIES[side].items()
        if page.has(INSURANCE, f"mortality.{name}.at_risk")
    }
    total = graph.add(f"{code}.at_risk", "Net amount at risk", add(at_risk.values()), "LR025")
    charges = []
    if at_risk and page.parameters.value("mortality.by_category"):
        names = page.tier_names("mortality")
        bands = [
            graph.add(f"{code}.in_tier_{tier}", f"Of which {names[tier - 1]}", band, "LR025")
            for tier, band in enumerate(page.bands(total, "mortality"), start=1)
        ]
        for name, amount in at_risk.items():
            for tier, band in enumerate(bands, start=1):
                # Not floored: a treaty that was not assessed can leave a category below nil.
                row, part = f"mortality.{name}.tier_{tier}", share(amount, total) * band
                label = page.tier_label(row, names[tier - 1])
                charges.append(graph.charge(row, label, part, page.parameters[row], "LR025"))
    elif at_risk:
        table = "mortality.uncategorized"
        charges.append(page.tiered(f"{table}.{side}", page.bands(total, table), page.tier_names(table)))
    charge = floored(add(charges))
    if side == "group" and page.has(INSURANCE, "mortality.federal"):
        charge += page.charge("mortality.federal", page.inputs.total(INSURANCE, "mortality.federal"))
    return graph.add(code, _SIDES[side], charge, "LR025", total=True)


def _stabilization(page: Page) -> None:
    graph = page.graph
    graph.schedule("LR026 Stabilization", "Premium stabilization reserves")
    credit = page.charge("stabilization.credit", page.setting("stabilization_reserves"))
    on_groups = add(line(code) for code in ("mortality.group", *OF_GROUPS) if code in graph.lines)
    limit = graph.add("stabilization.limit", "Charge on group life and health", on_groups, "LR026")
    page.book("stabilization", "other_health", least(credit, limit) * -1)
    page.total("stabilization", "Premium stabilization credit", "LR026")
