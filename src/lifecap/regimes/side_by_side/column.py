"""One regime's column."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lifecap.lines.capital_return import CapitalReturn
from lifecap.lines.expression import NIL, Expression, add, evaluate, line, render, setting
from lifecap.lines.graph import Graph, Unit, line_keys
from lifecap.lines.side_by_side import Column
from lifecap.regimes.side_by_side.book import RISKS_OF, Book, Holder, Table
from lifecap.regimes.standing import RISKS, Standing

REMARKS = {
    "Position": "Free capital is what is left above the supervisor's target level, which differs by regime.",
    "Liabilities": "Net of reinsurance.",
    "Risks": "Each risk is as the return charges it: alone, and before the uplift to the target level.",
    "Asset classes": "Credit, equity and concentration charges, before diversification. A fund includes what it holds.",
    "Products": "Insurance charges, before diversification between risks.",
}


@dataclass(frozen=True)
class Entry:
    filed: CapitalReturn
    standing: Standing

    def amount(self, expression: Expression) -> float:
        return evaluate(expression, self.filed.amounts.__getitem__)


class _Builder:
    def __init__(self, entry: Entry) -> None:
        self.graph, self._entry, self._standing = Graph(), entry, entry.standing

    def _given(self, code: str, label: str, amount: float, source: str, unit: Unit = "amount") -> Expression:
        return self.graph.add(code, label, setting(code, amount), source, unit=unit)

    def _taken(self, code: str, label: str, formula: Expression, unit: Unit = "amount") -> Expression:
        return self._given(code, label, self._entry.amount(formula), _formula(formula), unit)

    def _total(self, code: str, label: str, expression: Expression, unit: Unit = "amount") -> Expression:
        return self.graph.add(code, label, expression, "", total=True, unit=unit)

    def position(self) -> None:
        graph = self.graph
        graph.schedule("Position", "The position under each regime")
        owed = graph.add("position.liabilities", "Policy liabilities, net of reinsurance", line("liabilities"), "")
        margins = self._standing.margins_in_capital
        counted = self._taken(
            "margins_in_capital", "Less margins that count as capital", NIL if margins == NIL else NIL - margins
        )
        target = graph.add("position.target", "Required capital at the target level", line("target"), "")
        self._total("total_requirement", "Total balance sheet requirement", add([owed, counted, target]))
        available = self._taken("available", "Available capital", line("available"))
        self._total("free_capital", "Free capital", available - target)
        graph.add("cover", "Available capital over the target level", available / target, "", unit="ratio")
        self._taken("ratio", "The return's own ratio", line("ratio"), "ratio")

    def liabilities(self, book: Book) -> None:
        self.graph.schedule("Liabilities", "Best estimate and margins")
        provisions, booked, regime = self._standing.provisions, book.booked, self._entry.filed.regime
        if provisions:
            formulas = (provisions.best_estimate, provisions.margin, NIL, provisions.other_margins)
            sources = [(self._entry.amount(each), _formula(each)) for each in formulas]
        else:
            reserves = booked["reserves"] + booked["units"] - booked["ceded"]
            projected, under = book.best_estimate(regime), book.projected_under(regime)
            estimate = reserves if projected is None else projected
            sources = [
                (estimate, f"the projection for {under}, and other reserves as booked" if under else "as booked"),
                (booked["risk_adjustment"], "the ledger's risk_adjustment"),
                (booked["csm"], "the ledger's csm"),
                (reserves - estimate, "the ledger's reserves, net of reinsurance, less the best estimate"),
            ]
        labels = {
            "best_estimate": "Best estimate",
            "risk_margin": "Risk margin or risk adjustment",
            "csm": "Contractual service margin",
            "other_margins": "Other margins in the reserves",
        }
        parts = [self._given(*named, *source) for named, source in zip(labels.items(), sources, strict=True)]
        self._total("liabilities", "Policy liabilities", add(parts))

    def risks(self) -> None:
        graph, standing = self.graph, self._standing
        graph.schedule("Risks", "Required capital by kind of risk")
        risks = [self._taken(f"risk.{risk}", label, standing.risks.get(risk, NIL)) for risk, label in RISKS.items()]
        parts = [
            self._total("undiversified", "Before diversification", add(risks)),
            self._taken("diversification", "Diversification", standing.diversification),
            self._taken("operational", "Operational and business risk", standing.operational),
            self._taken("absorption", "Tax, and adjustable benefits", standing.absorption),
            self._taken("adjustments", "Add-ons, floors and scalars", standing.adjustments),
            self._taken("uplift", "Uplift to the target level", standing.uplift),
        ]
        # So that the total is always the return's own, and a part that was missed shows.
        rest = self._entry.amount(standing.target - add(standing.parts))
        parts.append(self._given("unexplained", "Not explained", rest, f"{_formula(standing.target)}, less the above"))
        self._total("target", "Required capital at the target level", add(parts))

    def charges(self, table: Table, charges: Mapping[Holder, float], holders: Sequence[Holder]) -> None:
        tab, title = ("Asset classes", "asset class") if table == "asset" else ("Products", "product")
        self.graph.schedule(tab, f"The charge on each {title}")
        listed = [each for each in holders if each.table == table]
        source = f"its share of {', '.join(f'risk.{risk}' for risk in RISKS_OF[table])}"
        parts = [
            self._given(f"{table}.{key}", holder.label, charges.get(holder, 0.0), source)
            for key, holder in zip(line_keys(each.label for each in listed), listed, strict=True)
        ]
        self._total(f"{table}s", "Total", add(parts))


def _formula(expression: Expression) -> str:
    return "" if expression == NIL else render(expression, lambda leaf: leaf.name, spaced=True)


def column(entry: Entry, book: Book, charges: Mapping[Holder, float], holders: Sequence[Holder]) -> Column:
    builder, standing = _Builder(entry), entry.standing
    builder.position()
    builder.liabilities(book)
    builder.risks()
    for table in RISKS_OF:
        builder.charges(table, charges, holders)
    bases = {
        "Assets": standing.assets_at,
        "Policy liabilities": standing.liabilities_at,
        "Target level": standing.target_is,
        "Tax": standing.tax,
    }
    return Column(entry.filed.regime, standing.heading, entry.filed.status, builder.graph, bases)
