"""Writing formatted sheets in which text stays text.

XlsxWriter lays out the workbook. It takes some ten microseconds a cell, so a table's rows are spelled here, a
column at a time, and take the place of one row of blank cells that XlsxWriter has given the columns' styles.
"""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from cjrp.files.writing.export import Progress, pieces, spelled

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ACCENT = "#1F5F8B"
GREY = "#555555"
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": ACCENT}
_DATE = {"num_format": "yyyy-mm-dd", "align": "left"}
_QUOTED = {"quote_prefix": True}  # text that stays text even when it is edited
_MARGIN = "_W"  # in a number format, a space as wide as a W
_DAY_ZERO = date(1899, 12, 30).toordinal()
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def storable(value: Any) -> Any:
    """A value as a workbook gives it back: 15 digits, no control characters, None for a blank."""
    if isinstance(value, str):
        return _UNWRITABLE.sub(" ", value)[:32_000].strip() or None
    if isinstance(value, float):
        return float(f"{value:.15g}") if math.isfinite(value) else None
    return None if pd.isna(value) else value


class Page:
    """A worksheet that is written cell by cell, from the top."""

    def __init__(self, book: "Book", sheet: Any) -> None:
        self._book, self.sheet = book, sheet
        self.row = 0

    def put(self, column: int, value: Any, **style: Any) -> None:
        """A cell of the current row. The style's keys are those of an XlsxWriter format."""
        value, write = storable(value), self.sheet.write
        if isinstance(value, str):
            style, write = style | (_QUOTED if value[0] in "=+-@" else {}), self.sheet.write_string
            value += " " * value.startswith("<r>")  # XlsxWriter takes <r>…</r> for its own markup
        elif isinstance(value, date):
            style = _DATE | style
        write(self.row, column, value, self._book.style(style))

    def append(self, *values: Any, **style: Any) -> None:
        for column, value in enumerate(values):
            self.put(column, value, **style)
        self.row += 1


class Book:
    def __init__(self) -> None:
        self._stream = io.BytesIO()
        self._book = Workbook(self._stream, {"in_memory": True})
        self._book.set_properties({"author": "cjrp"})
        self._styles: dict[tuple[Any, ...], Any] = {}
        self._tables: dict[str, tuple[str, pd.DataFrame]] = {}  # by part: the sheet's name and its rows

    def style(self, style: dict[str, Any]) -> Any:
        key = tuple(style.items())
        if key not in self._styles:
            self._styles[key] = self._book.add_format(style)
        return self._styles[key]

    def page(self, name: str, widths: Sequence[float], frozen: bool = True) -> Page:
        sheet = self._book.add_worksheet(name)
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        if frozen:
            sheet.freeze_panes(1, 0)
        sheet.set_header("&L&A&R&P / &N")
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return Page(self, sheet)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        labels: Mapping[str, str] | None = None,
        formats: Mapping[str, str] | None = None,
        hidden: bool = False,
    ) -> None:
        """A sheet with a frozen header and filters."""
        flags = frame.select_dtypes(bool).columns
        frame = frame.assign(**{flag: frame[flag].map({True: "yes", False: ""}) for flag in flags})
        headers = [(labels or {}).get(column, column) for column in frame.columns]
        page = self.page(name, list(map(_width, headers, (column for _, column in frame.items()))))
        page.sheet.repeat_rows(0)
        if hidden:
            page.sheet.hide()
        else:
            page.sheet.autofilter(0, 0, len(frame), len(headers) - 1)
        for place, (header, kind) in enumerate(zip(headers, frame.dtypes, strict=True)):
            aligned = {"align": "right", "indent": 1} if pd.api.types.is_numeric_dtype(kind) else {}
            page.put(place, header, **HEADER, **aligned)
        page.append()
        for place, (key, column) in enumerate(frame.items()):
            page.put(place, None, **_column_style(column, (formats or {}).get(str(key))))
        page.put(len(headers), None, **_QUOTED)
        self._tables[f"xl/worksheets/sheet{len(self._book.worksheets())}.xml"] = name, frame

    def to_bytes(self, progress: Progress | None = None) -> bytes:
        self._book.close()
        if not self._tables:
            return self._stream.getvalue()
        whole = io.BytesIO()
        with ZipFile(self._stream) as layout, ZipFile(whole, "w", ZIP_DEFLATED, compresslevel=3) as packed:
            for path in layout.namelist():
                if path not in self._tables:
                    packed.writestr(path, layout.read(path))
                    continue
                name, frame = self._tables[path]
                rows = pieces(frame, progress, f"Writing the sheet {name}")
                with packed.open(path, "w") as part:
                    for text in _with_rows(layout.read(path).decode(), frame.shape, rows):
                        part.write(text.encode())
        return whole.getvalue()


def _with_rows(sheet: str, shape: tuple[int, int], runs: Iterator[pd.DataFrame]) -> Iterator[str]:
    """The sheet's XML, with the table in place of its second row."""
    before, blanks, after = re.split(r'(<row r="2".*</row>)', sheet)
    *styles, quoted = re.findall(r'<c r="\w+"( s="\d+")?/>', blanks)
    last = xl_rowcol_to_cell(shape[0], shape[1] - 1)
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{last}"', before)
    cells = "".join(f'<c r="{xl_col_to_name(place)}{{0}}"{{{place + 1}}}' for place in range(shape[1]))
    row, first = f'<row r="{{0}}">{cells}</row>'.format, 2
    for run in runs:
        columns = [
            spelled(column, partial(_cell, style, quoted), "/>")
            for style, (_, column) in zip(styles, run.items(), strict=True)
        ]
        yield "".join(map(row, map(str, range(first, first + len(run))), *columns))
        first += len(run)
    yield after


def _cell(style: str, quoted: str, value: Any) -> str:
    """A cell's XML after its address."""
    if isinstance(value, date):
        value = value.toordinal() - _DAY_ZERO
    if not isinstance(value, str):
        return f"{style}><v>{value:.15g}</v></c>" if math.isfinite(value) else "/>"
    if not (text := storable(value)):
        return "/>"
    style = quoted if text[0] in "=+-@" else style
    text = escape(_LIKE_AN_ESCAPE.sub("_x005F_", text))
    return f'{style} t="inlineStr"><is><t>{text}</t></is></c>'


def _column_style(column: pd.Series, code: str | None) -> dict[str, Any]:
    if pd.api.types.is_datetime64_any_dtype(column):
        return _DATE
    if not pd.api.types.is_numeric_dtype(column):
        return {}
    return {"num_format": (code or ("#,##0" if (column.dropna() % 1 == 0).all() else "#,##0.00")) + _MARGIN}


def _width(header: str, column: pd.Series) -> float:
    if pd.api.types.is_float_dtype(column):
        longest = len(f"{column.abs().max():,.2f}")
    elif pd.api.types.is_datetime64_any_dtype(column):
        longest = len(_DATE["num_format"])
    else:
        longest = max((len(str(value)) for value in column.head(2_000)), default=0)
    return min(max(len(header) + 5, longest + 5, 10), 60)
