"""C-RAND: from equally spaced cycles, alternate the best multiples and the best cycle and price.

The paper takes it from Moon and Cha (2006) without describing it, so this is a reconstruction.
"""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from cjrp.model.cost import Plan, best_plan, budget_prices, multiples_for
from cjrp.model.problem import Problem
from cjrp.model.result import Progress, StopReason
from cjrp.model.terms import Terms
from cjrp.solvers.search.ranges import published_cycles
from cjrp.solvers.settings import SolverSettings, StopRule

STARTS = 10
_MAX_ROUNDS = 1_000  # a start settles in a few dozen; with huge multiples it can creep on for ever


def objection(problem: Problem) -> str | None:
    """Why C-RAND cannot solve this problem, if it cannot."""
    rules = ["several suppliers"] if len(problem.suppliers) > 1 else []
    rules += ["minimum quantities"] if problem.terms.has_minimums else []
    rules += ["a cycle step"] if problem.terms.whole else []
    rules += [f"a {limit.name} limit" for limit in problem.limits if limit.name != "budget"]
    return f"C-RAND knows only the budget. It does not apply with {', '.join(rules)}." if rules else None


def search(terms: Terms, settings: SolverSettings, stop: StopRule) -> Iterator[Progress]:
    deadline = perf_counter() + stop.time_limit
    best = Plan(np.ones(terms.size), np.ones(1), np.inf)
    progress = Progress(0, 0, best)
    seen: set[int] = set()
    for cycles in np.linspace(*published_cycles(terms), STARTS):
        prices = np.zeros(len(terms.loads))
        for _ in range(_MAX_ROUNDS):
            multiples = multiples_for(terms, cycles, prices)
            if (key := hash(multiples.tobytes())) in seen:
                break
            seen.add(key)
            plan = best_plan(terms, multiples[None])
            cycles, prices = plan.cycles, budget_prices(terms, multiples[None])[0]
            best = plan if plan.score < best.score else best
            progress = Progress(len(seen), len(seen), best)
            if perf_counter() > deadline:
                yield replace(progress, stop_reason=StopReason.TIME)
                return
            yield progress
    yield replace(progress, stop_reason=StopReason.FINISHED)
