"""Let a test's close start from the database of the one before, as a corrected close does in its working folder.

Neighbouring tests differ in a file or two, so most stages are then skipped. A failure that goes away with
`--fresh-closes` is a fault in a stage's fingerprint, which users would meet as a figure that didn't follow its input.
"""

from functools import wraps

import duckdb

from lifecap.close.warehouse import Warehouse, _parsed, _text

_spare = {}
allowed = False


def start_afresh():
    _spare.clear()


class PassedOn(Warehouse):
    """It passes to the next close of its kind once nothing refers to it, unless it was written to after `finish`."""

    def __init__(self, kind):
        if allowed and kind in _spare:
            vars(self).update(_spare.pop(kind))
        else:
            super().__init__()
            self.execute("set threads = 1")
        self.kind, self.finished = kind, False

    finished = False

    def finish(self):
        self.finished = allowed

    def execute(self, query, values=None):
        if self.finished:
            self.finished = all(each.type == duckdb.StatementType.SELECT for each in _parsed(_text(query)))
        return super().execute(query, values)

    def insert_rows(self, *arguments, **named):
        self.finished = False
        super().insert_rows(*arguments, **named)

    def __exit__(self, *_):
        self.finished = False
        super().__exit__()

    def __del__(self):
        if self.finished:
            _spare[self.kind] = vars(self) | {"finished": False}


def remembering(unexpected):
    """Great Expectations takes 40 ms to judge a frame, and most closes give it one that it has judged already."""
    judged = {}

    @wraps(unexpected)
    def remembered(runner, name, frame, expectations):
        key = repr((name, frame.to_dict(), [each.configuration.to_json_dict() for each in expectations]))
        if not allowed or key not in judged:
            judged[key] = unexpected(runner, name, frame, expectations)
        return [dict(row) for row in judged[key]]

    return remembered
