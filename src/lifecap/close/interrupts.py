"""Ctrl-C: knowing it in each of its disguises, and holding it back from the few steps that belong together."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from lifecap.close.faults import causes

INTERRUPTS = ("KeyboardInterrupt", "DagsterExecutionInterruptedError")
_REQUESTS_TO_STOP = (signal.SIGINT, signal.SIGTERM)  # Windows has both


def is_interrupt(error: BaseException | None) -> bool:
    """Dagster and DuckDB each have their own exception for it. numba and a module being imported wrap it in another."""
    return any(
        type(each).__name__ in INTERRUPTS or (isinstance(each, RuntimeError) and str(each) == "Query interrupted")
        for each in causes(error)
    )


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A request to stop takes effect afterwards."""
    received: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()  # no other is interrupted
    handlers = {each: signal.getsignal(each) for each in _REQUESTS_TO_STOP if is_main and signal.getsignal(each)}
    for each in handlers:
        signal.signal(each, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
        if received:
            signal.raise_signal(received[0])
