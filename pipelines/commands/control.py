"""lifecap sign, verify and archive, and what a run says of a close that is signed or restated."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from lifecap.close.findings import Refusal
from lifecap.filings.pack import shown
from lifecap.pipelines.commands.console import complain, say
from lifecap.pipelines.commands.output_paths import must_leave_closes_alone
from lifecap.pipelines.control.integrity import Verdict
from lifecap.pipelines.control.lock import Lock
from lifecap.pipelines.control.outdated import outdated_by, outdated_readers
from lifecap.pipelines.control.signatures import OpenPoint, signature_of
from lifecap.pipelines.control.signing import ALL, ONE_BY_ONE, Unacknowledged, points_to_acknowledge, sign
from lifecap.pipelines.store import DIFFERENCE, Results, open_version, read_rows

_MOST_LINES = 12
_MOST_FAULTS = 40


def sign_close(path: Path, preparer: str, reviewer: str, acknowledge: Sequence[str], comment: str) -> None:
    version = open_version(path)
    ids = [each.strip().lower() for given in acknowledge for each in given.split(",") if each.strip()]
    try:
        signature = sign(version, preparer, reviewer, ids, comment)
    except Unacknowledged as refusal:
        _show_points(refusal.points)
        complain(f"To accept them all, add: {_acknowledging(refusal.points)}")
        raise
    say("{name} at {valuation_date}: version {version} is signed and locked.".format(**version.manifest))
    say(f"  Prepared by {signature.preparer}, reviewed by {signature.reviewer}, at {signature.signed_at}.")
    say(f"  Open points acknowledged: {len(signature.acknowledged)}")
    if drafts := [name for name, status in version.manifest["statuses"].items() if status == "draft"]:
        say(f"  These are signed as drafts, and their workbooks still say so: {', '.join(drafts)}")
    say(f"  Manifest's SHA-256: {signature.manifest_sha256}")
    say("  Keep that hash somewhere else too, such as the minutes. It is what shows later that nothing was replaced.")


def say_how_to_sign(path: Path) -> None:
    version = open_version(path)
    points = points_to_acknowledge(version)
    if points:
        _show_points(points)
    complain("Nothing was signed: it takes a --preparer and a --reviewer, who are two people.")
    complain(f"To sign version {version.number} and lock it{', accepting those points' * bool(points)}, run:")
    complain(f'  lifecap sign "{path}" --preparer "NAME" --reviewer "NAME" {_acknowledging(points)}'.rstrip())


def _show_points(points: Sequence[OpenPoint]) -> None:
    for point in points:
        complain(f"{point.id}  {point.subject}. {point.text}")
    complain("")
    complain("Confirm a parameter under [parameters] in the settings, and run again. Or accept a point as it is, with")
    complain(f"--acknowledge ID, or --acknowledge {ALL}. The signature records them one by one.")
    if apart := [point.id for point in points if point.subject in ONE_BY_ONE]:
        complain(f"`{ALL}` doesn't cover these, which need their ids: {', '.join(apart)}.")


def _acknowledging(points: Sequence[OpenPoint]) -> str:
    ids = dict.fromkeys(point.id if point.subject in ONE_BY_ONE else ALL for point in points)
    return " ".join(f"--acknowledge {each}" for each in ids)


def show_lock(lock: Lock) -> None:
    say(f"  Locked: version {lock.signed.number} was {lock.signature}.")
    if lock.current.number != lock.signed.number:
        say(f"  Version {lock.current.number} restates it, and is not signed yet.")
    for sentence in outdated_by(lock.current):
        complain(f"warning: {sentence} To take that in, use `lifecap restate`.")


def show_restated(results: Results) -> None:
    version = open_version(results.path)
    restated, rows = version.manifest["restatement"], read_rows(version.check(DIFFERENCE))
    say(f"  It restates version {restated['version']}, which is kept with its signature. Changed since that:")
    for row in rows:
        if row["kind"] != "line":
            how = "changed" if row["before"] and row["after"] else "new" if row["after"] else "gone"
            say(f"    {row['kind']} {row['name']}: {how}")
    moved, made = [row for row in rows if row["kind"] == "line"], version.returns()
    for regime in dict.fromkeys(row["regime"] for row in moved):
        filed, own = made.get(regime, "gone"), {row["name"]: row for row in moved if row["regime"] == regime}
        if isinstance(filed, str):
            say(f"    {regime}: its return is {filed}")
            continue
        main = ["ratio", "available", "required", *(row.line for row in filed.form.summary)]
        for code in [each for each in dict.fromkeys(main) if each in own][:_MOST_LINES]:
            unit = filed.graph.lines[code].unit
            before, after = (_figure(own[code][side], unit) for side in ("before", "after"))
            say(f"    {regime} {code}: {before} to {after}")
    say(f"  {len(moved):,} lines moved: see {DIFFERENCE}.")
    say(f'  Version {version.number} needs signing: lifecap sign "{results.path}"')
    for reader in outdated_readers(results):
        name = reader.manifest.get("entity") or f"the group {reader.manifest['group']}"
        verb = "Restate it" if reader.results and reader.results.signatures.is_dir() else "Run it again"
        complain(f"warning: {name} at {reader.manifest['valuation_date']} read an earlier version of this. {verb}.")


def _figure(written: str, unit: str) -> str:
    amount = float(written or "nan")
    return f"{amount:,.2%}" if unit == "ratio" and written else shown(amount, unit)


def verify_results(path: Path, *, recomputing: bool) -> int:
    from lifecap.pipelines.control.verification import verify

    found = verify(path, recomputing=recomputing)
    say(found.subject)
    if found.manifest_sha256:
        say(f"  Manifest's SHA-256: {found.manifest_sha256}")
        say(f"  Signature: {found.signature or ('none that holds' if found.integrity.faults else 'none')}")
    _show("Integrity", found.integrity, f"{found.integrity.checked:,} files are as they were published")
    if again := found.recomputation:
        how = "to the byte" if again.same_bytes else "within one part in a billion"
        _show("Recomputation", again, f"{again.checked:,} lines follow from the kept inputs, {how}")
    else:
        say("Recomputation: not run.")
    return int(not found.passed)


def _show(name: str, verdict: Verdict, passed: str) -> None:
    say(f"{name}: FAILED." if verdict.faults else f"{name}: passed. {passed}.")
    for remark in verdict.remarks:
        say(f"  Note: {remark}")
    sys.stdout.flush()
    for fault in verdict.faults[:_MOST_FAULTS]:
        complain(f"error: {name.lower()}: {fault}")
    if len(verdict.faults) > _MOST_FAULTS:
        complain(f"  and {len(verdict.faults) - _MOST_FAULTS:,} more")


def archive_close(path: Path, to: Path | None, *, with_drafts: bool) -> None:
    from lifecap.pipelines.control.archive import default_name, write_archive

    version = open_version(path)
    results = version.results
    if not results or not (current := results.current()) or current.number != version.number:
        raise Refusal(f"{path} is not a close's current version. Give the close's folder, which has them all.")
    to = to / default_name(version) if to and to.is_dir() else to or Path(default_name(version))
    must_leave_closes_alone(to)
    versions = write_archive(results, to, with_drafts=with_drafts)
    say(f"Wrote {to}, with version{'s' * (len(versions) > 1)} {', '.join(str(each.number) for each in versions)}.")
    for warning in [
        *([] if signature_of(version) else [f"Version {version.number} is not signed."]),
        *outdated_by(version),
    ]:
        complain(f"warning: {warning} The archive says so.")
    say(f'To check it on any machine: lifecap verify "{to}"')
