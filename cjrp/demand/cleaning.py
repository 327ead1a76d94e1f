"""From recorded sales to the demand that a forecast should learn from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp.demand.history import History
from cjrp.demand.lifetimes import launches
from cjrp.demand.mask import Marked, read_marks
from cjrp.demand.one_offs import one_offs
from cjrp.demand.periods import Dates, Table, lengths
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Ints

_RECENT = 13  # periods


@dataclass(frozen=True, eq=False)
class Cleaned:
    """Tables are [item, period], without the empty periods at the end that are still to come."""

    edges: Dates
    demand: Table  # net of returns, never negative
    shown: Table  # the mask: the share of each period that shows the item's usual demand
    usual: Table  # what sold in that share
    filled: Table  # `demand`, with what was expected in place of the masked part. `forecast` fills it in.
    one_off: Flags  # the periods masked on our own suspicion
    marked: Marked
    launch: Ints  # the first period in which each item was on sale
    complete: int  # the periods that were over when the history was exported

    @property
    def days(self) -> Table:
        return lengths(self.edges)

    @property
    def year(self) -> int:
        """The periods in a year."""
        return max(round(DAYS_PER_YEAR / self.days[-1]), 1)

    @cached_property
    def live(self) -> Flags:
        return np.arange(self.demand.shape[1]) >= self.launch[:, None]

    def without_one_offs(self, found: Flags) -> "Cleaned":
        """With these periods masked too, unless the planner has called them usual."""
        found = found & ~self.marked.periods("usual")
        usual = self.usual * ~found
        return replace(
            self, shown=self.shown * ~found, usual=usual, filled=usual, one_off=self.one_off | found
        )


def clean(history: History, marks: pd.DataFrame) -> Cleaned:
    demand = _net_of_returns(history.sales)
    periods = _periods_begun(demand)
    demand, edges = demand[:, :periods], history.edges[: periods + 1]
    sold = demand > 0
    marked = read_marks(marks, history, edges, sold)
    shown = marked.in_stock * ~marked.unusual
    part = not history.daily and _is_part_period(demand, lengths(edges))  # weeks made of days are whole
    if part:
        shown[:, -1] *= _shown_in_part_period(demand, lengths(edges))
    usual = demand * (shown > 0)
    launch = np.minimum(np.maximum(launches(sold), history.listed_from), periods - 1)
    cleaned = Cleaned(edges, demand, shown, usual, usual, np.zeros_like(sold), marked, launch, periods - part)

    # The silence before a seasonal item's first season is its low season, and a lone peak is its high one.
    seasonal = marked.items("seasonal")
    launch[seasonal] = np.minimum(launch[seasonal], max(periods - cleaned.year, 0))
    return cleaned.without_one_offs(one_offs(usual, cleaned.year) & ~seasonal[:, None])


def _periods_begun(demand: Table) -> int:
    """All but those at the end that are still to come."""
    sold = demand.sum(axis=0) > 0
    periods = int(np.flatnonzero(sold).max(initial=0)) + 1
    # Empty periods are real zeros where few items sell, or where there were some before.
    if periods < len(sold) and (sold[:periods].mean() < 0.9 or (demand[:, periods - 1] > 0).sum() < 2):
        return len(sold)
    return periods


def _net_of_returns(sales: Table) -> Table:
    """Each return cancels the latest sales before it."""
    demand, rows = sales.astype(np.float32), np.flatnonzero((sales < 0).any(axis=1))
    kept = np.minimum.accumulate(sales[rows].cumsum(axis=1)[:, ::-1], axis=1)[:, ::-1]
    demand[rows] = np.diff(np.maximum(kept, 0), prepend=0)
    return demand


def _is_part_period(demand: Table, days: Table) -> bool:
    """Whether the last period is far below the ones before it, for most items, and unlike a year ago."""
    if len(days) < 4:
        return False
    rates = demand[:, -_RECENT:] / days[-_RECENT:]
    usual, totals = np.median(rates[:, :-1], axis=1), rates.sum(axis=0)
    middle = np.median(totals[:-1])
    low = min(0.8 * middle, totals[:-1].min(), middle - 3 * np.median(np.abs(totals[:-1] - middle)))
    year = round(365 / days[-1])
    if len(days) > year:
        low = min(low, demand[:, -1 - year].sum() / days[-1 - year])
    lower = rates[usual > 0, -1] < usual[usual > 0]
    return bool(totals[-1] < low and len(lower) and lower.mean() > 2 / 3)


def _shown_in_part_period(demand: Table, days: Table) -> Table:
    """By item. Selling less than usual is no news in a part of a period, but a launch or a silence is."""
    rates = demand[:, -_RECENT:] / days[-_RECENT:]
    totals, last = rates.sum(axis=0), rates[:, -1]
    no_news = (last > 0) & (last <= np.median(rates[:, :-1], axis=1))
    return ~no_news * totals[-1] / np.median(totals[:-1])
