"""From a planner's marks to tables [item, period] of what they say about each period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cjrp.demand.history import History
from cjrp.demand.marks import EVERY_ITEM, OF_ITEMS, OF_PERIODS
from cjrp.demand.periods import Dates, Table
from cjrp.model.terms import Flags, Floats, Ints

_KINDS = pd.Index([*OF_PERIODS, *OF_ITEMS])


@dataclass(frozen=True, eq=False)
class Marked:
    """What the marks say up to the history's end. Of two that disagree, the later one counts."""

    kind: Ints  # [item, period]: the latest mark on the period, by its place in `KINDS`, or -1
    in_stock: Table  # [item, period]: the share of the period
    unusual: Flags  # [item, period]: a promotion or a one-off sale
    status: Ints  # [item]: the latest mark on the whole item, by its place in `KINDS`, or -1

    def periods(self, kind: str) -> Flags:
        return self.kind == _KINDS.get_loc(kind)

    def items(self, kind: str) -> Flags:
        return self.status == _KINDS.get_loc(kind)


def read_marks(marks: pd.DataFrame, history: History, edges: Dates, sold: Flags) -> Marked:
    """`marks` is a `marks_table`, and `edges` are those of the periods in which each item `sold` or not."""
    shape = len(history.codes), len(edges) - 1
    marked = Marked(
        np.full(shape, -1, np.int8), np.ones(shape, np.float32), np.zeros(shape, bool), np.full(shape[0], -1)
    )
    if marks.empty:
        return marked
    marks, item = _by_item(marks, history)
    kind = _KINDS.get_indexer(pd.Index(marks["kind"]))
    days = edges.astype(np.int64)
    first, last = days_of(marks["from_date"], -np.inf), days_of(marks["until_date"], np.inf) + 1

    of_item = (item >= 0) & (kind >= len(OF_PERIODS)) & (first <= history.grain[-1].astype(np.int64))
    of_item &= last >= days[-1]
    marked.status[item[of_item]] = kind[of_item]

    rows = np.flatnonzero((item >= 0) & (kind >= 0) & (kind < len(OF_PERIODS)) & (marks["share"] != 0))
    open_ended = rows[(kind[rows] == _KINDS.get_loc("out_of_stock")) & np.isinf(last[rows])]
    open_ended = open_ended[np.isfinite(first[open_ended])]
    sales_since = sold[item[open_ended]] & (days[:-1] > first[open_ended, None])
    last[open_ended] = np.where(sales_since, days[:-1], np.inf).min(axis=1)
    among, period, covered = periods_touched(first[rows], last[rows], days)
    row = rows[among]
    cell = item[row] * shape[1] + period
    marked.kind.flat[cell] = kind[row]

    overruled_before = np.full(marked.kind.size, -1, np.int32)
    usual = kind[row] == _KINDS.get_loc("usual")
    overruled_before[cell[usual]] = row[usual]
    holds, empty = row > overruled_before[cell], kind[row] == _KINDS.get_loc("out_of_stock")
    marked.unusual.flat[cell[holds & ~empty]] = True
    missed = covered * marks["share"].fillna(1).to_numpy()[row] * (holds & empty)
    marked.in_stock[:] = np.clip(1 - np.bincount(cell, missed, marked.kind.size), 0, 1).reshape(shape)
    marked.in_stock[marked.in_stock < 1e-3] = 0
    return marked


def _by_item(marks: pd.DataFrame, history: History) -> tuple[pd.DataFrame, Ints]:
    """The marks with a row for each item that they hold for, and that item's place or -1."""
    item = pd.Index(history.codes).get_indexer(pd.Index(marks["item"]))
    for_all = (item < 0) & (marks["item"] == EVERY_ITEM).to_numpy()
    if not for_all.any():
        return marks, item
    row = np.repeat(np.arange(len(marks)), np.where(for_all, len(history.codes), 1))
    item = item[row]
    item[for_all[row]] = np.tile(np.arange(len(history.codes)), for_all.sum())
    return marks.iloc[row], item


def days_of(dates: pd.Series, if_open: float) -> Floats:
    """As days since 1970."""
    days = dates.to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), if_open, days.astype(np.int64))


def periods_touched(first: Floats, last: Floats, edges: Ints) -> tuple[Ints, Ints, Floats]:
    """A row for each span of days and each period that it touches: the two, and the period's share in it."""
    begin = np.maximum(np.searchsorted(edges, first, "right") - 1, 0)
    counts = np.maximum(np.minimum(np.searchsorted(edges, last), len(edges) - 1) - begin, 0)
    span = np.repeat(np.arange(len(first)), counts)
    period = begin[span] + np.arange(len(span)) - (counts.cumsum() - counts)[span]
    start, end = edges[period], edges[period + 1]
    return span, period, (np.minimum(last[span], end) - np.maximum(first[span], start)) / (end - start)
