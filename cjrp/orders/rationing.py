"""Holding a day's orders to the money that there is."""

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.terms import Floats
from cjrp.orders.allocation import Exposure, allocate
from cjrp.orders.purse import Cut, Purse
from cjrp.orders.rounding import NOISE, whole_packs
from cjrp.orders.sizing import Lines

_MONTH = 30  # days


def paid_for(lines: Lines, wanted: Floats, purse: Purse) -> Floats:
    """By item, the part of the day's `wanted` quantities that the purse pays for. `lines` has all items."""
    if not purse.limited or not wanted.any():
        return wanted
    day = lines.day
    bought = share = wanted if purse.per_month is None else _share_of_month(lines, wanted, purse)
    if lines.values(share).sum() > purse.left(day) * FULL:
        bought = _share_of_day(lines, share, purse.left(day))
    bought = _without_chasing_breaks(lines, wanted, bought, purse)
    purse.pay(day, float(lines.values(bought).sum()))
    if len(items := np.flatnonzero(bought < wanted)):
        by_day, by_month = bool((bought < share).any()), bool((share < wanted).any())
        purse.cuts.append(Cut(day, items, wanted[items], bought[items], by_day, by_month))
        purse.put_off(day, np.flatnonzero((share < wanted) & (bought == share)))
    return bought


def _without_chasing_breaks(lines: Lines, wanted: Floats, bought: Floats, purse: Purse) -> Floats:
    """A line that was cut to below its price break gains nothing by its size, so it only covers a cycle.

    The break may have stretched the cycle itself, so a month is the most that counts.
    """
    policy, rounded, terms = lines.policy, lines.policy.rounded, lines.policy.problem.terms
    if not (missed := (bought < wanted) & (bought < rounded.smallest) & (bought > rounded.least)).any():
        return bought
    new_money = lines.day + 1 if purse.per_month is None else purse.next_month(lines.day)
    cycle_ends = lines.day + np.ceil(np.minimum(rounded.cycle_days, _MONTH))
    horizon = policy.days.earliest(np.maximum(cycle_ends, new_money))
    enough = np.maximum(whole_packs(lines.lacking(horizon[terms.supplier]), rounded.packs), rounded.least)
    less = np.where(missed, np.minimum(bought, enough), bought)
    keeps_minimum = terms.by_supplier(lines.values(less)) >= policy.problem.min_order_values
    return np.where(keeps_minimum[terms.supplier], less, bought)


def _share_of_day(lines: Lines, wanted: Floats, money: float) -> Floats:
    """There is new money tomorrow, so a supplier gets half its usual order or more, or else waits."""
    problem, rounded = lines.policy.problem, lines.policy.rounded
    usual = problem.terms.by_supplier(problem.demand * rounded.prices) * rounded.plan.cycles
    exposure = _exposure(lines, lines.day + 1)
    bought = allocate(problem, wanted, rounded.packs, exposure, money, np.minimum(usual, money) / 2)
    return bought if bought.any() else allocate(problem, wanted, rounded.packs, exposure, money)


def _share_of_month(lines: Lines, wanted: Floats, purse: Purse) -> Floats:
    """Today's lines compete with all that will be needed before there is new money, from any supplier.

    No order is cut to less than it costs to place.
    """
    problem, packs, day = lines.policy.problem, lines.policy.rounded.packs, lines.day
    claims = _claims(lines, wanted, purse.next_month(day))
    purse.foresee(day, value := float(lines.values(claims).sum()))
    if value <= purse.left_in_month(day) * FULL:
        return wanted
    exposure = _exposure(lines, purse.next_month(day))
    granted = allocate(problem, claims, packs, exposure, purse.left_in_month(day), problem.major_costs)
    share = np.minimum(wanted, granted)

    # A supplier whose order would fall below its minimum may spend today all that it was granted.
    least = np.maximum(problem.min_order_values, problem.major_costs)
    worth, money = (problem.terms.by_supplier(lines.values(each)) for each in (share, granted))
    for supplier in np.flatnonzero((worth > 0) & (worth < least * (1 - NOISE))):
        own = problem.terms.supplier == supplier
        share[own] = allocate(problem, wanted * own, packs, exposure, money[supplier], least)[own]
    return share


def _claims(lines: Lines, wanted: Floats, until: int) -> Floats:
    """What each item takes to last to its first order from that day on; and at least what it wants today."""
    policy, terms, rounded = lines.policy, lines.policy.problem.terms, lines.policy.rounded
    need = lines.needs.until(policy.days.arrival(policy.days.earliest(until)[terms.supplier]))
    needed = need > NOISE * (rounded.daily + rounded.packs)
    claims = np.maximum(np.maximum(whole_packs(need, rounded.packs), rounded.smallest) * needed, wanted)
    worth = terms.by_supplier(lines.values(claims))
    topped_up = np.maximum(policy.problem.min_order_values * (1 - NOISE) / np.maximum(worth, 1e-100), 1)
    return whole_packs(claims * np.where(worth > 0, topped_up, 1)[terms.supplier], rounded.packs)


def _exposure(lines: Lines, until: int) -> Exposure:
    """The demand until the delivery of each item's first order from that day on."""
    policy, problem, needs = lines.policy, lines.policy.problem, lines.needs
    arrival = policy.days.arrival(lines.day)
    end = policy.days.arrival(policy.days.earliest(until)[problem.terms.supplier])
    # Where sales are lost and the shelf is empty by the delivery, those before it play no part.
    empty = policy.lost & (needs.until(arrival, safety=False) > -NOISE * policy.rounded.daily)
    mean = needs.expected.until(end) - needs.expected.until(np.where(empty, arrival, lines.day))
    scatter = 0 if problem.demand_std is None else problem.demand_std**2 / problem.demand
    stock = mean - needs.until(end, safety=False)
    return Exposure(stock, mean, scatter * mean, policy.rounded.daily, policy.worth)
