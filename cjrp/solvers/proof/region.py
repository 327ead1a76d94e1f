"""A part of the search space, and its lower bound at given prices: the Lagrangian relaxation."""

from dataclasses import dataclass, replace

import numpy as np

from cjrp.model.cost import FULL, costs_and_use
from cjrp.model.scan import Scan, scan
from cjrp.model.sharing import used, whole_at_least
from cjrp.model.terms import MAX_MULTIPLE, SLACK, Flags, Floats, Terms
from cjrp.model.tiers import PricedTiers
from cjrp.solvers.proof.sweep import Items, Sweep, sweep


@dataclass(frozen=True, eq=False)
class Cut:
    """These items' multiples, or on cost curves their intervals, are at most or at least this value."""

    items: Flags
    value: float
    at_most: bool
    on_intervals: bool = False


@dataclass(frozen=True, eq=False)
class Region:
    shortest: Floats  # cycles, by supplier
    longest: Floats
    cuts: tuple[Cut, ...]
    bound: float
    prices: Floats  # where to start looking for the best prices
    hints: Floats  # and for the best cycles
    breakpoints: int  # how many one bound may sort

    @classmethod
    def between(cls, shortest: Floats, longest: Floats, prices: Floats, hints: Floats) -> "Region":
        return cls(shortest, longest, (), 0.0, prices, hints, 20_000)


@dataclass(frozen=True, eq=False)
class Priced:
    """The cheapest plan in a region when the limits are rented at `prices` instead of enforced.

    The prices are Lagrange multipliers, and `excess` is the bound's subgradient.
    """

    prices: Floats
    bound: float
    cost: float
    excess: Floats
    cycles: Floats
    multiples: Floats
    losses: Floats  # by supplier: what letting items off whole multiples took from the cost


@dataclass(frozen=True, eq=False)
class Sweeps:
    """Every supplier's sweep, with the face of a `Scan`."""

    each: list[Sweep]

    def cycles_within(self, margin: float) -> tuple[Floats, Floats]:
        shortest, longest = np.array([found.cycles_within(margin) for found in self.each]).T
        return shortest, longest


def _sides(size: int, cuts: list[Cut], most: float = MAX_MULTIPLE) -> tuple[Floats, Floats]:
    """The least and the most that these cuts leave to each item."""
    low, high = np.ones(size), np.full(size, most)
    for cut in cuts:
        side, tighten = (high, np.minimum) if cut.at_most else (low, np.maximum)
        tighten(side, cut.value, out=side, where=cut.items)
    return low, high


class Relaxation:
    """A region made ready for pricing."""

    def __init__(self, terms: Terms, region: Region) -> None:
        self.terms = terms
        self.low, self.high = _sides(terms.size, [cut for cut in region.cuts if not cut.on_intervals])
        self.tiers = terms.tiers
        if self.tiers and (cuts := [cut for cut in region.cuts if cut.on_intervals]):
            self.tiers = self.tiers.within(*_sides(terms.size, cuts, np.inf))
        shortest, longest = region.shortest, region.longest
        if terms.has_minimums:
            needed = terms.by_supplier(terms.shortest / self.high, np.maximum)
            shortest = np.maximum(shortest, needed * (1 - SLACK / 2))
        if terms.whole:
            shortest, longest = np.ceil(shortest), np.floor(longest)
        self.region = replace(region, shortest=shortest, longest=longest)
        self._hints = region.hints

    @property
    def empty(self) -> bool:
        terms, region = self.terms, self.region
        if (self.low > self.high).any() or (region.shortest > region.longest).any():
            return True
        least = np.maximum(self.low, whole_at_least(terms.shortest / region.longest[terms.supplier]))
        intervals = np.maximum(least * region.shortest[terms.supplier], terms.shortest * (1 - SLACK))
        return bool((used(terms.loads, intervals) > FULL).any())

    def at(self, prices: Floats) -> tuple[Priced, Scan | Sweeps]:
        """The bound is inf if some supplier has no cycle that keeps its items' rules."""
        terms, region = self.terms, self.region
        if not self.tiers:
            return self._swept(prices)
        priced = PricedTiers(self.tiers, prices, self.low, self.high)
        found = scan(terms, priced, region.shortest, region.longest, self._hints)
        each = found.cycles[terms.supplier]
        multiples = priced.multiples(each)
        plan = self._priced(prices, found.cycles, multiples, multiples * each, np.zeros(terms.supplier_count))
        return plan if np.isfinite(found.least).all() else replace(plan, bound=np.inf), found

    def _swept(self, prices: Floats) -> tuple[Priced, Sweeps]:
        terms, region = self.terms, self.region
        rate = terms.priced_holding(prices)
        multiples, intervals = np.empty(terms.size), np.empty(terms.size)
        sweeps = []
        for supplier, members in enumerate(terms.members):
            own = members if terms.supplier_count > 1 else slice(None)
            shortest = terms.shortest[own] if terms.has_minimums else None
            found = sweep(
                Items(
                    terms.major[supplier],
                    terms.minor[own],
                    rate[own],
                    shortest,
                    self.low[own],
                    self.high[own],
                ),
                region.shortest[supplier],
                region.longest[supplier],
                terms.whole,
                self._hints[supplier],
                max(region.breakpoints * len(members) // terms.size, 50),
            )
            multiples[own], intervals[own] = found.multiples, found.intervals
            sweeps.append(found)
        cycles, losses = np.array([(found.cycle, found.loss) for found in sweeps]).T
        return self._priced(prices, cycles, multiples, intervals, losses), Sweeps(sweeps)

    def _priced(
        self, prices: Floats, cycles: Floats, multiples: Floats, intervals: Floats, losses: Floats
    ) -> Priced:
        self._hints = cycles
        costs, use = costs_and_use(self.terms, intervals)
        cost, excess = float((self.terms.major / cycles).sum() + costs.sum()), use - FULL
        bound = cost + float(prices @ excess) - 1e-13 * (cost + float(prices.sum()))  # less rounding error
        return Priced(prices, bound, cost, excess, cycles, multiples, losses)

    def narrowed(self, best: Priced, found: Scan | Sweeps, ceiling: float) -> Region:
        """The region without the cycles at which these prices already show a cost above `ceiling`."""
        shortest, longest = found.cycles_within(ceiling - best.bound)
        return replace(
            self.region,
            shortest=np.maximum(shortest, self.region.shortest),
            longest=np.minimum(longest, self.region.longest),
            bound=max(best.bound, self.region.bound),
            prices=best.prices,
            hints=best.cycles,
        )
