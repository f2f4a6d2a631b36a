"""Settings and contracts that market and default risk can't work with, and that have no cautious reading."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from lifecap.close.findings import Finding, suggestion
from lifecap.regimes.regime import Context
from lifecap.regimes.solvency2.market.classification import SQL, euro_rate, notches
from lifecap.regimes.solvency2.market.curves import UP, Rates, basic_curves
from lifecap.regimes.solvency2.market.elections import MarketElections
from lifecap.valuation.curve_fitting import CurveError

_PARTIES = """select issuer from investments union select issuer from fund_holdings
    union select counterparty from derivatives
    union select reinsurer from reinsurers union select reinsurer from treaties"""


def refusals(context: Context[MarketElections]) -> list[Finding]:
    values = context.settings.model_dump(include={"currency", "valuation_date"})
    contracts = [Finding(*row) for row in context.warehouse.rows(SQL / "market_refusals.sql", values)]
    return [*_elections(context), *_curves(context), *_counterparties(context), *contracts]


def wrong_setting(name: str, value: object, message: str) -> Finding:
    return Finding(message, "close.toml", None, f"solvency2.{name}", str(value))


def _unknown(
    context: Context[MarketElections], name: str, given: Iterable[str], kind: str, query: str
) -> Iterator[Finding]:
    if given := list(given):
        known = sorted({each for (each,) in context.warehouse.rows(query) if each})
        for each in given:
            if each not in known:
                yield wrong_setting(
                    name, each, f"is not {kind}.{suggestion(each, known) or ' Correct it, or take it out.'}"
                )


def _elections(context: Context[MarketElections]) -> Iterator[Finding]:
    chosen = context.elections
    # EIOPA published it under the rules of the valuation date, whichever the close is run under.
    limit = context.parameters.value_on("market.equity.adjustment.limit", context.settings.valuation_date)
    if limit is not None and abs(chosen.symmetric_adjustment or 0) > limit:
        message = f"is beyond the limit of {limit:g} either way. Give EIOPA's figure as a fraction: 2.86% is 0.0286."
        yield wrong_setting("symmetric_adjustment", chosen.symmetric_adjustment, message)
    blocks = "select distinct coalesce(policies.block, products.block) from policies join products using (product)"
    yield from _unknown(context, "matching_adjustment", chosen.matching_adjustment, "a block of policies", blocks)
    forwards = "select contract_id from derivatives where finer_kind = 'forward_purchase'"
    yield from _unknown(context, "forward_durations", chosen.forward_durations, "a forward_purchase", forwards)
    if chosen.qualifying_mortgages and euro_rate(context) is None:
        yield wrong_setting("qualifying_mortgages", "true", "has a limit in euros. Add a rate for EUR to fx.csv.")


def _curves(context: Context[MarketElections]) -> Iterator[Finding]:
    chosen, curves = context.elections, basic_curves(context)
    query = "select currency from curves where curve in ('solvency2', 'default')"
    for name in ("volatility_adjustment", "extrapolation"):
        yield from _unknown(context, name, getattr(chosen, name), "a currency with a curve", query)
    for currency, curve in sorted(curves.items()):
        rates, adjustment = Rates.of(context, currency, curve), chosen.volatility_adjustment.get(currency)
        try:
            if rates.can_extrapolate:
                rates.shocked(UP, rates.volatility_gap(adjustment) if adjustment else None)
                if currency in chosen.extrapolation:
                    rates.extrapolated()
            elif adjustment or currency in chosen.extrapolation:
                message = (
                    f"has no known extrapolation. Give ufr and liquid_to under [solvency2.extrapolation.{currency}]."
                )
                yield wrong_setting("volatility_adjustment" if adjustment else "extrapolation", currency, message)
        except CurveError as error:
            yield wrong_setting("extrapolation", currency, f"can't be extrapolated: {error}.")


def _counterparties(context: Context[MarketElections]) -> Iterator[Finding]:
    parties = context.elections.counterparties
    if not parties:
        return
    scale = notches(context)
    unlisted = [name for name, party in parties.items() if not party.accounts]
    yield from _unknown(
        context, "counterparties", unlisted, "an issuer, counterparty or reinsurer, and has no accounts", _PARTIES
    )
    for name, party in parties.items():
        if party.rating and party.rating.upper() not in (*scale, "NR"):
            yield wrong_setting(
                f"counterparties.{name}.rating", party.rating, "is not a long-term rating. Write it as A- or A3."
            )
        yield from _unknown(
            context,
            f"counterparties.{name}.accounts",
            party.accounts,
            "an account in the ledger",
            "select account from ledger",
        )
    listed = [
        *(("name", name.strip().lower()) for name in parties),
        *(("account", account) for party in parties.values() for account in party.accounts),
    ]
    for (kind, given), count in Counter(listed).items():
        if count > 1:
            yield wrong_setting("counterparties", given, f"is the {kind} of more than one counterparty. Keep one.")
