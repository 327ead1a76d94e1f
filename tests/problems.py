"""Problems that several test modules use."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from cjrp import Problem

DATA = Path(__file__).parent / "data"
OPTIMA = json.loads((DATA / "optima.json").read_text())
PAPER = Problem(
    demand=[10000, 5000, 3000, 1000, 600, 200],
    minor_cost=[45, 46, 47, 44, 45, 47],
    holding_cost=1,
    unit_cost=6.25,
    major_cost=200,
    budget=25_000,
)


def from_case(case):
    fields = ("demand", "minor_cost", "holding_cost", "unit_cost", "major_cost", "budget")
    return Problem(**{field: case[field] for field in fields})


def awkward_problem(seed):
    """Up to four items: twins, s=0, b=0, very tight budgets, and values from 1e-3 to 1e9."""
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 5)
    if rng.random() < 0.5:
        values = 10 ** rng.uniform(-3, 9, (5, size))
    else:
        values = 10 ** (rng.uniform(-2, 8, (5, 1)) + rng.uniform(-1, 1, (5, size)))
        values[4] = values[1] * 10 ** rng.uniform(-1, 1)
    values[[1, 3]] *= rng.random((2, size)) > 0.15
    if rng.random() < 0.4:
        values[:, 1:3] = values[:, :1]
    demand, minor, holding, unit, (major, *_) = values
    need = np.sqrt(2 * (major + minor.sum()) / (demand @ holding)) * (demand @ unit)
    budget = rng.choice([None, *np.clip(need * np.array([1, 0.6, 1e-4]), 1e-3, 1e9)])
    return Problem(demand, minor, holding, unit, major, budget)


def ruled_problem(seed, largest=4, most_suppliers=2):
    """A small problem with a random mix of rules. About one in six has no plan."""
    rng = np.random.default_rng(seed)
    size = rng.integers(1, largest + 1)
    demand = np.round(10 ** rng.uniform(2, 3.7, size))
    unit, volume, weight = rng.uniform(1, 10, (3, size)).round(1) * (rng.random((3, size)) > 0.1)

    def sometimes(value, chance=0.5):
        return value if rng.random() < chance else None

    def cap(per_unit):
        return sometimes(max(round(demand @ per_unit * rng.uniform(0.02, 0.25)), 1), 0.6)

    supplier = sometimes([f"S{g}" for g in rng.integers(most_suppliers, size=size)])
    return Problem(
        demand,
        rng.uniform(0, 40, size).round(),
        rng.uniform(0.5, 3, size).round(2),
        unit,
        {name: rng.integers(10, 100) for name in sorted(set(supplier))}
        if supplier
        else rng.integers(10, 100),
        cap(unit),
        moq=sometimes(np.round(demand * rng.uniform(0, 0.2, size), -1) * (rng.random(size) < 0.7)),
        volume=volume,
        weight=weight,
        max_volume=cap(volume),
        max_weight=cap(weight),
        cycle_step=sometimes(rng.choice([1, 7, 14])),
        supplier=supplier,
    )


def with_order_values(seed):
    """A ruled problem whose suppliers have a minimum order value of up to two months' purchases."""
    rng, problem = np.random.default_rng([seed, 1]), ruled_problem(seed, largest=3)
    worth = problem.terms.by_supplier(problem.demand * problem.unit_cost)
    minimums = np.round(worth * rng.uniform(0, 0.16, len(worth)))
    by_name = dict(zip(problem.suppliers, minimums, strict=True))
    return replace(problem, min_order_value=by_name if problem.supplier else minimums[0])


def curved_problem(seed):
    """A ruled problem with a random mix of safety stock, breaks (some steep, some rising) and shelf life."""
    rng = np.random.default_rng([seed, 2])
    base = with_order_values(seed) if rng.random() < 0.4 else ruled_problem(seed, most_suppliers=3)
    size, demand = base.size, base.demand

    def breaks(i):
        quantities = np.ceil(demand[i] * np.sort(rng.uniform(0, 0.3, rng.integers(0, 4))))
        cuts = rng.choice([0.995, 0.98, 0.9, 0.5, 1.02], len(quantities)).cumprod()
        return list(zip(quantities, (base.unit_cost[i] or 1) * cuts, strict=True))

    options = [
        {
            "demand_std": demand * rng.uniform(0, 0.5, size),
            "service_level": rng.uniform(0.6, 0.999),
            "lead_time": rng.integers(0, 40, size) * rng.integers(2),
        },
        {"safety_stock": np.where(rng.random(size) < 0.5, np.nan, 20)},
        {"price_breaks": [breaks(i) for i in range(size)]},
        {"holding_rate": rng.uniform(0.1, 0.4, size)},
        {"shelf_life": rng.integers(10, 120, size) * (rng.random(size) < 0.6)},
    ]
    chosen = {key: value for option in options if rng.random() < 0.6 for key, value in option.items()}
    problem = replace(base, **chosen)
    return problem if problem.curved else replace(problem, shelf_life=200)
