"""Multiplicative seasonal indices: one pattern pooled over the items, and each item's departure from it.

Both are ratios to a moving yearly mean, and both are shrunk by how well the other years foretold each
year (a leave-one-out regression). Until a year has repeated, only a pattern that many items share counts.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cjrp.demand.cleaning import Cleaned
from cjrp.demand.periods import Table
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Ints

_MOST_YEARS = 5
_LOWEST_INDEX = 0.05
_FAINT = 0.05  # a pattern whose root mean square is below this is no season
_POOLED_TRUST = 0.85  # the share of a common pattern that is taken to repeat before it has been seen to
_POOLED_ITEMS = 5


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

    def clock(self, cleaned: Cleaned) -> SeasonClock:
        year = self.coming.shape[1]
        days, real = (
            np.append(each, each[-year:]) for each in (cleaned.days, np.diff(cleaned.edges).astype(float))
        )
        passed = np.pad(np.hstack([self.past, self.coming]) * days, ((0, 0), (1, 0))).cumsum(axis=1)
        passed[:, -1] = passed[:, -1 - year] + real[-year:].sum()  # exactly, so that the years join up
        return SeasonClock(np.append(0, real.cumsum()), np.ascontiguousarray(passed), year)


def find_seasons(cleaned: Cleaned) -> Seasons | None:
    """None if the history is shorter than a year, or shows no pattern."""
    days, periods = cleaned.days.astype(np.float32), len(cleaned.days)
    year = round(DAYS_PER_YEAR / cleaned.days[-1])
    if not 2 <= year <= periods or abs(days[-year:].sum() - DAYS_PER_YEAR) > 7:
        return None
    recent = slice(-year * _MOST_YEARS, None)
    rates = (cleaned.usual / np.maximum(days * cleaned.shown, 1e-9))[:, recent]
    live, shown = cleaned.live[:, recent], cleaned.shown[:, recent] > 0
    departures, known = _departures(_without_growth(rates, live & shown, year), live, shown, year)
    pooled, trust = _pooled(departures, known)
    seen = known.sum(axis=0, keepdims=True) > 0
    common = _repeating(pooled, seen, seen.sum(axis=1), year, trust)
    own = _repeating(departures - pooled, known, (rates > 0).sum(axis=1), year, 0.0)
    coming, past = (
        np.maximum(1 + shared + alone, _LOWEST_INDEX) for shared, alone in zip(common, own, strict=True)
    )
    faint = np.square(coming - 1).mean(axis=1) < _FAINT**2
    if faint.all():
        return None
    coming[faint] = past[faint] = 1
    past = np.hstack([coming[:, np.arange(-periods, -past.shape[1]) % year], past])
    mean = coming @ days[-year:, None] / days[-year:].sum()
    return Seasons(coming / mean, past / mean)


def _mean(values: Table, weights: Table | Flags, axis: int) -> Table:
    return (values * weights).sum(axis=axis) / np.maximum(weights.sum(axis=axis, dtype=np.float32), 1e-9)


def _without_growth(rates: Table, live: Flags, year: int) -> Table:
    """Take out the list's growth from one year to the next, which would otherwise pass for a season."""
    both = (live[:, :-year] & live[:, year:]) / (rates.mean(axis=1, keepdims=True) + np.float32(1e-9))
    before, after = (rates[:, :-year] * both).sum(), (rates[:, year:] * both).sum()
    if not before or not after:
        return rates
    overlap = rates.shape[1] / year - 1
    growth = np.clip(after / before, 0.5, 2) ** (overlap / (overlap + 1 / 12))
    return rates / (growth ** (np.arange(rates.shape[1]) / year)).astype(np.float32)


def _departures(rates: Table, live: Flags, shown: Flags, year: int) -> tuple[Table, Flags]:
    """How far each rate lies from the mean of the year around it, and where that is known."""
    periods = rates.shape[1]
    total, count = (
        np.pad(each.cumsum(axis=1, dtype=np.float32), ((0, 0), (1, 0))) for each in (rates, shown)
    )
    means = (total[:, year:] - total[:, :-year]) / np.maximum(count[:, year:] - count[:, :-year], 1)
    launch = (~live).sum(axis=1, keepdims=True, dtype=np.int32)
    window = np.minimum(np.maximum(np.arange(periods, dtype=np.int32) - year // 2, launch), periods - year)
    base = np.take_along_axis(means, window, axis=1)
    known = live & shown & (launch <= periods - year) & (base > 0)
    return np.divide(rates, base, out=np.ones_like(rates), where=known) - 1, known


def _pooled(departures: Table, known: Flags) -> tuple[Table, float]:
    """The items' mean departure [1, period], and how far it stands out from their noise (James–Stein)."""
    pooled: Table = np.zeros(departures.shape[1], np.float32)
    for _ in range(2):  # steadier items weigh more, but a high peak in the season is no unsteadiness
        unexplained = (departures - pooled) / np.maximum(1 + pooled, 1)
        weights = known / (_mean(np.square(unexplained), known, axis=1)[:, None] + np.float32(0.05))
        pooled = _mean(departures, weights, axis=0)
    shares = weights / np.maximum(weights.sum(axis=0), 1e-9)
    noise = np.square(shares * (departures - pooled)).sum(axis=0).mean()
    clear = max(1 - 2 * noise / (np.square(pooled).mean() + 1e-12), 0)
    return pooled[None], float(_POOLED_TRUST * clear * (known.any(axis=1).sum() >= _POOLED_ITEMS))


def _repeating(departures: Table, known: Flags, sales: Ints, year: int, trust: float) -> tuple[Table, Table]:
    """The part of the departures [row, period] that repeats: for the coming year, and for each past period.

    Slow swings and single peaks are weighed apart. `sales` counts each row's periods with sales, and
    `trust` is the share assumed where no year repeats yet.
    """
    rows, periods = departures.shape

    def by_year(table: Table | Flags) -> Table:
        return np.pad((table * known).astype(np.float32), ((0, 0), (-periods % year, 0))).reshape(
            rows, -1, year
        )

    width, values, present = 2 * round(year / 14) + 1, by_year(departures), by_year(known)
    years = present.sum(axis=1, keepdims=True)
    tested = present * (years > 1)

    def split(cells: Table) -> tuple[Table, Table]:
        swings = cells * _moving_sum(values * cells, width) / np.maximum(_moving_sum(cells, width), 1)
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
    common = np.clip((own @ pairs + 4 * trust) / (pairs.sum() + 4), 0, 1)
    unexplained = np.maximum(second / (first + 1e-9) - own**2, 0)
    doubt = 3**2 * (unexplained + 0.2 / pairs) / pairs
    apart = np.maximum(1 - doubt / (np.square(own - common) + 1e-9), 0)
    return np.clip(common + apart * (own - common), 0, 1).astype(np.float32)


def _moving_sum(table: Table, width: int) -> Table:
    """Along the last axis, which is a year and so runs in a circle."""
    total = np.pad(table, ((0, 0), (0, 0), (width // 2 + 1, width // 2)), "wrap").cumsum(axis=2)
    return total[..., width:] - total[..., :-width]
