"""What holds the design together."""

import ast
import tomllib

import pytest

from lifecap.data_contracts.contract import contract
from lifecap.data_contracts.manual import extracts_manual
from lifecap.lines.parameters import parameter_text
from lifecap.regimes.registry import OF_2008, REGIMES

from support import ROOT

LIBRARY = {"lines", "valuation", "close", "regimes", "filings", "group"}
MAY_IMPORT = {
    "src/lifecap/lines": set(),
    "src/lifecap/valuation": set(),
    "src/lifecap/close": {"valuation"},
    "src/lifecap/regimes": {"lines", "valuation", "close"},
    "src/lifecap/group": {"lines", "valuation", "close", "regimes"},
    "src/lifecap/filings": {"lines"},
    "sql": set(),
    "data_contracts": LIBRARY,
    "assets": LIBRARY | {"data_contracts", "sql"},
}


def imports(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_go_one_way(folder):
    ours = {name.split(".")[1] for name in imports(folder) if name.startswith("lifecap.")}
    assert ours - {folder.rpartition("/")[2]} <= MAY_IMPORT[folder]


@pytest.mark.parametrize("folder", ["src", "sql", "data_contracts", "pipelines/stages"])
def test_no_logic_depends_on_dagster(folder):
    assert not [name for name in imports(folder) if name.startswith("dagster")]


def entries(table):
    for value in table.values():
        yield from [value] if "values" in value else entries(value)


@pytest.mark.parametrize("regime", REGIMES.values(), ids=REGIMES)
def test_every_parameter_is_dated_cited_and_within_its_range(regime):
    for entry in entries(tomllib.loads(parameter_text(regime.parameter_file))):
        for version in entry["values"]:
            assert version["from"] and version["rule"] and version["status"] in ("confirmed", "unconfirmed")
            if isinstance(version["value"], int | float):
                assert entry["range"][0] <= version["value"] <= entry["range"][1]


def test_each_regime_can_have_a_curve():
    assert set(REGIMES) <= set(contract("curves").columns["curve"].choices)


def test_the_manual_of_extracts_is_that_of_the_contracts():
    """To renew it: uv run python -m lifecap.data_contracts.manual > docs/extracts.md"""
    assert (ROOT / "docs" / "extracts.md").read_text(encoding="utf-8") == extracts_manual()


@pytest.mark.parametrize("regime", REGIMES.values(), ids=REGIMES)
def test_every_election_is_documented(regime):
    stem = "study_2008" if regime.name in OF_2008 else regime.name
    page = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "docs").glob(f"{stem}*.md"))
    assert not [name for name in regime.elections.model_fields if name not in page]
