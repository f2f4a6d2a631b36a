"""Which scheduler a run uses: that of --scheduler, or else that of cluster.toml in the results folder."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from lifecap.close.findings import Refusal
from lifecap.close.settings import Table
from lifecap.data_contracts.toml_files import finding_at, read_toml, validated

CLUSTER_FILE = "cluster.toml"
NO_SCHEDULER = "none"
_ADDRESS = re.compile(r"(?P<scheme>(tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>\d{1,5})", re.ASCII)


def full_address(written: str) -> str:
    if written == NO_SCHEDULER:
        return written
    if not (found := _ADDRESS.fullmatch(written)) or not 0 < int(found["port"]) < 2**16:
        raise ValueError(f"is not a scheduler's address. Write tcp://HOST:PORT, tls://HOST:PORT or {NO_SCHEDULER}")
    return written if found["scheme"] else f"tcp://{written}"


class Tls(Table):
    """PEM files. A relative path is from the results folder."""

    ca_file: str
    certificate: str
    key: str


class ClusterSettings(Table):
    scheduler: Annotated[str, AfterValidator(full_address)] = NO_SCHEDULER
    wait_seconds: Annotated[float, Field(gt=0, lt=86_400)] = 30  # for the scheduler, and for a worker if it has none
    same_arithmetic: bool = True
    tls: Tls | None = None


def cluster_settings(out: Path, scheduler: str | None = None) -> ClusterSettings | None:
    """None, if the work stays on this machine."""
    if scheduler == NO_SCHEDULER:
        return None
    path = out / CLUSTER_FILE
    files = [read_toml(path, str(path))] if path.exists() else []
    settings = validated(ClusterSettings, files[0].content, files) if files else ClusterSettings()
    address = full_address(scheduler) if scheduler else settings.scheduler
    if address == NO_SCHEDULER:
        return None
    if not settings.tls:
        if address.startswith("tls://"):
            raise Refusal(f"{address} needs certificates. Give ca_file, certificate and key under [tls] in {path}.")
        return settings.model_copy(update={"scheduler": address})
    if not address.startswith("tls://"):
        raise Refusal(f"{path} has [tls], but {address} would not be encrypted. Begin the address with tls://.")
    located = {key: (out / Path(name).expanduser()).resolve() for key, name in settings.tls}
    advice = "is not a file. A relative path is from the results folder."
    if lacking := [
        finding_at(files, ["tls", key], each, advice) for key, each in located.items() if not each.is_file()
    ]:
        raise Refusal(*lacking)
    tls = Tls(**{key: str(each) for key, each in located.items()})
    return settings.model_copy(update={"scheduler": address, "tls": tls})
