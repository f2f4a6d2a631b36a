"""The open points, readings and proofs of market and default risk."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from lifecap.lines.capital_return import Note, Proof
from lifecap.lines.templates import agreement
from lifecap.regimes.regime import Context
from lifecap.regimes.solvency2.market import limits
from lifecap.regimes.solvency2.market.charges import EQUITY_TYPES
from lifecap.regimes.solvency2.market.classification import SQL, exposed_currencies
from lifecap.regimes.solvency2.market.curves import Rates, basic_curves
from lifecap.regimes.solvency2.market.elections import MarketElections

_HELD = (
    *(f"market.equity.{kind}.assets" for kind in EQUITY_TYPES),
    "market.property.assets",
    "market.spread.bonds.assets",
    "market.spread.securitisations.assets",
    "market.outside.default",
    "market.outside.no_charge",
)
_UNITS_TOLERANCE = 0.02  # dealing lags and the manager's own units leave a small gap


def proofs(amounts: Mapping[str, float]) -> Iterator[Proof]:
    expected = amounts["assets"] - amounts["assets.recoverables"] - amounts["assets.deferred_tax"]
    label = "The sub-modules' assets add up to the balance sheet's, without recoverables and deferred tax"
    yield agreement(label, expected, sum(amounts[code] for code in _HELD))


def open_points(context: Context[MarketElections], amounts: Mapping[str, float]) -> Iterator[Note]:
    chosen, warehouse, value = context.elections, context.warehouse, context.parameters.value
    values = {"least_duration": value("market.spread.least_duration")}
    yield from (Note(*row) for row in warehouse.rows(SQL / "market_open_points.sql", values))
    if chosen.symmetric_adjustment is None and any(
        amounts[f"market.equity.{kind}.asset_loss"] for kind in EQUITY_TYPES
    ):
        text = "It is taken at its upper limit. Give EIOPA's figure for the valuation date as symmetric_adjustment."
        yield Note("Symmetric adjustment", text, keeps_draft=True)
    grouped = warehouse.scalar("select exact_sum(value) from market_positions where is_grouped and part <> 'linked'")
    if grouped and grouped > (limit := value("market.funds.grouped_limit")) * amounts["assets"]:
        text = f"Rows of fund_holdings with no security or issuer come to {grouped:,.2f}, over {limit:.0%} of assets."
        yield Note("Grouped data", text, keeps_draft=True)
    held = amounts["market.units.assets"]
    owed = sum(amount for code, amount in amounts.items() if code.startswith("market.units.owed."))
    if held < owed * (1 - _UNITS_TOLERANCE):
        text = (
            f"Units of {owed:,.2f} are owed, but assets of only {held:,.2f} are marked as segregated. Only their "
            "losses pass to the policyholders. Mark the rest."
        )
        yield Note("Unit-linked assets", text, keeps_draft=True)
    curves = basic_curves(context)
    rates = [Rates.of(context, each, curves[each]) for each in exposed_currencies(context) if each in curves]
    if lacking := [each.currency for each in rates if each.smoothed and not each.can_extrapolate]:
        text = (
            f"The shocked curves of {', '.join(lacking)} are not extrapolated again: the table applies at every term. "
            "Give ufr and liquid_to under [solvency2.extrapolation]."
        )
        yield Note("Interest shocks", text, keeps_draft=True)
    yield from limits.open_points(context)
    yield from _ring_fencing(context, amounts)


def _ring_fencing(context: Context[MarketElections], amounts: Mapping[str, float]) -> Iterator[Note]:
    """Only the user can say what diversification is lost, even if it is none."""
    chosen = context.elections
    unstated = "ring_fencing_adjustment" not in chosen.model_dump(exclude_unset=True, exclude_none=True)
    remedy = (
        "needs a notional SCR, with no diversification against the rest. lifecap diversifies fully, so work out what "
        "that adds, and give it as ring_fencing_adjustment"
    )
    if chosen.matching_adjustment and context.parameters.value("market.matching_portfolios_stand_alone"):
        yield Note("Matching adjustment", f"Such a portfolio {remedy}.", keeps_draft=unstated)
    if unstated and (amounts["own_funds.ring_fenced_surplus"] or context.warehouse.count("participating_blocks")):
        text = f"A participating or other fund that is ring-fenced {remedy}. Give 0 if there is none."
        yield Note("Ring-fenced funds", text, keeps_draft=True)


def readings(context: Context[MarketElections]) -> Iterator[Note]:
    chosen, present = context.elections, context.warehouse.count
    offset = "offsets" if chosen.currencies_offset else "doesn't offset"
    yield Note(
        "Interest rate risk",
        f"A gain on one currency's rates {offset} a loss on another's [currencies_offset]. A bond keeps its spread. "
        "Borrowings and pensions move by their given durations [liability_durations]. Subordinated debt that is own "
        "funds doesn't move.",
    )
    yield Note(
        "Equity and spread risk",
        "A share is listed in its issuer's country. Assets that no other sub-module takes, such as equipment, are "
        "type 2 equity. Spread duration is the modified duration at the bond's own yield, with no call made.",
    )
    if chosen.volatility_adjustment or chosen.matching_adjustment:
        yield Note(
            "Volatility and matching adjustments",
            "They are added back after the interest shocks, and don't change under the spread shock. Unit-linked "
            "products, and accounts that earn the curve less a spread, are valued without them.",
        )
    if context.warehouse.scalar("select count(*) from solvency2_units where line like 'market.units.owed.%'"):
        yield Note(
            "Unit-linked business",
            "The segregated assets are one pool. A scenario's loss on it is a fall in every policy's fund, and the "
            "liability at that fall is read between projections at fixed falls.",
        )
    if present("market_contracts"):
        yield Note(
            "Derivatives",
            "They are taken to qualify as risk mitigation (Art. 208-212). For default risk, a contract's "
            "risk-mitigating effect is what it gains in the scenarios, before diversification.",
        )
    if present("default_reinsurers"):
        yield Note(
            "Default of reinsurers",
            "The risk-mitigating effect is shared among them by what the cessions take off each set's losses. "
            "Letters of credit earn nothing.",
        )
