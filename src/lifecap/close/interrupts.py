"""Ctrl-C: knowing it in each of its disguises, and holding it back from the few steps that belong together."""

from __future__ import annotations

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakSet

from lifecap.close.faults import causes

INTERRUPTS = ("KeyboardInterrupt", "DagsterExecutionInterruptedError", "InterruptException")
_REQUESTS_TO_STOP = (signal.SIGINT, signal.SIGTERM)  # Windows has both
CONNECTIONS: WeakSet[Any] = WeakSet()  # to DuckDB


def stop_queries_on_request() -> None:
    """Python acts on Ctrl-C in its main thread, which DuckDB may keep until a query ends. So another one listens."""
    heard, told = socket.socketpair()  # Windows can wake nothing but a socket
    told.setblocking(False)
    signal.set_wakeup_fd(told.detach(), warn_on_full_buffer=False)

    def listen() -> None:
        while number := heard.recv(1):
            for connection in list(CONNECTIONS) if number[0] in _REQUESTS_TO_STOP else ():
                with suppress(Exception):  # it may be closed
                    connection.interrupt()

    threading.Thread(target=listen, daemon=True).start()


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
