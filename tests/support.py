"""Small closes, written in a few lines and run through the stages without Dagster."""

import csv
import shutil
import subprocess
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import openpyxl
import pytest

from lifecap.close.stage import VALIDATION
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.lines.expression import add, evaluate
from lifecap.pipelines.close import Close
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.publishing import PUBLISHED
from lifecap.pipelines.stages.regimes import returns
from lifecap.pipelines.store import Results
from lifecap.pipelines.working_folder import open_close
from lifecap.regimes.registry import REGIMES

from reuse import PassedOn

ROOT = Path(__file__).parent.parent
SAMPLE = Path(__file__).parent / "closes" / "bahamas"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=f"needs the third-party data in {SHARED}")
needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice to recalculate")

RATES = {"BSD": 1, "USD": 1, "TTD": 0.15, "MXN": 0.05, "JMD": 0.01}
FOREIGN_RATES = {"USD": 2, "GBP": 3, "EUR": 1.5, "TTD": 0.25}
HOMES = {"bahamas": ("BS", "BSD"), "jamaica": ("JM", "JMD"), "canada_licat": ("CA", "CAD")}
HOMES |= {"solvency2": ("DE", "EUR"), "bermuda_bscr": ("BM", "BMD"), "us_rbc": ("US", "USD")}
RATINGS = {"USD": "AA+", "TTD": "BBB-", "MXN": "Baa2", "JMD": "NR"}


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path, rows, header=()):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys([*header, *(key for row in rows for key in row)])))
        writer.writeheader()
        writer.writerows(rows)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def append(path, text):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")


def recalculated(workbooks, tmp_path):
    """openpyxl saves formulas without their values, so LibreOffice has to work out every one."""
    files = [tmp_path / f"book{number}.xlsx" for number in range(len(workbooks))]
    for workbook, file in zip(workbooks, files, strict=True):
        workbook.save(file)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "done", *files]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    return [openpyxl.load_workbook(tmp_path / "done" / file.name, data_only=True) for file in files]


def figures(workbook):
    """Each line's cell on the schedules, which give its code in their last column."""
    found = {}
    for sheet in workbook:
        if sheet["F4"].value == "Line":
            for _, exposure, _, amount, _, code in sheet.iter_rows(min_row=5, values_only=True):
                found |= {code: amount} if code else {}
                found |= {f"{code}.exposure": exposure} if exposure is not None else {}
    return found


def copy_of_sample(tmp_path):
    return Path(shutil.copytree(SAMPLE, tmp_path / "extracts", ignore=shutil.ignore_patterns("expected.csv")))


class Books:
    """Writes a close whose control totals tie. The ledger is balanced with cash, which takes no charge.

    Unless a test says otherwise: annual steps, a 0% curve, and a table in which nobody dies before 100.
    """

    def __init__(self, folder, date="2025-12-31", regime="bahamas"):
        self.folder, self.date, self.regime = folder, date, regime
        self.country, self.currency = HOMES[regime]
        self.rates = RATES | {self.currency: 1} if regime == "bahamas" else FOREIGN_RATES | {self.currency: 1}
        self.spread, self.plug = 0.0, {"bahamas": "cash", "us_rbc": "other_assets"}.get(regime, "cash_on_premises")
        self.settings, self.elections, self.step, self.curve = "", "", "annual", {1: 0.0}
        self.basis, self.products = "", {}
        self.tables = defaultdict(list)

    def product(self, code, kind="term", extra="", line="life", mortality="table.csv"):
        self.products[code] = f'kind = "{kind}"\nline_of_business = "{line}"\nmortality = "{mortality}"\n{extra}\n'
        return self

    def account(self, item, balance, **more):
        number = len(self.tables["ledger"])
        self.tables["ledger"].append(
            {"account": f"A{number}", "item": item, "balance": balance, "currency": self.currency} | more
        )
        return self

    def _add(self, table, defaults, given):
        self.tables[table].append(defaults | {"currency": self.currency} | given)
        return self

    def holding(self, asset_class, value, **more):
        name = f"S{len(self.tables['investments'])}"
        defaults = {
            "security_id": name,
            "issuer": name,
            "asset_class": asset_class,
            "market_value": value,
            "book_value": value,
        }
        return self._add("investments", defaults, more)

    def policy(self, product="TERM", **more):
        if product == "TERM" and product not in self.products:
            self.product("TERM")
        defaults = {"policy_id": f"P{len(self.tables['policies'])}", "product": product, "sex": "M", "issue_age": 40}
        defaults |= {"issue_date": self.date, "term_years": 10, "sum_assured": 0, "annual_premium": 0}
        return self._add("policies", defaults | {"annual_benefit": 0, "cash_value": 0, "reserve": 0, "count": 1}, more)

    def reserve(self, product, kind, amount, **more):
        defaults = {"item": "policy_liabilities", "product": product, "kind": kind, "amount": amount}
        return self._add("reconciling_items", defaults, more)

    def derivative(self, contract_id, kind, notional, **more):
        return self._add(
            "derivatives", {"contract_id": contract_id, "kind": kind, "notional": notional, "market_value": 0}, more
        )

    def treaty(self, treaty_id, kind, share, product="TERM", **more):
        defaults = {
            "treaty_id": treaty_id,
            "reinsurer": f"{treaty_id} Re",
            "product": product,
            "kind": kind,
            "share": share,
        }
        return self._add("treaties", defaults, more)

    def reinsurer(self, name, balance=0, **more):
        defaults = {"reinsurer": name, "registered_in": self.country, "rating": "AA", "balance": balance}
        self.tables["reinsurers"].append(defaults | more)
        return self.account("reinsurance_assets", balance)

    def row(self, table, **cells):
        self.tables[table].append(cells)
        return self

    def table(self, name, rate):
        """The same rate at every age."""
        self.tables[name] = [{"age": age, "rate": rate if age < 120 else 1} for age in range(121)]
        return self

    def instrument(self, amount, **more):
        defaults = {"instrument_id": f"I{len(self.tables['capital_instruments'])}", "item": "preference_shares"}
        defaults |= {"amount": amount, "issue_date": "2015-01-01", "maturity_date": "", "fully_paid": "yes"}
        defaults |= {
            "subordinated": "yes",
            "holder_can_redeem": "no",
            "payments": "non_cumulative",
            "can_accelerate": "no",
        }
        return self._add("capital_instruments", defaults, more)

    def _control_totals(self):
        for table, item, column, sign in (
            ("investments", "investments", "book_value", 1),
            ("derivatives", "derivatives", "market_value", 1),
            ("policies", "policy_liabilities", "reserve", -1),
            ("policies", "policy_loans", "policy_loan", 1),
            ("reconciling_items", None, "amount", -1),
            ("capital_instruments", None, "amount", -1),
        ):
            for row in self.tables[table]:
                amount = row.get(column, 0) * row.get("count", 1) * self.rates[row["currency"]]
                account = item or row["item"]
                balance = amount if account == "investments" else sign * amount
                if amount:
                    yield {"account": account, "item": account, "balance": balance, "currency": row["currency"]}

    def write(self):
        folder = self.folder
        folder.mkdir(parents=True, exist_ok=True)
        ledger = [*self.tables["ledger"], *self._control_totals()]
        ledger.append(
            {
                "account": "plug",
                "item": self.plug,
                "currency": self.currency,
                "balance": -sum(row["balance"] for row in ledger),
            }
        )
        headers = {
            "investments": ["security_id", "issuer", "asset_class", "currency", "market_value", "book_value"],
            "policies": ["policy_id", "product", "sex", "issue_age", "issue_date", "term_years", "reserve", "currency"],
        }
        tables = self.tables | {
            "ledger": ledger,
            "fx": [
                {"currency": code, "rate": rate, "sovereign_rating": RATINGS.get(code, "AA")}
                for code, rate in self.rates.items()
                if code != self.currency
            ],
            "curves": [
                {"curve": name, "currency": code, "term": term, "rate": rate}
                for name, curve in (("default", self.curve), ("corporate_spread", {1: self.spread}))
                for code in self.rates
                for term, rate in curve.items()
            ],
        }
        for name, rows in tables.items():
            if rows or name in headers:
                write_csv(folder / f"{name}.csv", rows, headers.get(name, ()))
        (folder / "tables").mkdir(exist_ok=True)
        write_csv(folder / "tables/table.csv", [{"age": age, "rate": int(age == 100)} for age in range(101)])
        products = "".join(f'[products."{code}"]\n{text}' for code, text in self.products.items()) or "[products]\n"
        basis = f'step = "{self.step}"\n{self.basis}\n' + products.replace('"table.csv"', '"tables/table.csv"')
        (folder / "basis.toml").write_text(basis, encoding="utf-8")
        (folder / "close.toml").write_text(
            f'entity = "test"\nname = "Test Life"\nvaluation_date = {self.date}\ncurrency = "{self.currency}"\n'
            f'country = "{self.country}"\nregimes = ["{self.regime}"]\n{self.settings}\n'
            f"[{self.regime}]\n{self.elections}\n",
            encoding="utf-8",
        )
        return folder

    def compute(self):
        return compute(self.write())

    def lines(self):
        result = self.compute()
        assert not result.errors
        return result.lines


@dataclass
class Result:
    findings: list
    filed: object
    warehouse: Warehouse

    @property
    def errors(self):
        return [finding for finding in self.findings if finding["severity"] == "error"]

    @property
    def places(self):
        return {(error["file"], error["row"], error["column"], error["value"]) for error in self.errors}

    @property
    def lines(self):
        return self.filed.amounts

    def totals(self, measure="liability", side="net", by="run"):
        query = f"""select {by}, fsum({side}) from set_results join policy_sets using (set_id)
            where measure = $measure group by all"""
        return dict(self.warehouse.rows(query, {"measure": measure}))

    @property
    def open_points(self):
        return {point.subject for point in self.filed.form.open_points}


def small_warehouse():
    """On a few rows, DuckDB's threads cost more than they save. Closes that are published still use them."""
    warehouse = Warehouse()
    warehouse.execute("set threads = 1")
    return warehouse


@contextmanager
def close_in_memory(folder, results, purpose):
    """Closes of one `purpose` run the same stages, and so can pass their database on."""
    warehouse = PassedOn((purpose, *folder.settings.regimes))
    close = Close(folder, results, warehouse, STAGES)
    close.bring_up_to_date(VALIDATION)
    if close.errors():  # these stages won't run, and what they found was of the close before
        close._forget({name for name, stage in STAGES.items() if stage.needs_valid_data})
    yield close
    warehouse.finish()


def compute(extracts, out=None):
    folder, filed = ExtractFolder(extracts), None
    results = Results.of(out or extracts.parent / "results", folder.settings.entity, folder.settings.valuation_date)
    results.work.mkdir(parents=True, exist_ok=True)
    with close_in_memory(folder, results, "compute") as close:
        if not close.errors():
            regime = folder.settings.regimes[0]
            close.bring_up_to_date(regime)
            filed = returns(close)[regime]
            if not isinstance(filed, str):
                assert_it_can_be_compared(filed)
    return Result(close.warehouse.records('from findings order by file, "row"'), filed, close.warehouse)


def assert_it_can_be_compared(filed):
    """Whatever shape a test gives a return, the parts that the side by side shows add up to its target."""
    standing = REGIMES[filed.regime].standing(filed)
    found = [evaluate(each, filed.amounts.__getitem__) for each in (standing.target, add(standing.parts))]
    assert found[1] == pytest.approx(found[0], abs=1e-4)
    evaluate(standing.margins_in_capital, filed.amounts.__getitem__)


def value(extracts):
    """The close as far as its policies' results, whether or not its regime has all that it needs."""
    with close_in_memory(ExtractFolder(extracts), Results(extracts.parent / "results"), "value") as close:
        close.bring_up_to_date("policy_results")
    return Result(close.warehouse.records('from findings order by file, "row"'), None, close.warehouse)


def publish(extracts, out, only=()):
    with open_close(ExtractFolder(extracts), out, STAGES, only) as close:
        close.bring_up_to_date(PUBLISHED)
        return close.results.path


def published_lines(results):
    return {row["line"]: float(row["amount"]) for row in read_csv(results / "lines.csv")}
