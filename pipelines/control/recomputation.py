"""Whether a version's figures follow from its inputs. It is run again in a scratch folder, and the two compared."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb

from lifecap import __version__
from lifecap.close.faults import advice_on
from lifecap.close.files import scratch_folder
from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.group_file import GroupFile
from lifecap.filings.pack import shown
from lifecap.filings.side_by_side import write_side_by_side
from lifecap.filings.tables import write_lines, write_summary
from lifecap.group.members import Group
from lifecap.pipelines.close import Close
from lifecap.pipelines.code_version import code_hash
from lifecap.pipelines.control.differences import figure_differences, file_differences, table_differences
from lifecap.pipelines.control.integrity import Verdict
from lifecap.pipelines.control.restatement import difference_rows
from lifecap.pipelines.group.closes import close_to_json, kept_close, read_close
from lifecap.pipelines.group.publishing import recompute_group
from lifecap.pipelines.rebuilding import closes_not_found, rebuilt
from lifecap.pipelines.stages.allocation import ALLOCATION
from lifecap.pipelines.stages.publishing import year_to_date
from lifecap.pipelines.stages.regimes import returns, statuses
from lifecap.pipelines.stages.valuation_filing import VALUATION_FILING
from lifecap.pipelines.store import DATABASE, DIFFERENCE, MANIFEST, Version, read_rows
from lifecap.regimes.side_by_side import side_by_side

_OF_ANY_CODE = ("lines.csv", "summary.csv")  # other code lays the rest out otherwise
_OF_THE_CHECKS = ("findings", "checks", "drift")  # these tell of drift, which needs the whole of the last close


@dataclass
class Recomputed(Verdict):
    """`checked` counts the lines."""

    same_bytes: bool = False


def recompute(version: Version) -> Recomputed:
    verdict = Recomputed()
    with scratch_folder() as scratch, verdict.reading(version.path):
        code = version.manifest["code"]
        same_code = code["sha256"] == code_hash()
        if not same_code:
            verdict.remarks.append(
                f"It was published by other code: lifecap {code['lifecap']} ({code['sha256'][:12]}), and this is "
                f"{__version__} ({code_hash()[:12]}). Only the lines and the summary are compared, and a difference "
                "may come from the code. To rule that out, verify with the release that published it."
            )
        try:
            if version.is_of_a_group:
                recompute_group(version, _group_as_read(verdict, version), scratch)
            else:
                _recompute_close(verdict, version, scratch, same_code=same_code)
            _compare_files(verdict, version, scratch, same_code=same_code)
        except duckdb.Error as error:
            if advice_on(error):
                raise
            raise Refusal(f"It can't be recomputed: {error}") from error
    return verdict


def _recompute_close(verdict: Verdict, version: Version, scratch: Path, *, same_code: bool) -> None:
    with Warehouse(scratch / DATABASE) as warehouse:
        try:
            close = rebuilt(version, warehouse, scratch)
        except Refusal as refusal:
            errors = warehouse.rows(
                "select concat_ws(': ', file, message) from findings where severity = 'error' limit 5"
            )
            raise Refusal("Its kept inputs are refused.", *refusal.findings, *(each for (each,) in errors)) from refusal
        for read in closes_not_found(version, close):
            verdict.remarks.append(
                f"It doesn't keep what it read of {read}, which is not beside it either. Earlier income and lines "
                "are taken from its own close.duckdb, and are not proved."
            )
        made = returns(close)
        write_summary(scratch / "summary.csv", made)
        write_lines(scratch / "lines.csv", made)
        for key, again in (("year_to_date", year_to_date(close)), ("statuses", statuses(close))):
            verdict.faults += figure_differences(f"{MANIFEST}, {key}", version.manifest[key], again)
        if same_code:
            _write_the_rest(close)
            verdict.faults += table_differences(warehouse, version.path / DATABASE, leaving_out=_OF_THE_CHECKS)


def _write_the_rest(close: Close) -> None:
    settings = close.settings
    for stage in close.stages.values():
        if stage.group in ("exposures", "valuation") or stage.name in (VALUATION_FILING, ALLOCATION):
            close.bring_up_to_date(stage.name)
    for regime in settings.regimes:
        close.bring_up_to_date(f"{regime}_return")
    if compared := side_by_side(close.warehouse, returns(close)):
        write_side_by_side(close.filings, settings.name, settings.valuation_date, settings.currency, compared)


def _group_as_read(verdict: Verdict, version: Version) -> Group:
    """From what it keeps of each close, which is itself held against that close wherever that is beside it."""
    file, closes = GroupFile(version.path / "inputs" / "group.toml", next(iter(version.input_hashes))), {}
    kept = {read.entity: kept_close(version, read.entity) for read in version.closes_read()}
    beside = {read.entity: found for read in version.closes_read() if (found := read.beside())}
    names = {name: close.name for name, close in kept.items() if close}
    names |= {name: found.manifest["name"] for name, found in beside.items()}
    for name, close in kept.items():
        if name in beside:
            closes[name] = read_close(beside[name], name, file.settings, names, close.outdated if close else "")
            is_same_code = version.manifest["code"]["sha256"] == code_hash()
            if close and is_same_code and close_to_json(close) != close_to_json(closes[name]):
                verdict.faults.append(f"What it keeps of the close of {name} is not what {beside[name].path} holds.")
        elif close:
            closes[name] = close
        else:
            raise Refusal(f"It keeps nothing of the close of {name}. Verify it in a results folder that has that too.")
    verdict.remarks.append("The entities' own returns are taken as published. Verify each close to recompute them.")
    return Group(file.settings, closes, file.finding)


def _compare_files(verdict: Recomputed, version: Version, scratch: Path, *, same_code: bool) -> None:
    outputs = [name for name in version.manifest["outputs"] if name != DATABASE]
    again = [name for name in outputs if (scratch / name).is_file()] if same_code else []
    compared = list(dict.fromkeys([*_OF_ANY_CODE, *again]))
    for name in compared:
        verdict.faults += file_differences(version.path / name, scratch / name, allow_new_rows=not same_code)
    verdict.faults += _headline_differences(version, scratch, same_code=same_code)
    if same_code and (restated := version.manifest.get("restatement")) and version.results:
        compared.append(DIFFERENCE)
        signed = Version.at(version.results.versions / str(restated["version"]))
        listed = [tuple(row.values())[4:] for row in read_rows(version.path / DIFFERENCE)]
        if listed != [tuple(row)[4:] for row in difference_rows(signed, version)]:
            verdict.faults.append(f"{DIFFERENCE} is not the difference from version {signed.number}.")
    if same_code and (rest := [name for name in outputs if name not in compared]):
        verdict.remarks.append(f"These are held by their hashes, and not recomputed: {', '.join(rest)}.")
    verdict.checked = len(read_rows(version.path / "lines.csv"))
    verdict.same_bytes = all(
        (version.path / name).read_bytes() == (scratch / name).read_bytes() for name in _OF_ANY_CODE
    )


def _headline_differences(version: Version, scratch: Path, *, same_code: bool) -> Iterator[str]:
    """`explain` and the group read the stored returns, and the board reads the report. Both must be of its lines."""
    made, page = version.returns(), (version.path / "report.html").read_text(encoding="utf-8")
    write_lines(scratch / "stored_lines.csv", made)
    listed, stored = (
        {f"{row['regime']} {row['line']}": float(row["amount"] or "nan") for row in read_rows(file)}
        for file in (scratch / "lines.csv", scratch / "stored_lines.csv")
    )
    yield from figure_differences("The returns' JSON", stored, listed, allow_new=not same_code)
    for name in made if same_code else ():
        ratio = stored.get(f"{name} ratio", math.nan)
        if not math.isnan(ratio) and shown(ratio, "ratio") not in page:
            yield f"report.html doesn't show the {name} ratio, which is {shown(ratio, 'ratio')}."
