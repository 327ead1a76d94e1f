"""The periods that a history is counted in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cjrp.model.terms import DAYS_PER_YEAR, Floats

Dates = NDArray[np.datetime64]
Table = NDArray[Any]  # of floats, which are in single precision where there are many
MOST_CELLS = 12_000_000  # items × periods in a dense table: about 100 MB
_LONGEST_GAP = 31
_WEEKS, _MONTHS = np.array([1, 2, 4, 13, 26, 52]), np.array([1, 2, 3, 4, 6, 12])


def edges_of(days: Dates) -> Dates:
    """The periods that sorted, distinct dates stand for: months, weeks, or else single days.

    >>> edges_of(np.array(["2026-01-05", "2026-01-12"], dtype="datetime64[D]")).astype(str).tolist()
    ['2026-01-05', '2026-01-12', '2026-01-19']
    """
    if len(days) == 1:
        return np.append(days, days + 1)
    months = days.astype("datetime64[M]")
    into_month = days - months
    at_month_end = (days + 1).astype("datetime64[M]") > months
    if at_month_end.all() or (into_month == into_month[0]).all():
        step = _common_step(months, (12, 6, 3, 1))
        first = months[0] - (step - 1 if at_month_end.all() else 0)
        return np.arange(first, first + (months[-1] - months[0]) + step + 1, step).astype("datetime64[D]")
    if step := _common_step(days, (28, 14, 7) if len(days) > 3 else (7,)):
        return np.arange(days[0], days[-1] + step + 1, step)
    # The last date stands for as many days as the dates before it usually do.
    gap = min(int(np.median(np.diff(days).astype(np.int64))), _LONGEST_GAP)
    return np.arange(days[0], days[-1] + gap + 1)


def _common_step(dates: Dates, steps: tuple[int, ...]) -> int:
    common = np.gcd.reduce(np.diff(dates).astype(np.int64))
    return next((step for step in steps if common % step == 0), 0)


def lengths(edges: Dates) -> Floats:
    """The days of each period. Months all count alike, so that equal figures mean steady demand."""
    months = edges.astype("datetime64[M]")
    if (months == edges).all():
        return np.diff(months).astype(np.float64) * DAYS_PER_YEAR / 12
    return np.diff(edges).astype(np.float64)


def coarsened(edges: Dates, items: int) -> Dates:
    """Days as weeks, and longer periods where the table would be too large to hold.

    Periods are counted back from the end, so that only the first can be a part of one.
    """
    periods, length = len(edges) - 1, (edges[-1] - edges[0]).astype(np.int64) / (len(edges) - 1)
    if length == 1 and periods < 14:
        return edges
    # Steps that divide a year, so that seasons still show.
    steps = _WEEKS * 7 if length == 1 else _WEEKS if length == 7 else _MONTHS
    step = next((step for step in steps if items * periods <= step * MOST_CELLS), steps[-1])
    return np.unique(np.append(edges[0], edges[::-step]))
