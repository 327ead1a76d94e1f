"""Tables [item, period] looked at a year at a time. A `year` is a number of periods."""

import numpy as np

from cjrp.demand.periods import Table
from cjrp.model.terms import Flags


def mean_where(values: Table, where: Flags) -> Table:
    """Each row's mean, as a column."""
    count = np.maximum(np.count_nonzero(where, axis=1), 1).astype(np.float32)
    return (np.einsum("ij,ij->i", values, where) / count)[:, None]


def by_year(table: Table | Flags, year: int) -> Table:
    """As [item, year, period of the year]. The last year ends with the table, and zeros fill up the first."""
    items, periods = table.shape
    years = -(-periods // year)
    padded = np.zeros((items, years * year), np.float32)
    padded[:, -periods:] = table
    return padded.reshape(items, years, year)


def smoothing_width(year: int) -> int:
    """The odd number of periods nearest to a month."""
    return 2 * round(year / 26) + 1


def circular_sum(table: Table, width: int) -> Table:
    """A moving sum along the last axis, which is a year and so runs in a circle."""
    year = table.shape[-1]
    apart = np.abs(np.subtract.outer(np.arange(year), np.arange(year)))
    near = (np.minimum(apart, year - apart) <= width // 2).astype(np.float32)
    return (table.reshape(-1, year) @ near).reshape(table.shape)


def yearly_means(rates: Table, live: Flags, shown: Flags, year: int) -> Table:
    """The mean of the year around each period. It is 0 for an item that has not been `live` for a year."""
    periods = rates.shape[1]
    year = min(year, periods)
    starts = np.arange(periods - year + 1)
    total, count = (
        np.pad(each.cumsum(axis=1, dtype=np.float32), ((0, 0), (1, 0))) for each in (rates, shown)
    )
    means = (total[:, year:] - total[:, :-year]) / np.maximum(count[:, year:] - count[:, :-year], 1)
    launch = periods - np.count_nonzero(live, axis=1)
    at_launch = means[np.arange(len(means)), np.minimum(launch, starts[-1])]
    means = np.where(starts < launch[:, None], at_launch[:, None], means) * (launch <= starts[-1])[:, None]
    return means[:, np.clip(np.arange(periods) - year // 2, 0, starts[-1])]
