"""What causes each shortage of a calendar."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.model.terms import Floats, Ints
from cjrp.orders.days import dates_from, days_from, lead_times
from cjrp.orders.projection import Shortages

if TYPE_CHECKING:
    from cjrp.orders.calendar import Calendar

TOGETHER = "Delivered together, it waits for"
LIMITS = "The limits leave no room to catch up in one order, so the shortage lasts longer."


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
        " ".join(filter(None, (cause, coming, more * bool(long))))
        for cause, coming, more, long in zip(causes, _on_order(calendar, short), further, lasts, strict=True)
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


def _on_order(calendar: "Calendar", short: Shortages) -> list[str]:
    """For each shortage, the first open order that comes after it has begun."""
    began = np.full(calendar.plan.problem.size, np.inf)
    began[short.item] = short.first_day
    ordered = calendar.opening.open_orders
    later = ordered[ordered.day > began[ordered.item]]
    first = later[np.unique(later.item, return_index=True)[1]]
    texts = {
        item: f"An open order for {wording.amount(units)} is expected on {wording.day(due.item())}."
        for item, units, due in zip(
            first.item, first.quantity, dates_from(calendar.start, first.day), strict=True
        )
    }
    return [texts.get(item, "") for item in short.item]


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
    np.minimum.at(
        first_orders, suppliers[proposals.index], days_from(calendar.start, proposals["order_date"])
    )
    waits = (policy.allowed_loss > 0) & policy.rounded.as_needed
    return np.select(
        [
            np.isin(items, proposals.index[proposals["quantity"] < proposals["proposed"]]),
            waits[suppliers[items]] & (first_orders[suppliers[items]] > first_chance),
            policy.rounded.perishes[items],
        ],
        [
            "You lowered its quantity.",
            "It waits for the next order, as the service target allows. A higher target makes this rarer.",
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
