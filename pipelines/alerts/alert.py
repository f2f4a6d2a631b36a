"""One alert. It is built only from our own words, names, counts and row numbers, never from a cell or a message."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Literal

Event = Literal[
    "check_failed",
    "check_warned",
    "run_failed",
    "regime_refused",
    "extract_late",
    "below_level",
    "below_target",
    "close_held",
    "signed_close_changed",
    "signature_late",
]
MOST_PLACES, MOST_ROWS = 10, 5

# What makes a mention, a link, emphasis, a card's template or an encoded mail header.
_MARKUP = re.compile(r"[<>@*`~|{}=]|(?<=:)//|(?<=\])\(|(?<=www)\.", re.IGNORECASE)


def inert(name: object, longest: int = 100) -> str:
    """A user's name for something, on one line, with `?` for whatever a chat or a mail program would act on."""
    text = unicodedata.normalize("NFC", str(name))
    text = text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
    return _MARKUP.sub("?", "".join(letter if letter.isprintable() else "?" for letter in text))


@dataclass(frozen=True)
class Place:
    file: str | None
    column: str | None
    severity: str
    count: int
    first_rows: list[int]

    def __str__(self) -> str:
        where = ", ".join(filter(None, (self.file, self.column))) or "The close as a whole"
        counted = f"{self.count:,} {self.severity}{'s' if self.count > 1 else ''}"
        if not self.first_rows:
            return f"{where}: {counted}"
        unit = ("line" if (self.file or "").endswith(".toml") else "row") + ("s" if len(self.first_rows) > 1 else "")
        first = "first " if self.count > len(self.first_rows) else ""
        return f"{where}: {counted}, {first}in {unit} {', '.join(map(str, self.first_rows))}"


@dataclass(frozen=True)
class Alert:
    event: Event | Literal["test"]
    entity: str | None  # or group. None if the run was refused before that could be read
    quarter: str | None
    headline: str
    what: str
    action: str
    places: list[Place] = field(default_factory=list)
    more_places: int = 0
    source: str | None = None  # the folder of extracts, or the group file
    details: dict[str, str | float] = field(default_factory=dict)  # for programs
    told_by: Event | None = None  # a channel that takes that event hears of this one through it

    @property
    def title(self) -> str:
        whose = " at ".join(inert(each) for each in (self.entity, self.quarter) if each)
        return f"{whose}: {self.headline}" if whose else self.headline[0].upper() + self.headline[1:]

    @property
    def paragraphs(self) -> list[list[str]]:
        """The lines of each."""
        where = [*map(str, self.places), *([f"and {self.more_places:,} more columns"] if self.more_places else [])]
        where += [f"In {self.source}"] if self.source else []
        return [each for each in ([self.what], where, [f"What to do: {self.action}"]) if each]
