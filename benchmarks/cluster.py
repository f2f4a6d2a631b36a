"""The projection of one close on two Dask workers, against one. Each worker has one thread.

Run it with `uv run python benchmarks/cluster.py`. The schedulers and workers are on loopback. Two things are timed:
the chunks alone, sent, projected and received; and the whole stage, which also reads them and stores their results.
"""

from __future__ import annotations

import logging
import os
import platform
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from unittest.mock import patch

from distributed import LocalCluster

from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.cluster.connection import Cluster
from lifecap.pipelines.cluster.spreading import spreading
from lifecap.pipelines.demo import write_close
from lifecap.pipelines.demo.insurers import INSURERS
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.valuation import RESULTS
from lifecap.pipelines.valuing import policy_runs
from lifecap.pipelines.valuing.chunk_sums import project_chunk, project_on_worker
from lifecap.pipelines.working_folder import open_close

POLICIES, ROUNDS = 100_000, 3
LOOPBACK = "127.0.0.1"
INSURER = max(INSURERS, key=lambda each: len(each.regimes))


def cluster_of(workers: int) -> LocalCluster:
    pages = f"{LOOPBACK}:0"  # Dask serves a few even with no dashboard
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=pages,
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.ERROR,
    )


def seconds(work: Callable[[Cluster], object], out: Path, scheduler: str) -> float:
    with spreading(out, scheduler) as cluster:
        start = time.perf_counter()
        work(cluster)
        return time.perf_counter() - start


def digest(close: Close) -> tuple[int, ...]:
    tables = (RESULTS, "set_results", "cash_flows")
    return tuple(close.warehouse.scalar(f"select sum(hash(found)) from {table} as found") for table in tables)


def main() -> int:
    times = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        out = Path(folder)
        extracts = ExtractFolder(write_close(out / "extracts", "benchmark", POLICIES, INSURER))
        close = stack.enter_context(open_close(extracts, out, STAGES))
        with patch.object(policy_runs, "project_chunk", wraps=project_chunk) as here:
            close.bring_up_to_date(RESULTS)
        chunks, digests = [call.args[0] for call in here.call_args_list], {digest(close)}
        works = {
            "the chunks": lambda cluster: list(cluster.in_order(project_on_worker, chunks)),
            "the whole stage": lambda _: STAGES[RESULTS].run(close),
        }
        schedulers = {workers: stack.enter_context(cluster_of(workers)).scheduler_address for workers in (1, 2)}
        for scheduler in schedulers.values():
            seconds(works["the chunks"], out, scheduler)  # so that each worker has loaded the kernel
        for _, name, workers in product(range(ROUNDS), works, schedulers):  # in turn, so that all meet the same load
            times[name][workers].append(seconds(works[name], out, schedulers[workers]))
            digests.add(digest(close))

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; median of {ROUNDS}")
    print(f"{POLICIES:,} policies under {len(INSURER.regimes)} regimes, in {len(chunks)} chunks")
    print(f"{'':<18}{'one worker':>12}{'two workers':>13}{'speed-up':>10}")
    gains = {}
    for name, found in times.items():
        one, two = (statistics.median(found[workers]) for workers in (1, 2))
        gains[name] = one / two
        print(f"{name:<18}{one:10.2f} s{two:11.2f} s{gains[name]:10.2f}")
    print(f"The results {'are' if len(digests) == 1 else 'are NOT'} those of one machine, bit for bit.")
    return int(len(digests) > 1 or gains["the chunks"] <= 1)


if __name__ == "__main__":
    sys.exit(main())
