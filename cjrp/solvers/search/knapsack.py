"""Filling the limits when costs are curves: a multiple-choice knapsack, solved greedily.

An order's value is not monotone in its quantity, so a move that frees room may go up as well as down.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from cjrp.model.cost import FULL, Plan, plan_at
from cjrp.model.sharing import whole_at_least
from cjrp.model.terms import SLACK, Floats, Ints, Terms
from cjrp.model.tiers import PricedTiers, Tiers
from cjrp.solvers.proof.prices import best_prices
from cjrp.solvers.proof.region import Priced, Region, Relaxation
from cjrp.solvers.search.estimate import all_cycles

_PASSES = 20


def prices_at(terms: Terms, cycles: Floats, start: Floats, ceiling: float = np.inf) -> Priced:
    """The k rule at these cycles, at the prices at which it about fills the limits."""
    return best_prices(Relaxation(terms, Region.between(cycles, cycles, start, cycles)), ceiling)


def fill_limits(terms: Terms, cycles: Floats, start: Floats, ceiling: float = np.inf) -> Plan:
    """A plan at these cycles. No work is spent on it once it is known to cost more than `ceiling`."""
    assert terms.tiers
    priced = prices_at(terms, cycles, start, ceiling)
    if priced.bound >= ceiling or not len(terms.loads):
        return plan_at(terms, priced.multiples, cycles)
    choices = _Multiples(terms, terms.tiers, cycles, priced.prices).improved(priced.multiples)
    return min((plan_at(terms, multiples, cycles) for multiples in choices), key=lambda plan: plan.score)


def best_cycles_for(terms: Terms, multiples: Floats) -> Plan:
    """These multiples at good cycles: the Lagrangian relaxation's, then moved to fill the limits."""
    assert terms.tiers
    relaxation = all_cycles(terms, np.zeros(len(terms.loads)), np.sqrt(terms.longest_cycles))
    relaxation.low = relaxation.high = multiples
    priced = best_prices(relaxation)
    choices = [priced.cycles]
    if len(terms.loads) and priced.bound < np.inf:
        choices = _Cycles(terms, terms.tiers, multiples, priced).improved(priced.cycles)
    return min((plan_at(terms, multiples, cycles) for cycles in choices), key=lambda plan: plan.score)


class _Moves(NamedTuple):
    owner: Ints
    target: Floats
    extra: Floats  # cost
    load: Floats  # extra too; axes (limit, move)
    room: Floats  # before any move; axes (limit, 1)


class _Knapsack(ABC):
    """Each owner has one value, and may move to another."""

    def __init__(self, prices: Floats) -> None:
        self.prices = prices
        self.weights = prices + 1e-3 * prices.sum() + 1e-30

    @abstractmethod
    def moves(self, values: Floats) -> _Moves: ...

    def improved(self, values: Floats) -> list[Floats]:
        """Two tries: moves are ranked by their cost with the rent on the limits, and without it."""
        repairs = np.unique([self._repaired(values.copy(), credit) for credit in (1.0, 0.0)], axis=0)
        return [self._filled(each) for each in repairs]

    def _repaired(self, values: Floats, credit: float) -> Floats:
        """Take the moves that free room most cheaply, until the limits are kept."""
        for _ in range(_PASSES):
            owner, target, extra, load, room = self.moves(values)
            before = self._overuse(-room)
            freed = before - self._overuse(load - room)
            helps = np.flatnonzero(freed > 1e-9 * before)
            if not len(helps):
                break
            dearness = (extra + credit * (self.prices @ load))[helps] / freed[helps]
            order = _one_each(helps[np.argsort(dearness, kind="stable")], owner)
            taken = order[: self._overuse(load[:, order].cumsum(axis=1) - room).argmin() + 1]
            values[owner[taken]] = target[taken]
        return values

    def _filled(self, values: Floats) -> Floats:
        """Take the moves that save most for the room that they need, while any fits."""
        for _ in range(_PASSES):
            owner, target, extra, load, room = self.moves(values)
            wanted = np.flatnonzero((extra < 0) & (load <= room).all(axis=0))
            if not len(wanted):
                break
            rent = np.maximum(self.weights @ load[:, wanted], 1e-100)
            order = _one_each(wanted[np.argsort(extra[wanted] / rent, kind="stable")], owner)
            fits = (load[:, order].cumsum(axis=1) <= room).all(axis=0)
            taken = order[np.logical_and.accumulate(fits)]
            values[owner[taken]] = target[taken]
        return values

    def _overuse(self, excess: Floats) -> Floats:
        return self.weights @ np.maximum(excess, 0)


class _Multiples(_Knapsack):
    """An item may step by ±1, or go to the best or the smallest multiple of any of its tiers."""

    def __init__(self, terms: Terms, tiers: Tiers, cycles: Floats, prices: Floats) -> None:
        super().__init__(prices)
        self.terms, self.tiers, self.cycle = terms, tiers, cycles[terms.supplier]
        item = tiers.curves.item
        cycle = self.cycle[item]
        best, _ = PricedTiers(tiers, prices).candidates(np.arange(len(item)), cycle, cycle)
        self.jumps = np.concatenate([*best, np.ceil(tiers.first / cycle)])
        self.item = np.concatenate([np.tile(item, 3), np.tile(np.arange(terms.size), 2)])

    def moves(self, values: Floats) -> _Moves:
        target = np.concatenate([self.jumps, values - 1, values + 1])
        intervals = target * self.cycle[self.item]
        allowed = (target >= 1) & (target != values[self.item])
        allowed &= intervals >= self.terms.shortest[self.item] * (1 - SLACK)
        allowed &= intervals <= self.terms.longest[self.item]
        item = self.item[allowed]
        costs, loads = self.tiers.at(values * self.cycle)
        new_costs, new_loads = self.tiers.at(intervals[allowed], item)
        return _Moves(
            item, target[allowed], new_costs - costs[item], new_loads - loads[:, item], _room(loads)
        )


class _Cycles(_Knapsack):
    """A supplier may take any of the cycles near the relaxation's, or one of a few that are far from it."""

    def __init__(self, terms: Terms, tiers: Tiers, multiples: Floats, priced: Priced) -> None:
        super().__init__(priced.prices)
        self.terms, self.tiers, self.multiples = terms, tiers, multiples
        near, far = np.arange(-20, 21)[:, None], np.geomspace(0.02, 8, 30)[:, None]
        shortest = np.maximum(
            terms.by_supplier(whole_at_least(terms.shortest / multiples), np.maximum), terms.least_cycles
        )
        longest = terms.by_supplier(np.floor(terms.longest / multiples), np.minimum)
        self.rows = np.vstack([shortest, priced.cycles + near, np.round(priced.cycles * far)]).clip(
            shortest, longest
        )
        costs, loads = zip(*map(self._at, self.rows), strict=True)
        self.costs, self.loads = np.concatenate(costs), np.concatenate(loads, axis=1)
        self.supplier = np.tile(np.arange(terms.supplier_count), len(self.rows))

    def moves(self, values: Floats) -> _Moves:
        costs, loads = self._at(values)
        extra, load = self.costs - costs[self.supplier], self.loads - loads[:, self.supplier]
        return _Moves(self.supplier, self.rows.ravel(), extra, load, _room(loads))

    def _at(self, cycles: Floats) -> tuple[Floats, Floats]:
        terms = self.terms
        costs, loads = self.tiers.at(self.multiples * cycles[terms.supplier])
        return terms.major / cycles + terms.by_supplier(costs), terms.by_supplier(loads)


def _room(loads: Floats) -> Floats:
    return FULL - SLACK - loads.sum(axis=1, keepdims=True)


def _one_each(order: Ints, owner: Ints) -> Ints:
    return order[np.sort(np.unique(owner[order], return_index=True)[1])]
