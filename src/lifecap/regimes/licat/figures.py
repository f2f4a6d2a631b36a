"""What the runs and the policy rows give for each set, as the rows of a regime's insurance detail."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from lifecap.close.stored import stored_basis
from lifecap.regimes.details import Inputs
from lifecap.regimes.licat.method import Method
from lifecap.regimes.licat.risk_sets import Netting, RiskSet
from lifecap.regimes.licat.shocks import BY_POLICY, UNSHOCKED, shocks, statement_run
from lifecap.regimes.regime import Context
from lifecap.valuation.runs import BASE_RUN

SQL = Path(__file__).with_name("sql")
_ROWS_AT_ONCE = 4_000_000  # policy rows, whose expected claims then fit in memory
_MEMBER_COLUMNS = {
    "member": "integer",
    "prefix": "varchar",
    "set_id": "bigint",
    "run_suffix": "varchar",
    "statement_run": "varchar",
    "counted": "varchar[]",
    "mortality": "boolean",
    "cover": "varchar",
    "loss_ratio": "double",
    "guarantee": "boolean",
    "grouped": "boolean",
}


def measure(context: Context[Any], method: Method, sets: Sequence[RiskSet], nettings: Sequence[Netting]) -> Inputs:
    """Create the temporary table `risk_figures`."""
    warehouse, usual, products = context.warehouse, nettings[0], stored_basis(context.warehouse).products
    members = {}
    for each in sets:
        risks = each.risks
        shocks(method, risks, each.region)  # so that the return lists their parameters
        for netting in nettings:
            for row in each.members:
                treaties = row["treaty_ids"]
                members[each.prefix(netting, usual), row["set_id"]] = (
                    netting.suffix(usual, treaties),
                    statement_run(netting, usual, treaties),
                    list(netting.counted(treaties)),
                    bool(risks.mortality),
                    risks.cover or None,
                    products[row["product"]].loss_ratio if risks.by_premium else None,
                    risks.guarantee,
                    not risks.individual,
                )
    rows = [(number, *key, *facts) for number, (key, facts) in enumerate(members.items())]
    warehouse.create_from_rows("risk_members", _MEMBER_COLUMNS, rows, temp=True)
    query, values = on_policy_figures(SQL / "risk_figures.sql"), bindings(context, method)
    sizes = {row["set_id"]: row["policy_rows"] for each in sets for row in each.members}
    for first, last in _batches([sizes[set_id] for _, set_id in members]):
        values |= {"first_member": first, "last_member": last}
        if first:
            warehouse.execute(f"insert into risk_figures\n{query}", values)
        else:
            warehouse.create("risk_figures", query, values, temp=True)
    totals = warehouse.records("select line, exact_sum(exposure) as exposure from risk_figures group by line")
    return Inputs({(method.detail.table, each["line"]): each for each in totals})


def _batches(sizes: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each, by their places. There is always one."""
    first, rows = 0, 0
    for place, size in enumerate(sizes):
        if rows and rows + size > _ROWS_AT_ONCE:
            yield first, place - 1
            first, rows = place, 0
        rows += size
    yield first, len(sizes) - 1


def on_policy_figures(query: Path) -> str:
    """A query that reads `own_figures` and `policy_changes`, which have too many rows to be worth storing."""
    figures = (SQL / "policy_figures.sql").read_text(encoding="utf-8")
    return f"{figures}from (\n{query.read_text(encoding='utf-8')}\n)"


def bindings(context: Context[Any], method: Method) -> dict[str, Any]:
    morbid, members = context.warehouse.rows("select count(cover), count(*) from risk_members")[0]
    return {
        "first_member": 0,
        "last_member": members - 1,
        "regime": method.regime,
        "unshocked": UNSHOCKED,
        "by_policy": list(BY_POLICY),
        "over_guarantee": method.premiums_over_guarantee,
        "net_of": method.volatility_net_of,
        # An annual step covers the whole of a policy's last year as it is.
        "renewed": method.groups_renew and stored_basis(context.warehouse).step == "monthly",
        "short_share": method.short_guarantee_share(context.elections),
        "level_months": context.parameters.value("morbidity.guaranteed_months.level") if morbid else 0,
        "trend_months": context.parameters.value("morbidity.guaranteed_months.trend") if morbid else 0,
    }


def spread_risk_adjustment(context: Context[Any], method: Method) -> None:
    """Create the temporary tables `set_risk_adjustments` and `ceded_risk_adjustments`."""
    values = {"regime": method.regime, "run": BASE_RUN}
    for table in ("risk_adjustment_shares", "ceded_risk_adjustments", "set_risk_adjustments"):
        context.warehouse.create(table, SQL / f"{table}.sql", values, temp=True)
