"""What a calendar has to say: why each quantity, what causes each shortage, and what to check."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.model.terms import Floats, Ints
from cjrp.orders.days import dates_from, lead_times
from cjrp.orders.needs import Receipts
from cjrp.orders.projection import Shortages
from cjrp.orders.rounding import NOISE, Rhythm

if TYPE_CHECKING:
    from cjrp.orders.calendar import Calendar

NO_STOCK_FIGURES = (
    "These orders were made without stock figures: every item is taken to run out just as its first "
    "delivery arrives. Add a column 'on_hand' or a stock file before you send them."
)
TOGETHER = "Delivered together, it waits for"
LIMITS = "The limits leave no room to catch up in one order, so the shortage lasts longer."
REASON_LABELS = {
    "available": "In stock",
    "on_order": "On order",
    "demand_to_cover": "Demand to cover",
    "cover_until": "Until",
    "safety_stock": "Safety stock",
    "pack_size": "Pack",
    "smallest": "Least quantity",
}


def with_reasons(calendar: "Calendar", lines: pd.DataFrame) -> pd.DataFrame:
    """A calendar's first proposals, with the figures behind them as of each order date.

    A quantity is demand_to_cover + safety_stock − available − on_order, in whole packs and no less than
    `smallest`. `available` leaves out what is reserved or will expire.
    """
    opening, expected, rhythm = calendar.opening, calendar.projection.expected, calendar.rhythm
    items, until = lines.index.to_numpy(), lines["cover_until"].to_numpy()
    day, arrival = (_days(calendar, lines[name]) for name in ("order_date", "arrival_date"))
    placed = Receipts(items, arrival, lines["quantity"].to_numpy())
    arrived = Receipts.joined(opening.open_orders, placed).before(day, items)
    ordered = lines.groupby(level=0)["quantity"].cumsum().to_numpy() - placed.quantity
    expiring = opening.expiring.totals(len(rhythm.daily))[items]
    return lines.assign(
        available=opening.available[items] - expiring + arrived - expected.until(day, items),
        on_order=ordered + opening.open_orders.before(np.floor(until) + 1, items) - arrived,
        demand_to_cover=expected.until(until, items) - expected.until(day, items),
        cover_until=dates_from(calendar.start, np.minimum(until, 2e6)),
        safety_stock=calendar.policy.kept_safety[items],
        pack_size=rhythm.packs[items],
        smallest=rhythm.smallest[items],
    )


def with_causes(calendar: "Calendar", short: Shortages) -> pd.DataFrame:
    """A shortage is unavoidable if it begins before the item's own first delivery could come."""
    problem, days, items = calendar.plan.problem, calendar.policy.days, short.item
    supplier = problem.terms.supplier[items]
    first_chance = days.earliest(0)[problem.terms.supplier]
    own_leads = lead_times(calendar.stock, problem.terms, calendar.start, separate=True)
    alone, first_delivery = own_leads.arrival(first_chance), days.arrival(first_chance)[items]
    held_up = (short.first_day < first_delivery) & (np.minimum(short.until, first_delivery) > alone[items])
    unavoidable = ((short.first_day < alone[items]) | (short.until <= alone[items])) & ~held_up
    lasts = short.until > first_delivery

    causes = []
    for place, item in enumerate(items):
        if held_up[place]:
            members = problem.terms.members[supplier[place]]
            slowest = members[alone[members].argmax()]
            lead = wording.days(alone[slowest] - first_chance[item])
            causes.append(f"{TOGETHER} the {lead} of {problem.names[slowest]}.")
        else:
            causes.append(_too_late(first_chance[item], alone[item]) if unavoidable[place] else "")
    further = _further_causes(calendar, items, first_chance[items])
    texts = [
        f"{cause} {more * bool(long)}".strip()
        for cause, more, long in zip(causes, further, lasts, strict=True)
    ]
    columns = {
        "item": pd.array([problem.names[item] for item in items], dtype="str"),
        "short_from": dates_from(calendar.start, short.first_day),
        "short_until": dates_from(calendar.start, short.until),
        "units_short": short.units,
        "unavoidable": unavoidable,
        "cause": pd.array(texts, dtype="str"),
    }
    return pd.DataFrame(columns, index=items)


def _too_late(first_chance: float, arrival: float) -> str:
    if not arrival:
        return "It is owed already."
    if not first_chance:
        return f"A delivery takes {wording.days(arrival)}."
    wait = f"The next order day is {wording.days(first_chance)} away"
    return (
        f"{wait}, and a delivery takes {wording.days(lead)}."
        if (lead := arrival - first_chance)
        else f"{wait}."
    )


def _further_causes(calendar: "Calendar", items: Ints, first_chance: Floats) -> list[str]:
    """Why each item would be short after its first possible delivery."""
    proposals, policy, problem = calendar.proposals, calendar.policy, calendar.plan.problem
    suppliers = problem.terms.supplier
    first_orders = np.full(problem.terms.supplier_count, np.inf)
    np.minimum.at(first_orders, suppliers[proposals.index], _days(calendar, proposals["order_date"]))
    waits = (policy.allowed_loss > 0) & policy.rhythm.as_needed
    return np.select(
        [
            np.isin(items, proposals.index[proposals["quantity"] < proposals["proposed"]]),
            waits[suppliers[items]] & (first_orders[suppliers[items]] > first_chance),
            policy.shelf_life[items] > 0,
        ],
        [
            "You lowered its quantity.",
            "It waits for the next order, as too few items are low to order early.",
            "It expires before the next delivery.",
        ],
        LIMITS,
    ).tolist()


def shortage_note(shortages: pd.DataFrame) -> str:
    unavoidable = int(shortages["unavoidable"].sum())
    parts = [f"No order can arrive in time for {wording.count(unavoidable, 'item')}."] * bool(unavoidable)
    if others := len(shortages) - unavoidable:
        parts.append(f"{wording.count(others, 'other item' if unavoidable else 'item')} will run short.")
    return " ".join(parts + [LIMITS] * bool(shortages["cause"].str.endswith(LIMITS).any()))


def warnings(calendar: "Calendar") -> list[str]:
    """What the buyer should look at before sending anything."""
    stock, names, notes = calendar.stock, calendar.plan.problem.names, []
    if not stock.counted:
        notes.append(NO_STOCK_FIGURES)
    ordered = stock.open_orders
    if len(late := np.flatnonzero(ordered.days_from(calendar.start) < 0)):
        late = late[np.argsort(ordered.dates[late], kind="stable")]
        rows = [
            f"{wording.amount(quantity)} of {names[item]} (due {due})"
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
    return notes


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


def rounding_note(rhythm: Rhythm) -> str:
    plan = rhythm.plan
    extra = rhythm.yearly_cost - plan.total_cost
    note = (
        f"Whole packs and whole days {'add' if extra >= 0 else 'save'} about "
        f"{wording.amount(abs(extra))} a year ({wording.percent(extra / plan.total_cost)})."
    )
    if abs(extra) < 1e-5 * plan.total_cost:
        note = "Whole packs and whole days cost next to nothing."
    changes = []
    now, planned = wording.days(rhythm.cycle_days[0]), wording.days(plan.cycle_days[0])
    shorter = 1 - (rhythm.cycle_days / plan.cycle_days).min()
    if len(plan.cycles) == 1 and now != planned:
        changes.append(f"the cycle is {now} instead of {planned}")
    elif shorter > NOISE:
        changes.append(f"orders come {'up to ' * rhythm.as_needed}{wording.percent(shorter)} sooner")
    if changed := int((rhythm.multiples != plan.multiples).sum()):
        changes.append(f"the multiple changes for {wording.count(changed, 'item')}")
    if not rhythm.keeps_breaks:
        changes.append("some orders may miss their price break")
    aims = ["fit the order days"] * rhythm.as_needed + ["stay within the limits"] * bool(plan.problem.limits)
    return f"{note} To {' and '.join(aims)}, {' and '.join(changes)}." if changes else note


def _days(calendar: "Calendar", dates: pd.Series) -> Floats:
    return np.asarray((dates - pd.Timestamp(calendar.start)).dt.days, dtype=float)
