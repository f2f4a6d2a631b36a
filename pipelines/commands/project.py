"""lifecap project."""

from __future__ import annotations

import json
import re
from datetime import date
from pathlib import Path
from typing import Any

from lifecap.close.findings import Refusal, suggestion
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.toml_files import read_toml, validated
from lifecap.filings.pack import shown
from lifecap.filings.policy_workbook import PolicyProjection, write_policy_workbook
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.commands.output_paths import must_leave_closes_alone
from lifecap.pipelines.store import DATABASE, Version, open_version
from lifecap.pipelines.valuing.policy_steps import PolicySteps
from lifecap.pipelines.valuing.run_list import definition_from_json
from lifecap.pipelines.valuing.stored import StoredBook
from lifecap.valuation.projection import trace
from lifecap.valuation.shocks import Shock


def project_policy(
    results: Path, policy_id: str, regime: str | None, run: str, shock_file: Path | None, to: Path | None
) -> None:
    shock = None
    if shock_file:
        file = read_toml(shock_file, str(shock_file))
        shock = validated(Shock, file.content, [file])
    version = open_version(results)
    with Warehouse(version.check(DATABASE), read_only=True) as warehouse:
        projection = _projection(warehouse, version, policy_id, regime, run, shock)
    to = to or Path(f"projection_{re.sub(r'[^A-Za-z0-9_-]+', '_', policy_id)[:60]}.xlsx")
    must_leave_closes_alone(to)
    write_policy_workbook(to, projection)
    gross, net = projection.liabilities
    say(f"Policy {policy_id}: {shown(gross, places=2)} gross and {shown(net, places=2)} net, in {projection.currency}.")
    say(f"Wrote {to}")
    if projection.published and abs(gross - projection.published[0]) > 0.01 + 1e-9 * abs(gross):
        complain(
            f"warning: the close published {shown(projection.published[0], places=2)} gross, "
            "from another model or version."
        )


def _chosen_run(warehouse: Warehouse, set_id: int, regime: str | None, name: str) -> dict[str, Any]:
    runs = warehouse.records(
        "from valuation_runs where set_id = $set_id order by regime, round, run", {"set_id": set_id}
    )
    found = [each for each in runs if each["run"] == name and regime in (None, each["regime"])]
    if len(found) > 1:
        raise Refusal(
            f"Several regimes have this run. Choose one with --regime: {', '.join(each['regime'] for each in found)}."
        )
    if not found:
        listed = ", ".join(f"{each['regime']} {each['run']}" for each in runs) or "none"
        raise Refusal(f'This policy has no run "{name}"{f" of {regime}" if regime else ""}. Its runs are: {listed}.')
    return found[0]


def _projection(
    warehouse: Warehouse, version: Version, policy_id: str, regime: str | None, run_name: str, shock: Shock | None
) -> PolicyProjection:
    rows = warehouse.records("from policies where policy_id = $id", {"id": policy_id})
    if not rows:
        near = warehouse.rows(
            "select policy_id from policies order by levenshtein(policy_id, $id), 1 limit 1", {"id": policy_id}
        )
        raise Refusal(
            f'"{policy_id}" is not a policy_id of this close.{suggestion(policy_id, (each for (each,) in near))}'
        )
    given, day = rows[0], date.fromisoformat(version.manifest["valuation_date"])
    book = StoredBook(warehouse, day)
    policy, product = book.policy(given["source_row"]), book.basis.products[given["product"]]
    if not product.projected:
        raise Refusal(f"{policy_id} is of the product {given['product']}, which only your own model values.")
    set_id = int(policy["set_id"].iloc[0])
    run = _chosen_run(warehouse, set_id, regime, run_name)
    defined = definition_from_json(run["definition"])
    if shock is not None and run["run"] != run["base"]:
        raise Refusal(f"{run_name} has a shock of its own. Give --shock or that run, not both.")
    published = warehouse.rows(
        """select gross, net from policy_results
        where (regime, run, source_row, measure) = ($regime, $run, $source_row, 'liability')""",
        run | given,
    )
    applied, cessions = shock or defined.run.shock, book.cessions(policy, run["treaty_ids"])
    flows, traced = trace(book.assumptions(set_id, defined.curve, defined.run.discount), policy, applied, cessions)
    steps = PolicySteps(product, policy.iloc[0], day, flows, traced)

    can_lapse = not (product.kind == "payout_annuity" or given["disabled_date"] or book.sets[set_id]["future"])
    cash = (given["cash_value"] or 0.0) * (applied.fund_values if product.kind == "unit_linked" else 1.0)
    retained = 1 - sum(float(each.shares[0]) for each in cessions if each.kind != "yrt")
    settings = book.basis.model_dump(exclude={"products"}) | product.model_dump(exclude_defaults=True)
    return PolicyProjection(
        insurer=version.manifest["name"],
        valuation_date=day,
        currency=version.manifest["currency"],
        facts={
            "Run": [
                ("Close", f"Version {version.manifest['version']}"),
                ("Regime and run", f"{run['regime']}, {'your own shock' if shock else run['run']}"),
                ("Shock", applied.in_words()),
                (
                    "Curve",
                    f"{run['curve']}, in {given['currency']}"
                    + (", with the run's own discount rates" if defined.run.discount else ""),
                ),
                *(
                    (f"Treaty {each.treaty}", f"{each.kind.replace('_', ' ')}, {each.shares[0]:.4%}")
                    for each in cessions
                ),
            ],
            "Policy": [(name, _plain(value)) for name, value in given.items() if value is not None],
            "Basis": [(name, _plain(value)) for name, value in settings.items()],
        },
        steps=steps.gross(),
        ceded=steps.ceded() if cessions else [],
        mass_lapse=applied.mass_lapse if can_lapse else 0.0,
        surrendered=(cash, cash * retained),
        count=given["count"],
        rate=book.sets[set_id]["rate"],
        published=(published[0][0], published[0][1]) if published and not shock else None,
    )


def _plain(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list | bool) else str(value)
