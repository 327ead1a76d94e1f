"""Expected demand, and the net requirements that it leaves after the stock position."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cjrp.model.terms import Floats, Ints
from cjrp.orders.days import ALL, Selection


@dataclass(frozen=True, eq=False)
class Expected:
    """Expected demand: `daily` units a day, or with seasons `cumulative`.

    `cumulative[item, d]` holds the units of the d days from `first_day` on. It repeats past its end.
    """

    daily: Floats
    cumulative: Floats | None = None
    first_day: int = 0

    def until(self, day: Floats | float, items: Selection = ALL) -> Floats:
        """Each item's units from `first_day` to the start of `day`."""
        days = np.subtract(day, self.first_day)
        if self.cumulative is None:
            return self.daily[items] * days
        (span, size), rows = (self.cumulative.shape[1] - 1, len(self.daily)), self._rows[items]
        whole = np.floor(days).astype(np.int64)
        fraction, rounds = days - whole, whole // span
        cell = (whole - rounds * span) * size + rows
        units = self._by_day.take(cell)
        if fraction.any():
            units = units + fraction * (self._by_day.take(cell + size) - units)
        return units + rounds * self._by_day.take(span * size + rows) if rounds.any() else units

    def runs_out(self, supply: Floats, items: Ints, first: Floats, last: Floats) -> Floats:
        """The day, from `first` to `last`, during which demand passes each of these supplies."""
        while (first < last).any():
            middle = np.ceil((first + last) / 2)
            lasts = self.until(middle, items) <= supply
            first, last = np.where(lasts, middle, first), np.where(lasts, last, np.maximum(middle - 1, first))
        return first

    @cached_property
    def _by_day(self) -> Floats:
        """`cumulative` day by day, so that a day's figures lie together in memory."""
        return np.transpose(np.asarray(self.cumulative)).ravel()

    @cached_property
    def _rows(self) -> Ints:
        return np.arange(len(self.daily))


@dataclass(frozen=True, eq=False)
class Receipts:
    """Changes of stock at the start of whole days, a row each."""

    item: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    day: Floats = field(default_factory=lambda: np.empty(0))
    quantity: Floats = field(default_factory=lambda: np.empty(0))

    def __getitem__(self, rows: np.ndarray) -> "Receipts":
        return Receipts(self.item[rows], self.day[rows], self.quantity[rows])

    def __neg__(self) -> "Receipts":
        return Receipts(self.item, self.day, -self.quantity)

    @staticmethod
    def stacked(*parts: "Receipts") -> "Receipts":
        columns = zip(*((part.item, part.day, part.quantity) for part in (Receipts(), *parts)), strict=True)
        return Receipts(*map(np.concatenate, columns))

    @staticmethod
    def joined(*parts: "Receipts") -> "Receipts":
        """All their rows, by item and day."""
        rows = Receipts.stacked(*parts)
        return rows[by_item_and_day(rows.item, rows.day)]

    def earlier(self) -> Floats:
        """For each row, the sum of its item's rows above it. The rows must be sorted by item."""
        sums = np.cumsum(self.quantity, dtype=np.longdouble) - self.quantity
        return (sums - sums[np.searchsorted(self.item, self.item)]).astype(float)

    def from_here_on(self) -> Floats:
        """For each row, the sum of it and its item's rows below it. The rows must be sorted by item."""
        return np.bincount(self.item, self.quantity)[self.item] - self.earlier()

    def before(self, days: Floats, items: Ints) -> Floats:
        """The sum of each of these items' rows before its day."""
        asked = Receipts(items, days - 0.5, np.zeros(len(items)))
        sums = np.empty(len(items))
        merged = Receipts.joined(self, asked)
        sums[by_item_and_day(items, days)] = merged.earlier()[merged.day % 1 != 0]
        return sums

    def totals(self, size: int) -> Floats:
        return np.bincount(self.item, self.quantity, size).astype(float)


def by_item_and_day(items: Ints, days: Floats) -> Ints:
    """The order that sorts rows. Complex numbers sort by both parts, and quickly where most are in order."""
    keys = items.astype(complex)
    keys.imag = days
    return np.argsort(keys, kind="stable")


@dataclass(frozen=True, eq=False)
class Needs:
    """Time-phased net requirements: what each item lacks to last until some later day."""

    expected: Expected
    supply: Floats  # the stock position, plus all the demand that needs no more stock: past or `missed`
    safety: Floats
    late: Receipts  # the open orders that a new order would overtake. They are part of `supply`.
    missed: Floats  # the sales that are lost before a new order could arrive
    capacity: Floats | None  # the most stock that the caps allow once it has

    def until(self, day: Floats, items: Selection = ALL, safety: bool = True) -> Floats:
        """The units needed to reach the start of `day` with the safety stock whole. Negative if to spare."""
        need = self.expected.until(day, items) - self.supply[items]
        if len(self.late.item):
            need = self._with_late_orders(need, day, items)
        return need + safety * self.safety[items]

    def room_beside_late_orders(self, capacity: Floats) -> Floats:
        """The most that can be added and still leave room for each late order, if that fits at all."""
        late, room = self.late, np.full(len(capacity), np.inf)
        spare = capacity[late.item] - late.quantity
        before = self.supply[late.item] - self._needed_for_late
        np.minimum.at(room, late.item, np.where(spare >= 0, spare - before, np.inf))
        return room

    def _with_late_orders(self, need: Floats, day: Floats, items: Selection) -> Floats:
        """A late order counts from its due date on, and the stock must last until then."""
        late, size = self.late, len(self.supply)
        horizon, bridge = np.full(size, -np.inf), np.full(size, -np.inf)
        horizon[items] = day
        arrived = late.day <= horizon[late.item]
        gap = self._needed_for_late - self.supply[late.item]
        np.maximum.at(bridge, late.item[arrived], gap[arrived])
        return np.maximum(need + late[~arrived].totals(size)[items], bridge[items])

    @cached_property
    def _needed_for_late(self) -> Floats:
        """The supply with which the stock lasts until each late order."""
        return self.expected.until(self.late.day, self.late.item) + self.late.from_here_on()
