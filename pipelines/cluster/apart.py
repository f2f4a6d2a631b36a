"""Call a function in a process of its own, which ends if this one dies.

A close runs so on a worker: Dagster wants a process's main thread, and the close's memory and locks go when it ends.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from lifecap.close.files import scratch_folder
from lifecap.pipelines.cluster.worker import packed

_CALL, _RESULT, _CALLER, _OUTPUT, _ERRORS = "call", "result", "caller.lock", "output", "errors"


class Ended(NamedTuple):
    result: Any  # None, if the process died
    output: str
    errors: str


def call_apart(function: Callable[[], Any], is_wanted: Callable[[], bool]) -> Ended:
    with scratch_folder() as folder:
        (folder / _CALL).write_bytes(packed(function))
        with (
            FileLock(folder / _CALLER),
            (folder / _OUTPUT).open("wb") as output,
            (folder / _ERRORS).open("wb") as errors,
        ):
            command = [sys.executable, "-P", "-m", __name__, str(folder)]
            environment = os.environ | {"PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"}
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=environment)
            while process.poll() is None and is_wanted():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.5)
        finished = process.wait() == 0 and (folder / _RESULT).exists()
        printed = ((folder / file).read_text(encoding="utf-8", errors="replace") for file in (_OUTPUT, _ERRORS))
        return Ended(pickle.loads((folder / _RESULT).read_bytes()) if finished else None, *printed)


def _end_with_the_caller(folder: Path) -> None:
    """Its lock comes free when it dies or loses interest. A close that is cut short leaves its last version whole."""
    with FileLock(folder / _CALLER):
        os._exit(1)


if __name__ == "__main__":
    _folder = Path(sys.argv[1])
    threading.Thread(target=_end_with_the_caller, args=[_folder], daemon=True).start()
    (_folder / _RESULT).write_bytes(packed(pickle.loads((_folder / _CALL).read_bytes())()))
