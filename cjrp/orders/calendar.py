"""From a plan and the stock of the start date to dated purchase orders."""

from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp.findings import Finding
from cjrp.model.errors import InputError, whole_number
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR, Floats
from cjrp.orders.days import dates_from, days_from
from cjrp.orders.findings import calendar_findings
from cjrp.orders.ledger import Changes, Ledger, opening_stock
from cjrp.orders.needs import Expected, Receipts
from cjrp.orders.order_book import OrderBook
from cjrp.orders.policy import Policy, make_policy
from cjrp.orders.projection import Projection
from cjrp.orders.purse import Purse
from cjrp.orders.reasons import with_reasons
from cjrp.orders.rounding import NOISE, RoundedPlan
from cjrp.orders.rule import walk
from cjrp.orders.second_opinion import with_second_opinion
from cjrp.orders.shortages import with_causes
from cjrp.orders.stock import Stock
from cjrp.orders.timetable import Timetable
from cjrp.orders.waiting import waiting_lines

DEFAULT_DAYS = 365
MAX_DAYS = 36_500
MAX_ORDERS = 200_000
MAX_LINES = 5_000_000
FIRST_ORDERS = ("start", "needed")
"""When a supplier's first order falls: on the start date, or on the last order day that is in time."""


class Calendar(OrderBook):
    """An order book with its reasons, its shortages and its findings."""

    def waits_within(self, days: int) -> bool:
        """Whether anything that is due in so many days has to wait for money."""
        return bool((days_from(self.today, self.waiting["order_date"]) < days).any())

    def due(self, days: int = 1) -> pd.DataFrame:
        """The proposals of so many days from `today`, each with its reasons and a second opinion."""
        ahead = days_from(self.today, self.proposals["order_date"])
        return with_second_opinion(self, with_reasons(self, self.proposals[ahead < days]))

    @cached_property
    def shortages(self) -> pd.DataFrame:
        """`item`, `short_from`, `short_until`, `units_short`, `unavoidable` and `cause`, earliest first."""
        return with_causes(self, self.projection.shortages()).sort_values("short_from", kind="stable")

    @cached_property
    def findings(self) -> list[Finding]:
        """What the buyer should look at before sending anything comes first. Shortages are not among them."""
        return calendar_findings(self)

    @property
    def notes(self) -> list[str]:
        """The sentences of the findings, as released."""
        return [each.text for each in self.findings]

    @cached_property
    def unlimited(self) -> "Calendar":
        """The calendar that the same plan would have if money were never short."""
        return self._without_monthly_budget(per_day=None) if self.purse.cuts else self

    @cached_property
    def budgets_needed(self) -> dict[int, float]:
        """By `Purse.next_month`, the monthly budget at which nothing would wait for the next month."""
        per_day = self.purse.per_day
        return (self.unlimited if per_day is None else self._without_monthly_budget(per_day)).purse.needed

    def _without_monthly_budget(self, per_day: float | None) -> "Calendar":
        per_month = None if self.purse.per_month is None else np.inf  # an endless one notes what is needed
        purse = Purse(self.start, per_day, per_month, self.purse.spent_before)
        return _placed(self.policy, self.stock, self.start, self.days, self.changes, purse)

    @cached_property
    def waiting(self) -> pd.DataFrame:
        """What has to wait for money: see `waiting_lines`."""
        return waiting_lines(self, self.unlimited)


def make_calendar(
    plan: Result,
    stock: Stock,
    start: date,
    days: int,
    whole_units: bool = True,
    *,
    first_order: str = "start",
    allowed_loss: Floats | float = 0.0,
    changes: Changes | None = None,
    monthly_budget: float | None = None,
    month_spent: float = 0.0,
) -> Calendar:
    """The orders to place in the `days` from `start`, if demand comes as expected.

    See `make_policy` for `whole_units` and `allowed_loss`, and `Purse` for the monthly budget.
    """
    days = whole_number("The number of days", days, 1, MAX_DAYS)
    if first_order not in FIRST_ORDERS:
        raise InputError(f"The first order is '{first_order}'. Choose 'start' or 'needed'.")
    as_needed = first_order == "needed"
    policy = make_policy(plan, stock, start, days, allowed_loss, as_needed=as_needed, whole_units=whole_units)
    _check_size(policy.rounded, days)
    purse = Purse(start, plan.problem.budget, monthly_budget, month_spent)
    return _placed(policy, stock, start, days, changes or {}, purse)


def _placed(policy: Policy, stock: Stock, start: date, days: int, changes: Changes, purse: Purse) -> Calendar:
    expected = Expected(policy.rounded.daily, stock.seasons(start, DAYS_PER_YEAR) if stock.seasons else None)
    opening = opening_stock(policy, stock, expected, start)
    ledger = Ledger(policy, opening, expected, start, changes, purse)
    if policy.rounded.as_needed:
        walk(policy, ledger, 0, days, purse)
    else:
        _follow_timetable(ledger, days)

    proposals, deliveries = _proposals(ledger, start)
    expiries = (-each for each in ledger.expiring)
    end = policy.days.arrival(days)
    movements = Receipts.joined(opening.open_orders, deliveries, *expiries)
    noise = 10 * NOISE * (policy.rounded.daily + policy.rounded.packs)
    projection = Projection(opening.available, movements, expected, end, noise, policy.lost)
    return Calendar(
        policy.rounded.plan, policy, stock, start, days, opening, projection, proposals, changes, purse
    )


def _follow_timetable(ledger: Ledger, days: int) -> None:
    timetable = Timetable(ledger.policy, ledger.purse)
    for day in range(days):
        if day >= timetable.idle_until or ledger.changed:
            ledger.place(day, timetable.orders_on(day, ledger.needs(ledger.policy, day)))


def _check_size(rounded: RoundedPlan, days: int) -> None:
    orders = days / np.maximum(rounded.cycle_days, rounded.to_the_day)
    lines = orders[rounded.problem.terms.supplier] / rounded.multiples
    if orders.sum() > MAX_ORDERS or lines.sum() > MAX_LINES:
        raise InputError(
            f"{days:,} days would hold about {orders.sum():,.0f} orders with {lines.sum():,.0f} lines, "
            f"and the limits are {MAX_ORDERS:,} and {MAX_LINES:,}. Ask for fewer days, or set a cycle step."
        )


def _tidy(quantities: Floats) -> Floats:
    """Three packs of 0.1 are 0.3, and not 0.30000000000000004."""
    return np.where(quantities < 1e6, quantities.round(9), quantities)


def _proposals(ledger: Ledger, start: date) -> tuple[pd.DataFrame, Receipts]:
    """The ledger's orders as a row a line, and as deliveries."""
    problem, orders = ledger.policy.problem, ledger.orders

    def column(name: str, kind: type = float) -> np.ndarray:
        return np.concatenate([np.empty(0, kind), *(getattr(order, name) for order in orders)])

    sizes = np.array([len(order.items) for order in orders], dtype=np.int64)
    items, quantities = column("items", np.int64), _tidy(np.concatenate([np.empty(0), *ledger.quantities]))
    day = np.repeat([float(order.day) for order in orders], sizes)
    arrival, prices = ledger.policy.days.arrival(day, items), problem.prices_at(quantities, items)
    suppliers = pd.array(problem.suppliers if problem.supplier else [""], dtype="str")
    lines = {
        "order": np.repeat(np.arange(1, len(orders) + 1), sizes),
        "order_date": dates_from(start, day),
        "arrival_date": dates_from(start, arrival),
        "supplier": suppliers.take(problem.terms.supplier[items]),
        "item": pd.array(problem.names, dtype="str").take(items),
        "quantity": quantities,
        "value": quantities * prices,
        "description": pd.array(problem.descriptions or [""] * problem.size, dtype="str").take(items),
        "unit_cost": prices,
        "top_up": column("top_up", bool),
        "proposed": _tidy(column("quantities")),
        "cover_until": column("until"),
    }
    return pd.DataFrame(lines, index=items), Receipts(items, arrival, quantities)
