"""The detail tables of underwriting risk, volumes and own funds, and the temporary tables under them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lifecap.close.stored import stored_basis
from lifecap.lines.capital_return import Detail
from lifecap.regimes.regime import Context
from lifecap.regimes.solvency2.business import NSLT_LINES, UNIT_LINKED, classed, module_of
from lifecap.regimes.solvency2.elections import Elections
from lifecap.regimes.solvency2.runs import GUARANTEED, UNDERWRITING_RUNS
from lifecap.valuation.rate_tables import LAST_CLAIM_AGE
from lifecap.valuation.runs import BASE_RUN

SQL = Path(__file__).with_name("sql")
UNDERWRITING = Detail("solvency2_underwriting", "Underwriting detail", "The loss on each set in each scenario")
VOLUMES = Detail("solvency2_volumes", "Volumes detail", "Premiums, expenses and benefits that charges are measured on")
OWN_FUNDS = Detail("solvency2_own_funds", "Own funds detail", "Share capital, instruments and participations")
DETAILS = (UNDERWRITING, VOLUMES, OWN_FUNDS)

_MODULE_COLUMNS = {
    **dict.fromkeys(("product", "line_of_business", "module"), "varchar"),
    "participating": "boolean",
    **dict.fromkeys(("mass_lapse", "recovery", "revision"), "double"),
}


def business(context: Context[Elections]) -> dict[str, str]:
    """Each product's line of business."""
    products = stored_basis(context.warehouse).products
    return {code: classed(code, product, context.elections.lines_of_business) for code, product in products.items()}


def has_unit_linked(context: Context[Elections]) -> bool:
    in_use = context.warehouse.rows("select product from policies union select product from reconciling_items")
    units = "select count(*) from ledger where finer_item = 'segregated_fund_liabilities' and balance <> 0"
    lines = context.once(business)
    return any(lines.get(code) in UNIT_LINKED for (code,) in in_use) or bool(context.warehouse.scalar(units))


def bindings(context: Context[Elections]) -> dict[str, Any]:
    chosen = context.elections
    return {
        "base_run": BASE_RUN,
        "guaranteed_run": GUARANTEED,
        "segments": list(NSLT_LINES),
        "given_segments": list(chosen.health_volumes),
        "given_countries": list(chosen.health_catastrophe),
        "all_expenses": chosen.unit_linked_expenses is None and context.once(has_unit_linked),
        "deduct_participations": chosen.deduct_participations,
    }


def classify(context: Context[Elections]) -> None:
    """After the economic balance sheet."""
    warehouse, parameters, chosen = context.warehouse, context.parameters, context.elections
    warehouse.create_from_rows("product_modules", _MODULE_COLUMNS, _product_modules(context), temp=True)
    values = {
        "base_run": BASE_RUN,
        "runs": list(UNDERWRITING_RUNS),
        "risks": [risk for risk, _ in UNDERWRITING_RUNS.values()],
        "selective": [selective for _, selective in UNDERWRITING_RUNS.values()],
        "last_claim_age": LAST_CLAIM_AGE,
        "valuation_date": context.settings.valuation_date,
        "call_years": parameters.peek("own_funds.years.calls"),
        "tier2_years": parameters.value("own_funds.years.tier2"),
        "tier3_years": parameters.value("own_funds.years.tier3"),
        "elected_instruments": list(chosen.instrument_tiers),
        "elected_tiers": list(chosen.instrument_tiers.values()),
    }
    for table in ("underwriting_losses", "policy_exposures", "health_shares"):
        warehouse.create(table, SQL / f"{table}.sql", values, temp=True)
    warehouse.create("tiered_instruments", SQL / "instruments.sql", values, temp=True)
    if warehouse.scalar("select count(first_call_date) from tiered_instruments where elected is null"):
        parameters.get("own_funds.years.calls")  # so that the return lists it
    blocks = """select distinct policy_sets.block from policy_sets join products using (product) where participating"""
    warehouse.create("participating_blocks", f"{blocks} and policy_sets.block <> 'non_participating'", temp=True)


def _product_modules(context: Context[Elections]) -> list[tuple[Any, ...]]:
    """With the shocks that a reconciling reserve can take."""
    chosen, peek, rows = context.elections, context.parameters.peek, []
    for code, product in stored_basis(context.warehouse).products.items():
        line = context.once(business)[code]
        module = module_of(line)
        mass = "pension_mass_lapse" if module == "life" and code in chosen.pension_fund_products else "mass_lapse"
        recovery = revision = 0.0
        if module != "health.nslt":
            recovery = peek(f"{module}.shock.recovery")
            revision = peek(f"{module}.shock.revision") * (code in chosen.revisable_products)
        rows.append((code, line, module, product.participating, peek(f"{module}.shock.{mass}"), recovery, revision))
    return rows
