"""A close is one partition: an entity and a quarter, named by its valuation date. So is a group in a quarter."""

from __future__ import annotations

from pathlib import Path

import dagster as dg
from filelock import FileLock

_DIMENSIONS = {name: dg.DynamicPartitionsDefinition(name=name) for name in ("entity", "group", "quarter")}
CLOSES, GROUPS = (
    dg.MultiPartitionsDefinition({name: _DIMENSIONS[name] for name in (who, "quarter")}) for who in ("entity", "group")
)


def add_partition(instance: dg.DagsterInstance, entity: str, quarter: str) -> dg.MultiPartitionKey:
    return _added(instance, {"entity": entity, "quarter": quarter})


def add_group_partition(instance: dg.DagsterInstance, group: str, quarter: str) -> dg.MultiPartitionKey:
    return _added(instance, {"group": group, "quarter": quarter})


def add_partition_of(instance: dg.DagsterInstance, name: str, quarter: str, *, is_group: bool) -> dg.MultiPartitionKey:
    return (add_group_partition if is_group else add_partition)(instance, name, quarter)


def _added(instance: dg.DagsterInstance, keys: dict[str, str]) -> dg.MultiPartitionKey:
    with FileLock(Path(instance.root_directory) / "partitions.lock"):  # Dagster looks for a key, and then inserts it
        for dimension, key in keys.items():
            instance.add_dynamic_partitions(dimension, [key])
        _keep_in_date_order(instance)
    return dg.MultiPartitionKey(keys)


def _keep_in_date_order(instance: dg.DagsterInstance) -> None:
    """Dagster lists and backfills quarters in the order that they were added. A quarter's history outlasts its key."""
    quarters = list(instance.get_dynamic_partitions("quarter"))
    if quarters != sorted(quarters):
        kept = next(place for place, quarter in enumerate(sorted(quarters)) if quarters[place] != quarter)
        for quarter in sorted(quarters)[kept + 1 :]:
            instance.delete_dynamic_partition("quarter", quarter)
            instance.add_dynamic_partitions("quarter", [quarter])
