"""Good multiples for given cycles."""

import numpy as np

from cjrp.model.cost import Plan, best_plan, budget_prices, evaluate, multiples_for, plan_at
from cjrp.model.sharing import share_in_whole_steps, share_limits, whole_at_least
from cjrp.model.terms import Floats, Ints, Terms
from cjrp.solvers.search.estimate import Estimate, all_cycles, roomy_cycles
from cjrp.solvers.search.knapsack import fill_limits, prices_at

RULE_ROUNDS = 3


def first_plan(terms: Terms, guess: Estimate) -> Plan:
    """A plan near the estimate that keeps every rule, unless the limits leave next to no room."""
    if not terms.tiers:
        return fit_multiples(terms, roomy_cycles(terms, guess.cycles)[None])
    plan = fill_limits(terms, guess.cycles, guess.prices)
    for factor in (2, 10, 1e3, 1e9):  # dearer room brings the cycles that need less of it
        if plan.feasible:
            break
        prices = factor * (
            guess.prices + 0.01 * guess.prices.sum() + 1e-3 * (terms.major / guess.cycles).sum()
        )
        plan = fill_limits(terms, all_cycles(terms, prices, guess.cycles).at(prices)[0].cycles, prices)
    return plan


def fit_multiples(terms: Terms, cycles: Floats, prices: Floats | None = None) -> Plan:
    """For rows of cycles, choose multiples that fill the limits well. Return the best plan."""
    if terms.tiers:
        start = np.zeros(len(terms.loads)) if prices is None else prices
        return min((fill_limits(terms, row, start) for row in cycles), key=lambda plan: plan.score)
    return _best_of(terms, share_in_whole_steps(*_item_knapsack(terms, cycles), prices), cycles)


def fit_around(terms: Terms, cycles: Floats, items: Ints, multiples: Floats) -> Plan:
    """For each of these items in turn, fix its multiple and fit all others around it."""
    rows, each = np.arange(len(items)), np.tile(cycles, (len(items), 1))
    ordering, holding, loads, least = _item_knapsack(terms, each)
    ordering[rows, items], least[rows, items] = 0, np.maximum(least[rows, items], multiples)
    return _best_of(terms, share_in_whole_steps(ordering, holding, loads, least), each)


def _best_of(terms: Terms, multiples: Floats, cycles: Floats) -> Plan:
    plans = [best_plan(terms, multiples)]
    if terms.whole and terms.supplier_count > 1:  # there the best cycles for given multiples are a guess
        plans += [plan_at(terms, row, at) for row, at in zip(multiples, cycles, strict=True)]
    return min(plans, key=lambda plan: plan.score)


def follow_rule(terms: Terms, cycles: Floats, prices: Floats) -> Plan:
    """For a plain problem, alternate the k rule and the best cycle from each row of cycles."""
    tried = [multiples_for(terms, cycles, prices)]
    for _ in range(RULE_ROUNDS - 1):
        tried.append(multiples_for(terms, evaluate(terms, tried[-1])[1], budget_prices(terms, tried[-1])))
    return best_plan(terms, np.concatenate(tried))


def _item_knapsack(terms: Terms, cycles: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    cycle = cycles[:, terms.supplier]
    least = whole_at_least(terms.shortest / cycle)
    return terms.minor / cycle, terms.holding * cycle, terms.loads * cycle[:, None], least


def prices_of(terms: Terms, plan: Plan) -> Floats:
    """What room in each limit is worth at this plan's cycles."""
    if terms.plain:
        return budget_prices(terms, plan.multiples[None])[0]
    if terms.tiers:
        return prices_at(terms, plan.cycles, np.zeros(len(terms.loads))).prices
    return share_limits(*_item_knapsack(terms, plan.cycles[None]))[1][0]
