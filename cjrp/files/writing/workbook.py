"""Writing formatted sheets in which text stays text."""

import io
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from cjrp.files.writing.export import Progress, cannot_write, pieces

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ACCENT = "#1F5F8B"
GREY = "#555555"
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": ACCENT}
DATE = "yyyy-mm-dd"
_MARGIN = "_W"  # in a number format, a space as wide as a W
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def storable(value: Any) -> Any:
    """A value as a workbook gives it back: 15 digits, no control characters, None for a blank."""
    if isinstance(value, str):
        return _UNWRITABLE.sub(" ", value)[:32_000].strip() or None
    if value is None or pd.isna(value):
        return None
    return float(f"{value:.15g}") if isinstance(value, float) else value


class Page:
    """A worksheet. Its rows go to disk as they are written, so they are written from top to bottom."""

    def __init__(self, book: "Book", sheet: Worksheet) -> None:
        self._book, self.sheet = book, sheet
        self.row = 0

    def put(self, column: int, value: Any, **style: Any) -> None:
        """A cell of the current row. The style's keys are those of an XlsxWriter format."""
        value = storable(value)
        if isinstance(value, str):
            self._text(column, value, style)
        elif isinstance(value, date):
            dated = self._book.style({"num_format": DATE, "align": "left"} | style)
            self.sheet.write_datetime(self.row, column, value, dated)
        elif value is None:
            self.sheet.write_blank(self.row, column, None, self._book.style(style))
        else:
            self.sheet.write_number(self.row, column, value, self._book.style(style))

    def append(self, *values: Any, **style: Any) -> None:
        for column, value in enumerate(values):
            self.put(column, value, **style)
        self.row += 1

    def append_table(
        self, frame: pd.DataFrame, headers: Sequence[str], formats: Mapping[str, str] | None = None
    ) -> None:
        for place, (header, kind) in enumerate(zip(headers, frame.dtypes, strict=True)):
            aligned = {"align": "right", "indent": 1} if pd.api.types.is_numeric_dtype(kind) else {}
            self.put(place, header, **HEADER, **aligned)
        self.row += 1
        codes = [(formats or {}).get(str(name)) or _number_format(column) for name, column in frame.items()]
        styles = [self._book.style({"num_format": code + _MARGIN}) if code else None for code in codes]
        write_number = self.sheet.write_number
        for piece in pieces(frame, self._report):
            for cells in zip(*(column.tolist() for _, column in piece.items()), strict=True):
                for place, (value, style) in enumerate(zip(cells, styles, strict=True)):
                    if style is None:
                        self.put(place, value)
                    elif value == value:  # not NaN
                        write_number(self.row, place, value, style)
                self.row += 1

    def _report(self, share: float, _: str) -> None:
        self._book.progress(share, f"Writing the sheet {self.sheet.name}")

    def _text(self, column: int, text: str, style: dict[str, Any]) -> None:
        if text[0] in "=+-@":  # so that it is no formula after it is edited either
            style = style | {"quote_prefix": True}
        if text.startswith("<r>"):  # XlsxWriter takes <r>…</r> for its own markup
            text += " "
        self.sheet.write_string(self.row, column, text, self._book.style(style))


class Book:
    def __init__(self, workbook: Workbook, stream: io.BytesIO, progress: Progress) -> None:
        self._book, self._stream, self.progress = workbook, stream, progress
        self._styles: dict[tuple[Any, ...], Any] = {(): None}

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
    ) -> None:
        """A sheet with a frozen header and filters."""
        flags = frame.select_dtypes(bool).columns
        frame = frame.assign(**{flag: frame[flag].map({True: "yes", False: ""}) for flag in flags})
        headers = [(labels or {}).get(column, column) for column in frame.columns]
        page = self.page(name, [_width(*each) for each in zip(headers, map(frame.get, frame), strict=True)])
        page.sheet.autofilter(0, 0, len(frame), len(headers) - 1)
        page.sheet.repeat_rows(0)
        page.append_table(frame, headers, formats)

    def to_bytes(self) -> bytes:
        self.progress(0.99, "Packing the workbook")
        self._book.close()
        self.progress(1.0, "")
        return self._stream.getvalue()


@contextmanager
def new_book(progress: Progress | None = None) -> Iterator[Book]:
    """A workbook whose temporary files are gone when the block ends, however it ends."""
    stream = io.BytesIO()
    try:
        with tempfile.TemporaryDirectory(prefix="cjrp-", ignore_cleanup_errors=True) as folder:
            options = {"constant_memory": True, "tmpdir": folder, "nan_inf_to_errors": True}
            workbook = Workbook(stream, options)
            workbook.set_properties({"author": "cjrp"})
            try:
                yield Book(workbook, stream, progress or (lambda share, text: None))
            finally:
                for sheet in workbook.worksheets():
                    with suppress(OSError):
                        sheet.row_data_fh.close()
    except (OSError, FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        raise cannot_write("the workbook in the folder for temporary files", cause) from None


def _number_format(column: pd.Series) -> str | None:
    if not pd.api.types.is_numeric_dtype(column):
        return None
    return "#,##0" if (column.dropna() % 1 == 0).all() else "#,##0.00"


def _width(header: str, column: Any) -> float:
    if pd.api.types.is_float_dtype(column):
        longest = len(f"{column.abs().max():,.2f}")
    elif pd.api.types.is_datetime64_any_dtype(column):
        longest = len(DATE)
    else:
        longest = max((len(str(value)) for value in column.head(2_000)), default=0)
    return min(max(len(header) + 5, longest + 5, 10), 60)
