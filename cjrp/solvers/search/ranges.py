"""The ranges of multiples that DE and GA search, and how genes in [0, 1] map onto them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp.model.cost import evaluate, multiples_for, scores_at
from cjrp.model.sharing import whole_at_least
from cjrp.model.terms import Floats, Terms
from cjrp.solvers.search.estimate import allowed_cycles, estimate, roomy_cycles


def blocks(genes: Floats, size: int = 30_000) -> list[slice]:
    """The members, about `size` genes at a time.

    Scratch arrays for a whole population would leave the processor's cache, and the allocator would hand
    them back to the system and fault them in again in every generation.
    """
    rows = max(size // genes.shape[1], 1)
    return [slice(start, start + rows) for start in range(0, len(genes), rows)]


@dataclass(frozen=True, eq=False)
class Ranges:
    low: Floats
    high: Floats

    @property
    def size(self) -> int:
        return self.low.shape[-1]

    @cached_property
    def _width(self) -> Floats:
        return self.high - self.low + 1

    def decode(self, genes: Floats, out: Floats | None = None) -> Floats:
        """k = low + floor((high − low + 1)·x), capped at high."""
        multiples = np.multiply(genes, self._width, out=out)
        np.floor(multiples, out=multiples)
        multiples += self.low
        return np.minimum(multiples, self.high, out=multiples)

    def plans(self, terms: Terms, genes: Floats, multiples: Floats) -> tuple[Floats, Floats]:
        """The scores and cycles of rows of genes. Their multiples are written into `multiples`."""
        return evaluate(terms, self.decode(genes, multiples))


@dataclass(frozen=True, eq=False)
class CurveRanges:
    """For cost curves no formula gives the best cycles, so each supplier's cycle is a gene too.

    An item's gene then picks among the multiples of that cycle around a range of intervals.
    """

    cycles: Ranges
    soonest: Floats
    latest: Floats

    @property
    def size(self) -> int:
        return self.cycles.size + len(self.soonest)

    def plans(self, terms: Terms, genes: Floats, multiples: Floats) -> tuple[Floats, Floats]:
        cycles = self.cycles.decode(genes[:, : self.cycles.size])
        scores = np.empty(len(genes))
        for rows in blocks(genes, 8_000):  # a curve's cost takes many scratch arrays
            self._multiples(terms, cycles[rows]).decode(genes[rows, self.cycles.size :], multiples[rows])
            scores[rows] = scores_at(terms, multiples[rows], cycles[rows])
        return scores, cycles

    def _multiples(self, terms: Terms, cycles: Floats) -> Ranges:
        each = cycles.take(terms.supplier, axis=1)
        fewest = whole_at_least(terms.shortest / each)
        high = np.maximum(np.minimum(np.ceil(self.latest / each), np.floor(terms.longest / each)), fewest)
        return Ranges(np.minimum(np.maximum(np.floor(self.soonest / each), fewest), high), high)


def published_cycles(terms: Terms) -> tuple[Floats, Floats]:
    """T_min = min √(2s/(Dh)) and T_max = √(2(S + Σs)/ΣDh), by supplier.

    T_min would be 0 for an item with s = 0. Such an item is in every order, so it counts with S for s.
    """
    longest = np.sqrt((terms.major + terms.by_supplier(terms.minor)) / terms.by_supplier(terms.holding))
    minor = np.where(terms.minor > 0, terms.minor, terms.major[terms.supplier])
    return np.minimum(terms.by_supplier(np.sqrt(minor / terms.holding), np.minimum), longest), longest


def published_ranges(terms: Terms) -> Ranges | CurveRanges:
    """The k rule at T_max and T_min, blind to the limits."""
    return _between(terms, *published_cycles(terms), np.zeros(len(terms.loads)))


def priced_ranges(terms: Terms) -> Ranges | CurveRanges:
    """The k rule around the estimated cycles, with the limits' prices added to the holding cost."""
    guess = estimate(terms)
    shortest = guess.cycles * 0.6
    if terms.has_minimums:
        shortest = np.minimum(shortest, roomy_cycles(terms, guess.cycles))
    return _between(terms, allowed_cycles(terms, shortest), guess.cycles * 1.4, guess.prices)


def _between(terms: Terms, shortest: Floats, longest: Floats, prices: Floats) -> Ranges | CurveRanges:
    if terms.tiers:
        any_day = np.ones(terms.supplier_count)
        own = np.array([multiples_for(terms, any_day, factor * prices) for factor in (0.8, 1.25)])
        cycles = Ranges(allowed_cycles(terms, shortest), allowed_cycles(terms, longest))
        return CurveRanges(cycles, own.min(axis=0), own.max(axis=0))
    low = multiples_for(terms, longest, prices)
    return Ranges(low, np.maximum(multiples_for(terms, shortest, prices), low))
