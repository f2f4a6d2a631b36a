"""Currency risk: section 5.6. It is found once for the insurer, and then shared among regions and blocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lifecap.lines.expression import (
    Expression,
    absolute,
    add,
    choose,
    floored,
    greatest,
    least,
    line,
    number,
    quotient,
    setting,
)
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.canada_licat.asset_risk.classification import LIABILITIES, POSITIONS
from lifecap.regimes.canada_licat.asset_risk.elections import AssetElections, OptionTable
from lifecap.regimes.canada_licat.asset_risk.sections import in_block
from lifecap.regimes.canada_licat.blocks import REGIONS, Block
from lifecap.regimes.details import Inputs

_EUROPEAN = "ALL BAM BGN BYN CHF CZK DKK EUR HUF ISK MDL MKD NOK PLN RON RSD SEK UAH"
_ISSUED_IN = {"CAD": "canada", "USD": "us", "GBP": "uk", "JPY": "japan"} | dict.fromkeys(_EUROPEAN.split(), "europe")


@dataclass(frozen=True)
class _Position:
    assets: Expression
    liabilities: Expression
    long: Expression  # after its offset
    short: Expression  # as a positive amount
    volatility: Expression | None


def currency_lines(
    graph: Graph, inputs: Inputs, parameters: Parameters, elections: AssetElections, blocks: Sequence[Block]
) -> None:
    graph.schedule("50.500 Currency", "Currency risk")
    held = {name for side in ("long", "short") for name in inputs.scopes(POSITIONS, f"currency.{side}").values()}
    shares = _buffer_shares(graph, inputs, blocks)
    positions = {
        currency: _position(graph, inputs, parameters, elections, currency, shares.get(currency, []))
        for currency in sorted(held | elections.currency_options.keys())
    }
    each = positions.values()

    graph.heading("The portfolio")
    rule = "Section 5.6.6"
    longs = graph.add("currency.longs", "Net long positions, less offsets", add(one.long for one in each), rule)
    shorts = graph.add("currency.shorts", "Net short positions", add(one.short for one in each), rule)
    gold = graph.add("currency.gold", "Net position in gold", inputs.total(POSITIONS, "currency.gold"), rule)
    overall = greatest(longs, shorts) + absolute(gold)
    charge = graph.charge(
        "currency.open_position", "Overall net open position", overall, parameters["market.currency.factor"], rule
    )
    volatility = add(one.volatility for one in each if one.volatility)
    charge += graph.add("currency.volatility", "Volatility of currency options", volatility, "Section 5.6.2")
    if elections.currency_exemption:
        _exemption(graph, parameters, list(each))
        charge = number(0)
    graph.add("currency.requirement", "Currency risk requirement", charge, rule, total=True)
    _allocate(graph, inputs, positions, blocks)


def _buffer_shares(graph: Graph, inputs: Inputs, blocks: Sequence[Block]) -> dict[str, list[Expression]]:
    """Section 1.4.5: each currency's part of each region's buffer, by basic capital requirements."""
    shares: dict[str, list[Expression]] = {}
    rule = "Section 1.4.5"
    for region in dict.fromkeys(block.region for block in blocks):
        basic: dict[str, Expression] = {}
        for code, currency in inputs.scopes(LIABILITIES, f"currency.basic.{region}").items():
            if not basic:
                graph.heading(f"Basic capital requirements: {REGIONS[region]}")
            basic[currency] = graph.add(code, currency, floored(inputs.total(LIABILITIES, code, "charge")), rule)
        if basic:
            total = graph.add(f"currency.basic.{region}", "All currencies", add(basic.values()), rule, total=True)
            for currency, part in basic.items():
                share = quotient(part, total) * line(f"before_currency.buffer.{region}")
                shares.setdefault(currency, []).append(share)
    return shares


def _position(
    graph: Graph,
    inputs: Inputs,
    parameters: Parameters,
    elections: AssetElections,
    currency: str,
    buffer_shares: Sequence[Expression],
) -> _Position:
    def figure(name: str, label: str, amount: Expression, rule: str = "Section 5.6.1") -> Expression:
        code = f"currency.{name}.{currency.lower()}"
        return graph.add(code, f"{currency}: {label}", amount, rule, scope={"currency": currency})

    def from_table(table: OptionTable, name: str, label: str) -> Expression:
        amount = setting(f"canada_licat.currency_options.{currency}.{name}", getattr(table, name))
        return figure(name, label, amount, "Section 5.6.2")

    graph.heading(currency)
    assets, liabilities = (
        figure(side, label, inputs.total(POSITIONS, f"currency.{side}.{currency.lower()}"))
        for side, label in (("long", "assets and forward purchases"), ("short", "liabilities and forward sales"))
    )
    net, volatility = assets + liabilities, None
    if table := elections.currency_options.get(currency):
        middle = from_table(table, "middle_row_loss", "largest loss in the middle row of the option table")
        volatility = from_table(table, "largest_loss", "largest loss in the whole table") - middle
        net = parameters["market.currency.option_multiple"] * middle
        net = net if table.position == "long" else number(0) - net
    net = figure("net", "net open position", net)

    long = floored(net)
    if currency in elections.currency_buffers:
        buffer_shares = [setting(f"canada_licat.currency_buffers.{currency}", elections.currency_buffers[currency])]
    if buffer_shares:
        buffer = figure("buffer", "solvency buffer, before currency risk", add(buffer_shares))
        long -= figure("offset", "offset", least(long, parameters["market.currency.offset"] * floored(buffer)))
    return _Position(assets, liabilities, long, floored(number(0) - net), volatility)


def _exemption(graph: Graph, parameters: Parameters, positions: Sequence[_Position]) -> None:
    """The limits rest on Available Capital, which can rest on the requirement. So they are tested afterwards."""
    rule = "Section 5.6.9"
    graph.heading("Exemption, as elected")
    gross = greatest(add(each.assets for each in positions), number(0) - add(each.liabilities for each in positions))
    graph.add("currency.gross_position", "Foreign currency business", gross, rule)
    for name, label in (("gross", "Limit on that business"), ("net", "Limit on the overall net open position")):
        graph.add(
            f"currency.{name}_limit", label, parameters[f"market.currency.exempt_{name}"] * line("available"), rule
        )


def _allocate(graph: Graph, inputs: Inputs, positions: Mapping[str, _Position], blocks: Sequence[Block]) -> None:
    """To regions by their currencies' part in the side that bound, then to blocks by liabilities."""
    graph.heading("Allocation")
    rule, home = "Section 5.6.7", blocks[0].region
    longs, shorts = line("currency.longs"), line("currency.shorts")
    regions = dict.fromkeys(block.region for block in blocks)
    region_of = {name: region if (region := _ISSUED_IN.get(name, "other")) in regions else home for name in positions}
    for region in regions:
        amount = line("currency.requirement")
        if len(regions) > 1:
            own = [position for name, position in positions.items() if region_of[name] == region]
            part = choose(
                longs, at_least=shorts, then=add(each.long for each in own), otherwise=add(each.short for each in own)
            )
            share = quotient(part, greatest(longs, shorts), of_nothing=float(region == home))
            amount = graph.add(f"currency.region.{region}", REGIONS[region], amount * share, rule)
        within = [block for block in blocks if block.region == region]
        owed = []
        for block in within:
            code = f"currency.liabilities{block.suffix}"
            owed.append(graph.add(code, in_block("Liabilities", block), floored(inputs.total(LIABILITIES, code)), rule))
        for block, part in zip(within, owed, strict=True):
            allotted = (
                amount * quotient(part, add(owed), of_nothing=float(block == within[0])) if len(within) > 1 else amount
            )
            graph.add(f"market.currency{block.suffix}", in_block("Currency risk", block), allotted, rule, total=True)
