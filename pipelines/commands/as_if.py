"""lifecap as-if."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from lifecap.close.files import scratch_folder
from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import summarise
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.filings.pack import shown
from lifecap.filings.tables import write_comparison
from lifecap.lines.capital_return import CapitalReturn, Note
from lifecap.pipelines.close import Close
from lifecap.pipelines.commands.console import ROWS_PER_KIND, complain, say, show_findings
from lifecap.pipelines.commands.output_paths import must_leave_closes_alone
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.regimes import return_of
from lifecap.pipelines.store import Results
from lifecap.regimes.registry import REGIMES

_HEADLINES = ("required", "available", "ratio")


@dataclass(frozen=True)
class _Side:
    returns: dict[str, CapitalReturn]
    restated: dict[str, list[Note]]


def compare_rules(extracts: Path, rules_date: date, out: Path, regimes: Sequence[str], to: Path | None) -> int:
    """Both sides are computed afresh and in memory, so they differ by the rules alone and nothing filed is touched."""
    folder = ExtractFolder(extracts)
    settings = folder.settings
    file = to or Path(f"as_if_{settings.entity}_{settings.valuation_date}_{rules_date}.csv")
    must_leave_closes_alone(file)
    chosen = list(regimes or settings.regimes)
    results = Results.of(out, settings.entity, settings.valuation_date)
    own = _compute(folder, results, chosen, settings.valuation_date)
    other = _compute(folder, results, list(own.returns), rules_date) if own.returns else own
    pairs = {name: (own.returns[name], filed) for name, filed in other.returns.items()}
    if not pairs:
        complain("Refused: there is nothing to compare.")
        return 1
    write_comparison(file, pairs)
    say(f"{settings.name} at {settings.valuation_date}, in {settings.currency}, as if under the rules of {rules_date}")
    for name, (before, after) in pairs.items():
        _show(before, after, other.restated[name], rules_date)
    say(f"Every line is in {file}. Nothing was published.")
    return int(len(pairs) < len(chosen))


def _compute(folder: ExtractFolder, results: Results, chosen: list[str], rules_date: date) -> _Side:
    side = _Side({}, {})
    with Warehouse() as warehouse, scratch_folder() as scratch:
        close = Close(folder, results, warehouse, STAGES, chosen, rules_date=rules_date)
        close.settings = close.settings.model_copy(update={"regimes": chosen})  # the others' runs aren't wanted
        close.filings = scratch
        close.bring_up_to_date(VALIDATION)
        usable = [] if close.errors() else [name for name in chosen if not close.errors(name)]
        for regime in map(REGIMES.__getitem__, usable):
            side.restated[regime.name] = regime.restate(close.context(regime)) if regime.restate else []
        for name in usable:
            close.bring_up_to_date(name)
            if not isinstance(filed := return_of(close, name), str):
                side.returns[name] = filed
        if errors := [kind for kind in summarise(warehouse, each=ROWS_PER_KIND) if kind["severity"] == "error"]:
            complain(f"Under the rules of {rules_date}:")
            show_findings(errors)
    return side


def _show(before: CapitalReturn, after: CapitalReturn, restated: list[Note], rules_date: date) -> None:
    say()
    say(f"{before.regime:<52}{'Own rules':>17}{rules_date!s:>17}{'Difference':>17}")
    printed = [row.line for filed in (before, after) for row in filed.form.summary if row.line]
    for code in dict.fromkeys([*printed, *before.form.components, *_HEADLINES]):
        for each in (code, *(part for part in REGIMES[before.regime].modules if part.startswith(f"{code}."))):
            line = after.graph.lines.get(each) or before.graph.lines[each]
            old, new = (filed.amounts.get(each, 0.0) for filed in (before, after))
            if old or new:
                label = line.label if each == code else f"  {line.label}"
                say(f"  {label[:50]:<50}" + "".join(f"{shown(part, line.unit):>17}" for part in (old, new, new - old)))
    say(f"  Level: {before.level.label}; as if, {after.level.label}.")
    values = {parameter.name: parameter.value for parameter in before.parameters}
    changed = [each.name for each in after.parameters if values.get(each.name) != each.value]
    say(f"  Parameters that differ or are new: {', '.join(changed) or 'none'}.")
    for note in restated:
        say(f"  Restated: {note.subject}. {note.text}")
    known = {(point.subject, point.text) for point in before.form.open_points}
    for point in after.form.open_points:
        if (point.subject, point.text) not in known:
            say(f"  Open point under those rules: {point.subject}. {point.text}")
