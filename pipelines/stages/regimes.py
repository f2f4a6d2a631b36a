"""One stage per regime, from the registry."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.close.stage import TEMPLATES, VALIDATION, Outcome, Stage
from lifecap.lines.capital_return import CapitalReturn
from lifecap.pipelines.close import Close
from lifecap.pipelines.store import return_from_json, return_to_json, sha256
from lifecap.regimes.regime import Regime
from lifecap.regimes.registry import REGIMES

_LINE_COLUMNS = {"line": "varchar", "label": "varchar", "amount": "double", "rule": "varchar"}


def statuses(close: Close) -> dict[str, str]:
    """Of each regime of the close: ready, draft, refused or stale."""
    return {name: close.outcome(name).figures["status"] for name in close.settings.regimes}


def return_of(close: Close, regime: str) -> CapitalReturn | str:
    """Or, where there is none, its status. It needs no other regime to have run."""
    status = close.outcome(regime).figures["status"]
    return return_from_json(close.filings / f"{regime}.json") if status in ("ready", "draft") else str(status)


def returns(close: Close) -> dict[str, CapitalReturn | str]:
    return {name: return_of(close, name) for name in close.settings.regimes}


def _compute(regime: Regime[Any], close: Close) -> Outcome:
    warehouse, table = close.warehouse, f"{regime.name}_lines"
    for old in (table, *(name for detail in regime.details for name in (detail.table, detail.by_set))):
        warehouse.execute(f"drop table if exists {old}")
    if regime.name not in close.settings.regimes:
        return Outcome({"status": "not among this close's regimes"})
    try:
        if close.errors(regime.name):
            raise Refusal
        filed = regime.compute(close.context(regime))
    except Refusal as refusal:
        of_templates = [finding for finding in refusal.findings if finding.topic == TEMPLATES]
        close.log(regime.name, TEMPLATES, regime.name).add(*of_templates)
        close.log(regime.name, "classes", regime.name).add(*(f for f in refusal.findings if f.topic != TEMPLATES))
        return Outcome({"status": "refused"}, checks={TEMPLATES: False if of_templates else None})
    if close.restatement:
        filed = close.restatement.noted_in(filed)

    lines = [(code, line.label, filed.amounts[code], line.rule) for code, line in filed.graph.lines.items()]
    warehouse.create_from_rows(table, _LINE_COLUMNS, lines)
    close.filings.mkdir(exist_ok=True)
    document = close.filings / f"{regime.name}.json"
    document.write_bytes(return_to_json(filed))
    headline = {code: filed.amounts[code] for code in ("ratio", "available", "required", *filed.form.components)}
    return Outcome(
        {"status": filed.status, "level": filed.level.name}
        | {code: each for code, each in headline.items() if not math.isnan(each)},
        len(lines),
        warehouse.columns(table),
        {document.name: sha256(document)},
    )


STAGES = [
    Stage(
        regime.name,
        "regimes",
        f"One row per line of the {regime.title} to {regime.regulator}.",
        partial(_compute, regime),
        deps=(*regime.reads, VALIDATION),  # validation's fingerprint covers close.toml
        inputs=lambda close: close.restatement,
        regime=regime.name,
        has_templates=regime.template_proofs is not None,
        runs_ahead=True,
    )
    for regime in REGIMES.values()
]
