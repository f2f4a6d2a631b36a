"""The entity's earlier closes, for the trend and the waterfall. One that can't be read is told of, and left out."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import date

from lifecap.close.findings import Refusal
from lifecap.filings.board.contents import Quarter
from lifecap.filings.pack import Record
from lifecap.lines.allocation import Share
from lifecap.pipelines.store import Results, Version, read_rows, return_from_json
from lifecap.regimes.allocation import risk_shares

_MOST = 7  # with this one, two years of quarters


@dataclass
class Earlier:
    versions: list[Version] = field(default_factory=list)  # the oldest first
    cautions: list[str] = field(default_factory=list)

    @property
    def identities(self) -> list[Record]:
        return [
            {"valuation_date": each.manifest["valuation_date"], "version": each.number, "manifest_sha256": each.sha256}
            for each in self.versions
        ]

    def _having(self, regime: str) -> list[Version]:
        return [each for each in self.versions if f"{regime}.json" in each.manifest["outputs"]]

    def quarters(self, regime: str) -> list[Quarter]:
        found = []
        for version in self._having(regime):
            row = next(row for row in read_rows(version.check("summary.csv")) if row["regime"] == regime)
            available, required, ratio = (float(row[name] or "nan") for name in ("available", "required", "ratio"))
            day = date.fromisoformat(version.manifest["valuation_date"])
            found.append(Quarter(day, version.number, available, required, ratio, row["status"]))
        return found

    def last_risks(self, regime: str) -> list[Share] | None:
        if not (versions := self._having(regime)):
            return None
        try:
            filed = return_from_json(versions[-1].check(f"{regime}.json"))
            return None if math.isnan(filed.amounts["required"]) else risk_shares(filed)
        except (KeyError, Refusal):  # another release made it, of other lines than today's standing names
            return None


def earlier_than(results: Results | None, day: date, currency: str) -> Earlier:
    found = Earlier()
    for each in reversed(results.before(day) if results else []):
        if len(found.versions) == _MOST:
            break
        try:
            if not (version := each.current()):
                continue
            returns = {f"{name}.json" for name in version.manifest["statuses"]} & set(version.manifest["outputs"])
            for name in ("summary.csv", *returns):
                version.check(name)
        except (Refusal, OSError):
            found.cautions.append(f"The close of {each.path.name} is damaged or can't be opened, and is left out.")
            continue
        if version.manifest["currency"] == currency:
            found.versions.insert(0, version)
        else:
            found.cautions.append(f"The close of {each.path.name} is in another currency, and is left out.")
    return found
