"""`cjrp calendar`."""

from argparse import ArgumentParser, Namespace
from typing import Any

from cjrp import wording
from cjrp.commands import arguments
from cjrp.commands.inputs import load_inputs
from cjrp.commands.reports import Report, note, paragraphs, records, text_table
from cjrp.orders.calendar import Calendar, make_calendar

ABOUT = "list dated purchase orders"


def options(command: ArgumentParser) -> None:
    arguments.plan_options(command)
    arguments.calendar_options(command)


def run(args: Namespace) -> Report:
    inputs = load_inputs(args)
    plan = inputs.plan()
    calendar = make_calendar(plan, inputs.items.stock, inputs.setup.start, inputs.setup.days)
    note(*calendar_notes(calendar))
    return inputs.finish(calendar_report(calendar), plan)


def calendar_report(calendar: Calendar) -> Report:
    lines = calendar.lines

    def text() -> str:
        if lines.empty:
            return paragraphs(["Nothing needs ordering in this period."])
        total = (
            f"{wording.count(lines['order'].max(), 'order')} worth {wording.amount(lines['value'].sum())}."
        )
        return paragraphs(
            [total, text_table(lines if calendar.plan.problem.supplier else lines.drop(columns="supplier"))]
        )

    def fields() -> dict[str, Any]:
        return {
            "start": calendar.start.isoformat(),
            "days": calendar.days,
            "total_cost": calendar.plan.total_cost,
            "rounding_cost": calendar.rhythm.yearly_cost - calendar.plan.total_cost,
            "lines": records(lines),
            "shortages": records(calendar.shortages),
        }

    return Report(text, lines, fields)


def calendar_notes(calendar: Calendar) -> list[str]:
    shortages = [
        "Shortage that no order can prevent: "
        f"{row['item']} from {row['short_from']} until {row['short_until']}, "
        f"up to {wording.amount(row['units_short'])} units."
        for row in records(calendar.shortages)
    ]
    return [calendar.rounding_note(), *shortages]
