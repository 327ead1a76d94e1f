"""Projected stock, and the shortages in it.

Deliveries come at the start of a day, and demand runs evenly through it. Demand that cannot be met is
owed, and is served from the next deliveries.
"""

from dataclasses import dataclass

import numpy as np

from cjrp.model.terms import Floats, Ints
from cjrp.orders.needs import Expected, Receipts


@dataclass(frozen=True, eq=False)
class Shortages:
    item: Ints
    first_day: Floats
    until: Floats  # the day of the delivery that ends the item's last shortage
    units: Floats  # the most that is owed at once


@dataclass(frozen=True, eq=False)
class Projection:
    opening: Floats
    changes: Receipts  # deliveries and expiries, by item and day
    expected: Expected
    end: Floats  # by item
    noise: Floats  # by item: a shortage of less is floating point

    def of_item(self, item: int) -> tuple[Floats, Floats]:
        """Days and stock: at both ends, just before and after each change, and weekly under seasons."""
        own = self.changes[(self.changes.item == item) & (self.changes.day <= self.end[item])]
        if self.expected.cumulative is not None:
            weeks = np.arange(7, self.end[item], 7)
            own = Receipts.joined(own, Receipts(np.full(len(weeks), item), weeks, np.zeros(len(weeks))))
        days = np.concatenate([[0], np.repeat(own.day, 2), [self.end[item]]])
        received = np.repeat(np.append(0, own.quantity.cumsum()), 2)
        return days, self.opening[item] + received - self.expected.until(days, np.full(len(days), item))

    def shortages(self) -> Shortages:
        """Stock is lowest just before a delivery, or at the end."""
        size, noise = len(self.opening), self.noise
        inside = self.changes[self.changes.day <= self.end[self.changes.item]]
        points = Receipts.joined(inside, Receipts(np.arange(size), self.end, np.zeros(size)))
        supply = self.opening[points.item] + points.earlier()
        owed = self.expected.until(points.day, points.item) - supply
        short = np.flatnonzero(owed > noise[points.item])
        items, starts = np.unique(points.item[short], return_index=True)
        first, last = short[starts], short[np.append(starts, len(short))[1:] - 1]
        since = np.where((first > 0) & (points.item[first - 1] == items), points.day[first - 1], 0)
        first_day = self.expected.runs_out(supply[first] + noise[items] / 10, items, since, points.day[first])
        return Shortages(items, first_day, points.day[last], np.maximum.reduceat(owed[short], starts))
