"""What the items of a problem sold in any stretch of their history."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from cjrp.demand.cleaning import Cleaned
from cjrp.model.terms import Floats, Ints


@dataclass(frozen=True, eq=False)
class PastSales:
    cleaned: Cleaned
    places: Ints  # of each item in the history, or -1

    def _edges(self, start: date) -> Floats:
        return (self.cleaned.edges - np.datetime64(start, "D")).astype(float)

    def end(self, start: date) -> float:
        """The day, counted from `start`, on which the history ends."""
        return float(self._edges(start)[-1])

    def daily(self, start: date, first: Floats, last: Floats, items: Ints, usual: bool = False) -> Floats:
        """Each item's sales a day between its two days, as far as it was on sale; NaN if under half of them.

        The `usual` sales have stock-outs filled in, and promotions and one-off sales taken out.
        """
        rows, edges = self.places[items], self._edges(start)
        launch = edges[self.cleaned.launch[rows]]
        begin, end = (np.clip(days, launch, edges[-1]) for days in (first, last))
        distinct, row = np.unique(rows, return_inverse=True)
        table = (self.cleaned.filled if usual else self.cleaned.demand)[distinct]
        before = table.cumsum(axis=1, dtype=float) - table

        def sold_by(days: Floats) -> Floats:
            period = np.minimum(np.searchsorted(edges, days, "right"), len(edges) - 1) - 1
            return before[row, period] + table[row, period] * (days - edges[period]) / np.diff(edges)[period]

        known = (rows >= 0) & (end > begin) & (end - begin >= (last - first) / 2)
        return np.where(known, (sold_by(end) - sold_by(begin)) / np.maximum(end - begin, 1e-9), np.nan)

    def lately(self, start: date, days: Floats | float, items: Ints, usual: bool = False) -> Floats:
        """`daily` for the history's last so many days, or since an item's launch."""
        end, launch = self.end(start), self._edges(start)[self.cleaned.launch[self.places[items]]]
        return self.daily(start, np.maximum(end - days, launch), np.full(len(items), end), items, usual)
