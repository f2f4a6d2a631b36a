"""lifecap whatif."""

from __future__ import annotations

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lifecap.close.files import scratch_folder
from lifecap.close.findings import Refusal
from lifecap.filings.pack import shown
from lifecap.lines.graph import line_keys
from lifecap.lines.scenarios import Effect, ScenarioResult, WhatIf
from lifecap.pipelines.analysis.rerun import rerun_of_version
from lifecap.pipelines.analysis.whatif import Scenarios, read_scenarios, run_scenarios, scenarios_from
from lifecap.pipelines.analysis.whatif.books import Books
from lifecap.pipelines.analysis.whatif.export import write_extracts
from lifecap.pipelines.analysis.whatif.scenario_file import TEMPLATE
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.commands.output_paths import must_be_outside_closes
from lifecap.pipelines.store import open_version

_MOVERS = 4


@dataclass(frozen=True)
class Request:
    results: Path
    file: Path | None
    standard: bool
    limits: list[dict[str, Any]]  # as a scenario file would give them
    regimes: list[str]
    to: Path | None
    extracts: Path | None


def write_template(file: Path) -> None:
    if file.exists():
        raise Refusal(f"{file} exists. Give the name of a new file.")
    file.write_text(TEMPLATE.read_text(encoding="utf-8"), encoding="utf-8", newline="\n")
    say(f"Wrote {file}. Edit it, and then: lifecap whatif RESULTS {file}")


def ask(request: Request) -> int:
    asked = read_scenarios(request.file) if request.file else Scenarios()
    if request.limits:
        content = {"accounting": asked.accounting.model_dump(exclude_unset=True), "limit": request.limits}
        asked = replace(asked, searches=[*asked.searches, *scenarios_from(content, "the options").searches])
    version = open_version(request.results)
    _check_outputs(request, asked)
    names = line_keys(scenario.name for scenario in asked.scenarios)
    with rerun_of_version(version, request.regimes) as rerun, scratch_folder() as scratch:
        folders = iter([scratch / name for name in names] if len(names) > 1 else [scratch])

        def export(books: Books) -> None:
            write_extracts(books.rerun, next(folders))

        on_applied = export if request.extracts else None
        found = run_scenarios(rerun, asked, standard=request.standard, on_applied=on_applied, discard=True)
        if request.extracts:  # only now that no scenario has been refused
            shutil.copytree(scratch, request.extracts, dirs_exist_ok=True)
        absent = {name: status for name, status in version.manifest["statuses"].items() if name not in rerun.base}
    for name, status in absent.items():
        if not request.regimes:
            found.left_out.append(f"{name}: the close has no return for it, and its status is {status}.")
    _show(found, len(asked.scenarios), version.manifest["version"])
    if request.to:
        from lifecap.filings.scenarios import write_whatif_table, write_whatif_workbook

        (write_whatif_table if request.to.suffix.lower() == ".csv" else write_whatif_workbook)(request.to, found)
        say(f"The results are in {request.to}.")
    if request.extracts:
        say(f"The edited extracts are in {request.extracts}.")
    say("The close is unchanged.")
    refused = [(each.name, effect) for each in found.scenarios for effect in each.effects if effect.after is None]
    for name, effect in refused:
        complain(f"error: {name}: {effect.regime} is refused: {effect.refusal}")
    return int(bool(refused) or any(limit.outcome == "refused" for limit in found.limits))


def _check_outputs(request: Request, asked: Scenarios) -> None:
    """Before the work, which may be long."""
    for path in filter(None, (request.to, request.extracts)):
        must_be_outside_closes(path)
    if request.to and not request.to.parent.is_dir():
        raise Refusal(f"{request.to.parent} is not a folder. Make it, or give --to another.")
    if request.extracts and not asked.scenarios:
        raise Refusal(f"{request.file} has only limits, so there are no extracts to write. Add a [[scenario]].")
    if request.extracts and request.extracts.exists() and any(request.extracts.iterdir()):
        raise Refusal(f"{request.extracts} is not empty. Give --extracts a new folder.")


def _show(found: WhatIf, in_full: int, version: int) -> None:
    say(f"{found.insurer} at {found.valuation_date}, version {version}, in {found.currency}")
    for scenario in found.scenarios[:in_full]:
        _show_scenario(scenario)
    if standard := found.scenarios[in_full:]:
        _show_grid(replace(found, scenarios=standard))
    for name in dict.fromkeys(limit.name for limit in found.limits):
        say()
        say(name)
        limits = [limit for limit in found.limits if limit.name == name]
        for limit in limits:
            there = f" The ratio is then {limit.position.shown_ratio}." if limit.position else ""
            say(f"  {limit.regime:<14}to keep {limit.goal}: {limit.text}{there}")
        for note in dict.fromkeys(note for limit in limits for note in limit.notes):
            about = [limit.regime for limit in limits if note in limit.notes]
            say(f"  Note: {', '.join(about) + ': ' if len(about) < len(limits) else ''}{note}")
    for text in found.left_out:
        say(f"Not run: {text}")
    say()


def _show_scenario(scenario: ScenarioResult) -> None:
    say()
    say(scenario.name)
    for number, action in enumerate(scenario.actions or ["No action"], start=1):
        say(f"  {number}. {action}")
    for effect in scenario.effects:
        _show_effect(effect)
    if scenario.entries:
        say()
        say(f"  {'Entries':<46}{'Debit':>17}{'Credit':>17}")
    for number, entry in enumerate(scenario.entries):
        if not number or entry.action != scenario.entries[number - 1].action:
            say(f"    {entry.action}")
        amount = f"{shown(abs(entry.amount), places=2):>{17 if entry.amount > 0 else 34}}"
        say(f"      {f'{entry.item}, {entry.currency}':<42}{amount}")
    for note in scenario.notes:
        say(f"  Note: {note}")


def _show_effect(effect: Effect) -> None:
    def row(label: str, *cells: str) -> None:
        say(f"  {label[:45]:<46}" + "".join(f"{cell:>17}" for cell in cells))

    say()
    row(effect.regime, "Before", "After", "Change")
    before, after = effect.before, effect.after
    if after is None:
        say(f"    Refused: {effect.refusal}")
        return
    for label, old, new in (
        ("Available", before.available, after.available),
        ("Required", before.required, after.required),
    ):
        row(f"  {label}", *map(shown, (old, new, new - old)))
    row("  Ratio", before.shown_ratio, after.shown_ratio, f"{effect.shown_change} points")
    say(
        f"    Level: {before.level}"
        + (", unchanged" if after.level == before.level else f", becomes {after.level}. {after.level_label}.")
    )
    for number, line in enumerate(effect.movers[:_MOVERS]):
        if not number:
            say("    Moved most:")
        row(f"    {line.label}", *map(shown, (line.before, line.after, line.change)))
    for caution in effect.cautions:
        say(f"    Note: {caution}")


def _show_grid(found: WhatIf) -> None:
    first = found.scenarios[0].effects
    say()
    say(f"{'Sensitivities: ratio (change in points)':<40}" + "".join(f"{effect.regime:>18}" for effect in first))
    say(f"  {'As closed':<38}" + "".join(f"{effect.before.shown_ratio:>18}" for effect in first))
    moved = []
    for scenario in found.scenarios:
        cells = (f"{e.after.shown_ratio} ({e.shown_change})" if e.after else "refused" for e in scenario.effects)
        say(f"  {scenario.name:<38}" + "".join(f"{cell:>18}" for cell in cells))
        moved += [
            f"  {scenario.name}: {each.regime} becomes {each.after.level}."
            for each in scenario.effects
            if each.after and each.after.level != each.before.level
        ]
    for text in moved:
        say(text)
    for text, names in found.remarks.items():
        say(f"  Note: {text}" + f" ({'; '.join(names)})" * bool(names))
