"""An HTML page in one file, from a template that extends `page.html.jinja`."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from lifecap.filings.pack import shown
from lifecap.lines.dates import short_month


@cache
def _templates() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"shown": shown, "short_month": short_month}
    return environment


def write_page(path: Path, template: str, **values: Any) -> None:
    path.write_text(_templates().get_template(template).render(values), encoding="utf-8", newline="\n")
