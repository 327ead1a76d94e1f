"""What a solver reports while it works, and what it ends with."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from cjrp.model.cost import Plan
from cjrp.model.curves import Pieces
from cjrp.model.problem import Problem
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats, Ints

CLOSED_GAP = 1e-9
"""Costs closer than this, relatively, are equal: a tie, or a closed gap."""


class StopReason(StrEnum):
    STALLED = "stalled"
    GENERATIONS = "generation_limit"
    TIME = "time_limit"
    STOPPED = "stopped"
    TOLERANCE = "tolerance"
    FINISHED = "finished"


@dataclass(frozen=True, eq=False)
class Progress:
    """A solver's state after one step. Its last one has a `stop_reason`."""

    step: int
    evaluations: int
    plan: Plan
    mean_cost: float = np.nan
    local_search: bool = False
    lower_bound: float | None = None
    stop_reason: StopReason | None = None


@dataclass(frozen=True)
class Point:
    """One point of a convergence chart. Costs are NaN while no plan keeps the rules."""

    step: int
    evaluations: int
    best_cost: float
    mean_cost: float
    local_search: bool
    seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class LimitUse:
    name: str
    used: float
    capacity: float


@dataclass(frozen=True, eq=False)
class Result:
    """A plan: supplier g orders every `cycles[g]` years, and item i joins every `multiples[i]`-th order."""

    problem: Problem
    solver: str
    multiples: Ints
    cycles: Floats
    lower_bound: float | None = None
    seconds: float = 0.0
    evaluations: int = 0
    stop_reason: StopReason = StopReason.FINISHED
    history: tuple[Point, ...] = ()

    @property
    def cycle(self) -> float | None:
        """T in years, or None when there are several suppliers."""
        return float(self.cycles[0]) if len(self.cycles) == 1 else None

    @property
    def cycle_days(self) -> Floats:
        days = self.cycles * DAYS_PER_YEAR
        return np.round(days) if self.problem.step_days else days

    @cached_property
    def intervals(self) -> Floats:
        """k·T: the years between each item's orders."""
        return self.multiples * self.cycles[self.problem.terms.supplier]

    @property
    def order_quantities(self) -> Floats:
        return self.intervals * self.problem.demand

    @cached_property
    def pieces(self) -> Pieces:
        """The piece of its cost curve that each item is on."""
        return self.problem.curves.at(self.order_quantities)

    @property
    def prices(self) -> Floats:
        """What each item pays a unit."""
        return self.pieces.price

    @property
    def order_values(self) -> Floats:
        return self.order_quantities * self.prices

    @cached_property
    def safety_stocks(self) -> Floats:
        return self.pieces.safety_stock(self.intervals)

    @property
    def order_up_to(self) -> Floats:
        """D·(t + L) + safety stock: what stock on hand and on order is raised to."""
        return self.problem.demand * (self.intervals + self.pieces.lead_time) + self.safety_stocks

    @property
    def item_ordering_costs(self) -> Floats:
        """Each item's order lines a year, without the orders' shared cost."""
        return self.pieces.ordering(self.intervals)

    @property
    def item_holding_costs(self) -> Floats:
        """Safety stock included."""
        return self.pieces.holding(self.intervals)

    @cached_property
    def supplier_ordering_costs(self) -> Floats:
        lines = self.problem.terms.by_supplier(self.item_ordering_costs)
        return self.problem.major_costs / self.cycles + lines

    @property
    def ordering_cost(self) -> float:
        return float(self.supplier_ordering_costs.sum())

    @cached_property
    def holding_cost(self) -> float:
        return float(self.item_holding_costs.sum())

    @property
    def safety_stock_cost(self) -> float:
        """The part of `holding_cost` that is for safety stock."""
        return float(self.safety_stocks @ self.pieces.holding_cost)

    @property
    def safety_stock_value(self) -> float:
        """The money that safety stock ties up. It does not count against the budget."""
        return float(self.safety_stocks @ self.prices)

    @cached_property
    def discounts_missed(self) -> float:
        """What a year's purchases cost above each item's lowest price."""
        return float(self.pieces.discount_missed.sum())

    @property
    def purchase_cost(self) -> float:
        """A year's purchases at the prices paid. It is no part of `total_cost`."""
        return float(self.problem.demand @ self.prices)

    @property
    def total_cost(self) -> float:
        return self.ordering_cost + self.holding_cost + self.discounts_missed

    @property
    def budget_used(self) -> float:
        """The value of an order that holds every item."""
        return self._used(self.prices, self.problem.budget)

    @cached_property
    def limits(self) -> tuple[LimitUse, ...]:
        limits = self.problem.limits
        return tuple(
            LimitUse(each.name, self._used(each.of(self.prices), each.capacity), each.capacity)
            for each in limits
        )

    @property
    def at_minimum(self) -> Flags:
        """The items ordered at their minimum quantity, or at the first multiple that reaches it."""
        if self.problem.moq is None:
            return np.zeros(self.problem.size, dtype=bool)
        moq, quantity, multiples = self.problem.moq, self.order_quantities, self.multiples
        one_fewer_breaks = (multiples > 1) & (quantity * (multiples - 1) / multiples < moq * (1 - 1e-9))
        return (quantity <= moq * (1 + 1e-9)) | one_fewer_breaks

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the best possible, as a share of the bound."""
        if not self.lower_bound:
            return None
        return max(self.total_cost / self.lower_bound - 1, 0.0)

    @property
    def proven_optimal(self) -> bool:
        return self.gap is not None and self.gap <= CLOSED_GAP

    @property
    def cost_before_local_search(self) -> float:
        return next((p.best_cost for p in reversed(self.history) if not p.local_search), self.total_cost)

    @property
    def first_best(self) -> Point | None:
        """The moment at which the solver first had a plan as cheap as this one, if that is known."""
        cost = self.total_cost
        return next((point for point in self.history if same_cost(point.best_cost, cost)), None)

    def _used(self, per_unit: Floats, capacity: float | None) -> float:
        used = float(self.order_quantities @ per_unit)
        return capacity if capacity is not None and abs(used - capacity) < 1e-11 * capacity else used


def same_cost(first: float, second: float) -> bool:
    return abs(first - second) <= CLOSED_GAP * max(first, second)


def is_cheaper(first: Result, second: Result) -> bool:
    return first.total_cost < second.total_cost and not same_cost(first.total_cost, second.total_cost)
