"""The one rule that decides what to order on a day. It remembers nothing: the stock sets the dates.

When a supplier's order is due, every item that would not last until the next regular delivery joins it,
and is raised to k cycles of demand plus its lead time and safety stock: a periodic (T, s, S) policy.
"""

from dataclasses import replace

import numpy as np

from cjrp.model.terms import Flags, Floats
from cjrp.orders.days import ALL, Selection
from cjrp.orders.needs import Needs
from cjrp.orders.policy import Policy
from cjrp.orders.position import Position
from cjrp.orders.purse import Purse
from cjrp.orders.rationing import paid_for
from cjrp.orders.rounding import NOISE
from cjrp.orders.sizing import Lines, Order, as_orders, cut_to_soonest, room_for, too_large, with_top_ups

MOST_A_DAY = 10_000


def walk(
    policy: Policy, position: Position, first: int, last: int, purse: Purse | None = None
) -> list[Order]:
    """The rule's orders from day `first` to before `last`, with the stock running down as expected.

    Nothing unforeseen follows a supplier's first order, so its later ones do not wait for a loss. Without a
    `purse`, the only limit on money is the problem's budget, for each day.
    """
    purse = purse or Purse(policy.days.leads.start, policy.problem.budget)
    placed: list[Order] = []
    for day in range(first, last):
        if not policy.days.is_open(day).any():
            continue
        orders = _orders_of_day(policy, day, position.needs(policy, day), purse)
        position.place(day, orders)
        placed += orders
        if policy.allowed_loss[suppliers := [order.supplier for order in orders]].any():
            policy = replace(policy, allowed_loss=policy.allowed_loss.copy())
            policy.allowed_loss[suppliers] = 0
    return placed


def _orders_of_day(policy: Policy, day: int, needs: Needs, purse: Purse) -> list[Order]:
    """One order a supplier, unless a volume or a weight forces more."""
    suppliers = policy.days.is_open(day)
    orders: list[Order] = []
    for _ in range(MOST_A_DAY):
        placed, suppliers = _one_round(Lines(policy, needs, day, ALL), suppliers, purse)
        orders += placed
        if not (placed and suppliers.any()):
            break
        for order in placed:
            needs.supply[order.items] += order.quantities
    return sorted(orders, key=lambda order: order.supplier)


def _one_round(lines: Lines, suppliers: Flags, purse: Purse) -> tuple[list[Order], Flags]:
    """An order for each of the suppliers that is due, and those that may need one more as theirs is full."""
    policy, day, terms = lines.policy, lines.day, lines.policy.problem.terms
    urgent = lines.lacking(lines.next_chance)
    urgent[purse.waiting(day)] = 0
    if not (due := suppliers & (terms.by_supplier(urgent) > 0)).any():
        return [], due
    next_regular = _order_day_after(policy, day, policy.rounded.cycle_days, ALL)
    horizons = np.maximum(
        _order_day_after(policy, day, policy.intervals, terms.supplier), next_regular[terms.supplier]
    )
    joins = (lines.lacking(next_regular[terms.supplier]) > 0) | (urgent > 0)
    if not (due := due & ~_can_wait(lines, joins, urgent > 0, next_regular, horizons)).any():
        return [], due
    wanted = np.maximum(lines.covering(horizons, urgent), lines.covering(lines.next_chance, urgent))
    wanted *= joins & due[terms.supplier]

    fitting, full = wanted.copy(), np.zeros_like(due)
    for supplier in np.flatnonzero(too_large(lines, wanted)).tolist():
        own, soonest = lines.of(supplier), float(policy.days.earliest(day + 1, supplier))
        room = room_for(own, supplier, wanted[own.items], soonest)
        if not own.fit(wanted[own.items], room):
            fitting[own.items], full[supplier] = cut_to_soonest(own, wanted[own.items], room, soonest), True
    asked = with_top_ups(lines, fitting, horizons)
    bought = paid_for(lines, asked, purse)
    return as_orders(lines, bought, bought > fitting, horizons), full & (bought == asked).all()


def _order_day_after(policy: Policy, day: int, days: Floats, suppliers: Selection) -> Floats:
    """The order day `days` ahead. From a closed day it moves earlier, but not by more than half."""
    ahead = day + np.maximum(np.floor(days + NOISE), 1)
    earlier = policy.days.latest(ahead, suppliers)
    return np.where(earlier - day >= days / 2, earlier, policy.days.earliest(ahead, suppliers))


def _can_wait(lines: Lines, joins: Flags, urgent: Flags, next_regular: Floats, horizons: Floats) -> Flags:
    """The suppliers whose order may wait for the next chance, although some items are `urgent`.

    With uncertain demand one item or another runs low long before the rest, and ordering for each would
    multiply the orders. So the trigger is an aggregate one, after the (Q, S) policy of Renberg and Planche.
    An order waits until it is worth a cycle's demand, or waiting would lose more than the target allows.
    """
    policy, terms = lines.policy, lines.policy.problem.terms
    if not policy.allowed_loss.any():
        return np.zeros(terms.supplier_count, dtype=bool)
    days, prices, expected, day = policy.days, policy.rounded.prices, lines.needs.expected, lines.day
    next_chance = days.earliest(day + 1)
    a_cycle = expected.until(days.arrival(next_regular[terms.supplier])) - expected.until(days.arrival(day))
    # Stock beyond what any order would leave is not replaced as it sells.
    replaced = a_cycle * (lines.net(horizons) + lines.needs.safety >= -a_cycle)
    usual = terms.weighted(replaced, prices)

    # The nearer of today and the next chance takes the order, so that the cycle is kept on average.
    enough = usual * (1 - (next_chance - day) / (next_regular - day) / 2)
    small = terms.weighted(lines.lacking(horizons) * joins, prices) < enough
    lost = lines.lacking(lines.next_chance, safety=False)
    lost += lines.needs.missed * (lost > 0)
    waits = small & (terms.weighted(lost, prices) < policy.allowed_loss * terms.weighted(a_cycle, prices))
    if not policy.promised.any():
        return waits
    # A service level is promised to each item, so no order waits once half the demand is urgent.
    # That is half less three standard errors: any one item of up to nine, and 45% of a thousand.
    about_half = 0.5 - 1.5 / np.sqrt(np.bincount(terms.supplier))
    return waits & (~policy.promised | (terms.weighted(replaced * urgent, prices) < about_half * usual))
