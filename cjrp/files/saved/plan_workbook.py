"""Writing the plan workbook: a report to forward that can also be opened again."""

import textwrap
from datetime import date
from itertools import zip_longest
from typing import Any

import pandas as pd

from cjrp import wording
from cjrp.files.formats.workbooks import PLAN_DATA
from cjrp.files.saved.seal import FORMAT_VERSION, seal
from cjrp.files.saved.settings import SETTINGS
from cjrp.files.saved.tables import CHANGES, PACKED_SHEET, TABLES, Tables
from cjrp.files.writing.export import Progress
from cjrp.files.writing.workbook import ACCENT, GREY, HEADER, Book
from cjrp.findings import Finding, Level, open_findings
from cjrp.items.checks import supplier_names
from cjrp.items.fields import FIELDS
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.result import Result
from cjrp.orders.waiting import WAITING_LABELS
from cjrp.planning import comparison as comparing
from cjrp.planning import discounts, words
from cjrp.planning.baselines import Habit, habit_of
from cjrp.planning.comparison import Comparison
from cjrp.planning.ordering import calendar_for, order_findings, order_tables
from cjrp.planning.overstock import OVERSTOCK_LABELS
from cjrp.planning.plan_findings import plan_findings
from cjrp.planning.schedule import by_supplier, schedule
from cjrp.planning.setup import Setup

MAX_CALENDAR_LINES = 20_000
_LABELS = wording.COLUMN_LABELS | comparing.LABELS | discounts.LABELS
_SHEETS = {"waiting": "Has to wait", "overstock": "Too much stock", "surplus_orders": "Surplus orders"}
_OWN_LABELS = {
    "Has to wait": WAITING_LABELS,
    "Too much stock": OVERSTOCK_LABELS,
    "Surplus orders": OVERSTOCK_LABELS,
}


def plan_workbook(
    items: ItemList,
    setup: Setup,
    plan: Result,
    comparison: Comparison | None = None,
    progress: Progress | None = None,
) -> bytes:
    book, progress = Book(), progress or (lambda share, text: None)
    reports = {"Schedule": schedule(plan)}
    if len(plan.cycles) > 1:
        reports["Suppliers"] = by_supplier(plan)
    if len(passed_over := discounts.discounts_not_taken(plan)):
        reports["Discounts not taken"] = passed_over
    progress(0.0, "Placing the workbook's orders")
    about_orders = _add_calendar(reports, items, setup, plan)
    if comparison:
        reports["Comparison"] = comparison.table()
        if len(plan.cycles) > 1:
            reports["Comparison by supplier"] = comparison.supplier_table()
    found = open_findings([*plan_findings(items, setup), *about_orders], setup.accepted)
    in_sight = [finding for finding in found if finding.in_sight]
    if any(finding.items for finding in in_sight):
        reports["Findings"] = _findings_table(in_sight).head(MAX_CALENDAR_LINES)
    _summary(book, plan, habit_of(items, setup), in_sight)
    for name, frame in reports.items():
        plain = {column: column.replace("_", " ").capitalize() for column in frame.columns}
        book.table(name, frame, plain | _LABELS | _OWN_LABELS.get(name, {}))
    progress(0.0, "Preparing the workbook")
    _inputs(book, items, setup, plan)
    return book.to_bytes(progress)


def _inputs(book: Book, items: ItemList, setup: Setup, plan: Result) -> None:
    """The sheets that are read back."""
    frame, tables = _items(items, setup), Tables.of(items, plan.problem)
    formats = dict.fromkeys(FIELDS, "General") | {"holding_rate": "0.0#%"}
    book.table("Items", frame, formats=formats)
    _settings(book, setup)
    for name, table in tables.shown.items():
        book.table(TABLES[name].sheet, table, formats=formats)
    if setup.quantities:
        rows = [(item, pd.Timestamp(day), units) for (day, item), units in setup.quantities.items()]
        book.table(CHANGES.sheet, pd.DataFrame(rows, columns=list(CHANGES.columns)))
    _plan_data(book, frame, tables, setup, plan)
    if tables.packed:
        columns = {name: pd.Series(cells) for name, cells in tables.packed.items()}
        book.table(PACKED_SHEET, pd.DataFrame(columns), hidden=True)


def _add_calendar(
    tables: dict[str, pd.DataFrame], items: ItemList, setup: Setup, plan: Result
) -> list[Finding]:
    try:
        calendar = calendar_for(items, setup, plan)
    except InputError as error:
        return [Finding(Level.INFO, "no_calendar", f"There is no calendar. {error}", notable=True)]
    lines, found = calendar.lines, order_findings(items, setup, calendar, calendar.due())
    if len(lines) > MAX_CALENDAR_LINES:
        last = max(lines["order"].iloc[MAX_CALENDAR_LINES] - 1, 1)
        lines = lines[lines["order"] <= last]
        text = f"The calendar shows the first {wording.count(last, 'order')}. Its CSV download has them all."
        found.append(Finding(Level.INFO, "calendar_cut", text, notable=True))
    unused = [name for name in ("supplier", "description", "top_up") if not lines[name].astype(bool).any()]
    for name, table in (("Orders", calendar.orders()), ("Calendar", lines)):
        tables[name] = table.drop(columns=unused, errors="ignore")
    further = {_SHEETS[name]: table for name, table in order_tables(items, setup, calendar).items()}
    for name, table in ({"Shortages": calendar.shortages} | further).items():
        if len(table):
            tables[name] = table.head(MAX_CALENDAR_LINES)
    return found


def _findings_table(findings: list[Finding]) -> pd.DataFrame:
    """A row for each item of each finding, since a sentence names only the first few."""
    rows = [
        (finding.level.value, finding.kind.replace("_", " "), item, detail)
        for finding in findings
        for item, detail in zip_longest(finding.items, finding.details, fillvalue="")
    ]
    return pd.DataFrame(rows, columns=["level", "finding", "item", "details"])


def _summary(book: Book, plan: Result, habit: Habit | None, findings: list[Finding]) -> None:
    page = book.page("Summary", [30, 85], frozen=False)
    page.sheet.hide_gridlines(2)
    page.sheet.set_portrait()
    page.append("Replenishment plan", bold=True, font_size=16, font_color=ACCENT)
    page.append(words.headline(plan, habit), bold=True)
    page.append()
    problem = plan.problem
    inputs: list[tuple[str, Any]] = [("Saved on", date.today()), ("Items", f"{problem.size:,}")]
    if len(problem.suppliers) == 1:
        inputs.append(("Cost per order (S)", float(problem.major_costs[0])))
    if problem.cycle_step:
        inputs.append(("Cycle step", wording.days(problem.cycle_step)))
    for label, value in (*words.summary(plan, habit), *inputs):
        page.put(0, label, align="left", indent=int(label.startswith(" ")))
        page.put(1, value, align="left", **({"num_format": "#,##0.00"} if isinstance(value, float) else {}))
        page.append()
    page.append()
    reopen = (
        "The Schedule is unrounded; the Calendar has the quantities to order. "
        "To plan again, edit the Items or Settings sheet and upload this workbook. "
        "The other sheets do not recalculate."
    )
    for note in (*(finding.sentence() for finding in findings), reopen):
        for line in textwrap.wrap(note, 115):  # not every program fits a row's height to wrapped text
            page.append(line, font_color=GREY)


def _items(items: ItemList, setup: Setup) -> pd.DataFrame:
    """The list under its plain headers. Costs typed in for suppliers go into the `major_cost` column."""
    frame = items.frame.assign(item=items.names)
    if setup.conditions.supplier_costs and not setup.conditions.one_supplier:
        costs = {**items.supplier_costs, **setup.conditions.supplier_costs}
        frame["major_cost"] = supplier_names(frame).map(costs).astype(float)
    return frame[[name for name in FIELDS if name in frame]]


def _settings(book: Book, setup: Setup) -> None:
    page, values = book.page("Settings", [42, 40, 20]), setup.flat()
    page.append("Setting", "Value", "Key", **HEADER)
    for key, setting in SETTINGS.items():
        page.put(0, setting.label)
        page.put(1, setting.write(values[key]), align="left", text_wrap=True)
        page.put(2, key, font_color=GREY)
        page.append()


def _plan_data(book: Book, items: pd.DataFrame, tables: Tables, setup: Setup, plan: Result) -> None:
    multiples, cycles, bound = plan.multiples.tolist(), plan.cycles.tolist(), plan.lower_bound or None
    facts = {
        "format_version": FORMAT_VERSION,
        "seal": seal(items, tables, setup, [plan.solver, bound, *multiples, *cycles]),
        "solver": plan.solver,
        "lower_bound": bound,
        "seconds": plan.seconds,
        "evaluations": plan.evaluations,
        "stop_reason": str(plan.stop_reason),
        "total_cost": plan.total_cost,
    }
    rows = list(zip_longest(facts, facts.values(), multiples, cycles))
    book.table(
        PLAN_DATA,
        pd.DataFrame(rows, columns=["key", "value", "multiple", "cycle"], dtype=object),
        hidden=True,
    )
