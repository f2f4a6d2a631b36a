"""lifecap runs."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from lifecap.close.findings import Refusal, suggestion
from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import inert, summarise
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.commands.console import ROWS_PER_KIND, complain, counted, say, show_findings
from lifecap.pipelines.commands.output_paths import must_leave_closes_alone
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.valuation import RESULTS, RUNS
from lifecap.pipelines.store import FORMAT_VERSION, Results, write_json
from lifecap.pipelines.valuing import own_model
from lifecap.pipelines.valuing.run_list import definition_from_json, lacks_results, regime_contexts
from lifecap.valuation.curve_fitting import YEARS

TEMPLATE = "model_results.csv"


def export_runs(extracts: Path, to: Path, regimes: Sequence[str], products: Sequence[str], *, fill: bool) -> int:
    if (to / TEMPLATE).exists():
        raise Refusal(f"{to / TEMPLATE} exists, and may hold your results. Nothing was written; choose another folder.")
    must_leave_closes_alone(to)
    folder = ExtractFolder(extracts)
    with Warehouse() as warehouse:
        close = Close(
            folder, Results.of(to, folder.settings.entity, folder.settings.valuation_date), warehouse, STAGES, regimes
        )
        close.bring_up_to_date(VALIDATION)
        usable = {regime.name: regime for regime, _ in regime_contexts(close) if regime.name in close.chosen}
        if close.errors() or any(name not in usable for name in close.chosen):
            kinds = summarise(warehouse, each=ROWS_PER_KIND)
            show_findings([kind for kind in kinds if kind["severity"] == "error"])
            complain(f"Refused: {counted(kinds, 'error')}. Nothing was written.")
            return 1
        close.bring_up_to_date(RESULTS if fill or any(each.second_runs for each in usable.values()) else RUNS)

        held = [code for (code,) in warehouse.rows("select distinct product from policy_sets order by 1")]
        for code in products:
            if code not in held:
                raise Refusal(
                    f'"{code}" is not a product with policies.{suggestion(code, held)} They are {", ".join(held)}.'
                )
        # The template takes the place of the close's own file, so the products that have results there stay in it.
        given = warehouse.rows(
            "select distinct product from model_results semi join own_products using (product) where gross is not null"
        )
        listed = [*(products or held), *(code for (code,) in given)]
        own_model.list_figures(warehouse, close.settings.valuation_date, listed)
        warehouse.execute("delete from figures where regime not in $regimes", {"regimes": [*usable, ""]})
        if left_out := warehouse.scalar(
            "select count(*) from model_results anti join figures using (source_row) where gross is not null"
        ):
            complain(f"warning: {left_out:,} figures of model_results are not in this template. Keep those you need.")
        if fill:
            warehouse.execute(Path(own_model.__file__).with_name("fill_figures.sql"))
        runs = _runs(warehouse)
        waiting = [name for name, regime in usable.items() if regime.second_runs and lacks_results(warehouse, name)]

        to.mkdir(parents=True, exist_ok=True)
        about = close.settings.model_dump(include={"entity", "name", "valuation_date"})
        write_json(to / "runs.json", {"format_version": FORMAT_VERSION, **about, "runs": runs})
        measures = [name for (name,) in warehouse.rows("select distinct measure from figures")]
        words = Environment(undefined=StrictUndefined, trim_blocks=True).from_string(
            Path(__file__).with_name("runs.txt.jinja").read_text(encoding="utf-8")
        )
        (to / "runs.txt").write_text(
            words.render(**about, runs=runs, measures=measures, waiting=waiting), encoding="utf-8"
        )
        figures, empty = _write_template(warehouse, to / TEMPLATE)
    say(f"Wrote {len(runs):,} runs to {to}: runs.txt in words, and runs.json as data.")
    say(f"{TEMPLATE} there lists {figures:,} figures, {empty:,} of them to fill in. Then put it in {extracts}.")
    for name in waiting:
        say(f"{name} has a second round, sized by the first. Export again once the first round's results are in.")
    return 0


def _runs(warehouse: Warehouse) -> list[dict[str, Any]]:
    runs = warehouse.records(
        """select regime, round, run, base, run_key, product, "set", region as country, block, currency, future,
            policy_rows, valuation_runs.treaty_ids as net_of, shock as in_words, curve, definition,
            measures
        from valuation_runs
        join policy_sets using (set_id)
        join run_keys using (regime, run, set_id)
        join (
            select regime, run, set_id,
                list_sort(list(distinct measure || if(policy_id is null, '', ' by policy'))) as measures
            from figures group by all
        ) using (regime, run, set_id)
        order by regime, round, set_id, run <> base, run"""
    )
    for run in runs:
        defined = definition_from_json(run.pop("definition"))
        shock, discount = defined.run.shock, defined.run.discount
        run["shock"] = json.loads(shock.model_dump_json(exclude_defaults=True))
        times = sorted({*YEARS.tolist(), *defined.curve.terms})
        run["interpolation"], run["terms"] = "stepped" if defined.curve.stepped else "linear", times
        run["discount_rates"] = shock.moved(discount or defined.curve).rate(np.array(times)).round(12).tolist()
        if discount:
            run["earned_rates"] = shock.moved(defined.curve).rate(np.array(times)).round(12).tolist()
    return runs


def _write_template(warehouse: Warehouse, path: Path) -> tuple[int, int]:
    """Figures that the close already has stay filled in, unless they are outdated."""
    warehouse.execute("update figures set gross = null, net = null where given_key <> run_key")
    warehouse.execute(
        f"""copy (
            select regime, run, {inert("product")} as product, "set", measure, {inert("policy_id")} as policy_id, year,
                scenario, {inert("treaty_id")} as treaty_id, gross, net, run_key
            from figures order by regime, round, set_id, run, measure, policy_row, year, scenario, treaty_id
        ) to $path (format csv, header)""",
        {"path": str(path)},
    )
    figures, empty = warehouse.rows("select count(*), count(*) filter (gross is null) from figures")[0]
    return figures, empty
