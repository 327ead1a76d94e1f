"""The backtest: plan on the earlier part of a history, and live through the rest knowing only the past."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.findings import Finding, Level
from cjrp.items.item_list import ItemList
from cjrp.orders.calibration import Calibration
from cjrp.orders.replay import Shelves
from cjrp.orders.target import unit_values
from cjrp.planning.backtest.habit import present_habit
from cjrp.planning.backtest.planner import Planner, visits_between_plans
from cjrp.planning.backtest.rule import tuned_rule
from cjrp.planning.backtest.trial import Outcome, Trial, make_trial
from cjrp.planning.setup import Setup
from cjrp.planning.targets import has_any_target

USUAL_FILL_RATE = 0.95
POLICIES = {
    "plan": "Our plan",
    "habit": "Present habit",
    "steady": "Steady-demand plan",
    "rule": "Weeks-of-sales rule",
}
_PLAN_SHARE = 0.75  # of the work

Progress = Callable[[float, str], None]


@dataclass(frozen=True, eq=False)
class Backtest:
    trial: Trial
    outcomes: dict[str, Outcome]  # under the keys of `POLICIES`
    calibrations: tuple[Calibration, ...] = ()

    @property
    def findings(self) -> list[Finding]:
        """What the replay left out or took for granted, and what its calibrations could not promise."""
        warned = {
            each.kind: each
            for said in self.calibrations
            for each in said.findings
            if each.level != Level.INFO
        }
        return [
            *(
                replace(each, text=f"During the replay: {each.text}", level=Level.ASSUMPTION)
                for each in warned.values()
            ),
            *self.trial.findings,
            *_fewer_plans(self.trial),
        ]

    def summary(self) -> pd.DataFrame:
        rows = [{"policy": POLICIES[name], **each.figures} for name, each in self.outcomes.items()]
        table = pd.DataFrame(rows)
        return table if table["discounts_missed"].any() else table.drop(columns="discounts_missed")

    def over_time(self) -> pd.DataFrame:
        """A row for each policy and period, in money."""
        values, dates = unit_values(self.trial.problem), self.trial.visits[:-1].astype("datetime64[s]")
        tables = (
            pd.DataFrame(
                {
                    "policy": POLICIES[name],
                    "date": dates,
                    "stock_value": each.lived.stock @ values,
                    "demand_value": each.lived.demand @ values,
                    "lost_value": each.lived.lost @ values,
                }
            )
            for name, each in self.outcomes.items()
        )
        return pd.concat(tables, ignore_index=True)

    def worst_items(self, most: int = 20) -> pd.DataFrame:
        """The items of which our plan lost the most sales, by value."""
        problem, plan = self.trial.problem, self.outcomes["plan"]
        demand, lost = plan.units_wanted, plan.units_lost
        table = pd.DataFrame(
            {
                "item": problem.names,
                **({"description": problem.descriptions} if problem.descriptions else {}),
                "units_wanted": demand.round(),
                "units_lost": lost.round(1),
                "fill_rate": 1 - lost / np.maximum(demand, 1e-12),
                "lost_value": lost * unit_values(problem),
                "mean_stock_value": plan.mean_stock * unit_values(problem),
            }
        )
        return table[table["units_lost"] > 0].nlargest(most, "lost_value").reset_index(drop=True)

    def orders(self) -> pd.DataFrame:
        """The lines that our plan ordered."""
        lines = self.outcomes["plan"].lines
        dates = (self.trial.visits[0] + lines["day"].to_numpy()).astype("datetime64[s]")
        names = np.array(self.trial.problem.names, dtype=object)[lines["item"]]
        return lines.assign(day=dates, item=names).rename(columns={"day": "order_date"})


def _fewer_plans(trial: Trial) -> list[Finding]:
    if (every := visits_between_plans(trial)) == 1:
        return []
    text = (
        "To save time on so long a list, our plan was made anew only every "
        f"{wording.days(round(every * trial.period))}. Its orders still followed the stock of each period."
    )
    return [Finding(Level.INFO, "backtest_fewer_plans", text, notable=True)]


def backtest(
    items: ItemList, setup: Setup, start: date | None = None, progress: Progress = lambda share, text: None
) -> Backtest:
    """Replay the history from `start`, by default its middle. Without a service target it aims at 95%.

    To stop it, raise an exception from `progress`.
    """
    conditions = replace(setup.conditions, unmet="lost")
    if not has_any_target(items, conditions):
        conditions = replace(conditions, fill_rate=USUAL_FILL_RATE)
    progress(0, "Preparing the replay")
    trial = replace(make_trial(items, conditions, start), monthly_budget=setup.monthly_budget)
    ours = Planner(trial)
    buyers = {
        "plan": (
            ours.buyer(trial.purse()),
            "It plans again in each period, with the safety stocks that the target needs.",
        ),
        "habit": present_habit(trial, setup.order_every, ours.aims),
        "steady": (ours.buyer(trial.purse(), steady=True), "The same forecast without a service target."),
    }
    # The policies move on side by side, as they share each visit's forecast.
    running = {name: (Shelves(trial.sales, trial.opening), *each) for name, each in buyers.items() if each}
    for day in trial.sales.visits[:-1].tolist():
        ours.visit(day, partial(progress, _PLAN_SHARE * day / trial.days))
        for shelves, buy, _ in running.values():
            shelves.live(buy(shelves))
    outcomes = {
        name: Outcome(name, about, trial, shelves.lived) for name, (shelves, _, about) in running.items()
    }
    outcomes["rule"] = tuned_rule(
        trial,
        outcomes["plan"].fill_rate,
        lambda share: progress(_PLAN_SHARE + (1 - _PLAN_SHARE) * share, "Tuning the weeks-of-sales rule"),
    )
    return Backtest(trial, outcomes, tuple(ours.calibrations))
