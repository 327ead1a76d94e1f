"""When each item's sales began, and whether they have ended."""

import numpy as np

from cjrp.demand.periods import Table
from cjrp.model.terms import Flags, Ints

UNLIKELY = 0.005  # what chance explains less often than this has a cause
_STOP_DAYS = 84  # a shorter silence may be a gap in supply
DEAD_DAYS = 364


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
    sales make it very unlikely. Only periods `on_sale` count as silence.
    """
    items, periods = sold.shape
    ended = np.zeros((periods + 1, items), dtype=bool)
    hits, silence, longest, seen = np.zeros((4, items), dtype=np.int32)
    least = _STOP_DAYS / period_days
    for period, (sale, offered) in enumerate(zip(sold.T.copy(), on_sale.T.copy(), strict=True)):
        longest = np.maximum(longest, silence * (sale & (hits > 0)))
        hits, silence, seen = hits + sale, (silence + offered) * ~sale, seen + (offered | sale)
        rows = np.flatnonzero((hits > 0) & (silence >= least) & (silence > 2 * longest))
        chance = _chance_of_gap(silence[rows], seen[rows] - silence[rows], hits[rows])
        ended[period + 1, rows] = (chance < UNLIKELY) | (silence[rows] >= DEAD_DAYS / period_days)
    return ended.T


def _chance_of_gap(gap: Ints, span: Ints, hits: Ints) -> Table:
    """The hypergeometric chance that `hits` periods out of `span + gap` all lie within `span`."""
    factorial = np.append(0, np.log(np.arange(1, (span + gap).max(initial=0) + 1)).cumsum())
    return np.exp(
        factorial[span] - factorial[span - hits] - factorial[span + gap] + factorial[span + gap - hits]
    )
