"""A problem reduced to the coefficients that solvers work with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp.model.arrays import MAX_MULTIPLE, Flags, Floats, Ints
from cjrp.model.tiers import Tiers

__all__ = ["DAYS_PER_YEAR", "MAX_MULTIPLE", "SLACK", "Flags", "Floats", "Ints", "Terms"]

DAYS_PER_YEAR = 365
SLACK = 1e-12
"""Relative room on every rule, so that an exact fit is not lost to floating point."""
MAX_CURVED_CYCLE = 100
"""The years beyond which no cycle is tried for cost curves, unless a minimum order value asks for it."""


@dataclass(frozen=True, eq=False)
class Terms:
    """An item ordered every `t` costs `minor/t + holding·t` a year and takes `loads·t` of the limits.

    Time is counted in `unit` years. With a cycle step the unit is that step, so that cycles are whole
    numbers. Every limit is scaled to 1, so a price on a limit (its Lagrange multiplier) is in money a year.

    With `tiers`, costs and loads follow those instead, and `holding` and `loads` are lower bounds.
    """

    major: Floats  # S, by supplier
    minor: Floats  # s
    holding: Floats  # D·h / 2
    loads: Floats  # D·v / V, one row a limit
    shortest: Floats  # moq / D: the least time between an item's orders
    longest: Floats  # the most, by its shelf life and its caps
    least_cycles: Floats  # by supplier, from its minimum order value
    supplier: Ints
    unit: float
    whole: bool
    tiers: Tiers | None

    @property
    def size(self) -> int:
        return len(self.minor)

    @property
    def supplier_count(self) -> int:
        return len(self.major)

    @cached_property
    def has_minimums(self) -> bool:
        return bool(self.shortest.any())

    @cached_property
    def has_least_cycles(self) -> bool:
        return bool(self.least_cycles.any())

    @cached_property
    def plain(self) -> bool:
        """Whether this is the paper's problem: one supplier, at most one limit, no other rule."""
        ruled = self.whole or self.has_minimums or self.has_least_cycles
        return self.supplier_count == 1 and len(self.loads) <= 1 and not ruled

    @cached_property
    def longest_cycles(self) -> Floats:
        """No best plan has a longer cycle: beyond it all minimums and breaks are met, and costs only rise."""
        free = np.sqrt((self.major + self.by_supplier(self.minor)) / self.by_supplier(self.holding))
        starts = (
            np.maximum.reduceat(self.tiers.first, self.tiers.curves.first) if self.tiers else self.shortest
        )
        longest = np.maximum(free, self.by_supplier(starts, np.maximum))
        longest = np.minimum(longest, MAX_CURVED_CYCLE / self.unit) if self.tiers else longest
        longest = np.maximum(np.ceil(longest) if self.whole else longest, self.least_cycles)
        return np.minimum(longest, self.by_supplier(self.longest, np.minimum))

    @cached_property
    def tier_order(self) -> Ints:
        """The tiers, supplier by supplier."""
        return np.argsort(self._tier_suppliers, kind="stable")

    @cached_property
    def tier_counts(self) -> Ints:
        return np.bincount(self._tier_suppliers)

    @property
    def _tier_suppliers(self) -> Ints:
        return self.supplier[self.tiers.curves.item] if self.tiers else self.supplier

    @cached_property
    def members(self) -> list[Ints]:
        """The items of each supplier."""
        return np.split(self._order, self._starts[1:])

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.supplier, kind="stable")

    @cached_property
    def _starts(self) -> Ints:
        return np.searchsorted(self.supplier[self._order], np.arange(self.supplier_count))

    def by_supplier(self, values: Floats, combine: np.ufunc = np.add) -> Floats:
        """Reduce the last axis from items to suppliers."""
        if self.supplier_count == 1:
            return combine.reduce(values, axis=-1, keepdims=True)
        return combine.reduceat(values[..., self._order], self._starts, axis=-1)

    def weighted(self, values: Floats, weights: Floats) -> Floats:
        """Σ values·weights by supplier."""
        if self.supplier_count == 1:
            return np.einsum("...i,i->...", values, weights)[..., None]
        return self.by_supplier(values * weights)

    def priced_holding(self, prices: Floats) -> Floats:
        """Holding cost plus the rent on the limits: D·(h/2 + λ·b)."""
        return self.holding + np.einsum("...j,ji->...i", prices, self.loads)
