"""The auditor's archive: one zip file, laid out as a close's folder, that can be verified anywhere."""

from __future__ import annotations

import hashlib
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from lifecap.close.files import move, scratch_folder
from lifecap.close.findings import Refusal
from lifecap.filings.pack import shown
from lifecap.filings.tables import write_table
from lifecap.lines.parameters import parameter_text
from lifecap.pipelines.control.integrity import Verdict, check_results, files_in
from lifecap.pipelines.control.outdated import outdated_by
from lifecap.pipelines.control.signatures import signature_of
from lifecap.pipelines.store import MANIFEST, POINTER, Results, Version, sha256

SUMS, README = "SHA256SUMS.txt", "README.txt"
_PARAMETER_COLUMNS = ("name", "label", "value", "applies_from", "rule", "status", "remark")


def default_name(version: Version) -> str:
    manifest = version.manifest
    return f"{manifest.get('entity') or manifest['group']}_{manifest['valuation_date']}_v{version.number}.zip"


def write_archive(results: Results, to: Path, *, with_drafts: bool = False) -> list[Version]:
    """Of the current version and of each that was signed. It gives those."""
    if to.exists():
        raise Refusal(f"{to} is already there. Nothing was written; give another name with --to.")
    verdict, current = check_results(results, with_copies=False)
    if verdict.faults or not current:
        raise Refusal(*verdict.faults, "Nothing was archived. Restore those files from a backup.")
    every = [Version.at(results.versions / str(number)) for number in results.numbers() if number <= current.number]
    versions = [each for each in every if with_drafts or each.number == current.number or signature_of(each)]
    files = {POINTER: results.path / POINTER}
    for version in versions:
        files |= {f"versions/{version.number}/{name}": version.path / name for name in (MANIFEST, *version.hashes)}
        if signature_of(version):
            files[f"signatures/{version.number}.json"] = results.signature_file(version.number)
    with scratch_folder() as scratch:
        for version in versions:
            _write_rules(version, scratch / "rules" / str(version.number))
        (scratch / README).write_text(_readme(versions), encoding="utf-8", newline="\r\n")
        files |= {each: scratch / each for each in files_in(scratch)}
        _zip(files, to)
    return versions


def _write_rules(version: Version, folder: Path) -> None:
    """The parameters that each return used, and the whole file of rules if this code still has the very one."""
    from lifecap.group.method import PARAMETER_FILE
    from lifecap.regimes.registry import REGIMES

    folder.mkdir(parents=True)
    for name, filed in version.returns().items():
        if not isinstance(filed, str):
            rows = ([str(getattr(each, column)) for column in _PARAMETER_COLUMNS] for each in filed.parameters)
            write_table(folder / f"{name}.csv", _PARAMETER_COLUMNS, rows)
    sources = {name: regime.parameter_file for name, regime in REGIMES.items()} | {"group": PARAMETER_FILE}
    for name, digest in version.manifest["rules"].items():
        content = parameter_text(sources[name]).encode() if name in sources else b""
        if hashlib.sha256(content).hexdigest() == digest:
            (folder / f"{name}.toml").write_bytes(content)


def _readme(versions: list[Version]) -> str:
    environment = Environment(undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)  # plain text
    template = environment.from_string(Path(__file__).with_name("archive.txt.jinja").read_text(encoding="utf-8"))
    listed = [(each, signature_of(each), each.returns()) for each in reversed(versions)]
    current = versions[-1]
    return template.render(current=current, versions=listed, outdated=outdated_by(current), shown=shown) + "\n"


def _sums(hashes: Mapping[str, str]) -> bytes:
    """As sha256sum writes them."""
    return "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes)).encode()


def _zip(files: Mapping[str, Path], to: Path) -> None:
    to.parent.mkdir(parents=True, exist_ok=True)
    partial = to.with_name(f".{to.name}.partial")
    try:
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name in sorted(files):
                archive.write(files[name], name)
            archive.writestr(SUMS, _sums({name: sha256(file) for name, file in files.items()}))
        move(partial, to)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def unpacked(file: Path) -> Iterator[Path]:
    with scratch_folder() as scratch:
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(each.file_size for each in archive.infolist()) > shutil.disk_usage(scratch).free:
                    raise Refusal(f"There is no room to unpack {file} in {scratch.parent}. Unpack it elsewhere.")
                if len(set(archive.namelist())) < len(archive.namelist()):
                    raise zipfile.BadZipFile("it has two files of one name")
                archive.extractall(scratch)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
            raise Refusal(f"{file} is damaged, or is not an archive ({error}). Get another copy.") from error
        if not root_of_archive(scratch):
            raise Refusal(
                f"{file} has no {SUMS}, so `lifecap archive` didn't write it. Unpack it, and give the folder."
            )
        yield scratch


def root_of_archive(folder: Path) -> Path | None:
    """Unpacking often adds a folder around it."""
    inside = [each for each in folder.glob("*") if each.name != "__MACOSX"]
    places = [folder, *(inside if len(inside) == 1 else ())]
    return next((each for each in places if (each / SUMS).is_file() and not (each / MANIFEST).exists()), None)


def check_sums(verdict: Verdict, root: Path) -> None:
    listed, counted = Verdict(), (root / SUMS).read_bytes()
    with listed.reading(root / SUMS):
        hashes = {name: digest for row in counted.decode().splitlines() for digest, name in [row.split("  ", 1)]}
        if _sums(hashes) != counted:
            raise ValueError("it is not as it was written")
        zips = sorted(file.name for file in root.glob("*.zip"))  # "Extract here" leaves the archive among its files
        listed.hold_all(root, hashes, but=[SUMS, *zips])
        verdict.remarks += [f"{name} is not one of the archive's files, and was not checked." for name in zips]
    verdict.faults = list(dict.fromkeys(verdict.faults + listed.faults))
    verdict.checked = listed.checked + 1
