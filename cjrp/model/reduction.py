"""From a problem in the planner's units to the coefficients that solvers work with."""

from typing import TYPE_CHECKING

import numpy as np

from cjrp.model.curves import REACHED
from cjrp.model.sharing import whole_at_least
from cjrp.model.terms import DAYS_PER_YEAR, SLACK, Floats, Ints, Terms
from cjrp.model.tiers import Tiers

if TYPE_CHECKING:
    from cjrp.model.problem import Problem


def reduce(problem: "Problem") -> Terms:
    step, curves = problem.step_days, problem.curves
    unit = step / DAYS_PER_YEAR if step else 1.0
    flow = problem.demand * unit
    place = {name: index for index, name in enumerate(problem.suppliers)}
    supplier = np.array([place[name] for name in problem.supplier or problem.suppliers * problem.size])

    per_unit = [(each.of(curves.pieces.price, curves.item), each.capacity) for each in problem.limits]
    rows = [flow[curves.item] * amounts / capacity for amounts, capacity in per_unit if amounts.any()]
    loads = np.array(rows).reshape(len(rows), len(curves.item))

    shortest = np.zeros(problem.size) if problem.moq is None else problem.moq / flow
    longest = np.full(problem.size, np.inf)
    if problem.shelf_life is not None and step:
        longest = np.where(problem.shelf_life > 0, np.floor(problem.shelf_life / step * (1 + SLACK)), np.inf)

    return Terms(
        major=problem.major_costs / unit,
        minor=problem.minor_cost / unit,
        holding=flow * np.minimum.reduceat(curves.pieces.holding_cost, curves.first) / 2,
        loads=np.minimum.reduceat(loads, curves.first, axis=1),
        shortest=shortest,
        longest=longest,
        least_cycles=_least_cycles(problem, supplier, flow),
        supplier=supplier,
        unit=unit,
        whole=step is not None,
        tiers=_tiers(problem, unit, loads, shortest, longest) if problem.curved else None,
    )


def _least_cycles(problem: "Problem", supplier: Ints, flow: Floats) -> Floats:
    """The cycles at which an average order reaches the minimum value, even at the lowest prices."""
    minimum = problem.min_order_values
    worth = np.bincount(supplier, flow * problem.curves.lowest_prices)
    least = np.divide(minimum, worth, out=np.where(minimum > 0, np.inf, 0.0), where=worth > 0)
    return np.ceil(least * (1 - SLACK)) if problem.step_days else least


def _tiers(problem: "Problem", unit: float, loads: Floats, shortest: Floats, longest: Floats) -> Tiers:
    curves, flow = problem.curves, problem.demand * unit
    item = curves.item
    starts = np.floor(curves.least_quantity * REACHED / flow[item]) + 1
    ends = np.floor(curves.next_quantity * REACHED / flow[item])
    first = np.maximum(starts, whole_at_least(shortest)[item])
    return Tiers(curves, unit, flow, first, np.minimum(ends, longest[item]), loads)
