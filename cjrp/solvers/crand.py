"""C-RAND: from equally spaced cycles, alternate the best multiples and the best cycle and price.

The paper takes it from Moon and Cha (2006) without describing it, so this is a reconstruction. They have
one supplier and a budget; the extension to the other rules is ours.
"""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from cjrp.model.cost import Plan, best_plan, budget_prices, multiples_for
from cjrp.model.result import Progress, StopReason
from cjrp.model.terms import Floats, Terms
from cjrp.solvers.search.estimate import allowed_cycles, estimate
from cjrp.solvers.search.fitting import first_plan, fit_multiples, prices_of
from cjrp.solvers.search.knapsack import best_cycles_for
from cjrp.solvers.search.local_search import each_suppliers_favourite
from cjrp.solvers.search.ranges import published_cycles
from cjrp.solvers.settings import SolverSettings, StopRule

STARTS = 10
_MAX_ROUNDS = 1_000  # a start settles in a few dozen; with huge multiples it can creep on for ever
_MAX_RULED_ROUNDS = 20
_MAX_PASSES = 3


def search(terms: Terms, settings: SolverSettings, stop: StopRule) -> Iterator[Progress]:
    deadline = perf_counter() + stop.time_limit
    best = Plan(np.ones(terms.size), np.ones(terms.supplier_count), np.inf)
    progress = Progress(0, 0, best)
    starts = np.linspace(*published_cycles(terms), STARTS)
    for step, plan in enumerate((_as_published if terms.plain else _under_rules)(terms, starts), 1):
        best = plan if plan.score < best.score else best
        progress = Progress(step, step, best)
        if perf_counter() > deadline:
            yield replace(progress, stop_reason=StopReason.TIME)
            return
        yield progress
    yield replace(progress, stop_reason=StopReason.FINISHED)


def _as_published(terms: Terms, starts: Floats) -> Iterator[Plan]:
    """The k rule for the cycle and the budget's price, then both for those multiples, until they repeat."""
    seen: set[int] = set()
    for cycles in starts:
        prices = np.zeros(len(terms.loads))
        for _ in range(_MAX_ROUNDS):
            multiples = multiples_for(terms, cycles, prices)
            if (key := hash(multiples.tobytes())) in seen:
                break
            seen.add(key)
            plan = best_plan(terms, multiples[None])
            cycles, prices = plan.cycles, budget_prices(terms, multiples[None])[0]
            yield plan


def _under_rules(terms: Terms, starts: Floats) -> Iterator[Plan]:
    """The same alternation, from a start that keeps the rules and then from the ten.

    Minimums and whole days hold a cycle close to where it started, so twice more ten starts are spread
    around the best plan. After each ten, suppliers also start from the cheapest of their own.
    """
    seen: set[int] = set()
    best = first_plan(terms, estimate(terms))
    yield best

    def follow(rows: Floats) -> Iterator[Plan]:
        nonlocal best
        for cycles in rows:
            for plan in _alternate(terms, cycles, seen):
                best = min(best, plan, key=lambda each: each.score)
                yield plan

    rows = allowed_cycles(terms, starts)
    for _ in range(_MAX_PASSES):
        yield from follow(rows)
        if terms.supplier_count > 1 and best.feasible:
            rows = np.vstack([rows, best.cycles])
            yield from follow(each_suppliers_favourite(terms, best, rows, prices_of(terms, best)))
        rows = allowed_cycles(terms, np.linspace(0.7, 1.3, STARTS)[:, None] * best.cycles)


def _alternate(terms: Terms, cycles: Floats, seen: set[int]) -> Iterator[Plan]:
    """Rules pin a cycle and so hide the prices; here they are those at which the k rule fills the limits."""
    for _ in range(_MAX_RULED_ROUNDS):
        if (key := hash(cycles.tobytes())) in seen:
            return
        seen.add(key)
        plan = fit_multiples(terms, cycles[None])
        yield plan
        cycles = plan.cycles
        if terms.tiers and plan.feasible:  # for other costs, fitting has found the best cycles already
            cycles = best_cycles_for(terms, plan.multiples).cycles
