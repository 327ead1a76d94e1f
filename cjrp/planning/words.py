"""Results in a planner's words, shared by the dashboard, the command line and the workbook."""

import numpy as np
import pandas as pd

from cjrp.model.result import LimitUse, Result, StopReason
from cjrp.planning.baselines import TOGETHER, Baseline, Habit, baseline, cost_alone, cost_together
from cjrp.planning.limits import binds, budget_needed
from cjrp.solvers.settings import SolverSettings
from cjrp.solvers.table import SOLVERS
from cjrp.wording import amount, count, days, listed, percent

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


def headline(result: Result, habit: Habit | None = None) -> str:
    suppliers = len(result.cycles)
    source = f" from each of {suppliers:,} suppliers" if suppliers > 1 else ""
    return f"Order{source} every {cycle_words(result)}. This costs {cost_and_saving(result, habit)}"


def cost_and_saving(result: Result, habit: Habit | None) -> str:
    """The end of a sentence: the yearly cost, and how it compares with the baseline."""
    cost = f"{amount(result.total_cost)} a year"
    other = baseline(result, habit)
    if other is None:
        return f"{cost}. {TOGETHER.capitalize()} would break the rules."
    saving = 1 - result.total_cost / other.cost
    against = (
        f"{percent(saving)} {'less' if saving > 0 else 'more'} than" if abs(saving) > 1e-6 else "the same as"
    )
    return f"{cost}, {against} {other.name}{_which_breaks(other)}."


def rules(names: tuple[str, ...]) -> str:
    """Broken rules, to follow "breaks"."""
    return " and ".join(f"the {name}{' limit' if name in ('volume', 'weight') else ''}" for name in names)


def _which_breaks(other: Baseline) -> str:
    return f", which breaks {rules(other.broken)}" if other.broken else ""


def cycle_notes(result: Result) -> str:
    """What shaped the cycles, apart from costs and limits. It may hold suppliers' names."""
    return " ".join(filter(None, [_whole_days(result), _held_by_minimums(result)]))


def _whole_days(result: Result) -> str | None:
    """Why the cycles are whole days, if the planner did not ask for that."""
    problem, curves = result.problem, result.problem.curves
    if problem.cycle_step or not problem.curved:
        return None
    cause = (
        "safety stock" if curves.has_safety_stock else "price breaks" if curves.has_breaks else "a shelf life"
    )
    return f"With {cause}, cycles are planned in whole days."


def _held_by_minimums(result: Result) -> str | None:
    """Which cycles are as short as a minimum order value allows."""
    problem, terms = result.problem, result.problem.terms
    held = np.flatnonzero(result.cycles <= terms.least_cycles * terms.unit * (1 + 1e-9))
    held = held[terms.least_cycles[held] > (1 if terms.whole else 0)]
    if not len(held):
        return None
    if len(result.cycles) == 1:
        return f"A shorter cycle would miss the minimum order value of {amount(problem.min_order_values[0])}."
    names = listed([problem.suppliers[each] for each in held], 3)
    return f"A shorter cycle would miss the minimum order value of {names}."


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


def seconds(value: float) -> str:
    return "under 0.001 s" if value < 1e-3 else f"{value:,.{3 if value < 0.1 else 2 if value < 1 else 1}f} s"


def de_settings(settings: SolverSettings) -> str:
    extras = (f", seed {settings.seed}" if settings.seed else "") + (
        ", as published" if settings.published else ""
    )
    return f"population {settings.population}, F {settings.mutation:g}, CR {settings.crossover:g}{extras}"


def sensitivity(rows: pd.DataFrame) -> str:
    """What the rows for one input come to."""
    fitting, broken = rows[rows["breaks"] == ""].dropna(), rows[rows["breaks"] != ""]
    regret = (fitting["cost_if_kept"] - fitting["cost_if_replanned"]).max()
    gain = f"at most {amount(regret)} a year" if regret > 1e-9 * fitting["cost_if_kept"].max() else "nothing"
    if broken.empty:
        return f"The plan always fits{f', and planning again would save {gain}' if len(fitting) > 1 else ''}."
    sides = (broken[broken["change"] < 0].tail(1), broken[broken["change"] > 0].head(1))
    breaks = (f"the {row['breaks']} at {row['change']:+.0%}" for side in sides for _, row in side.iterrows())
    where = f"The plan breaks {', and '.join(breaks)}."
    return f"{where} Where it fits, planning again would save {gain}." if len(fitting) > 1 else where


def limit_use(result: Result, limit: LimitUse) -> str:
    state = "binds" if binds(result, limit) else "does not bind"
    return f"{amount(limit.used)} of {amount(limit.capacity)}, {state}"


def summary(
    result: Result, habit: Habit | None = None, replayed: float | None = None
) -> list[tuple[str, float | str]]:
    """The figures that go with the headline."""
    problem = result.problem
    guarded, breaks = problem.curves.has_safety_stock, problem.curves.has_breaks
    today, together = baseline(result, habit) if habit else None, cost_together(problem)
    figures: list[tuple[str, float | str | None]] = [
        ("Cost a year", result.total_cost),
        ("  of which ordering", result.ordering_cost),
        ("  of which holding", result.holding_cost),
        ("    for safety stock", result.safety_stock_cost if guarded else None),
        ("  and discounts missed", result.discounts_missed if breaks else None),
        ("Replayed on your sales", replayed),
        ("Ordering as today", today.cost if today else None),
        ("Every item in every order", "breaks the rules" if together is None else together),
        ("Ordering each item alone", cost_alone(problem)),
        ("Purchases a year", result.purchase_cost if breaks else None),
        ("Cycle (days)", cycle_words(result) if result.cycle is None else float(result.cycle_days[0])),
        ("Budget used (no limit)", result.budget_used if problem.budget is None else None),
    ]
    for limit in result.limits:
        figures.append((f"{limit.name.capitalize()} used", limit_use(result, limit)))
        if limit.name == "budget" and binds(result, limit):
            figures.append(("  needed without a limit", budget_needed(problem)))
    figures += [
        ("Tied up in safety stock", result.safety_stock_value if guarded else None),
        ("No plan costs less than", result.lower_bound or None),
        ("Proof", proof(result)),
        ("Solver", ending(result)),
        ("Note", cycle_notes(result) or None),
    ]
    return [(label, value) for label, value in figures if value is not None]
