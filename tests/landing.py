"""A results folder with a landing folder in it, watched as the sensor watches it, but by a clock that tests wind."""

import csv
import io
from contextlib import suppress
from time import time

from lifecap.close.findings import Refusal
from lifecap.data_contracts.group_file import GroupFile
from lifecap.pipelines.group.publishing import publish_group
from lifecap.pipelines.operations.board import next_runs, review
from lifecap.pipelines.operations.places import expected_closes
from lifecap.pipelines.operations.recording import folder_of_partition, recording_close, recording_group
from lifecap.pipelines.operations.settings import read_landing
from lifecap.pipelines.operations.settling import watching
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.stages.publishing import PUBLISHED
from lifecap.pipelines.working_folder import open_close

from support import Books, edit

Q3, Q4 = "2025-09-30", "2025-12-31"
SETTLE, PATIENCE = 60, 900


def small_close(folder, entity="acme", quarter=Q4, capital=300, change=None):
    """Equities of 1,000 are charged 20%, so its ratio is `capital` / 200."""
    books = Books(folder, quarter).account("ordinary_shares", -capital).holding("equity", 1000)
    if change:
        change(books)
    books.write()
    edit(folder / "close.toml", 'entity = "test"\nname = "Test Life"', f'entity = "{entity}"\nname = "{entity} Life"')
    return folder


def group_of(file, *entities, quarter=Q4):
    """A holding company with 1,000 of net assets, which holds each entity at 300."""
    text = f'group = "reef"\nname = "Reef"\nvaluation_date = {quarter}\ncurrency = "BSD"\nmethods = ["naic_gcc"]\n'
    text += '[entities.top]\nname = "Top"\nkind = "holding"\ncurrency = "BSD"\navailable = 1000\n'
    for name in entities:
        text += f'[entities.{name}]\nregime = "bahamas"\n[entities.{name}.owners.top]\nshare = 1.0\nvalue = 300\n'
    file.write_text(text, encoding="utf-8")
    return file


class Site:
    def __init__(self, out):
        self.out, self.now = out.resolve(), time()

    def land(self, entity="acme", quarter=Q4, **more):
        return small_close(self.out / "extracts" / entity / quarter, entity, quarter, **more)

    def write(self, name, text):
        self.out.mkdir(parents=True, exist_ok=True)
        (self.out / name).write_text(text, encoding="utf-8")

    def look(self, after=0, **more):
        self.now += after
        with watching(self.out, self.now) as lookout:
            return review(self.out, read_landing(self.out), expected_closes(self.out, self.now), lookout, **more)

    def settled(self, wait=SETTLE, **more):
        self.look(**more)
        return self.look(wait, **more)

    def of(self, name="acme", quarter=Q4, wait=SETTLE):
        return next(each for each in self.settled(wait) if (each.name, each.quarter) == (name, quarter))

    def to_run(self, wait=SETTLE, **more):
        return [(each.name, each.quarter) for each in next_runs(self.settled(wait, **more), read_landing(self.out))]

    def run(self, name="acme", quarter=Q4, source=None):
        """As a run does, but without Dagster, which costs more than a small close."""
        with suppress(Refusal):
            folder = folder_of_partition(self.out, name, quarter, source or self.of(name, quarter).source)
            with open_close(folder, self.out, STAGES) as close, recording_close(close):
                close.bring_up_to_date(PUBLISHED)

    def run_group(self, path):
        with suppress(Refusal), recording_group(file := GroupFile(path), self.out):
            publish_group(file, self.out)


def status_rows(lifecap, out, *more):
    code, printed, complaints = lifecap("status", "--out", out, "--csv", *more)
    assert (code, complaints) == (0, "")
    return {(row["name"], row["quarter"]): row for row in csv.DictReader(io.StringIO(printed))}
