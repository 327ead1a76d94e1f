"""Why each proposed line has its quantity."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.model.terms import Floats
from cjrp.orders.days import dates_from, days_from
from cjrp.orders.needs import Receipts
from cjrp.orders.order_book import OrderBook
from cjrp.orders.rounding import whole_packs
from cjrp.orders.second_opinion import OPINION_LABELS

REASON_LABELS = {
    "runs_out": "Runs out",
    "available": "In stock",
    "on_order": "On order",
    "demand_to_cover": "Demand",
    "cover_until": "Until",
    "safety_stock": "Safety stock",
    "pack_size": "Pack",
    "why": "Remark",
} | OPINION_LABELS
_FAR = 3_650  # days; stock that lasts longer has no date on which it runs out


def with_reasons(book: OrderBook, lines: pd.DataFrame) -> pd.DataFrame:
    """A calendar's first proposals, with the figures behind them as of each order date.

    A quantity is demand_to_cover + safety_stock − available − on_order in whole packs, or else `why` says
    what made it differ. `available` leaves out what is reserved or will expire. Within an order, the items
    that run out first come first. `runs_out` is blank once an earlier line has ordered the item. Where unmet
    demand is lost, `demand_to_cover` leaves out what is missed before the delivery.
    """
    opening, expected, rounded = book.opening, book.projection.expected, book.rounded
    items, until = lines.index.to_numpy(), lines["cover_until"].to_numpy()
    day, arrival = (days_from(book.start, lines[name]) for name in ("order_date", "arrival_date"))
    placed = Receipts(items, arrival, lines["quantity"].to_numpy())
    arrived = Receipts.joined(opening.open_orders, placed).before(day, items)
    ordered = lines.groupby(level=0)["quantity"].cumsum().to_numpy() - placed.quantity
    expiring = opening.expiring.totals(len(rounded.daily))[items]
    missed_already, missed = (book.projection.missed_before(each, items) for each in (day, arrival))
    capacity = book.policy.capacity(expected, arrival, items)
    gone = expected.until(day, items) - missed_already
    lines = lines.drop(columns="cover_until").assign(
        runs_out=np.where(ordered > 0, np.datetime64("NaT", "s"), _runs_out(book)[items]),
        available=opening.available[items] - expiring + arrived - gone,
        on_order=ordered + opening.open_orders.before(np.floor(until) + 1, items) - arrived,
        demand_to_cover=expected.until(until, items) - missed - gone,
        cover_until=dates_from(book.start, np.minimum(until, 2e6)),
        safety_stock=book.policy.safety_under(capacity, items),
        pack_size=rounded.packs[items],
    )
    why = pd.array(_exceptions(book, lines, capacity), dtype="str")
    return lines.assign(why=why).sort_values(["order", "runs_out"], kind="stable")


def idle_reasons(lines: pd.DataFrame) -> list[str]:
    """The columns of reasons that play no part in any of these lines."""
    idle = {"available": 0, "on_order": 0, "safety_stock": 0, "pack_size": 1, "why": "", "at_stake": 0}
    unknown = [name for name in OPINION_LABELS if name in lines and lines[name].isna().all()]
    return [name for name, value in idle.items() if name in lines and (lines[name] == value).all()] + unknown


def _runs_out(book: OrderBook) -> np.ndarray:
    """By item, the date on which the stock and the open orders give out if nothing is ordered."""
    opening, size = book.opening, book.plan.problem.size
    changes = Receipts.joined(opening.open_orders, -opening.expiring)
    alone = replace(book.projection, changes=changes, end=np.full(size, float(_FAR)))
    short, dates = alone.shortages(), np.full(size, "NaT", "datetime64[s]")
    dates[short.item] = dates_from(book.start, short.first_day)
    return dates


def _exceptions(book: OrderBook, lines: pd.DataFrame, capacity: Floats) -> list[str]:
    """What, beyond the sum of the reasons, decided each quantity."""
    problem, items = book.plan.problem, lines.index.to_numpy()
    need = lines["demand_to_cover"] + lines["safety_stock"] - lines["available"] - lines["on_order"]
    packs, proposed = lines["pack_size"].to_numpy(), lines["proposed"].to_numpy()
    moq: Floats = np.zeros(len(items)) if problem.moq is None else problem.moq[items]
    noise = 1e-6 * np.maximum(packs, 1)
    more = proposed > whole_packs(need.to_numpy() + noise, packs) + noise
    less = proposed < need.to_numpy() - noise
    perishes = book.rounded.perishes[items]
    arrival = days_from(book.start, lines["arrival_date"])
    full = less & (book.projection.stock_on(arrival, items) + np.maximum(packs, noise) > capacity)
    by_cover = capacity < problem.most_stock[items]
    cases = {
        "Top-up to the minimum order value": lines["top_up"].to_numpy(),
        "The minimum order quantity": more & (proposed <= whole_packs(moq, packs)),
        "Reaches the price break": more & (proposed <= book.rounded.smallest[items]),
        "Replaces stock that expires": more & perishes,
        "Lasts until the open order arrives": more,
        "Cut to stay within the budget": book.was_cut(days_from(book.start, lines["order_date"]), items),
        "More would pass the longest cover": full & by_cover,
        "More would pass the maximum stock": full,
        "More would expire": less & perishes,
        "Cut to stay within the limits": less,
    }
    texts: list[str] = np.select(list(cases.values()), list(cases), "").tolist()
    quantities = lines["quantity"].to_numpy()
    for place in np.flatnonzero(quantities != proposed):
        texts[place] = _changed(quantities[place], proposed[place], packs[place], moq[place])
    return texts


def _changed(quantity: float, proposed: float, pack: float, moq: float) -> str:
    text = f"Changed from {wording.amount(proposed)}"
    if 0 < quantity < moq:
        return f"{text}; the minimum is {wording.amount(moq)}"
    if pack and abs(quantity / pack - round(quantity / pack)) > 1e-6:
        return f"{text}; not whole {'units' if pack == 1 else 'packs'}"
    return text
