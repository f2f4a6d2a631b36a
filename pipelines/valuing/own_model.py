"""The insurer's own model: which figures it must give, whether it gave them, and their place among the results."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from lifecap.close.warehouse import Warehouse
from lifecap.pipelines.close import Close
from lifecap.pipelines.valuing.policy_results import admit_runs
from lifecap.valuation.results import RUN_OFF

CHECK = "model_results"
RUN_OFF_YEARS = 121
_HERE = Path(__file__).parent


def find_own_products(warehouse: Warehouse) -> None:
    """Create `own_products`: those whose results replace the built-in engine's. Guarantee costs only add to them."""
    warehouse.create(
        "own_products",
        """select product from products where own_model
        union select product from model_results where gross is not null and measure <> 'guarantee_cost' order by 1""",
    )


def own_products(warehouse: Warehouse) -> list[str]:
    return [code for (code,) in warehouse.rows("from own_products")]


def is_involved(warehouse: Warehouse) -> bool:
    query = "select exists (from model_results) or exists (from products where own_model or guarantee_scenarios > 0)"
    return bool(warehouse.scalar(query))


def list_figures(warehouse: Warehouse, valuation_date: date, products: Sequence[str]) -> None:
    """Create the temporary table `figures`: each that is wanted, beside the row of model_results that gives it."""
    with_scenarios = [code for (code,) in warehouse.rows("select product from products where guarantee_scenarios > 0")]
    contents = dict(warehouse.rows(_HERE / "set_contents.sql", {"products": [*products, *with_scenarios, ""]}))
    warehouse.execute(
        "create or replace temp table run_keys (regime varchar, run varchar, set_id bigint, run_key varchar)"
    )
    warehouse.insert_rows(
        "run_keys",
        [
            (regime, run, set_id, _run_key(valuation_date, definition, contents[set_id]))
            for regime, run, set_id, definition in warehouse.rows(
                "select regime, run, set_id, definition from valuation_runs"
            )
            if set_id in contents
        ],
    )
    same = " and ".join(
        f'wanted."{name}" is not distinct from given."{name}"'
        for name in ("regime", "run", "product", "set", "measure", "policy_id", "year", "scenario", "treaty_id")
    )
    warehouse.execute(
        f"""create or replace temp table figures as
        select wanted.*, source_file, source_row, given.run_key as given_key, gross, net
        from (\n{(_HERE / "wanted_figures.sql").read_text(encoding="utf-8")}\n) as wanted
        left join (from model_results where gross is not null) as given on {same}""",
        {"products": [*products, ""], "drivers": list(RUN_OFF), "years": RUN_OFF_YEARS},
    )


def _run_key(valuation_date: date, definition: str, contents: str) -> str:
    """A second round's sizes are from sums, whose last digits may vary. The letter keeps it text in Excel."""
    rounded = json.loads(definition, parse_float=lambda number: f"{float(number):.8g}")
    return (
        "K"
        + hashlib.sha256(json.dumps([str(valuation_date), rounded, contents], sort_keys=True).encode()).hexdigest()[:11]
    )


def check_round(close: Close, stage: str, number: int) -> None:
    """A fault refuses the regime that asked for the figure."""
    warehouse = close.warehouse
    list_figures(warehouse, close.settings.valuation_date, own_products(warehouse))
    for (regime,) in warehouse.rows("select distinct regime from figures where round = $round", {"round": number}):
        close.log(stage, CHECK, regime).add_query(_HERE / "faulty_figures.sql", {"regime": regime, "round": number})


def take_round(warehouse: Warehouse, number: int) -> None:
    """After `list_figures`, and after the built-in engine, to whose liabilities the guarantees are added."""
    warehouse.execute(
        """create or replace temp table taken as
        select * replace (gross * rate as gross, coalesce(net, gross) * rate as net) from figures
        where round = $round
            and regime not in (select regime from findings where "check" = $check and regime is not null)""",
        {"round": number, "check": CHECK},
    )
    by_policy = warehouse.rows("select distinct run from taken where policy_row is not null")
    admit_runs(warehouse, (run for (run,) in by_policy))
    warehouse.execute(_HERE / "take_figures.sql")


def report_unused(close: Close, stage: str) -> None:
    close.log(stage, "model_results_used").add_query(
        """select 'warning', min(source_file), min(source_row), 'run', run,
            format('of {} for {} has {} figures that no regime of this close asks for. They are not used.',
                regime, product, count(*))
        from model_results
        where gross is not null and source_row not in (select source_row from figures where source_row is not null)
            and regime not in (select regime from findings where "check" = $check and regime is not null)
        group by regime, run, product
        union all
        select 'warning', min(source_file), min(source_row), 'product', product,
            'has no figure filled in, so lifecap''s own engine values it.'
        from model_results
        where product not in (from own_products) and measure <> 'guarantee_cost'
        group by product""",
        {"check": CHECK},
    )
