"""Writing the plan workbook: a report to forward that can also be opened again."""

import textwrap
from datetime import date
from itertools import zip_longest
from typing import Any

import pandas as pd

from cjrp import wording
from cjrp.files.saved_plan import DATA_SHEET, FORMAT_VERSION, seal
from cjrp.files.writing.export import Progress
from cjrp.files.writing.workbook import ACCENT, GREY, HEADER, Book
from cjrp.items.checks import supplier_names
from cjrp.items.fields import FIELDS
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.result import Result
from cjrp.orders.calendar import make_calendar
from cjrp.planning import words
from cjrp.planning.comparison import Comparison
from cjrp.planning.schedule import by_supplier, schedule
from cjrp.planning.setup import SETTING_LABELS, Setup

MAX_CALENDAR_LINES = 20_000


def plan_workbook(
    items: ItemList,
    setup: Setup,
    plan: Result,
    comparison: Comparison | None = None,
    progress: Progress | None = None,
) -> bytes:
    tables = {"Schedule": schedule(plan)}
    if len(plan.cycles) > 1:
        tables["Suppliers"] = by_supplier(plan)
    notes = _add_calendar(tables, items, setup, plan)
    if comparison:
        tables["Comparison"] = comparison.table()
        if len(plan.cycles) > 1:
            tables["Comparison by supplier"] = comparison.supplier_table()
    book = Book()
    _summary(book, plan, [*items.warnings, *notes])
    for name, frame in tables.items():
        book.table(name, frame, wording.COLUMN_LABELS)

    frame = _items(items, setup)
    book.table(
        "Items",
        frame,
        formats={name: "General" for name, field in FIELDS.items() if not field.text}
        | {"holding_rate": "0.0#%"},
    )
    _settings(book, setup.values())
    _plan_data(book, frame, setup, plan)
    return book.to_bytes(progress)


def _add_calendar(tables: dict[str, pd.DataFrame], items: ItemList, setup: Setup, plan: Result) -> list[str]:
    try:
        calendar = make_calendar(plan, items.stock, setup.start, setup.days)
    except InputError as error:
        return [f"There is no calendar. {error}"]
    lines, notes = (
        calendar.lines,
        [f"The Schedule is unrounded; the Calendar has the quantities to order. {calendar.rounding_note()}"],
    )
    if len(lines) > MAX_CALENDAR_LINES:
        last = max(lines["order"].iloc[MAX_CALENDAR_LINES] - 1, 1)
        lines = lines[lines["order"] <= last]
        notes.append(
            f"The calendar shows the first {wording.count(last, 'order')}. Its CSV download has them all."
        )
    unused = [] if plan.problem.supplier else ["supplier"]
    tables["Orders"], tables["Calendar"] = calendar.orders().drop(columns=unused), lines.drop(columns=unused)
    if len(calendar.shortages):
        tables["Shortages"] = calendar.shortages
        notes.append(f"{calendar.shortage_note()} See Shortages.")
    return notes


def _summary(book: Book, plan: Result, notes: list[str]) -> None:
    page = book.page("Summary", [30, 85], frozen=False)
    page.sheet.hide_gridlines(2)
    page.append("Replenishment plan", bold=True, font_size=16, font_color=ACCENT)
    page.append(words.headline(plan), bold=True)
    page.append()
    problem = plan.problem
    inputs: list[tuple[str, Any]] = [("Saved on", date.today()), ("Items", f"{problem.size:,}")]
    if len(problem.suppliers) == 1:
        inputs.append(("Cost per order (S)", float(problem.major_costs[0])))
    if problem.cycle_step:
        inputs.append(("Cycle step", wording.days(problem.cycle_step)))
    for label, value in (*words.summary(plan), *inputs):
        page.put(0, label, align="left", indent=int(label.startswith(" ")))
        page.put(1, value, align="left", **({"num_format": "#,##0.00"} if isinstance(value, float) else {}))
        page.append()
    page.append()
    reopen = (
        "To plan again, edit the Items or Settings sheet and upload this workbook. "
        "The other sheets do not recalculate."
    )
    for note in (*notes, reopen):
        for line in textwrap.wrap(note, 115):  # not every program fits a row's height to wrapped text
            page.append(line, font_color=GREY)


def _items(items: ItemList, setup: Setup) -> pd.DataFrame:
    """The list under its plain headers. Costs typed in for suppliers go into the `major_cost` column."""
    frame = items.frame.assign(item=items.names)
    if setup.conditions.supplier_costs and not setup.conditions.one_supplier:
        costs = {**items.supplier_costs, **setup.conditions.supplier_costs}
        frame["major_cost"] = supplier_names(frame).map(costs).astype(float)
    return frame[[name for name in FIELDS if name in frame]]


def _settings(book: Book, values: dict[str, Any]) -> None:
    page = book.page("Settings", [42, 16, 20])
    page.append("Setting", "Value", "Key", **HEADER)
    for key, value in values.items():
        value = ("yes" if value else "no") if isinstance(value, bool) else value
        page.put(0, SETTING_LABELS[key])
        page.put(1, value, align="left")
        page.put(2, key, font_color=GREY)
        page.append()


def _plan_data(book: Book, items: pd.DataFrame, setup: Setup, plan: Result) -> None:
    multiples, cycles, bound = plan.multiples.tolist(), plan.cycles.tolist(), plan.lower_bound or None
    facts = {
        "format_version": FORMAT_VERSION,
        "seal": seal(items, setup.values(), [plan.solver, bound, *multiples, *cycles]),
        "solver": plan.solver,
        "lower_bound": bound,
        "seconds": plan.seconds,
        "evaluations": plan.evaluations,
        "stop_reason": str(plan.stop_reason),
    }
    rows = list(zip_longest(facts, facts.values(), multiples, cycles))
    book.table(
        DATA_SHEET,
        pd.DataFrame(rows, columns=["key", "value", "multiple", "cycle"], dtype=object),
        hidden=True,
    )
