"""The temporary tables that the details read, and the values that their SQL names."""

from __future__ import annotations

from datetime import date, timedelta
from pathlib import Path
from typing import Any

from lifecap.close.stored import stored_basis
from lifecap.close.warehouse import FindingLog
from lifecap.regimes.regime import Context
from lifecap.regimes.us_rbc.affiliates import insurers
from lifecap.regimes.us_rbc.asset_classes import ASSET_CLASSES, CATEGORIES
from lifecap.regimes.us_rbc.elections import Elections
from lifecap.regimes.us_rbc.health import ON_CLAIMS
from lifecap.regimes.us_rbc.levels import YEARS_BACK
from lifecap.regimes.us_rbc.outline import NAME, Outline
from lifecap.regimes.us_rbc.products import Placed, place

SQL = Path(__file__).with_name("sql")

# Ledger items that statutory accounting doesn't have, and those that it never admits.
NOT_STATUTORY = ["risk_adjustment", "csm", "deferred_acquisition_costs", "non_controlling_interest"]
_NEVER_ADMITTED = [
    *("deferred_acquisition_costs", "intangible_assets", "prepayments", "furniture", "leasehold_improvements"),
    *("motor_vehicles", "pension_assets"),
]
_PRODUCT_COLUMNS = {
    **dict.fromkeys(("product", *Placed._fields), "varchar"),
    **dict.fromkeys(("assessed", "life_contingent"), "boolean"),
    **dict.fromkeys(("earned_premium", "incurred_claims", "loss_ratio", "amount_at_risk"), "double"),
}
# The SQL names each with underscores for its dots. parameters_used.sql says which of them this close rests on.
_BOUND = (
    *("bonds.split_rating", "misc.short_term_months", "mortgages.overdue_days", "mortgages.service_months"),
    *("mortgages.grid.coverage", "mortgages.grid.loan_to_value", "mortgages.grid.classes", "mortgages.income_weights"),
    *("stock.base", "stock.least", "stock.most", "stock.beta_if_none"),
    *("real_estate.encumbrance.credit", "real_estate.encumbrance.cap"),
    *("concentration.issuers", "concentration.cap", "concentration.least_factor", "concentration.with_naic_1"),
    *("stock_concentration.issuers", "stock_concentration.share", "mortality.short_months"),
    *("interest.surrender_charge", "interest.maturing_months", "tax.interest"),
    *("phase_1.discount_multiple", "phase_2.tail"),
    *("capital_notes.short_term_years", "capital_notes.short_step", "capital_notes.long_step"),
)


def is_indicative(context: Context[Elections]) -> bool:
    """A close that doesn't say is taken as statutory only if nothing in it tells otherwise."""
    if basis := context.elections.ledger_basis:
        return basis == "other"
    query = "select count(*) from ledger where item in $items and balance <> 0"
    at_home = (context.settings.country, context.settings.currency) == ("US", "USD")
    return not at_home or bool(context.warehouse.scalar(query, {"items": NOT_STATUTORY}))


def earlier_year_ends(context: Context[Elections]) -> dict[int, date]:
    """By years back. A quarter is an estimate of its year's end, so it looks back to the same dates."""
    start = context.settings.year_start
    return {years: start.replace(year=start.year + 1 - years) - timedelta(days=1) for years in YEARS_BACK}


def bindings(context: Context[Elections]) -> dict[str, Any]:
    chosen, settings = context.elections, context.settings
    return {name.replace(".", "_"): context.parameters.peek(name) for name in _BOUND} | {
        "valuation_date": settings.valuation_date,
        "currency": settings.currency,
        "categories": list(CATEGORIES),
        "indicative": context.once(is_indicative),
        "never_admitted": _NEVER_ADMITTED,
        "on_claims": list(ON_CLAIMS),
        "portfolio_beta": chosen.portfolio_beta,
        "unassessed_treaties": list(chosen.unassessed_treaties),
        "subsidiary_reinsurers": list(chosen.subsidiary_reinsurers),
        "has_phase_1": chosen.phase_1 is not None,
        "has_phase_2": chosen.phase_2 is not None,
    }


def prepare(context: Context[Elections]) -> Outline:
    warehouse, values = context.warehouse, bindings(context)
    warehouse.define(SQL / "macros.sql")
    _store_rules(context)
    _store_elections(context)
    for table in ("holdings", "classes", "policies", "sold", "health"):
        warehouse.create(f"rbc_{table}", SQL / f"{table}.sql", values, temp=True)
    FindingLog(warehouse, NAME, "classes", NAME).add_query(SQL / "findings.sql")
    return Outline(indicative=values["indicative"])


def list_bound_parameters(context: Context[Elections]) -> None:
    """Reading one lists it in the return. Only the finished details show which of them mattered."""
    prefixes = tuple(prefix for (prefix,) in context.warehouse.rows(SQL / "parameters_used.sql", bindings(context)))
    for name in _BOUND:
        if name.startswith(prefixes):
            context.parameters.get(name)


def _store_rules(context: Context[Elections]) -> None:
    numbers = context.parameters.numbers()
    context.warehouse.create_from_rows(
        "rbc_factors",
        {"line": "varchar", "factor_name": "varchar", "factor": "double", "tax": "double"},
        [(each.line, each.factor, numbers[each.factor], numbers[f"tax.{each.tax}"]) for each in ASSET_CLASSES],
        temp=True,
    )


def _store_elections(context: Context[Elections]) -> None:
    warehouse, chosen = context.warehouse, context.elections
    products = stored_basis(warehouse).products
    rows: list[Any] = [(code, *place(code, product, chosen)) for code, product in products.items()]
    warehouse.create_from_rows("rbc_products", _PRODUCT_COLUMNS, rows, temp=True)

    own_lines = {name: f"{stem}.carrying_value" for name, stem in insurers(chosen).items()}
    rows = [
        (name, own_lines.get(name, f"affiliates.{each.kind}"), each.held_through, each.carrying_value)
        for name, each in chosen.affiliates.items()
    ]
    columns = {"reference": "varchar", "line": "varchar", "held_through": "varchar", "carrying_value": "double"}
    warehouse.create_from_rows("rbc_affiliates", columns, rows, temp=True)

    rows = []
    for years, day in earlier_year_ends(context).items():
        given = chosen.earlier.get(day.year)
        rows += [(years, day, code, given and getattr(given, code)) for code in ("available", "required")]
    columns = {"years": "integer", "valuation_date": "date", "line": "varchar", "given": "double"}
    warehouse.create_from_rows("rbc_earlier", columns, rows, temp=True)
