"""What calamine does not tell about an xlsx: its size before it is loaded, and its special cells."""

import re
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree

from xlsxwriter.utility import xl_rowcol_to_cell

from cjrp.files.formats.grid import Extent
from cjrp.files.formats.package import Package
from cjrp.files.formats.sheet import MAX_CELLS, UNSAVED_FORMULA, Marks, column_number, error_cell, format_mark

PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # built in, by their ids
_CELL = rb"<(?:\w+:)?c(?=\s)"
_ADDRESS = rb"""(?=[^>]*?\sr=["']([A-Za-z]{1,3})(\d+)["'])"""
_FILLED = re.compile(rb"""r=["']([A-Za-z]{1,3}+\d++)["'][^<>]*+(?<!/)>""")
_ERROR = re.compile(
    _CELL
    + rb"""(?=[^>]*\st=["']e["'])"""
    + _ADDRESS
    + rb"[^>]*(?<!/)>.*?(?:v>([^<]*)</(?:\w+:)?v>)?\s*</(?:\w+:)?c>",
    re.S,
)
_FORMULA = re.compile(
    _CELL
    + rb"""(?![^>]*\st=["']str["'])"""
    + _ADDRESS
    + rb"[^>]*>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_DECLARED = re.compile(rb"""dimension ref=["']\w+:[A-Z]+(\d+)""")
_ROW_OR_CELL = re.compile(rb"""<(?:\w+:)?(row|c)(?=[\s/>])(?=[^>]*?\sr=["']([A-Za-z]*)(\d+))?""")
_NO_ADDRESS = re.compile(rb"<c(?! r=)[\s>]"), re.compile(rb":c(?! r=)[\s>]")  # apart, each is found fast


class Book:
    def __init__(self, package: Package) -> None:
        book = ElementTree.fromstring(package.read(package.book))
        self.links = {
            sheet.get("name", ""): next(value for key, value in sheet.items() if key.endswith("}id"))
            for sheet in book.findall("{*}sheets/{*}sheet")
        }
        # Some libraries save 0 for every formula and leave the sums to Excel.
        unsummed = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
        self._placeholders = (b"", b"0") if unsummed else (b"",)
        self._styles = _marked_styles(package)
        self._package = package

    def survey(self, pieces: Iterable[bytes], extent: Extent) -> Marks:
        """Check a sheet's used range, and return its error cells, unsaved formulas and number formats."""
        marks: Marks = {}
        for chunk in _with_addresses(_whole_rows(pieces)):
            if addresses := b" ".join(_FILLED.findall(chunk)):
                rows = set(addresses.upper().translate(None, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ").split())
                columns = set(addresses.translate(None, b"0123456789").split())
                # A sheet's declared size may count blank cells. It is believed where, at the density of the
                # first rows, the file is large enough to fill it: that spares reading up to the limit.
                declared = None if extent.rows else _DECLARED.search(chunk)
                if declared and addresses.count(b" ") * self._package.size > MAX_CELLS * len(chunk):
                    rows.add(declared[1])
                extent.reach(max(map(int, rows)), max(map(_column, columns)))
            marks.update(self._formats(chunk))
            if b"<f" in chunk or b":f" in chunk:
                unsaved = (found for found in _FORMULA.findall(chunk) if found[2] in self._placeholders)
                marks.update((_place(c, r), UNSAVED_FORMULA) for c, r, _ in unsaved)
            if b't="e"' in chunk or b"t='e'" in chunk:
                marks.update(
                    (_place(c, r), error_cell(text.decode())) for c, r, text in _ERROR.findall(chunk)
                )
        return marks

    def _formats(self, chunk: bytes) -> Iterator[tuple[tuple[int, int], str]]:
        for style, mark in self._styles.items():
            if b's="%d"' % style in chunk or b"s='%d'" % style in chunk:
                styled = _CELL + rb"""(?=[^>]*\ss=["']%d["'])""" % style + _ADDRESS + rb"[^>]*(?<!/)>"
                yield from ((_place(*address), mark) for address in re.findall(styled, chunk))


def _column(letters: bytes) -> int:
    return column_number(letters.decode().upper())


def _place(letters: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, _column(letters) - 1


def _whole_rows(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The sheet's XML in chunks that end between rows."""
    held: list[bytes] = []
    for piece in pieces:
        if (end := piece.rfind(b"row>") + len(b"row>")) >= len(b"row>"):
            yield b"".join([*held, piece[:end]])
            held, piece = [], piece[end:]
        held.append(piece)
    yield b"".join(held)


def _with_addresses(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A row or cell may leave out its address, and then follows the one before it."""
    row = column = 0

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        kind, letters, number = tag.groups()
        row, column = (row + 1, 0) if kind == b"row" else (row, _column(letters) if letters else column + 1)
        row = int(number) if number else row
        if number or kind == b"row":
            return tag[0]
        return b'%s r="%s"' % (tag[0], xl_rowcol_to_cell(row - 1, column - 1).encode())

    for chunk in chunks:
        if any(pattern.search(chunk) for pattern in _NO_ADDRESS):
            yield _ROW_OR_CELL.sub(addressed, chunk)
        else:
            yield chunk
            for tag in _ROW_OR_CELL.finditer(chunk, max(chunk.rfind(b"row r=") - 20, 0)):
                addressed(tag)  # only to know the last row


def _marked_styles(package: Package) -> dict[int, str]:
    if package.styles not in package:
        return {}
    styles = ElementTree.fromstring(package.read(package.styles))
    codes: dict[str | None, str] = {str(key): code for key, code in PERCENT_FORMATS.items()}
    codes.update(
        (each.get("numFmtId"), each.get("formatCode", "")) for each in styles.findall("{*}numFmts/*")
    )
    marks = (format_mark(codes.get(each.get("numFmtId"), "")) for each in styles.findall("{*}cellXfs/*"))
    return {index: mark for index, mark in enumerate(marks) if mark}
