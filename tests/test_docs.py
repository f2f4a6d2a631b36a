"""The manual against the code: its links, and the commands and flags that it names."""

import re
from functools import cache

import pytest
from typer.main import get_command

from lifecap.pipelines.cli import app

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = {
    name: {flag for each in command.params for flag in each.secondary_opts or each.opts if flag.startswith("--")}
    for name, command in get_command(app).commands.items()
}
FLAG = re.compile(r"(?<![\w-])--[a-z-]+")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@cache
def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        file, _, anchor = link.partition("#")
        yield (page.parent / file).resolve() if file else page, anchor


@each_page
def test_every_link_leads_somewhere(page):
    broken = [(to, anchor) for to, anchor in links(page) if not to.exists() or (anchor and anchor not in anchors(to))]
    assert not broken


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {to for to, _ in links(PAGES[0])}


def test_the_table_of_commands_has_every_command_and_flag():
    rows = re.findall(r"^\| `lifecap ([a-z-]+)(.*)", prose(ROOT / "docs" / "running.md"), re.MULTILINE)
    assert {name: set(FLAG.findall(row)) for name, row in rows} == FLAGS


@each_page
def test_every_command_that_is_shown_exists(page):
    text = page.read_text(encoding="utf-8")
    shown = re.findall(r"`lifecap ([a-z][a-z-]*)([^`]*)`", text)
    for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL):
        shown += re.findall(r"(?:^| )lifecap ([a-z][a-z-]*)([^#\n]*)", block, re.MULTILINE)
    assert not [(name, rest) for name, rest in shown if name not in FLAGS or set(FLAG.findall(rest)) - FLAGS[name]]
