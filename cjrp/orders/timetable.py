"""Orders on fixed dates: the start date and every cycle after it, with each item in every k-th order.

Only the dates differ from the rule's. Quantities are sized in the same way.
"""

import numpy as np

from cjrp.model.terms import Flags, Floats
from cjrp.orders.days import ALL, Selection
from cjrp.orders.needs import Needs
from cjrp.orders.policy import Policy
from cjrp.orders.purse import Purse
from cjrp.orders.rationing import paid_for
from cjrp.orders.rounding import NOISE
from cjrp.orders.rule import MOST_A_DAY
from cjrp.orders.sizing import Lines, Order, as_orders, cut_evenly, room_for, too_large, with_top_ups


class Timetable:
    """Each supplier's regular orders are numbered from 0. Ask for the days in turn."""

    def __init__(self, policy: Policy, purse: Purse) -> None:
        rounded, size = policy.rounded, policy.problem.size
        self.policy, self.supplier = policy, policy.problem.terms.supplier
        self.purse = purse
        self.multiples = np.where(rounded.when_needed, 1, rounded.multiples)
        self.several_a_day = (rounded.cycle_days < 1) & (not rounded.to_the_day)
        self.first_days = self.next_days = policy.days.earliest(0)
        self.next_order = np.zeros(len(self.first_days))
        self.joined = np.zeros(size, dtype=bool)  # whether the item has had its first turn
        self.next_turn = np.zeros(size)  # the number of the next order that it joins
        self.horizons = np.zeros(size)  # when that falls
        self.idle_until = 0.0

    def orders_on(self, day: int, needs: Needs) -> list[Order]:
        """The regular orders of the day; and extra ones, just in time, for what a limit held back."""
        policy = self.policy
        lines, next_chance = Lines(policy, needs, day, ALL), policy.days.earliest(day + 1)
        may_add, cuts = policy.days.is_open(day), len(self.purse.cuts)
        may_repeat = (policy.rounded.cycle_days < 1) | (next_chance > day + (policy.problem.cycle_step or 1))
        orders: list[Order] = []
        for _ in range(MOST_A_DAY):
            regular, out_of_money = self._take_turns(lines), len(self.purse.cuts) > cuts
            placed = [] if out_of_money else self._one_round(lines, regular, may_add, next_chance)
            orders += placed
            for order in placed:
                needs.supply[order.items] += order.quantities
            lines = Lines(policy, needs, day, ALL)
            may_add = may_add & may_repeat
            if not ((placed and may_add.any()) or self.next_days.min() <= day):
                break
        may_lack_room = policy.rounded.perishes.any() or policy.problem.capped
        if not (may_lack_room or (lines.lacking(self.horizons) * self.joined).any()):
            self.idle_until = float(self.next_days.min())
        return sorted(orders, key=lambda order: order.supplier)

    def _one_round(self, lines: Lines, regular: Flags, may_add: Flags, next_chance: Floats) -> list[Order]:
        problem, by_supplier = self.policy.problem, self.policy.problem.terms.by_supplier
        urgent = lines.lacking(np.minimum(self.horizons, next_chance[self.supplier])) * self.joined
        urgent[self.purse.waiting(lines.day)] = 0
        due = (regular | may_add) & (by_supplier(urgent) > 0)
        if not (regular | due).any():
            return []
        wanted = lines.covering(self.horizons, urgent) * self.joined
        # An order below the minimum value waits for as long as nothing would run short.
        if problem.min_order_values.any():
            regular = regular & (by_supplier(lines.values(wanted)) >= problem.min_order_values)
        fitting = wanted * (regular | due)[self.supplier]
        for supplier in np.flatnonzero(too_large(lines, fitting)).tolist():
            own = lines.of(supplier)
            soonest = min(next_chance[supplier], self.horizons[own.items].min())
            room = room_for(own, supplier, wanted[own.items], soonest)
            if not own.fit(wanted[own.items], room):
                fitting[own.items] = cut_evenly(own, wanted[own.items], room)
        bought = paid_for(lines, with_top_ups(lines, fitting, self.horizons), self.purse)
        return as_orders(lines, bought, bought > fitting, self.horizons)

    def _take_turns(self, lines: Lines) -> Flags:
        """Move on past today's regular orders, which go as one unless a limit forces several.

        An item has its first turn in the last order that arrives before it falls below its safety stock.
        """
        regular = np.zeros(len(self.next_order), dtype=bool)
        while (due := (self.next_days <= lines.day) & ~(regular & self.several_a_day)).any():
            numbers = self.next_order[self.supplier]
            turn = self.joined & (self.next_turn == numbers)
            if not self.joined.all():
                following = self._day_of(numbers + 1, self.supplier, ~self.several_a_day[self.supplier])
                turn |= ~self.joined & (lines.lacking(following) > 0)
            self.joined |= (turn := turn & due[self.supplier])
            self.next_turn = np.where(turn | ~self.joined, numbers + self.multiples, self.next_turn)
            self.horizons = self._day_of(self.next_turn, self.supplier, self.policy.rounded.to_the_day)
            self.next_order += due
            self.next_days = self._day_of(self.next_order)
            regular |= due
        return regular

    def _day_of(self, numbers: Floats, suppliers: Selection = ALL, whole: Flags | bool = True) -> Floats:
        """When these orders fall: on an order day, or the last one before."""
        days = self.first_days[suppliers] + numbers * self.policy.rounded.cycle_days[suppliers]
        return self.policy.days.latest(np.where(whole, np.floor(days + NOISE), days), suppliers)
