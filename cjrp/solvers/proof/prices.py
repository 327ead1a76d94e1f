"""Choosing the next prices to try: the top of the tangents to the bound, within a trusted box.

This is Kelley's cutting-plane method on the Lagrangian dual, stabilised by a box step.
The bound is concave in the prices, and every priced plan gives a tangent. Their top is the dual of
"the cheapest mix of those plans that fits the limits", a linear programme with at most four rows. It
gains one column at a time, so a warm-started simplex takes a pivot or two. No bound rests on it: bad
prices only cost time.
"""

from dataclasses import dataclass

import numpy as np

from cjrp.model.terms import Floats
from cjrp.solvers.proof.region import Priced, Relaxation


@dataclass(frozen=True, eq=False)
class Mix:
    """A convex combination of priced plans: the solution of the restricted master problem."""

    plans: list[Priced]
    weights: Floats
    cost: float  # no prices within the box give a higher bound
    prices: Floats
    boxed: bool  # the box held the prices back


class Tangents:
    def __init__(self, first: Priced, radius: float) -> None:
        self._limits = limits = len(first.prices)
        self._plans = [first]
        self._radius = np.full(limits, radius)
        # Columns: buy room at the box's top price, sell room at its bottom price, then the plans.
        identity = np.eye(limits + 1, limits)
        self._columns = np.column_stack([-identity, identity, np.append(first.excess, 1)])
        self._basis = [j if first.excess[j] > 0 else limits + j for j in range(limits)] + [2 * limits]

    def add(self, plan: Priced) -> None:
        self._plans.append(plan)
        self._columns = np.column_stack([self._columns, np.append(plan.excess, 1)])

    def cheapest_mix(self, centre: Floats) -> Mix:
        limits, origin = self._limits, self._plans[0].cost
        bottom, top = np.maximum(centre - self._radius, 0), centre + self._radius
        costs = np.concatenate([top, -bottom, [plan.cost - origin for plan in self._plans]])
        basis = self._basis
        inverse = np.linalg.inv(self._columns[:, basis])
        for _ in range(30):
            reduced = costs - (costs[basis] @ inverse) @ self._columns
            reduced[basis] = 0
            entering = int(reduced.argmin())
            if reduced[entering] > -1e-14 * origin:
                break
            direction = inverse @ self._columns[:, entering]
            blocking = np.flatnonzero(direction > 1e-11 * np.abs(direction).max())
            if not len(blocking):
                break
            trial = basis.copy()
            trial[blocking[(np.maximum(inverse[blocking, -1], 0) / direction[blocking]).argmin()]] = entering
            try:
                inverse, basis = np.linalg.inv(self._columns[:, trial]), trial
            except np.linalg.LinAlgError:
                break
        self._basis = basis

        plans, weights, boxed = [], [], False
        for column, weight in zip(basis, inverse[:, -1], strict=True):
            if column >= 2 * limits and weight > 0:
                plans.append(self._plans[column - 2 * limits])
                weights.append(weight)
            elif column < 2 * limits and weight > 1e-14 and (column < limits or bottom[column - limits] > 0):
                self._radius[column % limits] *= 3
                boxed = True
        prices = np.clip(-(costs[basis] @ inverse)[:limits], bottom, top)
        cost = origin + float(costs[basis] @ inverse[:, -1])
        return Mix(plans, np.array(weights) / sum(weights), cost, prices, boxed)


def best_prices(relaxation: Relaxation, ceiling: float = np.inf, rounds: int = 30) -> Priced:
    """The relaxation at about its best prices. It stops early once the bound reaches `ceiling`."""
    best, _ = relaxation.at(relaxation.region.prices)
    if not len(best.prices) or best.bound >= ceiling:
        return best
    tangents = Tangents(best, 0.05 * float(best.prices.sum()) or 0.1 * best.cost)
    for _ in range(rounds):
        mix = tangents.cheapest_mix(best.prices)
        if best.bound >= ceiling or (not mix.boxed and mix.cost - best.bound <= 2e-5 * best.cost):
            break
        latest, _ = relaxation.at(mix.prices)
        tangents.add(latest)
        best = latest if latest.bound > best.bound else best
    return best
