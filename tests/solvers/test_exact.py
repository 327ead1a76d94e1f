import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from cjrp import Problem, solve
from cjrp.planning.random_problems import all_rules_problem, long_tail_problem
from cjrp.solvers.proof.sweep import Items, sweep
from tests.problems import OPTIMA, awkward_problem, from_case, ruled_problem
from tests.reference import check_plan, enumerate_optimum
from tests.solvers.checks import check_solvers


@pytest.mark.parametrize("case", OPTIMA, ids=lambda case: case["name"])
def test_known_optima(case):
    result = solve(from_case(case), "exact")
    assert result.total_cost == pytest.approx(case["total_cost"], rel=1e-8)
    assert result.proven_optimal
    check_plan(result)


@pytest.mark.parametrize("seed", range(200))
@pytest.mark.parametrize("draw", [awkward_problem, ruled_problem])
def test_equals_enumeration(draw, seed):
    problem = draw(seed)
    largest = ({1: 200, 2: 20, 3: 7, 4: 5} if len(problem.suppliers) == 1 else {2: 8, 3: 4, 4: 3})[
        problem.size
    ]
    expected = enumerate_optimum(problem, largest)
    result = check_solvers(problem, expected)
    if result and result.multiples.max() <= largest:  # otherwise the plan lies beyond what was enumerated
        assert result.total_cost == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("budget", [20, 100_000])
@pytest.mark.parametrize("seed", range(10))
def test_a_sweep_never_overstates_a_cycles_cost(seed, budget):
    rng = np.random.default_rng(seed)
    minor, rate, shortest = rng.uniform(1, 50, 8), rng.lognormal(5, 2, 8), rng.uniform(0, 0.4, 8)
    items = Items(3.0, minor, rate, shortest, np.ones(8), np.full(8, 1e15))
    found = sweep(items, 0.001, 0.5, False, 0.1, budget)
    cycles = np.geomspace(0.005, 0.5, 300)
    times = cycles[:, None, None] * np.arange(1, 800)[:, None]
    costs = 3 / cycles + np.where(times >= shortest, minor / times + rate * times, np.inf).min(1).sum(1)
    assert found.costs.min() <= costs.min() * (1 + 1e-12)
    low, high = found.cycles_within(10)
    assert (costs[(cycles < low) | (cycles > high)] > found.costs.min() + 10).all()


def test_many_identical_items_do_not_blow_up_the_search():
    problem = Problem(np.tile([1000, 300.0], 30), 10, np.tile([1, 0.2], 30), 5, 50, 9_000, cycle_step=7)
    result = solve(problem, "exact")
    assert result.proven_optimal
    assert result.history[-1].step < 200


def test_an_open_gap_is_not_called_proven():
    problem = all_rules_problem(50, 3)
    early, late = solve(problem, "exact", time_limit=1e-9), solve(problem, "exact", tolerance=1e-4)
    assert (early.stop_reason, early.proven_optimal) == ("time_limit", False)
    assert early.lower_bound <= late.lower_bound <= late.total_cost <= early.total_cost
    assert late.gap <= 1e-4
    check_plan(early)
    check_plan(late)


@pytest.mark.parametrize("change", ["tiny order cost", "extreme item"])
def test_extremes_stay_small_in_memory(change):
    problem = long_tail_problem(2_000)
    if change == "extreme item":
        problem = replace(problem, demand=np.append(1e-9, problem.demand[1:]))
    else:
        problem = replace(problem, major_cost=1e-9)
    tracemalloc.start()
    result = solve(problem, "exact", tolerance=1e-6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.gap <= 1e-6
    assert peak < 50e6
