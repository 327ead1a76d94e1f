"""Recognising a file by its content, whatever its name, and loading its sheets."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar
from zipfile import ZipFile

from cjrp.files.formats import archives, framed, markup, refusals
from cjrp.files.formats.long_text import is_long, read_long_text
from cjrp.files.formats.sheet import MAX_BYTES, MAX_TEXT_BYTES, Sheet
from cjrp.files.formats.text import read_text
from cjrp.files.formats.workbooks import is_workbook, read_workbook
from cjrp.files.formats.xls import read_xls
from cjrp.model.errors import InputError

Progress = Callable[[float, str], None]
T = TypeVar("T")
_DAMAGED = "The {} is damaged or cut off. Open it and save it again, or export it anew."
_OLD_EXCEL = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")  # or bare BIFF


def read_bytes(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            _check_size(Path(path).stat().st_size, MAX_TEXT_BYTES)
            return file.read() if Path(path).is_file() else archives.read_at_most(file, MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def load_sheets(data: bytes, encoding: str | None = None, progress: Progress | None = None) -> list[Sheet]:
    """The sheets of a file. An archive of several files gives the sheets of them all."""
    _check_size(len(data), MAX_TEXT_BYTES)
    progress = progress or (lambda share, text: None)
    members = _guarded("file", _members, data)
    if members is None:
        return _sheets(data, encoding, progress)
    if len(members) == 1:
        return _sheets(members.popitem()[1], encoding, progress)
    sheets = []
    for name, member in members.items():
        try:
            found = _sheets(member, encoding, progress)
        except InputError as error:
            raise InputError(f"{name}, in the archive: {error}") from None
        sheets += [replace(sheet, name=f"{name} {sheet.name}".strip()) for sheet in found]
    return sheets


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        cure = (
            "Export fewer columns, or a shorter period" if limit > MAX_BYTES else "Save a long history as CSV"
        )
        raise InputError(f"The file is larger than {limit >> 20:,} MB, the limit for its kind. {cure}.")


def _members(data: bytes) -> dict[str, bytes] | None:
    """The files in an archive, or None if this is no archive."""
    if not data.startswith(b"PK\x03\x04"):
        return archives.decompressed(data)
    with ZipFile(io.BytesIO(data)) as archive:
        refusals.check_package(archive)
        return None if is_workbook(archive) else archives.unzipped(archive)


def _sheets(data: bytes, encoding: str | None, progress: Progress) -> list[Sheet]:
    if not data or data.isspace():
        raise InputError("The file is empty. It needs a row of headers and a row for each item.")
    if data.startswith(b"PK\x03\x04"):
        return _guarded("workbook", read_workbook, data, progress)  # its limit is on the unpacked size
    head = _head(data)
    refusals.check_file(data, head)
    if _OLD_EXCEL.match(data):
        _check_size(len(data), MAX_BYTES)
        return _guarded("workbook", read_xls, data, encoding)
    if not markup.is_markup(head) and not framed.is_framed(head) and is_long(data):
        return [read_long_text(data, encoding, progress)]
    _check_size(len(data), MAX_BYTES)
    if markup.is_markup(head):
        return markup.read_markup(data, head, encoding, progress)
    return [framed.read_framed(data, encoding) if framed.is_framed(head) else read_text(data, encoding)]


def _head(data: bytes) -> str:
    """The file's first lines, well enough decoded to tell its format by."""
    start = data[:20_000]
    wide = start.count(0) > len(start) / 8
    big_endian = start[0::2].count(0) > start[1::2].count(0)
    encoding = ("utf-16-be" if big_endian else "utf-16-le") if wide else "utf-8"
    return start.decode(encoding, "replace").lstrip("\ufeff")


def _guarded(what: str, read: Callable[..., T], *arguments: Any) -> T:
    try:
        return read(*arguments)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # parsers fail in any way on damage, and a Rust panic is no Exception
        raise InputError(
            refusals.PROTECTED if "encrypted" in str(error) else _DAMAGED.format(what)
        ) from error
