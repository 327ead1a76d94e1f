"""Whether any plan can exist, and if not, which rules collide.

The shortest allowed cycle makes every item's order as small as it can be, for all limits at once, so the
question needs no search. That ends with price breaks, shelf lives and minimum order values: then each
limit is tried on its own here, and the exact solver settles whether they can be kept together.
"""

import math
from dataclasses import replace
from weakref import WeakSet

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.errors import InfeasibleError
from cjrp.model.problem import Limit, Problem
from cjrp.model.scan import Scan, scan
from cjrp.model.sharing import whole_at_least
from cjrp.model.terms import SLACK, Floats, Terms
from cjrp.model.tiers import PricedTiers
from cjrp.wording import amount, count, days, listed

_OVERRIDING = 1e40  # a price on a limit beside which costs count for nothing
_PASSED: WeakSet[Problem] = WeakSet()


def least_quantities(problem: Problem) -> Floats:
    """The smallest order of each item. Without a cycle step it can be approached but seldom reached."""
    terms = problem.terms
    least = np.maximum(terms.shortest, terms.least_cycles[terms.supplier])
    return problem.demand * terms.unit * (whole_at_least(least) if terms.whole else least)


def least_need(problem: Problem, limit: Limit) -> float:
    """The least of a limit that any plan needs. The problem's own limits play no part."""
    curves, terms = problem.curves, problem.terms
    if not terms.tiers:
        return float(least_quantities(problem) @ limit.per_unit)
    loads = terms.tiers.flow[curves.item] * limit.of(curves.pieces.price, curves.item)
    tiers = replace(terms.tiers, loads=loads[None])
    priced = PricedTiers(tiers, np.array([_OVERRIDING]))
    cycles = _scan_all(terms, priced).cycles[terms.supplier]
    return float(tiers.at(priced.multiples(cycles) * cycles)[1].sum())


def check_feasible(problem: Problem) -> None:
    if problem in _PASSED:
        return
    _check_shelf_lives(problem)
    _check_order_values(problem)
    least = least_quantities(problem)
    collisions = []
    for limit in problem.limits:
        need = least_need(problem, limit)
        unbounded_below = bool(((least == 0) & (limit.per_unit > 0)).any())
        if need > limit.capacity * (1 - SLACK if unbounded_below else FULL):
            collisions.append(_collision(problem, limit, need))
    if collisions:
        raise InfeasibleError(f"No plan exists. {' '.join(collisions)} {_cures(problem)}")
    _PASSED.add(problem)


def joint_collision(problem: Problem) -> InfeasibleError:
    """For when a search has proven that limits which could each be kept cannot all be."""
    limits = _joined([_called(limit) for limit in problem.limits])
    return InfeasibleError(
        f"No plan exists. With {_joined(_rules(problem))}, no plan keeps {limits} of these sizes at once. "
        f"{_cures(problem)}"
    )


def _check_shelf_lives(problem: Problem) -> None:
    """An item must keep for one step at least."""
    stuck = np.flatnonzero(problem.terms.longest < 1)
    if not len(stuck):
        return
    name, life = problem.names[stuck[0]], problem.life[stuck[0]]
    cause = f"The shelf life of {name} is {days(life)}, and {_step(problem)} cannot fit that."
    cure = "Shorten the cycle step" if (problem.cycle_step or 1) > 1 else "Leave the item out"
    others = [problem.names[other] for other in stuck[1:]]
    more = f" The shelf life cannot be kept either for {listed(others, 10)}." if others else ""
    raise InfeasibleError(f"No plan exists. {cause}{more} {cure}, or clear the shelf life.")


def _check_order_values(problem: Problem) -> None:
    stuck = np.isinf(problem.terms.least_cycles)
    if stuck.any():
        supplier = int(stuck.argmax())
        of = f" of {problem.suppliers[supplier]}" if problem.supplier else ""
        raise InfeasibleError(
            f"No plan exists. The minimum order value{of} ({amount(problem.min_order_values[supplier])}) "
            "cannot be reached with unit costs of 0. Add them, or clear it."
        )


def _scan_all(terms: Terms, priced: PricedTiers) -> Scan:
    shortest = np.maximum(terms.least_cycles, 1)
    return scan(terms, priced, shortest, np.maximum(terms.longest_cycles, shortest), shortest)


def _collision(problem: Problem, limit: Limit, need: float) -> str:
    what, has, rules = _called(limit), f"and it is {limit.capacity:,.10g}", _rules(problem)
    if rules == ["the minimum quantities"]:
        return f"The minimum quantities alone need {what} of more than {rounded_up(need)}, {has}."
    verb = "together need" if len(rules) > 1 else "needs" if problem.cycle_step else "need"
    alone = 0.0 if problem.moq is None else float(problem.moq @ limit.of(problem.prices_at(problem.moq)))
    aside = f" (the minimum quantities alone need {rounded_up(alone)})" if 0 < alone <= need else ""
    return f"T{_joined(rules)[1:]} {verb} {what} of at least {rounded_up(need)}, {has}{aside}."


def _rules(problem: Problem) -> list[str]:
    """The rules that keep orders from being small."""
    terms = problem.terms
    rules = ["the minimum quantities"] if terms.has_minimums else []
    rules += ["the minimum order values"] if terms.has_least_cycles else []
    return rules + ([_step(problem)] if terms.whole else [])


def _step(problem: Problem) -> str:
    if problem.cycle_step:
        return f"the cycle step of {count(problem.cycle_step, 'day')}"
    return "the whole days in which this list is planned"


def _cures(problem: Problem) -> str:
    cures = ["Raise the limit"]
    cures += ["lower the minimum quantities"] if problem.terms.has_minimums else []
    cures += ["lower the minimum order values"] if problem.terms.has_least_cycles else []
    cures += ["shorten or remove the cycle step"] if problem.cycle_step else []
    return f"{', or '.join(cures)}."


def _called(limit: Limit) -> str:
    return "a budget" if limit.name == "budget" else f"a {limit.name} limit"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def rounded_up(value: float) -> str:
    """A need as text, never less than the need, so that typing it in is enough."""
    decimals = max(0, 3 - math.floor(math.log10(value)))
    return f"{math.ceil(value * (1 - SLACK) * 10**decimals) / 10**decimals:,.15g}"
