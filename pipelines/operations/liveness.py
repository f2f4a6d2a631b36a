"""Whether a process is still at work. Its lock dies with it, which no record of its own can do."""

from __future__ import annotations

from pathlib import Path

from filelock import FileLock, Timeout

_WAIT_SECONDS = 10


def holding(lock: Path) -> FileLock:
    """It waits, since someone may be asking `is_held` just then."""
    lock.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(lock, timeout=_WAIT_SECONDS)


def is_held(lock: Path) -> bool:
    try:
        if lock.exists():
            with FileLock(lock, timeout=0):
                pass
    except Timeout:
        return True
    except OSError:  # one who may only read the results can't tell
        pass
    return False
