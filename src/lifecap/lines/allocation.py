"""A return's required capital, shared out four ways. Each view adds up to it."""

from __future__ import annotations

from dataclasses import dataclass

VIEWS = {"risk": "risks", "product": "products", "asset_class": "asset classes", "holding": "holdings"}
LEFT_OVER = "(left_over)"


@dataclass(frozen=True)
class Share:
    item: str  # a risk, a product's code, an asset class or a security_id; in brackets, a row that gathers others
    label: str
    own: bool  # whether it is one of the things that the view lists
    amount: float
    share: float | None  # of required capital, if there is any
    matching: float  # the part of the amount that is interest rate and currency risk
    standalone: float | None  # a risk's charge before diversification


Allocation = dict[str, list[Share]]  # by view
