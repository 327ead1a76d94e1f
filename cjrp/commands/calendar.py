"""`cjrp calendar`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from cjrp import wording
from cjrp.commands import arguments
from cjrp.commands.inputs import load_inputs
from cjrp.commands.progress import progress, step
from cjrp.commands.reports import Report, note, paragraphs, records, text_table
from cjrp.files.writing.erp import erpnext_csv, odoo_csv
from cjrp.files.writing.purchase_orders import PAPERS, order_files
from cjrp.model.errors import InputError, whole_number
from cjrp.orders.calendar import MAX_DAYS, Calendar
from cjrp.orders.explanations import separate_offer
from cjrp.orders.reasons import REASON_LABELS, idle_reasons
from cjrp.planning.ordering import calendar_for
from cjrp.planning.problem import service_notes

ABOUT = "list dated purchase orders, or write those that are due"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command)
    arguments.calendar_options(command)
    add = command.add_argument_group(
        "sending orders",
        "An --output that is a folder or ends in .zip gets a purchase order for each order due.",
    ).add_argument
    add(
        "--due",
        type=int,
        nargs="?",
        const=1,
        metavar="DAYS",
        help="list only the orders due on the first working day, or in so many days, with their reasons",
    )
    add(
        "--export",
        choices=["odoo", "erpnext"],
        help="write the orders due as the CSV that this system imports",
    )
    add("--paper", choices=list(PAPERS), default="A4", help="of the purchase orders (default: A4)")


def run(args: Namespace) -> Report:
    due_days = 1 if args.due is None else whole_number("--due", args.due, 1, MAX_DAYS)
    other_form = args.output and (
        args.output.is_dir() or args.output.suffix.lower() in (".xlsx", ".zip", ".json")
    )
    if args.export and (other_form or args.format not in (None, "csv")):
        raise InputError("--export writes a CSV file. Drop --format, and end the name of --output in .csv.")
    inputs = load_inputs(args)
    plan, buyer = inputs.plan(), inputs.setup.buyer
    with step("Placing the orders"):
        calendar = calendar_for(inputs.items, inputs.setup, plan)
    note(*calendar_notes(calendar), *service_notes(inputs.items, inputs.setup.conditions))

    def due() -> pd.DataFrame:
        lines = calendar.due(due_days).query("quantity > 0").drop(columns="proposed")
        if lines.empty:
            note(f"No order is due. {calendar.next_order_note(due_days)}")
        return lines

    exports = {"odoo": lambda: odoo_csv(due()), "erpnext": lambda: erpnext_csv(due(), buyer)}
    report = replace(
        calendar_report(calendar, calendar.lines if args.due is None else due()),
        files=lambda: order_files(due(), buyer, args.paper, progress),
        export=exports.get(args.export),
    )
    return inputs.finish(report, plan)


def calendar_report(calendar: Calendar, lines: pd.DataFrame) -> Report:
    def text() -> Iterable[str]:
        if lines.empty:
            return paragraphs(["Nothing needs ordering in this period."])
        orders = wording.count(lines["order"].nunique(), "order")
        total = f"{orders} worth {wording.amount(lines['value'].sum())}."
        total += "" if calendar.stock.counted else " Made without stock figures."
        shown = lines.drop(columns=_unused(calendar, lines))
        return paragraphs([total, text_table(shown, REASON_LABELS) if "why" in lines else shown])

    def fields() -> dict[str, Any]:
        return {
            "start": calendar.start.isoformat(),
            "days": calendar.days,
            "total_cost": calendar.plan.total_cost,
            "rounding_cost": calendar.rounded.yearly_cost - calendar.plan.total_cost,
            "lines": lines,
            "shortages": calendar.shortages,
            "notes": calendar.notes,
        }

    return Report(text, lines, fields)


def _unused(calendar: Calendar, lines: pd.DataFrame) -> list[str]:
    """The columns that would tell a reader nothing."""
    problem = calendar.plan.problem
    used = {
        "supplier": problem.supplier,
        "description": any(problem.descriptions or ()),
        "unit_cost": problem.curves.has_breaks,
        "top_up": lines["top_up"].any() and "why" not in lines,
    }
    return [name for name, tells in used.items() if not tells] + idle_reasons(lines)


def calendar_notes(calendar: Calendar) -> list[str]:
    shortages = map(_shortage_note, records(calendar.shortages))
    offer = separate_offer(calendar)
    return [*calendar.notes, *shortages, *[f"{offer} Ask for them with --delivery separate."] * bool(offer)]


def _shortage_note(row: dict[str, Any]) -> str:
    first, until, units = row["short_from"], row["short_until"], wording.amount(row["units_short"])
    return (
        f"{'Shortage that no order can prevent' if row['unavoidable'] else 'Shortage'}: {row['item']} "
        f"{f'on {first}' if first == until else f'from {first} until {until}'}, "
        f"up to {units} unit{'s' * (units != '1')}. {row['cause']}"
    )
