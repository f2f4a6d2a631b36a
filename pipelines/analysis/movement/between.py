"""A close on its way from the old to the new. Beside each input table it has both ends, as `old_...` and `new_...`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lifecap.close.warehouse import literal, quoted
from lifecap.data_contracts.contract import EXTRACTS
from lifecap.data_contracts.ingest import RULES
from lifecap.lines.parameters import Parameters
from lifecap.pipelines.analysis.rerun import EVERYTHING, Computed, Rerun
from lifecap.pipelines.close import Close
from lifecap.regimes.regime import Context, Regime
from lifecap.regimes.registry import REGIMES

SQL = Path(__file__).parent
BASIS = ("basis", "products", "product_tables", "rate_tables")
INPUTS = (*EXTRACTS, *BASIS, "annual_income", "earlier_lines")
APART = 10**14  # added to a source_row, so that rows of both closes can stand in one table
_IDLE = {"source_file", "source_row", "description", "reference"}  # no figure depends on these columns
_SETTINGS = {"valuation_date", "country", "tax_rate", "financial_year_start"}  # the others say how to read and check
_FEW_POLICIES = 20_000  # on fewer, threads cost the database more than they save

Inputs = dict[str, Any]


class _UnfiledClose(Close):
    def context(self, regime: Regime[Any]) -> Context[Any]:
        """Its overrides were made for the date of its rules, so none of them lapses."""
        overrides = self.settings.parameters.get(regime.name, {})
        return replace(
            super().context(regime), parameters=Parameters(regime.parameter_file, self.rules_date, overrides)
        )


class Between:
    """It takes over `old`'s database, and only reads `new`'s."""

    def __init__(self, old: Rerun, new: Rerun, regimes: Sequence[str]) -> None:
        self.warehouse, self.regimes = old.warehouse, list(regimes)
        self.old, self.new = (side.close.settings.model_copy(update={"regimes": self.regimes}) for side in (old, new))
        self.close = _UnfiledClose(old.close.folder, old.close.results, self.warehouse, old.close.stages)
        self.close.settings, self.close.chosen, self.close.filings = self.old, self.regimes, old.close.filings
        self.notes: list[str] = []
        self._values: dict[Any, Mapping[str, Any]] = {}
        self._rerun = Rerun(self.close, {name: new.base[name] for name in regimes})
        if self.warehouse.count("policies") < _FEW_POLICIES:
            self.warehouse.execute("set threads = 1")
        self._keep_both_ends(new)
        self.columns = {
            table: [name for name, _ in self.warehouse.columns(table) if name not in _IDLE] for table in INPUTS
        }
        unlike = differing(*(self._digests(INPUTS, prefix=f"{end}_") for end in ("old", "new")))
        self._moving = sorted(unlike | {"ledger", "curves"})  # rules may restate curves, and any step post
        self._last_computed: Inputs | None = self.inputs(with_places=True)

    def _keep_both_ends(self, new: Rerun) -> None:
        file = self.close.filings / "new_inputs.duckdb"
        tables = [name for (name,) in new.warehouse.rows("select table_name from duckdb_tables()")]
        new.warehouse.copy_to(file, leaving_out=[name for name in tables if name not in INPUTS])
        self.warehouse.execute(f"attach {literal(file)} as new_close (read_only)")
        for table in INPUTS:
            self.warehouse.create(f"old_{table}", f"from {table}", temp=True)
            self.warehouse.create(f"new_{table}", f"from new_close.{table}", temp=True)
        self.warehouse.execute("detach new_close")

    @property
    def same_date(self) -> bool:
        return self.old.valuation_date == self.new.valuation_date

    def change(self, **settings: Any) -> None:
        self.close.settings = self.close.settings.model_copy(update=settings)

    def take(self, *tables: str) -> None:
        for table in tables:
            self.warehouse.create(table, f"from new_{table}")

    def pair(self, table: str, keys: Iterable[Sequence[str]], where: str = "true") -> None:
        """Create `<table>_pairs`: the rows that are one thing in both closes, by each key in turn and then in order."""
        self.warehouse.create_from_rows(f"{table}_pairs", {"old_row": "bigint", "new_row": "bigint"}, temp=True)
        template = (SQL / "pairs.sql").read_text(encoding="utf-8")
        most = min(self.warehouse.count(f"{end}_{table}") for end in ("old", "new"))
        for key in keys:
            if most:
                most -= self.warehouse.scalar(
                    template.format(table=table, key=", ".join(map(quoted, key)), where=where)
                )

    def values(self, regime: str) -> Mapping[str, Any]:
        overrides, day = self.close.settings.parameters.get(regime, {}), self.close.rules_date
        key = regime, day, repr(overrides)
        if key not in self._values:
            self._values[key] = Parameters(REGIMES[regime].parameter_file, day, overrides).in_force()
        return self._values[key]

    def digest(self, table: str) -> Any:
        return self._digests([table])[table]

    def _digests(self, tables: Sequence[str], *, prefix: str = "", with_places: bool = False) -> dict[str, Any]:
        """Whatever the order of the rows. The second hash mixes a row's cells, so that none changes rows unseen."""
        places = ["source_row"] * with_places
        cells = {table: [*self.columns[table], *(places if table in EXTRACTS else ())] for table in tables}
        queries = [
            f"select '{table}', sum(hash(hash({', '.join(map(quoted, cells[table]))}))) from {prefix}{table}"
            for table in tables
        ]
        return dict(self.warehouse.rows(" union all ".join(queries)))

    def inputs(self, *, with_places: bool = False) -> Inputs:
        """Derived tables name the rows that they come from, so for them a row that only moved has changed."""
        digests = self._digests(INPUTS if with_places else self._moving, with_places=with_places)
        settings = self.close.settings.model_dump(include=_SETTINGS)
        elections = self.close.settings.elections
        of_regimes = {name: (self.values(name), elections.get(name, {})) for name in self.regimes}
        return {**digests, EVERYTHING: (settings, of_regimes)}

    def convert(self) -> None:
        self.warehouse.create("exchange_rates", RULES / "exchange_rates.sql", {"currency": self.new.currency})

    def derive(self, changed: Iterable[str], *tables: str) -> None:
        self._rerun.outdate(_stages_of(changed))
        self._rerun.refresh(*tables)

    def recompute(self, *, afresh: bool = False) -> Computed:
        now, last = self.inputs(with_places=True), self._last_computed
        self._last_computed = None  # until every stage has run
        changed = {EVERYTHING} if afresh or last is None else differing(last, now)
        computed = self._rerun.recompute(_stages_of(changed))
        self._last_computed = now
        return computed


def _stages_of(tables: Iterable[str]) -> set[str]:
    return {"basis" if name in BASIS else name for name in tables}


def differing(before: Inputs, after: Inputs) -> set[str]:
    return {name for name in after if before[name] != after[name]}
