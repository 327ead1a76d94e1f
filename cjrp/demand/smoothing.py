"""Each item's level of demand by exponential smoothing.

The level is a discounted ratio of sales to time on sale, updated in every period, with or without a sale.
So it is unbiased for intermittent sales, and fades when they stop, like the Teunter–Syntetos–Babai method.
Tables are [item, period], and results [item, edge]: what was known at each edge.
"""

import numpy as np

from cjrp.demand.periods import Table
from cjrp.model.terms import Flags

_HALF_LIVES = 26, 6, 1  # periods, the calmest first
_DAYS_AHEAD = 56  # about what an order covers
_LIST_WEIGHT = 5  # the precision of the list's mix, as a prior for an item's


def running_sums(values: Table | Flags, fade: Table | None = None) -> Table:
    """Running sums, in which each period may shrink what came before it by its `fade`."""
    sums = np.zeros((values.shape[1] + 1, len(values)), dtype=np.float32)
    for period in range(values.shape[1]):
        before = sums[period] if fade is None else sums[period] * fade[:, period]
        np.add(before, values[:, period], out=sums[period + 1])
    return sums.T


def smoothed_level(demand: Table, exposure: Table, period_days: float, calm: Flags) -> Table:
    """A slow smoothing, moved toward quicker ones as far as that would have foretold the next weeks better.

    `exposure` is the days on sale times the season. The `calm` items keep to the slow one.
    """
    ahead = max(min(round(_DAYS_AHEAD / period_days), demand.shape[1] // 4), 1)
    sold, span = running_sums(demand), running_sums(exposure)
    started = sold[:, :-ahead] > 0
    trials = np.minimum(started.sum(axis=1) / ahead, np.count_nonzero(demand, axis=1))
    weight = started / np.maximum(sold[:, -1:], 1e-9)  # so that no item counts by its size
    coming, stretch = ((each[:, ahead:] - each[:, :-ahead]) * weight for each in (sold, span))

    level, *quicker = (_smoothed(demand, exposure, life * period_days) for life in _HALF_LIVES)
    for quick in quicker:
        step = quick - level
        share = _best_share(step[:, :-ahead] * stretch, coming - level[:, :-ahead] * stretch, trials)
        level += (share * ~calm)[:, None] * step
    return np.maximum(level, 0)


def _smoothed(demand: Table, exposure: Table, half_life: float) -> Table:
    fade = np.exp2(exposure / -half_life)
    return running_sums(demand, fade) / np.maximum(running_sums(exposure, fade), 1e-9)


def _best_share(steps: Table, misses: Table, trials: Table) -> Table:
    """By item, the share of the steps that best makes up for the misses (Bates and Granger's combination).

    It is drawn toward the list's as far as it is unsure. An item's say in the list's share is bounded, so
    that one odd sale hardly moves the others.
    """
    step_step, miss_miss = (np.einsum("ij,ij->i", each, each) + 1e-12 for each in (steps, misses))
    step_miss = np.einsum("ij,ij->i", steps, misses)
    own = step_miss / step_step
    say = trials * step_step / (step_step + miss_miss)
    common = np.clip(say @ own / (say.sum() + 1), 0, 1)
    precision = trials * step_step / np.maximum(miss_miss - own * step_miss, 1e-12)
    return np.clip((precision * own + _LIST_WEIGHT * common) / (precision + _LIST_WEIGHT), 0, 1).astype(
        np.float32
    )
