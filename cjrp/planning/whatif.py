"""What more budget would buy, and what it costs to be wrong about the inputs."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cjrp import wording
from cjrp.model.errors import InfeasibleError, InputError, NoPlanFoundError
from cjrp.model.feasibility import least_need
from cjrp.model.problem import Limit, Problem
from cjrp.model.result import Result
from cjrp.planning.baselines import broken_rules
from cjrp.planning.pace import Pace
from cjrp.solvers.run import with_bound

FACTORS = {"demand": "Demand", "major_cost": "Cost per order (S)", "holding_cost": "Holding cost"}
CHANGES = (-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3)
_CURVE_POINTS = 14  # up to the budget that is enough
POINTS = _CURVE_POINTS + 3 + len(FACTORS) * len(CHANGES)
"""How many solves the budget curve and the sensitivities take at most."""


@dataclass(frozen=True)
class BudgetCurve:
    """Best plans at rising budgets. `enough` is the budget beyond which more saves nothing."""

    plans: tuple[Result, ...]
    enough: float
    today: float | None
    step: float

    @property
    def budgets(self) -> list[float]:
        return [plan.problem.budget or 0.0 for plan in self.plans]

    def cost_at(self, budget: float) -> float:
        """The cost at the largest solved budget that is not above this one."""
        return self.plans[int(np.searchsorted(self.budgets, budget, "right")) - 1].total_cost

    def sentence(self) -> str:
        enough = wording.amount(self.enough)
        if self.today is None:
            return f"There is no budget limit. The best plan needs {enough}; with less, it costs more."
        if self.today >= self.enough * (1 - 1e-9):
            return f"More budget saves nothing: the best plan needs only {enough}."
        if self.today not in self.budgets or self.today + self.step not in self.budgets:
            return f"Beyond a budget of {enough}, more stops helping."
        saving = self.cost_at(self.today) - self.cost_at(self.today + self.step)
        saves = f"{wording.amount(saving)} a year" if saving > 1e-9 * self.cost_at(self.today) else "nothing"
        return f"{wording.amount(self.step)} more budget saves {saves}. Beyond {enough}, more stops helping."


def budget_curve(
    problem: Problem, known: Result | None = None, pace: Pace | None = None
) -> Iterator[BudgetCurve]:
    """The curve so far, after each budget. `known` is any plan in hand."""
    pace = pace or Pace(points=POINTS)
    free = pace.solve(replace(problem, budget=None))
    if not free.budget_used:
        raise InputError(
            "Every unit cost is 0, so the budget plays no part. Add unit costs to see its effect."
        )
    today = problem.budget
    anchor = min(today or math.inf, free.budget_used)
    step = 10.0 ** math.floor(math.log10(anchor / 10))
    least = least_need(problem, Limit("budget", problem.unit_cost, anchor))
    lowest = min(max(0.4 * anchor, 1.02 * least), anchor)
    budgets = {*np.geomspace(lowest, free.budget_used, _CURVE_POINTS)[:-1].tolist(), free.budget_used}
    budgets.add(1.2 * free.budget_used)
    if today is not None and today < 2 * free.budget_used:
        budgets |= {today, today + step}
    plans: list[Result] = []
    for budget, in_time in pace.each(sorted(budgets)):
        solves = budget < free.budget_used
        if solves and not in_time and (today is None or budget not in (today, today + step)):
            continue
        limited = replace(problem, budget=budget)
        # A plan that fits a smaller budget fits this one, so the curve cannot rise.
        options = plans[-1:] + [plan for plan in (free, known) if plan and plan.budget_used <= budget]
        bound = free.lower_bound
        if solves:
            try:
                options.append(pace.solve(limited))
                bound = with_bound(options[-1], free).lower_bound  # a budget only raises the cost
            except (InfeasibleError, NoPlanFoundError):
                continue
        plans.append(
            replace(min(options, key=lambda plan: plan.total_cost), problem=limited, lower_bound=bound)
        )
        yield BudgetCurve(tuple(plans), free.budget_used, today, step)


@dataclass(frozen=True)
class Scenario:
    """A budget, and relative changes to the other inputs: 0.1 is 10% more."""

    budget: float | None
    demand: float = 0.0
    major_cost: float = 0.0
    holding_cost: float = 0.0

    def applied_to(self, problem: Problem) -> Problem:
        cost, factor = problem.major_cost, 1 + self.major_cost
        std, rate = problem.demand_std, problem.holding_rate
        return replace(
            problem,
            budget=self.budget,
            demand=problem.demand * (1 + self.demand),
            demand_std=None if std is None else std * (1 + self.demand),
            holding_rate=None if rate is None else rate * (1 + self.holding_cost),
            holding_cost=problem.holding_cost * (1 + self.holding_cost),
            major_cost={n: c * factor for n, c in cost.items()}
            if isinstance(cost, Mapping)
            else cost * factor,
        )


@dataclass(frozen=True)
class Outcome:
    """Today's cycles and multiples in a scenario, against planning again (None if no plan is possible)."""

    kept: Result
    broken: tuple[str, ...]  # the rules that the kept plan breaks
    replanned: Result | None


def try_scenario(plan: Result, scenario: Scenario, pace: Pace | None = None, replan: bool = True) -> Outcome:
    problem = scenario.applied_to(plan.problem)
    kept = Result(problem, plan.solver, plan.multiples, plan.cycles)
    broken = broken_rules(problem, kept.intervals, kept.cycles)
    options = [kept] if replan and not broken else []
    if replan:
        with suppress(InfeasibleError, NoPlanFoundError):
            options.insert(0, (pace or Pace()).solve(problem))
    return Outcome(kept, broken, min(options, key=lambda each: each.total_cost, default=None))


def sensitivity(plan: Result, pace: Pace | None = None) -> Iterator[dict[str, object]]:
    """A row for each input and each error in it. Where time is short, there is no planning again."""
    pace = pace or Pace(points=POINTS)
    for (factor, change), in_time in pace.each(list(product(FACTORS, CHANGES))):
        outcome = try_scenario(plan, Scenario(plan.problem.budget, **{factor: change}), pace, in_time)
        yield {
            "input": factor,
            "change": change,
            "cost_if_kept": outcome.kept.total_cost,
            "breaks": ", ".join(outcome.broken),
            "cost_if_replanned": outcome.replanned.total_cost if outcome.replanned else np.nan,
        }
