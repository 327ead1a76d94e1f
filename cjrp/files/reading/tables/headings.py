"""Reports that group their lines under headings: an item above its sales, or a day above its items."""

from dataclasses import replace

import numpy as np

from cjrp.files.formats.sheet import Cell, shown
from cjrp.files.reading.cells.dates import readings
from cjrp.files.reading.cells.headers import DOUBTFUL, is_total, meaning
from cjrp.files.reading.cells.numbers import is_number
from cjrp.files.reading.tables.roles import SOLD
from cjrp.files.reading.tables.table import Table


def with_headings(table: Table) -> Table:
    """Where one column holds both dates and names, the kind that comes first becomes a column of its own."""
    said = [meaning(header) for header in table.headers]
    fields = [each.field if each.rank < DOUBTFUL else None for each in said]
    index = next((i for i, cell in enumerate(table.rows[0] if table.rows else []) if shown(cell)), len(said))
    if index >= len(said) or table.addressing.across or not set(fields) & set(SOLD):
        return table
    kinds = [kind for row in table.rows[:400] if (kind := _kind(row, index))]
    heading = kinds[0] if kinds else ""
    others = {*fields[:index], *fields[index + 1 :]}
    named = {"item", "description"} if heading == "item" else {"date"}
    if len(set(kinds)) < 2 or kinds.count(heading) > 0.6 * len(kinds) or named & {fields[index], *others}:
        return table
    if (
        heading == "item"
        and sum(_kind(row, index) == "item" for row in table.rows) < 2
        and table.more is None
    ):
        return table  # one text above the dates is rather a remark

    width, rows, places = len(table.headers), [], []
    above: Cell = ""
    more = zip(*(column.to_pylist() for column in table.more.columns), strict=True) if table.more else ()
    for place, row in enumerate([*table.rows, *map(list, more)]):
        if _kind(row, index) == heading:
            above = row[index]
        elif not is_total(shown(row[index]) if index < len(row) else ""):
            rows.append([*row[:width], *[""] * (width - len(row)), above, *row[width:]])
            places.append(place)
    headers = [*table.headers, heading.capitalize()]
    headers[index] = headers[index] or ("Date" if heading == "item" else "Item")
    note = f"The headings among the lines are taken as their {heading}s, such as '{shown(above)[:40]}'."
    numbers = table.row_numbers[np.array(places, dtype=int)]
    return replace(
        table, headers=headers, rows=rows, more=None, row_numbers=numbers, doubts=(note,), _columns={}
    )


def _kind(row: list[Cell], index: int) -> str:
    cell = row[index] if index < len(row) else ""
    if not shown(cell) or is_total(shown(cell)):
        return ""
    return (
        "date" if not is_number(cell) and readings(shown(cell) if isinstance(cell, str) else cell) else "item"
    )
