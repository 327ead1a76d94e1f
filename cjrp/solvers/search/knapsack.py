"""Good multiples for given cycles when costs are curves: a multiple-choice knapsack, filled greedily.

An order's value is not monotone in its quantity, so a move that frees room may go up as well as down.
"""

import numpy as np

from cjrp.model.cost import FULL, Plan, plan_at
from cjrp.model.terms import SLACK, Floats, Ints, Terms
from cjrp.model.tiers import PricedTiers, Tiers
from cjrp.solvers.proof.prices import best_prices
from cjrp.solvers.proof.region import Priced, Region, Relaxation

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
    moves = _Moves(terms, terms.tiers, cycles, priced.prices)
    # Freeing room where that costs least at the prices can overshoot; at true costs it can be dear.
    repairs = [moves.repaired(priced.multiples, credit) for credit in (1.0, 0.0)]
    plans = [plan_at(terms, moves.filled(multiples), cycles) for multiples in np.unique(repairs, axis=0)]
    return min(plans, key=lambda plan: plan.score)


class _Moves:
    """An item may step by ±1, or go to the best or the smallest multiple of any of its tiers."""

    def __init__(self, terms: Terms, tiers: Tiers, cycles: Floats, prices: Floats) -> None:
        self.terms, self.tiers, self.prices = terms, tiers, prices
        self.weights = prices + 1e-3 * prices.sum() + 1e-30
        self.cycle = cycles[terms.supplier]
        owner = tiers.curves.item
        cycle = self.cycle[owner]
        best, _ = PricedTiers(tiers, prices).candidates(np.arange(len(owner)), cycle, cycle)
        self.jumps = np.concatenate([*best, np.ceil(tiers.first / cycle)])
        self.item = np.concatenate([np.tile(owner, 3), np.tile(np.arange(terms.size), 2)])

    def repaired(self, multiples: Floats, credit: float) -> Floats:
        """Take the moves that free room most cheaply, until the limits are kept. `credit` values the rest."""
        multiples = multiples.copy()
        for _ in range(_PASSES):
            item, target, extra, load, room = self._from(multiples)
            if (room >= 0).all():
                break
            before = self._overuse(-room)
            freed = before - self._overuse(load - room)
            helps = np.flatnonzero(freed > 1e-9 * before)
            if not len(helps):
                break
            dearness = (extra + credit * (self.prices @ load))[helps] / freed[helps]
            order = _one_an_item(helps[np.argsort(dearness, kind="stable")], item)
            taken = order[: self._overuse(load[:, order].cumsum(axis=1) - room).argmin() + 1]
            multiples[item[taken]] = target[taken]
        return multiples

    def filled(self, multiples: Floats) -> Floats:
        """Take the moves that save most for the room that they need, while any fits."""
        multiples = multiples.copy()
        for _ in range(_PASSES):
            item, target, extra, load, room = self._from(multiples)
            wanted = np.flatnonzero((extra < 0) & (load <= room).all(axis=0))
            if not len(wanted):
                break
            rent = np.maximum(self.weights @ load[:, wanted], 1e-100)
            order = _one_an_item(wanted[np.argsort(extra[wanted] / rent, kind="stable")], item)
            fits = (load[:, order].cumsum(axis=1) <= room).all(axis=0)
            taken = order[np.logical_and.accumulate(fits)]
            multiples[item[taken]] = target[taken]
        return multiples

    def _from(self, multiples: Floats) -> tuple[Ints, Floats, Floats, Floats, Floats]:
        """The allowed moves: their item, multiple, extra cost and extra loads; and the limits' room."""
        target = np.concatenate([self.jumps, multiples - 1, multiples + 1])
        intervals = target * self.cycle[self.item]
        allowed = (target >= 1) & (target != multiples[self.item])
        allowed &= intervals >= self.terms.shortest[self.item] * (1 - SLACK)
        allowed &= intervals <= self.terms.longest[self.item]
        item = self.item[allowed]
        costs, loads = self.tiers.at(multiples * self.cycle)
        new_costs, new_loads = self.tiers.at(intervals[allowed], item)
        room = FULL - SLACK - loads.sum(axis=1, keepdims=True)
        return item, target[allowed], new_costs - costs[item], new_loads - loads[:, item], room

    def _overuse(self, excess: Floats) -> Floats:
        return self.weights @ np.maximum(excess, 0)


def _one_an_item(order: Ints, item: Ints) -> Ints:
    return order[np.sort(np.unique(item[order], return_index=True)[1])]
