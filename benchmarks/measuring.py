"""Time a command, watch its memory, and hold figures against their bars."""

from __future__ import annotations

import os
import platform
import subprocess
import sysconfig
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

import psutil

LIFECAP = Path(sysconfig.get_path("scripts")) / "lifecap"
_SAMPLE_SECONDS = 0.05
_SAMPLES_PER_SEARCH = 20  # a search for its children reads every process, and takes time from the one that is timed


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # of 10^9 bytes


def cost_of(*command: str | Path, status: int = 0) -> Cost:
    """Memory is the peak of what the process and all below it have resident together."""
    peak, start, family = 0, time.perf_counter(), []
    with tempfile.TemporaryFile() as output, psutil.Popen(command, stdout=output, stderr=output) as process:
        for sample in count():
            if process.poll() is not None:
                break
            with suppress(psutil.NoSuchProcess):
                if sample % _SAMPLES_PER_SEARCH == 0:
                    family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family if each.is_running()))
            time.sleep(_SAMPLE_SECONDS)
        seconds = time.perf_counter() - start
        if process.returncode != status:
            output.seek(0)
            raise SystemExit(f"{command} ended with {process.returncode}:\n{output.read().decode(errors='replace')}")
    return Cost(seconds, peak / 1e9)


def seconds(*command: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def machine() -> str:
    memory = psutil.virtual_memory().total / 1e9
    return f"{platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB, Python {platform.python_version()}"


def within(name: str, figure: float, bar: float) -> bool:
    print(f"{name:<58}{figure:8.2f}  at most {bar:g}{'' if figure <= bar else '  MISSED'}", flush=True)
    return figure <= bar
