"""lifecap demo."""

from __future__ import annotations

import os
import shlex
import subprocess
from pathlib import Path

from lifecap.pipelines.commands.console import say
from lifecap.pipelines.commands.group import run_group
from lifecap.pipelines.commands.run import run_close
from lifecap.pipelines.demo import market, write_demo, write_scenario
from lifecap.pipelines.demo.group import write_group
from lifecap.pipelines.demo.insurers import BAHAMIAN
from lifecap.pipelines.store import Results


def run_demo(out: Path, policy_rows: int) -> int:
    extracts = out / "extracts"
    statuses = [run_close(folder, out, brief=True) for folder in write_demo(extracts, policy_rows)]
    statuses.append(run_group(write_group(extracts), out, brief=True))
    if not any(statuses):
        _show_what_to_try(out, write_scenario(out))
    return max(statuses)


def _show_what_to_try(out: Path, scenario: Path) -> None:
    earlier, present = (Results.of(out, BAHAMIAN.entity, each.end).path for each in (market.EARLIER, market.PRESENT))
    signers = ["--preparer", "The Preparer", "--reviewer", "The Reviewer", "--acknowledge", "all"]
    commands: dict[str, list[str | Path]] = {
        "Where each close stands": ["status", "--out", out],
        "Why the ratio moved": ["compare", earlier, present],
        "What a trade or a stress would do": ["whatif", present, scenario],
        "Sign the close, which locks it": ["sign", present, *signers],
        "Prove that nothing has changed, and that the figures recompute": ["verify", present],
    }
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    say()
    say(f"Start with the report of {BAHAMIAN.name}, which has two quarters:")
    say(f"  {present / 'report.html'}")
    for purpose, arguments in commands.items():
        say(f"{purpose}:")
        say(f"  lifecap {join(map(str, arguments))}")
