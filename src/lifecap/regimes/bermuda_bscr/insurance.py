"""The long-term insurance risks."""

from __future__ import annotations

from lifecap.lines.expression import Expression, add, floored, greatest, least, line, quotient, setting
from lifecap.regimes.bermuda_bscr.countries import EXPENSE_REGIONS, LAPSE_REGIONS
from lifecap.regimes.bermuda_bscr.elections import Elections
from lifecap.regimes.bermuda_bscr.outline import RESERVES, STRESSES, VOLUMES, Page

_DEATH_ROWS = ("death", "enhanced_death")


def add_factor_risks(page: Page) -> None:
    graph, inputs = page.graph, page.inputs
    graph.schedule("Long-term", "Long-term insurance risks (Schedule VII)")
    graph.heading("Mortality")
    graph.add("long_term.mortality", "Mortality", _banded(page, "long_term.mortality"), "Rules 28", total=True)
    graph.heading("Stop loss and riders")
    for code in ("long_term.stop_loss", "long_term.riders"):
        page.charge(code, inputs.total(VOLUMES, code))

    graph.heading("Morbidity and disability")
    parts = [
        _banded(page, "long_term.morbidity.critical_illness"),
        *(
            page.charge(f"long_term.morbidity.claims.{name}", line(f"long_term.other.{name}_claims.exposure"))
            for name in ("disability", "sickness")
        ),
        *page.classes(VOLUMES, "long_term.morbidity.premiums"),
    ]
    graph.add("long_term.morbidity", "Morbidity and disability", add(parts), "Rules 31", total=True)

    graph.heading("Longevity")
    bands = page.classes(RESERVES, "long_term.longevity")
    graph.add("long_term.longevity", "Longevity", add(bands), "Rules 32", total=True)

    graph.heading("Other insurance risk")
    parts = []
    for row in page.parameters.under("long_term.other"):
        prefix = row.name.replace(".other.", ".longevity.")
        by_age = [floored(line(f"{band.name}.exposure")) for band in bands if band.name.startswith(prefix)]
        parts.append(page.charge(row.name, add(by_age) if by_age else inputs.total(RESERVES, row.name)))
    graph.add("long_term.other", "Other insurance risk", add(parts), "Rules 34", total=True)


def _banded(page: Page, prefix: str) -> Expression:
    """Adjustable business and the rest each start from the first band."""
    tops = [top * page.outline.dollar for top in page.parameters.value("amount_at_risk.bands")]
    charges = []
    for kind, label in (("fixed", "not adjustable"), ("adjustable", "adjustable")):
        code = f"{prefix}.{kind}"
        rows = page.parameters.under(code)
        at_risk = page.booked(VOLUMES, f"{code}.at_risk", f"Net amount at risk, {label}", rows[0].rule)
        for row, bottom, top in zip(rows, [0, *tops], [*tops, None], strict=True):
            charges.append(page.charge(row.name, floored((at_risk if top is None else least(at_risk, top)) - bottom)))
    return add(charges)


def add_guarantees(page: Page, elections: Elections) -> None:
    graph, rule, code = page.graph, "Rules 33", "long_term.guarantees"
    graph.schedule("Guarantees", "Variable annuity guarantees (Schedule VIII)")
    rows = {}
    for name in dict.fromkeys(page.inputs.scopes(VOLUMES, code).values()):
        graph.heading(name.replace("_", " ").capitalize())
        either = (add(page.classes(VOLUMES, f"{code}.{name}.{base}")) for base in ("value", "at_risk"))
        label = f"{name.replace('_', ' ').capitalize()}: the greater of the two"
        rows[name] = graph.add(f"{code}.{name}", label, greatest(*either), rule, total=True)
    graph.heading("Total")
    gross = graph.add(f"{code}.gross", "All guarantees", add(rows.values()), rule)
    reserve = page.booked(RESERVES, f"{code}.reserve", "Reserve for guarantees", rule)
    covered = page.booked(VOLUMES, "death_guarantees.all", "Policies with a death benefit guarantee", rule)
    twice = page.booked(VOLUMES, "death_guarantees.multiple", "Those that have another guarantee too", rule)
    overlap = add(rows[name] for name in _DEATH_ROWS if name in rows) * quotient(twice, covered)
    overlap = graph.add(f"{code}.overlap", "Their share of the death benefit charge", overlap, rule)
    charge = graph.add(f"{code}.standard", "By the standard formula", floored(gross - floored(reserve) - overlap), rule)
    if elections.guarantee_model_charge is not None:
        modelled = setting("guarantee_model_charge", elections.guarantee_model_charge)
        charge = graph.add(f"{code}.model", "By the approved internal model", modelled, rule)
    graph.add(code, "Variable annuity guarantees", charge, rule, total=True)


def add_stresses(page: Page) -> None:
    graph, rule, code, stresses = page.graph, "Rules 34A", "long_term.lapse", []
    graph.schedule("Lapse and expense", "Lapse and expense risk (Schedules VIIA and VIIB)")
    for way in ("up", "down"):
        graph.heading(f"Lapse {way}")
        losses = [page.booked(STRESSES, f"{code}.{way}.{key}", name, rule) for key, name in LAPSE_REGIONS.items()]
        stresses.append(graph.add(f"{code}.{way}", f"Lapse {way}", add(losses), rule, total=True))
    graph.heading("Mass lapse")
    losses = []
    for key, name in LAPSE_REGIONS.items():
        region = f"{code}.mass.{key}"
        loss = page.booked(STRESSES, f"{region}.no_offset", f"{name}: with no offset", rule)
        if key != "europe":
            net = page.booked(STRESSES, f"{region}.full_offset", f"{name}: with full offset", rule)
            loss = graph.add(region, f"{name}: the mean, with a gain as nil", (loss + floored(net)) / 2, rule)
        losses.append(loss)
    stresses.append(graph.add(f"{code}.mass", "Mass lapse", add(losses), rule, total=True))
    graph.add(code, "Lapse", greatest(*stresses), rule, total=True)

    graph.heading("Expense")
    losses = [
        page.booked(STRESSES, f"long_term.expense.{key}", name, "Rules 34B") for key, name in EXPENSE_REGIONS.items()
    ]
    graph.add("long_term.expense", "Expense", add(map(floored, losses)), "Rules 34B", total=True)
