"""One supplier's cheapest cycle and multiples at given prices on the limits, found exactly.

As the cycle falls, each item's best multiple steps up at a known breakpoint. Between two breakpoints
the cost is A/T + H·T, so one sort and two running sums give the minimum of every stretch.
"""

from dataclasses import dataclass

import numpy as np

from cjrp.model.cost import best_multiples
from cjrp.model.sharing import best_whole, yearly_cost
from cjrp.model.terms import SLACK, Flags, Floats

_SMALL_SWEEP = 1_500


@dataclass(frozen=True, eq=False)
class Items:
    """One supplier's items, priced, with the multiples that the search still allows them."""

    major: float
    minor: Floats
    rate: Floats
    shortest: Floats | None
    low: Floats
    high: Floats

    def multiples(self, cycle: float) -> Floats:
        best = best_multiples(self.minor, self.rate, self.shortest, cycle)
        return np.minimum(np.maximum(best, self.low), self.high)

    def own_intervals(self, shortest_cycle: float, longest_cycle: float) -> Floats:
        """Each item's best time between orders, if it need not be a multiple of the cycle."""
        best = np.sqrt(self.minor / self.rate)
        if self.shortest is not None:
            best = np.maximum(best, self.shortest * (1 - SLACK))
        return np.clip(best, self.low * shortest_cycle, self.high * longest_cycle)


@dataclass(frozen=True, eq=False)
class Sweep:
    """The minimum, and the cost of every stretch of cycles on the way."""

    cycle: float
    multiples: Floats
    intervals: Floats  # multiples × cycle, but for the items that were let off whole multiples
    loss: float  # what letting them off took from the cost
    edges: Floats  # falling
    costs: Floats
    major: float
    own_costs: float | None  # set if short cycles were skipped: they cost at least major/T + own_costs

    def cycles_within(self, margin: float) -> tuple[float, float]:
        """An interval outside which every cycle costs more than the minimum plus `margin`."""
        ceiling = float(self.costs.min()) * (1 + 1e-11) + margin
        kept = np.flatnonzero(self.costs <= ceiling)
        shortest = float(self.edges[kept[-1] + 1])
        if self.own_costs is not None:
            floor = self.major / max(ceiling - self.own_costs, 1e-11 * ceiling)
            shortest = floor if floor < self.edges[-1] else shortest
        return shortest, float(self.edges[kept[0]])


def sweep(items: Items, shortest: float, longest: float, whole: bool, hint: float, budget: int) -> Sweep:
    """Minimise over cycles in [shortest, longest], sorting at most `budget` breakpoints.

    `hint` is a good cycle. If there are more breakpoints, the items that matter least are let off whole
    multiples, which can only lower the cost: the result is still a lower bound.
    """
    first = items.multiples(longest)
    last = first if shortest == longest else items.multiples(shortest)
    own_costs = None
    loose = None
    if (last - first).sum() > min(_SMALL_SWEEP, budget):
        own = items.own_intervals(shortest, longest)
        own_cost = yearly_cost(items.minor, items.rate, own)
        hint = min(max(hint, shortest), longest)
        at_hint = items.multiples(hint)
        rounding = np.maximum(yearly_cost(items.minor, items.rate, at_hint * hint) - own_cost, 0).sum()
        floor = min(items.major / (items.major / hint + rounding), hint)
        floor = np.floor(floor) if whole else floor
        if floor > shortest:
            shortest, own_costs, last = floor, float(own_cost.sum()), items.multiples(floor)
        loose = _least_important(items, own, own_cost, at_hint, last - first, budget)

    minor, rate, counts, constant = items.minor, items.rate, last - first, 0.0
    if loose is not None:
        minor, rate, counts, constant = minor * ~loose, rate * ~loose, counts * ~loose, own_cost[loose].sum()
    repeats = counts.astype(np.int64)
    item = np.repeat(np.arange(len(repeats)), repeats)
    multiple = (first - (repeats.cumsum() - repeats))[item] + np.arange(len(item))
    saving = minor[item] / (multiple * (multiple + 1))
    rise = rate[item]
    points = np.sqrt(saving / rise)
    if items.shortest is not None:
        points = np.maximum(points, items.shortest[item] * (1 - SLACK) / multiple)
    order = np.argsort(points)[::-1]
    edges = np.concatenate(([longest], points[order], [shortest])).clip(shortest, longest)
    # Each sum runs in the direction in which it grows, so that nothing cancels.
    holding = np.concatenate(([(rate * first).sum() + 1e-200], rise[order])).cumsum()
    ordering = np.concatenate((saving[order], [items.major + (minor / last).sum()]))[::-1].cumsum()[::-1]

    if whole:
        lower, upper = np.ceil(edges[1:]), np.floor(edges[:-1])
        cycles = np.maximum(np.minimum(best_whole(ordering / holding), upper), lower)
        costs = np.where(lower <= upper, yearly_cost(ordering, holding, cycles), np.inf)
    else:
        cycles = np.maximum(np.minimum(np.sqrt(ordering / holding), edges[:-1]), edges[1:])
        costs = yearly_cost(ordering, holding, cycles)
    best = int(costs.argmin())
    cycle = float(cycles[best])
    multiples = first + np.bincount(item[order[:best]], minlength=len(first))
    intervals, loss = multiples * cycle, 0.0
    if loose is not None:
        multiples = np.where(loose, items.multiples(cycle), multiples)
        intervals = np.where(loose, own, intervals)
        loss = float((yearly_cost(items.minor, items.rate, multiples * cycle) - own_cost)[loose].sum())
    return Sweep(cycle, multiples, intervals, loss, edges, costs + constant, items.major, own_costs)


def _least_important(
    items: Items, own: Floats, own_cost: Floats, multiples: Floats, counts: Floats, budget: int
) -> Flags | None:
    """The items to let off: those with the least rounding cost for each breakpoint that they bring."""
    if counts.sum() <= budget:
        return None
    slope = np.abs(items.rate * own - items.minor / own)  # not 0 where a minimum holds the item back
    worth = (own_cost / (24 * multiples**2) + slope / (2 * multiples)) / np.maximum(counts, 1)
    order = np.argsort(np.where(counts > budget, 0, -worth))
    loose = np.empty(len(counts), dtype=bool)
    loose[order] = counts[order].cumsum() > budget
    return loose & (counts > 0)
