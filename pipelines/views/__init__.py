"""Views across the closes of a results folder, for a BI tool."""

from __future__ import annotations

from lifecap.close.interrupts import is_interrupt
from lifecap.pipelines.store import GROUPS, Results

FOLDER = "@views"  # no entity can have this name


def keep_current(results: Results) -> None:
    """To be called when a close or a group may have changed. It does nothing unless the views were asked for.

    It never changes how a run ends.
    """
    out = results.path.resolve().parent.parent
    out = out.parent if out.name == GROUPS else out
    if not (out / FOLDER).is_dir():
        return
    from lifecap.pipelines.commands.console import complain
    from lifecap.pipelines.views.refreshing import refresh

    try:
        refresh(out)
    except Exception as error:
        if is_interrupt(error):
            raise
        complain(f"warning: the views in {out / FOLDER} are out of date. Run `lifecap views`. The cause: {error}")
