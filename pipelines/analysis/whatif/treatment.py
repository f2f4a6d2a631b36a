"""The accounting that a scenario follows: what its file chooses, and otherwise what the close implies."""

from __future__ import annotations

from contextlib import suppress

from lifecap.close.findings import Refusal, suggestion
from lifecap.pipelines.analysis.rerun import Rerun
from lifecap.pipelines.analysis.whatif.actions import Accounting
from lifecap.pipelines.analysis.whatif.scenario_file import Scenario
from lifecap.regimes.registry import REGIMES
from lifecap.regimes.us_rbc.classification import is_indicative


def treatment_of(rerun: Rerun, scenario: Scenario) -> Accounting:
    """With nothing left open. The basis is the ledger's, so it is the same for all the regimes that read it."""
    chosen, close = scenario.accounting, rerun.close
    regimes = close.folder.settings.regimes
    statutory = "us_rbc_2008" in regimes
    with suppress(Refusal):  # its elections have errors, so it has no return
        statutory |= "us_rbc" in regimes and not is_indicative(close.context(REGIMES["us_rbc"]))
    basis = chosen.basis or ("statutory" if statutory else "current")
    curves = [name for (name,) in rerun.warehouse.rows("select distinct curve from curves order by all")]
    if chosen.reserve_curve and chosen.reserve_curve not in curves:
        hint = suggestion(chosen.reserve_curve, curves) or f" It has {', '.join(curves) or 'none'}."
        place = scenario.place.under("accounting")
        raise place.refusal("reserve_curve", chosen.reserve_curve, f"is not a curve of this close.{hint}")
    own = next((name for name in regimes if REGIMES[name].needs_curves), regimes[0])
    return chosen.model_copy(
        update={
            "basis": basis,
            "reserves": chosen.reserves or ("fixed" if basis == "statutory" else "best_estimate"),
            # Statutory accounting admits only some of a deferred tax asset, and US RBC takes the ledger's as admitted.
            "tax": chosen.tax or ("no_new_asset" if basis == "statutory" else "full"),
            "reserve_curve": chosen.reserve_curve or (own if own in curves else "default"),
        }
    )
