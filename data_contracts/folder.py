"""A folder of extracts: its settings, and which file is which."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from lifecap.close.findings import Finding, Refusal, suggestion
from lifecap.close.settings import FileMapping, Settings
from lifecap.data_contracts import limits
from lifecap.data_contracts.contract import EXTRACTS, NUMERIC_TYPES, Contract, contract
from lifecap.data_contracts.grid import SUFFIXES, matching, stem_and_suffix
from lifecap.data_contracts.headers import plain
from lifecap.data_contracts.layouts import contract_in, layouts_of
from lifecap.data_contracts.namesakes import ADJUSTMENTS, is_namesake
from lifecap.data_contracts.review import marks
from lifecap.data_contracts.spreadsheet import WORKBOOK_SUFFIXES, sheet_names
from lifecap.data_contracts.toml_files import TomlFile, finding_at, read_toml, validated
from lifecap.regimes.registry import REGIMES

CLOSE_FILE, ENTITY_FILE, BASIS_FILE = "close.toml", "../entity.toml", "basis.toml"
HIDDEN = ("~$", ".")  # Excel leaves ~$ files beside open workbooks


class ExtractFolder:
    """Files are named as the user would name them from this folder, with forward slashes."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        if not self.path.is_dir():
            raise Refusal(f"{path} is not a folder. Give the folder that holds close.toml and the extracts.")
        self.names = sorted(
            file.name for file in self.path.iterdir() if file.is_file() and not file.name.startswith(HIDDEN)
        )
        self._listed: dict[Path, list[str]] = {}
        close_file = self.named(CLOSE_FILE)
        if not close_file:
            raise Refusal(Finding(f"is missing from {path}. `lifecap init` writes one to fill in.", CLOSE_FILE))
        names = [close_file, *([ENTITY_FILE] if (self.path / ENTITY_FILE).is_file() else [])]
        self.toml_files: list[TomlFile] = [read_toml(self.path / name, name) for name in names]
        self.marks = list(marks(self.toml_files))
        try:
            self.settings = self._read_settings()
        except Refusal as refusal:
            raise Refusal(*refusal.findings, *(mark.finding for mark in self.marks)) from refusal

    def locate(self, name: str) -> Path:
        """Where the file is that the user's settings name."""
        return self.path / name

    def named(self, name: str) -> str | None:
        return next((found for found in self.names if found.lower() == name), None)

    def setting_finding(self, keys: list[str], value: Any, message: str) -> Finding:
        return finding_at(self.toml_files, keys, value, message)

    def _read_settings(self) -> Settings:
        content: dict[str, Any] = {}
        for file in reversed(self.toml_files):
            content = overlay(content, file.content)
        elections = {name: content.pop(name) for name in REGIMES if isinstance(content.get(name), dict)}
        if "elections" in content:
            raise Refusal(self.setting_finding(["elections"], None, "put these under the regime's name: [bahamas]."))
        settings = validated(Settings, content | {"elections": elections}, self.toml_files)
        if findings := list(self._unknown_names(settings)):
            raise Refusal(*findings)
        return settings

    def _unknown_names(self, settings: Settings) -> Iterator[Finding]:
        for key, names in (("regimes", settings.regimes), ("parameters", settings.parameters)):
            for name in names:
                if name not in REGIMES:
                    hint = suggestion(name.lower(), REGIMES) or f" They are {', '.join(REGIMES)}."
                    yield self.setting_finding([key], name, f"is not a regime.{hint}")
        for extract, mapping in settings.extracts.items():
            if extract not in EXTRACTS:
                yield self.setting_finding(
                    ["extracts", extract], None, f"is not an extract.{suggestion(extract, EXTRACTS)}"
                )
                continue
            for keys, message in _mapping_faults(mapping, contract_in(mapping.layout, extract)):
                yield self.setting_finding(["extracts", extract, *keys], None, message)

    def carried_over(self, table: str, keys: Sequence[str]) -> Iterator[Finding]:
        """A warning for each of these settings that comes from entity.toml."""
        own = self.toml_files[0].content.get(table, {})
        for key in keys:
            merged = _nested(self.settings.elections.get(table, {}), key)
            if merged is not None and _nested(own, key) != merged:
                message = "changes from close to close, but is carried over. Check it, and move it to close.toml."
                yield Finding(message, ENTITY_FILE, None, f"{table}.{key}", severity="warning")

    def files_of(self, extract: str) -> list[str]:
        """The extract's files. There are none if it is optional and absent."""
        mapped = self.settings.mapping(extract).file
        found = [name for each in mapped for name in self._mapped(extract, each)] or self._by_name(extract)
        if len(found) > limits.PARTS:
            raise limits.passed(found[0], limits.PARTS, "files or sheets in its extract", "Join some of them.")
        if not found and contract(extract).required:
            message = (
                f"is missing. Add it as CSV, XLSX or Parquet, or set `file` under [extracts.{extract}] in close.toml."
            )
            raise Refusal(Finding(message, f"{extract}.csv"))
        return sorted({self.locate(name).resolve(): name for name in found}.values())

    def _mapped(self, extract: str, written: str) -> list[str]:
        path = Path(written.replace("\\", "/"))
        names = self._names_in(self.locate(path.as_posix()).parent)
        found = [name for name in matching(path.name, names) if name == path.name or not name.startswith(HIDDEN)]
        if not found:
            message = "is not a file. Its path starts at the close's folder, and only its last part may have * or ?."
            raise Refusal(self.setting_finding(["extracts", extract, "file"], written, message))
        return [(path.parent / name).as_posix() for name in found]

    def _names_in(self, folder: Path) -> list[str]:
        """Listed once, as `names` are, so that the files that are read are those that were hashed."""
        if folder not in self._listed:
            try:
                self._listed[folder] = [file.name for file in folder.iterdir() if file.is_file()]
            except (OSError, ValueError):
                self._listed[folder] = []
        return self._listed[folder]

    def _by_name(self, extract: str) -> list[str]:
        """The one file of that name, or parts that are numbered from 0 or 1 with none missing."""
        stems = {name: plain(stem) for name in self.names for stem, end in [stem_and_suffix(name)] if end in SUFFIXES}
        if extract == ADJUSTMENTS and extract not in self.settings.extracts:
            stems = {name: stem for name, stem in stems.items() if not self.is_namesake(name)}
        whole = [name for name, stem in stems.items() if stem == extract]
        if len(whole) > 1:
            raise Refusal(Finding(f"{' and '.join(whole)} are both the {extract} extract. Keep one.", whole[0]))
        numbered = re.compile(rf"{extract}_?(?:part_?)?(\d{{1,3}}|0\d{{3,5}})(?:_?of_?(\d+))?")
        # A browser or a file manager calls a copy "policies (1)".
        parts = {name: part for name, stem in stems.items() if "(" not in name and (part := numbered.fullmatch(stem))}
        if not parts:
            return whole
        numbers = sorted(int(part[1]) for part in parts.values())
        in_turn = numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        stated = {int(part[2]) for part in parts.values() if part[2]}
        if whole or not in_turn or stated - {len(parts)} or (len(parts) == 1 and not stated):
            message = (
                f"may be a part of the {extract} extract, but the files are not a whole numbered set: "
                f"{', '.join([*whole, *parts])}. Add what is missing, or list the files to read in `file` "
                f"under [extracts.{extract}] in close.toml."
            )
            raise Refusal(Finding(message, next(iter(parts))))
        return list(parts)

    def is_namesake(self, name: str) -> bool:
        """Whether it is named like the manual adjustments, and holds something else."""
        return plain(name).startswith(ADJUSTMENTS) and is_namesake(self.locate(name))

    def unread_files(self, read: set[str], absent: list[str]) -> list[Finding]:
        """An absent extract means no such business, so a file or sheet meant as one must not pass unnoticed."""
        findings = []
        for name in self.names:
            stem, suffix = stem_and_suffix(name)
            stem = plain(stem)
            if name in read or suffix not in (*SUFFIXES, ".zip", ".json"):
                continue
            meant = [extract for extract in absent if f"_{extract}_" in f"_{stem}_"]
            if meant := meant or difflib.get_close_matches(stem, absent, n=1, cutoff=0.85):
                message = (
                    f"looks like the {meant[0]} extract. Name it in `file` under [extracts.{meant[0]}] in close.toml, "
                    "or move it away."
                )
                findings.append(Finding(message, name))
            else:
                findings.append(Finding("is not one of the extracts, and was not read.", name, severity="info"))
        asked = [sheet for mapping in self.settings.extracts.values() for sheet in mapping.sheet]
        for name in sorted(read):
            for sheet in sheet_names(self.locate(name)) if Path(name).suffix.lower() in WORKBOOK_SUFFIXES else ():
                if plain(sheet) in absent and not any(matching(each, [sheet]) for each in asked):
                    message = (
                        f"is a sheet that looks like the {plain(sheet)} extract. Give its `file` and `sheet` under "
                        f"[extracts.{plain(sheet)}] in close.toml, or rename it."
                    )
                    findings.append(Finding(message, name, value=sheet))
        return findings


def mapping_file(file: str) -> str:
    """A table that is no extract, such as one of rates or pins, keeps its mapping beside it."""
    return f"{file}.toml"


def mapping_beside(path: Path, file: str, described: Contract) -> FileMapping:
    path = path.with_name(mapping_file(path.name))
    if not path.is_file():
        return FileMapping()
    written = read_toml(path, mapping_file(file))
    mapping = validated(FileMapping, written.content, [written])
    faults = list(_mapping_faults(mapping, described))
    if mapping.file:
        faults.append((["file"], "this mapping is for the file beside it. Remove this setting."))
    if faults:
        raise Refusal(*(finding_at([written], keys, None, message) for keys, message in faults))
    return mapping


def _mapping_faults(mapping: FileMapping, described: Contract) -> Iterator[tuple[list[str], str]]:
    columns = described.columns
    if mapping.layout and not described.layout:
        known = " or ".join(layouts_of(described.name))
        yield ["layout"], f"is not a layout of this table. {f'Use {known}' if known else 'Remove it'}."
        return
    for part in ("columns", "codes", "units", "constants", "defaults"):
        for name, given in getattr(mapping, part).items():
            keys = [part, name]
            if name not in columns:
                message = f"our column's name goes on the left, and {described.name} has none of this name."
                yield keys, message + suggestion(name, columns)
            elif part == "units" and columns[name].type not in NUMERIC_TYPES:
                yield keys, "only a column of numbers has a unit. Remove it."
            elif part == "constants" and name in {*mapping.columns, *mapping.defaults}:
                yield keys, "is a constant, and has a column or a default too. Keep one."
            elif part == "constants" and not given.strip() and columns[name].need == "value":
                yield keys, "is empty, and every row needs it. Fill it in."
            elif part == "defaults" and name in mapping.columns and mapping.columns[name].debit:
                yield keys, "is nil where its debit and credit are empty, so it takes no default. Remove it."
            elif (
                part == "columns"
                and given.scheme
                and name != ("kind" if described.name == "derivatives" else "asset_class")
            ):
                yield keys, "`scheme` is only for an asset class, or a derivative's kind. Remove it."
            elif part == "columns":
                for key, kind in (("elapsed", "date"), ("debit", "amount"), ("side", "amount"), ("row_number", "text")):
                    if getattr(given, key) and columns[name].type != kind:
                        yield keys, f"`{key}` is only for a column of the type {kind}. Remove it."


def overlay(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        # A parameter's override is replaced whole, so that one quarter's value never carries another's signature.
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict) and "value" not in value
        is_source = isinstance(value, dict) and not {"column", "debit", "row_number"}.isdisjoint(value)  # likewise
        merged[key] = overlay(base[key], value) if both_tables and not is_source else value
    return merged


def _nested(table: Any, dotted_key: str) -> Any:
    for key in dotted_key.split("."):
        table = table.get(key) if isinstance(table, dict) else None
    return table
