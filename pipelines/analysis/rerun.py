"""A scratch copy of a close, in which tables and settings are changed and the returns computed again."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lifecap.close.files import scratch_folder
from lifecap.close.findings import Finding, Refusal
from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.ingest import RULES
from lifecap.lines.capital_return import CapitalReturn
from lifecap.pipelines.close import Close
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.stages.valuation import RESULTS
from lifecap.pipelines.store import DATABASE, Results, Version, return_from_json
from lifecap.regimes.registry import REGIMES

Computed = dict[str, CapitalReturn | Refusal]
EVERYTHING = "everything"  # for a change of the date, the rules or a regime's settings, on which any stage may rest
_DERIVED, _TIE_OUTS = ("exposures", "valuation"), "tie_outs"


class Rerun:
    """Change `warehouse`'s extracts, `close.settings` or `close.rules_date`, and then call `recompute`.

    The contracts and suites are not run again, so whoever changes an extract keeps it valid and the ledger tied.
    `exchange_rates` and `tie_outs` follow their extracts. `annual_income` doesn't, since it rests on earlier closes.
    """

    def __init__(self, close: Close, base: Computed) -> None:
        self.close, self.warehouse, self.base = close, close.warehouse, base
        self._stages = {name: stage for name, stage in close.stages.items() if stage.group in _DERIVED}
        self._exposures = [name for name, stage in self._stages.items() if stage.group == "exposures"]
        tables = {name for (name,) in self.warehouse.rows("select table_name from duckdb_tables()")}
        self._outdated = set(self._stages) - tables  # a close that was rebuilt has only what its regimes read
        self.refresh(*self._exposures)

    @contextmanager
    def trial(self, regimes: Iterable[str] = ()) -> Iterator[None]:
        """All that is changed meanwhile is then undone. Given some regimes, the others are not computed."""
        close = self.close
        kept = self.base, set(self._outdated), close.settings, close.rules_date
        if chosen := list(regimes):
            self.base = {name: self.base[name] for name in chosen}
            close.settings = close.settings.model_copy(update={"regimes": chosen})
        try:
            with self.warehouse.undone():
                yield
        finally:
            self.base, self._outdated, close.settings, close.rules_date = kept

    def outdate(self, changed: Iterable[str]) -> None:
        """`changed` names the stages of the extracts, such as `ledger` or `basis`."""
        reached = set(changed)
        if reached & {"fx", EVERYTHING}:
            values = {"currency": self.close.settings.currency}
            self.warehouse.create("exchange_rates", RULES / "exchange_rates.sql", values)
        if reached:
            self._outdated.add(_TIE_OUTS)
        for name, stage in self._stages.items():  # each comes after those that it reads
            if reached & {EVERYTHING, *stage.deps}:
                reached.add(name)
                self._outdated.add(name)

    def refresh(self, *tables: str) -> None:
        """Bring these exposures or valuations up to date, with all that they rest on."""
        for name in tables:
            if name in self._outdated:
                stage = self._stages[name]
                self.refresh(*stage.deps)
                self.warehouse.execute("delete from findings where stage = $name", {"name": name})
                stage.run(self.close)
                self._outdated.remove(name)

    def recompute(self, changed: Iterable[str] = ()) -> Computed:
        """`changed` is what has been changed since the last call, and not yet given to `outdate`."""
        self._bring_up_to_date(changed)
        return {name: self._return(name, self.warehouse) for name in self.base}

    def recompute_and_discard(self) -> Computed:
        """Within a trial, after which the rerun can't be used again. The regimes are then computed side by side.

        Each needs a connection of its own, which sees only what is committed. That isn't worth a new projection's size.
        """
        file = self.warehouse.scalar("select path from duckdb_databases() where database_name = current_database()")
        if not file or len(self.base) < 2 or RESULTS in self._outdated:
            return self.recompute()
        self._bring_up_to_date(())
        self.warehouse.connection.commit()
        self.warehouse.connection.begin()

        def compute(name: str) -> CapitalReturn | Refusal:
            with Warehouse(Path(file)) as own, own.undone():
                return self._return(name, own)

        with ThreadPoolExecutor(2 * (os.cpu_count() or 1)) as threads:
            return dict(zip(self.base, threads.map(compute, self.base), strict=True))

    def _bring_up_to_date(self, changed: Iterable[str]) -> None:
        self.outdate(changed)
        if _TIE_OUTS in self._outdated:
            self.warehouse.create(_TIE_OUTS, RULES / "tie_outs.sql")
            self._outdated.remove(_TIE_OUTS)
        self.refresh(*self._exposures, *(table for name in self.base for table in REGIMES[name].reads))

    def _return(self, name: str, warehouse: Warehouse) -> CapitalReturn | Refusal:
        regime = REGIMES[name]
        try:
            context = replace(self.close.context(regime), warehouse=warehouse)
            lacking = warehouse.rows(
                """select message, file, "row" from findings
                where severity = 'error' and regime = $name and stage not in ($name, $validation)
                order by all limit 5""",
                {"name": name, "validation": VALIDATION},
            )
            findings = [*(Finding(*row) for row in lacking), *regime.refusals(context)]
            if errors := [finding for finding in findings if finding.severity == "error"]:
                raise Refusal(*errors)
            return regime.compute(replace(self.close.context(regime), warehouse=warehouse, keep_policies=False))
        except Refusal as refusal:
            return refusal


@contextmanager
def rerun_of_version(version: Version, regimes: Sequence[str] = ()) -> Iterator[Rerun]:
    """`base` holds its returns, or the given ones. Those that other code published are computed afresh."""
    from lifecap.pipelines.rebuilding import KeptFolder, rebuilt
    from lifecap.pipelines.stages import STAGES

    if version.is_of_a_group:
        raise Refusal(f"{version.path} is of a group. Give the folder of one entity's close.")
    if not version.is_whole():
        raise Refusal(f"{version.path} is not as it was published. `lifecap verify` says what differs.")
    made = [name for name in version.manifest["statuses"] if f"{name}.json" in version.manifest["outputs"]]
    for name in regimes:
        if name not in made:
            raise Refusal(f"{version.path} has no return for {name}. It has {', '.join(made) or 'none'}.")
    made = [name for name in made if name in (regimes or made)]
    with scratch_folder() as scratch:
        same_code = version.manifest["code"]["sha256"] == code_hash()
        if same_code:
            shutil.copyfile(version.path / DATABASE, scratch / DATABASE)
        with Warehouse(scratch / DATABASE) as warehouse:
            if same_code:
                close = Close(KeptFolder(version, scratch), Results(scratch), warehouse, STAGES)
            else:
                close = rebuilt(version, warehouse, scratch)
            yield _rerun(close, version.path if same_code else scratch, made, scratch)


@contextmanager
def rerun_of_close(source: Close) -> Iterator[Rerun]:
    """Of a close that is being run, once its regimes have."""
    made = [name for name in source.settings.regimes if source.outcome(name).files]
    with scratch_folder() as scratch:
        source.warehouse.copy_to(scratch / DATABASE, leaving_out=("stages",))
        with Warehouse(scratch / DATABASE) as warehouse:
            close = Close(source.folder, Results(scratch), warehouse, source.stages)
            yield _rerun(close, source.filings, made, scratch)


def _rerun(close: Close, returns: Path, made: list[str], scratch: Path) -> Rerun:
    files = {name: returns / f"{name}.json" for name in made}
    base: Computed = {name: return_from_json(file) for name, file in files.items() if file.is_file()}
    close.settings = close.settings.model_copy(update={"regimes": list(base)})
    close.chosen, close.filings = list(base), scratch
    # What a trial makes is thrown away, so there is no use in compressing it to disk. Older DuckDBs lack the setting.
    if close.warehouse.rows("from duckdb_settings() where name = 'enable_optimistic_write'"):
        close.warehouse.execute("set global enable_optimistic_write = false")
    return Rerun(close, base)
