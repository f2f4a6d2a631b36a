"""The entities, groups and quarters that a command was asked about."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from lifecap.close.findings import Refusal, suggestion


@dataclass(frozen=True)
class Selection:
    names: list[str] = field(default_factory=list)
    first: date | None = None
    last: date | None = None

    def takes(self, name: str, quarter: str) -> bool:
        """A group file that can't be read has no quarter, and may be of any."""
        is_in_time = not quarter or str(self.first or date.min) <= quarter <= str(self.last or date.max)
        return is_in_time and (not self.names or name in self.names)

    def check_names(self, known: Iterable[str]) -> None:
        known = set(known)
        if unknown := [name for name in self.names if name not in known]:
            raise Refusal(*(f'There is no entity or group "{name}".{suggestion(name, known)}' for name in unknown))
