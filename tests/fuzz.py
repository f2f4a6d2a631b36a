"""Fuzz our parsers: `python tests/fuzz.py [TARGET]... [--seconds N] [--seed N]`.

A target draws an input from a seed and asserts two things. What is written in an accepted form reads back the same.
What is garbled is refused with a finding, or reads as a plain parser of the target's own reads it.
"""

import argparse
import faulthandler
import itertools
import random
import sys
import tempfile
import time
import traceback
from pathlib import Path

import fuzz_cells
import fuzz_files

TARGETS = {each.__name__: each for each in (*fuzz_cells.TARGETS, *fuzz_files.TARGETS)}
_HUNG_SECONDS, _MOST_SHOWN = 120, 12


def fuzz(name, first_seed, seconds, folder):
    start, failed = time.process_time(), 0
    for seed in itertools.count(first_seed):
        faulthandler.dump_traceback_later(_HUNG_SECONDS, exit=True)
        try:
            TARGETS[name](random.Random(seed), folder)
        except Exception as error:
            failed += 1
            if failed <= _MOST_SHOWN:
                told = str(error) if isinstance(error, AssertionError) else traceback.format_exc(-3)
                print(f"{name} --seed {seed}: {told[-1000:]}", flush=True)
        if time.process_time() - start >= seconds:
            print(f"{name}: {failed:,} of {seed - first_seed + 1:,} seeds failed", flush=True)
            return failed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(TARGETS)}; by default, all")
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time for each; 0 tries one seed")
    parser.add_argument("--seed", type=int, default=0, help="the first")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(any([fuzz(name, given.seed, given.seconds, Path(scratch)) for name in given.targets or TARGETS]))  # noqa: C419
