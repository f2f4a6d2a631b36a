"""Debt and plain derivatives under each regime's interest rate shocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lifecap.close.stored import stored_curves
from lifecap.close.warehouse import Warehouse
from lifecap.pipelines.close import Close
from lifecap.pipelines.valuing.run_list import regime_contexts
from lifecap.valuation.bonds import Bonds, Options
from lifecap.valuation.curves import Curve, Floats
from lifecap.valuation.runs import Run
from lifecap.valuation.shocks import Shock

_HERE = Path(__file__).parent
_CHUNK_ROWS = 2_000  # each has up to several hundred payments
_BASIS_POINT = 1e-4
_DUE_SOON = 0.25  # years

# By currency and the name of a curve: that curve, and each regime's runs on it.
AssetRuns = dict[tuple[str, str], tuple[Curve, list[tuple[str, Run]]]]


def asset_runs(close: Close) -> AssetRuns:
    runs: AssetRuns = {}
    for regime, context in regime_contexts(close):
        for currency, (name, curve) in stored_curves(close.warehouse, regime.name, "default").items():
            asked = regime.asset_runs(context, currency, curve)
            runs.setdefault((currency, name), (curve, []))[1].extend((regime.name, run) for run in asked)
    return runs


def revalue_assets(close: Close) -> None:
    """Create `holding_results`, `derivative_results`, `holding_analytics` and `asset_cash_flows`."""
    warehouse, values = close.warehouse, {"valuation_date": close.settings.valuation_date}
    holdings = warehouse.execute(_HERE / "rate_sensitive_holdings.sql", values).df()
    legs = warehouse.execute(_HERE / "rate_sensitive_legs.sql").df().assign(method="cash flows")
    legs = legs.rename(columns={"months": "months_to_maturity"})
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)

    def keep(table: str, rows: pd.DataFrame, regime: str, run: Run, change: Any, value: Any = np.nan) -> None:
        figures = {"regime": regime, "run": run.name, "change": change, "value": value}
        tables[table].append(rows[["source_row", "method"]].assign(**figures))

    by_curve, sizes = asset_runs(close), holdings["currency"].value_counts()
    done, whole = 0, sum(int(sizes.get(currency, 0)) for currency, _ in by_curve)
    for (currency, name), (curve, asked) in by_curve.items():
        close.on_progress("valuations of holdings", done, whole)
        held = holdings[holdings["currency"] == currency]
        done += len(held)
        if prescribed := [(regime, run) for regime, run in asked if run.discount]:
            for rows, regime, run, value, change in _at_prescribed_rates(held, curve, prescribed):
                keep("holding_results", rows, regime, run, change, value)
        held, runs = held[held["method"].notna()], [(regime, run) for regime, run in asked if not run.discount]
        by_duration = held[held["method"] != "cash flows"]
        duration = by_duration["duration"].to_numpy()
        for regime, run in runs if len(by_duration) else ():
            keep("holding_results", by_duration, regime, run, by_duration["market_value"] * _move(duration, curve, run))
        for debt in in_chunks(held[held["method"] == "cash flows"]):
            bonds = bonds_of(debt, curve)
            prices = (
                debt["market_value"] + debt["accrued_interest"].fillna(pd.Series(bonds.accrued, debt.index))
            ).to_numpy()
            spreads = bonds.spreads(curve, prices)
            # Days from redemption, a price a little over par is beyond any spread, and rates hardly move it.
            years = np.maximum(np.fmin(bonds.months_to_maturity / 12, debt["call_years"].to_numpy(float)), 0)
            due = np.isnan(spreads) & (years <= _DUE_SOON) & (prices > bonds.par)
            debt = debt.assign(method=np.where(due, "time to redemption", debt["method"]))
            for regime, run in runs:
                change = bonds.value(run.shock.moved(curve), spreads) - prices
                keep("holding_results", debt, regime, run, np.where(due, prices * _move(years, curve, run), change))
            analytics, flows = _analyse(bonds, curve, spreads, prices)
            tables["holding_analytics"].append(analytics.assign(curve=name, source_row=debt["source_row"].to_numpy()))
            tables["asset_cash_flows"].append(flows.assign(curve=name, currency=currency))
        for contracts in in_chunks(legs[legs["currency"] == currency]):
            bonds, flat = Bonds(*terms_of(contracts)), np.zeros(len(contracts))
            for regime, run in asked:
                base = run.discount or curve
                change = bonds.value(run.shock.moved(base), flat) - bonds.value(base, flat)
                keep("derivative_results", contracts, regime, run, change)

    _store(warehouse, tables)
    close.log("holding_results", "prices").add_query(
        """select distinct 'warning', source_file, source_row, 'market_value', null,
            'no yield gives this value from the par, coupon and maturity. Check them, or give its duration.'
        from holding_values join holding_analytics using (source_row) where spread is null"""
    )


def _at_prescribed_rates(
    held: pd.DataFrame, curve: Curve, runs: list[tuple[str, Run]]
) -> Iterator[tuple[pd.DataFrame, str, Run, Any, Any]]:
    """Fixed cash flows with no spread: the holdings, regime and run, their value on its curve, and the change."""
    by_duration = held[~held["is_fixed"] & (held["method"] == "given duration")]
    for regime, run in runs if len(by_duration) else ():
        value = by_duration["market_value"]
        yield (
            by_duration,
            regime,
            run,
            value,
            value * _move(by_duration["duration"].to_numpy(), run.discount or curve, run),
        )
    for fixed in in_chunks(held[held["is_fixed"]].assign(method="cash flows")):
        value_on = cache(partial(bonds_of(fixed, curve).value, spreads=np.zeros(len(fixed))))
        for regime, run in runs:
            base = run.discount or curve
            yield fixed, regime, run, value_on(base), value_on(run.shock.moved(base)) - value_on(base)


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


def _analyse(bonds: Bonds, curve: Curve, spreads: Floats, prices: Floats) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each bond's figures, and the bonds' payments together by month. Both run to the date of the likeliest option."""
    flows = bonds.cash_flows(curve, spreads)
    yields = flows.yields(prices)
    down, up = (bonds.value(Shock(rate_shift=shift).moved(curve), spreads) for shift in (-_BASIS_POINT, _BASIS_POINT))
    analytics = pd.DataFrame(
        {
            "value": prices,
            "spread": spreads,
            "yield": yields,
            "modified_duration": flows.modified_durations(yields),
            "effective_duration": (down - up) / (2 * _BASIS_POINT * prices),
        }
    )
    by_month = np.bincount(np.maximum(np.ceil(flows.years * 12 - 1e-6) - 1, 0).astype(np.int64), flows.amount)
    return analytics, pd.DataFrame({"month": np.flatnonzero(by_month), "amount": by_month[by_month != 0]})


def _store(warehouse: Warehouse, tables: dict[str, list[pd.DataFrame]]) -> None:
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
        if tables[table]:
            frame = pd.concat(tables[table])
            if table == "asset_cash_flows":
                frame = frame.groupby(["curve", "currency", "month"], as_index=False).sum()
            warehouse.execute_on_frame(f"insert into {table} by name from frame", frame)
