"""`cjrp whatif`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from time import perf_counter

import pandas as pd

from cjrp.commands import arguments
from cjrp.commands.inputs import finished, inputs_of
from cjrp.commands.progress import progress, step
from cjrp.commands.reports import Report, paragraphs, text_table
from cjrp.planning import service
from cjrp.planning.exploration import Exploration
from cjrp.planning.whatif import FACTORS
from cjrp.solvers.run import run as run_solver

ABOUT = "show the cost against the budget, the service target, and errors in the inputs"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command)


def run(args: Namespace) -> Report:
    inputs = inputs_of(args)
    with step("Setting the safety stocks"):
        problem = inputs.problem
    setup, started = inputs.setup, perf_counter()
    first_half = replace(setup.stop, time_limit=setup.stop.time_limit / 2)
    with step("Solving"):
        plan = inputs.stored or run_solver(problem, inputs.solver, setup.settings, first_half)
    found = Exploration(
        plan, inputs.items, setup.conditions, setup.stop.time_limit - (perf_counter() - started)
    )
    found.work(progress=progress)
    if found.no_curve and not found.targets:
        raise found.no_curve
    return finished(whatif_report(found), inputs, inputs.findings(*found.findings))


def whatif_report(found: Exploration) -> Report:
    curve, errors, targets = found.curve, pd.DataFrame(found.rows), found.service_table()
    table = pd.DataFrame(
        [(plan.problem.budget, plan.total_cost, plan.lower_bound) for plan in (curve.plans if curve else ())],
        columns=["budget", "total_cost", "lower_bound"],
    )

    def text() -> Iterable[str]:
        parts = [curve.sentence(), text_table(table)] if curve else []
        if name := service.target_of(found.conditions):
            shown = targets.assign(target=targets["target"].map(service.target_text))
            labels = service.LABELS | {"target": service.NAMES[name]}
            parts += [service.service_sentence(targets, found.conditions), text_table(shown, labels)]
        readable = errors.assign(
            input=errors["input"].map(FACTORS), change=errors["change"].map("{:+.0%}".format)
        )
        return paragraphs([*parts, text_table(readable)])

    enough = curve.enough if curve else None
    return Report(
        text,
        table,
        lambda: {"enough_budget": enough, "curve": table, "sensitivity": errors, "service": targets},
    )
