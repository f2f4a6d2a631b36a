import gc
import sys
from dataclasses import replace

import pytest

from lifecap.data_contracts.expectations import SuiteRunner
from lifecap.pipelines.cli import main
from lifecap.pipelines.demo import write_close
from lifecap.regimes.registry import REGIMES

import reuse
from support import Books, copy_of_sample, publish

gc.set_threshold(100_000, 20, 20)  # as the command line does
SuiteRunner.unexpected = reuse.remembering(SuiteRunner.unexpected)


def pytest_addoption(parser):
    parser.addoption("--fresh-closes", action="store_true", help="Start each close from an empty database.")


@pytest.fixture(scope="module", autouse=True)
def _each_module_starts_afresh():
    reuse.start_afresh()


@pytest.fixture(autouse=True)
def _closes_are_reused(request):
    """Not where code is patched, which no fingerprint sees, and not by fixtures that outlive a test."""
    reuse.allowed = "monkeypatch" not in request.fixturenames and not request.config.getoption("--fresh-closes")
    yield
    reuse.allowed = False


@pytest.fixture
def ask_for(monkeypatch):
    """Have the close's regime ask for other runs than its own."""
    return lambda **runs: monkeypatch.setitem(REGIMES, "bahamas", replace(REGIMES["bahamas"], **runs))


@pytest.fixture
def books(tmp_path):
    return Books(tmp_path / "extracts")


@pytest.fixture
def sample(tmp_path):
    return copy_of_sample(tmp_path)


@pytest.fixture(scope="session")
def demo_results(tmp_path_factory):
    """The demo's domestic insurer, published. Tests only read it."""
    out = tmp_path_factory.mktemp("demo")
    return publish(write_close(out / "extracts", "demo_life", 600), out)


@pytest.fixture
def lifecap(monkeypatch, capsys):
    """Call the command line in this process; gives the exit status, standard output and standard error."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["lifecap", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code or 0, *capsys.readouterr())

    return call
