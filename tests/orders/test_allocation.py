"""What is bought when money is short, against enumeration."""

from itertools import product

import numpy as np
import pytest

from cjrp import Problem
from cjrp.orders.allocation import Exposure, allocate


def random_case(seed, size=None):
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(2, 7))
    packs, price = rng.choice([1.0, 1, 6, 12, 50], size), rng.lognormal(1.5, 1, size).round(2)
    wanted = packs * rng.integers(1, 90 if size < 4 else 9, size)
    supplier = rng.choice(list("ABC")[: rng.integers(1, 4)], size)
    minimums = {name: (wanted * price)[supplier == name].sum() * rng.uniform(0.1, 0.7) for name in supplier}
    breaks = [
        [(most * 0.6, 0.9 * each)] if rng.random() < 0.2 else None
        for most, each in zip(wanted, price, strict=True)
    ]
    problem = Problem(
        wanted * 12,
        1,
        1,
        price,
        50,
        moq=wanted * rng.uniform(0, 0.8, size) * (rng.random(size) < 0.4),
        supplier=supplier.tolist(),
        min_order_value={name: value for name, value in minimums.items() if rng.random() < 0.5},
        price_breaks=breaks,
    )
    mean = wanted * rng.uniform(0.3, 1.5, size)
    variance = (mean * rng.uniform(0, 1, size)) ** 2 * (seed % 2)
    worth = price * (rng.uniform(0.2, 2, size) if seed % 3 else 1)
    exposure = Exposure(mean * rng.uniform(-0.1, 0.7, size), mean, variance, wanted / 30, worth)
    return problem, wanted, packs, exposure, wanted @ price * rng.uniform(0.15, 0.85)


def sales_saved(exposure, quantities):
    """Scarf's bound by its definition: the worst of the demands that take two values."""
    saved = np.zeros(len(quantities))
    for item, (mean, variance) in enumerate(zip(exposure.mean, exposure.variance, strict=True)):
        below = np.geomspace(1e-4, 1, 500) * mean if variance else np.full(1, 1e-9)
        above = variance / below
        distinct, places = np.unique(np.append(0, quantities[:, item]), return_inverse=True)
        stock = exposure.stock[item] + distinct[:, None]
        short = above * np.maximum(mean - below - stock, 0) + below * np.maximum(mean + above - stock, 0)
        worst = (short / (above + below)).max(axis=1)
        saved += exposure.worth[item] * (worst[0] - worst[places[1:]])
    return saved


def allowed(problem, quantities, money):
    """Which rows keep the budget, the minimum quantities and the minimum order values."""
    values = quantities * problem.unit_cost
    for item, pairs in enumerate(problem.price_breaks):
        for least, price in pairs or ():
            values[:, item] = np.where(
                quantities[:, item] >= least - 1e-9, quantities[:, item] * price, values[:, item]
            )
    fine = (values.sum(axis=1) <= money * (1 + 1e-9)) & ((quantities == 0) | (quantities >= problem.moq)).all(
        axis=1
    )
    for name, minimum in problem.min_order_value.items():
        own = values[:, np.array(problem.supplier) == name].sum(axis=1)
        fine &= (own == 0) | (own >= minimum - 1e-6)
    return fine


def share_of_the_best(seed):
    problem, wanted, packs, exposure, money = random_case(seed)
    bought = allocate(problem, wanted, packs, exposure, money)
    assert allowed(problem, bought[None], money).all()
    assert (bought % packs == 0).all()
    assert (bought <= wanted).all()
    every = np.array(
        list(product(*(np.arange(0, most + 1, pack) for most, pack in zip(wanted, packs, strict=True))))
    )
    best = sales_saved(exposure, every[allowed(problem, every, money)]).max()
    return sales_saved(exposure, bought[None])[0] / best if best else 1.0


@pytest.mark.parametrize("seed", [*range(40), 2012, 2188, 3756])
def test_the_sales_saved_are_within_2_percent_of_the_best(seed):
    assert share_of_the_best(seed) >= 0.98


@pytest.mark.parametrize("seed", range(6))
def test_a_long_list_spends_the_money_and_saves_more_than_cutting_every_line_alike(seed):
    problem, wanted, packs, exposure, money = random_case(seed, size=300)
    bought = allocate(problem, wanted, packs, exposure, money)
    assert allowed(problem, bought[None], money).all()
    assert bought @ problem.prices_at(bought) > 0.99 * money
    alike = wanted * money / (wanted @ problem.unit_cost)  # even in parts of packs, and below the minimums
    ours, theirs = sales_saved(exposure, np.array([bought, alike]))
    assert ours > theirs
