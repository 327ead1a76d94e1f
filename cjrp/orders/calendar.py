"""From a plan to dated purchase orders.

Deliveries come at the start of a day, and demand runs evenly through it. Demand that cannot be met is
owed, and is served from the next deliveries.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.model.errors import InputError, whole_number
from cjrp.model.problem import item_values
from cjrp.model.result import Result
from cjrp.model.terms import Floats, Ints
from cjrp.orders.rounding import NOISE, Rhythm, make_room, whole_packs
from cjrp.orders.stock import Stock

DEFAULT_DAYS = 365
MAX_DAYS = 36_500
MAX_ORDERS = 200_000
MAX_LINES = 5_000_000


@dataclass(frozen=True, eq=False)
class Calendar:
    plan: Result
    rhythm: Rhythm
    start: date
    days: int
    lines: pd.DataFrame  # indexed by the item's place in the problem
    shortages: pd.DataFrame
    opening: Floats
    safety: Floats
    lead_days: Floats  # by supplier

    def orders(self) -> pd.DataFrame:
        return self.lines.groupby("order", as_index=False).agg(
            order_date=("order_date", "first"),
            arrival_date=("arrival_date", "first"),
            supplier=("supplier", "first"),
            lines=("item", "size"),
            value=("value", "sum"),
        )

    def projected_stock(self, item: int) -> pd.Series:
        """Stock at the start and the end of the period, and just before and after each delivery."""
        lines = self.lines[self.lines.index == item]
        start = pd.Timestamp(self.start)
        end = self.days + self.lead_days[self.plan.problem.terms.supplier[item]]
        day = np.concatenate([[0], np.repeat((lines["arrival_date"] - start).dt.days.to_numpy(), 2), [end]])
        received = np.repeat(np.append(0, lines["quantity"].cumsum()), 2)
        stock = self.opening[item] + received - self.rhythm.daily[item] * day
        return pd.Series(stock, index=_dates(self.start, day))

    def shortage_note(self) -> str:
        note = f"No order can arrive in time for {wording.count(len(self.shortages), 'item')}."
        lead = self.lead_days[self.plan.problem.terms.supplier[self.shortages.index]]
        if (self.shortages["short_until"] > _dates(self.start, lead)).any():
            return f"{note} The limits leave no room to catch up in one order, so the shortage lasts longer."
        return note

    def rounding_note(self) -> str:
        plan, rhythm = self.plan, self.rhythm
        extra = rhythm.yearly_cost - plan.total_cost
        note = (
            f"Whole packs and whole days {'add' if extra >= 0 else 'save'} about "
            f"{wording.amount(abs(extra))} a year ({wording.percent(extra / plan.total_cost)})."
        )
        if abs(extra) < 1e-5 * plan.total_cost:
            note = "Whole packs and whole days cost next to nothing."
        changes = []
        if (shorter := 1 - (rhythm.cycle_days / plan.cycle_days).min()) > NOISE:
            now, planned = wording.days(rhythm.cycle_days[0]), wording.days(plan.cycle_days[0])
            if len(plan.cycles) == 1 and now != planned:
                changes.append(f"the cycle is {now} instead of {planned}")
            else:
                changes.append(f"orders come {wording.percent(shorter)} sooner")
        if changed := int((rhythm.multiples != plan.multiples).sum()):
            changes.append(f"the multiple changes for {wording.count(changed, 'item')}")
        return f"{note} To stay within the limits, {' and '.join(changes)}." if changes else note


def make_calendar(plan: Result, stock: Stock, start: date, days: int, rounded: bool = True) -> Calendar:
    """The orders to place in the `days` from `start`. Without `rounded`, quantities may be fractional."""
    problem, terms = plan.problem, plan.problem.terms
    days = whole_number("The number of days", days, 1, MAX_DAYS)

    def given(name: str) -> Floats:
        values = getattr(stock, name)
        return item_values(name, np.nan if values is None else values, problem.size, blank=0.0)

    packs = given("pack_size")
    rhythm = make_room(plan, np.where(packs > 0, packs, 1.0) * rounded)
    lead_days = np.ceil(terms.by_supplier(given("lead_time"), np.maximum) - NOISE)
    _check_size(rhythm, start, days, lead_days.max())
    safety, on_hand = given("safety_stock"), given("on_hand")
    until_first_delivery = rhythm.daily * lead_days[terms.supplier]
    # Without any stock figures, each item is taken to have just enough to reach the first delivery.
    counted = stock.on_hand is not None and not np.isnan(stock.on_hand).all()
    opening = on_hand if counted else safety + until_first_delivery

    ledger = _Ledger(rhythm, opening - until_first_delivery, safety)
    for supplier in range(terms.supplier_count):
        ledger.place_orders(supplier, days)
    short = np.flatnonzero(ledger.units_short)
    shortages = pd.DataFrame(
        {
            "item": [problem.names[item] for item in short],
            "short_from": _dates(start, np.floor(opening[short] / rhythm.daily[short] + NOISE)),
            "short_until": _dates(start, ledger.short_until[short] + lead_days[terms.supplier[short]]),
            "units_short": ledger.units_short[short],
        },
        index=short,
    ).sort_values("short_from", kind="stable")
    lines = _lines(plan, sorted(ledger.orders, key=lambda order: order.day), start, lead_days)
    return Calendar(plan, rhythm, start, days, lines, shortages, opening, safety, lead_days)


def _check_size(rhythm: Rhythm, start: date, days: int, lead: float) -> None:
    orders = days / rhythm.cycle_days
    lines = orders[rhythm.problem.terms.supplier] / rhythm.multiples
    if orders.sum() > MAX_ORDERS or lines.sum() > MAX_LINES:
        raise InputError(
            f"{days:,} days would hold about {orders.sum():,.0f} orders with {lines.sum():,.0f} lines, "
            f"and the limits are {MAX_ORDERS:,} and {MAX_LINES:,}. Ask for fewer days, or set a cycle step."
        )
    if days + lead > (date.max - start).days:
        raise InputError(
            "Deliveries would run past the year 9999. "
            f"Check the start and the lead time of {abs(lead):,.0f} days."
        )


@dataclass(frozen=True, eq=False)
class _Order:
    day: float
    supplier: int
    items: Ints
    quantities: Floats


class _Ledger:
    """Places orders and tracks stock. Days count from each supplier's first possible delivery."""

    def __init__(self, rhythm: Rhythm, stock: Floats, safety: Floats) -> None:
        self.rhythm, self.stock, self.safety = rhythm, stock, safety
        self.orders: list[_Order] = []
        self.units_short, self.short_until = np.zeros(len(stock)), np.zeros(len(stock))

    def place_orders(self, supplier: int, days: int) -> None:
        rhythm, terms = self.rhythm, self.rhythm.problem.terms
        items, cycle, step = (
            terms.members[supplier],
            rhythm.cycle_days[supplier],
            rhythm.problem.cycle_step or 1,
        )
        daily, safety = rhythm.daily[items], self.safety[items]
        multiples = np.where(rhythm.when_needed[items], 1, rhythm.multiples[items])
        times = np.arange(np.ceil(days / cycle) + 2) * cycle
        dates = np.floor(times + NOISE)
        supply = self.stock[items] - safety  # all that is on hand or ordered, above the safety stock
        arrivals = dates if rhythm.to_the_day or cycle >= 1 else times
        next_join = np.maximum(np.searchsorted(arrivals, supply / daily + NOISE, "right") - 1, 0).astype(
            float
        )
        target = supply.copy()
        number, day = 0, 0.0
        while day < days:
            self._note_shortages(items, daily * day - supply - safety, day)
            if day == dates[number]:
                due = next_join == number
                next_join[due] += multiples[due]
                until = next_join[due] * cycle
                target[due] = daily[due] * (np.floor(until + NOISE) if rhythm.to_the_day else until)
                number += 1
            need = target - supply
            if len(wanted := np.flatnonzero(need > NOISE * (daily + rhythm.packs[items]))):
                quantities = self._quantities(items, wanted, need[wanted])
                supply[wanted] += quantities
                self.orders.append(_Order(day, supplier, items[wanted], quantities))
            # If the limits held an order back, an extra one follows just before the stock is needed.
            behind = target - supply > NOISE * (daily + rhythm.packs[items])
            lasts = np.floor((supply / daily)[behind].min(initial=days) / step + NOISE) * step
            several_a_day = not rhythm.to_the_day and cycle < 1 and len(self.orders) < MAX_ORDERS
            day = min(dates[number], max(lasts, day if several_a_day else day + step))
        self._note_shortages(items, daily * days - supply - safety, days)

    def _quantities(self, items: Ints, wanted: Ints, need: Floats) -> Floats:
        """Up to each item's regular order, which always fits; beyond it, as far as there is room."""
        rhythm, chosen = self.rhythm, items[wanted]
        packs = rhythm.packs[chosen]
        full = np.maximum(whole_packs(need, packs), rhythm.smallest[chosen])
        regular = np.minimum(full, rhythm.largest[chosen])
        if (full == regular).all():
            return full
        loads = rhythm.unit_loads[:, chosen]
        share = rhythm.unit_loads[:, items] @ rhythm.largest[items] - rhythm.excess / len(rhythm.cycle_days)
        room = np.maximum(share - loads @ regular, 0)
        part = (room / (loads @ (full - regular) + 1e-200)).min(initial=1)
        return regular - whole_packs(-part * (full - regular), packs)

    def _note_shortages(self, items: Ints, owed: Floats, day: float) -> None:
        short = owed > 10 * NOISE * (self.rhythm.daily[items] + self.rhythm.packs[items])
        if short.any():
            self.units_short[items[short]] = np.maximum(self.units_short[items[short]], owed[short])
            self.short_until[items[short]] = day


def _lines(plan: Result, orders: list[_Order], start: date, lead_days: Floats) -> pd.DataFrame:
    problem = plan.problem
    sizes = np.array([len(order.items) for order in orders], dtype=np.int64)
    items = np.concatenate([np.empty(0, dtype=np.int64), *(order.items for order in orders)])
    quantities = np.concatenate([np.empty(0), *(order.quantities for order in orders)])
    day, supplier = np.repeat([order.day for order in orders], sizes), problem.terms.supplier[items]
    return pd.DataFrame(
        {
            "order": np.repeat(np.arange(1, len(orders) + 1), sizes),
            "order_date": _dates(start, day),
            "arrival_date": _dates(start, day + lead_days[supplier]),
            "supplier": pd.array(problem.suppliers if problem.supplier else [""], dtype="str").take(supplier),
            "item": pd.array(problem.names, dtype="str").take(items),
            "quantity": quantities,
            "value": quantities * problem.unit_cost[items],
        },
        index=items,
    )


def _dates(start: date, days: Floats) -> np.ndarray:
    return (np.datetime64(start, "D") + days.astype(np.int64)).astype("datetime64[s]")
