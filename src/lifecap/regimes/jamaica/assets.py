"""Sections 2.3.1.1 to 2.3.1.6: asset risk other than interest rate risk, and the total of the assets."""

from __future__ import annotations

from dataclasses import dataclass, field

from lifecap.lines.expression import Expression, absolute, add, least, line, quotient
from lifecap.regimes.jamaica.classification import ASSETS, CURRENCY, INTEREST_BEARING
from lifecap.regimes.pages import BasePage

# Code: the section and the risk's name.
ASSET_RISKS = {
    "credit": ("2.3.1.1", "Credit risk"),
    "equity": ("2.3.1.2", "Market risk for ordinary shares"),
    "real_estate": ("2.3.1.3", "Market risk for real estate"),
    "right_of_use": ("2.3.1.4", "Market risk for right-of-use"),
    "pooled": ("2.3.1.5", "Pooled arrangement risk"),
    "currency": ("2.3.1.6", "Foreign currency risk"),
    "interest": ("2.3.1.7", "Interest rate risk"),
}
_DEDUCTED = {
    "tier1": ("reinsurance_csm",),
    "tier1.less": ("goodwill", "intangibles", "back_to_back", "own_instruments", "future_income_tax"),
    "deductions": (
        "financial_corporations",
        "facilities",
        "subsidiaries",
        "reinsurance_receivables",
        "ceded_liabilities",
    ),
}
_CREDIT = "Section 2.3.1.1"


@dataclass(frozen=True)
class Assets(BasePage):
    _charged: list[str] = field(default_factory=list)  # the lines whose exposures are assets, each counted once

    def add_charges(self) -> None:
        graph = self.graph
        graph.schedule("Credit", "Capital required for credit risk")
        self._close("credit", self._credit())
        graph.schedule("Market", "Capital required for market and pooled arrangement risks")
        for code in ("equity", "real_estate", "right_of_use"):
            self._close(code, self._table(code, ASSET_RISKS[code][1]))
        self._close("pooled", self._pooled())
        graph.schedule("Currency", "Capital required for foreign currency risk")
        self._close("currency", self._currency())

    def _close(self, code: str, charges: list[Expression]) -> None:
        section, name = ASSET_RISKS[code]
        self.graph.add(code, name, add(charges), f"Section {section}", total=True)

    def _at_factor(self, name: str, exposure: Expression) -> Expression:
        factor = self.parameters.get(name)
        return self.graph.charge(name, factor.label, exposure, self.parameters[name], factor.rule, floor=True)

    def _class(self, name: str) -> Expression:
        self._charged.append(name)
        return self._at_factor(name, self.inputs.total(ASSETS, name))

    def _table(self, prefix: str, heading: str) -> list[Expression]:
        self.graph.heading(heading)
        return [self._class(row.name) for row in self.parameters.under(prefix)]

    def _itemised_class(self, code: str, label: str, rule: str = _CREDIT) -> Expression:
        self._charged.append(code)
        return self.itemised(ASSETS, code, label, rule)

    def _looked_through(self, code: str, label: str, rule: str = _CREDIT) -> list[Expression]:
        return [
            self._itemised_class(code, label, rule),
            self.itemised(ASSETS, f"{code}.unrated", "Added for the unrated securities among those", rule),
        ]

    def _credit(self) -> list[Expression]:
        graph, inputs = self.graph, self.inputs
        graph.heading("Cash, and Government and Bank Grade Obligations")
        charges = [self._class("credit.cash"), self._class("credit.government")]
        # Its factor is unconfirmed, and mustn't hold back a return that has no such debt.
        if inputs.has(ASSETS, "credit.government_foreign_currency") or not inputs.totals:
            charges.append(self._class("credit.government_foreign_currency"))
        charges.append(self._class("credit.bank"))
        charges += self._table("credit.debt", "Term deposits, bonds, debentures and commercial paper")

        graph.heading("Unrated securities")
        charges.append(self._itemised_class("credit.unrated", "At the factor of their country's rating"))
        charges += [
            self._at_factor(row.name, inputs.total(ASSETS, row.name)) for row in self.parameters.under("credit.unrated")
        ]

        graph.heading("Assets that take the factors of others")
        charges += self._looked_through("credit.repos", "Repurchase agreements, as the securities that back them")
        charges.append(self._at_factor("credit.repos.margin", line("credit.repos.exposure")))
        charges += self._looked_through("credit.participations", "Certificates of participation, as their assets")
        charges.append(self._itemised_class("credit.protected", "The parts covered by collateral or guarantees"))
        charges.append(self._interest_receivables())

        charges += self._table("credit.loans", "Mortgages and loans")
        charges += self._table("credit.receivables", "Receivables")
        charges += self._table("credit.reinsurance", "Reinsurance")
        charges += self._table("credit.other", "Other assets")
        return [
            *charges,
            self._at_factor(
                "credit.pension_surplus", least(line("pension_surplus"), line("accessible_pension_surplus"))
            ),
            self._at_factor("credit.other_assets", least(line("other_assets"), line("limit.other_assets"))),
        ]

    def _interest_receivables(self) -> Expression:
        graph, code = self.graph, "credit.interest_receivables"
        weights = self.inputs.total(INTEREST_BEARING, "interest_bearing")
        weighted = add(
            self.inputs.total(INTEREST_BEARING, name, "charge")
            for name in ("interest_bearing", "interest_bearing.added")
        )
        factor = graph.add(
            f"{code}.factor",
            "Average factor of the holdings that have accrued interest",
            quotient(weighted, weights),
            _CREDIT,
            unit="factor",
        )
        self._charged.append(code)
        exposure = self.inputs.total(ASSETS, code)
        return graph.itemised_charge(
            code, "Interest receivables, at that factor", exposure, line(f"{code}.exposure") * factor, _CREDIT
        )

    def _pooled(self) -> list[Expression]:
        self.graph.heading(ASSET_RISKS["pooled"][1])
        return self._looked_through("pooled.funds", "Collective investments, as their assets", "Section 2.3.1.5")

    def _currency(self) -> list[Expression]:
        graph, charges = self.graph, []
        for item in self.parameters.under("currency"):
            graph.heading(item.label)
            positions = [
                graph.add(
                    code,
                    f"Assets less liabilities in {currency}",
                    self.inputs.total(CURRENCY, code),
                    item.rule,
                    scope={"currency": currency},
                )
                for code, currency in self.inputs.scopes(CURRENCY, item.name).items()
            ]
            exposure = add(map(absolute, positions))
            charges.append(graph.charge(item.name, "Open positions", exposure, self.parameters[item.name], item.rule))
        return charges

    def add_total_assets(self) -> None:
        graph, inputs, rule = self.graph, self.inputs, "Section 2.2.3 g"
        graph.heading("Total assets, and the limit on those in no risk category")

        def left_out(name: str, label: str, rule: str) -> Expression:
            return graph.add(f"not_charged.{name}", label, inputs.total(ASSETS, f"not_charged.{name}"), rule)

        charged = add(line(f"{code}.exposure") for code in self._charged)
        deducted = add(
            inputs.total(ASSETS, f"{prefix}.{name}") for prefix, names in _DEDUCTED.items() for name in names
        )
        parts = [
            graph.add(
                "assets.charged", "Assets charged in full for credit, market or pooled risk", charged, "Section 2.3.1"
            ),
            graph.add("assets.deducted", "Assets deducted in full from capital", deducted, "Section 2.2"),
            graph.repeat("other_assets"),
            graph.repeat("pension_surplus"),
            left_out("insured_mortgages", "Insured balances of first residential mortgages", _CREDIT),
            left_out("leases", "Right-of-use assets matched by their liabilities", "Section 2.3.1.4"),
            left_out("offsets", "Allowances and funds' borrowings, which earn no credit", _CREDIT),
        ]
        base = graph.add("assets.general", "Assets outside ring-fenced funds", add(parts), rule, total=True)
        fenced = left_out("ring_fenced", "Assets in ring-fenced funds of equity-linked business", "Section 2.3.1")
        graph.add("assets", "Total assets", base + fenced, rule, total=True)
        limit = self.parameters.get("limit.other_assets")
        graph.charge(limit.name, limit.label, base, self.parameters[limit.name], limit.rule, floor=True)
        graph.heading("Not assets")
        left_out("liabilities", "Balances among the ledger's assets that belong with its liabilities", _CREDIT)
