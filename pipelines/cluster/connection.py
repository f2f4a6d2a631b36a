"""A connection to a Dask scheduler, on which each way of failing is a refusal that names its cause."""

from __future__ import annotations

import logging
import pickle
import ssl
import time
import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar
from uuid import uuid4

import dask
from distributed import Client, Future, KilledWorker, Security
from distributed.comm.core import CommClosedError
from distributed.versions import VersionMismatchWarning

from lifecap.close.findings import Refusal
from lifecap.pipelines.cluster.settings import NO_SCHEDULER, ClusterSettings
from lifecap.pipelines.cluster.worker import ARITHMETIC, do_task, installation, packed, refuse_unless_alike

Argument = TypeVar("Argument")
Result = TypeVar("Result")

_TASKS_PER_THREAD = 3  # one being worked on, one on its way, and one whose result waits for its turn
_LOOK_SECONDS = 1.0
_OR_ALONE = f"or use this machine alone with --scheduler {NO_SCHEDULER}"


class Cluster:
    def __init__(self, client: Client, settings: ClusterSettings) -> None:
        self._client, self.settings = client, settings
        self.wanted = {
            name: each for name, each in installation().items() if name != ARITHMETIC or settings.same_arithmetic
        }
        self._threads, self._looked = 0, -_LOOK_SECONDS

    def threads(self) -> int:
        """Of all the workers. With none it waits, since one that died may be restarting."""
        start = time.monotonic()
        while not self._threads or time.monotonic() - self._looked >= _LOOK_SECONDS:
            with self._while_connected():
                self._threads, self._looked = sum(self._client.nthreads().values()), time.monotonic()
            if self._threads:
                break
            if self._looked - start > self.settings.wait_seconds:
                address = self.settings.scheduler
                raise Refusal(
                    f"The scheduler at {address} has had no workers for {self.settings.wait_seconds:g} seconds. "
                    f"Start some with `dask worker {address}`, {_OR_ALONE}."
                )
            time.sleep(0.1)
        return self._threads

    def ask_each(self, function: Callable[..., Result], *arguments: Any) -> dict[str, Result]:
        """By worker. One that has just died is left out."""
        with self._while_connected():
            answers = self._client.run(function, *arguments, on_error="return")
        for worker, answer in answers.items():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise _cannot_run(f"The worker {worker}", answer)
        return {worker: answer for worker, answer in answers.items() if not isinstance(answer, Exception)}

    def check_scheduler(self) -> None:
        """It computes nothing, but reads which function each task names."""
        try:
            with self._while_connected():
                self._client.run_on_scheduler(packed, None)
        except ImportError as error:
            raise _cannot_run(f"The scheduler at {self.settings.scheduler}", error) from error

    def check_workers(self) -> None:
        self.threads()
        for worker, found in self.ask_each(installation).items():
            refuse_unless_alike(worker, found, self.wanted)

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future:
        """The scheduler keeps the task until it is cancelled, and gives it to another worker if its own dies."""
        key = f"{function.__name__}-{uuid4().hex}"
        with self._while_connected():
            return self._client.submit(do_task, self.wanted, packed((function, argument)), key=key)

    def first_done(self, tasks: Collection[Future]) -> Future:
        while not (done := [task for task in tasks if task.done()]):
            time.sleep(0.1)
            self.threads()
        return done[0]

    def result(self, task: Future) -> Any:
        """It waits in short spells, since even a finished task is lost with its worker and must be done again."""
        try:
            while True:
                with self._while_connected(), suppress(TimeoutError):
                    return pickle.loads(task.result(timeout=_LOOK_SECONDS))
                self.threads()
        except KilledWorker as error:
            raise Refusal(
                f"{error.allowed_failures + 1} workers died on one task, the last of them {error.last_worker.address}. "
                f"They may lack memory: see their logs, {_OR_ALONE}."
            ) from error

    def in_order(self, function: Callable[[Argument], Result], arguments: Iterable[Argument]) -> Iterator[Result]:
        """Like `map`. Only a few tasks per thread are under way at once, however many there are."""
        tasks: deque[Future] = deque()
        try:
            for argument in arguments:
                tasks.append(self.submit(function, argument))
                while len(tasks) >= _TASKS_PER_THREAD * self.threads():
                    yield self.result(tasks.popleft())
            while tasks:
                yield self.result(tasks.popleft())
        finally:
            tasks.clear()  # Dask drops a task that nobody holds

    @contextmanager
    def _while_connected(self) -> Iterator[None]:
        lost = Refusal(f"The scheduler at {self.settings.scheduler} was lost. Run again once it is back, {_OR_ALONE}.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (CommClosedError, CancelledError) as error:
            raise lost from error
        except Exception as error:
            if self._client.status != "running":
                raise lost from error
            raise


def _cannot_run(who: str, error: Exception) -> Refusal:
    return Refusal(
        f"{who} can't run lifecap ({error}). Install the same lifecap there, with its dask extra, and restart it."
    )


@contextmanager
def connected(settings: ClusterSettings) -> Iterator[Cluster]:
    """To a scheduler that has workers, all of them installed as this machine is."""
    warnings.filterwarnings("ignore", category=VersionMismatchWarning)
    with ExitStack() as stack:
        for log in map(logging.getLogger, ("distributed", "distributed.client")):  # they print tracebacks
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
        # Dask advises scattering large arguments, but what is scattered is lost with its worker.
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 GB"}))
        client = _client(settings)
        stack.callback(_close, client)
        cluster = Cluster(client, settings)
        cluster.check_scheduler()
        cluster.check_workers()
        yield cluster


def _client(settings: ClusterSettings) -> Client:
    security = (tls := settings.tls) and Security(
        tls_ca_file=tls.ca_file, tls_client_cert=tls.certificate, tls_client_key=tls.key, require_encryption=True
    )
    try:
        return Client(settings.scheduler, timeout=settings.wait_seconds, security=security, set_as_default=False)
    except ssl.SSLError as error:
        raise Refusal(f"The files under [tls] in cluster.toml can't be used: {error}. Give PEM files.") from error
    except OSError as error:
        cause, advice = error.__cause__ or error, "Check that it runs" + (", and the certificates" if tls else "")
        raise Refusal(
            f"The scheduler at {settings.scheduler} can't be reached: {cause}. {advice}, {_OR_ALONE}."
        ) from error


def _close(client: Client) -> None:
    with suppress(OSError, CancelledError):
        client.close(timeout=2)
