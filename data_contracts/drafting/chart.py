"""The accounts table: a row for each of the ledger's accounts that has no item yet."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from lifecap.close.warehouse import Warehouse
from lifecap.data_contracts.drafting.vocabulary import suggested_item
from lifecap.data_contracts.headers import plain
from lifecap.data_contracts.review import REVIEW, TO_DO
from lifecap.filings.formula_mark import FORMULA_START

HEADER = ("account", "name", "item", "review", "reason")
Account = tuple[str, str, str, float]  # its code, name, type and balance


def accounts_without_items(warehouse: Warehouse) -> list[Account]:
    """Of the ledger that is in the table `trial`."""
    warehouse.execute("alter table trial add column if not exists account_type varchar")
    return warehouse.rows(
        """select account, coalesce(min(name), ''), coalesce(min(account_type), ''), exact_sum(balance)
        from trial where account is not null and item is null group by account order by min(source_row)"""
    )


def drafted_rows(accounts: Sequence[Account], known: Collection[str]) -> list[dict[str, str]]:
    rows = []
    for account, name, account_type, balance in accounts:
        if account not in known:
            item, reason = suggested_item(name or account, account_type, balance)
            cells = (
                _kept_by_excel(account),
                re.sub(f"^(?={FORMULA_START})", "'", name),
                item,
                REVIEW if item else TO_DO,
                reason,
            )
            rows.append(dict(zip(HEADER, cells, strict=True)))
    return rows


def _kept_by_excel(account: str) -> str:
    """Excel would make 90 of 090, a date of 1-10 and a formula of =A. The reader takes the apostrophes off."""
    if re.fullmatch(r"[1-9]\d{0,10}|[^\W\d_]\D*|[^\W\d_].* .*[^\W\d_].*", account):
        return account
    return f"'{account}'" if "'" not in account else f" {account}"


def with_rows(path: Path, rows: Sequence[dict[str, str]]) -> bytes | None:
    """The file with these rows added, as Excel may have saved it. None, if its columns are not ours."""
    raw = path.read_bytes() if path.is_file() else codecs.BOM_UTF8 + ",".join(HEADER).encode() + b"\r\n"
    encoding = "utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeError:
        text = raw.decode("cp1252", errors="replace")
    first = text.splitlines()[0] if text else ""
    separator = max(",;\t|", key=first.count)
    header = [plain(name) for name in next(csv.reader([first], delimiter=separator), [])]
    if not {"account", "item"} <= set(header):
        return None
    if "review" not in header:  # with nowhere to mark a guess, none is made
        rows = [row | {"item": ""} for row in rows]
    out = io.StringIO()
    writer = csv.writer(
        out, delimiter=separator, quoting=csv.QUOTE_ALL, lineterminator="\r\n" if "\r" in text else "\n"
    )
    writer.writerows([row.get(name, "") for name in header] for row in rows)
    return (text + writer.dialect.lineterminator * (not text.endswith("\n")) + out.getvalue()).encode(encoding)
