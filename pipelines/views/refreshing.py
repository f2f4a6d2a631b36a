"""Write a Parquet file per view, and the small database whose views read them.

A BI tool holds the database open, and a Parquet file only while it reads it. So a refresh replaces the files and leaves
the database alone, and no reader ever opens a file that a run needs.
"""

from __future__ import annotations

import glob
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import duckdb
from filelock import FileLock, Timeout

from lifecap import __version__
from lifecap.close.files import delete, patiently, scratch_folder
from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse, literal, quoted
from lifecap.pipelines.control.outdated import outdated_by
from lifecap.pipelines.control.signatures import signature_of
from lifecap.pipelines.store import GROUPS, POINTER, Results, Version
from lifecap.pipelines.views import FOLDER
from lifecap.pipelines.views.definitions import KEYS, VIEWS
from lifecap.pipelines.views.reading import OF_A_VERSION, read_version

DATABASE, _STATEMENTS, _UNFINISHED = "lifecap.duckdb", "views.sql", ".unfinished"
_WAIT_FOR_ANOTHER_REFRESH, _WAIT_FOR_A_READER = 120, 5  # seconds


@dataclass
class Refreshed:
    database: Path
    closes: int = 0
    problems: list[str] = field(default_factory=list)  # of the closes that can't be read


def refresh(out: Path, *, afresh: bool = False) -> Refreshed:
    """Unless `afresh`, the rows of a version that is still current are kept and not read again."""
    out = out.resolve()
    if not _published(out):
        raise Refusal(f"{out} holds no published close. Give the --out that the closes were run with.")
    folder = out / FOLDER
    folder.mkdir(exist_ok=True)
    try:
        with (
            FileLock(folder / "lock", timeout=_WAIT_FOR_ANOTHER_REFRESH),
            scratch_folder() as scratch,
            Warehouse(scratch / "rows.duckdb") as warehouse,
        ):
            return _refresh(warehouse, out, afresh)
    except Timeout as error:
        raise Refusal(f"{folder} is being refreshed by another run. Wait for it to finish.") from error
    except duckdb.IOException as error:
        raise Refusal(f"{folder} can't be written: {error}") from error


def _refresh(warehouse: Warehouse, out: Path, afresh: bool) -> Refreshed:
    folder, published = out / FOLDER, _published(out)
    statements, refreshed = _statements(folder), Refreshed(folder / DATABASE, len(published))
    same_views = refreshed.database.is_file() and _bytes_of(folder / _STATEMENTS) == statements.encode()
    known = {} if afresh or not same_views or (folder / _UNFINISHED).exists() else _versions_shown(warehouse, folder)
    for name, view in VIEWS.items():
        warehouse.create_from_rows(f"every_{name}", KEYS.types | view.types)
    now, kept = datetime.now(UTC).replace(tzinfo=None, microsecond=0), []
    latest = {results.path.parent: results for results in published}
    for results in published:
        path = results.path
        row: dict[str, Any] = {
            "close_id": path.relative_to(out).as_posix(),
            "entity": path.parent.name,
            "valuation_date": date.fromisoformat(path.name),
            "is_group": path.parent.parent != out,
            "is_latest": latest[path.parent] is results,
            "refreshed_at": now,
        }
        try:
            if _add_close(warehouse, results, row, known.get(row["close_id"])):
                kept.append(row["close_id"])
        except (Refusal, OSError) as error:
            refreshed.problems.append(str(error))
            _add_rows(warehouse, "closes", [row | {"problem": str(error)}])
    changed = OF_A_VERSION if not known or not len(kept) == len(known) == len(published) else ()
    _write(warehouse, folder, [*changed, "signatures", "closes"], kept)
    if not same_views:
        _write_database(folder, statements)
    return refreshed


def _published(out: Path) -> list[Results]:
    found = []
    for pointer in sorted([*out.glob(f"*/????-??-??/{POINTER}"), *out.glob(f"{GROUPS}/*/????-??-??/{POINTER}")]):
        with suppress(ValueError):
            date.fromisoformat(pointer.parent.name)
            found.append(Results(pointer.parent))
    return found


def _bytes_of(file: Path) -> bytes:
    return file.read_bytes() if file.is_file() else b""


def _parquet(folder: Path, view: str) -> str:
    """DuckDB would take `[` or `*` in a folder's name as a pattern, and `a=b` as a column."""
    return f"read_parquet({literal(glob.escape((folder / f'{view}.parquet').as_posix()))}, hive_partitioning = false)"


def _versions_shown(warehouse: Warehouse, folder: Path) -> dict[str, str]:
    try:
        for view in VIEWS:
            warehouse.execute(f"from {_parquet(folder, view)} limit 0")
        return dict(warehouse.rows(f"select close_id, manifest_sha256 from {_parquet(folder, 'closes')}"))
    except duckdb.Error:
        return {}


def _add_close(warehouse: Warehouse, results: Results, row: dict[str, Any], shown: str | None) -> bool:
    """Says whether the files have its rows already. All that may refuse comes before any row is added."""
    if not (version := results.current()):
        raise Refusal(f"{results.path} is no longer published.")
    manifest = version.manifest
    if (manifest.get("entity") or manifest["group"], manifest["valuation_date"]) != results.path.parts[-2:]:
        raise Refusal(f"{results.path} holds the close of another entity or date. Move it out of the results folder.")
    row = row | {"reporting_currency": manifest["currency"]}
    signatures = list(_signatures(results, version))
    described = {
        "name": manifest["name"],
        "version": version.number,
        "published_at": _in_utc(manifest["published_at"]),
        "signed": any(each["is_current"] for each in signatures),
        "restatement": manifest.get("restatement", {}).get("reason"),
        "outdated": " ".join(outdated_by(version)) or None,
        "has_allocation": "allocation.csv" in manifest["outputs"],
        "manifest_sha256": version.sha256,
    }
    if shown != version.sha256:
        read_version(warehouse, version)
        keys = ", ".join(f"${name}" for name in KEYS.columns)
        for view in OF_A_VERSION:
            warehouse.execute(f"insert into every_{view} select {keys}, * from {view}", row)
    _add_rows(warehouse, "signatures", [row | each for each in signatures])
    _add_rows(warehouse, "closes", [row | described])
    return shown == version.sha256


def _signatures(results: Results, current: Version) -> Iterator[dict[str, Any]]:
    for number in sorted(int(file.stem) for file in results.signatures.glob("*.json") if file.stem.isdecimal()):
        if signature := signature_of(Version.at(results.versions / str(number))):
            yield vars(signature) | {
                "is_current": number == current.number,
                "signed_at": _in_utc(signature.signed_at),
                "acknowledged": len(signature.acknowledged),
                "comment": signature.comment or None,
            }


def _in_utc(moment: str) -> datetime:
    return datetime.fromisoformat(moment).astimezone(UTC).replace(tzinfo=None)


def _add_rows(warehouse: Warehouse, view: str, rows: list[dict[str, Any]]) -> None:
    types = KEYS.types | VIEWS[view].types
    warehouse.insert_rows(f"every_{view}", [[row.get(name) for name in types] for row in rows], types)


def _write(warehouse: Warehouse, folder: Path, views: list[str], kept: list[str]) -> None:
    """All are written before any is replaced, so that they disagree only for a moment."""
    for view in views:
        rows = f"from every_{view}"
        if kept and view in OF_A_VERSION:
            rows = f"from {_parquet(folder, view)} where close_id in (select unnest($kept)) union all {rows}"
        values = {"kept": kept, "file": str(folder / f".{view}.partial")}
        warehouse.execute(f"copy ({rows}) to $file (format parquet)", values)
    (folder / _UNFINISHED).touch()  # after a crash here, `closes` doesn't say what the others hold
    for view in views:
        _replace(folder / f".{view}.partial", folder / f"{view}.parquet")
    delete(folder / _UNFINISHED)


def _replace(new: Path, old: Path) -> None:
    """Windows refuses while a reader has the old one open."""
    try:
        patiently(lambda: new.replace(old), _WAIT_FOR_A_READER)
    except PermissionError as error:
        raise Refusal(f"{old} is in use. Close the program that has it open.") from error


def _statements(folder: Path) -> str:
    lines = [f"-- The views of lifecap {__version__}. To have them in a database of your own, run this file in it."]
    for name, view in VIEWS.items():
        columns = KEYS.columns | view.columns
        lines += [
            f"\ncreate or replace view {name} as select {', '.join(map(quoted, columns))}",
            f"from {_parquet(folder, name)};",
            f"comment on view {name} is {literal(view.about)};",
            *(f"comment on column {name}.{quoted(each)} is {literal(columns[each].about)};" for each in columns),
        ]
    return "\n".join(lines) + "\n"


def _write_database(folder: Path, statements: str) -> None:
    """In the oldest storage format, since a BI tool's driver may be older than our DuckDB."""
    new = folder / f".{DATABASE}.partial"
    for leftover in (new, new.with_name(f"{new.name}.wal")):
        delete(leftover)
    with Warehouse() as warehouse:
        warehouse.execute(f"attach {literal(new)} as lifecap (type duckdb, storage_version 'v1.0.0'); use lifecap")
        warehouse.execute(statements)
        warehouse.execute("checkpoint lifecap")  # closing would do it too, but keeps quiet about a full disk
    delete(folder / _STATEMENTS)
    _replace(new, folder / DATABASE)
    (folder / _STATEMENTS).write_bytes(statements.encode())
