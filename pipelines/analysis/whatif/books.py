"""A close's books while a scenario changes them. Every change is posted to the ledger, so that it still ties."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from lifecap.close.findings import ROWS_PER_PART
from lifecap.close.stored import stored_curves
from lifecap.close.warehouse import quoted
from lifecap.data_contracts.contract import ledger_items
from lifecap.filings.pack import shown
from lifecap.lines.scenarios import Entry
from lifecap.pipelines.analysis.control_totals import ACCRUED, control_totals, interest_is_in_investments
from lifecap.pipelines.analysis.rerun import Rerun
from lifecap.pipelines.analysis.whatif.actions import Accounting, percent
from lifecap.pipelines.analysis.whatif.scenario_file import Place
from lifecap.valuation.curves import Curve

SQL = Path(__file__).with_name("sql")
GENERAL = "non_participating"
NIL = 1e-6
DEFERRED_TAX_ASSET = "deferred_tax_temporary"
_ITEMS = {item.name: item for item in ledger_items()}


class Books:
    def __init__(self, rerun: Rerun, accounting: Accounting, place: Place) -> None:
        self.rerun, self.warehouse, self.accounting = rerun, rerun.warehouse, accounting
        self.settings, self.currency = rerun.close.settings, rerun.close.settings.currency
        self.place, self.action = place, ""  # of the action in hand
        self.entries: list[Entry] = []
        self.notes: dict[str, None] = {}
        self.cautions: dict[str, dict[str, None]] = defaultdict(dict)  # by regime
        self.bought: list[int] = []
        self.issued: list[str] = []  # capital instruments
        self.elected: set[tuple[str, str]] = set()  # each regime and election
        self.followed: set[tuple[str, str]] = set()  # the same, of those that followed the ledger
        self.pays_a_dividend = False
        self.earnings = "head_office_account" if self.has("head_office_account") else "retained_earnings"
        self.tax_rate = 0.0 if accounting.tax == "none" else self.settings.tax_rate or 0.0
        self._taxable: dict[str, float] = defaultdict(float)  # gains, by the item that took them
        self._booked = 0  # how many of the entries have been balanced
        self._listed, self._ceded = self._totals()
        self._accrued_item = self._where_interest_is()
        self._unsplit = {
            key for key, amount in self._listed.items() if amount and not self._account(*key) and self.has(key[0])
        }

    def note(self, text: str) -> None:
        self.notes[text] = None

    def caution(self, regime: str, text: str) -> None:
        self.cautions[regime][text] = None

    def unmoved(self, amount: float, what: str, remedy: str = "") -> None:
        if abs(amount) >= 0.5:
            self.note(f"Not moved: {shown(amount)} of {what}. {remedy}".strip())

    def frame(self, table: str) -> pd.DataFrame:
        """An extract, with each row's exchange rate where it has one."""
        query = f"""select extract.*, rate as exchange_rate from {quoted(table)} as extract
            left join exchange_rates using (currency) order by source_row"""
        return self.warehouse.execute(query).df().set_index("source_row", drop=False)

    def edit(self, table: str, query: str | Path, values: Mapping[str, Any] | None = None) -> None:
        self.warehouse.execute(query, values)
        self.rerun.outdate([table])

    def update(self, table: str, cells: pd.DataFrame) -> None:
        """The frame's index is `source_row`."""
        if len(cells):
            columns = ", ".join(f"{quoted(name)} = frame.{quoted(name)}" for name in cells.columns)
            query = f"update {quoted(table)} set {columns} from frame where {quoted(table)}.source_row = frame.key"
            self.warehouse.execute_on_frame(query, cells.rename_axis("key").reset_index())
            self.rerun.outdate([table])

    def next_part(self, table: str) -> int:
        """What to add to a line of the scenario file, to get a `source_row` that the table doesn't have."""
        last = self.warehouse.scalar(f"select coalesce(max(source_row), 0) from {quoted(table)}")
        return int(last // ROWS_PER_PART + 1) * ROWS_PER_PART

    def curves(self, *, stepped: bool = False) -> dict[str, Curve]:
        """By currency: the one on which the books are valued."""
        names = (self.accounting.reserve_curve or "default", "default", *self.rerun.close.folder.settings.regimes)
        return {code: curve for code, (_, curve) in stored_curves(self.warehouse, *names, stepped=stepped).items()}

    def has(self, item: str) -> bool:
        return bool(self.warehouse.scalar("select count(*) from ledger where finer_item = $item", {"item": item}))

    def balance(self, item: str) -> float:
        query = "select exact_sum(balance) from ledger where finer_item = $item"
        return float(self.warehouse.scalar(query, {"item": item}))

    def _account(self, item: str, currency: str, block: str | None = None) -> int | None:
        """The largest, in the general fund if it has one."""
        row = self.warehouse.scalar(
            """select source_row from ledger
            where finer_item = $item and currency = $currency and block = coalesce($block, block)
            order by block <> $general, abs(balance) desc, source_row limit 1""",
            {"item": item, "currency": currency, "block": block, "general": GENERAL},
        )
        return None if row is None else int(row)

    def post(self, item: str, debit: float, currency: str = "", block: str | None = None, row: int = 0) -> None:
        """To the ledger's row, or else the item's account, which is opened if there is none."""
        if abs(debit) < NIL:
            return
        currency = currency or self.currency
        if account := row or self._account(item, currency, block):
            query = "update ledger set balance = balance + $debit where source_row = $row"
            self.edit("ledger", query, {"debit": debit, "row": account})
        else:
            values = {"file": self.place.file, "row": self.next_part("ledger") + (self.place.row() or 1)}
            values |= {"item": _ITEMS[item].kind_of or item, "finer": item, "block": block or GENERAL}
            self.edit("ledger", SQL / "open_account.sql", values | {"debit": debit, "currency": currency})
        self.entries.append(Entry(self.action, item, currency, debit))

    def revalue_accounts(self, item: str, change: float) -> None:
        query = "select source_row, currency, balance from ledger where finer_item = $item order by all"
        for row, currency, balance in self.warehouse.rows(query, {"item": item}):
            self.post(item, balance * change, currency, row=row)

    def _totals(self) -> tuple[dict[tuple[str, str], float], dict[str, float]]:
        self.rerun.refresh("reinsurer_balances")
        by_reinsurer = "select reinsurer, ceded_reserve from reinsurer_balances where reinsurer is not null"
        # The risk adjustment stays as it is booked.
        listed = {key: amount for key, amount in control_totals(self.warehouse).items() if key[0] != "risk_adjustment"}
        listed |= {("reinsurance_assets", each): amount for each, amount in self.warehouse.rows(SQL / "ceded.sql")}
        return listed, dict(self.warehouse.rows(by_reinsurer))

    def _where_interest_is(self) -> str | None:
        """The item that holds the interest which holdings list. A ledger may not book it at all."""
        if interest_is_in_investments(self.warehouse):
            return "investments"
        listed = any(amount for (item, _), amount in self._listed.items() if item == ACCRUED)
        return ACCRUED if self.has(ACCRUED) or not listed else None

    def tie(self) -> None:
        """Post to each control total what its extract has moved by."""
        listed, ceded = self._totals()
        for key in sorted({*listed, *self._listed}):
            if item := self._accrued_item if key[0] == ACCRUED else key[0]:
                currency = self.currency if key in self._unsplit and not self._account(item, key[1]) else key[1]
                self.post(item, listed.get(key, 0) - self._listed.get(key, 0), currency)
        for name, amount in ceded.items():
            if abs(change := amount - self._ceded.get(name, 0)) > NIL:
                query = "update reinsurers set balance = balance + $change where reinsurer = $name"
                self.edit("reinsurers", query, {"change": change, "name": name})
        self._listed, self._ceded = listed, ceded

    def listed(self, item: str, currency: str) -> float:
        """What the extracts had of the item when it was last tied."""
        return 0.0 if item == ACCRUED != self._accrued_item else self._listed.get((item, currency), 0.0)

    def take_as_tied(self) -> None:
        self._listed, self._ceded = self._totals()

    def gain(self) -> float:
        """What has been posted and not yet balanced, once the control totals tie."""
        self.tie()
        return sum(entry.amount for entry in self.entries[self._booked :])

    def book(self, item: str = "", *, taxed: bool = True) -> None:
        """Balance the entries so far with a gain or a loss, by default in retained earnings."""
        item, gain = item or self.earnings, self.gain()
        if taxed:
            self._taxable[item] += self.moved("asset", "liability", since=self._booked)
        self.post(item, -gain)
        self._booked = len(self.entries)

    def take(self, item: str, gain: float) -> None:
        """Put some of a gain in another item of equity than the rest."""
        self.post(item, -gain)
        self._taxable[item] += gain
        self._taxable[self.earnings] -= gain

    def defer(self, item: str, gain: float) -> None:
        """Hold some of a gain in a liability. The whole gain is still taxed."""
        self.post(item, -gain)
        self._taxable[self.earnings] += gain

    def moved(self, *sides: str, since: int = 0) -> float:
        """The net debit to these sides of the balance sheet."""
        return sum(entry.amount for entry in self.entries[since:] if _ITEMS[entry.item].side in sides)

    def posted(self, *items: str) -> float:
        return sum(entry.amount for entry in self.entries if entry.item in items)

    def charge_tax(self) -> None:
        """Once, on the scenario's net result. Each item of equity bears the tax on what it took."""
        rate, gain = self.settings.tax_rate, sum(self._taxable.values())
        if abs(gain) < 0.005 or rate == 0:
            return
        if rate is None or self.accounting.tax == "none":
            self.note(
                "Gains and losses are booked without tax" + (": the close has no tax_rate." if rate is None else ".")
            )
            return
        self.action, tax = "Tax", rate * gain
        # A gain reverses the asset, and a loss the liability, before either sets up the other.
        if tax > 0:
            to_asset = -min(tax, max(self.balance(DEFERRED_TAX_ASSET), 0))
        else:
            to_asset = max(-tax + min(self.balance("deferred_tax_liabilities"), 0), 0)
            if self.accounting.tax == "no_new_asset":
                tax, to_asset = tax + to_asset, 0
        self.post("deferred_tax_liabilities", -tax - to_asset)
        self.post(DEFERRED_TAX_ASSET, to_asset)
        for item, taken in self._taxable.items():
            self.post(item, tax * taken / gain)
        self._booked = len(self.entries)
        self.note(f"Gains and losses bear deferred tax at {percent(rate)}.")
        if to_asset > 0:
            self.note(
                f"The loss sets up a deferred tax asset of {shown(to_asset)}, which is taken as "
                'recoverable. `tax = "no_new_asset"` leaves it out.'
            )
            self.caution("us_rbc", "All of the new deferred tax asset is taken as admitted, with no test of SSAP 101.")
        elif tax > rate * gain + NIL:
            self.note("The loss is relieved only as far as the ledger's deferred tax liability goes.")
