"""What a what-if found, as frames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from lifecap.lines import scenarios

_SIDES = ("before", "after")
_FIGURES = [f"{name}_{side}" for name in ("available", "required", "ratio") for side in _SIDES]


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """What `whatif` found. Amounts are in the close's currency."""

    _found: scenarios.WhatIf

    def summary(self) -> pd.DataFrame:
        """A row per scenario and regime: available, required, ratio and level, each `_before` and `_after`.

        Where a regime refuses a scenario, the figures after it are empty and `refusal` says why.
        """
        rows = [
            {"scenario": scenario.name, "regime": effect.regime, "refusal": effect.refusal or None}
            | {
                f"{name}_{side}": value
                for side, position in zip(_SIDES, (effect.before, effect.after), strict=True)
                for name, value in (vars(position) if position else {}).items()
            }
            for scenario in self._found.scenarios
            for effect in scenario.effects
        ]
        columns = ["scenario", "regime", *_FIGURES, "level_before", "level_after", "refusal"]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_FIGURES, float))

    def lines(self) -> pd.DataFrame:
        """Each line that moved: scenario, regime, line, label, before, after and change."""
        rows = [
            (scenario.name, effect.regime, each.line, each.label, each.before, each.after, each.change)
            for scenario in self._found.scenarios
            for effect in scenario.effects
            for each in effect.lines
        ]
        return _frame(rows, ["scenario", "regime", "line", "label"], ["before", "after", "change"])

    def entries(self) -> pd.DataFrame:
        """The postings to the ledger: scenario, action, item, currency and amount. A debit is positive."""
        rows = [
            (scenario.name, each.action, each.item, each.currency, each.amount)
            for scenario in self._found.scenarios
            for each in scenario.entries
        ]
        return _frame(rows, ["scenario", "action", "item", "currency"], ["amount"])

    def limits(self) -> pd.DataFrame:
        """A row per search and regime: name, regime, goal, outcome, text, and the size if the outcome is `found`."""
        rows = [(each.name, each.regime, each.goal, each.outcome, each.text, each.size) for each in self._found.limits]
        return _frame(rows, ["name", "regime", "goal", "outcome", "text"], ["size"])

    def notes(self) -> pd.DataFrame:
        """What was assumed, held fixed or left out: scenario and regime, where it is of one, and text."""
        rows: list[tuple[object, ...]] = [(None, None, text) for text in self._found.left_out]
        for scenario in self._found.scenarios:
            rows += [(scenario.name, None, text) for text in scenario.notes]
            rows += [(scenario.name, effect.regime, text) for effect in scenario.effects for text in effect.cautions]
        return _frame(rows, ["scenario", "regime", "text"], [])

    def __repr__(self) -> str:
        found = self._found
        names = list(dict.fromkeys([*(each.name for each in found.scenarios), *(each.name for each in found.limits)]))
        return f"<WhatIf of {found.insurer} at {found.valuation_date}: {', '.join(names)}>"


def _frame(rows: Sequence[tuple[object, ...]], texts: list[str], figures: list[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=[*texts, *figures]).astype(dict.fromkeys(figures, float))
