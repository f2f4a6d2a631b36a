"""lifecap ui."""

from __future__ import annotations

import os
import runpy
import signal
import socket
import sys
import warnings
from pathlib import Path

from lifecap.close.findings import Refusal
from lifecap.pipelines.dagster_patches import is_misread_in_a_url
from lifecap.pipelines.instance import open_instance
from lifecap.pipelines.operations.places import places
from lifecap.pipelines.operations.settings import read_landing
from lifecap.pipelines.partitions import add_partition

_LOOPBACK = "127.0.0.1"
_DEFINITIONS = "lifecap.pipelines.definitions"


def serve(out: Path, port: int) -> None:
    if is_misread_in_a_url(out):  # the UI's own processes would open other databases
        raise Refusal(f"The Dagster UI can't use {out.resolve()}, for the ? or % in its path. Rename that folder.")
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise Refusal(f"Port {port} can't be used: {error.strerror}. Choose another with --port.") from error
    landing = read_landing(out)
    with open_instance(out, landing.runs_at_once) as instance:
        for place in places(out, []):
            if place.has_a_valid_name:
                add_partition(instance, place.entity, place.quarter)
        os.environ["DAGSTER_HOME"] = instance.root_directory
    print(f"The Dagster UI is starting at http://{_LOOPBACK}:{port}. Ctrl-C stops it.", flush=True)
    if landing.automatic:
        print(f"Its daemon runs the closes that land in {out / 'extracts'}, or where the calendar says.", flush=True)

    # `dagster dev`, in this process, so that stopping it stops the web server and the daemon.
    sys.argv = ["dagster", "dev", "--host", _LOOPBACK, "--port", str(port), "--module-name", _DEFINITIONS]
    os.chdir(os.environ["DAGSTER_HOME"])  # Dagster would read any .env and dagster.yaml in the user's folder
    warnings.filterwarnings("ignore", message=".*is superseded")
    # A background job ignores Ctrl-C, and Dagster would then ignore a request to terminate as well.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    runpy.run_module("dagster", run_name="__main__")
