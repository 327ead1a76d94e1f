"""What calamine does not tell about an xlsx: its size before it is loaded, and its special cells."""

import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from cjrp.files.formats.sheet import (
    UNSAVED_FORMULA,
    Marks,
    check_used_range,
    column_number,
    error_cell,
    format_mark,
)

_CELL = rb"<(?:\w+:)?c(?=\s)"
_ADDRESS = rb"""(?=[^>]*?\sr=["']([A-Za-z]{1,3})(\d+)["'])"""
_FILLED = re.compile(_CELL + _ADDRESS + rb"[^>]*(?<!/)>")
_ERROR = re.compile(
    _CELL + rb'(?=[^>]*\st="e")' + _ADDRESS + rb"[^>]*(?<!/)>.*?(?:v>([^<]*)</(?:\w+:)?v>)?\s*</(?:\w+:)?c>",
    re.S,
)
_FORMULA = re.compile(
    _CELL
    + rb'(?![^>]*\st="str")'
    + _ADDRESS
    + rb"[^>]*>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)


def survey(archive: ZipFile) -> dict[str, Marks]:
    """Check every sheet's used range, and return its error cells, unsaved formulas and number formats."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    # Some libraries save 0 for every formula and leave the sums to Excel.
    placeholders = (b"", b"0") if book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None else (b"",)
    styles = _marked_styles(archive)
    found = {}
    for sheet in book.findall("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        name = sheet.get("name", "")
        found[name] = _survey_sheet(name, _chunks(archive, targets[link]), styles, placeholders)
    return found


def _survey_sheet(
    name: str, chunks: Iterator[bytes], styles: dict[int, str], placeholders: tuple[bytes, ...]
) -> Marks:
    marks: Marks = {}
    last_row = last_column = 0

    def place(letters: bytes, row: bytes) -> tuple[int, int]:
        return int(row) - 1, column_number(letters.decode().upper()) - 1

    for chunk in chunks:
        if cells := _FILLED.findall(chunk):
            letters, rows = map(set, zip(*cells, strict=True))
            last_row = max(last_row, *map(int, rows))
            last_column = max(last_column, *(column_number(each.decode().upper()) for each in letters))
            check_used_range(name, last_row, last_column)
        for style, mark in styles.items():
            if (attribute := b' s="%d"' % style) in chunk:
                styled = re.findall(
                    _CELL + rb"(?=[^>]*" + attribute + rb")" + _ADDRESS + rb"[^>]*(?<!/)>", chunk
                )
                marks.update((place(*address), mark) for address in styled)
        if b"<f" in chunk or b":f" in chunk:
            formulas = _FORMULA.findall(chunk)
            marks.update((place(c, r), UNSAVED_FORMULA) for c, r, value in formulas if value in placeholders)
        if b't="e"' in chunk:
            marks.update((place(c, r), error_cell(text.decode())) for c, r, text in _ERROR.findall(chunk))
    return marks


def _chunks(archive: ZipFile, path: str) -> Iterator[bytes]:
    """The sheet's XML in pieces that end between rows."""
    rest = b""
    with archive.open(path) as stream:
        while piece := stream.read(max(2**21, len(rest))):
            rest += piece
            end = rest.rfind(b"row>") + 1
            yield rest[:end]
            rest = rest[end:]
    yield rest


def _marked_styles(archive: ZipFile) -> dict[int, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes: dict[str | None, str] = {"9": "0%", "10": "0.00%"}
    codes.update(
        (each.get("numFmtId"), each.get("formatCode", "")) for each in styles.findall("{*}numFmts/*")
    )
    marks = (format_mark(codes.get(each.get("numFmtId"), "")) for each in styles.findall("{*}cellXfs/*"))
    return {index: mark for index, mark in enumerate(marks) if mark}
