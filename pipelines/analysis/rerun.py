"""A scratch copy of a close, in which tables and settings are changed and the returns computed again."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from lifecap.close.findings import Finding, Refusal
from lifecap.close.stage import VALIDATION, Stage
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.lines.capital_return import CapitalReturn
from lifecap.pipelines.close import Close
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.store import DATABASE, Results, Version, return_from_json
from lifecap.regimes.registry import REGIMES

Computed = dict[str, CapitalReturn | Refusal]
EVERYTHING = "everything"  # for a change of the date, the rules or a regime's settings, on which any stage may rest


class Rerun:
    """Change `warehouse`'s extracts, `close.settings` or `close.rules_date`, and then call `recompute`.

    The contracts and suites are not run again, so whoever changes an extract keeps it valid and the ledger tied.
    """

    def __init__(self, close: Close, base: Computed) -> None:
        self.close, self.warehouse, self.base = close, close.warehouse, base

    def recompute(self, changed: Iterable[str]) -> Computed:
        """`changed` names the stages of the extracts, such as `ledger` or `basis`, changed since the last call."""
        outdated = set(changed)
        for stage in self.close.stages.values():
            if stage.group in ("exposures", "valuation") and outdated & {EVERYTHING, *stage.deps}:
                self._run(stage)
                outdated.add(stage.name)
        return {name: self._return(name) for name in self.base}

    def _run(self, stage: Stage) -> None:
        self.warehouse.execute("delete from findings where stage = $name", {"name": stage.name})
        stage.run(self.close)

    def _return(self, name: str) -> CapitalReturn | Refusal:
        regime = REGIMES[name]
        try:
            context = self.close.context(regime)
            lacking = self.warehouse.rows(
                """select message, file, "row" from findings
                where severity = 'error' and regime = $name and stage not in ($name, $validation)
                order by all limit 5""",
                {"name": name, "validation": VALIDATION},
            )
            findings = [*(Finding(*row) for row in lacking), *regime.refusals(context)]
            if errors := [finding for finding in findings if finding.severity == "error"]:
                raise Refusal(*errors)
            return regime.compute(self.close.context(regime))
        except Refusal as refusal:
            return refusal


@contextmanager
def rerun_of_version(version: Version) -> Iterator[Rerun]:
    """`base` holds its returns. Those that other code published are computed afresh, so that like meets like."""
    from lifecap.pipelines.rebuilding import rebuilt
    from lifecap.pipelines.stages import STAGES

    if version.is_of_a_group:
        raise Refusal(f"{version.path} is of a group. Give the folder of one entity's close.")
    if not version.is_whole():
        raise Refusal(f"{version.path} is not as it was published. `lifecap verify` says what differs.")
    made = [name for name in version.manifest["statuses"] if f"{name}.json" in version.manifest["outputs"]]
    with TemporaryDirectory(prefix="lifecap_") as name:
        scratch, same_code = Path(name), version.manifest["code"]["sha256"] == code_hash()
        if same_code:
            shutil.copyfile(version.path / DATABASE, scratch / DATABASE)
        with Warehouse(scratch / DATABASE) as warehouse:
            if same_code:
                close = Close(ExtractFolder(version.path / "inputs" / "close"), Results(scratch), warehouse, STAGES)
            else:
                close = rebuilt(version, warehouse, scratch)
            yield _rerun(close, version.path if same_code else scratch, made, scratch)


@contextmanager
def rerun_of_close(source: Close) -> Iterator[Rerun]:
    """Of a close that is being run, once its regimes have."""
    made = [name for name in source.settings.regimes if source.outcome(name).files]
    with TemporaryDirectory(prefix="lifecap_") as name:
        scratch = Path(name)
        source.warehouse.copy_to(scratch / DATABASE, leaving_out=("stages",))
        with Warehouse(scratch / DATABASE) as warehouse:
            close = Close(source.folder, Results(scratch), warehouse, source.stages)
            yield _rerun(close, source.filings, made, scratch)


def _rerun(close: Close, returns: Path, made: list[str], scratch: Path) -> Rerun:
    files = {name: returns / f"{name}.json" for name in made}
    base: Computed = {name: return_from_json(file) for name, file in files.items() if file.is_file()}
    close.settings = close.settings.model_copy(update={"regimes": list(base)})
    close.chosen, close.filings = list(base), scratch
    return Rerun(close, base)
