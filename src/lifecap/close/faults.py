"""Faults of the machine, not of the data. Each library reports them in its own way, and they may not happen again."""

from __future__ import annotations

import errno
import re
import tempfile

from lifecap.close.memory import SETTING

_NO_ROOM = re.compile(r"(?i)no space left|disk is full|not enough space|quota exceeded|file too large")
_READ_ONLY = re.compile(r"(?i)read-only file system|readonly database|write.protected")
_IN_USE = re.compile(r"(?i)could not set lock|conflicting lock|another process|already open in|database is locked")
_DENIED = re.compile(r"(?i)permission denied|access is denied")
_INNER = re.compile(r'"exception_message":"((?:[^"\\]|\\.)*)"')
_OF_DUCKDB = ("IOException", "FatalException", "OutOfMemoryException")
_OF_ARITHMETIC = ("ConversionException", "OutOfRangeException")
_BEYOND_A_SUM = re.compile(r"value -?(\d{29}|inf).* DECIMAL\(38,10\)|Overflow in HUGEINT")  # of `exact_sum`
_LONGEST_PATH_ON_WINDOWS = 259

_FREE_ROOM = "The disk is full. Make room there, and run it again."
_MAKE_WRITABLE = "The disk is read-only. Make it writable, or write somewhere else."
_CLOSE_IT = "Close the program that has it open, and run it again."
_GET_ACCESS = "Close any program that has it open, check that you may write there, and run it again."
_TOO_LARGE = (
    "An amount, or its square, is too large to add up. Look for an id in a column of amounts, or an amount, count or "
    "exchange rate in the wrong units. The warnings of `lifecap check` may name the row."
)
# Windows words its errors in the user's language, so the number comes first.
_BY_NUMBER = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), _FREE_ROOM),
    **dict.fromkeys((errno.EACCES, errno.EPERM), _GET_ACCESS),
    errno.EROFS: _MAKE_WRITABLE,
}
_BY_WORDS = {_NO_ROOM: _FREE_ROOM, _READ_ONLY: _MAKE_WRITABLE, _IN_USE: _CLOSE_IT, _DENIED: _GET_ACCESS}


def causes(error: BaseException | None) -> list[BaseException]:
    """It and those behind it, the first to happen last."""
    found: list[BaseException] = []
    while error is not None and error not in found:
        found.append(error)
        error = error.__cause__ or error.__context__
    return found


def advice_on(error: BaseException) -> str:
    """Empty if its cause is none that we know."""
    if isinstance(error, OSError) and error.errno in _BY_NUMBER:
        return _BY_NUMBER[error.errno]
    if isinstance(error, FileNotFoundError) and len(str(error.filename)) > _LONGEST_PATH_ON_WINDOWS:
        return "The path may be too long. Use a folder nearer the top of the drive, or turn on Windows' long paths."
    return next((advice for words, advice in _BY_WORDS.items() if words.search(str(error))), "")


def is_in_use(error: BaseException) -> bool:
    return bool(_IN_USE.search(str(error)))


def is_of_duckdb(error: BaseException) -> bool:
    """Judged by name, so that the light commands needn't import it."""
    return type(error).__module__.lstrip("_").startswith("duckdb")


def machine_fault(error: BaseException) -> str | None:
    """What to tell the user, if this is one."""
    if isinstance(error, OSError):
        # A write that fails names no file.
        place = error.filename2 or error.filename or f"A file in the output folder or in {_temporary_folder()}"
        return f"{place} can't be used: {error.strerror or error}. {advice_on(error)}".strip()
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs, and run it again."
    kind = type(error).__name__
    if is_of_duckdb(error) and kind in _OF_ARITHMETIC and _BEYOND_A_SUM.search(str(error)):
        return _TOO_LARGE
    if is_of_duckdb(error) and (kind in _OF_DUCKDB or (kind == "TransactionException" and advice_on(error))):
        first = str(error).rpartition("Original error: ")[2].partition("\n")[0]
        said = found[1].replace('\\"', '"').replace("\\\\", "\\") if (found := _INNER.search(first)) else first
        said = re.sub(r"^(\"?(IO|FATAL|TransactionContext) Error: |Failed to commit: )+", "", said).rstrip(". ")
        mend = f"Raise or unset {SETTING}, or free some memory or disk space." if "Memory" in kind else advice_on(error)
        return f"{said}. {mend}".strip()
    return None


def _temporary_folder() -> str:
    return tempfile.tempdir or "the temporary folder"
