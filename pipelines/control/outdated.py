"""Whether the closes that a close or a group read are still the current ones."""

from __future__ import annotations

from lifecap.close.findings import Refusal
from lifecap.pipelines.store import Version


def outdated_by(version: Version) -> list[str]:
    """A sentence for each that has been published again. One that isn't beside it, as in a copy, gets none."""
    sentences = []
    for read in version.closes_read():
        try:
            now = read.results.current() if read.results else None
        except Refusal:
            sentences.append(f"It read {read}, and that close can no longer be opened.")
            continue
        if now and now.sha256 != read.sha256:
            restatement = now.manifest.get("restatement")
            how = f"restated ({restatement['reason']})" if restatement else "published again"
            sentences.append(f"It read {read}, which has since been {how} as version {now.number}.")
    return sentences
