"""Which limits bind."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from cjrp.model.problem import Problem
from cjrp.model.result import LimitUse, Result, is_cheaper
from cjrp.solvers.run import quick_proof

_FIELDS = {"budget": "budget", "volume": "max_volume", "weight": "max_weight"}
_LIFTED: WeakKeyDictionary[Problem, dict[str, Result]] = WeakKeyDictionary()


def binds(plan: Result, limit: LimitUse) -> bool:
    """Whether a limit is full, or stands in the way of a cheaper plan.

    With whole cycles or minimum quantities a plan moves in jumps, so a limit can bind with room to spare.
    Solving without it tells.
    """
    full = limit.used >= limit.capacity * (1 - 1e-7)
    if full or plan.problem.terms.plain:
        return full
    lifted = _LIFTED.setdefault(plan.problem, {})
    if limit.name not in lifted:
        without = replace(plan.problem, **dict.fromkeys([_FIELDS[limit.name]]))  # type: ignore[arg-type]
        lifted[limit.name] = quick_proof(without, effort=0.1, tolerance=1e-6)
    free = lifted[limit.name]
    per_unit = next(each.per_unit for each in plan.problem.limits if each.name == limit.name)
    return is_cheaper(free, plan) and float(free.order_quantities @ per_unit) > limit.capacity
