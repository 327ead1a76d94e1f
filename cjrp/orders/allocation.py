"""What to buy when money is short: what saves the most sales for its price."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.problem import Problem
from cjrp.model.terms import Floats, Ints
from cjrp.orders.knapsack import Knapsack
from cjrp.orders.rounding import NOISE

_LONG_LIST = 200  # lines


class _Search(NamedTuple):
    """Each pass tries so many `options` for a line, within `reach` of the last pass's strides."""

    passes: int
    options: int
    reach: int


_THOROUGH, _QUICK = _Search(3, 24, 2), _Search(2, 7, 1)  # in a long list, no one line's last pack matters
_LATER_SALES = 0.01  # the weight that lets the soonest need win where the sales saved are alike
_MONTH = 30.0


@dataclass(frozen=True, eq=False)
class Exposure:
    """By item, the demand until there is new money, and the stock that meets it if nothing is bought."""

    stock: Floats
    mean: Floats
    variance: Floats
    daily: Floats  # the usual demand
    worth: Floats  # of a unit that is served

    def saved(self, items: Ints, quantities: Floats) -> Floats:
        """The worth of the sales that these quantities [item, option] are expected to save."""
        stock, mean, variance, daily, worth = (each[items, None] for each in vars(self).values())
        soon = shortfall(stock, mean, variance) - shortfall(stock + quantities, mean, variance)
        blur = (_MONTH * daily) ** 2
        later = _hyperbola(stock - mean, blur) - _hyperbola(stock + quantities - mean, blur)
        return np.maximum(worth, 1e-9) * (soon + _LATER_SALES * later)


def shortfall(stock: Floats, mean: Floats, variance: Floats) -> Floats:
    """The expected units short: Scarf's bound for non-negative demand of this mean and variance.

    >>> shortfall(np.array([-5.0, 0, 100, 130]), np.full(4, 100.0), np.full(4, 1600.0)).tolist()
    [105.0, 100.0, 20.0, 10.0]
    """
    square = np.maximum(mean**2 + variance, 1e-200)
    straight = mean - np.where(stock > 0, stock * mean**2 / square, stock)
    return np.where((stock < 0) | (2 * mean * stock < square), straight, _hyperbola(stock - mean, variance))


def _hyperbola(surplus: Floats, variance: Floats) -> Floats:
    return (np.sqrt(variance + surplus**2) - surplus) / 2


def allocate(
    problem: Problem,
    wanted: Floats,
    packs: Floats,
    exposure: Exposure,
    money: float,
    worth_sending: Floats | float = 0.0,
) -> Floats:
    """By item, the part of `wanted` that saves the most sales for the money.

    It is in whole packs, and keeps the minimum quantities. A supplier gets nothing, or all that was wanted,
    or at least its minimum order value and what is `worth_sending` to it.
    """
    values = wanted * problem.prices_at(wanted)
    if values.sum() <= money * FULL:
        return wanted
    items = np.flatnonzero(wanted)
    least = np.maximum(problem.min_order_values, worth_sending)
    minimums = np.minimum(least, problem.terms.by_supplier(values)) * (1 - NOISE)
    step = np.where(packs > 0, packs, wanted / 1000)[items]
    most = np.ceil(wanted[items] / step - NOISE)
    fewest = np.clip(np.ceil((0 if problem.moq is None else problem.moq[items]) / step - NOISE), 1, most)
    affordable = np.floor(money * FULL / np.maximum(problem.curves.lowest_prices[items] * step, 1e-100))
    most = np.clip(affordable, fewest, most)

    search = _QUICK if len(items) > _LONG_LIST else _THOROUGH
    low, high, chosen, best = fewest, most, np.zeros(len(items)), 0.0
    kept: list[Floats] = []
    for _ in range(search.passes):
        tried = np.rint(np.linspace(low, high, int(min((high - low).max(), search.options)) + 1, axis=1))
        counts = np.column_stack([np.zeros(len(items)), chosen, tried, *kept])
        kept = [*kept, tried] if search is _THOROUGH else kept  # a line may yet have to give up much
        quantities = np.minimum(counts * step[:, None], wanted[items, None])
        costs = quantities * problem.prices_at(quantities, items[:, None])
        gains = exposure.saved(items, quantities)
        knapsack = Knapsack(costs, gains, problem.terms.supplier[items], minimums, money * FULL)
        if (gain := knapsack.gain(choices := knapsack.solve())) > best:
            chosen, best = counts[np.arange(len(items)), choices], gain
        stride = np.ceil((high - low) / search.options)
        if stride.max() <= 1:
            break
        centre = np.maximum(chosen, fewest)
        low, high = (
            np.maximum(centre - search.reach * stride, fewest),
            np.minimum(centre + search.reach * stride, most),
        )
    bought = np.zeros(len(wanted))
    bought[items] = np.minimum(chosen * step, wanted[items])
    return bought
