"""The paper's model office, as ordinary extracts."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lifecap.data_contracts.toml_writing import toml_key, toml_value
from lifecap.pipelines.study.settings import CANADA, NAMES, US, VALUATION_DATE, StudySettings
from lifecap.valuation.curves import Curve
from lifecap.valuation.rate_tables import AGES

MARK = "# Written by `lifecap study`, which overwrites this folder. The office is a model, and no real insurer.\n"
_TABLES = ("policies", "investments", "ledger", "curves", "fx", "makeham")
FILES = ("close.toml", "basis.toml", *(f"{name}.csv" for name in _TABLES))


@dataclass(frozen=True)
class Office:
    """With no `outgo` and no `assets`, it holds nothing yet, which is enough to value its policies."""

    settings: StudySettings
    year: int  # of the swap rates
    curve: Curve
    defaultable: bool = False  # whether the matching bonds are
    outgo: Mapping[int, float] = field(default_factory=dict)  # by year: the cash flows that the bonds match
    reserve: float = 0.0
    assets: float = 0.0
    margins: str = "high"
    net_credit_spread: float = 0.0

    @property
    def entity(self) -> str:
        return "model_office" + "_credit" * self.defaultable + f"_{self.year}" * (self.year != VALUATION_DATE.year)

    @property
    def matching_value(self) -> float:
        return math.fsum(amount * self._discount(year) for year, amount in self.outgo.items())

    def _discount(self, years: int, spread: float = 0.0) -> float:
        return float(self.curve.discount(np.array([years], float), spread)[0])

    def holdings(self) -> pd.DataFrame:
        """Each bond is worth what it matches. One that may default promises more, since it yields more."""
        values = {year: amount * self._discount(year) for year, amount in self.outgo.items()}
        matching = {year: value for year, value in values.items() if year and value > 0}
        surplus, long = max(self.assets - self.matching_value, 0), self.settings.surplus_in_30_years
        risky = self.defaultable and self.settings.surplus_defaultable
        rows = [self._zero(f"MATCH_{year:02}", year, value, self.defaultable) for year, value in matching.items()]
        rows += [
            self._zero(f"SURPLUS_{year}", year, surplus * share, risky) for year, share in ((10, 1 - long), (30, long))
        ]
        # The premiums that are due on the valuation date, and still to come, pay for part of the bonds.
        owed = math.fsum(value for year, value in values.items() if year not in matching)
        cash = {"security_id": "CASH", "issuer": "Cash, less what premiums due will repay", "asset_class": "cash"}
        table = pd.DataFrame([*rows, cash | {"market_value": round(owed, 2)}])
        return table.assign(book_value=table["market_value"], country="US", currency="USD")

    def _zero(self, name: str, years: int, value: float, defaultable: bool) -> dict[str, Any]:
        return {
            "security_id": name,
            "issuer": "A widely spread pool of companies" if defaultable else "Default-free issuer",
            "asset_class": "corporate_bond" if defaultable else "government_bond",
            "market_value": round(value, 2),
            "par": round(value / self._discount(years, self.settings.spreads[-1] * defaultable), 2),
            "coupon_rate": "0",
            "coupon_frequency": "0",
            "maturity_date": VALUATION_DATE.replace(year=VALUATION_DATE.year + years),
            "rating_sp": self.settings.bond_rating if defaultable else "AAA",
        }

    def write(self, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        texts = {"close.toml": self._close(), "basis.toml": self._basis()}
        texts |= {
            f"{name}.csv": table.to_csv(index=False, lineterminator="\n") for name, table in self._tables().items()
        }
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        return folder

    @property
    def _issue_date(self) -> date:
        return VALUATION_DATE.replace(year=VALUATION_DATE.year - self.settings.years_in_force)

    def _tables(self) -> dict[str, pd.DataFrame]:
        settings, holdings = self.settings, self.holdings()
        policy = {"policy_id": "TERM_BLOCK", "product": "TERM", "sex": "M", "issue_date": self._issue_date}
        policy |= settings.model_dump(include={"issue_age", "term_years", "sum_assured"})
        each = round(self.reserve / settings.policies, 2)
        policy |= {"annual_premium": settings.sum_assured * settings.premium_rate, "cash_value": 0, "reserve": each}
        assets, reserves = round(math.fsum(holdings["book_value"]), 2), round(each * settings.policies, 2)
        accounts = [
            ("1000", "Bonds and cash", "investments", assets),
            ("2000", "Policy liabilities, at best estimate", "policy_liabilities", -reserves),
            ("3000", "Capital and surplus", "ordinary_shares", round(reserves - assets, 2)),
        ]
        ages, growth = np.arange(AGES), settings.makeham_c
        # The force of mortality, integrated over each year of age.
        force = settings.makeham_a + settings.makeham_b * growth**ages * (growth - 1) / math.log(growth)
        curve = {"curve": "default", "currency": "USD", "term": self.curve.terms, "rate": self.curve.rates}
        tables = (
            pd.DataFrame([policy | {"currency": "USD", "count": settings.policies}]),
            holdings,
            pd.DataFrame(accounts, columns=["account", "name", "item", "balance"]).assign(currency="USD"),
            pd.DataFrame(curve),
            pd.DataFrame([{"currency": "EUR", "rate": settings.euro_rate}]),
            pd.DataFrame({"age": ages, "rate": np.where(ages < ages[-1], -np.expm1(-force), 1)}),
        )
        return dict(zip(_TABLES, tables, strict=True))

    def _basis(self) -> str:
        settings = self.settings
        return f"""step = "annual"

[products.TERM]
kind = "term"
line_of_business = "life"
mortality = "makeham.csv"
lapse = {settings.lapse}
commission = [{settings.first_year_expenses}, {settings.renewal_expenses}]  # all expenses, by policy year
"""

    def _close(self) -> str:
        settings = self.settings
        tables: dict[str, dict[str, Any]] = {
            CANADA: {"margins": self.margins, "net_credit_spread": self.net_credit_spread},
            US: {"valuation_rates": {self._issue_date.year: settings.rules(US).value("reserve.interest")}},
        }
        if self.defaultable and settings.bond_rating != "A":  # the paper used its one factor whatever it called them
            for regime, elections in tables.items():
                elections["default_factors"] = {settings.bond_rating: settings.rules(regime).value("default_factor")}
        tables |= {f"parameters.{regime}": settings.overrides(regime) for regime in NAMES}
        bonds = "defaultable" if self.defaultable else "default-free"
        head = {"entity": self.entity, "name": f"Model office, {bonds} bonds, swap rates of {self.year}"}
        settled = {"valuation_date": VALUATION_DATE, "currency": "USD", "country": "US", "regimes": list(NAMES)}
        return (
            MARK
            + _pairs(head | settled)
            + "".join(f"\n[{name}]\n{_pairs(each)}" for name, each in tables.items() if each)
        )


def _pairs(table: Mapping[str, Any]) -> str:
    return "".join(f"{toml_key(key)} = {toml_value(value)}\n" for key, value in table.items())
