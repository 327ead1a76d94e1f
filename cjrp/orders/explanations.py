"""What a calendar has to say: what to check before sending, and what rounding costs."""

from typing import TYPE_CHECKING

import numpy as np

from cjrp import wording
from cjrp.orders.days import days_from, lead_times
from cjrp.orders.rounding import NOISE, RoundedPlan
from cjrp.orders.shortages import TOGETHER

if TYPE_CHECKING:
    from cjrp.orders.calendar import Calendar

NO_STOCK_FIGURES = (
    "These orders were made without stock figures: every item is taken to run out just as its first "
    "delivery arrives. Add a column 'on_hand' or a stock file before you send them."
)


def warnings(calendar: "Calendar") -> list[str]:
    """What the buyer should look at before sending anything."""
    stock, names, notes = calendar.stock, calendar.plan.problem.names, []
    if not stock.counted:
        notes.append(NO_STOCK_FIGURES)
    ordered = stock.open_orders
    if len(late := np.flatnonzero(days_from(calendar.start, ordered.dates) < 0)):
        late = late[np.argsort(ordered.dates[late], kind="stable")]
        rows = [
            f"{wording.amount(quantity)} of {names[item]} (due {wording.day(due.item())})"
            for item, quantity, due in zip(
                ordered.item[late], ordered.quantity[late], ordered.dates[late], strict=True
            )
        ]
        notes.append(
            f"Overdue: {wording.listed(rows, 5)}. What is overdue is counted as arriving within its lead "
            "time. Chase it, or take it off the open orders."
        )
    if len((expiring := calendar.opening.expiring).item):
        units = expiring.totals(len(names))
        rows = [f"{wording.amount(units[item])} of {names[item]}" for item in np.flatnonzero(units)]
        notes.append(f"Not counted on, as it will expire unsold: {wording.listed(rows, 5)}.")
    return notes + _waste(calendar.rounded)


def _waste(rounded: RoundedPlan) -> list[str]:
    """The items whose smallest order outlasts their shelf life, the dearest first."""
    items = np.flatnonzero(rounded.unsold)
    if not len(items):
        return []
    rows = [
        f"{wording.amount(rounded.unsold[item])} of every {wording.amount(rounded.smallest[item])} of "
        f"{rounded.problem.names[item]}"
        for item in items[np.argsort(-rounded.yearly_waste[items], kind="stable")]
    ]
    return [
        f"Part of the smallest possible order will expire unsold: {wording.listed(rows, 5)}. That wastes "
        f"about {wording.amount(rounded.yearly_waste.sum())} a year. Ask for a smaller pack or minimum."
    ]


def remarks(calendar: "Calendar") -> list[str]:
    problem, lines, notes = calendar.plan.problem, calendar.lines, []
    firsts = lines[lines["order"].diff() != 0]
    if crowded := firsts.loc[firsts.duplicated(["order_date", "supplier"]), "order_date"].nunique():
        notes.append(f"On {wording.count(crowded, 'day')}, a limit forces several orders to one supplier.")
    minimums = problem.min_order_values[problem.terms.supplier[firsts.index]]
    if below := int((lines.groupby("order")["value"].sum() < minimums * (1 - 10 * NOISE)).sum()):
        notes.append(
            f"A limit or a changed quantity leaves {wording.count(below, 'order')} below the supplier's "
            "minimum order value."
        )
    return notes


def separate_offer(calendar: "Calendar") -> str:
    """What separate deliveries would gain, if anything."""
    problem, stock = calendar.plan.problem, calendar.stock
    if held_up := int(calendar.shortages["cause"].str.startswith(TOGETHER).sum()):
        return f"Separate deliveries would end or shorten the shortage of {wording.count(held_up, 'item')}."
    own = lead_times(stock, problem.terms, calendar.start, separate=True).arrival(0)
    sooner = (calendar.policy.days.arrival(0) - own >= 7) & (calendar.plan.pieces.spread > 0)
    if count := int(sooner.sum()):
        return f"Separate deliveries would lower the safety stock of {wording.count(count, 'item')}."
    return ""


def rounding_note(rounded: RoundedPlan) -> str:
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
