"""Rows of a table that are no records, and rows that were split in the wrong places."""

from collections import Counter

import numpy as np

from cjrp.files.formats.sheet import shown
from cjrp.files.reading.cells.headers import is_only_total, is_total
from cjrp.files.reading.tables.table import Table
from cjrp.model.terms import Floats


def rows_to_leave_out(table: Table, needed: list[Floats], names: list[str]) -> dict[int, str]:
    """Places in the table, with the reason. When in doubt a row stays, and its bad cells are reported.

    `needed` are the columns that a record has numbers in. A total shows by adding up the first of them.
    """
    values = np.array(needed or [np.full(len(table), np.nan)])
    given = (~np.isnan(values)).sum(axis=0)
    has_numbers, complete = given > 0, given == len(values)
    numbered = np.flatnonzero(has_numbers)
    reasons = {}
    for place in np.flatnonzero(~has_numbers).tolist():
        cells = [" ".join(shown(cell).split()) for cell in table.row(place)]
        if sum(cell == header != "" for cell, header in zip(cells, table.headers, strict=False)) > 1:
            reasons[place] = "repeats the headers"
        elif any(map(is_total if needed else is_only_total, cells[:3])):
            reasons[place] = "is a total"
        elif len(numbered) and not numbered[0] < place < numbered[-1] and sum(map(bool, cells)) == 1:
            reasons[place] = "holds no numbers"

    amounts = np.nan_to_num(values[0], posinf=0, neginf=0).tolist()
    overall = section = 0.0
    counted = 0
    for place, (amount, whole) in enumerate(zip(amounts, complete.tolist(), strict=True)):
        adds_up = (
            needed and counted and any(abs(amount - above) <= 1e-3 * above for above in (overall, section))
        )
        if needed and place not in reasons and (adds_up or not whole or place >= len(amounts) - 3):
            label = names[place] or next(filter(None, map(shown, table.row(place))), "")
            if (is_total(label) and (adds_up or not whole or is_only_total(label))) or (
                adds_up and not names[place] and counted > 1 and (not whole or any(names))
            ):
                reasons[place] = "is a total"
        if reasons.get(place) == "is a total":
            section = 0.0
        elif place not in reasons:
            overall, section, counted = overall + amount, section + amount, counted + 1
    return reasons


def pivot_totals(table: Table, key: int, amounts: Floats) -> dict[int, str]:
    """A pivot table has each total above its parts, which are indented further."""
    column = table.column(key)
    depth = np.array([len(str(cell)) - len(str(cell).lstrip()) for cell in column.cells])[column.codes]
    ends = {level: np.append(np.flatnonzero(depth <= level), len(depth)) for level in np.unique(depth)}
    totals = {}
    for place in np.flatnonzero(depth[:-1] < depth[1:]).tolist():
        later = ends[depth[place]]
        below = slice(place + 1, later[np.searchsorted(later, place, "right")])
        parts = amounts[below][depth[below] == depth[place + 1]]
        if np.isclose(np.nansum(parts), np.nan_to_num(amounts[place]), rtol=1e-3):
            totals[place] = "is a total"
    if len(table) > 1 and is_only_total(shown(column[0])):
        totals[0] = "is a total"
    return totals


def overlong_rows(table: Table) -> list[int]:
    """In a text file, the rows with more cells than the header: an unquoted "1,200" shifts all after it."""
    if table.sheet.delimiter is None or table.addressing.across or not table.rows:
        return []
    width = len(table.headers)
    usual = Counter(map(len, table.rows)).most_common(1)[0][0]
    places = [
        p for p, row in enumerate(table.rows) if len(row) > width and (usual <= width or any(row[width:]))
    ]
    beyond = range(width, 0 if table.more is None else table.more.num_columns)
    return sorted(
        {*places, *(p for index in beyond for p in np.flatnonzero(table.column(index).filled).tolist())}
    )
