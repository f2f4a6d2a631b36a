"""What alerts.toml may say. No complaint about it quotes a value, since that might be a secret."""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from lifecap.close.findings import Refusal
from lifecap.close.settings import FolderName, Table, as_list
from lifecap.data_contracts.toml_files import finding_at, read_toml, validated
from lifecap.group.settings import MethodName
from lifecap.pipelines.alerts.alert import Alert, Event
from lifecap.pipelines.watch import ALERTS_FILE
from lifecap.regimes.registry import REGIMES

EVERY_ENTITY = "*"
_SECRET_KEY = re.compile(r"(?i)(\w+_)?(url|webhook|password|passwd|pass|pwd|token|secret|key|authorization)")
_HIGHEST_TARGET = 30  # far above any insurer's, and below any target that was meant as a percentage
_NEEDED = {"email": ("host", "sender", "to")}
_ALLOWED = {
    "email": ("host", "port", "security", "sender", "to", "username", "password_env"),
    "webhook": ("url_env", "authorization_env"),
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _written_as(form: str, otherwise: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(form, text, re.ASCII):
            raise ValueError(otherwise)
        return text

    return AfterValidator(check)


def _a_regime(name: str) -> str:
    known = (*REGIMES, *get_args(MethodName))
    if name not in known:
        raise ValueError(f"is not a regime or a group's method. They are {', '.join(known)}")
    return name


def _a_ratio(written: Any) -> float:
    text = str(written).strip()
    try:
        ratio = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        ratio = 0
    if not 0 < ratio <= _HIGHEST_TARGET:
        raise ValueError('is not a ratio. Write 180% as 1.8, or as "180%"')
    return ratio


Variable = Annotated[
    str, _written_as(r"[A-Z_][A-Z0-9_]*", "must name an environment variable, in capitals, and never hold its value")
]
Address = Annotated[str, _written_as(r"[\w.+'-]+@[\w.-]+", "needs a bare address for each, such as name@example.com")]
Host = Annotated[str, _written_as(r"[\w.-]+|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:]*", "must be a host's name alone")]
ChannelName = Annotated[str, _written_as(r"[\w-]{1,40}", "a channel's name takes letters, digits, - and _")]
RegimeName = Annotated[str, AfterValidator(_a_regime)]
Ratio = Annotated[float, BeforeValidator(_a_ratio)]
Listed = BeforeValidator(as_list)
InAnyCase = BeforeValidator(lambda word: str(word).lower())


class Channel(Table):
    kind: Annotated[Literal["webhook", "slack", "teams", "email"], InAnyCase]
    events: Annotated[list[Event], Listed, Field(min_length=1)] = Field(default=list(get_args(Event)))
    entities: Annotated[list[FolderName], Listed] = Field(default=[])  # all, if none is named
    url_env: Variable | None = None
    authorization_env: Variable | None = None
    host: Host = ""
    port: Annotated[int, Field(gt=0, lt=65536, strict=True)] | None = None
    security: Annotated[Literal["starttls", "tls", "none"], InAnyCase] = "starttls"
    sender: Address = ""
    to: Annotated[list[Address], Listed] = Field(default=[])
    username: str = ""
    password_env: Variable | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Channel:
        if missing := [key for key in _NEEDED.get(self.kind, ("url_env",)) if not getattr(self, key)]:
            raise ValueError(f"a channel of the kind {self.kind} needs {', '.join(missing)}. Add what is missing")
        if stray := self.model_fields_set - {"kind", "events", "entities", *_ALLOWED.get(self.kind, ("url_env",))}:
            raise ValueError(f"a channel of the kind {self.kind} takes no {', '.join(sorted(stray))}. Remove it")
        if bool(self.username) != bool(self.password_env):
            raise ValueError("needs both `username` and `password_env`, or neither")
        if self.password_env and self.security == "none" and not is_loopback(self.host):
            raise ValueError('would send its password unencrypted. Set `security` to "starttls" or "tls"')
        return self

    def takes(self, alert: Alert) -> bool:
        """An alert of no known entity may be anyone's, so every channel for its event takes it."""
        if self.entities and alert.entity and alert.entity not in self.entities:
            return False
        return alert.event in self.events and alert.told_by not in self.events


class AlertSettings(Table):
    channels: Annotated[dict[ChannelName, Channel], Field(min_length=1)]
    targets: dict[str, dict[RegimeName, Ratio]] = Field(default={})

    def targets_of(self, entity: str | None) -> dict[str, float]:
        return self.targets.get(EVERY_ENTITY, {}) | self.targets.get(entity or "", {})

    @property
    def named_entities(self) -> set[str]:
        return {*self.targets, *(name for each in self.channels.values() for name in each.entities)} - {EVERY_ENTITY}


def read_settings(out: Path) -> AlertSettings:
    try:
        file = read_toml(out / ALERTS_FILE, ALERTS_FILE)
        message = (
            "a secret can't be written in this file. Put it in an environment variable, and give that variable's "
            "name in `url_env`, `password_env` or `authorization_env`. If others can read the file, change the secret."
        )
        if secrets := [finding_at([file], keys, None, message) for keys in _secrets(file.content, [])]:
            raise Refusal(*secrets)
        return validated(AlertSettings, file.content, [file])
    except Refusal as refusal:
        # The TOML parser's own words can quote the text.
        findings = [
            replace(each, value=None, message=re.sub(r"(?s)(not valid TOML): .*(\. Text needs)", r"\1\2", each.message))
            for each in refusal.findings
        ]
    raise Refusal(*findings)  # out here, so that it carries no earlier exception


def _secrets(value: Any, keys: list[str]) -> Iterator[list[str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            if "://" in key:
                yield keys
            elif _SECRET_KEY.fullmatch(key) and not isinstance(inner, dict):
                yield [*keys, key]
            else:
                yield from _secrets(inner, [*keys, key])
    elif "://" in str(value):
        yield keys
