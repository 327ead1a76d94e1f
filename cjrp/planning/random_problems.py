"""Made-up problems for the experiment and the benchmarks."""

from dataclasses import replace

import numpy as np

from cjrp.model.feasibility import least_quantities
from cjrp.model.problem import Problem
from cjrp.solvers.run import quick_proof


def paper_problem(size: int, major_cost: int, number: int, seed: int = 0) -> Problem:
    """One problem as the paper draws them. It depends on nothing but the arguments."""
    rng = np.random.default_rng([seed, size, major_cost, number])
    return Problem(
        demand=rng.uniform(100, 100_000, size),
        minor_cost=rng.uniform(0.5, 5, size),
        holding_cost=rng.uniform(0.2, 3, size),
        unit_cost=1,
        major_cost=major_cost,
        budget=rng.uniform(200 * size, 800 * size),
    )


def long_tail_problem(size: int, seed: int = 0) -> Problem:
    """Lognormal demand and price, with 60% of the budget that the free optimum needs."""
    free = _long_tail(size, np.random.default_rng(seed))
    return replace(free, budget=0.6 * quick_proof(free, tolerance=1e-4).budget_used)


def all_rules_problem(size: int, suppliers: int, seed: int = 0) -> Problem:
    """A long-tailed list with whole days, minimum quantities on half the items, and three limits.

    Each limit lies 60% of the way from the least that the rules need to what the free optimum needs.
    """
    rng = np.random.default_rng(seed)
    base = _long_tail(size, rng)
    volume, weight = rng.lognormal(-4, 1, size), rng.lognormal(-1, 1, size)
    free = replace(
        base,
        moq=np.ceil(base.demand * rng.uniform(0.01, 0.15, size)) * (rng.random(size) < 0.5),
        volume=volume,
        weight=weight,
        cycle_step=1,
        supplier=tuple(f"Supplier {place % suppliers + 1}" for place in range(size)),
    )
    allowed = 0.4 * least_quantities(free) + 0.6 * quick_proof(free, tolerance=1e-3).order_quantities
    return replace(
        free,
        budget=float(allowed @ base.unit_cost),
        max_volume=float(allowed @ volume),
        max_weight=float(allowed @ weight),
    )


def _long_tail(size: int, rng: np.random.Generator) -> Problem:
    price = rng.lognormal(2, 1, size)
    return Problem(
        demand=rng.lognormal(6, 1.5, size),
        minor_cost=rng.uniform(2, 20, size),
        holding_cost=price * rng.uniform(0.15, 0.35, size),
        unit_cost=price,
        major_cost=200,
    )
