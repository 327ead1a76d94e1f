"""What the commands that plan have in common: their options as keywords, and finishing a report."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from cjrp.commands.progress import doing
from cjrp.commands.reading_options import reading_keywords
from cjrp.commands.reports import Report
from cjrp.files.inputs import KEYWORDS, Inputs, load_inputs
from cjrp.files.saved.plan_workbook import plan_workbook
from cjrp.findings import Finding
from cjrp.model.result import Result
from cjrp.planning.comparison import Comparison


def keywords(args: Namespace) -> dict[str, Any]:
    """The options under the names that Python takes."""
    return {name: value for name, value in vars(args).items() if name in KEYWORDS} | reading_keywords(args)


def inputs_of(args: Namespace) -> Inputs:
    inputs = load_inputs(args.files, keywords(args), progress=doing)
    doing(None)
    return inputs


def finished(
    report: Report,
    inputs: Inputs,
    findings: Sequence[Finding],
    plan: Result | None = None,
    comparison: Comparison | None = None,
) -> Report:
    """The report in the input's CSV style, with its findings and the workbook of its plan."""
    workbook = partial(plan_workbook, inputs.items, inputs.setup, plan, comparison) if plan else None
    return replace(report, decimal_comma=inputs.setup.decimal_comma, workbook=workbook, findings=findings)
