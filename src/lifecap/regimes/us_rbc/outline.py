"""The return's detail tables, and what each of its pages is built with."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression, Term, add, choose, floored, least, line, setting
from lifecap.regimes.pages import BasePage
from lifecap.regimes.us_rbc.elections import Elections, Worked

NAME = "us_rbc"

ASSETS = Detail(f"{NAME}_assets", "Asset detail", "Each asset, under its class")
CONCENTRATION = Detail(f"{NAME}_concentration", "Concentration detail", "Holdings of the largest issuers")
COUNTERPARTIES = Detail(f"{NAME}_counterparties", "Counterparty detail", "Derivatives, guarantees and reinsurers")
WORKINGS = Detail(f"{NAME}_workings", "Working detail", "Issuers, betas, callable assets and the dollar's rate")
INSURANCE = Detail(f"{NAME}_insurance", "Insurance detail", "Amounts at risk, annuities and health", grouped=True)
RESERVES = Detail(f"{NAME}_reserves", "Reserve detail", "Reserves by class of interest rate risk", grouped=True)
SCENARIOS = Detail(f"{NAME}_scenarios", "Scenario detail", "The scenarios of C-3, ranked")
PREMIUMS = Detail(f"{NAME}_premiums", "Premium detail", "Twelve months' direct premiums")
CAPITAL = Detail(f"{NAME}_capital", "Capital detail", "Capital, surplus and liabilities, and earlier years")
DETAILS = (ASSETS, CONCENTRATION, COUNTERPARTIES, WORKINGS, INSURANCE, RESERVES, SCENARIOS, PREMIUMS, CAPITAL)

DOLLAR = "exchange_rate.usd"
A_CENT = 0.005  # the least amount that is not nil


@dataclass(frozen=True)
class Outline:
    indicative: bool = False  # the ledger is not on the US statutory basis
    blank: bool = False  # there is no close, so every line is there to be pinned


class Charge(NamedTuple):
    """A pre-tax amount on its way to LR030 and LR031."""

    source: str
    tax: str | Expression | None  # the name of its share, or the tax effect itself
    amount: Expression


def share(part: Expression, whole: Expression, *, of_nothing: Term = 0) -> Expression:
    """Unlike `quotient`, it takes a whole of less than half a cent for nothing."""
    return choose(whole, at_least=A_CENT, then=part / whole, otherwise=of_nothing)


@dataclass(frozen=True)
class Page(BasePage):
    """A row with nothing in it is left out, so that the return lists only the parameters that it rests on."""

    elections: Elections
    outline: Outline
    charges: list[Charge] = field(default_factory=list)

    def has(self, detail: Detail, *codes: str) -> bool:
        return self.outline.blank or any(self.inputs.has(detail, code) for code in codes)

    def election(self, key: str) -> Any:
        return reduce(getattr, key.split("."), self.elections)

    def elects(self, key: str) -> bool:
        return self.outline.blank or bool(self.election(key))

    def setting(self, key: str) -> Expression:
        return setting(f"{NAME}.{key}", self.election(key) or 0)

    def charge(self, code: str, exposure: Expression, factor: str = "", label: str = "", rule: str = "") -> Expression:
        """The exposure times a parameter, by default the one named like the line. A negative one earns no credit."""
        used = self.parameters.get(factor or code)
        return self.graph.charge(
            code, label or used.label, exposure, self.parameters[used.name], rule or used.rule, floor=True
        )

    def book(self, source: str, tax: str | Expression | None, amount: Expression) -> Expression:
        self.charges.append(Charge(source, tax, amount))
        return amount

    def total(self, source: str, label: str, rule: str) -> Expression:
        booked = add(each.amount for each in self.charges if each.source == source)
        return self.graph.add(source, label, booked, rule, total=True)

    def worked(self, key: str, label: str, rule: str, *, credit: bool = False) -> None:
        """A page that the insurer has worked out itself."""
        given: Worked = self.election(key) or Worked(pre_tax=0, tax_effect=0)
        amount, tax = (
            self.graph.add(f"{key}.{part}", text, setting(f"{NAME}.{key}.{part}", getattr(given, part)), rule)
            for part, text in (("pre_tax", f"{label}, as given"), ("tax_effect", "Its tax effect, as given"))
        )
        self.book(key, tax * -1 if credit else tax, amount * -1 if credit else amount)
        self.total(key, label, rule)

    def dollars(self, name: str) -> Expression:
        """A parameter that is in US dollars, in the reporting currency."""
        return self.parameters[name] * line(DOLLAR) if self.inputs.has(WORKINGS, DOLLAR) else self.parameters[name]

    def limits(self, table: str) -> list[str]:
        return [name for name in self.parameters.numbers() if name.startswith(f"{table}.limit_")]

    def bands(self, amount: Expression, table: str, *, after: Expression | None = None) -> list[Expression]:
        """The amount's part in each tier of a table in dollars, where `after` has filled the tiers first."""
        tops = [self.dollars(name) for name in self.limits(table)]
        return in_tiers(amount, tops if after is None else [floored(top - after) for top in tops])

    def tier_names(self, table: str, unit: str = "$") -> list[str]:
        tops = [f"{unit}{self.parameters.peek(name):,.0f}" for name in self.limits(table)]
        return [*(f"{'next, ' if tier else ''}up to {top}" for tier, top in enumerate(tops)), f"over {tops[-1]}"]

    def tier_label(self, name: str, tier_name: str) -> str:
        return f"{self.parameters.get(name).label.rpartition(':')[0]}: {tier_name}"

    def tiered(self, table: str, bands: list[Expression], names: list[str] | None = None) -> Expression:
        """A row for each tier. `names` are needed where the table has no limits of its own."""
        rows = enumerate(zip(bands, names or self.tier_names(table), strict=True), start=1)
        return add(
            self.charge(code := f"{table}.tier_{tier}", band, label=self.tier_label(code, name))
            for tier, (band, name) in rows
        )


def in_tiers(amount: Expression, tops: list[Expression]) -> list[Expression]:
    reached = [*(least(amount, top) for top in tops), amount]
    return [floored(reached[0]), *(floored(upper - top) for upper, top in zip(reached[1:], tops, strict=True))]
