"""The projections that chapters 5, 6, 7 and 9 need."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from lifecap.close.findings import Refusal
from lifecap.lines.graph import Graph
from lifecap.regimes.canada_licat.blocks import place_in_blocks, region_of
from lifecap.regimes.canada_licat.buffer.guarantees import RESTATE, guarantee_shocks
from lifecap.regimes.canada_licat.buffer.marginal import sets_with_credits
from lifecap.regimes.canada_licat.buffer.method import ALL_REGIONS, Canadian
from lifecap.regimes.canada_licat.buffer.preparation import measured, regional_scenarios, reinsurance
from lifecap.regimes.canada_licat.buffer.sets import risks_of, set_lines
from lifecap.regimes.canada_licat.elections import Elections
from lifecap.regimes.canada_licat.outline import Reinsurance
from lifecap.regimes.licat.risk_sets import Risks
from lifecap.regimes.licat.shocks import level_shocks, risk_runs, shocks
from lifecap.regimes.regime import Context
from lifecap.valuation.curves import Curve
from lifecap.valuation.runs import BASE_RUN, PolicySet, Run
from lifecap.valuation.shocks import Shock


def asset_runs(context: Context[Elections], currency: str, curve: Curve) -> list[Run]:
    """A holding is discounted at its holder's region's rates, whatever its currency."""
    return context.once(_holding_runs)


def _holding_runs(context: Context[Elections]) -> list[Run]:
    countries = context.warehouse.rows("select held_in from holding_values union select held_in from derivative_values")
    return [
        Run(name, Shock(curve=rates), discount=curves.initial)
        for region in sorted({region_of(country) for (country,) in countries})
        if (curves := regional_scenarios(context, region))
        for name, rates in curves.by_run(region).items()
    ]


def runs(context: Context[Elections], policies: PolicySet) -> list[Run]:
    # The time value of guarantees is no part of chapters 5 and 6.
    listed = [Run(BASE_RUN, with_guarantees=False, needs=("benefits",))]
    if policies.future:
        return listed
    if not policies.product.fund_guarantee:
        listed += _interest_runs(context, policies)
    if risks := risks_of(policies.product, context.parameters, context.elections):
        wanted, words = shocks(Canadian(context.parameters), risks, region_of(policies.region)), {}
        if risks.guarantee:
            for name, shock, instruction in guarantee_shocks(
                context.parameters, context.elections.fund_guarantees, risks
            ):
                wanted[name], words[name] = shock, instruction
        listed += _insurance_runs(context, policies, risks, wanted, words)
    return listed


def second_runs(context: Context[Elections], policies: PolicySet) -> list[Run]:
    """The level shock of life supported business, whose size depends on the volatility of its region."""
    risks = risks_of(policies.product, context.parameters, context.elections)
    if policies.future or risks is None or not risks.mortality or risks.by_premium:
        return []
    wanted: dict[str, Shock] = {}
    factors = context.once(_level_factors)
    for name, region in (("mortality_up", region_of(policies.region)), ("mortality_pooled", ALL_REGIONS)):
        if (factor := factors.get(f"mortality.level_factor.{region}")) is not None:
            wanted |= level_shocks(Canadian(context.parameters), name, factor)
    return list(_insurance_runs(context, policies, risks, wanted, {}, with_bases=False))


def _level_factors(context: Context[Elections]) -> dict[str, float]:
    graph, placed = Graph(), place_in_blocks(context, context.elections.participating, ())
    registered = context.once(reinsurance).registered  # they rest on no other netting
    outline, inputs = measured(context, placed, Reinsurance(registered, registered))
    try:
        set_lines(graph, inputs, Canadian(context.parameters), context.elections, outline)
    except Refusal:
        return {}  # the regime's own stage reports it
    return graph.evaluate()


def _insurance_runs(
    context: Context[Elections],
    policies: PolicySet,
    risks: Risks,
    wanted: Mapping[str, Shock],
    words: Mapping[str, str],
    *,
    with_bases: bool = True,
) -> Iterator[Run]:
    rate = context.parameters.value(f"insurance.discount_rate.{region_of(policies.region)}")
    by_policy = context.elections.marginal_recoverables or policies.set_id in context.once(sets_with_credits)
    for run in risk_runs(
        Canadian(context.parameters),
        policies,
        risks,
        wanted,
        context.once(reinsurance).nettings,
        discount=None if risks.guarantee else Curve.flat(rate),
        by_policy=by_policy and not risks.guarantee,
        with_bases=with_bases,
    ):
        instructions = f"{words.get(run.name.partition('.')[0], '')} {RESTATE}".strip()
        yield replace(run, instructions=instructions) if run.with_guarantees else run


def _interest_runs(context: Context[Elections], policies: PolicySet) -> Iterator[Run]:
    region, elections = region_of(policies.region), context.elections
    if (curves := regional_scenarios(context, region)) is None:
        return
    restated, levels = policies.block in elections.participating, _adjustments(context, policies.code)
    for name, rates in curves.by_run(region).items():
        shock = Shock(curve=rates, dividends=(0.0 if restated else 1.0,))
        yield Run(name, shock, with_guarantees=False, needs=("benefits",))
        if restated:
            yield Run(f"{name}.dividends", Shock(curve=rates), with_guarantees=False)
        if restated and levels:
            adjusted = Shock(curve=rates, dividends=(0.0,), premiums=levels, charges=levels)
            yield Run(f"{name}.adjusted", adjusted, with_guarantees=False)
    if levels and not restated:
        yield Run("adjusted", Shock(curve=curves.initial, premiums=levels, charges=levels), with_guarantees=False)


def _adjustments(context: Context[Elections], product: str) -> tuple[float, ...]:
    """What an adjustable product's premiums and charges are multiplied by, year by year."""
    if not (terms := context.elections.adjustable.get(product)):
        return ()
    kind = "approved" if terms.needs_approval else "free"
    wait, step, years = (context.parameters.value(f"adjustable.{kind}.{each}") for each in ("wait", "step", "years"))
    return (*[1.0] * wait, *(1 + step * year for year in range(1, years + 1)))
