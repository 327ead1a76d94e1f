"""`cjrp solve`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from cjrp.commands import arguments
from cjrp.commands.inputs import finished, inputs_of
from cjrp.commands.progress import doing, step
from cjrp.commands.reports import Report, paragraphs, text_table
from cjrp.model.result import Result
from cjrp.orders.cap_findings import plan_cap_findings
from cjrp.planning import discounts, words
from cjrp.planning.baselines import Habit, cost_alone, cost_together, habit_of, present_way
from cjrp.planning.comparison import search_figures
from cjrp.planning.limits import binds, budget_needed
from cjrp.planning.problem import replayed_cost
from cjrp.planning.schedule import by_supplier, schedule

ABOUT = "find a plan"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command)
    arguments.calendar_options(command)


def run(args: Namespace) -> Report:
    inputs = inputs_of(args)
    plan = inputs.plan(doing)
    with step("Replaying the plan on your sales"):
        replayed = replayed_cost(inputs.items, inputs.setup.conditions, plan)
    report = plan_report(plan, habit_of(inputs.items, inputs.setup), replayed)
    return finished(report, inputs, inputs.findings(*plan_cap_findings(plan)), plan)


def plan_report(result: Result, habit: Habit | None, replayed: float | None) -> Report:
    table = schedule(result)

    def text() -> Iterable[str]:
        figures = [
            f"{label:<26}{v if isinstance(v, str) else f'{v:,.2f}'}"
            for label, v in words.summary(result, habit, replayed)
        ]
        suppliers = [by_supplier(result)] if len(result.cycles) > 1 else []
        passed = discounts.discounts_not_taken(result)
        offers = ["Discounts not taken:", text_table(passed, discounts.LABELS)] if len(passed) else []
        return paragraphs([words.headline(result, habit), "\n".join(figures), *suppliers, table, *offers])

    return Report(text, table, lambda: plan_fields(result, habit) | {"replayed_cost": replayed})


def plan_fields(result: Result, habit: Habit | None) -> dict[str, Any]:
    suppliers = by_supplier(result).assign(cycle=result.cycles)
    today = present_way(result, habit) if habit else None
    return {
        "solver": result.solver,
        "total_cost": result.total_cost,
        "ordering_cost": result.ordering_cost,
        "holding_cost": result.holding_cost,
        "safety_stock_cost": result.safety_stock_cost,
        "safety_stock_value": result.safety_stock_value,
        "discounts_missed": result.discounts_missed,
        "purchase_cost": result.purchase_cost,
        "cost_together": cost_together(result.problem),
        "cost_alone": cost_alone(result.problem),
        "cost_today": today.cost if today else None,
        "today_breaks": today.broken if today else (),
        "cycle": result.cycle,
        "cycle_days": None if result.cycle is None else float(result.cycle_days[0]),
        "budget_used": result.budget_used,
        "budget_needed": budget_needed(result.problem),
        "whole_days": result.problem.step_days is not None,
        "limits": [asdict(limit) | {"binds": binds(result, limit)} for limit in result.limits],
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "proven_optimal": result.proven_optimal,
        "seconds": result.seconds,
        "evaluations": result.evaluations,
        "stop_reason": str(result.stop_reason),
        **search_figures(result),
        "suppliers": suppliers,
        "items": schedule(result),
        "discounts_not_taken": discounts.discounts_not_taken(result),
    }
