"""From the command line's options and files to a problem and a plan."""

from argparse import Namespace
from dataclasses import dataclass, replace
from functools import partial

from cjrp.commands.arguments import NONE
from cjrp.commands.reading_options import read_arguments
from cjrp.commands.reports import Report, note
from cjrp.files.reading.cells.numbers import parse_rate
from cjrp.files.saved.plan import OUT_OF_DATE
from cjrp.files.saved.settings import assumed_notes
from cjrp.files.writing.plan_workbook import plan_workbook
from cjrp.items.conditions import TARGETS
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError, whole_number
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.orders.calendar import MAX_DAYS
from cjrp.planning.comparison import Comparison
from cjrp.planning.problem import problem_for
from cjrp.planning.setup import Setup
from cjrp.solvers.run import solve


@dataclass(frozen=True)
class Inputs:
    items: ItemList
    setup: Setup
    problem: Problem
    solver: str
    stored: Result | None
    notes: tuple[str, ...]

    def plan(self) -> Result:
        return self.stored or solve(
            self.problem, self.solver, **vars(self.setup.settings), **vars(self.setup.stop)
        )

    def finish(
        self, report: Report, plan: Result | None = None, comparison: Comparison | None = None
    ) -> Report:
        """The report in the input's CSV style, with the workbook of its plan."""
        workbook = partial(plan_workbook, self.items, self.setup, plan, comparison) if plan else None
        return replace(report, decimal_comma=self.setup.decimal_comma, workbook=workbook)


def load_inputs(args: Namespace) -> Inputs:
    inputs = _inputs(args)
    note(*inputs.notes, *assumed_notes(inputs.setup))
    return inputs


def _inputs(args: Namespace) -> Inputs:
    given = vars(args)
    reading, saved = read_arguments(args)
    items = reading.usable_items(args.skip_invalid)

    changes = {key: given[key] for key in Setup().flat() if given.get(key) is not None}
    if str(changes.get("shortage_cost")).endswith("%"):
        changes["shortage_rate"] = parse_rate(changes.pop("shortage_cost"))
    if changes.keys() & set(TARGETS):  # one target takes the place of the other
        changes = dict.fromkeys(TARGETS) | changes
    changes |= {
        key: None for key in ("budget", "monthly_budget", "max_cover", *TARGETS) if changes.get(key) == NONE
    }
    if "closed_dates" in changes:
        changes["closed_dates"] = tuple(sorted(set(changes["closed_dates"])))
    if saved:  # a cost that is given is assumed no longer
        changes["assumed"] = tuple(name for name in saved.setup.assumed if given.get(name) is None)
    if args.csv_style:
        changes["decimal_comma"] = args.csv_style == "semicolon"
    setup = (saved.setup if saved else Setup(decimal_comma=items.decimal_comma)).updated(changes)
    whole_number("--days", setup.days, 1, MAX_DAYS)
    items = items.needing(setup.conditions, orders=args.command == "calendar").usable(args.skip_invalid)
    if setup.conditions.major_cost is None and None in items.supplier_costs.values():
        raise InputError("The cost per order (S) is missing. Give it with --major-cost.")
    problem = problem_for(items, setup.conditions)
    solver = given.get("solver") or (saved.solver if saved else "de")

    if saved is None:
        return Inputs(items, setup, problem, solver, None, items.notes)
    if saved.result is None:
        return Inputs(items, setup, problem, solver, None, (*items.notes, f"{OUT_OF_DATE} Solving again."))
    same_solver = (solver, setup.settings, setup.stop) == (
        saved.solver,
        saved.setup.settings,
        saved.setup.stop,
    )
    notes = (
        items.notes
        if len(args.files) > 1
        else tuple([each.text for each in items.findings if each.level != "info"])
    )
    if same_solver and problem.fingerprint == saved.result.problem.fingerprint:
        return Inputs(items, setup, problem, solver, saved.result, ("Restored the saved plan.", *notes))
    differ = "The figures or options" if len(args.files) > 1 else "The options"
    again = f"{differ} differ from the saved plan's. Solving again."
    return Inputs(items, setup, problem, solver, None, (again, *notes))
