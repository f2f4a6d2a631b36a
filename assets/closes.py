"""What assets need of the resource `closes`."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import AbstractContextManager
from typing import Any, Protocol

import dagster as dg

from lifecap.close.findings import Refusal
from lifecap.close.stage import Outcome

RESOURCE = "closes"


class WorkingClose(Protocol):
    def materialize(self, name: str) -> tuple[Outcome, bool]: ...

    def running_ahead(self, names: Collection[str]) -> AbstractContextManager[None]: ...

    def bring_up_to_date(self, name: str) -> Outcome: ...

    def findings_of(
        self, *, stage: str | None = None, check: str | None = None, regime: str | None = None
    ) -> list[dict[str, Any]]: ...


def working_close(context: dg.AssetExecutionContext | dg.AssetCheckExecutionContext) -> WorkingClose:
    keys = dict(context.run.tags)
    entity, quarter = (keys.get(f"dagster/partition/{name}") for name in ("entity", "quarter"))
    if not entity or not quarter:
        raise Refusal("This run names no entity and quarter. Materialize one partition at a time.")
    return getattr(context.resources, RESOURCE).open(entity, quarter)


def as_failure(refusal: Refusal) -> dg.Failure:
    return dg.Failure(str(refusal), allow_retries=False)
