"""Service targets, against simulations that share no code with the product."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from cjrp.items.conditions import Conditions
from cjrp.model.errors import InputError
from cjrp.orders import calibration
from cjrp.orders.needs import Expected
from cjrp.orders.policy import allowed_loss_for, make_policy
from cjrp.orders.position import Position
from cjrp.orders.rule import walk
from cjrp.planning import problem as posing
from cjrp.planning.backtest.run import backtest
from cjrp.planning.problem import calibrated, problem_for, replayed_cost, service_findings
from cjrp.planning.schedule import schedule
from cjrp.planning.setup import Setup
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
    assert "a replay of the last 13 months" in service_findings(counted, FILL)[0].text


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


def with_columns(items, **columns):
    return replace(items, frame=items.frame.assign(**columns))


def safety_stocks(items, conditions):
    return quick_plan(problem_for(items, conditions)).safety_stocks


@pytest.mark.parametrize("conditions", [Conditions(200), Conditions(200, service_level=0.95), FILL])
def test_an_item_s_own_service_level_wins(items, conditions):
    own = with_columns(items, service_level=[0.99, 0.8] + [np.nan] * 58)
    plan = quick_plan(problem_for(own, conditions))
    z = plan.safety_stocks / (plan.problem.demand_std * np.sqrt(plan.intervals + LEAD / 365))
    assert z[:2] == pytest.approx([2.326, 0.842], abs=0.001)
    if conditions.fill_rate is None:
        assert z[2:] == pytest.approx(1.645 if conditions.service_level else 0, abs=0.001)


def test_a_service_level_out_of_range_is_a_doubt(items):
    own = with_columns(items, service_level=[1.0, 0.2, 0.9] + [np.nan] * 57)
    doubt = service_findings(own, Conditions(200))[0]
    assert (doubt.level, doubt.items) == ("doubt", ("P0", "P1"))


def test_a_shortage_cost_gives_nearly_the_least_whole_cost_on_unseen_sales():
    """Against order-up-to levels that know each item's true distribution, with the best quantile."""
    sales = lumpy_sales(4, 80, 104 + 300)
    items = item_list(weekly(sales[:, :104]), minor_cost=0.0, unit_cost=1.0, holding_rate=5.2, lead_time=0.0)
    plan = quick_plan(problem_for(items, Conditions(0.01, cycle_step=7, shortage_cost=1.0)))
    later = sales[:, 104:]

    def cost(levels):
        left = np.ceil(levels)[:, None] - later
        return (0.1 * np.maximum(left, 0) + np.maximum(-left, 0)).sum()

    best = min(cost(np.quantile(later, share, axis=1)) for share in np.linspace(0.7, 0.98, 15))
    assert cost(plan.problem.demand * 7 / 365 + plan.safety_stocks) < 1.1 * best
    assert cost(plan.problem.demand * 7 / 365) > 1.4 * best


def test_the_dearer_a_shortage_the_more_safety_stock():
    twins = item_list(weekly(np.tile(lumpy_sales(5, 20, 80), (2, 1))), unit_cost=10.0)
    stocks = safety_stocks(with_columns(twins, shortage_cost=[1.0] * 20 + [30.0] * 20), Conditions(200))
    assert (stocks[20:] > stocks[:20]).all()
    as_share, as_money = Conditions(200, shortage_rate=0.4), Conditions(200, shortage_cost=4.0)
    assert safety_stocks(twins, as_share) == pytest.approx(safety_stocks(twins, as_money))


def test_without_a_history_a_shortage_cost_sets_the_newsvendor_s_level():
    items = with_columns(normal_list(1), minor_cost=0.0, unit_cost=365 / 7 * 4)  # holding costs 1 a week
    plan = quick_plan(problem_for(items, Conditions(0.01, cycle_step=7, shortage_cost=19.0)))
    assert plan.problem.safety_factor == pytest.approx([1.645], abs=0.001)


def test_blank_or_overruled_shortage_costs_are_named(items):
    priced = with_columns(items, shortage_cost=[np.nan] + [5.0] * 59)
    assert service_findings(priced, Conditions(200))[0].items == ("P0",)
    assert service_findings(priced, FILL)[0].kind == "shortage_costs_unused"
    assert safety_stocks(priced, FILL) == pytest.approx(safety_stocks(items, FILL))


def test_safety_stock_is_for_the_weeks_that_the_order_covers():
    """The lead time of four weeks is a peak of six times the usual sales, or else the weeks after it are."""
    season = np.where(np.arange(3 * 52) % 52 // 4 == 12, 6.0, 1.0)
    sales = lumpy_sales(6, 40, 3 * 52, season)

    def safety(weeks):
        return safety_stocks(
            item_list(weekly(sales[:, :weeks]), lead_time=28.0), replace(FILL, major_cost=20)
        ).sum()

    usual, peak_before, peak_covered = safety(2 * 52 + 30), safety(2 * 52 + 48), safety(2 * 52 + 44)
    assert peak_before < 1.3 * usual
    assert peak_covered > 1.5 * usual


def test_one_large_sale_hardly_moves_the_other_items_safety_stocks():
    sales = lumpy_sales(7, 30, 104)
    odd = sales.copy()
    odd[sales.sum(axis=1).argmax(), [30, 90]] = 4 * sales.max()  # twice, so that neither is a one-off
    others = sales.sum(axis=1) < sales.sum(axis=1).max()
    before, after = (safety_stocks(item_list(weekly(each)), FILL)[others].sum() for each in (sales, odd))
    assert after == pytest.approx(before, rel=0.25)


def test_one_off_sales_that_would_miss_the_target_are_said():
    sales = lumpy_sales(7, 30, 104)
    sales[5, 90] = sales.sum() / 10
    assert service_findings(item_list(weekly(sales)), FILL)[-1].kind == "target_without_one_offs"


def test_the_weeks_of_sales_rule_takes_over_where_the_forecast_misleads(items):
    """Here the errors are made up: huge for every other item, and tiny for the rest."""
    known = replace(items.forecast)
    vars(known)["scatter"] = items.forecast.scatter * np.where(np.arange(60) % 2, 30, 0.01)[:, None]
    misled = replace(items, forecast=known)
    assert calibrated(items, FILL).rule.window == 0
    window = calibrated(misled, FILL).rule.window
    assert window > 0
    assert "They follow the sales of the last" in service_findings(misled, FILL)[0].text
    recent = items.history.sales[:, -window:].mean(axis=1)
    assert np.corrcoef(safety_stocks(misled, FILL), recent)[0, 1] > 0.95


def test_a_sample_of_a_long_list_gives_about_the_same_safety_stocks(monkeypatch):
    history, stocks = weekly(lumpy_sales(8, 400, 80)), []
    for most in (400, 120):
        monkeypatch.setattr(calibration, "_MOST_ITEMS", most)
        stocks.append(safety_stocks(item_list(history, supplier=["A", "B"] * 200), FILL).sum())
    assert stocks[0] != stocks[1]
    assert stocks[1] == pytest.approx(stocks[0], rel=0.15)


def test_the_replayed_cost_is_near_what_a_backtest_spends(items):
    conditions = Conditions(200, cycle_step=7, fill_rate=0.95)
    plan = quick_plan(problem_for(items, conditions))
    spent = backtest(items, Setup(conditions), items.history.grain[70].item()).outcomes["plan"].total_cost
    assert replayed_cost(items, conditions, plan) == pytest.approx(spent, rel=0.1)
    assert replayed_cost(replace(items, history=None, forecast=None), Conditions(200), plan) is None
