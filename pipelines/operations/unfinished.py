"""Signs that a file was not copied to its end."""

from __future__ import annotations

import codecs
import gzip
import os
import re
import zipfile
import zlib
from pathlib import Path

# What browsers, SFTP clients, copying tools and rsync call a file until it is whole.
_IN_TRANSIT = re.compile(
    r"(?i)(?!~).*[._](part|partial|filepart|crdownload|download|opdownload|tmp|temp|incomplete|uploading|copying_?)"
    r"|\.(azdownload|pureftpd-upload|in\.).*|\..+\.(csv|tsv|txt|xls[xmb]?|parquet|gz|toml)\.[a-z0-9]{6}"
)
_ZIPPED = (".xlsx", ".xlsm", ".xlsb", ".ods")
_NO_LAST_LINE = (".toml", ".xls")  # one is typed by hand, and the other is binary


def is_in_transit(name: str) -> bool:
    return bool(_IN_TRANSIT.fullmatch(name))


def why_unfinished(path: Path) -> str | None:
    """It reads on from the file's name. A whole file may look unfinished, so this is a doubt and no verdict."""
    suffix = path.suffix.lower()
    try:
        with path.open("rb") as file:
            head, size = file.read(2), file.seek(0, os.SEEK_END)
            file.seek(max(size - 64, 0))
            tail = file.read()
        if not size:
            return "is empty"
        if suffix == ".gz":
            return None if _unpacks(path) else "is not a whole gzip file"
        if suffix in _ZIPPED:
            return None if zipfile.is_zipfile(path) else "is not a whole workbook"
    except OSError:
        return "can't be read"
    if suffix == ".parquet":
        return None if size > 8 and tail.endswith(b"PAR1") else "is not a whole Parquet file"
    if suffix in _NO_LAST_LINE:
        return None
    encoding = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}.get(head, "latin-1")
    text = tail.decode(encoding, errors="replace")
    ends = text.rstrip().endswith(">") if suffix in (".xml", ".xtbml") else text.endswith(("\n", "\r", "\x1a"))
    return None if ends else "stops in the middle of a line"


def _unpacks(path: Path) -> bool:
    try:
        with gzip.open(path) as file:
            while file.read(1 << 20):
                pass
    except (EOFError, gzip.BadGzipFile, zlib.error):
        return False
    return True
