"""Where the program starts. It imports next to nothing, so that Ctrl-C is answered from the first moment."""

import sys
from contextlib import suppress
from typing import NoReturn

INTERRUPTED = 130


def stop_as_interrupted() -> NoReturn:
    print("Interrupted. Published results are whole, and a run takes up where it stopped.", file=sys.stderr)
    sys.exit(INTERRUPTED)


def main() -> None:
    try:
        from lifecap.close.interrupts import stop_queries_on_request
        from lifecap.pipelines import cli

        with suppress(OSError):  # Ctrl-C then only takes longer
            stop_queries_on_request()
        cli.main()
    except KeyboardInterrupt:
        stop_as_interrupted()
