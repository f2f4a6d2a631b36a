"""What if: a close's returns after trades, treaties and stresses. A rerun is left as it was found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from lifecap.close.findings import Refusal
from lifecap.lines.scenarios import WhatIf
from lifecap.pipelines.analysis.rerun import Rerun
from lifecap.pipelines.analysis.whatif.actions import Accounting
from lifecap.pipelines.analysis.whatif.books import Books
from lifecap.pipelines.analysis.whatif.limits import find_limits
from lifecap.pipelines.analysis.whatif.running import applied, result_of
from lifecap.pipelines.analysis.whatif.scenario_file import Scenarios, read_scenarios, scenarios_from
from lifecap.pipelines.analysis.whatif.standard import standard_scenarios

__all__ = ["Scenarios", "read_scenarios", "run_scenarios", "scenarios_from", "standard_sensitivities"]


def run_scenarios(
    rerun: Rerun,
    asked: Scenarios,
    *,
    standard: bool = False,
    on_applied: Callable[[Books], None] | None = None,
    discard: bool = False,
) -> WhatIf:
    """A mistake in any scenario refuses them all. `on_applied` sees the books as each of `asked` leaves them.

    `discard` says that the rerun won't be used again, which is quicker.
    """
    settings = rerun.close.settings
    found = WhatIf(settings.name, settings.valuation_date, settings.currency)
    for scenario in asked.scenarios:
        with applied(rerun, scenario) as books:
            is_last = scenario is asked.scenarios[-1] and not standard and not asked.searches
            found.scenarios.append(result_of(books, scenario, discard=discard and is_last))
            if on_applied:
                on_applied(books)
    if standard:
        usual = standard_sensitivities(rerun, asked.accounting)
        found = replace(found, scenarios=[*found.scenarios, *usual.scenarios], left_out=usual.left_out)
    for search in asked.searches:
        found.limits.extend(find_limits(rerun, search))
    return found


def standard_sensitivities(rerun: Rerun, accounting: Accounting | None = None) -> WhatIf:
    """One that the close has no exposure to, or that can't be run on it, is left out with the reason."""
    settings = rerun.close.settings
    found = WhatIf(settings.name, settings.valuation_date, settings.currency)
    for scenario in standard_scenarios(rerun, accounting or Accounting()):
        if isinstance(scenario, str):
            found.left_out.append(scenario)
            continue
        try:
            with applied(rerun, scenario) as books:
                found.scenarios.append(result_of(books, scenario))
        except Refusal as refusal:
            found.left_out.append(f"{scenario.name}: {refusal.findings[0].message}")
    return found
