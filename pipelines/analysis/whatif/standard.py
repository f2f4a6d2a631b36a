"""The sensitivities that insurers usually disclose."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from pathlib import Path

from lifecap.close.stored import stored_basis
from lifecap.pipelines.analysis.rerun import Rerun
from lifecap.pipelines.analysis.whatif.actions import Accounting, Assumption
from lifecap.pipelines.analysis.whatif.assumptions import keys_of
from lifecap.pipelines.analysis.whatif.books import SQL
from lifecap.pipelines.analysis.whatif.scenario_file import Scenario, scenarios_from
from lifecap.pipelines.analysis.whatif.selection import CREDIT
from lifecap.valuation.basis import ON_LIVES

_FILE = Path(__file__).with_name("standard.toml")


def standard_scenarios(rerun: Rerun, accounting: Accounting) -> Iterator[Scenario | str]:
    """Each scenario or, where the close has nothing that it would move, a sentence that says so."""
    warehouse = rerun.warehouse
    [exposed] = warehouse.records(
        SQL / "exposed.sql", {"currency": rerun.close.settings.currency, "credit": list(CREDIT)}
    )
    basis = stored_basis(warehouse)
    sold = [basis.products[code] for (code,) in warehouse.rows("select distinct product from policies")]
    for given in tomllib.loads(_FILE.read_text(encoding="utf-8"))["scenario"]:
        needs, action = given.pop("needs"), given["action"]
        if action["type"] == "assumption":
            keys = {key: value for key, value in action.items() if key != "type"}
            kinds = sorted({each.kind for each in sold if keys_of(each, Assumption.model_validate(keys))})
            wanted = {"life insurance": {*ON_LIVES, "group_life"} - {"payout_annuity"}, "annuities": {"payout_annuity"}}
            if needs in wanted:
                kinds = action["kind"] = [kind for kind in kinds if kind in wanted[needs]]
            exposed[needs] = bool(kinds)
        if exposed[needs]:
            content = {"accounting": accounting.model_dump(exclude_unset=True), "scenario": given}
            yield scenarios_from(content, "standard sensitivities").scenarios[0]
        else:
            yield f"{given['name']}: the close has no {needs}."
