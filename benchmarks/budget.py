"""The fill rate under a monthly budget: buying first what saves the most sales, against cutting lines alike.

    python -m benchmarks.budget FILE [FILE ...] [--share 0.9]

The budget is a share of what the plan spends in a mean month without one. The rival wants the same orders,
and cuts all their lines by one share: once the money has run out, or evenly through the month. The better of
those two counts. The settings are those of `benchmarks.backtest`.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.backtest import read
from cjrp.items.conditions import Conditions
from cjrp.model.terms import DAYS_PER_YEAR
from cjrp.orders.replay import Buyer, Purchase, Shelves
from cjrp.planning.backtest.planner import Planner
from cjrp.planning.backtest.trial import Outcome, Trial, make_trial


def cutting_alike(trial: Trial, wants: Buyer, evenly: bool) -> Buyer:
    """Cut lines are rounded up or down at random, so that slow items keep their share."""
    purse, prices, rng = trial.purse(), trial.problem.unit_cost, np.random.default_rng(1)

    def buy(shelves: Shelves) -> list[Purchase]:
        wanted, bought = wants(shelves), []
        values = [float(each.quantities @ prices[each.items]) for each in wanted]
        for place, each in enumerate(wanted):
            month_end = purse.next_month(each.day)
            rest = sum(
                value
                for later, value in zip(wanted[place:], values[place:], strict=True)
                if later.day < month_end
            )
            unseen = max(month_end - shelves.next_visit, 0) * trial.problem.demand @ prices / DAYS_PER_YEAR
            share = min(purse.left(each.day) / (rest + unseen if evenly else values[place]), 1)
            quantities = np.floor(share * each.quantities + rng.random(len(each.items)))
            quantities *= np.cumsum(quantities * prices[each.items]) <= purse.left(each.day)
            purse.pay(each.day, float(quantities @ prices[each.items]))
            bought.append(replace(each, quantities=quantities))
        return bought

    return buy


def lived(planner: Planner, buyers: list[Buyer]) -> list[Outcome]:
    trial = planner.trial
    shelves = [Shelves(trial.sales, trial.opening) for _ in buyers]
    for day in trial.sales.visits[:-1].tolist():
        planner.visit(day, lambda text: None)
        for own, buy in zip(shelves, buyers, strict=True):
            own.live(buy(own))
    return [Outcome("", "", trial, own.lived) for own in shelves]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--share", type=float, default=0.9)
    args, gains = parser.parse_args(), []
    for path in args.files:
        trial = make_trial(read(path, 2, 2), Conditions(100, fill_rate=0.95, unmet="lost"), None)
        planner = Planner(trial)
        (free,) = lived(planner, [planner.buyer(trial.purse())])
        spent = free.lines["quantity"].to_numpy() @ trial.problem.unit_cost[free.lines["item"]]
        tight = replace(trial, monthly_budget=args.share * spent / trial.days * DAYS_PER_YEAR / 12)
        rivals = [cutting_alike(tight, planner.buyer(trial.purse()), evenly) for evenly in (False, True)]
        ours, *alike = (each.fill_rate for each in lived(planner, [planner.buyer(tight.purse()), *rivals]))
        gains.append(100 * (ours - max(alike)))
        print(
            f"{path.name}: served {ours:.1%}, and {max(alike):.1%} when cutting alike: "
            f"{gains[-1]:+.1f} points; {free.fill_rate:.1%} without a budget",
            flush=True,
        )
    print(f"From {min(gains):+.1f} to {max(gains):+.1f} points, {np.mean(gains):+.1f} on average")


if __name__ == "__main__":
    main()
