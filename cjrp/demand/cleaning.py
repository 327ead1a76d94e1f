"""From recorded sales to the demand that a forecast should learn from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cjrp.demand.history import History
from cjrp.demand.mask import Marked, read_marks
from cjrp.demand.periods import Dates, Table, lengths
from cjrp.model.terms import Flags, Ints

_LAUNCH_CHANCE = 0.005  # leading zeros that chance explains less often than this came before a launch
_STOP_CHANCE = 0.001
_STOP_DAYS = 84  # a shorter silence may be a gap in supply
_FREAK_FACTOR = 8  # times the item's next best period
_FREAK_SALES = 6  # periods with sales that an item needs before one can stand out


@dataclass(frozen=True, eq=False)
class Cleaned:
    """Tables are [item, period], over the periods that are complete."""

    edges: Dates
    demand: Table  # net of returns, never negative
    shown: Table  # the mask: the share of each period that shows the item's usual demand
    usual: Table  # what sold in that share
    filled: Table  # `demand`, with what was expected in place of the masked part. `forecast` fills it in.
    one_off: Flags  # the periods masked on our own suspicion
    marked: Marked
    launch: Ints  # the first period in which each item was on sale
    cancelled: Flags  # items with a freak line that was taken back
    part_period: bool  # periods at the history's end were left out

    @property
    def days(self) -> Table:
        return lengths(self.edges)

    @property
    def live(self) -> Flags:
        return np.arange(self.demand.shape[1]) >= self.launch[:, None]


def clean(history: History, marks: pd.DataFrame | None = None) -> Cleaned:
    demand = _net_of_returns(history.sales)
    periods = _complete_periods(demand, lengths(history.edges))
    part, demand = periods < demand.shape[1], demand[:, :periods]
    edges = history.edges[: periods + 1]
    marked = read_marks(marks, history, edges)
    shown = marked.in_stock * ~marked.unusual
    one_off = _freaks(demand * (shown > 0)) & ~marked.periods("usual")
    shown[one_off] = 0
    usual = demand * (shown > 0)
    returned = -history.sales.min(axis=1)
    cancelled = (returned > _FREAK_FACTOR * usual.max(axis=1)) & ((usual > 0).sum(axis=1) >= _FREAK_SALES)
    launch = np.minimum(np.maximum(launches(demand > 0), history.listed_from), demand.shape[1] - 1)
    return Cleaned(edges, demand, shown, usual, usual, one_off, marked, launch, cancelled, part)


def _complete_periods(demand: Table, days: Table) -> int:
    """All but those at the end that are still to come, or were not over when the history was exported."""
    sold = demand.sum(axis=0) > 0
    periods = int(np.flatnonzero(sold).max(initial=0)) + 1
    # Empty periods are real zeros where few items sell, or where there were some before.
    if periods < len(sold) and (sold[:periods].mean() < 0.9 or (demand[:, periods - 1] > 0).sum() < 2):
        return len(sold)
    return periods - _is_part_period(demand[:, :periods], days[:periods])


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
    rates = demand[:, -13:] / days[-13:]
    usual, totals = np.median(rates[:, :-1], axis=1), rates.sum(axis=0)
    middle = np.median(totals[:-1])
    low = min(0.8 * middle, 0.9 * totals[:-1].min(), middle - 3 * np.median(np.abs(totals[:-1] - middle)))
    year = round(365 / days[-1])
    if len(days) > year:
        low = min(low, 0.8 * demand[:, -1 - year].sum() / days[-1 - year])
    lower = rates[usual > 0, -1] < 0.9 * usual[usual > 0]
    return bool(totals[-1] < low and len(lower) and lower.mean() > 2 / 3)


def _freaks(demand: Table) -> Flags:
    """The periods far above all of an item's others, unless many items peak then."""
    if demand.shape[1] < _FREAK_SALES:
        return np.zeros(demand.shape, dtype=bool)
    second = np.partition(demand, -2, axis=1)[:, -2]
    freak = (demand.max(axis=1) > _FREAK_FACTOR * second) & ((demand > 0).sum(axis=1) >= _FREAK_SALES)
    when = demand.argmax(axis=1)
    freak &= np.bincount(when[freak], minlength=demand.shape[1])[when] <= max(2, len(demand) / 10)
    return freak[:, None] & (np.arange(demand.shape[1]) == when[:, None])


def launches(sold: Flags) -> Ints:
    """The first sale, where chance would hardly put all of an item's sales so late; else the first period."""
    periods, first, hits = sold.shape[1], sold.argmax(axis=1), sold.sum(axis=1)
    return np.where(_chance_of_gap(first, periods - first, hits) < _LAUNCH_CHANCE, first, 0)


def _chance_of_gap(gap: Ints, span: Ints, hits: Ints) -> Table:
    """The hypergeometric chance that `hits` periods out of `span + gap` all lie within `span`."""
    factorial = np.append(0, np.log(np.arange(1, (span + gap).max(initial=0) + 1)).cumsum())
    return np.exp(
        factorial[span] - factorial[span - hits] - factorial[span + gap] + factorial[span + gap - hits]
    )


def stopped(cleaned: Cleaned) -> Flags:
    """[item, edge]: whether, at each edge, the item's sales so far say that it is discontinued.

    They do after a silence that its earlier sales make very unlikely, and twice as long as any before.
    """
    items, periods = cleaned.demand.shape
    flags = np.zeros((items, periods + 1), dtype=bool)
    hits, silence, longest = np.zeros((3, items), dtype=np.int64)
    least = max(3, _STOP_DAYS / cleaned.days[-1])
    for period in range(periods):
        sold = cleaned.demand[:, period] > 0
        longest = np.where(sold & (hits > 0), np.maximum(longest, silence), longest)
        hits, silence = hits + sold, np.where(sold, 0, silence + (cleaned.shown[:, period] > 0))
        rows = np.flatnonzero((hits > 0) & (silence >= least) & (silence > 2 * longest))
        span = np.maximum(period + 1 - silence[rows] - cleaned.launch[rows], hits[rows])
        flags[rows, period + 1] = _chance_of_gap(silence[rows], span, hits[rows]) < _STOP_CHANCE
    return flags
