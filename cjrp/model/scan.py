"""Every supplier's cheapest whole cycle at given prices on the limits, for curves of any shape.

It is an interval branch and bound: a block of cycles has a lower bound, and only the blocks whose bound
is below the best single cycle are divided further. So a cycle of many years costs little more than a week.
"""

from dataclasses import dataclass

import numpy as np

from cjrp.model.terms import Floats, Ints, Terms
from cjrp.model.tiers import PricedTiers

_CHUNK = 8_000  # tiers priced at a time: small arrays stay in the processor's cache
_CHEAP = 4_000  # up to so many tiers are priced sooner than a further round is set up


@dataclass(frozen=True, eq=False)
class Scan:
    """Blocks of cycles that cover every supplier's range, and a lower bound on the cost in each."""

    cycles: Floats  # the cheapest, by supplier
    least: Floats  # their priced costs; inf where no cycle keeps the items' rules
    supplier: Ints
    shortest: Floats
    longest: Floats
    bounds: Floats

    def cycles_within(self, margin: float) -> tuple[Floats, Floats]:
        """By supplier, an interval outside which every cycle costs more than the least plus `margin`."""
        kept = self.bounds <= self.least[self.supplier] * (1 + 1e-11) + margin
        shortest, longest = self.cycles.copy(), self.cycles.copy()
        np.minimum.at(shortest, self.supplier[kept], self.shortest[kept])
        np.maximum.at(longest, self.supplier[kept], self.longest[kept])
        return shortest, longest


def scan(terms: Terms, priced: PricedTiers, shortest: Floats, longest: Floats, hints: Floats) -> Scan:
    """Minimise over the whole cycles from `shortest` to `longest`. `hints` are good ones to start from."""
    blocks = _around(np.clip(np.round(hints), shortest, longest), shortest, longest)
    cycles, least = shortest.copy(), np.full(terms.supplier_count, np.inf)
    settled = []
    while len(blocks[0]):
        supplier, low, high = blocks
        bounds = _bounds(terms, priced, supplier, low, high)
        single = low == high
        np.minimum.at(least, supplier[single], bounds[single])
        best = single & (bounds == least[supplier])
        cycles[supplier[best]] = low[best]
        promising = bounds < least[supplier]
        settled.append([values[~promising] for values in (*blocks, bounds)])
        blocks = _divided(terms, supplier[promising], low[promising], high[promising])
    return Scan(cycles, least, *map(np.concatenate, zip(*settled, strict=True)))


def _around(hints: Floats, shortest: Floats, longest: Floats) -> tuple[Ints, Floats, Floats]:
    """The hint on its own, and two blocks on each side of it."""
    edges = np.stack([shortest, np.floor(hints * 0.7), hints, hints + 1, np.ceil(hints * 1.5), longest + 1])
    edges = np.maximum.accumulate(edges.clip(shortest, longest + 1))
    return _between(np.arange(len(hints)), edges)


def _divided(terms: Terms, supplier: Ints, low: Floats, high: Floats) -> tuple[Ints, Floats, Floats]:
    """Each block in parts of equal ratio, so that the bounds are about equally tight."""
    tiers = int(terms.tier_counts[supplier].sum())
    parts = min(max(_CHEAP // max(tiers, 1), 3), 64)
    edges = np.round(low * ((high + 1) / low) ** np.linspace(0, 1, parts + 1)[:, None])
    edges[1:-1] = edges[1:-1].clip(low + 1, high)
    return _between(supplier, edges)


def _between(supplier: Ints, edges: Floats) -> tuple[Ints, Floats, Floats]:
    filled = edges[:-1] < edges[1:]
    return np.broadcast_to(supplier, filled.shape)[filled], edges[:-1][filled], edges[1:][filled] - 1


def _bounds(terms: Terms, priced: PricedTiers, supplier: Ints, low: Floats, high: Floats) -> Floats:
    """S at the block's longest cycle, plus each item's cheapest tier. Exact for a single cycle."""
    counts = terms.tier_counts[supplier]
    starts = (terms.tier_counts.cumsum() - terms.tier_counts)[supplier]
    opens_item = priced.tiers.curves.least_quantity == 0
    bounds = terms.major[supplier] / high
    for chunk in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(counts.cumsum() // _CHUNK)) + 1):
        sizes = counts[chunk]
        block = np.repeat(chunk, sizes)
        tier = terms.tier_order[
            np.repeat(starts[chunk] - sizes.cumsum() + sizes, sizes) + np.arange(len(block))
        ]
        costs = priced.candidates(tier, low[block], high[block])[1].min(axis=0)
        items = np.flatnonzero(opens_item[tier])
        bounds[chunk] += np.bincount(block[items] - chunk[0], np.minimum.reduceat(costs, items))
    return bounds
