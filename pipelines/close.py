"""One close being worked on: its extracts, its database, and which of its stages are up to date."""

from __future__ import annotations

import copy
import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from datetime import date
from functools import partial
from itertools import dropwhile, takewhile
from typing import Any

from lifecap.close.findings import Finding, Refusal
from lifecap.close.settings import Settings
from lifecap.close.stage import VALIDATION, Outcome, Stage
from lifecap.close.warehouse import FindingLog, Warehouse
from lifecap.data_contracts.finding_reports import summarise
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.data_contracts.ingest import create_reference_tables
from lifecap.data_contracts.quality import quality_of
from lifecap.data_contracts.rulings import RULED_STAGES, apply_rulings
from lifecap.data_contracts.toml_files import validated
from lifecap.filings.pack import Quality
from lifecap.lines.parameters import ParameterError, Parameters, lasting_overrides
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.control.lock import Lock
from lifecap.pipelines.control.restatement import Restatement
from lifecap.pipelines.input_hashes import InputHashes
from lifecap.pipelines.running_ahead import RunningAhead
from lifecap.pipelines.store import Results, Version, sha256
from lifecap.regimes.regime import Context, Regime

_LEFT_OUT = "left out "
_READING, _READING_FILES = "extracts", ("extracts", "checks", "filings")  # groups of stages


class Close:
    def __init__(
        self,
        folder: ExtractFolder,
        results: Results,
        warehouse: Warehouse,
        stages: Mapping[str, Stage],
        only: Sequence[str] = (),
        *,
        rules_date: date | None = None,
        hashes: InputHashes | None = None,
    ) -> None:
        """`rules_date` picks the parameters in place of the valuation date, for a close that is not to be filed."""
        self.folder, self.results, self.warehouse, self.stages = folder, results, warehouse, stages
        regimes = list(dict.fromkeys([*folder.settings.regimes, *only]))
        self.settings: Settings = folder.settings.model_copy(update={"regimes": regimes})
        self.chosen = list(only) or regimes
        self.rules_date = rules_date or self.settings.valuation_date
        self.filings = results.work / "filings"
        self.lock: Lock | None = None  # with one, only a restatement is published
        self.restatement: Restatement | None = None
        self.earlier: list[Version] | None = None  # of a close that is run again: those that it first read
        self.on_stage: Callable[[Stage], None] = lambda stage: None
        self.on_progress: Callable[[str, int, int], None] = lambda subject, done, whole: None  # within a stage
        self.failure: BaseException | None = None  # the first, which Dagster would otherwise keep to itself
        self._hashes = hashes or InputHashes(folder)
        self._ahead = RunningAhead()
        self._fresh: set[str] = set()
        self._records = {name: record for name, *record in warehouse.rows("from stages")}
        self._begun = {name for (name,) in warehouse.rows("select stage from findings union select stage from headers")}
        create_reference_tables(warehouse)

    def file_hash(self, name: str) -> str:
        """Taken once in a run. A stage that may have read other bytes is refused, and so is publishing them."""
        return self._hashes.of(name)

    def log(self, stage: str, check: str, regime: str | None = None) -> FindingLog:
        return FindingLog(self.warehouse, stage, check, regime)

    def context(self, regime: Regime[Any]) -> Context[Any]:
        """The regime's parameters and elections for this close."""
        settings, findings = self.settings, []
        try:
            elections = validated(
                regime.elections, settings.elections.get(regime.name, {}), self.folder.toml_files, [regime.name]
            )
        except Refusal as refusal:
            findings += refusal.findings
        overrides = settings.parameters.get(regime.name, {})
        if self.rules_date != settings.valuation_date:
            overrides = lasting_overrides(regime.parameter_file, overrides, settings.valuation_date, self.rules_date)
        try:
            parameters = Parameters(regime.parameter_file, self.rules_date, overrides)
        except ParameterError as error:
            for name, value, message in error.problems:
                keys = ["parameters", regime.name, *name.split(".")] if name else ["valuation_date"]
                if name or self.rules_date == settings.valuation_date:
                    findings.append(self.folder.setting_finding(keys, value, message))
                else:
                    findings.append(Finding(f"there are no rules for {self.rules_date}. Give a later date."))
        if findings:
            raise Refusal(*findings)
        return Context(self.warehouse, settings, parameters, elections)

    def errors(self, regime: str | None = None) -> int:
        """How many errors stop one regime or, given none, the whole close."""
        query = "select count(*) from findings where severity = 'error' and regime is not distinct from $regime"
        return int(self.warehouse.scalar(query, {"regime": regime}))

    def findings_of(
        self, *, stage: str | None = None, check: str | None = None, regime: str | None = None
    ) -> list[dict[str, Any]]:
        return summarise(self.warehouse, stage=stage, check=check, regime=regime)

    def quality(self) -> Quality:
        return quality_of(self.warehouse, self._records, self.outcome(VALIDATION).figures["drift"])

    def outcome(self, name: str) -> Outcome:
        return Outcome(**json.loads(self._records[name][1]))

    def _stored(self, name: str) -> str | None:
        return self._records[name][0] if name in self._records else None

    def fingerprint(self, name: str) -> str:
        stage, settings = self.stages[name], self.settings
        parts = [
            code_hash(),
            settings.valuation_date,
            self.rules_date,
            settings.currency,
            settings.country,
            stage.inputs(self),
            [self._stored(dep) for dep in stage.deps],
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()

    def _left_out(self, stage: Stage) -> bool:
        return stage.regime in self.settings.regimes and stage.regime not in self.chosen

    def is_fresh(self, name: str) -> bool:
        stage = self.stages[name]
        if name not in self._fresh and self._stored(name) and all(map(self.is_fresh, stage.deps)):
            wanted = self.fingerprint(name)
            files = self.outcome(name).files
            intact = all(
                (self.filings / file).is_file() and sha256(self.filings / file) == files[file] for file in files
            )
            if intact and self._stored(name) in (wanted, self._left_out(stage) and _LEFT_OUT + wanted):
                self._fresh.add(name)
        return name in self._fresh

    def materialize(self, name: str) -> tuple[Outcome, bool]:
        """Run one stage unless it is up to date, and say whether it ran. All that it reads must be up to date."""
        if self.failure and not isinstance(self.failure, Refusal):
            raise self.failure  # Dagster goes on to the steps that don't rest on one that failed
        try:
            return self._materialize(self.stages[name])
        except BaseException as error:
            self.failure = self.failure or error
            raise

    def _materialize(self, stage: Stage) -> tuple[Outcome, bool]:
        self.on_stage(stage)
        needed = [*stage.deps, *([VALIDATION] if stage.needs_valid_data else [])]
        if stale := [name for name in needed if not self.is_fresh(name)]:
            raise Refusal(
                f"{stage.name} needs {', '.join(stale)}, which the close's files have outdated. Run the whole close."
            )
        if stage.needs_valid_data and (errors := self.errors()):
            raise Refusal(f"The extracts have {errors:,} errors.")
        if stage.skippable and self.is_fresh(stage.name):
            return self.outcome(stage.name), False
        still = self._hashes.held_still(hashing_again=stage.group == _READING)
        with still if stage.group in _READING_FILES else nullcontext():
            fingerprint, outcome = self._run(stage)
        record = [fingerprint, json.dumps(asdict(outcome))]
        self.warehouse.execute(
            "insert into stages values ($name, $record[1], $record[2])", {"name": stage.name, "record": record}
        )
        self._records[stage.name] = record
        self._fresh.add(stage.name)
        return outcome, True

    def _run(self, stage: Stage) -> tuple[str, Outcome]:
        fingerprint = self.fingerprint(stage.name)
        if stage.name not in self._ahead:
            self._begin(stage)
            if self._left_out(stage):
                return _LEFT_OUT + fingerprint, Outcome({"status": "stale"})
        self._run_ahead_from(stage)
        outcome = self._ahead.outcome(stage.name) if stage.name in self._ahead else stage.run(self)
        if stage.name in RULED_STAGES:
            apply_rulings(self.warehouse, {stage.name, *self._records})
        return fingerprint, outcome

    def _begin(self, stage: Stage) -> None:
        """The record goes first and comes back last, so a stage that is cut short is run again."""
        self._forget(self._downstream(stage.name))
        self._begun.add(stage.name)

    @contextmanager
    def running_ahead(self, names: Collection[str]) -> Iterator[None]:
        """These stages are about to be materialized in order, so some may begin before their turn."""
        self._ahead = RunningAhead(names if len(self.chosen) > 1 else ())
        try:
            yield
        finally:
            self.stop_running_ahead()

    def stop_running_ahead(self) -> None:
        ahead, self._ahead = self._ahead, RunningAhead()
        ahead.stop()

    def _run_ahead_from(self, first: Stage) -> None:
        """Begin what can be begun, up to the next stage that needs the database to itself."""
        neighbours = takewhile(
            lambda each: each.runs_ahead, dropwhile(lambda each: each != first, self.stages.values())
        )
        due = [
            stage
            for stage in neighbours
            if stage.name in self._ahead.wanted
            and stage.name not in self._ahead
            and all(map(self.is_fresh, stage.deps))
            and not (self.is_fresh(stage.name) or self._left_out(stage))
        ]
        for stage in due:
            self._begin(stage)
        for stage in due:
            apart = copy.copy(self)
            apart.warehouse, apart._records = self.warehouse.another(), dict(self._records)
            self._ahead.begin(stage.name, partial(stage.run, apart), apart.warehouse)

    def forget_failed_readings(self) -> None:
        """A file that was locked, or had no room to be unpacked, has the same hash now that it can be read."""
        for (name,) in self.warehouse.rows("select distinct stage from findings where severity = 'error'"):
            if name in self.stages and self.stages[name].group == _READING:
                self._forget(self._downstream(name))

    def _forget(self, names: set[str]) -> None:
        """A stage takes those below it along: their findings are outdated, and they may have added to its tables."""
        if stored := sorted(names & {*self._records, *self._begun}):
            for table in ("stages", "findings", "headers"):
                self.warehouse.execute(f"delete from {table} where stage in $names", {"names": stored})
        self._records = {name: record for name, record in self._records.items() if name not in names}
        self._begun -= names
        self._fresh -= names

    def _downstream(self, name: str) -> set[str]:
        found = {name}
        for stage in self.stages.values():  # each comes after those that it reads
            if found.intersection(stage.deps):
                found.add(stage.name)
        return found

    def bring_up_to_date(self, name: str) -> Outcome:
        """Run a stage and whatever it rests on, without Dagster."""
        stage = self.stages[name]
        for dep in [*([VALIDATION] if stage.needs_valid_data else []), *stage.deps]:
            if not self.is_fresh(dep):
                self.bring_up_to_date(dep)
        return self.materialize(name)[0]
