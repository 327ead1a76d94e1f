"""The multiple-choice knapsack problem, with a minimum spend for each supplier that gets anything.

Lagrangian relaxation (Everett's method) settles the lines whose choice is clear. Where that leaves a gap,
dynamic programming searches the core of the least clear ones, which in a small case is every line.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from cjrp.model.terms import Flags, Floats, Ints

_CLOSE_ENOUGH = 0.997  # of the relaxation's bound
_CORE = 16  # lines
_STATES = 1_000
_BISECTIONS = 22


class _States(NamedTuple):
    """Partial solutions. `choices` is [state, core line], with 0 for a line that is still open."""

    cost: Floats
    gain: Floats
    choices: Ints

    def best_of(self, allowed: Flags) -> "_States":
        """The allowed ones that gain more than any cheaper one."""
        rows = np.flatnonzero(allowed)
        rows = rows[np.argsort(self.cost[rows], kind="stable")]
        rows = rows[self.gain[rows] > np.append(-np.inf, np.maximum.accumulate(self.gain[rows]))[:-1]]
        return _States(self.cost[rows], self.gain[rows], self.choices[rows])


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Each line takes one option. `costs` and `gains` are [line, option], and option 0 is to buy nothing.

    >>> costs, gains = np.array([[0.0, 6], [0, 5], [0, 5]]), np.array([[0.0, 7], [0, 5], [0, 5]])
    >>> Knapsack(costs, gains, np.zeros(3, int), minimums=np.zeros(1), money=10).solve().tolist()
    [0, 1, 1]
    """

    costs: Floats
    gains: Floats
    supplier: Ints  # by line
    minimums: Floats  # by supplier
    money: float

    def solve(self) -> Ints:
        """Each line's option."""
        _, high = self._bisect(lambda price: self._taken(self.costs, self._relaxed(price)).sum() > self.money)
        price, relaxed = float(high[0]), self._relaxed(high)
        bound = (self.gains - price * self.costs).max(axis=1).sum() + price * self.money
        greedy = self._filled(relaxed)
        if self.gain(greedy) >= _CLOSE_ENOUGH * bound:
            return greedy
        return max(greedy, self._filled(self._searched(relaxed, price)), key=self.gain)

    def gain(self, choices: Ints) -> float:
        return float(self._taken(self.gains, choices).sum())

    def _taken(self, table: Floats, choices: Ints) -> Floats:
        return table[np.arange(len(choices)), choices]

    def _by_supplier(self, values: Floats) -> Floats:
        return np.bincount(self.supplier, values, len(self.minimums)).astype(float)

    def _best_at(self, prices: Floats) -> Ints:
        """Each line's best option, if a unit of money costs so much gain."""
        return (self.gains - prices[:, None] * self.costs).argmax(axis=1)

    def _bisect(self, too_low: Callable[[Floats], Flags | np.bool_], count: int = 1) -> tuple[Floats, Floats]:
        """Prices of money just below and just above the point at which they cease to be `too_low`."""
        paid = self.costs > 0
        dearest = 1.01 * (self.gains[paid] / self.costs[paid]).max(initial=1e-100)
        low, high = np.zeros(count), np.full(count, dearest)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            raised = too_low(middle)
            low, high = np.where(raised, middle, low), np.where(raised, high, middle)
        return low, high

    @cached_property
    def _prices_at_minimum(self) -> Floats:
        """By supplier, the highest price of money at which its lines reach its minimum."""

        def reaches(prices: Floats) -> Flags:
            spent = self._taken(self.costs, self._best_at(prices[self.supplier]))
            return self._by_supplier(spent) >= self.minimums

        return np.where(self.minimums > 0, self._bisect(reaches, len(self.minimums))[0], np.inf)

    def _relaxed(self, price: Floats) -> Ints:
        """The best choices without a limit on money. A supplier gets at least its minimum, or nothing."""
        if not self.minimums.any():
            return self._best_at(price)
        choices = self._best_at(np.minimum(price, self._prices_at_minimum)[self.supplier])
        spent, gained = (self._by_supplier(self._taken(each, choices)) for each in (self.costs, self.gains))
        worth_it = (spent >= self.minimums) & (gained >= price * spent)
        return choices * worth_it[self.supplier]

    def _filled(self, choices: Ints) -> Ints:
        """Spend what is left on the steps that gain the most for their price."""
        choices = choices.copy()
        while True:
            spent = self._taken(self.costs, choices)
            left = self.money - spent.sum()
            dearer = self.costs - spent[:, None]
            better = self.gains - self._taken(self.gains, choices)[:, None]
            missing = (self.minimums - self._by_supplier(spent))[self.supplier]
            possible = (better > 0) & (dearer <= left) & (dearer >= np.maximum(missing, 0)[:, None])
            if not possible.any():
                return choices
            yields = np.where(possible, better / np.maximum(dearer, 1e-100), 0)
            steps = yields.argmax(axis=1)
            lines = np.argsort(-self._taken(yields, steps), kind="stable")[: possible.any(axis=1).sum()]
            lines = lines[np.cumsum(dearer[lines, steps[lines]]) <= left]
            choices[lines] = steps[lines]

    def _core(self, choices: Ints, price: float) -> Ints:
        """The lines that would lose the least by another option."""
        profits = self.gains - price * self.costs
        other = self.costs != self._taken(self.costs, choices)[:, None]
        regrets = self._taken(profits, choices) - np.where(other, profits, -np.inf).max(axis=1)
        return np.argsort(regrets, kind="stable")[:_CORE]

    def _searched(self, choices: Ints, price: float) -> Ints:
        """The best choices for the core, with all other lines as they are."""
        core, choices = self._core(choices, price), choices.copy()
        before = choices[core]
        choices[core] = 0
        spent = self._by_supplier(self._taken(self.costs, choices))
        left = self.money - spent.sum()

        def options(place: int) -> _States:
            costs, distinct = np.unique(self.costs[core[place]], return_index=True)
            own = distinct[:, None] * (np.arange(len(core)) == place)
            return _States(costs, self.gains[core[place], distinct], own)

        def joined(first: _States, second: _States) -> _States:
            return _combined(first, second, left, price)

        orders = []
        for supplier in np.unique(self.supplier[core]):
            states = reduce(joined, map(options, np.flatnonzero(self.supplier[core] == supplier).tolist()))
            total = spent[supplier] + states.cost
            orders.append(
                states.best_of(((total == 0) | (total >= self.minimums[supplier])) & (states.cost <= left))
            )
        states = reduce(joined, orders)
        choices[core] = states.choices[states.gain.argmax()] if len(states.gain) else before
        return choices


def _combined(first: _States, second: _States, money: float, price: float) -> _States:
    """Every affordable pair. Of too many, those are kept that are best among the ones of about their cost."""
    cost, gain = np.add.outer(first.cost, second.cost).ravel(), np.add.outer(first.gain, second.gain).ravel()
    kept = np.flatnonzero(cost <= money)
    if len(kept) > _STATES:
        bands = np.ceil(cost[kept] / max(money, 1e-100) * _STATES).astype(np.int64)
        profits, best = (gain - price * cost)[kept], np.full(_STATES + 1, -np.inf)
        np.maximum.at(best, bands, profits)
        leading = profits == best[bands]
        kept = kept[leading][np.unique(bands[leading], return_index=True)[1]]
    rows, columns = np.divmod(kept, max(len(second.cost), 1))
    return _States(cost[kept], gain[kept], first.choices[rows] + second.choices[columns])
