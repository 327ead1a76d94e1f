"""What has to wait for money, and the sales that this costs."""

import numpy as np
import pandas as pd

from cjrp.model.terms import Floats, Ints
from cjrp.orders.days import dates_from, days_from
from cjrp.orders.order_book import OrderBook

WAITING_LABELS = {
    "order_date": "Wanted on",
    "wanted": "Wanted",
    "ordered": "Ordered",
    "next_order": "Next order",
    "units_missed": "Units missed",
    "sales_missed": "Sales missed",
}


def waiting_lines(book: OrderBook, unlimited: OrderBook) -> pd.DataFrame:
    """A row for each item and month in which it was cut, as of its first cut; by month, the costliest first.

    `units_missed` is the demand that finds the shelf empty, lost or served late, beyond what does so in the
    `unlimited` calendar. It counts until the item's next row. `sales_missed` is its worth.
    """
    problem, cuts = book.plan.problem, book.purse.cuts
    sizes = np.array([len(cut.items) for cut in cuts], dtype=np.int64)
    rows = pd.DataFrame(
        {
            "place": np.concatenate([np.empty(0, np.int64), *(cut.items for cut in cuts)]),
            "day": np.repeat([float(cut.day) for cut in cuts], sizes),
            "month": np.repeat([book.purse.next_month(cut.day) for cut in cuts], sizes),
            "wanted": np.concatenate([np.empty(0), *(cut.wanted for cut in cuts)]),
            "ordered": np.concatenate([np.empty(0), *(cut.bought for cut in cuts)]),
        }
    ).drop_duplicates(["place", "month"])
    items, day, month, wanted, ordered = (rows[name].to_numpy() for name in rows)
    until = rows.groupby("place")["day"].shift(-1).fillna(book.days).to_numpy()
    missed = np.maximum(_unmet(book, items, day, until) - _unmet(unlimited, items, day, until), 0).round(6)
    table = book.naming(items).assign(
        order_date=dates_from(book.start, day),
        wanted=wanted.round(9),
        ordered=ordered.round(9),
        value=(wanted - ordered) * problem.prices_at(wanted, items),
        next_order=_next_orders(book, items, day),
        units_missed=missed,
        sales_missed=missed * book.policy.worth[items],
    )
    return table.iloc[np.lexsort((-table["value"], -table["sales_missed"], month))]


def _unmet(book: OrderBook, items: Ints, first: Floats, last: Floats) -> Floats:
    """The demand that finds the shelf empty between the deliveries of orders on these days."""
    if not len(items):
        return np.empty(0)
    before, after = (
        book.projection.unmet_before(book.policy.days.arrival(days, items), items) for days in (first, last)
    )
    return after - before


def _next_orders(book: OrderBook, items: Ints, days: Floats) -> np.ndarray:
    """The date of each item's first line after its day, if the calendar has one."""
    keys = np.sort(book.lines.index.to_numpy() * book.days + days_from(book.start, book.lines["order_date"]))
    following = np.append(keys, np.inf)[np.searchsorted(keys, items * book.days + days, "right")]
    day = following - items * book.days
    known = day < book.days
    return np.where(known, dates_from(book.start, np.where(known, day, 0)), np.datetime64("NaT", "s"))
