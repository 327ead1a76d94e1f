"""Results in a planner's words, shared by the dashboard, the command line and the workbook."""

import pandas as pd

from cjrp.model.result import LimitUse, Result, StopReason
from cjrp.planning.limits import binds
from cjrp.planning.schedule import cost_alone
from cjrp.solvers.settings import SolverSettings
from cjrp.solvers.table import SOLVERS
from cjrp.wording import amount, count, days, percent

_STOPS = {
    StopReason.STALLED: "stopped improving",
    StopReason.GENERATIONS: "reached the generation limit",
    StopReason.TIME: "reached the time limit",
    StopReason.STOPPED: "was stopped early",
    StopReason.TOLERANCE: "closed the gap to its tolerance",
    StopReason.FINISHED: "finished",
}


def cycle_words(result: Result) -> str:
    shortest, longest = days(result.cycle_days.min()), days(result.cycle_days.max())
    return longest if shortest == longest else f"{shortest.split()[0]} to {longest}"


def headline(result: Result) -> str:
    suppliers = len(result.cycles)
    source = f" from each of {suppliers:,} suppliers" if suppliers > 1 else ""
    saving = 1 - result.total_cost / cost_alone(result.problem)
    against = (
        f"{percent(saving)} {'less' if saving > 0 else 'more'} than" if abs(saving) > 1e-6 else "the same as"
    )
    return (
        f"Order{source} every {cycle_words(result)}. This costs {amount(result.total_cost)} a year, "
        f"{against} ordering each item alone."
    )


def proof(result: Result) -> str:
    if result.proven_optimal:
        return "Proven optimal"
    if result.gap is None:
        return "No bound is known"
    return f"Within {percent(result.gap, round_up=True)} of the best possible"


def ending(result: Result, timed: bool = True) -> str:
    solver = SOLVERS[result.solver]
    ran = solver.random and result.history
    after = f" after {count(result.history[-1].step, 'generation')}" if ran else ""
    took = "under 0.01" if result.seconds < 0.01 else f"{result.seconds:,.{2 if result.seconds < 1 else 1}f}"
    reason = StopReason.FINISHED if result.proven_optimal and result.solver == "exact" else result.stop_reason
    return f"{solver.label} {_STOPS[reason]}{after}{f', in {took} s' if timed else ''}."


def de_settings(settings: SolverSettings) -> str:
    extras = (f", seed {settings.seed}" if settings.seed else "") + (
        ", as published" if settings.published else ""
    )
    return f"population {settings.population}, F {settings.mutation:g}, CR {settings.crossover:g}{extras}"


def sensitivity(rows: pd.DataFrame) -> str:
    """What the rows for one input come to."""
    fitting, broken = rows[rows["breaks"] == ""], rows[rows["breaks"] != ""]
    regret = (fitting["cost_if_kept"] - fitting["cost_if_replanned"]).max()
    gain = f"at most {amount(regret)} a year" if regret > 1e-9 * fitting["cost_if_kept"].max() else "nothing"
    if broken.empty:
        return f"The plan always fits, and planning again would save {gain}."
    sides = (broken[broken["change"] < 0].tail(1), broken[broken["change"] > 0].head(1))
    breaks = (f"the {row['breaks']} at {row['change']:+.0%}" for side in sides for _, row in side.iterrows())
    where = f"The plan breaks {', and '.join(breaks)}."
    return f"{where} Where it fits, planning again would save {gain}." if len(fitting) > 1 else where


def limit_use(result: Result, limit: LimitUse) -> str:
    state = "binds" if binds(result, limit) else "does not bind"
    return f"{amount(limit.used)} of {amount(limit.capacity)}, {state}"


def summary(result: Result) -> list[tuple[str, float | str]]:
    """The figures that go with the headline."""
    figures: list[tuple[str, float | str]] = [
        ("Cost a year", result.total_cost),
        ("  of which ordering", result.ordering_cost),
        ("  of which holding", result.holding_cost),
        ("Ordering each item alone", cost_alone(result.problem)),
        ("Cycle (days)", cycle_words(result) if result.cycle is None else float(result.cycle_days[0])),
    ]
    if result.problem.budget is None:
        figures.append(("Budget used (no limit)", result.budget_used))
    figures += [(f"{limit.name.capitalize()} used", limit_use(result, limit)) for limit in result.limits]
    if result.lower_bound:
        figures.append(("No plan costs less than", result.lower_bound))
    return [*figures, ("Proof", proof(result)), ("Solver", ending(result))]
