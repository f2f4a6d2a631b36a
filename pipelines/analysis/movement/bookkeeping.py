"""What a change of the extracts does to the ledger: its control totals follow, and each has another side."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from lifecap.pipelines.analysis.control_totals import ACCRUED, control_totals, interest_is_in_investments
from lifecap.pipelines.analysis.movement.between import BASIS, SQL, Between
from lifecap.pipelines.analysis.movement.ledger import ROUNDING, Account, Ledger

# Each item that follows the extracts, and those that it follows.
_CONTROL_TOTALS = {
    "investments": {"investments"},
    "derivatives": {"derivatives"},
    "policy_liabilities": {"policies", "reconciling_items"},
    "preference_shares": {"capital_instruments"},
    "subordinated_debt": {"capital_instruments"},
}
_CEDED_FROM = {"policies", "treaties", "fx", "reconciling_items", *BASIS}
_CAPITAL = ("ordinary_shares", "contributed_surplus", "non_controlling_interest")


@dataclass(frozen=True)
class OtherSide:
    """`likely` are the items and sides on which a user would book it. `usual` takes it if the ledgers don't show."""

    likely: tuple[str, ...]
    usual: tuple[str, ...]  # the first that moved between the closes, or else the last
    restates_balances: bool = False  # whether the step gives reinsurers their new balances, which otherwise follow


class Bookkeeper:
    def __init__(self, between: Between) -> None:
        self._between, self._warehouse = between, between.warehouse
        self.ledger = Ledger(self._warehouse, between.new.currency)
        self._accrued_item = "investments" if interest_is_in_investments(self._warehouse) else ACCRUED
        self._warehouse.create("ceded_now", SQL / "ceded.sql", temp=True)
        self._totals = self._add_up()
        self._rates = self._exchange_rates()
        self._posted = 0.0
        self._earmarked: dict[str, float] = {}

    def _add_up(self) -> dict[tuple[str, str | None], float]:
        self._between.convert()
        ceded = self._warehouse.scalar(
            """select (select exact_sum(balance) from reinsurers)
                + (select exact_sum(reserve) from ceded_now anti join reinsurers using (reinsurer))"""
        )
        listed = control_totals(self._warehouse, self._accrued_item).items()
        return dict(sorted([*listed, (("reinsurance_assets", None), ceded)]))  # which has no currency

    def _exchange_rates(self) -> dict[str, float]:
        return dict(self._warehouse.rows("select currency, rate from exchange_rates"))

    def earmark(self, amounts: Mapping[str, float]) -> None:
        """Parts of this step's other side that usually go to items of their own."""
        self._earmarked = dict(amounts)

    def raise_and_pay_capital(self) -> dict[str, float]:
        """Gives what came in as shares, and what went out as dividends."""
        ledger = self.ledger
        shares = ledger.settle_if_net(_CAPITAL)
        if self._between.old.year_start == self._between.new.year_start:
            dividends = ledger.settle_if_net(["dividends"])
        else:  # the old year's have been closed to retained earnings
            dividends = sum(account.new for account in ledger.of("dividends"))
            ledger.post("retained_earnings", dividends)
        self._posted += shares + dividends
        return {"shares": -shares, "dividends": dividends}

    def follow(self, changed: Collection[str], other_side: OtherSide | None) -> bool:
        """After a step has changed these tables, or posted. Says whether the ledger has changed."""
        if other_side and (changed or self._posted):
            self._post_totals(changed, other_side)
            self._balance(other_side)
        self._posted, self._earmarked = 0.0, {}
        if written := self.ledger.write():
            self._follow_income()
        return written

    def _post_totals(self, changed: Collection[str], other_side: OtherSide) -> None:
        self._between.convert()
        if _CEDED_FROM.intersection(changed) and self.ledger.moved("reinsurance_assets"):
            self._cede(changed, with_balances=not other_side.restates_balances)
        before, self._totals = self._totals, self._add_up()
        changes = {}
        for item, currency in sorted({*before, *self._totals}, key=str):
            amount = self._totals.get((item, currency), 0.0) - before.get((item, currency), 0.0)
            # The other items needn't tie, so they follow only if the user's ledger shows that they do.
            if item in _CONTROL_TOTALS:
                if amount or _CONTROL_TOTALS[item].intersection(changed):
                    changes[item, currency] = amount
            elif amount and self.ledger.moved(item):
                changes[item, currency] = amount
        self._posted += self.ledger.post_totals(changes)
        old_rates, self._rates = self._rates, self._exchange_rates()
        growth = {currency: self._rates[currency] / rate for currency, rate in old_rates.items()}
        self._posted += self.ledger.retranslate(growth, leaving={*_CONTROL_TOTALS, *(item for item, _ in changes)})

    def _cede(self, changed: Collection[str], *, with_balances: bool) -> None:
        self._warehouse.create("ceded_before", "from ceded_now", temp=True)
        self._between.derive(changed, "ceded_policies", "reconciling_values")
        self._warehouse.create("ceded_now", SQL / "ceded.sql", temp=True)
        if with_balances:
            self._warehouse.execute(SQL / "follow_cessions.sql", {"rounding": ROUNDING})

    def _balance(self, other_side: OtherSide) -> None:
        ledger, amount = self.ledger, -self._posted
        # Over a quarter, the likely accounts hold all the rest of its business too.
        likely = other_side.likely if self._between.same_date else ()
        if ledger.settle_as_booked(amount, likely, _is_free):
            return
        for item, part in self._earmarked.items():
            if ledger.moved(item):
                ledger.post(item, part)
                amount -= part
        ledger.post(next(filter(ledger.moved, other_side.usual), other_side.usual[-1]), amount)

    def _follow_income(self) -> None:
        """An item of income that has reached its new balance counts in the twelve months."""
        if self._between.same_date:
            income = [each for each in self.ledger.accounts if each.side == "income"]
            waiting = {each.cells["finer_item"] for each in income if each.left}
            reached = {each.cells["finer_item"] for each in income if each.old != each.new} - waiting
            values = {"items": [*sorted(reached), ""]}
            self._warehouse.execute(
                """delete from annual_income where this_year and item in $items;
                insert into annual_income from new_annual_income where this_year and item in $items""",
                values,
            )


def _is_free(account: Account) -> bool:
    return account.item not in _CONTROL_TOTALS
