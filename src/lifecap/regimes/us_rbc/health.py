"""LR019 to LR024: health insurance risk."""

from __future__ import annotations

from typing import get_args

from lifecap.lines.expression import Expression, add, choose, floored, least, line
from lifecap.regimes.us_rbc.elections import Health
from lifecap.regimes.us_rbc.outline import A_CENT, INSURANCE, Page, share

# The lines that share a first tier, in the order in which they fill it.
_DISABILITY = {
    "individual_disability": ("noncancellable_disability", "other_disability"),
    "group_disability": ("credit_disability", "group_long_term", "group_short_term"),
}
_CARE = ("noncancellable_care", "other_care")
_COMPREHENSIVE = ("individual_medical", "group_medical")
_SUPPLEMENT_AND_DENTAL = ("medicare_supplement", "dental")
MEDICAL = (*_COMPREHENSIVE, *_SUPPLEMENT_AND_DENTAL)
ON_CLAIMS = (*_CARE, *MEDICAL)
OF_GROUPS = ("health.group_long_term", "health.group_short_term", "health.stop_loss", "health.group_medical")

_LABELS = {
    "noncancellable_disability": "Individual disability, noncancellable",
    "other_disability": "Individual disability, other",
    "group_long_term": "Group long-term disability",
    "group_short_term": "Group short-term disability",
    "noncancellable_care": "Long-term care, noncancellable",
    "other_care": "Long-term care, other",
    "specified_disease": "Hospital indemnity and specified disease",
    "dental": "Dental and vision",
}


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def written(page: Page, *names: str) -> list[str]:
    return [name for name in names if page.has(INSURANCE, f"health.{name}.premium")]


def figure(page: Page, which: str, *names: str) -> Expression:
    """The premium or the claims of those of these lines that are written."""
    return add(line(f"health.{name}.{which}") for name in written(page, *names))


def add_health(page: Page) -> None:
    page.graph.schedule("LR019-024 Health", "Health premiums, claims and claim reserves")
    page.graph.heading("Twelve months' business, net of reinsurance")
    for name in written(page, *get_args(Health)):
        page.booked(INSURANCE, f"health.{name}.premium", f"{_label(name)}: earned premium", "LR019")
        if name in ON_CLAIMS:
            page.booked(INSURANCE, f"health.{name}.claims", f"{_label(name)}: incurred claims", "LR020, LR023")
    page.graph.heading("Charges")
    _disability(page)
    _accident(page)
    _medical(page)
    page.total("health", "Health insurance", "LR019 to LR024")


def _book(page: Page, name: str, tax: str, charge: Expression, rule: str = "LR019", label: str = "") -> None:
    page.book("health", tax, page.graph.add(f"health.{name}", label or _label(name), charge, rule, total=True))


def _on_tiers(page: Page, table: str, amount: Expression) -> Expression:
    return page.tiered(table, page.bands(amount, table))


def _disability(page: Page) -> None:
    for table, names in _DISABILITY.items():
        sold = written(page, *names)
        for place, name in enumerate(sold):
            before = figure(page, "premium", *sold[:place]) if place else None
            bands = page.bands(figure(page, "premium", name), f"health.{table}", after=before)
            _book(page, name, "disability", page.tiered(f"health.{name}", bands, page.tier_names(f"health.{table}")))
    if written(page, *_CARE):
        charge = _on_tiers(page, "health.care", figure(page, "premium", *_CARE))
        if written(page, "noncancellable_care"):
            charge += page.charge("health.noncancellable_care", figure(page, "premium", "noncancellable_care"))
        charge += _on_tiers(page, "health.care_claims", figure(page, "claims", *_CARE))
        _book(page, "care", "disability", charge, "LR023", "Long-term care")
    if page.has(INSURANCE, code := "health.claim_reserves"):
        page.book("health", "disability", page.charge(code, page.inputs.total(INSURANCE, code)))


def _accident(page: Page) -> None:
    def if_written(name: str, fixed: Expression) -> Expression:
        return choose(figure(page, "premium", name), at_least=A_CENT, then=fixed, otherwise=0)

    if written(page, name := "specified_disease"):
        charge = page.charge(f"health.{name}.on_premium", figure(page, "premium", name), f"health.{name}.factor")
        _book(page, name, "other_health", charge + if_written(name, page.dollars(f"health.{name}.fixed")))
    if written(page, name := "accidental_death"):
        table = f"health.{name}"
        charge, fixed = _on_tiers(page, table, figure(page, "premium", name)), page.dollars(f"{table}.cap")
        if page.inputs.has(INSURANCE, code := f"{table}.largest_risk"):
            largest = page.booked(INSURANCE, code, "Largest retained risk", "LR019")
            fixed = least(fixed, page.parameters[f"{table}.multiple"] * largest)
        _book(page, name, "other_health", charge + if_written(name, fixed))
    if written(page, name := "other_accident"):
        page.book("health", "other_health", page.charge(f"health.{name}", figure(page, "premium", name)))
    if written(page, name := "stop_loss"):
        _book(page, name, "other_health", _on_tiers(page, f"health.{name}", figure(page, "premium", name)))


def averaged_factor(page: Page, table: str, premium: Expression, rule: str) -> Expression:
    """A factor that is tiered by premium, and charged on something else."""
    average = share(_on_tiers(page, table, premium), premium, of_nothing=page.parameters[f"{table}.tier_1"])
    return page.graph.add(f"{table}.factor", "Average factor of those tiers", average, rule, unit="factor")


def _medical(page: Page) -> None:
    def as_given(key: str, label: str) -> bool:
        if given := page.election(key) is not None:
            _book(page, key, "other_health", page.setting(key), "LR020", f"{label}, as given")
        return given

    if not as_given("medical_charge", "Comprehensive medical") and (sold := written(page, *_COMPREHENSIVE)):
        factor = averaged_factor(page, "health.medical", figure(page, "premium", *sold), "LR020")
        for name in sold:
            charge = floored(figure(page, "claims", name)) * factor
            if name == "individual_medical":
                charge *= page.parameters["health.medical.individual_loading"]
            _book(page, name, "other_health", charge, "LR020")
    if not as_given("supplement_and_dental_charge", "Medicare supplement, dental and vision"):
        for name in written(page, *_SUPPLEMENT_AND_DENTAL):
            factor = averaged_factor(page, f"health.{name}", figure(page, "premium", name), "LR020")
            _book(page, name, "other_health", floored(figure(page, "claims", name)) * factor, "LR020")
