"""The tables of a web page, each as a sheet."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser

from cjrp.files.formats.grid import Extent, Grid
from cjrp.files.formats.sheet import Cell, Percent, Sheet
from cjrp.model.errors import InputError

_BREAKS = ("br", "p", "div", "li")
_UNSEEN = ("script", "style", "select", "textarea")
_AMOUNT = re.compile(r"\W*(?!\d\d?\.\d\d?\.|0\d)\d[\d .,']*\W*")  # no date, and no code with leading zeros


@dataclass
class _Table:
    grid: Grid
    cell: dict[str, str | None] | None = None  # the attributes of the cell that is open
    texts: list[str] = field(default_factory=list)

    def end_cell(self) -> None:
        if self.cell is not None:
            self.grid.place()
            self.grid.add(_value(self.texts, self.cell), self._span("colspan"), self._span("rowspan"))
        self.cell, self.texts = None, []

    def _span(self, name: str) -> int:
        text = (self.cell and self.cell.get(name)) or ""
        return max(int(text[:6]), 1) if text.isdecimal() else 1


def _value(texts: list[str], attributes: dict[str, str | None]) -> Cell:
    """Excel and LibreOffice keep a number's unrounded value beside its text."""
    text = " ".join("".join(texts).split())
    if (exact := attributes.get("x:num") or attributes.get("sdval")) and _AMOUNT.fullmatch(text):
        with suppress(ValueError):
            return Percent(exact) if "%" in text else float(exact)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # which keeps leading zeros


class _Parser(HTMLParser):
    """Cells and rows need no end tags, and a table inside another is a table of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._ended_cells = 0
        self._unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.open.append(
                _Table(Grid(Extent(f"Table {len(self.tables) + 1}", earlier_cells=self._ended_cells)))
            )
            self.tables.append(self.open[-1])
        elif tag in ("td", "th", "tr") and self.open:
            table = self.open[-1]
            table.end_cell()
            if tag == "tr" or table.grid.row < 0:
                table.grid.start_row()
            table.cell = None if tag == "tr" else dict(attrs)
        elif tag in _BREAKS:
            self.handle_data(" ")
        self._unseen |= tag in _UNSEEN

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table") and self.open:
            self.open[-1].end_cell()
            if tag == "table":
                extent = self.open.pop().grid.extent
                self._ended_cells += extent.rows * extent.columns
        self._unseen &= tag not in _UNSEEN

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell is not None and not self._unseen:
            self.open[-1].texts.append(data)

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """Office's `<![if …]>` and its like are passed over. The standard parser fails on some of them."""
        end = self.rawdata.find(">", i)
        return end + 1 if end >= 0 else -1


def read_html(pieces: Iterable[str], encoding: str | None) -> list[Sheet]:
    parser = _Parser()
    for piece in pieces:
        parser.feed(piece)
    parser.close()
    if parser.open and parser.open[-1].cell is not None:
        raise InputError("The file ends in the middle of its table, so it was cut off. Export it anew.")
    tables = _joined([table.grid.rows for table in parser.tables if table.grid.rows])
    tables = [rows for rows in tables if len(rows) > 1] or tables  # the others are titles and layout
    names = [f"Table {number + 1}" for number in range(len(tables))] if len(tables) != 1 else [""]
    return [Sheet(name, rows, encoding=encoding) for name, rows in zip(names, tables, strict=True)]


def _joined(tables: list[list[list[Cell]]]) -> list[list[list[Cell]]]:
    """A report may start a table on each page, or keep its headers in a table of their own."""
    by_headers: dict[tuple[Cell, ...], list[list[Cell]]] = {}
    alone = None  # the table just before, if it is only a row
    for rows in tables:
        if alone and len(alone) > 2 and len(alone) == max(map(len, rows)) and _has_numbers(rows[0]):
            rows = [alone, *rows]
        by_headers.setdefault(tuple(rows[0]), rows[:1]).extend(rows[1:])
        alone = rows[0] if len(rows) == 1 and not _has_numbers(rows[0]) else None
    return list(by_headers.values())


def _has_numbers(row: list[Cell]) -> bool:
    return any(not isinstance(cell, str) or _AMOUNT.fullmatch(cell) for cell in row)
