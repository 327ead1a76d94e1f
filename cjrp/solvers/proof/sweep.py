"""One supplier's cheapest cycle and multiples at given prices on the limits, found exactly.

As the cycle falls, each item's best multiple steps up at a known breakpoint. Between two breakpoints
the cost is A/T + H·T, so one sort and two running sums give the minimum of every stretch.
This solves the subproblem of the Lagrangian relaxation.
"""

from dataclasses import dataclass

import numpy as np

from cjrp.model.cost import best_multiples
from cjrp.model.sharing import best_whole, yearly_cost
from cjrp.model.terms import SLACK, Flags, Floats, Ints

_SMALL_SWEEP = 1_500
_NONE = np.empty(0)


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


@dataclass(frozen=True, eq=False)
class _Relief:
    """How a sweep is kept small. Both parts are relaxations, so its minimum stays a lower bound."""

    shortest: float  # shorter cycles are skipped
    own_costs: float | None  # if any were, they cost at least major/T + this
    loose: Flags | None  # these items are let off whole multiples,
    own_intervals: Floats  # and are ordered at these intervals
    own_cost: Floats  # at this cost


@dataclass(frozen=True, eq=False)
class _Stretches:
    """The cycles between one breakpoint and the next, falling. Within each, the cost is A/T + H·T."""

    edges: Floats
    ordering: Floats  # A
    holding: Floats  # H
    stepping: Ints  # the item whose multiple steps up at each inner edge

    def minima(self, whole: bool) -> tuple[Floats, Floats]:
        """Each stretch's best cycle and its cost; inf if it holds no whole cycle."""
        ratio, lower, upper = self.ordering / self.holding, self.edges[1:], self.edges[:-1]
        if whole:
            lower, upper = np.ceil(lower), np.floor(upper)
        cycles = np.maximum(np.minimum(best_whole(ratio) if whole else np.sqrt(ratio), upper), lower)
        costs = yearly_cost(self.ordering, self.holding, cycles)
        return cycles, np.where(lower <= upper, costs, np.inf) if whole else costs


def sweep(items: Items, shortest: float, longest: float, whole: bool, hint: float, budget: int) -> Sweep:
    """Minimise over cycles in [shortest, longest], sorting at most `budget` breakpoints.

    `hint` is a good cycle. If there are more breakpoints, the items that matter least are let off whole
    multiples (a continuous relaxation), which can only lower the cost: the result is still a lower bound.
    """
    first = items.multiples(longest)
    last = first if shortest == longest else items.multiples(shortest)
    relief = _Relief(shortest, None, None, _NONE, _NONE)
    if (last - first).sum() > min(_SMALL_SWEEP, budget):
        relief, last = _relieved(items, first, last, shortest, longest, whole, hint, budget)

    stretches = _stretches(items, first, last, relief, longest)
    cycles, costs = stretches.minima(whole)
    best = int(costs.argmin())
    cycle = float(cycles[best])
    multiples = first + np.bincount(stretches.stepping[:best], minlength=len(first))
    intervals, loss = multiples * cycle, 0.0

    if (loose := relief.loose) is not None:
        multiples = np.where(loose, items.multiples(cycle), multiples)
        intervals = np.where(loose, relief.own_intervals, intervals)
        loss = float((yearly_cost(items.minor, items.rate, multiples * cycle) - relief.own_cost)[loose].sum())
        costs = costs + relief.own_cost[loose].sum()
    return Sweep(cycle, multiples, intervals, loss, stretches.edges, costs, items.major, relief.own_costs)


def _relieved(
    items: Items,
    first: Floats,
    last: Floats,
    shortest: float,
    longest: float,
    whole: bool,
    hint: float,
    budget: int,
) -> tuple[_Relief, Floats]:
    """Skip the cycles at which S/T alone outweighs all rounding at the hint, then let items off.

    Also returns the multiples at the shortest cycle that is left.
    """
    own = items.own_intervals(shortest, longest)
    own_cost = yearly_cost(items.minor, items.rate, own)
    hint = min(max(hint, shortest), longest)
    at_hint = items.multiples(hint)
    rounding = np.maximum(yearly_cost(items.minor, items.rate, at_hint * hint) - own_cost, 0).sum()
    floor = min(items.major / (items.major / hint + rounding), hint)
    floor = np.floor(floor) if whole else floor
    own_costs = None
    if floor > shortest:
        shortest, own_costs, last = floor, float(own_cost.sum()), items.multiples(floor)
    loose = _least_important(items, own, own_cost, at_hint, last - first, budget)
    return _Relief(shortest, own_costs, loose, own, own_cost), last


def _stretches(items: Items, first: Floats, last: Floats, relief: _Relief, longest: float) -> _Stretches:
    """List each step from k to k + 1 between the `first` and `last` multiples, and sort them by cycle."""
    minor, rate, counts = items.minor, items.rate, last - first
    if relief.loose is not None:
        minor, rate, counts = minor * ~relief.loose, rate * ~relief.loose, counts * ~relief.loose
    repeats = counts.astype(np.int64)
    item = np.repeat(np.arange(len(repeats)), repeats)
    multiple = (first - (repeats.cumsum() - repeats))[item] + np.arange(len(item))
    saving, rise = minor[item] / (multiple * (multiple + 1)), rate[item]
    points = np.sqrt(saving / rise)
    if items.shortest is not None:
        points = np.maximum(points, items.shortest[item] * (1 - SLACK) / multiple)

    order = np.argsort(points)[::-1]
    edges = np.concatenate(([longest], points[order], [relief.shortest])).clip(relief.shortest, longest)
    # Each sum runs in the direction in which it grows, so that nothing cancels.
    holding = np.concatenate(([(rate * first).sum() + 1e-200], rise[order])).cumsum()
    ordering = np.concatenate((saving[order], [items.major + (minor / last).sum()]))[::-1].cumsum()[::-1]
    return _Stretches(edges, ordering, holding, item[order])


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
