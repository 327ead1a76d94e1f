"""Improving one plan by looking at its neighbours: nearby cycles first, then steps of ±1."""

from collections.abc import Iterator

import numpy as np

from cjrp.model.cost import Plan, best_plan, budget_prices, evaluate, multiples_for, plan_at
from cjrp.model.sharing import share_in_whole_steps, share_limits, whole_at_least, yearly_cost
from cjrp.model.terms import MAX_MULTIPLE, Floats, Terms
from cjrp.solvers.estimate import allowed_cycles, estimate, roomy_cycles

_BATCH_CELLS = 400_000  # rows × items in one evaluation: keeps each step short, so that Stop answers
_MAX_ROUNDS = 40


def improve(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    """Yield the best plan so far and the evaluations spent, batch by batch, until nothing near is cheaper."""
    if not plan.feasible:
        plan = min(plan, first_plan(terms, estimate(terms).cycles), key=lambda p: p.score)
        yield plan, 1
    for _ in range(_MAX_ROUNDS if plan.feasible else 0):
        before = plan.score
        for neighbourhood in (_wide_cycles, _close_cycles, _unit_steps):
            for found, spent in neighbourhood(terms, plan):
                if found.score < plan.score * (1 - 1e-14):
                    plan = found
                yield plan, spent
        if plan.score > before * (1 - 1e-10 * terms.size):
            return


def first_plan(terms: Terms, cycles: Floats) -> Plan:
    """A plan near these cycles that keeps every rule, unless the limits leave next to no room."""
    return fit_multiples(terms, roomy_cycles(terms, cycles)[None])


def fit_multiples(terms: Terms, cycles: Floats, prices: Floats | None = None) -> Plan:
    """For rows of cycles, choose multiples that fill the limits well. Return the best plan."""
    multiples = share_in_whole_steps(*_item_knapsack(terms, cycles), prices)
    plans = [best_plan(terms, multiples)]
    if terms.whole and terms.supplier_count > 1:  # there the best cycles for given multiples are a guess
        plans += [plan_at(terms, row, at) for row, at in zip(multiples, cycles, strict=True)]
    return min(plans, key=lambda plan: plan.score)


def follow_rule(terms: Terms, cycles: Floats, prices: Floats, rounds: int = 3) -> Plan:
    """For a plain problem, alternate the k rule and the best cycle from each row of cycles."""
    tried = [multiples_for(terms, cycles, prices)]
    for _ in range(rounds - 1):
        tried.append(multiples_for(terms, evaluate(terms, tried[-1])[1], budget_prices(terms, tried[-1])))
    return best_plan(terms, np.concatenate(tried))


def _item_knapsack(terms: Terms, cycles: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    cycle = cycles[:, terms.supplier]
    least = whole_at_least(terms.shortest / cycle)
    return terms.minor / cycle, terms.holding * cycle, terms.loads * cycle[:, None], least


def _prices(terms: Terms, plan: Plan) -> Floats:
    if terms.plain:
        return budget_prices(terms, plan.multiples[None])[0]
    return share_limits(*_item_knapsack(terms, plan.cycles[None]))[1][0]


def _batches(rows: np.ndarray, cells_per_row: int) -> list[np.ndarray]:
    size = max(1, _BATCH_CELLS // cells_per_row)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _wide_cycles(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    return _nearby_cycles(
        terms, plan, np.concatenate([[0.25, 0.35, 0.5], np.geomspace(0.6, 1 / 0.6, 25), [2, 3]])
    )


def _close_cycles(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    return _nearby_cycles(terms, plan, np.geomspace(0.96, 1 / 0.96, 25))


def _nearby_cycles(terms: Terms, plan: Plan, factors: Floats) -> Iterator[tuple[Plan, int]]:
    prices = _prices(terms, plan)
    rows = allowed_cycles(terms, factors[:, None] * plan.cycles)
    if terms.whole:
        rows = np.unique(np.vstack([rows, plan.cycles + 1, np.maximum(plan.cycles - 1, 1)]), axis=0)
    if terms.supplier_count > 1:
        rows = np.vstack(
            [_each_suppliers_favourite(terms, plan, rows, prices), rows[::4], *_trades(terms, plan)]
        )
    for batch in _batches(rows, terms.size * (3 if terms.plain else 20)):
        if terms.plain:
            yield follow_rule(terms, batch, prices), 3 * len(batch)
        else:
            yield fit_multiples(terms, batch), len(batch)


def _each_suppliers_favourite(terms: Terms, plan: Plan, rows: Floats, prices: Floats) -> Floats:
    """Rows in which all suppliers, the half that gains most, and so on, move to their cheapest cycle."""
    rate = terms.priced_holding(prices)

    def priced_costs(cycles: Floats) -> Floats:
        intervals = multiples_for(terms, cycles, prices) * cycles[terms.supplier]
        return terms.major / cycles + terms.by_supplier(yearly_cost(terms.minor, rate, intervals))

    costs = np.array([priced_costs(row) for row in rows])
    favourite = rows[costs.argmin(axis=0), np.arange(terms.supplier_count)]
    rank = np.argsort(np.argsort(costs.min(axis=0) - priced_costs(plan.cycles)))
    movers = [rank < count for count in {-(-len(rank) // part) for part in (1, 2, 4, 16)}]
    movers += [rank == place for place in range(1, min(len(rank), 4))]
    return np.where(movers, favourite, plan.cycles)


def _trades(terms: Terms, plan: Plan) -> list[Floats]:
    """With few suppliers: one cycle a notch longer, or shorter, or one longer and another shorter."""
    count = terms.supplier_count
    if count > 6:
        return []
    notch = allowed_cycles(terms, plan.cycles * 0.15)
    moves = np.vstack([np.zeros(count), np.diag(notch)])
    return [allowed_cycles(terms, plan.cycles + up - moves) for up in moves]


def _unit_steps(terms: Terms, plan: Plan) -> Iterator[tuple[Plan, int]]:
    """Single steps of ±1 and pairs of them, among those that cost least at the plan's prices."""
    size, cycle = terms.size, plan.cycles[terms.supplier]
    rate = terms.priced_holding(_prices(terms, plan))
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
