"""Publishing: write a whole version, commit it by replacing one pointer, then refresh the copies that users open."""

from __future__ import annotations

import hashlib
import json
import posixpath
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version as installed
from pathlib import Path
from typing import Any

from lifecap import __version__
from lifecap.close.files import delete, delete_folder, flush
from lifecap.close.findings import Refusal
from lifecap.close.interrupts import uninterrupted
from lifecap.close.stage import Outcome, Stage
from lifecap.filings.side_by_side import SIDE_BY_SIDE
from lifecap.lines.parameters import parameter_text
from lifecap.pipelines.close import Close
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.control.lock import lock_of
from lifecap.pipelines.control.restatement import Restatement, write_difference
from lifecap.pipelines.copies import Copies, copy_database_ahead, database_ahead
from lifecap.pipelines.input_hashes import changed_during_the_run
from lifecap.pipelines.stages.earlier import earlier_closes, files_read
from lifecap.pipelines.stages.extracts import input_files
from lifecap.pipelines.stages.filings import FILINGS, OPTIONAL_FILINGS
from lifecap.pipelines.stages.regimes import statuses
from lifecap.pipelines.stages.valuation_filing import VALUATION_FILING
from lifecap.pipelines.store import (
    DATABASE,
    EARLIER,
    ELSEWHERE,
    FORMAT_VERSION,
    MANIFEST,
    Results,
    Version,
    json_bytes,
    sha256,
    write_json,
)
from lifecap.regimes.registry import REGIMES

PUBLISHED = "published_close"
_FILINGS = (*FILINGS, VALUATION_FILING)
OPTIONAL = (*(name + end for name in REGIMES for end in (".xlsx", "_templates.csv")), *SIDE_BY_SIDE, *OPTIONAL_FILINGS)

Fill = Callable[[Path], dict[str, Any]]  # writes a version's files, and gives its own part of the manifest


def _publish(close: Close) -> Outcome:
    made = statuses(close)
    if not {made[name] for name in close.chosen} & {"ready", "draft"}:
        raise Refusal("No return could be made.")
    fingerprint = close.fingerprint(PUBLISHED)
    return publish_version(close.results, fingerprint, partial(_fill, close), OPTIONAL, close.restatement)


def publish_version(
    results: Results, fingerprint: str, fill: Fill, optional: Sequence[str], restatement: Restatement | None = None
) -> Outcome:
    """Of a close or a group. `optional` are the outputs that an earlier version may have had and this one may lack."""
    if not restatement and (lock := lock_of(results)):
        return show_version(results, lock.current, optional)
    current = results.current()
    if current and current.manifest["fingerprint"] == fingerprint and current.is_whole():
        return show_version(results, current, optional)
    staging = results.work / "next_version"
    delete_folder(staging)
    try:
        staged = _write_version(results, staging, fingerprint, fill, restatement)
        # All that needs room on the disk comes before the commit.
        with Copies(results, staged, optional, is_new=True) as copies, uninterrupted():
            version = results.commit(staged)
            copies.put_in_place()
    finally:
        with suppress(OSError):  # the next run tries again
            delete_folder(staging)
            delete(database_ahead(results))
            results.discard_uncommitted()
    return _shown(results, version, is_new=True)


def show_version(results: Results, version: Version, optional: Sequence[str]) -> Outcome:
    """Make it current, if its pointer was lost, and mend the copies."""
    with Copies(results, version, optional) as copies, uninterrupted():
        results.make_current(version)
        copies.put_in_place()
    return _shown(results, version, is_new=False)


def _shown(results: Results, version: Version, *, is_new: bool) -> Outcome:
    return Outcome({"version": version.number, "new_version": is_new, "folder": str(results.path)})


def _write_version(
    results: Results, staging: Path, fingerprint: str, fill: Fill, restatement: Restatement | None
) -> Version:
    staging.mkdir()
    described = fill(staging)
    number = 1 + max(results.numbers(), default=0)
    before = {str(each): results.versions / str(each) / MANIFEST for each in results.numbers()}
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "version": number,
        "published_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "fingerprint": fingerprint,
        "code": {"lifecap": __version__, "sha256": code_hash()}
        | {name: installed(name) for name in ("duckdb", "numba", "numpy", "pymort")},
        **described,
        "earlier_versions": {each: sha256(file) for each, file in before.items() if file.is_file()},
    }
    if restatement:
        manifest["restatement"] = asdict(restatement)
        as_stored = Version(staging, json.loads(json_bytes(manifest)))
        write_difference(Version.at(results.versions / str(restatement.version)), as_stored)
    with ThreadPoolExecutor(1) as apart:
        hashes = {file.name: apart.submit(sha256, file) for file in sorted(staging.iterdir()) if file.is_file()}
        copy_database_ahead(results, staging)
        manifest["outputs"] = {name: each.result() for name, each in hashes.items()}
    write_json(staging / MANIFEST, manifest)
    for file in [*staging.rglob("*"), staging]:
        flush(file)
        if file.is_file():
            file.chmod(file.stat().st_mode & ~0o222)
    return Version.at(staging)


def _fill(close: Close, staging: Path) -> dict[str, Any]:
    inputs = _keep_inputs(close, staging)
    for name in (*REGIMES, *_FILINGS):
        for filing in close.outcome(name).files:
            shutil.copyfile(close.filings / filing, staging / filing)
    close.warehouse.copy_to(staging / DATABASE, leaving_out=("stages", "headers"))
    return _manifest(close) | {"inputs": inputs, "kept": _keep_earlier(close, staging)}


def _keep_earlier(close: Close, staging: Path) -> dict[str, str]:
    """So that the figures can be recomputed from this version alone."""
    kept = {}
    for version, name in files_read(close):
        stored_as = f"{EARLIER}/{version.manifest['valuation_date']}/{name}"
        kept[stored_as] = version.sha256 if name == MANIFEST else version.manifest["outputs"][name]
        keep_input(version.path / name, str(version.path / name), kept[stored_as], staging, stored_as)
    return kept


def _keep_inputs(close: Close, staging: Path) -> dict[str, dict[str, str]]:
    """So that `inputs/close` can be run again as it stands."""
    kept: dict[str, dict[str, str]] = {}
    for name in input_files(close):
        digest = close.file_hash(name)
        stored_as = posixpath.normpath(posixpath.join("inputs/close", name.replace("\\", "/")))
        # A path that leaves the folder and seems to come back, as ../close/ does, would take another file's place.
        up = posixpath.normpath(name.replace("\\", "/")).lower()
        if Path(name).anchor or up.startswith(("../../", "../close/", "../elsewhere/", "/")):
            stored_as = f"{ELSEWHERE}{digest[:12]}_{Path(name).name}"
        kept[name] = keep_input(close.folder.locate(name), name, digest, staging, stored_as)
    return kept


def keep_input(source: Path, name: str, digest: str, staging: Path, stored_as: str) -> dict[str, str]:
    """Copy an input, and make sure that it is the one we read."""
    (staging / stored_as).parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, staging / stored_as)
    if sha256(staging / stored_as) != digest:
        raise changed_during_the_run(name)
    return {"sha256": digest, "stored_as": stored_as}


def _rules_hash(regime: str) -> str:
    return hashlib.sha256(parameter_text(REGIMES[regime].parameter_file).encode()).hexdigest()


def year_to_date(close: Close) -> dict[str, float]:
    """Income by item, which later closes read."""
    query = "select item, exact_sum(amount) from annual_income where this_year group by all order by all"
    return dict(close.warehouse.rows(query))


def _manifest(close: Close) -> dict[str, Any]:
    settings, quality = close.settings, close.quality()
    return {
        **settings.model_dump(include={"entity", "name", "valuation_date", "currency"}),
        "statuses": statuses(close),
        "year_start": settings.year_start,
        "year_to_date": year_to_date(close),
        "rules": {name: _rules_hash(name) for name in settings.regimes},
        "checks": {
            "results": {check["name"]: check["result"] for check in quality.checks},
            "lowered": quality.lowered,
            "waivers": quality.waivers,
            "uncharged": {tie["item"]: tie["difference"] for tie in quality.ties if tie["uncharged"]},
            "drift": quality.compared,
        },
        "earlier_closes": [
            {key: each.manifest[key] for key in ("valuation_date", "version")}
            | {"manifest_sha256": sha256(each.path / MANIFEST)}
            for each in earlier_closes(close)
        ],
        # Those of the report's trend. No return rests on them, so they outdate nothing.
        "closes_shown": close.outcome("report").figures.get("closes_shown", []),
    }


STAGES = [
    Stage(
        PUBLISHED,
        "publish",
        "A version of the close that never changes: its inputs, filings, tables and their hashes.",
        _publish,
        deps=_FILINGS,
        inputs=lambda close: {name: close.file_hash(name) for name in input_files(close)},
        skippable=False,  # it mends the copies even when there is nothing new
    )
]
