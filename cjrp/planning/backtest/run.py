"""The backtest: plan on the earlier part of a history, and live through the rest knowing only the past."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints
from cjrp.orders.calibration import Calibration
from cjrp.orders.policy import Policy, allowed_loss_for, make_policy
from cjrp.orders.replay import Purchase, SeasonalDemand, follow, running_stock
from cjrp.orders.target import unit_values
from cjrp.planning.backtest.habit import present_habit
from cjrp.planning.backtest.rule import tuned_rule
from cjrp.planning.backtest.trial import Outcome, Trial, make_trial
from cjrp.planning.problem import calibrated, problem_for
from cjrp.planning.setup import Setup
from cjrp.planning.stock import stock_of
from cjrp.solvers.run import quick_plan

USUAL_FILL_RATE = 0.95
POLICIES = {
    "plan": "Our plan",
    "habit": "Present habit",
    "steady": "Steady-demand plan",
    "rule": "Weeks-of-sales rule",
}
_CALIBRATIONS = 4

Progress = Callable[[float, str], None]


@dataclass(frozen=True, eq=False)
class Backtest:
    trial: Trial
    outcomes: dict[str, Outcome]  # under the keys of `POLICIES`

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
        demand, lost = (table.sum(axis=0, dtype=float) for table in (plan.lived.demand, plan.lived.lost))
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


def backtest(
    items: ItemList, setup: Setup, start: date | None = None, progress: Progress = lambda share, text: None
) -> Backtest:
    """Replay the history from `start`, by default its middle. Without a service target it aims at 95%.

    To stop it, raise an exception from `progress`.
    """
    conditions = setup.conditions
    if conditions.service_level is None and conditions.fill_rate is None:
        conditions = replace(conditions, fill_rate=USUAL_FILL_RATE)
    trial = make_trial(items, conditions, start)
    ours = _Planner(trial, conditions, lambda share: progress(0.6 * share, "Replaying our plan"))
    plan = ours.outcome(
        "plan", "It plans again in each period, with the safety stocks that the target needs."
    )
    steady = _Planner(
        trial,
        replace(conditions, service_level=None, fill_rate=None),
        lambda share: progress(0.6 + 0.15 * share, "Replaying the steady-demand plan"),
    )
    outcomes = (
        plan,
        present_habit(trial, setup.order_every, ours.aims),
        steady.outcome("steady", "The same forecast without a service target."),
        tuned_rule(
            trial,
            plan.fill_rate,
            lambda share: progress(0.75 + 0.25 * share, "Tuning the weeks-of-sales rule"),
        ),
    )
    return Backtest(trial, {each.name: each for each in outcomes if each})


class _Planner:
    """At each visit it forecasts, solves and makes the calendar afresh, from the history up to that day."""

    def __init__(self, trial: Trial, conditions: Conditions, progress: Callable[[float], None]) -> None:
        self.trial, self.conditions, self.progress = trial, conditions, progress
        visits = trial.sales.visits[:-1]
        self._calibration_days = set(visits[:: -(-len(visits) // _CALIBRATIONS)].tolist())
        self._calibration: Calibration | None = None
        self._safety: dict[int, Floats] = {}

    def outcome(self, name: str, about: str) -> Outcome:
        self._first, opening = self._plan(0), np.zeros(self.trial.problem.size)
        if self._first:
            policy, expected, places = self._first
            opening[places] = running_stock(policy, expected)
        return self.trial.outcome(name, opening, self._buy, about)

    def aims(self, day: int, cover: Floats) -> tuple[Floats, Floats]:
        """The level that covers so many days from a visit, with its safety stock; and the daily sales."""
        items = self.trial.known_on(day)
        assert items.history and items.forecast
        known, daily = items.forecast, items.frame["demand"].to_numpy() / DAYS_PER_YEAR
        places = items.history.places(self.trial.problem.names)
        units = daily * known.season_until(self.trial.date_of(day), cover, places)
        return self._safety[day] + units, units / cover

    def _buy(self, first: int, last: int, position: Floats) -> list[Purchase]:
        planned = self._plan(first) if first else self._first
        if planned is None:
            return []
        policy, expected, places = planned
        return [
            Purchase(first + each.day, places[each.items], each.quantities, first + each.arrivals)
            for each in follow(policy, expected, 0, last - first, position[places])
        ]

    def _plan(self, day: int) -> tuple[Policy, SeasonalDemand, Ints] | None:
        """The policy of a visit, its expected demand, and its items' places in the trial."""
        self.progress(day / self.trial.days)
        items, today, conditions = self.trial.known_on(day), self.trial.date_of(day), self.conditions
        self._safety[day] = np.zeros(self.trial.problem.size)
        if items.forecast is None or items.planned.empty:
            return None
        replayed = self._calibration is not None and self._calibration.shortage_cost is not None
        if conditions.fill_rate and (day in self._calibration_days or not replayed):
            self._calibration = calibrated(items, conditions)
        plan = quick_plan(problem_for(items, conditions, self._calibration))
        loss = allowed_loss_for(plan, conditions.fill_rate or conditions.service_level)
        policy = make_policy(
            plan, stock_of(items, conditions), today, int(np.diff(self.trial.sales.visits).max()), loss
        )
        places = items.planned.index.to_numpy()
        self._safety[day][places] = policy.kept_safety
        sources = items.forecast.history.places(plan.problem.names)
        return (
            policy,
            SeasonalDemand.by(items.forecast, sources, today, policy.rounded.daily),
            places,
        )
