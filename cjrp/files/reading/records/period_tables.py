"""Histories with a column a period, and those with dates down and items across."""

from datetime import date

import numpy as np
import pandas as pd

from cjrp.demand.history import History
from cjrp.demand.periods import Dates, edges_of, lengths
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.headers import is_total
from cjrp.files.reading.cells.periods import period_header
from cjrp.files.reading.joining.matching import without_apostrophe
from cjrp.files.reading.joining.parts import Part
from cjrp.files.reading.records.sale_dates import dates_of, sale_dates
from cjrp.files.reading.values.conversion import Conversion, Unsettled
from cjrp.files.reading.values.fields import checked
from cjrp.items.checks import Origin
from cjrp.items.fields import ROW
from cjrp.model.errors import LARGEST, InputError
from cjrp.model.terms import Flags, Floats, Ints
from cjrp.wording import count

_NO_FIGURE = ("-", "–", "—", "na", "n/a", "nan", "null", "none")


def period_totals(source: Conversion) -> Floats:
    """By row, the sum of its periods. NaN where all are blank."""
    sales = np.column_stack([source.numbers[index].values for index in source.columns.of["period"]])
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(np.isnan(sales).all(axis=1), np.nan, np.nansum(sales, axis=1))


def period_days(source: Conversion) -> Dates:
    """The date of each column of a period."""
    indices, table = source.columns.of["period"], source.table
    texts = [
        source.survey.periods.get(i) or (period_header(table.headers[i]) or (table.headers[i],))[0]
        for i in indices
    ]
    days = dates_of(source, Column.of(texts), None, np.ones(len(texts), dtype=bool), in_order=True)
    if np.isnat(days).any():
        title = table.title(indices[int(np.isnat(days).argmax())])
        raise InputError(
            f"The header of {title} is no period that can be read. Write it as 2027-01 or 2027-01-31."
        )
    return days


def period_sales(source: Conversion, part: Part, keep: Flags, groups: Ints, here: Flags) -> None:
    """Give the part its history, and its demand if the periods are twelve months."""
    indices, table, days = source.columns.of["period"], source.table, period_days(source)
    sales = np.column_stack([_figures(source, index) for index in indices])
    sales = pd.DataFrame(sales[keep] * here[keep, None]).groupby(groups).sum(min_count=1).to_numpy()
    ahead = (days > np.datetime64(date.today())) & ~np.nan_to_num(sales).any(axis=0)
    if not ahead.all():
        sales = np.where(ahead, np.nan, sales)  # zeros that wait for their month
    part.history = _history(len(part.frame), days, sales)
    span = f"{table.title(indices[0])} to {table.title(indices[-1])}"
    bad = (
        {row for row, name in source.unreadable if name == "demand"} if "demand" not in part.frame else set()
    )
    faulty = np.isin(np.arange(len(part.frame)), groups[np.isin(table.row_numbers[keep], list(bad))])
    for row, group in zip(table.row_numbers[keep].tolist(), groups.tolist(), strict=True):
        if row in bad:
            source.unreadable[int(part.frame[ROW].iloc[group]), "demand"] = source.unreadable[row, "demand"]
    if (
        "demand" in part.frame
        or len(indices) != 12
        or lengths(part.history.grain).round().tolist() != [30] * 12
    ):
        source.notes.append(f"Sales: {count(len(indices), 'period')}, from {span}.")
        return
    source.notes.append(
        f"Demand a year (D): the sum of {span}. A blank month counts as 0, but not before a launch."
    )
    total = part.history.sold
    part.frame["demand"] = np.where(faulty | np.isnan(sales).all(axis=1), np.nan, total)
    part.summed = True


def _figures(source: Conversion, index: int) -> Floats:
    faults, cells = source.numbers[index].faults, source.table.column(index)
    for place in [place for place in faults if cells.texts[cells.codes[place]].lower() in _NO_FIGURE]:
        del faults[place]
    values = checked(source, "demand", index)
    for place in np.flatnonzero(np.abs(values) > LARGEST).tolist():
        values[place] = np.nan
        source.mark_unreadable(place, "demand", index, "is too large")
    return values


def _history(items: int, days: Dates, sales: Floats) -> History:
    """From sales [item, column] and each column's date."""
    edges = edges_of(np.unique(days))
    if len(edges) == 2 and days[0] == (month := days[0].astype("datetime64[M]")):
        edges = np.array([month, month + 1], dtype="datetime64[D]")
    period = np.searchsorted(edges, days, "right") - 1
    summed = pd.DataFrame(sales.T).groupby(period).sum(min_count=1)
    table = summed.reindex(range(len(edges) - 1), fill_value=0.0).to_numpy().T
    if len(summed) < len(edges) - 1:  # a period without a column is as blank as the one before it
        table = np.where(
            np.isnan(summed.reindex(range(len(edges) - 1), method="ffill").to_numpy().T), np.nan, table
        )
    return History.from_periods(list(map(str, range(items))), edges, table)


def read_items_across(source: Conversion) -> Part:
    table = source.table
    indices = [index for index in source.columns.of["item_sales"] if not is_total(table.headers[index])]
    if not indices:
        raise Unsettled(source.about_column("item", []))
    keep = source.at_location()
    days = sale_dates(source, keep, np.zeros(len(table), dtype=bool))
    sales = np.array([_figures(source, index)[keep] for index in indices])
    names = [without_apostrophe(table.headers[index]) for index in indices]
    source.notes.append(
        f"Sales: a column an item, from {table.title(indices[0])} to {table.title(indices[-1])}."
    )
    # An item's place in the file is its column here, so the faults go by that.
    rows = set(table.row_numbers[keep].tolist())
    faults = {
        (index + 1, "demand"): (source.cell(place, index), f"demand {cause}")
        for index in indices
        for place, cause in source.numbers[index].faults.items()
        if table.row_numbers[place] in rows
    }
    frame = pd.DataFrame({ROW: np.array(indices) + 1.0, "item": names})
    origin = Origin(type(table.addressing)(not table.addressing.across), {}, faults, source.name)
    return Part(source.key, source.role, frame, origin, history=_history(len(names), days[keep], sales))
