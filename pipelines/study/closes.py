"""The closes that aren't published: those that size the office's assets, and the sweep of credit spreads."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from lifecap.close.files import scratch_folder
from lifecap.close.findings import Refusal
from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.finding_reports import summarise
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.lines.capital_return import CapitalReturn
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.regimes import return_of
from lifecap.pipelines.store import Results
from lifecap.pipelines.study.office import Office
from lifecap.pipelines.study.settings import CANADA, NAMES

Returns = dict[str, CapitalReturn]
_SQL = Path(__file__).parent
_MOST_ROUNDS = 2000
# A sweep changes only elections that no check reads, so the checks run again only when an extract changes.
_STAGES = STAGES | {VALIDATION: replace(STAGES[VALIDATION], inputs=lambda close: None)}


@dataclass(frozen=True)
class Bench:
    """Its closes share one database, so a stage whose inputs haven't changed isn't run again."""

    warehouse: Warehouse
    scratch: Path

    def compute(self, office: Office, regimes: Collection[str] = tuple(NAMES)) -> Returns:
        results = Results(self.scratch / "results")
        results.work.mkdir(parents=True, exist_ok=True)
        close = Close(ExtractFolder(office.write(self.scratch / "extracts")), results, self.warehouse, _STAGES)
        close.bring_up_to_date(VALIDATION)
        made = {}
        for name in () if close.errors() else regimes:
            close.bring_up_to_date(name)
            if not isinstance(filed := return_of(close, name), str):
                made[name] = filed
        if len(made) < len(regimes):
            errors = [kind["text"] for kind in summarise(self.warehouse) if kind["severity"] == "error"]
            raise Refusal("These settings give an office that can't be valued.", *errors)
        return made

    def matched(self, office: Office) -> Office:
        """With the cash flows of its Canadian liability on the high margins, and its best estimate as its reserve."""
        best_estimate = self.compute(office, [CANADA])[CANADA].amounts["best_estimate"]
        if best_estimate <= 0:
            raise Refusal(
                f"These settings give a best estimate of {best_estimate:,.0f}, and the study's figures are shares of "
                "it. Lower premium_rate, or raise years_in_force."
            )
        return replace(office, outgo=dict(self.warehouse.rows(_SQL / "outgo.sql")), reserve=best_estimate)

    def funded(self, office: Office) -> Office:
        """With its starting assets. They depend on the requirement, which depends on them through market risk.

        Every input of a return is linear in the assets, so two closes give the return at any amount.
        """
        least, step = office.matching_value, office.reserve
        first, second = (self.compute(replace(office, assets=least + step * each)) for each in (1, 2))

        def requirement(regime: str, assets: float) -> float:
            one, two, along = first[regime].amounts, second[regime].amounts, (assets - least) / step - 1
            graph = first[regime].graph
            inputs = [code for code, line in graph.lines.items() if line.expression.operator == "total"]
            return graph.evaluate({code: one[code] + along * (two[code] - one[code]) for code in inputs})[
                "total_requirement"
            ]

        assets = least
        for _ in range(_MOST_ROUNDS):
            before, assets = assets, office.settings.starting_assets * max(requirement(name, assets) for name in NAMES)
            if abs(assets - before) < 1e-10 * abs(assets):
                return replace(office, assets=assets)
            if abs(assets) > 1000 * step:
                break
        raise Refusal("No amount of assets meets starting_assets: the requirement rises as fast as they do. Lower it.")

    def sweep(self, office: Office) -> dict[tuple[str, float], Returns]:
        """By margins and net credit spread. The spread is only the actuary's view, so the bonds stay the same."""
        return {
            (margins, spread): self.compute(replace(office, margins=margins, net_credit_spread=spread), regimes)
            for margins, regimes in (("high", list(NAMES)), ("low", [CANADA]))
            for spread in office.settings.spreads
        }


@contextmanager
def open_bench() -> Iterator[Bench]:
    with Warehouse() as warehouse, scratch_folder() as scratch:
        warehouse.execute("set threads = 1")  # on a few rows, threads cost more than they save
        yield Bench(warehouse, scratch)


def amounts(returns: Mapping[str, CapitalReturn]) -> dict[str, dict[str, float]]:
    return {name: filed.amounts for name, filed in returns.items()}
