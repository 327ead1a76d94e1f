"""What a plan's saving is measured against: simpler ways to order, and the planner's own."""

from dataclasses import dataclass, replace

import numpy as np

from cjrp import wording
from cjrp.items.item_list import ItemList
from cjrp.model.cost import best_cycles, best_plan, costs_and_use
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.model.sharing import whole_at_least, yearly_cost
from cjrp.model.terms import DAYS_PER_YEAR, Floats
from cjrp.planning.setup import Setup
from cjrp.solvers.search.knapsack import best_cycles_for, fill_limits

TOGETHER = "putting every item in every order"
_NEAR = 1 + 1e-9


@dataclass(frozen=True)
class Baseline:
    """A way of ordering, in words that can follow "less than"."""

    name: str
    cost: float
    broken: tuple[str, ...] = ()  # the rules that it does not keep


@dataclass(frozen=True)
class Habit:
    """How the planner orders today: every so many days, in given quantities (0: not given), or both."""

    order_every: float | None
    quantities: tuple[float, ...] | None


def habit_of(items: ItemList, setup: Setup) -> Habit | None:
    column = items.planned.get("current_quantity")
    quantities = tuple(column.fillna(0.0)) if column is not None and (column > 0).any() else None
    return Habit(setup.order_every, quantities) if setup.order_every or quantities else None


def baseline(plan: Result, habit: Habit | None = None) -> Baseline | None:
    """What the saving leads with. None if there is no habit, and every item in every order breaks a rule."""
    if habit:
        return present_way(plan, habit)
    cost = cost_together(plan.problem)
    return None if cost is None else Baseline(TOGETHER, cost)


def cost_together(problem: Problem) -> float | None:
    """The yearly cost of every item in every order, at the best cycles that keep the rules, if any do."""
    terms, ones = problem.terms, np.ones(problem.size)
    plan = best_cycles_for(terms, ones) if terms.tiers else best_plan(terms, ones[None])
    return plan.score if plan.feasible else None


def cost_alone(problem: Problem) -> float:
    """The yearly cost if every item is ordered on its own, paying S + s each time.

    The rules are the same, but for minimum order values, which are meant for whole orders.
    """
    terms = problem.terms
    if terms.tiers:
        minor = problem.minor_cost + problem.major_costs[terms.supplier]
        terms = replace(problem, minor_cost=np.minimum(minor, 1e15), min_order_value=None).terms
        plan = fill_limits(terms, np.ones(terms.supplier_count), np.zeros(len(terms.loads)))
        return float(costs_and_use(terms, plan.multiples)[0].sum())
    ordering = terms.minor + terms.major[terms.supplier]
    cycles = best_cycles(
        ordering[None], terms.holding[None], terms.loads[None], terms.shortest[None], terms.whole
    )
    return float(yearly_cost(ordering, terms.holding, cycles[0]).sum())


def present_way(plan: Result, habit: Habit) -> Baseline:
    """The habit, costed by the plan's own model.

    An item without a quantity is in every order, or as few as its minimum quantity allows; if the days are
    not given either, it is ordered as planned. Without the days, a supplier gets an order as often as its
    most frequent item needs one, which is the fewest possible.
    """
    problem, terms = plan.problem, plan.problem.terms
    intervals = plan.intervals
    if habit.order_every:
        cycles = np.full(terms.supplier_count, habit.order_every / DAYS_PER_YEAR)
        intervals = whole_at_least(terms.shortest * terms.unit / cycles[0]) * cycles[0]
    if habit.quantities:
        given = np.array(habit.quantities) / problem.demand
        intervals = np.where(given > 0, given, intervals)
    if not habit.order_every:
        cycles = terms.by_supplier(intervals, np.minimum)
    costs = problem.curves.at(intervals * problem.demand).cost(intervals)
    name = (
        "the way you order today"
        if habit.quantities
        else f"ordering every {wording.days(habit.order_every or 0)}"
    )
    cost = float(costs.sum() + (problem.major_costs / cycles).sum())
    return Baseline(name, cost, broken_rules(problem, intervals, cycles))


def broken_rules(problem: Problem, intervals: Floats, cycles: Floats) -> tuple[str, ...]:
    """The rules that ordering at these intervals and cycles (years) breaks. The cycle step is not checked."""
    quantities = intervals * problem.demand
    prices = problem.prices_at(quantities)
    broken = [each.name for each in problem.limits if quantities @ each.of(prices) > each.capacity * _NEAR]
    if problem.moq is not None and (quantities * _NEAR < problem.moq).any():
        broken.append("minimum quantities")
    if (cycles * problem.terms.by_supplier(problem.demand * prices) * _NEAR < problem.min_order_values).any():
        broken.append("minimum order values")
    if (intervals * DAYS_PER_YEAR > problem.life * _NEAR).any():
        broken.append("shelf lives")
    if (quantities > problem.capacity * _NEAR).any():
        broken.append("caps on the stock")
    return tuple(broken)
