"""Chapter 10 and section 6.8: unregistered reinsurance, its collateral, and Eligible Deposits."""

from __future__ import annotations

from collections.abc import Sequence

from lifecap.lines.expression import Expression, add, choose, floored, least, line, number, quotient, setting
from lifecap.regimes.canada_licat.capital.classification import NEGATIVE_RESERVES, REINSURERS
from lifecap.regimes.canada_licat.capital.elections import FluctuationReserve, ReinsurerTerms
from lifecap.regimes.canada_licat.capital.pages import Pages
from lifecap.regimes.canada_licat.outline import Reinsurer


def reinsurance_lines(pages: Pages, reinsurers: Sequence[Reinsurer], capital: Expression) -> None:
    """`capital` is Available Capital or Available Margin, before the amounts that rest on Eligible Deposits."""
    graph = pages.graph
    graph.schedule("Reinsurance", "Unregistered reinsurance and Eligible Deposits")
    cessions = [_Cession(pages, reinsurer) for reinsurer in reinsurers]

    def total(part: str) -> Expression:
        return add(cession[part] for cession in cessions)

    def summed(part: str, label: str, section: str) -> Expression:
        return graph.add(f"reinsurance.{part}", label, total(part), f"Section {section}")

    graph.heading("All unregistered reinsurers, net of credit")
    requirements = [
        summed("positive", "Aggregate positive liabilities ceded", "10.2.1"),
        summed("offsetting", "Offsetting policy liabilities ceded", "10.2.2"),
        summed("excess_assets", "Reinsurance held above the liabilities ceded", "10.2.3"),
        summed("recourse", "Negative liabilities ceded with recourse", "10.2.4"),
    ]
    graph.add(
        "reinsurance.requirements", "Requirements for liabilities ceded", add(requirements), "Section 10.2", total=True
    )
    summed("tax_adjustment", "Adjustment for income taxes", "10.2.5")
    summed("recoverable", "Amounts recoverable on surrender", "10.2.6")
    summed("negative_ceded", "Aggregate negative liabilities ceded without recourse", "10.2.7")
    risks = [cession["collateral_risk"] for cession in cessions]
    if cover := pages.elections.stop_loss:
        payout = setting("canada_licat.stop_loss.maximum_payout", cover.maximum_payout)
        risks.append(pages.charge("stop_loss.credit_risk", "Credit risk of stop-loss arrangements", payout))
    label = "Credit, market and currency risk of the collateral"
    graph.add("reinsurance.collateral_risk", label, add(risks), "Section 10.3.3, 5.6.8", total=True)

    if cessions:
        graph.heading("Limits that the reinsurers share")
        summed("letters_posted", "Letters of credit posted", "10.3.1")
        required = total("gross_positive") + total("gross_offsetting")
        pages.charge(
            "reinsurance.letters_limit", "Limit on letters of credit", required, "unregistered.letters_of_credit"
        )
        summed("recoverable_wanting", "Amounts recoverable that Eligible Deposits don't cover", "10.2.6")
    _eligible_deposits(pages, [cession["deposits"] for cession in cessions], capital)
    for cession in cessions:
        cession.add_lines()


def _eligible_deposits(pages: Pages, deposits: list[Expression], capital: Expression) -> None:
    graph, reserves = pages.graph, pages.elections.fluctuation_reserves
    graph.heading("Eligible Deposits")
    if deposits or reserves:
        rule, highest = "Section 6.8.1", pages.parameters["eligible_deposits.highest_ratio"]
        before = graph.add("eligible_deposits.capital", "Capital before sections 10.2.6 and 10.2.7", capital, rule)
        buffer = line("solvency_buffer.all" if deposits else "required")
        ratio = floored(least(quotient(before + line("surplus_allowance"), buffer, of_nothing=highest), highest))
        graph.add(
            "eligible_deposits.ratio", "Ratio net of all reinsurance, within its limit", ratio, rule, unit="ratio"
        )
    recognized = [
        graph.add("eligible_deposits.reinsurers", "From unregistered reinsurers", add(deposits), "Section 6.8.1")
    ]
    for place, (name, reserve) in enumerate(sorted(reserves.items()), start=1):
        code, rule = f"eligible_deposits.agreement{place}", "Section 6.8.4"
        amount, requirement, credits = (
            pages.given(
                f"{code}.{key}",
                FluctuationReserve.model_fields[key].description or key,
                f"fluctuation_reserves.{name}.{key}",
                getattr(reserve, key),
                rule,
            )
            for key in ("amount", "marginal_requirement", "credits")
        )
        limit = line("eligible_deposits.ratio") * floored(requirement - credits)
        recognized.append(
            graph.add(code, f"Recognized for {name}", least(amount, limit), rule, scope={"agreement": name})
        )
    graph.add("eligible_deposits", "Eligible Deposits", add(recognized), "Section 1.1.4", total=True)


class _Cession:
    """All that is ceded to one unregistered reinsurer."""

    def __init__(self, pages: Pages, reinsurer: Reinsurer) -> None:
        self._pages, self._reinsurer = pages, reinsurer
        self._name = reinsurer.name or "reinsurers that are not named"
        self._terms = pages.elections.terms_of(reinsurer.name)

    def __getitem__(self, part: str) -> Expression:
        return line(f"unregistered.{self._reinsurer.key}.{part}")

    def add_lines(self) -> None:
        self._pages.graph.heading(f"Ceded to {self._name}")
        self._liabilities()
        self._credit()
        self._recourse_and_tax()
        self._deposits()
        self._collateral_risk()

    def _add(self, part: str, label: str, amount: Expression, section: str) -> Expression:
        return self._pages.graph.add(
            self[part].name, label, amount, f"Section {section}", scope={"reinsurer": self._name}
        )

    def _booked(self, part: str, label: str, section: str) -> Expression:
        detail = NEGATIVE_RESERVES if part.startswith("negative_") else REINSURERS
        return self._add(part, label, self._pages.inputs.total(detail, self[part].name), section)

    def _setting(self, key: str) -> Expression | None:
        amount = getattr(self._terms, key)
        return None if amount is None else setting(f"canada_licat.unregistered_reinsurers.{self._name}.{key}", amount)

    def _given(self, key: str, section: str) -> list[Expression]:
        """The line of one of its terms, if that is given: ready to go into a sum or a minimum."""
        amount, label = self._setting(key), ReinsurerTerms.model_fields[key].description or key
        return [] if amount is None else [self._add(key, label, amount, section)]

    def _liabilities(self) -> None:
        with_recourse = self._booked("ceded_with_recourse", "Best estimate ceded with recourse", "10.1.3")
        outright = self._booked("ceded_outright", "Best estimate ceded without recourse", "10.1.3")
        ceded = self._add("ceded", "Aggregate best estimate ceded (AL)", with_recourse + outright, "10.1.3")
        margin = self._booked("risk_adjustment", "Risk adjustment ceded (RA)", "10.2.3")
        canadian = self._booked("negative_canadian", "Negative reserves: individually underwritten Canadian", "10.2.5")
        other = self._booked("negative_other", "Negative reserves: other", "10.2.2")
        negative = self._add("negative", "Negative reserves ceded, policy by policy (NR)", canadian + other, "10.2.2")
        self._add("gross_positive", "Aggregate positive liabilities, before credit", floored(ceded), "10.2.1")
        offsetting = floored(negative + least(ceded, 0))
        self._add("gross_offsetting", "Offsetting policy liabilities, before credit (OL)", offsetting, "10.2.2")
        held = self._booked("held", "Reinsurance held, net of its margin and of funds withheld", "10.2.3")
        difference = self._add("difference", "That less the liabilities ceded", held - ceded - margin, "10.2.3")
        self._add("excess_assets", "Requirement for reinsurance held above them", floored(difference), "10.2.3")

    def _credit(self) -> None:
        affiliates = add(self._given("affiliate_obligations", "10.3.1"))
        excess = floored(number(0) - self["difference"] - affiliates)
        posted = self._booked("letters_posted", "Letters of credit posted", "10.3.1")
        within_limit = least(
            posted, line("reinsurance.letters_limit") * quotient(posted, line("reinsurance.letters_posted"))
        )
        sources = [
            self._add("letters", "Credit for them, within their limit", within_limit, "10.3.1"),
            self._booked("pledged_assets", "Credit for assets pledged", "10.3.1"),
            self._add("withheld", "Credit for liabilities ceded above the reinsurance held", excess, "10.3.1"),
        ]
        credit = self._add("credit", "Credit available", add(sources), "10.3.1")
        first = self._add(
            "credit_positive", "Applied to positive liabilities", least(credit, self["gross_positive"]), "10.3.2"
        )
        second = least(credit - first, self["gross_offsetting"], *self._given("offsetting_credit", "10.3.2"))
        second = self._add("credit_offsetting", "Applied to offsetting liabilities", second, "10.3.2")
        rest = least(credit - first - second, *self._given("deposit_limit", "6.8.1, 10.3.3"))
        self._add("credit_deposits", "Put forward as Eligible Deposits", rest, "10.3.2")
        self._add("positive", "Requirement for positive liabilities", self["gross_positive"] - first, "10.2.1")
        self._add("offsetting", "Requirement for offsetting liabilities", self["gross_offsetting"] - second, "10.2.2")

    def _recourse_and_tax(self) -> None:
        owed = number(0) - self["ceded"]
        reported = floored(least(number(0) - self["held"], owed))
        payable = least(self["negative"] - reported, *self._given("recourse_limit", "10.2.4"))
        uncaught = floored(payable - self["offsetting"] - self["excess_assets"])
        recourse = self._add(
            "recourse",
            "Requirement for negative liabilities ceded with recourse",
            choose(self["ceded_with_recourse"], at_least=0, then=0, otherwise=uncaught),
            "10.2.4",
        )
        deducted = self["gross_offsetting"] + least(
            self["excess_assets"] + recourse, floored(owed - self["risk_adjustment"])
        )
        tax = self._pages.parameters["unregistered.tax_adjustment"] * self["negative_canadian"]
        self._add("tax_adjustment", "Adjustment for income taxes", quotient(deducted, self["negative"]) * tax, "10.2.5")

    def _deposits(self) -> None:
        parameters = self._pages.parameters
        retained = self._booked("retained_loss", "Retained loss positions (RL)", "10.4.2")
        relief = line("solvency_buffer.registered") - line(f"solvency_buffer.{self._reinsurer.key}") - retained
        relief = self._add("relief", "Solvency buffer that is reinsured (SB0 - SB1 - RL)", floored(relief), "6.8.1")
        limit = self._add(
            "eligible_limit", "Limit on Eligible Deposits", line("eligible_deposits.ratio") * relief, "6.8.1"
        )
        deposits = self._add("deposits", "Eligible Deposits", least(self["credit_deposits"], limit), "6.8.1")

        most = add(parameters[f"negative_reserves.{kind}"] * self[f"negative_{kind}"] for kind in ("canadian", "other"))
        claimed = least(*self._given("recoverable_on_surrender", "10.2.6"), most)
        claimed = self._add("recoverable_claimed", "That, within the reduced negative reserves", claimed, "10.2.6")
        uncovered = floored(claimed - parameters["unregistered.recoverable_limit"] * deposits)
        wanting = self._add("recoverable_wanting", "Of that, not covered by Eligible Deposits", uncovered, "10.2.6")
        allocated = line("recoverable.unused_limit") * quotient(wanting, line("reinsurance.recoverable_wanting"))
        label = "Amounts recoverable, with a share of the unused limit"
        self._add("recoverable", label, claimed - floored(wanting - allocated), "10.2.6")

        negative = least(floored(number(0) - self["ceded_outright"]), self["excess_assets"] + limit - deposits)
        self._add("negative_ceded", "Aggregate negative liabilities ceded without recourse", negative, "10.2.7")

    def _collateral_risk(self) -> None:
        """Credit from funds withheld is used first: those assets are the insurer's own, and are charged there."""
        graph, parameters = self._pages.graph, self._pages.parameters
        applied = self["credit_positive"] + self["credit_offsetting"] + self["credit_deposits"]
        used = self._add("collateral_used", "Collateral that is used", floored(applied - self["withheld"]), "10.3.3")
        risks = [
            graph.charge(
                self[f"{part}_risk"].name,
                label,
                used * quotient(self[part], self["pledged_assets"] + self["letters"]),
                self._setting(f"{name}_factor") or parameters[f"collateral.{name}"],
                "Section 10.3.3",
            )
            for part, name, label in (
                ("pledged_assets", "pledged_assets", "Risk of the assets pledged"),
                ("letters", "letters_of_credit", "Risk of the letters of credit"),
            )
        ]
        position = self._setting("open_currency_position") or used
        risks.append(self._pages.charge(self["currency_risk"].name, "Currency risk", position, "collateral.currency"))
        self._add("collateral_risk", "Risk of the collateral", add(risks), "10.3.3, 5.6.8")
