"""`cjrp experiment`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

import pandas as pd

from cjrp.commands.progress import note, progress
from cjrp.commands.reports import Report, paragraphs
from cjrp.planning import experiment

ABOUT = "repeat the paper's experiment"


def options(command: ArgumentParser) -> None:
    command.add_argument(
        "--per-cell",
        type=int,
        default=experiment.PER_CELL,
        metavar="N",
        help=f"problems in each of {experiment.CELLS} cells (default: %(default)s)",
    )
    command.add_argument("--seed", type=int, default=0, metavar="N", help="for drawing the problems")


def run(args: Namespace) -> Report:
    trials, total = [], args.per_cell * experiment.CELLS
    try:
        with closing(experiment.run_trials(args.per_cell, args.seed)) as running:
            for trial in running:
                trials.append(trial)
                progress(len(trials) / total, f"{len(trials):,} of {total:,} problems")
    except KeyboardInterrupt:
        if not trials:
            raise
        note(f"Cancelled. These figures cover {len(trials):,} of {total:,} problems.")
    report = experiment_report(experiment.summarise(trials))
    return replace(report, decimal_comma=args.csv_style == "semicolon")


def experiment_report(table: pd.DataFrame) -> Report:
    def text() -> Iterable[str]:
        parts = ["All figures but the counts are percentages."]
        for variant, rows in table.groupby("variant", sort=False):
            for title, pattern in (
                ("the paper's Table 3", "_best|_over_"),
                ("against the optimum", "proven|optimal|worst"),
            ):
                part = rows.filter(regex=f"^items|major_cost|problems|{pattern}")
                part.columns = part.columns.str.replace("optimal_before_local_search", "unpolished")
                parts += [
                    f"As {variant}: {title}",
                    part.to_string(index=False, float_format=lambda v: f"{round(v, 4):g}"),
                ]
        return paragraphs(parts)

    return Report(text, table, lambda: {"cells": table})
