"""What-ifs on closes held in memory, and extracts edited by hand to compare them with."""

import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from lifecap.close.stage import VALIDATION
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.analysis.rerun import Rerun
from lifecap.pipelines.analysis.whatif import run_scenarios, scenarios_from
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.regimes import returns
from lifecap.pipelines.store import Results

from support import small_warehouse, value

CLOSES = Path(__file__).parent / "closes"
BEST_ESTIMATES = "from policy_results where run = 'best_estimate' and measure = 'liability' order by source_row"


def full_run(extracts, scratch):
    """With every contract and check. Its `base` holds the returns."""
    results = Results(scratch / "results")
    results.work.mkdir(parents=True, exist_ok=True)
    close = Close(ExtractFolder(extracts), results, small_warehouse(), STAGES)
    close.bring_up_to_date(VALIDATION)
    assert not close.warehouse.rows("select file, message from findings where severity = 'error'")
    for regime in close.settings.regimes:
        close.bring_up_to_date(regime)
    return Rerun(close, returns(close))


def what_if(rerun, *actions, **accounting):
    return run_scenarios(rerun, scenarios_from({"action": list(actions), "accounting": accounting})).scenarios[0]


def posted(result):
    totals = {}
    for entry in result.entries:
        totals[entry.item] = totals.get(entry.item, 0) + entry.amount
    return {item: round(amount, 2) for item, amount in totals.items() if abs(amount) > 0.005}


def assert_same_as(result, rerun, full):
    """Every amount of every return, and each ratio and level."""
    assert [effect.regime for effect in result.effects] == list(full.base)
    for effect in result.effects:
        assert effect.after, effect.refusal
        filed = full.base[effect.regime]
        after = rerun.base[effect.regime].amounts | {each.line: each.after for each in effect.lines}
        wanted = {code: filed.amounts[code] for code, line in filed.graph.lines.items() if line.unit == "amount"}
        pairs = {code: (after.get(code, 0), amount) for code, amount in wanted.items()}
        differing = {code: pair for code, pair in pairs.items() if not np.isclose(*pair, 1e-8, 0.01, equal_nan=True)}
        assert not differing, differing
        assert effect.after.ratio == pytest.approx(filed.amounts["ratio"], rel=1e-8)
        assert effect.after.level == filed.level.name


class Edited:
    """A copy of a sample close. Its bonds pay yearly, and mature on an anniversary of the valuation date."""

    def __init__(self, regime, tmp_path):
        self.folder = Path(shutil.copytree(CLOSES / regime, tmp_path / "edited", ignore=shutil.ignore_patterns("exp*")))
        self.currency = tomllib.loads((self.folder / "close.toml").read_text(encoding="utf-8"))["currency"]
        ids = {"account": str, "policy_id": str}
        self.tables = {file.stem: pd.read_csv(file, dtype=ids) for file in self.folder.glob("*.csv")}
        self.rates = dict(self.tables["fx"][["currency", "rate"]].to_numpy()) | {self.currency: 1}

    def __getitem__(self, name):
        return self.tables[name]

    def add(self, name, **cells):
        self.tables[name] = pd.concat([self.tables.get(name), pd.DataFrame([cells])], ignore_index=True)

    def post(self, item, debit, currency=None):
        ledger, currency = self["ledger"], currency or self.currency
        rows = ledger.index[(ledger["item"] == item) & (ledger["currency"] == currency)]
        if len(rows):
            ledger.loc[rows[0], "balance"] += debit
        else:
            self.add("ledger", account=f"whatif_{item}", item=item, balance=debit, currency=currency)

    def revalue(self, values, columns=("market_value", "book_value")):
        """Gives the gain in book value."""
        held = self["investments"]
        gains = (values - held["book_value"][values.index]) * held["currency"][values.index].map(self.rates)
        for column in columns:
            held.loc[values.index, column] = values
        if "book_value" not in columns:
            return 0
        for currency, gain in gains.groupby(held["currency"]).sum().items():
            self.post("investments", gain, currency)
        return gains.sum()

    def of_class(self, *classes):
        return self["investments"][self["investments"]["asset_class"].isin(classes)]

    def prices(self, bonds, shift):
        """With `shift`, a function of the term, added to the yields that give today's prices."""
        return bonds.apply(lambda bond: self._price(bond, shift), axis=1)

    def _price(self, bond, shift):
        years = np.arange(1, int(bond["maturity_date"][:4]) - 2025 + 1)
        flows = bond["par"] * (bond["coupon_rate"] + (years == years[-1]))
        curve = self["curves"].query("curve == 'default' and currency == @bond.currency")
        rates = np.interp(years, curve["term"], curve["rate"])
        spread = brentq(lambda s: flows @ (1 + rates + s) ** -years - bond["market_value"], -0.3, 1, xtol=1e-15)
        return flows @ (1 + rates + spread + shift(years)) ** -years

    def best_estimates(self):
        """Gross and net, by row of the policies, from a close's own valuation of the files as they now are."""
        return value(self.write()).warehouse.execute(BEST_ESTIMATES).df()

    def write(self):
        for name, table in self.tables.items():
            table.to_csv(self.folder / f"{name}.csv", index=False)
        return self.folder

    def run(self):
        return full_run(self.write(), self.folder.parent)
