"""Bermuda's group BSCR: the insurers that the group controls are consolidated, and the rest is added to that."""

from __future__ import annotations

from collections.abc import Iterator

from lifecap.group import aggregation
from lifecap.group.aggregation import sum_of
from lifecap.group.consolidation import Pool, add_consolidated_bscr
from lifecap.group.inventory import Inventory, Place
from lifecap.group.members import Group
from lifecap.group.method import Method, Rules
from lifecap.group.settings import Problem
from lifecap.lines.capital_return import Form, Level, Note
from lifecap.lines.expression import Expression, add, floored, greatest, least, line, number, quotient, setting
from lifecap.lines.graph import Row
from lifecap.lines.parameters import Parameters
from lifecap.regimes.bermuda_bscr.elections import Elections
from lifecap.regimes.bermuda_bscr.outline import NAME as _SOLO
from lifecap.regimes.bermuda_bscr.outline import Outline

NAME = "bermuda_group"
_CONTROL, _ECR, _CAPITAL = "Guidance 28, 46, 47", "Group Solvency Rules 3", "Group Supervision Rules"
_READINGS = [
    Note(
        "Consolidation",
        "The insurers that the group controls count in full, from their BSCR returns, without their holdings in the "
        "group. Their exposures to equity, currency, mortality, morbidity, longevity, lapse and expense are pooled, "
        "and the risks are correlated once, for the group. The factors are those of Classes D and E.",
    ),
    Note(
        "Where it approximates",
        "The charges for fixed income, interest, concentration, credit and guarantees are the sums of the insurers' "
        "own. So durations don't offset across insurers, and the ten largest counterparties are not ranked again. "
        "Discretionary benefits absorb no loss. The risk margin is the sum of the insurers' own, as the BMA requires, "
        "and is taken to be in the group's currency. A loan in the group stays in its borrower's currency position.",
    ),
    Note(
        "Other entities",
        "Holding companies, banks and insurers on local rules count at the group's share, with no diversification. "
        "Unregulated companies take the legacy method's factor for such an affiliate, on their capital. An entity "
        "that the group doesn't control stays in its owner's assets, and in that owner's charges; what it holds in "
        "the group is eliminated at its own value for that. Capital that is not consolidated is all taken as Tier 1.",
    ),
    Note(
        "Minorities",
        "Other owners' capital in a consolidated insurer counts up to their share of its part of the group's BSCR, "
        f"and their share of a deficit counts in full [{NAME}.minority_surplus].",
    ),
]


def _place(group: Group, name: str) -> Place:
    entity, chosen = group.settings.entities[name], group.settings.bermuda_group
    if name in chosen.deducted:
        return Place("deducted")
    if name not in group.ownership.controlled:
        return Place("investment", entity.regime)
    if name in group.closes and _SOLO in group.closes[name].statuses and name not in chosen.local_rules:
        return Place("consolidated", _SOLO)
    return Place("aggregated", entity.regime)


def _dollar(group: Group) -> float | None:
    """The Bermuda dollar is at par with the US dollar, so either serves."""
    return group.rates.get("BMD") or group.rates.get("USD")


def _year(group: Group) -> int:
    return max(group.closes[name].year for name in group.counted if _place(group, name).role == "consolidated")


def _problems(group: Group, rules: Rules) -> Iterator[Problem]:
    chosen, places = group.settings.bermuda_group, {name: _place(group, name) for name in group.counted}
    yield from aggregation.election_problems(group, NAME, chosen)
    for name, place in places.items():
        entity = group.settings.entities[name]
        if place.role == "aggregated" and place.regime not in (None, _SOLO) and name not in chosen.local_rules:
            message = (
                f"can't be consolidated, since {name} has no BSCR return. Add {_SOLO} to the regimes of its close, or "
                f"list it under [{NAME}] as deducted or, with the BMA's approval, local_rules."
            )
            yield ("entities", name, "regime"), place.regime, message
        if place.role == "aggregated" and entity.kind == "holding" and entity.required is None:
            message = "is missing. Add the charge on its own assets, without the subsidiaries that it holds."
            yield ("entities", name, "required"), None, message
    if _dollar(group) is None:
        yield ("rates", "USD"), None, "is missing, and the Rules' limits are in dollars. Add it."
    if chosen.cira_score is None:
        yield (NAME, "cira_score"), None, "is missing. Add the score of the group's operational risk assessment."
    elif chosen.cira_score > (best := rules[_SOLO].value("operational.class_d_e.best_score")):
        yield (NAME, "cira_score"), chosen.cira_score, f"is more than can be scored, {best}. Correct it."
    if not any(place.role == "consolidated" for place in places.values()):
        yield ("methods",), NAME, f"has no insurer to consolidate. Add {_SOLO} to the regimes of a subsidiary's close."
    elif chosen.first_filing and chosen.history:
        yield (NAME, "first_filing"), "true", "can't be so with a history of earlier returns. Take one of them out."
    elif not chosen.first_filing and str(last := _year(group) - 1) not in chosen.history:
        message = (
            f"has no table for {last}. Currency risk needs the group's ecr, legacy_ecr and liabilities of the last "
            f"three year-ends, as [{NAME}.history.{last}]. If there are none, set first_filing = true."
        )
        yield (NAME, "history"), None, message


def _add_entities(inventory: Inventory, pool: Pool, rules: Rules) -> tuple[list[Expression], ...]:
    """The requirements of the insurers that are not consolidated, those of other companies, and their deficits."""
    insurers: list[Expression] = []
    others: list[Expression] = []
    deficits = []
    for name in inventory.members:
        inventory.add_capital(name, _CONTROL)
        entity, place = inventory.group.settings.entities[name], inventory.places[name]
        if place.role == "consolidated":
            own = pool.added("bscr", reworked=True, code=inventory.code(name, "own_bscr"), of=[name])
            own = inventory.add(name, "own_bscr", "Own BSCR, without the holdings", own, "Rules 17")
            part = own * least(quotient(line("bscr") - line("other_companies"), line("own_bscr")), 1)
            inventory.add(name, "required", "Its part of the group's BSCR", part, "Rules 17")
        elif place.role == "aggregated":
            if entity.kind in ("financial", "non_financial"):
                own = whole = floored(inventory.of(name, "capital")) * rules[_SOLO][f"legacy.equity.{entity.kind}"]
            else:
                own, whole = (
                    inventory.own_requirement(name, _ECR, less_charges=True),
                    inventory.of(name, "own_required"),
                )
                if place.regime != _SOLO:
                    own, whole = (aggregation.at_local_level(place.regime, rules[NAME], each) for each in (own, whole))
            # An insurer that it owns counts in full, so the debt that paid for that must count in full too.
            shortfall = whole - inventory.of(name, "own_available") + inventory.held_in_consolidated(name)
            deficits.append(
                aggregation.deficit(inventory, name, shortfall, inventory.group.settings.bermuda_group, _ECR)
            )
            own = inventory.add(name, "requirement", "Requirement in full", own, _ECR)
            counted = inventory.add(name, "required", "Requirement", inventory.of(name, "share") * own, _ECR)
            (insurers if entity.kind == "insurer" else others).append(counted)
    return insurers, others, deficits


def _add_available(inventory: Inventory, deficits: list[Expression]) -> None:
    graph, counts_minorities = inventory.graph, inventory.group.settings.bermuda_group.minority_surplus
    graph.heading("Available statutory economic capital and surplus")
    capital, minorities, trapped = inventory.add_totals(_CONTROL), [], []
    for name in inventory.included:
        ours, need = inventory.of(name, "share"), inventory.of(name, "requirement")
        if inventory.places[name].role == "consolidated":
            need = inventory.of(name, "required")
            if counts_minorities:
                ours = number(1)
            elif name != inventory.group.ownership.head:
                surplus = (number(1) - ours) * floored(inventory.of(name, "capital") - need)
                minorities.append(inventory.add(name, "minority_surplus", "Other owners' surplus", surplus, _CAPITAL))
        trapped.append(aggregation.not_transferable(inventory, name, need, ours, _CAPITAL))
    capital -= graph.add("available.minorities", "Less other owners' surplus", sum_of(minorities), _CAPITAL)
    capital -= graph.add("available.deficits", "Less others' part of deficits", sum_of(deficits), _CAPITAL)
    capital -= graph.add("available.not_available", "Less funds not available", sum_of(trapped), _CAPITAL)
    debt = [
        aggregation.qualifying_debt(inventory, f"debt.tier{n}", f"Tier {n} debt", "bermuda_tier", n, _CAPITAL)
        for n in (2, 3)
    ]
    capital += graph.add("available.debt", "Debt approved as capital", sum_of(debt), _CAPITAL)
    graph.add("available", "Available capital", capital, _CONTROL, total=True)


def _add_eligible(inventory: Inventory, pool: Pool, parameters: Parameters) -> None:
    graph, eligible = inventory.graph, line("available")
    graph.heading("Eligible capital")
    outside = {
        tier: floored(pool.added(tier) - sum_of([inventory.held_in_tier(name, tier) for name in pool.names]))
        for tier in ("tier2", "tier3", "not_eligible")
    }
    tiers = []
    for n in (2, 3):
        debt = [line(code) for code in (f"debt.tier{n}",) if code in graph.lines]
        tiers.append(graph.add(f"tier{n}", f"Tier {n}", add([outside[f"tier{n}"], *debt]), _CAPITAL))
    untiered = graph.add("not_eligible", "Preference shares with no approved tier", outside["not_eligible"], _CAPITAL)
    tier1 = eligible = graph.add("tier1", "Tier 1", eligible - add([*tiers, untiered]), _CAPITAL)
    # The limits are unconfirmed, so they are read only where there is capital for them to limit.
    if any(f"debt.tier{n}" in graph.lines or inventory.sources.total(f"tier{n}").value for n in (2, 3)):
        room = parameters["bermuda.lower_tiers"] * floored(tier1)
        tier2 = graph.add("eligible.tier2", "Tier 2 that counts", least(tiers[0], room), _CAPITAL)
        tier3 = least(tiers[1], parameters["bermuda.tier3"] * (floored(tier1) + tier2), room - tier2)
        eligible = add([tier1, tier2, graph.add("eligible.tier3", "Tier 3 that counts", tier3, _CAPITAL)])
    graph.add("eligible.ecr", "Capital eligible for the ECR", eligible, _CAPITAL, total=True)


def _add_required(inventory: Inventory, pool: Pool, insurers: list[Expression], others: list[Expression]) -> None:
    graph, settings = inventory.graph, inventory.group.settings
    graph.schedule("Group", "The group's requirement, capital and ratio")
    graph.heading("Enhanced Capital Requirement")
    parts = [graph.repeat("bscr")]
    graph.add("other_companies", "Of that, for companies that are not insurers, before tax", add(others), _ECR)
    parts.append(graph.add("required.aggregated", "Insurers that are not consolidated", add(insurers), _ECR))
    parts.append(graph.add("required.adjustment", "The BMA's adjustments", pool.added("required.adjustment"), _ECR))
    at_home = [name for name in pool.names if settings.entities[name].regime == _SOLO]
    floor = pool.added("msm", of=at_home)
    if (given := settings.bermuda_group.other_minimums) is not None:
        given_line = setting(f"{NAME}.other_minimums", given)
        floor += graph.add("msm.others", "Minimum margins of the other regulated entities", given_line, _CAPITAL)
    graph.add("msm", "Minimum Margin of Solvency: the sum of the entities' own", floor, _CAPITAL)
    own = pool.added("msm.class_amount", of=at_home)
    graph.add("msm.class_amount", "Least margins by class, for a first filing's currency proxy", own, _ECR)
    graph.add("required", "Group ECR", greatest(add(parts), line("msm")), _ECR, total=True)


def _open_points(inventory: Inventory, pool: Pool) -> Iterator[Note]:
    group, chosen = inventory.group, inventory.group.settings.bermuda_group
    yield from inventory.open_points(less_charges=True)
    yield from aggregation.deducted_notes(inventory)
    regimes = {name: group.settings.entities[name].regime for name in inventory.included}
    if local := [name for name in inventory.included if regimes[name] and name not in pool.names]:
        text = f"These are added on their own figures, which the BMA must approve: {', '.join(local)}."
        yield Note("Local rules", text)
    others = [name for name, regime in regimes.items() if regime and (regime != _SOLO or name in local)]
    if others and chosen.other_minimums is None:
        text = f"The floor under the ECR leaves out the minimum margins of {', '.join(others)}. Give other_minimums."
        yield Note("Minimum margins", text, keeps_draft=True)
    part_owned = [name for name in pool.names if group.ownership.shares[name] < 1 - 1e-9]
    if part_owned and chosen.minority_surplus is None:
        text = (
            f"Other owners' surplus in {', '.join(part_owned)} is left out, as not available to the group. Set "
            "minority_surplus to false to agree, or to true if the BMA lets it count."
        )
        yield Note("Minorities", text, keeps_draft=True)
    for name, filed in pool.filed.items():
        if filed.amounts["non_insurance"]:
            text = (
                f"The return of {name} adds a requirement for regulated financial affiliates, which is kept. If the "
                "group file lists them too, it is counted twice."
            )
            yield Note("Financial affiliates", text)
    for year in sorted(chosen.history):
        if chosen.history[year].legacy_ecr is None and not chosen.current_method_only:
            yield Note("Currency proxy", f"{year} has no legacy_ecr, so its ecr serves for both.", keeps_draft=True)


def _lines(inventory: Inventory, rules: Rules) -> Form:
    graph, group, pool = inventory.graph, inventory.group, Pool(inventory)
    inventory.add_shares(_CONTROL)
    inventory.add_eliminations()
    insurers, others, deficits = _add_entities(inventory, pool, rules)
    shared = {"cira_score", "first_filing", "history", "current_method_only", "new_long_term_only"}
    elections = Elections.model_validate(group.settings.bermuda_group.model_dump(include=shared))
    outline = Outline(_year(group), group.settings.currency, _dollar(group) or 0)
    add_consolidated_bscr(pool, rules[_SOLO], elections, outline, line("other_companies"))
    _add_required(inventory, pool, insurers, others)
    _add_available(inventory, deficits)
    _add_eligible(inventory, pool, rules[NAME])
    graph.heading("Ratio")
    aggregation.add_ratio(inventory, "Group ECR ratio", _ECR)
    for level in map(rules[_SOLO].get, ("level.ecr", "level.target")):
        graph.add(level.name, level.label, rules[_SOLO][level.name], level.rule, unit="ratio")
    graph.add("target", "Target Capital Level (TCL)", line("level.target") * line("required"), "Handbook D16.15")

    parts = ("entities", "eliminated", "minorities", "deficits", "not_available", "debt")
    eligible = (("eligible.ecr", "required"),)
    return Form(
        [
            *(Row("", f"available.{part}") for part in parts),
            Row("", "available", total=True),
            *(Row("", code) for code in ("own_bscr", "bscr", "required.aggregated", "required.adjustment", "msm")),
            *(Row("", code, total=True) for code in ("required", "ratio")),
        ],
        ["market", "credit", "long_term", "operational", "non_insurance", "required.aggregated"],
        [
            Level("adequate", "At or above the Target Capital Level", "level.target", eligible),
            Level("below_target", "Below the Target Capital Level", "level.ecr", eligible),
            Level("below_ecr", "The group's Enhanced Capital Requirement is breached"),
        ],
        readings=[*_READINGS, *aggregation.local_levels(inventory, rules[NAME], _SOLO)],
        open_points=list(_open_points(inventory, pool)),
        exhibits=inventory.exhibits(),
    )


BERMUDA_GROUP = Method(
    name=NAME,
    title="Bermuda group BSCR",
    regulator="The Bermuda Monetary Authority",
    rules="The BSCR of Classes D and E, on the pooled exposures of the insurers that the group controls",
    elimination_rule=_CONTROL,
    problems=_problems,
    place=_place,
    lines=_lines,
    borrows=_SOLO,
)
