"""Cost curves as solvers see them: in whole steps of time, with their loads and their k rule."""

from dataclasses import dataclass, replace

import numpy as np

from cjrp.model.arrays import MAX_MULTIPLE, Flags, Floats, Ints
from cjrp.model.curves import Curves, Pieces


@dataclass(frozen=True, eq=False)
class Tiers:
    """A tier is a piece of a curve with the intervals that the item's rules allow on it, if any.

    Intervals are whole numbers of `unit` years.
    """

    curves: Curves
    unit: float
    flow: Floats  # units of demand a step, by item
    first: Floats
    last: Floats
    loads: Floats  # a step's share of each limit; axes (limit, tier)

    def at(self, intervals: Floats, items: Ints | None = None) -> tuple[Floats, Floats]:
        """The yearly costs (..., item) and shares of the limits (limit, ..., item) at these intervals."""
        if items is None and not self.curves.has_breaks:
            loads = np.expand_dims(self.loads, tuple(range(1, intervals.ndim)))
            return self.curves.pieces.cost(intervals * self.unit), loads * intervals
        tier = self.curves.piece_at(intervals * (self.flow if items is None else self.flow[items]), items)
        return self.curves.pieces[tier].cost(intervals * self.unit), self.loads.take(tier, axis=1) * intervals

    def within(self, soonest: Floats, latest: Floats) -> "Tiers":
        """These tiers with each item's intervals cut to a range."""
        item = self.curves.item
        return replace(
            self, first=np.maximum(self.first, soonest[item]), last=np.minimum(self.last, latest[item])
        )

    def twins_of(self, item: int) -> Flags:
        """The items whose tiers are the same as this one's in every way."""
        curves = self.curves
        traits = np.vstack([self.first, self.last, self.loads, *vars(curves.pieces).values()])
        counts = np.bincount(curves.item)
        rank = np.arange(len(curves.item)) - curves.first[curves.item]
        same = (traits == traits[:, curves.first[item] + np.minimum(rank, counts[item] - 1)]).all(axis=0)
        return np.logical_and.reduceat(same, curves.first) & (counts == counts[item])


class PricedTiers:
    """Tiers with rent on the limits (Lagrange multipliers), and the multiples that a search still allows."""

    def __init__(
        self, tiers: Tiers, prices: Floats, low: Floats | None = None, high: Floats | None = None
    ) -> None:
        self.tiers = tiers
        item = tiers.curves.item
        self.low = np.ones(len(item)) if low is None else low[item]
        self.high = np.full(len(item), MAX_MULTIPLE) if high is None else high[item]
        self.open = tiers.first <= tiers.last
        self.rent = prices @ tiers.loads
        free = tiers.curves.pieces.cheapest_intervals(self.rent / tiers.unit) / tiers.unit
        self.ideal = np.maximum(np.minimum(free, tiers.last), tiers.first)

    def own_costs(self) -> Floats:
        """Each item's least priced cost, if its interval need not be a multiple of any cycle."""
        tiers = self.tiers
        costs = self._cost(tiers.curves.pieces, self.rent, self.ideal)
        return np.minimum.reduceat(np.where(self.open, costs, np.inf), tiers.curves.first)

    def candidates(self, tier: Ints, shortest: Floats, longest: Floats) -> tuple[Floats, Floats]:
        """The two multiples around each tier's ideal interval, and their priced costs; inf if not allowed.

        A tier's cost falls and then rises, so one of the two is its best. Each may take any cycle from
        `shortest` to `longest`, which makes the cost a lower bound for them all.
        """
        tiers, ideal = self.tiers, self.ideal.take(tier)
        fewest = np.maximum(np.ceil(tiers.first.take(tier) / longest), self.low.take(tier))
        most = np.minimum(np.floor(tiers.last.take(tier) / shortest), self.high.take(tier))
        below = np.floor(ideal / shortest)
        multiples = np.maximum(np.minimum(np.stack([below, below + 1]), most), fewest)
        intervals = np.minimum(np.maximum(ideal, multiples * shortest), multiples * longest)
        costs = self._cost(tiers.curves.pieces[tier], self.rent.take(tier), intervals)
        return multiples, np.where((fewest <= most) & self.open.take(tier), costs, np.inf)

    def multiples(self, cycles: Floats) -> Floats:
        """The k rule: each item's cheapest multiple of its cycle. `cycles` has the axes (..., item)."""
        curves = self.tiers.curves
        multiples, costs, least = self._choices(cycles)
        cheapest = np.where(costs == least[..., curves.item], multiples, np.inf)
        return np.minimum.reduceat(cheapest.min(axis=0), curves.first, axis=-1)

    def costs(self, cycles: Floats) -> Floats:
        """What each item costs under the k rule, rent included; inf if no multiple keeps its rules."""
        return self._choices(cycles)[2]

    def _choices(self, cycles: Floats) -> tuple[Floats, Floats, Floats]:
        curves = self.tiers.curves
        each = cycles[..., curves.item]
        multiples, costs = self.candidates(np.arange(len(curves.item)), each, each)
        return multiples, costs, np.minimum.reduceat(costs.min(axis=0), curves.first, axis=-1)

    def _cost(self, pieces: Pieces, rent: Floats, intervals: Floats) -> Floats:
        return pieces.cost(intervals * self.tiers.unit) + rent * intervals
