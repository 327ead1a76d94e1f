"""What a plan workbook holds beside its items: the history, and tables with several rows an item.

A table has a sheet of its own, where it can be edited. The history, and any table too long for a sheet, is
packed instead: as Parquet, in Base64, down one column of a hidden sheet. No limit of Excel's applies to that.
"""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pyarrow import ArrowException, parquet
from xlsxwriter.utility import xl_rowcol_to_cell

from cjrp.demand import marks
from cjrp.demand.history import History
from cjrp.files.formats.sheet import MAX_TEXT_BYTES, Cell, Sheet, shown
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.problem import Problem
from cjrp.planning.saved_figures import forecast_figures, safety_figures

PACKED_SHEET = "cjrp packed data"
MAX_SHOWN_ROWS = 100_000
_MAX_PACKED_ROWS = MAX_TEXT_BYTES // 2
_CELL_CHARACTERS = 32_000


@dataclass(frozen=True)
class Layout:
    sheet: str
    columns: tuple[str, ...]


TABLES = {
    "price_breaks": Layout("Price breaks", ("item", "break_quantity", "unit_cost")),
    "open_orders": Layout("Open orders", ("item", "quantity", "due_date")),
    "lots": Layout("Lots", ("item", "quantity", "expiry_date")),
    "marks": Layout("Marks", tuple(marks.COLUMNS)),
}
"""By their names in `ItemList`."""
CHANGES = Layout("Changed quantities", ("item", "order_date", "quantity"))


@dataclass(frozen=True)
class Tables:
    """A list's tables as they stand in a workbook, by their names in `ItemList`."""

    shown: Mapping[str, pd.DataFrame]
    packed: Mapping[str, list[str]]

    @classmethod
    def of(cls, items: ItemList, problem: Problem) -> "Tables":
        frames = {name: getattr(items, name)[list(layout.columns)] for name, layout in TABLES.items()}
        long = {name: frame for name, frame in frames.items() if len(frame) > MAX_SHOWN_ROWS}
        if items.history:
            long |= {"history": items.history.to_frame(), "forecast": forecast_figures(items)}
        if items.history and len((safety := safety_figures(problem)).columns):
            long["safety"] = safety
        shown = {name: frame for name, frame in frames.items() if len(frame) and name not in long}
        return cls(shown, {name: _packed(frame) for name, frame in long.items()})

    @classmethod
    def read(cls, sheets: Mapping[str, Sheet]) -> "Tables":
        rows = sheets[PACKED_SHEET].rows if PACKED_SHEET in sheets else []
        columns = ([shown(cell) for cell in column if cell != ""] for column in zip(*rows, strict=False))
        return cls(
            {
                name: read_table(sheets[each.sheet], each)
                for name, each in TABLES.items()
                if each.sheet in sheets
            },
            {
                column[0]: column[1:]
                for column in columns
                if column and column[0] in ("history", "forecast", "safety", *TABLES)
            },
        )

    def unpacked(self) -> dict[str, Any]:
        """Keywords for `ItemList`, and the figures of the `forecast` and of the `safety` stocks."""
        try:
            frames: dict[str, Any] = {name: _unpacked(cells) for name, cells in self.packed.items()}
            if "history" in frames:
                frames["history"] = History.from_frame(frames["history"])
        except (ArrowException, OSError, ValueError, KeyError):
            raise InputError(
                f"The hidden sheet '{PACKED_SHEET}', which holds the sales history, is damaged. "
                "Delete it, and give the history's own file with the workbook."
            ) from None
        return frames | dict(self.shown)


def _packed(frame: pd.DataFrame) -> list[str]:
    text = base64.b64encode(
        frame.to_parquet(index=False, compression="zstd", write_page_checksum=True)
    ).decode()
    return [text[first : first + _CELL_CHARACTERS] for first in range(0, len(text), _CELL_CHARACTERS)]


def _unpacked(cells: list[str]) -> pd.DataFrame:
    file = parquet.ParquetFile(io.BytesIO(base64.b64decode("".join(cells))), page_checksum_verification=True)
    if file.metadata.num_rows > _MAX_PACKED_ROWS:
        raise ValueError("more rows than any history has")
    frame = file.read(use_threads=False).to_pandas(use_threads=False)
    return frame.astype(dict.fromkeys(frame.select_dtypes("datetime"), "datetime64[s]"))


def read_table(sheet: Sheet, layout: Layout) -> pd.DataFrame:
    """A sheet that may have been edited. Only dates may be blank, but for that of an order."""
    headers = [shown(cell) for cell in sheet.rows[0]] if sheet.rows else []
    if lost := [name for name in layout.columns if name not in headers]:
        raise InputError(
            f"Sheet '{sheet.name}' has lost its column '{lost[0]}'. Restore it, or delete the sheet."
        )
    places = {name: headers.index(name) for name in layout.columns}
    rows = {number: row for number, row in enumerate(sheet.rows) if number and any(map(shown, row))}
    columns = {}
    for name, place in places.items():
        cells = [row[place] if place < len(row) else "" for row in rows.values()]
        for number, cell in zip(rows, cells, strict=True):
            if needed := _lacking(name, cell):
                raise InputError(f"'{sheet.name}'!{xl_rowcol_to_cell(number, place)} needs {needed}.")
        columns[name] = typed_column(cells, text=name in ("item", "kind"), dated=name.endswith("_date"))
    return pd.DataFrame(columns)


def _lacking(name: str, cell: Cell) -> str | None:
    if name == "item":
        return None if shown(cell) else "an item's code"
    if name == "kind":
        return None if cell in marks.KINDS else f"one of: {', '.join(marks.KINDS)}"
    if name.endswith("_date"):
        blank = cell == "" and name != "order_date"
        return None if blank or isinstance(cell, date) else "a date, such as 2027-01-31"
    return (
        None if isinstance(cell, int | float) and (cell >= 0 or name == "quantity") else "a number, 0 or more"
    )


def typed_column(cells: list[Cell], text: bool, dated: bool) -> pd.Series:
    """Cells that are what they should be, or blank. Any other raises a TypeError or a ValueError."""
    if text:
        return pd.Series([shown(cell) for cell in cells], dtype="str")
    filled = [None if cell == "" else cell for cell in cells]
    return pd.Series(np.array(filled, dtype="datetime64[s]" if dated else float))
