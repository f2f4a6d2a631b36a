"""Edits of a close's files, each of one kind of input, with the ledger kept tied as a user would keep it."""

import re
import shutil
import tomllib
from pathlib import Path

from support import append, edit, read_csv, write_csv

CLOSES = Path(__file__).parent / "closes"


class Files:
    def __init__(self, source, folder):
        self.folder = Path(shutil.copytree(source, folder, ignore=shutil.ignore_patterns("expected.csv")))
        self.settings = tomllib.loads((folder / "close.toml").read_text(encoding="utf-8"))
        self.regime, self.currency = self.settings["regimes"][0], self.settings["currency"]
        self.tables = {file.stem: read_csv(file) for file in folder.glob("*.csv")}

    def rate(self, currency):
        return next((float(row["rate"]) for row in self.tables["fx"] if row["currency"] == currency), 1.0)

    def first(self, table, **cells):
        return next(row for row in self.tables[table] if cells.items() <= row.items())

    def post(self, item, amount, currency=None):
        cells = {"item": item, "currency": currency or self.currency}
        if not any(cells.items() <= row.items() for row in self.tables["ledger"]):
            self.tables["ledger"].append({"account": f"9{len(self.tables['ledger'])}", "balance": 0} | cells)
        row = self.first("ledger", **cells)
        row["balance"] = round(float(row["balance"]) + amount, 2)

    def entry(self, debit, credit, amount, currency=None):
        """The debit is in `currency`, as is the amount."""
        amount = round(amount * self.rate(currency), 2)
        self.post(debit, amount, currency)
        self.post(credit, -amount)

    def scale(self, row, factor, *columns):
        """Gives the change in the first."""
        was = float(row[columns[0]])
        row |= {name: round(float(row[name]) * factor, 2) for name in columns}
        return row[columns[0]] - was

    def add_setting(self, table, line):
        file = self.folder / "close.toml"
        if f"[{table}]" in file.read_text(encoding="utf-8"):
            edit(file, f"[{table}]", f"[{table}]\n{line}")
        else:
            append(file, f"\n[{table}]\n{line}\n")

    def write(self):
        for name, rows in self.tables.items():
            write_csv(self.folder / f"{name}.csv", rows)
        return self.folder


OVERRIDES = {
    "bahamas": '"asset_default.equipment" = 0.5',
    "jamaica": '"operational" = 0.1',
    "canada_licat": '"scalar" = 1.05',
    "solvency2": '"risk_margin.cost_of_capital" = 0.05',
    "bermuda_bscr": '"risk_margin.cost_of_capital" = 0.05',
    "us_rbc": '"operational.factor" = 0.5',
}
ELECTIONS = {
    "bahamas": 'alm_direction = "up"',
    "jamaica": "shares_to_repurchase = 50000",
    "canada_licat": "other_negative_reserves = 50000",
    "solvency2": "foreseeable_dividends = 50000",
    "bermuda_bscr": "current_method_only = true",
    "us_rbc": "contingent_liabilities = 500000",
}


def parameter(files):
    files.add_setting(f"parameters.{files.regime}", OVERRIDES[files.regime])


def mortality(files):
    edit(files.folder / "basis.toml", "mortality_scale = 0.9", "mortality_scale = 1.3")


def mortality_table(files):
    rows = read_csv(files.folder / "tables/M.csv")
    write_csv(files.folder / "tables/M.csv", [row | {"rate": min(1, 1.2 * float(row["rate"]))} for row in rows])


def curve(files):
    for row in files.tables["curves"]:
        row["rate"] = float(row["rate"]) + 0.005


def exchange_rate(files, retranslated=("investments", "other_liabilities"), gain="unrealized_gains"):
    currency = next(
        row["currency"]
        for row in files.tables["ledger"]
        if row["item"] != "investments" and row["currency"] != files.currency
    )
    for row in [row for row in files.tables["ledger"] if row["currency"] == currency and row["item"] in retranslated]:
        files.post(gain, -files.scale(row, 1.1, "balance"))
    files.first("fx", currency=currency)["rate"] = files.rate(currency) * 1.1


def exchange_rate_on_investments_alone(files):
    exchange_rate(files, ("investments",), "retained_earnings")


def exchange_rate_tied_in_the_home_account(files):
    fx = files.tables["fx"][-1]
    held = sum(float(row["book_value"]) for row in files.tables["investments"] if row["currency"] == fx["currency"])
    files.entry("investments", "retained_earnings", 0.1 * held * float(fx["rate"]))
    fx["rate"] = 1.1 * float(fx["rate"])


def bond_price(files):
    bond = files.first("investments", asset_class="corporate_bond")
    gain = files.scale(bond, 1.2, "book_value", "market_value")
    files.entry("investments", "retained_earnings", gain, bond["currency"])


def share_price_after_tax(files):
    share = files.first("investments", asset_class="equity")
    gain = files.scale(share, 1.5, "book_value", "market_value")
    files.entry("investments", "unrealized_gains", gain, share["currency"])
    files.entry("unrealized_gains", "deferred_tax_liabilities", 0.25 * gain * files.rate(share["currency"]))


def market_value_alone(files):
    files.scale(files.first("investments", asset_class="corporate_bond"), 0.8, "market_value")


def purchase_in_a_new_currency(files):
    files.tables["fx"].append({"currency": "CHF", "rate": 1.25, "sovereign_rating": "AAA"})
    files.tables["curves"] += [
        row | {"currency": "CHF"} for row in files.tables["curves"] if row["currency"] == files.currency
    ]
    amounts = dict.fromkeys(("market_value", "book_value", "par"), 300_000)
    bond = files.first("investments", asset_class="corporate_bond") | amounts
    files.tables["investments"].insert(
        0, bond | {"security_id": "NEW", "issuer": "New", "currency": "CHF", "rating_sp": "BB"}
    )
    files.entry("investments", "cash", 300_000, "CHF")


def part_sold(files):
    bond = files.first("investments", asset_class="corporate_bond")
    files.entry("investments", "cash", files.scale(bond, 0.37, "book_value", "market_value", "par"), bond["currency"])


def more_shares_bought(files):
    share = files.first("investments", asset_class="equity")
    files.entry("investments", "cash", files.scale(share, 1.5, "book_value", "market_value"), share["currency"])


def lot_bought_before_the_first(files):
    lot = dict(files.first("investments", asset_class="corporate_bond"))
    files.scale(lot, 0.5, "book_value", "market_value")
    files.scale(lot, 0.4, "par")
    files.tables["investments"].insert(0, lot)
    files.entry("investments", "cash", lot["book_value"], lot["currency"])


def sale_at_a_gain(files):
    bond = files.first("investments", asset_class="corporate_bond")
    files.tables["investments"].remove(bond)
    files.entry("investments", "cash", -float(bond["book_value"]), bond["currency"])
    files.entry("cash", "investment_income", 9_000)


def downgrade(files):
    for row in files.tables["investments"]:
        if row["asset_class"] == "corporate_bond" and row["rating_sp"].startswith("A"):
            row["rating_sp"] = "B"


def dividend(files):
    files.entry("dividends", "cash", 200_000)


def share_issue(files):
    files.entry("cash", "ordinary_shares", 300_000)


def _policy(files, **cells):
    policy = files.first("policies", product="WL") | {"policy_id": "NEW", "sum_assured": 5_000_000} | cells
    files.tables["policies"].insert(3, policy)
    return float(policy["reserve"])


def policy_against_retained_earnings(files):
    files.entry("retained_earnings", "policy_liabilities", _policy(files))


def new_product_with_its_premium(files):
    basis = (files.folder / "basis.toml").read_text(encoding="utf-8")
    append(files.folder / "basis.toml", "\n[products.WL2]" + re.search(r"\[products.WL](.*?)\n\n", basis, re.S)[1])
    reserve = _policy(files, product="WL2")
    files.entry("change_in_reserves", "policy_liabilities", reserve)
    files.entry("cash", "premium_income", 1.5 * reserve)


def surrender(files):
    policy = files.first("policies", product="WL")
    files.tables["policies"].remove(policy)
    files.entry("policy_liabilities", "cash", float(policy["reserve"]))


def reserve_strengthened(files):
    policy = files.first("policies", product="ANN")
    files.entry("retained_earnings", "policy_liabilities", files.scale(policy, 1.3, "reserve"))


def treaty(files):
    ceded = round(0.4 * sum(float(row["reserve"]) for row in files.tables["policies"] if row["product"] == "WL"), 2)
    files.tables["treaties"] = [
        {"treaty_id": "Q", "reinsurer": "Re", "product": "WL", "kind": "quota_share", "share": 0.4}
    ]
    country = files.settings["country"]
    files.tables["reinsurers"] = [{"reinsurer": "Re", "registered_in": country, "rating": "AA", "balance": ceded}]
    files.entry("reinsurance_assets", "retained_earnings", ceded)


def goodwill_bought(files):
    files.entry("goodwill", "cash", 100_000)


def accounts_renumbered(files):
    for row in files.tables["ledger"]:
        row["account"] = f"A{row['account']}"


def election(files):
    files.add_setting(files.regime, ELECTIONS[files.regime])


def adjustment(files):
    files.tables["adjustments"] = [
        {
            "regime": files.regime,
            "line": "available",
            "action": "add",
            "amount": -25_000,
            "reason": "A late claim",
            "author": "Preparer",
        }
    ]


def date(files):
    edit(files.folder / "close.toml", "2025-12-31", "2026-01-31")
    edit(files.folder / "close.toml", "entity =", 'financial_year_start = "02-01"\nentity =')


def last_years_premiums(files):
    files.add_setting("solvency2", "previous_life_premiums = 1000")


def new_product_with_its_election(files):
    new_product_with_its_premium(files)
    files.add_setting("solvency2", 'pension_fund_products = ["WL2"]')


def new_holding_with_its_election(files):
    share = files.first("investments", asset_class="equity", currency=files.currency)
    files.tables["investments"].append(share | {"security_id": "NEW"})
    files.entry("investments", "cash", float(share["book_value"]))
    files.add_setting("jamaica", 'cross_listed = ["NEW"]')


def ids_as_row_numbers(files):
    files.add_setting("extracts.policies", "columns.policy_id = { row_number = true }")
    for policy in files.tables["policies"]:
        del policy["policy_id"]


OF_ONE_REGIME = {
    ("solvency2", last_years_premiums): "earlier",
    ("solvency2", new_product_with_its_election): "new",
    ("jamaica", new_holding_with_its_election): "trades",
}
STEP_OF = {
    parameter: "rules",
    mortality: "assumptions",
    mortality_table: "assumptions",
    curve: "curves",
    exchange_rate: "fx",
    exchange_rate_on_investments_alone: "fx",
    exchange_rate_tied_in_the_home_account: "fx",
    bond_price: "prices",
    share_price_after_tax: "prices",
    market_value_alone: "prices",
    purchase_in_a_new_currency: "trades",
    part_sold: "trades",
    more_shares_bought: "trades",
    lot_bought_before_the_first: "trades",
    sale_at_a_gain: "trades",
    downgrade: "ratings",
    dividend: "capital",
    share_issue: "capital",
    surrender: "ended",
    date: "time",
    reserve_strengthened: "remaining",
    policy_against_retained_earnings: "new",
    new_product_with_its_premium: "new",
    treaty: "reinsurance",
    goodwill_bought: "ledger",
    accounts_renumbered: "ledger",
    election: "elections",
    adjustment: "adjustments",
}
