"""The ranges of multiples that DE and GA search, and how genes in [0, 1] map onto them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp.model.cost import multiples_for
from cjrp.model.terms import Floats, Terms
from cjrp.solvers.search.estimate import allowed_cycles, estimate, roomy_cycles


@dataclass(frozen=True, eq=False)
class Ranges:
    low: Floats
    high: Floats

    @cached_property
    def _width(self) -> Floats:
        return self.high - self.low + 1

    def decode(self, genes: Floats) -> Floats:
        """k = low + floor((high − low + 1)·x), capped at high."""
        multiples = genes * self._width
        np.floor(multiples, out=multiples)
        multiples += self.low
        return np.minimum(multiples, self.high, out=multiples)


def published_cycles(terms: Terms) -> tuple[Floats, Floats]:
    """T_min = min √(2s/(Dh)) and T_max = √(2(S + Σs)/ΣDh), by supplier.

    T_min would be 0 for an item with s = 0. Such an item is in every order, so it counts with S for s.
    """
    longest = np.sqrt((terms.major + terms.by_supplier(terms.minor)) / terms.by_supplier(terms.holding))
    minor = np.where(terms.minor > 0, terms.minor, terms.major[terms.supplier])
    return np.minimum(terms.by_supplier(np.sqrt(minor / terms.holding), np.minimum), longest), longest


def published_ranges(terms: Terms) -> Ranges:
    """The k rule at T_max and T_min, blind to the limits."""
    return _between(terms, *published_cycles(terms), np.zeros(len(terms.loads)))


def priced_ranges(terms: Terms) -> Ranges:
    """The k rule around the estimated cycles, with the limits' prices added to the holding cost."""
    guess = estimate(terms)
    shortest = guess.cycles * 0.6
    if terms.has_minimums:
        shortest = np.minimum(shortest, roomy_cycles(terms, guess.cycles))
    return _between(terms, allowed_cycles(terms, shortest), guess.cycles * 1.4, guess.prices)


def _between(terms: Terms, shortest: Floats, longest: Floats, prices: Floats) -> Ranges:
    low = multiples_for(terms, longest, prices)
    return Ranges(low, np.maximum(multiples_for(terms, shortest, prices), low))
