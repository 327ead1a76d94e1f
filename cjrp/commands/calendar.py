"""`cjrp calendar`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from cjrp import api, wording
from cjrp.commands import arguments
from cjrp.commands.inputs import finished, keywords
from cjrp.commands.progress import progress
from cjrp.commands.reports import Report, note, paragraphs, text_table
from cjrp.files.writing.erp import erp_findings, erpnext_csv, odoo_csv
from cjrp.files.writing.purchase_orders import PAPERS, order_files
from cjrp.findings import open_findings
from cjrp.model.errors import InputError
from cjrp.orders.calendar import Calendar
from cjrp.orders.reasons import REASON_LABELS, idle_reasons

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
    other_form = args.output and (
        args.output.is_dir() or args.output.suffix.lower() in (".xlsx", ".zip", ".json")
    )
    if args.export and (other_form or args.format not in (None, "csv")):
        raise InputError("--export writes a CSV file. Drop --format, and end the name of --output in .csv.")
    as_json = args.format == "json" or bool(args.output and args.output.suffix.lower() == ".json")
    only_due = bool(args.due or args.export) and not as_json
    orders = api.plan_orders(args.files, due=args.due, only_due=only_due, progress=progress, **keywords(args))
    buyer, days = orders.inputs.setup.buyer, args.due or 1

    def due() -> pd.DataFrame:
        if orders.due.empty:
            nothing = (
                "There is no money for an order" if orders.calendar.waits_within(days) else "No order is due"
            )
            note(f"{nothing}. {orders.calendar.next_order_note(days)}")
        return orders.due

    exports = {"odoo": lambda: odoo_csv(due()), "erpnext": lambda: erpnext_csv(due(), buyer)}
    report = replace(
        calendar_report(orders, orders.lines if args.due is None else due()),
        files=lambda: order_files(due(), buyer, args.paper, progress),
        export=exports.get(args.export),
    )
    about_export = erp_findings(orders.due) if args.export else []
    findings = open_findings([*orders.findings, *about_export], orders.inputs.setup.accepted)
    return finished(report, orders.inputs, findings, orders.plan)


def calendar_report(result: api.Orders, lines: pd.DataFrame) -> Report:
    calendar = result.calendar

    def text() -> Iterable[str]:
        if lines.empty:
            return paragraphs(
                [
                    "Nothing is ordered in this period."
                    if len(result.waiting)
                    else "Nothing needs ordering in this period."
                ]
            )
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
            "waiting": result.waiting,
            "overstock": result.overstock,
            "surplus_orders": result.surplus_orders,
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
