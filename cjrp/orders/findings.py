"""What a calendar has to say of its stock figures, its orders and their rounding."""

import numpy as np

from cjrp import wording
from cjrp.findings import MOST_NAMED, Finding, Level
from cjrp.model.problem import Problem
from cjrp.model.terms import Ints
from cjrp.orders.cap_findings import cap_findings
from cjrp.orders.days import days_from
from cjrp.orders.order_book import OrderBook
from cjrp.orders.rounding import NOISE, RoundedPlan

_FORGOTTEN = 60  # days. An order that is later than this may never come.
_NO_STOCK_FIGURES = (
    "These orders were made without stock figures: every item is taken to run out just as its first "
    "delivery arrives. Add a column 'on_hand' or a stock file before you send them."
)


def calendar_findings(book: OrderBook) -> list[Finding]:
    uncounted = (
        []
        if book.stock.counted
        else [Finding(Level.ASSUMPTION, "no_stock_figures", _NO_STOCK_FIGURES, notable=True)]
    )
    return [
        *uncounted,
        *_overdue(book),
        *_expiring(book),
        *_waste(book.rounded),
        *cap_findings(book),
        *_split_orders(book),
        *_below_minimum(book),
        Finding(Level.INFO, "rounding", _rounding_text(book.rounded)),
    ]


def names_of(problem: Problem, items: Ints) -> tuple[str, ...]:
    return tuple(problem.names[item] for item in items)


def _overdue(book: OrderBook) -> list[Finding]:
    ordered = book.stock.open_orders
    late = np.flatnonzero(days_from(book.start, ordered.dates) < 0)
    if not len(late):
        return []
    late = late[np.argsort(ordered.dates[late], kind="stable")]
    names = names_of(book.plan.problem, ordered.item[late])
    units = [wording.amount(each) for each in ordered.quantity[late]]
    dates = [wording.day(each.item()) for each in ordered.dates[late]]
    rows = list(map("{} of {} (due {})".format, units, names, dates))
    text = (
        f"Overdue: {wording.listed(rows, MOST_NAMED)}. What is overdue is counted as arriving within its "
        "lead time. Chase it, or take it off the open orders."
    )
    details = tuple(map("{}, due {}".format, units, dates))
    level = (
        Level.DOUBT if days_from(book.start, ordered.dates[late]).min() < -_FORGOTTEN else Level.ASSUMPTION
    )
    money = float(ordered.quantity[late] @ book.plan.problem.unit_cost[ordered.item[late]])
    return [Finding(level, "overdue", text, names, money=money, details=details)]


def _expiring(book: OrderBook) -> list[Finding]:
    problem = book.plan.problem
    units = book.opening.expiring.totals(problem.size)
    if not units.any():
        return []
    values = units * problem.unit_cost
    items = np.argsort(-values, kind="stable")
    items = items[units[items] > 0]
    names, details = names_of(problem, items), tuple(map(wording.amount, units[items]))
    rows = list(map("{} of {}".format, details, names))
    text = f"Not counted on, as it will expire unsold: {wording.listed(rows, MOST_NAMED)}."
    return [Finding(Level.ASSUMPTION, "expiring", text, names, money=float(values.sum()), details=details)]


def _waste(rounded: RoundedPlan) -> list[Finding]:
    """The items whose smallest order outlasts their shelf life, the dearest first."""
    items = np.flatnonzero(rounded.unsold)
    if not len(items):
        return []
    items = items[np.argsort(-rounded.yearly_waste[items], kind="stable")]
    names, money = names_of(rounded.problem, items), float(rounded.yearly_waste.sum())
    details = tuple(
        f"{wording.amount(rounded.unsold[item])} of every {wording.amount(rounded.smallest[item])}"
        for item in items
    )
    rows = list(map("{} of {}".format, details, names))
    text = (
        f"Part of the smallest possible order will expire unsold: {wording.listed(rows, MOST_NAMED)}. That "
        f"wastes about {wording.amount(money)} a year. Ask for a smaller pack or minimum."
    )
    return [Finding(Level.ASSUMPTION, "waste", text, names, money=money, details=details)]


def _split_orders(book: OrderBook) -> list[Finding]:
    firsts = book.lines[book.lines["order"].diff() != 0]
    days = firsts.loc[firsts.duplicated(["order_date", "supplier"]), "order_date"].nunique()
    text = f"On {wording.count(days, 'day')}, a limit forces several orders to one supplier."
    return [Finding(Level.INFO, "split_orders", text)] if days else []


def _below_minimum(book: OrderBook) -> list[Finding]:
    problem, lines = book.plan.problem, book.lines
    minimums = problem.min_order_values[problem.terms.supplier[lines.index[lines["order"].diff() != 0]]]
    below = int((lines.groupby("order")["value"].sum() < minimums * (1 - 10 * NOISE)).sum())
    text = (
        f"A limit or a changed quantity leaves {wording.count(below, 'order')} below the supplier's "
        "minimum order value."
    )
    return [Finding(Level.ASSUMPTION, "below_minimum_order_value", text)] if below else []


def _rounding_text(rounded: RoundedPlan) -> str:
    plan = rounded.plan
    extra = rounded.yearly_cost - plan.total_cost
    share = wording.percent(extra / plan.total_cost)
    note = f"Whole packs and whole days add about {wording.amount(extra)} a year ({share})."
    if extra < 1e-5 * plan.total_cost:
        note = "Whole packs and whole days cost next to nothing."
    changes = []
    now, planned = wording.days(rounded.cycle_days[0]), wording.days(plan.cycle_days[0])
    shorter = 1 - (rounded.cycle_days / plan.cycle_days).min()
    # Where the stock sets the dates, a part of a day is no news.
    news = not rounded.as_needed or np.abs(rounded.cycle_days - plan.cycle_days).max() >= 1
    if news and len(plan.cycles) == 1 and now != planned:
        changes.append(f"the cycle is {now} instead of {planned}")
    elif news and shorter > NOISE:
        changes.append(f"orders come {'up to ' * rounded.as_needed}{wording.percent(shorter)} sooner")
    if changed := int((rounded.multiples != plan.multiples).sum()):
        changes.append(f"the multiple changes for {wording.count(changed, 'item')}")
    aim = "fit the order days" if rounded.as_needed else "stay within the limits"
    notes = [note, *[f"To {aim}, {' and '.join(changes)}."] * bool(changes)]
    if not rounded.keeps_breaks:
        notes.append("To stay within the limits, some orders may miss their price break.")
    if rounded.fitting is not None:
        notes.append("An order that would break a limit is cut and the next comes sooner, which costs more.")
    return " ".join(notes)
