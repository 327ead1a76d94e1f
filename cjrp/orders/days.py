"""The days on which each supplier can be sent an order, and when it then arrives.

Days are counted from the start date, which is day 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from cjrp.model.errors import InputError
from cjrp.model.terms import Flags, Floats, Ints, Terms
from cjrp.orders.rounding import NOISE
from cjrp.orders.stock import Stock

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MONDAY_TO_FRIDAY = "mon-fri"
LOOK_AHEAD = 1_100
"""Days past the calendar's end for which closed days are known. Later ones all count as open."""
ALL = slice(None)
Selection = Ints | slice


def weekmask(working_days: str) -> list[bool]:
    """Which of Monday to Sunday are working days.

    >>> [int(works) for works in weekmask("sun-tue,fri")]
    [1, 1, 0, 0, 1, 0, 1]
    """
    works = [False] * 7
    for part in working_days.lower().replace("–", "-").split(","):
        ends = [name.strip()[:3] for name in part.split("-")]
        if len(ends) > 2 or not set(ends) <= set(WEEKDAYS):
            raise InputError(f"'{working_days}' names no working days. Write them as mon-fri or mon,wed,fri.")
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        for day in range(first, first + (last - first) % 7 + 1):
            works[day % 7] = True
    return works


def working_days_text(works: Sequence[bool]) -> str:
    """What `weekmask` reads back.

    >>> working_days_text(weekmask("sat,mon,tue,wed"))
    'mon-wed,sat'
    """
    runs = ([WEEKDAYS[day] for day in run] for open_, run in groupby(range(7), works.__getitem__) if open_)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)


@dataclass(frozen=True, eq=False)
class LeadTimes:
    """Each item arrives after its calendar days or its working days, whichever end later."""

    start: date
    calendar_days: Floats
    working_days: Floats
    week: np.busdaycalendar

    def arrival(self, day: Floats | float, items: Selection = ALL) -> Floats:
        arrival = day + self.calendar_days[items]
        if not self._any_working:
            return arrival
        first, working = np.datetime64(self.start, "D"), self.working_days[items]
        dates = first + np.minimum(day, 1e9).astype(np.int64)
        # An order sent on a day off has the next working day as its first.
        ends = np.busday_offset(dates, working.astype(np.int64), roll="backward", busdaycal=self.week)
        return np.where(working > 0, np.maximum(arrival, (ends - first).astype(float)), arrival)

    @cached_property
    def _any_working(self) -> bool:
        return bool(self.working_days.any())


def lead_times(stock: Stock, terms: Terms, start: date, separate: bool) -> LeadTimes:
    """Each item's own lead time if `separate`, or else the longest of its supplier."""
    leads = [np.ceil(stock.figures(name, terms.size) - NOISE) for name in ("lead_time", "working_lead_time")]
    if not separate:
        leads = [terms.by_supplier(lead, np.maximum)[terms.supplier] for lead in leads]
    works = weekmask(stock.working_days)
    week = np.busdaycalendar(weekmask(MONDAY_TO_FRIDAY) if all(works) else works, list(stock.closed_dates))
    return LeadTimes(start, leads[0], leads[1], week)


class OrderDays:
    """Look-up tables with a row for each set of order weekdays, and a last one for suppliers without."""

    def __init__(self, stock: Stock, terms: Terms, start: date, days: int, every: int, moves: bool) -> None:
        """Suppliers without a weekday of their own take orders `every` so many days.

        Such a day that is closed `moves` to the last working day before it, or else is left out.
        """
        self.leads = lead_times(stock, terms, start, stock.separate)
        names = sorted(set(stock.order_weekday or ()) - {""}, key=weekmask, reverse=True)
        rows = {name: row for row, name in enumerate([*names, ""])}
        own = np.array([rows[name] for name in stock.order_weekday or [""] * terms.size])
        self._row = terms.by_supplier(own, np.minimum).astype(np.int64)
        self._weekdays = [weekmask(name) for name in names]
        self._open = _open_days(stock, self._weekdays, start, days + LOOK_AHEAD, every, moves)
        self._end = self._open.shape[1] - 1
        day = np.arange(self._end + 1.0)
        self._latest = np.maximum.accumulate(np.where(self._open, day, -1), axis=1)
        backwards = np.where(self._open, day, self._end)[:, ::-1]
        self._earliest = np.minimum.accumulate(backwards, axis=1)[:, ::-1]

    @property
    def weekly(self) -> Flags:
        """The suppliers that take orders on one weekday only."""
        return np.array([sum(own) == 1 for own in self._weekdays] + [False])[self._row]

    def is_open(self, day: int) -> Flags:
        return self._open[self._row, day]

    def latest(self, day: Floats | float, suppliers: Selection | int = ALL) -> Floats:
        """The last order day up to `day`, or -1. An open day keeps its fraction."""
        known = np.minimum(day, self._end).astype(np.int64)
        found = self._latest[self._row[suppliers], known]
        return np.where((found == known) | (known == self._end), day, found)

    def earliest(self, day: Floats | float, suppliers: Selection | int = ALL) -> Floats:
        """The first order day from `day` on."""
        return np.maximum(
            self._earliest[self._row[suppliers], np.minimum(day, self._end).astype(np.int64)], day
        )

    def arrival(self, day: Floats | float, items: Selection = ALL) -> Floats:
        """When each item arrives if it is ordered on `day`."""
        return self.leads.arrival(day, items)


def _open_days(
    stock: Stock, weekdays: list[list[bool]], start: date, days: int, every: int, moves: bool
) -> Flags:
    """[weekdays or none, day]. A weekday that is never worked gives way to the last one before it."""
    dates, works = np.datetime64(start, "D") + np.arange(days), weekmask(stock.working_days)
    closed = list(stock.closed_dates)
    kept = np.array([next(day % 7 for day in range(own, own - 7, -1) if works[day % 7]) for own in range(7)])
    table = np.zeros((len(weekdays) + 1, days), dtype=bool)
    for row, own in enumerate(weekdays):
        table[row] = np.is_busday(dates, np.isin(range(7), kept[own]), closed)
    working = np.flatnonzero(np.is_busday(dates, works, closed))
    if len(working):
        wanted = np.arange(working[0], days, every)
        latest = working[np.searchsorted(working, wanted, "right") - 1]
        table[-1, latest[moves | (latest == wanted)]] = True
    return table


def days_to_first_working_day(stock: Stock, start: date) -> int:
    first, works = np.datetime64(start, "D"), weekmask(stock.working_days)
    return int((np.busday_offset(first, 0, "forward", works, list(stock.closed_dates)) - first).astype(int))


def dates_from(start: date, days: Floats) -> np.ndarray:
    return (np.datetime64(start, "D") + days.astype(np.int64)).astype("datetime64[s]")


def days_from(start: date, dates: ArrayLike) -> Floats:
    """NaN where a date is missing."""
    return (np.asarray(dates, "datetime64[D]") - np.datetime64(start, "D")) / np.timedelta64(1, "D")
