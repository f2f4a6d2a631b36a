"""Section 2.2: Total Available Capital, and the surplus allowance."""

from __future__ import annotations

from dataclasses import dataclass

from lifecap.lines.expression import Expression, add, floored, least, line, number, setting
from lifecap.regimes.cash_values import deficiencies
from lifecap.regimes.jamaica.classification import ASSETS, CAPITAL, POLICY_DEDUCTIONS
from lifecap.regimes.jamaica.elections import Elections
from lifecap.regimes.pages import BasePage

_TIER1 = (
    ("ordinary_shares", "Ordinary shares and contributed surplus", "a"),
    ("head_office_account", "Head office account, of a foreign company's branch", "a"),
    ("retained_earnings", "Retained earnings, with the year's result", "a"),
    ("preference_shares", "Non-cumulative irredeemable preference shares", "b"),
    ("participating_surplus", "Participating accounts", "c"),
    ("non_participating_surplus", "Non-participating accounts", "d"),
    ("currency_translation_reserves", "Currency translation reserves", "e"),
    ("investment_reserves", "Investment reserves", "g"),
    ("unrealized", "Unrealized gains and losses, and revaluation reserves", "g"),
)


@dataclass(frozen=True)
class Capital(BasePage):
    elections: Elections

    def add_lines(self) -> None:
        graph = self.graph
        graph.schedule("Capital", "Capital available")
        tiers = self._tier1() + self._tier2()
        capital = graph.add("capital", "Total Available Capital", tiers - self._deductions(), "Section 2.2", total=True)
        graph.heading("Surplus allowance")
        rule = "Section 1, definitions"
        gross = self.booked(CAPITAL, "surplus_allowance.gross", "Risk adjustment for non-financial risk", rule)
        ceded = self.booked(CAPITAL, "surplus_allowance.ceded", "Less the part ceded to reinsurers", rule)
        allowance = graph.add("surplus_allowance", "Surplus Allowance", gross - ceded, rule, total=True)
        graph.add("available", "Capital and Surplus Allowance", capital + allowance, "Section 2.1", total=True)

        graph.schedule("Capital workings", "Capital available: workings")
        self._cash_value_deficiencies()
        self._negative_reserves()
        self._other_workings()

    def _given(self, name: str, label: str, rule: str) -> Expression:
        return self.graph.add(name, label, setting(f"jamaica.{name}", getattr(self.elections, name) or 0), rule)

    def _assets(self, code: str) -> Expression:
        return self.inputs.total(ASSETS, code)

    def _deduct(self, prefix: str, rule: str, rows: dict[str, tuple[str, Expression | None]]) -> Expression:
        """Rows in the order of the regulator's letters. One with no expression is the assets filed under it."""
        return add(
            self.graph.add(
                f"{prefix}.{name}", label, floored(amount or self._assets(f"{prefix}.{name}")), f"{rule} {letter}"
            )
            for letter, (name, (label, amount)) in zip("abcdefgh", rows.items(), strict=True)
        )

    def _tier1(self) -> Expression:
        graph, rule = self.graph, "Section 2.2.1"
        graph.heading("Tier 1 Capital")
        items = [self.booked(CAPITAL, f"tier1.{name}", label, f"{rule} {letter}") for name, label, letter in _TIER1]
        items += [
            graph.add(
                "tier1.net_csm",
                "Contractual service margins, less those reported as assets",
                line("tier1.csm") - line("tier1.reinsurance_csm"),
                f"{rule} a",
            ),
            graph.add(
                "tier1.minority_interest",
                "Qualifying minority interests",
                least(line("minority_interest"), line("qualifying_minority_interest")),
                f"{rule} f",
            ),
        ]
        gross = graph.add("tier1.gross", "Gross Tier 1 Capital", add(items), rule, total=True)
        graph.heading("Less")
        own = line("treasury_shares") + line("shares_to_repurchase") + self._assets("tier1.less.own_instruments")
        rows = {
            "goodwill": ("Goodwill", None),
            "intangibles": ("Other intangible assets", None),
            "cash_value_deficiencies": ("Cash surrender value deficiencies", line("cash_value_deficiency")),
            "negative_reserves": ("Total policy-by-policy negative reserve amount", line("negative_reserves")),
            "back_to_back": ("Back-to-back placements", None),
            "own_instruments": ("The insurer's own instruments, held or to be bought", own),
            "future_income_tax": ("Future income tax debits", None),
            "unrealized": ("Net unrealized gains", line("unrealized")),
        }
        less = self._deduct("tier1.less", f"{rule}, less", rows)
        less = graph.add("tier1.less", "Deductions from Tier 1", less, rule, total=True)
        return graph.add("tier1", "Net Tier 1 Capital", gross - less, rule, total=True)

    def _share(self, name: str, of: str) -> Expression:
        share = self.parameters.get(name)
        return self.graph.charge(name, share.label, line(of), self.parameters[name], share.rule, floor=True)

    def _tier2(self) -> Expression:
        graph, rule = self.graph, "Section 2.2.2"
        graph.heading("Tier 2 Capital")
        tier_a = self.booked(CAPITAL, "tier2.a", "Tier 2A: hybrid capital", f"{rule}, Tier 2A")
        amortised = graph.itemised_charge(
            "tier2.b.instruments",
            "Limited-life instruments, net of amortization",
            self.inputs.total(CAPITAL, "tier2.b.instruments"),
            self.inputs.total(CAPITAL, "tier2.b.instruments", "charge"),
            f"{rule}, Tier 2B",
        )
        limited = least(amortised, self._share("limit.tier2b", "tier1"))
        tier_b = graph.add("tier2.b", "Tier 2B, within its limit", limited, f"{rule}, Tier 2B", total=True)

        deficiencies = self._share("tier2.c.cash_value_deficiencies", "tier1.less.cash_value_deficiencies")
        negative = least(
            self._share("tier2.c.negative_reserves", "tier1.less.negative_reserves"),
            self._share("limit.negative_reserves", "tier1"),
        )
        unrealized = graph.add(
            "tier2.c.unrealized",
            "Net unrealized gains",
            line("unrealized" if self.elections.losses_in_tier2 else "tier1.less.unrealized"),
            f"{rule}, Tier 2C c",
        )
        label = "Tier 2C, with negative reserves within their limit"
        tier_c = graph.add("tier2.c", label, deficiencies + negative + unrealized, f"{rule}, Tier 2C", total=True)
        minority = graph.add(
            "tier2.minority_interest",
            "Other minority interests",
            line("minority_interest") - line("tier1.minority_interest"),
            f"{rule} d",
        )
        gross = graph.add("tier2.gross", "Tier 2 Capital, before its limit", tier_a + tier_b + tier_c + minority, rule)
        limited = least(gross, self._share("limit.tier2", "tier1"))
        return graph.add("tier2", "Tier 2 Capital", limited, rule, total=True)

    def _deductions(self) -> Expression:
        graph, rule = self.graph, "Section 2.2.3"
        graph.heading("Deductions from the sum of Tier 1 and Tier 2")
        rows = {
            "financial_corporations": ("Investments in controlled non-life financial corporations", None),
            "facilities": (
                "Facilities that unconsolidated companies treat as capital",
                self._assets("deductions.facilities") + line("capital_facilities"),
            ),
            "subsidiaries": ("Investments in non-life subsidiaries, associates and partnerships", None),
            "in_breach": ("Assets above prescribed limits, or in breach of requirements", line("assets_in_breach")),
            "reinsurance_receivables": ("Receivable from unregistered or not-investment grade reinsurers", None),
            "ceded_liabilities": (
                "Policy liabilities ceded to those reinsurers, or to associates",
                self._assets("deductions.ceded_liabilities") + line("ceded_beyond_assets"),
            ),
            "other_assets": (
                "Assets in no risk category, above their limit",
                line("other_assets") - line("limit.other_assets"),
            ),
            "pension_surplus": (
                "Pension surplus without unrestricted access",
                line("pension_surplus") - line("accessible_pension_surplus"),
            ),
        }
        return graph.add("deductions", "Deductions", self._deduct("deductions", rule, rows), rule, total=True)

    def _cash_value_deficiencies(self) -> None:
        graph, rule = self.graph, "Section 2.2.1, less c"
        graph.heading("Cash values less fulfilment cash flows, where positive")
        groups = deficiencies(graph, self.inputs, POLICY_DEDUCTIONS, self.elections.cash_value_grouping, rule)
        graph.add("cash_value_deficiency", "Cash surrender value deficiencies", groups, rule, total=True)

    def _negative_reserves(self) -> None:
        graph, inputs, rule = self.graph, self.inputs, "Section 2.2.1, TNRA"
        graph.heading("Total policy-by-policy negative reserve amount")
        code, label = "negative_reserves.policies", "Negative reserves, net of reinsurance"
        policies = graph.add(code, label, inputs.total(POLICY_DEDUCTIONS, code), rule)
        code, label = "negative_reserves.acquisition_costs", "Deferred acquisition costs above surrender charges"
        given = self.elections.acquisition_cost_excess
        amount = floored(inputs.total(CAPITAL, code))
        if given is not None:
            amount = setting("jamaica.acquisition_cost_excess", given)
        acquisition = graph.add(code, label, amount, f"{rule} b")
        refunds = self._given("negative_refund_provisions", "Negative group refund provisions", f"{rule} c")
        total = graph.add(
            "negative_reserves.total",
            "NEG: total negative reserves",
            policies + acquisition + refunds,
            rule,
            total=True,
        )
        code = "negative_reserves.tax_rate"
        tax = graph.add(code, "T: the corporate tax rate", inputs.total(CAPITAL, code), rule, unit="ratio")
        self.booked(CAPITAL, "tier1.csm", "Contractual service margins on contracts issued", "Section 2.2.1 a")
        self.booked(
            CAPITAL, "tier1.reinsurance_csm", "Those reported as assets, on reinsurance held", "Section 2.2.1 a"
        )
        graph.add(
            "negative_reserves",
            "TNRA: the lesser of the net margins and (1 - T) x NEG",
            floored(least(line("tier1.net_csm"), (number(1) - tax) * total)),
            rule,
            total=True,
        )

    def _other_workings(self) -> None:
        graph = self.graph
        graph.heading("Unrealized gains and losses")
        rule = "Section 2.2.1, less h"
        booked = graph.repeat("tier1.unrealized")
        inside = self._given("gains_in_retained_earnings", "Those inside retained earnings", rule)
        graph.add("unrealized", "Net unrealized gain or loss", booked + inside, rule, total=True)

        graph.heading("Minority interests and own shares")
        self.booked(CAPITAL, "minority_interest", "Non-controlling interest, as booked", "Section 2.2.1 f")
        self._given("qualifying_minority_interest", "The part that arises from Tier 1 instruments", "Section 2.2.1 f")
        self.booked(CAPITAL, "treasury_shares", "Treasury shares, as booked", "Section 2.2.1, less f")
        self._given("shares_to_repurchase", "Further shares that the insurer must buy", "Section 2.2.1, less f")

        graph.heading("Deductions")
        self._given("capital_facilities", "Facilities off the balance sheet", "Section 2.2.3 b")
        self._given("assets_in_breach", "Assets above limits or in breach, as declared", "Section 2.2.3 d")
        for code, label, letter in (
            ("ceded_beyond_assets", "Liabilities ceded, beyond the reinsurance assets deducted", "f"),
            ("other_assets", "Assets in no risk category", "g"),
            ("pension_surplus", "Pension surplus, as booked", "h"),
        ):
            graph.add(code, label, self._assets(code), f"Section 2.2.3 {letter}")
        self._given("accessible_pension_surplus", "The part to which access is unrestricted", "Section 2.2.3 h")

        graph.heading("Not counted as capital")
        self.booked(
            CAPITAL, "not_capital.instruments", "Instruments that meet the conditions of no tier", "Section 2.2.2"
        )
