"""`--help`, `aggregate` and `explain`, against importing Great Expectations.

Run it with `uv run --group benchmarks python benchmarks/light_commands.py`. Each time is that of a whole process.
`explain` reads a published close of the six regimes; both commands are timed under each, and the slowest counts.
"""

from __future__ import annotations

import argparse
import csv
import statistics
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from large_books import extracts
from measuring import LIFECAP, machine, seconds, within

YARDSTICK, BAR = "importing Great Expectations", 0.25


def commands(results: Path, pins: Path) -> dict[str, tuple[str | Path, ...]]:
    pins.write_text("line,amount\navailable,1000\n", encoding="utf-8")
    with (results / "summary.csv").open(encoding="utf-8") as summary:
        regimes = [row["regime"] for row in csv.DictReader(summary)]
    return {
        YARDSTICK: (sys.executable, "-c", "import great_expectations"),
        "--help": (LIFECAP, "--help"),
        **{f"aggregate {regime}": (LIFECAP, "aggregate", regime, pins) for regime in regimes},
        **{f"explain {regime}": (LIFECAP, "explain", results, regime, "required") for regime in regimes},
        "explain, down to source rows": (LIFECAP, "explain", results, "bahamas", "mortality", "--depth", "9"),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=10_000)
    parser.add_argument("--holdings", type=int, default=2_000)
    parser.add_argument("--rounds", type=int, default=5)
    given = parser.parse_args()
    with TemporaryDirectory() as name:
        folder = Path(name)
        seconds(LIFECAP, "run", extracts(folder, given.policies, given.holdings), "--out", folder / "results")
        timed = commands(next(folder.glob("results/*/*/summary.csv")).parent, folder / "pins.csv")
        # In turn, so that all meet the same load on the machine.
        rounds = [{label: seconds(*command) for label, command in timed.items()} for _ in range(given.rounds)]
    medians = {label: statistics.median(each[label] for each in rounds) for label in timed}
    yardstick = medians.pop(YARDSTICK)
    print(f"{machine()}; median of {given.rounds}\n{YARDSTICK}: {yardstick:.2f} s")
    met = [within(f"{label}: {median:.2f} s", median / yardstick, BAR) for label, median in medians.items()]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
