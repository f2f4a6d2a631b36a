"""Valuation: the runs that the regimes ask for, and the policies and the assets under them."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from lifecap.close.stage import Outcome, Stage
from lifecap.pipelines import valuing
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages.outcomes import table_outcome
from lifecap.pipelines.valuing import own_model
from lifecap.pipelines.valuing.holding_runs import asset_runs, revalue_assets
from lifecap.pipelines.valuing.policy_results import create_policy_results
from lifecap.pipelines.valuing.run_list import RUN_COLUMNS, asked_runs, check_bases, regime_contexts
from lifecap.pipelines.valuing.stored import StoredBook
from lifecap.valuation.runs import BASE_RUN

RUNS, RESULTS = "valuation_runs", "policy_results"
_MANY_HOLDINGS = 100_000  # beyond which the regimes' wide tables of them would keep spilling
_SQL = Path(valuing.__file__).parent


def _list_runs(close: Close) -> Outcome:
    warehouse = close.warehouse
    warehouse.create_from_rows(RUNS, RUN_COLUMNS, asked_runs(close, 1))
    check_bases(warehouse)
    own_model.find_own_products(warehouse)
    if own_model.is_involved(warehouse):
        own_model.check_round(close, RUNS, 1)
    return table_outcome(warehouse, RUNS)


def _second_round_inputs(close: Close) -> Any:
    """Its runs aren't known until the first has been made, so any of their regime's settings may bear on them."""
    settings = close.settings
    return {
        regime.name: [settings.elections.get(regime.name), settings.parameters.get(regime.name)]
        for regime, _ in regime_contexts(close)
        if regime.second_runs
    }


def _value_policies(close: Close) -> Outcome:
    warehouse, book = close.warehouse, StoredBook(close.warehouse, close.settings.valuation_date)
    warehouse.execute(f"delete from {RUNS} where round = 2")
    warehouse.execute(_SQL / "result_tables.sql")
    create_policy_results(warehouse, close.settings.regimes)
    involved = own_model.is_involved(warehouse)
    projected = f"""select set_id from policy_sets semi join {RUNS} using (set_id)
        where product not in (from own_products)"""
    with book.in_order([set_id for (set_id,) in warehouse.rows(projected)]):
        _project(close, book, 1, involved=involved)
        if second := asked_runs(close, 2):
            warehouse.insert_rows(RUNS, second)
            check_bases(warehouse)
            _project(close, book, 2, involved=involved)
    if involved:
        own_model.report_unused(close, RESULTS)
    _check_reserves(close, book.basis.reserve_tolerance)
    by_run = """select regime || '.' || run, exact_sum(net) from set_results where measure = 'liability'
        group by all order by all"""
    return table_outcome(warehouse, RESULTS, **dict(warehouse.rows(by_run)))


def _project(close: Close, book: StoredBook, number: int, *, involved: bool) -> None:
    """One round. `involved` is whether the insurer's own model is."""
    from lifecap.pipelines.valuing.policy_runs import project_round  # numba takes a while to import

    warehouse = close.warehouse
    subject = "policy rows" if number == 1 else "policy rows, second round"
    project_round(warehouse, book, number, partial(close.on_progress, subject))
    if involved:
        if number == 1:  # the stage that lists the runs has checked it
            own_model.list_figures(warehouse, close.settings.valuation_date, own_model.own_products(warehouse))
        else:
            own_model.check_round(close, RESULTS, number)
        own_model.take_round(warehouse, number)


def _check_reserves(close: Close, tolerance: float) -> None:
    close.warehouse.create("reserve_check", _SQL / "reserve_check.sql", {"run": BASE_RUN, "tolerance": tolerance})
    close.log(RESULTS, "reserves").add_query(
        """select 'warning', 'basis.toml', null, 'products', product,
            format('has a best estimate of {} on the curve of {}, and a booked reserve of {}. Check its basis, '
                || 'or widen reserve_tolerance.', money(best_estimate), regime, money(booked_reserve))
        from (select distinct on (product) * from reserve_check where not within_tolerance order by product, regime)"""
    )


def _value_assets(close: Close) -> Outcome:
    if close.warehouse.count("holding_values") > _MANY_HOLDINGS:
        close.warehouse.take_more_memory()
    revalue_assets(close)
    return table_outcome(close.warehouse, "holding_results")


STAGES = [
    Stage(
        RUNS,
        "valuation",
        "One row per regime, run and set of policies: its shock, in words and as data.",
        _list_runs,
        deps=("ceded_policies", "reinsurers", "curves", "model_results"),
        inputs=lambda close: asked_runs(close, 1),
    ),
    Stage(
        RESULTS,
        "valuation",
        "One row per policy and run that is kept: its liability, gross and net. Beside it are `set_results`, "
        "`cash_flows` and `reserve_check`.",
        _value_policies,
        deps=(RUNS,),
        inputs=_second_round_inputs,
    ),
    Stage(
        "holding_results",
        "valuation",
        "One row per holding that rates move and run that shifts them: its change in value. Beside it are "
        "`derivative_results`, `holding_analytics` and `asset_cash_flows`.",
        _value_assets,
        deps=("holding_values", "derivative_values", "curves"),
        inputs=lambda close: repr(asset_runs(close)),
    ),
]
