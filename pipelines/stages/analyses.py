"""The sensitivities and the analysis of change, where close.toml asks for them."""

from __future__ import annotations

from functools import partial
from typing import Any

from lifecap.close.stage import Outcome, Stage
from lifecap.filings.board.contents import Analyses
from lifecap.pipelines.board.analyses import ANALYSES, Analysis, gathered
from lifecap.pipelines.board.quarters import Earlier, earlier_than
from lifecap.pipelines.close import Close
from lifecap.pipelines.store import sha256
from lifecap.regimes.registry import REGIMES


def earlier_shown(close: Close) -> Earlier:
    return earlier_than(close.results, close.settings.valuation_date, close.settings.currency)


def analyses_of(close: Close) -> Analyses:
    outcomes = {name: close.outcome(name) for name in ANALYSES}
    return gathered(
        {
            name: ANALYSES[name].load(close.filings / ANALYSES[name].document)
            if outcome.files
            else outcome.figures.get("failure")
            for name, outcome in outcomes.items()
        }
    )


def _is_wanted(analysis: Analysis, close: Close) -> bool:
    return bool(getattr(close.settings.report, analysis.name))


def _inputs(analysis: Analysis, close: Close) -> Any:
    wanted = _is_wanted(analysis, close)
    return [wanted, earlier_shown(close).identities[-1:] if wanted and analysis.looks_back else None]


def _analyse(analysis: Analysis, close: Close) -> Outcome:
    if not _is_wanted(analysis, close):
        return Outcome({"status": "not asked for"})
    from lifecap.pipelines.analysis.rerun import rerun_of_close

    earlier = earlier_shown(close)
    if analysis.looks_back and not earlier.versions:
        return Outcome({"status": "there is no earlier close"})
    if not any(close.outcome(name).files for name in close.settings.regimes):
        return Outcome({"status": "there is no return"})
    result = analysis.attempt(rerun_of_close(close), earlier, close.filings)
    if isinstance(result, str):
        return Outcome({"status": "failed", "failure": result})
    files = {name: sha256(close.filings / name) for name in (analysis.table, analysis.document)}
    return Outcome({"status": "done"}, files=files)


STAGES = [
    Stage(
        name,
        "filings",
        f"{analysis.about} It runs if {name} is true under [report].",
        partial(_analyse, analysis),
        deps=tuple(REGIMES),
        inputs=partial(_inputs, analysis),
    )
    for name, analysis in ANALYSES.items()
]
