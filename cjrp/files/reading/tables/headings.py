"""Reports that group their lines under headings: an item above its sales, or a day above its items."""

import re
from dataclasses import replace

import numpy as np

from cjrp.files.formats.sheet import Cell, shown
from cjrp.files.reading.cells.dates import readings
from cjrp.files.reading.cells.numbers import is_number
from cjrp.files.reading.roles import SOLD
from cjrp.files.reading.tables.table import Table
from cjrp.files.vocabulary.headers import DOUBTFUL, is_total, meaning

_LOOK = 400  # rows


def with_headings(table: Table) -> Table:
    """The headings become a column of their own."""
    said = [meaning(header) for header in table.headers]
    fields = [each.field if each.rank < DOUBTFUL else None for each in said]
    index = next((i for i, cell in enumerate(table.rows[0] if table.rows else []) if shown(cell)), len(said))
    if index >= len(said) or table.addressing.across or not set(fields) & set(SOLD):
        return table
    first = table.rows[:_LOOK]
    kinds = [kind for row in first if (kind := _kind(row, index))]
    heading = kinds[0] if kinds else ""
    if len(set(kinds)) > 1 and kinds.count(heading) <= 0.6 * len(kinds):  # one column has dates and names
        named = {"item", "description"} if heading == "item" else {"date"}
        remark = heading == "item" and sum(_kind(row, index) == "item" for row in table.rows) < 2
        if named.isdisjoint(fields) and not (remark and table.more is None):
            return _spread(table, index, heading, alone=False)
    names_items = any("item" in each.terms and each.field not in SOLD for each in said)
    if heading == "item" and "date" in fields and not names_items and _stands_alone(first[0]):
        return _spread(table, index, heading, alone=True)
    return table


def _spread(table: Table, index: int, heading: str, alone: bool) -> Table:
    """With `alone`, a heading is the only cell of its row, and else any cell of its kind."""
    width, rows, places = len(table.headers), [], []
    above: Cell = ""
    more = zip(*(column.to_pylist() for column in table.more.columns), strict=True) if table.more else ()
    for place, row in enumerate([*table.rows, *map(list, more)]):
        label = shown(next(filter(shown, row), "") if alone else row[index] if index < len(row) else "")
        if is_total(label) or (alone and is_total_row(row)):
            continue
        if _stands_alone(row) if alone else _kind(row, index) == heading:
            above = _code_in(label) if heading == "item" else row[index]
        else:
            rows.append([*row[:width], *[""] * (width - len(row)), above, *row[width:]])
            places.append(place)
    headers = [*table.headers, heading.capitalize()]
    headers[index] = headers[index] or ("" if alone else "Date" if heading == "item" else "Item")
    numbers, gone = table.row_numbers[np.array(places, dtype=int)], len(table) - len(rows)
    return replace(
        table, headers=headers, rows=rows, more=None, row_numbers=numbers, made=(width,), headings=gone
    )


def _code_in(heading: str) -> str:
    """
    >>> [_code_in(text) for text in ("K10 (Blue kettle)", "Item: Tin mug", "Cups: tin", "Latte (iced)")]
    ['K10', 'Tin mug', 'Cups: tin', 'Latte (iced)']
    """
    label, _, rest = heading.partition(":")
    name = rest.strip() if rest.strip() and meaning(label).field == "item" else heading
    coded = re.fullmatch(r"(\S*\d\S*) \(.+\)", name)
    return coded[1] if coded else name


def is_total_row(row: list[Cell]) -> bool:
    """Whether it has nothing but figures and a word for a total, in whichever column."""
    texts = [shown(cell) for cell in row if shown(cell) and not is_number(cell)]
    return len(texts) == 1 and is_total(texts[0])


def _stands_alone(row: list[Cell]) -> bool:
    return sum(bool(shown(cell)) for cell in row) == 1


def _kind(row: list[Cell], index: int) -> str:
    cell = row[index] if index < len(row) else ""
    if not shown(cell) or is_total(shown(cell)):
        return ""
    return (
        "date" if not is_number(cell) and readings(shown(cell) if isinstance(cell, str) else cell) else "item"
    )
