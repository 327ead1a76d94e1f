"""The longest time between an item's orders, by its shelf life and by the caps on its stock.

A supplier's minimum wins over all of them, so they never rule out every plan.
"""

import numpy as np

from cjrp.model.curves import Pieces
from cjrp.model.sharing import whole_at_least
from cjrp.model.terms import DAYS_PER_YEAR, SLACK, Floats, Ints

_LEEWAY = 1.25
"""An order that its minimum decides may be this much larger, or the cycle would have to divide it exactly."""
_LONG_MINIMUM = 182  # days; a minimum that lasts longer always has the leeway


def days_within(capacity: Floats, items: Pieces) -> Floats:
    """The longest interval t at which D·t + safety stock ≤ capacity. Safety stock gets half of it at most."""
    capped = np.isfinite(capacity)
    units = np.where(capped, capacity, 0)
    # D·t + z·σ·√(t + L) + given stock = capacity is a quadratic in √(t + L).
    free = np.maximum(units - np.maximum(items.given_stock, 0), 0) + items.demand * items.lead_time
    root = (np.sqrt(items.spread**2 + 4 * items.demand * free) - items.spread) / (2 * items.demand)
    years = np.maximum(root**2 - items.lead_time, units / 2 / items.demand)
    return np.where(capped, years * DAYS_PER_YEAR * (1 + 1e-10), np.inf)


def longest_intervals(life: Floats, capped: Floats, step: int, shortest: Floats) -> Floats:
    """In steps. `life` and `capped` are in days, and `shortest` is the minimum quantity in steps."""
    first = whole_at_least(shortest)
    roomy = np.floor(first * _LEEWAY)
    fresh, within = np.floor(life / step * (1 + SLACK)), np.floor(capped / step)
    fresh = np.where((first > fresh) & (fresh > 0), roomy, fresh)
    within = np.where((first > within) | (first * step > _LONG_MINIMUM), np.maximum(within, roomy), within)
    return np.minimum(fresh, within)


def reaching_order_values(longest: Floats, shortest: Floats, least_cycles: Floats, supplier: Ints) -> Floats:
    """`longest`, raised for the suppliers that have no cycle which reaches their minimum order value."""
    first, longest = whole_at_least(shortest), longest.copy()
    cycles = np.where(np.isfinite(least_cycles), np.maximum(least_cycles, 1), 1)
    at_least_cycle = np.ceil(first / cycles[supplier]) * cycles[supplier]
    for each in np.unique(supplier[(at_least_cycle > longest) & (longest > 0)]):
        own = np.flatnonzero((supplier == each) & (longest > 0))
        longer = np.arange(cycles[each] + 1, min(longest[own].min(), cycles[each] + 3650) + 1)
        if not any((np.ceil(first[own] / cycle) * cycle <= longest[own]).all() for cycle in longer):
            longest[own] = np.maximum(longest[own], at_least_cycle[own])
    return longest
