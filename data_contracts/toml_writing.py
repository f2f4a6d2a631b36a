"""Values and keys as TOML, so that `read_toml` gives each back as it was."""

from __future__ import annotations

import json
import re
from datetime import date
from typing import Any

UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\xa0\u2028\u2029]")


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{toml_key(str(name))} = {toml_value(each)}' for name, each in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, date):
        return value.isoformat()
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def toml_key(*names: str) -> str:
    return ".".join(name if re.fullmatch(r"[A-Za-z\d_-]+", name) else toml_value(name) for name in names)
