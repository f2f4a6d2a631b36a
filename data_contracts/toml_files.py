"""Read close.toml, entity.toml and basis.toml, with each mistake as a finding that names its line."""

from __future__ import annotations

import codecs
import hashlib
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from lifecap.close.findings import Finding, Refusal, suggestion
from lifecap.data_contracts import limits

Model = TypeVar("Model", bound=BaseModel)
_KEY = re.compile(r'"([^"]*)"|([^\s."]+)')


@dataclass(frozen=True)
class TomlFile:
    name: str
    text: str
    content: dict[str, Any]
    sha256: str = ""

    def locate(self, keys: Sequence[str]) -> tuple[int, int | None]:
        """How many of the keys the nearest line matches, and that line."""
        best: tuple[int, int | None] = (0, None)
        table: list[str] = []
        for number, written in enumerate(self.text.splitlines(), start=1):
            if header := re.match(r"\s*\[([^\]]+)\]", written):
                path = table = ["".join(parts) for parts in _KEY.findall(header[1])]
            elif pair := re.match(r"\s*([^#=]+)=", written):
                path = table + ["".join(parts) for parts in _KEY.findall(pair[1])]
            else:
                continue
            if path == list(keys[: len(path)]) and len(path) > best[0]:
                best = (len(path), number)
        return best


def read_toml(path: Path, name: str) -> TomlFile:
    try:
        with path.open("rb") as content:
            raw = content.read(limits.SETTINGS_BYTES + 1)
    except OSError as error:
        raise Refusal(Finding(f"can't be read: {error.strerror}.", name)) from error
    if len(raw) > limits.SETTINGS_BYTES:
        raise limits.passed(name, limits.SETTINGS_BYTES, "bytes", "Put long lists in tables, such as accounts.")
    try:
        text = raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeError:
        text = raw.decode("cp1252", errors="replace")
    text = unicodedata.normalize("NFC", text)  # as the extracts are, so that codes match
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    try:
        return TomlFile(name, text, tomllib.loads(text), hashlib.sha256(raw).hexdigest())
    except RecursionError as error:
        raise Refusal(Finding("nests its lists or tables too deeply. Write it more simply.", name)) from error
    except ValueError as error:  # bad TOML, or a number of thousands of digits
        place = re.search(r"at line (\d+)", str(error))
        row = int(place[1]) if place else None
        message = f'is not valid TOML: {error}. Text needs straight quotes, as in name = "Acme Life".'
        raise Refusal(Finding(message, name, row, value=text.split("\n")[row - 1] if row else None)) from error


def finding_at(files: Sequence[TomlFile], keys: Sequence[str], value: Any, message: str) -> Finding:
    """Blame the file that sets the key; of equals, the first."""
    file = max(files, key=lambda each: each.locate(keys)[0])
    shown = None if value is None or isinstance(value, dict) else str(value)
    return Finding(message, file.name, file.locate(keys)[1], ".".join(keys) or None, shown)


def validated(
    model: type[Model], content: Mapping[str, Any], files: Sequence[TomlFile], under: Sequence[str] = ()
) -> Model:
    try:
        read = model.model_validate(content)
    except ValidationError as invalid:
        findings = []
        for error in invalid.errors():
            keys = [*under, *(key for key in error["loc"] if isinstance(key, str) and key != "[key]")]
            value = error["input"]
            if error["type"] == "missing":
                message = "this setting is missing. Add it."
            elif error["type"] == "extra_forbidden":
                value = None
                known = suggestion(keys[-1], _all_keys(model))
                message = "lifecap has no such setting or feature, and won't ignore it." + (known or " Remove it.")
            elif error["type"] == "value_error":
                message = f"{error['ctx']['error']}."
            else:
                message = f"is not allowed: {error['msg'].replace('Input', 'it', 1)}."
                if error["type"] == "less_than_equal":
                    message += " Rates are fractions: 0.05 is 5%."
            findings.append(finding_at(files, keys, value, message))
        raise Refusal(*findings) from invalid
    if flags := dict(_flags_read_as_numbers(content, read, tuple(under))):
        message = "is not a number. Give the figure itself."
        raise Refusal(*(finding_at(files, keys, str(flag).lower(), message) for keys, flag in flags.items()))
    return read


def _flags_read_as_numbers(given: Any, read: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], bool]]:
    """Pydantic takes true for 1 and false for 0. One value may stand for a whole list or table."""
    if isinstance(read, BaseModel):
        read = {key: getattr(read, key) for key in read.model_fields_set}
    if isinstance(read, dict) and isinstance(given, Mapping):
        for key in given:
            yield from _flags_read_as_numbers(given[key], read.get(key), (*keys, key))
    elif isinstance(read, dict | list | tuple):
        values = read.values() if isinstance(read, dict) else read
        for pair in zip(given if isinstance(given, list) else [given], values, strict=False):
            yield from _flags_read_as_numbers(*pair, keys)
    elif isinstance(given, bool) and type(read) in (int, float):
        yield keys, given


def _all_keys(annotation: Any) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return [*fields, *(key for field in fields.values() for key in _all_keys(field.annotation))]
    return [key for inner in get_args(annotation) for key in _all_keys(inner)]
