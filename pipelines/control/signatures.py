"""A signature: a record beside a version, over the hash of its manifest."""

from __future__ import annotations

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path

from pydantic import TypeAdapter

from lifecap.close.files import flush
from lifecap.pipelines.store import FORMAT_VERSION, Damaged, Results, Version, json_bytes, read_json, write_json


@dataclass(frozen=True)
class OpenPoint:
    id: str
    regime: str  # or a group's method; empty if it concerns the whole close
    subject: str
    text: str


@dataclass(frozen=True)
class Signature:
    version: int
    manifest_sha256: str
    preparer: str
    reviewer: str
    signed_at: str  # in UTC, as ISO 8601
    acknowledged: tuple[OpenPoint, ...] = ()
    comment: str = ""

    def __str__(self) -> str:
        return f"prepared by {self.preparer}, reviewed by {self.reviewer}, signed on {self.signed_at[:10]}"


def signature_of(version: Version) -> Signature | None:
    """Raises `Damaged`, a refusal, for one that was altered or is of another manifest."""
    if not version.results or not (file := version.results.signature_file(version.number)).exists():
        return None
    signature = read_signature(file)
    if (signature.version, signature.manifest_sha256) != (version.number, version.sha256):
        raise Damaged(f"{file} is not of the manifest that is now in {version.path}. Restore both from a backup.")
    return signature


def read_signature(file: Path) -> Signature:
    try:
        signature = TypeAdapter(Signature).validate_python(read_json(file))
        if file.read_bytes() == json_bytes(_sealed(signature)):
            return signature
    except (Damaged, ValueError):
        pass
    raise Damaged(f"{file} is not as it was signed. Restore it from a backup.")


def write_signature(results: Results, signature: Signature) -> Path:
    file = results.signature_file(signature.version)
    file.parent.mkdir(exist_ok=True)
    write_json(file, _sealed(signature))
    file.chmod(file.stat().st_mode & ~0o222)
    flush(file.parent)
    return file


def _sealed(signature: Signature) -> dict[str, object]:
    """With a hash of itself, so that an edit shows. It is no secret, so it doesn't stop a forgery."""
    content = {"format_version": FORMAT_VERSION, **asdict(signature)}
    return content | {"sha256": hashlib.sha256(json_bytes(content)).hexdigest()}
