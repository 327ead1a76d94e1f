"""Each item's expected demand, and how far off that may be."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from cjrp.demand.history import History
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints


@dataclass(frozen=True, eq=False)
class Forecast:
    """By item, in the order of the history's codes."""

    yearly: Floats
    yearly_std: Floats
    notes: tuple[str, ...]

    def demand_between(self, start: date, days: int, items: Ints | None = None) -> Floats:
        """Expected units [item, day] from the start of `start` to the start of each day, 0 to `days`."""
        yearly = self.yearly if items is None else self.yearly[items]
        return np.outer(yearly / DAYS_PER_YEAR, np.arange(days + 1))


def forecast(history: History) -> Forecast:
    if "forecast" not in history.memo:
        history.memo["forecast"] = _forecast(history)
    return history.memo["forecast"]


def _forecast(history: History) -> Forecast:
    sales, years = history.sales, np.diff(history.edges).astype(float) / DAYS_PER_YEAR
    first = (sales > 0).argmax(axis=1)
    launched = (sales > 0).sum(axis=1) >= np.maximum(len(years) - first, 3)
    live = np.arange(len(years)) >= np.maximum(history.listed_from, first * launched)[:, None]
    span = np.maximum(live @ years, years[-1])
    yearly = np.maximum(history.sold, 0) / span
    scatter = (live * (sales - np.outer(yearly, years)) ** 2).sum(axis=1) / span
    short = ("The history is short, and says little about a year's demand.",) * bool(years.sum() < 0.25)
    return Forecast(yearly, np.sqrt(scatter), short)
