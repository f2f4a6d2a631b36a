"""Publishing: write a whole version, commit it by replacing one pointer, then refresh the copies that users open."""

from __future__ import annotations

import hashlib
import json
import os
import posixpath
import shutil
import stat
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version as installed
from pathlib import Path
from typing import Any

from lifecap import __version__
from lifecap.close.findings import Finding, Refusal
from lifecap.close.stage import Outcome, Stage
from lifecap.filings.side_by_side import SIDE_BY_SIDE
from lifecap.lines.parameters import parameter_text
from lifecap.pipelines.close import Close
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.control.lock import lock_of
from lifecap.pipelines.control.restatement import Restatement, write_difference
from lifecap.pipelines.stages.earlier import earlier_closes, files_read
from lifecap.pipelines.stages.extracts import input_files
from lifecap.pipelines.stages.filings import FILINGS, OPTIONAL_FILINGS
from lifecap.pipelines.stages.regimes import statuses
from lifecap.pipelines.stages.valuation_filing import VALUATION_FILING
from lifecap.pipelines.store import (
    DATABASE,
    DIFFERENCE,
    EARLIER,
    ELSEWHERE,
    FORMAT_VERSION,
    MANIFEST,
    REFUSED_FINDINGS,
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
    return show_version(results, _write_version(results, fingerprint, fill, restatement), optional, is_new=True)


def show_version(results: Results, version: Version, optional: Sequence[str], *, is_new: bool = False) -> Outcome:
    """Commit it, if it isn't current yet, and mend the copies."""
    results.make_current(version)
    _refresh_copies(results, version, optional)
    return Outcome({"version": version.number, "new_version": is_new, "folder": str(results.path)})


def _write_version(results: Results, fingerprint: str, fill: Fill, restatement: Restatement | None) -> Version:
    staging = results.work / "next_version"
    if staging.exists():
        for file in staging.rglob("*"):
            file.chmod(file.stat().st_mode | stat.S_IWRITE)
        shutil.rmtree(staging)
    staging.mkdir()
    described = fill(staging)

    results.versions.mkdir(exist_ok=True)
    # A number is never reused, even that of a version which a crash left uncommitted.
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
    manifest["outputs"] = {file.name: sha256(file) for file in sorted(staging.iterdir()) if file.is_file()}
    write_json(staging / MANIFEST, manifest)
    for file in staging.rglob("*"):
        if file.is_file():
            with file.open("rb+") as content:
                os.fsync(content.fileno())
            file.chmod(file.stat().st_mode & ~0o222)
    return Version.at(staging.rename(results.versions / str(number)))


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
        if Path(name).is_absolute() or up.startswith(("../../", "../close/", "../elsewhere/", "/")):
            stored_as = f"{ELSEWHERE}{digest[:12]}_{Path(name).name}"
        kept[name] = keep_input(close.folder.locate(name), name, digest, staging, stored_as)
    return kept


def keep_input(source: Path, name: str, digest: str, staging: Path, stored_as: str) -> dict[str, str]:
    """Copy an input, and make sure that it is the one we read."""
    (staging / stored_as).parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, staging / stored_as)
    if sha256(staging / stored_as) != digest:
        raise Refusal(Finding("changed during the run. Run it again.", name))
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


def _refresh_copies(results: Results, version: Version, optional: Sequence[str]) -> None:
    """File by file, since a folder can't be replaced in one step. The next run mends what a crash leaves half done."""
    outdated = [name for name in (*optional, DIFFERENCE) if name not in version.copied]
    held = []
    for name in (*version.copied, *outdated, REFUSED_FINDINGS):
        source, copy = version.path / name, results.path / name
        try:
            if not source.exists():
                copy.unlink(missing_ok=True)
            elif not copy.is_file() or sha256(copy) != sha256(source):
                staged = shutil.copyfile(source, results.work / f"{name}.partial")
                copy.with_name(f"{name}.wal").unlink(missing_ok=True)  # a user's changes to the old database
                staged.replace(copy)
        except PermissionError:
            held.append(name)
    if held:
        raise Refusal(
            f"Version {version.manifest['version']} is published, in {version.path}, but these copies are in use and "
            f"are still the old ones: {', '.join(held)}. Close them and run again."
        )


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
