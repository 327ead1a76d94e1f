"""`cjrp whatif`."""

from argparse import ArgumentParser, Namespace

import pandas as pd

from cjrp.commands import arguments
from cjrp.commands.inputs import load_inputs
from cjrp.commands.reports import Report, paragraphs, records, text_table
from cjrp.planning.whatif import FACTORS, BudgetCurve, budget_curve, sensitivity

ABOUT = "show the cost against the budget, and against errors in the inputs"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command)


def run(args: Namespace) -> Report:
    inputs = load_inputs(args)
    plan = inputs.plan()
    *_, (_, curve) = budget_curve(inputs.problem, plan)
    return inputs.finish(whatif_report(curve, pd.DataFrame(sensitivity(plan))))


def whatif_report(curve: BudgetCurve, errors: pd.DataFrame) -> Report:
    table = pd.DataFrame(
        {
            "budget": curve.budgets,
            "total_cost": [plan.total_cost for plan in curve.plans],
            "lower_bound": [plan.lower_bound for plan in curve.plans],
        }
    )
    readable = errors.assign(
        input=errors["input"].map(FACTORS), change=errors["change"].map("{:+.0%}".format)
    )
    return Report(
        lambda: paragraphs([curve.sentence(), text_table(table), text_table(readable)]),
        table,
        lambda: {"enough_budget": curve.enough, "curve": records(table), "sensitivity": records(errors)},
    )
