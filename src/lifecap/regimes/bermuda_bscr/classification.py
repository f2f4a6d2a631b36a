"""The temporary tables that the details read, and the values that their SQL names."""

from __future__ import annotations

from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from lifecap.close.findings import Finding, Refusal
from lifecap.close.stored import stored_basis
from lifecap.regimes.bermuda_bscr import countries
from lifecap.regimes.bermuda_bscr.elections import OF_ACCOUNTS, OF_SHARES, Elections
from lifecap.regimes.bermuda_bscr.outline import BALANCE_SHEET, NAME, Outline
from lifecap.regimes.bermuda_bscr.products import Placed, place
from lifecap.regimes.bermuda_bscr.risk_margin import run_off
from lifecap.regimes.bermuda_bscr.runs import FUND_FALL, NUDGE, lapse_shocks, mass_rate
from lifecap.regimes.regime import Context

SQL = Path(__file__).with_name("sql")
_MONTHS = np.arange(12 * 150 + 1)
_PRODUCT_COLUMNS = {
    **dict.fromkeys(("product", "line", "business"), "varchar"),
    "adjustable": "boolean",
    "lapse_category": "varchar",
    "group_pension": "boolean",
    "guarantees": "varchar[]",
    "volatility": "varchar",
    "annual_premium": "double",
}
_BOUND = {
    "worst_notches": "rating.worst_notches",
    "sovereign_notch": "rating.sovereign_notch",
    "supervised_rating": "rating.supervised_reinsurer",
    **{f"short_term_{rating}": f"rating.short_term.rating_{rating}" for rating in (2, 3, 4)},
    "good_standing_days": "good_standing.days",
    "cash_months": "cash_equivalent.months",
    "counterparties": "concentration.counterparties",
    "reinsurer_collateral": "collateral.reinsurers",
    "derivative_collateral": "collateral.derivatives",
    "in_payment_ages": "longevity.in_payment_ages",
    "deferred_ages": "longevity.deferred_ages",
    "short_benefit_years": "disability.benefit_years",
    "guarantee_years": "disability.guarantee_years",
    "accumulation_years": "guarantees.accumulation_years",
    "income_share": "guarantees.income_share",
}


def placed_products(context: Context[Elections]) -> dict[str, Placed]:
    products = stored_basis(context.warehouse).products
    return {code: place(code, product, context.elections) for code, product in products.items()}


def dollar_rate(context: Context[Elections]) -> float | None:
    """The Bermuda dollar is at par with the US dollar, so either serves."""
    if context.settings.currency in ("BMD", "USD"):
        return 1.0
    rate: float | None = context.warehouse.scalar(
        "select rate from fx where currency in ('BMD', 'USD') order by currency"
    )
    return rate


def store_elections(context: Context[Elections]) -> None:
    """As tables, for the SQL to join."""
    chosen = context.elections

    def store(table: str, columns: dict[str, str], rows: Any) -> None:
        context.warehouse.create_from_rows(table, columns, rows, temp=True)

    store(
        "bscr_treatments",
        {"reference": "varchar", "treatment": "varchar"},
        [(reference, name) for name, listed in chosen.treatments.items() for reference in dict.fromkeys(listed)],
    )
    store(
        "bscr_products",
        _PRODUCT_COLUMNS,
        [(code, *astuple(each)) for code, each in context.once(placed_products).items()],
    )
    losses = dict.fromkeys(("equity_loss", "spreads_up_loss", "spreads_down_loss"), "double")
    store(
        "bscr_derivative_facts",
        {"contract_id": "varchar", "hedge": "boolean"} | losses,
        [(name, each.hedge, *(getattr(each, loss) for loss in losses)) for name, each in chosen.derivatives.items()],
    )
    store(
        "bscr_reinsurer_facts",
        {"reinsurer": "varchar", "standing": "varchar", "letter_of_credit_rating": "integer"},
        [(name, each.standing, each.letter_of_credit_rating) for name, each in chosen.reinsurers.items()],
    )
    store("bscr_tiers", {"instrument_id": "varchar", "tier": "integer"}, chosen.instrument_tiers.items())


def _values(context: Context[Elections]) -> dict[str, Any]:
    block, factors = context.elections.scenario_based, context.parameters.numbers()
    return {name: context.parameters.value(parameter) for name, parameter in _BOUND.items()} | {
        "regime": NAME,
        "valuation_date": context.settings.valuation_date,
        "developed": countries.DEVELOPED,
        "shared_currencies": countries.SHARED_CURRENCIES,
        "infrastructure": list(context.elections.treatments["infrastructure"]),
        "of_shares": list(OF_SHARES),
        "of_accounts": list(OF_ACCOUNTS),
        "nudge": NUDGE,
        "less_reserve": context.elections.amount_at_risk == "reserve",
        "scenario_products": list(block.products) if block else [],
        "scenario_result": block.worst if block else 0.0,
        "factor_names": list(factors),
        "factors": list(factors.values()),
    }


def bindings(context: Context[Elections]) -> dict[str, Any]:
    return _values(context) | {"linked_share": context.once(_linked_share)}


def _linked_share(context: Context[Elections]) -> float:
    """Of a loss on ring-fenced assets, the share by which the liabilities fall too."""
    values = {"regime": NAME, "fall": context.parameters.value(FUND_FALL)}
    return float(context.warehouse.scalar(SQL / "linked_share.sql", values))


def prepare(context: Context[Elections]) -> Outline:
    warehouse, settings, values = context.warehouse, context.settings, _values(context)

    def create(table: str, file: str) -> None:
        warehouse.create(f"bscr_{table}", SQL / f"{file}.sql", values, temp=True)

    warehouse.define(SQL / "macros.sql")
    store_elections(context)
    create("reinsurers", "reinsurer_ratings")
    ratings = dict(warehouse.rows("select reinsurer, rating from bscr_reinsurers"))
    BALANCE_SHEET.prepare(
        context,
        business={code: each.business for code, each in context.once(placed_products).items()},
        default_probability=lambda name: context.parameters.value(f"expected_default.rating_{ratings[name]}"),
        loss_given_default=context.parameters.value("expected_default.loss"),
        saleable_intangibles=context.elections.saleable_intangibles,
    )
    warehouse.define(SQL / "policies.sql")
    create("reserves", "reserve_lines")
    create("volumes", "volume_lines")
    adjustment = {"adjustment": float(context.elections.provision_adjustment), "currency": settings.currency}
    warehouse.execute(SQL / "adjust_provisions.sql", adjustment)
    _store_lapse_terms(context)
    create("stresses", "stress_lines")
    values |= bindings(context)
    create("holdings", "holdings")
    create("assets", "classes")
    _store_shifts(context)
    create("rate_moves", "rate_moves")
    _refuse_unshocked(context)
    dollar, tax_rate = dollar_rate(context), settings.tax_rate
    assert dollar is not None and tax_rate is not None  # `refusals` has seen to it
    return Outline(settings.year_start.year, settings.currency, dollar, tax_rate, run_off(context))


def _store_lapse_terms(context: Context[Elections]) -> None:
    warehouse, parameters, products = context.warehouse, context.parameters, context.once(placed_products)
    written = warehouse.rows("select region from policy_sets union select held_in from reconciling_values")
    warehouse.create_from_rows(
        "bscr_regions",
        dict.fromkeys(("region", "lapse_region", "expense_region"), "varchar"),
        [(country, countries.lapse_region(country), countries.expense_region(country)) for (country,) in written],
        temp=True,
    )
    reserves = warehouse.rows(
        "select source_row, held_in, product from reconciling_values where kind = 'reserve' and net_cash_value > 0"
    )
    warehouse.create_from_rows(
        "bscr_mass_rates",
        {"source_row": "bigint", "rate": "double"},
        [
            (row, mass_rate(parameters, countries.lapse_region(country), products[code]))
            for row, country, code in reserves
        ],
        temp=True,
    )
    # The runs read these in an earlier stage. Reading them here lists them in the return.
    for country, code, lapses in warehouse.rows(
        "select distinct region, product, kind <> 'payout_annuity' from policy_sets join products using (product)"
    ):
        parameters.under(f"expense.{countries.expense_region(country)}")
        if lapses:
            lapse_shocks(parameters, countries.lapse_region(country), products[code])


def _store_shifts(context: Context[Elections]) -> None:
    rows: list[tuple[str, str, list[float]]] = []
    for (currency,) in context.warehouse.rows("select currency from exchange_rates"):
        rows += [("duration_up", currency, [NUDGE]), ("duration_down", currency, [-NUDGE])]
        if shocks := context.elections.interest_shocks.get(currency):
            for run, sizes in (("rates_up", shocks.up), ("rates_down", shocks.down)):
                rows.append((run, currency, np.interp(_MONTHS / 12, shocks.terms, sizes).tolist()))
    columns = {"run": "varchar", "currency": "varchar", "shifts": "double[]"}
    context.warehouse.create_from_rows("bscr_shifts", columns, rows, temp=True)


def _refuse_unshocked(context: Context[Elections]) -> None:
    """A deposit that counts as cash and has no terms is taken to be on demand."""
    if not context.elections.interest_shocks:
        return
    unknown = context.warehouse.rows(
        """select distinct source_file, source_row, reference, currency from bscr_rate_moves
        where asset_class <> 'deposit' or has_duration or change is not null
        qualify count(change) filter (run = 'rates_up') over (partition by part) = 0 order by all"""
    )
    findings = []
    for file, row, name, currency in unknown:
        message = "has no terms that the shock approach can revalue. Give its duration."
        if currency not in context.elections.interest_shocks:
            message = f"is in {currency}, which has no shocks. Add [{NAME}.interest_shocks.{currency}] to close.toml."
        findings.append(Finding(message, file, row, "security_id", name))
    if findings:
        raise Refusal(*findings)
