"""Improving one plan by looking at its neighbours: nearby cycles first, then steps of ±1."""

from collections.abc import Iterator

import numpy as np

from cjrp.model.cost import Plan, best_plan, priced_costs
from cjrp.model.sharing import yearly_cost
from cjrp.model.terms import MAX_MULTIPLE, Floats, Terms
from cjrp.solvers.search.estimate import allowed_cycles, estimate
from cjrp.solvers.search.fitting import (
    RULE_ROUNDS,
    first_plan,
    fit_around,
    fit_multiples,
    follow_rule,
    prices_of,
)
from cjrp.solvers.search.knapsack import fill_limits

_BATCH_CELLS = 400_000  # rows × items in one evaluation: keeps each step short, so that Stop answers
_MAX_ROUNDS = 40


def improve(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    """Yield the best plan so far and the evaluations spent, batch by batch, until nothing near is cheaper."""
    if not plan.feasible:
        plan = min(plan, first_plan(terms, estimate(terms)), key=lambda p: p.score)
        yield plan, 1
    neighbourhoods = [_wide_cycles, _close_cycles]
    if not terms.tiers:  # fitting curves to cycles includes single steps
        neighbourhoods += [_cycles_at_minimums, _heavy_steps, _unit_steps]
    for _ in range(_MAX_ROUNDS if plan.feasible else 0):
        before = plan.score
        for neighbourhood in neighbourhoods:
            for found, spent in neighbourhood(terms, plan):
                if found.score < plan.score * (1 - 1e-14):
                    plan = found
                yield plan, spent
        if plan.score > before * (1 - 1e-10 * terms.size):
            return


def _batches(rows: np.ndarray, cells_per_row: int) -> list[np.ndarray]:
    size = max(1, _BATCH_CELLS // cells_per_row)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _wide_cycles(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    return _nearby_cycles(
        terms, plan, np.concatenate([[0.25, 0.35, 0.5], np.geomspace(0.6, 1 / 0.6, 25), [2, 3]])
    )


def _close_cycles(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    return _nearby_cycles(terms, plan, np.geomspace(0.96, 1 / 0.96, 25))


def _cycles_at_minimums(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    """Cycles that divide a large item's minimum exactly: narrow dips that an even scan steps over."""
    if terms.whole or not terms.has_minimums:
        return
    weight = terms.priced_holding(prices_of(terms, plan)) * terms.shortest / plan.multiples
    largest = np.array([np.resize(items[np.argsort(-weight[items])], 6) for items in terms.members]).T
    spans = (terms.shortest[largest] / plan.cycles)[:, None]  # in cycles; by item, count and supplier
    counts = np.maximum(np.ceil(spans) + np.arange(-1, 4)[:, None], 1)
    factors = np.where(spans > 0.2, spans / counts, 1)
    yield from _nearby_cycles(terms, plan, np.unique(factors.reshape(-1, terms.supplier_count), axis=0))


def _nearby_cycles(terms: Terms, plan: Plan, factors: Floats) -> Iterator[tuple[Plan, int]]:
    prices = prices_of(terms, plan)
    rows = allowed_cycles(terms, factors.reshape(len(factors), -1) * plan.cycles)
    if terms.whole:
        rows = np.unique(
            np.vstack([rows, allowed_cycles(terms, plan.cycles + np.array([[1], [-1]]))]), axis=0
        )
    if terms.supplier_count > 1:
        rows = np.vstack(
            [each_suppliers_favourite(terms, plan, rows, prices), rows[::4], *_trades(terms, plan)]
        )
    if terms.tiers:
        ceiling = plan.score
        for row in rows:
            found = fill_limits(terms, row, prices, ceiling)
            ceiling = min(ceiling, found.score)
            yield found, 1
        return
    for batch in _batches(rows, terms.size * (RULE_ROUNDS if terms.plain else 20)):
        if terms.plain:
            yield follow_rule(terms, batch, prices), RULE_ROUNDS * len(batch)
        else:
            yield fit_multiples(terms, batch), len(batch)


def each_suppliers_favourite(terms: Terms, plan: Plan, rows: Floats, prices: Floats) -> Floats:
    """Rows in which all suppliers, the half that gains most, and so on, move to their cheapest cycle."""
    costs = priced_costs(terms, rows, prices)
    favourite = rows[costs.argmin(axis=0), np.arange(terms.supplier_count)]
    rank = np.argsort(np.argsort(costs.min(axis=0) - priced_costs(terms, plan.cycles[None], prices)[0]))
    movers = [rank < count for count in {-(-len(rank) // part) for part in (1, 2, 4, 16)}]
    movers += [rank == place for place in range(1, min(len(rank), 4))]
    return np.where(movers, favourite, plan.cycles)


def _trades(terms: Terms, plan: Plan) -> list[Floats]:
    """With few suppliers: one cycle a notch longer, or shorter, or one longer and another shorter."""
    count = terms.supplier_count
    if count > 6:
        return []
    notch = np.maximum(np.round(plan.cycles * 0.15), 1) if terms.whole else plan.cycles * 0.15
    moves = np.vstack([np.zeros(count), np.diag(notch)])
    return [allowed_cycles(terms, plan.cycles + up - moves) for up in moves]


def _heavy_steps(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    """A step of ±1, or none, for an item that takes much room, with all others fitted around it."""
    if terms.plain or not len(terms.loads):
        return
    heavy = np.argsort(-terms.loads.max(axis=0) * plan.cycles[terms.supplier])[
        : 16 if terms.size <= 1000 else 2
    ]
    moves = np.array([(item, step) for item in heavy for step in (-1, 0, 1)])
    for batch in _batches(moves, 20 * terms.size):
        items, steps = batch.T
        yield fit_around(terms, plan.cycles, items, plan.multiples[items] + steps), len(batch)


def _unit_steps(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    """Single steps of ±1 and pairs of them, among those that cost least at the plan's prices."""
    size, cycle = terms.size, plan.cycles[terms.supplier]
    rate = terms.priced_holding(prices_of(terms, plan))
    targets = np.clip(plan.multiples + np.array([[1.0], [-1.0]]), 1, MAX_MULTIPLE)
    extra = yearly_cost(terms.minor, rate, targets * cycle) - yearly_cost(
        terms.minor, rate, plan.multiples * cycle
    )
    extra[targets == plan.multiples] = np.inf
    cheapest = np.argsort(extra, axis=None)[: max(8, min(100, _BATCH_CELLS // size))]
    first, second = np.triu_indices(min(len(cheapest), 24 if size <= 200 else 5), 1)
    pairs = np.stack([np.append(cheapest, cheapest[first]), np.append(cheapest, cheapest[second])], axis=1)
    for moves in _batches(pairs, size):
        rows = np.tile(plan.multiples, (len(moves), 1))
        rows[np.arange(len(moves))[:, None], moves % size] = targets.ravel()[moves]
        yield best_plan(terms, rows), len(rows)
