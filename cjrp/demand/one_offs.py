"""Single sales far above all that an item usually sells: a gap test for outliers, after Dixon."""

import numpy as np

from cjrp.demand.periods import Table
from cjrp.model.terms import Flags, Ints

_GAP, _GAP_OF_ONE_SALE = 3, 30  # among n other sales, a one-off is over 3 + 30 / n times the largest
_CROWD = 0.1  # the share of the items whose peaking together is an occasion, not chance


def one_offs(demand: Table, year: int) -> Flags:
    """[item, period]. An item has at most one a year, as any more are its usual lumpiness.

    A sale is none if it recurs in the next period or a year apart, or if many items peak with it and few
    at other times.
    """
    items, periods = demand.shape
    found, most = np.zeros(demand.shape, dtype=bool), min(-(-periods // year), periods - 1)
    largest = np.sort(demand, axis=1)[:, : -most - 2 : -1]
    others = np.count_nonzero(demand, axis=1)[:, None] - np.arange(1, most + 1)
    factor = _GAP + _GAP_OF_ONE_SALE / np.maximum(others, 1)
    above_gap = (others > 0) & (largest[:, :-1] > factor * largest[:, 1:])
    least = np.where(above_gap, largest[:, :-1], np.inf).min(axis=1, initial=np.inf)
    rows = np.flatnonzero(above_gap.any(axis=1))
    row, period = np.nonzero(demand[rows] >= least[rows, None])
    item = rows[row]
    alone = ~_recurs(demand, item, period, year)
    item, period = item[alone], period[alone]
    crowd = np.bincount(period, minlength=periods)
    found[item, period] = crowd[period] <= max(2, _CROWD * items, len(item) / 2)
    return found


def _recurs(demand: Table, item: Ints, period: Ints, year: int) -> Flags:
    steps = np.array([1, year - 1, year, year + 1] if year > 12 else [1, year])
    near = period[:, None] + np.append(steps, -steps)
    inside = (near >= 0) & (near < demand.shape[1])
    sales = demand[item[:, None], near * inside] * inside
    return sales.max(axis=1) * _GAP > demand[item, period]
