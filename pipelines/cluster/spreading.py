"""The cluster of the present run. No figure depends on it, so it is no input of any stage."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from lifecap.close.findings import Refusal
from lifecap.pipelines.cluster.settings import NO_SCHEDULER, ClusterSettings, cluster_settings

if TYPE_CHECKING:
    from lifecap.pipelines.cluster.connection import Cluster

_IN_USE: ContextVar[Cluster | None] = ContextVar("cluster", default=None)


def cluster_in_use() -> Cluster | None:
    return _IN_USE.get()


@contextmanager
def spreading(out: Path, scheduler: str | None = None) -> Iterator[Cluster | None]:
    """Within this, projections go to the workers of `scheduler`, or else of the one that the results folder names."""
    settings, before = cluster_settings(out, scheduler), _IN_USE.get()
    with _connected(settings) if settings else nullcontext() as cluster:
        _IN_USE.set(cluster)
        try:
            yield cluster
        finally:
            _IN_USE.set(before)


def _connected(settings: ClusterSettings) -> AbstractContextManager[Cluster]:
    if not find_spec("distributed"):
        raise Refusal(
            f"The scheduler at {settings.scheduler} needs Dask, which is not installed. In lifecap's folder, run "
            f'`pip install ".[dask]"`; or use this machine alone with --scheduler {NO_SCHEDULER}.'
        )
    from lifecap.pipelines.cluster.connection import connected

    return connected(settings)
