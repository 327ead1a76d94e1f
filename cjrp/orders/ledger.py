"""The stock position: what there is at the start, what is on its way, and what will expire unsold."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

import numpy as np

from cjrp.model.terms import Floats, Ints
from cjrp.orders.days import days_from, lead_times
from cjrp.orders.needs import Expected, Receipts, by_item_and_day
from cjrp.orders.policy import Policy
from cjrp.orders.position import Position
from cjrp.orders.purse import Purse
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
    usable_orders: Receipts  # `open_orders`, less what will expire of each


def opening_stock(policy: Policy, stock: Stock, expected: Expected, start: date) -> Opening:
    """Without any stock figures, each item is taken to have just enough to reach the first delivery.

    An open order that is overdue, or has no date, is taken to arrive after its item's own lead time.
    Its shelf life runs from the latest day on which it could, or it would be ordered a second time.
    """
    terms, ordered, life = policy.problem.terms, stock.open_orders, policy.rounded.life
    own_lead = lead_times(stock, terms, start, separate=True).arrival(0, ordered.item)
    due = days_from(start, ordered.dates)
    coming = Receipts(ordered.item, np.where(due >= 0, due, own_lead), ordered.quantity)
    expiry = np.where(due >= 0, due, policy.days.arrival(0, ordered.item)) + life[ordered.item]
    on_hand, reserved = stock.figures("on_hand", terms.size), stock.figures("reserved", terms.size)
    if not stock.counted:
        first_delivery = policy.days.arrival(policy.days.earliest(0)[terms.supplier])
        on_hand = policy.kept_safety + expected.until(first_delivery)

    held = _lots_on_hand(stock, on_hand * stock.counted, life, start)
    lots = Receipts.stacked(replace(coming, day=expiry), held)
    on_sale = np.append(coming.day * policy.lost, np.zeros(len(held.item)))  # what is owed waits for a lot
    unsold = _unsold(lots, on_sale, reserved - np.minimum(on_hand, 0), expected)
    expiring = replace(lots, quantity=unsold)[unsold > 1e-9 * lots.quantity]
    usable = replace(coming, quantity=coming.quantity - unsold[: len(coming.item)])
    return Opening(on_hand - reserved, *map(Receipts.joined, (coming, expiring, usable)))


def _lots_on_hand(stock: Stock, on_hand: Floats, life: Floats, start: date) -> Receipts:
    """The stock by the day on which it expires. Stock without a date is taken to be fresh."""
    dated = Receipts(stock.lots.item, np.maximum(days_from(start, stock.lots.dates), 0), stock.lots.quantity)
    dated = dated[~np.isnan(dated.day) & (dated.quantity > 0)]
    undated = Receipts(np.arange(len(life)), life, on_hand - dated.totals(len(life)))
    return Receipts.stacked(dated, undated[undated.quantity > 0])


def _unsold(lots: Receipts, on_sale: Floats, owed: Floats, expected: Expected) -> Floats:
    """What is left of each lot at the start of its expiry day, if the first to expire are sold first.

    A lot serves no demand from before the day on which it goes `on_sale`.
    """
    perishing = np.flatnonzero(np.isfinite(lots.day))
    perishing = perishing[by_item_and_day(lots.item[perishing], lots.day[perishing])]
    rank = np.arange(len(perishing)) - np.searchsorted(lots.item[perishing], lots.item[perishing])
    sold, left = np.zeros(len(owed)), np.zeros(len(lots.item))
    for turn in range(rank.max(initial=-1) + 1):
        lot = lots[rows := perishing[rank == turn]]
        sellable = (expected.until(lot.day, lot.item) + owed[lot.item]) * (lot.day > 0)
        sold[lot.item] = np.maximum(sold[lot.item], expected.until(on_sale[rows], lot.item))
        taken = np.clip(sellable - sold[lot.item], 0, lot.quantity)
        sold[lot.item] += taken
        left[rows] = lot.quantity - taken
    return left


class Ledger(Position):
    """The position of a calendar. It books the buyer's changes, and writes off what will expire."""

    def __init__(
        self,
        policy: Policy,
        opening: Opening,
        expected: Expected,
        start: date,
        changes: Changes,
        purse: Purse,
    ) -> None:
        size = policy.problem.size
        units = opening.available + opening.open_orders.totals(size) - opening.expiring.totals(size)
        super().__init__(units, expected, on_the_way=opening.usable_orders)
        self.policy, self.purse, self._start, self._changes = policy, purse, start, changes
        self._changed_days = {(date.fromisoformat(day) - start).days for day, _ in changes}
        self.orders: list[Order] = []  # as proposed
        self.quantities: list[Floats] = []  # as placed
        self.changed = bool(changes)
        self.expiring = [opening.expiring]

    def place(self, day: int, orders: list[Order]) -> None:
        seen: Counter[str] = Counter()
        for order in orders:
            quantities = self._changed(order, seen) if day in self._changed_days else order.quantities
            self._supply[order.items] += quantities
            self.orders.append(order)
            self.quantities.append(quantities)
            if (perishes := self.policy.rounded.perishes[order.items]).any():
                self._write_off(day, order.items[perishes], quantities[perishes])

    def _changed(self, order: Order, seen: Counter[str]) -> Floats:
        day, quantities = self._start + timedelta(order.day), order.quantities.copy()
        for place, item in enumerate(order.items):
            name = self.policy.problem.names[item]
            quantities[place] = self._changes.get(line_key(day, name, seen[name]), quantities[place])
            seen[name] += 1
        prices = partial(self.policy.problem.prices_at, items=order.items)
        placed, proposed = (float(each @ prices(each)) for each in (quantities, order.quantities))
        self.purse.pay(order.day, placed - proposed)
        return quantities

    def _write_off(self, day: int, items: Ints, quantities: Floats) -> None:
        """What will expire unsold is not counted on."""
        expiry = self.policy.days.arrival(day, items) + self.policy.rounded.life[items]
        spare = -self.needs(self.policy, day).until(expiry, items, safety=False)
        unsold = np.clip(spare, 0, quantities)
        self._supply[items] -= unsold
        self.expiring.append(Receipts(items, expiry, unsold)[unsold > 1e-9 * quantities])
