"""Interest rate and liquidity risk, by duration and by shock."""

from __future__ import annotations

from lifecap.lines.expression import (
    Expression,
    absolute,
    add,
    choose,
    floored,
    greatest,
    least,
    line,
    number,
    quotient,
    setting,
)
from lifecap.regimes.bermuda_bscr.elections import Elections
from lifecap.regimes.bermuda_bscr.outline import INTEREST, Page

_LOSSES = {
    "assets": "Fall in assets",
    "hedges": "Fall in qualifying hedges",
    "other_derivatives": "Fall in other derivatives, in currencies where they lose",
    "liabilities": "Rise in the net best estimate",
}


def add_interest(page: Page, elections: Elections) -> None:
    graph, rule = page.graph, "Rules 24"
    graph.schedule("Interest", "Interest rate and liquidity risk (Schedules V and XXIII)")
    charge, up_bites = _by_duration(page, elections), number(0)
    if elections.interest_shocks:
        charge = _by_shock(page, elections)
        up_bites = choose(line("market.interest.down"), at_least=line("market.interest.up"), then=0, otherwise=1)
    graph.heading("Current method")
    graph.add(
        "market.interest.up_bites", "1 if the shock approach's up shock bites", up_bites, "Rules 19", unit="factor"
    )
    graph.add("market.interest", "Interest rate and liquidity risk", charge, rule, total=True)


def _by_duration(page: Page, elections: Elections) -> Expression:
    graph, parameters, rule = page.graph, page.parameters, "Rules 4"

    def given(name: str, label: str) -> Expression:
        return page.booked(INTEREST, f"duration.{name}", label, rule)

    def factor(name: str, label: str, amount: Expression) -> Expression:
        return graph.add(f"duration.{name}", label, amount, rule, unit="factor")

    graph.heading("Duration approach")
    assets = given("assets", "Bonds, preferred shares and mortgage loans")
    of_assets = given("of_assets", "Their dollar duration")
    unknown = given("of_unknown_assets", "The most that those of unknown duration could add")
    reserves = given("reserves", "Net reserves of known duration")
    of_reserves = given("of_reserves", "Their dollar duration")
    other_reserves = absolute(given("unknown_reserves", "Net reserves of unknown duration"))
    if elections.duration_gap is None:
        gap = quotient(greatest(absolute(of_assets - of_reserves), absolute(of_assets + unknown - of_reserves)), assets)
    else:
        gap = setting("duration_gap", elections.duration_gap)
    gap = factor("gap", "Weighted difference in duration, in years", gap)
    known = number(1) - quotient(other_reserves, absolute(reserves) + other_reserves)
    known = factor("known_share", "Share of the reserves whose duration is known", known)
    practices = setting("alm_practices", len(set(elections.alm_practices or ())))
    practices = factor("practices", "Asset liability management practices followed", practices)
    credit = factor("credit", "Credit for them", practices * parameters["interest.practice_credit"])
    matched = greatest(parameters["interest.least_gap"], gap) * known * (number(1) - credit)
    years = matched + parameters["interest.unknown_gap"] * (number(1) - known)
    charge = parameters["interest.shift"] * assets * years
    return graph.add("legacy.interest", "Interest rate and liquidity risk, by duration", charge, rule, total=True)


def _by_shock(page: Page, elections: Elections) -> Expression:
    graph, parameters, rule, losses = page.graph, page.parameters, "Rules 24", []
    for way in ("up", "down"):
        graph.heading(f"Shock approach: rates {way}")
        code = f"market.interest.{way}"
        parts = [page.booked(INTEREST, f"{code}.{name}", label, rule) for name, label in _LOSSES.items()]
        losses.append(graph.add(code, f"Loss when rates go {way}", add(parts), rule, total=True))
    gross = graph.add("market.interest.gross", "The greater loss", greatest(*losses, 0), rule)
    if not (block := elections.scenario_based):
        return gross
    base = graph.add("scenario_based.base", "Best estimate, base scenario", setting("base", block.base), "EBS 28")
    worst = graph.add("scenario_based.worst", "Best estimate, worst scenario", setting("worst", block.worst), "EBS 28")
    offset = least(parameters["interest.offset.share"] * (worst - base), parameters["interest.offset.limit"] * gross)
    return floored(gross - graph.add("market.interest.offset", "Offset for the scenario-based approach", offset, rule))
