"""Reading: one stage per extract, and one for the basis."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.close.stage import Outcome, Stage
from lifecap.data_contracts.basis_file import basis_files, load_basis
from lifecap.data_contracts.checks import CONTRACT
from lifecap.data_contracts.contract import EXTRACTS, contract
from lifecap.data_contracts.folder import BASIS_FILE
from lifecap.data_contracts.ingest import ingest
from lifecap.data_contracts.layouts.conversion import read_with
from lifecap.data_contracts.review import Mark, marks, report_marks
from lifecap.data_contracts.toml_files import read_toml
from lifecap.pipelines.close import Close
from lifecap.pipelines.input_hashes import input_names
from lifecap.pipelines.stages.outcomes import table_outcome


def input_files(close: Close) -> list[str]:
    """Every file that the close is made from, once its extracts are read."""
    read = (file for name in EXTRACTS for file in close.outcome(name).figures.get("files", ()))
    return input_names(close.folder, read)


def absent_extracts(close: Close) -> list[str]:
    """Of the business. Most closes have no adjustments, and that says nothing of it."""
    optional = [name for name in EXTRACTS if not contract(name).required and name != "adjustments"]
    return [name for name in optional if "file" not in close.outcome(name).figures]


def _open_marks(close: Close, extract: str | None) -> list[Mark]:
    """Those in an extract's mapping or, given none, all the others."""
    return [mark for mark in close.folder.marks if (mark.extract if mark.extract in EXTRACTS else None) == extract]


def _extract_inputs(name: str, close: Close) -> Any:
    try:
        files = close.folder.files_of(name)
    except Refusal as refusal:
        return [str(refusal), _open_marks(close, name)]
    mapping = close.settings.mapping(name)
    beside = mapping.layout and read_with(close.settings, mapping)
    return [{file: close.file_hash(file) for file in files}, mapping.model_dump(), beside, _open_marks(close, name)]


def _read_extract(name: str, close: Close) -> Outcome:
    files = ingest(close.log(name, CONTRACT), close.folder, name)
    report_marks(close.log(name, CONTRACT), _open_marks(close, name))
    read = {"file": ", ".join(files), "sha256": ", ".join(map(close.file_hash, files)), "files": files}
    return table_outcome(close.warehouse, name, **(read if files else {}))


def _read_basis(close: Close) -> Outcome:
    load_basis(close.log("basis", CONTRACT), close.folder)
    found, name = _open_marks(close, None), close.folder.named(BASIS_FILE) or BASIS_FILE
    with suppress(Refusal):  # loading it has reported that
        found += marks([read_toml(close.folder.path / name, name)])
    report_marks(close.log("basis", CONTRACT), found)
    return table_outcome(close.warehouse, "products")


STAGES = [
    *(
        Stage(
            name,
            "extracts",
            contract(name).about,
            partial(_read_extract, name),
            deps=("accounts",) if name == "ledger" else (),
            inputs=partial(_extract_inputs, name),
            needs_valid_data=False,
        )
        for name in EXTRACTS
    ),
    Stage(
        "basis",
        "extracts",
        "The products of basis.toml, one row each, and their mortality tables.",
        _read_basis,
        inputs=lambda close: [
            {name: close.file_hash(name) for name in basis_files(close.folder)},
            _open_marks(close, None),
        ],
        needs_valid_data=False,
    ),
]
