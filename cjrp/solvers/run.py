"""The one loop that drives a solver, for the live chart, Stop, the command line and the API."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

import numpy as np

from cjrp.model.errors import NoPlanFoundError
from cjrp.model.feasibility import check_feasible, joint_collision
from cjrp.model.problem import Problem
from cjrp.model.result import CLOSED_GAP, Point, Progress, Result, StopReason
from cjrp.solvers.settings import SolverSettings, StopRule
from cjrp.solvers.table import find_solver


def run(
    problem: Problem,
    name: str,
    settings: SolverSettings | None = None,
    stop: StopRule | None = None,
    *,
    history: list[Point] | None = None,
    interrupt: Callable[[Progress], bool] = lambda _: False,
) -> Result:
    """Run a solver until it ends or `interrupt` says so. `history` grows while it works."""
    solver = find_solver(name)
    check_feasible(problem)
    history = [] if history is None else history
    started = perf_counter()
    for progress in solver.search(problem.terms, settings or SolverSettings(), stop or StopRule()):
        _record(history, progress, perf_counter() - started)
        if progress.stop_reason or interrupt(progress):
            break
    plan = progress.plan
    if progress.lower_bound == np.inf:
        raise joint_collision(problem)
    if not plan.feasible:
        raise NoPlanFoundError(
            f"{solver.label} found no plan that keeps every rule in the time it had, though one may exist. "
            + (
                "Let it run longer, or use the exact solver."
                if solver.random
                else "Raise the limits a little."
            )
        )
    return Result(
        problem,
        name,
        plan.multiples.astype(np.int64),
        plan.cycles * problem.terms.unit,
        lower_bound=progress.lower_bound,
        seconds=perf_counter() - started,
        evaluations=progress.evaluations,
        stop_reason=progress.stop_reason or StopReason.STOPPED,
        history=tuple(history),
    )


def _record(history: list[Point], progress: Progress, seconds: float) -> None:
    cost = progress.plan.score if progress.plan.feasible else np.nan
    point = Point(
        progress.step, progress.evaluations, cost, progress.mean_cost, progress.local_search, seconds
    )
    # A solver without a population needs only the two ends of a flat stretch.
    flat = len(history) > 1 and history[-1].best_cost == history[-2].best_cost == cost
    if flat and np.isnan(point.mean_cost) and history[-1].local_search == point.local_search:
        history[-1] = point
    elif not history or point.evaluations > history[-1].evaluations:
        history.append(point)


def quick_proof(
    problem: Problem,
    effort: float = 1.0,
    tolerance: float = CLOSED_GAP,
    cancelled: Callable[[], bool] = lambda: False,
    time_limit: float = StopRule.time_limit,
) -> Result:
    """The exact solver with about `effort` seconds of work, counted in steps so that it repeats exactly.

    On a very long list even the fewest steps take long, and then `time_limit` ends it.
    """
    step_cost = 400 + problem.size + 250 * len(problem.suppliers)
    steps_left = iter(range(max(int(effort * 2e6 / step_cost), 40), -1, -1))
    return run(
        problem,
        "exact",
        SolverSettings(tolerance=tolerance),
        StopRule(time_limit=time_limit),
        interrupt=lambda _: next(steps_left) == 0 or cancelled(),
    )


def quick_plan(problem: Problem) -> Result:
    """A plan within about 0.1% of the best, as soon as there is one. The same problem gives the same plan."""
    return quick_proof(problem, effort=0.1, tolerance=1e-3)


def with_bound(result: Result, proof: Result | None) -> Result:
    """The result with the better of its own lower bound and that of a proof for the same problem."""
    if proof is None or proof.lower_bound is None:
        return result
    return replace(result, lower_bound=max(proof.lower_bound, result.lower_bound or 0.0))


def solve(
    problem: Problem,
    solver: str = "de",
    *,
    seed: int = SolverSettings.seed,
    population: int = SolverSettings.population,
    mutation: float = SolverSettings.mutation,
    crossover: float = SolverSettings.crossover,
    published: bool = False,
    tolerance: float = SolverSettings.tolerance,
    stall_generations: int = StopRule.stall_generations,
    max_generations: int = StopRule.max_generations,
    time_limit: float = StopRule.time_limit,
    bound: bool = True,
) -> Result:
    """Find a plan with "de", "ga", "crand" or "exact".

    `mutation` is DE's F and `crossover` its CR. With `bound`, a short exact search afterwards gives
    the other solvers' results a `lower_bound`; it never changes their plan.

    >>> problem = Problem(demand=[10000, 5000, 3000, 1000, 600, 200], minor_cost=[45, 46, 47, 44, 45, 47],
    ...                   holding_cost=1, unit_cost=6.25, major_cost=200, budget=25_000)
    >>> result = solve(problem, "de", seed=0)
    >>> result.multiples.tolist(), round(result.cycle, 4), round(result.total_cost, 3), result.proven_optimal
    ([1, 1, 1, 2, 2, 4], 0.1818, 4168.375, True)
    """
    settings = SolverSettings(population, mutation, crossover, seed, published, tolerance)
    result = run(problem, solver, settings, StopRule(stall_generations, max_generations, time_limit))
    if bound and result.lower_bound is None:
        seconds = max(time_limit - result.seconds, time_limit / 5, 1.0)
        with suppress(NoPlanFoundError):
            return with_bound(result, quick_proof(problem, min(1.0, time_limit / 2), time_limit=seconds))
    return result
