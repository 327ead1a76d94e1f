"""Our own way of ordering in a backtest: at each visit a new forecast, plan and calendar."""

from collections.abc import Callable

import numpy as np

from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints
from cjrp.orders.calibration import Calibration
from cjrp.orders.needs import Receipts
from cjrp.orders.policy import Policy, make_policy
from cjrp.orders.replay import Purchase, SeasonalDemand, Shelves, follow
from cjrp.planning.backtest.trial import Trial
from cjrp.planning.problem import allowed_loss, calibrated, problem_for
from cjrp.planning.stock import stock_of
from cjrp.planning.targets import target_for, without_target
from cjrp.solvers.run import quick_plan

CALIBRATIONS = 4


class Planner:
    """It knows the history up to its latest `visit`."""

    def __init__(self, trial: Trial, calibrations: int = CALIBRATIONS) -> None:
        self.trial = trial
        visits = trial.sales.visits[:-1]
        self._calibration_days = set(visits[:: -(-len(visits) // calibrations)].tolist())
        self.calibrations: list[Calibration] = []

    def visit(self, day: int, doing: Callable[[str], None]) -> None:
        doing("Replaying our plan")
        conditions = self.trial.conditions
        self.day, self.items = day, self.trial.known_on(day)
        self.places: Ints = self.items.planned.index.to_numpy()  # of the planned items in the trial
        self.policy: Policy | None = None
        if not len(self.places):
            return
        if target_for(self.items, conditions) and self._is_time_to_calibrate():
            doing("Calibrating the safety stocks")
            self.calibrations.append(calibrated(self.items, conditions))
        plan = quick_plan(problem_for(self.items, conditions, *self.calibrations[-1:]))
        self.policy = self._policy(plan, allowed_loss(self.items, conditions, plan))

    def buy(self, shelves: Shelves) -> list[Purchase]:
        return self._follow(self.policy, shelves) if self.policy else []

    def buy_for_steady_demand(self, shelves: Shelves) -> list[Purchase]:
        if self.policy is None:
            return []
        plan = quick_plan(problem_for(*without_target(self.items, self.trial.conditions)))
        return self._follow(self._policy(plan, 0.0), shelves)

    def aims(self, cover: Floats) -> tuple[Floats, Floats]:
        """The level that covers so many days from the visit, with its safety stock; and the daily sales."""
        known, daily = self.items.forecast, self.items.frame["demand"].to_numpy() / DAYS_PER_YEAR
        assert known
        sources = known.history.places(self.trial.problem.names)
        units = daily * known.season_until(self.trial.date_of(self.day), cover, sources)
        levels = units.copy()
        levels[self.places] += self.policy.kept_safety if self.policy else 0
        return levels, units / cover

    def _is_time_to_calibrate(self) -> bool:
        return self.day in self._calibration_days or not (self.calibrations and self.calibrations[-1].rule)

    def _policy(self, plan: Result, loss: Floats | float) -> Policy:
        trial, days = self.trial, int(np.diff(self.trial.sales.visits).max())
        return make_policy(plan, stock_of(self.items, trial.conditions), trial.date_of(self.day), days, loss)

    def _follow(self, policy: Policy, shelves: Shelves) -> list[Purchase]:
        """The calendar counts its days from the visit, and knows only the planned items."""
        known, today, places = self.items.forecast, self.day, self.places
        assert known
        sources = known.history.places(policy.problem.names)
        expected = SeasonalDemand.by(known, sources, self.trial.date_of(today), policy.rounded.daily)
        coming = shelves.on_the_way
        coming = coming[np.isin(coming.item, places)]
        coming = Receipts(np.searchsorted(places, coming.item), coming.day - today, coming.quantity)
        return [
            Purchase(today + each.day, places[each.items], each.quantities, today + each.arrivals)
            for each in follow(
                policy, expected, 0, shelves.next_visit - today, shelves.position[places], coming
            )
        ]
