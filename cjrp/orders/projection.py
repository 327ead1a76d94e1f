"""Projected stock, and the shortages in it.

Deliveries come at the start of a day, and demand runs evenly through it. Demand that cannot be met is
lost, or else owed and served from the next deliveries. Stock that is below 0 at the start is always owed.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cjrp.model.terms import Floats, Ints
from cjrp.orders.needs import Expected, Receipts, by_item_and_day


@dataclass(frozen=True, eq=False)
class Shortages:
    item: Ints
    first_day: Floats
    until: Floats  # the day of the delivery that ends the item's last shortage
    units: Floats  # all that is lost, or the most that is owed at once


@dataclass(frozen=True, eq=False)
class Projection:
    opening: Floats
    changes: Receipts  # deliveries and expiries, by item and day
    expected: Expected
    end: Floats  # by item
    noise: Floats  # by item: a shortage of less is floating point
    lost: bool = False

    def of_item(self, item: int) -> tuple[Floats, Floats]:
        """Days and stock: at both ends, just before and after each change, and wherever the line bends."""
        own = self.changes[(self.changes.item == item) & (self.changes.day <= self.end[item])]
        if self.lost or self.expected.cumulative is not None:
            bends = np.arange(0, self.end[item], 1 if self.lost else 7)[1:]
            own = Receipts.joined(own, Receipts(np.full(len(bends), item), bends, np.zeros(len(bends))))
        days = np.concatenate([[0], np.repeat(own.day, 2), [self.end[item]]])
        supply = self.opening[item] + np.repeat(np.append(0, own.quantity.cumsum()), 2)
        items = np.full(len(days), item)
        demand = self.expected.until(days, items)
        return days, supply - demand + (_missed(items, demand, supply) if self.lost else 0)

    def stock_on(self, days: Floats, items: Ints) -> Floats:
        """Each of these items' stock on its day, after that day's deliveries."""
        supply = self.opening[items] + self.changes.before(days + 1, items)
        return supply - self.expected.until(days, items) + self.missed_before(days, items)

    def missed_before(self, days: Floats, items: Ints) -> Floats:
        """The sales that each of these items has lost by the start of its day."""
        return self.unmet_before(days, items) if self.lost else np.zeros(len(items))

    def unmet_before(self, days: Floats, items: Ints) -> Floats:
        """The demand, lost or owed, that has found each item's shelf empty by the start of its day."""
        rows = Receipts.joined(Receipts(items, days, np.full(len(items), np.nan)), self.changes)
        asked = np.isnan(rows.quantity)
        rows.quantity[asked] = 0
        demand, supply = self.expected.until(rows.day, rows.item), self.opening[rows.item] + rows.earlier()
        if self.lost:
            so_far = _missed(rows.item, demand, supply)
        else:
            late = np.clip(demand - supply, 0, _steps(rows.item, demand))
            so_far = replace(rows, quantity=late).earlier() + late
        unmet = np.empty(len(items))
        unmet[by_item_and_day(items, days)] = so_far[asked]
        return unmet

    def shortages(self) -> Shortages:
        """Stock is lowest just before a delivery, or at the end."""
        size, noise = len(self.opening), self.noise
        inside = self.changes[self.changes.day <= self.end[self.changes.item]]
        points = Receipts.joined(inside, Receipts(np.arange(size), self.end, np.zeros(size)))
        supply = self.opening[points.item] + points.earlier()
        demand = self.expected.until(points.day, points.item)
        units = unmet = demand - supply
        if self.lost:
            units = _missed(points.item, demand, supply)
            unmet = _steps(points.item, units)
        short = np.flatnonzero(unmet > noise[points.item])
        items, starts = np.unique(points.item[short], return_index=True)
        first, last = short[starts], short[np.append(starts, len(short))[1:] - 1]
        since = np.where((first > 0) & (points.item[first - 1] == items), points.day[first - 1], 0)
        first_day = self.expected.runs_out(supply[first] + noise[items] / 10, items, since, points.day[first])
        return Shortages(items, first_day, points.day[last], np.maximum.reduceat(units[short], starts))


def _steps(items: Ints, totals: Floats) -> Floats:
    """By how much each row's running total exceeds that of its item's row above."""
    return np.where(np.diff(items, prepend=-1), totals, np.diff(totals, prepend=0)).astype(float)


def _missed(items: Ints, demand: Floats, supply: Floats) -> Floats:
    """The sales lost so far: the most by which an item's cumulative demand has yet passed its supply."""
    short = np.maximum(demand - np.maximum(supply, 0), 0)
    return np.asarray(pd.Series(short).groupby(items).cummax(), np.float64)
