"""The `cjrp` command: parse the arguments, call the library, print."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing

import pandas as pd

from cjrp.commands import reports
from cjrp.commands.arguments import parser
from cjrp.commands.inputs import load_inputs
from cjrp.files.writing.export import csv_bytes, write_atomically
from cjrp.files.writing.plan_workbook import plan_workbook
from cjrp.model.errors import InputError, NoPlanFoundError, whole_number
from cjrp.orders.calendar import make_calendar
from cjrp.planning import experiment
from cjrp.planning.comparison import compare, repeat_over_seeds
from cjrp.planning.whatif import budget_curve, sensitivity


def main(argv: Sequence[str] | None = None) -> int:
    args = parser().parse_args(argv)
    try:
        if args.command is None:
            from cjrp.ui.launch import launch  # Streamlit is slow to import

            launch(args.host, args.port)
        else:
            _check_output(args)
            (_experiment if args.command == "experiment" else _plan)(args)
    except (InputError, NoPlanFoundError) as error:
        _note(f"cjrp: {error}")
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        _note("cjrp: interrupted")
        return 130
    except BrokenPipeError:  # the reader, `head` say, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _plan(args: Namespace) -> None:
    inputs = load_inputs(args)
    setup, comparison = inputs.setup, None
    _note(*inputs.notes)
    if args.command == "compare":
        seeds = None if args.seeds is None else whole_number("--seeds", args.seeds, 1, 1_000)
        comparison = compare(inputs.problem, setup.settings, setup.stop)
        spread = (
            pd.DataFrame(repeat_over_seeds(inputs.problem, setup.settings, setup.stop, seeds))
            if seeds
            else None
        )
        plan, report = comparison.cheapest, reports.comparison_report(comparison, spread)
    else:
        plan = inputs.plan()
        if args.command == "calendar":
            calendar = make_calendar(plan, inputs.items.stock, setup.start, setup.days)
            _note(*reports.calendar_notes(calendar))
            report = reports.calendar_report(calendar)
        elif args.command == "whatif":
            *_, (_, curve) = budget_curve(inputs.problem, plan)
            report = reports.whatif_report(curve, pd.DataFrame(sensitivity(plan)))
        else:
            report = reports.plan_report(plan)
    if _ending(args) == "xlsx":
        write_atomically(args.output, plan_workbook(inputs.items, setup, plan, comparison))
    else:
        _emit(args, report, setup.decimal_comma)


def _experiment(args: Namespace) -> None:
    trials, total = [], args.per_cell * experiment.CELLS
    try:
        with closing(experiment.run_trials(args.per_cell, args.seed)) as running:
            for trial in running:
                trials.append(trial)
                if len(trials) % (5 * experiment.CELLS) == 0:
                    _note(f"{len(trials):,} of {total:,} problems")
    except KeyboardInterrupt:
        if not trials:
            raise
        _note(f"Cancelled. These figures cover {len(trials):,} of {total:,} problems.")
    _emit(args, reports.experiment_report(experiment.summarise(trials)), args.csv_style == "semicolon")


def _ending(args: Namespace) -> str:
    return args.output.suffix.lower().removeprefix(".") if args.output else ""


def _check_output(args: Namespace) -> None:
    """Fail before the work, not after it."""
    if args.output and (args.output.is_dir() or not args.output.parent.is_dir()):
        raise InputError(f"Cannot write {args.output}: give a file name in a folder that exists.")
    if _ending(args) in ("xls", "xlsm", "ods", "pdf"):
        raise InputError(f"Cannot write .{_ending(args)} files. End the name in .xlsx, .csv, .json or .txt.")
    if _ending(args) == "xlsx" and (args.format or args.command in ("whatif", "experiment")):
        raise InputError(
            "An .xlsx output is the plan workbook of solve, compare or calendar, and takes no --format. "
            "Drop --format, or end the name in .csv or .json."
        )


def _emit(args: Namespace, report: reports.Report, decimal_comma: bool) -> None:
    form = args.format or _ending(args)
    if form == "csv":
        data = csv_bytes(report.table, decimal_comma)
    else:
        data = (reports.json_text(report.fields()) if form == "json" else report.text()).encode()
    if args.output:
        write_atomically(args.output, data)
    else:
        sys.stdout.buffer.write(data.removeprefix("\ufeff".encode()))
        sys.stdout.flush()


def _note(*lines: str) -> None:
    for line in lines:
        print(reports.printable(line), file=sys.stderr)
