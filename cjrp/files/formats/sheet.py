"""A sheet of cells, whatever file it came from, and the limits on its size."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import pyarrow as pa

from cjrp.model.errors import InputError

MAX_ITEMS = 200_000
MAX_BYTES = 50 * 2**20
MAX_TEXT_BYTES = 2**30  # delimited text, which may be a long history
MAX_LINES = 10_000_000
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_CELLS = 10_000_000

Cell = Any  # text, a number, a truth value, a date, or one of the three below. Empty is "".


class Percent(float):
    """A number that its workbook shows as a percentage: 0.2 for 20%."""


class Padded(float):
    """A number that its workbook shows with leading zeros, as codes often are."""

    width = 0


@dataclass(frozen=True)
class Broken:
    """An error cell, or a formula that was saved without its value."""

    cause: str


UNSAVED_FORMULA = Broken("is a formula with no saved value (open the file in Excel and save it again)")


def error_cell(text: str) -> Broken:
    return Broken(f"shows the error {text}".strip())


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]  # from A1; they may differ in length
    hidden: bool = False
    delimiter: str | None = None  # for text files
    encoding: str | None = None
    notes: tuple[str, ...] = ()  # what was left out in loading it
    more: pa.Table | None = None  # of a long text, the rows after `rows`, in dictionary-encoded columns


def shown(cell: Cell) -> str:
    """A cell as the text that its sheet shows."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, Padded):
        return f"{cell:0{cell.width}.15g}"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat().removesuffix("T00:00:00") if isinstance(cell, date) else str(cell)


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def too_many_items() -> InputError:
    return InputError(
        f"The list has more than {MAX_ITEMS:,} items, which is the limit. Split it, by supplier say."
    )


def check_used_range(sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"Sheet '{sheet}' spans at least {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells. Delete stray cells far from the list, or copy the list to a new workbook."
        )


Marks = dict[tuple[int, int], Broken | str]
"""By zero-based row and column: a broken cell, or a number format that matters ("%", or zeros)."""


def format_mark(code: str) -> str | None:
    if "%" in re.sub(r'"[^"]*"|\\.|[_*].|\[.*?\]', "", code):
        return "%"
    return code if re.fullmatch("00+", code) else None


def marked(cell: Cell, mark: Broken | str | None) -> Cell:
    if isinstance(mark, Broken):
        return mark
    if mark is None or type(cell) not in (int, float):
        return cell
    if mark == "%":
        return Percent(cell)
    padded = Padded(cell)
    padded.width = len(mark)
    return padded
