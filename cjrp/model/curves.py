"""What an item costs when it is ordered every t years: the one place where that is written down.

    Q            = D·t
    safety stock = z·σ·√(t + L)            periodic review, as in Eynan and Kropp (1998)
    cost(t)      = s/t + h·(Q/2 + safety stock) + D·(b(Q) − the item's lowest price)

All-units price breaks cut a curve into pieces, each with one price b and one holding cost h.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp.model.arrays import Floats, Ints

REACHED = 1 - 1e-10
"""This share of a break's quantity earns its price, so that an exact fit is not lost to floating point."""


@dataclass(frozen=True, eq=False)
class Pieces:
    """Pieces of cost curves. The arrays have one shape, and the intervals (years) broadcast against it."""

    demand: Floats
    minor_cost: Floats
    holding_cost: Floats
    price: Floats
    discount_missed: Floats  # a year
    spread: Floats  # z·σ
    lead_time: Floats  # years
    given_stock: Floats  # safety stock that does not depend on the interval

    def __getitem__(self, index: Ints) -> "Pieces":
        return Pieces(*(values.take(index) for values in vars(self).values()))

    def safety_stock(self, intervals: Floats) -> Floats:
        return self.spread * np.sqrt(intervals + self.lead_time) + self.given_stock

    def ordering(self, intervals: Floats) -> Floats:
        return self.minor_cost / intervals

    def holding(self, intervals: Floats) -> Floats:
        return (intervals * self.demand / 2 + self.safety_stock(intervals)) * self.holding_cost

    def cost(self, intervals: Floats) -> Floats:
        return self.ordering(intervals) + self.holding(intervals) + self.discount_missed

    def cheapest_intervals(self, rent: Floats) -> Floats:
        """The t that minimises cost(t) + rent·t. The sum falls before it and rises after it.

        It solves t²·(D·h/2 + rent + h·z·σ / 2√(t + L)) = s by Newton's method in log t, where the
        left side's slope lies between 1.5 and 2.
        """
        linear, root = self.demand * self.holding_cost / 2 + rent, self.holding_cost * self.spread / 2
        minor = np.maximum(self.minor_cost, 1e-100)
        intervals = np.sqrt(minor / linear)
        for _ in range(12 if root.any() else 0):
            covered = intervals + self.lead_time
            safety = root / np.sqrt(covered)
            slope = 2 - safety / (linear + safety) * intervals / covered / 2
            step = np.log(intervals**2 * (linear + safety) / minor) / slope
            intervals = intervals * np.exp(-step)
            if np.abs(step).max() < 1e-6:  # the error that is left is about its square
                break
        return intervals


@dataclass(frozen=True, eq=False)
class Curves:
    """All items' pieces, item by item and by rising quantity."""

    pieces: Pieces
    item: Ints
    least_quantity: Floats  # 0 for an item's first piece

    @cached_property
    def first(self) -> Ints:
        """Each item's first piece."""
        return np.flatnonzero(self.least_quantity == 0)

    @cached_property
    def next_quantity(self) -> Floats:
        """Where each piece ends."""
        following = np.roll(self.least_quantity, -1)
        return np.where(following > 0, following, np.inf)

    @cached_property
    def has_breaks(self) -> bool:
        return len(self.item) > len(self.first)

    @cached_property
    def has_safety_stock(self) -> bool:
        return bool(self.pieces.spread.any() or self.pieces.given_stock.any())

    @cached_property
    def lowest_prices(self) -> Floats:
        return np.minimum.reduceat(self.pieces.price, self.first)

    def piece_at(self, quantities: Floats, items: Ints | None = None) -> Ints:
        """The piece that each order falls in. Without `items`, the last axis runs over all of them."""
        piece = (self.first if items is None else self.first[items]) + np.zeros(np.shape(quantities), int)
        while (beyond := quantities / REACHED > self.next_quantity.take(piece)).any():
            piece = piece + beyond
        return piece

    def at(self, quantities: Floats, items: Ints | None = None) -> Pieces:
        return self.pieces[self.piece_at(quantities, items)]


def price_steps(
    unit_cost: Floats, breaks: Sequence[Sequence[tuple[float, float]] | None] | None
) -> tuple[Ints, Floats, Floats]:
    """The item, least quantity and price of every piece. Below its first break an item pays `unit_cost`."""
    if breaks is None:
        return np.arange(len(unit_cost)), np.zeros(len(unit_cost)), unit_cost
    steps: list[tuple[int, float, float]] = []
    for item, (base, pairs) in enumerate(zip(unit_cost.tolist(), breaks, strict=True)):
        for quantity, price in ({0.0: base} | dict(pairs or ())).items():
            if not quantity or price != steps[-1][2]:
                steps.append((item, quantity, price))
    items, quantities, prices = np.array(steps).T
    return items.astype(np.int64), quantities.copy(), prices.copy()
