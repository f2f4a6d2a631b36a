"""report.html: a close for its board, in one file."""

from __future__ import annotations

import base64
import hashlib
import json
from pathlib import Path

from markupsafe import Markup

from lifecap.filings.board import attention, drawing, waterfall
from lifecap.filings.board.contents import Board
from lifecap.filings.board.figures import Figures, Given, exactly, formula_text
from lifecap.filings.pack import absent_sentence
from lifecap.filings.page import write_page
from lifecap.lines.capital_return import ADJUSTMENT, RESTATEMENT
from lifecap.lines.dates import long_date

_SCRIPT = Path(__file__).parent / "board" / "figures.js.jinja"


def write_report(path: Path, board: Board) -> None:
    figures = {chapter.filed.regime: Figures(chapter) for chapter in board.chapters}
    script = _SCRIPT.read_text(encoding="utf-8")

    def opened() -> Markup:
        """Called at the foot of the page, when every figure is known. No text in it can end its element."""
        data = {regime: each.data for regime, each in figures.items()}
        return Markup(json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", r"\u003c"))

    write_page(
        path,
        "report.html.jinja",
        board=board,
        evidence=board.evidence,
        compared=board.compared,
        absent=absent_sentence(board.evidence.absent) if board.evidence.absent else "",
        figures=figures,
        opened=opened,
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        by_hand={"Restatement": RESTATEMENT, "Manual adjustments": ADJUSTMENT},
        attention=attention,
        drawing=drawing,
        waterfall=waterfall,
        Given=Given,
        exactly=exactly,
        formula_text=formula_text,
        long_date=long_date,
    )
