"""Credit risk: chapters 3 and 4."""

from __future__ import annotations

from collections.abc import Sequence

from lifecap.lines.expression import Expression, add, line
from lifecap.lines.graph import Graph
from lifecap.lines.parameters import Parameters
from lifecap.regimes.canada_licat.asset_risk.classification import ASSETS
from lifecap.regimes.canada_licat.asset_risk.sections import Section, class_lines, in_block, total_line
from lifecap.regimes.canada_licat.blocks import Block
from lifecap.regimes.details import Inputs

_RATED = {grade.lower(): f"Rated {grade}" for grade in ("AAA", "AA", "A", "BBB", "BB", "B")}

_ON_BALANCE_SHEET = (
    Section("credit.short_term", "Short-term investments", "Section 3.1.3"),
    Section("credit.bonds", "Bonds and loans", "Section 3.1.2", _RATED | {"below_b": "Rated lower than B"}),
    Section(
        "credit.asset_backed",
        "Asset backed securities",
        "Section 3.4",
        {"pass_through": "Pass-throughs, as their mortgages", "rated": "Rated securitizations"},
    ),
    Section("credit.mortgages", "Mortgages", "Section 3.1.6", {"rated": "Rated mortgages"}),
    Section("credit.leases", "Leases", "Section 3.1.9", {"rated": "Rated leases"}),
    Section("credit.impaired", "Impaired and restructured obligations", "Section 3.1.10"),
    Section(
        "credit.protected",
        "Protected parts of assets",
        "Sections 3.2, 3.3, 10.4.3",
        {"guaranteed": "Guaranteed", "collateralized": "Collateralized", "reinsured": "Risk passed to a reinsurer"},
    ),
    Section("credit.reinsurance", "Registered reinsurance contracts held", "Section 3.1.7"),
    Section("credit.other_assets", "Other assets", "Section 3.1.8"),
)
_DERIVATIVES = Section(
    "credit.derivatives",
    "Derivatives",
    "Sections 4.1, 4.2",
    {
        "interest_rate": "Interest rate contracts",
        "currency": "Exchange rate and gold contracts",
        "equity": "Equity contracts",
        "metals": "Precious metal contracts",
        "credit": "Credit derivatives",
        "other": "Other contracts",
    },
)
_OFF_BALANCE_SHEET = Section(
    "credit.off_balance_sheet",
    "Off-balance sheet activities",
    "Chapter 4",
    {
        "guarantees": "Guarantees and contingencies",
        "protection_provided": "Credit protection provided, and debt replicated",
        "securities_lent": "Securities lent or sold for repurchase, above their own requirement",
        "forward_purchase": "Forward purchases and partly paid shares",
        "commitments": "Commitments",
        "protected": "Parts covered by collateral or guarantees",
    },
)
# The lines of available capital that say how much of an asset was not deducted.
_KEPT_IN_CAPITAL = {"deferred_tax": "deferred_tax.not_deducted", "pension_refunds": "pension_refunds"}
_NOT_CHARGED = {
    "deducted": ("Deducted from Available Capital", "Section 3.1.8"),
    "segregated": ("Segregated fund assets", "Chapter 3"),
    "derivatives": ("Derivatives, which are charged off balance sheet", "Section 3.1.8"),
    "unregistered": ("Unregistered reinsurance", "Section 10.2"),
    "reinsurance": ("Registered reinsurance: risk adjustment, CSM and amounts owed", "Section 3.1.7"),
    "in_option_table": ("Equities charged together with their options", "Section 5.2.4.2"),
    "credit_balances": ("Overdrafts and other credit balances among the investments", "Section 3.1"),
    "other_values": ("Book values less the values charged", "Sections 3.1, 5.2"),
}


def credit_lines(graph: Graph, inputs: Inputs, parameters: Parameters, blocks: Sequence[Block]) -> None:
    graph.schedule("30.000 Credit", "Credit risk")
    for block in blocks:
        _on_balance_sheet(graph, inputs, parameters, block, home=block == blocks[0])
    if held := [name for name in _NOT_CHARGED if inputs.has(ASSETS, f"not_charged.{name}")]:
        graph.heading("The rest of the ledger's assets, which bear no factor")
        for name in held:
            label, rule = _NOT_CHARGED[name]
            graph.add(f"not_charged.{name}", label, inputs.total(ASSETS, f"not_charged.{name}"), rule)

    graph.schedule("40.000 Off balance sheet", "Off-balance sheet activities, at their credit equivalent amounts")
    for block in blocks:
        graph.heading(in_block("Counterparty credit risk", block))
        derivatives = class_lines(graph, inputs, parameters, _DERIVATIVES, block)
        charges = [total_line(graph, _DERIVATIVES, block, derivatives)]
        charges += class_lines(graph, inputs, parameters, _OFF_BALANCE_SHEET, block)
        total_line(graph, _OFF_BALANCE_SHEET, block, charges)


def _on_balance_sheet(graph: Graph, inputs: Inputs, parameters: Parameters, block: Block, *, home: bool) -> None:
    graph.heading(in_block("Assets on the balance sheet", block))
    totals = []
    for section in _ON_BALANCE_SHEET:
        charges = class_lines(graph, inputs, parameters, section, block)
        if home and section.code == "credit.other_assets":
            charges += [_kept_in_capital(graph, parameters, name, block) for name in _KEPT_IN_CAPITAL]
        totals.append(total_line(graph, section, block, charges))
    label = in_block("Credit risk, on and off balance sheet", block)
    total = add([*totals, line(_OFF_BALANCE_SHEET.code + block.suffix)])
    graph.add(f"credit{block.suffix}", label, total, "Chapters 3, 4", total=True)


def _kept_in_capital(graph: Graph, parameters: Parameters, name: str, block: Block) -> Expression:
    factor = parameters.get(f"credit.in_capital.{name}")
    exposure = line(_KEPT_IN_CAPITAL[name])
    return graph.charge(factor.name + block.suffix, factor.label, exposure, parameters[factor.name], factor.rule)
