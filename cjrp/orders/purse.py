"""The money that may be spent on a day and in a calendar month, and what it held back."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np

from cjrp.model.terms import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cut:
    """The lines of one day that got less than was wanted."""

    day: int
    items: Ints
    wanted: Floats
    bought: Floats
    by_day: bool  # whether the day's money was short
    by_month: bool  # whether the month's was


class Purse:
    """One purse serves a whole calendar or replay. Days are counted from `start`.

    Args:
        per_day: B, the most that the orders of one day may be worth together.
        per_month: the same for a calendar month. What is left of it does not carry over.
        spent: what was ordered in the start's month before it.

    >>> purse = Purse(date(2027, 1, 30), per_day=500, per_month=2000, spent=1400)
    >>> purse.pay(0, 450)
    >>> purse.left(0), purse.left(1), purse.left(2)
    (50.0, 150.0, 500.0)
    """

    def __init__(
        self, start: date, per_day: float | None = None, per_month: float | None = None, spent: float = 0.0
    ) -> None:
        self.per_day, self.per_month, self.spent_before = per_day, per_month, spent
        self.cuts: list[Cut] = []
        self.needed: dict[int, float] = defaultdict(
            float
        )  # by `next_month`: the budget that would cut nothing
        self._start = np.datetime64(start, "D")
        self._by_day: dict[int, float] = defaultdict(float)
        self._by_month: dict[int, float] = defaultdict(float, {self.next_month(0): float(spent)})
        self._put_off: dict[int, list[int]] = defaultdict(list)

    @property
    def limited(self) -> bool:
        return self.per_day is not None or self.per_month is not None

    def next_month(self, day: int) -> int:
        """The day on which the month after this day's begins."""
        first = ((self._start + day).astype("datetime64[M]") + 1).astype("datetime64[D]")
        return int((first - self._start).astype(np.int64))

    def pay(self, day: int, value: float) -> None:
        self._by_day[day] += value
        self._by_month[self.next_month(day)] += value

    def left(self, day: int) -> float:
        today = np.inf if self.per_day is None else max(self.per_day - self._by_day[day], 0.0)
        return min(today, self.left_in_month(day))

    def left_in_month(self, day: int) -> float:
        spent = self._by_month[self.next_month(day)]
        return np.inf if self.per_month is None else max(self.per_month - spent, 0.0)

    def foresee(self, day: int, value: float) -> None:
        """Note that the rest of the month would take so much."""
        month = self.next_month(day)
        self.needed[month] = max(self.needed[month], self._by_month[month] + value)

    def put_off(self, day: int, items: Ints) -> None:
        """These items have had their share of the month. They may join an order, but call for none."""
        self._put_off[self.next_month(day)] += items.tolist()

    def waiting(self, day: int) -> list[int]:
        return self._put_off[self.next_month(day)] if self._put_off else []
