"""The stock position: what there is at the start, what is on its way, and what will expire unsold."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from cjrp.model.terms import Floats
from cjrp.orders.days import days_from, lead_times
from cjrp.orders.needs import Expected, Needs, Receipts
from cjrp.orders.policy import Policy
from cjrp.orders.sizing import Order
from cjrp.orders.stock import Stock

Changes = Mapping[tuple[str, str], float]
"""The buyer's own quantities, by `line_key`."""


def line_key(day: date, item: str, earlier: int) -> tuple[str, str]:
    """The ISO order date and the item's name, numbered if `earlier` lines of that date have it too."""
    return f"{day:%Y-%m-%d}", f"{item} ({earlier + 1})" if earlier else item


@dataclass(frozen=True, eq=False)
class Opening:
    available: Floats  # on hand, less what is reserved
    open_orders: Receipts
    expiring: Receipts  # on the day of its expiry


def opening_stock(policy: Policy, stock: Stock, expected: Expected, start: date) -> Opening:
    """Without any stock figures, each item is taken to have just enough to reach the first delivery.

    An open order that is overdue, or has no date, is taken to arrive after its item's own lead time.
    Its shelf life runs from the latest day on which it could, or it would be ordered a second time.
    """
    terms, ordered = policy.problem.terms, stock.open_orders
    own_lead = lead_times(stock, terms, start, separate=True).arrival(0, ordered.item)
    due = days_from(start, ordered.dates)
    open_orders = Receipts.joined(Receipts(ordered.item, np.where(due >= 0, due, own_lead), ordered.quantity))
    latest = np.where(due >= 0, due, policy.days.arrival(0, ordered.item))
    on_hand, reserved = stock.figures("on_hand", terms.size), stock.figures("reserved", terms.size)
    if not stock.counted:
        first_delivery = policy.days.arrival(policy.days.earliest(0)[terms.supplier])
        on_hand = policy.kept_safety + expected.until(first_delivery)
    lots = _lots(
        stock,
        on_hand * stock.counted,
        Receipts(ordered.item, latest, ordered.quantity),
        policy.shelf_life,
        start,
    )
    return Opening(
        on_hand - reserved, open_orders, _unsold(lots, reserved - np.minimum(on_hand, 0), expected)
    )


def _lots(stock: Stock, on_hand: Floats, open_orders: Receipts, life: Floats, start: date) -> Receipts:
    """All that can expire, by the day on which it does. Stock without a date is taken to be fresh."""
    dated = Receipts(stock.lots.item, np.maximum(days_from(start, stock.lots.dates), 0), stock.lots.quantity)
    dated = dated[~np.isnan(dated.day) & (dated.quantity > 0)]
    undated = Receipts(np.arange(len(life)), life, on_hand - dated.totals(len(life)))
    coming = replace(open_orders, day=open_orders.day + life[open_orders.item])
    return Receipts.joined(dated, undated[(life > 0) & (undated.quantity > 0)], coming[life[coming.item] > 0])


def _unsold(lots: Receipts, owed: Floats, expected: Expected) -> Receipts:
    """What is left of each lot at the start of its expiry day, if the first to expire are sold first."""
    sellable = (expected.until(lots.day, lots.item) + owed[lots.item]) * (lots.day > 0)
    rank = np.arange(len(lots.item)) - np.searchsorted(lots.item, lots.item)
    sold, left = np.zeros(len(owed)), np.zeros(len(rank))
    for turn in range(rank.max(initial=-1) + 1):
        rows = np.flatnonzero(rank == turn)
        taken = np.clip(sellable[rows] - sold[lots.item[rows]], 0, lots.quantity[rows])
        sold[lots.item[rows]] += taken
        left[rows] = lots.quantity[rows] - taken
    return replace(lots, quantity=left)[left > 1e-9 * lots.quantity]


class Ledger:
    """Books the calendar's orders, with the buyer's changes, and keeps the position up to date."""

    def __init__(
        self, policy: Policy, opening: Opening, expected: Expected, start: date, changes: Changes
    ) -> None:
        self.policy, self.opening, self.expected = policy, opening, expected
        size = policy.problem.size
        self._supply = opening.available + opening.open_orders.totals(size) - opening.expiring.totals(size)
        self._start, self._changes = start, changes
        self._changed_days = {(date.fromisoformat(day) - start).days for day, _ in changes}
        self.orders: list[Order] = []  # as proposed
        self.quantities: list[Floats] = []  # as placed
        self.changed = bool(changes)
        self.expiring = [opening.expiring]

    def position(self, day: int) -> Floats:
        return self._supply - self.expected.until(day)

    def needs(self, day: int) -> Needs:
        return self.policy.needs(day, self.position(day), self.expected, self.opening.open_orders)

    def place(self, day: int, orders: list[Order]) -> None:
        seen: Counter[str] = Counter()
        for order in orders:
            quantities = self._changed(order, seen) if day in self._changed_days else order.quantities
            self._supply[order.items] += quantities
            self.orders.append(order)
            self.quantities.append(quantities)
            if self.policy.shelf_life[order.items].any():
                self._write_off(order, quantities)

    def _changed(self, order: Order, seen: Counter[str]) -> Floats:
        day, quantities = self._start + timedelta(order.day), order.quantities.copy()
        for place, item in enumerate(order.items):
            name = self.policy.problem.names[item]
            quantities[place] = self._changes.get(line_key(day, name, seen[name]), quantities[place])
            seen[name] += 1
        return quantities

    def _write_off(self, order: Order, quantities: Floats) -> None:
        """What will expire unsold is not counted on."""
        life = self.policy.shelf_life[order.items]
        expiry = self.policy.days.arrival(order.day, order.items) + life
        spare = -self.needs(order.day).until(expiry, order.items, safety=False)
        unsold = np.clip(spare, 0, quantities) * (life > 0)
        self._supply[order.items] -= unsold
        self.expiring.append(Receipts(order.items, expiry, unsold)[unsold > 1e-9 * quantities])
