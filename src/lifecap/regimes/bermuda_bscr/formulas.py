"""The arithmetic that the return uses more than once: today, after management actions, and in the risk margin."""

from __future__ import annotations

from collections.abc import Mapping

from lifecap.lines.expression import NIL, Expression, add, choose, correlate, line, number, root
from lifecap.lines.parameters import Parameters

Charges = Mapping[str, Expression]

MARKET = {
    "fixed_income": "Fixed income",
    "equity": "Equity",
    "interest": "Interest rate and liquidity",
    "currency": "Currency",
    "concentration": "Concentration",
}
# In the order of their correlations.
LONG_TERM = {
    "mortality": "Mortality",
    "stop_loss": "Stop loss",
    "riders": "Riders",
    "morbidity": "Morbidity and disability",
    "longevity": "Longevity",
    "guarantees": "Variable annuity guarantees",
    "other": "Other insurance risk",
    "lapse": "Lapse",
    "expense": "Expense",
}
NEW_RISKS = ("lapse", "expense")


def lines_of(prefix: str, names: Mapping[str, str]) -> dict[str, Expression]:
    return {name: line(f"{prefix}.{name}") for name in names}


def correlated(parameters: Parameters, table: str, charges: Charges) -> Expression:
    names = [name for name, charge in charges.items() if charge != NIL]

    def correlation(i: int, j: int) -> Expression:
        name = f"correlation.{table}.{names[i]}.{names[j]}"
        if table == "market" and names[i] == "interest":
            when_up = parameters["correlation.rates_up"]
            return choose(line("market.interest.up_bites"), at_least=1, then=when_up, otherwise=parameters[name])
        return parameters[name]

    return correlate([charges[name] for name in names], correlation) if names else NIL


def old_long_term(parameters: Parameters, charges: Charges) -> Expression:
    return correlated(parameters, "long_term", {name: charges[name] for name in LONG_TERM if name not in NEW_RISKS})


def new_long_term(parameters: Parameters, charges: Charges) -> Expression:
    return correlated(parameters, "long_term", {name: charges[name] for name in LONG_TERM if name != "other"})


def blend(weight: Expression, new: Expression, old: Expression) -> Expression:
    return weight * new + (number(1) - weight) * old


def basic(parameters: Parameters, market: Expression, credit: Expression, long_term: Expression) -> Expression:
    return correlated(parameters, "basic", {"market": market, "credit": credit, "long_term": long_term})


def covariance(parameters: Parameters, others: list[Expression], charges: Charges) -> Expression:
    """The legacy method's root. `others` are its market and credit charges."""
    deaths = add(charges[name] for name in ("mortality", "stop_loss", "riders"))
    alone = [*others, deaths, *(charges[name] for name in ("morbidity", "longevity", "guarantees", "other"))]
    squares = [each * each for each in alone if each != NIL]
    return root(add([*squares, parameters["correlation.legacy"] * deaths * charges["longevity"]]))


def spread_factor(most: Expression, largest: Expression, whole: Expression) -> Expression:
    """What is left of a charge after the credit for not having it all with one counterparty."""
    return choose(0, at_least=whole, then=1, otherwise=number(1) - most * (number(1) - largest / whole))
