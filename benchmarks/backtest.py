"""The fill rate delivered on the later part of each sales history, and the cost against the tuned rule.

    python -m benchmarks.backtest FILE [FILE ...] [--aside FILE ...] [--calendar] [--unmet owed]

Every policy starts with the same stock. The files after --aside are summed up apart. With --calendar the
orders come from a new calendar in each period, calibrated and solved afresh, and the stock is followed by a
simulation that shares no code with the backtest.
"""

import argparse
from dataclasses import dataclass, replace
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
from cjrp.planning.problem import problem_for, service_findings
from cjrp.planning.setup import Setup
from cjrp.solvers.run import quick_plan

HOLDING_RATE, UNIT_COST = 0.25, 10.0
OUT_OF_REACH = {"target_out_of_reach", "target_without_one_offs"}
NEAR_TARGET, MUCH_DEARER = 0.03, 0.1


@dataclass(frozen=True)
class Measured:
    fill_rate: float
    cost: float
    kinds: set[str]  # of the findings on the way


def read(path: Path, minor_cost: float, lead_periods: float) -> ItemList:
    try:
        items = cjrp.read_items(path, minor_cost=minor_cost, holding_rate=HOLDING_RATE)
    except InputError:  # it has no prices
        items = cjrp.read_items(path, minor_cost=minor_cost, holding_rate=HOLDING_RATE, unit_cost=UNIT_COST)
    assert items.history, f"{path} is no sales history"
    assert items.forecast
    lead_time = round(lead_periods * items.forecast.cleaned.days[-1])
    return replace(items, frame=items.frame.assign(lead_time=float(lead_time)))


def by_calendars(trial: Trial) -> Measured:
    """Like the backtest, it counts the stock and the lost sales from the first delivery on."""
    problem, conditions, sales = trial.problem, trial.conditions, trial.sales
    lead, kinds = int(trial.items.frame["lead_time"].max()), set[str]()
    arriving = np.zeros((trial.days + lead + 1, problem.size))
    shelf, ordering = trial.opening.copy(), 0.0
    lost, demand, held, days = np.zeros((4, problem.size))
    for first, last in zip(sales.visits[:-1].tolist(), sales.visits[1:].tolist(), strict=True):
        items = _with_stock(trial, first, shelf + arriving[first], arriving[first + 1 :])
        setup = Setup(conditions, start=trial.date_of(first), days=last - first)
        lines = calendar_for(items, setup, quick_plan(problem_for(items, conditions))).lines
        kinds |= {each.kind for each in service_findings(items, conditions)}
        places = items.planned.index[lines.index]
        due = first + (lines["arrival_date"] - pd.Timestamp(setup.start)).dt.days
        np.add.at(arriving, (due, places), lines["quantity"].to_numpy())
        ordering += lines["order"].nunique() * problem.major_costs[0] + problem.minor_cost[places].sum()
        for day in range(first, last):
            period = np.searchsorted(sales.edges, day, "right") - 1
            wanted = sales.units[period] / np.diff(sales.edges)[period]
            shelf += arriving[day]
            sold = np.minimum(shelf, wanted)
            if (first + last) / 2 >= lead:
                held, lost, demand, days = (
                    held + shelf - sold / 2,
                    lost + wanted - sold,
                    demand + wanted,
                    days + 1,
                )
            shelf -= sold
    fill_rate = 1 - lost @ problem.unit_cost / (demand @ problem.unit_cost)
    cost = ordering * 365 / trial.days + held / days @ problem.holding_cost
    return Measured(float(fill_rate), float(cost), kinds)


def _with_stock(trial: Trial, day: int, shelf: np.ndarray, later: np.ndarray) -> ItemList:
    """The list of that day. `later` has the deliveries [day, item] from the next day on."""
    items, (ahead, places) = trial.known_on(day), np.nonzero(later)
    open_orders = pd.DataFrame(
        {
            "item": np.array(items.names, dtype=object)[places],
            "quantity": later[ahead, places],
            "due_date": (trial.visits[0] + day + 1 + ahead).astype("datetime64[s]"),
        }
    )
    frame = items.frame.assign(on_hand=shelf.round(6), on_order=later.sum(axis=0))
    return replace(items, frame=frame, open_orders=open_orders)


def measure(path: Path, args: argparse.Namespace) -> tuple[float, bool]:
    """The cost against the rule's, and whether the fill rate was near the target or called out of reach."""
    items = read(path, args.minor_cost, args.lead_periods)
    assert items.history
    conditions = Conditions(args.major_cost, fill_rate=args.fill_rate, unmet=args.unmet)
    first, last, began = items.history.start, items.history.end, process_time()
    start = first + (last - first) * args.split if args.split else None
    if args.calendar:
        trial = make_trial(items, conditions, start)
        ours = by_calendars(trial)
        rule = tuned_rule(trial, ours.fill_rate, lambda share: None)
    else:
        test = backtest(items, Setup(conditions), start)
        plan, rule = test.outcomes["plan"], test.outcomes["rule"]
        ours = Measured(plan.fill_rate, plan.total_cost, {each.kind for each in test.findings})
    change, out_of_reach = ours.cost / rule.total_cost - 1, bool(ours.kinds & OUT_OF_REACH)
    print(
        f"{path.name}: served {ours.fill_rate:.1%}{' (called out of reach)' * out_of_reach} "
        f"for {ours.cost:,.0f} a year; the rule {rule.fill_rate:.1%} for {rule.total_cost:,.0f}; "
        f"{change:+.1%}; {process_time() - began:.0f} s of CPU",
        flush=True,
    )
    return change, abs(ours.fill_rate - args.fill_rate) <= NEAR_TARGET or (
        out_of_reach and ours.fill_rate < args.fill_rate
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument(
        "--aside", nargs="+", type=Path, default=[], help="histories that were never tuned on"
    )
    parser.add_argument("--calendar", action="store_true")
    parser.add_argument(
        "--unmet", choices=["lost", "owed"], default="lost", help="what the calendars are told"
    )
    parser.add_argument("--fill-rate", type=float, default=0.95)
    parser.add_argument("--major-cost", type=float, default=100)
    parser.add_argument("--minor-cost", type=float, default=2)
    parser.add_argument("--lead-periods", type=float, default=2, help="in weeks, or months if it is by month")
    parser.add_argument("--split", type=float, help="the share of the history before the replay")
    args = parser.parse_args()
    for title, paths in (("Histories", args.files), ("Set aside", args.aside)):
        if paths:
            changes, kept = np.transpose([measure(path, args) for path in paths])
            print(
                f"{title}: cost {changes.min():+.0%} to {changes.max():+.0%}, mean {changes.mean():+.1%}; "
                f"{(changes > MUCH_DEARER).sum()} of {len(paths)} over {MUCH_DEARER:+.0%}; "
                f"{kept.sum():.0f} within {100 * NEAR_TARGET:.0f} points or called out of reach\n"
            )


if __name__ == "__main__":
    main()
