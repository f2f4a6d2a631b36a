"""The extracts of a large close: the demo's Bermudian insurer, which files under all six regimes, at any size."""

from __future__ import annotations

import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import duckdb

ENTITY = "large"

# Each row has two faults: one that the reader finds, and one that the contract or a later check does.
_SPOILED = """copy (
    select * exclude (place) replace (
        if(place % 3 = 0, 'about ' || place || ' k', annual_premium) as annual_premium,
        if(place % 3 = 1, '31/31/' || issue_date[:4], issue_date) as issue_date,
        if(place % 3 = 2, 'P0', policy_id) as policy_id,
        if(place % 4 = 0, 'unknown', sex) as sex,
        if(place % 4 = 1, '-1', sum_assured) as sum_assured,
        if(place % 4 = 2, 'OLD_' || product, product) as product,
        if(place % 4 = 3, 'XTS', currency) as currency
    )
    from (select row_number() over () as place, * from read_csv($good, all_varchar = true))
) to $bad (format csv, header)"""


def extracts(data: Path, policies: int, holdings: int) -> Path:
    """Written once into `data`, by a process of its own, which gives its memory back."""
    folder = data / f"{policies}_policies_{holdings}_holdings"
    if not any(folder.glob("*/*/close.toml")):  # the last file to be written
        print(f"Writing {policies:,} policies and {holdings:,} holdings to {folder}", flush=True)
        with ProcessPoolExecutor(1) as apart:
            apart.submit(_write, folder, policies, holdings).result()
    return next(folder.glob("*/*/close.toml")).parent


def _write(folder: Path, policies: int, holdings: int) -> None:
    from lifecap.pipelines.demo import write_close
    from lifecap.pipelines.demo.insurers import INSURERS

    insurer = next(each for each in INSURERS if each.entity == "tern_bermuda")
    times = holdings / sum(each.holdings for each in insurer.sleeves if each.asset_class != "fund")
    sleeves = tuple(
        each if each.asset_class == "fund" else each._replace(holdings=max(round(each.holdings * times), 1))
        for each in insurer.sleeves
    )
    write_close(folder, ENTITY, policies, replace(insurer, sleeves=sleeves))


def spoiled(good: Path, folder: Path) -> Path:
    """The same close, with every policy row bad."""
    shutil.copytree(good, folder, ignore=shutil.ignore_patterns("policies.csv"))
    with duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        connection.execute(_SPOILED, {"good": str(good / "policies.csv"), "bad": str(folder / "policies.csv")})
    return folder
