"""Service targets, against simulations that share no code with the product."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from cjrp.items.conditions import Conditions
from cjrp.model.errors import InputError
from cjrp.orders.needs import Expected
from cjrp.orders.policy import allowed_loss_for, make_policy
from cjrp.orders.position import Position
from cjrp.orders.rule import walk
from cjrp.planning import problem as posing
from cjrp.planning.problem import problem_for, service_findings
from cjrp.planning.schedule import schedule
from cjrp.planning.stock import stock_of
from cjrp.solvers.run import quick_plan
from tests.demand.made_up import item_list, lumpy_sales, weekly

FILL = Conditions(200, fill_rate=0.95)
LEAD = 14


def orders_on(policy, day, position, expected):
    return walk(policy, Position(position, expected, day), day, day + 1)


def normal_list(count):
    demand = np.geomspace(3_000, 90_000, count)
    items = item_list(weekly(np.ones((count, 1))), demand=demand, demand_std=demand * 0.015, minor_cost=40.0)
    return replace(items, history=None, forecast=None)


def normal_days(problem, days):
    return np.random.default_rng(1).normal(
        problem.demand / 365, problem.demand_std / 365**0.5, (days, problem.size)
    )


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99])
def test_the_schedule_s_levels_deliver_the_service_level_on_normal_demand(level):
    """With backorders, a cycle ends short if demand from an order to the next delivery passes the level."""
    plan = quick_plan(problem_for(normal_list(12), Conditions(200, service_level=level)))
    sold, rows = normal_days(plan.problem, 200_000).cumsum(axis=0), schedule(plan)
    assert len(set(plan.multiples)) > 1
    for place, (days, up_to) in enumerate(zip(rows["days_between_orders"], rows["order_up_to"], strict=True)):
        orders = np.arange(0, len(sold) - round(days) - LEAD, round(days))
        served = sold[orders + round(days) + LEAD, place] - sold[orders, place] <= up_to
        assert served.mean() == pytest.approx(level, abs=5 * np.sqrt(level * (1 - level) / len(orders)))


@pytest.mark.parametrize("count", [3, 40])
def test_the_ordering_rule_delivers_at_least_the_service_level_on_normal_demand(count):
    items, conditions, days = normal_list(count), Conditions(200, service_level=0.9), 2_000
    plan = quick_plan(problem_for(items, conditions))
    policy = make_policy(
        plan, stock_of(items, conditions), date(2027, 1, 4), days, allowed_loss_for(plan, 0.9)
    )
    expected, arriving = Expected(plan.problem.demand / 365), np.zeros((days + LEAD, count))
    shelf, whole = plan.safety_stocks + expected.until(LEAD), []
    for day, sales in enumerate(normal_days(plan.problem, days)):
        for order in orders_on(policy, day, shelf + arriving[day:].sum(axis=0), expected):
            arriving[day + LEAD, order.items] += order.quantities
        whole += list(shelf[arriving[day] > 0] >= 0)
        shelf = shelf + arriving[day] - sales
    assert 0.9 <= np.mean(whole) < 0.995


@pytest.fixture(scope="module")
def items():
    return item_list(weekly(lumpy_sales(1, 60, 104)))


@pytest.mark.parametrize("target", [0.9, 0.98])
def test_a_fill_rate_holds_on_sales_that_the_calibration_never_saw(target):
    sales = lumpy_sales(2, 300, 104 + 260)
    items, conditions = item_list(weekly(sales[:, :104])), Conditions(100, fill_rate=target)
    plan, days = quick_plan(problem_for(items, conditions)), 7 * 260
    loss = allowed_loss_for(plan, target)
    policy = make_policy(plan, stock_of(items, conditions), items.history.end, days, loss, look_every=7)
    expected, arriving = Expected(plan.problem.demand / 365), np.zeros((262, 300))
    shelf, lost = plan.safety_stocks + expected.until(LEAD), 0
    for week, wanted in enumerate(sales[:, 104:].T):
        for order in orders_on(policy, 7 * week, shelf + arriving[week:].sum(axis=0), expected):
            arriving[week + 2, order.items] += order.quantities
        shelf = shelf + arriving[week] - wanted
        lost, shelf = lost + np.maximum(-shelf, 0) @ plan.prices, np.maximum(shelf, 0)
    assert lost / (sales[:, 104:].sum(axis=1) @ plan.prices) == pytest.approx(1 - target, rel=0.35)


def test_more_service_or_a_longer_lead_time_takes_more_safety_stock(items):
    def safety(items, target):
        return quick_plan(problem_for(items, replace(FILL, fill_rate=target))).safety_stock_value

    slower = replace(items, frame=items.frame.assign(lead_time=56.0))
    assert safety(items, 0.9) < safety(items, 0.95) < safety(items, 0.99)
    assert safety(slower, 0.95) > 1.2 * safety(items, 0.95)


def test_a_fill_rate_is_calibrated_once_and_always_alike(items, monkeypatch):
    again = item_list(weekly(items.history.sales))
    assert problem_for(again, FILL).fingerprint == problem_for(items, FILL).fingerprint
    for work in ("calibrate", "protect"):
        monkeypatch.setattr(posing, work, lambda *_: pytest.fail("replayed again"))
    counted = replace(items, frame=items.frame.assign(on_hand=5.0))
    assert problem_for(counted, FILL) is problem_for(items, FILL)
    assert "a replay of the last 12 months" in service_findings(counted, FILL)[0].text


@pytest.mark.parametrize("conditions", [FILL, Conditions(200, service_level=0.95)])
def test_a_given_safety_stock_wins(items, conditions):
    given = replace(items, frame=items.frame.assign(safety_stock=[0, 500] + [np.nan] * 58))
    stocks = quick_plan(problem_for(given, conditions)).safety_stocks
    assert stocks[:2].tolist() == [0, 500]
    assert stocks[2:].sum() > 0


@pytest.mark.parametrize(("weeks", "says"), [(3, "textbook formula"), (30, "cannot show the seasons")])
def test_a_short_history_promises_nothing(weeks, says):
    items = item_list(weekly(lumpy_sales(3, 30, weeks)))
    notes = " ".join(each.text for each in service_findings(items, FILL))
    assert "too short to promise" in notes
    assert says in notes
    assert quick_plan(problem_for(items, FILL)).safety_stock_value > 0


def test_a_target_that_given_safety_stocks_rule_out_is_called_so(items):
    bare = replace(items, frame=items.frame.assign(safety_stock=0.0))
    assert service_findings(bare, replace(FILL, fill_rate=0.995))[0].kind == "target_out_of_reach"


def test_a_fill_rate_needs_a_history_and_excludes_a_service_level(items):
    with pytest.raises(InputError, match="calibrated on a sales history"):
        problem_for(normal_list(3), FILL)
    with pytest.raises(InputError, match="Give one of them"):
        problem_for(items, replace(FILL, service_level=0.9))
