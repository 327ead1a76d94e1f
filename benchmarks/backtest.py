"""The fill rate delivered on the later part of each sales history, and the cost against the tuned rule.

    python -m benchmarks.backtest FILE [FILE ...] [--calendar]

With --calendar the orders come from a new calendar in each period, calibrated and solved afresh, and the
stock is followed by a simulation that shares no code with the backtest.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd

import cjrp
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.planning.backtest.rule import tuned_rule
from cjrp.planning.backtest.run import backtest
from cjrp.planning.backtest.trial import Trial, make_trial
from cjrp.planning.ordering import calendar_for
from cjrp.planning.problem import problem_for
from cjrp.planning.setup import Setup
from cjrp.solvers.run import quick_plan

HOLDING_RATE, UNIT_COST = 0.25, 10.0


def read(path: Path, minor_cost: float, lead_periods: float) -> ItemList:
    try:
        items = cjrp.read_items(path, minor_cost=minor_cost, holding_rate=HOLDING_RATE)
    except InputError:  # it has no prices
        items = cjrp.read_items(path, minor_cost=minor_cost, holding_rate=HOLDING_RATE, unit_cost=UNIT_COST)
    assert items.history, f"{path} is no sales history"
    assert items.forecast
    lead_time = round(lead_periods * items.forecast.cleaned.days[-1])
    return replace(items, frame=items.frame.assign(lead_time=float(lead_time)))


def by_calendars(trial: Trial) -> tuple[float, float]:
    """The fill rate and the yearly cost. The shelves start with the first plan's order-up-to levels."""
    problem, conditions, sales = trial.problem, trial.conditions, trial.sales
    lead = int(trial.items.frame["lead_time"].max())
    arriving = np.zeros((trial.days + lead, problem.size))
    shelf, lost, held = np.zeros((3, problem.size))
    ordering = 0.0
    for first, last in zip(sales.visits[:-1].tolist(), sales.visits[1:].tolist(), strict=True):
        items, today = trial.known_on(first), trial.date_of(first)
        plan = quick_plan(problem_for(items, conditions))
        if not first:
            days = lead + plan.intervals * 365 / 2
            shelf[items.planned.index] = np.ceil(plan.safety_stocks + plan.problem.demand * days / 365)
        frame = items.frame.assign(on_hand=shelf.round(6), on_order=arriving[first:].sum(axis=0))
        setup = Setup(conditions, start=today, days=last - first)
        lines = calendar_for(replace(items, frame=frame), setup, plan).lines
        places = items.planned.index[lines.index]
        due = first + (lines["arrival_date"] - pd.Timestamp(today)).dt.days
        np.add.at(arriving, (due, places), lines["quantity"].to_numpy())
        ordering += lines["order"].nunique() * problem.major_costs[0] + problem.minor_cost[places].sum()
        for day in range(first, last):
            period = np.searchsorted(sales.edges, day, "right") - 1
            wanted = sales.units[period] / np.diff(sales.edges)[period]
            shelf += arriving[day]
            sold = np.minimum(shelf, wanted)
            held += shelf - sold / 2
            lost += wanted - sold
            shelf -= sold
    fill_rate = 1 - lost @ problem.unit_cost / (sales.units.sum(axis=0) @ problem.unit_cost)
    return fill_rate, float(ordering * 365 + held @ problem.holding_cost) / trial.days


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--calendar", action="store_true")
    parser.add_argument("--fill-rate", type=float, default=0.95)
    parser.add_argument("--major-cost", type=float, default=100)
    parser.add_argument("--minor-cost", type=float, default=2)
    parser.add_argument("--lead-periods", type=float, default=2, help="in weeks, or months if it is by month")
    parser.add_argument("--split", type=float, help="the share of the history before the replay")
    args = parser.parse_args()
    conditions, changes = Conditions(args.major_cost, fill_rate=args.fill_rate), []
    for path in args.files:
        items = read(path, args.minor_cost, args.lead_periods)
        assert items.history
        first, last, began = items.history.start, items.history.end, process_time()
        start = first + (last - first) * args.split if args.split else None
        if args.calendar:
            trial = make_trial(items, conditions, start)
            fill_rate, cost = by_calendars(trial)
            rule = tuned_rule(trial, fill_rate, lambda share: None)
        else:
            outcomes = backtest(items, Setup(conditions), start).outcomes
            fill_rate, cost, rule = outcomes["plan"].fill_rate, outcomes["plan"].total_cost, outcomes["rule"]
        changes.append(cost / rule.total_cost - 1)
        print(
            f"{path.name}: served {fill_rate:.1%} for {cost:,.0f} a year; the rule {rule.fill_rate:.1%} "
            f"for {rule.total_cost:,.0f}; {changes[-1]:+.1%}; {process_time() - began:.0f} s of CPU",
            flush=True,
        )
    print(f"Mean cost against the rule: {np.mean(changes):+.1%}")


if __name__ == "__main__":
    main()
