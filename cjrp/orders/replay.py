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
from cjrp.orders.needs import Expected
from cjrp.orders.policy import Policy
from cjrp.orders.rounding import NOISE
from cjrp.orders.rule import orders_on


@dataclass(frozen=True, eq=False)
class Purchase:
    day: int
    items: Ints
    quantities: Floats
    arrivals: Floats  # the day of each line's delivery


Buyer = Callable[[int, int, Floats], list[Purchase]]
"""From the day of a visit, the day of the next one and the stock position, to the orders in between."""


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


def replay(sales: Sales, opening: Floats, buyer: Buyer) -> Replay:
    """Deliveries come at the start of a day."""
    demand, lost, stock = np.zeros((3, len(sales.visits) - 1, len(opening)), dtype=np.float32)
    shelf, coming = opening.astype(np.float64), np.zeros(len(opening))
    deliveries: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
    purchases: list[Purchase] = []
    for visit, (first, last) in enumerate(pairwise(sales.visits.tolist())):
        for purchase in buyer(first, last, shelf + coming):
            purchases.append(purchase)
            coming[purchase.items] += purchase.quantities
            for day in np.unique(purchase.arrivals).tolist():
                lines = purchase.arrivals == day
                deliveries[int(day)].append((purchase.items[lines], purchase.quantities[lines]))
        events = {first, last, *(day for day in (*deliveries, *sales.edges.tolist()) if first < day < last)}
        for day, until in pairwise(sorted(events)):
            for items, quantities in deliveries.pop(day, ()):
                shelf[items] += quantities
                coming[items] -= quantities
            period = np.searchsorted(sales.edges, day, "right") - 1
            wanted = sales.units[period] * ((until - day) / (sales.edges[period + 1] - sales.edges[period]))
            sold = np.minimum(shelf, wanted)
            in_stock = (sold + NOISE) / (wanted + NOISE)  # the share of the time before it runs out
            stock[visit] += (shelf - sold / 2) * in_stock * ((until - day) / (last - first))
            demand[visit] += wanted
            lost[visit] += wanted - sold
            shelf -= sold
    return Replay(opening, demand, lost, stock, purchases)


@dataclass(frozen=True, eq=False)
class SeasonalDemand(Expected):
    """Expected demand that follows a forecast's seasons, without a table of days."""

    season: Callable[[ArrayLike, Selection], Floats] | None = None

    @classmethod
    def by(cls, forecast: Forecast, places: Ints, start: date, daily: Floats) -> "SeasonalDemand":
        """`daily` units in a day of average season, for the items at these `places` of the forecast."""
        return cls(daily, season=forecast.season_from(start, places) if forecast.seasonal else None)

    def until(self, day: ArrayLike, items: Selection = ALL) -> Floats:
        return self.daily[items] * (self.season(day, items) if self.season else np.asarray(day))


def follow(policy: Policy, expected: Expected, first: int, last: int, position: Floats) -> list[Purchase]:
    """The rule's orders from day `first` to before `last`, with the stock running down as expected."""
    purchases, supply = [], position + expected.until(first)
    for day in range(first, last):
        if not policy.days.is_open(day).any():
            continue
        for order in orders_on(policy, day, supply - expected.until(day), expected):
            supply[order.items] += order.quantities
            purchases.append(
                Purchase(day, order.items, order.quantities, policy.days.arrival(day, order.items))
            )
            if policy.allowed_loss[order.supplier]:  # as in a calendar, nothing unforeseen follows an order
                policy = replace(policy, allowed_loss=policy.allowed_loss.copy())
                policy.allowed_loss[order.supplier] = 0
    return purchases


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

    It steps out from `start` until the sign changes or the range ends. Then it uses regula falsi, and
    bisects whenever that stalls on one side. The answer is one of the ten points, at most, that it tried.

    >>> round(crossing(lambda x: max(x - 5, -0.05), low=-1, high=11, start=3, close=0.02), 1)
    5.0
    """
    below = above = None
    point, stride, value = start, (high - low) / 8, 0.0
    for _ in range(10):
        tried, before, value = point, value, excess(point)
        if abs(value) <= close or point == (low if value > 0 else high):
            return float(point)
        below, above = (below, (point, value)) if value > 0 else ((point, value), above)
        if below and above:
            share = 0.5 if value * before > 0 else np.clip(below[1] / (below[1] - above[1]), 0.1, 0.9)
            point = below[0] + (above[0] - below[0]) * share
        else:
            point, stride = min(max(point - np.sign(value) * stride, low), high), stride * 2
    return float(above[0] if above else tried)
