"""Recognising a file by its content and loading its sheets."""

import io
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cjrp.files.formats import ods, xlsx
from cjrp.files.formats.sheet import MAX_BYTES, MAX_CELLS, MAX_UNPACKED_BYTES, Marks, Sheet, marked
from cjrp.files.formats.text import NOT_A_SPREADSHEET, read_text
from cjrp.files.formats.xls import read_xls
from cjrp.model.errors import InputError

_ENCRYPTED = "The workbook is protected by a password. Save a copy without one."
_DAMAGED = "The workbook is damaged or cut off. Open it in Excel and save it again, or export it anew."


def read_bytes(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def load_sheets(data: bytes, encoding: str | None = None) -> list[Sheet]:
    if len(data) > MAX_BYTES:
        raise InputError(
            f"The file is larger than {MAX_BYTES >> 20} MB, the limit. Delete what is not the list."
        )
    if not data.strip():
        raise InputError("The file is empty. It needs a row of headers and a row for each item.")
    old_excel = data.startswith(b"\xd0\xcf\x11\xe0")
    if not old_excel and not data.startswith(b"PK\x03\x04"):
        return [read_text(data, encoding)]
    if old_excel and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(_ENCRYPTED)
    try:
        return read_xls(data) if old_excel else _zipped(data)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # parsers fail in any way on damage, and a Rust panic is no Exception
        raise InputError(_ENCRYPTED if "encrypted" in str(error) else _DAMAGED) from error


def _zipped(data: bytes) -> list[Sheet]:
    with ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB, the limit. "
                "Copy the list to a new workbook."
            )
        names = archive.namelist()
        if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InputError(_ENCRYPTED)
        if "xl/workbook.xml" not in names and "content.xml" not in names:
            raise InputError(NOT_A_SPREADSHEET)
        if archive.testzip():
            raise InputError(_DAMAGED)
        marks = xlsx.survey(archive) if "xl/workbook.xml" in names else ods.survey(archive)
    sheets, cells = [], 0
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            loaded = book.get_sheet_by_name(about.name)
            cells += (loaded.end[0] + 1) * (loaded.end[1] + 1) if loaded.end else 0
            if cells > MAX_CELLS:
                raise InputError(
                    f"The sheets hold more than {MAX_CELLS:,} cells, the limit. "
                    "Copy the list to a new workbook."
                )
            rows = _with_marks(loaded.to_python(skip_empty_area=False), marks.get(about.name, {}))
            sheets.append(Sheet(about.name, rows, hidden=about.visible != SheetVisibleEnum.Visible))
    return sheets


def _with_marks(rows: list[list], marks: Marks) -> list[list]:
    for (row, column), mark in marks.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = marked(rows[row][column], mark)
    return rows
