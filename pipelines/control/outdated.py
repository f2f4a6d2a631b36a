"""Whether the closes that a close or a group read are still the current ones."""

from __future__ import annotations

from contextlib import suppress

from lifecap.close.findings import Refusal
from lifecap.pipelines.store import GROUPS, REFUSED_FINDINGS, Results, Version, sha256


def outdated_by(version: Version) -> list[str]:
    """A sentence for each that has been published again. One that isn't beside it, as in a copy, gets none."""
    sentences = []
    for read in version.closes_read():
        try:
            now = read.results.current() if read.results else None
        except Refusal:
            sentences.append(f"It read {read}, and that close can no longer be opened.")
            continue
        if now and now.manifest.get("entity") == read.entity and now.sha256 != read.sha256:
            restatement = now.manifest.get("restatement")
            how = f"restated ({restatement['reason']})" if restatement else "published again"
            sentences.append(f"It read {read}, which has since been {how} as version {now.number}.")
    return sentences


def newer_extracts(results: Results, version: Version) -> str:
    """Why there is reason to think that a newer version is due, if there is."""
    if (results.path / REFUSED_FINDINGS).exists():
        return "a later run of it was refused"
    if version.is_of_a_group:
        file = results.group_file()
        is_its_own = (results.work / "group_file.json").is_file() and file.name in version.input_hashes
        is_changed = is_its_own and file.is_file() and sha256(file) != version.input_hashes[file.name]
        return f"{file.name} has changed since" if is_changed else ""
    extracts = results.extracts()
    changed = [
        name
        for name, digest in version.input_hashes.items()
        if (extracts / name).is_file() and sha256(extracts / name) != digest
    ]
    return f"these extracts have changed since: {', '.join(changed)}" if changed else ""


def outdated_readers(results: Results) -> list[Version]:
    """The current versions of the later closes and of the groups that read an earlier version of this close."""
    out, day, now = results.path.parent.parent, results.path.name, results.current()
    if now is None or now.is_of_a_group:
        return []
    found = []
    for folder in [*sorted(results.path.parent.glob("????-??-??")), *sorted((out / GROUPS).glob(f"*/{day}"))]:
        with suppress(Refusal):  # a damaged one is refused wherever it is used
            reader = Results(folder).current()
            reads = [read for read in reader.closes_read() if read.day == day] if reader else []
            if reader and any(read.entity == now.manifest["entity"] and read.sha256 != now.sha256 for read in reads):
                found.append(reader)
    return found
