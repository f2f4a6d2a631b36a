"""A large insurer's close under six regimes, from extracts to published returns, through `lifecap run`.

Run it with `uv run --group benchmarks python benchmarks/large_close.py ROW...`, where each row is one of

  close     against DuckDB's bare load of the same policy file
  policies  ten times the policies, against that close
  holdings  ten times the holdings, against their share of the time
  bad       every policy row bad, against that close

Each close starts from an empty results folder. The compiled kernel is cached, as it is after a user's first run.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from large_books import extracts, spoiled
from measuring import LIFECAP, Cost, cost_of, machine, within

FEW_HOLDINGS, LOADS, TURNS = 100, 5, 3


def bare_load(file: Path) -> float:
    """Into memory, with the types guessed, on every core. Starting Python doesn't count."""
    with duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        start = time.perf_counter()
        connection.execute("create table policies as from read_csv($file)", {"file": str(file)})
        return time.perf_counter() - start


def scratch(data: Path) -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="scratch_", dir=data)


@cache
def good_close(data: Path, policies: int, holdings: int, turn: int = 0) -> Cost:
    folder = extracts(data, policies, holdings)
    with scratch(data) as out:
        cost = cost_of(LIFECAP, "run", folder, "--out", out)
        disk = sum(file.stat().st_size for file in Path(out).rglob("*")) / 1e9
    print(f"{policies:,} policies, {holdings:,} holdings: {cost.seconds:.1f} s, {cost.gigabytes:.2f} GB;", end=" ")
    print(f"{disk:.1f} GB of results", flush=True)
    return cost


def close(data: Path, policies: int, holdings: int) -> list[bool]:
    file = extracts(data, policies, holdings) / "policies.csv"
    loads = [bare_load(file) for _ in range(LOADS)]
    cost = good_close(data, policies, holdings)
    load = statistics.median(loads + [bare_load(file) for _ in range(LOADS)])
    print(f"The bare load of {file.stat().st_size / 1e6:,.0f} MB: {load:.2f} s")
    return [within("time over the bare load", cost.seconds / load, 75), within("peak GB", cost.gigabytes, 2)]


def more_policies(data: Path, policies: int, holdings: int) -> list[bool]:
    usual, larger = (good_close(data, size, holdings) for size in (policies, 10 * policies))
    return [
        within("ten times the policies: time over the close's", larger.seconds / usual.seconds, 11),
        within("ten times the policies: peak GB", larger.gigabytes, 4),
    ]


def more_holdings(data: Path, policies: int, holdings: int) -> list[bool]:
    """Their share is what they add to a close with hardly any. It is a few seconds, so the closes take turns."""
    sizes = (FEW_HOLDINGS, holdings, 10 * holdings)
    turns = [[good_close(data, policies // 5, size, turn).seconds for size in sizes] for turn in range(TURNS)]
    few, usual, larger = map(statistics.median, zip(*turns, strict=True))
    if usual <= few:
        raise SystemExit("These holdings take too little time to measure. Give more.")
    shares = (larger - few) / (usual - few)
    return [within("ten times the holdings: their share over the usual one", shares, 11)]


def bad_rows(data: Path, policies: int, holdings: int) -> list[bool]:
    good = good_close(data, policies, holdings)
    with scratch(data) as name, duckdb.connect() as connection:
        folder = spoiled(extracts(data, policies, holdings), Path(name) / "extracts")
        cost = cost_of(LIFECAP, "run", folder, "--out", Path(name) / "results", status=1)
        ((findings, rows),) = connection.execute(
            """select count(*), count(distinct "row") from read_csv($file, all_varchar = true)
            where severity = 'error' and file = 'policies.csv'""",
            {"file": str(next(Path(name).glob("results/*/*/findings.csv")))},
        ).fetchall()
    print(f"Every row bad: {cost.seconds:.1f} s, {cost.gigabytes:.2f} GB; {findings:,} errors in {rows:,} rows")
    return [
        within("every row bad: time over the good close's", cost.seconds / good.seconds, 1),
        within("every row bad: peak GB", cost.gigabytes, 2),
        within("every row bad: rows with no finding", policies - rows, 0),
    ]


ROWS = {"close": close, "policies": more_policies, "holdings": more_holdings, "bad": bad_rows}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="+", choices=ROWS)
    parser.add_argument("--policies", type=int, default=1_000_000)
    parser.add_argument("--holdings", type=int, default=20_000)
    parser.add_argument("--data", type=Path, help="a folder that keeps the extracts between runs, and holds the work")
    given = parser.parse_args()
    print(machine(), flush=True)
    with TemporaryDirectory() as temporary:
        data = (given.data or Path(temporary)).resolve()
        data.mkdir(parents=True, exist_ok=True)
        with scratch(data) as out:
            cost_of(LIFECAP, "run", extracts(data, 1_000, FEW_HOLDINGS), "--out", out)  # compiles the kernel
        met = [each for row in given.rows for each in ROWS[row](data, given.policies, given.holdings)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
