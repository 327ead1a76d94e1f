"""Demand that finds the shelf empty is lost. A shelf of the test's own says what that leaves."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from cjrp import Problem, solve
from cjrp.orders.calendar import make_calendar
from cjrp.orders.stock import Batches, Stock
from tests.orders.test_calendar import START

DAYS = 200


def random_case(seed):
    rng = np.random.default_rng(seed)
    demand, price = rng.lognormal(7, 1, 5).round(), rng.uniform(1, 20, 5)
    plan = solve(Problem(demand, 5, price / 4, price, 60), "exact", tolerance=1e-2)
    items, due = rng.integers(0, 5, 4), np.datetime64(START) + rng.integers(0, 70, 4)
    stock = Stock(
        on_hand=np.round(demand / 365 * rng.uniform(-5, 30, 5)),
        lead_time=rng.integers(0, 60, 5).astype(float),
        open_orders=Batches(items, np.ceil(demand[items] / 365 * rng.uniform(1, 15, 4)), due),
        working_days="mon-fri",
        separate=True,
        lost=True,
    )
    return plan, stock


def live(calendar):
    """[day, item]: the stock at the end of the day, and the sales lost during it."""
    stock, daily = calendar.stock, calendar.plan.problem.demand / 365
    arriving = np.zeros((2 * DAYS, len(daily)))
    for line in calendar.lines.itertuples():
        arriving[(line.arrival_date.date() - START).days, line.Index] += line.quantity
    coming = stock.open_orders
    np.add.at(arriving, ((coming.dates - np.datetime64(START)).astype(int), coming.item), coming.quantity)
    shelf, levels, lost = stock.on_hand, [], []
    for day in range(DAYS):
        sold = np.clip(shelf + arriving[day], 0, daily)
        shelf = shelf + arriving[day] - sold
        levels.append(shelf)
        lost.append(daily - sold)
    return np.array(levels), np.array(lost)


@pytest.mark.parametrize("first_order", ["start", "needed"])
@pytest.mark.parametrize("seed", range(12))
def test_nothing_is_bought_for_missed_sales_and_none_are_missed_after_the_delivery(seed, first_order):
    plan, stock = random_case(seed)
    calendar = make_calendar(plan, stock, START, DAYS, first_order=first_order)
    levels, lost = live(calendar)
    for item, lead in enumerate(stock.lead_time.astype(int)):
        assert lost[lead:, item].sum() < 1e-6
        listed = calendar.shortages["units_short"].get(item, 0)
        assert listed == pytest.approx(lost[:, item].sum(), abs=1e-6)
        projected = calendar.projected_stock(item).groupby(level=0).first()
        assert projected.iloc[1 : DAYS + 1].to_numpy() == pytest.approx(levels[:, item], abs=1e-6)
    for line in calendar.due(DAYS).itertuples():
        until = (line.cover_until.date() - START).days
        if not line.why and until < DAYS:
            need = line.demand_to_cover - line.available - line.on_order
            assert -1e-6 < line.quantity - need < 1
            later = calendar.lines.loc[[line.Index]].query("order > @line.order")
            early = later.loc[later["arrival_date"] < line.cover_until, "quantity"].sum()
            assert levels[until - 1, line.Index] - early < 1 + plan.problem.demand[line.Index] / 365


def test_sales_missed_before_an_open_order_arrives_are_not_bought_either():
    plan = solve(Problem([3650], 0, 7, 1, 75, cycle_step=28), "exact")
    coming = Batches(np.array([0]), np.array([200.0]), np.array([START + timedelta(20)], "datetime64[D]"))
    stock = Stock(np.zeros(1), np.array([30.0]), open_orders=coming)
    owed, lost = (make_calendar(plan, replace(stock, lost=each), START, 1).lines for each in (False, True))
    assert (owed["quantity"].item(), lost["quantity"].item()) == (580 - 200, 280 - 100)


def test_a_perishable_on_its_way_cannot_serve_the_sales_that_are_missed_before_it():
    plan = solve(Problem([3650], 0, 1, 1, 75, shelf_life=5), "exact")
    coming = Batches(np.array([0]), np.array([100.0]), np.array([START + timedelta(5)], "datetime64[D]"))
    stock = Stock(np.array([20.0]), np.array([7.0]), open_orders=coming, lost=True)
    calendar = make_calendar(plan, stock, START, 30, first_order="needed")
    assert calendar.opening.expiring.quantity.tolist() == [50]
    assert calendar.lines["arrival_date"].iloc[0].date() == START + timedelta(10)
    assert calendar.shortages["units_short"].tolist() == [pytest.approx(30)]
