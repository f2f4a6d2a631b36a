"""How much memory a database may take before it spills to disk."""

from __future__ import annotations

import os
import re

from lifecap.close.findings import Refusal

SETTING = "LIFECAP_MEMORY"
_LEAST_MB, _MB_PER_THREAD = 900, 250


def memory_limit(threads: int) -> str:
    """The user's, or else what is enough for each thread to make progress on a table of any length."""
    given = os.environ.get(SETTING, "").strip()
    if not given:
        return f"{max(_LEAST_MB, _MB_PER_THREAD * threads)}MB"
    if not re.fullmatch(r"([1-9]\d{2,6} ?MB|[1-9]\d{0,3}(\.\d{1,3})? ?GB)", given, re.IGNORECASE | re.ASCII):
        raise Refusal(f'{SETTING} is "{given}", which is no amount of memory of 100MB or more. Write it as 4GB.')
    return given
