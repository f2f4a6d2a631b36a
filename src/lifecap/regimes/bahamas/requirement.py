"""Section 5: the eight charges."""

from __future__ import annotations

from dataclasses import dataclass

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression, absolute, add, floored, greatest, least, setting
from lifecap.regimes.bahamas import classification as detail
from lifecap.regimes.bahamas.elections import Elections
from lifecap.regimes.pages import BasePage

# Code: the section's letter, the schedule's tab and the charge's name.
CHARGES = {
    "asset_default": ("A", "Asset default", "Asset Default Risk Charge"),
    "off_balance_sheet": ("B", "Off balance sheet", "Off Balance Sheet Risk Charge"),
    "currency": ("C", "Currency", "Foreign Currency Mismatch Risk Charge"),
    "alm": ("D", "ALM", "Asset Liability Mismatch Risk Charge"),
    "mortality": ("E", "Mortality", "Mortality Risk Charge"),
    "morbidity": ("F", "Morbidity", "Morbidity Risk Charge"),
    "lapse": ("G", "Lapse", "Lapse Risk Charge"),
    "interest_margin": ("H", "Interest margin", "Interest Margin Pricing Risk Charge"),
}


@dataclass(frozen=True)
class Charges(BasePage):
    elections: Elections

    def add_lines(self) -> list[Expression]:
        return [
            self._asset_default(),
            self._off_balance_sheet(),
            self._currency(),
            self._alm(),
            self._mortality(),
            self._factor_table("morbidity", detail.MORBIDITY),
            self._lapse(),
            self._interest_margin(),
        ]

    def _open(self, code: str) -> str:
        letter, tab, name = CHARGES[code]
        self.graph.schedule(f"{letter} {tab}", f"{letter}. {name}")
        return f"Section 5{letter}"

    def _close(self, code: str, charge: Expression) -> Expression:
        letter, _, name = CHARGES[code]
        return self.graph.add(code, name, charge, f"Section 5{letter}", total=True)

    def _rows(self, code: str, table: Detail, *, floor: bool) -> Expression:
        """One row for each row of the regulator's table."""
        return add(
            self.graph.charge(
                row.name,
                row.label,
                self.inputs.total(table, row.name),
                self.parameters[row.name],
                row.rule,
                floor=floor,
            )
            for row in self.parameters.under(code)
        )

    def _factor_table(self, code: str, table: Detail) -> Expression:
        self._open(code)
        return self._close(code, self._rows(code, table, floor=True))

    def _asset_default(self) -> Expression:
        charge = self._factor_table("asset_default", detail.ASSETS)
        self.graph.heading("In the ledger's asset accounts, and not charged")
        label = "Overdrafts, derivative liabilities and funds' borrowings"
        self.booked(detail.ASSETS, "not_charged.liabilities", label, "Section 5A")
        self.booked(detail.ASSETS, "not_charged.deducted", "Assets deducted from capital, by election", "Section 4C")
        return charge

    def _off_balance_sheet(self) -> Expression:
        graph, table, rule = self.graph, detail.OFF_BALANCE_SHEET, self._open("off_balance_sheet")
        parts = []
        for side, heading in (
            ("assets", "Derivatives and synthetic assets"),
            ("liabilities", "Guarantees and commitments"),
        ):
            graph.heading(heading)
            code = f"off_balance_sheet.{side}.own_factor"
            amount, charge = (self.inputs.total(table, code, column) for column in ("exposure", "charge"))
            parts.append(graph.itemised_charge(code, f"{heading} with a factor of their own", amount, charge, rule))
            for counterparty, factor in detail.COUNTERPARTY_FACTORS.items():
                code = f"off_balance_sheet.{side}.{counterparty}"
                label = f"{heading}: {counterparty.replace('_', ' ')} counterparties"
                exposure = self.inputs.total(table, code)
                parts.append(graph.charge(code, label, exposure, self.parameters[factor], f"{rule}, Table 1"))
        charge = self._close("off_balance_sheet", add(parts))
        self.booked(table, "not_charged.other_legs", "Other legs of the contracts above, not charged again", rule)
        return charge

    def _currency(self) -> Expression:
        graph, rule = self.graph, self._open("currency")
        parts = []
        for band in ("currency.bbb_and_above", "currency.below_bbb"):
            factor = self.parameters.get(band)
            graph.heading(factor.label)
            parts += [
                graph.charge(
                    code,
                    f"Net open position in {currency}",
                    absolute(self.inputs.total(detail.CURRENCY, code)),
                    self.parameters[band],
                    factor.rule,
                    scope={"currency": currency},
                )
                for code, currency in self.inputs.scopes(detail.CURRENCY, band).items()
            ]
        gross = graph.add("currency.before_provision", "Charge before provisions", add(parts), rule, total=True)
        given = setting("bahamas.currency_provision", self.elections.currency_provision)
        provision = graph.add(
            "currency.provision", "Less the actuary's provision in the policy liabilities", given, rule
        )
        return self._close("currency", floored(gross - provision))

    def _alm(self) -> Expression:
        graph, rule, direction = self.graph, self._open("alm"), self.elections.alm_direction
        moves = {"up": "rise", "down": "fall"}
        counted = list(moves) if direction == "larger" else [direction]
        shift = f"{self.parameters.value('alm.shift') * 100:g}%"

        def changes(table: Detail, side: str, what: str) -> dict[str, Expression]:
            return {
                way: self.booked(table, f"alm.{side}_{way}", f"Change in {what} if rates {verb} by {shift}", rule)
                for way, verb in moves.items()
            }

        liabilities = changes(detail.ALM_LIABILITIES, "liabilities", "the net liabilities")
        change = greatest(*(absolute(liabilities[way]) for way in counted))
        standard = graph.charge(
            "alm.standard", "Absolute change in the liabilities", change, self.parameters["alm.factor"], rule
        )
        if not self.elections.alm_stress_tested:
            return self._close("alm", standard)
        graph.heading("Assets stress tested")
        assets = changes(detail.ALM_ASSETS, "assets", "the supporting assets")
        net = graph.add(
            "alm.net_change",
            "Absolute change in the liabilities less that in the assets",
            greatest(*(absolute(liabilities[way]) - absolute(assets[way]) for way in counted)),
            f"{rule} i",
        )
        return self._close("alm", floored(least(standard, net)))

    def _mortality(self) -> Expression:
        charge = self._factor_table("mortality", detail.MORTALITY)
        label = "Net reserves of health policies and of those not yet issued, not charged here"
        self.booked(detail.MORTALITY, "not_charged.no_death_benefit", label, "Section 5E")
        return charge

    def _lapse(self) -> Expression:
        graph, rule = self.graph, self._open("lapse")
        parts = []
        for policies, name in (
            ("adjustable", "Participating and adjustable premium policies"),
            ("other", "Other individual life policies"),
        ):
            margin = self.parameters.value(f"lapse_margin.{policies}")
            graph.heading(f"{name}: lapse rates moved by {margin * 100:g}%")
            code = f"lapse.{policies}"
            before = self.booked(detail.LAPSE, f"{code}.before", "Net liabilities on the basis", f"{rule} a")
            after = self.booked(detail.LAPSE, f"{code}.after", "Net liabilities with the lapse margin", f"{rule} b")
            parts.append(graph.add(code, f"Increase: {name.lower()}", floored(after - before), f"{rule} c"))
        return self._close("lapse", add(parts))

    def _interest_margin(self) -> Expression:
        rule = self._open("interest_margin")
        charge = self._close("interest_margin", self._rows("interest_margin", detail.INTEREST_MARGIN, floor=False))
        label = "Negative reserves left out, by election"
        self.booked(detail.INTEREST_MARGIN, "not_charged.negative_reserves", label, rule)
        return charge
