"""The Dagster code location."""

from __future__ import annotations

from itertools import groupby
from operator import attrgetter

import dagster as dg

from lifecap.assets.checks import validate_extracts
from lifecap.assets.closes import RESOURCE
from lifecap.assets.groups import GROUP_RESOURCE, group_asset
from lifecap.assets.stage_assets import group_assets
from lifecap.close.stage import VALIDATION
from lifecap.pipelines.jobs import GROUP_JOB, JOB, close_job, group_job
from lifecap.pipelines.partitions import CLOSES, GROUPS
from lifecap.pipelines.resources import closes_resource, groups_resource
from lifecap.pipelines.schedules import close_calendar
from lifecap.pipelines.sensors import alert_on_failed_runs, fail_dead_runs, run_what_has_landed, send_alerts
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.publishing import PUBLISHED

__all__ = ["GROUP_JOB", "JOB", "defs"]
_ASSETS = [stage for stage in STAGES.values() if stage.name != VALIDATION]

defs = dg.Definitions(
    assets=[
        *(group_assets(group, list(stages), CLOSES) for group, stages in groupby(_ASSETS, attrgetter("group"))),
        group_asset(PUBLISHED, GROUPS),
    ],
    asset_checks=[validate_extracts],
    jobs=[close_job, group_job],
    sensors=[run_what_has_landed, fail_dead_runs, send_alerts, alert_on_failed_runs],
    schedules=[close_calendar],
    resources={RESOURCE: closes_resource, GROUP_RESOURCE: groups_resource},
    executor=dg.in_process_executor,  # two processes can't write one DuckDB file
)
