"""Writing formatted sheets in which text stays text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_DATE = "yyyy-mm-dd"
_MARGIN = "_W"  # in a number format, a space as wide as a W
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def storable(value: Any) -> Any:
    """A value as a workbook gives it back: 15 digits, no control characters, None for a blank."""
    if isinstance(value, str):
        return _UNWRITABLE.sub(" ", value)[:32_000].strip() or None
    if value is None or pd.isna(value):
        return None
    return float(f"{value:.15g}") if isinstance(value, float) else value


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = "cjrp"

    def sheet(self, name: str, widths: Sequence[float], frozen: bool = True) -> Any:
        sheet = self._book.create_sheet(name)
        for place, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(place)].width = width
        sheet.freeze_panes = "A2" if frozen else None
        sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", "&P / &N"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        return sheet

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        labels: Mapping[str, str] | None = None,
        formats: Mapping[str, str] | None = None,
    ) -> Any:
        """A sheet with a frozen header and filters."""
        flags = frame.select_dtypes(bool).columns
        frame = frame.assign(**{flag: frame[flag].map({True: "yes", False: ""}) for flag in flags})
        headers = [(labels or {}).get(column, column) for column in frame.columns]
        widths = [
            _width(header, frame[column]) for header, column in zip(headers, frame.columns, strict=True)
        ]
        sheet = self.sheet(name, widths)
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(headers))}{len(frame) + 1}"
        sheet.print_title_rows = "1:1"
        append_table(sheet, frame, headers, formats)
        return sheet

    def to_bytes(self) -> bytes:
        stream = io.BytesIO()
        self._book.save(stream)
        return stream.getvalue()


def append_table(
    sheet: Any, frame: pd.DataFrame, headers: Iterable[str], formats: Mapping[str, str] | None = None
) -> None:
    titles = header_cells(sheet, headers)
    for title, (_, column) in zip(titles, frame.items(), strict=True):
        if pd.api.types.is_numeric_dtype(column):
            title.alignment = Alignment(horizontal="right", indent=1)
    sheet.append(titles)
    codes = [(formats or {}).get(column, _number_format(frame[column])) for column in frame.columns]
    # A row is written as it is appended, so one styled cell can serve a whole column.
    styled = [
        cell(sheet, 0, code, alignment=Alignment(horizontal="left"))
        if code == _DATE
        else code and cell(sheet, 0, code + _MARGIN)
        for code in codes
    ]
    for row in zip(*(frame[column].tolist() for column in frame.columns), strict=True):
        cells = []
        for value, reused in zip(row, styled, strict=True):
            if reused and not isinstance(value, str):
                reused.value = storable(value)
                cells.append(reused)
            else:
                cells.append(cell(sheet, value))
        sheet.append(cells)


def font(size: int = 11, bold: bool = False, color: str | None = None) -> Font:
    return Font(name="Calibri", size=size, bold=bold, color=color)


def header_cells(sheet: Any, headers: Iterable[str]) -> list[Any]:
    cells = [WriteOnlyCell(sheet, header) for header in headers]
    for each in cells:
        each.font, each.fill = font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F5F8B")
    return cells


def cell(sheet: Any, value: Any, number_format: str | None = None, **style: Font | Alignment) -> Any:
    value = storable(value)
    special = isinstance(value, date) or (isinstance(value, str) and (value[0] in "=+-@#" or "_x" in value))
    if value is None or not (style or number_format or special):
        return value
    if isinstance(value, str):
        made = WriteOnlyCell(sheet, re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value))
        made.data_type = "s"  # never a formula or an error
        if value[0] in "=+-@":
            made.quotePrefix = True  # nor after it is edited
    else:
        made = WriteOnlyCell(sheet, value)
        made.number_format = _DATE if isinstance(value, date) else number_format or "General"
    for name, setting in style.items():
        setattr(made, name, setting)
    return made


def _number_format(column: pd.Series) -> str | None:
    if pd.api.types.is_datetime64_any_dtype(column):
        return _DATE
    if not pd.api.types.is_numeric_dtype(column):
        return None
    return "#,##0" if (column.dropna() % 1 == 0).all() else "#,##0.00"


def _width(header: str, column: pd.Series) -> float:
    if pd.api.types.is_float_dtype(column):
        longest = len(f"{column.abs().max():,.2f}")
    elif pd.api.types.is_datetime64_any_dtype(column):
        longest = len(_DATE)
    else:
        longest = max((len(str(value)) for value in column.head(2_000)), default=0)
    return min(max(len(header) + 5, longest + 5, 10), 60)
