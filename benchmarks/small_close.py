"""A 10,000-policy close, from the command line, against importing its dependencies.

Run it with `uv run --group benchmarks python benchmarks/small_close.py`. Each close starts from an empty results
folder, so nothing is skipped and Dagster's instance is created anew. The compiled kernel is cached, as it is after a
user's first run.
"""

from __future__ import annotations

import statistics
import sys
import tempfile
from pathlib import Path

from measuring import LIFECAP, machine, seconds

from lifecap.pipelines.demo import write_close

POLICIES, ROUNDS, BAR = 10_000, 5, 3.0
IMPORTS = "import dagster, pandas, duckdb, pandera.pandas, great_expectations, numba"


def main() -> int:
    imports, closes = [], []
    with tempfile.TemporaryDirectory() as folder:
        extracts = write_close(Path(folder), "benchmark", POLICIES)
        seconds(LIFECAP, "run", extracts, "--out", Path(folder) / "warm")
        for number in range(ROUNDS):  # in turn, so that both meet the same load on the machine
            imports.append(seconds(sys.executable, "-c", IMPORTS))
            closes.append(seconds(LIFECAP, "run", extracts, "--out", Path(folder) / str(number)))
    ratio = statistics.median(closes) / statistics.median(imports)
    print(f"{machine()}; median of {ROUNDS}")
    for name, times in (("importing the dependencies", imports), (f"a close of {POLICIES:,} policies", closes)):
        print(f"{name:<30}{statistics.median(times):6.2f} s  ({min(times):.2f} to {max(times):.2f})")
    print(f"{'ratio':<30}{ratio:6.2f}    (at most {BAR:g})")
    return int(ratio > BAR)


if __name__ == "__main__":
    sys.exit(main())
