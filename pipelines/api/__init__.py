"""What `import lifecap` offers. Each function imports what it needs, so that reading results loads no Dagster."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from lifecap.close.findings import Finding, Refusal
from lifecap.pipelines import store
from lifecap.pipelines.api.errors import FINDING_COLUMNS, LifecapError, called_from_python
from lifecap.pipelines.api.results import Results, frame_of_csv, results_of, version_of
from lifecap.pipelines.api.scenarios import WhatIf

__all__ = ["LifecapError", "Results", "WhatIf", "explain", "open_results", "run", "whatif"]

_ERRORS_IN_A_MESSAGE = 10

LifecapError.__module__ = "lifecap"  # as a traceback names it


def run(
    extracts: str | os.PathLike[str], out: str | os.PathLike[str] = "results", *, regimes: Sequence[str] = ()
) -> Results:
    """Run the close in the folder `extracts` and publish it under `out`, as `lifecap run` does.

    `regimes` limits the run to those. If one of several refuses, the others are published and this still raises.
    """
    from lifecap.data_contracts.folder import ExtractFolder
    from lifecap.pipelines.commands.run import run_close
    from lifecap.regimes.registry import REGIMES

    only = [regimes] if isinstance(regimes, str) else list(regimes)
    with called_from_python():
        if unknown := [name for name in only if name not in REGIMES]:
            raise Refusal(f"{unknown[0]!r} is not a regime. They are {', '.join(REGIMES)}.")
        refused = run_close(Path(extracts), Path(out), only)
        settings = ExtractFolder(Path(extracts)).settings
        results = store.Results.of(Path(out), settings.entity, settings.valuation_date)
        if refused:
            raise _refusal_of(results)
        return open_results(results.path)


def _refusal_of(results: store.Results) -> LifecapError:
    refused = results.path / store.REFUSED_FINDINGS
    file = refused if refused.exists() else results.path / "findings.csv"
    published = not refused.exists() and results.current()
    findings = frame_of_csv(file, "findings")[FINDING_COLUMNS].query("severity == 'error'").reset_index(drop=True)
    first = findings[["message", "file", "row", "column", "value"]].head(_ERRORS_IN_A_MESSAGE).astype(object)
    shown = [str(Finding(*row)) for row in first.where(first.notna(), None).to_numpy().tolist()]
    if len(findings) > len(shown):
        shown.append(f"And {len(findings) - len(shown):,} more, which are in this error's `findings`.")
    outcome = f"The other returns are published, in {results.path}." if published else "Nothing was published."
    return LifecapError("\n".join([*shown, outcome]), findings)


def open_results(path: str | os.PathLike[str]) -> Results:
    """The current version in a close's or a group's folder, or the one in its `versions/<n>`."""
    with called_from_python():
        return results_of(version_of(path))


def explain(
    results: Results | str | os.PathLike[str], regime: str, line: str, *, depth: int | None = None, rows: int = 10
) -> str:
    """A figure's formula, rule, inputs and source rows, as `lifecap explain` prints them.

    `depth` opens only that many levels. `rows` is how many source rows to show for each line; 0 shows all.
    """
    from lifecap.pipelines.commands.explain import explanation

    with called_from_python():
        if rows < 0 or (depth is not None and depth < 1):
            raise Refusal("Give a depth of 1 or more, and 0 or more rows.")
        return "\n".join(explanation(version_of(results), regime, line, depth, rows))


def whatif(
    results: Results | str | os.PathLike[str], scenario: Mapping[str, object] | str | os.PathLike[str] | None = None
) -> WhatIf:
    """Each regime's figures under a scenario, as `lifecap whatif` finds them. Nothing is written to the results.

    `scenario` is a TOML file, or a mapping with the same keys. With none, it runs the standard sensitivities.
    """
    from lifecap.pipelines.analysis.rerun import rerun_of_version
    from lifecap.pipelines.analysis.whatif import read_scenarios, run_scenarios, scenarios_from, standard_sensitivities

    with called_from_python():
        version, asked = version_of(results), None
        if scenario is not None:
            asked = scenarios_from(scenario) if isinstance(scenario, Mapping) else read_scenarios(Path(scenario))
        with rerun_of_version(version) as rerun:
            return WhatIf(_found=standard_sensitivities(rerun) if asked is None else run_scenarios(rerun, asked))
