"""The description of each table that we read. From it come the parser, the pandera schema, templates and docs."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).with_name("extracts")

# In the order in which they are read.
EXTRACTS = (
    "accounts",
    "ledger",
    "investments",
    "policies",
    "curves",
    "fx",
    "reconciling_items",
    "derivatives",
    "fund_holdings",
    "capital_instruments",
    "history",
    "treaties",
    "reinsurers",
    "credit_protection",
    "leases",
    "model_results",
    "scenario_results",
    "adjustments",
)

NUMERIC_TYPES = ("amount", "number", "rate", "whole")


@dataclass(frozen=True)
class Column:
    name: str
    type: str  # text, code, currency, country, rating, flag, date, or one of NUMERIC_TYPES
    about: str
    need: str = "optional"  # "value": in every row; "column": the header, though a cell may be empty
    default: Any = None
    choices: list[Any] = field(default_factory=list)
    spellings: dict[str, str] = field(default_factory=dict)
    minimum: float | None = None
    maximum: float | None = None
    needed_when: dict[str, list[str]] = field(default_factory=dict)
    also_called: list[str] = field(default_factory=list)  # only ever suggested, never assumed
    related: list[str] = field(default_factory=list)  # headers with the same fact in other units, so not to be mapped
    finer: dict[str, list[str]] = field(default_factory=dict)  # further choices, under the one that each is a kind of
    heading: str = ""  # in a built-in layout: the field's header, which is found by the number that starts it
    unit: str = ""  # likewise: the unit that the layout prescribes
    scheme: str = ""  # and the table of codes

    @property
    def broader(self) -> dict[str, str]:
        return {fine: broad for broad, kinds in self.finer.items() for fine in kinds}

    @property
    def allowed(self) -> list[Any]:
        return [*self.choices, *self.broader]

    @property
    def default_text(self) -> str:
        return {"True": "yes", "False": "no"}.get(str(self.default), str(self.default))


@dataclass(frozen=True)
class Contract:
    name: str
    about: str
    columns: dict[str, Column]
    required: bool = False
    key: list[str] = field(default_factory=list)
    unvalued: dict[str, str] = field(default_factory=dict)  # features we can't value, by a pattern for their header
    layout: str = ""  # the built-in layout, if these are its fields


@dataclass(frozen=True)
class Item:
    name: str
    side: str  # asset, liability, equity or income
    about: str
    kind_of: str = ""


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def ledger_items() -> list[Item]:
    sides = _load("items")
    finer, listed = sides.pop("finer"), []
    for side, items in sides.items():
        for name, about in items.items():
            listed.append(Item(name, side, about))
            listed += [Item(fine, side, text, name) for fine, text in finer.get(name, {}).items()]
    return listed


@cache
def contract(name: str) -> Contract:
    described = _load(name)
    columns = {}
    for column, facts in described.pop("columns").items():
        if "like" in facts:
            model = contract(facts.pop("like")).columns[column]
            facts = {key: value for key, value in vars(model).items() if key != "name"} | facts
        if sides := facts.pop("items", None):
            items = [item for item in ledger_items() if item.side in sides]
            facts["choices"] = [item.name for item in items if not item.kind_of]
            facts["finer"] = {
                broad: [item.name for item in items if item.kind_of == broad] for broad in facts["choices"]
            }
        columns[column] = Column(column, **facts)
    return Contract(name, columns=columns, **described)
