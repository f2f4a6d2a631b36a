"""The risk margin (Art. 37-39): the reference undertaking's SCR, with each risk run off on its own driver."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from lifecap.lines.expression import NIL, Expression, add, choose, greatest, least, line, quotient, setting
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.economic import Drivers, Pattern, RunOff, Year, cost_of_capital
from lifecap.regimes.regime import Context
from lifecap.regimes.solvency2.aggregation import LAPSES, LIFE_RISKS, SLT_RISKS, combined
from lifecap.regimes.solvency2.business import LINES, NSLT_LINES, SLT_LINES, UNIT_LINKED
from lifecap.regimes.solvency2.elections import Elections
from lifecap.regimes.solvency2.operational import operational_charge
from lifecap.regimes.solvency2.requirement import absorbed
from lifecap.valuation.curves import Floats

_RULE = "Art. 37, 38"
_MODULES = {"life": ("Life", LIFE_RISKS), "health.slt": ("SLT health", SLT_RISKS)}

# A set's part of a charge runs off on the value of what the shock changes.
_BY_SET = {
    "mortality": "future_claims",
    "longevity": "future_income",
    "disability": "outgo",
    "lapse.up": "later_strain",
    "lapse.down": "outgo",
    "expense": "future_expenses",
    "revision": "future_income",
}
# This is a share of the driver itself, which may be small in one set today and large later.
_BY_MODULE = {"catastrophe": "amount_at_risk"}
_NEGLIGIBLE = 0.005


@dataclass(frozen=True)
class Reference:
    """How each line's charge runs off, and each line of business's share of it.

    `peaks` has the largest later amount of each charge that is nil today. Its pattern is a share of that.
    """

    run_off: RunOff = field(default_factory=RunOff)
    shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    peaks: Mapping[str, float] = field(default_factory=dict)

    def base(self, code: str) -> Expression:
        return line(f"risk_margin.peak.{code}" if code in self.peaks else code)


def reference(context: Context[Elections]) -> Reference:
    warehouse, drivers = context.warehouse, Drivers.of(context, "solvency2")
    sets = warehouse.rows(
        """select set_id, line_of_business, participating, mass_lapse
        from (
            select set_id, product from policy_sets
            union all select -source_row, product from reconciling_values where item = 'policy_liabilities'
        )
        join product_modules using (product) order by set_id"""
    )
    business = {set_id: key for set_id, key, *_ in sets}
    leaving = {set_id: share for set_id, *_, share in sets}
    losses: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for code, set_id, loss in warehouse.rows("select line, set_id, loss from underwriting_losses where loss > 0"):
        losses[code.partition(".disability")[0] + ".disability" if ".disability" in code else code][set_id] += loss

    def among(*keys: str) -> list[int]:
        return [set_id for set_id, key in business.items() if key in keys]

    def shares(weights: Mapping[int, float], otherwise: str = "other_life") -> dict[str, float]:
        total = math.fsum(weights.values())
        by_line = {key: math.fsum(each for set_id, each in weights.items() if business[set_id] == key) for key in LINES}
        return {key: each / total for key, each in by_line.items() if each} or {otherwise: 1.0}

    def outgo(chosen: list[int]) -> dict[int, float]:
        return {set_id: float(drivers.total("gross_outgo", [set_id])[0]) for set_id in chosen}

    patterns: dict[str, Pattern] = {}
    split: dict[str, dict[str, float]] = {}
    peaks: dict[str, float] = {}
    for module in _MODULES:
        members = among(*(SLT_LINES if module != "life" else LINES.keys() - SLT_LINES.keys() - NSLT_LINES.keys()))
        for risk, driver in (_BY_SET | _BY_MODULE).items():
            if charges := losses.get(code := f"{module}.{risk}"):
                patterns[code] = (
                    drivers.weighted(charges, driver) if risk in _BY_SET else drivers.pattern(driver, sets=members)
                )
                split[code] = shares(charges)
        code = f"{module}.lapse.mass"
        by_set = {each: _mass_lapse(drivers, each, leaving[each], losses[code][each]) for each in members}
        yearly = sum(by_set.values(), np.zeros(drivers.years))
        if (material := np.flatnonzero(yearly > _NEGLIGIBLE)).size:
            if not material[0]:
                base = yearly[0]
            else:
                base = peaks[code] = float(yearly.max())
            patterns[code] = tuple((yearly[: material[-1] + 1] / base).tolist())
            split[code] = shares({each: math.fsum(amounts) for each, amounts in by_set.items()})
        # Only the lapse scenario that is largest over its lifetime is allotted.
        lapses = {
            code: peaks.get(code, math.fsum(losses[code].values())) * math.fsum(patterns[code])
            for each in LAPSES
            if (code := f"{module}.lapse.{each}") in split
        }
        for code in sorted(lapses, key=lapses.__getitem__)[:-1]:
            del split[code]

    chosen, health = context.elections, among(*SLT_LINES, *NSLT_LINES)
    health_premiums = "select count(*) from annual_income where item like '%health_premiums' and amount <> 0"
    if health or chosen.health_volumes or chosen.health_catastrophe or warehouse.scalar(health_premiums):
        patterns["health.nslt"] = drivers.pattern(sets=among(*NSLT_LINES))
        patterns["health.catastrophe"] = drivers.pattern("policies", sets=health)
        split["health.nslt"] = shares(outgo(among(*NSLT_LINES)), "income_protection")
        split["health.catastrophe"] = shares(outgo(health), "income_protection")

    general = among(*(LINES.keys() - set(UNIT_LINKED)))
    premiums = drivers.pattern("gross_premiums") if drivers.total("gross_premiums")[0] else (1.0,)
    ceded = drivers.pattern("ceded_outgo") if drivers.total("ceded_outgo")[0] else ()
    patterns["default.reference"] = tuple(map(max, zip_longest(premiums, ceded, fillvalue=0.0)))
    paying = drivers.total("gross_premiums", general)[0]
    patterns["operational.premiums"] = drivers.pattern("gross_premiums", sets=general) if paying else (1.0,)
    patterns["operational.provisions"] = drivers.pattern("gross_outgo", sets=general)
    patterns["operational.unit_linked_expenses"] = drivers.pattern("future_expenses", sets=among(*UNIT_LINKED))
    split["default.reference"] = shares(outgo(list(business)))
    split["operational.provisions"] = shares(outgo(general))
    split["operational.unit_linked_expenses"] = shares(outgo(among(*UNIT_LINKED)), "unit_linked")
    if participating := [set_id for set_id, _, shares_profits, _ in sets if shares_profits]:
        patterns["risk_margin.absorbed"] = drivers.pattern(sets=participating)
    return Reference(RunOff.of(context, patterns, "solvency2", "default"), split, peaks)


def _mass_lapse(drivers: Drivers, set_id: int, leaving: float, today: float) -> Floats:
    """A set's charge in each year: the share that leaves, times its surrender strain then."""
    charges = leaving * drivers.total("surrender_strain", [set_id])
    if today > charges[0]:  # the rest has no strain to follow: it is of guarantees, a treaty or a reconciling reserve
        pattern = np.array(drivers.pattern(sets=[set_id]))
        charges[: len(pattern)] += (today - charges[0]) * pattern
    elif today:  # yearly renewable terms take a part, which the strain doesn't show
        charges *= today / charges[0]
    charges[0] = today
    return charges


def risk_margin_lines(graph: Graph, parameters: Parameters, found: Reference) -> None:
    def weight(year: int) -> float:
        return float(max(parameters.value("risk_margin.taper") ** year, parameters.value("risk_margin.least_weight")))

    cost_of_capital(
        graph,
        found.run_off,
        lambda year: _capital(year, parameters, found),
        parameters["risk_margin.cost_of_capital"],
        _RULE,
        weight=weight if "risk_margin.taper" in parameters else None,
    )
    graph.heading("The reference undertaking today")
    for code, amount in found.peaks.items():
        label = f"{_MODULES[code.removesuffix('.lapse.mass')][0]}: mass lapse in its worst year, since it is nil today"
        graph.add(f"risk_margin.peak.{code}", label, setting("largest_mass_lapse", amount), _RULE)
    gross, net = (
        graph.add(
            f"risk_margin.{name}",
            label,
            combined(
                parameters,
                "bscr",
                {"default": line(f"{prefix}default.reference")}
                | {each: line(prefix + each) for each in ("life", "health")},
            ),
            _RULE,
        )
        for name, label, prefix in (("bscr", "Basic SCR", ""), ("net_bscr", "Basic SCR, net", "net."))
    )
    graph.add("risk_margin.absorbed", "Absorbed by discretionary benefits", absorbed(gross, net), _RULE)
    _allot(graph, found)


def _capital(year: Year, parameters: Parameters, found: Reference) -> Expression:
    def run_off(code: str, label: str) -> Expression:
        return year.charge(code, label, found.base(code))

    def step(name: str, label: str, amount: Expression) -> Expression:
        return amount if amount == NIL else year.add(name, label, amount)

    modules = {}
    for module, (name, risks) in _MODULES.items():
        charges = {risk: run_off(f"{module}.{risk}", f"{name}: {label.lower()}") for risk, label in risks.items()}
        lapses = [run_off(f"{module}.lapse.{each}", f"{name}: {words.lower()}") for each, words in LAPSES.items()]
        if lapses := [each for each in lapses if each != NIL]:
            charges["lapse"] = step(f"{module}.lapse", f"{name}: lapse", greatest(*lapses, 0))
        modules[module] = step(module, f"{name} underwriting risk", combined(parameters, module, charges))
    health = {
        "slt": modules["health.slt"],
        "nslt": run_off("health.nslt", "NSLT health underwriting risk"),
        "catastrophe": run_off("health.catastrophe", "Health catastrophe risk"),
    }
    charges = {
        "life": modules["life"],
        "health": step("health", "Health underwriting risk", combined(parameters, "health", health)),
        "default": run_off("default.reference", "Default of reinsurers, intermediaries and policyholders"),
    }
    bscr = step("bscr", "Basic SCR", combined(parameters, "bscr", charges))
    operational = operational_charge(
        parameters,
        bscr,
        *(
            line(f"operational.{each}") * year.share(f"operational.{each}")
            for each in ("premiums", "provisions", "unit_linked_expenses")
        ),
    )
    capital = bscr + year.add("operational", "Operational risk", operational)
    if share := year.share("risk_margin.absorbed"):
        # No larger a part of the Basic SCR is absorbed than today.
        today, most = line("risk_margin.absorbed"), line("risk_margin.bscr")
        part = choose(0, at_least=most, then=0, otherwise=today * least(share, bscr / most))
        capital -= year.add("absorbed", "Absorbed by discretionary benefits", part)
    return capital


def _allot(graph: Graph, found: Reference) -> None:
    """By each line of business's part of the charges over their lifetimes, before diversification."""
    graph.heading("By line of business")
    rule, run_off, weights = "Art. 37(3)", found.run_off, {}
    for key, label in LINES.items():
        terms = [
            found.base(code)
            * (shares[key] * math.fsum(map(math.prod, zip(run_off.patterns[code], run_off.discounts, strict=False))))
            for code, shares in found.shares.items()
            if key in shares
        ]
        if terms:
            weights[key] = graph.add(f"risk_margin.{key}.weight", f"{label}: discounted charges", add(terms), rule)
    total = graph.add("risk_margin.weight", "Discounted charges, before diversification", add(weights.values()), rule)
    for key, label in LINES.items():
        part = quotient(line("risk_margin") * weights[key], total) if key in weights else NIL
        graph.add(f"risk_margin.{key}", label, part, rule)
