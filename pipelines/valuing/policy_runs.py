"""Run the built-in engine on one round: every regime's shocks, in one pass over each set's policies.

Chunks are added up in the order in which they were cut, so it makes no difference which machine projected each.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from operator import attrgetter

import numpy as np
import pandas as pd

from lifecap.close.warehouse import Warehouse
from lifecap.pipelines.cluster.spreading import cluster_in_use
from lifecap.pipelines.valuing.chunk_sums import (
    Batch,
    Chunk,
    ChunkResults,
    Kept,
    Sums,
    project_chunk,
    project_on_worker,
)
from lifecap.pipelines.valuing.run_list import definition_from_json
from lifecap.pipelines.valuing.stored import StoredBook
from lifecap.valuation.kernel.layout import ITEMS
from lifecap.valuation.results import RUN_OFF


def project_round(
    warehouse: Warehouse, book: StoredBook, number: int, on_progress: Callable[[int, int], None] | None = None
) -> None:
    """Add to `policy_results`, `set_results` and `cash_flows`, in the reporting currency.

    After each chunk, `on_progress` is told how many policy rows are done, and of how many.
    """
    batches = _batches(warehouse, book, number)
    chunks, cluster = _chunks(book, batches), cluster_in_use()
    projected = cluster.in_order(project_on_worker, chunks) if cluster else map(project_chunk, chunks)
    done, rows = 0, sum(book.sets[set_id]["policy_rows"] for set_id in batches)
    for set_id, of_set in groupby(projected, attrgetter("set_id")):
        sums = [Sums() for _ in batches[set_id]]
        for results in of_set:
            for so_far, (more, kept) in zip(sums, results.batches, strict=True):
                so_far.add(more)
                _store_policies(warehouse, results, kept)
            done += len(results.source_rows)
            if on_progress:
                on_progress(done, rows)
        for batch, total in zip(batches[set_id], sums, strict=True):
            _store_sums(warehouse, set_id, batch, total, book.basis.steps_per_year)


def _batches(warehouse: Warehouse, book: StoredBook, number: int) -> dict[int, list[Batch]]:
    by_terms = defaultdict(list)
    for regime, set_id, treaties, text in warehouse.rows(
        """select regime, set_id, treaty_ids, definition
        from valuation_runs join (select set_id, product from policy_sets) using (set_id)
        where round = $round and product not in (from own_products) order by set_id, regime, run""",
        {"round": number},
    ):
        defined = definition_from_json(text)
        run = defined.run
        recorded = run.shock if run.keep_flows else run.shock.base
        by_terms[set_id, defined.curve, run.discount, tuple(treaties), recorded].append((regime, run))
    by_set = defaultdict(list)
    for (set_id, curve, discount, treaties, recorded), runs in by_terms.items():
        by_set[set_id].append(Batch(book.assumptions(set_id, curve, discount), treaties, recorded, runs))
    return by_set


def _chunks(book: StoredBook, batches: Mapping[int, list[Batch]]) -> Iterator[Chunk]:
    for set_id, of_set in batches.items():
        row = book.sets[set_id]
        for policies in book.chunks(set_id):
            cessions = book.cessions(policies, row["treaty_ids"])
            yield Chunk(set_id, row["product"], row["rate"], policies, cessions, of_set)


def _store_policies(warehouse: Warehouse, results: ChunkResults, kept: Kept) -> None:
    if not kept:
        return
    which = np.repeat(np.arange(len(kept)), len(results.source_rows))
    frame = pd.DataFrame({"which": which + 1, "source_row": np.tile(results.source_rows, len(kept))})
    frame[["gross", "net"]] = np.concatenate(list(kept.values()), axis=1).T
    regimes, runs, measures = map(list, zip(*kept, strict=True))
    warehouse.execute_on_frame(
        """insert into policy_results
        select $regimes[which], $runs[which], $set_id, $measures[which], source_row, gross, net from frame""",
        frame,
        {"regimes": regimes, "runs": runs, "measures": measures, "set_id": results.set_id},
    )


def _store_sums(warehouse: Warehouse, set_id: int, batch: Batch, sums: Sums, steps_per_year: int) -> None:
    items = len(ITEMS)
    steps, item = np.nonzero(sums.flows[..., :items].any(axis=0))
    flows = pd.DataFrame({"month": steps * 12 // steps_per_year, "item": np.array(ITEMS)[item]})
    flows[["gross", "net"]] = sums.flows[:, steps, item].T
    flows[["gross_value", "net_value"]] = sums.flows[:, steps, items + item].T
    years, driver = np.indices(sums.run_off.shape[1:]).reshape(2, -1)
    columns = ["regime", "run", "measure", "treaty_id", "gross", "net"]
    results = [pd.DataFrame([(*key, *total) for key, total in sums.totals.items()], columns=columns)]
    run_off = pd.DataFrame({"measure": np.array(RUN_OFF)[driver], "year": years})
    run_off[["gross", "net"]] = sums.run_off[:, years, driver].T
    for regime, run in batch.runs:
        if run.name == run.base or run.keep_flows:
            values = {"regime": regime, "run": run.name, "set_id": set_id}
            warehouse.execute_on_frame(
                "insert into cash_flows select $regime, $run, $set_id, * from frame", flows, values
            )
            results.append(run_off.assign(regime=regime, run=run.name))
    warehouse.execute_on_frame(
        "insert into set_results by name select $set_id as set_id, * from frame", pd.concat(results), {"set_id": set_id}
    )
