"""A regime's factors and thresholds, as they stand on one date."""

from __future__ import annotations

import difflib
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from lifecap.lines.expression import Expression

_OVERRIDE_KEYS = {"value", "by", "on", "reason"}


class ParameterError(ValueError):
    """Parameters that can't be used, each as (name, value, what to do)."""

    def __init__(self, *problems: tuple[str, Any, str]) -> None:
        super().__init__("; ".join(f"{name}: {message}" for name, _, message in problems))
        self.problems = problems


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    value: Any
    applies_from: date
    rule: str
    status: str  # confirmed, unconfirmed or overridden
    remark: str = ""


class Parameters:
    """Remembers which parameters were read, so that a return can list those that it rests on."""

    def __init__(self, source: Path, on: date, overrides: Mapping[str, Any] | None = None) -> None:
        self._entries = _entries(parameter_text(source))
        self._on = on
        self._read: set[str] = set()
        self._in_force: dict[str, Parameter] = {}
        for name, entry in self._entries.items():
            begun = [version for version in entry["values"] if version["from"] <= on]
            if begun:
                last = max(begun, key=lambda version: version["from"])
                self._in_force[name] = Parameter(
                    name, entry["label"], last["value"], last["from"], last["rule"], last["status"]
                )
        if not self._in_force:
            first = min(version["from"] for entry in self._entries.values() for version in entry["values"])
            raise ParameterError(("", on, f"these rules apply from {first}. Check the valuation date."))
        problems = []
        for name, given in _flatten(overrides or {}, _OVERRIDE_KEYS):
            try:
                self._override(name, given if isinstance(given, dict) else {"value": given})
            except ParameterError as error:
                problems += list(error.problems)
        if problems:
            raise ParameterError(*problems)

    def _lookup(self, name: str) -> Parameter:
        if name in self._in_force:
            return self._in_force[name]
        if name in self._entries:
            raise ParameterError((name, None, f"has no value on {self._on}."))
        near = difflib.get_close_matches(name, self._entries, n=1)
        hint = f' Did you mean "{near[0]}"?' if near else ""
        raise ParameterError((name, None, f"there is no such parameter.{hint}"))

    def _override(self, name: str, given: Mapping[str, Any]) -> None:
        standing, entry = self._lookup(name), self._entries[name]
        if unknown := given.keys() - _OVERRIDE_KEYS:
            raise ParameterError((name, min(unknown), "is not a key of an override. Use value, by, on and reason."))
        value = given.get("value", standing.value)
        if not _same_shape(value, standing.value):
            raise ParameterError((name, value, f"is not of the same form as the rule's value, {standing.value}."))
        if "choices" in entry and value not in entry["choices"]:
            raise ParameterError((name, value, f"is not allowed. Use one of {', '.join(entry['choices'])}."))
        if "range" in entry:
            low, high = entry["range"]
            if not all(low <= part <= high for part in _numbers(value)):
                raise ParameterError((name, value, f"is outside {low} to {high}. Rates are fractions: 0.05 is 5%."))
        changed = value != standing.value
        remark = f"Changed from {standing.value} in close.toml" if changed else "Confirmed in close.toml"
        remark += "".join(f" {key} {given[key]}" for key in ("by", "on") if key in given)
        remark += f": {given['reason']}" if "reason" in given else ""
        status = "overridden" if changed else "confirmed"
        self._in_force[name] = replace(standing, value=value, status=status, remark=remark)

    def __contains__(self, name: str) -> bool:
        """Whether the rule applies on the date."""
        if name not in self._entries:
            self._lookup(name)
        return name in self._in_force

    def get(self, name: str) -> Parameter:
        parameter = self._lookup(name)
        self._read.add(name)
        return parameter

    def value(self, name: str) -> Any:
        return self.get(name).value

    def peek(self, name: str) -> Any:
        """A value that may turn out not to matter, or None if it doesn't apply. This doesn't count as reading it."""
        return self._in_force[name].value if name in self else None

    def value_on(self, name: str, day: date) -> Any:
        """The rule's own value on another date, or None if it didn't apply."""
        begun = [version for version in self._entries[name]["values"] if version["from"] <= day]
        return max(begun, key=lambda version: version["from"])["value"] if begun else None

    def __getitem__(self, name: str) -> Expression:
        return Expression("parameter", name=name, value=float(self.value(name)))

    def under(self, prefix: str) -> list[Parameter]:
        """The rows of one of the regulator's tables, in the file's order."""
        return [self.get(name) for name in self._in_force if name.startswith(f"{prefix}.")]

    def numbers(self) -> dict[str, float]:
        """Every single number, for labelling rows with. This doesn't count as reading them."""
        return {name: float(each.value) for name, each in self._in_force.items() if type(each.value) in (int, float)}

    def in_force(self) -> dict[str, Any]:
        """Every value, to tell two sets of rules apart. This doesn't count as reading them."""
        return {name: each.value for name, each in self._in_force.items()}

    def used(self) -> list[Parameter]:
        return [parameter for name, parameter in self._in_force.items() if name in self._read]


def lasting_overrides(source: Path, overrides: Mapping[str, Any], on: date, other: date) -> dict[str, Any]:
    """Those made for one date that hold on another: a rule that changes between the two takes its own value."""

    def versions(name: str, day: date) -> int:
        return sum(version["from"] <= day for version in entries.get(name, {}).get("values", []))

    entries = _entries(parameter_text(source))
    return {
        name: given
        for name, given in _flatten(overrides, _OVERRIDE_KEYS)
        if versions(name, on) == versions(name, other)
    }


def parameter_text(source: Path) -> str:
    """Of one file, or of a folder with a file per chapter of the rules."""
    files = sorted(source.glob("*.toml")) if source.is_dir() else [source]
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


@cache
def _entries(text: str) -> dict[str, Any]:
    return dict(_flatten(tomllib.loads(text), {"values"}))


def _flatten(table: Mapping[str, Any], leaf_keys: set[str], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and value and not leaf_keys & value.keys():
            yield from _flatten(value, leaf_keys, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _same_shape(value: Any, model: Any) -> bool:
    if isinstance(model, list):
        return isinstance(value, list) and len(value) == len(model) and all(map(_same_shape, value, model))
    return type(value) in (int, float) if type(model) in (int, float) else type(value) is type(model)


def _numbers(value: Any) -> list[float]:
    return [part for item in value for part in _numbers(item)] if isinstance(value, list) else [value]
