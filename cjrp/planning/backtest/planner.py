"""Our own way of ordering in a backtest: at each visit a new forecast, plan and calendar."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp.items.item_list import ItemList
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints
from cjrp.orders.calibration import Calibration
from cjrp.orders.needs import Receipts
from cjrp.orders.policy import Policy, make_policy
from cjrp.orders.purse import Purse
from cjrp.orders.replay import Buyer, Purchase, SeasonalDemand, Shelves, follow
from cjrp.planning.backtest.trial import Trial
from cjrp.planning.problem import allowed_loss, calibrated, problem_for
from cjrp.planning.stock import stock_of
from cjrp.planning.targets import target_for, without_target
from cjrp.solvers.run import quick_plan

_CALIBRATIONS = 4
_MOST_CELLS = 10_000_000  # of an item and a period, in all the forecasts of one backtest
_LONGEST_PAUSE = 42  # days between two plans


def visits_between_plans(trial: Trial) -> int:
    """1, unless so many forecasts of so long a history would take minutes."""
    cells = len(trial.history.codes) * (len(trial.history.edges) - 1) * (len(trial.visits) - 1)
    return max(min(round(cells / _MOST_CELLS), int(_LONGEST_PAUSE / trial.period)), 1)


class Planner:
    """It knows the history up to its latest `visit`."""

    latest: "_Planned"

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self._plan_days = trial.sales.visits[:-1][:: visits_between_plans(trial)].tolist()
        self._calibration_days = self._plan_days[:: -(-len(self._plan_days) // _CALIBRATIONS)]
        self.calibrations: list[Calibration] = []

    def visit(self, day: int, doing: Callable[[str], None]) -> None:
        doing("Replaying our plan")
        self._today = day
        if day not in self._plan_days:
            return
        items, conditions = self.trial.known_on(day), self.trial.conditions
        due = day in self._calibration_days or not (self.calibrations and self.calibrations[-1].rule)
        if due and not items.planned.empty and target_for(items, conditions):
            doing("Calibrating the safety stocks")
            self.calibrations.append(calibrated(items, conditions))
            doing("Replaying our plan")
        self.latest = _Planned(self.trial, day, items, self.calibrations[-1] if self.calibrations else None)

    def buyer(self, purse: Purse, steady: bool = False) -> Buyer:
        """For one replay, with the target's safety stocks or else for `steady` demand."""

        def buy(shelves: Shelves) -> list[Purchase]:
            if not len((latest := self.latest).places):
                return []
            return latest.orders(latest.steady_policy if steady else latest.policy, shelves, purse)

        return buy

    def aims(self, cover: Floats) -> tuple[Floats, Floats]:
        """The level that covers so many days from the visit, with its safety stock; and the daily sales."""
        latest = self.latest
        since, levels = self._today - latest.day, np.zeros(self.trial.problem.size)
        daily = levels.copy()
        if len(places := latest.places):
            units = latest.expected.until(since + cover[places]) - latest.expected.until(since)
            levels[places], daily[places] = latest.policy.kept_safety + units, units / cover[places]
        return levels, daily


@dataclass(frozen=True, eq=False)
class _Planned:
    """The plans of one day. They count their days from it, and know only the items with demand."""

    trial: Trial
    day: int
    items: ItemList
    calibration: Calibration | None

    @cached_property
    def places(self) -> Ints:
        """Of the planned items in the trial."""
        return self.items.planned.index.to_numpy()

    @cached_property
    def expected(self) -> SeasonalDemand:
        known, planned = self.items.forecast, self.items.planned
        assert known
        sources, daily = known.history.places(planned["item"].tolist()), planned["demand"] / DAYS_PER_YEAR
        return SeasonalDemand.by(known, sources, self.trial.date_of(self.day), daily.to_numpy())

    @cached_property
    def policy(self) -> Policy:
        plan = quick_plan(problem_for(self.items, self.trial.conditions, self.calibration))
        return self._policy(plan, allowed_loss(self.items, self.trial.conditions, plan))

    @cached_property
    def steady_policy(self) -> Policy:
        return self._policy(quick_plan(problem_for(*without_target(self.items, self.trial.conditions))), 0.0)

    def _policy(self, plan: Result, loss: Floats | float) -> Policy:
        trial, stock = self.trial, stock_of(self.items, self.trial.conditions)
        days = int(np.diff(trial.sales.visits).max()) * visits_between_plans(trial)
        return make_policy(plan, stock, trial.date_of(self.day), days, loss)

    def orders(self, policy: Policy, shelves: Shelves, purse: Purse) -> list[Purchase]:
        """Those of a calendar that is made at this visit, and told what the month has used of the `purse`."""
        day, places, coming = self.day, self.places, shelves.on_the_way
        own_place = np.full(self.trial.problem.size, -1)
        own_place[places] = np.arange(len(places))
        coming = Receipts(own_place[coming.item], coming.day - day, coming.quantity)
        first, last = shelves.day - day, shelves.next_visit - day
        own_purse = Purse(self.trial.date_of(day), purse.per_day, purse.per_month)
        if purse.per_month:  # as spent yesterday, so that it takes nothing from today's budget
            own_purse.pay(first - 1, purse.per_month - purse.left_in_month(shelves.day))
        placed = follow(
            policy, self.expected, first, last, shelves.position[places], coming[coming.item >= 0], own_purse
        )
        for each in placed if purse.per_month else ():
            prices = policy.problem.prices_at(each.quantities, each.items)
            purse.pay(day + each.day, float(each.quantities @ prices))
        return [
            Purchase(day + each.day, places[each.items], each.quantities, day + each.arrivals)
            for each in placed
        ]
