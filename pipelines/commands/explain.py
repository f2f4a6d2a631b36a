"""lifecap explain."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from lifecap.close.findings import Refusal, suggestion
from lifecap.close.warehouse import Warehouse, quoted
from lifecap.filings.explanation import RowSource, explain
from lifecap.filings.pack import GROUP_WORDING, Record, Wording
from lifecap.pipelines.commands.console import say
from lifecap.pipelines.store import DATABASE, Version, group_sources, open_version, return_from_json


def explain_line(results: Path, regime: str, code: str, depth: int | None, rows: int) -> None:
    for text in explanation(open_version(results), regime, code, depth, rows):
        say(text)


def explanation(version: Version, regime: str, code: str, depth: int | None, rows: int) -> Iterator[str]:
    if f"{regime}.json" not in version.manifest["outputs"]:
        held = ", ".join(f"{name} ({status})" for name, status in version.manifest["statuses"].items())
        what, kinds = ("group", "methods") if version.is_of_a_group else ("close", "regimes")
        raise Refusal(f"This {what} has no {regime} return. Its {kinds}: {held}.")
    filed = return_from_json(version.check(f"{regime}.json"))
    if code not in filed.graph.lines:
        raise Refusal(f'"{code}" is not a line of {regime}.{suggestion(code, filed.graph.lines)} lines.csv lists them.')

    def show(source_rows: RowSource, wording: Wording) -> Iterator[str]:
        yield f"{filed.insurer} at {filed.valuation_date}, version {version.number}, in {filed.currency}"
        yield from (filed.rules, "")
        yield from explain(filed, code, source_rows, depth, wording)

    if version.is_of_a_group:
        # They are few, and so all are shown.
        sources = group_sources(version, regime)
        yield from show(lambda _, line: (len(sources.get(line, [])), sources.get(line, [])), GROUP_WORDING)
        yield ""
        yield "To go on into a close, give lifecap explain the folder, regime and line that its row names."
        return
    with Warehouse(version.check(DATABASE), read_only=True) as warehouse:
        yield from show(partial(_largest_rows, warehouse, rows), Wording())


def _largest_rows(warehouse: Warehouse, rows: int, table: str, line: str) -> tuple[int, list[Record]]:
    found = warehouse.records(
        f"""select * replace (file_row(source_row) as source_row),
            (select count(*) from {quoted(table)} where line = $line) as count
        from {quoted(table)} where line = $line
        order by abs(exposure) desc, source_file, source_row limit $rows""",
        {"line": line, "rows": rows or None},
    )
    return (found[0]["count"] if found else 0), found
