"""What runs on a worker around each task. The scheduler imports this too, so it stays light."""

from __future__ import annotations

import hashlib
import math
import pickle
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.pipelines.code_version import code_hash

Installation = dict[str, str]  # plain, so that any version of lifecap can read another's
ARITHMETIC = "arithmetic"
_LIBRARIES = ("numpy", "numba", "llvmlite", "pandas", "scipy", "duckdb", "pydantic", "dagster", "distributed")


@cache
def installation() -> Installation:
    """All that must be the same on two machines for their figures to be."""
    return {
        "lifecap's code": code_hash()[:16],
        "Python": ".".join(platform.python_version_tuple()[:2]),
        **{name: version(name) for name in _LIBRARIES},
        ARITHMETIC: _arithmetic(),
    }


def _arithmetic() -> str:
    """A sample of powers, whose last bit differs between kinds of processor and between systems' maths libraries."""
    import numpy as np

    rates, years = np.arange(1, 20_001) / 100_003, np.arange(1, 20_001) / 173
    by_system = np.array([math.pow(1 - rate, 1 / 12) for rate in rates.tolist()])
    samples = [(1 + rates) ** -years, np.exp(-rates * years), np.log(years), by_system]
    return hashlib.sha256(np.stack(samples).tobytes()).hexdigest()[:16]


def refuse_unless_alike(worker: str, found: Installation, wanted: Installation) -> None:
    differing = [name for name in wanted if found.get(name) != wanted[name]]
    if differing == [ARITHMETIC]:
        raise Refusal(
            f"The worker {worker} has another kind of processor or system, so the figures' last digits would depend "
            "on where each was computed. Use machines of one kind, or put same_arithmetic = false in cluster.toml."
        )
    if differing:
        listed = "; ".join(f"{name} is {found.get(name)} there and {wanted[name]} here" for name in differing)
        raise Refusal(f"The worker {worker} differs from this machine: {listed}. Install the same, and restart it.")


def do_task(wanted: Installation, task: bytes) -> bytes:
    """Checked each time, since a worker may join mid-run. Other code must not even unpack the task."""
    from distributed import get_worker

    refuse_unless_alike(get_worker().address, installation(), wanted)
    function, argument = pickle.loads(task)
    return packed(function(argument))


def packed(value: Any) -> bytes:
    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
