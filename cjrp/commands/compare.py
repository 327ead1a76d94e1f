"""`cjrp compare`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import Any

import pandas as pd

from cjrp import wording
from cjrp.commands import arguments
from cjrp.commands.inputs import finished, inputs_of
from cjrp.commands.progress import step
from cjrp.commands.reports import Report, paragraphs, text_table
from cjrp.commands.solve import plan_fields
from cjrp.model.errors import whole_number
from cjrp.planning.baselines import Habit, habit_of
from cjrp.planning.comparison import LABELS, Comparison, compare, repeat_over_seeds

ABOUT = "run every solver side by side"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command, choose=False)
    command.add_argument("--seeds", type=int, metavar="N", help="also repeat DE and GA over N seeds")
    arguments.calendar_options(command)


def run(args: Namespace) -> Report:
    inputs = inputs_of(args)
    settings, stop = inputs.setup.settings, inputs.setup.stop
    seeds = None if args.seeds is None else whole_number("--seeds", args.seeds, 1, 1_000)
    with step("Setting the safety stocks"):
        problem = inputs.problem
    with step("Comparing the solvers"):
        comparison = compare(problem, settings, stop)
    with step("Repeating DE and GA"):
        spread = pd.DataFrame(repeat_over_seeds(problem, settings, stop, seeds)) if seeds else None
    report = comparison_report(comparison, spread, habit_of(inputs.items, inputs.setup))
    return finished(report, inputs, inputs.findings(), comparison.cheapest, comparison)


def comparison_report(comparison: Comparison, spread: pd.DataFrame | None, habit: Habit | None) -> Report:
    table = comparison.table()

    def text() -> Iterable[str]:
        found = table.dropna(subset="total_cost")
        parts = [
            f"{comparison.headline(habit)} {comparison.insight()}".strip(),
            text_table(found.drop(columns=list(LABELS))),
            text_table(found[["solver", *LABELS]], LABELS),
            *comparison.absent.values(),
        ]
        if len(comparison.cheapest.cycles) > 1:
            parts.append(text_table(comparison.supplier_table()))
        schedules = comparison.schedules()
        if schedules["differs"].any():
            differing = schedules[schedules["differs"]].filter(regex="^item$|multiple")
            parts += ["Items whose multiples differ:", text_table(differing)]
        if spread is not None:
            costs = spread.groupby("solver", as_index=False)["total_cost"].agg(["min", "median", "max"])
            parts += [
                f"Cost a year over {wording.count(spread['seed'].nunique(), 'seed')}:",
                text_table(costs),
            ]
        return paragraphs(parts)

    def fields() -> dict[str, Any]:
        return {
            "results": [plan_fields(result, habit) for result in comparison.results.values()],
            "cheapest": comparison.winners,
            "no_plan": comparison.absent,
            "seeds": [] if spread is None else spread,
        }

    return Report(text, table, fields)
