"""Multiplicative seasonal indices: an item's own peaks, one pattern pooled over the items, and the rest.

All are ratios to a moving yearly mean. Peaks that are plain to see count in full (`peaks.own_seasons`). The
pooled pattern and each item's departure from it are shrunk by how well the other years foretold each year
(a leave-one-out regression). Until a year has repeated, only a pattern that many items share counts.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cjrp.demand.cleaning import Cleaned
from cjrp.demand.peaks import own_seasons
from cjrp.demand.periods import Table
from cjrp.demand.years import by_year, circular_sum, mean_where, smoothing_width, yearly_means
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Ints

_LOWEST_INDEX = 1e-3
FAINT = 0.05  # a pattern whose root mean square is below this is no season
_POOLED_ITEMS = 5
_CLEARLY = 2  # standard errors. With fewer, noise passes for a season in any long list.
_LEAST_UNSTEADINESS = 0.05  # so that no item decides the pooled pattern alone


@dataclass(frozen=True, eq=False)
class SeasonClock:
    """Time that runs faster in the high season. Its last `year` periods lie after the history, and repeat."""

    edges: Table  # days from the start of the history
    passed: Table  # [item, edge], in days of average season
    year: int

    def at(self, day: ArrayLike, items: Ints) -> Table:
        """The time that has passed for these items on a day from the start of the history."""
        day, first, last = np.asarray(day), self.edges[-1 - self.year], self.edges[-1]
        if day.size and (day.min() < 0 or day.max() > last):
            skipped = np.where((day < 0) | (day > last), (day - first) // (last - first), 0) * (last - first)
            return skipped + self.at(np.clip(day - skipped, 0, last), items)
        period = self._period_of_day[day.astype(np.int64)]
        cell, passed = items * len(self.edges) + period, self.passed.ravel()
        before, start = passed[cell], self.edges[period]
        return before + (day - start) / (self.edges[period + 1] - start) * (passed[cell + 1] - before)

    @cached_property
    def _period_of_day(self) -> Ints:
        return np.searchsorted(self.edges[1:-1], np.arange(self.edges[-1] + 1), "right")


@dataclass(frozen=True, eq=False)
class Seasons:
    """Tables [item, period] of demand as a multiple of the item's yearly mean."""

    coming: Table  # the year after the history
    past: Table  # the history, each year from the other years where there are any
    own: Ints  # the items with a season of their own that is plain to see, or marked

    def clock(self, cleaned: Cleaned) -> SeasonClock:
        year = self.coming.shape[1]
        real = np.diff(cleaned.edges).astype(float)
        real_ahead = _year_after(real if len(real) > year else cleaned.days, year)
        ahead = self.coming * _year_after(cleaned.days, year)
        ahead *= real_ahead.sum() / ahead.sum(axis=1, keepdims=True)  # exactly, so that the years join up
        passed = np.pad(np.hstack([self.past * cleaned.days, ahead]), ((0, 0), (1, 0))).cumsum(axis=1)
        return SeasonClock(
            np.concatenate([[0], real, real_ahead]).cumsum(), np.ascontiguousarray(passed), year
        )


def find_seasons(cleaned: Cleaned) -> Seasons | None:
    """None if the history shows no pattern. Under a year, only items marked as seasonal have one."""
    days, periods, year = cleaned.days.astype(np.float32), len(cleaned.days), cleaned.year
    seasonal, whole_year = cleaned.marked.items("seasonal"), abs(days[-year:].sum() - DAYS_PER_YEAR) <= 7
    if year < 2 or not (whole_year or seasonal.any()):
        return None
    rates = cleaned.usual / np.maximum(days * cleaned.shown, 1e-9)
    live, shown = cleaned.live, cleaned.shown > 0
    own = own_seasons(rates, live, shown, year, seasonal)
    place = np.arange(-periods, 0) % year  # of each period in the year

    if whole_year:
        shown[own.items] &= ~own.holds[:, place]
        coming, past = _shrunk_indices(rates * shown, live, shown, year)
    else:
        coming, past = np.ones((len(rates), year), np.float32), np.ones_like(rates)
    index = np.maximum(own.index, _LOWEST_INDEX)
    coming[own.items] = index * np.where(own.holds, 1, coming[own.items])
    past[own.items] = index[:, place] * np.where(own.holds[:, place], 1, past[own.items])

    flat = cleaned.marked.items("not_seasonal")
    coming[flat] = past[flat] = 1
    if (np.square(coming - 1).mean(axis=1) < FAINT**2).all():
        return None
    ahead = _year_after(days, year)
    mean = coming @ ahead[:, None] / ahead.sum()
    return Seasons(coming / mean, past / mean, own.items[~flat[own.items]])


def _year_after(days: Table, year: int) -> Table:
    """The days of the periods in the year after the history."""
    return days[-year:] if len(days) > year else np.full(year, days[-1])


def _shrunk_indices(rates: Table, live: Flags, shown: Flags, year: int) -> tuple[Table, Table]:
    """The pooled pattern plus each item's departure from it: for the coming year, and for the past."""
    base = yearly_means(rates, live, shown, year)
    known = live & shown & (base > 0)
    departures = (rates / np.maximum(base, 1e-9) - 1) * known
    pooled, trust = _pooled(departures, known)
    seen = np.count_nonzero(known, axis=0)[None] > 0
    common = _repeating(pooled, seen, seen.sum(axis=1), year, trust)
    own = _repeating(departures - pooled, known, np.count_nonzero(rates, axis=1), year, 0.0)
    coming, past = (
        np.maximum(1 + shared + alone, _LOWEST_INDEX) for shared, alone in zip(common, own, strict=True)
    )
    return coming, past


def _pooled(departures: Table, known: Flags) -> tuple[Table, float]:
    """The items' mean departure [1, period], and how far it stands out from their noise (James–Stein)."""
    weights = known / (mean_where(np.square(departures), known) + _LEAST_UNSTEADINESS)
    shares = weights / np.maximum(weights.sum(axis=0), 1e-9)  # steadier items weigh more
    pooled = (shares * departures).sum(axis=0)
    noise = np.square(shares * (departures - pooled)).sum(axis=0).mean()
    clear = max(1 - 2 * noise / (np.square(pooled).mean() + 1e-12), 0)
    return pooled[None], float(clear * (known.any(axis=1).sum() >= _POOLED_ITEMS))


def _repeating(departures: Table, known: Flags, sales: Ints, year: int, trust: float) -> tuple[Table, Table]:
    """The part of the departures [row, period] that repeats: for the coming year, and for each past period.

    Slow swings and single peaks are weighed apart. `sales` counts each row's periods with sales, and
    `trust` is the share assumed where no year repeats yet.
    """
    rows, periods = departures.shape
    width, values, present = smoothing_width(year), by_year(departures * known, year), by_year(known, year)
    years = present.sum(axis=1, keepdims=True)
    tested = present * (years > 1)

    def split(cells: Table) -> tuple[Table, Table]:
        swings = cells * circular_sum(values * cells, width) / np.maximum(circular_sum(cells, width), 1)
        return swings, values * cells - swings

    def from_other_years(part: Table) -> Table:
        return (part.sum(axis=1, keepdims=True) - part) / np.maximum(years - present, 1)

    coming, past = np.zeros((rows, year), np.float32), np.zeros_like(present)
    # Years are compared on the cells that they share, so that each is split alike.
    for part, shared, span in zip(split(present), split(tested), (width, 1), strict=True):
        pairs = np.minimum(tested.sum(axis=(1, 2)) / span, sales) / 2
        slopes = _slopes(from_other_years(shared) * tested, shared, pairs, trust)[:, None, None]
        mean = part.sum(axis=1, keepdims=True) / np.maximum(years, 1)
        coming += (slopes * mean)[:, 0]
        past += slopes * np.where(years > present, from_other_years(part), mean * bool(trust))
    return coming, past.reshape(rows, -1)[:, -periods:]


def _slopes(foretold: Table, seen: Table, pairs: Table, trust: float) -> Table:
    """Each row's regression slope, drawn to the list's unless it clearly differs (empirical Bayes).

    `pairs` counts each row's independent comparisons. The list's slope is drawn toward `trust`.
    """
    both, first, second = (
        (a * b).sum(axis=(1, 2)) for a, b in ((foretold, seen), (foretold, foretold), (seen, seen))
    )
    own, pairs = both / (first + 1e-9), pairs * (first > 1e-9) + 1e-9
    common = np.clip(_shrunk(own @ pairs / pairs.sum(), 1 / pairs.sum(), trust), 0, 1)
    unexplained = np.maximum(second / (first + 1e-9) - own**2, 1e-3)
    variance = unexplained / np.maximum(pairs - 3, 1e-9)  # three comparisons or fewer say nothing
    return np.clip(_shrunk(own, _CLEARLY**2 * variance, common), 0, 1).astype(np.float32)


def _shrunk(estimate: Table, variance: Table, toward: Table | float) -> Table:
    """The positive-part James–Stein estimator."""
    return toward + (estimate - toward) * np.maximum(1 - variance / (np.square(estimate - toward) + 1e-9), 0)
