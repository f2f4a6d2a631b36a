"""Available and eligible capital, the levels that they are held against, and the ratio."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, greatest, least, line, setting
from lifecap.regimes.bermuda_bscr.elections import Elections
from lifecap.regimes.bermuda_bscr.outline import CAPITAL, Page

_ELIGIBLE = "Eligible Capital Rules"


def add_capital(page: Page, elections: Elections) -> None:
    graph, rule = page.graph, "Handbook D16"
    graph.schedule("Capital", "Available capital, the solvency levels and eligible capital (Schedule XII)")

    def elected(code: str, label: str, name: str) -> Expression:
        return graph.add(code, label, setting(name, getattr(elections, name)), rule)

    graph.heading("Available statutory economic capital and surplus")
    excess = graph.repeat("excess_of_assets") - graph.repeat("assets.own_shares")
    approved = [
        page.booked(CAPITAL, "available.approved_debt", "Debt approved as capital", rule),
        elected("tier2.ancillary", "Approved capital off the balance sheet, Tier 2", "ancillary_tier2"),
        elected("tier3.ancillary", "Approved capital off the balance sheet, Tier 3", "ancillary_tier3"),
    ]
    adjustment = elected("available.adjustment", "The BMA's adjustment", "capital_adjustment")
    available = graph.add("available", "Available capital", add([excess, *approved, adjustment]), rule, total=True)

    graph.heading("Solvency levels")
    class_amount = _class_amount(page, elections)
    adjusted = graph.repeat("bscr") + elected("required.adjustment", "The BMA's adjustment", "requirement_adjustment")
    ecr = graph.add(
        "required", "Enhanced Capital Requirement (ECR)", greatest(adjusted, class_amount), rule, total=True
    )
    margin = greatest(class_amount, page.parameters["margin.share_of_ecr"] * ecr)
    graph.add("msm", "Minimum Margin of Solvency (MSM)", margin, "Guidance 10", total=True)
    levels = {name: page.parameters.get(f"level.{name}") for name in ("ecr", "target")}
    graph.add("target", "Target Capital Level (TCL)", line("level.target") * ecr, levels["target"].rule, total=True)
    graph.heading("Ratios")
    graph.add("ratio", "ECR ratio", available / ecr, rule, unit="ratio", total=True)
    graph.add("bscr_ratio", "BSCR ratio", available / adjusted, rule, unit="ratio")
    for each in levels.values():
        graph.add(each.name, each.label, page.parameters[each.name], each.rule, unit="ratio")
    _add_eligible(page, elections, approved)


def _class_amount(page: Page, elections: Elections) -> Expression:
    graph, parameters, dollar, rule = page.graph, page.parameters, page.outline.dollar, "Insurance Account Rules"
    licence = elections.insurer_class or "E"
    prefix = f"margin.class_{licence.lower()}"
    assets = page.booked(CAPITAL, "statutory.ledger_assets", "Assets in the ledger", rule)
    if elections.statutory_assets is not None:
        assets = setting("statutory_assets", elections.statutory_assets)
    assets = graph.add("statutory.assets", "Statutory assets", assets, rule)
    on_assets = parameters["margin.factor"] * assets
    if licence != "C":
        first = parameters[f"{prefix}.first_assets"] * dollar
        on_assets = parameters["margin.first_factor"] * least(assets, first)
        on_assets += parameters["margin.factor"] * floored(assets - first)
    amount = greatest(parameters[f"{prefix}.floor"] * dollar, on_assets)
    return graph.add("msm.class_amount", f"Least margin for Class {licence}", amount, rule)


def _add_eligible(page: Page, elections: Elections, approved: list[Expression]) -> None:
    graph, parameters = page.graph, page.parameters

    def figure(code: str, label: str, amount: Expression, *, total: bool = False) -> Expression:
        return graph.add(code, label, amount, _ELIGIBLE, total=total)

    graph.heading("Capital by tier")
    no_tier = page.booked(CAPITAL, "not_eligible", "Preference shares with no approved tier", _ELIGIBLE)
    issued = {n: page.booked(CAPITAL, f"tier{n}.instruments", f"Tier {n} instruments", _ELIGIBLE) for n in (1, 2, 3)}
    tier3 = figure("tier3", "Tier 3", issued[3] + line("tier3.ancillary"))
    lower = add([no_tier, issued[2], line("tier2.ancillary"), tier3])
    pledged = setting("pledged_assets", elections.pledged_assets)
    pledged = graph.add("pledged_assets", "Assets pledged beyond what they secure", pledged, "Handbook C12.3")
    moved = figure("tier2.pledged", "Moved for that from Tier 1", least(pledged, floored(line("available") - lower)))
    tier2 = figure("tier2", "Tier 2", add([issued[2], line("tier2.ancillary"), moved]))
    tier1 = figure("tier1", "Tier 1, with its instruments", line("available") - lower - moved)

    graph.heading("Statutory capital")
    capital = page.booked(
        CAPITAL, "statutory.ledger_capital", "The ledger's equity, less assets not admitted", "Form 1SFS"
    )
    capital = add([capital, *approved])
    if elections.statutory_capital is not None:
        capital = setting("statutory_capital", elections.statutory_capital)
    capital = graph.add("statutory.capital", "Statutory capital and surplus", capital, "Form 1SFS")
    core = figure("statutory.tier1", "Its Tier 1", capital - lower - moved)

    graph.heading("Eligible capital")
    for_ecr, for_msm = tier1, core
    # The limits are unconfirmed, so they are read only where there is capital for them to limit.
    in_tier3 = elections.ancillary_tier3 or 3 in elections.instrument_tiers.values()
    in_tier2 = elections.ancillary_tier2 or elections.pledged_assets or 2 in elections.instrument_tiers.values()
    if in_tier2 or in_tier3:
        room = parameters["eligible.lower_tiers"] * floored(tier1)
        counted = figure("eligible.tier2", "Tier 2 that counts towards the ECR", least(tier2, room))
        for_ecr += counted
        if in_tier3:
            most = least(tier3, parameters["eligible.tier3"] * (floored(tier1) + counted), room - counted)
            for_ecr += figure("eligible.tier3", "Tier 3 that counts towards the ECR", most)
    if in_tier2:
        for_msm += least(tier2, parameters["eligible.msm_tier2"] * floored(core))
    figure("eligible.ecr", "Capital eligible for the ECR", for_ecr, total=True)
    figure("eligible.msm", "Statutory capital eligible for the MSM", for_msm, total=True)
