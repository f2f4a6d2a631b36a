"""LR032 and LR033: Total Adjusted Capital."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, least, line, number
from lifecap.regimes.us_rbc.affiliates import of_life_subsidiaries
from lifecap.regimes.us_rbc.outline import ASSETS, CAPITAL, WORKINGS, Page

_RULE = "LR033"


def add_capital(page: Page) -> None:
    graph, chosen = page.graph, page.elections

    def elected(key: str, label: str) -> Expression:
        return graph.add(f"capital.{key}", label, page.setting(key), _RULE)

    def dividends(code: str, label: str, liability: Expression) -> Expression:
        return page.charge(code, liability, "capital.dividends", label)

    graph.schedule("LR033 Adjusted capital", "Calculation of Total Adjusted Capital")
    graph.heading("Capital and surplus")
    booked = [
        page.booked(CAPITAL, "surplus.stock", "Capital stock", _RULE),
        page.booked(CAPITAL, "surplus.contributed", "Paid-in and contributed surplus", _RULE),
        page.booked(CAPITAL, "surplus.unassigned", "Unassigned and special surplus", _RULE),
        page.booked(CAPITAL, "surplus.notes", "Surplus notes", _RULE),
    ]
    never = page.booked(ASSETS, "surplus.never_admitted", "Less assets that are never admitted", _RULE)
    surplus = add(booked) - never - elected("nonadmitted_assets", "Less other non-admitted assets, as given")
    label = "Capital and surplus" + (", not on the statutory basis" if page.outline.indicative else "")
    surplus = graph.add("surplus", label, surplus, _RULE, total=True)

    graph.heading("Adjustments")
    reserve = page.booked(CAPITAL, "capital.avr", "Asset valuation reserve", _RULE)
    added = [
        floored(reserve - elected("avr_used_in_testing", "Less the part used in asset adequacy testing")),
        dividends("capital.dividends", "Dividend liability", page.inputs.total(CAPITAL, "capital.dividends")),
        graph.add(
            "capital.subsidiaries_avr",
            "Life subsidiaries' asset valuation reserve",
            of_life_subsidiaries(chosen, "asset_valuation_reserve"),
            _RULE,
        ),
        dividends(
            "capital.subsidiaries_dividends",
            "Life subsidiaries' dividend liability",
            of_life_subsidiaries(chosen, "dividend_liability"),
        ),
        elected("nonadmitted_affiliates", "Non-admitted insurance affiliates"),
    ]
    deducted = [
        elected("hedging_adjustment", "Less the hedging fair value adjustment"),
        elected("non_tabular_discount", "Less the non-tabular discount"),
        graph.add("capital.alien_insurers", "Less other alien insurers", floored(line("affiliates.alien")), _RULE),
    ]
    before = surplus + add(added) - add(deducted)
    before = graph.add("capital.before_notes", "Total Adjusted Capital before capital notes", before, _RULE, total=True)

    credit, has_notes = number(0), page.has(WORKINGS, "capital_notes")
    if has_notes:
        notes = line("surplus.notes")
        room = floored(page.parameters["capital_notes.limit"] * (before - notes) - notes)
        credit = least(line("capital_notes"), graph.add("capital.notes_limit", "Limit on capital notes", room, _RULE))
    credit = graph.add("capital.notes", "Credit for capital notes", credit, _RULE)
    shortfall = elected("captive_shortfall", "Less the XXX/AXXX reinsurance RBC shortfall")
    graph.add("available", "Total Adjusted Capital (TAC)", before + credit - shortfall, _RULE, total=True)
    if has_notes:
        graph.schedule("LR032 Capital notes", "Capital notes before limitation")
        page.itemised(WORKINGS, "capital_notes", "Capital notes, scaled by the years left", "LR032")
