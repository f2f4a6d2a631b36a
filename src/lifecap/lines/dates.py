"""Dates in words. `strftime` would name the months in the language of a program that has set its locale."""

from __future__ import annotations

from datetime import date

_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


def long_date(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def short_month(day: date, digits: int = 4) -> str:
    """As Dec 2025, or Dec 25."""
    return f"{_MONTHS[day.month - 1][:3]} {str(day.year)[-digits:]}"
