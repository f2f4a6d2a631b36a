"""How much memory a database may take before it spills to disk."""

from __future__ import annotations

import os
import re

from lifecap.close.findings import Refusal

SETTING = "LIFECAP_MEMORY"
_LEAST_MB, _MB_PER_THREAD = 900, 250


def memory_limits(threads: int) -> list[str | None]:
    """To start with, and then for what proves unable to spill. None is DuckDB's own, which is most of the machine's.

    The first is enough for each thread to make progress on a table of any length. The user's is the only one.
    """
    given = os.environ.get(SETTING, "").strip()
    if not given:
        usual = max(_LEAST_MB, _MB_PER_THREAD * threads)
        return [f"{usual}MB", f"{3 * usual}MB", None]
    if not re.fullmatch(r"([1-9]\d{2,6} ?MB|[1-9]\d{0,3}(\.\d{1,3})? ?GB)", given, re.IGNORECASE | re.ASCII):
        raise Refusal(f'{SETTING} is "{given}", which is no amount of memory of 100MB or more. Write it as 4GB.')
    return [given]
