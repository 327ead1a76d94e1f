"""What is known about each item's stock and deliveries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from cjrp.model.inputs import item_values
from cjrp.model.terms import Flags, Floats, Ints
from cjrp.orders.past_sales import PastSales


@dataclass(frozen=True, eq=False)
class Batches:
    """Dated quantities, a row a batch. Dates are datetime64[D], and NaT where unknown."""

    item: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    quantity: Floats = field(default_factory=lambda: np.empty(0))
    dates: np.ndarray = field(default_factory=lambda: np.empty(0, "datetime64[D]"))


@dataclass(frozen=True, eq=False)
class Stock:
    """What the calendar may know about each item. A blank (NaN) among given figures counts as 0."""

    on_hand: Floats | None = None
    lead_time: Floats | None = None
    pack_size: Floats | None = None
    safety_stock: Floats | None = None
    reserved: Floats | None = None
    working_lead_time: Floats | None = None
    order_weekday: Sequence[str] | None = None  # as "mon" or "mon,thu", or ""
    open_orders: Batches = field(default_factory=Batches)  # dated by delivery
    lots: Batches = field(default_factory=Batches)  # the part of `on_hand` that has an expiry date
    working_days: str = "mon-sun"
    closed_dates: Sequence[date] = ()
    separate: bool = False  # whether each item is delivered after its own lead time
    lost: bool = False  # whether demand that finds the shelf empty is lost, or else owed
    shortage_cost: Floats | None = None  # of a unit that is not served. Without it, sales count at cost.
    own_level: Flags | None = None  # the items that have a service level of their own
    sales: PastSales | None = None
    seasons: Callable[[date, int], Floats] | None = None  # (start, days) to `Expected.cumulative`

    @property
    def counted(self) -> bool:
        """Whether there is any figure for the stock on hand."""
        return self.on_hand is not None and not np.isnan(self.on_hand).all()

    def figures(self, name: str, size: int) -> Floats:
        """One of the columns, checked, with 0 for its blanks."""
        values = np.nan if getattr(self, name) is None else getattr(self, name)
        checked = item_values(name, np.abs(values) if name == "on_hand" else values, size, blank=0.0)
        return np.where(np.less(values, 0), -checked, checked)

    def packs(self, size: int) -> Floats:
        """The pack sizes, with 1 where none is given."""
        given = self.figures("pack_size", size)
        return np.where(given > 0, given, 1.0)
