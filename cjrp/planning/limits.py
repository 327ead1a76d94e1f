"""Which limits bind, and what a list would need without its budget."""

from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from cjrp.model.errors import InfeasibleError, NoPlanFoundError
from cjrp.model.problem import Problem
from cjrp.model.result import LimitUse, Result, is_cheaper
from cjrp.solvers.run import quick_proof

_FIELDS = {"budget": "budget", "volume": "max_volume", "weight": "max_weight"}
_LIFTED: WeakKeyDictionary[Problem, dict[str, Result | None]] = WeakKeyDictionary()
_MOST_SECONDS = 2.0  # only very long lists get this far; the others end by a count of steps, and so repeat


def binds(plan: Result, limit: LimitUse) -> bool:
    """Whether a limit is full, or stands in the way of a cheaper plan.

    With whole cycles or minimum quantities a plan moves in jumps, so a limit can bind with room to spare.
    Solving without it tells.
    """
    full = limit.used >= limit.capacity * (1 - 1e-7)
    if full or plan.problem.terms.plain:
        return full
    free = _without(plan.problem, limit.name)
    if free is None or not is_cheaper(free, plan):
        return False
    per_unit = next(each.of(free.prices) for each in plan.problem.limits if each.name == limit.name)
    return float(free.order_quantities @ per_unit) > limit.capacity


def budget_needed(problem: Problem) -> float | None:
    """The budget that the best plan would use if there were none. None if the other rules allow no plan."""
    free = _without(problem, "budget")
    return None if free is None else free.budget_used


def _without(problem: Problem, name: str) -> Result | None:
    lifted = _LIFTED.setdefault(problem, {})
    if name not in lifted:
        plan = None
        with suppress(InfeasibleError, NoPlanFoundError):
            freed = replace(problem, **dict.fromkeys([_FIELDS[name]]))  # type: ignore[arg-type]
            plan = quick_proof(freed, effort=0.1, tolerance=1e-6, time_limit=_MOST_SECONDS)
        lifted[name] = plan
    return lifted[name]
