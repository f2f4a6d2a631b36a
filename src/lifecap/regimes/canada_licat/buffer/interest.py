"""Section 5.1.2: each block's loss in each scenario, the most adverse of them, and the requirements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lifecap.lines.capital_return import Detail
from lifecap.lines.expression import Expression, add, choose, floored, greatest, line, number, quotient, setting
from lifecap.lines.graph import Graph, Unit
from lifecap.lines.parameters import Parameters
from lifecap.regimes.canada_licat.blocks import REGIONS, Block
from lifecap.regimes.canada_licat.buffer.earlier import EARLIER, averaged
from lifecap.regimes.canada_licat.buffer.elections import BufferElections, ParticipatingBlock
from lifecap.regimes.canada_licat.buffer.scenarios import SCENARIOS
from lifecap.regimes.canada_licat.outline import Outline
from lifecap.regimes.details import Inputs

INTEREST = Detail("canada_licat_interest", "Interest detail", "Change in each asset and liability in each scenario")
_PARTS = {"assets": "assets", "liabilities": "liabilities", "risk_adjustment": "the risk adjustment"}


def share_not_passed(block: Block, terms: ParticipatingBlock) -> Expression:
    return setting(f"participating.{block.name}.share_not_passed_through", terms.share_not_passed_through)


@dataclass(frozen=True)
class InterestRisk:
    graph: Graph
    inputs: Inputs
    parameters: Parameters
    elections: BufferElections
    outline: Outline

    def add_lines(self) -> None:
        self.graph.schedule("50.100 Interest rate", "Interest rate risk")
        for block in self.outline.blocks:
            self.graph.heading(f"{block.label}: losses")
            if block.participating:
                self._restate_dividends(block)
            if block.suffix in self.outline.adjustable_blocks:
                self._given(block, "initial.adjustment", "Gain from adjusting, at initial rates", "9.3")
                for each in SCENARIOS:
                    self._given(block, f"scenario_{each}.adjustment", f"Scenario {each}: gain from adjusting", "9.3")
            for scenario in SCENARIOS:
                self._loss(block, scenario)
        regions = self.outline.regions
        joint = [region for region in regions if region in ("canada", "us")]
        for together in filter(None, [joint, *([region] for region in regions if region not in joint)]):
            self._most_adverse(together)
        for block in self.outline.blocks:
            self.graph.heading(f"{block.label}: requirement")
            amount = self._participating(block) if block.participating else self._non_participating(block)
            self.graph.add(
                f"market.interest{block.suffix}", "Interest rate risk", amount, "Section 5.1.2.3", total=True
            )

    def _add(
        self, block: Block, name: str, label: str, amount: Expression, rule: str, unit: Unit = "amount"
    ) -> Expression:
        return self.graph.add(f"interest.{name}{block.suffix}", label, amount, f"Section {rule}", unit=unit)

    def _given(self, block: Block, name: str, label: str, rule: str = "5.1.3") -> Expression:
        return self._add(block, name, label, self.inputs.total(INTEREST, f"interest.{name}{block.suffix}"), rule)

    def _restate_dividends(self, block: Block) -> None:
        """What the initial rates add to the surplus goes to dividends, so that the surplus stays as it is booked."""
        rule, terms = "5.1.3.3", self.elections.participating[block.name]
        assets = self._given(block, "initial.assets", "Assets at initial rates, over their booked value", rule)
        label = "Liabilities before dividends at initial rates, over the booked reserves"
        liabilities = self._given(block, "initial.liabilities", label, rule)
        dividends = self._given(block, "initial.dividends", "Dividends at initial rates, before restating", rule)
        left = (number(1) - share_not_passed(block, terms)) * assets - liabilities
        scale = quotient(floored(left), dividends)
        scale = self._add(block, "dividend_scale", "Level adjustment to the dividend scale", scale, rule, "factor")
        self._add(
            block,
            "initial.absorption",
            "C initial",
            self.parameters["participating.dividends"] * scale * dividends,
            "9.1.2",
        )

    def _loss(self, block: Block, scenario: int) -> None:
        name, title = f"scenario_{scenario}", f"Scenario {scenario}"
        assets, liabilities, risk_adjustment = (
            self._given(block, f"{name}.{part}", f"{title}: change in {words}") for part, words in _PARTS.items()
        )
        loss = liabilities + risk_adjustment - assets
        if block.participating:
            terms = self.elections.participating[block.name]
            scale, initial = (
                line(f"interest.{each}{block.suffix}") for each in ("dividend_scale", "initial.dividends")
            )
            dividends = self._given(block, f"{name}.dividends", f"{title}: dividends, before restating", "5.1.3.3")
            loss += scale * (dividends - initial)
            absorption = self.parameters["participating.dividends"] * scale * dividends
            self._add(block, f"{name}.absorption", f"{title}: what dividends can absorb", absorption, "5.1.2.2")
            kept = number(0) if terms.risk_adjustment_passed_through else risk_adjustment
            kept -= share_not_passed(block, terms) * assets
            self._add(block, f"{name}.not_passed_through", f"{title}: loss that is not passed through", kept, "5.1.2.2")
        self._add(block, f"{name}.loss", f"{title}: loss", loss, "5.1.2.2")

    def _by_scenario(self, block: Block, figure: str) -> dict[int, Expression]:
        return {each: line(f"interest.scenario_{each}.{figure}{block.suffix}") for each in SCENARIOS}

    def _regional_loss(self, region: str, scenario: int) -> Expression:
        losses = []
        for block in (each for each in self.outline.blocks if each.region == region):
            loss, absorption, kept = (
                self._by_scenario(block, each)[scenario] for each in ("loss", "absorption", "not_passed_through")
            )
            if block.participating:
                absorbs = "interest" in self.elections.participating[block.name].passes_through
                loss = greatest(loss - absorption if absorbs else loss, kept, 0)
            losses.append(loss)
        label = f"{REGIONS[region]}: LSS in scenario {scenario}"
        return self.graph.add(f"interest.lss.{region}.scenario_{scenario}", label, add(losses), "Section 5.1.2.2")

    def _most_adverse(self, regions: Sequence[str]) -> None:
        self.graph.heading(f"{' and '.join(REGIONS[each] for each in regions)}: the most adverse scenario")
        measures = {}
        for scenario in SCENARIOS:
            losses = [self._regional_loss(region, scenario) for region in regions]
            measures[scenario] = add(map(floored, losses)) if len(regions) > 1 else losses[0]
        worst = number(SCENARIOS[-1])
        for scenario in reversed(SCENARIOS[:-1]):
            worst = choose(measures[scenario], at_least=greatest(*measures.values()), then=scenario, otherwise=worst)
        for region in regions:
            label = f"{REGIONS[region]}: most adverse scenario"
            worst = self.graph.add(f"interest.most_adverse.{region}", label, worst, "Section 5.1.2.2", unit="factor")

    def _adverse(self, block: Block, figure: str) -> Expression:
        return _pick(line(f"interest.most_adverse.{block.region}"), self._by_scenario(block, figure))

    def _non_participating(self, block: Block) -> Expression:
        joined = [
            floored(self._adverse(each, "loss"))
            for each in self.outline.blocks
            if each.region == block.region
            and each.participating
            and self.elections.participating[each.name].as_non_participating
        ]
        return floored(add([self._adverse(block, "loss"), *joined]))

    def _participating(self, block: Block) -> Expression:
        moved = self.elections.participating[block.name].as_non_participating
        now = {
            "interest": number(0) if moved else floored(self._adverse(block, "loss")),
            "not_passed_through": number(0) if moved else floored(self._adverse(block, "not_passed_through")),
            "dividends": self._adverse(block, "absorption"),
            "adjustment": floored(self._adverse(block, "adjustment")),
        }
        quarters, rule = self.outline.earlier_quarters.get(block.suffix, 0), "5.1.2.3"
        for figure, words in averaged(self.outline, block).items():
            this = self._add(block, f"quarter.{figure}", f"{words}, this quarter", now[figure], rule)
            earlier = self.inputs.total(EARLIER, f"interest.earlier.{figure}{block.suffix}")
            earlier = self._add(
                block, f"earlier.{figure}", f"{words}, the {quarters} earlier quarters together", earlier, rule
            )
            self._add(block, f"average.{figure}", f"{words}, average", (this + earlier) / (quarters + 1), rule)
        return line(f"interest.average.interest{block.suffix}")


def _pick(scenario: Expression, amounts: Mapping[int, Expression]) -> Expression:
    picked = amounts[SCENARIOS[0]]
    for each in SCENARIOS[1:]:
        picked = choose(scenario, at_least=each, then=amounts[each], otherwise=picked)
    return picked
