"""Stages that don't rest on each other, two at a time. One's queries then use the core that the other leaves idle."""

from __future__ import annotations

from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor

from lifecap.close.stage import Outcome
from lifecap.close.warehouse import Warehouse

_AT_ONCE = 2  # they share DuckDB's threads and memory, so more would gain little


class RunningAhead:
    """`wanted` are the stages that will be asked for, and so may begin before their turn."""

    def __init__(self, wanted: Collection[str] = ()) -> None:
        self.wanted = wanted
        self._pool = ThreadPoolExecutor(_AT_ONCE)
        self._begun: dict[str, tuple[Future[Outcome], Warehouse]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._begun

    def begin(self, name: str, work: Callable[[], Outcome], warehouse: Warehouse) -> None:
        """`warehouse` is the work's own connection, which is closed after it."""

        def run() -> Outcome:
            with warehouse:
                return work()

        self._begun[name] = self._pool.submit(run), warehouse

    def outcome(self, name: str) -> Outcome:
        outcome = self._begun[name][0].result()
        del self._begun[name]
        return outcome

    def stop(self) -> None:
        """A stage that was never asked for has no record, so the next run does it again."""
        for _, warehouse in self._begun.values():
            warehouse.abandon()
        self._pool.shutdown(cancel_futures=True)
        for _, warehouse in self._begun.values():
            warehouse.connection.close()
