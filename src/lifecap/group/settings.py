"""What group.toml may say."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from lifecap.close.settings import Amount, Day, FolderName, Table, Text
from lifecap.regimes.bermuda_bscr.elections import Signed, YearEnd
from lifecap.valuation.basis import Rate

Keys = tuple[str, ...]  # the path to a setting
Problem = tuple[Keys, Any, str]  # a setting, its value, and what to do about it

MethodName = Literal["naic_gcc", "solvency2_group", "bermuda_group"]
RegimeName = Literal["bahamas", "jamaica", "canada_licat", "solvency2", "bermuda_bscr", "us_rbc", "other"]
Kind = Literal["insurer", "holding", "bank", "financial", "non_financial"]


def _currency_code(code: str) -> str:
    if not re.fullmatch("[A-Z]{3}", code):
        raise ValueError("is not an ISO code of three capital letters, such as USD")
    return code


Currency = Annotated[str, AfterValidator(_currency_code)]
Names = Annotated[tuple[Text, ...], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]
Flag = Annotated[bool, Field(strict=True)]


class Claim(Table):
    """How a holder carries something: as rows of its own close or, where it has none, at a stated value."""

    security_id: Names = ()
    account: Names = ()
    portion: Annotated[Rate, Field(gt=0, le=1)] = 1.0
    value: Amount | None = None
    charge: Amount | None = None
    reason: Text | None = None  # why it is right, though it draws an open point


class Stake(Claim):
    share: Annotated[Rate, Field(gt=0)]


class Holding(Claim):
    holder: str
    issuer: str
    kind: Literal["capital", "loan"]
    instrument: Text | None = None
    owed: Amount | None = None


class Entity(Table):
    kind: Kind = "insurer"
    regime: RegimeName | None = None
    owners: dict[str, Stake] = Field(default={})
    controlled: Flag | None = None
    inside: str | None = None
    outside: Names = ()
    non_transferable: Amount | None = None

    # Stated figures, in its own currency.
    name: str | None = None
    currency: Currency | None = None
    available: Signed | None = None
    required: Amount | None = None
    revenue: Amount | None = None
    risk: Literal["low", "medium", "high"] | None = None

    @property
    def has_close(self) -> bool:
        return self.kind == "insurer" and self.available is None


class Debt(Table):
    issuer: str
    kind: Literal["senior", "hybrid"]
    amount: Amount
    solvency2_tier: Literal[2, 3] | None = None
    bermuda_tier: Literal[2, 3] | None = None


class NaicElections(Table):
    scalars: dict[RegimeName, Annotated[Rate, Field(gt=0, le=10)]] = Field(default={})


class AggregationElections(Table):
    local_rules: Names = ()
    deducted: Names = ()
    limited_liability: Names = ()


class BermudaElections(AggregationElections):
    cira_score: Annotated[int, Field(ge=0, strict=True)] | None = None
    first_filing: Flag = False
    history: dict[Annotated[str, StringConstraints(pattern=r"^\d{4}$")], YearEnd] = Field(default={})
    current_method_only: Flag = False
    new_long_term_only: Flag = False
    minority_surplus: Flag | None = None
    other_minimums: Amount | None = None


@dataclass(frozen=True)
class Link:
    """Something that one entity of the group holds in another."""

    keys: Keys
    holder: str
    issuer: str
    kind: Literal["shares", "capital", "loan"]
    claim: Claim


class GroupSettings(Table):
    group: FolderName
    name: Annotated[str, Field(min_length=1)]
    valuation_date: Day
    currency: Currency
    methods: Annotated[list[MethodName], Field(min_length=1)]
    rates: dict[Currency, Annotated[float, Field(gt=0, le=1e9, strict=True)]] = Field(default={})
    entities: Annotated[dict[str, Entity], Field(min_length=1)]
    holdings: dict[str, Holding] = Field(default={})
    debt: dict[str, Debt] = Field(default={})
    naic_gcc: NaicElections = NaicElections()
    solvency2_group: AggregationElections = AggregationElections()
    bermuda_group: BermudaElections = BermudaElections()
    parameters: dict[Literal[MethodName, "solvency2", "bermuda_bscr"], dict[str, Any]] = Field(default={})

    def links(self) -> Iterator[Link]:
        """In an order that is not the file's, so that moving a table changes no result."""
        for name, entity in sorted(self.entities.items()):
            for owner, stake in sorted(entity.owners.items()):
                yield Link(("entities", name, "owners", owner), owner, name, "shares", stake)
        for name, holding in sorted(self.holdings.items()):
            yield Link(("holdings", name), holding.holder, holding.issuer, holding.kind, holding)
