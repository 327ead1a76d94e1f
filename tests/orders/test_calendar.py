from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from cjrp import InputError, Problem, solve
from cjrp.orders.calendar import make_calendar
from cjrp.orders.stock import Stock
from tests.problems import PAPER, ruled_problem
from tests.reference import limits_of, suppliers_of

START = date(2027, 1, 4)


def orders_of(calendar):
    """Each order as (day placed, day delivered, {item: quantity})."""
    orders = {}
    for line in calendar.lines.itertuples():
        days = ((line.order_date.date() - START).days, (line.arrival_date.date() - START).days)
        orders.setdefault(line.order, (*days, {}))[2][line.Index] = line.quantity
    return list(orders.values())


def replay(problem, orders, on_hand, days):
    """Each item's stock at the end of each day."""
    arriving = defaultdict(list)
    for _, arrival, quantities in orders:
        arriving[arrival] += quantities.items()
    stock, levels = np.array(on_hand, dtype=float), []
    for day in range(days):
        for item, quantity in arriving[day]:
            stock[item] += quantity
        stock = stock - problem.demand / 365
        levels.append(stock.copy())
    return np.array(levels)


def replayed_cost(problem, orders, days):
    group, majors = suppliers_of(problem)
    held = replay(problem, orders, np.zeros(problem.size), days) + problem.demand / 365 / 2
    ordering = sum(majors[group[next(iter(q))]] + sum(problem.minor_cost[i] for i in q) for *_, q in orders)
    return ordering * 365 / days + held.mean(axis=0) @ problem.holding_cost


def random_case(seed):
    rng = np.random.default_rng(seed)
    problem = ruled_problem(seed, largest=7, most_suppliers=3)
    if seed % 5 == 0:  # cycles of a few days, or less than one
        budget = problem.demand @ problem.unit_cost / 365 * rng.uniform(0.5, 4) + 1
        problem = replace(problem, demand=problem.demand * 30, budget=30 * budget, cycle_step=None)
    daily = problem.demand / 365
    stock = Stock(
        on_hand=np.round(daily * rng.uniform(0, 120, problem.size) * (rng.random(problem.size) > 0.1)),
        lead_time=rng.integers(0, 20, problem.size).astype(float),
        pack_size=rng.choice([1.0, 6, 10, 25], problem.size),
        safety_stock=np.round(daily * rng.uniform(0, 10, problem.size)),
    )
    return problem, stock


@pytest.mark.parametrize("seed", [*range(150), 1070])
def test_a_day_by_day_replay_keeps_every_promise(seed):
    problem, stock = random_case(seed)
    limits, days = limits_of(problem), 900
    moq = np.zeros(problem.size) if problem.moq is None else problem.moq
    try:
        calendar = make_calendar(solve(problem, "exact", tolerance=1e-3), stock, START, days)
    except InputError:
        needed = np.maximum(np.maximum(moq, 1e-3), problem.demand / 365 * (problem.cycle_step or 0))
        smallest = np.ceil(needed / stock.pack_size) * stock.pack_size
        step = problem.demand / 365 * (problem.cycle_step or 0)
        assert any(np.maximum(smallest, moq + step) @ per_unit >= cap for per_unit, cap in limits)
        return

    orders, (group, _) = orders_of(calendar), suppliers_of(problem)
    lead = [int(max(t for t, g in zip(stock.lead_time, group, strict=True) if g == own)) for own in group]
    for placed, delivered, quantities in orders:
        assert placed % (problem.cycle_step or 1) == 0
        assert len({group[item] for item in quantities}) == 1
        for item, quantity in quantities.items():
            assert delivered == placed + lead[item]
            assert quantity % stock.pack_size[item] == 0
            assert quantity >= max(moq[item], 1)
    for per_unit, cap in limits_of(replace(problem, budget=None)):  # even with all suppliers' largest at once
        largest = defaultdict(float)
        for *_, quantities in orders:
            supplier = group[next(iter(quantities))]
            largest[supplier] = max(largest[supplier], sum(per_unit[i] * q for i, q in quantities.items()))
        assert sum(largest.values()) <= cap * (1 + 1e-9)
    by_day = defaultdict(float)
    for placed, _, quantities in orders:
        by_day[placed] += sum(problem.unit_cost[i] * q for i, q in quantities.items())
    assert max(by_day.values(), default=0) <= (problem.budget or np.inf) * (1 + 1e-9)
    if calendar.plan.cycle_days.min() < 1 and len(calendar.waiting):
        return  # the plan orders several times a day, and a day's orders together may not pass the budget

    levels = replay(problem, orders, stock.on_hand, days)
    for item, level in enumerate(levels.T):
        daily, safety = problem.demand[item] / 365, stock.safety_stock[item]
        short = np.flatnonzero(level < -1e-5)
        if stock.on_hand[item] >= daily * lead[item] - 1e-5:
            assert not len(short)
            assert item not in calendar.shortages.index
        else:
            listed = calendar.shortages.loc[item]
            assert (listed["short_from"].date() - START).days == short[0]
            assert (listed["short_until"].date() - START).days == short[-1] + 1
        if stock.on_hand[item] >= daily * lead[item] + safety:
            assert level.min() >= safety - 1e-5
        biggest = max((q.get(item, 0) for *_, q in orders), default=0)
        ceiling = safety + 2 * biggest + daily * (calendar.plan.cycle_days.max() + 1)
        assert level.max() <= max(stock.on_hand[item], ceiling)


@pytest.mark.parametrize("changes", [{}, {"budget": None}, {"cycle_step": 7}, {"supplier": list("ABABAB")}])
@pytest.mark.parametrize("rounded", [False, True])
def test_the_replayed_cost_is_the_models_plus_the_rounding_shown(changes, rounded):
    plan = solve(replace(PAPER, **changes), "exact")
    calendar = make_calendar(plan, Stock(pack_size=np.full(6, 40.0)), START, 36_500, rounded)
    cost = replayed_cost(plan.problem, orders_of(calendar), 36_500)
    assert cost == pytest.approx(calendar.rounded.yearly_cost if rounded else plan.total_cost, rel=0.005)


def test_without_stock_figures_everything_is_ordered_at_the_start():
    calendar = make_calendar(solve(PAPER, "exact"), Stock(lead_time=np.arange(6.0)), START, 100)
    placed, delivered, quantities = orders_of(calendar)[0]
    assert (placed, delivered, len(quantities)) == (0, 5, 6)
    assert calendar.shortages.empty


@pytest.mark.parametrize(("days_of_stock", "first_order"), [(39.9, 0), (40, 28), (67, 28), (68, 56)])
def test_an_item_first_joins_the_last_order_that_is_in_time(days_of_stock, first_order):
    plan = solve(Problem([3650], 0, 7, 1, 75, cycle_step=28), "exact")
    stock = Stock(np.array([10.0 * days_of_stock]), np.array([7.0]), None, np.array([50.0]))
    assert orders_of(make_calendar(plan, stock, START, 100))[0][0] == first_order


def test_projected_stock_agrees_with_the_replay():
    problem, stock = replace(PAPER, cycle_step=7), Stock(np.full(6, 100.0), np.full(6, 9.0))
    calendar = make_calendar(solve(problem, "exact"), stock, START, 365)
    levels = replay(problem, orders_of(calendar), stock.on_hand, 374)
    for when, level in calendar.projected_stock(0).iloc[1::2].items():
        assert level == pytest.approx(levels[(when.date() - START).days - 1, 0])


def test_packs_that_cannot_fit_say_what_would():
    with pytest.raises(InputError, match="needs a budget of 37,500"):
        make_calendar(solve(PAPER, "exact"), Stock(pack_size=np.full(6, 1000.0)), START, 100)


def test_a_blank_among_stock_figures_is_no_stock():
    stock = Stock(on_hand=np.array([np.nan, *[9_000.0] * 5]), lead_time=np.full(6, 14.0))
    assert make_calendar(solve(PAPER, "exact"), stock, START, 100).shortages["item"].tolist() == ["Item 1"]
