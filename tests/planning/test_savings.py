import json
import math
from dataclasses import replace

import numpy as np
import pytest

from cjrp import InfeasibleError, Problem, solve
from cjrp.files.samples import samples
from cjrp.planning import words
from cjrp.planning.baselines import Habit, cost_alone, cost_together, present_way
from cjrp.planning.discounts import discounts_not_taken
from cjrp.planning.limits import budget_needed
from cjrp.planning.schedule import by_supplier, schedule
from tests.problems import DATA, PAPER, curved_problem
from tests.reference import item_at, least_cycle, limits_of

PLAN = solve(PAPER, "exact")


def test_every_item_in_every_order_by_the_formula():
    cycle = 25_000 / (19_800 * 6.25)
    assert cost_together(PAPER) == pytest.approx(474 / cycle + 9_900 * cycle)
    assert words.headline(PLAN).endswith("4.1% less than putting every item in every order.")


def test_a_baseline_that_breaks_the_rules_is_not_used():
    problem = replace(PAPER, moq=[0, 0, 0, 0, 0, 200])
    assert cost_together(problem) is None
    assert words.headline(solve(problem, "exact")).endswith("in every order would break the rules.")


@pytest.mark.parametrize("seed", range(60))
def test_baselines_and_tables_with_curves(seed):
    problem = curved_problem(seed)
    try:
        plan = solve(problem, "exact")
    except InfeasibleError:
        return
    for table in (schedule(plan), by_supplier(plan)):
        assert table["total_cost"].sum() == pytest.approx(plan.total_cost)
    assert schedule(plan)["order_value"].sum() == pytest.approx(plan.budget_used)
    assert (cost_together(problem) or math.inf) >= plan.lower_bound
    if len(problem.suppliers) == 1:
        costs = [every_item(problem, steps * problem.step_days / 365) for steps in range(1, 400)]
        assert (cost_together(problem) or math.inf) == pytest.approx(min(costs))


def every_item(problem, cycle):
    costs, loads, allowed = zip(*(item_at(problem, i, cycle) for i in range(problem.size)), strict=True)
    fits = all(sum(own[j] for own in loads) <= cap for j, (_, cap) in enumerate(limits_of(problem)))
    keeps = fits and all(allowed) and cycle >= least_cycle(problem, 0)
    return problem.major_costs[0] / cycle + sum(costs) if keeps else math.inf


def test_ordering_alone_with_safety_stock():
    problem = replace(PAPER, budget=None, demand_std=200, service_level=0.9)
    own = [min(item_at(problem, i, d / 365)[0] + 200 * 365 / d for d in range(1, 700)) for i in range(6)]
    assert cost_alone(problem) == pytest.approx(sum(own))


def test_the_present_habit_leads_and_says_what_it_breaks():
    assert present_way(PLAN, Habit(30, None)).cost == pytest.approx(474 * 365 / 30 + 9_900 * 30 / 365)
    assert words.headline(PLAN, Habit(30, None)).endswith("37% less than ordering every 30 days.")
    assert words.headline(PLAN, Habit(90, None)).endswith("every 90 days, which breaks the budget.")
    as_planned = present_way(PLAN, Habit(None, (*PLAN.order_quantities[:5], 0.0)))
    assert (as_planned.cost, as_planned.broken) == (pytest.approx(PLAN.total_cost), ())


def test_what_the_list_would_need_without_a_budget():
    free = solve(replace(PAPER, budget=None), "exact")
    assert budget_needed(PAPER) == budget_needed(replace(PAPER, budget=1)) == pytest.approx(free.budget_used)


def test_discounts_not_taken_say_why():
    problem = Problem(
        [365, 365, 365, 365],
        1,
        2,
        10,
        5,
        2_500,
        shelf_life=[0, 60, 0, 0],
        price_breaks=[[(3000, 9.9)], [(100, 5)], [(400, 8)], [(40, 9)]],
    )
    plan = solve(problem, "exact")
    table = discounts_not_taken(plan).set_index("item")
    assert table["reason"].to_dict() == {
        "Item 1": "The stock costs more",
        "Item 2": "Beyond the shelf life",
        "Item 3": "No room in the budget",
    }
    assert table["discount"].to_dict() == pytest.approx({"Item 1": 36.5, "Item 2": 1825, "Item 3": 730})
    assert plan.discounts_missed == pytest.approx(table["discount"].sum())
    assert schedule(plan)["unit_cost"].tolist() == [10, 10, 10, 9]


def test_the_commands_fields(cjrp):
    path = samples()[0].path
    out, _ = cjrp(
        "compare", path, "--major-cost", 200, "--budget", 25_000, "--order-every", 90, "--format", "json"
    )
    de, _, crand, _ = json.loads(out)["results"]
    assert de["total_cost"] < de["cost_together"] < de["cost_alone"]
    assert de["cost_today"] == pytest.approx(474 * 365 / 90 + 9_900 * 90 / 365)
    assert de["today_breaks"] == ["budget"]
    assert de["budget_needed"] > 25_000
    assert de["cost_before_local_search"] >= de["total_cost"] * (1 - 1e-12)
    assert crand["cost_before_local_search"] is None
    assert 0 < de["evaluations_to_best"] < de["evaluations"]
    assert np.all(np.diff([0, de["seconds_to_best"], de["seconds"]]) > 0)


def test_a_minimum_order_value_that_holds_a_cycle_is_named():
    problem = Problem(
        [3650, 3650], 1, 5, 10, 5, supplier=["Near", "Far"], min_order_value={"Near": 100, "Far": 6_000}
    )
    plan = solve(problem, "exact")
    assert plan.cycle_days[1] == pytest.approx(60)  # at 100 a day
    assert by_supplier(plan)["average_order"].tolist() == pytest.approx(100 * plan.cycle_days)
    assert words.cycle_notes(plan) == "A shorter cycle would miss the minimum order value of Far."
    assert words.cycle_notes(PLAN) == ""


def test_a_price_list_beside_the_items(cjrp):
    files = [DATA / "exports" / name for name in ("price_list_items.csv", "price_list.csv")]
    plan = json.loads(cjrp("solve", *files, "--major-cost", 200, "--format", "json")[0])
    (item,) = plan["items"]
    assert (item["unit_cost"], plan["purchase_cost"], plan["discounts_not_taken"]) == (450, 450_000, [])
    assert 500 <= item["order_quantity"] < 500 + 1000 / 365  # the first whole day that reaches the break
    assert 22_900 < plan["total_cost"] < 22_900 * 1.003
