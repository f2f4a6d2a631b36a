"""The projection of one close on two Dask workers, against one. Each worker has one thread.

Run it with `uv run python benchmarks/cluster.py`. The schedulers and workers are on loopback. What is timed is the
whole stage that values the policies: reading the chunks, sending them, projecting them and storing the results.
"""

from __future__ import annotations

import os
import platform
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

from distributed import LocalCluster

from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.cluster.spreading import spreading
from lifecap.pipelines.demo import write_close
from lifecap.pipelines.demo.insurers import INSURERS
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.valuation import RESULTS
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
    )


def project(close: Close, out: Path, scheduler: str) -> tuple[float, float]:
    """The time that it takes, and the processor's time in this process, which holds the scheduler too."""
    with spreading(out, scheduler):
        start, used = time.perf_counter(), time.process_time()
        STAGES[RESULTS].run(close)
        return time.perf_counter() - start, time.process_time() - used


def digest(close: Close) -> tuple[int, ...]:
    tables = (RESULTS, "set_results", "cash_flows")
    return tuple(close.warehouse.scalar(f"select sum(hash(found)) from {table} as found") for table in tables)


def main() -> int:
    times, digests = defaultdict(list), set()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        out = Path(folder)
        small, close = (
            stack.enter_context(
                open_close(ExtractFolder(write_close(out / "extracts", name, rows, INSURER)), out, STAGES)
            )
            for name, rows in (("small", 500), ("large", POLICIES))
        )
        for each in (small, close):
            each.bring_up_to_date(RESULTS)
        digests.add(digest(close))
        schedulers = {workers: stack.enter_context(cluster_of(workers)).scheduler_address for workers in (1, 2)}
        for scheduler in schedulers.values():
            project(small, out, scheduler)  # so that each worker has loaded the kernel
        for _ in range(ROUNDS):  # in turn, so that both meet the same load on the machine
            for workers, scheduler in schedulers.items():
                times[workers].append(project(close, out, scheduler))
                digests.add(digest(close))

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; median of {ROUNDS}")
    print(f"{POLICIES:,} policies under {len(INSURER.regimes)} regimes")
    medians = {}
    for workers, found in times.items():
        taken, here = zip(*found, strict=True)
        medians[workers] = statistics.median(taken)
        spread = f"({min(taken):.2f} to {max(taken):.2f}); {statistics.median(here):.2f} s of work was not spread"
        print(f"{f'workers: {workers}':<14}{medians[workers]:6.2f} s  {spread}")
    print(f"{'speed-up':<14}{medians[1] / medians[2]:6.2f}")
    print(f"The results {'are' if len(digests) == 1 else 'are NOT'} those of one machine, bit for bit.")
    return int(len(digests) > 1 or medians[2] >= medians[1])


if __name__ == "__main__":
    sys.exit(main())
