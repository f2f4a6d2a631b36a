"""Section 2.1.2: the deductions from Gross Tier 1."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, choose, floored, least, line, number, quotient
from lifecap.regimes.canada_licat.capital.classification import DEDUCTIONS, NEGATIVE_RESERVES
from lifecap.regimes.canada_licat.capital.elections import GIVEN_DEDUCTIONS
from lifecap.regimes.canada_licat.capital.pages import Pages


def tier1_deductions(pages: Pages) -> Expression:
    graph = pages.graph

    def worked(name: str, label: str, amount: Expression, section: str) -> Expression:
        return graph.add(f"deductions.{name}", label, amount, f"Section 2.1.2.{section}")

    def held(name: str, label: str, section: str) -> Expression:
        return worked(name, label, floored(pages.inputs.total(DEDUCTIONS, f"deductions.{name}")), section)

    graph.heading("Deductions")
    intangibles = floored(line("intangibles.booked") - line("intangibles.deferred_tax"))
    others = [
        worked("intangibles", "Goodwill and other intangible assets", intangibles, "1"),
        held("own_instruments", "Investments in own Tier 1 capital", "2"),
        held("reciprocal_holdings", "Reciprocal cross holdings", "3"),
        worked("pension_assets", "Pension plan assets", line("pensions.net") - line("pension_refunds"), "4"),
        worked("deferred_tax_other", "Deferred tax assets, other than temporary", line("deferred_tax.other"), "5.1"),
        worked("encumbered_assets", "Encumbered assets", line("encumbered_assets"), "6"),
        held("financial_subsidiaries", "Controlled non-life financial corporations", "7"),
        worked("cash_value_deficiencies", "Cash surrender value deficiencies", line("cash_value_deficiency"), "8"),
        worked("unregistered_reinsurance", "Unregistered reinsurance", line("reinsurance.requirements"), "10"),
        worked("future_reinsurance", "Reinsurance assets for future business", line("future_reinsurance"), "10"),
        pages.elected("deductions.negative_dividend_reserves", "negative_dividend_reserves", "Section 2.1.2.10"),
        *(pages.elected(f"deductions.{key}", key, rule) for key, rule in GIVEN_DEDUCTIONS.items()),
    ]
    if (crypto := "deductions.crypto_assets") in pages.parameters:
        others.append(pages.charge(crypto, "Crypto-assets", pages.inputs.total(DEDUCTIONS, crypto)))
    parts = [
        graph.add("deductions.others", "Deductions before the next two", add(others), "Section 2.1.2", total=True),
        worked("negative_reserves", "Negative reserves", line("negative_reserves"), "9"),
        worked("deferred_tax_temporary", "Temporary deferred tax assets", line("deferred_tax.above_limit"), "5.2"),
    ]
    return graph.add("tier1.deductions", "Deductions from Tier 1", add(parts), "Section 2.1.2", total=True)


def deduction_workings(pages: Pages) -> None:
    entities = _deferred_tax(pages)
    _intangibles_and_pensions(pages, entities)
    _encumbered_assets(pages)
    graph, rule = pages.graph, "Section 2.1.2.10"
    graph.heading("Reinsurance of future business")
    ceded = pages.booked(
        NEGATIVE_RESERVES, "future_reinsurance.ceded", "Reserves ceded on policies not yet issued", rule
    )
    given = pages.elected("future_reinsurance.given", "future_reinsurance_assets", rule)
    graph.add(
        "future_reinsurance", "Net reinsurance assets for future business", floored(ceded + given), rule, total=True
    )


def _deferred_tax(pages: Pages) -> list[str]:
    """Each country in which deferred tax is held stands for a legal entity. Gives their lines' prefixes."""
    graph, rule = pages.graph, "Section 2.1.2.5"
    found = {code.rpartition(".")[0]: name for code, name in pages.inputs.scopes(DEDUCTIONS, "deferred_tax").items()}
    entities = {"deferred_tax.home": "the home country"} | found
    for entity, country in entities.items():
        graph.heading(f"Deferred tax held in {country}")
        temporary, other, liabilities, on_intangibles, on_pensions = (
            pages.booked(DEDUCTIONS, f"{entity}.{name}", label, rule)
            for name, label in (
                ("temporary", "Assets from temporary differences"),
                ("other", "Other assets"),
                ("liabilities", "Liabilities, other than the next two"),
                ("on_intangibles", "Liabilities on goodwill and intangible assets"),
                ("on_pensions", "Liabilities on pension plan assets"),
            )
        )
        assets = floored(temporary) + floored(other)
        left = assets
        subject = number(1)
        if pages.elections.deferred_tax_offsets:
            left = floored(assets - floored(liabilities))
            owed = liabilities + on_intangibles + on_pensions
            subject = choose(owed, at_least=assets, then=0, otherwise=quotient(line(f"{entity}.net"), assets))
        graph.add(f"{entity}.net", "Assets net of eligible liabilities", left, rule)
        label = "Share of each asset that is tested: none, in a net liability position"
        tested = graph.add(f"{entity}.tested", label, subject, rule, unit="factor")
        graph.add(f"{entity}.net_temporary", "Temporary, to be tested", floored(temporary) * tested, rule)
        graph.add(f"{entity}.net_other", "Other, to be deducted", floored(other) * tested, rule)

    def total(name: str) -> Expression:
        return add(line(f"{entity}.{name}") for entity in entities)

    graph.heading("Deferred tax assets of all entities")
    graph.add("deferred_tax.temporary", "Temporary, net of eligible liabilities", total("net_temporary"), f"{rule}.2")
    deducted = graph.add("deferred_tax.other", "Other, net of eligible liabilities", total("net_other"), f"{rule}.1")
    kept = floored(total("net") - deducted - line("deferred_tax.above_limit"))
    graph.add("deferred_tax.not_deducted", "Deferred tax assets not deducted", kept, f"{rule}.2, 3.1.8", total=True)
    return list(entities)


def _intangibles_and_pensions(pages: Pages, entities: list[str]) -> None:
    graph = pages.graph

    def tax(code: str, name: str, rule: str) -> Expression:
        owed = floored(add(line(f"{entity}.{name}") for entity in entities))
        return graph.add(code, "Deferred tax liabilities that would go with them", owed, rule)

    graph.heading("Goodwill and other intangible assets")
    pages.booked(DEDUCTIONS, "intangibles.booked", "As booked, with software", "Section 2.1.2.1")
    tax("intangibles.deferred_tax", "on_intangibles", "Section 2.1.2.1")

    rule = "Section 2.1.2.4"
    graph.heading("Defined benefit pension plans")
    pages.booked(DEDUCTIONS, "pensions.deficits", "Plans in deficit, which offset nothing", rule)
    surpluses = pages.booked(DEDUCTIONS, "pensions.surpluses", "Plans in surplus", rule)
    owed = tax("pensions.deferred_tax", "on_pensions", rule)
    net = graph.add("pensions.net", "Net pension plan assets", floored(surpluses - owed), rule)
    approved = pages.elected("pensions.approved_refunds", "pension_refunds", rule)
    graph.add("pension_refunds", "Refunds that stay in Tier 1", least(approved, net), rule, total=True)


def _encumbered_assets(pages: Pages) -> None:
    graph, rule, excesses = pages.graph, "Section 2.1.2.6", []
    for place, (name, pool) in enumerate(sorted(pages.elections.encumbered_assets.items()), start=1):
        code = f"encumbered_assets.pool{place}"
        graph.heading(f"Encumbered assets: {name}")
        assets, liabilities, requirement = (
            pages.given(f"{code}.{key}", label, f"encumbered_assets.{name}.{key}", getattr(pool, key), rule)
            for key, label in (
                ("assets", "Assets pledged"),
                ("liabilities", "Liabilities secured"),
                ("marginal_requirement", "Their marginal capital requirement"),
            )
        )
        excess = floored(assets - liabilities - requirement)
        if pool.mortgaged_property:
            excess *= pages.parameters["deductions.mortgaged_property"]
        excesses.append(graph.add(code, "Deducted", excess, rule, scope={"pool": name}))
    graph.heading("Encumbered assets")
    graph.add("encumbered_assets", "Encumbered assets above the allowable amount", add(excesses), rule, total=True)
