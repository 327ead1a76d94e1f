"""A part of the search space, and its lower bound at given prices."""

from dataclasses import dataclass, replace

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.sharing import used, whole_at_least, yearly_cost
from cjrp.model.terms import MAX_MULTIPLE, SLACK, Flags, Floats, Terms
from cjrp.solvers.proof.sweep import Items, Sweep, sweep


@dataclass(frozen=True, eq=False)
class Cut:
    """These items' multiples are at most, or at least, this value."""

    items: Flags
    value: float
    at_most: bool


@dataclass(frozen=True, eq=False)
class Region:
    shortest: Floats  # cycles, by supplier
    longest: Floats
    cuts: tuple[Cut, ...]
    bound: float
    prices: Floats  # where to start looking for the best prices
    hints: Floats  # and for the best cycles
    breakpoints: int  # how many one bound may sort


@dataclass(frozen=True, eq=False)
class Priced:
    """The cheapest plan in a region when the limits are rented at `prices` instead of enforced."""

    prices: Floats
    bound: float
    cost: float
    excess: Floats
    cycles: Floats
    multiples: Floats
    losses: Floats


class Relaxation:
    """A region made ready for pricing."""

    def __init__(self, terms: Terms, region: Region) -> None:
        self.terms = terms
        self.low, self.high = np.ones(terms.size), np.full(terms.size, MAX_MULTIPLE)
        for cut in region.cuts:
            side, tighten = (self.high, np.minimum) if cut.at_most else (self.low, np.maximum)
            tighten(side, cut.value, out=side, where=cut.items)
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

    def at(self, prices: Floats) -> tuple[Priced, list[Sweep]]:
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
        self._hints = cycles = np.array([found.cycle for found in sweeps])
        cost = float((terms.major / cycles).sum() + yearly_cost(terms.minor, terms.holding, intervals).sum())
        excess = used(terms.loads, intervals) - FULL
        bound = cost + float(prices @ excess) - 1e-13 * (cost + float(prices.sum()))  # less rounding error
        losses = np.array([found.loss for found in sweeps])
        return Priced(prices, bound, cost, excess, cycles, multiples, losses), sweeps

    def narrowed(self, best: Priced, sweeps: list[Sweep], ceiling: float) -> Region:
        """The region without the cycles at which these prices already show a cost above `ceiling`."""
        shortest, longest = np.array([found.cycles_within(ceiling - best.bound) for found in sweeps]).T
        return replace(
            self.region,
            shortest=np.maximum(shortest, self.region.shortest),
            longest=np.minimum(longest, self.region.longest),
            bound=max(best.bound, self.region.bound),
            prices=best.prices,
            hints=best.cycles,
        )
