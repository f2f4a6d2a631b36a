"""Finds a close's blocks, sets and reinsurance, and makes the tables that the buffer's details read."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lifecap.close.findings import Refusal
from lifecap.lines.graph import line_keys
from lifecap.regimes.canada_licat.blocks import Block, place_in_blocks
from lifecap.regimes.canada_licat.buffer import earlier
from lifecap.regimes.canada_licat.buffer.elections import BufferElections
from lifecap.regimes.canada_licat.buffer.guarantees import guarantee_shocks
from lifecap.regimes.canada_licat.buffer.marginal import marginal_requirements
from lifecap.regimes.canada_licat.buffer.method import Canadian
from lifecap.regimes.canada_licat.buffer.refusals import over_simplified_limit
from lifecap.regimes.canada_licat.buffer.scenarios import Scenarios, initial_run, market_curves, scenario_run, scenarios
from lifecap.regimes.canada_licat.buffer.sets import risks_of
from lifecap.regimes.canada_licat.elections import Elections
from lifecap.regimes.canada_licat.outline import Outline, Reinsurance, Reinsurer
from lifecap.regimes.details import Inputs
from lifecap.regimes.licat.claim_reserves import claim_reserves
from lifecap.regimes.licat.figures import measure, spread_risk_adjustment
from lifecap.regimes.licat.notes import split_spreads
from lifecap.regimes.licat.rate_changes import RateMove, rate_changes
from lifecap.regimes.licat.risk_sets import Netting, risk_sets
from lifecap.regimes.regime import Context

_SQL = Path(__file__).parent.parent / "sql"
_PLACED = ("holding_values", "ledger_balances", "derivative_values", "reconciling_values")
_NON_FIXED_YEARS = np.arange(1.0, 301.0)  # by when nothing is left of the dividend stream


def blocks(context: Context[BufferElections]) -> list[Block]:
    return place_in_blocks(context, context.elections.participating, _PLACED)


def regional_scenarios(context: Context[Any], region: str) -> Scenarios | None:
    """A region with no curves has none, and the regime is refused for that."""
    curves = context.once(market_curves).get(region)
    return scenarios(context.parameters, region, *curves) if curves else None


def reinsurance(context: Context[Any]) -> Reinsurance:
    """It reads nothing of the ledger, so that correcting that doesn't project the policies again."""
    warehouse = context.warehouse
    treaties = dict(
        warehouse.rows(
            """select distinct treaty_id, reinsurers.reinsurer from cessions
            left join reinsurers on reinsurers.reinsurer = cessions.reinsurer"""
        )
    )
    query = "select reinsurer from reinsurers where not contains(upper(coalesce(registered_in, '')), 'CA') order by 1"
    names = [*(name for (name,) in warehouse.rows(query)), None]
    keys = line_keys(["registered", "all", "unnamed", *filter(None, names)])[3:]
    unregistered = [Reinsurer(name, keys.pop(0) if name else "unnamed") for name in names]
    registered = Netting(frozenset(treaty for treaty, name in treaties.items() if name not in names))
    # Nettings of the same treaties are one.
    known = {registered.treaties: registered}
    everything = known.setdefault(
        frozenset(treaties), Netting(frozenset(treaties), "net_of_all", "Net of all reinsurance")
    )
    with_each = {}
    for each in unregistered:
        counted = registered.treaties | {treaty for treaty, name in treaties.items() if name == each.name}
        label = f"Net also of {each.name or 'unnamed reinsurers'}"
        with_each[each] = known.setdefault(counted, Netting(counted, f"net_of_{each.key}", label))
    return Reinsurance(registered, everything, with_each)


def measured(context: Context[BufferElections], placed: list[Block], treaties: Reinsurance) -> tuple[Outline, Inputs]:
    """The sets, and their figures from the runs that have been made."""
    elections, method = context.elections, Canadian(context.parameters)
    sets = risk_sets(
        context.warehouse, partial(risks_of, parameters=context.parameters, elections=elections), elections.adjustable
    )
    dollar = context.warehouse.scalar("select rate from exchange_rates where currency = 'CAD'")
    return Outline(placed, sets, (), treaties, dollar), measure(context, method, sets, treaties.nettings)


def prepare(context: Context[Elections], *, marginal_for_all: bool) -> Outline:
    warehouse, method, elections = context.warehouse, Canadian(context.parameters), context.elections
    outline, inputs = measured(context, context.once(blocks), context.once(reinsurance))
    if not warehouse.scalar("select count(*) from reinsurer_balances where reinsurer is null"):
        named = {each: netting for each, netting in outline.reinsurance.with_each.items() if each.name}
        outline = replace(outline, reinsurance=replace(outline.reinsurance, with_each=named))
    if faults := [*split_spreads(outline.sets), *over_simplified_limit(context, bindings(context))]:
        raise Refusal(*faults)
    query = """select suffix from policy_sets join set_places using (set_id)
        where block in $blocks and product in $products and not future"""
    names = {"blocks": [*elections.participating, ""], "products": [*elections.adjustable, ""]}
    outline = replace(outline, adjustable_blocks=frozenset(suffix for (suffix,) in warehouse.rows(query, names)))
    outline = earlier.gather(context, outline)
    reserves = claim_reserves(context, method, outline.sets, inputs)
    outline = replace(outline, reserves=reserves)
    if reserves:
        query = """select line, exact_sum(exposure) as exposure, exact_sum(exposure * own_factor) as charge
            from reserve_figures group by line"""
        inputs = Inputs(
            {**inputs.totals, **{(method.detail.table, each["line"]): each for each in warehouse.records(query)}}
        )
    marginal_requirements(context, inputs, outline, of_all=marginal_for_all)
    spread_risk_adjustment(context, method)
    _interest_tables(context)
    warehouse.create("units_apart", _SQL / "units_apart.sql", temp=True)
    for table, columns, rows in (
        ("unregistered_reinsurers", ("reinsurer", "key"), [(each.name, each.key) for each in outline.unregistered]),
        (
            "adjustable_products",
            ("product", "line"),
            [
                (code, f"adjustable_credit.{key}.gross")
                for code, key in zip(elections.adjustable, line_keys(elections.adjustable), strict=True)
            ],
        ),
    ):
        warehouse.create_from_rows(table, dict.fromkeys(columns, "varchar"), rows, temp=True)
    _list_shocks(context, outline)
    return outline


def _list_shocks(context: Context[BufferElections], outline: Outline) -> None:
    """Read the parameters that only the runs use, so that the return lists them."""
    parameters, elections = context.parameters, context.elections
    for each in outline.sets:
        if each.risks.guarantee:
            list(guarantee_shocks(parameters, elections.fund_guarantees, each.risks))
        else:
            parameters.get(f"insurance.discount_rate.{each.region}")
    for terms in elections.adjustable.values():
        parameters.under("adjustable.approved" if terms.needs_approval else "adjustable.free")


def _interest_tables(context: Context[BufferElections]) -> None:
    warehouse, regions = context.warehouse, dict.fromkeys(block.region for block in context.once(blocks))
    by_region = {region: curves for region in regions if (curves := regional_scenarios(context, region))}
    currencies = [each for (each,) in warehouse.rows("select currency from exchange_rates order by 1")]
    moves = [
        RateMove(region, currency, scenario_run(region, number), initial_run(region), curves.initial, stressed)
        for region, curves in by_region.items()
        for number, stressed in curves.stressed.items()
        for currency in currencies
    ]
    rate_changes(context, "canada_licat", moves)
    rows = []
    if warehouse.scalar(_SQL / "has_non_fixed.sql"):
        value, years = context.parameters.value, _NON_FIXED_YEARS
        shares = value("interest.non_fixed.dividend") * value("interest.non_fixed.decay") ** years
        rows = [
            (
                region,
                f"scenario_{number}",
                float(shares @ (stressed.discount(years) / curves.initial.discount(years) - 1)),
            )
            for region, curves in by_region.items()
            for number, stressed in curves.stressed.items()
        ]
    columns = {"region": "varchar", "scenario": "varchar", "change": "double"}
    warehouse.create_from_rows("non_fixed_changes", columns, rows, temp=True)


def bindings(context: Context[Elections]) -> dict[str, Any]:
    return {
        "home": context.once(blocks)[0].region,
        "participating_blocks": [*context.elections.participating, ""],
        "subgroups": sorted(context.elections.index_linked),
        "registered_treaties": [*sorted(context.once(reinsurance).registered.treaties), ""],
        "simplified": context.elections.fund_guarantees.simplified and "fund_guarantees.scalar" in context.parameters,
    }
