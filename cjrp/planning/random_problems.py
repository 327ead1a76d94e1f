"""Made-up problems for the experiment and the benchmarks."""

from dataclasses import replace

import numpy as np

from cjrp.model.feasibility import least_quantities
from cjrp.model.problem import Problem
from cjrp.model.terms import DAYS_PER_YEAR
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
    return _limited(_with_rules(size, suppliers, np.random.default_rng(seed)))


def all_curves_problem(size: int, suppliers: int, seed: int = 0) -> Problem:
    """All rules, and a 95% service level, two price breaks on 40% of the items and a shelf life on 20%.

    Every supplier has a minimum order value of 3 to 20 days' purchases.
    """
    rng = np.random.default_rng(seed)
    ruled = _with_rules(size, suppliers, rng)
    demand, price = ruled.demand, ruled.unit_cost
    quantities = np.ceil(demand * rng.uniform(0.03, 0.3, size) * np.array([[1], [2.5]]))
    prices = price * (1 - rng.uniform(0.005, 0.04, (2, size)).cumsum(axis=0))
    pairs = np.stack([quantities.T, prices.T], axis=2).tolist()
    daily = ruled.terms.by_supplier(demand * price) / DAYS_PER_YEAR
    curved = replace(
        ruled,
        demand_std=demand * rng.uniform(0.03, 0.25, size),
        service_level=0.95,
        lead_time=rng.integers(2, 30, suppliers)[ruled.terms.supplier].astype(float),
        holding_rate=ruled.holding_cost / price,
        price_breaks=tuple(
            each if chance < 0.4 else None for each, chance in zip(pairs, rng.random(size), strict=True)
        ),
        shelf_life=np.ceil(ruled.terms.shortest + rng.uniform(25, 120, size)) * (rng.random(size) < 0.2),
        min_order_value=dict(zip(ruled.suppliers, daily * rng.uniform(3, 20, len(daily)), strict=True)),
    )
    return _limited(curved)


def _with_rules(size: int, suppliers: int, rng: np.random.Generator) -> Problem:
    base = _long_tail(size, rng)
    volume, weight = rng.lognormal(-4, 1, size), rng.lognormal(-1, 1, size)
    return replace(
        base,
        moq=np.ceil(base.demand * rng.uniform(0.01, 0.15, size)) * (rng.random(size) < 0.5),
        volume=volume,
        weight=weight,
        cycle_step=1,
        supplier=tuple(f"Supplier {place % suppliers + 1}" for place in range(size)),
    )


def _limited(free: Problem) -> Problem:
    assert free.volume is not None and free.weight is not None
    allowed = 0.4 * least_quantities(free) + 0.6 * quick_proof(free, tolerance=1e-3).order_quantities
    return replace(
        free,
        budget=float(allowed @ free.unit_cost),
        max_volume=float(allowed @ free.volume),
        max_weight=float(allowed @ free.weight),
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
