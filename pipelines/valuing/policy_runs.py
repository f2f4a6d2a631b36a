"""Run the built-in engine on one round: every regime's shocks, in one pass over each set's policies.

Chunks are added up in the order in which they were cut, so it makes no difference which machine projected each.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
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
    Sums,
    keeps_flows,
    project_chunk,
    project_on_worker,
)
from lifecap.pipelines.valuing.policy_results import PolicyResults
from lifecap.pipelines.valuing.run_list import definition_from_json
from lifecap.pipelines.valuing.stored import StoredBook
from lifecap.valuation.kernel.layout import ITEMS
from lifecap.valuation.results import RUN_OFF

_CHUNKS_AT_ONCE = 2
_CHUNKS_AHEAD = 6  # enough to keep the kernel busy through one insert


def project_round(
    warehouse: Warehouse, book: StoredBook, number: int, on_progress: Callable[[int, int], None] | None = None
) -> None:
    """Add to `policy_results`, `set_results` and `cash_flows`, in the reporting currency.

    At the start and after each chunk, `on_progress` is told how many policy rows are done, and of how many.
    """
    batches = _batches(warehouse, book, number)
    chunks, cluster = _chunks(book, batches), cluster_in_use()
    done, rows = 0, sum(book.sets[set_id]["policy_rows"] for set_id in batches)
    policies = PolicyResults(warehouse)
    with book.in_order(batches):
        if on_progress:
            on_progress(0, rows)
        projected = cluster.in_order(project_on_worker, chunks) if cluster else _on_this_machine(chunks)
        for set_id, of_set in groupby(projected, attrgetter("set_id")):
            sums = [Sums() for _ in batches[set_id]]
            for results in of_set:
                for so_far, (more, kept) in zip(sums, results.batches, strict=True):
                    so_far.add(more)
                    policies.add(set_id, results.source_rows, kept)
                done += len(results.source_rows)
                if on_progress:
                    on_progress(done, rows)
            tables = [_tables(*each, book.basis.steps_per_year) for each in zip(batches[set_id], sums, strict=True)]
            for table in ("cash_flows", "set_results"):
                if frames := [frame for each in tables for frame in each[table]]:
                    insert = f"insert into {table} by name select $set_id as set_id, * from frame"
                    warehouse.execute_on_frame(insert, pd.concat(frames), {"set_id": set_id})
    policies.store()


def _on_this_machine(chunks: Iterator[Chunk]) -> Iterator[ChunkResults]:
    """Like `map`, but the kernel goes on while the database is read and written."""
    pool, tasks = ThreadPoolExecutor(_CHUNKS_AT_ONCE), deque[Future[ChunkResults]]()
    try:
        for chunk in chunks:
            tasks.append(pool.submit(project_chunk, chunk))
            if len(tasks) > _CHUNKS_AHEAD:
                yield tasks.popleft().result()
        while tasks:
            yield tasks.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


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
    by_set, assumptions = defaultdict(list), cache(book.assumptions)
    for (set_id, curve, discount, treaties, recorded), runs in by_terms.items():
        by_set[set_id].append(Batch(assumptions(set_id, curve, discount), treaties, recorded, runs))
    return by_set


def _chunks(book: StoredBook, batches: Mapping[int, list[Batch]]) -> Iterator[Chunk]:
    for set_id, of_set in batches.items():
        row = book.sets[set_id]
        for policies in book.chunks(set_id):
            cessions = book.cessions(policies, row["treaty_ids"])
            yield Chunk(set_id, row["product"], row["rate"], policies, cessions, of_set)


def _tables(batch: Batch, sums: Sums, steps_per_year: int) -> dict[str, list[pd.DataFrame]]:
    items = len(ITEMS)
    steps, item = np.nonzero(sums.flows[..., :items].any(axis=0))
    flows = pd.DataFrame({"month": steps * 12 // steps_per_year, "item": np.array(ITEMS)[item]})
    flows[["gross", "net"]] = sums.flows[:, steps, item].T
    flows[["gross_value", "net_value"]] = sums.flows[:, steps, items + item].T
    years, driver = np.indices(sums.run_off.shape[1:]).reshape(2, -1)
    columns = ["regime", "run", "measure", "treaty_id", "gross", "net"]
    totals = pd.DataFrame([(*key, *total) for key, total in sums.totals.items()], columns=columns)
    run_off = pd.DataFrame({"measure": np.array(RUN_OFF)[driver], "year": years})
    run_off[["gross", "net"]] = sums.run_off[:, years, driver].T
    recorded = [{"regime": regime, "run": run.name} for regime, run in batch.runs if keeps_flows(run)]
    return {
        "cash_flows": [flows.assign(**labels) for labels in recorded],
        "set_results": [totals, *(run_off.assign(**labels) for labels in recorded)],
    }
