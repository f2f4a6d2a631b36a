"""An asset for each stage."""

from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from lifecap.assets.checks import check_result, regime_check, template_check
from lifecap.assets.closes import RESOURCE, WorkingClose, as_failure, working_close
from lifecap.close.findings import Refusal
from lifecap.close.stage import TEMPLATES, VALIDATION, Outcome, Stage
from lifecap.data_contracts.contract import EXTRACTS, contract

_KINDS = {"valuation": {"python", "duckdb"}, "filings": {"excel"}, "publish": {"file"}}


def group_assets(group: str, stages: Sequence[Stage], partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    """One Dagster step for the group, since a step costs more than most stages do. Any asset can still run alone."""
    specs = [
        dg.AssetSpec(
            stage.name,
            description=stage.about,
            group_name=group,
            deps=[name for name in stage.deps if name != VALIDATION],  # that one is the blocking checks
            partitions_def=partitions,
            kinds=_KINDS.get(group, {"duckdb"}),
            skippable=True,
        )
        for stage in stages
    ]

    @dg.multi_asset(
        name=group,
        specs=specs,
        check_specs=[
            *(regime_check(stage.name) for stage in stages if stage.regime),
            *(template_check(stage.name) for stage in stages if stage.has_templates),
        ],
        can_subset=True,
        required_resource_keys={RESOURCE},
    )
    def assets(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        try:
            close = working_close(context)
            with close.running_ahead([key.to_user_string() for key in context.selected_asset_keys]):
                for stage in stages:
                    yield from _results(context, close, stage)
        except Refusal as refusal:
            raise as_failure(refusal) from None

    return assets


def _results(
    context: dg.AssetExecutionContext, close: WorkingClose, stage: Stage
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    if dg.AssetKey(stage.name) in context.selected_asset_keys:
        outcome, ran = close.materialize(stage.name)
        yield dg.MaterializeResult(asset_key=stage.name, metadata=dict(_metadata(stage, outcome), recomputed=ran))
    if stage.regime and regime_check(stage.name).key in context.selected_asset_check_keys:
        yield check_result(regime_check(stage.name), close.findings_of(regime=stage.regime))
    if stage.has_templates and template_check(stage.name).key in context.selected_asset_check_keys:
        ran = close.bring_up_to_date(stage.name).checks.get(TEMPLATES, True) is not None
        failed = close.findings_of(regime=stage.regime, check=TEMPLATES)
        yield check_result(template_check(stage.name), failed, ran=ran)


def _metadata(stage: Stage, outcome: Outcome) -> Iterator[tuple[str, Any]]:
    yield from outcome.figures.items()
    yield from ((f"sha256 of {name}", digest) for name, digest in outcome.files.items())
    if outcome.rows is not None:
        about = (
            {name: column.about for name, column in contract(stage.name).columns.items()}
            if stage.name in EXTRACTS
            else {}
        )
        columns = [dg.TableColumn(name, kind.lower(), about.get(name)) for name, kind in outcome.columns]
        yield "dagster/row_count", outcome.rows
        yield "dagster/column_schema", dg.TableSchema(columns)
