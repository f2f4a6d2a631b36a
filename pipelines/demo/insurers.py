"""The demo's insurers: where each is, and what it invests in."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from lifecap.pipelines.demo import market


class Sleeve(NamedTuple):
    asset_class: str
    share: float
    holdings: int
    issuer: str  # {} takes a number
    currency: str = ""  # the insurer's own, unless given
    longest_years: int = 0
    spread: float = 0.0
    ratings: tuple[str, ...] = ("",)
    listing: str = ""
    issuer_type: str = ""


@dataclass(frozen=True)
class Insurer:
    entity: str
    name: str
    address: str
    regime: str
    currency: str
    tax_rate: float
    share: float  # of the group's policy rows
    sleeves: tuple[Sleeve, ...]
    cover: float  # its investments, over its policy liabilities
    branch: bool = False
    domicile: str = ""  # its currency's country, unless given
    products: dict[str, str] = field(default_factory=dict)  # further settings of the basis
    compared_under: tuple[str, ...] = ()  # regimes beside its own
    has_earlier_quarter: bool = False
    quarter: market.Quarter = market.PRESENT

    @property
    def regimes(self) -> tuple[str, ...]:
        return (self.regime, *self.compared_under)

    @property
    def country(self) -> str:
        return self.domicile or market.COUNTRIES[self.currency]

    @property
    def rates(self) -> dict[str, float]:
        return self.quarter.rates(self.currency)

    @property
    def on_ifrs_17(self) -> bool:
        return self.regime not in ("bahamas", "us_rbc")

    @property
    def itemises(self) -> bool:
        """Whether it lists its health business as policy rows, and its reinsurer by name."""
        return self.regime != "bahamas"


_INVESTMENT_GRADE = ("AA-", "A+", "A", "A-", "BBB+", "BBB")
_BAHAMIAN = (
    Sleeve("government_bond", 0.44, 40, "Government of The Bahamas", "", 30, 0.0, ("BB-",)),
    Sleeve("treasury_bill", 0.03, 3, "Government of The Bahamas", "", 1, 0.0, ("BB-",)),
    Sleeve("treasury_bond", 0.04, 6, "United States Treasury", "USD", 20, 0.0, ("AA+",)),
    Sleeve("government_bond", 0.015, 3, "Government of Trinidad and Tobago", "TTD", 15, 0.0, ("BBB-",)),
    Sleeve("agency_bond", 0.05, 6, "Public Corporation {}", "", 20, 0.006),
    Sleeve("corporate_bond", 0.04, 8, "Local Company {}", "", 12, 0.015, ("", "BB-", "B+"), "main"),
    Sleeve("corporate_bond", 0.06, 24, "US Company {}", "USD", 25, 0.01, _INVESTMENT_GRADE, "main"),
    Sleeve("residential_mortgage", 0.07, 60, "Home loan {}", "", 25, 0.015),
    Sleeve("commercial_mortgage", 0.04, 8, "Commercial loan {}", "", 15, 0.02),
    Sleeve("certificate_of_deposit", 0.025, 4, "Local Bank {}", "", 2, -0.005),
    Sleeve("preferred_share", 0.04, 6, "Local Company {}", listing="main"),
    Sleeve("equity", 0.05, 10, "Local Company {}", listing="main"),
    Sleeve("investment_property", 0.07, 5, "Office building {}"),
    Sleeve("fund", 0.03, 2, "Fund {}", "USD"),
)
_JAMAICAN = (
    Sleeve("government_bond", 0.56, 40, "Government of Jamaica", "", 30, 0.0, ("BB-",)),
    Sleeve("treasury_bond", 0.03, 4, "United States Treasury", "USD", 20, 0.0, ("AA+",)),
    Sleeve("agency_bond", 0.04, 4, "Public Corporation {}", "", 20, 0.006),
    Sleeve("corporate_bond", 0.08, 12, "Local Company {}", "", 12, 0.015, ("", "BB-", "B+"), "main", "company"),
    Sleeve("corporate_bond", 0.05, 12, "US Company {}", "USD", 25, 0.01, _INVESTMENT_GRADE, "main", "company"),
    Sleeve("residential_mortgage", 0.05, 40, "Home loan {}", "", 25, 0.015),
    Sleeve("certificate_of_deposit", 0.04, 4, "Local Bank {}", "", 2, -0.005, issuer_type="bank"),
    Sleeve("equity", 0.06, 10, "Local Company {}", listing="main"),
    Sleeve("equity", 0.01, 3, "Young Company {}", listing="junior"),
    Sleeve("investment_property", 0.06, 5, "Office building {}"),
    Sleeve("fund", 0.02, 1, "Fund {}", "USD"),
)
_CANADIAN = (
    Sleeve("government_bond", 0.14, 16, "Government of Canada", "", 30, 0.0, ("AAA",)),
    Sleeve("provincial_bond", 0.26, 24, "Province {}", "", 30, 0.006, ("AA", "AA-", "A+")),
    Sleeve("corporate_bond", 0.32, 48, "Local Company {}", "", 30, 0.012, _INVESTMENT_GRADE, "main", "company"),
    Sleeve("treasury_bond", 0.02, 4, "United States Treasury", "USD", 30, 0.0, ("AA+",)),
    Sleeve("corporate_bond", 0.05, 12, "US Company {}", "USD", 25, 0.01, _INVESTMENT_GRADE, "main", "company"),
    Sleeve("residential_mortgage", 0.04, 40, "Home loan {}", "", 25, 0.015, issuer_type="individual"),
    Sleeve("commercial_mortgage", 0.07, 8, "Commercial loan {}", "", 15, 0.02),
    Sleeve("equity", 0.05, 10, "Local Company {}", listing="main"),
    Sleeve("investment_property", 0.04, 4, "Office building {}"),
    Sleeve("fund", 0.01, 1, "Fund {}", "USD"),
)
_EUROPEAN = (
    Sleeve("government_bond", 0.42, 30, "Government of Ireland", "", 30, 0.0, ("AA",)),
    Sleeve("corporate_bond", 0.36, 48, "Local Company {}", "", 15, 0.01, _INVESTMENT_GRADE, "main", "company"),
    Sleeve("corporate_bond", 0.07, 12, "US Company {}", "USD", 15, 0.01, _INVESTMENT_GRADE, "main", "company"),
    Sleeve("commercial_mortgage", 0.04, 8, "Commercial loan {}", "", 10, 0.02),
    Sleeve("equity", 0.06, 10, "Local Company {}", listing="main"),
    Sleeve("investment_property", 0.04, 4, "Office building {}"),
    Sleeve("fund", 0.01, 1, "Fund {}", "USD"),
)
_BERMUDIAN = (
    Sleeve("treasury_bond", 0.25, 20, "United States Treasury", "USD", 30, 0.0, ("AA+",)),
    Sleeve("government_bond", 0.08, 4, "Government of Bermuda", "BMD", 20, 0.004, ("A+",)),
    Sleeve("corporate_bond", 0.5, 60, "US Company {}", "USD", 30, 0.01, _INVESTMENT_GRADE, "main", "company"),
    Sleeve("commercial_mortgage", 0.06, 8, "Commercial loan {}", "USD", 15, 0.02),
    Sleeve("equity", 0.06, 10, "US Company {}", "USD", listing="main"),
    Sleeve("investment_property", 0.03, 2, "Office building {}"),
    Sleeve("fund", 0.02, 1, "Fund {}", "USD"),
)
_AMERICAN = (
    Sleeve("treasury_bond", 0.08, 10, "United States Treasury", "", 30, 0.0, ("AA+",)),
    Sleeve("corporate_bond", 0.62, 120, "US Company {}", "", 30, 0.012, _INVESTMENT_GRADE, "main", "company"),
    Sleeve("corporate_bond", 0.05, 12, "Young Company {}", "", 8, 0.03, ("BB+", "BB", "B+"), "main", "company"),
    Sleeve("commercial_mortgage", 0.13, 16, "Commercial loan {}", "", 15, 0.02),
    Sleeve("residential_mortgage", 0.03, 30, "Home loan {}", "", 25, 0.015, issuer_type="individual"),
    Sleeve("equity", 0.05, 12, "US Company {}", listing="main"),
    Sleeve("investment_property", 0.03, 3, "Office building {}"),
    Sleeve("fund", 0.01, 1, "Fund {}"),
)
_PRODUCTS = {
    "UNIVERSAL_LIFE": "adjustable = true\nadjustment_limit = 0.4",
    "MEDICAL": 'cover = "medical"\nloss_ratio = 0.72\nlapse = 0.1',
    "GROUP_HEALTH": 'cover = "medical"\nloss_ratio = 0.82',
}

_NASSAU = "Nassau, The Bahamas"
BAHAMIAN = Insurer(
    "tern_cay_life",
    "Tern Cay Life Assurance Ltd.",
    _NASSAU,
    "bahamas",
    "BSD",
    0,
    0.2,
    _BAHAMIAN,
    1.2,
    has_earlier_quarter=True,
)
INSURERS = (
    BAHAMIAN,
    Insurer(
        "tern_international_branch",
        "Tern International Life, Bahamas branch",
        _NASSAU,
        "bahamas",
        "BSD",
        0,
        0.08,
        _BAHAMIAN,
        1.14,
        branch=True,
    ),
    Insurer(
        "tern_jamaica",
        "Tern Life Jamaica Ltd.",
        "Kingston, Jamaica",
        "jamaica",
        "JMD",
        0.25,
        0.12,
        _JAMAICAN,
        1.2,
        products=_PRODUCTS | {"GROUP_LIFE": "benefit_spread = { largest = 60_000_000 }"},
    ),
    Insurer(
        "tern_canada",
        "Tern Life Insurance Company of Canada",
        "Halifax, Canada",
        "canada_licat",
        "CAD",
        0.265,
        0.2,
        _CANADIAN,
        1.35,
        products=_PRODUCTS | {"GROUP_LIFE": "benefit_spread = { largest = 500_000 }", "ENDOWMENT_20": 'block = "open"'},
    ),
    Insurer(
        "tern_europe",
        "Tern Life Europe DAC",
        "Dublin, Ireland",
        "solvency2",
        "EUR",
        0.125,
        0.2,
        _EUROPEAN,
        1.2,
        products=_PRODUCTS,
    ),
    Insurer(
        "tern_bermuda",
        "Tern Life Bermuda Ltd.",
        "Hamilton, Bermuda",
        "bermuda_bscr",
        "USD",
        0,
        0.1,
        _BERMUDIAN,
        1.25,
        domicile="BM",
        products=_PRODUCTS | {"GROUP_LIFE": "benefit_spread = { largest = 400_000 }"},
        compared_under=("bahamas", "jamaica", "canada_licat", "solvency2", "us_rbc"),
        has_earlier_quarter=True,
    ),
    Insurer(
        "tern_america",
        "Tern Life Insurance Company of America",
        "Hartford, United States",
        "us_rbc",
        "USD",
        0.21,
        0.1,
        _AMERICAN,
        1.16,
        products=_PRODUCTS,
    ),
)
