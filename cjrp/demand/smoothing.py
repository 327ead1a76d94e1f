"""Each item's level of demand by exponential smoothing, and the error that it made on the way.

The level is a discounted ratio of sales to time on sale, updated in every period, with or without a sale.
So it is unbiased for intermittent sales, and fades when they stop, like the Teunter–Syntetos–Babai method.
Tables are [item, period], and results [item, edge]: what was known at each edge.
"""

import numpy as np

from cjrp.demand.periods import Table
from cjrp.model.terms import Flags

_HALF_LIVES = (365.0, 180.0, 90.0, 45.0, 22.0, 11.0)  # days, the calmest first
_SLOW_FACTOR, _SLOWEST = 5, 730.0
_ERROR_HALF_LIFE = 365.0
_STEADY = 1e-3  # an error below this share of the level is none
_MOST_SHRINKAGE = 0.8
_DAYS_AHEAD = 56
_MOST_ITEMS = 2_000  # enough to choose a half-life


def smooth(demand: Table, exposure: Table, days: Table) -> tuple[Table, Table, Table]:
    """The level, its error's variance, and the same drawn toward the other items', all for a day.

    `exposure` is the days on sale times the season.
    """
    level = _level(demand, exposure, _best_half_life(demand, exposure, float(days[-1])))
    expected = level[:, :-1] * exposure
    errors, fade = np.square(demand - expected) * (expected > 0), np.exp2(-exposure / _ERROR_HALF_LIFE)
    scatter = level * _dispersion(demand, exposure, expected, errors, fade)
    return level, scatter, _pooled(scatter, level, errors, fade)


def _discounted(values: Table | Flags, fade: Table) -> Table:
    """Running sums in which each period shrinks what came before it by its `fade`."""
    sums = np.zeros((values.shape[1] + 1, len(values)), dtype=np.float32)
    for period in range(values.shape[1]):
        sums[period + 1] = sums[period] * fade[:, period] + values[:, period]
    return sums.T


def _ratio(above: Table, below: Table, fade: Table) -> Table:
    return _discounted(above, fade) / np.maximum(_discounted(below, fade), 1e-9)


def _level(demand: Table, exposure: Table, half_life: float) -> Table:
    """The mean of a quick and a slow smoothing, which follows a shift without forgetting rare sales."""
    lives = half_life, min(_SLOW_FACTOR * half_life, _SLOWEST)
    quick, slow = (_ratio(demand, exposure, np.exp2(-exposure / life)) for life in lives)
    return (quick + slow) / 2


def _dispersion(demand: Table, exposure: Table, expected: Table, errors: Table, fade: Table) -> Table:
    """The variance of the one-step error for each unit of demand, so that it rises and falls with the level.

    An item with few sales is drawn toward the list's usual error for sales of its size. None is taken
    to vary less than its periods without sales imply.
    """
    tried = expected > 0
    own = _ratio(errors, (demand + expected) / 2 * tried, fade)
    size, sales = _ratio(np.square(demand), demand, fade), _discounted((demand > 0) & tried, fade)
    shares = own / np.maximum(size, 1e-9) * (sales > 0)
    usual = np.minimum((shares.sum(axis=0) + 1e-9) / ((sales > 0).sum(axis=0, dtype=np.float32) + 4e-9), 1)
    borrowed = np.maximum(1.2 / (1 + sales) - 0.2, 0)  # nothing from five sales on
    blended = own + (usual * size - own) * borrowed
    return np.maximum(blended, size * _ratio(exposure * (demand == 0), exposure, fade))


def _pooled(scatter: Table, level: Table, errors: Table, fade: Table) -> Table:
    """Variances shrunk toward the list's power law of variance and mean (Taylor's law; empirical Bayes).

    A variance that rests on one or two large errors is mostly luck, as is the lack of any. So the fewer
    errors decide it, and the less the items differ, the more it is drawn toward the others'.
    """
    known = (level > 1e-6) & (scatter > np.square(_STEADY * level))

    def mean(table: Table) -> Table:
        return (table * known).sum(axis=0) / np.maximum(known.sum(axis=0, dtype=np.float32), 1)

    x, y = (np.log(np.where(known, table, 1)) for table in (level, scatter))
    x, y = x - mean(x), y - mean(y)
    apart = y - x * mean(x * y) / np.maximum(mean(x * x), 1e-9)
    errors = errors / np.maximum(errors.max(axis=1, keepdims=True), 1e-9)
    # One over the effective number of errors.
    luck = (_discounted(np.square(errors), np.square(fade)) + 1e-12) / (
        _discounted(errors, fade) ** 2 + 1e-12
    )
    shrinkage = np.minimum((luck + mean(luck)) / (mean(apart * apart) + 1e-9), _MOST_SHRINKAGE)
    return scatter * np.exp(-apart * shrinkage * known)


def _best_half_life(demand: Table, exposure: Table, period_days: float) -> float:
    """The one for the whole list that would have foretold the next two months best. Calm wins a near tie."""
    some = slice(None, None, len(demand) // _MOST_ITEMS + 1)
    demand, exposure = demand[some], exposure[some]
    ahead = min(max(round(_DAYS_AHEAD / period_days), 2), demand.shape[1] // 4)
    if ahead < 2:
        return _HALF_LIVES[0]
    sold, span = (np.pad(table.cumsum(axis=1), ((0, 0), (1, 0))) for table in (demand, exposure))
    coming, stretch = sold[:, ahead:] - sold[:, :-ahead], span[:, ahead:] - span[:, :-ahead]
    # Each item counts as its sales do, not as their square, or the largest would decide alone.
    weights = (sold[:, :-ahead] > 0) / np.maximum(demand.max(axis=1, keepdims=True), 1e-9)
    lives = [life for life in _HALF_LIVES if life >= min(period_days, _HALF_LIVES[0])]
    errors = (coming - _level(demand, exposure, life)[:, :-ahead] * stretch for life in lives)
    losses = np.array([(weights * np.square(error)).sum() for error in errors])
    tie = 0.005 + 2 * ahead / max((weights > 0).sum(), 1)
    return lives[int(np.argmax(losses <= losses.min() * (1 + tie) + 1e-6 * sold.max()))]
