"""Read the entities' published closes. Every file is checked against its manifest first."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from pydantic import TypeAdapter

from lifecap.close.findings import Refusal, file_row, suggestion
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.group_file import GroupFile
from lifecap.group.closes import Entry, PublishedClose, SourceRow
from lifecap.group.members import Group
from lifecap.group.settings import GroupSettings
from lifecap.lines.capital_return import CapitalReturn
from lifecap.pipelines.control.outdated import newer_extracts
from lifecap.pipelines.store import DATABASE, POINTER, Results, Version, return_from_json, sha256

KEPT = "closes"  # the folder of a group's version
_SQL = Path(__file__).parent
_LEGAL_FORM = re.compile(r"(?i)([ ,]+(ltd|limited|inc|llc|plc|dac|corp|co|company|ag|se|gmbh|s\.?a|[nb]\.?v)\.?)+$")


def read_group(file: GroupFile, out: Path) -> tuple[Group, dict[str, Version]]:
    """The group, and the version that was read of each close. All that is missing or wrong is named at once."""
    settings, closes, versions, refusals = file.settings, {}, {}, {}
    results = {
        name: Results.of(out, name, settings.valuation_date)
        for name, entity in sorted(settings.entities.items())
        if entity.has_close
    }
    for name in results:
        try:
            versions[name] = _current(results[name], name, settings)
        except Refusal as refusal:
            refusals[name] = refusal
    names = {name: version.manifest["name"] for name, version in versions.items()}
    for name, version in versions.items():
        try:
            closes[name] = read_close(version, name, settings, names, newer_extracts(results[name], version))
        except Refusal as refusal:
            refusals[name] = refusal
    findings = [
        file.finding(("entities", name), None, str(each))
        for name in sorted(refusals)
        for each in refusals[name].findings
    ]
    group = Group(settings, closes, file.finding)
    findings += dict.fromkeys(file.finding(*problem) for problem in group.problems())
    if findings:
        raise Refusal(*findings)
    return group, versions


def name_pattern(names: Mapping[str, str | None]) -> str:
    """For DuckDB: text that is one of the keys, or has one of the names, whatever its case, stops and legal form."""
    gap, patterns = r"[^\pL\pN]", []
    for key, name in names.items():
        if words := re.findall(r"[^\W_]+", key):
            patterns.append(f"^{f'{gap}*'.join(words)}$")
        if words := re.findall(r"[^\W_]+", _LEGAL_FORM.sub("", name or "")):
            patterns.append(f"(^|{gap}){f'{gap}*'.join(words)}($|{gap})")
    return "(?i)" + ("|".join(patterns) or "a^")  # the last matches nothing


def _current(results: Results, name: str, settings: GroupSettings) -> Version:
    day, out = str(settings.valuation_date), results.path.parent.parent
    if not (version := results.current()):
        dates = sorted(pointer.parent.name for pointer in results.path.parent.glob(f"*/{POINTER}"))
        others = (pointer.parent.parent.name for pointer in sorted(out.glob(f"*/{day}/{POINTER}")))
        unlisted = [each for each in others if each not in settings.entities]
        hint = f" Its latest is at {dates[-1]}." if dates else suggestion(name, unlisted)
        raise Refusal(f"{name} has no published close at {day} in {out}.{hint} Run its close, or state its figures.")
    found = (version.manifest.get("entity"), version.manifest.get("valuation_date"))
    if found != (name, day):
        raise Refusal(f"{results.path} holds the close of {found[0]} at {found[1]}, not {name} at {day}. Run it again.")
    return version


def read_close(
    version: Version, name: str, settings: GroupSettings, names: Mapping[str, str], outdated: str
) -> PublishedClose:
    """`names` are those that the closes give their entities."""
    manifest, entities = version.manifest, settings.entities
    others = name_pattern(
        {other: names.get(other, each.name) for other, each in entities.items() if name not in (other, each.inside)}
    )
    wanted = {settings.entities[name].regime, "solvency2", "bermuda_bscr"}
    returns = {
        regime: return_from_json(version.check(f"{regime}.json"))
        for regime, status in manifest["statuses"].items()
        if regime in wanted and status in ("ready", "draft")
    }
    claims = [link.claim for link in settings.links() if link.holder == name]
    named = {
        "security_ids": [each for claim in claims for each in claim.security_id],
        "accounts": [each for claim in claims for each in claim.account],
    }
    with Warehouse(version.check(DATABASE), read_only=True) as warehouse:
        return PublishedClose(
            name=manifest["name"],
            currency=manifest["currency"],
            place=f"{name}/{manifest['valuation_date']}/versions/{manifest['version']}",
            year=int(manifest["year_start"][:4]),
            statuses=manifest["statuses"],
            returns=returns,
            rows=source_rows(warehouse, named, others, returns),
            rates=dict(warehouse.rows("select currency, rate from exchange_rates")),
            outdated=outdated,
            protectors=protectors(warehouse, others),
        )


def keep_closes(group: Group, folder: Path) -> dict[str, str]:
    """All that the group took from each, so that its figures can be recomputed from its own version."""
    (folder / KEPT).mkdir()
    for name, close in group.closes.items():
        (folder / KEPT / f"{name}.json").write_bytes(close_to_json(close))
    return {f"{KEPT}/{name}.json": sha256(folder / KEPT / f"{name}.json") for name in group.closes}


def close_to_json(close: PublishedClose) -> bytes:
    return TypeAdapter(PublishedClose).dump_json(close, exclude_defaults=True)


def kept_close(version: Version, name: str) -> PublishedClose | None:
    """None for a version from before they were kept."""
    file = f"{KEPT}/{name}.json"
    return (
        TypeAdapter(PublishedClose).validate_json((version.path / file).read_bytes())
        if file in version.hashes
        else None
    )


def source_rows(
    warehouse: Warehouse, named: Mapping[str, list[str]], others: str, returns: Mapping[str, CapitalReturn]
) -> list[SourceRow]:
    affiliates = [each for (each,) in warehouse.rows(_SQL / "affiliates.sql")] if "us_rbc" in returns else []
    rows = warehouse.records(_SQL / "rows.sql", {**named, "others": others, "affiliates": affiliates})
    entries: list[dict[str, list[Entry]]] = [{regime: [] for regime in returns} for _ in rows]
    values = {f"{key}s": [row[key] for row in rows] for key in ("file", "row", "reference")}
    values["places"] = list(range(len(rows)))
    for regime, filed in returns.items() if rows else ():
        for detail in filed.details:
            for place, *entry in warehouse.rows(_SQL / "entries.sql", values | {"detail": detail.table}):
                entries[place][regime].append(Entry(detail.table, *entry))
    for row in rows:
        row["row"] = file_row(row["row"])
    return [SourceRow(**row, entries=its_own) for row, its_own in zip(rows, entries, strict=True)]


def protectors(warehouse: Warehouse, others: str) -> list[str]:
    return [name for (name,) in warehouse.rows(_SQL / "protectors.sql", {"others": others})]
