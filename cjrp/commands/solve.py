"""`cjrp solve`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from cjrp.commands import arguments
from cjrp.commands.inputs import load_inputs
from cjrp.commands.reports import Report, paragraphs, records, text_table
from cjrp.model.result import Result
from cjrp.planning import words
from cjrp.planning.limits import binds
from cjrp.planning.schedule import by_supplier, cost_alone, schedule

ABOUT = "find a plan"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command)
    arguments.calendar_options(command)


def run(args: Namespace) -> Report:
    inputs = load_inputs(args)
    plan = inputs.plan()
    return inputs.finish(plan_report(plan), plan)


def plan_report(result: Result) -> Report:
    table = schedule(result)

    def text() -> Iterable[str]:
        figures = [
            f"{label:<26}{v if isinstance(v, str) else f'{v:,.2f}'}" for label, v in words.summary(result)
        ]
        suppliers = [text_table(by_supplier(result))] if len(result.cycles) > 1 else []
        return paragraphs([words.headline(result), "\n".join(figures), *suppliers, text_table(table)])

    return Report(text, table, lambda: plan_fields(result))


def plan_fields(result: Result) -> dict[str, Any]:
    suppliers = by_supplier(result).assign(cycle=result.cycles)
    return {
        "solver": result.solver,
        "total_cost": result.total_cost,
        "ordering_cost": result.ordering_cost,
        "holding_cost": result.holding_cost,
        "cost_alone": cost_alone(result.problem),
        "cycle": result.cycle,
        "cycle_days": None if result.cycle is None else float(result.cycle_days[0]),
        "budget_used": result.budget_used,
        "limits": [asdict(limit) | {"binds": binds(result, limit)} for limit in result.limits],
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "proven_optimal": result.proven_optimal,
        "seconds": result.seconds,
        "evaluations": result.evaluations,
        "stop_reason": str(result.stop_reason),
        "suppliers": records(suppliers),
        "items": records(schedule(result)),
    }
