"""Ordering by a timetable, the periodic order-up-to or (R, S) policy, and the present habit as one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp import wording
from cjrp.model.terms import Floats
from cjrp.orders.replay import Buyer, Purchase, Shelves
from cjrp.orders.rounding import whole_packs
from cjrp.planning.backtest.trial import Trial


@dataclass(frozen=True, eq=False)
class OrderUpTo:
    """Each supplier gets an order every so many days, which raises its items to their levels."""

    trial: Trial
    intervals: Floats  # by supplier
    aims: Callable[
        [int], tuple[Floats, Floats]
    ]  # on the day of a visit: each item's level, and its daily sales
    lots: Floats  # by item: what is ordered comes in multiples of this
    within_limits: bool

    @cached_property
    def _due(self) -> np.ndarray:
        """[day, supplier]. An order within a few days of a visit is made then, with the stock in sight."""
        trial, due = self.trial, np.zeros((self.trial.days + 1, len(self.intervals)), dtype=bool)
        visits = trial.sales.visits
        for supplier, interval in enumerate(self.intervals):
            days = np.arange(0, trial.days, interval)
            nearest = visits[np.rint(np.interp(days, visits, np.arange(len(visits)))).astype(int)]
            days = np.where(np.abs(nearest - days) <= min(interval / 8, 3), nearest, days)
            due[np.minimum(trial.order_days.earliest(days, supplier), trial.days).astype(int), supplier] = (
                True
            )
        return due

    def buy(self, shelves: Shelves) -> list[Purchase]:
        problem, purchases = self.trial.problem, []
        first, last, position = shelves.day, shelves.next_visit, shelves.position
        for day in (first + np.flatnonzero(self._due[first:last].any(axis=1))).tolist():
            level, daily = self.aims(first)
            need = level - position + daily * (day - first)
            wanted = whole_packs(np.maximum(need, problem.moq if problem.moq is not None else 0), self.lots)
            wanted *= (need > 1e-6) & self._due[day][problem.terms.supplier]
            wanted = self._cut(wanted) if self.within_limits else wanted
            for supplier in np.flatnonzero(problem.terms.by_supplier(wanted)):
                items = problem.terms.members[supplier]
                items = items[wanted[items] > 0]
                if (
                    wanted[items] @ problem.prices_at(wanted[items], items)
                    >= problem.min_order_values[supplier]
                ):
                    position[items] += wanted[items]
                    purchases.append(
                        Purchase(day, items, wanted[items], self.trial.order_days.arrival(day, items))
                    )
        return purchases

    def _cut(self, wanted: Floats) -> Floats:
        """All lines by the same share, if the day's orders would break a limit."""
        problem = self.trial.problem
        used = max((wanted @ limit.per_unit / limit.capacity for limit in problem.limits), default=0)
        if used <= 1:
            return wanted
        less = -whole_packs(-wanted / used, self.lots)
        return less if problem.moq is None else less * (less >= problem.moq)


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
