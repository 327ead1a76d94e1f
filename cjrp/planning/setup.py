"""Everything that a planner sets, apart from the items."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from cjrp.items.conditions import Conditions
from cjrp.model.errors import LARGEST, InputError, number_between, positive_number
from cjrp.orders.calendar import DEFAULT_DAYS, MAX_DAYS
from cjrp.solvers.settings import SolverSettings, StopRule


@dataclass(frozen=True)
class Setup:
    """Everything that a planner sets, apart from the items."""

    conditions: Conditions = field(default_factory=Conditions)
    settings: SolverSettings = field(default_factory=SolverSettings)
    stop: StopRule = field(default_factory=StopRule)
    start: date = field(default_factory=date.today)
    days: int = DEFAULT_DAYS
    decimal_comma: bool = False
    order_every: float | None = None  # the days between the planner's orders today
    closed_dates: tuple[date, ...] = ()
    first_order: str | None = None  # "start" or "needed"; None: as the list suggests
    buyer: str = ""  # the name and address on a purchase order
    assumed: tuple[str, ...] = ()  # the costs for which a typical value was accepted
    quantities: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by ISO order date and item
    monthly_budget: float | None = None  # the most that may be ordered in a calendar month
    month_spent: float = 0.0  # what was ordered in the start date's month before it
    accepted: tuple[str, ...] = ()  # the findings that the planner has checked, by `Finding.key`

    def __post_init__(self) -> None:
        if self.order_every is not None:
            number_between("The days between today's orders", self.order_every, 1, 3650)
        if self.conditions.max_cover is not None:
            number_between("The longest cover (days)", self.conditions.max_cover, 1, MAX_DAYS)
        if self.monthly_budget is not None:
            positive_number("The monthly budget", self.monthly_budget)
        number_between("What this month has used", self.month_spent, 0, LARGEST)

    def starting(self, start: date) -> "Setup":
        """What was spent belongs to the start's month, and lapses with it."""
        same_month = start.replace(day=1) == self.start.replace(day=1)
        return replace(self, start=start, month_spent=self.month_spent * same_month)

    def moved_to(self, today: date) -> "Setup":
        """For fresh files. The buyer's changes were to the orders of older ones."""
        return replace(self.starting(max(self.start, today)), quantities={})

    def flat(self) -> dict[str, Any]:
        """Every setting under its own name, whichever part holds it."""
        parts = {name: getattr(self, name) for name in ("conditions", "settings", "stop")}
        own = {name: value for name, value in vars(self).items() if name not in parts}
        return own | {each.name: getattr(part, each.name) for part in parts.values() for each in fields(part)}

    def updated(self, values: dict[str, Any]) -> "Setup":
        """This setup with new values for some keys of `flat`."""

        def own(part: Any) -> dict[str, Any]:
            return {each.name: values[each.name] for each in fields(part) if each.name in values}

        return replace(
            self,
            conditions=replace(self.conditions, **own(self.conditions)),
            settings=replace(self.settings, **own(self.settings)),
            stop=replace(self.stop, **own(self.stop)),
            **own(self),
        )


def parse_dates(text: str) -> tuple[date, ...]:
    """ISO dates and ranges of them, separated by commas or spaces.

    >>> dates_text(parse_dates("2027-12-26, 2027-12-24..2027-12-25 2027-05-01"))
    '2027-05-01, 2027-12-24..2027-12-26'
    """
    dates: set[date] = set()
    for part in re.findall(r"[^\s,;]+", re.sub(r"\s*\.\.\s*", "..", text)):
        try:
            first, last = (
                date.fromisoformat(end) for end in (part.partition("..")[0], part.rpartition("..")[2])
            )
        except ValueError:
            raise InputError(
                f"'{part}' is no date. Write it as 2027-12-24, or 2027-12-24..2027-12-31."
            ) from None
        if not 0 <= (last - first).days <= 366:
            raise InputError(f"'{part}' must run forward, and for a year at most.")
        dates.update(first + timedelta(days) for days in range((last - first).days + 1))
    return tuple(sorted(dates))


def dates_text(dates: tuple[date, ...]) -> str:
    """The dates as `parse_dates` reads them, with consecutive ones as a range."""
    runs = groupby(enumerate(sorted(set(dates))), key=lambda pair: pair[1].toordinal() - pair[0])
    spans = ([day for _, day in run] for _, run in runs)
    return ", ".join(f"{span[0]}..{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
