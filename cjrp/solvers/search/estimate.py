"""A first idea of the cycles and prices, from letting multiples be fractional."""

from dataclasses import dataclass

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.sharing import share_limits, used, whole_at_least, yearly_cost
from cjrp.model.terms import Floats, Terms
from cjrp.model.tiers import PricedTiers
from cjrp.solvers.proof.prices import best_prices
from cjrp.solvers.proof.region import Region, Relaxation


@dataclass(frozen=True, eq=False)
class Estimate:
    cycles: Floats
    prices: Floats
    bound: float = 0.0  # on the yearly cost, where one comes with the estimate


def estimate(terms: Terms, rounds: int = 4) -> Estimate:
    """Alternate between the cycles for given prices and the prices for given cycles.

    The items that would like to be ordered more often than the cycle carry the cost of the order
    between them. That makes all items independent but for the limits. Cost curves have no such shortcut,
    and take both from a few rounds of the Lagrangian relaxation.
    """
    prices = np.zeros(len(terms.loads))
    if terms.tiers:
        hints = _fractional_cycles(terms, terms.holding)
        rounds = min(max(600_000 // terms.size, 3), 30)  # Stop cannot interrupt them
        priced = best_prices(all_cycles(terms, prices, hints), rounds=rounds)
        return Estimate(priced.cycles, priced.prices, priced.bound)
    for _ in range(rounds if len(prices) else 0):
        rate = terms.priced_holding(prices)
        cycle = _fractional_cycles(terms, rate)[terms.supplier]
        share = np.maximum(rate * cycle**2 - terms.minor, 1e-12 * rate * cycle**2)
        share *= own_intervals(terms, rate) <= cycle
        minor = terms.minor + share * (terms.major / terms.by_supplier(share))[terms.supplier]
        previous = prices
        prices = share_limits(minor[None], terms.holding[None], terms.loads[None], _least(terms)[None])[1][0]
        if (np.abs(prices - previous) <= 0.05 * prices).all():
            break
    cycles = _fractional_cycles(terms, terms.priced_holding(prices))
    return Estimate(allowed_cycles(terms, cycles), prices)


def all_cycles(terms: Terms, prices: Floats, hints: Floats) -> Relaxation:
    """The relaxation over every whole cycle."""
    shortest = np.maximum(terms.least_cycles, 1)
    return Relaxation(terms, Region.between(shortest, terms.longest_cycles, prices, hints))


def own_intervals(terms: Terms, rate: Floats) -> Floats:
    """The time between orders that each item would choose if orders were free."""
    return np.maximum(np.sqrt(terms.minor / rate), _least(terms))


def own_costs_bound(terms: Terms, prices: Floats) -> float:
    """A lower bound on everything but the orders' shared cost."""
    if terms.tiers:
        own = float(PricedTiers(terms.tiers, prices).own_costs().sum())
    else:
        rate = terms.priced_holding(prices)
        own = float(yearly_cost(terms.minor, rate, own_intervals(terms, rate)).sum())
    return own * (1 - 1e-11) - FULL * float(prices.sum())


def allowed_cycles(terms: Terms, cycles: Floats) -> Floats:
    cycles = np.maximum(np.maximum(np.round(cycles), 1) if terms.whole else cycles, terms.least_cycles)
    return np.minimum(cycles, terms.longest_cycles) if terms.tiers else cycles


def roomy_cycles(terms: Terms, cycles: Floats) -> Floats:
    """Shorten cycles until the smallest allowed orders fit the limits, where that can be done."""
    for _ in range(80):
        if _smallest_orders_fit(terms, cycles):
            return cycles
        if terms.has_minimums and (terms.shortest > 1e9 * cycles[terms.supplier]).all():
            break
        cycles = allowed_cycles(terms, np.floor(cycles * 0.7) if terms.whole else cycles * 0.7)
    # The minimum quantities fill a limit to the brim: only a cycle that divides them all can fit.
    dividing = np.array([_common_divisor(terms, items) or cycles[g] for g, items in enumerate(terms.members)])
    allowed = not terms.whole and (dividing >= terms.least_cycles).all()
    return dividing if allowed and _smallest_orders_fit(terms, dividing) else cycles


def _smallest_orders_fit(terms: Terms, cycles: Floats) -> bool:
    cycle = cycles[terms.supplier]
    return bool((used(terms.loads, whole_at_least(terms.shortest / cycle) * cycle) <= FULL).all())


def _common_divisor(terms: Terms, items: np.ndarray) -> float | None:
    times = terms.shortest[items][terms.loads[:, items].any(axis=0)]
    if not len(times) or not times.all():
        return None
    for parts in range(1, 1000):
        counts = times * parts / times.min()
        if np.allclose(counts, np.round(counts), rtol=1e-13, atol=0):
            return float(times.min() / parts)
    return None


def _least(terms: Terms) -> Floats:
    least = np.maximum(terms.shortest, terms.least_cycles[terms.supplier])
    return whole_at_least(least) if terms.whole else np.maximum(least, 1e-60)


def _fractional_cycles(terms: Terms, rate: Floats) -> Floats:
    own = own_intervals(terms, rate)
    cycles = np.empty(terms.supplier_count)
    for supplier, items in enumerate(terms.members):
        items = items[np.argsort(own[items])]
        joint = np.sqrt((terms.major[supplier] + terms.minor[items].cumsum()) / rate[items].cumsum())
        cycles[supplier] = np.maximum(joint, own[items]).min()
    return cycles
