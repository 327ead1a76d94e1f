"""What calamine does not tell about an xlsb: its size before it is loaded, and its special cells.

A part is a run of records, each a type, a length and a body, as set out in Microsoft's [MS-XLSB].
"""

from collections.abc import Iterable, Iterator
from struct import unpack_from

from xlrd import error_text_from_code

from cjrp.files.formats.grid import Extent
from cjrp.files.formats.package import Package
from cjrp.files.formats.sheet import Marks, error_cell, format_mark
from cjrp.files.formats.xlsx import PERCENT_FORMATS
from cjrp.model.errors import InputError

_ROW, _NUMBER_FORMAT, _STYLE, _SHEET, _FIRST_CELL_STYLE = 0, 44, 47, 156, 617
_FILLED, _ERRORS = range(2, 12), (3, 11)
_UNREAD = (*range(13, 19), 62)  # cells without a column, and rich text: calamine would pass over them


class Book:
    def __init__(self, package: Package) -> None:
        self.links = {}
        for kind, body in _records(package.read(package.book)):
            if kind == _SHEET:
                link, end = _text(body, 8)
                self.links[_text(body, end)[0]] = link
        self._styles = _marked_styles(package.read(package.styles) if package.styles in package else b"")

    def survey(self, pieces: Iterable[bytes], extent: Extent) -> Marks:
        """Check a sheet's used range, and return its error cells and number formats."""
        marks: Marks = {}
        row = 0
        for kind, body in _records(b"".join(pieces)):
            if kind == _ROW:
                (row,) = unpack_from("<I", body)
            elif kind in _FILLED:
                column, style = unpack_from("<IH", body)
                if row >= extent.rows or column >= extent.columns:
                    extent.reach(row + 1, column + 1)
                if kind in _ERRORS:
                    marks[row, column] = error_cell(error_text_from_code.get(body[8], ""))
                elif style in self._styles:
                    marks[row, column] = self._styles[style]
            elif kind in _UNREAD:
                raise InputError(
                    f"Sheet '{extent.name}' of this xlsb file has a rare kind of cell that cannot be read. "
                    "Open it in Excel, and save it as .xlsx."
                )
        return marks


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and the length take seven bits of each byte. The eighth says that another byte follows."""
    place = 0
    while place < len(data):
        kind, place = _number(data, place)
        length, place = _number(data, place)
        yield kind, data[place : place + length]
        place += length


def _number(data: bytes, place: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        byte, place = data[place], place + 1
        number |= (byte & 127) << shift
        if byte < 128:
            break
    return number, place


def _text(body: bytes, place: int) -> tuple[str, int]:
    """A string, and the place after it. A length of -1 stands for none."""
    end = place + 4 + 2 * max(unpack_from("<i", body, place)[0], 0)
    return body[place + 4 : end].decode("utf-16-le", "replace"), end


def _marked_styles(data: bytes) -> dict[int, str]:
    codes, formats = dict(PERCENT_FORMATS), list[int]()
    for kind, body in _records(data):
        if kind == _NUMBER_FORMAT:
            codes[unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _FIRST_CELL_STYLE:  # those before it are named styles
            formats.clear()
        elif kind == _STYLE:
            formats.append(unpack_from("<H", body, 2)[0])
    return {index: mark for index, key in enumerate(formats) if (mark := format_mark(codes.get(key, "")))}
