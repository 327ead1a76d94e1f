import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from cjrp.cli import main
from cjrp.items.conditions import Conditions
from cjrp.model.errors import InputError
from cjrp.orders.replay import Purchase, Sales, replay
from cjrp.planning.backtest import planner, words
from cjrp.planning.backtest.habit import OrderUpTo
from cjrp.planning.backtest.run import backtest
from cjrp.planning.ordering import calendar_for
from cjrp.planning.problem import problem_for
from cjrp.planning.setup import Setup
from cjrp.solvers.run import quick_plan
from tests.demand.made_up import daily, item_list, lumpy_sales, monthly, weekly

SETUP = Setup(Conditions(30, fill_rate=0.95), order_every=28)
WEEKLY = replace(SETUP, conditions=replace(SETUP.conditions, cycle_step=7))  # which replays sooner
SALES = lumpy_sales(1, 30, 60, season=np.where(np.arange(60) % 52 < 5, 2.0, 1.0))
START = date(2024, 11, 4)  # the 45th week


@pytest.fixture(scope="module")
def test():
    return backtest(item_list(weekly(SALES)), SETUP, START)


def test_a_replay_equals_a_simulation_in_small_steps():
    rng = np.random.default_rng(1)
    edges, units = np.array([0, 7, 14, 21, 28]), rng.poisson(20, (4, 3)).astype(float)
    bought = {
        day: Purchase(day, np.arange(3), rng.poisson(15, 3), day + np.array([0, 3, 9])) for day in (2, 8, 17)
    }
    positions = {}

    def buyer(shelves):
        positions[shelves.day] = shelves.position, shelves.on_the_way
        return [each for day, each in bought.items() if shelves.day <= day < shelves.next_visit]

    lived = replay(Sales(edges, units, np.array([0, 14, 28])), np.full(3, 10.0), buyer)
    for item in range(3):
        shelf, lost, held = 10.0, 0.0, 0.0
        for day in range(28):
            if day == 14:
                coming = sum(p.quantities[item] for p in bought.values() if p.day < 14 <= p.arrivals[item])
                assert positions[14][0][item] == pytest.approx(shelf + coming)
            shelf += sum(p.quantities[item] for p in bought.values() if p.arrivals[item] == day)
            for _ in range(200):
                left = shelf - units[day // 7, item] / 7 / 200
                lost, shelf = lost + max(-left, 0), max(left, 0)
                held += shelf / 200
        assert lived.lost[:, item].sum() == pytest.approx(lost, abs=1e-3)
        assert lived.stock[:, item].mean() == pytest.approx(held / 28, abs=0.02)
    assert lived.lost.any()
    coming = positions[14][1]
    assert (coming.item.tolist(), coming.day.tolist()) == ([2], [17])
    assert coming.quantity[0] == bought[8].quantities[2]


@pytest.mark.parametrize(
    ("make", "periods", "start", "changed"), [(weekly, 60, 50, 55), (daily, 180, 126, 150)]
)
def test_changing_later_sales_changes_no_earlier_order(make, periods, start, changed):
    sales = lumpy_sales(2, 12, periods, season=np.where(np.arange(periods) % 52 < 5, 2.0, 1.0))
    other = sales.copy()
    other[:, changed:] = 3 * sales[::-1, changed:]
    grain = make(sales).grain
    tests = [backtest(item_list(make(each)), WEEKLY, grain[start].item()) for each in (sales, other)]
    last_day = (grain[changed] - grain[start]).astype(int)
    for name in ("plan", "steady", "habit"):  # the usual rule alone is tuned in hindsight
        first, second = (each.outcomes[name].lines for each in tests)
        assert (first["day"] <= last_day).any()
        pd.testing.assert_frame_equal(first[first["day"] <= last_day], second[second["day"] <= last_day])
        assert not first.equals(second)


def test_each_period_s_orders_are_those_of_a_calendar_made_on_its_first_day():
    conditions = Conditions(2, service_level=0.9, working_days="mon-fri", unmet="lost")
    test = backtest(item_list(weekly(SALES), minor_cost=0.1, pack_size=6.0), Setup(conditions), START)
    lived, orders = test.outcomes["plan"].lived, test.orders()
    position, sent = (
        lived.opening.copy(),
        orders.assign(due_date=orders["order_date"] + pd.Timedelta(days=14)),
    )
    for week in range(16):
        items, today = test.trial.known_on(7 * week), test.trial.date_of(7 * week)
        now = pd.Timestamp(today)
        coming = sent.loc[
            (sent["order_date"] < now) & (sent["due_date"] > now), ["item", "quantity", "due_date"]
        ]
        on_order = coming.groupby("item")["quantity"].sum().reindex(items.names, fill_value=0).to_numpy()
        frame = items.frame.assign(on_hand=(position - on_order).round(4).clip(0), on_order=on_order)
        items = replace(items, frame=frame, open_orders=coming)
        plan = quick_plan(problem_for(items, conditions))
        lines = calendar_for(items, Setup(conditions, start=today, days=7), plan).lines
        ours = orders[(orders["order_date"] - now).dt.days.between(0, 6)]
        columns = ["order_date", "item", "quantity"]
        assert ours[columns].to_numpy().tolist() == lines[columns].to_numpy().tolist()
        np.add.at(position, items.planned.index[lines.index], lines["quantity"].to_numpy())
        position -= lived.demand[week] - lived.lost[week]
    assert orders["order"].nunique() > 16


def test_the_figures_follow_from_the_orders_and_the_sales(test):
    frame, lines = test.trial.items.frame.set_index("item"), test.orders()
    figures, lived, a_year = test.outcomes["plan"].figures, test.outcomes["plan"].lived, 365 / (16 * 7)
    prices = frame["unit_cost"].to_numpy()
    assert figures["fill_rate"] == pytest.approx(
        1 - (lived.lost[2:] @ prices).sum() / (prices @ SALES[:, 46:]).sum()
    )
    stock = test.over_time().query("policy == 'Our plan'")["stock_value"].iloc[2:].mean()
    cost = a_year * (30 * lines["order"].nunique() + 2 * len(lines)) + 0.25 * stock
    assert (figures["mean_stock_value"], figures["total_cost"]) == pytest.approx((stock, cost))
    assert test.worst_items(100)["lost_value"].sum() == pytest.approx(
        (lived.lost[2:] @ prices).sum(), rel=1e-3
    )
    assert test.outcomes["steady"].figures["orders_per_year"] > figures["orders_per_year"]
    assert set(test.outcomes["habit"].lines["day"]) == {0, 28, 56, 84}
    for outcome in test.outcomes.values():  # three weeks of the mean sales so far
        assert outcome.lived.opening.tolist() == np.ceil(3 * SALES[:, :44].mean(axis=1) - 1e-9).tolist()


def test_no_plain_setting_of_the_usual_rule_is_much_cheaper_than_the_tuned_one(test):
    trial, tuned, wanted = test.trial, test.outcomes["rule"], test.outcomes["plan"].fill_rate
    assert tuned.fill_rate == pytest.approx(wanted, abs=0.002)
    costs = []
    for window, every, cover in np.ndindex(3, 4, 25):
        window, every, cover = (8, 13, 26)[window], 7.0 * (every + 1), 7 * (3 + cover / 4)

        def aims(day, window=window, cover=cover):
            rate = SALES[:, 44 + day // 7 - window : 44 + day // 7].mean(axis=1) / 7
            return rate * cover, rate

        outcome = trial.outcome("rule", OrderUpTo(trial, np.array([every]), aims, trial.packs, True).buy)
        costs += [outcome.total_cost] * (outcome.fill_rate >= wanted)
    assert tuned.total_cost <= 1.02 * min(costs)


@pytest.mark.parametrize(("budget", "monthly", "span"), [(1_500, None, "D"), (None, 3_000, "M")])
def test_every_policy_keeps_to_packs_minimums_and_the_money(budget, monthly, span):
    items = item_list(weekly(SALES[:12]), pack_size=5.0, moq=10.0, supplier=["A", "B", "B"] * 4)
    setup = Setup(Conditions(100, budget=budget, service_level=0.9), order_every=28, monthly_budget=monthly)
    test, limit = backtest(items, setup, date(2024, 12, 16)), budget or monthly
    assert len(test.outcomes) == 4
    for outcome in test.outcomes.values():
        lines = outcome.lines
        values = lines["quantity"] * items.frame["unit_cost"].to_numpy()[lines["item"]]
        dates = (np.datetime64("2024-12-16") + lines["day"].to_numpy()).astype(f"datetime64[{span}]")
        assert 0.6 * limit < values.groupby(dates).sum().max() <= limit
        assert ((lines["quantity"] % 5 == 0) & (lines["quantity"] >= 10)).all()


def test_the_plan_and_the_rule_keep_under_a_cap_on_stock():
    items = item_list(weekly(np.full((3, 30), 70.0)), max_stock=150.0, unit_cost=1.0)
    for name, outcome in backtest(items, Setup(Conditions(500, service_level=0.9))).outcomes.items():
        assert outcome.lines["quantity"].max() <= 150, name
        assert outcome.fill_rate > 0.95, name


def test_with_a_shortage_cost_the_whole_costs_are_compared():
    items = item_list(weekly(lumpy_sales(1, 30, 60)), shortage_cost=[9.0] + [np.nan] * 29)
    test = backtest(items, Setup(Conditions(30, cycle_step=7, shortage_rate=0.1)), START)
    costs = np.append(9, 0.1 * items.frame["unit_cost"][1:])
    for outcome in test.outcomes.values():
        lost, figures = outcome.lived.lost[2:].sum(axis=0) @ costs * 365 / (14 * 7), outcome.figures
        assert lost > 0
        assert outcome.total_cost == pytest.approx(figures["ordering_cost"] + figures["holding_cost"] + lost)
    assert test.outcomes["plan"].total_cost < test.outcomes["steady"].total_cost
    assert "lost sales included" in words.verdict(test)


def test_a_very_long_list_is_planned_less_often_and_says_so(test, monkeypatch):
    monkeypatch.setattr(planner, "_MOST_CELLS", 30 * 60 * 16 / 4)
    seldom = backtest(item_list(weekly(SALES)), SETUP, START)
    assert "only every 28 days" in seldom.findings[-1].text
    assert seldom.outcomes["plan"].fill_rate == pytest.approx(test.outcomes["plan"].fill_rate, abs=0.02)
    assert seldom.outcomes["plan"].total_cost == pytest.approx(test.outcomes["plan"].total_cost, rel=0.1)


def test_the_verdict_says_so_when_the_plan_loses(test):
    def verdict(plan, rule):
        outcomes = {name: replace(test.outcomes[name]) for name in ("plan", "rule")}
        for outcome, (fill_rate, cost) in zip(outcomes.values(), (plan, rule), strict=True):
            vars(outcome).update(fill_rate=fill_rate, figures={"total_cost": cost})
        return words.verdict(replace(test, outcomes=outcomes))

    assert "cost 20% less than the weeks-of-sales rule at the same" in verdict((0.95, 80), (0.95, 100))
    assert "lost: it cost 25% more" in verdict((0.95, 100), (0.95, 80))
    assert "served 90% of demand, short of the 95% target" in verdict((0.9, 80), (0.9, 100))
    assert "which reached only 90%" in verdict((0.95, 100), (0.9, 80))
    assert "which served 97%" in verdict((0.95, 80), (0.97, 100))


@pytest.mark.parametrize("served", [0.9, 0.99])
def test_a_steady_plan_that_serves_more_is_explained(test, served):
    outcomes = {name: replace(test.outcomes[name]) for name in ("plan", "steady")}
    for outcome, fill_rate, cost in zip(outcomes.values(), (0.95, served), (80, 100), strict=True):
        vars(outcome).update(fill_rate=fill_rate, figures={"total_cost": cost})
    assert ("cost 20% less" in words.against_others(replace(test, outcomes=outcomes))) == (served > 0.95)


def test_a_replay_shorter_than_a_cycle_is_no_victory():
    test = backtest(item_list(weekly(SALES[:5, :24])), Setup(Conditions(1e6, service_level=0.9)))
    assert test.outcomes["rule"].order_count == 1
    assert "says little, as it placed 1 order" in words.verdict(test)


def test_new_items_and_old_ones_without_a_cost_are_left_out_and_counted():
    sales = lumpy_sales(3, 4, 24) + 5
    sales[0, :12] = sales[1, 14:] = 0
    test = backtest(item_list(monthly(sales), unit_cost=[5, np.nan, 5, 5]), Setup(Conditions(30)))
    assert test.trial.problem.names == ("P2", "P3")
    left_out = {each.kind: each.items for each in test.findings}
    assert (left_out["backtest_new_items"], left_out["backtest_bad_cells"]) == (("P0",), ("P1",))


def test_progress_rises_and_can_stop_it():
    shares = []

    def progress(share, text):
        shares.append(share)
        if share > 0.8:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        backtest(item_list(weekly(SALES[:5])), Setup(Conditions(30, service_level=0.9)), START, progress)
    assert len(set(shares)) > 20
    assert shares == sorted(shares)


def test_what_cannot_be_replayed_gets_a_message():
    items = item_list(weekly(SALES))
    for given, start, message in (
        (replace(items, history=None), None, "there is none"),
        (item_list(weekly(SALES[:, :5])), None, "too short for a backtest"),
        (items, date(2030, 1, 1), "Choose a date from 2024-01-29 to 2025-01-27"),
    ):
        with pytest.raises(InputError, match=message):
            backtest(given, SETUP, start)


def test_the_command(tmp_path, capsys):
    days = weekly(SALES).grain[:-1].astype(str)
    pd.DataFrame(SALES[:6], pd.Index(list("ABCDEF"), name="item"), days).to_csv(tmp_path / "sales.csv")
    costs = ["--major-cost=30", "--minor-cost=2", "--holding-cost=1", "--unit-cost=4", "--lead-time=7"]
    command = ["backtest", str(tmp_path / "sales.csv"), *costs, "--from", "2025-01-06", "--order-every=14"]
    assert main([*command, "--format=json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["from"], answer["days"], answer["target_fill_rate"]) == ("2025-01-06", 49, 0.95)
    assert [each["name"] for each in answer["policies"]] == ["plan", "habit", "steady", "rule"]
    wanted = sum(row["demand_value"] for row in answer["over_time"] if row["policy"] == "Our plan")
    assert wanted == pytest.approx(4 * SALES[:6, 53:].sum())
    assert main(command) == 0
    assert capsys.readouterr().out.startswith(answer["verdict"])
