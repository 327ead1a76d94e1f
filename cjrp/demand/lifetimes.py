"""When each item's sales began, and whether they have ended."""

import numpy as np

from cjrp.demand.periods import Table
from cjrp.model.terms import Flags, Ints

UNLIKELY = 0.005  # what chance explains less often than this has a cause
_STOP_DAYS = 84  # a shorter silence may be a gap in supply
DEAD_DAYS = 364
_COMEBACKS = 10  # fewer say nothing about a list


def launches(sold: Flags) -> Ints:
    """The first sale, where chance would hardly put all of an item's sales so late; else the first period.

    A short history cannot make anything that unlikely, so selling in every period since will also do.
    """
    periods, first, hits = sold.shape[1], sold.argmax(axis=1), sold.sum(axis=1)
    unbroken = (hits == periods - first) & (np.minimum(first, hits) > 1)
    return np.where(unbroken | (_chance_of_gap(first, periods - first, hits) < UNLIKELY), first, 0)


def endings(sold: Flags, on_sale: Flags, period_days: float) -> Flags:
    """[item, edge]: whether, at each edge, the item's sales so far say that they have ended.

    They do after a silence that is twice as long as any before, if it has lasted a year or the earlier
    sales make it unlikely. In a list whose items have often come back from such silences, as spare parts
    do, it must be all but impossible. Only periods `on_sale` count as silence.
    """
    items, periods = sold.shape
    ended, surely = np.zeros((2, periods + 1, items), dtype=bool)
    hits, silence, longest, seen = np.zeros((4, items), dtype=np.int32)
    rows, came_back, if_alive = np.zeros(0, np.int64), 0, 0.0
    for period, (sale, offered) in enumerate(zip(sold.T.copy(), on_sale.T.copy(), strict=True)):
        rows = rows[ended[period, rows] & offered[rows]]
        came_back += int(sale[rows].sum())
        if_alive += (hits[rows] / seen[rows]).sum()

        longest = np.maximum(longest, silence * (sale & (hits > 0)))
        hits, silence, seen = hits + sale, (silence + offered) * ~sale, seen + (offered | sale)
        rows = np.flatnonzero((hits > 0) & (silence >= _STOP_DAYS / period_days) & (silence > 2 * longest))
        chance = _chance_of_gap(silence[rows], seen[rows] - silence[rows], hits[rows])
        ended[period + 1, rows] = (chance < UNLIKELY) | (silence[rows] >= DEAD_DAYS / period_days)
        surely[period + 1, rows] = chance < UNLIKELY**2
    silence_means_little = came_back >= max(if_alive / 2, _COMEBACKS)
    return (surely if silence_means_little else ended).T


def _chance_of_gap(gap: Ints, span: Ints, hits: Ints) -> Table:
    """The hypergeometric chance that `hits` periods out of `span + gap` all lie within `span`."""
    factorial = np.append(0, np.log(np.arange(1, (span + gap).max(initial=0) + 1)).cumsum())
    return np.exp(
        factorial[span] - factorial[span - hits] - factorial[span + gap] + factorial[span + gap - hits]
    )
