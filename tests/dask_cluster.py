"""A real Dask scheduler and worker processes, on loopback alone."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

LOOPBACK = "127.0.0.1"
FINDS_TESTS = {"PYTHONPATH": str(Path(__file__).parent)}


def until(condition, seconds=300):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
    return found


def free_address():
    with socket.create_server((LOOPBACK, 0)) as held:
        return f"tcp://{LOOPBACK}:{held.getsockname()[1]}"


class Workers:
    def __init__(self, cluster, folder):
        self.cluster, self.address, self.folder, self.processes = cluster, cluster.scheduler_address, folder, {}

    def start(self, count=1, **environment):
        """Up to `count` that are alive."""
        for _ in range(count - len(self._alive())):
            name = f"worker{len(self.processes)}"
            command = [sys.executable, "-m", "dask", "worker", self.address, "--name", name, "--nthreads", "1"]
            command += ["--host", LOOPBACK, "--no-nanny", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
            command += ["--local-directory", str(self.folder), "--death-timeout", "120"]
            with (self.folder / f"{name}.log").open("wb") as log:
                self.processes[name] = subprocess.Popen(
                    command, stdout=log, stderr=log, cwd=self.folder, env=os.environ | FINDS_TESTS | environment
                )
        until(lambda: len(self._known()) == len(self._alive()))

    def _alive(self):
        return [name for name, each in self.processes.items() if each.poll() is None]

    def _known(self):
        return list(self.cluster.scheduler.workers.values())

    def busy(self):
        return [each.name for each in self._known() if each.processing or each.has_what]

    def kill(self, name):
        self.processes[name].kill()
        self.processes[name].wait()
        until(lambda: name not in [each.name for each in self._known()])


@contextmanager
def scheduler(folder, **options):
    """It runs in a thread of this process, so that a test can see what each worker has."""
    import dask  # the jobs below are run without these
    from distributed import LocalCluster

    options |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}}
    with LocalCluster(n_workers=0, host=LOOPBACK, dashboard_address=f"{LOOPBACK}:0", **options) as cluster:
        workers = Workers(cluster, folder)
        try:
            yield workers
        finally:
            for process in workers.processes.values():
                process.kill()
                process.wait()
            # It would wait half a minute for a scheduler that a test has closed.
            with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
                cluster.close()


def note_and_wait(folder, name, awaited=None):
    """A stand-in for a close, which can end only once another has begun."""
    (folder / name).touch()
    if awaited:
        until((folder / awaited).exists)
    print(f"{name} ended")
    return name


def hold_lock(lock):
    from filelock import FileLock

    with FileLock(lock):
        time.sleep(300)
