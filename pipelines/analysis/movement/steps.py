"""The steps from the old close to the new, in their order. Each changes some inputs, and says which."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.filings.movement import signed
from lifecap.filings.pack import shown
from lifecap.lines.parameters import Parameters
from lifecap.pipelines.analysis.movement import basis, elections, holdings, policies
from lifecap.pipelines.analysis.movement.between import APART, INPUTS, Between
from lifecap.pipelines.analysis.movement.bookkeeping import Bookkeeper, OtherSide
from lifecap.pipelines.analysis.movement.ledger import Account, settle
from lifecap.pipelines.analysis.movement.wording import differences, listed
from lifecap.regimes.bermuda_bscr import outline as bermuda
from lifecap.regimes.registry import REGIMES


@dataclass(frozen=True)
class Change:
    name: str
    group: str
    label: str
    apply: Callable[[Between, Bookkeeper], str]
    other_side: OtherSide | None = None


def prepare(between: Between) -> None:
    """Pair the two closes' rows, and add what only the new one's business needs, which changes no figure."""
    holdings.pair(between)
    policies.pair(between)
    basis.add_new_products(between)
    for table in ("fx", "curves"):
        between.warehouse.execute(
            f"""insert into {table} select * replace (source_row + $apart as source_row)
            from new_{table} anti join old_{table} using (currency)""",
            {"apart": APART},
        )


def _rules(between: Between, books: Bookkeeper) -> str:
    close, new = between.close, between.new
    taxes = listed(differences({"tax_rate": close.settings.tax_rate}, {"tax_rate": new.tax_rate}))
    close.rules_date = new.valuation_date
    between.change(parameters=new.parameters | _phased_in(between), tax_rate=new.tax_rate)
    for regime in map(REGIMES.__getitem__, between.regimes):
        if regime.restate:
            with suppress(Refusal):  # the curves then stay as they are until their own step
                regime.restate(close.context(regime))
    return f"Changed: {taxes}." if taxes else ""


def _phased_in(between: Between) -> dict[str, dict[str, Any]]:
    """Bermuda's weights go by the financial year, which is still the old one. So that year is given the new one's."""
    name, new = bermuda.NAME, between.new
    if name not in between.regimes:
        return {}
    overrides = dict(new.parameters.get(name, {}))
    parameters = Parameters(REGIMES[name].parameter_file, new.valuation_date, overrides)
    for transition in ("current", "new_long_term"):
        was, now = (bermuda.weight_name(parameters, transition, end.year_start.year) for end in (between.old, new))
        if was != now:
            overrides[was] = parameters.value(now)
    return {name: overrides}


def _curves(between: Between, books: Bookkeeper) -> str:
    cells = "curve, currency, term, rate"
    between.warehouse.create("curves_before", "from curves", temp=True)
    between.warehouse.execute(
        """create or replace table curves as from new_curves
        union all from curves_before anti join new_curves using (currency)"""
    )
    currencies = between.warehouse.rows(
        f"""select distinct currency from (select {cells} from curves except select {cells} from curves_before)
        order by currency"""
    )
    return f"New curves for {listed(code for (code,) in currencies)}." if currencies else ""


def _fx(between: Between, books: Bookkeeper) -> str:
    moves = between.warehouse.rows(
        """select currency, new.rate / fx.rate - 1 from fx join new_fx as new using (currency)
        where new.rate <> fx.rate order by currency"""
    )
    between.warehouse.execute("update fx set rate = new.rate from new_fx as new where new.currency = fx.currency")
    return f"Against {between.new.currency}: {listed(f'{code} {move:+.1%}' for code, move in moves)}."


def _capital(between: Between, books: Bookkeeper) -> str:
    was = between.digest("capital_instruments")
    between.take("capital_instruments")
    paid = books.raise_and_pay_capital()
    parts = [
        f"share capital of {shown(paid['shares'])}" if paid["shares"] else "",
        f"dividends of {shown(paid['dividends'])}" if paid["dividends"] else "",
        "capital instruments" * (was != between.digest("capital_instruments")),
    ]
    return f"Movements in {listed(parts)}."


def _time(between: Between, books: Bookkeeper) -> str:
    if between.same_date:
        return ""
    between.change(valuation_date=between.new.valuation_date, financial_year_start=between.new.financial_year_start)
    between.take("history", "earlier_lines")
    elections.take(between, "earlier")
    if not any(account.old != account.new for account in books.ledger.accounts if account.side == "income"):
        between.take("annual_income")
    return f"The date moves from {between.old.valuation_date} to {between.new.valuation_date}."


def _earlier(between: Between, books: Bookkeeper) -> str:
    between.take("history", "earlier_lines")
    if between.same_date:
        between.warehouse.execute(
            """delete from annual_income where not this_year;
            insert into annual_income from new_annual_income where not this_year"""
        )
    return ""


def _ledger(between: Between, books: Bookkeeper) -> str:
    accounts = [account for account in books.ledger.accounts if account.left]
    profit = -sum(account.left for account in accounts if account.side in ("equity", "income"))
    sentences = [f"The ledger's equity moves by {signed(profit)}."]
    if not between.same_date and (earnings := _earnings(between, books)):
        sentences += [earnings, "This step has what the earlier ones have not counted."]
    sheet = (each for each in accounts if between.same_date or each.side in ("asset", "liability"))
    if others := _by_item((each, each.left if each.side == "asset" else -each.left) for each in sheet):
        sentences.append(f"{'By item' if between.same_date else 'In the balance sheet'}: {others}.")
    elif not round(profit):
        sentences.append("Amounts have moved only between accounts of one item.")
    settle(accounts)
    between.take("leases", "annual_income")
    return " ".join(sentences) if accounts else ""


def _earnings(between: Between, books: Bookkeeper) -> str:
    """Income is year to date, so across a year's end only the new year's is known."""
    one_year = between.old.year_start == between.new.year_start
    income = [each for each in books.ledger.accounts if each.side == "income"]
    amounts = [(each, each.old * one_year - each.new) for each in income]
    if not (items := _by_item(amounts)):
        return ""
    since = between.old.valuation_date if one_year else between.new.year_start
    return f"Its income and outgo since {since} come to {signed(sum(amount for _, amount in amounts))}: {items}."


def _by_item(amounts: Iterable[tuple[Account, float]]) -> str:
    """The largest first."""
    totals: dict[str, float] = defaultdict(float)
    for account, amount in amounts:
        totals[account.cells["finer_item"].replace("_", " ")] += amount
    ranked = sorted(totals.items(), key=lambda each: -round(abs(each[1])))
    return listed(f"{item} {signed(amount)}" for item, amount in ranked if round(amount))


def _elections(between: Between, books: Bookkeeper) -> str:
    before = between.close.settings
    between.change(elections=between.new.elections, country=between.new.country)
    between.change(financial_year_start=between.new.financial_year_start)
    changed = [
        name for name in ("country", "financial_year_start") if getattr(before, name) != getattr(between.new, name)
    ]
    return f"Changed: {listed(changed)}." if changed else ""


def _adjustments(between: Between, books: Bookkeeper) -> str:
    between.take("adjustments")
    old, new = (
        {
            f"{regime} {line}": f"{'by' if action == 'add' else 'to'} {amount:,.2f}"
            for regime, line, action, amount in between.warehouse.rows(
                f"select regime, line, action, amount from {end}_adjustments order by source_row"
            )
        }
        for end in ("old", "new")
    )
    changes = [
        f"{name} is {f'adjusted {new[name]}' if name in new else 'no longer adjusted'}"
        for name in new | old
        if old.get(name) != new.get(name)
    ]
    return f"Now {listed(changes)}." if changes else "Only their reasons or authors have changed."


def all_the_rest(between: Between) -> None:
    between.close.settings = between.new
    between.close.rules_date = between.new.valuation_date
    between.take(*INPUTS)


_TAX = ("deferred_tax_assets", "deferred_tax_liabilities", "income_tax")
_GAINS = (
    *("unrealized_gains", "unrealized_gains_real_estate", "revaluation_reserves", "retained_earnings"),
    *("participating_surplus", "non_participating_surplus", "head_office_account", "investment_income", "other_income"),
    *_TAX,
)
_PREMIUMS = ("premium_income", "individual_health_premiums", "group_health_premiums", "ceded_premiums")
_BUSINESS = (
    *("cash", "retained_earnings", "head_office_account", "participating_surplus", "non_participating_surplus"),
    *("risk_adjustment", "csm", "deferred_acquisition_costs", "reinsurance_assets", "policy_loans"),
    *("claims", "change_in_reserves", "commissions", *_PREMIUMS, *_TAX),
)
_GAIN = OtherSide(_GAINS, ("unrealized_gains", "retained_earnings"))
_TRANSLATION = OtherSide(_GAINS, ("retained_earnings", "unrealized_gains", "retained_earnings"))
_TRADE = OtherSide(("cash", "securities_receivable", "accrued_investment_income", *_GAINS), ("cash",))
_CAPITAL = OtherSide(("cash",), ("cash",))
_POLICIES = OtherSide(_BUSINESS, ("cash",))
_REINSURANCE = OtherSide(_BUSINESS, ("cash",), restates_balances=True)

TIME = "time"
CHANGES = (
    Change("rules", "Rules", "Rules and parameters", _rules),
    Change("assumptions", "Assumptions", "Assumptions", basis.assumptions),
    Change("curves", "Markets", "Yield curves", _curves),
    Change("fx", "Markets", "Exchange rates", _fx, _TRANSLATION),
    Change("prices", "Markets", "Prices", holdings.prices, _GAIN),
    Change("trades", "Investments", "Trades and maturities", holdings.trades, _TRADE),
    Change("ratings", "Investments", "Rating changes", holdings.ratings),
    Change("capital", "Capital", "Capital raised or paid out", _capital, _CAPITAL),
    Change("ended", "Policies", "Ended policies", policies.ended, _POLICIES),
    Change(TIME, "Time", "Passage of time", _time),
    Change("remaining", "Policies", "Remaining policies", policies.remaining, _POLICIES),
    Change("new", "Policies", "New policies", policies.new_business, _POLICIES),
    Change("reinsurance", "Policies", "Reinsurance", policies.reinsurance, _REINSURANCE),
    Change("own_model", "Policies", "Your own model's results", policies.own_model, _REINSURANCE),
    Change("earlier", "Other", "Earlier periods' figures", _earlier),
    Change("ledger", "Other", "Earnings and other ledger movements", _ledger),
    Change("elections", "Other", "Elections and amounts in close.toml", _elections),
    Change("adjustments", "Other", "Manual adjustments", _adjustments),
)
