"""How much goes into one supplier's order: whole packs, fresh, within the limits, up to the minimum value."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.terms import SLACK, Flags, Floats, Ints
from cjrp.orders.days import Selection
from cjrp.orders.needs import Needs
from cjrp.orders.policy import Policy
from cjrp.orders.rounding import NOISE, whole_packs

FARTHEST = 2.0**20
"""The most days ahead from which a top-up is brought forward."""


@dataclass(frozen=True, eq=False)
class Order:
    day: int
    supplier: int
    items: Ints
    quantities: Floats
    top_up: Flags  # the lines that were added or raised to reach the minimum order value
    until: Floats  # the day of the delivery that each line is meant to last until


@dataclass(frozen=True, eq=False)
class Lines:
    """Some items as the possible lines of an order on `day`.

    A horizon is a later order day: an item is covered to it if it lasts until that order would arrive.
    """

    policy: Policy
    needs: Needs
    day: int
    items: Selection

    def of(self, supplier: int) -> "Lines":
        return Lines(self.policy, self.needs, self.day, self.policy.problem.terms.members[supplier])

    def fit(self, quantities: Floats, room: Floats) -> bool:
        return bool((self.loads @ quantities <= room + SLACK).all())

    def net(self, horizon: Floats | float) -> Floats:
        """The net requirements without safety stock. The rule asks for a few horizons many times."""
        if id(horizon) not in self._nets:
            arrival = self.policy.days.arrival(horizon, self.items)
            self._nets[id(horizon)] = horizon, self.needs.until(arrival, self.items, safety=False)
        return self._nets[id(horizon)][1]

    @cached_property
    def _nets(self) -> dict[int, tuple[Floats | float, Floats]]:
        return {}

    @cached_property
    def next_chance(self) -> Floats:
        """Each item's first order day after today."""
        return self.policy.days.earliest(self.day + 1)[self.policy.problem.terms.supplier[self.items]]

    def lacking(self, horizon: Floats | float, safety: bool = True) -> Floats:
        """The units that each item lacks to be covered, as far as they would sell in time and fit."""
        need = np.minimum(self.net(horizon) + safety * self.needs.safety[self.items], self._most)
        return np.where(need > self._noise, need, 0.0)

    def covering(self, horizon: Floats | float, at_least: Floats | float = 0.0) -> Floats:
        """Orders that cover the items: whole packs, and no less than the smallest order.

        What would not all sell in time is rounded down instead, though never below `at_least`.
        """
        need = self.lacking(horizon)
        quantities = np.maximum(whole_packs(need, self.packs), self.smallest) * (need > 0)
        if self.needs.capacity is not None:
            quantities = np.minimum(quantities, self._fitting)
        if not (stale := quantities > self._sellable + self._noise).any():
            return quantities
        less = np.maximum(quantities - self.packs, 0)
        less = np.where(less >= self.smallest, less, 0)
        return np.where(stale & (less >= at_least - self._noise), less, quantities)

    def values(self, quantities: Floats) -> Floats:
        problem = self.policy.problem
        return quantities * problem.prices_at(quantities, np.arange(problem.size)[self.items])

    @cached_property
    def packs(self) -> Floats:
        return self.policy.rounded.packs[self.items]

    @cached_property
    def smallest(self) -> Floats:
        return self.policy.rounded.smallest[self.items]

    @cached_property
    def loads(self) -> Floats:
        return self.policy.rounded.unit_loads[:, self.items]

    @cached_property
    def _noise(self) -> Floats:
        return NOISE * (self.policy.rounded.daily[self.items] + self.packs)

    @cached_property
    def _most(self) -> Floats | float:
        return self._sellable if self.needs.capacity is None else np.minimum(self._sellable, self._fitting)

    @cached_property
    def _fitting(self) -> Floats:
        """The largest order under each item's cap. A pack or a minimum breaks it only to avoid a shortage."""
        policy, needs, items = self.policy, self.needs, self.items
        assert needs.capacity is not None
        capacity, least = needs.capacity[items], policy.rounded.least[items]
        stock = -self.net(self.day)
        room = capacity - stock
        if len(needs.late.item):
            room = np.minimum(room, needs.room_beside_late_orders(needs.capacity)[items])
        fitting = -whole_packs(-np.minimum(room, 1e100), self.packs)
        fitting = np.where(fitting >= least - self._noise, fitting, 0.0)

        too_coarse = (self.net(self.next_chance) > fitting + self._noise) & (stock + fitting < least)
        fitting = np.where(too_coarse, np.maximum(fitting + self.packs, least), fitting)
        fitting = np.where(least > capacity, np.maximum(fitting, least), fitting)
        return np.where(policy.cap_yields[items], np.inf, fitting)

    @cached_property
    def _sellable(self) -> Floats | float:
        perishes = self.policy.rounded.perishes[self.items]
        if not perishes.any():
            return np.inf
        life = np.where(perishes, self.policy.rounded.life[self.items], 0)
        expiry = self.policy.days.arrival(self.day, self.items) + life
        return np.where(perishes, self.needs.until(expiry, self.items, safety=False), np.inf)


def cut_evenly(lines: Lines, wanted: Floats, room: Floats) -> Floats:
    """Up to each item's regular order, which always fits; of the rest, as large a share as fits."""
    regular = np.minimum(wanted, lines.policy.rounded.largest[lines.items])
    left = np.maximum(room - lines.loads @ regular, 0)
    part = (left / (lines.loads @ (wanted - regular) + 1e-200)).min(initial=1)
    return regular - whole_packs(-part * (wanted - regular), lines.packs)


def cut_to_soonest(lines: Lines, wanted: Floats, room: Floats, soonest: float) -> Floats:
    """Cover all items to one horizon, as far off as there is room for (an equal run-out time allocation).

    If not even `soonest` is in reach, another order must follow on the same day, and the cut is even.
    """

    def until(horizon: float) -> Floats:
        return np.minimum(wanted, lines.covering(horizon, np.inf))

    if not lines.fit(until(soonest), room):
        return cut_evenly(lines, wanted, room)
    horizon = _first_day(lambda day: not lines.fit(until(day), room), soonest)
    fitting = until(horizon - 1)
    more = until(horizon) - fitting
    taken = (np.cumsum(lines.loads * more, axis=1) <= (room - lines.loads @ fitting)[:, None]).all(axis=0)
    return fitting + more * taken


def room_for(lines: Lines, supplier: int, wanted: Floats, soonest: float) -> Floats:
    """A supplier's share of each limit. One that cannot last until `soonest` on it may use the day's money.

    Splitting an order makes sense for a lorry, but not for money, so the purse decides in that case.
    """
    policy, room = lines.policy, lines.policy.rounded.room[:, supplier]
    if policy.problem.budget is None or lines.fit(np.minimum(wanted, lines.covering(soonest, np.inf)), room):
        return room
    return np.where([limit.name == "budget" for limit in policy.problem.limits], 1e100, room)


def topped_up(lines: Lines, wanted: Floats, usual: Floats, minimum: float, room: Floats) -> Floats:
    """Bring forward what is needed soonest until the order is worth the minimum.

    An item that joins gets its `usual` quantity, so that it need not be ordered again straight away.
    What would expire comes last. The supplier's own `room` is tried first, and then the whole of each limit.
    """

    def short(quantities: Floats) -> float:
        return minimum * (1 - NOISE) - float(lines.values(quantities).sum())

    def until(horizon: float) -> Floats:
        more = lines.covering(horizon)
        return np.maximum(wanted, np.where((wanted == 0) & (more > 0), np.maximum(more, usual), more))

    horizon = _first_day(lambda day: short(until(day)) <= 0, lines.day)
    before, after = until(horizon - 1), until(horizon)
    soonest = np.argsort(-lines.lacking(horizon) / lines.policy.rounded.daily[lines.items], kind="stable")
    for capacity in (room, np.full(len(room), FULL)):
        quantities = before.copy() if lines.fit(before, capacity) else wanted.copy()
        for ceiling in (after, np.full(len(after), np.inf)):
            for place in soonest[(ceiling > quantities)[soonest]]:
                if (missing := short(quantities)) > 0:
                    quantities[place] = _raised(lines, quantities, place, missing, ceiling[place], capacity)
        if short(quantities) <= 0:
            break
    return quantities


def _raised(lines: Lines, quantities: Floats, place: int, missing: float, most: float, room: Floats) -> float:
    """One line's quantity, raised by the `missing` value as far as `most` and the room allow."""
    now, pack, loads = quantities[place : place + 1], lines.packs[place : place + 1], lines.loads[:, place]
    problem, item = lines.policy.problem, np.arange(lines.policy.problem.size)[lines.items][place : place + 1]
    if not problem.unit_cost[item[0]]:
        return float(now[0])
    value, raised = now * problem.prices_at(now, item) + missing, np.maximum(now, lines.smallest[place])
    while (raised * (price := problem.prices_at(raised, item)) < value * (1 - NOISE / 2)).any():
        raised = np.maximum(whole_packs(value / price, pack), raised + pack)  # again if it reaches a break
    free = ((room - lines.loads @ quantities + 1e-200) / (loads + 1e-200))[loads > 0].min(initial=1e100)
    chosen = float(np.minimum(np.minimum(raised, most), now - whole_packs(np.array([-free]), pack))[0])
    return chosen if chosen >= max(lines.smallest[place], now[0]) else float(now[0])


def _first_day(holds: Callable[[float], bool], after: float) -> float:
    """The first whole day past `after` on which something holds that then goes on holding."""
    low, span = after, 16.0
    while span < FARTHEST and not holds(low + span):
        low, span = low + span, span * 2
    while span > 1:
        span /= 2
        low += 0 if holds(low + span) else span
    return low + 1


def with_top_ups(lines: Lines, fitting: Floats, horizons: Floats) -> Floats:
    """The quantities of all items, with each supplier's order raised to its minimum value if need be."""
    policy, minimums = lines.policy, lines.policy.problem.min_order_values
    if not minimums.any():
        return fitting
    quantities, by_supplier = fitting.copy(), policy.problem.terms.by_supplier
    small = (by_supplier(fitting) > 0) & (by_supplier(lines.values(fitting)) < minimums * (1 - NOISE))
    for supplier in np.flatnonzero(small).tolist():
        own, room = lines.of(supplier), policy.rounded.room[:, supplier]
        if own.needs.capacity is not None and own.values(own.covering(FARTHEST)).sum() < minimums[supplier]:
            own = replace(own, needs=replace(own.needs, capacity=None))  # all items pass their caps alike
        usual = own.covering(horizons[own.items])
        quantities[own.items] = topped_up(own, fitting[own.items], usual, minimums[supplier], room)
    return quantities


def too_large(lines: Lines, wanted: Floats) -> Flags:
    """The suppliers whose share of some limit these quantities of all items would pass."""
    loads = lines.policy.problem.terms.by_supplier(lines.loads * wanted)
    return np.asarray((loads > lines.policy.rounded.room + SLACK).any(axis=0))


def as_orders(lines: Lines, quantities: Floats, top_up: Flags, horizons: Floats) -> list[Order]:
    """An order for each supplier that has any of these quantities of all items."""
    terms, until, orders = lines.policy.problem.terms, lines.policy.days.arrival(horizons), []
    for supplier in np.flatnonzero(terms.by_supplier(quantities)).tolist():
        items = terms.members[supplier]
        items = items[quantities[items] > 0]
        orders.append(Order(lines.day, supplier, items, quantities[items], top_up[items], until[items]))
    return orders
