"""What each column of a table may be, going by its header and by its cells."""

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import Broken, Cell, shown
from cjrp.files.reading.dates import readings, spelling
from cjrp.files.reading.headers import DOUBTFUL, LOOSE, SYMBOL, USUAL, Meaning, meaning
from cjrp.files.reading.numbers import is_number
from cjrp.files.reading.periods import period_columns
from cjrp.files.reading.table import Table
from cjrp.files.reading.words import verdict, whole_cell
from cjrp.items.fields import FIELDS

DATE_PARTS = ("year", "quarter", "month", "week")
_COUNTS = (
    "quantity",
    "sales",
    "issued",
    "returned",
    "ordered",
    "received",
    "available",
    "selling_price",
    "break_quantity",
    "freight",
)
_NO_SALE_DATES = {"changed", "expiry", "due", "cancelled"}


class Survey:
    """`meanings` are the headers' meanings, less those that the cells belie, and plus those that they show."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.periods = period_columns(table.headers)
        others = [index for index in range(len(table.headers)) if index not in self.periods]
        self.samples = {index: table.sample(index) for index in others}
        self.contents = {index: _content(cells) for index, cells in self.samples.items()}
        if self.periods and not any(map(is_number, (c for i in self.periods for c in table.sample(i)))):
            self.periods = {}
        self.meanings = {index: self._meaning(index) for index in others}
        if not any(found.field == "minor_cost" for found in self.meanings.values()):
            # Alone, a capital S is the textbook's cost of ordering one item.
            self.meanings |= {i: Meaning("minor_cost", LOOSE) for i in others if table.headers[i] == "S"}

    def _meaning(self, index: int) -> Meaning:
        found, content, cells = meaning(self.table.headers[index]), self.contents[index], self.samples[index]
        name, unknown = found.field, Meaning(period=found.period, terms=found.terms)
        if name == "item" and content == "order":
            return found if found.rank < USUAL or "item" in found.terms else replace(found, field="order")
        if name in ("item", "supplier") and content == "flag":
            return unknown
        if (name in _COUNTS or (name in FIELDS and FIELDS[name].number)) and content in (
            "text",
            "flag",
            "date",
        ):
            insisted = name in FIELDS and FIELDS[name].required and found.rank in range(DOUBTFUL)
            if not insisted and not any(is_number(cell) or _is_figure(cell) for cell in cells):
                name, found = None, unknown
        if name in ("date", *DATE_PARTS, "due_date", "expiry_date") and content != "blank":
            unit = name if name in DATE_PARTS else "day"
            dated = sum(
                bool(readings(c, unit) or (name in ("date", *DATE_PARTS) and _is_period(c))) for c in cells
            )
            return found if 2 * dated > len(cells) else unknown
        if found.rank < DOUBTFUL and name != "order":
            return found
        if content == "date" and not found.terms & _NO_SALE_DATES:
            return replace(found, field="date", rank=LOOSE + 0.5)
        if content == "text" and name != "order" and len(distinct := set(map(shown, cells))) <= 12:
            verdicts = [verdict(text) for text in distinct]
            if all(verdicts) and len(set(verdicts)) > 1 and "sale" in verdicts:
                return replace(found, field="kind", rank=LOOSE)
            if any(verdict(text) == "void" and len(text.split()) <= 2 for text in distinct):
                return replace(found, field="status", rank=LOOSE)
        return found

    def told(self, columns: Mapping[int, str]) -> "Survey":
        """With what the planner says that some columns are."""
        if not columns:
            return self
        survey = copy(self)
        survey.__dict__.pop("key", None)
        survey.meanings = self.meanings | {
            index: replace(self.meanings[index], field=name or None, rank=SYMBOL if name else DOUBTFUL)
            for index, name in columns.items()
            if index in self.meanings
        }
        return survey

    def having(self, *names: str) -> list[int]:
        """The columns that are one of these things and hold something, the surest first."""
        found = [i for i, each in self.meanings.items() if each.field in names and each.rank < DOUBTFUL]
        return sorted((i for i in found if self.contents[i] != "blank"), key=lambda i: self.meanings[i].rank)

    def names(self, *names: str) -> bool:
        """Whether a header names one of these things, be its column filled or not."""
        return any(each.field in names and each.rank < DOUBTFUL for each in self.meanings.values())

    @cached_property
    def key(self) -> int | None:
        """The column that names the items."""
        named = self.having("item") or self.having("description")
        dated = bool(self.having("date", *DATE_PARTS))
        if dated and len(named) > 1:  # a bare "ID" that never repeats numbers the lines
            lines = [i for i in named if self.meanings[i].terms == {"code"} and self.variety(i) == 1]
            named = [index for index in named if index not in lines] or named
        if named:
            return named[0]
        open_columns = [i for i, each in self.meanings.items() if each.rank == DOUBTFUL]
        texts = [
            i for i in open_columns if self.contents[i] == "text" and self.table.column(i).filled.mean() > 0.5
        ]
        if dated:
            repeating = [index for index in texts if self.variety(index) < 1]
            texts = repeating or texts
        likely = [index for index in texts if self.meanings[index].terms & {"item", "code"}]
        return next(iter(likely or texts or self.having("handle")), None)

    def variety(self, index: int) -> float:
        """Distinct texts as a share of the column's filled cells."""
        column = self.table.column(index)
        return len(pd.unique(column.groups()[column.filled])) / max(column.filled.sum(), 1)

    def changes_within(self, index: int, key: int) -> bool:
        """Whether a column has several values for one item."""
        items, values = self.table.column(key).codes, self.table.column(index, dates=True).codes
        one = np.zeros(items.max(initial=0) + 1, dtype=values.dtype)
        one[items] = values
        return bool((one[items] != values).any())


def _content(cells: list[Cell]) -> str:
    cells = [cell for cell in cells if not isinstance(cell, Broken)]
    if not cells:
        return "blank"
    numbers = sum(map(is_number, cells))
    if sum(
        bool(readings(cell)) and (numbers == len(cells) or not is_number(cell)) for cell in cells
    ) >= 0.8 * len(cells):
        return "date"
    if 2 * numbers >= len(cells):
        return "number"
    if all(whole_cell(shown(cell)) in ("yes", "no") for cell in cells) and set(map(shown, cells)) - set(
        "XYJN"
    ):
        return "flag"
    return "order" if all(re.fullmatch(r"#[A-Z]*\d+", shown(cell)) for cell in cells) else "text"


def _is_period(cell: Cell) -> bool:
    return spelling(shown(cell)) is not None


def _is_figure(cell: Cell) -> bool:
    """Whether a cell is meant as a number, as "14 days" is."""
    return isinstance(cell, Broken) or (shown(cell)[:1].isdecimal() and not readings(cell))
