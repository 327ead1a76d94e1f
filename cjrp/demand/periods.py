"""The periods that a history is counted in."""

import numpy as np
from numpy.typing import NDArray

Dates = NDArray[np.datetime64]
MOST_CELLS = 12_000_000  # items × periods in a dense table: about 100 MB
_LONGEST_GAP = 31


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


def coarsened(edges: Dates, items: int) -> Dates:
    """Days as weeks, and longer periods where the table would be too large to hold.

    Periods are counted back from the end, so that only the first can be a part of one.
    """
    periods = len(edges) - 1
    daily = periods >= 14 and edges[-1] - edges[0] == np.timedelta64(periods, "D")
    step = 7 if daily else 1
    step *= max(1, -(-items * periods // (step * MOST_CELLS)))
    return np.unique(np.append(edges[0], edges[::-step]))
