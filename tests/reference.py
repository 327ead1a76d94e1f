"""The model written out again in plain Python. It shares no code with the solvers."""

import itertools
import math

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


def check_plan(result):
    """Assert that a result keeps every rule and reports its true cost."""
    problem = result.problem
    group, majors = suppliers_of(problem)
    cost = sum(major / cycle for major, cycle in zip(majors, result.cycles, strict=True))
    quantities = []
    for i, multiple in enumerate(result.multiples):
        assert multiple >= 1
        assert multiple == int(multiple)
        interval = multiple * result.cycles[group[i]]
        quantities.append(interval * problem.demand[i])
        cost += problem.minor_cost[i] / interval + quantities[i] * problem.holding_cost[i] / 2
        assert problem.moq is None or quantities[i] >= problem.moq[i] * (1 - ROOM)
    for per_unit, cap in limits_of(problem):
        assert sum(q * v for q, v in zip(quantities, per_unit, strict=True)) <= cap * (1 + ROOM)
    for cycle in result.cycles if problem.cycle_step else []:
        steps = cycle * 365 / problem.cycle_step
        assert round(steps) >= 1
        assert math.isclose(steps, round(steps), rel_tol=ROOM)
    assert math.isclose(result.total_cost, cost, rel_tol=1e-11)
    assert result.lower_bound is None or result.lower_bound <= cost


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
                0
                if problem.moq is None
                else max(float(problem.moq[i] / problem.demand[i]) / k for i, k in own),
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
