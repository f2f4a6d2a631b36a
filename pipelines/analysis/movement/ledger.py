"""The trial balance between two closes. Each step posts to it by double entry, so that it ties and balances."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from lifecap.close.warehouse import Warehouse

ROUNDING = 1.0  # what a control total may be out by
_KEY = ("account", "item", "finer_item", "currency", "days_outstanding", "held_in", "block")
_MADE_UP_ROWS = 10**15  # far beyond any extract's


@dataclass(eq=False)
class Account:
    cells: dict[str, Any]
    side: str
    old: float = 0.0
    new: float = 0.0
    now: float = 0.0

    @property
    def item(self) -> str:
        return str(self.cells["item"])

    @property
    def left(self) -> float:
        """To post, before it reaches the new close's balance."""
        return self.new - self.now

    def is_among(self, kinds: Collection[str]) -> bool:
        return any(kind in kinds for kind in (self.item, self.cells["finer_item"], self.side))


class Ledger:
    def __init__(self, warehouse: Warehouse, currency: str) -> None:
        self._warehouse, self._currency = warehouse, currency
        self._sides = dict(warehouse.rows("select item, side from ledger_items"))
        self._columns = dict(warehouse.columns("ledger"))
        found: dict[Any, Account] = {}
        for end in ("old", "new"):
            seen: Counter[Any] = Counter()
            for row in warehouse.records(f"from {end}_ledger order by source_row"):
                key = tuple(row[name] for name in _KEY)
                seen[key] += 1
                account = found.setdefault((key, seen[key]), Account(row, self._sides[row["item"]]))
                setattr(account, end, row["balance"])
                account.now = account.old
        self.accounts = list(found.values())
        self._written: dict[Account, float] | None = None

    def of(self, item: str, currency: str | None = None) -> list[Account]:
        return [each for each in self.accounts if each.item == item and currency in (None, each.cells["currency"])]

    def moved(self, item: str, currency: str | None = None) -> bool:
        return any(each.old != each.new for each in self.of(item, currency))

    def post_totals(self, changes: Mapping[tuple[str, str | None], float]) -> float:
        """By item and currency; gives what was posted in all.

        A foreign account that the user didn't move, or doesn't have, is left to the reporting currency's.
        """
        gathered: dict[tuple[str, str | None], float] = defaultdict(float)
        for (item, currency), amount in changes.items():
            gathered[item, currency if currency is None or self.moved(item, currency) else self._currency] += amount
        return math.fsum(self._post(item, currency, amount) for (item, currency), amount in gathered.items())

    def _post(self, item: str, currency: str | None, amount: float) -> float:
        accounts = self.of(item, currency)
        if agree(_left(accounts), amount):
            return settle(accounts)
        if amount:
            # The accounts that have that way to go take it, or else the largest.
            heading = [each for each in accounts if each.left * amount > 0]
            takers = heading or [max(accounts or [self._made_up(item)], key=lambda each: abs(each.now))]
            shares = [each.left / _left(heading) if heading else 1.0 for each in takers]
            for account, share in zip(takers, shares, strict=True):
                account.now += amount * share
        return amount

    def retranslate(self, growth: Mapping[str, float], leaving: Collection[str]) -> float:
        """Foreign assets and liabilities, at new rates. One that is the same in both closes wasn't retranslated."""
        posted = 0.0
        for account in self.accounts:
            factor = growth.get(account.cells["currency"], 1.0)
            foreign = factor != 1 and account.side in ("asset", "liability") and account.item not in leaving
            if foreign and account.old != account.new:
                was, translated = account.now, account.now * factor
                account.now = account.new if agree(translated, account.new) else translated
                posted += account.now - was
        return posted

    def settle_as_booked(self, amount: float, likely: Collection[str], possible: Callable[[Account], bool]) -> bool:
        """Post an entry's other side where the new ledger shows it: on all the likely accounts, or else on one."""
        moving = [each for each in self.accounts if each.left and possible(each)]
        group = [each for each in moving if each.is_among(likely)]
        alone = (
            [[each] for each in sorted(moving, key=lambda each: each not in group)] if abs(amount) > ROUNDING else []
        )
        for accounts in (group, *alone):
            if accounts and agree(_left(accounts), amount):
                settle(accounts)
                return True
        return False

    def settle_if_net(self, items: Collection[str]) -> float:
        """Not if their accounts were only renumbered, or an amount has moved from one to another."""
        accounts = [each for each in self.accounts if each.item in items]
        return settle(accounts) if abs(_left(accounts)) >= 0.005 else 0.0

    def post(self, item: str, amount: float) -> None:
        """To the item's main account in the reporting currency."""
        if amount:
            plain = [each for each in self.of(item, self._currency) if each.cells["finer_item"] == item]
            max(plain or [self._made_up(item)], key=lambda each: abs(each.now) + abs(each.new)).now += amount

    def _made_up(self, item: str) -> Account:
        self.accounts.append(Account(self._cells(item), self._sides[item]))
        return self.accounts[-1]

    def _cells(self, item: str) -> dict[str, Any]:
        return dict.fromkeys(self._columns) | {
            **dict.fromkeys(("account", "name"), "Between the closes"),
            **dict.fromkeys(("item", "finer_item"), item),
            "source_file": self.accounts[0].cells["source_file"],
            "currency": self._currency,
            "block": "non_participating",
        }

    def write(self) -> bool:
        """Says whether any balance has changed. Cash that is spent before a later step brings it in is borrowed."""
        balances = {account: account.now for account in self.accounts if account.now}
        if balances == self._written:
            return False
        self._written = balances
        rows, borrowed = [], 0.0
        for account in self.accounts:
            balance = max(account.now, min(0, account.old, account.new)) if account.item == "cash" else account.now
            borrowed += account.now - balance
            if balance:
                rows.append(account.cells | {"balance": balance})
        if borrowed:
            rows.append(self._cells("other_liabilities") | {"balance": borrowed})
        numbered = (row | {"source_row": _MADE_UP_ROWS + number} for number, row in enumerate(rows, 1))
        self._warehouse.execute("delete from ledger")
        self._warehouse.insert_rows(
            "ledger", ([row[name] for name in self._columns] for row in numbered), self._columns
        )
        return True


def agree(one: float, other: float) -> bool:
    return abs(one - other) <= ROUNDING + 1e-12 * abs(other)


def settle(accounts: Iterable[Account]) -> float:
    """Give them their new balances, and say what that posted."""
    posted = []
    for account in accounts:
        posted.append(account.left)
        account.now = account.new
    return math.fsum(posted)


def _left(accounts: Iterable[Account]) -> float:
    return math.fsum(each.left for each in accounts)
