"""The model written out again in plain Python. It shares no code with the solvers."""

import functools
import itertools
import math
from statistics import NormalDist

import numpy as np

ROOM = 1e-9


def suppliers_of(problem):
    labels = problem.supplier or ["all"] * len(problem.demand)
    names = list(dict.fromkeys(labels))
    cost = problem.major_cost
    majors = [cost[name] if isinstance(cost, dict) else cost for name in names]
    return [names.index(label) for label in labels], majors


def limits_of(problem):
    pairs = [
        (problem.unit_cost, problem.budget),
        (problem.volume, problem.max_volume),
        (problem.weight, problem.max_weight),
    ]
    return [(per_unit, cap) for per_unit, cap in pairs if cap is not None]


def given(values, i):
    return 0.0 if values is None else float(values[i])


def price_list(problem, i):
    return [(0, float(problem.unit_cost[i])), *((problem.price_breaks and problem.price_breaks[i]) or [])]


def lowest_price(problem, i):
    return min(dict(price_list(problem, i)).values())


def item_at(problem, i, interval):
    """An item's yearly cost, what its order takes of each limit, and whether it keeps its own rules."""
    demand = float(problem.demand[i])
    quantity = demand * interval
    price = [price for least, price in price_list(problem, i) if quantity >= least * (1 - ROOM)][-1]
    holding = given(problem.holding_rate, i) * price or problem.holding_cost[i]
    z = (
        NormalDist().inv_cdf(problem.service_level)
        if problem.service_level
        else given(problem.safety_factor, i)
    )
    safety = z * given(problem.demand_std, i) * math.sqrt(interval + given(problem.lead_time, i) / 365)
    if problem.safety_stock is not None and not math.isnan(problem.safety_stock[i]):
        safety = problem.safety_stock[i]
    cost = problem.minor_cost[i] / interval + holding * (quantity / 2 + safety)
    cost += demand * (price - lowest_price(problem, i))
    loads = [quantity * (price if per is problem.unit_cost else per[i]) for per, _ in limits_of(problem)]
    fresh = interval * 365 <= (given(problem.shelf_life, i) or math.inf) * (1 + ROOM)
    return cost, loads, fresh and quantity >= given(problem.moq, i) * (1 - ROOM)


def least_cycle(problem, g):
    """The years in which a supplier's purchases reach its minimum order value, at the lowest prices."""
    group, _ = suppliers_of(problem)
    minimum = problem.min_order_value or 0
    minimum = minimum[problem.supplier[group.index(g)]] if isinstance(minimum, dict) else minimum
    yearly = sum(problem.demand[i] * lowest_price(problem, i) for i, own in enumerate(group) if own == g)
    return minimum and (minimum / yearly if yearly else math.inf)


def check_plan(result):
    """Assert that a result keeps every rule and reports its true cost."""
    problem = result.problem
    group, majors = suppliers_of(problem)
    cost = sum(major / cycle for major, cycle in zip(majors, result.cycles, strict=True))
    taken = []
    for i, multiple in enumerate(result.multiples):
        assert multiple >= 1
        assert multiple == int(multiple)
        own_cost, loads, allowed = item_at(problem, i, multiple * result.cycles[group[i]])
        assert allowed
        cost += own_cost
        taken.append(loads)
    for j, (_, cap) in enumerate(limits_of(problem)):
        assert sum(loads[j] for loads in taken) <= cap * (1 + ROOM)
    for g, cycle in enumerate(result.cycles):
        assert cycle >= least_cycle(problem, g) * (1 - ROOM)
    for cycle in result.cycles if problem.cycle_step else []:
        steps = cycle * 365 / problem.cycle_step
        assert round(steps) >= 1
        assert math.isclose(steps, round(steps), rel_tol=ROOM)
    assert math.isclose(result.total_cost, cost, rel_tol=1e-11)
    assert result.lower_bound is None or result.lower_bound <= cost


def enumerate_intervals(problem, most_steps):
    """The least cost over all whole intervals up to a length; inf if none fits.

    A supplier's best cycle is the longest that divides all its items' intervals.
    """
    group, majors = suppliers_of(problem)
    step = (problem.cycle_step or 1) / 365
    steps = np.ix_(*[np.arange(1, most_steps + 1)] * len(group))
    total, taken = 0.0, [0.0] * len(limits_of(problem))
    for i, counts in enumerate(steps):
        rows = [item_at(problem, i, count * step) for count in range(1, most_steps + 1)]
        total = total + np.array([cost if allowed else math.inf for cost, _, allowed in rows])[counts - 1]
        taken = [so_far + np.array([row[1][j] for row in rows])[counts - 1] for j, so_far in enumerate(taken)]
    for g, major in enumerate(majors):
        cycle = step * functools.reduce(np.gcd, [counts for i, counts in enumerate(steps) if group[i] == g])
        total = total + np.where(cycle >= least_cycle(problem, g) * (1 - 1e-12), major / cycle, math.inf)
    for load, (_, cap) in zip(taken, limits_of(problem), strict=True):
        total = np.where(load <= cap * (1 + 1e-12), total, math.inf)
    return float(total.min())


def enumerate_optimum(problem, largest_multiple):
    """The least cost over all multiples up to a size; inf if none fits. For one or two suppliers."""
    choices = itertools.product(range(1, largest_multiple + 1), repeat=len(problem.demand))
    return min(cost_of_multiples(problem, multiples) for multiples in choices)


def cost_of_multiples(problem, multiples):
    group, majors = suppliers_of(problem)
    limits = limits_of(problem)
    parts = []
    for g, major in enumerate(majors):
        own = [(i, k) for i, k in enumerate(multiples) if group[i] == g]
        parts.append(
            (
                major + sum(float(problem.minor_cost[i]) / k for i, k in own),
                sum(k * float(problem.demand[i] * problem.holding_cost[i]) / 2 for i, k in own),
                [sum(k * float(problem.demand[i] * v[i]) for i, k in own) for v, _ in limits],
                max(
                    least_cycle(problem, g),
                    *(given(problem.moq, i) / float(problem.demand[i]) / k for i, k in own),
                ),
            )
        )
    step = problem.cycle_step and problem.cycle_step / 365
    caps = [cap * (1 + 1e-12) for _, cap in limits]
    return _one(parts[0], caps, step) if len(parts) == 1 else _two(*parts, caps, step)


def _longest(loads, caps):
    if any(cap < 0 for cap in caps):
        return -1
    return min((cap / load for load, cap in zip(loads, caps, strict=True) if load), default=1e30)


def _one(part, caps, step):
    ordering, holding, loads, least = part
    longest = _longest(loads, caps)
    best = min(max(math.sqrt(ordering / holding), least), longest)
    cycles = [best] if not step else [step * (math.floor(best / step) + d) for d in (0, 1)]
    fitting = [t for t in cycles if t > 0 and least * (1 - 1e-12) <= t <= longest]
    return min((ordering / t + holding * t for t in fitting), default=math.inf)


def _two(first, second, caps, step):
    ordering, holding, loads, least = first

    def total(t):
        left = [cap - load * t for load, cap in zip(loads, caps, strict=True)]
        return ordering / t + holding * t + _one(second, left, step)

    free = max(math.sqrt(ordering / holding), least)
    if step:
        steps = range(max(math.ceil(least / step - 1e-9), 1), math.ceil(free / step) + 1)
        return min(total(count * step) for count in steps)
    left = [cap - load * second[3] for load, cap in zip(second[2], caps, strict=True)]
    low, high = max(least, 1e-12), min(free, _longest(loads, left))
    if low > high:
        return math.inf
    for _ in range(75):  # the cost is convex in the first cycle
        a, b = low + (high - low) / 3, high - (high - low) / 3
        low, high = (low, b) if total(a) <= total(b) else (a, high)
    return total(low)
