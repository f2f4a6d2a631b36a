"""A restatement: why a signed close is changed, by whom, and what differs from the version that was signed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lifecap.close.findings import Refusal
from lifecap.filings.pack import shown
from lifecap.filings.tables import unrounded, write_table
from lifecap.lines.capital_return import RESTATEMENT, CapitalReturn, Note
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.control.lock import Lock, is_locked
from lifecap.pipelines.store import DIFFERENCE, Results, Version, read_rows, sha256

_COLUMNS = ("kind", "regime", "name", "label", "before", "after", "difference")


@dataclass(frozen=True)
class Request:
    reason: str
    by: str


@dataclass(frozen=True)
class Restatement:
    """As a manifest holds it. All but the first two are of the signed version."""

    reason: str
    by: str
    version: int
    manifest_sha256: str
    signature_sha256: str
    signature: str  # in words
    ratios: dict[str, str]  # as they print

    @classmethod
    def of(cls, version: Version) -> Restatement | None:
        return cls(**version.manifest["restatement"]) if "restatement" in version.manifest else None

    def noted_in(self, filed: CapitalReturn) -> CapitalReturn:
        then = (
            f"Its ratio was {self.ratios[filed.regime]}." if filed.regime in self.ratios else "It had no such return."
        )
        text = (
            f"This restates version {self.version}, {self.signature}. {then} Restated by {self.by}. "
            f"Reason: {self.reason.rstrip('.')}. {DIFFERENCE} lists what changed."
        )
        return replace(filed, form=replace(filed.form, open_points=[Note(RESTATEMENT, text), *filed.form.open_points]))


def must_be_locked(results: Results) -> None:
    if not is_locked(results):
        results.current()  # a result that can't be opened is the better reason
        raise Refusal(f"{results.path} has no signed version to restate. Check --out, or just run it.")


def restatement_of(results: Results, lock: Lock, request: Request, changes: Sequence[str]) -> Restatement:
    """`changes` are those of the inputs since the current version."""
    signed = lock.signed
    if not changes and lock.current == signed and signed.manifest["code"]["sha256"] == code_hash():
        raise Refusal(f"There is nothing to restate: the inputs and the code are those of version {signed.number}.")
    summary = read_rows(signed.check("summary.csv"))
    return Restatement(
        request.reason,
        request.by,
        signed.number,
        signed.sha256,
        sha256(results.signature_file(signed.number)),
        str(lock.signature),
        {row["regime"]: shown(float(row["ratio"] or "nan"), "ratio") for row in summary if row["available"]},
    )


def write_difference(signed: Version, new: Version) -> None:
    write_table(new.path / DIFFERENCE, _COLUMNS, difference_rows(signed, new))


def difference_rows(signed: Version, new: Version) -> Iterator[Sequence[str]]:
    """What one version lacks is empty there, and counts as nil in the difference."""
    before, after = _sources(signed), _sources(new)
    for kind, name in sorted({**before, **after}):
        if before.get((kind, name)) != after.get((kind, name)):
            yield kind, "", name, "", before.get((kind, name), ""), after.get((kind, name), ""), ""
    old, now = (_lines(version) for version in (signed, new))
    for key, row in (old | now).items():
        texts = [lines[key]["amount"] if key in lines else "" for lines in (old, now)]
        amounts = [float(text or 0) for text in texts]
        if not math.isclose(*amounts, rel_tol=1e-12) or (key in old) != (key in now):
            yield "line", *key, row["label"], *texts, unrounded(amounts[1] - amounts[0])


def _sources(version: Version) -> Mapping[tuple[str, str], str]:
    manifest: dict[str, Any] = version.manifest
    return {
        **{("input", name): digest for name, digest in version.input_hashes.items()},
        **{("close", f"{each.entity}/{each.day}"): f"version {each.number}" for each in version.closes_read()},
        **{("rules", name): digest for name, digest in manifest["rules"].items()},
        ("code", "lifecap"): f"{manifest['code']['lifecap']} {manifest['code']['sha256']}",
    }


def _lines(version: Version) -> dict[tuple[str, str], dict[str, str]]:
    return {(row["regime"], row["line"]): row for row in read_rows(version.path / "lines.csv")}
