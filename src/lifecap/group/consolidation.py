"""One BSCR for several insurers: their exposures are pooled, and go through the formula that a single insurer's do."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from lifecap.group.closes import without_charges
from lifecap.group.inventory import Inventory
from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression, add, line, number, quotient
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.bermuda_bscr import insurance, investments
from lifecap.regimes.bermuda_bscr.aggregation import add_bscr
from lifecap.regimes.bermuda_bscr.currency import add_currency
from lifecap.regimes.bermuda_bscr.elections import Elections
from lifecap.regimes.bermuda_bscr.outline import NAME, Outline, Page
from lifecap.regimes.details import Inputs

_WHY = "Less holdings within the group"
# Charges that rest on an insurer's own elections or on its own largest counterparties, and so are only added up.
_ADDED = (
    *("market.fixed_income", "market.interest", "market.concentration", "credit", "long_term.guarantees"),
    *("legacy.fixed_income", "legacy.equity", "legacy.interest", "legacy.concentration", "legacy.credit"),
)
_AS_PUBLISHED = ("liabilities", "liabilities.risk_margin", "liabilities.deferred_tax", "assets.deferred_tax")

Totals = dict[
    tuple[str, str, str], tuple[str, float]
]  # by table, line and column: the line that reads it, and its value


def _totals(graph: Graph) -> Totals:
    return {
        (leaf.detail, leaf.name, leaf.column): (code, leaf.value)
        for code, each in graph.lines.items()
        for leaf in each.expression.leaves()
        if leaf.operator == "total"
    }


class Pool:
    """The consolidated insurers' returns, as published and without what they hold within the group."""

    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self.names = [name for name in inventory.included if inventory.places[name].role == "consolidated"]
        self.filed = {name: inventory.group.closes[name].returns[NAME] for name in self.names}
        graphs = {name: without_charges(filed, inventory.parts(name)) for name, filed in self.filed.items()}
        self._amounts = {name: graph.evaluate() for name, graph in graphs.items()}
        self._totals = {name: (_totals(self.filed[name].graph), _totals(graph)) for name, graph in graphs.items()}

    def exposure(self, table: str, name: str, column: str) -> Expression:
        code, sources = name if column == "exposure" else f"{name}.{column}", self.inventory.sources
        for entity, (published, reworked) in self._totals.items() if code not in sources.rows else ():
            its_line, amount = published.get((table, name, column), ("", 0.0))
            if amount:
                sources.published(code, entity, NAME, its_line, amount)
                sources.reworked(code, entity, NAME, its_line, reworked[table, name, column][1] - amount, _WHY)
        return sources.total(code)

    def filed_under(self, table: str) -> Iterator[str]:
        yield from (name for published, _ in self._totals.values() for (each, name, _) in published if each == table)

    def added(
        self, its_line: str, *, reworked: bool = False, code: str = "", of: list[str] | None = None
    ) -> Expression:
        """The sum of one line of the returns."""
        code, sources = code or its_line, self.inventory.sources
        for entity in self.names if of is None else of:
            sources.published(code, entity, NAME, its_line)
            change = self._amounts[entity][its_line] - self.filed[entity].amounts[its_line]
            sources.reworked(code, entity, NAME, its_line, change if reworked else 0, _WHY)
        return sources.total(code)


@dataclass(frozen=True)
class _Pooled(Inputs):
    pool: Pool = field(kw_only=True)

    def total(self, detail: Detail, line: str, column: str = "exposure") -> Expression:
        return self.pool.exposure(detail.table, line, column)

    def scopes(self, detail: Detail, prefix: str) -> dict[str, str]:
        """Only currencies are asked for, whose lines are `currency.<code>.<part>`."""
        return {name: name.split(".")[1].upper() for name in self.pool.filed_under(detail.table)}


def add_consolidated_bscr(
    pool: Pool, parameters: Parameters, elections: Elections, outline: Outline, non_insurance: Expression
) -> None:
    """Add the lines of a single insurer's return, from its charges to `bscr`. Each insurer needs its `own_bscr`."""
    inventory, graph = pool.inventory, pool.inventory.graph
    page, model = Page(graph, _Pooled(pool=pool), parameters, outline), pool.filed[pool.names[0]].graph.lines

    graph.schedule("Added up", "Charges and balances that are the sum of the insurers' own")
    for code in (*_ADDED, *_AS_PUBLISHED):
        graph.add(code, model[code].label, pool.added(code, reworked=code in _ADDED), model[code].rule)
    code = "market.interest.up_bites"
    bites = min(filed.amounts[code] for filed in pool.filed.values())
    graph.add(code, "1 if the up shock bites in every insurer", number(bites), model[code].rule, unit="factor")
    own = {name: inventory.of(name, "own_bscr") for name in pool.names}
    taxed = add(own[name] * filed.amounts["tax_rate"] for name, filed in pool.filed.items())
    whole = graph.add("own_bscr", "The insurers' own BSCRs", add(own.values()), "Rules 17")
    graph.add("tax_rate", "Their tax rates, weighted by those", quotient(taxed, whole), "Rules 38", unit="factor")

    investments.add_equity(page)
    add_currency(page, elections)
    insurance.add_factor_risks(page)
    insurance.add_stresses(page)
    add_bscr(page, elections)
    # One insurer's deferred tax can't absorb another's loss, so each keeps its own limit.
    for code, amount in (
        ("tax_absorption.carryback", pool.added("tax_absorption.carryback")),
        ("tax_absorption.limit", pool.added("tax_absorption.limit")),
    ):
        graph.lines[code] = replace(graph.lines[code], expression=amount)
    code, amount = "non_insurance", pool.added("non_insurance") + non_insurance
    graph.lines[code] = replace(graph.lines[code], label="Companies that are not insurers", expression=amount)
    graph.add(
        "diversification",
        "The insurers' own BSCRs, less their part of the group's",
        whole - line("bscr") + non_insurance,
        "Rules 17",
    )
