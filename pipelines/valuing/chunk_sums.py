"""Project one chunk of a set's policies under all its runs. It needs no database, so another machine can do it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifecap.close.findings import Refusal
from lifecap.valuation.assumptions import Assumptions
from lifecap.valuation.curves import Floats, Whole
from lifecap.valuation.kernel.layout import ITEMS
from lifecap.valuation.projection import project
from lifecap.valuation.rate_tables import TableError
from lifecap.valuation.reinsurance import Cession
from lifecap.valuation.results import RUN_OFF, Projected
from lifecap.valuation.runs import Run
from lifecap.valuation.shocks import Shock

Totals = dict[tuple[str, str, str, str | None], Floats]  # by regime, run, measure and treaty
Kept = dict[tuple[str, str, str], Floats]  # each policy's results, by regime, run and measure


class Batch(NamedTuple):
    """The runs of one set that share their terms, each with its regime."""

    assumptions: Assumptions
    treaties: tuple[str, ...]
    recorded: Shock  # whose cash flows are kept
    runs: list[tuple[str, Run]]


class Chunk(NamedTuple):
    set_id: int
    product: str
    rate: float  # into the reporting currency
    policies: pd.DataFrame
    cessions: list[Cession]
    batches: list[Batch]


@dataclass
class Sums:
    """Of one batch over some policies, in the reporting currency. Each array's first axis is gross, then net."""

    totals: Totals = field(default_factory=dict)
    flows: Floats = field(default_factory=lambda: np.zeros((2, 0, 2 * len(ITEMS))))  # amounts, then their values
    run_off: Floats = field(default_factory=lambda: np.zeros((2, 0, len(RUN_OFF))))

    def add(self, more: Sums) -> None:
        for key, total in more.totals.items():
            self.totals[key] = self.totals.get(key, 0.0) + total
        self.flows, self.run_off = _added(self.flows, more.flows), _added(self.run_off, more.run_off)


class ChunkResults(NamedTuple):
    set_id: int
    source_rows: Whole
    batches: list[tuple[Sums, Kept]]


def project_chunk(chunk: Chunk, threads: int | None = None) -> ChunkResults:
    results = {}
    for places in _projected_together(chunk.batches):
        lead, runs = chunk.batches[places[0]], [run for place in places for _, run in chunk.batches[place].runs]
        try:
            projected = project(
                lead.assumptions,
                chunk.policies,
                [run.shock for run in runs],
                [each for each in chunk.cessions if each.treaty in lead.treaties],
                threads,
                recorded=lead.recorded,
                values_only=not any(keeps_flows(run) or "next_year_claims" in run.needs for run in runs),
            )
        except TableError as error:
            raise Refusal(f"A table of the product {chunk.product} {error}. Give it every age.") from error
        for place in places:
            batch = chunk.batches[place]
            results[place] = _summed(chunk, batch, projected if batch is lead else projected.with_no_treaty())
    return ChunkResults(chunk.set_id, chunk.policies["source_row"].to_numpy(), [results[at] for at in sorted(results)])


def keeps_flows(run: Run) -> bool:
    return run.name == run.base or run.keep_flows


def _projected_together(batches: Sequence[Batch]) -> list[list[int]]:
    """Their places. A batch that counts no treaty is the gross side of one that differs from it only in that."""
    groups = {place: [place] for place, batch in enumerate(batches) if batch.treaties}
    for place, batch in enumerate(batches):
        if not batch.treaties:
            alike = (
                at
                for at in groups
                if batches[at].assumptions is batch.assumptions and batches[at].recorded == batch.recorded
            )
            groups.setdefault(next(alike, place), []).append(place)
    return list(groups.values())


def project_on_worker(chunk: Chunk) -> ChunkResults:
    """A worker takes as many chunks at once as it has threads."""
    return project_chunk(chunk, threads=1)


def _summed(chunk: Chunk, batch: Batch, projected: Projected) -> tuple[Sums, Kept]:
    scale = chunk.policies["count"].to_numpy() * chunk.rate
    totals: Totals = {}
    kept: Kept = {}

    def scaled(gross: Floats, net: Floats) -> Floats:
        both = np.empty((2, len(scale)))
        np.multiply(gross, scale, out=both[0])
        np.multiply(net, scale, out=both[1])
        return both

    unshocked = batch.runs[0][1].shock.base
    base = scaled(projected.gross(unshocked), projected.net(unshocked))
    for regime, run in batch.runs:
        gross = projected.gross(run.shock)
        liabilities = scaled(gross, projected.net(run.shock))
        if not (sound := (np.abs(liabilities) < 1e20).all(axis=0)).all():
            first = chunk.policies["source_row"].to_numpy()[~sound].min()
            raise Refusal(
                f"Row {first} of the policies has no finite liability in the run {run.name}. "
                f"Check its rates of growth, and those of the product {chunk.product}."
            )
        measures: dict[tuple[str, str | None], Floats] = {
            ("liability", None): liabilities,
            ("adverse", None): np.maximum(liabilities - base, 0),
            ("benefits", None): scaled(*projected.benefits(run.shock)),
        }
        for cession in projected.cessions:
            measures["net_of_treaty", cession.treaty] = scaled(
                gross, gross - cession.liability(projected.values[run.shock])
            )
        for measure, amounts in measures.items():
            totals[regime, run.name, *measure] = amounts.sum(axis=1)
        if run.name == run.base or run.keep_policies or "policies" in run.needs:
            kept[regime, run.name, "liability"] = liabilities
        if "next_year_claims" in run.needs:
            kept[regime, run.name, "next_year_claims"] = scaled(*projected.next_year_claims.T)

    flows = projected.flows
    units = [1.0 if driver == "policies" else chunk.rate for driver in RUN_OFF]
    amounts_and_values = np.dstack([flows.amounts, flows.amounts * flows.discounts]) * chunk.rate
    return Sums(totals, amounts_and_values, flows.run_off() * units), kept


def _added(sums: Floats, more: Floats) -> Floats:
    """Chunks differ in how long they run, which is their second axis."""
    shorter, longer = sorted((sums, more), key=lambda each: each.shape[1])
    longer = longer.copy()
    longer[:, : shorter.shape[1]] += shorter
    return longer
