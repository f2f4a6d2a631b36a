"""valuation.xlsx: the projection's results, for the actuary."""

from __future__ import annotations

from lifecap.close.stage import Outcome, Stage
from lifecap.filings.listings import Listing, write_listings
from lifecap.pipelines.close import Close
from lifecap.pipelines.store import sha256
from lifecap.valuation.kernel.layout import ITEMS
from lifecap.valuation.results import RUN_OFF

VALUATION_FILING, _FILE = "valuation_workbook", "valuation.xlsx"


def _by(column: str, names: tuple[str, ...], amount: str) -> str:
    return ", ".join(f"exact_sum(if({column} = '{name}', {amount}, 0)) as {name}" for name in names)


def _write(close: Close) -> Outcome:
    records, settings = close.warehouse.records, close.settings

    def cash_flows(side: str) -> Listing:
        outgo = "if(item = 'premiums', -1, 1) * "
        rows = records(
            f"""select regime, run, product, month // 12 + 1 as year, {_by("item", ITEMS, side)},
                exact_sum({outgo}{side}) as outgo, exact_sum({outgo}{side}_value) as present_value
            from cash_flows join (select set_id, product from policy_sets) using (set_id)
            group by all order by 1, 2, 3, 4"""
        )
        note = "The last column alone is discounted, and adds up to the best estimate. Your own model gives none."
        return Listing(f"Cash flows by product and year, {side} of reinsurance", rows, note)

    treaties = records(
        """select regime, run, treaty_id as treaty, reinsurer, product, exact_sum(gross - net) as ceded_liability
        from set_results join (select set_id, product from policy_sets) using (set_id)
        left join (select treaty_id, product, reinsurer from treaties) using (treaty_id, product)
        where measure = 'net_of_treaty' group by all order by all"""
    )
    listings = {
        "Reserves": Listing(
            "Best estimate against booked reserve",
            records("from reserve_check order by regime, product"),
            "Policies in force. The share is of the reserve or of five years' premiums, whichever is larger.",
        ),
        "Runs": Listing(
            "Each run's liability",
            records(
                """select regime, product, "set", run, shocked.gross, shocked.net,
                    shocked.net - base.net as net_change, shock
                from set_results as shocked
                join valuation_runs using (regime, run, set_id)
                join (select * exclude (run), run as base from set_results) as base
                    using (regime, base, set_id, measure)
                join policy_sets using (set_id)
                where measure = 'liability' order by regime, set_id, round, run <> valuation_runs.base, run"""
            ),
            "A set is a country, block and currency. The change is from the run's unshocked base.",
        ),
        "Cash flows": cash_flows("gross"),
        **({"Net cash flows": cash_flows("net")} if treaties else {}),
        "Reinsurance": Listing(
            "What each treaty takes", treaties, "Recoveries and allowances less premiums, as present values."
        ),
        "Run-off": Listing(
            "Run-off by product, net of reinsurance",
            records(
                f"""select regime, run, product, year, {_by("measure", RUN_OFF, "net")}
                from set_results join (select set_id, product from policy_sets) using (set_id)
                where year is not null group by all having bool_or(net <> 0) order by 1, 2, 3, 4"""
            ),
            "As at each anniversary of the valuation date.",
        ),
    }
    close.filings.mkdir(exist_ok=True)
    write_listings(
        close.filings / _FILE, "Valuation", settings.name, settings.valuation_date, settings.currency, listings
    )
    return Outcome(files={_FILE: sha256(close.filings / _FILE)})


STAGES = [
    Stage(
        VALUATION_FILING,
        "filings",
        f"{_FILE}: best estimates against booked reserves, each run's result, cash flows and run-off.",
        _write,
        deps=("policy_results",),
        runs_ahead=True,
        inputs=lambda close: close.settings.name,
    )
]
