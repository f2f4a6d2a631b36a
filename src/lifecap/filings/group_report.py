"""A group's report.html."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from lifecap.filings.charts import bars
from lifecap.filings.pack import Evidence, Record, shown
from lifecap.filings.page import write_page
from lifecap.filings.sheet import GREY, NAVY
from lifecap.filings.tables import Returns
from lifecap.lines.capital_return import CapitalReturn, Figure
from lifecap.lines.dates import long_date
from lifecap.lines.expression import evaluate


def write_group_report(
    path: Path,
    overview: Record,
    titles: Mapping[str, str],
    returns: Returns,
    refusals: Mapping[str, Sequence[str]],
    evidence: Evidence,
) -> None:
    """`overview` has the group's `name`, `day`, `currency` and `rates`, and a record for each of its `entities`."""
    ratios = [
        (titles[name], made.amounts["ratio"], NAVY) for name, made in returns.items() if not isinstance(made, str)
    ]
    ratios += [(f"{each['name']} ({each['basis']})", each["ratio"], GREY) for each in overview["entities"]]
    drawn = [
        {"label": label, "amount": ratio, "text": shown(ratio, "ratio"), "colour": colour}
        for label, ratio, colour in ratios
        if not math.isnan(ratio)
    ]
    write_page(
        path,
        "group_report.html.jinja",
        group=overview,
        day=long_date(overview["day"]),
        titles=titles,
        returns=returns,
        refusals=refusals,
        evidence=evidence,
        ratio_chart=bars(drawn) if drawn else "",
        requirement_chart=_requirement_chart,
        cell=_cell,
    )


def _requirement_chart(filed: CapitalReturn) -> str:
    rows = [
        {
            "label": filed.graph.lines[code].label.removeprefix("Requirement: "),
            "amount": filed.amounts[code],
            "text": shown(filed.amounts[code]),
            "colour": NAVY,
        }
        for code in sorted(filed.form.components, key=lambda code: -filed.amounts[code])
    ]
    return bars(rows)


def _cell(filed: CapitalReturn, cell: str | Figure) -> str:
    return cell if isinstance(cell, str) else shown(evaluate(cell.expression, filed.amounts.__getitem__), cell.unit)
