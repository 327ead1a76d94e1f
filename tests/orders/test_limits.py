"""A year of orders with seasons, empty shelves and random limits, in a warehouse of the test's own."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from cjrp import InputError, NoPlanFoundError, solve
from cjrp.orders.calendar import make_calendar
from cjrp.orders.money_findings import money_findings
from tests.orders.test_replanning import START, Warehouse, random_case

YEAR = 365


class Shop(Warehouse):
    """Demand comes as forecast, in seasons. It keeps each day's fullest stock, and what was unmet."""

    def __init__(self, plan, stock, seasons, monthly_budget):
        self.plan, self.monthly_budget = plan, monthly_budget
        self.daily = plan.problem.demand[:, None] / YEAR * seasons
        self.peaks, self.unmet, self.findings = [], [], []
        super().__init__(plan.problem, replace(stock, seasons=self.forecast))

    def demand(self, first, days):
        return self.daily[:, np.arange(first, first + days) % YEAR]

    def forecast(self, start, days):
        return np.pad(self.demand((start - START).days, days).cumsum(axis=1), ((0, 0), (1, 0)))

    def spent(self, by):
        values = Counter()
        for line in self.lines:
            values[by(START + timedelta(line.day))] += line.quantity * self.problem.unit_cost[line.item]
        return values

    def visit(self, days):
        used = self.spent(month)[month(START + timedelta(self.day))]
        calendar = self.calendar(self.plan, days, monthly_budget=self.monthly_budget, month_spent=used)
        self.place(calendar.lines)
        self.findings += calendar.findings
        if calendar.purse.cuts:
            self.findings += money_findings(calendar, calendar.due(days))
        self.live(days, self.sell)

    def sell(self):
        wanted = self.demand(self.day, 1)[:, 0]
        served = np.clip(self.on_hand, 0, wanted)
        self.peaks.append(self.on_hand.copy())
        self.unmet.append(wanted - served)
        return served if self.terms.lost else wanted

    def named_by(self, kind):
        return {item for finding in self.findings if finding.kind == kind for item in finding.items}


def month(day):
    return day.year, day.month


def random_shop(seed):
    rng = np.random.default_rng([seed, 1])
    problem, stock = random_case(seed)
    size, daily = problem.size, problem.demand / YEAR
    waves = np.sin(2 * np.pi * (np.arange(YEAR) / YEAR + rng.random((size, 1))))
    seasons = np.exp(rng.choice([0, 0.5, 1.2], (size, 1)) * waves)
    caps = {
        "max_stock": np.ceil(daily * rng.uniform(15, 120, size)) * (rng.random(size) < 0.7),
        "max_cover": int(rng.integers(20, 120)),
    }
    problem = replace(problem, **{name: cap for name, cap in caps.items() if rng.random() < 0.55})
    stock = replace(stock, on_hand=stock.on_hand * (rng.random(size) < 0.6), lost=rng.random() < 0.5)
    a_month = problem.demand @ problem.unit_cost / 12
    budget = a_month * rng.uniform(0.6, 2.5) if rng.random() < 0.6 else None
    try:
        plan = solve(problem, "exact", tolerance=1e-2)
        make_calendar(plan, stock, START, 1, first_order="needed")
    except (InputError, NoPlanFoundError):
        return random_shop(seed + 10_000)
    return Shop(plan, stock, seasons / seasons.mean(axis=1, keepdims=True), budget)


def check_money(shop):
    assert max(shop.spent(lambda day: day).values(), default=0) <= (shop.problem.budget or np.inf) + 1e-6
    assert max(shop.spent(month).values(), default=0) <= (shop.monthly_budget or np.inf) + 1e-6


def check_terms(shop):
    problem = shop.problem
    for order in shop.orders():
        minimum = (problem.min_order_value or {}).get(problem.supplier[order[0].item], 0)
        assert sum(line.quantity * problem.unit_cost[line.item] for line in order) >= minimum - 1e-6
        for line in order:
            assert shop.takes_orders(line.day, line.item)
            assert line.quantity % shop.terms.pack_size[line.item] == 0
            assert line.quantity >= problem.moq[line.item]


def check_caps(shop):
    problem, excused = shop.problem, shop.named_by("over_cap")
    for line in shop.lines:
        most = (problem.max_stock is not None and problem.max_stock[line.item]) or np.inf
        if problem.max_cover:
            most = min(most, shop.demand(line.arrival, int(problem.max_cover))[line.item].sum())
        if line.arrival < shop.day and shop.peaks[line.arrival][line.item] > most + 1e-4:
            assert problem.names[line.item] in excused
            is_smallest = line.quantity < problem.moq[line.item] + shop.terms.pack_size[line.item] + 1e-6
            within_a_pack = shop.peaks[line.arrival][line.item] < most + shop.terms.pack_size[line.item]
            assert is_smallest or within_a_pack or problem.min_order_value


def check_piling_up(shop):
    """No rule makes the shop buy far more than it sells."""
    problem = shop.problem
    bought = sum(line.quantity * problem.unit_cost[line.item] for line in shop.lines)
    a_round = (shop.plan.order_quantities + shop.terms.pack_size) @ problem.unit_cost
    assert bought < 1.5 * problem.demand @ problem.unit_cost + 2 * a_round


def check_service(shop):
    """Once a delivery could have come, only a lack of money or of room leaves a shelf empty."""
    if shop.problem.capped or shop.named_by("waiting"):
        return
    for item, unmet in enumerate(np.array(shop.unmet).T):
        first_chance = next(day for day in range(YEAR) if shop.takes_orders(day, item))
        assert unmet[shop.arrival(first_chance, item) :].sum() < 1e-3


@pytest.mark.parametrize("seed", [*range(15), 138, 196])
def test_no_day_passes_the_budget_no_month_its_own_and_no_stock_its_cap(seed):
    shop, days = random_shop(seed), (YEAR, YEAR, 14)[seed % 3]
    while shop.day < YEAR - 1:
        shop.visit(days)
    for check in (check_money, check_terms, check_caps, check_piling_up, check_service):
        check(shop)
