"""The stock position, as it moves on with expected demand and with the orders that are placed."""

import numpy as np

from cjrp.model.terms import Floats
from cjrp.orders.needs import Expected, Needs, Receipts
from cjrp.orders.policy import Policy
from cjrp.orders.sizing import Order


class Position:
    """Each item's stock on hand and on order, from `day` on. Ask for the days in turn.

    Where unmet demand is lost, the stock is projected to the delivery of an order placed that day,
    so nothing is bought for the sales that are missed before it.

    Args:
        units: by item, the stock on hand and on order, less what is owed or will expire.
        on_the_way: the due days of what is on order, by item and day. Without them it is all there now.
    """

    def __init__(
        self, units: Floats, expected: Expected, day: int = 0, on_the_way: Receipts | None = None
    ) -> None:
        self.expected = expected
        self._sold_before = expected.until(day)
        self._supply = units + self._sold_before
        self._late = on_the_way or Receipts()
        self._missed = np.zeros(len(units))

    def needs(self, policy: Policy, day: int) -> Needs:
        """The net requirements for an order on `day`."""
        arrival = policy.days.arrival(day)
        if policy.lost:
            self._miss_sales_until(arrival)
        if len(self._late.item):
            self._late = self._late[self._late.day > arrival[self._late.item]]
        capacity = policy.capacity(self.expected, arrival) if policy.problem.capped else None
        safety = policy.kept_safety if capacity is None else policy.safety_under(capacity)
        return Needs(self.expected, self._supply + self._missed, safety, self._late, self._missed, capacity)

    def place(self, day: int, orders: list[Order]) -> None:
        for order in orders:
            self._supply[order.items] += order.quantities

    def _miss_sales_until(self, arrival: Floats) -> None:
        """The shelf is emptiest just before a delivery: the new order's, or one that is on its way."""
        late, supply = self._late, self._supply
        if len(late.item):
            to_come, in_time = late.from_here_on(), late.day <= arrival[late.item]
            before_each = np.maximum(supply[late.item] - to_come, self._sold_before[late.item])
            short = self.expected.until(late.day, late.item) - before_each
            np.maximum.at(self._missed, late.item[in_time], short[in_time])
            supply = supply - late[~in_time].totals(len(supply))
        short = self.expected.until(arrival) - np.maximum(supply, self._sold_before)
        self._missed = np.maximum(self._missed, short)
