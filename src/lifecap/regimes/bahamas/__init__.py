"""The Bahamas: the Long-term Insurance Capital Adequacy Guideline."""

from __future__ import annotations

from lifecap.regimes.bahamas.classification import DETAILS, bindings, prepare
from lifecap.regimes.bahamas.elections import QUARTERLY, Elections
from lifecap.regimes.bahamas.form import form
from lifecap.regimes.bahamas.ratio import lines
from lifecap.regimes.bahamas.refusals import refusals
from lifecap.regimes.bahamas.runs import asset_runs, runs
from lifecap.regimes.bahamas.standing import standing
from lifecap.regimes.regime import Regime

BAHAMAS = Regime(
    name="bahamas",
    title="Long-term Insurance Capital Adequacy Return",
    regulator="The Insurance Commission of The Bahamas",
    rules="Long-term Insurance Capital Adequacy Guideline, draft dated 3/2/2018",
    elections=Elections,
    quarterly=QUARTERLY,
    reads=(
        "ledger_balances",
        "aged_receivables",
        "fx_open_positions",
        "holding_values",
        "fund_look_through",
        "derivative_values",
        "net_amount_at_risk",
        "reconciling_values",
        "capital_instruments",
        "annual_income",
        "policy_results",
        "holding_results",
    ),
    details=DETAILS,
    runs=runs,
    asset_runs=asset_runs,
    refusals=refusals,
    bindings=bindings,
    lines=lines,
    form=form,
    standing=standing,
    prepare=prepare,
)
