"""An invented insurance group, generated from a seed: a company under each regime, and a Bahamian branch."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifecap.close.findings import Refusal
from lifecap.pipelines.demo import books, market, policies, portfolio
from lifecap.pipelines.demo.elections import elections
from lifecap.pipelines.demo.insurers import BAHAMIAN, INSURERS, Insurer

_SEED = 2018
_MARK = "# Written by `lifecap demo`, which overwrites this folder. The insurer and all its figures are invented.\n"
_FULL_REPORT = "\n[report]\nsensitivities = true\nanalysis_of_change = true\n"


def write_demo(extracts: Path, policy_rows: int) -> list[Path]:
    """The closes' folders, the earlier quarter's first. Each insurer has a policy row at least."""
    sizes = [max(1, round(policy_rows * each.share)) for each in INSURERS[1:]]
    sizes.insert(0, max(1, policy_rows - sum(sizes)))
    for insurer in INSURERS:
        for quarter in (market.EARLIER, market.PRESENT)[not insurer.has_earlier_quarter :]:
            _own_folder(extracts, insurer.entity, quarter)
    earlier, present = [], []
    for insurer, size in zip(INSURERS, sizes, strict=True):
        close = _present_close(insurer, size)
        if insurer.has_earlier_quarter:
            earlier.append(_write(extracts, insurer.entity, _earlier_close(close)))
        if insurer is BAHAMIAN:
            close.tables["adjustments"] = books.adjustments(close.liabilities)
        present.append(_write(extracts, insurer.entity, close, _FULL_REPORT if insurer is BAHAMIAN else ""))
    return [*earlier, *present]


def write_close(extracts: Path, entity: str, policy_rows: int, insurer: Insurer = BAHAMIAN) -> Path:
    """The present quarter alone."""
    return _write(extracts, entity, _present_close(insurer, policy_rows))


def write_scenario(out: Path) -> Path:
    """One that is there already may have the user's edits, and stays."""
    file = out / "scenario.toml"
    if not file.exists():
        file.write_bytes(Path(__file__).with_name(file.name).read_bytes())
    return file


class _Close(NamedTuple):
    insurer: Insurer
    tables: dict[str, pd.DataFrame]
    ledger: pd.DataFrame
    liabilities: float  # of the present quarter, by which both quarters' capital and other accounts are sized


def _random(insurer: Insurer, *stream: int) -> np.random.Generator:
    return np.random.default_rng([_SEED, [each.entity for each in INSURERS].index(insurer.entity), *stream])


def _present_close(insurer: Insurer, policy_rows: int) -> _Close:
    tables, liabilities = _extracts(_random(insurer), insurer, policy_rows)
    return _Close(insurer, tables, books.trial_balance(insurer, tables, liabilities), liabilities)


def _earlier_close(present: _Close) -> _Close:
    """Worked back from the present one, so that the two are of one business."""
    random = _random(present.insurer, 1)
    insurer = replace(present.insurer, quarter=market.EARLIER)
    book = policies.a_quarter_before(random, insurer, present.tables["policies"])
    others, contracts = present.tables["reconciling_items"], present.tables["derivatives"]
    tables = present.tables | {
        "curves": market.curves(insurer.regimes, insurer.currency, insurer.quarter),
        "fx": market.fx(insurer.regimes, insurer.currency, insurer.quarter),
        "policies": book,
        "treaties": policies.treaties(insurer, book),
        "reconciling_items": others.assign(
            **{name: (others[name] * 0.99).round(2) for name in ("amount", "cash_value")}
        ),
        "investments": portfolio.a_quarter_before(random, insurer, present.tables["investments"]),
        "derivatives": contracts[contracts["start_date"].isna()],
        "history": books.history(present.ledger, insurer.quarter.end),
    }
    ledger = books.a_quarter_before(insurer, tables, present.liabilities, present.ledger)
    return _Close(insurer, tables, ledger, present.liabilities)


def _own_folder(extracts: Path, entity: str, quarter: market.Quarter) -> Path:
    folder = extracts / entity / str(quarter.end)
    settings = folder / "close.toml"
    if settings.exists() and not settings.read_bytes().startswith(_MARK.strip().encode()):
        raise Refusal(f"{folder} holds extracts that the demo didn't write. Choose another --out.")
    return folder


def _write(extracts: Path, entity: str, close: _Close, more_settings: str = "") -> Path:
    insurer, tables, ledger, liabilities = close
    folder = _own_folder(extracts, entity, insurer.quarter)
    folder.mkdir(parents=True, exist_ok=True)
    tables = tables | {
        "accounts": ledger[["account", "name", "item"]].drop_duplicates("account"),
        "ledger": ledger.drop(columns="item"),
    }
    if insurer.itemises:
        tables["reinsurers"] = books.reinsurers(insurer, ledger)

    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n", encoding="utf-8")
    (folder / "basis.toml").write_text(policies.basis_text(insurer), encoding="utf-8", newline="\n")
    text = f"""{_MARK}entity = "{entity}"
name = "{insurer.name}"
address = "{insurer.address}"
valuation_date = {insurer.quarter.end}
currency = "{insurer.currency}"
country = "{insurer.country}"
tax_rate = {insurer.tax_rate}
regimes = {json.dumps(insurer.regimes)}
{elections(insurer, tables, ledger, liabilities)}{more_settings}"""
    (folder / "close.toml").write_text(text, encoding="utf-8", newline="\n")
    return folder


def _extracts(random: np.random.Generator, insurer: Insurer, policy_rows: int) -> tuple[dict[str, pd.DataFrame], float]:
    """All but the ledger, and the policy liabilities."""
    book = policies.in_force(random, insurer, policy_rows)
    reserves = books.total(insurer, book, "reserve")
    others = books.other_reserves(reserves)
    liabilities = reserves + others["amount"].sum()
    holdings = portfolio.holdings(random, insurer, liabilities * insurer.cover)
    if insurer.regime == "canada_licat":
        participating = books.total(insurer, book[book["product"] == "ENDOWMENT_20"], "reserve")
        holdings = portfolio.placed_in_blocks(holdings, max(1.1 * participating, 1))
    tables = {
        "curves": market.curves(insurer.regimes, insurer.currency, insurer.quarter),
        "fx": market.fx(insurer.regimes, insurer.currency, insurer.quarter),
        "policies": book,
        "disability_incidence": policies.INCIDENCE,
        "treaties": policies.treaties(insurer, book),
        "reconciling_items": others,
        "investments": holdings,
        "fund_holdings": portfolio.FUND_HOLDINGS,
    }
    if not insurer.branch:
        tables["derivatives"] = portfolio.derivatives(insurer, liabilities)
        tables["capital_instruments"] = books.capital_instruments(liabilities)
    if "us_rbc" in insurer.regimes:
        tables["investments"] = portfolio.with_mortgage_ratios(random, holdings)
        tables["capital_instruments"]["rbc_class"] = ["", "surplus_note"]
    return tables, liabilities
