"""Living through real sales, day by day, with some way of ordering. Unmet demand is lost.

The buyer sees the stock once in each period of the history, and then fixes the orders of that period, as
someone does who makes a calendar from a new export every week or month.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from cjrp.demand.forecast import Forecast
from cjrp.demand.periods import Table
from cjrp.model.terms import Floats, Ints
from cjrp.orders.days import ALL, Selection
from cjrp.orders.needs import Expected, Receipts
from cjrp.orders.policy import Policy
from cjrp.orders.position import Position
from cjrp.orders.purse import Purse
from cjrp.orders.rounding import NOISE
from cjrp.orders.rule import walk


@dataclass(frozen=True, eq=False)
class Purchase:
    """Lines that were ordered on one day, by supplier. Each supplier's make one order."""

    day: int
    items: Ints
    quantities: Floats
    arrivals: Floats  # the day of each line's delivery


@dataclass(frozen=True, eq=False)
class Sales:
    """Demand in days from the replay's start. Within a period it runs evenly."""

    edges: Ints
    units: Floats  # [period, item]
    visits: Ints  # the days on which the stock is seen, and the end


@dataclass(frozen=True, eq=False)
class Replay:
    """Tables are [visit, item], each row for the days until the next visit."""

    opening: Floats  # by item
    demand: Table
    lost: Table
    stock: Table  # mean units on the shelf
    purchases: list[Purchase]

    def lines(self, suppliers: Ints) -> dict[str, np.ndarray]:
        """All order lines, as the columns order (from 1), day, item and quantity. `suppliers` is by item."""
        purchases, sizes = self.purchases, [len(each.items) for each in self.purchases]
        items = np.concatenate([np.empty(0, np.int64), *(each.items for each in purchases)])
        purchase = np.repeat(np.arange(len(sizes)), sizes)
        starts_order = (np.diff(purchase, prepend=-1) != 0) | (np.diff(suppliers[items], prepend=-1) != 0)
        return {
            "order": starts_order.cumsum(),
            "day": np.array([each.day for each in purchases], dtype=np.int64)[purchase],
            "item": items,
            "quantity": np.concatenate([np.empty(0), *(each.quantities for each in purchases)]),
        }


class Shelves:
    """The stock of a replay, from one visit to the next. Deliveries come at the start of a day."""

    def __init__(self, sales: Sales, opening: Floats) -> None:
        self.sales, self.visit = sales, 0
        demand, lost, stock = np.zeros((3, len(sales.visits) - 1, len(opening)), dtype=np.float32)
        self.lived = Replay(opening, demand, lost, stock, [])
        self._shelf, self._coming = opening.astype(np.float64), np.zeros(len(opening))
        self._deliveries: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)

    @property
    def day(self) -> int:
        return int(self.sales.visits[self.visit])

    @property
    def next_visit(self) -> int:
        return int(self.sales.visits[self.visit + 1])

    @property
    def position(self) -> Floats:
        """The stock on the shelf and on order."""
        return self._shelf + self._coming

    @property
    def on_the_way(self) -> Receipts:
        due = ((day, *lines) for day, parts in self._deliveries.items() for lines in parts if day > self.day)
        return Receipts.joined(
            *(Receipts(items, np.full(len(items), float(day)), units) for day, items, units in due)
        )

    def live(self, purchases: list[Purchase]) -> None:
        """Place these orders, and sell until the next visit."""
        self.lived.purchases.extend(purchases)
        if purchases:
            lines = ((each.items, each.quantities, each.arrivals) for each in purchases)
            self._expect(*map(np.concatenate, zip(*lines, strict=True)))
        first, last = self.day, self.next_visit
        events = {day for day in (*self._deliveries, *self.sales.edges.tolist()) if first < day < last}
        for day, until in pairwise([first, *sorted(events), last]):
            for items, quantities in self._deliveries.pop(day, ()):
                np.add.at(self._shelf, items, quantities)
                np.subtract.at(self._coming, items, quantities)
            self._sell(day, until, (until - day) / (last - first))
        self.visit += 1

    def _expect(self, items: Ints, quantities: Floats, arrivals: Floats) -> None:
        np.add.at(self._coming, items, quantities)
        ahead = (arrivals - self.day).astype(np.int64)
        for days in np.flatnonzero(np.bincount(ahead)).tolist():
            lines = np.flatnonzero(ahead == days)
            self._deliveries[self.day + days].append((items[lines], quantities[lines]))

    def _sell(self, day: int, until: int, share_of_visit: float) -> None:
        edges, lived = self.sales.edges, self.lived
        period = np.searchsorted(edges, day, "right") - 1
        wanted = self.sales.units[period] * ((until - day) / (edges[period + 1] - edges[period]))
        sold = np.minimum(self._shelf, wanted)
        in_stock = (sold + NOISE) / (wanted + NOISE)  # the share of the time before it runs out
        lived.stock[self.visit] += (self._shelf - sold / 2) * in_stock * share_of_visit
        lived.demand[self.visit] += wanted
        lived.lost[self.visit] += wanted - sold
        self._shelf -= sold


Buyer = Callable[[Shelves], list[Purchase]]
"""From the stock at a visit to the orders until the next one."""


def replay(sales: Sales, opening: Floats, buyer: Buyer) -> Replay:
    shelves = Shelves(sales, opening)
    for _ in sales.visits[1:]:
        shelves.live(buyer(shelves))
    return shelves.lived


@dataclass(frozen=True, eq=False)
class SeasonalDemand(Expected):
    """Expected demand that follows a forecast's seasons, without a table of days."""

    season: Callable[[ArrayLike, Selection], Floats] | None = None

    @classmethod
    def by(cls, forecast: Forecast, places: Ints, start: date, daily: Floats) -> "SeasonalDemand":
        """`daily` units in a day of average season, for the items at these `places` of the forecast."""
        return cls(daily, season=forecast.season_from(start, places) if forecast.seasonal else None)

    def tabulated(self, days: int) -> "SeasonalDemand":
        """The same up to so many whole days, and several times as quick to ask. Later days have no season."""
        if self.season is None:
            return self
        size = len(self.daily)
        table, columns = self.season(np.arange(days + 1)[:, None], ALL).ravel(), np.arange(size)

        def season(day: ArrayLike, items: Selection) -> Floats:
            row = np.minimum(day, days).astype(np.int64)
            return table.take(row * size + columns[items]) + np.subtract(day, row)

        return replace(self, season=season)

    def until(self, day: ArrayLike, items: Selection = ALL) -> Floats:
        return self.daily[items] * (self.season(day, items) if self.season else np.asarray(day))


def follow(
    policy: Policy,
    expected: Expected,
    first: int,
    last: int,
    position: Floats,
    on_the_way: Receipts,
    purse: Purse | None = None,
) -> list[Purchase]:
    """The calendar's orders from day `first` to before `last`."""
    return [
        Purchase(order.day, order.items, order.quantities, policy.days.arrival(order.day, order.items))
        for order in walk(policy, Position(position, expected, first, on_the_way), first, last, purse)
    ]


def running_stock(policy: Policy, expected: Expected) -> Floats:
    """The stock of a plan that has run for long: in mid-cycle, with the items spread over their multiples."""
    rounded = policy.rounded
    cycles = np.floor(spread_evenly(policy.problem.size) * rounded.multiples) + 0.5
    days = cycles * rounded.cycle_days[policy.problem.terms.supplier]
    return np.ceil(policy.kept_safety + expected.until(policy.days.arrival(0) + days) - NOISE)


def spread_evenly(count: int) -> Floats:
    """Numbers from 0 to 1, of which any run is spread evenly: the golden ratio's multiples."""
    return np.arange(count, dtype=np.float64) * 0.618_034 % 1


def crossing(excess: Callable[[float], float], low: float, high: float, start: float, close: float) -> float:
    """Where a rising, slightly noisy function comes `close` to 0; else the first point found beyond 0.

    It steps out from `start`, first as if the slope were 1, until the sign changes or the range ends. Then
    it uses regula falsi, and bisects whenever that stalls on one side.
    The answer is one of the ten points, at most, that it tried.

    >>> round(crossing(lambda x: max(x - 5, -0.05), low=-1, high=11, start=3, close=0.02), 1)
    5.0
    """
    below = above = None
    point, reach, value = start, 1.0, 0.0
    for _ in range(10):
        tried, before, value = point, value, excess(point)
        if abs(value) <= close or point == (low if value > 0 else high):
            return float(point)
        below, above = (below, (point, value)) if value > 0 else ((point, value), above)
        if below and above:
            share = 0.5 if value * before > 0 else np.clip(below[1] / (below[1] - above[1]), 0.1, 0.9)
            point = below[0] + (above[0] - below[0]) * share
        else:
            point, reach = min(max(point - value * reach, low), high), reach * 3
    return float(above[0] if above else tried)
