"""Periods in which an item sells far more than in its others, and the seasons that they make."""

from dataclasses import dataclass

import numpy as np

from cjrp.demand.lifetimes import UNLIKELY
from cjrp.demand.periods import Table
from cjrp.demand.years import by_year, circular_sum, mean_where, smoothing_width, yearly_means
from cjrp.model.terms import Flags, Ints

_DEVIATIONS = 3  # how far a peak lies above the low periods' mean
_TOWERING = 8  # times the other periods
_REPEATED = 0.5  # the share of the peaks' periods that two years must have in common


def peaks(rates: Table, known: Flags, year: int) -> Flags:
    """[item, period]: where the running median lies far above the periods that are below average."""
    steady = running_median(rates, known, year)
    mean = mean_where(rates, known)
    is_low = known & (steady <= mean)
    # Where most periods are high, the mean lies among them, and halfway between the two groups is lower.
    cut = np.minimum(mean, (mean_where(rates, is_low) + mean_where(rates, known & ~is_low)) / 2)
    is_low = known & (steady <= cut)
    low = mean_where(rates, is_low)
    noise = np.sqrt(mean_where(np.square(rates - low), is_low))
    least = np.where(is_low.any(axis=1, keepdims=True), np.maximum(cut, low + _DEVIATIONS * noise), np.inf)
    return known & (steady > least)


def running_median(rates: Table, known: Flags, year: int) -> Table:
    """Of three periods, which removes a single odd one and keeps a peak's edges. Months stay as they are."""
    if year <= 13 or rates.shape[1] < 3:
        return rates
    padded = np.pad(rates, ((0, 0), (1, 1)), "edge")
    gaps = np.flatnonzero(~known.all(axis=1))  # there the last known rate stands in
    latest = np.maximum.accumulate(known[gaps] * np.arange(rates.shape[1], dtype=np.int32), axis=1)
    padded[gaps, 1:-1] = np.take_along_axis(rates[gaps], latest, axis=1)
    before, now, after = padded[:, :-2], padded[:, 1:-1], padded[:, 2:]
    return np.maximum(np.minimum(before, now), np.minimum(np.maximum(before, now), after))


@dataclass(frozen=True, eq=False)
class OwnSeasons:
    """Tables [row, period of the year], whose last period is the history's."""

    items: Ints  # the item of each row
    holds: Flags  # where the item's own index counts
    index: Table  # demand there, and its mean over the rest of the year, as a multiple of the yearly mean


def own_seasons(rates: Table, live: Flags, shown: Flags, year: int, seasonal: Flags) -> OwnSeasons:
    """The peaks that came back a year later, and the whole year of the items marked `seasonal`."""
    known = live & shown
    high = peaks(rates, known, year)
    items = np.flatnonzero(seasonal | _came_back(rates, high, known, year))
    rates, known, whole = rates[items], known[items], seasonal[items, None]
    base = yearly_means(rates, live[items], shown[items], year)
    known &= base > 0
    high = np.where(whole, running_median(rates, known, year) > base, high[items]) & known

    ratios, years, high_years = (
        by_year(table, year).sum(axis=1) for table in (rates / np.maximum(base, 1e-9) * known, known, high)
    )
    in_peak, ratio = 2 * high_years > years, ratios / np.maximum(years, 1)
    # A period next to the peak that was high in only some years keeps its own mean.
    edge = ~in_peak & (high_years > 0) & (circular_sum(in_peak.astype(np.float32), 3) > 0)
    off_peak = ~in_peak & ~edge & (years > 0)

    def smoothed(part: Flags) -> Table:
        """Within the part alone, so that nothing leaks across the peak's edges."""
        total, count = (circular_sum(each * part, smoothing_width(year)) for each in (ratios, years))
        return total / np.maximum(count, 1)

    index = np.select(
        [in_peak, edge, off_peak & whole],
        [smoothed(in_peak), ratio, smoothed(off_peak)],
        mean_where(ratio, off_peak),
    )
    return OwnSeasons(items, in_peak | edge | whole, index)


def _came_back(rates: Table, high: Flags, known: Flags, year: int) -> Flags:
    """Whether an item's peaks, or its lulls if those are fewer, fall as a year before (the Jaccard index).

    That must be unlikely by chance, unless the peaks tower over regular sales or repeat exactly.
    """
    periods = np.count_nonzero(known, axis=1)
    rare = known & (high ^ (2 * np.count_nonzero(high, axis=1) > periods)[:, None])
    now, before = rare[:, year:], rare[:, :-year]
    both = np.count_nonzero(now & before, axis=1)
    either = np.count_nonzero((now | before) & known[:, year:] & known[:, :-year], axis=1)
    found = (both > 0) & (both >= _REPEATED * either)

    rates, high, rest = rates[found], high[found], (known & ~high)[found]
    chance = (rare[found].sum(axis=1) / periods[found]) ** both[found]
    towering = (mean_where(rates, high) > _TOWERING * mean_where(rates, rest))[:, 0]
    exactly = ((both > 1) & (both == either))[found]
    found[found] = (chance < UNLIKELY) | (towering & (exactly | sells_regularly(rates, rest)))
    return found


def sells_regularly(rates: Table, known: Flags) -> Flags:
    """In most periods. A sporadic item's sales come in bursts by nature."""
    return 2 * np.count_nonzero((rates > 0) & known, axis=1) > np.count_nonzero(known, axis=1)
