"""Every solver on the same inputs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.model.errors import NoPlanFoundError
from cjrp.model.problem import Problem
from cjrp.model.result import Point, Result, same_cost
from cjrp.planning import words
from cjrp.planning.baselines import Habit
from cjrp.planning.schedule import by_supplier
from cjrp.solvers.run import run, with_bound
from cjrp.solvers.settings import SolverSettings, StopRule
from cjrp.solvers.table import SOLVERS

LABELS = {
    "cost_before_local_search": "Evolution alone",
    "seconds_to_best": "Seconds to its best",
    "evaluations_to_best": "Evaluations to its best",
}


def search_figures(result: Result) -> dict[str, float | None]:
    """What an evolution reached by itself, and how soon the solver had its plan. None where unknown."""
    evolved = result.cost_before_local_search if SOLVERS[result.solver].random and result.history else np.nan
    point = result.first_best
    return {
        "cost_before_local_search": None if np.isnan(evolved) else evolved,
        "seconds_to_best": point.seconds if point else None,
        "evaluations_to_best": point.evaluations if point else None,
    }


@dataclass(frozen=True, eq=False)
class Comparison:
    results: dict[str, Result]
    absent: dict[str, str]  # why a solver has no plan
    stopped: bool = False

    @property
    def cheapest(self) -> Result:
        """Of tied plans, that of the first solver in the table."""
        least = min(result.total_cost for result in self.results.values())
        return next(result for result in self.results.values() if same_cost(result.total_cost, least))

    @property
    def winners(self) -> list[str]:
        least = self.cheapest.total_cost
        return [name for name, result in self.results.items() if same_cost(result.total_cost, least)]

    def difference(self, name: str) -> float:
        return 0.0 if name in self.winners else self.results[name].total_cost - self.cheapest.total_cost

    def verdict(self, name: str) -> str:
        if name in self.winners:
            return "Tie for cheapest" if len(self.winners) > 1 else "Cheapest"
        return f"{wording.percent(self.difference(name) / self.cheapest.total_cost)} dearer".capitalize()

    def headline(self, habit: Habit | None = None) -> str:
        labels = [SOLVERS[name].label for name in self.winners]
        cost = words.cost_and_saving(self.cheapest, habit)
        if self.stopped:
            return f"Stopped before all solvers had finished. The cheapest plan so far costs {cost}"
        if len(labels) == 1:
            return f"{labels[0]} finds the cheapest plan, at {cost}"
        return f"{', '.join(labels[:-1])} and {labels[-1]} tie at {cost}"

    def evolved(self, name: str) -> str | None:
        """How far above the cheapest plan an evolution ended, before any local search."""
        if not SOLVERS[name].random:
            return None
        cost, least = self.results[name].cost_before_local_search, self.cheapest.total_cost
        if np.isnan(cost):
            return "no plan"
        return "as cheap" if same_cost(cost, least) else f"{wording.percent(cost / least - 1)} dearer"

    def insight(self) -> str:
        """What tells the solvers apart even when they tie."""
        return " ".join(filter(None, [self._without_local_search(), self._soonest()]))

    def _without_local_search(self) -> str:
        outcomes: dict[str, list[str]] = {}
        for name, result in self.results.items():
            if (evolved := self.evolved(name)) and any(point.local_search for point in result.history):
                did = {"as cheap": "reached that cost", "no plan": "found no plan that keeps the rules"}
                outcomes.setdefault(did.get(evolved, f"ended {evolved}"), []).append(SOLVERS[name].label)
        parts = [f"{' and '.join(labels)} {outcome}" for outcome, labels in outcomes.items()]
        return f"By evolution alone, {', and '.join(parts)}." if parts else ""

    def _soonest(self) -> str:
        """Evaluations repeat from run to run, as seconds do not."""
        tries = {name: point.evaluations for name in self.winners if (point := self.results[name].first_best)}
        if len(set(tries.values())) < 2:
            return ""
        fewest = min(tries.values())
        labels = " and ".join(SOLVERS[name].label for name, count in tries.items() if count == fewest)
        return f"{labels} got there in the fewest evaluations ({fewest:,})."

    def table(self) -> pd.DataFrame:
        rows = [
            {
                "solver": SOLVERS[name].label,
                "total_cost": result.total_cost,
                "difference": self.difference(name),
                "cycle_days": np.nan if result.cycle is None else result.cycle_days[0],
                "budget_used": result.budget_used,
                "seconds": result.seconds,
                "evaluations": result.evaluations,
                "verdict": self.verdict(name),
                "proof": words.proof(result),
                **search_figures(result),
            }
            for name, result in self.results.items()
        ]
        rows += [{"solver": SOLVERS[name].label, "verdict": reason} for name, reason in self.absent.items()]
        return (
            pd.DataFrame(rows)
            .astype(
                dict.fromkeys(LABELS, float) | dict.fromkeys(("evaluations", "evaluations_to_best"), "Int64")
            )
            .fillna({"proof": ""})
        )

    def supplier_table(self) -> pd.DataFrame:
        """Each solver's cycle and cost for each supplier."""
        columns: dict[str, object] = {"supplier": self.cheapest.problem.suppliers}
        for name, result in self.results.items():
            columns[f"{SOLVERS[name].label}: days"] = result.cycle_days
            columns[f"{SOLVERS[name].label}: cost"] = by_supplier(result)["total_cost"]
        return pd.DataFrame(columns)

    def schedules(self) -> pd.DataFrame:
        """The plans next to each other. `differs` marks the items whose multiples disagree."""
        results = {SOLVERS[name].label: result for name, result in self.results.items()}
        multiples = np.array([result.multiples for result in results.values()])
        problem = self.cheapest.problem
        return pd.DataFrame(
            {
                "item": problem.names,
                **({"supplier": problem.supplier} if problem.supplier else {}),
                "differs": (multiples != multiples[0]).any(axis=0),
                **{f"{label}: multiple": result.multiples for label, result in results.items()},
                **{f"{label}: quantity": result.order_quantities for label, result in results.items()},
            }
        )


def compare(
    problem: Problem,
    settings: SolverSettings,
    stop: StopRule,
    histories: dict[str, list[Point]] | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Comparison:
    """Run the solvers one after another, so that their times compare. `histories` grows meanwhile."""
    histories = {} if histories is None else histories
    results: dict[str, Result] = {}
    absent = {}
    for name in SOLVERS:
        if results and cancelled():
            absent[name] = f"{SOLVERS[name].label} had not started."
            continue
        try:
            history = histories.setdefault(name, [])
            results[name] = run(
                problem, name, settings, stop, history=history, interrupt=lambda _: cancelled()
            )
        except NoPlanFoundError as error:
            absent[name] = str(error)
    stopped = cancelled()
    if not results:
        raise NoPlanFoundError(absent["exact"])
    return Comparison(
        {name: with_bound(each, results.get("exact")) for name, each in results.items()}, absent, stopped
    )


def repeat_over_seeds(
    problem: Problem,
    settings: SolverSettings,
    stop: StopRule,
    seeds: int,
    cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[dict[str, object]]:
    """A row for each finished run of DE and GA. A run that found no plan costs NaN."""
    for seed in range(settings.seed, settings.seed + seeds):
        for name in (name for name, solver in SOLVERS.items() if solver.random):
            try:
                result = run(
                    problem, name, replace(settings, seed=seed), stop, interrupt=lambda _: cancelled()
                )
                costs = result.total_cost, result.cost_before_local_search
            except NoPlanFoundError:
                costs = np.nan, np.nan
            if cancelled():
                return
            yield {"solver": name, "seed": seed, "total_cost": costs[0], "before_local_search": costs[1]}
