"""What the standard formula lacks, or is asked for and can't give."""

from __future__ import annotations

from collections.abc import Iterator

from lifecap.close.findings import Finding, suggestion
from lifecap.close.stored import stored_basis, stored_curves
from lifecap.regimes import economic
from lifecap.regimes.regime import Context
from lifecap.regimes.solvency2 import market
from lifecap.regimes.solvency2.business import NSLT_LINES
from lifecap.regimes.solvency2.classification import SQL, bindings, business
from lifecap.regimes.solvency2.elections import Elections
from lifecap.regimes.solvency2.market.refusals import wrong_setting
from lifecap.valuation.basis import DISABILITY

_NOT_COVERED = {
    "internal_model": "an internal model",
    "specific_parameters": "undertaking-specific parameters",
    "transitional_rates": "the transitional measure on interest rates",
    "transitional_provisions": "the transitional measure on technical provisions",
}


def refusals(context: Context[Elections]) -> list[Finding]:
    chosen, settings = context.elections, context.settings
    values = bindings(context) | {
        "valuation_date": settings.valuation_date,
        "country": settings.country,
        "needs_euro": chosen.absolute_floor is None and settings.currency != "EUR",
    }
    return [
        *economic.refusals(context, saleable_intangibles=chosen.saleable_intangibles),
        *(Finding(*row) for row in context.warehouse.rows(SQL / "refusals.sql", values)),
        *_elections(context),
        *_products(context),
        *market.refusals(context),
    ]


def _elections(context: Context[Elections]) -> Iterator[Finding]:
    chosen, warehouse, currency = context.elections, context.warehouse, context.settings.currency
    for name, words in _NOT_COVERED.items():
        if getattr(chosen, name):
            message = (
                f"asks for {words}, which lifecap doesn't compute. Take it out for the standard formula without it."
            )
            yield wrong_setting(name, "true", message)
    if chosen.non_life and chosen.undertaking == "life":
        yield wrong_setting("undertaking", "life", "can't have non_life business. Make it a composite.")
    known = [each for (each,) in warehouse.rows("select instrument_id from capital_instruments") if each]
    for each in chosen.instrument_tiers:
        if each not in known:
            message = f"is not an instrument_id of capital_instruments.{suggestion(each, known) or ' Take it out.'}"
            yield wrong_setting("instrument_tiers", each, message)
    query = """select exact_sum(amount) from annual_income
        where item like '%premium%' and item not similar to 'ceded.*|.*health.*'"""
    if chosen.unit_linked_premiums and chosen.unit_linked_premiums > (earned := warehouse.scalar(query)) + 1:
        message = f"is more than twelve months' life premiums, {earned:,.2f}, of which it is a part. Correct it."
        yield wrong_setting("unit_linked_premiums", f"{chosen.unit_linked_premiums:.15g}", message)
    if warehouse.count("curves") and currency not in stored_curves(warehouse, "solvency2", "default"):
        message = "has no curve solvency2 or default, on which the risk margin is discounted. Add one."
        yield Finding(message, warehouse.scalar("select min(source_file) from curves"), None, "currency", currency)


def _products(context: Context[Elections]) -> Iterator[Finding]:
    chosen, products = context.elections, stored_basis(context.warehouse).products
    for name in ("lines_of_business", "revisable_products", "pension_fund_products"):
        for code in getattr(chosen, name):
            if code not in products:
                yield wrong_setting(
                    name, code, f"is not a product of basis.toml.{suggestion(code, products) or ' Take it out.'}"
                )
    lines = context.once(business)
    for code in chosen.revisable_products:
        if code in products and (
            products[code].kind not in ("payout_annuity", *DISABILITY) or lines[code] in NSLT_LINES
        ):
            yield wrong_setting(
                "revisable_products", code, "is not an annuity or income of life or SLT health business. Take it out."
            )
