"""Booked reserves, which move by the change in each policy's best estimate unless the accounting holds them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from lifecap.close.findings import Refusal
from lifecap.pipelines.analysis.whatif.books import SQL, Books
from lifecap.pipelines.valuing.stored import StoredBook
from lifecap.regimes.registry import REGIMES
from lifecap.valuation.rate_tables import TableError
from lifecap.valuation.shocks import BEST_ESTIMATE


def products_in_force(books: Books, test: str = "true", **values: object) -> list[str]:
    """`test` is on the columns of `policies` and `products`."""
    query = f"select distinct product from policies join products using (product) where {test} order by all"
    return [code for (code,) in books.warehouse.rows(query, values)]


def require_projection(books: Books, products: Collection[str], *, guarantees: bool = True) -> None:
    """Results from the insurer's own model would stay as they are, and look as if they had moved."""
    query = """select product from own_products
        union select product from products where guarantee_scenarios > 0 and $guarantees order by all"""
    own = [code for (code,) in books.warehouse.rows(query, {"guarantees": guarantees}) if code in products]
    read = any(REGIMES[name].needs_curves for name in books.rerun.base) or books.accounting.reserves != "fixed"
    if own and read:
        raise books.place.refusal(
            None,
            None,
            f"this changes the liabilities of {', '.join(own)}, which rest on your own model, and lifecap can't run "
            "that. Leave those products out, or run a close with your model's results under this scenario.",
        )


@contextmanager
def reserves_following(books: Books, products: Collection[str]) -> Iterator[None]:
    """Whatever is changed meanwhile moves the reserves of these products, gross and ceded. Their margins stay."""
    if not products:
        yield
        return
    old = _valued(books, products)
    yield
    new = _valued(books, products, old["is_apart"])
    reserve = old["reserve"] + new["gross"] - old["gross"]
    ceded = old["ceded"] + (new["gross"] - new["net"]) - (old["gross"] - old["net"])
    ceded += (new["coinsured"] - old["coinsured"]) * (old["reserve"] - old["gross"])
    implied = ~old["is_stated"] & np.isclose(ceded, reserve * new["coinsured"], rtol=1e-12, atol=1e-9)
    moved = (reserve != old["reserve"]) | (ceded != old["ceded"])
    books.update("policies", pd.DataFrame({"reserve": reserve, "ceded_reserve": ceded.mask(implied)})[moved])
    if books.accounting.reserves == "fixed":
        books.note("Booked reserves stay as they are, but for unit-linked accounts.")
    else:
        books.note(
            f"Booked reserves move by the change in each policy's best estimate, on the curve "
            f"{books.accounting.reserve_curve}. Their margins and any risk adjustment stay as they are."
        )


def _valued(books: Books, products: Collection[str], is_apart: pd.Series | None = None) -> pd.DataFrame:
    """Per policy, in its currency. `gross` and `net` are the part of its reserve that moves."""
    books.rerun.refresh("policy_sets")
    rows = (
        books.warehouse.execute(SQL / "booked_reserves.sql", {"products": list(products)}).df().set_index("source_row")
    )
    gross, net = rows["account"], rows["account"] * (1 - rows["coinsured"])
    if books.accounting.reserves != "fixed" and len(rows):
        gross, net = _best_estimates(books, products).reindex(rows.index).T.to_numpy()
    apart = rows["account"] * (rows["is_apart"] if is_apart is None else is_apart)
    return rows.assign(gross=gross - apart, net=net - apart * (1 - rows["coinsured"]))


def _best_estimates(books: Books, products: Collection[str]) -> pd.DataFrame:
    from lifecap.valuation.projection import project  # numba takes a while to import

    book, found = StoredBook(books.warehouse, books.settings.valuation_date), []
    curves = books.curves(stepped=book.basis.curve_interpolation == "stepped")
    for set_id, row in book.sets.items():
        if row["product"] not in products or row["future"]:
            continue
        if row["currency"] not in curves:
            message = (
                f'reserves can\'t follow a best estimate with no curve for {row["currency"]}. Set reserves = "fixed".'
            )
            raise books.place.refusal(None, None, message)
        assumptions = book.assumptions(set_id, curves[row["currency"]], None)
        for policies in book.chunks(set_id):
            try:
                valued = project(assumptions, policies, [BEST_ESTIMATE], book.cessions(policies, row["treaty_ids"]))
            except TableError as error:
                raise Refusal(f"A table of the product {row['product']} {error}. Give it every age.") from error
            figures = {"gross": valued.gross(BEST_ESTIMATE), "net": valued.net(BEST_ESTIMATE)}
            found.append(pd.DataFrame(figures, policies["source_row"].to_numpy()))
    return pd.concat(found)
