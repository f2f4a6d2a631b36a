"""The liabilities' steps. The products that the insurer's own model values stand still until a step of their own."""

from __future__ import annotations

from lifecap.data_contracts.plausibility import policies_have_ids
from lifecap.pipelines.analysis.movement.basis import use_new_basis
from lifecap.pipelines.analysis.movement.between import APART, SQL, Between
from lifecap.pipelines.analysis.movement.bookkeeping import Bookkeeper
from lifecap.pipelines.analysis.movement.wording import counted, listed

_OURS = "product not in (from modelled)"
_TERMS = ("product", "sex", "issue_age", "issue_date", "term_years", "currency")
_SIZE = ("sum_assured", "annual_premium", "annual_benefit")


def pair(between: Between) -> None:
    between.warehouse.execute(SQL / "modelled.sql")
    if all(map(policies_have_ids, (between.old, between.new))):
        between.pair("policies", [("policy_id", *_TERMS, *_SIZE), ("policy_id", "product"), ("policy_id",)], _OURS)
    else:
        between.pair("policies", [(*_TERMS, *_SIZE), _TERMS], _OURS)
        between.notes.append("The policies' ids are row numbers, so they are matched by product, life, dates and term.")
        for table in ("policies", "old_policies"):  # or one that only moved down the file would count as altered
            between.warehouse.execute(
                f"""update {table} set policy_id = new.policy_id
                from policies_pairs join new_policies as new on new.source_row = new_row
                where {table}.source_row = old_row"""
            )


def ended(between: Between, books: Bookkeeper) -> str:
    count = between.warehouse.scalar(
        f"delete from policies where {_OURS} and source_row not in (select old_row from policies_pairs)"
    )
    return f"{counted(count, 'policy row')} no longer in force."


def remain_unaltered(between: Between) -> bool:
    return not _altered(between)


def _altered(between: Between) -> int:
    cells = ", ".join(name for name in between.columns["policies"] if name not in ("ceded_share", "ceded_reserve"))
    return int(
        between.warehouse.scalar(
            f"""select count(*) from (
                select old_row, {cells} from new_policies join policies_pairs on source_row = new_row
                except select source_row, {cells} from old_policies
            )"""
        )
    )


def remaining(between: Between, books: Bookkeeper) -> str:
    others = between.digest("reconciling_items")
    between.warehouse.execute(SQL / "remaining.sql", {"apart": APART})
    _bring_treaties(between)
    moved = others != between.digest("reconciling_items")
    parts = [counted(_altered(between), "policy row"), "reserves that have no policy rows" if moved else ""]
    return f"New values or terms of {listed(parts)}." if any(parts) else ""


def new_business(between: Between, books: Bookkeeper) -> str:
    count = between.warehouse.scalar(
        f"""insert into policies
        from new_policies where {_OURS} and source_row not in (select new_row from policies_pairs)"""
    )
    if count:
        _bring_treaties(between)
    return f"{counted(count, 'policy row')} added."


def _bring_treaties(between: Between) -> None:
    between.warehouse.execute(SQL / "new_products.sql", {"apart": APART})


def reinsurance(between: Between, books: Bookkeeper) -> str:
    ceded = between.warehouse.scalar(
        f"""update policies set ceded_share = new.ceded_share, ceded_reserve = new.ceded_reserve
        from new_policies as new where new.source_row = policies.source_row and policies.{_OURS}
            and (policies.ceded_share, policies.ceded_reserve) is distinct from (new.ceded_share, new.ceded_reserve)"""
    )
    between.warehouse.execute(
        f"""create or replace table treaties as from new_treaties where {_OURS}
        union all select * replace (source_row + $apart as source_row) from old_treaties where not {_OURS}""",
        {"apart": APART},
    )
    between.warehouse.execute(
        """create or replace table reinsurers as from new_reinsurers
        union all select * replace (source_row + $apart as source_row) from reinsurers
        where reinsurer in (select reinsurer from treaties except select reinsurer from new_reinsurers)""",
        {"apart": APART},
    )
    return f"New ceded shares or reserves of {counted(ceded, 'policy row')}." if ceded else ""


def own_model(between: Between, books: Bookkeeper) -> str:
    products = [code for (code,) in between.warehouse.rows("from modelled order by all")]
    between.take("policies", "treaties", "reinsurers", "model_results", "scenario_results")
    between.warehouse.execute("update model_results set run_key = null")
    if products:
        use_new_basis(between, including_modelled=True)
        between.notes.append(
            f"Your own model values {listed(products)}, and lifecap can't rerun it. Their policies and results stay "
            "as in the old close until the step for your own model, which therefore holds all that moved them. "
            "The step for curves moves their assets alone."
        )
    return f"The policies and results of {listed(products)}." if products else ""
