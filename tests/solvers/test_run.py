from dataclasses import replace

import numpy as np
import pytest

from cjrp import InputError, NoPlanFoundError, Problem, solve
from cjrp.planning.random_problems import all_curves_problem, all_rules_problem, long_tail_problem
from cjrp.solvers.run import run
from cjrp.solvers.table import SOLVERS
from tests.problems import OPTIMA, PAPER, from_case
from tests.reference import check_plan

LONG = long_tail_problem(200)


@pytest.mark.parametrize("published", [False, True])
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_papers_example(solver, published):
    result = solve(PAPER, solver, published=published)
    assert result.multiples.tolist() == [1, 1, 1, 2, 2, 4]
    assert result.cycle == pytest.approx(2 / 11)
    assert result.total_cost == pytest.approx(4168.375)
    assert result.budget_used == pytest.approx(25_000)
    assert result.proven_optimal


@pytest.mark.parametrize("solver", SOLVERS)
def test_one_item_without_a_budget_is_the_economic_order_quantity(solver):
    result = solve(Problem([1200], 0, 6, 0, 100), solver)
    assert result.order_quantities == pytest.approx([200])
    assert result.total_cost == pytest.approx(1200)


@pytest.mark.parametrize("solver", ["de", "ga"])
def test_the_seed_decides_the_run(solver):
    first, again, other = (solve(LONG, solver, seed=seed, max_generations=20) for seed in (1, 1, 2))
    assert first.history[:21] == again.history[:21] != other.history[:21]
    assert (first.total_cost, first.lower_bound) == (again.total_cost, again.lower_bound)


@pytest.mark.parametrize("change", [{"population": 30}, {"mutation": 0.9}, {"crossover": 0.9}])
def test_de_obeys_its_settings(change):
    usual, changed = (solve(LONG, max_generations=10, bound=False, **given) for given in ({}, change))
    assert usual.cost_before_local_search != changed.cost_before_local_search


@pytest.mark.parametrize("solver", ["de", "ga"])
def test_each_stop_rule_says_so(solver):
    assert solve(PAPER, solver, stall_generations=5).stop_reason == "stalled"
    assert solve(LONG, solver, time_limit=1e-9).stop_reason == "time_limit"
    capped = solve(LONG, solver, max_generations=7, published=True)
    assert capped.stop_reason == "generation_limit"
    assert [point.step for point in capped.history] == list(range(8))


def test_an_interrupted_run_keeps_its_best_plan():
    result = run(LONG, "de", interrupt=lambda progress: progress.step == 5)
    assert result.stop_reason == "stopped"
    assert result.total_cost == pytest.approx(min(point.best_cost for point in result.history))


def test_the_local_search_is_its_own_step():
    result = solve(LONG, max_generations=30)
    assert result.history[-1].local_search
    assert (np.diff([point.best_cost for point in result.history]) <= 0).all()
    assert result.total_cost < result.cost_before_local_search * 0.999
    assert result.gap < 1e-4


def test_default_de_reaches_optima_that_published_de_cannot():
    assert all(solve(from_case(c), bound=False).total_cost <= c["total_cost"] * 1.003 for c in OPTIMA)
    for case in (case for case in OPTIMA if "outside-published" in case["name"]):
        assert solve(from_case(case)).proven_optimal
        result = solve(from_case(case), published=True)
        assert result.total_cost > case["total_cost"] * (1 + 1e-8)
        assert not result.proven_optimal
        check_plan(result)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"population": 3}, "population is 3"),
        ({"mutation": 2.1}, r"\(F\)"),
        ({"crossover": -1}, r"\(CR\)"),
        ({"seed": -1}, "seed"),
        ({"solver": "sa"}, "de, ga, crand, exact"),
    ],
)
def test_bad_settings(options, words):
    with pytest.raises(InputError, match=words):
        solve(PAPER, **options)


@pytest.mark.parametrize("draw", [all_rules_problem, all_curves_problem])
@pytest.mark.parametrize("suppliers", [1, 4])
def test_crand_is_close_under_every_rule(draw, suppliers):
    results = [solve(draw(30, suppliers, seed), "crand", bound=False) for seed in range(3)]
    for result in results:
        check_plan(result)
    bounds = [solve(result.problem, "exact", tolerance=2e-3).lower_bound for result in results]
    assert np.median(np.divide([result.total_cost for result in results], bounds)) < 1.01


def test_none_found_is_not_none_exists():
    problem = replace(PAPER, moq=[0, 0, 0, 0, 0, 3900])
    with pytest.raises(NoPlanFoundError, match="one may exist"):
        solve(problem, published=True)
    check_plan(solve(problem))


@pytest.mark.parametrize(("seed", "cycle_step"), [(39, 1), (16, 7), (63, None), (68, None)])
def test_de_copes_with_lumpy_rules(seed, cycle_step):
    problem = replace(all_rules_problem(50, 1, seed), cycle_step=cycle_step)
    assert solve(problem).gap <= 0.005
