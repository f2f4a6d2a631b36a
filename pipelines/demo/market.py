"""The demo's two dates, and the interest rates and exchange rates of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from lifecap.valuation.curves import Curve
from lifecap.valuation.shocks import Shock

VALUATION_DATE = date(2025, 12, 31)

_TERMS = (1, 2, 5, 10, 20, 30)
CURVES = {
    "BSD": Curve.of(_TERMS, [0.033, 0.036, 0.043, 0.052, 0.058, 0.06]),
    "USD": Curve.of(_TERMS, [0.036, 0.036, 0.038, 0.043, 0.048, 0.049]),
    "TTD": Curve.of(_TERMS, [0.04, 0.043, 0.05, 0.058, 0.066, 0.068]),
    "JMD": Curve.of(_TERMS, [0.055, 0.058, 0.065, 0.072, 0.078, 0.08]),
    "CAD": Curve.of(_TERMS, [0.025, 0.026, 0.03, 0.035, 0.039, 0.04]),
    "EUR": Curve.of(_TERMS, [0.021, 0.022, 0.025, 0.029, 0.032, 0.033]),
    "BMD": Curve.of(_TERMS, [0.036, 0.036, 0.038, 0.043, 0.048, 0.049]),
}
_SPREAD = Curve.of(_TERMS, [0.006, 0.007, 0.009, 0.012, 0.014, 0.014])
COUNTRIES = {"BSD": "BS", "USD": "US", "TTD": "TT", "JMD": "JM", "CAD": "CA", "EUR": "IE", "BMD": "BM"}
PER_US_DOLLAR = {"BSD": 1.0, "USD": 1.0, "TTD": 1 / 0.148, "JMD": 160.0, "CAD": 1.38, "EUR": 0.85, "BMD": 1.0}
_RATINGS = {"USD": "AA+", "TTD": "BBB-"}
_HOME_RATINGS = {"BSD": "BB-", "JMD": "BB-", "CAD": "AAA", "EUR": "AAA", "BMD": "A+"}


@dataclass(frozen=True)
class Quarter:
    end: date
    curves: Mapping[str, Curve]
    per_us_dollar: Mapping[str, float]
    symmetric_adjustment: float

    def rates(self, reporting: str) -> dict[str, float]:
        return {code: round(self.per_us_dollar[reporting] / each, 6) for code, each in self.per_us_dollar.items()}


_FALL_IN_RATES = [0.003, 0.0027, 0.002, 0.001, 0.0003, 0.0002]  # over the quarter, by term
PRESENT = Quarter(VALUATION_DATE, CURVES, PER_US_DOLLAR, 0.03)
EARLIER = Quarter(
    date(2025, 9, 30),
    {code: Curve.of(_TERMS, np.add(curve.rates, _FALL_IN_RATES).round(6).tolist()) for code, curve in CURVES.items()},
    PER_US_DOLLAR | {"TTD": 1 / 0.151, "JMD": 158.0, "CAD": 1.39, "EUR": 0.86},
    0.015,
)


def _ratings(regimes: Sequence[str]) -> dict[str, str]:
    """Some rules state amounts in their own currency."""
    return _RATINGS | (_HOME_RATINGS if len(regimes) > 1 else {})


def fx(regimes: Sequence[str], reporting: str, quarter: Quarter) -> pd.DataFrame:
    rates = quarter.rates(reporting)
    rows = [(code, rates[code], rating) for code, rating in _ratings(regimes).items() if code != reporting]
    return pd.DataFrame(rows, columns=["currency", "rate", "sovereign_rating"])


def curves(regimes: Sequence[str], reporting: str, quarter: Quarter) -> pd.DataFrame:
    currencies = dict.fromkeys((reporting, *_ratings(regimes)))
    named = [(regime, code, quarter.curves[code]) for regime in regimes for code in currencies]
    if "canada_licat" in regimes:
        named += [("corporate_spread", code, _SPREAD) for code in dict.fromkeys((reporting, "USD"))]
    if "bermuda_bscr" in regimes:  # its risk margin is discounted without the illiquidity premium
        named += [("default", code, Shock(rate_shift=-0.005).moved(quarter.curves[code])) for code in currencies]
    return pd.concat(
        pd.DataFrame({"curve": name, "currency": code, "term": curve.terms, "rate": curve.rates})
        for name, code, curve in named
    )
