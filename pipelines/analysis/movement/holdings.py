"""The holdings' steps: prices on the old quantities, then trades at the old ratings, then the new ratings."""

from __future__ import annotations

from dataclasses import dataclass

from lifecap.pipelines.analysis.movement.between import APART, SQL, Between
from lifecap.pipelines.analysis.movement.bookkeeping import Bookkeeper
from lifecap.pipelines.analysis.movement.ledger import agree
from lifecap.pipelines.analysis.movement.wording import counted, listed

_RATINGS = ("rating_sp", "rating_moodys", "rating_fitch", "rating_other", "issuer_rating", "impaired", "days_overdue")
_LOAN_QUALITY = ("naic_designation", "mortgage_class", "in_foreclosure", "loan_to_value", "debt_service_coverage")
_TRADED = ("bought", "matured", "sold or repaid early", "added to", "partly sold or repaid", "with other terms")


@dataclass(frozen=True)
class _Extract:
    key: tuple[str, ...]
    ratings: tuple[str, ...]
    lot: tuple[str, ...] = ()  # what tells apart the rows that share a key


_EXTRACTS = {
    "investments": _Extract(("security_id", "currency"), (*_RATINGS, *_LOAN_QUALITY), ("block", "held_in", "par")),
    "derivatives": _Extract(("contract_id", "currency"), ("counterparty_rating", "underlying_rating"), ("notional",)),
    "fund_holdings": _Extract(("fund_id", "security_id", "issuer"), (*_RATINGS, "loan_to_value")),
    "credit_protection": _Extract(("security_id", "provider", "kind"), ("rating", "rating_at_start")),
}


def pair(between: Between) -> None:
    for table, extract in _EXTRACTS.items():
        unrated = [name for name in between.columns[table] if name not in extract.ratings]
        between.pair(table, [between.columns[table], unrated, (*extract.key, *extract.lot), extract.key])


def prices(between: Between, books: Bookkeeper) -> str:
    warehouse = between.warehouse
    # Without par, only the ledger can tell a price from a trade: a price would have moved its net assets.
    net_assets = sum(each.left for each in books.ledger.accounts if each.side in ("equity", "income"))
    warehouse.create("priced", SQL / "priced.sql", {"no_gain": between.same_date and agree(net_assets, 0)}, temp=True)
    gains = """select gain_item, -exact_sum(gain * rate) from priced join exchange_rates using (currency)
        where gain_item is not null group by all order by all"""
    books.earmark(dict(warehouse.rows(gains)))
    holdings, without_par = warehouse.rows("select count(*), count(*) filter (revalued and par is null) from priced")[0]
    was = between.digest("derivatives")
    warehouse.execute(SQL / "prices.sql")
    if without_par:
        between.notes.append(
            f"For {counted(without_par, 'holding')} with no par, the extracts give no quantity, so the whole change in "
            "value counts as price. Give a purchase as a row of its own to have it count as a trade."
        )
    contracts = "derivatives" if was != between.digest("derivatives") else ""
    return f"New values of {listed([counted(holdings, 'holding'), contracts])}." if holdings or contracts else ""


def trades(between: Between, books: Bookkeeper) -> str:
    warehouse = between.warehouse
    warehouse.create("untraded", "from investments", temp=True)
    for table, extract in _EXTRACTS.items():
        between.take(table)
        _keep_old_ratings(between, table, extract)
    warehouse.execute("delete from reconciling_items where item = 'investments'")
    warehouse.execute(
        """insert into reconciling_items
        select * replace (source_row + $apart as source_row) from new_reconciling_items where item = 'investments'""",
        {"apart": APART},
    )
    query = (SQL / "traded.sql").read_text(encoding="utf-8").format(cells=", ".join(between.columns["investments"]))
    parts = zip(warehouse.rows(query, {"day": between.new.valuation_date})[0], _TRADED, strict=True)
    said = listed([f"{count:,} {what}" for count, what in parts if count])
    return f"Holdings: {said}." if said else ""


def ratings(between: Between, books: Bookkeeper) -> str:
    warehouse, cells = between.warehouse, ", ".join(_EXTRACTS["investments"].ratings)
    count = warehouse.scalar(
        f"""select count(*)
        from (select source_row, {cells} from investments except select source_row, {cells} from new_investments)"""
    )
    between.take(*_EXTRACTS)
    warehouse.execute(
        """update fx set sovereign_rating = new.sovereign_rating from new_fx as new where new.currency = fx.currency;
        update reinsurers set rating = new.rating from new_reinsurers as new
        where new.reinsurer = reinsurers.reinsurer"""
    )
    others = "sovereigns, counterparties, reinsurers or what funds hold"
    return f"New ratings or credit standing of {counted(count, 'holding') or others}."


def _keep_old_ratings(between: Between, table: str, extract: _Extract) -> None:
    cells = ", ".join(f"{name} = old.{name}" for name in extract.ratings)
    between.warehouse.execute(
        f"""update {table} set {cells}
        from {table}_pairs join old_{table} as old on old.source_row = old_row
        where {table}.source_row = new_row"""
    )
