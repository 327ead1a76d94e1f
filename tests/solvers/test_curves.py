from dataclasses import replace

import numpy as np
import pytest

from cjrp import InfeasibleError, InputError, NoPlanFoundError, Problem, solve
from cjrp.orders.cap_findings import plan_cap_findings
from cjrp.planning.random_problems import all_curves_problem
from cjrp.solvers.run import quick_proof
from tests.problems import PAPER, curved_problem, with_order_values
from tests.reference import check_plan, enumerate_intervals, enumerate_optimum, item_at
from tests.solvers.checks import check_solvers

KILN_SHELF = Problem(
    [1000], 0, 100, 500, 200, holding_rate=0.2, price_breaks=[[(0, 500), (200, 475), (500, 450)]]
)


def minimums_outlast_a_shelf_life(problem, most):
    """Only then may a plan do so, which is checked here. It is then held to the lives that it reports."""
    if not (problem.terms.longest * problem.step_days > problem.life).any():
        return False
    unlimited = replace(problem, budget=None, max_volume=None, max_weight=None)
    assert enumerate_intervals(unlimited, most) == np.inf
    return True


@pytest.mark.parametrize("seed", range(120))
def test_exact_equals_enumeration_of_intervals(seed):
    problem = curved_problem(seed)
    most = {1: 500, 2: 300, 3: 90, 4: 30}[problem.size]
    if minimums_outlast_a_shelf_life(problem, most):
        problem = replace(
            problem, shelf_life=np.nan_to_num(problem.terms.longest * problem.step_days, posinf=0)
        )
    expected = enumerate_intervals(problem, most)
    result = check_solvers(problem, expected)
    if result and result.intervals.max() * 365 <= most * problem.step_days:
        assert result.total_cost == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(60))
def test_minimum_order_values_equal_enumeration(seed):
    problem = with_order_values(seed)
    largest = {1: 50, 2: 8, 3: 4}[problem.size]
    check_solvers(problem, enumerate_optimum(problem, largest), (InfeasibleError, NoPlanFoundError))


def test_the_textbook_price_list():
    result = solve(KILN_SHELF, "exact")
    assert result.cycle_days.tolist() == [183]  # the first whole day with 500 or more
    assert (result.prices.tolist(), result.purchase_cost, result.discounts_missed) == ([450], 450_000, 0)
    assert 22_900 < result.total_cost < 22_900 * 1.003
    assert KILN_SHELF.prices_at([199, 200, 499.5, 500], np.zeros(4, int)).tolist() == [500, 475, 475, 450]


def test_a_larger_order_can_be_the_only_one_within_the_budget():
    problem = Problem([365], 5, 1, 10, 50, 600, moq=90, price_breaks=[[(100, 5)]])
    assert 100 <= solve(problem, "exact").order_quantities[0] <= 120
    with pytest.raises(InfeasibleError, match="a budget of at least 500,"):
        solve(replace(problem, budget=499))


def test_safety_stock_is_the_textbook_formula_unless_given():
    given = [np.nan, 7, np.nan, np.nan, np.nan, np.nan]
    result = solve(replace(PAPER, demand_std=300, service_level=0.95, lead_time=10, safety_stock=given))
    covered = result.intervals + 10 / 365
    expected = np.where(np.isnan(given), 1.6448536 * 300 * np.sqrt(covered), 7)
    assert result.safety_stocks == pytest.approx(expected)
    assert result.order_up_to == pytest.approx(PAPER.demand * covered + expected)
    assert result.safety_stock_cost == pytest.approx(expected.sum())
    assert result.safety_stock_value == pytest.approx(6.25 * expected.sum())
    assert result.budget_used == pytest.approx(6.25 * result.order_quantities.sum())


def test_a_slow_item_waits_many_years():
    problem = Problem([5000, 0.01], 20, [1, 0.05], 2, 100, demand_std=[400, 0.1], service_level=0.9)
    result = solve(problem, "exact")
    cycle = result.cycles[0]
    best = min(range(1, 5000), key=lambda k: item_at(problem, 1, k * cycle)[0])
    assert result.multiples[1] == best
    assert result.intervals[1] > 100
    assert result.proven_optimal


def test_terms_that_change_no_curve_leave_the_plan_alone():
    idle = replace(PAPER, demand_std=50, lead_time=9, shelf_life=0, price_breaks=[[(10, 6.25)]] * 6)
    assert solve(replace(idle, min_order_value=100), "exact").total_cost == pytest.approx(4168.375)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cycle_step": 7, "shelf_life": 5}, "shelf life of Item 1 is 5 days.*cycle step of 7 days"),
        ({"min_order_value": 30_000}, "minimum order values need a budget of at least 30,000"),
        ({"min_order_value": 1, "unit_cost": 0}, "unit costs of 0"),
        ({"shelf_life": 30, "budget": 100}, "whole days.*a budget of at least 339.1"),
    ],
)
def test_colliding_rules_are_named(changes, words):
    with pytest.raises(InfeasibleError, match=words):
        solve(replace(PAPER, **changes))


@pytest.mark.parametrize("seed", range(25))
def test_caps_equal_enumeration_of_intervals(seed):
    rng = np.random.default_rng(seed)
    demand = rng.uniform(300, 3000, 3)
    free = Problem(
        demand, 5, rng.uniform(0.2, 2, 3), 4, 60, demand_std=demand / 40, service_level=0.9, lead_time=9
    )
    max_stock, max_cover = demand / 365 * rng.uniform(20, 90, 3) * (rng.random(3) < 0.7), rng.uniform(30, 90)
    longest = []
    for item, most in enumerate(np.minimum(np.where(max_stock, max_stock, np.inf), demand / 365 * max_cover)):
        days = np.arange(1, 91)
        peaks = demand[item] * (days / 365 + 1.2815516 / 40 * np.sqrt((days + 9) / 365))
        longest.append(days[peaks <= most].max())
    result = solve(replace(free, max_stock=max_stock, max_cover=max_cover), "exact")
    assert (result.intervals * 365 <= np.array(longest) + 1e-9).all()
    assert result.total_cost == pytest.approx(enumerate_intervals(replace(free, shelf_life=longest), 90))


@pytest.mark.parametrize(
    "cap", [{"shelf_life": 30}, {"max_cover": 30}, {"max_stock": PAPER.demand * 30 / 365}]
)
@pytest.mark.parametrize(
    ("minimum", "broken"), [({"moq": [0, 0, 0, 0, 0, 100]}, 1), ({"min_order_value": 20_000}, 6)]
)
def test_a_minimum_wins_over_a_cap_or_a_shelf_life_and_that_is_said(cap, minimum, broken):
    result = solve(replace(PAPER, **cap, **minimum), "exact")
    check_plan(replace(result, problem=replace(PAPER, **minimum)))
    (finding,) = plan_cap_findings(result)
    assert set(finding.items) == set(PAPER.names[-broken:])
    assert (result.intervals[:-broken] * 365 <= 30 + 1e-9).all()


def test_a_problem_without_caps_has_the_fingerprint_that_kept_work_stores():
    assert PAPER.fingerprint == "17902e44c7483a7014300b011b25040c23d9d7505f2c79e32ada36218e1f696a"
    assert replace(PAPER, max_stock=np.nan).fingerprint == PAPER.fingerprint
    assert len({replace(PAPER, max_cover=days).fingerprint for days in (None, 90, 91)}) == 3


def test_limits_that_can_only_be_kept_one_at_a_time():
    problem = Problem([365], 5, 1, 10, 50, 600, moq=90, price_breaks=[[(100, 5)]], volume=1, max_volume=95)
    with pytest.raises(InfeasibleError, match=r"a budget and a volume limit.*at once"):
        solve(problem, "exact")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"service_level": 95, "demand_std": 1}, "service level is 95"),
        ({"service_level": 0.9}, "demand_std"),
        ({"service_level": 0.9, "safety_factor": 1, "demand_std": 1}, "both"),
        ({"price_breaks": [None]}, "list of 6"),
        ({"price_breaks": [[(5, -1)], *[None] * 5]}, "item 1"),
        ({"min_order_value": -1}, "minimum order value"),
    ],
)
def test_bad_terms(changes, words):
    with pytest.raises(InputError, match=words):
        replace(PAPER, **changes)


def test_a_longer_list_with_everything_on():
    problem = all_curves_problem(120, 5)
    proof, evolved = solve(problem, "exact", tolerance=1e-3), solve(problem, max_generations=30, bound=False)
    check_plan(proof)
    check_plan(evolved)
    assert proof.gap <= 1e-3
    assert proof.lower_bound <= evolved.total_cost <= proof.lower_bound * 1.005


def test_a_break_that_the_budget_cannot_reach_is_ruled_out_in_a_few_steps():
    """A mix of a small order and one at the break would fit, so the bound is weak until they part."""
    breaks = [[(2_000, 7)], None]
    problem = Problem([1000, 800], 5, 1, 10, 1, 12_000, supplier=["A", "B"], price_breaks=breaks)
    result = quick_proof(problem, effort=0)
    assert result.proven_optimal
    assert result.total_cost == pytest.approx(enumerate_intervals(problem, 450))
