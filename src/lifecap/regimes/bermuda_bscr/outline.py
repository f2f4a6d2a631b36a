"""The return's detail tables, and what else its lines take from a close."""

from __future__ import annotations

from dataclasses import dataclass, field

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression, add, line
from lifecap.lines.parameters import Parameters
from lifecap.regimes.bermuda_bscr.products import BUSINESS
from lifecap.regimes.details import Inputs
from lifecap.regimes.economic import BalanceSheet, RunOff
from lifecap.regimes.pages import BasePage

NAME = "bermuda_bscr"

BALANCE_SHEET = BalanceSheet(
    NAME,
    BUSINESS,
    units_line="units",
    rules={
        "valuation": "EBS 1-4",
        "provisions": "EBS 12, 27",
        "recoverables": "EBS 20",
        "deferred_tax": "Guidance 43-45",
    },
)

ASSETS = Detail(f"{NAME}_assets", "Asset detail", "Each asset, under its class of the current method")
LEGACY_ASSETS = Detail(f"{NAME}_legacy_assets", "Legacy detail", "Equity and sundry assets under the legacy method")
DERIVATIVES = Detail(f"{NAME}_derivatives", "Derivative detail", "Derivatives under the equity and spread shocks")
COUNTERPARTIES = Detail(
    f"{NAME}_counterparties", "Counterparty detail", "Concentrations, banks, reinsurers and dealers"
)
INTEREST = Detail(f"{NAME}_interest", "Interest detail", "Dollar durations, and losses when rates move")
CURRENCY = Detail(f"{NAME}_currency", "Currency detail", "Assets, liabilities and hedges by currency", grouped=True)
RESERVES = Detail(f"{NAME}_reserves", "Reserve detail", "Net best estimates by line", grouped=True)
VOLUMES = Detail(f"{NAME}_volumes", "Exposure detail", "Amounts at risk, premiums and guarantees", grouped=True)
STRESSES = Detail(f"{NAME}_stresses", "Stress detail", "Losses under the lapse and expense stresses")
CAPITAL = Detail(f"{NAME}_capital", "Capital detail", "Capital instruments, and the statutory balance sheet")

DETAILS = (
    *(ASSETS, LEGACY_ASSETS, DERIVATIVES, COUNTERPARTIES, INTEREST, CURRENCY, RESERVES, VOLUMES, STRESSES, CAPITAL),
    *BALANCE_SHEET.details,
)


@dataclass(frozen=True)
class Outline:
    year: int  # in which the financial year began
    currency: str = "BMD"
    dollar: float = 1.0  # in the reporting currency
    tax_rate: float = 0.0
    run_off: RunOff = field(default_factory=RunOff)


def weight_name(parameters: Parameters, transition: str, year: int) -> str:
    """Of that year or, beyond the table, of the nearest."""
    prefix = f"weight.{transition}."
    years = [int(name.removeprefix(prefix)) for name in parameters.numbers() if name.startswith(prefix)]
    return f"{prefix}{min(max(year, min(years)), max(years))}"


def outline_of(inputs: Inputs, parameters: Parameters) -> Outline:
    """With no close, the financial year is the calendar year: that of the latest weight to have come into force."""
    if isinstance(inputs.outline, Outline):
        return inputs.outline
    return Outline(int(weight_name(parameters, "new_long_term", 9999).rpartition(".")[2]))


@dataclass(frozen=True)
class Page(BasePage):
    """What each part of the return is built with."""

    outline: Outline

    def charge(self, name: str, exposure: Expression) -> Expression:
        """The exposure times the parameter of that name. A negative one earns no credit."""
        factor = self.parameters.get(name)
        return self.graph.charge(name, factor.label, exposure, self.parameters[name], factor.rule, floor=True)

    def classes(self, detail: Detail, prefix: str) -> list[Expression]:
        """A charge for each row of one of the Rules' tables."""
        return [self.charge(row.name, self.inputs.total(detail, row.name)) for row in self.parameters.under(prefix)]

    def exposures(self, prefix: str) -> Expression:
        """Of all the charges so far under a prefix."""
        codes = [code for code in self.graph.lines if code.startswith(f"{prefix}.") and code.endswith(".exposure")]
        return add(line(code) for code in codes)
