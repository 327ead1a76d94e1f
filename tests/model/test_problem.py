from dataclasses import replace

import numpy as np
import pytest

from cjrp import InfeasibleError, InputError, Problem, solve
from cjrp.model.cost import INFEASIBLE, evaluate
from tests.problems import PAPER, ruled_problem
from tests.reference import check_plan, cost_of_multiples


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demand": []}, "at least one item"),
        ({"demand": [1, 2, -3, 4, 5, 6]}, "demand of item 3 is -3"),
        ({"minor_cost": [1, np.inf, 1, 1, 1, 1]}, "minor_cost of item 2 is inf"),
        ({"unit_cost": [1, None, 1, 1, 1, 1]}, "unit_cost of item 2 is nan"),
        ({"holding_cost": 0}, "holding_cost of item 1 is 0"),
        ({"unit_cost": [1, 2]}, "2 values for 6 items"),
        ({"unit_cost": ["ask"] * 6}, "not a number"),
        ({"major_cost": 0}, r"cost per order \(S\) is 0"),
        ({"major_cost": "200"}, r"cost per order \(S\)"),
        ({"budget": -1}, r"budget \(B\) is -1"),
        ({"budget": float("nan")}, r"budget \(B\) is nan"),
        ({"cycle_step": 1.5}, "whole number"),
        ({"max_volume": 5}, "no volume"),
        ({"supplier": list("AAABBB"), "major_cost": {"A": 1}}, "of B is missing"),
    ],
)
def test_bad_input_names_its_field(change, words):
    with pytest.raises(InputError, match=words):
        replace(PAPER, **change)


def test_a_problem_keeps_its_own_copy():
    demand = np.array([10.0, 20.0])
    problem = Problem(demand, 1, 1, 1, 5)
    demand[0] = 99
    assert problem.demand.tolist() == [10, 20]
    assert not problem.demand.flags.writeable


def test_fingerprint_follows_the_inputs():
    assert replace(PAPER).fingerprint == PAPER.fingerprint
    assert replace(PAPER, budget=25_001).fingerprint != PAPER.fingerprint


def test_blank_suppliers_form_one_named_group():
    problem = replace(PAPER, supplier=["A", "", None, " ", "A", "B"])
    assert problem.suppliers == ("A", "(no supplier)", "B")


@pytest.mark.parametrize("seed", range(60))
def test_cost_function_agrees_with_the_reference(seed):
    problem = ruled_problem(seed)
    rows = np.random.default_rng(seed).integers(1, 5, (8, problem.size))
    greedy = problem.cycle_step and len(problem.suppliers) > 1
    for row, score in zip(rows, evaluate(problem.terms, rows.astype(float))[0], strict=True):
        expected = cost_of_multiples(problem, row.tolist())
        assert (score >= INFEASIBLE) == (expected == np.inf)
        if score < INFEASIBLE:
            assert score >= expected * (1 - 1e-8)
            assert greedy or score == pytest.approx(expected, rel=1e-8)


def test_colliding_rules_are_named_with_the_least_that_would_do():
    problem = replace(PAPER, moq=[3000, 1000, 1024, 0, 0, 0])
    with pytest.raises(InfeasibleError, match="minimum quantities alone need a budget of more than 31,400"):
        solve(problem)
    check_plan(solve(replace(problem, budget=31_500), "exact"))
    with pytest.raises(InfeasibleError, match="cycle step of 91 days needs a budget of at least 30,853"):
        solve(replace(PAPER, cycle_step=91))
    check_plan(solve(replace(PAPER, cycle_step=91, budget=30_853), "exact"))


def test_minimum_quantities_that_fill_the_budget_exactly():
    result = solve(Problem([1000, 100], 5, 1, 2, 50, 300, moq=[100, 50]), "exact")
    assert result.order_quantities == pytest.approx([100, 50])
    assert result.at_minimum.all()
