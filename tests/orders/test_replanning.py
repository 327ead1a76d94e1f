"""A buyer plans afresh, again and again, from what a warehouse of the test's own holds."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pytest

from cjrp import InputError, NoPlanFoundError, Problem, solve
from cjrp.orders.calendar import make_calendar
from cjrp.orders.policy import allowed_loss_for
from cjrp.orders.stock import Batches, Stock
from tests.reference import limits_of

START = date(2027, 1, 4)
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


@dataclass
class Line:
    order: tuple
    day: int
    arrival: int
    item: int
    quantity: float


class Warehouse:
    """Stock and open orders, day by day. It works out arrivals by itself."""

    def __init__(self, problem, stock):
        self.problem, self.terms = problem, stock
        self.on_hand, self.day = stock.on_hand.copy(), 0
        self.lines, self.open, self.levels = [], [], []

    def works(self, day):
        when = START + timedelta(day)
        weekend = when.weekday() > 4 and self.terms.working_days == "mon-fri"
        return not weekend and when not in self.terms.closed_dates

    def takes_orders(self, day, item):
        weekday = self.terms.order_weekday[item]
        return self.works(day) and weekday in ("", f"{START + timedelta(day):%a}".lower())

    def arrival(self, day, item):
        suppliers = self.problem.supplier
        fellows = (
            [item] if self.terms.separate else [i for i, s in enumerate(suppliers) if s == suppliers[item]]
        )
        if self.terms.working_lead_time is None:
            return day + int(self.terms.lead_time[fellows].max())
        for _ in range(int(self.terms.working_lead_time[fellows].max())):
            day += 1
            while not self.works(day) or (START + timedelta(day)).weekday() > 4:
                day += 1
        return day

    def calendar(self, plan, days, dated=True, **options):
        due = [START + timedelta(line.arrival) if dated else None for line in self.open]
        open_orders = Batches(
            np.array([line.item for line in self.open], dtype=int),
            np.array([line.quantity for line in self.open]),
            np.array(due, dtype="datetime64[D]"),
        )
        stock = replace(self.terms, on_hand=self.on_hand.round(7), open_orders=open_orders)
        return make_calendar(plan, stock, START + timedelta(self.day), days, first_order="needed", **options)

    def place(self, lines):
        for row in lines.itertuples():
            day = (row.order_date.date() - START).days
            line = Line((day, row.order), day, self.arrival(day, row.Index), row.Index, row.quantity)
            assert row.arrival_date.date() == START + timedelta(line.arrival)
            self.lines.append(line)
            self.open.append(line)

    def live(self, days, sales=None):
        for _ in range(days):
            for line in [line for line in self.open if line.arrival == self.day]:
                self.on_hand[line.item] += line.quantity
            self.open = [line for line in self.open if line.arrival > self.day]
            self.on_hand -= self.problem.demand / 365 if sales is None else sales()
            self.levels.append(self.on_hand.copy())
            self.day += 1

    def orders(self):
        orders = defaultdict(list)
        for line in self.lines:
            orders[line.order].append(line)
        return list(orders.values())

    def cost(self):
        problem = self.problem
        held = np.maximum(np.array(self.levels) + problem.demand / 730, 0).mean(axis=0)
        ordering = len(self.orders()) * problem.major_cost + sum(
            problem.minor_cost[a.item] for a in self.lines
        )
        return ordering * 365 / self.day + held @ problem.holding_cost


def random_case(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 9))
    demand, price = rng.lognormal(7, 1, size).round(), rng.uniform(1, 20, size).round(2)
    supplier = rng.choice(list("ABC")[: rng.integers(1, 4)], size).tolist()
    moq = rng.choice([0, 0, 50, 200], size)
    problem = Problem(demand, rng.uniform(0, 20, size), price / 4, price, 60, supplier=supplier, moq=moq)
    free = solve(problem, "exact", tolerance=1e-2)
    usual = {name: free.order_values[np.array(supplier) == name].sum() for name in problem.suppliers}
    rules = {
        "min_order_value": {name: round(value * rng.uniform(0.4, 1.3)) for name, value in usual.items()},
        "budget": free.budget_used * rng.uniform(0.7, 1.8),
        "cycle_step": 7,
    }
    problem = replace(problem, **{name: rule for name, rule in rules.items() if rng.random() < 0.45})
    weekday = {name: rng.choice([*WEEKDAYS, *[""] * 10]) for name in problem.suppliers}
    closed = rng.integers(0, 365, 4).tolist() + list(range(200, 200 + rng.choice([0, 12])))
    stock = Stock(
        on_hand=np.round(demand / 365 * rng.uniform(-3, 70, size)),
        pack_size=rng.choice([1.0, 1, 6, 25], size),
        safety_stock=np.round(demand / 365 * rng.uniform(0, 8, size)),
        order_weekday=[weekday[name] for name in supplier],
        working_days=rng.choice(["mon-fri", "mon-sun"]),
        closed_dates=[START + timedelta(day) for day in closed],
        separate=rng.random() < 0.4,
        **{rng.choice(["lead_time", "working_lead_time"]): rng.integers(0, 25, size).astype(float)},
    )
    return problem, stock


def workable_case(seed):
    """The first case from this seed on whose rules leave room for whole packs."""
    while True:
        problem, stock = random_case(seed)
        try:
            plan = solve(problem, "exact", tolerance=1e-2)
            make_calendar(plan, stock, START, 1, first_order="needed")
        except (InputError, NoPlanFoundError):
            seed += 10_000
        else:
            return plan, stock


def replan_for_a_year(plan, stock, dated):
    """Each visit is on the date that the last one named for the next order."""
    warehouse = Warehouse(plan.problem, stock)
    while warehouse.day < 365:
        lines = warehouse.calendar(plan, 1, dated).lines
        warehouse.place(lines)
        later = warehouse.calendar(plan, 28, dated).lines["order_date"]
        wait = (later.iloc[0].date() - START).days - warehouse.day if len(later) else 28
        assert wait > 0, "the same visit, repeated, proposes another order"
        warehouse.live(min(wait, 365 - warehouse.day))
    return warehouse


def check_orders(warehouse):
    problem, stock = warehouse.problem, warehouse.terms
    orders = warehouse.orders()
    for order in orders:
        assert len({problem.supplier[line.item] for line in order}) == 1
        minimum = (problem.min_order_value or {}).get(problem.supplier[order[0].item], 0)
        assert sum(line.quantity * problem.unit_cost[line.item] for line in order) >= minimum - 1e-6
        for per_unit, cap in limits_of(problem):
            assert sum(line.quantity * per_unit[line.item] for line in order) <= cap * (1 + 1e-9)
        for line in order:
            assert warehouse.takes_orders(line.day, line.item)
            assert line.quantity % stock.pack_size[line.item] == 0
            assert line.quantity >= problem.moq[line.item]
    if problem.budget is None:
        assert max(Counter((o[0].day, problem.supplier[o[0].item]) for o in orders).values(), default=1) == 1


def check_stock(warehouse, plan):
    problem, stock = warehouse.problem, warehouse.terms
    for item, levels in enumerate(np.array(warehouse.levels).T):
        first_chance = next(day for day in range(365) if warehouse.takes_orders(day, item))
        assert levels[warehouse.arrival(first_chance, item) :].min() >= stock.safety_stock[item] - 1e-5
        # A double order would pile up more than the largest order and the longest wait for one.
        largest = max((line.quantity for line in warehouse.lines if line.item == item), default=0)
        early = (
            problem.demand[item] / 365 * (plan.cycle_days.max() + 21) * (1 + bool(problem.min_order_value))
        )
        assert levels.max() <= max(stock.on_hand[item], stock.safety_stock[item] + largest + early)


@pytest.mark.parametrize("seed", range(30))
def test_planning_afresh_for_a_year_is_as_good_as_one_calendar(seed):
    plan, stock = workable_case(seed)
    afresh = replan_for_a_year(plan, stock, dated=seed % 2)
    once = Warehouse(plan.problem, stock)
    once.place(once.calendar(plan, 365).lines)
    once.live(365)
    for warehouse in (afresh, once):
        check_orders(warehouse)
        check_stock(warehouse, plan)
    assert afresh.cost() == pytest.approx(once.cost(), rel=0.03)


@pytest.mark.parametrize("seed", range(100, 108))
def test_following_the_stock_costs_about_what_the_plan_says(seed):
    problem, _ = random_case(seed)
    plan = solve(replace(problem, min_order_value=None, budget=None, moq=None), "exact", tolerance=1e-3)
    nothing, days = np.zeros(problem.size), min(round(25 * 365 * plan.intervals.max()), 5_000)
    warehouse = Warehouse(problem, Stock(nothing, nothing))
    warehouse.place(warehouse.calendar(plan, days, whole_units=False).lines)
    warehouse.live(days)
    assert warehouse.cost() == pytest.approx(plan.total_cost, rel=0.04)


@pytest.mark.parametrize("visits", ["daily", "weekly", "when told"])
def test_uncertain_demand_keeps_the_plans_cycle_however_often_the_buyer_looks(visits):
    rng = np.random.default_rng(1)
    demand, price = rng.lognormal(6, 1, 200), rng.uniform(1, 10, 200)
    lead, spread = np.full(200, 7.0), demand * 0.12
    problem = Problem(
        demand,
        2,
        price / 4,
        price,
        400,
        supplier=["A"] * 200,
        demand_std=spread,
        service_level=0.95,
        lead_time=lead,
    )
    plan = solve(problem, "exact", tolerance=1e-2)
    warehouse = Warehouse(problem, Stock(plan.safety_stocks + demand / 20, lead))
    loss = allowed_loss_for(plan, 0.95)

    def sales():
        return rng.gamma((demand / spread) ** 2 / 365, spread**2 / demand)

    while warehouse.day < 365:
        days = 7 if visits == "weekly" else 1
        warehouse.place(placed := warehouse.calendar(plan, days, allowed_loss=loss).lines)
        if visits != "weekly" and (len(placed) or visits == "when told"):
            following = warehouse.calendar(plan, 60, allowed_loss=loss).lines["order_date"].iloc[0]
            wait = (following.date() - START).days - warehouse.day
            assert wait > 0
            days = wait if visits == "when told" else 1
        warehouse.live(days, sales)
    gaps = np.diff([order[0].day for order in warehouse.orders()])
    assert gaps.mean() == pytest.approx(plan.cycle_days[0], rel=0.15)
    assert (np.array(warehouse.levels) < 0).mean() < 0.05


def test_a_budget_that_whole_packs_would_break_cuts_single_orders_and_keeps_the_cycle():
    problem = Problem([365] * 10, 1, 0.5, 10, 300, budget=1_400, cycle_step=7, supplier=["A"] * 10)
    plan = solve(problem, "exact")
    assert plan.cycle_days[0] == pytest.approx(14)  # but 14 units of each, in packs of 4, are worth 1,600
    warehouse = Warehouse(problem, Stock(np.arange(10.0), np.zeros(10), np.full(10, 4.0)))
    warehouse.place(warehouse.calendar(plan, 365).lines)
    warehouse.live(365)
    assert max(sum(line.quantity for line in order) for order in warehouse.orders()) <= 140
    assert np.min(warehouse.levels) > -1e-6
    assert len(warehouse.orders()) < 30


def test_a_supplier_with_two_order_weekdays_gets_orders_on_both():
    problem = Problem([3650, 1825, 900], 1, 2.5, 10, 6, supplier=["A", "A", "B"])
    stock = Stock(np.full(3, 60.0), np.full(3, 2.0), order_weekday=["mon,thu", "mon,thu", "tue"])
    warehouse = replan_for_a_year(solve(problem, "exact"), stock, dated=True)
    weekdays = {(problem.supplier[line.item], line.day % 7) for line in warehouse.lines}
    assert weekdays == {("A", 0), ("A", 3), ("B", 1)}
    assert np.min(warehouse.levels) > -1e-6


def small_supplier(**rules):
    demand, price = np.array([4000.0, 2500, 1500, 900, 400, 150]), np.array([5.0, 8, 4, 12, 6, 9])
    problem = Problem(demand, 3, price / 4, price, 50, supplier=["A"] * 6, demand_std=demand / 10, **rules)
    return solve(problem, "exact", tolerance=1e-2)


def test_under_a_fill_rate_a_small_supplier_keeps_the_plans_cycle_and_cost():
    plan, rng = (
        small_supplier(safety_factor=np.full(6, 0.5), lead_time=np.full(6, 7.0)),
        np.random.default_rng(1),
    )
    problem, loss, sold, wanted = plan.problem, allowed_loss_for(plan, 0.95), [], []
    warehouse = Warehouse(problem, Stock(plan.safety_stocks + problem.demand / 20, problem.lead_time))

    def sales():
        wanted.append(rng.gamma(100 / 365, problem.demand / 100))
        sold.append(np.minimum(wanted[-1], warehouse.on_hand))
        return sold[-1]

    for _ in range(208):
        warehouse.place(warehouse.calendar(plan, 7, allowed_loss=loss).lines)
        warehouse.live(7, sales)
    assert warehouse.day / len(warehouse.orders()) == pytest.approx(plan.cycle_days[0], rel=0.15)
    assert warehouse.cost() < 1.05 * plan.total_cost
    assert 0.92 < (sold @ problem.unit_cost).sum() / (wanted @ problem.unit_cost).sum() < 0.98


@pytest.mark.parametrize(
    ("rules", "empty", "ordered"),
    [
        ({}, [5], False),
        ({"service_level": 0.95}, [5], True),
        ({"min_order_value": {"A": 9_000}}, [0, 1, 2, 3, 4, 5], True),
    ],
)
def test_only_a_fill_rate_lets_a_minor_item_wait_and_never_empty_shelves(rules, empty, ordered):
    plan = small_supplier(**rules)
    on_hand = plan.safety_stocks + plan.order_quantities / 2
    on_hand[empty] = 0
    warehouse = Warehouse(plan.problem, Stock(on_hand, np.zeros(6)))
    lines = warehouse.calendar(plan, 1, allowed_loss=allowed_loss_for(plan, 0.95)).lines
    assert bool(len(lines)) == ordered
