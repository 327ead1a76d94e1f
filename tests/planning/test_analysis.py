from dataclasses import replace

import numpy as np
import pytest

from cjrp import Problem, read_items, solve, wording
from cjrp.files.samples import samples
from cjrp.planning import experiment, words
from cjrp.planning.baselines import cost_alone
from cjrp.planning.comparison import compare, repeat_over_seeds
from cjrp.planning.limits import binds
from cjrp.planning.schedule import by_supplier, schedule
from cjrp.planning.whatif import Scenario, budget_curve, try_scenario
from cjrp.solvers.settings import SolverSettings, StopRule
from tests.problems import OPTIMA, PAPER, from_case
from tests.reference import check_plan

SAMPLES = [read_items(sample.paths).to_problem(**sample.settings) for sample in samples()]


@pytest.mark.parametrize("problem", SAMPLES)
def test_tables_add_up_to_the_plan(problem):
    plan = solve(problem, "exact")
    assert schedule(plan)["total_cost"].sum() == pytest.approx(plan.total_cost)
    assert by_supplier(plan)["total_cost"].sum() == pytest.approx(plan.total_cost)
    assert schedule(plan)["order_value"].sum() == pytest.approx(plan.budget_used)


def test_ordering_alone_by_the_square_root_formulas():
    own = np.sqrt((200 + PAPER.minor_cost) * PAPER.demand)
    assert cost_alone(replace(PAPER, budget=None)) == pytest.approx(own.sum() * 2**0.5)
    # With equal h and b, the budget allows 4,000 units, shared in proportion to √((S+s)·D).
    assert cost_alone(PAPER) == pytest.approx(own.sum() ** 2 / 4000 + 2000)


def test_a_negative_saving_is_said():
    plan = solve(Problem([1000, 900], [500, 100], 1, 1, 0.01), "exact")
    assert "more than putting every item" in words.headline(replace(plan, multiples=plan.multiples * 5))


def test_a_gap_is_never_rounded_down():
    assert wording.percent(0.001201, round_up=True) == "0.13%"
    assert wording.percent(3e-9, round_up=True) != "0%"


def test_a_limit_binds_if_lifting_it_would_save():
    plan = solve(replace(PAPER, weight=1, max_weight=4400, cycle_step=7, budget=24_000), "exact")
    assert plan.budget_used < 24_000
    for limit, field in zip(plan.limits, ("budget", "max_weight"), strict=True):
        lifted = solve(replace(plan.problem, **{field: None}), "exact")
        assert binds(plan, limit) == (lifted.total_cost < plan.total_cost - 1e-6) == (field == "budget")


def test_ties_are_called_ties():
    comparison = compare(PAPER, SolverSettings(), StopRule())
    assert comparison.headline().startswith("DE, GA, C-RAND and Exact tie at 4,168 a year, 4.1% less than")
    assert comparison.insight() == (
        "By evolution alone, DE and GA reached that cost. C-RAND got there in the fewest evaluations (3)."
    )
    assert not comparison.schedules()["differs"].any()


def test_a_stopped_comparison_names_no_winner():
    assert (
        compare(PAPER, SolverSettings(), StopRule(), cancelled=lambda: True).headline().startswith("Stopped")
    )


def test_a_dearer_plan_is_marked():
    case = next(case for case in OPTIMA if "crand-misses" in case["name"])
    comparison = compare(from_case(case), SolverSettings(), StopRule())
    assert comparison.verdict("crand").endswith("dearer")
    assert comparison.schedules()["differs"].any()
    assert comparison.results["crand"].lower_bound == pytest.approx(case["total_cost"])


def test_seeds_give_a_row_a_run():
    rows = list(repeat_over_seeds(PAPER, SolverSettings(seed=5), StopRule(), 2))
    assert [(row["solver"], row["seed"]) for row in rows] == [("de", 5), ("ga", 5), ("de", 6), ("ga", 6)]


@pytest.mark.parametrize("problem", [*SAMPLES, replace(PAPER, budget=None), replace(PAPER, budget=1e9)])
def test_the_budget_curve_never_rises_and_agrees_with_each_point_alone(problem):
    *_, curve = budget_curve(problem)
    costs = [plan.total_cost for plan in curve.plans]
    assert (np.diff(curve.budgets) > 0).all()
    assert (np.diff(costs) <= 0).all()
    assert costs[0] > costs[-1] == curve.cost_at(curve.enough)
    for plan in curve.plans:
        check_plan(plan)
        assert plan.total_cost == pytest.approx(solve(plan.problem, "exact").total_cost, rel=1e-8)


def test_the_worth_of_more_budget():
    *_, curve = budget_curve(PAPER)
    saving = 4168.375 - solve(replace(PAPER, budget=26_000), "exact").total_cost
    assert curve.sentence().startswith(f"1,000 more budget saves {saving:.2f} a year")


def test_keeping_a_plan_when_demand_is_off():
    plan = solve(PAPER, "exact")
    more, less = (try_scenario(plan, Scenario(25_000, demand=change)) for change in (0.1, -0.1))
    assert (more.broken, less.broken) == (("budget",), ())
    assert more.kept.total_cost == pytest.approx(4168.375 + 200)
    assert less.replanned.total_cost < less.kept.total_cost


def test_the_experiments_table():
    base = {"items": 10, "major_cost": 5, "optimum": 100, "proven": True, "crand": 100}
    base |= {
        f"{name}_{kind}": 100 for name in ("de", "ga") for kind in ("published", "improved", "unpolished")
    }
    table = experiment.summarise([base, base | {"de_published": 125, "crand": 110, "de_unpolished": 101}])
    published, improved = table[table["items"] == "all"].to_dict("records")
    assert [published[key] for key in ("crand_best", "ga_best", "de_best")] == [50, 100, 50]
    assert [published[key] for key in ("crand_over_de_max", "crand_over_de_mean", "de_worst")] == [12, 6, 25]
    assert (improved["de_optimal"], improved["de_optimal_before_local_search"]) == (100, 50)
