"""Ways to cut a run short, and what must hold afterwards."""

import os
import sys
from contextlib import contextmanager

from lifecap.pipelines.control.integrity import check_results, check_version
from lifecap.pipelines.store import POINTER, Results

from support import edit

_CHANGES = {"os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.chmod"}
_watchers = []


def _audit(event, arguments):
    if _watchers and (event in _CHANGES or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))):
        folder, act = watcher = _watchers.pop()  # its own operations don't count
        try:
            paths = [str(each) for each in arguments[: 2 if event == "os.rename" else 1]]
            if paths[0].startswith(str(folder)):
                act(event, paths[-1])
        finally:
            _watchers.append(watcher)


sys.addaudithook(_audit)


@contextmanager
def before_each_change(folder, act):
    """Calls `act(event, path)` before Python creates, opens to write, moves or deletes anything in the folder."""
    _watchers.append((folder, act))
    try:
        yield
    finally:
        _watchers.clear()


def move_cash_to_equipment(sample):
    """Equipment is charged 15%, so the requirement rises by 150."""
    edit(sample / "ledger.csv", "651798.81", "650798.81")
    edit(sample / "ledger.csv", "42016.48", "43016.48")


def whole_version(folder):
    """The number of the current one, or 0. The only fault that may show is a copy that is still to be replaced."""
    results = Results(folder)
    if not (folder / POINTER).exists():
        assert not results.numbers()
        return 0
    verdict, current = check_results(results)
    assert not check_results(results, with_copies=False)[0].faults and not check_version(current).faults
    for fault in verdict.faults:
        assert "cut short" in fault or "is missing. It is a copy" in fault, fault
    assert results.numbers()[-1] == current.number
    return current.number


def assert_mended(folder, number):
    verdict, current = check_results(Results(folder))
    assert (verdict.faults, current.number) == ([], number)
    assert sorted(each.name for each in (folder / "versions").iterdir()) == [str(n + 1) for n in range(number)]
    assert not [each.name for each in folder.iterdir() if each.name.startswith(".")]
