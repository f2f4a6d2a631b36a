"""Read basis.toml into the warehouse, with the tables that it names."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lifecap.close.findings import Finding, Refusal
from lifecap.close.warehouse import FindingLog
from lifecap.data_contracts.folder import BASIS_FILE, ExtractFolder, mapping_file
from lifecap.data_contracts.rate_table_files import read_rate_table
from lifecap.data_contracts.toml_files import TomlFile, finding_at, read_toml, validated
from lifecap.valuation.basis import ACCOUNTS, BY_LOSS_RATIO, LIFE, MORBIDITY, ON_LIVES, Basis, Product
from lifecap.valuation.rate_tables import LAST_CLAIM_AGE, TableError

_TEXTS = ("kind", "business", "interest_pricing", "death_benefit", "amounts_in", "risk_set", "cover", "fund_guarantee")
_FLAGS = (
    "participating",
    "adjustable",
    "flexible_mortality_costs",
    "own_model",
    "projected",
    "bears_insurance_risk",
)
_COUNTS = ("guarantee_scenarios", "waiting_months", "benefit_years", "benefit_to_age")
_HIGH_SHARE = 0.5
_FOR_LIVES = {"mortality", "mortality_scale", "improvement", "table_year", "risk_classes"}
_PRODUCT_COLUMNS = (
    dict.fromkeys(("product", "line_of_business", "block", "step", *_TEXTS), "varchar")
    | dict.fromkeys((*_FLAGS, "future_business", "on_lives", "is_health", "pays_on_death", "has_account"), "boolean")
    | dict.fromkeys(("needs_sum_assured", "has_cash_values", "has_dividends"), "boolean")
    | dict.fromkeys(("lapse_given", "surrender_value_given"), "boolean")
    | dict.fromkeys((*_COUNTS, "usual_frequency"), "integer")
    | {"risk_classes": "varchar[]"}
)


def read_basis(folder: ExtractFolder) -> tuple[Basis, TomlFile]:
    name = folder.named(BASIS_FILE)
    if not name:
        raise Refusal(Finding("is missing. `lifecap init` writes one to fill in.", BASIS_FILE))
    file = read_toml(folder.path / name, name)
    return validated(Basis, file.content, [file]), file


def named_tables(basis: Basis) -> Iterator[tuple[str, str, list[str]]]:
    """The use and name of each table, and the keys of the setting that names it."""
    for code, product in basis.products.items():
        for use in product.decrements:
            for risk_class, sex in product.lives:
                if isinstance(name := product.table(use, risk_class, sex), str):
                    own = getattr(product.risk_classes.get(risk_class), use, None)
                    yield use, name, ["products", code, *(("risk_classes", risk_class) if own else ()), use]
            for scale in product.improvement_of(use).values():
                if isinstance(scale, str):
                    yield "improvement", scale, ["products", code, f"{use}_improvement".removeprefix("mortality_")]


def basis_files(folder: ExtractFolder) -> list[str]:
    """basis.toml and, as far as it can be read, the files that it names and their mappings."""
    names = [folder.named(BASIS_FILE) or BASIS_FILE]
    with suppress(Refusal):  # reading the basis reports it
        names += [each for _, name, _ in named_tables(read_basis(folder)[0]) for each in (name, mapping_file(name))]
    return [name for name in dict.fromkeys(names) if folder.locate(name).is_file()]


def load_basis(log: FindingLog, folder: ExtractFolder) -> None:
    """Create `basis`, `products`, `product_tables` (each life's tables, by name) and `rate_tables`."""
    warehouse = log.warehouse
    try:
        basis, file = read_basis(folder)
    except Refusal as refusal:
        log.add(*refusal.findings)
        basis, file = Basis(products={}), TomlFile(BASIS_FILE, "", {})
    warehouse.create_from_rows(
        "basis",
        {"definition": "varchar", "inflation_currencies": "varchar[]"},
        [(basis.model_dump_json(exclude_unset=True), list(basis.expense_inflation))],
    )
    # "Life" and "life " are one line of business: split in two, their reserves would not offset.
    lines: dict[str, str] = {}
    rows = []
    for code, product in basis.products.items():
        line = lines.setdefault(product.line_of_business.strip().casefold(), product.line_of_business.strip())
        if product.loss_ratio is not None and (unused := sorted(product.model_fields_set & _FOR_LIVES)):
            message = f"is valued by its loss ratio, so these are not used: {', '.join(unused)}. Remove them."
            log.add(Finding(message, file.name, file.locate(["products", code])[1], "products", code, "warning"))
        for key, rates in _like_percentages(product):
            message = (
                f"is taken as {rates[0]:.0%}{' in the first year' * (len(rates) > 1)}. Rates are fractions: "
                f'if {rates[0]:g}% is meant, write {rates[0] / 100:g} or "{rates[0]:g}%".'
            )
            found = finding_at([file], ["products", code, key], ", ".join(f"{rate:g}" for rate in rates), message)
            log.add(replace(found, severity="warning"))
        facts = _facts(product) | basis.model_dump(include={"step", "future_business"})
        rows.append([(facts | {"product": code, "line_of_business": line})[name] for name in _PRODUCT_COLUMNS])
    warehouse.create_from_rows("products", _PRODUCT_COLUMNS, rows)
    warehouse.create_from_rows(
        "product_tables",
        dict.fromkeys(("product", "use", "risk_class", "sex", "name"), "varchar"),
        [
            (code, use, *life, None if (table := product.table(use, *life)) is None else str(table))
            for code, product in basis.products.items()
            for use in product.decrements
            for life in product.lives
        ],
    )
    _load_rate_tables(log, folder, basis, file)


def _like_percentages(product: Product) -> Iterator[tuple[str, list[float]]]:
    """Any above 1 is refused already. A high lapse rate is usual in some year, as a level term ends, but not in all."""
    is_not_renewed = product.kind in BY_LOSS_RATIO and product.lapse == [1]
    if not is_not_renewed and (product.lapse[0] == 1 or min(product.lapse) >= _HIGH_SHARE):
        yield "lapse", product.lapse
    if product.expense_share_of_premium >= _HIGH_SHARE:
        yield "expense_share_of_premium", [product.expense_share_of_premium]


def _facts(product: Product) -> dict[str, Any]:
    kind, given = product.kind, product.model_fields_set
    return {name: getattr(product, name) for name in (*_TEXTS, *_FLAGS, *_COUNTS)} | {
        "block": product.block or ("participating" if product.participating else "non_participating"),
        "on_lives": kind in ON_LIVES and not product.own_model,
        "is_health": kind in (*MORBIDITY, "health"),
        "pays_on_death": product.accelerated or kind not in (*MORBIDITY, "health", "payout_annuity"),
        "has_account": kind in ACCOUNTS,
        "needs_sum_assured": kind in (*LIFE, "accidental_death", "universal_life", "critical_illness", "group_life"),
        "has_cash_values": any(product.surrender_value)
        or kind in ("whole_life", "endowment", "guaranteed_investment", *ACCOUNTS),
        "has_dividends": bool(given & {"dividends", "bonus"}),
        "lapse_given": "lapse" in given,
        "surrender_value_given": "surrender_value" in given,
        "usual_frequency": product.payment_frequency,
        "risk_classes": list(product.risk_classes),
    }


def _load_rate_tables(log: FindingLog, folder: ExtractFolder, basis: Basis, file: TomlFile) -> None:
    warehouse = log.warehouse
    warehouse.create_from_rows(
        "rate_tables",
        {"use": "varchar", "name": "varchar", "issue_age": "integer", "policy_year": "integer", "rate": "double"},
    )
    first_named: dict[tuple[str, str], list[str]] = {}
    for use, name, keys in named_tables(basis):
        first_named.setdefault((use, name), keys)
    for (use, name), keys in first_named.items():
        try:
            published = read_rate_table(log, folder.locate(name), name, use)
            if published is None:
                continue
            rates = published.laid_out(use)
        except TableError as error:
            log.add(finding_at([file], keys, name, f"{error}."))
            continue
        last_age, last_rate = published.last_age, published.ultimate[published.last_age]
        if last_rate < 1 and (use == "mortality" or (use != "improvement" and last_age < LAST_CLAIM_AGE)):
            then = "It is closed with a 1 there" if use == "mortality" else "Older ages take that rate"
            message = f"ends at age {last_age} with a rate of {last_rate:g}. {then}."
            log.add(Finding(message, file.name, file.locate(keys)[1], use, name, "warning"))
        ages, years = np.nonzero(~np.isnan(rates))
        frame = pd.DataFrame({"issue_age": ages, "policy_year": years + 1, "rate": rates[ages, years]})
        warehouse.execute_on_frame(
            "insert into rate_tables select $use, $name, * from frame", frame, {"use": use, "name": name}
        )
