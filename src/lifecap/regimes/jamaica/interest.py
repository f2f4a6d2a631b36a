"""Section 2.3.1.7: interest rate risk."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from lifecap.close.stored import stored_curves
from lifecap.lines.capital_return import Detail, Note
from lifecap.lines.expression import floored
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.details import Inputs
from lifecap.regimes.licat.rate_changes import RateMove, rate_changes
from lifecap.regimes.regime import Context
from lifecap.valuation.curves import Curve
from lifecap.valuation.runs import BASE_RUN
from lifecap.valuation.shocks import Shock

INTEREST = Detail("jamaica_interest", "Interest detail", "Change in each asset and liability when rates fall")
RATES_DOWN = "rates_down"
READING = Note(
    "Interest rate risk",
    "The fixed cash flows of debt and plain derivatives, and the liabilities' cash flows, are discounted on the "
    "curve of their currency with no spread. Expense inflation and indexation fall with the rates, so "
    "inflation-linked debt doesn't move; nor do shares, property, debt in arrears or what is deducted from capital. "
    "Credited rates follow the fall, other than on participating or adjustable accumulation annuities.",
)
_RULE = "Section 2.3.1.7"


def rates_down(parameters: Parameters) -> Shock:
    shift = -parameters.value("interest.fall")
    floor = parameters.value("interest.lowest_rate")
    return Shock(rate_shift=shift, rate_floor=floor, inflation=(shift,), indexation=(shift,))


def prepare(context: Context[Any]) -> None:
    shock, curves = rates_down(context.parameters), stored_curves(context.warehouse, "jamaica", "default")
    moves = []
    for (currency,) in context.warehouse.rows("select currency from exchange_rates order by 1"):
        # A currency with no curve has only what moves by a duration, and takes the whole fall.
        curve = curves[currency][1] if currency in curves else Curve.flat(1)
        moves.append(RateMove("", currency, RATES_DOWN, BASE_RUN, curve, shock.moved(curve)))
    rate_changes(context, "jamaica", moves)


def interest_lines(graph: Graph, inputs: Inputs) -> None:
    graph.schedule("Interest rate risk", "Capital required for interest rate risk")
    liabilities, risk_adjustment, assets = (
        graph.add(f"interest.{part}", f"Rise in {name}", inputs.total(INTEREST, f"interest.{part}"), _RULE)
        for part, name in (
            ("liabilities", "the present value of liability cash flows"),
            ("risk_adjustment", "the risk adjustment"),
            ("assets", "the present value of asset cash flows"),
        )
    )
    graph.add("interest", "Interest rate risk", floored(liabilities + risk_adjustment - assets), _RULE, total=True)


def open_points(context: Context[Any]) -> Iterator[Note]:
    count, file, first = context.warehouse.rows(
        """select count(*), min(source_file), file_row(min(source_row)) from jamaica_holdings
        where moves_with_rates and coupon_type = 'fixed' and book_value > 0 and days_overdue = 0
            and (is_debt or (asset_class = 'deposit' and months_to_maturity > 0))
            and source_row not in (select source_row from holding_results where regime = 'jamaica')"""
    )[0]
    if count:
        text = (
            f"{count:,} holdings of debt or term deposits have no cash flows, the first being row {first} of {file}. "
            "They gain nothing when rates fall. Give their par, coupon and maturity, or their duration."
        )
        yield Note("Interest rate risk", text, keeps_draft=True)
