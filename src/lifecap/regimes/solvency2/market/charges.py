"""The market risk module (Art. 164-188)."""

from __future__ import annotations

from collections import defaultdict

from lifecap.lines.expression import (
    Expression,
    add,
    choose,
    correlate,
    floored,
    greatest,
    least,
    line,
    number,
    quotient,
    root,
    setting,
)
from lifecap.regimes.solvency2.market.classification import CONCENTRATION, CURRENCY, INTEREST, MARKET
from lifecap.regimes.solvency2.market.curves import DOWN, UP
from lifecap.regimes.solvency2.market.elections import MarketElections
from lifecap.regimes.solvency2.market.scenarios import Scenarios, is_worse, negated

RISKS = {
    "interest": "Interest rate risk",
    "equity": "Equity risk",
    "property": "Property risk",
    "spread": "Spread risk",
    "concentration": "Market risk concentration",
    "currency": "Currency risk",
}
EQUITY_TYPES = {
    "type1": "Type 1 equities",
    "type2": "Type 2 equities",
    "infrastructure": "Qualifying infrastructure equities",
    "infrastructure_corporate": "Qualifying infrastructure corporate equities",
}
_BY_DIRECTION = ("equity", "property", "spread")
_KINDS = {
    "building": "a building",
    "sovereign": "sovereign, step {}",
    "covered": "covered bonds, step {}",
    "step": "step {}",
}


def add_market(scenarios: Scenarios, elections: MarketElections) -> None:
    graph = scenarios.graph
    graph.schedule("Market", "Market risk")
    _add_interest(scenarios, elections)
    _add_equity(scenarios, elections)
    _add_property(scenarios)
    _add_spread(scenarios)
    _add_concentration(scenarios)
    _add_currency(scenarios)
    _add_total(scenarios)
    scenarios.add_units()
    graph.heading("Assets that market risk charges only for their currency")
    for name, label in (
        ("default", "In the counterparty default module"),
        ("no_charge", "Intangibles, notes and own shares"),
    ):
        code = f"market.outside.{name}"
        graph.add(code, label, scenarios.inputs.total(MARKET, code), "Art. 164")


def _add_interest(scenarios: Scenarios, elections: MarketElections) -> None:
    graph, inputs = scenarios.graph, scenarios.inputs
    graph.heading(RISKS["interest"])
    for side, label in (("assets", "Assets that rates move"), ("liabilities", "Liabilities that rates move, net")):
        graph.add(f"market.interest.{side}", label, inputs.total(INTEREST, f"market.interest.{side}"), "Art. 165")
    for run, label, rule in ((UP, "Rise in rates", "Art. 166"), (DOWN, "Fall in rates", "Art. 167")):
        losses, shared = [], []
        for currency in sorted(set(inputs.scopes(INTEREST, f"market.{run}").values())):
            code, title = f"market.{run}.{currency.lower()}", f"{label}, {currency}"
            sides = (scenarios.parts(INTEREST, f"{code}.{side}") for side in ("assets", "liabilities"))
            loss, participating = scenarios.add_loss(code, title, rule, *sides)
            losses.append(graph.add(code, title, loss if elections.currencies_offset else floored(loss), rule))
            if participating:
                shared.append(participating if elections.currencies_offset else least(participating, losses[-1]))
        scenarios.add_charge(f"market.{run}", label, rule, add(losses), add(shared) if shared else None)
    _add_worse(scenarios, "market.interest", RISKS["interest"], "Art. 165", f"market.{UP}", f"market.{DOWN}")


def _add_equity(scenarios: Scenarios, elections: MarketElections) -> None:
    graph, parameters, rule = scenarios.graph, scenarios.parameters, "Art. 169"
    graph.heading(RISKS["equity"])
    limit = adjustment = parameters["market.equity.adjustment.limit"]
    if elections.symmetric_adjustment is not None:
        given = setting("symmetric_adjustment", elections.symmetric_adjustment)
        given = graph.add(
            "market.equity.adjustment.given", "Symmetric adjustment, as given", given, "Art. 172", unit="factor"
        )
        adjustment = greatest(least(given, limit), negated(limit))
    adjustment = graph.add("market.equity.adjustment", "Symmetric adjustment", adjustment, "Art. 172", unit="factor")
    for kind, label in EQUITY_TYPES.items():
        code = f"market.equity.{kind}"
        share = adjustment if kind.startswith("type") else parameters[f"market.equity.adjustment.{kind}"] * adjustment
        fall = graph.add(
            f"{code}.fall", f"{label}: fall", parameters[f"market.equity.fall.{kind}"] + share, rule, unit="factor"
        )
        held, losses = [], defaultdict(list)
        for basis in ("held", "reduced", "notional", "options"):
            for part, amount in scenarios.parts(MARKET, f"{code}.{basis}").items():
                held += [amount] if basis in ("held", "reduced") else []
                factor = parameters["market.equity.fall.reduced"] if basis == "reduced" else fall
                losses[part].append(amount if basis == "options" else amount * factor)
        graph.add(f"{code}.assets", f"{label}: value", add(held), rule)
        by_part = {part: add(terms) for part, terms in losses.items()}
        scenarios.add_charge(code, label, rule, *scenarios.add_loss(code, label, rule, by_part))
    correlation = parameters["market.equity.correlation"]
    scenarios.add_combined(
        "market.equity",
        RISKS["equity"],
        "Art. 168(4)",
        [f"market.equity.{kind}" for kind in EQUITY_TYPES],
        lambda types: correlate([types[0], add(types[1:])], lambda i, j: correlation),
    )


def _add_held(scenarios: Scenarios, code: str, label: str, rule: str) -> None:
    """A scenario in which each row of the detail has its own stress."""
    scenarios.graph.add(f"{code}.assets", f"{label}: value", add(scenarios.parts(MARKET, code).values()), rule)
    scenarios.add_charge(
        code, label, rule, *scenarios.add_loss(code, label, rule, scenarios.parts(MARKET, code, "charge"))
    )


def _add_property(scenarios: Scenarios) -> None:
    scenarios.graph.heading(RISKS["property"])
    _add_held(scenarios, "market.property", RISKS["property"], "Art. 174")


def _add_worse(scenarios: Scenarios, code: str, label: str, rule: str, first: str, second: str) -> None:
    binds = scenarios.graph.add(
        f"{code}.binds",
        f"1 if this binds: {scenarios.graph.lines[first].label}",
        is_worse(first, second),
        rule,
        unit="factor",
    )
    scenarios.add_combined(
        code, label, rule, (first, second), lambda both: choose(binds, at_least=1, then=both[0], otherwise=both[1])
    )


def _add_spread(scenarios: Scenarios) -> None:
    scenarios.graph.heading(RISKS["spread"])
    _add_held(scenarios, "market.spread.bonds", "Bonds and loans", "Art. 176, 180")
    _add_held(scenarios, "market.spread.securitisations", "Securitisations", "Art. 178")
    code, rule = "market.spread.derivatives", "Art. 179"
    for move in ("widening", "narrowing"):
        each, label = f"{code}.{move}", f"Credit derivatives, spreads {move}"
        losses = scenarios.parts(MARKET, f"market.spread.notional.{move}", "charge")
        scenarios.add_charge(each, label, rule, *scenarios.add_loss(each, label, rule, losses))
    _add_worse(scenarios, code, "Credit derivatives", rule, f"{code}.widening", f"{code}.narrowing")
    parts = [f"market.spread.{name}" for name in ("bonds", "securitisations", "derivatives")]
    scenarios.add_combined("market.spread", RISKS["spread"], "Art. 175", parts, add)


def _add_concentration(scenarios: Scenarios) -> None:
    graph, parameters, code = scenarios.graph, scenarios.parameters, "market.concentration"
    graph.heading(RISKS["concentration"])
    within = graph.add(
        f"{code}.within",
        "Assets that are exempt or within their threshold",
        scenarios.inputs.total(CONCENTRATION, f"{code}.within"),
        "Art. 184",
    )
    held, charges = [within], []
    for name in scenarios.outline.concentrations:
        each = f"{code}.name{name['name']}"
        held.append(line(f"{each}.exposure"))
        excess = floored(held[-1] - parameters[name["threshold"]] * line(f"{code}.assets"))
        label = f"Above the threshold: {name['label']}, {_KINDS[name['kind']].format(name['step'])}"
        exposure = scenarios.inputs.total(CONCENTRATION, f"{each}.exposure")
        charges.append(
            graph.itemised_charge(each, label, exposure, excess * parameters[name["factor"]], "Art. 183-187")
        )
    graph.add(f"{code}.assets", "Assets on which the thresholds are set", add(held), "Art. 184(2)")
    charge = root(add(each * each for each in charges))
    scenarios.add_charge(code, RISKS["concentration"], "Art. 183", charge, participating_share(scenarios, code))


def participating_share(scenarios: Scenarios, code: str) -> Expression | None:
    """Of a charge that is no sum over assets, so is split by their values."""
    share = scenarios.outline.participating_shares.get(code)
    return line(code) * share if share else None


def _add_currency(scenarios: Scenarios) -> None:
    graph, inputs, rule = scenarios.graph, scenarios.inputs, "Art. 188"
    graph.heading(RISKS["currency"])
    currencies = sorted(set(inputs.scopes(CURRENCY, "market.currency").values()))
    pegs = scenarios.parameters.numbers()
    for currency in currencies:
        code, pair = f"market.currency.{currency.lower()}", {currency, scenarios.outline.currency}
        pegged = [f"market.currency.pegged.{each.lower()}" for each in pair if "EUR" in pair]
        move = scenarios.parameters[next((name for name in pegged if name in pegs), "market.currency.move")]
        assets, liabilities = (scenarios.parts(CURRENCY, f"{code}.{side}") for side in ("assets", "liabilities"))
        graph.add(f"{code}.assets", f"Assets in {currency}", add(assets.values()), rule)
        graph.add(f"{code}.liabilities", f"Liabilities in {currency}, net", add(liabilities.values()), rule)
        # Units in the currency move with it already, so only the funds' other assets change their value.
        unmatched = assets.get("linked")
        if (owed := f"market.units.owed.{currency.lower()}") in graph.lines:
            funds = line("market.units")
            backed = quotient(line(owed) * line("market.units.assets"), funds)
            unmatched = (unmatched or number(0)) - backed
        for name, change in (("rise", move), ("fall", negated(move))):
            each, label, lost = (
                f"{code}.{name}",
                f"{name.capitalize()} in {currency}",
                move if name == "fall" else negated(move),
            )
            loss = scenarios.add_loss(
                each,
                label,
                rule,
                {part: amount * lost for part, amount in assets.items()},
                {part: amount * change for part, amount in liabilities.items()},
                in_funds=unmatched and unmatched * lost,
            )
            scenarios.add_charge(each, label, rule, *loss)
        _add_worse(scenarios, code, currency, rule, f"{code}.rise", f"{code}.fall")
    codes = [f"market.currency.{currency.lower()}" for currency in currencies]
    scenarios.add_combined("market.currency", RISKS["currency"], "Art. 188(1)", codes, add)


def _add_total(scenarios: Scenarios) -> None:
    graph, parameters, rule, risks = scenarios.graph, scenarios.parameters, "Art. 164", list(RISKS)
    graph.heading("Market risk")
    for risk in _BY_DIRECTION:
        rise, fall = (parameters[f"market.correlation.rates_{move}.{risk}"] for move in ("rise", "fall"))
        chosen = choose(line("market.interest.binds"), at_least=1, then=rise, otherwise=fall)
        graph.add(f"market.correlation.{risk}", f"Correlation of interest with {risk}", chosen, rule, unit="factor")

    def correlation(later: int, earlier: int) -> Expression:
        if risks[earlier] == "interest" and risks[later] in _BY_DIRECTION:
            return line(f"market.correlation.{risks[later]}")
        return parameters[f"market.correlation.{risks[earlier]}.{risks[later]}"]

    codes = [graph.repeat(f"market.{risk}").name for risk in risks]
    scenarios.add_combined("market", "Market risk", rule, codes, lambda charges: correlate(charges, correlation))
