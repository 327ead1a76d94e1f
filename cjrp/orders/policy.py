"""A plan in the form that the ordering rule follows."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from cjrp.model.errors import InputError
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats
from cjrp.orders.days import ALL, OrderDays, Selection
from cjrp.orders.needs import Expected
from cjrp.orders.rounding import RoundedPlan, make_room
from cjrp.orders.stock import Stock

NEARLY_STEADY = 0.02
"""Demand counts as steady while its standard deviation over a cycle is below this share of it."""


@dataclass(frozen=True, eq=False)
class Policy:
    """All that the rule knows, apart from the state of the day."""

    rounded: RoundedPlan
    days: OrderDays
    safety: Floats
    allowed_loss: Floats  # by supplier: one less the service target, or 0 where demand is steady
    promised: Flags  # by supplier: whether a service level is promised to any of its items
    worth: Floats  # by item: what a unit that is served counts for when money is short
    lost: bool = False  # whether demand that finds the shelf empty is lost, or else owed

    @property
    def problem(self) -> Problem:
        return self.rounded.problem

    @cached_property
    def intervals(self) -> Floats:
        """The days between each item's regular orders."""
        return self.rounded.multiples * self.rounded.cycle_days[self.problem.terms.supplier]

    @cached_property
    def fresh_safety(self) -> Floats:
        """The safety stock, as far as it sells before it expires."""
        rounded, life = self.rounded, self.rounded.life
        if not rounded.perishes.any():
            return self.safety
        return np.minimum(self.safety, rounded.daily * (life - np.minimum(self.intervals, life / 2)))

    @cached_property
    def kept_safety(self) -> Floats:
        """The safety stock, as far as it sells in time and fits under the caps in an average season."""
        return self.safety_under(self.problem.capacity) if self.problem.capped else self.fresh_safety

    def safety_under(self, capacity: Floats, items: Selection = ALL) -> Floats:
        """Safety stock leaves room for a regular order or half the capacity, and for the smallest order."""
        regular, smallest = (each[items] for each in self._room_to_leave)
        room = capacity - np.maximum(np.minimum(regular, capacity / 2), smallest)
        return np.minimum(self.fresh_safety[items], np.maximum(room, 0))

    @cached_property
    def _room_to_leave(self) -> tuple[Floats, Floats]:
        """The smallest order may have to come up to a cycle early, to go with the supplier's other items."""
        rounded = self.rounded
        early = np.minimum(rounded.daily * rounded.cycle_days[self.problem.terms.supplier], rounded.least)
        return rounded.daily * self.intervals, rounded.least + early

    @cached_property
    def cap_yields(self) -> Flags:
        """The items whose cap gives way to a minimum order value.

        Kept to it, they would call for an order more often than one can be filled, and top-ups would pile up.
        """
        return self.problem.least_cycle_days > self.problem.capped_days

    def capacity(self, expected: Expected, arrival: Floats, items: Selection = ALL) -> Floats:
        """The most stock that the caps allow after a delivery on these days."""
        most, cover = self.problem.most_stock[items], self.problem.max_cover
        if cover is None:
            return most
        if cover % DAYS_PER_YEAR == 0:  # the seasons cancel out
            return np.minimum(most, expected.daily[items] * cover)
        return np.minimum(most, expected.until(arrival + cover, items) - expected.until(arrival, items))


def make_policy(
    plan: Result,
    stock: Stock,
    start: date,
    days: int,
    allowed_loss: Floats | float = 0.0,
    look_every: int | None = None,
    *,
    as_needed: bool = True,
    whole_units: bool = True,
) -> Policy:
    """The policy for the `days` from `start`.

    Args:
        allowed_loss: see `allowed_loss_for`.
        look_every: the days between the chances to order. By default 7 for a cycle step of whole weeks,
            so that orders keep the start's weekday; but 1 if some supplier has a weekday of its own.
        as_needed: whether the stock sets the dates, or else a timetable from the start date.
        whole_units: without it, quantities may be fractional.
    """
    problem, step = plan.problem, plan.problem.cycle_step or 1
    weekly = step % 7 == 0 and not any(stock.order_weekday or ())
    every = look_every or ((7 if weekly else 1) if as_needed else step)
    _check_dates(stock, problem.size, start, days)
    order_days = OrderDays(stock, problem.terms, start, days, every, moves=not as_needed)
    steps = np.where(order_days.weekly, 7.0 if step % 7 else step, np.lcm(step, every))
    rounded = make_room(plan, stock.packs(problem.size) * whole_units, steps if as_needed else None)
    given = np.nan if stock.safety_stock is None else stock.safety_stock
    safety = np.where(np.isnan(given), plan.safety_stocks, stock.figures("safety_stock", problem.size))
    promised = np.full(len(steps), problem.service_level is not None)
    if stock.own_level is not None:
        promised[problem.terms.supplier[stock.own_level]] = True
    worth = problem.unit_cost if stock.shortage_cost is None else stock.shortage_cost
    return Policy(
        rounded, order_days, safety, allowed_loss + np.zeros(len(steps)), promised, worth, stock.lost
    )


def allowed_loss_for(plan: Result, target: float | None) -> Floats:
    """By supplier, the share of demand that may go unserved; 0 without a target, or with steady demand."""
    problem, terms = plan.problem, plan.problem.terms
    if target is None or problem.demand_std is None:
        return np.zeros(terms.supplier_count)
    cycles = np.maximum(plan.cycles, 1 / DAYS_PER_YEAR)
    spread = terms.weighted(problem.demand_std, plan.prices) * np.sqrt(cycles)
    varies = spread > NEARLY_STEADY * terms.weighted(problem.demand, plan.prices) * cycles
    return np.where(varies, 1 - target, 0.0)


def _check_dates(stock: Stock, size: int, start: date, days: int) -> None:
    lead = max(stock.figures("lead_time", size).max(), 7 * stock.figures("working_lead_time", size).max())
    if days + lead > (date.max - start).days:
        raise InputError(
            f"Deliveries would run past the year 9999. Check the start and the lead time of {lead:,.0f} days."
        )
