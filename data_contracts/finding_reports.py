"""Findings for people: by kind on a screen or a page, and whole in findings.csv."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lifecap.close.findings import Finding, file_row
from lifecap.close.warehouse import Warehouse
from lifecap.filings.formula_mark import FORMULA_START

_RANK = "list_position(['error', 'warning', 'info'], severity)"


def summarise(
    warehouse: Warehouse,
    *,
    stage: str | None = None,
    check: str | None = None,
    regime: str | None = None,
    each: int = 1,
) -> list[dict[str, Any]]:
    """Each kind of finding: its `severity`, `check`, `regime`, `waiver` and `count`, first `examples`, and a `text`.

    Findings are of one kind if they differ only in their row, their value and the figures in their message.
    """
    kinds = warehouse.records(
        rf"""select severity, regime, stage, "check", topic, waiver, count(*) as count,
            min(("row", "column", value, message), $each) as examples, file
        from findings
        where stage = coalesce($stage, stage) and "check" = coalesce($check, "check")
            and ($regime is null or regime = $regime) and severity <> 'off'
        group by severity, regime, stage, "check", topic, waiver, file, "column",
            regexp_replace(message, '\d+', '', 'g')
        order by {_RANK}, file, examples, "check", regime""",
        {"stage": stage, "check": check, "regime": regime, "each": each},
    )
    for kind in kinds:
        kind["examples"] = [
            Finding(message, kind["file"], row and file_row(row), column, value, kind["severity"])
            for row, column, value, message in kind["examples"]
        ]
        more = f" ({kind['count'] - 1:,} more like it.)" if kind["count"] > 1 else ""
        kind["text"] = (f"{kind['regime']}: " if kind["regime"] else "") + f"{kind['examples'][0]}{more}"
    return kinds


def inert(cell: str) -> str:
    """A cell that a spreadsheet would run as a formula gets a leading apostrophe."""
    runs = f"regexp_matches({cell}, '^{FORMULA_START}') and try_cast({cell} as double) is null"
    return f"if({runs}, chr(39) || {cell}, {cell})"


def write_findings(warehouse: Warehouse, path: Path) -> None:
    message = "concat(regime || ': ', message)"
    warehouse.execute(
        f"""copy (
            select severity, {inert("file")} as file, file_row("row") as "row", {inert('"column"')} as "column",
                {inert("value")} as value, {inert(message)} as message,
                {inert('"check"')} as "check", {inert("key")} as key, found_as, {inert("waiver")} as waiver,
                {inert("waived_by")} as waived_by, {inert("reason")} as reason
            from findings
            left join (select name as waiver, "by" as waived_by, reason from waivers) using (waiver)
            where severity <> 'off' order by {_RANK}, 2, 3, 4, 5, 6, 7
        ) to $path (format csv, header)""",
        {"path": str(path)},
    )
