"""Whether any plan exists, and if not, which rules collide.

The shortest allowed cycle makes every item's order as small as it can be, for all limits at once, so
the question needs no search.
"""

import math

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.errors import InfeasibleError
from cjrp.model.problem import Limit, Problem
from cjrp.model.sharing import whole_at_least
from cjrp.model.terms import SLACK, Floats


def least_quantities(problem: Problem) -> Floats:
    """The smallest order of each item. Without a cycle step it can be approached but seldom reached."""
    terms = problem.terms
    return problem.demand * terms.unit * (whole_at_least(terms.shortest) if terms.whole else terms.shortest)


def check_feasible(problem: Problem) -> None:
    least = least_quantities(problem)
    collisions = []
    for limit in problem.limits:
        need = float(least @ limit.per_unit)
        unbounded_below = bool(((least == 0) & (limit.per_unit > 0)).any())
        if need > limit.capacity * (1 - SLACK if unbounded_below else FULL):
            collisions.append(_collision(problem, limit, need))
    if collisions:
        cures = ["Raise the limit"]
        cures += ["lower the minimum quantities"] if problem.terms.has_minimums else []
        cures += ["shorten or remove the cycle step"] if problem.cycle_step else []
        raise InfeasibleError(f"No plan exists. {' '.join(collisions)} {', or '.join(cures)}.")


def _collision(problem: Problem, limit: Limit, need: float) -> str:
    what = "a budget" if limit.name == "budget" else f"a {limit.name} limit"
    has = f"and it is {limit.capacity:,.10g}"
    alone = 0.0 if problem.moq is None else float(np.dot(problem.moq, limit.per_unit))
    if not problem.cycle_step:
        return f"The minimum quantities alone need {what} of more than {rounded_up(need)}, {has}."
    step = f"cycle step of {problem.cycle_step} day{'s' if problem.cycle_step > 1 else ''}"
    if not alone:
        return f"The {step} needs {what} of at least {rounded_up(need)}, {has}."
    return (
        f"The minimum quantities and the {step} together need {what} of at least {rounded_up(need)}, "
        f"{has} (the minimum quantities alone need {rounded_up(alone)})."
    )


def rounded_up(value: float) -> str:
    """A need as text, never less than the need, so that typing it in is enough."""
    decimals = max(0, 3 - math.floor(math.log10(value)))
    return f"{math.ceil(value * (1 - SLACK) * 10**decimals) / 10**decimals:,.15g}"
