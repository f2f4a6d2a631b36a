"""Section 4: Regulatory Capital Available."""

from __future__ import annotations

from dataclasses import dataclass

from lifecap.lines.expression import Expression, add, floored, least, line, number, setting
from lifecap.lines.graph import Graph
from lifecap.regimes.bahamas.classification import CAPITAL, DEDUCTIONS, POLICY_DEDUCTIONS
from lifecap.regimes.bahamas.elections import BRANCH_AMOUNTS, Branch, Elections
from lifecap.regimes.cash_values import deficiencies
from lifecap.regimes.pages import BasePage


def branch_capital(graph: Graph, branch: Branch) -> None:
    rule = "Section 4, foreign insurer"
    graph.schedule("Capital", "Regulatory Capital Available: foreign insurer")
    amounts = {
        name: graph.add(
            f"available.{name}",
            field.description or name,
            setting(f"bahamas.branch.{name}", getattr(branch, name)),
            rule,
        )
        for name, field in Branch.model_fields.items()
        if name in BRANCH_AMOUNTS
    }
    liabilities = amounts.pop("liabilities")
    graph.add("available", "Regulatory Capital Available", add(amounts.values()) - liabilities, rule, total=True)
    graph.heading("A branch has no tiers")
    graph.add("tier1", "Net Tier 1 Capital", number(0), rule)
    graph.add("tier2", "Tier 2 Capital", number(0), rule)


@dataclass(frozen=True)
class DomesticCapital(BasePage):
    elections: Elections

    def add_lines(self) -> None:
        graph = self.graph
        graph.schedule("Capital", "Regulatory Capital Available")
        tier1, tier2 = self._tier1(), self._tier2()
        deductions = self._deductions()
        graph.add("available", "Regulatory Capital Available", tier1 + tier2 - deductions, "Section 4", total=True)
        graph.heading("Not counted as capital")
        self.booked(CAPITAL, "not_capital.revaluation_reserves", "Revaluation reserves not approved", "Section 4A a 6")
        self.booked(
            CAPITAL, "not_capital.instruments", "Instruments that meet the conditions of no tier", "Section 4A c, 4B"
        )
        graph.schedule("Capital workings", "Regulatory Capital Available: workings")
        self._gains()
        self._cash_value_deficiencies()
        self._instrument_limit()

    def _tier1(self) -> Expression:
        graph, inputs = self.graph, self.inputs
        graph.heading("A. Tier 1 Capital")
        equity = [
            self.booked(CAPITAL, "tier1.ordinary_shares", "Ordinary share capital", "Section 4A a 1"),
            self.booked(CAPITAL, "tier1.contributed_surplus", "Contributed surplus", "Section 4A a 2"),
            self.booked(
                CAPITAL, "tier1.retained_earnings", "Retained earnings, with the year's result", "Section 4A a 3"
            ),
            graph.add(
                "tier1.unrealized",
                "Unrealized gains and losses booked apart",
                add(line(f"gains.{part}") for part in ("booked_other", "booked_real_estate", "booked_losses")),
                "Section 4A a 3",
            ),
            self.booked(CAPITAL, "tier1.life_surplus", "Life surplus reserves", "Section 4A a 5"),
            self.booked(
                CAPITAL,
                "tier1.revaluation_reserves",
                "Revaluation reserves approved by the Commission",
                "Section 4A a 6",
            ),
            self.booked(CAPITAL, "tier1.non_controlling_interest", "Non-controlling interest", "Section 4A a 7"),
        ]
        loans = graph.add(
            "tier1.excess_policy_loans",
            "Less policy loans above the policy's cash value",
            inputs.total(POLICY_DEDUCTIONS, "tier1.excess_policy_loans"),
            "Section 5A, note to Table 1",
        )
        before = graph.add(
            "tier1.equity", "Gross Tier 1 Capital before instruments", add(equity) - loans, "Section 4A a"
        )
        approved = self.booked(
            CAPITAL, "tier1.approved_instruments", "Instruments approved as core capital", "Section 4A a 4, c"
        )
        limited = graph.add(
            "tier1.instruments",
            "Other Tier 1 instruments, within their limit",
            least(line("tier1.qualifying_instruments"), line("tier1.instrument_limit")),
            "Section 4A a 4, c",
        )
        gross = graph.add(
            "tier1.gross", "Gross Tier 1 Capital", before + approved + limited, "Section 4A a", total=True
        )

        phase_in = self.parameters[f"phase_in.year_{min(self.elections.implementation_year, 4)}"]
        deducted = [
            graph.charge(
                "tier1.cash_value_deficiencies",
                "Cash surrender value deficiencies",
                line("cash_value_deficiency"),
                phase_in,
                "Section 4A b 1",
            ),
            graph.charge(
                "tier1.negative_liabilities",
                "Negative policy liabilities",
                inputs.total(POLICY_DEDUCTIONS, "tier1.negative_liabilities"),
                phase_in,
                "Section 4A b 2",
            ),
            graph.add(
                "tier1.unrealized_gains",
                "Unrealized gains",
                line("gains.other") + line("gains.real_estate"),
                "Section 4A b 3",
            ),
        ]
        deductions = graph.add("tier1.deductions", "Deductions from Tier 1", add(deducted), "Section 4A b")
        return graph.add("tier1", "Net Tier 1 Capital", gross - deductions, "Section 4A", total=True)

    def _limit(self, name: str, label: str) -> Expression:
        limit = self.parameters.get(f"limit.{name}")
        return self.graph.charge(
            f"limit.{name}", label, line("tier1"), self.parameters[limit.name], limit.rule, floor=True
        )

    def _tier2(self) -> Expression:
        graph, parameters = self.graph, self.parameters
        graph.heading("B. Tier 2 Capital")
        parts = [
            graph.add(
                "tier2.a.excess_instruments",
                "Tier 1 instruments above their limit",
                line("tier1.qualifying_instruments") - line("tier1.instruments"),
                "Section 4B, Tier 2A a",
            ),
            self.booked(CAPITAL, "tier2.a.hybrids", "Hybrid capital instruments", "Section 4B, Tier 2A b"),
            graph.add(
                "tier2.a.gains",
                "Unrealized gains, other than on real estate",
                line("gains.other"),
                "Section 4B, Tier 2A c",
            ),
            graph.add(
                "tier2.a.real_estate_gains",
                "Unrealized gains on real estate, within their limit",
                least(line("gains.real_estate"), line("limit.real_estate_gains")),
                "Section 4B, Tier 2A c",
            ),
        ]
        tier_a = graph.add("tier2.a", "Tier 2A Capital", add(parts), "Section 4B, Tier 2A", total=True)

        amortised = [
            graph.charge(row.name, row.label, self.inputs.total(CAPITAL, row.name), parameters[row.name], row.rule)
            for row in parameters.under("tier2.b.remaining")
        ]
        label = "Tier 2B Capital: limited-life instruments, within their limit"
        tier_b = graph.add(
            "tier2.b", label, least(add(amortised), line("limit.tier2b")), "Section 4B, Tier 2B", total=True
        )

        share = parameters.get("tier2.c.cash_value_deficiencies")
        returned = [
            graph.charge(
                share.name, share.label, line("tier1.cash_value_deficiencies"), parameters[share.name], share.rule
            ),
            graph.add(
                "tier2.c.negative_liabilities",
                "Negative policy liabilities deducted from Tier 1",
                line("tier1.negative_liabilities"),
                "Section 4B, Tier 2C b",
            ),
        ]
        tier_c = graph.add("tier2.c", "Tier 2C Capital", add(returned), "Section 4B, Tier 2C", total=True)
        tier2 = graph.add(
            "tier2",
            "Tier 2 Capital, within its limit",
            least(tier_a + tier_b + tier_c, line("limit.tier2")),
            "Section 4B",
            total=True,
        )
        graph.heading("Limits on Tier 2, as shares of Net Tier 1 Capital")
        self._limit("real_estate_gains", "Limit on unrealized real estate gains")
        self._limit("tier2b", "Limit on Tier 2B")
        self._limit("tier2", "Limit on Tier 2")
        return tier2

    def _deductions(self) -> Expression:
        graph = self.graph
        graph.heading("C. Deductions")
        rows = [
            ("deductions.intangibles", "Goodwill and other intangible assets", "a"),
            ("deductions.back_to_back", "Back-to-back placements of capital", "b"),
            ("deductions.pension_assets", "Pension plan assets", "c"),
            ("deductions.financial_subsidiaries", "Investment in financial subsidiaries", "d"),
        ]
        parts = [
            graph.add(code, label, floored(self.inputs.total(DEDUCTIONS, code)), f"Section 4C {letter}")
            for code, label, letter in rows
        ]
        return graph.add("deductions", "Deductions", add(parts), "Section 4C", total=True)

    def _gains(self) -> None:
        graph, elections, rule = self.graph, self.elections, "Section 4A b 3"

        def given(name: str, label: str, rule: str = rule) -> Expression:
            return graph.add(f"gains.{name}", label, setting(f"bahamas.{name}", getattr(elections, name) or 0), rule)

        graph.heading("Unrealized gains")
        other = self.booked(CAPITAL, "gains.booked_other", "Booked apart, other than on real estate", rule)
        inside = given("gains_in_reserves", "Inside retained earnings and reserves, other than on real estate")
        real_estate = self.booked(CAPITAL, "gains.booked_real_estate", "Booked apart, on real estate", rule)
        inside_real_estate = given(
            "real_estate_gains_in_reserves", "Inside retained earnings and reserves, on real estate"
        )
        if None in (elections.gains_in_reserves, elections.real_estate_gains_in_reserves):
            # A revaluation reserve is unrealized gains unless both amounts say otherwise. The limited kind comes first.
            unexplained = graph.add(
                "gains.unexplained_revaluation",
                "Approved revaluation reserves beyond those, taken as gains",
                floored(line("tier1.revaluation_reserves") - inside - inside_real_estate),
                rule,
            )
            if elections.real_estate_gains_in_reserves is None:
                real_estate += unexplained
            else:
                other += unexplained
        graph.add("gains.other", "Gains other than on real estate", floored(other + inside), rule, total=True)
        before = graph.add(
            "gains.all_real_estate", "All gains on real estate", floored(real_estate + inside_real_estate), rule
        )
        old = given("grandfathered_gains", "Less those from before the Guideline, treated as realized", "Section 8")
        graph.add(
            "gains.real_estate",
            "Restricted gains on real estate",
            floored(before - old),
            "Section 4A b 3, 8",
            total=True,
        )
        self.booked(CAPITAL, "gains.booked_losses", "Losses booked apart and not set against gains", rule)

    def _cash_value_deficiencies(self) -> None:
        graph, rule = self.graph, "Section 4A b 1"
        graph.heading("Cash surrender value deficiencies: cash values less reserves, where positive")
        groups = deficiencies(graph, self.inputs, POLICY_DEDUCTIONS, self.elections.cash_value_grouping, rule)
        graph.add(
            "cash_value_deficiency",
            "Cash surrender value deficiencies, before the phase-in",
            groups,
            rule,
            total=True,
        )

    def _instrument_limit(self) -> None:
        graph, rule = self.graph, "Section 4A c e"
        graph.heading("Tier 1 instruments")
        self.booked(
            CAPITAL, "tier1.qualifying_instruments", "Instruments that meet the Tier 1 conditions", "Section 4A c"
        )
        base = line("tier1.equity")
        if self.elections.instrument_limit_base == "net":
            base -= line("tier1.deductions")
        label = "Their limit, on Tier 1 Capital without instruments"
        graph.charge(
            "tier1.instrument_limit", label, base, self.parameters["limit.tier1_instruments"], rule, floor=True
        )
