"""Ordering by a timetable, the periodic order-up-to or (R, S) policy, and the present habit as one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp import wording
from cjrp.model.errors import LARGEST
from cjrp.model.terms import Floats, Ints
from cjrp.orders.purse import Purse
from cjrp.orders.replay import Buyer, Purchase, Shelves
from cjrp.orders.rounding import whole_packs
from cjrp.planning.backtest.trial import Trial


@dataclass(frozen=True, eq=False)
class OrderUpTo:
    """One replay in which each supplier gets an order every so many days, up to its items' levels."""

    trial: Trial
    intervals: Floats  # by supplier
    aims: Callable[[int], tuple[Floats, Floats]]  # from a visit's day to each item's level and daily sales
    lots: Floats  # by item: what is ordered comes in multiples of this
    within_limits: bool  # of volume, weight and stock. Those on money always hold.

    @cached_property
    def _due(self) -> np.ndarray:
        """[day, supplier]. An order within a few days of a visit is made then, with the stock in sight."""
        trial, due = self.trial, np.zeros((self.trial.days + 1, len(self.intervals)), dtype=bool)
        visits = trial.sales.visits
        for supplier, interval in enumerate(self.intervals):
            days = np.arange(0, trial.days, interval)
            nearest = visits[np.rint(np.interp(days, visits, np.arange(len(visits)))).astype(int)]
            days = np.where(np.abs(nearest - days) <= min(interval / 8, 3), nearest, days)
            days = np.minimum(trial.order_days.earliest(days, supplier), trial.days)
            due[days.astype(int), supplier] = True
        return due

    @cached_property
    def _purse(self) -> Purse:
        return self.trial.purse()

    def buy(self, shelves: Shelves) -> list[Purchase]:
        trial, first, position, purchases = self.trial, shelves.day, shelves.position, []
        for day in (first + np.flatnonzero(self._due[first : shelves.next_visit].any(axis=1))).tolist():
            level, daily = self.aims(first)
            items = trial.by_supplier[self._due[day][trial.problem.terms.supplier[trial.by_supplier]]]
            left = position[items] - daily[items] * (day - first)
            items, quantities = self._within_limits(day, *self._lines(items, level[items], left, daily))
            position[items] += quantities
            purchases.append(Purchase(day, items, quantities, trial.order_days.arrival(day, items)))
        return purchases

    def _lines(self, items: Ints, level: Floats, left: Floats, daily: Floats) -> tuple[Ints, Floats]:
        """What raises these items to their levels, in whole lots and within the caps on stock."""
        problem = self.trial.problem
        lacking = np.flatnonzero(level - left > 1e-6)
        items, level, left = items[lacking], level[lacking], left[lacking]
        least = 0 if problem.moq is None else problem.moq[items]
        wanted = whole_packs(np.maximum(level - left, least), self.lots[items])
        if not (self.within_limits and problem.capped):
            return items, wanted
        at_delivery = np.maximum(left - daily[items] * self.trial.order_days.arrival(0, items), 0)
        room = -whole_packs(at_delivery - problem.capacity[items].clip(max=LARGEST), self.lots[items])
        # As in our plan, an item whose smallest order breaks its cap is still bought when it has run out.
        smallest = whole_packs(np.maximum(least, self.lots[items]), self.lots[items])
        return items, np.where(room >= smallest, np.minimum(wanted, room), smallest * (at_delivery < 1e-6))

    def _within_limits(self, day: int, items: Ints, wanted: Floats) -> tuple[Ints, Floats]:
        """All lines are cut alike if the day's orders break a limit. Too small an order is not sent."""
        problem, purse, supplier = self.trial.problem, self._purse, self.trial.problem.terms.supplier[items]
        limits = [each for each in problem.limits if each.name != "budget" and self.within_limits]
        used = max([1, *(float(wanted @ each.per_unit[items]) / each.capacity for each in limits)])
        if purse.limited:  # at the list's prices, as a smaller line may miss its break
            used = max(used, float(wanted @ problem.unit_cost[items]) / (purse.left(day) + 1e-9))
        if used > 1:
            wanted = -whole_packs(-wanted / used, self.lots[items])
            wanted *= True if problem.moq is None else wanted >= problem.moq[items]
        if purse.limited or problem.min_order_values.any():
            values = wanted * problem.prices_at(wanted, items)
            sent = (np.bincount(supplier, values, len(problem.suppliers)) >= problem.min_order_values)[
                supplier
            ]
            purse.pay(day, float(values @ sent))
            wanted = wanted * sent
        return items[wanted > 0], wanted[wanted > 0]


def present_habit(
    trial: Trial, every: float | None, aims: Callable[[Floats], tuple[Floats, Floats]]
) -> tuple[Buyer, str] | None:
    """Orders every so many days, in the present quantities, as far as either is known; and that in words.

    `aims` gives the level that covers each item for so many days from the latest visit, and its daily sales.
    """
    lots = trial.items.frame.reindex(columns=["current_quantity"]).fillna(0).to_numpy(float)[:, 0]
    if every is None and not lots.any():
        return None
    interval = every or trial.period
    cover = trial.order_days.arrival(0) + interval
    intervals = np.full(len(trial.problem.suppliers), interval)
    rule = OrderUpTo(trial, intervals, lambda day: aims(cover), np.where(lots > 0, lots, trial.packs), False)
    how = "each item that runs low, in its present quantity" if lots.any() else "every item"
    return (
        rule.buy,
        f"Every {wording.days(round(interval))} it orders {how}, with the plan's forecast and safety stocks.",
    )
