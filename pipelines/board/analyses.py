"""The two parts of the report that take reruns of the close. Whatever goes wrong in one, the returns stand."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter

from lifecap.close.faults import machine_fault
from lifecap.close.findings import Refusal
from lifecap.close.interrupts import is_interrupt
from lifecap.filings.board.contents import Analyses
from lifecap.lines.movement import Movement
from lifecap.lines.scenarios import WhatIf
from lifecap.pipelines.board.quarters import Earlier

if TYPE_CHECKING:
    from lifecap.pipelines.analysis.rerun import Rerun

SENSITIVITIES, ANALYSIS_OF_CHANGE = "sensitivities", "analysis_of_change"


@dataclass(frozen=True)
class Analysis:
    name: str  # of its stage, and of its setting under [report]
    title: str
    about: str
    table: str
    kind: type[WhatIf | Movement]
    run: Callable[[Rerun, Earlier], Any]
    write_table: Callable[[Path, Any], None]
    looks_back: bool = False

    @property
    def document(self) -> str:
        return f"{self.name}.json"

    def attempt(self, rerun: AbstractContextManager[Rerun], earlier: Earlier, folder: Path | None = None) -> Any:
        """Its result, which is saved in `folder` if one is given, or a sentence that says why there is none."""
        try:
            with rerun as scratch:
                result = self.run(scratch, earlier)
            if folder:
                self._save(folder, result)
            return result
        except Refusal as refusal:
            return f"{self.title} could not be made: {refusal}"
        except Exception as error:
            if is_interrupt(error) or machine_fault(error):  # or a report without it would be published, and kept
                raise
            logging.getLogger("lifecap").debug("%s failed", self.title, exc_info=True)
            return f"{self.title} could not be made: {type(error).__name__}: {error}"

    def _save(self, folder: Path, result: Any) -> None:
        self.write_table(folder / self.table, result)
        # Not by pydantic, which would write a missing ratio as null and then refuse to read it.
        (folder / self.document).write_text(json.dumps(asdict(result), default=str), encoding="utf-8")

    def load(self, document: Path) -> Any:
        return TypeAdapter(self.kind).validate_python(json.loads(document.read_bytes()))


def gathered(results: Mapping[str, Any]) -> Analyses:
    """From what each came to: its result, why it failed, or None."""
    made = {name: result for name, result in results.items() if not isinstance(result, str)}
    failures = [result for result in results.values() if isinstance(result, str)]
    return Analyses(made.get(SENSITIVITIES), made.get(ANALYSIS_OF_CHANGE), failures)


def _sensitivities(rerun: Rerun, earlier: Earlier) -> WhatIf:
    from lifecap.pipelines.analysis.whatif import standard_sensitivities

    found = standard_sensitivities(rerun)
    # Every line that moved under every stress would be megabytes. `lifecap whatif` lists them.
    brief = [replace(each, effects=[replace(effect, lines=[]) for effect in each.effects]) for each in found.scenarios]
    return replace(found, scenarios=brief)


def _movement(rerun: Rerun, earlier: Earlier) -> Movement:
    from lifecap.pipelines.analysis.movement import movement_since

    return movement_since(earlier.versions[-1], rerun)


def _write_sensitivities(path: Path, found: WhatIf) -> None:
    from lifecap.filings.scenarios import write_whatif_table

    write_whatif_table(path, found)


def _write_movement(path: Path, found: Movement) -> None:
    from lifecap.filings.movement import write_steps

    write_steps(path, found)


ANALYSES = {
    each.name: each
    for each in (
        Analysis(
            SENSITIVITIES,
            "The sensitivities",
            "sensitivities.csv: each regime's ratio under the standard stresses.",
            "sensitivities.csv",
            WhatIf,
            _sensitivities,
            _write_sensitivities,
        ),
        Analysis(
            ANALYSIS_OF_CHANGE,
            "The analysis of change",
            "movement.csv: each regime's figures, walked from the last close's.",
            "movement.csv",
            Movement,
            _movement,
            _write_movement,
            looks_back=True,
        ),
    )
}
