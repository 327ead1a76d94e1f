"""Each item's expected demand, and how far off that may be."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cjrp.demand.cleaning import Cleaned, clean
from cjrp.demand.errors import Errors
from cjrp.demand.history import History
from cjrp.demand.lifetimes import endings
from cjrp.demand.marks import marks_table
from cjrp.demand.one_offs import one_offs
from cjrp.demand.remarks import remarks
from cjrp.demand.seasons import SeasonClock, Seasons, find_seasons
from cjrp.demand.smoothing import smoothed_level
from cjrp.findings import Finding
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Forecast:
    """By item, in the order of the history's codes.

    `level` and `scatter` are tables [item, edge] of the forecast as it stood at each of `cleaned.edges`:
    the mean and the error's variance for a day of average season. The variance is pooled with the other
    items', as safety stock needs it. In a peak it grows with the square of the season: see `variance_days`.
    """

    history: History
    marks: pd.DataFrame
    cleaned: Cleaned
    seasons: Seasons | None
    level: Floats
    errors: Errors
    ended: Flags  # [item, edge]: whether the item counted as discontinued or dead

    @cached_property
    def scatter(self) -> Floats:
        return self.errors.at_each_edge() * ~self.ended

    @cached_property
    def _latest_scatter(self) -> tuple[Floats, Floats]:
        own, pooled = self.errors.latest()
        return own * ~self.ended[:, -1], pooled * ~self.ended[:, -1]

    @property
    def own_scatter(self) -> Floats:
        """The latest variance from each item's own errors."""
        return self._latest_scatter[0]

    @cached_property
    def clock(self) -> SeasonClock | None:
        return self.seasons.clock(self.cleaned) if self.seasons else None

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """About the history as a whole. Those about items need their prices, which the list has."""
        return tuple(remarks(self.cleaned, self.seasons, len(self.history.edges) - 1))

    @cached_property
    def yearly(self) -> Floats:
        return _tidy(self.level[:, -1] * DAYS_PER_YEAR)

    @cached_property
    def yearly_std(self) -> Floats:
        """The error of one period's forecast, scaled to a year as if periods were independent."""
        spread = _tidy(np.sqrt(self.own_scatter * DAYS_PER_YEAR))
        return np.where(spread > 1e-5 * self.yearly, spread, 0.0)

    @cached_property
    def pooling(self) -> Floats:
        """The factor by which pooling changes each item's latest variance."""
        return (self._latest_scatter[1] + 1e-30) / (self.own_scatter + 1e-30)

    @property
    def seasonal(self) -> bool:
        return self.seasons is not None

    def season_from(self, start: date, items: Ints) -> Callable[[ArrayLike, Ints | slice], Floats]:
        """From so many days after `start`, for some of the `items`, to the days of average season in them.

        Item -1 has no season.
        """
        if (clock := self.clock) is None:
            return lambda days, some: np.add(days, np.zeros(items[some].shape))
        first = (start - self.cleaned.edges[0].item()).days
        origin, unknown = clock.at(first, items), items < 0

        def passed(days: ArrayLike, some: Ints | slice) -> Floats:
            since = clock.at(np.add(days, first), items[some]) - origin[some]
            return np.where(unknown[some], days, since)

        return passed

    def season_until(self, start: date, days: ArrayLike, items: Ints) -> Floats:
        """The days of average season that lie in so many `days` from `start`."""
        return self.season_from(start, items)(days, slice(None))

    def season_days(self, start: date, days: int, items: Ints | None = None) -> Floats:
        """`season_until` as a table [item, day], for each day from 0 to `days`."""
        rows = np.arange(len(self.level)) if items is None else items
        return self.season_until(start, np.arange(days + 1), rows[:, None])


def variance_days(season_days: Floats, days: ArrayLike) -> Floats:
    """What a day's variance is multiplied by for so many `days` that hold so many days of average season.

    Sales scatter like counts in a low season, and in proportion to its height in a high one.
    """
    return season_days * np.maximum(season_days / np.maximum(days, 1e-9), 1)


def forecast(history: History, marks: pd.DataFrame | None = None) -> Forecast:
    """Clean the sales, take out the seasons, and smooth what is left. `marks` is a `marks_table`."""
    marks = marks_table() if marks is None else marks
    cleaned = clean(history, marks)
    seasons = find_seasons(cleaned)
    if seasons:
        cleaned = _without_one_offs_out_of_season(cleaned, seasons)
    marked, period_days = cleaned.marked, float(cleaned.days[-1])
    season = seasons.past if seasons else np.float32(1)
    exposure = cleaned.live * cleaned.days.astype(np.float32) * season

    ended = endings(cleaned.demand > 0, cleaned.live & (cleaned.shown > 0), period_days)
    kept = marked.items("active") | marked.items("seasonal")
    revived = kept & ended[:, -1]
    ended[kept] = False
    ended[marked.items("discontinued"), -1] = True

    # A period in a peak counts as one period, or the peak would set the level for the months after it.
    height = np.maximum(season, 1)
    sold, offered = (np.asfortranarray(each / height) for each in (cleaned.usual, exposure * cleaned.shown))
    level = smoothed_level(sold, offered, period_days, calm=revived)
    errors, level = Errors(sold, offered, level), level * ~ended
    cleaned = replace(cleaned, filled=_filled(cleaned, level[:, 1:] * exposure))
    return Forecast(history, marks, cleaned, seasons, level, errors, ended)


def _without_one_offs_out_of_season(cleaned: Cleaned, seasons: Seasons) -> Cleaned:
    """An item's high season hides a one-off sale in its low one, until the season is taken out."""
    found, rows = np.zeros_like(cleaned.one_off), seasons.own
    if not len(rows):
        return cleaned
    found[rows] = one_offs(cleaned.usual[rows] / np.maximum(seasons.past[rows], 1), cleaned.year)
    return cleaned.without_one_offs(found)


def _filled(cleaned: Cleaned, expected: Floats) -> Floats:
    """What an item sold before it ran out is the least that its demand can have been."""
    filled = cleaned.usual + (1 - cleaned.shown) * expected
    return np.maximum(filled, cleaned.demand * ~(cleaned.marked.unusual | cleaned.one_off))


def _tidy(values: Floats) -> Floats:
    """Rounded to the five digits that single precision leaves trustworthy. Under 0.001 a year is none."""
    values = np.where(values < 1e-3, 0.0, values.astype(np.float64))
    scale = 10.0 ** np.maximum(4 - np.floor(np.log10(values + 1e-3)), 0)
    return np.round(values * scale) / scale
