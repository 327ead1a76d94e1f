"""Excel's XML Spreadsheet 2003."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from xml.parsers import expat

from cjrp.files.formats.grid import Extent, Grid
from cjrp.files.formats.sheet import UNSAVED_FORMULA, Cell, Sheet, error_cell, format_mark, marked
from cjrp.model.errors import InputError

_Attributes = dict[str, str]
_LAST_COLUMN = 16_384


def mended(text: str) -> str:
    """Programs that print such files from a template leave in what XML forbids: blank lines, a bare &."""
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text).lstrip()
    bare = r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#\w+;|(?:amp|lt|gt|quot|apos);)"
    return re.sub(bare, lambda found: found[1] or "&amp;", text, flags=re.S) if "&" in text else text


def read_xml_2003(pieces: Iterable[str], encoding: str | None) -> list[Sheet]:
    reader, parser = _Reader(encoding), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    try:
        for piece in pieces:
            parser.Parse(piece)
        parser.Parse("", True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError) as error:
        raise InputError(
            f"This XML workbook is damaged or cut off at line {parser.CurrentLineNumber:,}. Export it anew."
        ) from error
    return reader.sheets


class _Reader:
    """Prefixes are ignored, as programs differ in which they use and declare."""

    def __init__(self, encoding: str | None) -> None:
        self.sheets: list[Sheet] = []
        self._encoding = encoding
        self._marks: dict[str | None, str | None] = {}  # by style
        self._open: dict[str, _Attributes] = {}  # the latest element of each kind
        self._column_styles: list[str | None] = []
        self._grid = Grid(Extent())
        self._texts: list[str] | None = None
        self._cell: Cell = ""
        self._hidden = self._in_comment = False

    def start(self, tag: str, given: _Attributes) -> None:
        tag = tag.rpartition(":")[2]
        self._open[tag] = attributes = {key.rpartition(":")[2]: value for key, value in given.items()}
        if tag == "Cell":
            self._grid.place(_index(attributes))
            self._cell = UNSAVED_FORMULA if attributes.get("Formula") else ""
        elif tag in ("Data", "Visible") and not self._in_comment:
            self._texts = []
        elif tag == "Row":
            self._grid.start_row(_index(attributes))
        elif tag == "Comment":
            self._in_comment = True
        elif tag == "Worksheet":
            self._grid = Grid(self._grid.extent.of(attributes.get("Name", "")))
            self._column_styles, self._hidden = [], False
        elif tag == "Column":
            skipped = (_index(attributes) or 0) - len(self._column_styles)
            self._column_styles += [None] * min(skipped, _LAST_COLUMN)
            self._column_styles += [attributes.get("StyleID")] * min(_span(attributes, "Span"), _LAST_COLUMN)
            del self._column_styles[_LAST_COLUMN:]
        elif tag == "Style":
            self._marks[attributes.get("ID", "")] = self._marks.get(attributes.get("Parent"))
        elif tag == "NumberFormat" and "Format" in attributes:
            style = self._open.get("Style", {}).get("ID", "")
            self._marks[style] = format_mark(attributes["Format"].replace("Percent", "%"))

    def text(self, text: str) -> None:
        if self._texts is not None:
            self._texts.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        attributes = self._open[tag]
        if tag == "Data" and self._texts is not None:
            self._cell, self._texts = _value(attributes.get("Type"), "".join(self._texts)), None
        elif tag == "Cell":
            if self._grid.row < 0:
                raise ValueError("a cell outside the rows")
            cell = marked(self._cell, self._marks.get(self._style(attributes)))
            self._grid.add(cell, _span(attributes, "MergeAcross"), _span(attributes, "MergeDown"))
        elif tag == "Row":
            self._grid.row += _span(attributes, "Span") - 1
        elif tag == "Comment":
            self._in_comment = False
        elif tag == "Visible":
            self._hidden, self._texts = "Hidden" in "".join(self._texts or []), None
        elif tag == "Worksheet":
            name, rows = self._grid.extent.name, self._grid.rows
            self.sheets.append(Sheet(name, rows, hidden=self._hidden, encoding=self._encoding))

    def _style(self, cell: _Attributes) -> str | None:
        """A cell without a style takes its row's, its column's or its table's."""
        place = self._grid.column
        return (
            cell.get("StyleID")
            or self._open["Row"].get("StyleID")
            or (self._column_styles[place] if place < len(self._column_styles) else None)
            or self._open.get("Table", {}).get("StyleID")
        )


def _index(attributes: _Attributes) -> int | None:
    return max(int(attributes["Index"]) - 1, 0) if "Index" in attributes else None


def _span(attributes: _Attributes, name: str) -> int:
    return max(int(attributes[name]), 0) + 1 if attributes.get(name) else 1


def _value(kind: str | None, text: str) -> Cell:
    with suppress(ValueError):  # then it is the text that it seems to be
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    if kind == "Boolean":
        return text.strip().lower() in ("1", "true")
    return error_cell(text) if kind == "Error" else text
