"""Debt and plain derivatives under each regime's interest rate shocks."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lifecap.close.stored import stored_curves
from lifecap.close.warehouse import Warehouse
from lifecap.pipelines.close import Close
from lifecap.pipelines.valuing.run_list import regime_contexts
from lifecap.valuation.bonds import Bonds, CashFlows, Options
from lifecap.valuation.curves import Curve, Floats
from lifecap.valuation.runs import Run
from lifecap.valuation.shocks import Shock

_HERE = Path(__file__).parent
_CHUNK_ROWS = 2_000  # each has up to several hundred payments
_BASIS_POINT = 1e-4
_DUE_SOON = 0.25  # years

_CASH_FLOWS, _GIVEN_DURATION, _TIME_TO_REDEMPTION = "cash flows", "given duration", "time to redemption"
_METHODS = (_CASH_FLOWS, _GIVEN_DURATION, _TIME_TO_REDEMPTION, "floating rate")

# By currency and the name of a curve: that curve, and each regime's runs on it.
AssetRuns = dict[tuple[str, str], tuple[Curve, list[tuple[str, Run]]]]
_Curves = dict[str, tuple[Curve, list[tuple[str, Run]]]]  # those of one currency
_Rows = dict[str, Any]  # the columns that name some holdings or contracts, and how they were valued
_Valuer = Callable[[pd.DataFrame, _Curves], "_Results"]


def asset_runs(close: Close) -> AssetRuns:
    runs: AssetRuns = {}
    for regime, context in regime_contexts(close):
        for currency, (name, curve) in stored_curves(close.warehouse, regime.name, "default").items():
            asked = regime.asset_runs(context, currency, curve)
            runs.setdefault((currency, name), (curve, []))[1].extend((regime.name, run) for run in asked)
    return runs


@dataclass
class _Results:
    """Of some holdings or contracts, by table. Changes stay arrays, since a frame is slow to make."""

    changes: dict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    frames: dict[str, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))

    def keep(self, table: str, rows: _Rows, regime: str, run: Run, change: Floats, value: Floats | None = None) -> None:
        value = np.full(len(change), np.nan) if value is None else value
        self.changes[table].append({"regime": regime, "run": run.name, "change": change, "value": value} | rows)


def revalue_assets(close: Close) -> None:
    """Create `holding_results`, `derivative_results`, `holding_analytics` and `asset_cash_flows`."""
    warehouse, values = close.warehouse, {"valuation_date": close.settings.valuation_date}
    holdings = warehouse.execute(_HERE / "rate_sensitive_holdings.sql", values).df()
    legs = warehouse.execute(_HERE / "rate_sensitive_legs.sql").df().rename(columns={"months": "months_to_maturity"})
    by_currency: dict[str, _Curves] = defaultdict(dict)
    for (currency, name), on_curve in asset_runs(close).items():
        by_currency[currency][name] = on_curve
    jobs: list[tuple[_Valuer, pd.DataFrame, _Curves]] = []
    for currency, curves in by_currency.items():
        held = holdings[holdings["currency"] == currency]
        parts: list[tuple[_Valuer, pd.DataFrame]] = [
            (_by_duration, held[held["method"].notna() & (held["method"] != _CASH_FLOWS)]),
            (_by_cash_flows, held[held["method"] == _CASH_FLOWS]),
            (_contracts, legs[legs["currency"] == currency]),
        ]
        if any(run.discount for _, asked in curves.values() for _, run in asked):
            parts.append((_at_prescribed_rates, held[held["is_fixed"]]))
        jobs += [(valuer, chunk, curves) for valuer, rows in parts for chunk in in_chunks(rows)]

    results: list[_Results] = []
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        valued = threads.map(lambda job: job[0](*job[1:]), jobs)
        done, whole = 0, sum(len(rows) for _, rows, _ in jobs)
        try:
            for _, rows, _ in jobs:
                close.on_progress("valuations of holdings", done, whole)
                results.append(next(valued))
                done += len(rows)
        finally:
            threads.shutdown(cancel_futures=True)  # or an interrupt would wait for them all
    _store(warehouse, results)
    close.log("holding_results", "prices").add_query(
        """select distinct 'warning', source_file, source_row, 'market_value', null,
            'no yield gives this value from the par, coupon and maturity. Check them, or give its duration.'
        from holding_values join holding_analytics using (source_row) where spread is null"""
    )


def _rows(rows: pd.DataFrame, method: Any) -> _Rows:
    """`method` is the place of each one's in `_METHODS`, or of all."""
    return {"source_row": rows["source_row"].to_numpy(), "method": np.broadcast_to(method, len(rows)).astype(np.int8)}


def _by_duration(held: pd.DataFrame, curves: _Curves) -> _Results:
    """At prescribed rates, only a duration that is given counts, and only where there are no fixed cash flows."""
    results, rows = _Results(), _rows(held, pd.Index(_METHODS).get_indexer(pd.Index(held["method"])))
    value, duration = held[["market_value", "duration"]].to_numpy(float).T
    unfixed = (~held["is_fixed"] & (held["method"] == _GIVEN_DURATION)).to_numpy(bool)
    for curve, asked in curves.values():
        for regime, run in asked:
            change = value * _move(duration, run.discount or curve, run)
            if run.discount:
                chosen = {name: column[unfixed] for name, column in rows.items()}
                results.keep("holding_results", chosen, regime, run, change[unfixed], value[unfixed])
            else:
                results.keep("holding_results", rows, regime, run, change)
    return results


def _by_cash_flows(debt: pd.DataFrame, curves: _Curves) -> _Results:
    """On each curve, with the spread over it that gives the market value."""
    results, on_curve, flows = _Results(), _bonds_on(debt), None
    value, given, call_years = debt[["market_value", "accrued_interest", "call_years"]].to_numpy(float).T
    for name, (curve, asked) in curves.items():
        bonds = on_curve(curve)
        prices = value + np.where(np.isnan(given), bonds.accrued, given)
        spreads = bonds.spreads(curve, prices)
        # Days from redemption, a price a little over par is beyond any spread, and rates hardly move it.
        years = np.maximum(np.fmin(bonds.months_to_maturity / 12, call_years), 0)
        due = np.isnan(spreads) & (years <= _DUE_SOON) & (prices > bonds.par)
        rows = _rows(debt, np.where(due, _METHODS.index(_TIME_TO_REDEMPTION), _METHODS.index(_CASH_FLOWS)))
        for regime, run in asked:
            if not run.discount:
                change = bonds.value(run.shock.moved(curve), spreads) - prices
                change = np.where(due, prices * _move(years, curve, run), change)
                results.keep("holding_results", rows, regime, run, change)
        # These run to the date of the likeliest option. Fixed payments are the same on every curve.
        if (likeliest := bonds.cash_flows(curve, spreads)) is not flows:
            flows, yields = likeliest, likeliest.yields(prices)
            by_yield, by_month = (
                {"yield": yields, "modified_duration": flows.modified_durations(yields)},
                _by_month(flows),
            )
        down, up = (bonds.value(Shock(rate_shift=each).moved(curve), spreads) for each in (-_BASIS_POINT, _BASIS_POINT))
        figures = {"value": prices, "spread": spreads, "effective_duration": (down - up) / (2 * _BASIS_POINT * prices)}
        results.frames["holding_analytics"].append(
            pd.DataFrame({"curve": name, "source_row": rows["source_row"]} | figures | by_yield)
        )
        results.frames["asset_cash_flows"].append(
            pd.DataFrame({"curve": name, "currency": debt["currency"].iloc[0]} | by_month)
        )
    return results


def _at_prescribed_rates(fixed: pd.DataFrame, curves: _Curves) -> _Results:
    """Fixed cash flows with no spread: their value on the run's own curve, and the change."""
    results, on_curve, rows = _Results(), _bonds_on(fixed), _rows(fixed, _METHODS.index(_CASH_FLOWS))
    for curve, asked in curves.values():
        value_on = cache(partial(on_curve(curve).value, spreads=np.zeros(len(fixed))))
        for regime, run in asked:
            if base := run.discount:
                change = value_on(run.shock.moved(base)) - value_on(base)
                results.keep("holding_results", rows, regime, run, change, value_on(base))
    return results


def _contracts(legs: pd.DataFrame, curves: _Curves) -> _Results:
    results, rows = _Results(), _rows(legs, _METHODS.index(_CASH_FLOWS))
    bonds, flat = Bonds(*terms_of(legs)), np.zeros(len(legs))
    for curve, asked in curves.values():
        for regime, run in asked:
            base = run.discount or curve
            change = bonds.value(run.shock.moved(base), flat) - bonds.value(base, flat)
            results.keep("derivative_results", rows, regime, run, change)
    return results


def _move(duration: Floats, curve: Curve, run: Run) -> Floats:
    """The change in value per unit, from the change in the zero rate at that duration."""
    return -duration * (run.shock.moved(curve).rate(np.abs(duration)) - curve.rate(np.abs(duration)))


def in_chunks(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (rows.iloc[first : first + _CHUNK_ROWS] for first in range(0, len(rows), _CHUNK_ROWS))


def terms_of(rows: pd.DataFrame) -> tuple[Floats, Floats, Floats, Floats]:
    par, rate, frequency, months = rows[["par", "coupon_rate", "frequency", "months_to_maturity"]].to_numpy(float).T
    return par, rate, frequency, months


def bonds_of(debt: pd.DataFrame, curve: Curve) -> Bonds:
    par, rate, frequency, months = terms_of(debt)
    implied = rate - (1 / curve.discount(1 / frequency) - 1) * frequency
    margin = np.where(debt["floating"], debt["floating_margin"].fillna(pd.Series(implied, debt.index)), np.nan)
    years, price = (debt[[f"call_{name}", f"put_{name}"]].to_numpy(float) for name in ("years", "price"))
    bond, is_put = np.nonzero(~np.isnan(years))
    options = Options(bond, years[bond, is_put], price[bond, is_put], is_call=is_put == 0, recurs=is_put == 0)
    return Bonds(par, rate, frequency, months, margin, debt["redemption"].to_numpy(str), options)


def _bonds_on(debt: pd.DataFrame) -> Callable[[Curve], Bonds]:
    """Only a floating rate with no margin depends on the curve. Otherwise one schedule of payments serves them all."""
    if (debt["floating"] & debt["floating_margin"].isna()).any():
        return partial(bonds_of, debt)
    bonds = bonds_of(debt, Curve.flat(0))
    return lambda _: bonds


def _by_month(flows: CashFlows) -> dict[str, Any]:
    amounts = np.bincount(np.maximum(np.ceil(flows.years * 12 - 1e-6) - 1, 0).astype(np.int64), flows.amount)
    return {"month": np.flatnonzero(amounts), "amount": amounts[amounts != 0]}


def _frame_of(changes: list[dict[str, Any]]) -> pd.DataFrame:
    lengths = [len(each["change"]) for each in changes]
    columns: dict[str, Any] = {
        name: np.concatenate([each[name] for each in changes]) for name in ("source_row", "method", "change", "value")
    }
    columns["method"] = pd.Categorical.from_codes(columns["method"], pd.Index(_METHODS))
    for name in ("regime", "run"):
        columns[name] = pd.Categorical([each[name] for each in changes]).repeat(lengths)
    return pd.DataFrame(columns, copy=False)


def _store(warehouse: Warehouse, results: list[_Results]) -> None:
    changes = {"regime": "varchar", "run": "varchar", "source_row": "bigint", "method": "varchar"}
    changes |= {"change": "double", "value": "double"}  # the value before it, where the run has a curve of its own
    figures = dict.fromkeys(("value", "spread", "yield", "modified_duration", "effective_duration"), "double")
    for table, columns in {
        "holding_results": changes,
        "derivative_results": changes,
        "holding_analytics": {"curve": "varchar", "source_row": "bigint"} | figures,
        "asset_cash_flows": {"curve": "varchar", "currency": "varchar", "month": "integer", "amount": "double"},
    }.items():
        warehouse.create_from_rows(table, columns)
        if found := [each for result in results for each in result.changes[table]]:
            frame = _frame_of(found)
        elif frames := [each for result in results for each in result.frames[table]]:
            frame = pd.concat(frames)
        else:
            continue
        if table == "asset_cash_flows":
            frame = frame.groupby(["curve", "currency", "month"], as_index=False).sum()
        warehouse.execute_on_frame(f"insert into {table} by name from frame", frame)
