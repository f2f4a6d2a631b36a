"""The apostrophe that keeps a spreadsheet from running a CSV file's text as a formula. A number needs none."""

import re

FORMULA_START = r"\s*[=+@-]"  # for Python's patterns and DuckDB's alike
_FORMULA = re.compile(rf"^(?={FORMULA_START})(?!-[\d.]+(e[+-]?\d+)?$)")


def marked(cell: str) -> str:
    return _FORMULA.sub("'", cell)
