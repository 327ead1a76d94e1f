"""What safety stock is kept for: a fill rate or the cost of lost sales, and own service levels."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.model.terms import Floats
from cjrp.orders.policy import allowed_loss_for
from cjrp.solvers.run import quick_plan


@dataclass(frozen=True, eq=False)
class Target:
    """A target that is met by replaying the history: a fill rate, or else the least cost with lost sales."""

    fill_rate: float | None
    shortage_costs: Floats | None  # by item, of a unit that is not served
    own_levels: Floats  # by item: a service level that takes the target's place, or NaN

    @property
    def key(self) -> tuple[object, ...]:
        costs = None if self.shortage_costs is None else self.shortage_costs.tobytes()
        return self.fill_rate, costs, self.own_levels.tobytes()

    @cached_property
    def has_own_levels(self) -> bool:
        return not np.isnan(self.own_levels).all()

    def worth(self, problem: Problem) -> Floats:
        """What a lost unit of each item counts for."""
        return unit_values(problem) if self.shortage_costs is None else self.shortage_costs

    def allowed_loss(self, plan: Result) -> Floats:
        """By supplier, the share of demand that an order may lose by waiting."""
        terms, sales = plan.problem.terms, plan.problem.demand * self.worth(plan.problem) + 1e-12
        usual = terms.by_supplier(sales * self.textbook_levels(plan)) / terms.by_supplier(sales)
        return strictest_loss(plan, np.fmax(usual[terms.supplier], self.own_levels))

    def by_textbook(self, problem: Problem) -> Problem:
        """The problem with safety stocks for normal demand, where there is nothing to replay."""
        levels = np.where(
            np.isnan(self.own_levels), self.textbook_levels(quick_plan(problem)), self.own_levels
        )
        return replace(problem, safety_factor=safety_factors(levels))

    def textbook_levels(self, plan: Result) -> Floats:
        """The service levels that stand in: the fill rate itself, or the newsvendor's critical ratio."""
        if self.shortage_costs is None:
            return np.full(plan.problem.size, self.fill_rate or 0.0)
        return self.shortage_costs / (self.shortage_costs + plan.problem.holding_cost * plan.intervals)


def safety_factors(levels: Floats) -> Floats:
    """The z of each service level, and 0 for any below one half.

    >>> safety_factors(np.array([0.2, 0.8, 0.99])).round(2).tolist()
    [0.0, 0.84, 2.33]
    """
    distinct, places = np.unique(np.clip(levels, 0.5, 1 - 1e-6).round(6), return_inverse=True)
    return np.array([NormalDist().inv_cdf(level) for level in distinct])[places]


def strictest_loss(plan: Result, levels: Floats) -> Floats:
    """By supplier, what the highest of its items' service levels allows. A level of 0 is none."""
    highest = plan.problem.terms.by_supplier(levels, np.maximum)
    return np.where((allowed_loss_for(plan, 0.5) > 0) & (highest > 0), 1 - highest, 0.0)


def unit_values(problem: Problem) -> Floats:
    """What a unit counts for in the fill rate: its price, or in a list without prices its holding cost."""
    return problem.unit_cost if problem.unit_cost.any() else problem.holding_cost
