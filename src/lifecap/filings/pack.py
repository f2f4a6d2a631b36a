"""What the filings of one close show beside the returns themselves."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from lifecap.lines.dates import long_date
from lifecap.lines.wording import count_of

Record = dict[str, Any]


@dataclass(frozen=True)
class Wording:
    """Where a group's filings speak otherwise than an insurer's."""

    subject: str = "Insurer"
    settings_file: str = "close.toml"
    # A detail row's figures, and the width of its file's name.
    exposure: str = "exposure"
    factor: str = "factor"
    charge: str = "charge"
    file_width: int = 24


GROUP_WORDING = Wording("Group", "the group file", "amount", "rate", "converted amount", 56)


@dataclass(frozen=True)
class Quality:
    """What the checks came to."""

    checks: list[Record]  # name, about, limits, usual_severity, severity, findings, waived, only_warned, result, reason
    lowered: list[Record]  # check, from, to
    waivers: list[Record]  # name, check, keys, values, reason, by, on, until, expired, file, findings
    ties: list[Record]  # item, difference, allowed, uncharged
    drift: list[Record]  # subject, unit, earlier, now, change, allowed, beyond
    compared: str  # what drift was measured against, or why it wasn't

    @property
    def rulings(self) -> list[tuple[str, str]]:
        """Subject and text of all that was let through by choice, for whoever signs."""
        uncharged = "The {} differs by {}. No capital is charged on that difference."
        return [
            *(
                ("Uncharged difference", uncharged.format(_total(tie["item"]), shown(tie["difference"], places=2)))
                for tie in self.ties
                if tie["uncharged"]
            ),
            *((f"Waiver {waiver['name']}", _waived(waiver)) for waiver in self.waivers),
            *(("Lowered severity", "{check} is lowered from {from} to {to}.".format(**each)) for each in self.lowered),
        ]


def _total(item: str) -> str:
    return "trial balance" if item == "trial_balance" else f"control total of {item.replace('_', ' ')}"


def _waived(waiver: Record) -> str:
    named = [*(waiver["keys"] or ()), *(waiver["values"] or ())]
    listed = ", ".join(named[:20]) + (f" and {len(named) - 20:,} more" if len(named) > 20 else "")
    text = f"{waiver['by']} waived {waiver['check']} for {listed or 'every row'}"
    text += "".join(f" {word} {long_date(waiver[word])}" for word in ("on", "until") if waiver[word])
    effect = f"It covers {count_of(waiver['findings'], 'finding')}."
    if waiver["expired"]:
        effect = "It has run out, and is not applied."
    return f"{text}: {waiver['reason'].rstrip('.')}. {effect}"


@dataclass(frozen=True)
class Evidence:
    inputs: dict[str, str]  # file: SHA-256
    tie_outs: list[Record]  # item, ledger, extract, reconciling, difference
    findings: list[Record]  # one per kind: severity, count, text
    absent: list[str]  # optional extracts that were not given
    version: str  # lifecap's
    exposures: dict[str, list[Record]] = field(default_factory=dict)
    wording: Wording = field(default_factory=Wording)
    quality: Quality | None = None  # a group has none


def shown(amount: float, unit: str = "amount", places: int = 0) -> str:
    if math.isnan(amount):
        return "n/a"
    if unit == "ratio":
        return f"{amount:,.1%}"
    if unit == "factor":
        return f"{amount + 0.0:.6g}"
    return f"{round(amount, places) + 0.0:,.{places}f}"


def absent_sentence(absent: list[str]) -> str:
    return f"These extracts were not given, which is taken to mean that there is no such business: {', '.join(absent)}."
