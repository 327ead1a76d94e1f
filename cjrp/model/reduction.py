"""From a problem in the planner's units to the coefficients that solvers work with."""

from collections.abc import Sequence

import numpy as np

from cjrp.model.caps import longest_intervals, reaching_order_values
from cjrp.model.curves import REACHED, Curves
from cjrp.model.sharing import whole_at_least
from cjrp.model.terms import DAYS_PER_YEAR, SLACK, Floats, Ints, Terms
from cjrp.model.tiers import Tiers


def reduce(
    curves: Curves,
    *,
    supplier: Ints,
    major_costs: Floats,
    min_order_values: Floats,
    moq: Floats | None,
    life: Floats,
    capped_days: Floats,
    limits: Sequence[tuple[Floats, float]],
    step: int | None,
    curved: bool,
) -> Terms:
    """The arguments are a `Problem`'s. A limit is what a unit takes on each piece, and the capacity."""
    unit = step / DAYS_PER_YEAR if step else 1.0
    items = curves.pieces[curves.first]
    flow = items.demand * unit
    rows = [flow[curves.item] * amounts / capacity for amounts, capacity in limits if amounts.any()]
    loads = np.array(rows).reshape(len(rows), len(curves.item))

    shortest = np.zeros(len(flow)) if moq is None else moq / flow
    worth = np.bincount(supplier, flow * curves.lowest_prices).astype(float)
    least_cycles = _least_cycles(min_order_values, worth, step)
    longest = np.full(len(flow), np.inf)
    if step:
        longest = longest_intervals(life, capped_days, step, shortest)
        longest = reaching_order_values(longest, shortest, least_cycles, supplier)

    return Terms(
        major=major_costs / unit,
        minor=items.minor_cost / unit,
        holding=flow * np.minimum.reduceat(curves.pieces.holding_cost, curves.first) / 2,
        loads=np.minimum.reduceat(loads, curves.first, axis=1),
        shortest=shortest,
        longest=longest,
        least_cycles=least_cycles,
        supplier=supplier,
        unit=unit,
        whole=step is not None,
        tiers=_tiers(curves, unit, flow, loads, shortest, longest) if curved else None,
    )


def _least_cycles(minimum: Floats, worth: Floats, step: int | None) -> Floats:
    """The cycles at which an average order reaches the minimum value, even at the lowest prices."""
    least = np.divide(minimum, worth, out=np.where(minimum > 0, np.inf, 0.0), where=worth > 0)
    return np.ceil(least * (1 - SLACK)) if step else least


def _tiers(
    curves: Curves, unit: float, flow: Floats, loads: Floats, shortest: Floats, longest: Floats
) -> Tiers:
    item = curves.item
    starts = np.floor(curves.least_quantity * REACHED / flow[item]) + 1
    ends = np.floor(curves.next_quantity * REACHED / flow[item])
    first = np.maximum(starts, whole_at_least(shortest)[item])
    return Tiers(curves, unit, flow, first, np.minimum(ends, longest[item]), loads)
