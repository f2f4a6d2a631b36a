"""Nothing may rest on POSIX or on the locale."""

import ast
import os
import re
import subprocess
import sys

import pytest

from support import ROOT, copy_of_sample, edit, read_csv

FOLDERS = ("src", "pipelines", "assets", "data_contracts", "sql")
SOURCES = [file for folder in FOLDERS for file in (ROOT / folder).rglob("*") if file.suffix in (".py", ".jinja")]
BANNED = {
    "POSIX has it, and Windows doesn't": r"(import|from) (fcntl|resource|pwd|grp|termios|pty|syslog)\b"
    r"|\bos\.(fork|killpg|get[eg]?uid|setsid|link|symlink|mkfifo|statvfs|sched_\w+|uname|sysconf|nice|getloadavg)\b"
    r"|\.(symlink_to|hardlink_to)\(|\bSIG(KILL|HUP|ALRM|PIPE|USR\d|QUIT|CHLD)\b|[\"']/(tmp|dev|proc)\b",
    "It ends the process on Windows, whatever the signal": r"\bos\.kill\(",
    "It follows the locale, or is not in Windows' strftime; use lines/dates.py": r"(strftime\([\"']|\{[\w.]+:)"
    r"[^\"'}]*%[-aAbBcpxXes]|\bimport locale\b|\b(month|day)_(name|abbr)\b",
    "Windows can't delete a file that is open; use scratch_folder": r"\b(TemporaryDirectory|NamedTemporaryFile)\(",
    "Windows renames onto no file that is there; use move": r"\bos\.rename\(|\.rename\((?!columns|index)",
}


def banned_in(text):
    return [why for why, pattern in BANNED.items() if re.search(pattern, text)]


def opened_in_the_locales_encoding(text):
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Call) and "encoding" not in [each.arg for each in node.keywords]:
            called, given = ast.unparse(node.func), [ast.unparse(each) for each in node.args]
            modes = [each for each in given if re.fullmatch(r"'[rwaxbt+]+'", each)]
            opens = called == "open" or (called.endswith(".open") and given == modes)
            if called.endswith((".read_text", ".write_text")) or (opens and "b" not in "".join(modes)):
                yield node.lineno


@pytest.mark.parametrize("text", ["import fcntl", "f'{day:%-d}'", 'day.strftime("%d %B")', "a.rename(b)", "os.fork()"])
def test_the_search_finds_what_it_is_for(text):
    assert banned_in(text)
    assert list(opened_in_the_locales_encoding("a.open('w')\na.open('rb')\nopen(a)\na.read_text()")) == [1, 3, 4]


def test_the_source_uses_nothing_that_windows_lacks_or_the_locale_changes():
    found = {}
    for file in SOURCES:
        text = file.read_text(encoding="utf-8")
        faults = banned_in(text) if file != ROOT / "src/lifecap/close/files.py" else []
        if faults := faults + (list(opened_in_the_locales_encoding(text)) if file.suffix == ".py" else []):
            found[file.relative_to(ROOT).as_posix()] = faults
    assert len(SOURCES) > 100 and not found


def test_the_ui_refuses_a_folder_that_dagster_would_misread(tmp_path, lifecap):
    status, _, said = lifecap("ui", "--out", tmp_path / "Shared%20Documents")
    assert status == 1 and "Rename that folder" in said


def test_a_close_runs_in_an_ascii_locale_and_a_folder_with_an_awkward_name(tmp_path):
    folder = tmp_path / "Q4 [final] 100%25 O'Neil & co; #1 {a} x=y"
    sample = copy_of_sample(folder)
    edit(sample / "close.toml", "Sample Life", "Société Ωmega 生命")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONWARNDEFAULTENCODING": "1"}
    code = (
        "import warnings; warnings.filterwarnings('error', category=EncodingWarning, module='lifecap');"
        "from lifecap.pipelines.entry import main; main()"
    )
    command = [sys.executable, "-c", code, "run", sample, "--out", folder / "out"]
    ran = subprocess.run(command, env=os.environ | plain, capture_output=True, encoding="ascii")
    assert ran.returncode == 0, ran.stderr
    results = folder / "out" / "sample" / "2025-12-31"
    assert "Société Ωmega 生命" in (results / "report.html").read_text(encoding="utf-8")
    assert b"\r" not in (results / "lines.csv").read_bytes() and read_csv(results / "summary.csv")[0]["ratio"]
    assert [each.name for each in tmp_path.iterdir()] == [folder.name]
