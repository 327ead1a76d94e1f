"""The one cost function: from multiples to their best cycles and cost, a whole population at a time."""

from dataclasses import dataclass

import numpy as np

from cjrp.model.sharing import (
    best_whole,
    share_in_whole_steps,
    share_limits,
    used,
    whole_at_least,
    yearly_cost,
)
from cjrp.model.terms import SLACK, Floats, Terms
from cjrp.model.tiers import PricedTiers

INFEASIBLE = 1e200
"""A plan that breaks a rule scores this times its overuse: after all real costs, least overuse first."""
FULL = 1 + 4 * SLACK
"""The most of a limit that a plan may use."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Multiples by item and cycles by supplier (in `Terms.unit`), with their score."""

    multiples: Floats
    cycles: Floats
    score: float

    @property
    def feasible(self) -> bool:
        return self.score < INFEASIBLE


def evaluate(terms: Terms, multiples: Floats) -> tuple[Floats, Floats]:
    """The scores and best cycles of rows of multiples. A feasible row's score is its yearly cost.

    With one supplier T = √(A/H), moved into the interval that the rules leave. Cost curves have no such
    formula: their cycles are searched for, and scored by `scores_at`.
    """
    ordering, holding, loads = totals(terms, multiples)
    if terms.plain:
        cycles = np.sqrt(ordering / holding)
        if len(terms.loads):
            cycles = np.minimum(cycles, 1 / loads[:, 0])
        return yearly_cost(ordering, holding, cycles)[:, 0], cycles
    least = _least_cycles(terms, multiples)
    cycles = best_cycles(ordering, holding, loads, least, terms.whole)
    return _scores(ordering, holding, loads, least, cycles), cycles


def totals(terms: Terms, multiples: Floats) -> tuple[Floats, Floats, Floats]:
    """A = S + Σ s/k, H = Σ k·D·h/2 and each limit's C = Σ k·D·v/V, by supplier."""
    loads = np.empty((len(multiples), len(terms.loads), terms.supplier_count))
    for limit, load in enumerate(terms.loads):
        loads[:, limit] = terms.weighted(multiples, load)
    ordering = terms.major + terms.weighted(1 / multiples, terms.minor)
    return ordering, terms.weighted(multiples, terms.holding), loads


def best_cycles(ordering: Floats, holding: Floats, loads: Floats, least: Floats, whole: bool) -> Floats:
    """The cheapest cycles of at least `least` within the limits.

    Exact, but for several whole cycles: that is a knapsack, and it is filled greedily.
    """
    if whole:
        least = whole_at_least(least)
    if ordering.shape[1] > 1:
        if whole:
            return share_in_whole_steps(ordering, holding, loads, least)
        # The floor keeps the cycles above zero in a row that is already over a limit.
        return share_limits(ordering, holding, loads, np.maximum(least, 1e-60))[0]
    longest = 1 / loads.max(axis=1, initial=1e-200)
    if whole:
        return np.maximum(np.minimum(best_whole(ordering / holding), np.floor(longest * (1 + SLACK))), least)
    return np.maximum(np.minimum(np.sqrt(ordering / holding), longest), least)


def best_plan(terms: Terms, multiples: Floats) -> Plan:
    """The best of some rows of multiples, each at its best cycles."""
    scores, cycles = evaluate(terms, multiples)
    row = int(scores.argmin())
    return Plan(multiples[row].copy(), cycles[row], float(scores[row]))


def plan_at(terms: Terms, multiples: Floats, cycles: Floats) -> Plan:
    """The plan with exactly these cycles, which must keep the cycle step."""
    return Plan(multiples, cycles, float(scores_at(terms, multiples[None], cycles[None])[0]))


def scores_at(terms: Terms, multiples: Floats, cycles: Floats) -> Floats:
    """The scores of rows of multiples, each at its row of cycles."""
    if not terms.tiers:
        return _scores(*totals(terms, multiples), _least_cycles(terms, multiples), cycles)
    intervals = multiples * cycles.take(terms.supplier, axis=1)  # indexing would turn the memory's order
    costs, loads = terms.tiers.at(intervals)
    shares = (
        loads.sum(axis=2).T,
        terms.shortest / intervals,
        intervals / terms.longest,
        terms.least_cycles / cycles,
    )
    overuse = sum(np.maximum(share - FULL, 0).sum(axis=1) for share in shares)
    return np.where(
        overuse > 0, INFEASIBLE * (1 + overuse), costs.sum(axis=1) + (terms.major / cycles).sum(axis=1)
    )


def costs_and_use(terms: Terms, intervals: Floats) -> tuple[Floats, Floats]:
    """Each item's yearly cost at one row of intervals, and the share of each limit that all take."""
    if not terms.tiers:
        return yearly_cost(terms.minor, terms.holding, intervals), used(terms.loads, intervals)
    costs, loads = terms.tiers.at(intervals)
    return costs, loads.sum(axis=1)


def _least_cycles(terms: Terms, multiples: Floats) -> Floats:
    """The shortest cycles at which every item reaches its minimum quantity, and every order its value."""
    if not terms.has_minimums:
        return np.tile(terms.least_cycles, (len(multiples), 1))
    return np.maximum(terms.by_supplier(terms.shortest / multiples, np.maximum), terms.least_cycles)


def _scores(ordering: Floats, holding: Floats, loads: Floats, least: Floats, cycles: Floats) -> Floats:
    fullest = np.maximum(used(loads, cycles).max(axis=1, initial=0), (least / cycles).max(axis=1))
    costs = yearly_cost(ordering, holding, cycles).sum(axis=1)
    return np.where(fullest <= FULL, costs, INFEASIBLE * fullest)


def best_multiples(minor: Floats, rate: Floats, shortest: Floats | None, cycle: Floats | float) -> Floats:
    """The k rule: each item's cheapest multiple of a cycle, at a priced holding rate."""
    multiples = best_whole(minor / rate / cycle**2)
    return multiples if shortest is None else np.maximum(multiples, whole_at_least(shortest / cycle))


def multiples_for(terms: Terms, cycles: Floats, prices: Floats) -> Floats:
    """The k rule for rows of suppliers' cycles and prices on the limits."""
    if terms.tiers:
        return PricedTiers(terms.tiers, prices).multiples(cycles[..., terms.supplier])
    each = cycles if terms.supplier_count == 1 else cycles[..., terms.supplier]
    shortest = terms.shortest if terms.has_minimums else None
    return best_multiples(terms.minor, terms.priced_holding(prices), shortest, each)


def priced_costs(terms: Terms, rows: Floats, prices: Floats) -> Floats:
    """By row of cycles and supplier: the yearly cost under the k rule, with the rent on the limits."""
    if terms.tiers:
        priced = PricedTiers(terms.tiers, prices)
        costs = (priced.costs(cycles[terms.supplier]) for cycles in rows)
    else:
        rate = terms.priced_holding(prices)
        intervals = (multiples_for(terms, cycles, prices) * cycles[terms.supplier] for cycles in rows)
        costs = (yearly_cost(terms.minor, rate, each) for each in intervals)
    return terms.major / rows + np.array([terms.by_supplier(each) for each in costs])


def budget_prices(terms: Terms, multiples: Floats) -> Floats:
    """For a plain problem, the price at which each row's best cycle just fits: max(0, (A/T² − H) / C)."""
    ordering, holding, loads = totals(terms, multiples)
    return np.maximum(ordering * loads[:, :, 0] - holding / loads[:, :, 0], 0)
